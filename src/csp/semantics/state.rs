//! States of a running process.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::Crowd;
use crate::collections::QuickHasher;
use crate::csp::binder::assignment;
use crate::csp::event_set::EventSet;
use crate::csp::operator::{Interface, Operator, Renaming};
use crate::csp::process::{Form, Process};
use crate::logic::{PartialVar, Substitution, Term};

/// The operators that stay in place while a process runs, over sequential parts with their data.
/// Cloning and hashing are cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State(Arc<Node>);

#[derive(Debug, PartialEq, Eq)]
struct Node {
    hash: u64,
    size: usize,
    width: usize,
    shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A process with a value, which may be undefined, for each of its free variables.
    At(Process, Vec<Term>),
    Terminated,
    External(State, State),
    Sequence(State, State),
    Interrupt(State, State),
    Exception(Applied<EventSet>, State, State),
    Parallel(Applied<Interface>, State, State),
    Hide(Applied<EventSet>, State),
    Rename(Applied<Renaming>, State),
    /// It counts as one sequential part.
    Crowd(Applied<Crowd>),
}

/// An operator with a value for each of its free variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Applied<T> {
    pub operator: Arc<T>,
    pub values: Vec<Term>,
}

/// A state without its data.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Control(State);

impl<T: Operator> Applied<T> {
    pub(crate) fn assignment(&self) -> Substitution {
        if self.values.is_empty() { Substitution::default() } else { assignment(&self.operator.free(), &self.values) }
    }

    fn map_values(&self, f: &mut impl FnMut(&PartialVar, &Term) -> Term) -> Self {
        let vars = if self.values.is_empty() { Vec::new() } else { self.operator.free() };
        let values = vars.iter().zip(&self.values).map(|(var, value)| f(var, value)).collect();
        Self { operator: Arc::clone(&self.operator), values }
    }
}

impl Shape {
    pub(crate) fn operands(&self) -> impl DoubleEndedIterator<Item = &State> {
        let operands = match self {
            Self::At(..) | Self::Terminated | Self::Crowd(_) => [None, None],
            Self::Hide(_, p) | Self::Rename(_, p) => [Some(p), None],
            Self::External(p, q)
            | Self::Sequence(p, q)
            | Self::Interrupt(p, q)
            | Self::Exception(_, p, q)
            | Self::Parallel(_, p, q) => [Some(p), Some(q)],
        };
        operands.into_iter().flatten()
    }

    /// Its own data, without those of its operands.
    fn values(&self) -> &[Term] {
        match self {
            Self::At(_, values)
            | Self::Exception(Applied { values, .. }, ..)
            | Self::Parallel(Applied { values, .. }, ..)
            | Self::Crowd(Applied { values, .. })
            | Self::Hide(Applied { values, .. }, _)
            | Self::Rename(Applied { values, .. }, _) => values,
            Self::Terminated | Self::External(..) | Self::Sequence(..) | Self::Interrupt(..) => &[],
        }
    }
}

impl From<Shape> for State {
    /// Merges nested hidings and drops terminated parts of interleavings, which keeps the control
    /// of more recursions finite.
    fn from(shape: Shape) -> Self {
        match &shape {
            Shape::Hide(outer, hidden) => match hidden.shape() {
                Shape::Hide(inner, state) if outer.values.is_empty() && inner.values.is_empty() => {
                    let operator = Arc::new(outer.operator.union(&inner.operator));
                    return Shape::Hide(Applied { operator, values: Vec::new() }, state.clone()).into();
                }
                _ => {}
            },
            Shape::Parallel(interface, p, q) if interface.operator.is_interleaving() => {
                if let Ok(only) = [p, q].into_iter().filter(|side| !side.is_terminated()).exactly_one() {
                    return only.clone();
                }
            }
            _ => {}
        }
        let mut hasher = QuickHasher::default();
        shape.hash(&mut hasher);
        let size = 1 + shape.operands().map(State::size).sum::<usize>();
        let width = shape.operands().map(State::width).sum::<usize>().max(1);
        Self(Arc::new(Node { hash: hasher.finish(), size, width, shape }))
    }
}

