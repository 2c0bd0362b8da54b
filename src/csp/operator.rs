//! What the operators that stay in place are given beside their processes.

use itertools::Itertools;

use super::alphabet::{Event, Port};
use super::binder::{Binder, free_in};
use super::event_set::EventSet;
use crate::logic::{PartialVar, Sort, Symbol, Term};

/// A part of a process that may mention its variables.
pub(crate) trait Operator {
    fn free(&self) -> Vec<PartialVar>;
}

/// How the two sides of a parallel composition share events.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Interface {
    Everything,
    Shared(EventSet),
    Alphabets(EventSet, EventSet),
}

/// How the components of a replicated parallel share events.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sharing {
    /// All do these together.
    Shared(EventSet),
    /// Each has this alphabet, which may mention its index.
    Alphabets(EventSet),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Renaming {
    /// Each symbol is a binary predicate, or a unary operation that stands for its graph. Other events are blocked.
    Relations(Vec<Symbol>),
    /// The events outside `mentioned` stay as they are.
    Pairs { pairs: Vec<Pair>, mentioned: EventSet },
}

/// `from <- to`, for all values of the binder's variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub binder: Binder,
    pub from: Event,
    pub to: Event,
}

impl Operator for EventSet {
    fn free(&self) -> Vec<PartialVar> {
        self.free().to_vec()
    }
}

impl Operator for Interface {
    fn free(&self) -> Vec<PartialVar> {
        self.sets().flat_map(EventSet::free).unique().cloned().collect()
    }
}

impl Operator for Renaming {
    fn free(&self) -> Vec<PartialVar> {
        let Self::Pairs { pairs, mentioned } = self else { return Vec::new() };
        let of_pair = |pair: &Pair| pair.binder.leaves_free(free_in(pair.from.fields.iter().chain(&pair.to.fields)));
        pairs.iter().flat_map(of_pair).chain(mentioned.free().iter().cloned()).unique().collect()
    }
}

impl Interface {
    pub(super) fn sets(&self) -> impl Iterator<Item = &EventSet> {
        let sets = match self {
            Self::Everything => [None, None],
            Self::Shared(events) => [Some(events), None],
            Self::Alphabets(left, right) => [Some(left), Some(right)],
        };
        sets.into_iter().flatten()
    }

    pub(crate) fn is_interleaving(&self) -> bool {
        matches!(self, Self::Shared(events) if events.is_plainly_empty())
    }
}

impl Sharing {
    pub(crate) fn set(&self) -> &EventSet {
        let (Self::Shared(events) | Self::Alphabets(events)) = self;
        events
    }

    pub(crate) fn is_interleaving(&self) -> bool {
        matches!(self, Self::Shared(events) if events.is_plainly_empty())
    }
}

impl Renaming {
    /// Each old port with a new one that its events may go to.
    pub(super) fn ports(&self) -> Vec<[Port; 2]> {
        match self {
            Self::Relations(symbols) => symbols
                .iter()
                .map(|own| <[&Sort; 2]>::from(renaming_sorts(own)).map(|sort| Port::of_sort(sort.clone())))
                .collect(),
            Self::Pairs { pairs, .. } => pairs.iter().map(|pair| [pair.from.port(), pair.to.port()]).collect(),
        }
    }
}

/// The sorts that a renaming's symbol relates.
pub(crate) fn renaming_sorts(symbol: &Symbol) -> (&Sort, &Sort) {
    (&symbol.args()[0], symbol.args().get(1).unwrap_or(symbol.result()))
}

/// The formula that a renaming's symbol relates the two values. It is false of undefined ones.
pub(crate) fn renames(symbol: &Symbol, from: Term, to: Term) -> Term {
    match symbol.is_predicate() {
        true => Term::apply(symbol, vec![from, to]),
        false => to.equals_defined(Term::apply(symbol, vec![from])),
    }
}
