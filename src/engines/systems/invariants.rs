//! The search for invariants of a system: a formula for each location that keeps its faults out of reach.

use itertools::Itertools;

use super::infer::weaken_from;
use super::instances::is_pointwise;
use super::observations::is_observable;
use super::simulation::Simulation;
use super::{Clause, Inquiry, Unknown, solve_horn};
use crate::budget::Budget;
use crate::collections::IndexSet;
use crate::kernel::Exploration;
use crate::kernel::rules::systems::Assistant;
use crate::logic::{Builtin, Rewriter, Term, Var, reachable};
use crate::transition::{Location, LocationId, System};

/// Invariants are inferred for at most this many locations.
pub(super) const MOST_INFERRED: usize = 600;
/// What a fault asks for is carried back along this many steps, in this many formulas a location.
const PULL_BACK_STEPS: usize = 4;
const MOST_PULLED_BACK: usize = 40;
const LARGEST_MODULUS: u32 = 10;

/// Where invariants come from, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inference {
    /// Equations, bounds, guards, and what the faults ask for.
    Simple,
    /// Also what lookups in the data show, for some keys or for all.
    Pointwise,
    /// Also the theory's operations, and cases.
    Rich,
    Horn,
}

pub(crate) struct Invariants<'a> {
    pub system: &'a System,
    pub rewriter: &'a Rewriter,
    /// Whether the invariants are also to help with a ranking of the internal steps.
    pub serve_a_ranking: bool,
}

/// That the unknowns hold wherever their locations are reached. Any other location must not lead to these.
pub(crate) fn reachability(system: &System, locations: &IndexSet<LocationId>, unknowns: &[Unknown]) -> Vec<Clause> {
    let arrives = |body: Term, id: LocationId, values: &[Term]| {
        Some(Clause::horn(body, Term::apply(&unknowns[locations.get_index_of(&id)?].symbol, values.to_vec())))
    };
    let starts =
        system.starts.iter().filter_map(|start| arrives(start.condition.clone(), start.location, &start.values));
    let mut clauses = starts.collect_vec();
    for (&id, unknown) in locations.iter().zip(unknowns) {
        let here = unknown.symbol.on(&system.locations[id].vars);
        for step in &system.locations[id].transitions {
            clauses.extend(arrives(Term::and([here.clone(), step.guard.clone()]), step.target, &step.values));
        }
    }
    clauses
}

/// Whether one cheap question for each location rules out its faults.
pub(crate) fn seem_safe(inquiry: &mut Inquiry, system: &System, invariants: &[Term]) -> bool {
    let mut locations = system.locations.iter().zip(invariants);
    locations
        .all(|(location, invariant)| inquiry.is_impossible(&Term::and([invariant.clone(), location.fault.clone()])))
}

/// Whether a cheap question shows values for some fault. One that it leaves undecided may yield to the full prover.
pub(crate) fn seem_unsafe(inquiry: &mut Inquiry, system: &System, invariants: &[Term]) -> bool {
    system.locations.iter().zip(invariants).any(|(location, invariant)| {
        let mut cases = location.fault.disjuncts().iter().map(|fault| Term::and([invariant.clone(), fault.clone()]));
        cases.any(|case| matches!(inquiry.explore(&case, &[]), Exploration::Candidate(_)))
    })
}

