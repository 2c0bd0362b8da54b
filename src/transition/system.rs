//! Finitely many control locations, each with data variables, and guarded transitions between them.
//!
//! Variables stand for defined values, so a guard must imply that the terms which it passes on are
//! defined. A value that may be undefined is a flag and a variable.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::collections::IndexSet;
use crate::logic::{Term, Var};

/// A position in [`System::locations`].
pub(crate) type LocationId = usize;

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub locations: Vec<Location>,
    pub starts: Vec<Start>,
}

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub name: String,
    pub vars: Vec<Var>,
    /// The transitions that leave it.
    pub transitions: Vec<Transition>,
    /// What must not happen here, whatever values its other variables have.
    pub fault: Term,
}

/// For all `choices` that meet the condition, the location with these values is an initial state.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// For the name of its obligation.
    pub name: String,
    pub choices: Vec<Var>,
    pub condition: Term,
    pub location: LocationId,
    pub values: Vec<Term>,
}

/// For all `choices` that meet the guard, a step to the target with these values. The terms are over
/// the source's variables and the choices.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    /// For the names of obligations.
    pub name: String,
    pub choices: Vec<Var>,
    pub guard: Term,
    pub is_internal: bool,
    pub target: LocationId,
    pub values: Vec<Term>,
}

/// A transition, by its source and its position there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub source: LocationId,
    pub index: usize,
}

impl System {
    pub(crate) fn transition(&self, edge: Edge) -> &Transition {
        &self.locations[edge.source].transitions[edge.index]
    }

    /// A term over the variables of a transition's target, after the transition.
    pub(crate) fn after(&self, transition: &Transition, term: &Term) -> Term {
        term.instantiate(&self.locations[transition.target].vars, &transition.values)
    }

    /// That a formula for each location holds at the starts and is kept by the transitions, as named, closed
    /// goals. Neighbouring transitions of one name share a goal, whose name ends in `rule`.
    pub(crate) fn invariance(&self, invariants: &[Term], rule: &str) -> Vec<(String, Term)> {
        let begins = |start: &Start| {
            let holds = invariants[start.location].instantiate(&self.locations[start.location].vars, &start.values);
            (start.name.clone(), start.condition.clone().implies(holds).closed())
        };
        let mut goals = self.starts.iter().map(begins).collect_vec();
        for (location, invariant) in self.locations.iter().zip(invariants) {
            let keeps = |step: &Transition| {
                let before = Term::and([invariant.clone(), step.guard.clone()]);
                before.implies(self.after(step, &invariants[step.target])).closed()
            };
            let groups = location.transitions.chunk_by(|a, b| a.name == b.name);
            goals.extend(groups.map(|group| (format!("{}/{rule}", group[0].name), Term::and(group.iter().map(keeps)))));
        }
        goals
    }

    /// The internal transitions that lie on a cycle of such.
    pub(crate) fn cyclic_internal_edges(&self) -> Vec<Edge> {
        let leaving = |(source, location): (usize, &Location)| {
            location
                .transitions
                .iter()
                .positions(|step| step.is_internal)
                .map(|index| Edge { source, index })
                .collect_vec()
        };
        self.cycles(self.locations.iter().enumerate().flat_map(leaving).collect()).concat()
    }

    pub(crate) fn cycles(&self, edges: Vec<Edge>) -> Vec<Vec<Edge>> {
        cycles(edges, |edge| (edge.source, self.transition(*edge).target))
    }
}

/// The edges that lie on a cycle, grouped by strongly connected component.
pub(crate) fn cycles<E>(edges: Vec<E>, ends: impl Fn(&E) -> (usize, usize)) -> Vec<Vec<E>> {
    let nodes: IndexSet<usize> = edges.iter().flat_map(|edge| <[usize; 2]>::from(ends(edge))).collect();
    let positions = |edge: &E| <[usize; 2]>::from(ends(edge)).map(|node| nodes.get_index_of(&node).unwrap_or_default());
    let graph = DiGraph::<(), (), usize>::from_edges(edges.iter().map(|edge| <(usize, usize)>::from(positions(edge))));
    let mut component = vec![0; nodes.len()];
    for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = index);
    }
    let inner = edges.into_iter().filter(|edge| component[positions(edge)[0]] == component[positions(edge)[1]]);
    let groups = inner.into_group_map_by(|edge| component[positions(edge)[0]]);
    groups.into_iter().sorted_by_key(|(index, _)| *index).map(|(_, group)| group).collect()
}

impl Location {
    pub(crate) fn internal(&self) -> impl Iterator<Item = &Transition> {
        self.transitions.iter().filter(|transition| transition.is_internal)
    }
}

impl Transition {
    /// The transition from a state of `source` with these values. Its choices are fresh.
    pub(crate) fn at(&self, source: &Location, values: &[Term]) -> Self {
        let choices: Vec<Var> = self.choices.iter().map(Var::refreshed).collect();
        let replaced = source.vars.iter().chain(&self.choices).cloned();
        let substitution = replaced.zip(values.iter().cloned().chain(choices.iter().map(Var::term))).collect();
        Self {
            name: self.name.clone(),
            choices,
            guard: self.guard.substitute(&substitution),
            is_internal: self.is_internal,
            target: self.target,
            values: self.values.iter().map(|term| term.substitute(&substitution)).collect(),
        }
    }
}
