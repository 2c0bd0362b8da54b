//! Explicit search of finite transition systems, for refinement, deadlock, divergence and determinism.
//!
//! A system is a `network` of components, which a [`Source`] may fill in as their states are reached. `search` visits its
//! packed states (`store`) breadth first, each with the states that the specification may be in (`normal`).
//!
//! Termination is a signal: nothing follows it, and a state that can terminate is not stable.

mod bisimulation;
mod divergence;
mod network;
mod normal;
mod search;
mod store;
#[cfg(test)]
mod tests;
mod visit;

pub(crate) use network::{Action, Component, Local, Need, Network, Part, Row, Rule};
pub(crate) use search::search;

use crate::budget::Limit;

/// What a step of a network shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(u32);

impl Label {
    pub(crate) const SILENT: Self = Self(0);
    pub(crate) const TERMINATION: Self = Self(1);
    /// Stands for steps of which nothing is known. The search ends where one is possible.
    pub(crate) const UNKNOWN: Self = Self(2);
    /// Stands for events that are not listed. Only a specification may have them, and is asked by [`Need::Event`].
    pub(crate) const OPEN: Self = Self(3);
    const FIRST_EVENT: u32 = 4;

    pub(crate) fn event(number: usize) -> Self {
        Self(u32::try_from(number + Self::FIRST_EVENT as usize).expect("memory runs out before the numbers do"))
    }

    /// The number of the event, if it is one.
    pub(crate) fn number(self) -> Option<usize> {
        self.0.checked_sub(Self::FIRST_EVENT).map(|number| number as usize)
    }

    fn is_event(self) -> bool {
        self.0 >= Self::FIRST_EVENT
    }
}

/// What is asked of the subject, apart from divergence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Nothing,
    NoDeadlock,
    Determinism,
    /// That the specification has its traces.
    Traces,
    /// That the specification has its traces and its stable failures.
    Failures,
    /// The same for the failures in which at most one event is refused.
    SingletonFailures,
}

impl Demand {
    fn is_refinement(self) -> bool {
        matches!(self, Self::Traces | Self::Failures | Self::SingletonFailures)
    }
}

pub(crate) struct Problem {
    pub subject: Network,
    /// There is one just if the demand speaks of it.
    pub specification: Option<Network>,
    pub demand: Demand,
    /// Whether the subject must not diverge, and a specification allows anything once it can.
    pub counts_divergence: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Subject,
    Specification,
}

/// Knows what the networks of a problem still lack.
pub(crate) trait Source {
    /// Adds what is needed, with the rules of all actions that are new.
    fn supply(&mut self, role: Role, need: Need, network: &mut Network) -> Result<(), Stop>;
}

/// How far a search may go. Unlike time, this is the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Allowance {
    /// For the source, in steps that it works out from terms.
    pub work: usize,
    pub nodes: usize,
}

impl Allowance {
    /// It costs less than a solver takes to start.
    pub(crate) const BRIEF: Self = Self { work: 400, nodes: 10_000 };
    pub(crate) const MODERATE: Self = Self { work: 20_000, nodes: 500_000 };
    /// For many components, which need little work and have many states together.
    pub(crate) const WIDE: Self = Self { work: 100_000, nodes: usize::MAX };
    pub(crate) const LONG: Self = Self { work: 1_000_000, nodes: usize::MAX };
    pub(crate) const UNLIMITED: Self = Self { work: usize::MAX, nodes: usize::MAX };

    pub(crate) fn includes(self, other: Self) -> bool {
        self.work >= other.work && self.nodes >= other.nodes
    }
}

/// Why a search has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Budget(Limit),
    /// There is more to do than this search was allowed.
    Allowance,
    /// The steps of a reachable state cannot be listed.
    Unlisted,
}

pub(crate) enum Answer {
    /// There is no fault among the reachable states, of which so many had to be visited.
    Holds(usize),
    Fails(Counterexample),
}

/// A run to a fault with as few events as any. A last event that is itself the fault may make it one longer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counterexample {
    pub run: Vec<Step>,
    pub symptom: Symptom,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub label: Label,
    /// Those that take part, each with its next state.
    pub parts: Vec<(Part, Local)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Symptom {
    /// The specification cannot follow this event or termination.
    Trace(Label),
    Refusal,
    Deadlock,
    /// These silent steps lead back to the last state.
    Divergence(Vec<Step>),
    /// The last state can refuse this, and this other run with the same events leads to a state that can do it.
    Ambiguity(Label, Vec<Step>),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Budget(limit)
    }
}
