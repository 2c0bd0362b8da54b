//! Showing that internal steps come to an end, by a lexicographic ranking.
//!
//! Among the transitions of a cycle, a measure that none increases rules out an endless use of those
//! that decrease it. These are removed, and the search goes on with the cycles that remain.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{Budget, Location, LocationId, System, Transition};
use crate::claim::{Exploration, Judge};
use crate::logic::{Builtin, Obligation, Sentence, Sort, Term, TermKind, Theory, Var};

/// A term of a numeric sort or of a free type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Measure(pub Term);

/// If the obligations hold, no endless run of internal steps stays within the invariants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranking {
    /// The measures that were used, for the report.
    pub measures: Vec<Measure>,
    pub obligations: Vec<Obligation>,
}

impl Measure {
    /// That `next` is below the measure in a well-founded order: a smaller number where the measure
    /// is not negative, or an argument of the measure's constructor.
    pub(crate) fn falls_to(&self, next: &Term, theory: &Theory) -> Term {
        let now = &self.0;
        if now.sort().is_numeric() && next.sort().is_numeric() {
            let is_bounded = Builtin::AtLeast.of([now.clone(), Term::int(0)]);
            return Term::and([is_bounded, Builtin::Less.of([next.clone(), now.clone()])]);
        }
        let free_types = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(types) if types.free && types.is_regular() => Some(types),
            _ => None,
        });
        let mut members = free_types.flat_map(|types| &types.sorts);
        let member = members.find(|member| member.sort == *now.sort() && now.sort() == next.sort());
        let has_next = |alternative: &crate::logic::Alternative| {
            let (vars, built) = alternative.constructor.on_fresh_vars();
            let parts = vars.iter().filter(|var| var.sort() == next.sort()).map(|var| var.term().equals(next.clone()));
            Term::exists(vars.clone(), Term::and([now.clone().equals_defined(built), Term::or(parts)]))
        };
        Term::or(member.into_iter().flat_map(|member| &member.alternatives).map(has_next))
    }

    /// That the measures fall to `next` in the lexicographic order.
    pub(crate) fn fall_in_turn(measures: &[Measure], next: &[Term], theory: &Theory) -> Term {
        measures.iter().zip(next).rfold(Term::truth(false), |later, (measure, next)| {
            Term::or([measure.falls_to(next, theory), Term::and([measure.does_not_rise_to(next, theory), later])])
        })
    }

    fn does_not_rise_to(&self, next: &Term, theory: &Theory) -> Term {
        match (self.0.sort(), next.sort()) {
            (a, b) if a.is_numeric() && b.is_numeric() => Builtin::AtMost.of([next.clone(), self.0.clone()]),
            (a, b) if a == b => Term::or([self.0.clone().equals(next.clone()), self.falls_to(next, theory)]),
            _ => Term::truth(false),
        }
    }
}

/// Guesses a ranking of the internal transitions. `invariants` has a formula for each location,
/// which the obligations assume; that it holds is for the caller to show.
pub(crate) fn find_ranking(
    judge: &mut dyn Judge,
    theory: &Arc<Theory>,
    system: &System,
    invariants: &[Term],
    budget: Budget,
) -> Option<Ranking> {
    let edges = system
        .locations
        .iter()
        .enumerate()
        .flat_map(|(source, location)| location.internal().map(move |transition| Edge { source, transition }));
    let mut search = Search { judge, theory, system, invariants, budget, ranking: Ranking::default() };
    let mut possible = cycles(edges.collect()).concat();
    possible.retain(|edge| !search.accept_if_valid(*edge, Term::truth(false)));
    let mut pending = cycles(possible);
    while let Some(cycle) = pending.pop() {
        let rest = search.candidates(&cycle).iter().find_map(|measures| search.cut(&cycle, measures))?;
        pending.extend(cycles(rest));
    }
    Some(search.ranking)
}

#[derive(Clone, Copy)]
struct Edge<'a> {
    source: LocationId,
    transition: &'a Transition,
}

/// A measure for each location of a cycle.
type Measures = HashMap<LocationId, Measure>;

struct Search<'a> {
    judge: &'a mut dyn Judge,
    theory: &'a Arc<Theory>,
    system: &'a System,
    invariants: &'a [Term],
    budget: Budget,
    ranking: Ranking,
}

impl<'a> Search<'a> {
    /// That every step along the edge meets the formula.
    fn goal(&self, edge: Edge, formula: Term) -> Term {
        Term::and([self.invariants[edge.source].clone(), edge.transition.guard.clone()]).implies(formula)
    }

    fn is_valid(&mut self, goal: &Term) -> bool {
        let doubt = goal.simplified().negated();
        let mut is_impossible = || {
            matches!(self.judge.explore(self.theory, &doubt, &[], self.budget.question()), Exploration::Impossible(_))
        };
        doubt.as_truth() == Some(false) || (!self.budget.is_spent() && is_impossible())
    }

    fn accept(&mut self, edge: Edge, goal: &Term) {
        let name = format!("{}/Variant.{}", edge.transition.name, self.ranking.obligations.len() + 1);
        self.ranking.obligations.push(Obligation::new(name, self.theory, goal.closed()));
    }

    fn accept_if_valid(&mut self, edge: Edge, formula: Term) -> bool {
        let goal = self.goal(edge, formula);
        let is_valid = self.is_valid(&goal);
        if is_valid {
            self.accept(edge, &goal);
        }
        is_valid
    }

