//! A closed set of positions with its invariants and ranks, as plain data for another prover. Nothing here is trusted.

use std::sync::Arc;

use itertools::Itertools;

use super::assertion::Property;
use super::process::Form;
use super::semantics::{Label, Shape, State};
use super::setting::{Check, Interpretation};
use super::{Family, Position};
use crate::budget::Budget;
use crate::collections::{HashSet, IndexMap};
use crate::logic::{Term, Var};

/// The silent steps of a specification are followed through this many controls.
const MOST_CONTROLS: usize = 200;

#[derive(Clone)]
pub(crate) struct Covering {
    pub check: Arc<Check>,
    /// Where the processes start.
    pub opening: Vec<Arrival>,
    pub places: Vec<Place>,
}

#[derive(Clone)]
pub(crate) struct Place {
    pub position: Position,
    pub vars: Vec<Var>,
    pub invariant: Term,
    /// Numbers, and terms that count from zero. Silent steps lower it in the lexicographic order.
    pub rank: Vec<Rank>,
    pub arrivals: Vec<Arrival>,
    pub outlook: Outlook,
    /// The variables of free types that an operation takes apart.
    pub inspected: Vec<Var>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Rank {
    Level(usize),
    Measure(Term),
}

/// The place with these values, whose other variables than those of the source may be anything.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Arrival {
    pub place: usize,
    pub values: Vec<Term>,
}

/// What the two sides of a position may do unseen, whatever their data.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outlook {
    /// How many silent steps the specification needs to reach any of its controls.
    pub depth: usize,
    /// Whether the specification may diverge, or become the implementation.
    pub may_be_excused: bool,
    pub may_terminate: bool,
}

impl Interpretation<'_> {
    pub(crate) fn outlook(&self, position: &Position, budget: &Budget) -> Option<Outlook> {
        let terminates =
            || self.semantics.moves(&position.implementation).iter().any(|step| step.label == Label::Termination);
        let look = || match self.check.property {
            Property::Refines { .. } => Outlook { may_terminate: terminates(), ..self.silent_steps(position) },
            _ => Outlook { may_terminate: terminates(), ..Outlook::default() },
        };
        self.semantics.within(budget.clone(), look).ok()
    }

    fn silent_steps(&self, position: &Position) -> Outlook {
        let roots = position.specification.iter().map(|family| (family.state.control(), (family.state.clone(), 0)));
        let (mut seen, mut edges): (IndexMap<_, _>, _) = (roots.collect(), Vec::new());
        for source in 0..MOST_CONTROLS {
            let Some((_, (state, depth))) = seen.get_index(source).map(|(key, value)| (key, value.clone())) else {
                break;
            };
            for step in self.semantics.moves(&state).into_iter().filter(|step| step.label == Label::Silent) {
                let entry = seen.entry(step.target.control());
                edges.push((source, entry.index()));
                entry.or_insert((step.target, depth + 1));
            }
        }
        let may_diverge = !crate::transition::cycles(edges, |edge| *edge).is_empty();
        Outlook {
            depth: seen.values().map(|(_, depth)| *depth).max().unwrap_or_default(),
            may_be_excused: may_diverge || seen.contains_key(&position.implementation.control()),
            may_terminate: false,
        }
    }
}

impl Place {
    /// The place at which both sides have terminated.
    fn end(check: &Check) -> Self {
        let end = || State::from(Shape::Terminated);
        let has_two_sides = matches!(check.property, Property::Refines { .. } | Property::Deterministic(..));
        let specification = has_two_sides.then(|| Family::from(end())).into_iter().collect();
        let position =
            Position { implementation: end(), specification, relations: Vec::new(), arrival: Default::default() };
        let (vars, rank, arrivals, outlook, inspected) = Default::default();
        Self { position, vars, invariant: Term::truth(true), rank, arrivals, outlook, inspected }
    }
}

impl Covering {
    /// Makes termination a step to a place, as it is in Isabelle.
    pub(super) fn add_end(&mut self) {
        let end = Arrival { place: self.places.len(), values: Vec::new() };
        let ending = self.places.iter_mut().filter(|place| place.outlook.may_terminate);
        if ending.map(|place| place.arrivals.push(end.clone())).count() > 0 {
            self.places.push(Place::end(&self.check));
        }
    }

    /// Where a step from the place may lead, if parts that have terminated need no steps to say so.
    pub(super) fn arrivals(&self, place: usize) -> Vec<Arrival> {
        let (mut arrivals, mut seen) = (self.places[place].arrivals.clone(), HashSet::from_iter([place]));
        let own = &self.places[place].position.implementation;
        let mut next = 0;
        while let Some(Arrival { place, values }) = arrivals.get(next).filter(|_| is_in_sequence(own)).cloned() {
            let Place { position, vars, arrivals: onward, .. } = &self.places[place];
            if busy_parts(&position.implementation).eq(busy_parts(own)) && seen.insert(place) {
                let at = |terms: &[Term]| terms.iter().map(|term| term.instantiate(vars, &values)).collect();
                arrivals.extend(onward.iter().map(|each| Arrival { place: each.place, values: at(&each.values) }));
            }
            next += 1;
        }
        arrivals.into_iter().unique().collect()
    }
}

fn is_over(state: &State) -> bool {
    match state.shape() {
        Shape::At(process, _) => matches!(process.form(), Form::Skip),
        Shape::Terminated => true,
        Shape::Parallel(..) | Shape::Hide(..) | Shape::Rename(..) => state.shape().operands().all(is_over),
        _ => false,
    }
}

/// Whether the first part of some sequence is over.
fn is_in_sequence(state: &State) -> bool {
    state.parts().any(|part| matches!(part.shape(), Shape::Sequence(first, _) if is_over(first)))
}

fn busy_parts(state: &State) -> impl Iterator<Item = super::Control> {
    state.parts().filter(|part| part.size() == 1 && !is_over(part)).map(State::control)
}
