//! Conditions, processes, and what can be asserted of them.

use std::sync::Arc;

use super::truth::{Connective, Truth};
use crate::collections::IndexSet;
use crate::logic::{Name, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Constant(Truth),
    Proposition(Name),
    /// A condition with a definition, which may be recursive.
    Named(Name),
    /// A formula over data. It has a classical value where `meaningful` is true, and is M elsewhere.
    Data {
        meaningful: Term,
        holds: Term,
    },
    Not(Arc<Condition>),
    Defined(Arc<Condition>),
    Binary(Connective, Arc<Condition>, Arc<Condition>),
    Initial,
    Last(Name),
    Previous(Arc<Condition>),
}

/// An action with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    pub action: Name,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Choice,
    Sequence,
    Merge,
    LeftMerge,
    Communication,
    Iteration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relabelling {
    /// Blocks the actions.
    Encapsulation,
    /// Renames the actions to `t`.
    PreAbstraction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Process {
    Delta,
    Mu,
    Action(Event),
    Variable(Name),
    Binary(Operator, Arc<Process>, Arc<Process>),
    Guard(Arc<Condition>, Arc<Process>),
    Relabel(Relabelling, Vec<Name>, Arc<Process>),
    /// The history operator, with what its body has done so far.
    History(Vec<Moment>, Arc<Process>),
}

/// An event, and what remains unless the process has terminated.
pub(crate) type Transition = (Event, Option<Arc<Process>>);

/// Values of propositions. Those that are not listed have the first value that the algebra allows.
pub(crate) type Values = Vec<(Name, Truth)>;

/// One step of a history.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Moment {
    pub values: Values,
    pub action: Name,
}

/// All that is chosen afresh before a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Valuation {
    pub values: Values,
    /// What conditions outside every history operator take the history to be.
    pub past: Vec<Moment>,
}

#[derive(Clone, Debug)]
pub(crate) enum Assertion {
    Bisimilar(Arc<Process>, Arc<Process>),
    Equal(Arc<Condition>, Arc<Condition>),
    /// Partial correctness: a precondition, a process and a postcondition.
    Correct(Arc<Condition>, Arc<Process>, Arc<Condition>),
}

impl Condition {
    pub(crate) fn binary(connective: Connective, left: Arc<Self>, right: Arc<Self>) -> Arc<Self> {
        Arc::new(Self::Binary(connective, left, right))
    }

    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Not(inner) | Self::Defined(inner) | Self::Previous(inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            _ => Vec::new(),
        }
    }

    /// Whether its value is read off the history.
    pub(crate) fn looks_back(&self) -> bool {
        matches!(self, Self::Initial | Self::Last(_) | Self::Previous(_))
    }
}

impl Event {
    pub(crate) fn plain(action: Name) -> Self {
        Self { action, arguments: Vec::new() }
    }

    /// The special action `t`.
    pub(crate) fn internal() -> Self {
        Self::plain(Name::reserved("t"))
    }
}

impl Relabelling {
    /// What a step of the body becomes, unless it is blocked.
    pub(crate) fn apply(self, actions: &[Name], (event, rest): Transition) -> Option<Transition> {
        let event = match self {
            _ if !actions.contains(&event.action) => event,
            Self::Encapsulation => return None,
            Self::PreAbstraction => Event::internal(),
        };
        Some((event, rest.map(|rest| Arc::new(Process::Relabel(self, actions.to_vec(), rest)))))
    }
}

impl Process {
    pub(crate) fn binary(operator: Operator, left: Arc<Self>, right: Arc<Self>) -> Arc<Self> {
        Arc::new(Self::Binary(operator, left, right))
    }

    /// The operator on what remains of its operands, where `None` has terminated.
    pub(crate) fn joined(operator: Operator, left: Option<Arc<Self>>, right: Option<Arc<Self>>) -> Option<Arc<Self>> {
        match (left, right) {
            (Some(left), Some(right)) => Some(Self::binary(operator, left, right)),
            (left, right) => left.or(right),
        }
    }

    pub(crate) fn operands(&self) -> Vec<&Arc<Self>> {
        match self {
            Self::Binary(_, left, right) => vec![left, right],
            Self::Guard(_, body) | Self::Relabel(_, _, body) | Self::History(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The process and all that it is made of, from left to right.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().into_iter().rev().map(Arc::as_ref));
            Some(next)
        })
    }

    pub(crate) fn guards(&self) -> impl Iterator<Item = &Condition> {
        self.parts().filter_map(|part| if let Self::Guard(guard, _) = part { Some(&**guard) } else { None })
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Name> {
        self.parts().filter_map(|part| if let Self::Variable(name) = part { Some(name) } else { None })
    }

    /// Rebuilds the process from its leaves up, and passes each part through `change`.
    pub(crate) fn rewrite(&self, change: &impl Fn(Self) -> Self) -> Arc<Self> {
        Arc::new(change(match self {
            Self::Binary(operator, left, right) => Self::Binary(*operator, left.rewrite(change), right.rewrite(change)),
            Self::Guard(guard, body) => Self::Guard(guard.clone(), body.rewrite(change)),
            Self::Relabel(how, actions, body) => Self::Relabel(*how, actions.clone(), body.rewrite(change)),
            Self::History(past, body) => Self::History(past.clone(), body.rewrite(change)),
            leaf => leaf.clone(),
        }))
    }
}

impl Assertion {
    pub(crate) fn processes(&self) -> Vec<&Process> {
        match self {
            Self::Bisimilar(left, right) => vec![left, right],
            Self::Equal(..) => Vec::new(),
            Self::Correct(_, process, _) => vec![process],
        }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Process> {
        self.processes().into_iter().flat_map(Process::parts)
    }

    /// Its own conditions and the guards of its processes.
    pub(crate) fn conditions(&self) -> Vec<&Condition> {
        let own: Vec<&Condition> = match self {
            Self::Bisimilar(..) => Vec::new(),
            Self::Equal(first, second) | Self::Correct(first, _, second) => vec![first, second],
        };
        own.into_iter().chain(self.processes().into_iter().flat_map(Process::guards)).collect()
    }

    pub(crate) fn events(&self) -> IndexSet<&Event> {
        self.parts().filter_map(|part| if let Process::Action(event) = part { Some(event) } else { None }).collect()
    }

    pub(crate) fn variables(&self) -> IndexSet<&Name> {
        self.processes().into_iter().flat_map(Process::variables).collect()
    }

    /// The assertion with these processes in the places of its variables.
    pub(crate) fn instance(&self, bindings: &[(Name, Arc<Process>)]) -> Self {
        let substitute = |part: Process| {
            let bound = bindings.iter().find(|(name, _)| matches!(&part, Process::Variable(own) if own == name));
            bound.map_or(part, |(_, process)| Process::clone(process))
        };
        match self {
            Self::Bisimilar(left, right) => Self::Bisimilar(left.rewrite(&substitute), right.rewrite(&substitute)),
            Self::Equal(..) => self.clone(),
            Self::Correct(pre, process, post) => Self::Correct(pre.clone(), process.rewrite(&substitute), post.clone()),
        }
    }
}
