//! The search for a lexicographic ranking, which shows that internal steps come to an end.
//!
//! Among the transitions of a cycle, a measure that none increases rules out an endless use of those
//! that decrease it. These are removed, and the search goes on with the cycles that remain.

use itertools::Itertools;

use super::{Inquiry, Unknown};
use crate::collections::IndexMap;
use crate::kernel::rules::systems::{Cut, Ranking};
use crate::logic::{Builtin, Sort, Term, TermKind, Theory, Var};
use crate::transition::{Edge, Location, LocationId, Measure, System};

/// Guesses a ranking of the internal transitions within the invariants, of which there is one for each location.
pub(crate) fn find_ranking(inquiry: &mut Inquiry, system: &System, invariants: &[Term]) -> Option<Ranking> {
    let mut search = Search { inquiry, system, invariants };
    let (impossible, possible) =
        system.cyclic_internal_edges().into_iter().partition(|edge| search.always(*edge, Term::truth(false)));
    let mut ranking = Ranking { impossible, cuts: Vec::new() };
    let mut pending = system.cycles(possible);
    while let Some(cycle) = pending.pop() {
        search.inquiry.budget.check().ok()?;
        let (cut, rest) = search.candidates(&cycle).into_iter().find_map(|measures| search.cut(&cycle, measures))?;
        ranking.cuts.push(cut);
        pending.extend(system.cycles(rest));
    }
    Some(ranking)
}

/// What the invariants must rule out for the ranking to hold, each at its location.
pub(crate) fn demands_of(ranking: &Ranking, system: &System, theory: &Theory) -> Vec<(LocationId, Term)> {
    let demand =
        |edge: Edge, holds: Term| (edge.source, Term::and([system.transition(edge).guard.clone(), holds.negated()]));
    let mut demands = ranking.impossible.iter().map(|edge| demand(*edge, Term::truth(false))).collect_vec();
    let mut edges =
        system.cyclic_internal_edges().into_iter().filter(|edge| !ranking.impossible.contains(edge)).collect_vec();
    for Cut { measures, falling } in &ranking.cuts {
        for &edge in &edges {
            let step = system.transition(edge);
            let Some((now, next)) = measures.get(&edge.source).zip(measures.get(&step.target)) else { continue };
            let next = system.after(step, &next.0);
            let holds =
                if falling.contains(&edge) { now.falls_to(&next, theory) } else { now.does_not_rise_to(&next, theory) };
            demands.push(demand(edge, holds));
        }
        edges.retain(|edge| !falling.contains(edge));
    }
    demands
}

/// A measure for each location of a cycle.
type Measures = IndexMap<LocationId, Measure>;

struct Search<'a, 'j> {
    inquiry: &'a mut Inquiry<'j>,
    system: &'a System,
    invariants: &'a [Term],
}

impl Search<'_, '_> {
    /// Whether every step along the edge meets the formula.
    fn always(&mut self, edge: Edge, formula: Term) -> bool {
        let premise = Term::and([self.invariants[edge.source].clone(), self.system.transition(edge).guard.clone()]);
        self.inquiry.is_impossible(&premise.implies(formula).simplified().negated())
    }

    /// The cut by these measures and the edges that it leaves, if that is progress.
    fn cut(&mut self, cycle: &[Edge], measures: Measures) -> Option<(Cut, Vec<Edge>)> {
        let (mut falling, mut rest) = (Vec::new(), Vec::new());
        for &edge in cycle {
            let (now, step) = (&measures[&edge.source], self.system.transition(edge));
            let next = self.system.after(step, &measures[&step.target].0);
            if self.always(edge, now.falls_to(&next, &self.inquiry.theory)) {
                falling.push(edge);
            } else {
                self.always(edge, now.does_not_rise_to(&next, &self.inquiry.theory)).then(|| rest.push(edge))?;
            }
        }
        (!falling.is_empty()).then_some((Cut { measures, falling }, rest))
    }

    /// Each guess at one location, carried to the others by the names of its variables, and then
    /// the guesses that have the same position at every location.
    fn candidates(&self, cycle: &[Edge]) -> Vec<Measures> {
        let ids = cycle.iter().map(|edge| edge.source).unique().collect_vec();
        let guesses = ids.iter().map(|id| guesses(&self.system.locations[*id], &self.inquiry.theory)).collect_vec();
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
    let quantities = Unknown::new("", location.vars.clone(), &theory.signature).with_applications(theory);
    let total = quantities.quantities.iter().cloned().reduce(|a, b| Builtin::Add.of([a, b]));
    let vars = location.vars.iter().filter(|var| *var.sort() != Sort::bool()).map(Var::term);
    vars.chain(gaps).chain(quantities.quantities).chain(total).chain(indicators).chain(distances).unique().collect()
}
