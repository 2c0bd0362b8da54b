//! The closed set of a proof, in the form that is printed for Isabelle.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::budget::Budget;
use crate::csp::covering::{Arrival, Covering, Place, Rank};
use crate::csp::{Interpretation, Position, Product, Shape, Tactics};
use crate::kernel::rules::systems::Ranking;
use crate::logic::{PartialVar, Rewriter, Term, Var};
use crate::transition::{Edge, Location, System};

/// Isabelle takes a step for each position, so a larger set is not printed.
const MOST_POSITIONS: usize = 500;
/// The proof for one position goes through the constructors of at most this many variables.
const MOST_CASE_SPLITS: usize = 2;

/// The first location is the opening, and has no position.
pub(super) fn covering(
    interpretation: &Interpretation,
    (system, positions): (&System, &[Option<(Position, Term)>]),
    (invariants, ranking): (&[Term], Option<&Ranking>),
    budget: &Budget,
) -> Option<Covering> {
    (positions.len() <= MOST_POSITIONS).then_some(())?;
    let arrivals = |location: &Location| {
        let steps = location.transitions.iter();
        steps.map(|step| Arrival { place: step.target - 1, values: step.values.clone() }).collect()
    };
    let ranks = ranking.map_or(Some(vec![Vec::new(); positions.len()]), |ranking| ranks(system, ranking))?;
    let mut hinted = Product::for_proof(interpretation, Tactics { follows_hints: true, ..Tactics::default() });
    let place = |(location, own, invariant, rank): (&Location, &Option<(Position, Term)>, &Term, _)| {
        let (position, known) = own.clone()?;
        let outlook = interpretation.outlook(&position, budget)?;
        let invariant = Term::and([known, hinted.related(&position), invariant.clone()]);
        let states = position.specification.iter().map(|family| &family.state).chain([&position.implementation]);
        // The statement has no term for the components that a crowd has counted.
        states
            .collect_vec()
            .iter()
            .all(|state| !state.parts().any(|part| matches!(part.shape(), Shape::Crowd(..))))
            .then_some(())?;
        let (vars, inspected) = (location.vars.clone(), inspected(location, interpretation.rewriter()));
        Some(Place { position, vars, invariant, rank, arrivals: arrivals(location), outlook, inspected })
    };
    let places = itertools::izip!(&system.locations, positions, invariants, ranks).skip(1).map(place);
    let opening = arrivals(system.locations.first()?);
    Some(Covering { check: interpretation.check().clone(), opening, places: places.collect::<Option<_>>()? })
}

fn inspected(location: &Location, rewriter: &Rewriter) -> Vec<Var> {
    let variable = |term: &Term| PartialVar::spelt_by(term).map(|var| var.value).or_else(|| term.as_var().cloned());
    let terms = location.transitions.iter().flat_map(|step| step.values.iter().chain([&step.guard]));
    let applications = terms.chain([&location.fault]).flat_map(Term::subterms).filter_map(Term::as_application);
    let operations = applications.filter(|(symbol, _)| !rewriter.datatypes().is_constructor(symbol));
    let arguments = operations.flat_map(|(_, args)| args).filter_map(variable);
    let own = arguments.filter(|var| location.vars.contains(var) && rewriter.datatypes().contains(var.sort()));
    own.unique().take(MOST_CASE_SPLITS).collect()
}

/// A level among the cycles of silent steps, then the measure of the cycle, and so on for the steps that keep it.
/// `None` if a measure is no number.
fn ranks(system: &System, ranking: &Ranking) -> Option<Vec<Vec<Rank>>> {
    let leaving = |(source, location): (usize, &Location)| {
        location.transitions.iter().positions(|step| step.is_internal).map(|index| Edge { source, index }).collect_vec()
    };
    let silent = system.locations.iter().enumerate().flat_map(leaving);
    let silent = silent.filter(|edge| !ranking.impossible.contains(edge)).collect_vec();
    let (mut ranks, mut pending) = (vec![Vec::new(); system.locations.len()], system.cycles(silent.clone()));
    ranks.iter_mut().zip(levels(system, &silent)).for_each(|(rank, level)| rank.push(Rank::Level(level)));
    let mut cuts = ranking.cuts.iter().collect_vec();
    while let Some(cycle) = pending.pop() {
        let cut = cuts.remove(cuts.iter().position(|cut| cut.falling.iter().any(|edge| cycle.contains(edge)))?);
        let rest = cycle.iter().copied().filter(|edge| !cut.falling.contains(edge)).collect_vec();
        let levels = levels(system, &rest);
        for location in cycle.iter().map(|edge| edge.source).unique() {
            let measure = cut.measures.get(&location).filter(|measure| measure.0.sort().is_numeric())?;
            ranks[location].extend([Rank::Measure(measure.0.clone()), Rank::Level(levels[location])]);
        }
        pending.extend(system.cycles(rest));
    }
    let longest = ranks.iter().map(Vec::len).max()?;
    ranks.iter_mut().for_each(|rank| rank.resize(longest, Rank::Level(0)));
    Some(ranks)
}

/// A number for each location that the edges keep within a cycle, and lower elsewhere.
fn levels(system: &System, edges: &[Edge]) -> Vec<usize> {
    let graph =
        DiGraph::<(), (), usize>::from_edges(edges.iter().map(|edge| (edge.source, system.transition(*edge).target)));
    let mut levels = vec![0; system.locations.len()];
    // Each component comes after those that it leads to.
    for component in kosaraju_scc(&graph) {
        let onward = component.iter().flat_map(|member| graph.neighbors(*member));
        let level =
            onward.filter(|next| !component.contains(next)).map(|next| levels[next.index()] + 1).max().unwrap_or(0);
        component.iter().for_each(|member| levels[member.index()] = level);
    }
    levels
}
