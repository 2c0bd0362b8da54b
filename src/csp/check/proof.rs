//! From a graph to a proof: invariants that keep its faults out of reach, and a ranking of its
//! silent steps. Both are guessed, and then checked by obligations.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;

use super::graph::Graph;
use crate::claim::{Exploration, Finding, Judge, Settlement, Verdict};
use crate::logic::{Builtin, Obligation, PartialVar, Rewriter, Term, TermKind, Theory};
use crate::transition::{self, Budget, Clause, Transition, Unknown, find_ranking};

/// Invariants are inferred for at most this many locations.
const MOST_INFERRED: usize = 600;
/// What a fault asks for is carried back along this many steps, in this many formulas a location.
const PULL_BACK_STEPS: usize = 4;
const MOST_PULLED_BACK: usize = 40;
const LARGEST_MODULUS: u32 = 10;
/// This many of the cases that were ruled out make one obligation.
const CASES_IN_AN_OBLIGATION: usize = 16;
/// This many invariants are shown to the user.
const MOST_SHOWN: usize = 4;

/// Where invariants come from, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inference {
    /// Equations, bounds, guards, and what the faults ask for.
    Simple,
    /// Also the theory's operations, and cases.
    Rich,
    Horn,
}

pub(super) struct Proving<'a> {
    pub graph: Graph,
    rewriter: &'a Rewriter,
    counts_divergence: bool,
    /// The conjunction of all invariants guessed so far, for each location.
    invariants: Vec<Term>,
}

impl<'a> Proving<'a> {
    pub(super) fn new(graph: Graph, rewriter: &'a Rewriter, counts_divergence: bool) -> Self {
        Self { invariants: vec![Term::truth(true); graph.system.locations.len()], graph, rewriter, counts_divergence }
    }