    /// The edges that remain once those that decrease the measures are removed, if that is progress.
    fn cut(&mut self, cycle: &[Edge<'a>], measures: &Measures) -> Option<Vec<Edge<'a>>> {
        let (mut goals, mut rest) = (Vec::new(), Vec::new());
        for &edge in cycle {
            let (now, target) = (&measures[&edge.source], edge.transition.target);
            let next = measures[&target].0.instantiate(&self.system.locations[target].vars, &edge.transition.values);
            let mut goal = self.goal(edge, now.falls_to(&next, self.theory));
            if !self.is_valid(&goal) {
                goal = self.goal(edge, now.does_not_rise_to(&next, self.theory));
                self.is_valid(&goal).then(|| rest.push(edge))?;
            }
            goals.push(goal);
        }
        (rest.len() < cycle.len()).then(|| {
            cycle.iter().zip(&goals).for_each(|(edge, goal)| self.accept(*edge, goal));
            self.ranking.measures.push(measures[&cycle[0].source].clone());
            rest
        })
    }

    /// Each guess at one location, carried to the others by the names of its variables, and then
    /// the guesses that have the same position at every location.
    fn candidates(&self, cycle: &[Edge]) -> Vec<Measures> {
        let ids = cycle.iter().map(|edge| edge.source).unique().collect_vec();
        let guesses = ids.iter().map(|id| guesses(&self.system.locations[*id], self.theory)).collect_vec();
        let by_name = guesses.iter().flatten().unique_by(|guess| guess.to_string()).filter_map(|guess| {
            ids.iter().map(|id| Some((*id, Measure(carried(guess, &self.system.locations[*id])?)))).collect()
        });
        let positions = if ids.len() > 1 { guesses.iter().map(Vec::len).min().unwrap_or(0) } else { 0 };
        let by_position = (0..positions)
            .map(|position| ids.iter().zip(&guesses).map(|(id, own)| (*id, Measure(own[position].clone()))).collect());
        by_name.chain(by_position).collect()
    }
}

/// The term over the location's variables of the same names and sorts, if it has them.
fn carried(term: &Term, location: &Location) -> Option<Term> {
    let namesake = |var: Var| {
        let is_alike = |own: &&Var| own.name().text() == var.name().text() && own.sort() == var.sort();
        let own = location.vars.iter().find(|own| **own == var).or_else(|| location.vars.iter().find(is_alike))?;
        Some((var, own.term()))
    };
    Some(term.substitute(&term.free_vars().into_iter().map(namesake).collect::<Option<_>>()?))
}

/// Variables, the gaps in the guards' comparisons, numeric observers, whether a test holds, and the sizes of the gaps.
fn guesses(location: &Location, theory: &Theory) -> Vec<Term> {
    let is_local = |term: &&Term| {
        let vars = term.free_vars();
        !vars.is_empty() && vars.iter().all(|var| location.vars.contains(var)) && !term.has_quantifier()
    };
    let parts = location.internal().flat_map(|transition| transition.guard.subterms());
    let tests = parts.filter(|term| term.sort().is_bool()).filter(is_local).unique().collect_vec();
    let gaps = tests.iter().filter_map(|test| match test.kind() {
        TermKind::Apply(symbol, args) if symbol.builtin().is_some() => Some([args[0].clone(), args[1].clone()]),
        TermKind::Equal(a, b) if a.sort().is_numeric() => Some([a.clone(), b.clone()]),
        _ => None,
    });
    let gaps = gaps
        .flat_map(|[a, b]| [Builtin::Subtract.of([a.clone(), b.clone()]), Builtin::Subtract.of([b, a])])
        .collect_vec();
    let distances = gaps.iter().step_by(2).map(|gap| Builtin::Abs.of([gap.clone()])).collect_vec();
    let indicators = tests.iter().map(|test| Term::if_then_else((*test).clone(), Term::int(1), Term::int(0)));
    let quantities = super::Unknown::new("", location.vars.clone(), &theory.signature).with_applications(theory);
    let total = quantities.quantities.iter().cloned().reduce(|a, b| Builtin::Add.of([a, b]));
    let vars = location.vars.iter().filter(|var| *var.sort() != Sort::bool()).map(Var::term);
    vars.chain(gaps).chain(quantities.quantities).chain(total).chain(indicators).chain(distances).unique().collect()
}

/// The edges that lie on a cycle, grouped by strongly connected component.
fn cycles(edges: Vec<Edge>) -> Vec<Vec<Edge>> {
    let forward = edges.iter().map(|edge| (edge.source, edge.transition.target)).into_group_map();
    let backward = edges.iter().map(|edge| (edge.transition.target, edge.source)).into_group_map();
    let mut seen = HashSet::new();
    let order = edges.iter().flat_map(|edge| finishing_order(edge.source, &forward, &mut seen)).collect_vec();
    seen.clear();
    let mut component = HashMap::new();
    for &root in order.iter().rev() {
        component.extend(finishing_order(root, &backward, &mut seen).into_iter().map(|id| (id, root)));
    }
    let inner = edges.into_iter().filter(|edge| component[&edge.source] == component[&edge.transition.target]);
    let groups = inner.into_group_map_by(|edge| component[&edge.source]);
    groups.into_iter().sorted_by_key(|(root, _)| *root).map(|(_, group)| group).collect()
}

/// The locations not yet seen that the root reaches, each after those that it leads to.
fn finishing_order(
    root: LocationId,
    successors: &HashMap<LocationId, Vec<LocationId>>,
    seen: &mut HashSet<LocationId>,
) -> Vec<LocationId> {
    let (mut order, mut stack) = (Vec::new(), vec![(root, false)]);
    while let Some((id, is_finished)) = stack.pop() {
        if is_finished {
            order.push(id);
        } else if seen.insert(id) {
            stack.push((id, true));
            stack.extend(successors.get(&id).into_iter().flatten().map(|next| (*next, false)));
        }
    }
    order
}