impl Hash for State {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl State {
    pub(crate) fn shape(&self) -> &Shape {
        &self.0.shape
    }

    /// The number of operators and sequential parts.
    pub(crate) fn size(&self) -> usize {
        self.0.size
    }

    /// The number of sequential parts.
    pub(crate) fn width(&self) -> usize {
        self.0.width
    }

    pub(crate) fn is_terminated(&self) -> bool {
        matches!(self.shape(), Shape::Terminated)
    }

    pub(crate) fn has_crowd(&self) -> bool {
        self.parts().any(|part| matches!(part.shape(), Shape::Crowd(_)))
    }

    /// The state and all its parts, parents first and from left to right.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &State> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.shape().operands().rev())))
    }

    /// The data, from left to right.
    pub(crate) fn values(&self) -> impl Iterator<Item = &Term> {
        self.parts().flat_map(|part| part.shape().values())
    }

    /// The same control with other data. `f` sees each value, from left to right, with its variable.
    pub(crate) fn map_values(&self, f: &mut impl FnMut(&PartialVar, &Term) -> Term) -> State {
        let shape = match self.shape() {
            Shape::At(process, values) => Shape::At(
                process.clone(),
                process.free().iter().zip(values).map(|(var, value)| f(var, value)).collect(),
            ),
            Shape::Terminated => Shape::Terminated,
            Shape::External(p, q) => Shape::External(p.map_values(f), q.map_values(f)),
            Shape::Sequence(p, q) => Shape::Sequence(p.map_values(f), q.map_values(f)),
            Shape::Interrupt(p, q) => Shape::Interrupt(p.map_values(f), q.map_values(f)),
            Shape::Exception(events, p, q) => Shape::Exception(events.map_values(f), p.map_values(f), q.map_values(f)),
            Shape::Parallel(own, p, q) => Shape::Parallel(own.map_values(f), p.map_values(f), q.map_values(f)),
            Shape::Hide(events, p) => Shape::Hide(events.map_values(f), p.map_values(f)),
            Shape::Rename(renaming, p) => Shape::Rename(renaming.map_values(f), p.map_values(f)),
            Shape::Crowd(crowd) => Shape::Crowd(crowd.map_values(f)),
        };
        if shape == *self.shape() { self.clone() } else { shape.into() }
    }

    pub(crate) fn control(&self) -> Control {
        Control(self.map_values(&mut |var, _| Term::undefined(var.sort().clone())))
    }

    /// Whether the two differ at most in their data.
    pub(crate) fn has_control_of(&self, other: &State) -> bool {
        let is_alike = match (self.shape(), other.shape()) {
            (Shape::At(a, _), Shape::At(b, _)) => a == b,
            (Shape::Parallel(a, ..), Shape::Parallel(b, ..)) => a.operator == b.operator,
            (Shape::Hide(a, _), Shape::Hide(b, _)) | (Shape::Exception(a, ..), Shape::Exception(b, ..)) => {
                a.operator == b.operator
            }
            (Shape::Rename(a, _), Shape::Rename(b, _)) => a.operator == b.operator,
            (Shape::Crowd(a), Shape::Crowd(b)) => a.operator == b.operator,
            (Shape::Terminated, Shape::Terminated)
            | (Shape::Interrupt(..), Shape::Interrupt(..))
            | (Shape::External(..), Shape::External(..))
            | (Shape::Sequence(..), Shape::Sequence(..)) => true,
            _ => false,
        };
        is_alike && self.shape().operands().zip(other.shape().operands()).all(|(a, b)| a.has_control_of(b))
    }

    /// The named process that each sequential part is at, with its arguments, unless one is between names.
    pub(crate) fn components(&self) -> Option<Vec<(&Process, &[Term])>> {
        let is_head = |process: &Process| match process.form() {
            Form::Call(profile, _) => profile.name.is_written() && *process == Process::call(profile, process.free()),
            _ => false,
        };
        let sequential = self.parts().filter(|part| part.size() == 1);
        sequential
            .map(|part| match part.shape() {
                Shape::At(process, values) if is_head(process) => Some((process, &values[..])),
                _ => None,
            })
            .collect()
    }
}