    fn theory(&self) -> &'a Arc<Theory> {
        self.rewriter.theory()
    }

    /// Whether one cheap question for each location rules out its faults.
    pub(super) fn seems_safe(&self, judge: &mut dyn Judge, budget: Budget) -> bool {
        (0..self.invariants.len()).all(|id| match self.danger(id) {
            danger if danger.as_truth().is_some() => danger.as_truth() == Some(false),
            danger => {
                matches!(judge.explore(self.theory(), &danger, &[], budget.question()), Exploration::Impossible(_))
            }
        })
    }

    /// The condition that the location has a fault within its invariant.
    fn danger(&self, id: usize) -> Term {
        let faults = Term::or(self.graph.faults[id].iter().map(|fault| fault.condition.clone()));
        Term::and([self.invariants[id].clone(), faults])
    }

    /// The invariant of a transition's target, after the transition.
    fn after(&self, transition: &Transition, formula: &Term) -> Term {
        formula.instantiate(&self.graph.system.locations[transition.target].vars, &transition.values)
    }

    /// Strengthens the invariants, and says whether any has changed.
    pub(super) fn infer(&mut self, inference: Inference, judge: &mut dyn Judge, budget: Budget) -> bool {
        let locations = &self.graph.system.locations;
        let relevant = self.relevant();
        if relevant.len() > MOST_INFERRED {
            return false;
        }
        let wishes = self.wishes();
        if locations.iter().all(|location| location.vars.is_empty()) && wishes.iter().all(IndexSet::is_empty) {
            return false;
        }
        let unknowns = relevant.iter().map(|id| self.unknown(*id, &wishes[*id], inference)).collect_vec();
        let holds =
            |id: usize, values: Vec<Term>| Some(Term::apply(&unknowns[relevant.get_index_of(&id)?].symbol, values));
        let mut clauses = Vec::from_iter(holds(0, Vec::new()).map(|start| Clause::horn(Term::truth(true), start)));
        for (&id, unknown) in relevant.iter().zip(&unknowns) {
            let here = unknown.symbol.on(&locations[id].vars);
            for step in &locations[id].transitions {
                let body = Term::and([here.clone(), step.guard.clone()]);
                clauses.extend(holds(step.target, step.values.clone()).map(|there| Clause::horn(body, there)));
            }
            let faults = self.graph.faults[id].iter().filter(|_| inference == Inference::Horn);
            clauses.extend(faults.map(|fault| Clause::never(Term::and([here.clone(), fault.condition.clone()]))));
        }
        let solve = if inference == Inference::Horn { transition::solve_horn } else { transition::weaken };
        let Some(definitions) = solve(judge, self.theory(), &unknowns, &clauses, budget) else { return false };
        let before = self.invariants.clone();
        for (&id, unknown) in relevant.iter().zip(&unknowns) {
            let found = definitions.iter().find(|definition| definition.symbol == unknown.symbol);
            let found =
                found.map(|definition| definition.at(&locations[id].vars.iter().map(|var| var.term()).collect_vec()));
            self.invariants[id] = Term::and(found.into_iter().chain([before[id].clone()])).simplified();
        }
        self.invariants != before
    }

    /// The locations from which a fault, or a silent step that may matter, can be reached.
    fn relevant(&self) -> IndexSet<usize> {
        let locations = &self.graph.system.locations;
        let steps = locations
            .iter()
            .enumerate()
            .flat_map(|(id, location)| location.transitions.iter().map(move |step| (step.target, id)));
        let sources = steps.into_group_map();
        let matters = |id: &usize| {
            !self.graph.faults[*id].is_empty() || (self.counts_divergence && locations[*id].internal().next().is_some())
        };
        let mut relevant: IndexSet<usize> = (0..locations.len()).filter(matters).collect();
        let mut next = 0;
        while let Some(id) = relevant.get_index(next).copied() {
            relevant.extend(sources.get(&id).into_iter().flatten());
            next += 1;
        }
        relevant.sort_unstable();
        relevant
    }

    /// For each location, formulas that would rule out its faults and those a few steps on.
    fn wishes(&self) -> Vec<IndexSet<Term>> {
        let locations = &self.graph.system.locations;
        let mut wishes = vec![IndexSet::new(); locations.len()];
        let wish = |wishes: &mut IndexSet<Term>, id: usize, formula: Term| {
            let others = formula.free_vars().into_iter().filter(|var| !locations[id].vars.contains(var)).collect_vec();
            let closed = self.rewriter.forall(&others, &formula);
            let parts = closed.conjuncts().iter().flat_map(|part| [part].into_iter().chain(part.disjuncts()));
            let room = MOST_PULLED_BACK.saturating_sub(wishes.len());
            // A closed one can say that a value which has been forgotten did exist.
            let is_usable =
                |part: &&Term| part.as_truth().is_none() && (!part.has_quantifier() || part.free_vars().is_empty());
            wishes.extend(parts.filter(is_usable).take(room).cloned());
        };
        for (id, faults) in self.graph.faults.iter().enumerate() {
            faults.iter().for_each(|fault| wish(&mut wishes[id], id, fault.condition.clone().negated()));
        }
        for _ in 0..PULL_BACK_STEPS {
            let later = wishes.clone();
            for (id, location) in locations.iter().enumerate() {
                for (step, formula) in
                    location.transitions.iter().flat_map(|step| later[step.target].iter().map(move |each| (step, each)))
                {
                    wish(&mut wishes[id], id, step.guard.clone().implies(self.after(step, formula)));
                }
            }
        }
        wishes
    }

    fn unknown(&self, id: usize, wishes: &IndexSet<Term>, inference: Inference) -> Unknown {
        let (theory, location) = (self.theory(), &self.graph.system.locations[id]);
        let guards = self.graph.system.locations.iter().flat_map(|each| &each.transitions).map(|step| &step.guard);
        let formulas = wishes.iter().chain(guards).unique().cloned().collect_vec();
        let unknown = Unknown::new(&location.name, location.vars.clone(), &theory.signature);
        let mut unknown = match inference {
            Inference::Rich => unknown
                .with_applications(theory)
                .with_terms_of(&formulas)
                .with_comparisons(theory, &formulas)
                .with_cases(theory),
            _ => unknown.with_comparisons(theory, &formulas),
        };
        let residues = if inference == Inference::Rich { self.residues(&unknown.quantities) } else { Vec::new() };
        unknown.facts = unknown.facts.iter().chain(wishes).chain(&residues).unique().cloned().collect();
        unknown
    }

    /// The remainders that the quantities may keep, modulo the small numbers by which steps change data.
    fn residues(&self, quantities: &[Term]) -> Vec<Term> {
        let values =
            self.graph.system.locations.iter().flat_map(|each| &each.transitions).flat_map(|step| &step.values);
        let numbers =
            values.flat_map(Term::subterms).filter_map(Term::as_number).filter_map(|number| u32::try_from(number).ok());
        let moduli = numbers.filter(|number| (2..=LARGEST_MODULUS).contains(number)).unique();
        let classes = moduli.flat_map(|modulus| (0..modulus).map(move |residue| (modulus, residue)));
        let is_in = |((modulus, residue), quantity): ((u32, u32), &Term)| {
            Builtin::Modulo.of([quantity.clone(), Term::int(modulus)]).equals(Term::int(residue))
        };
        classes.cartesian_product(quantities).map(is_in).take(MOST_PULLED_BACK).collect()
    }

    /// Puts the obligations of a proof to the judge, up to the first that fails. `None` if there is no
    /// ranking of the silent steps. A verdict other than `Proved` says nothing about the claim.
    pub(super) fn certify(&self, judge: &mut dyn Judge, budget: Budget) -> Option<Settlement> {
        let ranking = match self.counts_divergence {
            true => find_ranking(judge, self.theory(), &self.graph.system, &self.invariants, budget)?,
            false => Default::default(),
        };
        let mut findings = Vec::new();
        for (obligation, is_doubtful) in
            self.obligations().chain(ranking.obligations.into_iter().map(|each| (each, false)))
        {
            let outcome = if is_doubtful {
                judge.settle(&obligation, budget.remaining())
            } else {
                judge.prove(&obligation, judge.time_limit())
            };
            let is_proved = outcome.is_proved();
            findings.push(Finding { obligation: Arc::new(obligation), outcome });
            if !is_proved {
                return Some(Settlement::new(Verdict::Open, findings));
            }
        }
        let mut notes = vec![format!("control states covered: {}", self.graph.control_states())];
        let relations =
            self.graph.positions.iter().zip(&self.invariants).filter(|(_, invariant)| invariant.as_truth().is_none());
        let relations =
            relations.filter_map(|(position, invariant)| Some((position.as_ref()?, invariant))).take(MOST_SHOWN);
        notes.extend(relations.map(|(position, invariant)| {
            format!("{position} if {}", PartialVar::unflagged(&self.essence(invariant, judge, budget)))
        }));
        notes.extend(
            ranking.measures.iter().map(|measure| format!("silent steps end because {} falls", measure.0)).unique(),
        );
        Some(Settlement { notes, ..Settlement::new(Verdict::Proved, findings) })
    }

    /// A few of the invariant's conjuncts from which the others follow, to be shown. Equations go first.
    fn essence(&self, invariant: &Term, judge: &mut dyn Judge, budget: Budget) -> Term {
        let is_equation = |part: &Term| matches!(part.kind(), TermKind::Equal(..));
        let parts = invariant
            .conjuncts()
            .iter()
            .cloned()
            .sorted_by_cached_key(|part| (!is_equation(part), part.size()))
            .collect_vec();
        let mut kept = Vec::new();
        loop {
            let doubt = Term::and(kept.iter().cloned().chain([invariant.clone().negated()]));
            let missing = match judge.explore(self.theory(), &doubt, &parts, budget.question()) {
                Exploration::Impossible(_) => return Term::and(kept),
                Exploration::Candidate(values) => {
                    parts.iter().zip(values).find(|(_, value)| value.as_truth() == Some(false))
                }
                Exploration::Unknown(_) => None,
            };
            match missing {
                Some((part, _)) if !kept.contains(part) => kept.push(part.clone()),
                _ => return invariant.clone(),
            }
        }
    }

    /// The obligations, each with whether no cheap question has confirmed it yet. Those come first.
    fn obligations(&self) -> impl Iterator<Item = (Obligation, bool)> {
        let locations = self.graph.system.locations.iter().enumerate();
        let safe = locations
            .clone()
            .map(|(id, location)| (format!("{}/Safe", location.name), self.danger(id).negated().closed(), true));
        let kept = locations.map(|(id, location)| {
            let keeps = |step: &Transition| {
                let before = Term::and([self.invariants[id].clone(), step.guard.clone()]);
                before.implies(self.after(step, &self.invariants[step.target])).closed()
            };
            (format!("{}/Step", location.name), Term::and(location.transitions.iter().map(keeps)), false)
        });
        let start = [("Start".to_owned(), self.invariants[0].clone(), false)];
        let cases = self.graph.relied_on.chunks(CASES_IN_AN_OBLIGATION).enumerate();
        let cases =
            cases.map(|(index, cases)| (format!("Cases.{}", index + 1), Term::and(cases.iter().cloned()), false));
        let goals = safe.chain(start).chain(kept).chain(cases).filter(|(_, goal, _)| goal.as_truth() != Some(true));
        goals.map(|(name, goal, is_doubtful)| (Obligation::new(name, self.theory(), goal), is_doubtful))
    }
}