impl Invariants<'_> {
    /// Adds conjuncts to the invariants, and says whether any has changed.
    pub(crate) fn strengthen(&self, invariants: &mut [Term], inference: Inference, inquiry: &mut Inquiry) -> bool {
        self.strengthen_from(&[], invariants, inference, inquiry)
    }

    /// The same, where the user has suggested some formulas for each location. They are candidates like any other.
    pub(crate) fn strengthen_from(
        &self,
        suggestions: &[Vec<Term>],
        invariants: &mut [Term],
        inference: Inference,
        inquiry: &mut Inquiry,
    ) -> bool {
        let (locations, relevant) = (&self.system.locations, self.relevant());
        if relevant.len() > MOST_INFERRED {
            return false;
        }
        let is_observed = |id: &usize| is_observable(&locations[*id].vars, self.rewriter.theory());
        if inference == Inference::Pointwise && !relevant.iter().any(is_observed) {
            return false;
        }
        let preconditions = self.preconditions(suggestions, &inquiry.budget);
        if locations.iter().all(|location| location.vars.is_empty()) && preconditions.iter().all(IndexSet::is_empty) {
            return false;
        }
        let unknown = |id: &usize| inquiry.budget.check().map(|()| self.unknown(*id, &preconditions[*id], inference));
        let Ok(unknowns) = relevant.iter().map(unknown).collect::<Result<Vec<_>, _>>() else { return false };
        let mut clauses = reachability(self.system, &relevant, &unknowns);
        for (&id, unknown) in relevant.iter().zip(&unknowns).filter(|_| inference == Inference::Horn) {
            let (here, faults) = (unknown.symbol.on(&locations[id].vars), locations[id].fault.disjuncts());
            let faults = faults.iter().filter(|fault| fault.as_truth() != Some(false));
            clauses.extend(faults.map(|fault| Clause::never(Term::and([here.clone(), fault.clone()]))));
        }
        let definitions = if inference == Inference::Horn {
            solve_horn(inquiry, &unknowns, &clauses)
        } else {
            let simulation = Simulation::of(self.system, self.rewriter.theory(), &inquiry.budget);
            let seed = |index: usize| simulation.as_ref()?.seed(relevant[index], &unknowns[index]);
            weaken_from(inquiry, &unknowns, &clauses, seed)
        };
        let Some(definitions) = definitions else { return false };
        let before = invariants.to_vec();
        for (&id, unknown) in relevant.iter().zip(&unknowns) {
            let found = definitions.iter().find(|definition| definition.symbol == unknown.symbol);
            let found = found.map(|definition| definition.at(&locations[id].vars.iter().map(Var::term).collect_vec()));
            invariants[id] = Term::and(found.into_iter().chain([before[id].clone()])).simplified();
        }
        *invariants != before
    }

    /// The locations from which a fault, or an internal step that may matter, can be reached.
    pub(crate) fn relevant(&self) -> IndexSet<LocationId> {
        let locations = self.system.locations.iter().enumerate();
        let steps = locations.clone().flat_map(|(id, own)| own.transitions.iter().map(move |step| (step.target, id)));
        let sources = steps.into_group_map();
        let matters = |own: &Location| {
            own.fault.as_truth() != Some(false) || (self.serve_a_ranking && own.internal().next().is_some())
        };
        let roots = locations.filter(|(_, own)| matters(own)).map(|(id, _)| id);
        reachable(roots, |id| sources.get(&id).into_iter().flatten().copied()).sorted().collect()
    }

    /// For each location, formulas that would rule out its faults and those a few steps on, or meet the suggestions there.
    fn preconditions(&self, suggestions: &[Vec<Term>], budget: &Budget) -> Vec<IndexSet<Term>> {
        let locations = &self.system.locations;
        let mut preconditions = vec![IndexSet::default(); locations.len()];
        let add = |preconditions: &mut IndexSet<Term>, id: usize, formula: Term| {
            let others = formula.free_vars().into_iter().filter(|var| !locations[id].vars.contains(var)).collect_vec();
            let closed = self.rewriter.forall(&others, &formula);
            let parts = closed.conjuncts().iter().flat_map(|part| [part].into_iter().chain(part.disjuncts()));
            let room = MOST_PULLED_BACK.saturating_sub(preconditions.len());
            // A closed one can say that a value which has been forgotten did exist.
            let is_usable =
                |part: &&Term| part.as_truth().is_none() && (!part.has_quantifier() || part.free_vars().is_empty());
            preconditions.extend(parts.filter(is_usable).take(room).cloned());
        };
        for (id, location) in locations.iter().enumerate() {
            location
                .fault
                .disjuncts()
                .iter()
                .for_each(|fault| add(&mut preconditions[id], id, fault.clone().negated()));
        }
        for (id, formulas) in suggestions.iter().enumerate() {
            for part in formulas.iter().flat_map(Term::conjuncts) {
                add(&mut preconditions[id], id, part.clone());
                preconditions[id].extend(is_pointwise(part).then(|| part.clone()));
            }
        }
        for _ in 0..PULL_BACK_STEPS {
            let later = preconditions.clone();
            for (id, location) in locations.iter().enumerate().take_while(|_| !budget.is_spent()) {
                for (step, formula) in
                    location.transitions.iter().flat_map(|step| later[step.target].iter().map(move |each| (step, each)))
                {
                    add(&mut preconditions[id], id, step.guard.clone().implies(self.system.after(step, formula)));
                }
            }
        }
        preconditions
    }

    fn unknown(&self, id: usize, preconditions: &IndexSet<Term>, inference: Inference) -> Unknown {
        let (theory, location) = (self.rewriter.theory(), &self.system.locations[id]);
        let guards = self.system.locations.iter().flat_map(|each| &each.transitions).map(|step| &step.guard);
        let formulas = preconditions.iter().chain(guards).unique().cloned().collect_vec();
        let unknown = Unknown::new(&location.name, location.vars.clone(), &theory.signature);
        let mut unknown = match inference {
            Inference::Rich => unknown
                .with_applications(theory)
                .with_terms_of(&formulas)
                .with_comparisons(theory, &formulas)
                .with_cases(theory),
            Inference::Pointwise => unknown.with_observations(theory, &formulas).with_comparisons(theory, &formulas),
            _ => unknown.with_comparisons(theory, &formulas),
        };
        unknown = unknown.with_margins(&formulas, inference == Inference::Rich);
        let residues = if inference == Inference::Rich { self.residues(&unknown.quantities) } else { Vec::new() };
        unknown.facts = unknown.facts.iter().chain(preconditions).chain(&residues).unique().cloned().collect();
        unknown
    }

    /// The remainders that the quantities may keep, modulo the small numbers by which steps change data.
    fn residues(&self, quantities: &[Term]) -> Vec<Term> {
        let values = self.system.locations.iter().flat_map(|each| &each.transitions).flat_map(|step| &step.values);
        let numbers =
            values.flat_map(Term::subterms).filter_map(Term::as_number).filter_map(|number| u32::try_from(number).ok());
        let moduli = numbers.filter(|number| (2..=LARGEST_MODULUS).contains(number)).unique();
        let classes = moduli.flat_map(|modulus| (0..modulus).map(move |residue| (modulus, residue)));
        let is_in = |((modulus, residue), quantity): ((u32, u32), &Term)| {
            Builtin::Modulo.of([quantity.clone(), Term::int(modulus)]).equals(Term::int(residue))
        };
        classes.cartesian_product(quantities).map(is_in).take(MOST_PULLED_BACK).collect()
    }
}
