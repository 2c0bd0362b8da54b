//! Process terms as numbers, so that they are cheap to compare and to remember.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::bdd::Bit;
use super::history::Memory;
use crate::acp::term::{Condition, Event, Operator, Process, Relabelling};
use crate::collections::{HashMap, IndexSet};
use crate::logic::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label(u32);

/// An unknown process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unknown {
    Numbered(u32),
    /// What remains after the step that this bit supposes.
    After(Bit),
}

/// The identity of a history. An unknown process may tell apart any two that are not known to be the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trace {
    /// That of the valuation.
    Outside,
    Empty,
    Numbered(u32),
    /// An earlier trace and the present step, by their position in [`States::extensions`].
    Extended(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Delta,
    Mu,
    Action(Label),
    Variable(Unknown),
    Binary(Operator, State, State),
    /// With a position in [`States::guards`].
    Guard(usize, State),
    /// With a position in [`States::action_sets`].
    Relabel(Relabelling, usize, State),
    History(Memory, Trace, State),
}

#[derive(Clone, Copy)]
struct Summary {
    is_open: bool,
    /// The same for terms with the same leaves, in any order.
    leaves: u64,
}

#[derive(Default)]
pub(super) struct States<'a> {
    shapes: IndexSet<Shape>,
    summaries: Vec<Summary>,
    events: IndexSet<Event>,
    variables: IndexSet<&'a Name>,
    extensions: IndexSet<(Trace, Label)>,
    pub guards: IndexSet<&'a Condition>,
    pub action_sets: IndexSet<&'a [Name]>,
}

/// Numbers unknowns and traces in the order in which they are met.
#[derive(Default)]
pub(super) struct Numbering {
    unknowns: IndexSet<Unknown>,
    traces: IndexSet<Trace>,
    done: HashMap<State, State>,
}

impl<'a> States<'a> {
    pub(super) fn of(&mut self, process: &'a Process) -> State {
        let shape = match process {
            Process::Delta => Shape::Delta,
            Process::Mu => Shape::Mu,
            Process::Action(event) => Shape::Action(self.label(event.clone())),
            Process::Variable(name) => Shape::Variable(Unknown::Numbered(self.variables.insert_full(name).0 as u32)),
            Process::Binary(operator, left, right) => Shape::Binary(*operator, self.of(left), self.of(right)),
            Process::Guard(guard, body) => Shape::Guard(self.guards.insert_full(guard).0, self.of(body)),
            Process::Relabel(how, actions, body) => {
                Shape::Relabel(*how, self.action_sets.insert_full(actions).0, self.of(body))
            }
            Process::History(past, body) => {
                assert!(past.is_empty(), "a written history operator has no past");
                Shape::History(Memory::EMPTY, Trace::Empty, self.of(body))
            }
        };
        self.state(shape)
    }

    pub(super) fn state(&mut self, shape: Shape) -> State {
        let (index, is_new) = self.shapes.insert_full(shape);
        if is_new {
            self.summaries.push(self.summarise(shape));
        }
        State(index as u32)
    }

    fn summarise(&self, shape: Shape) -> Summary {
        match shape {
            Shape::Delta | Shape::Mu => Summary { is_open: false, leaves: 0 },
            Shape::Action(_) | Shape::Variable(_) => Summary {
                is_open: matches!(shape, Shape::Variable(_)),
                leaves: BuildHasherDefault::<DefaultHasher>::default().hash_one(shape),
            },
            Shape::Binary(_, left, right) => {
                let (left, right) = (self.summary(left), self.summary(right));
                Summary { is_open: left.is_open || right.is_open, leaves: left.leaves.wrapping_add(right.leaves) }
            }
            Shape::Guard(_, body) | Shape::Relabel(_, _, body) | Shape::History(_, _, body) => self.summary(body),
        }
    }

    fn summary(&self, state: State) -> Summary {
        self.summaries[state.0 as usize]
    }

    pub(super) fn shape(&self, state: State) -> Shape {
        self.shapes[state.0 as usize]
    }

    pub(super) fn is_open(&self, state: State) -> bool {
        self.summary(state).is_open
    }

    /// Whether the state stands for many terms, which differ in the past of a history operator.
    pub(super) fn forgets(&self, state: State) -> bool {
        match self.shape(state) {
            Shape::Binary(_, left, right) => self.forgets(left) || self.forgets(right),
            Shape::Guard(_, body) | Shape::Relabel(_, _, body) => self.forgets(body),
            Shape::History(_, _, body) => !self.is_open(body) || self.forgets(body),
            _ => false,
        }
    }

    pub(super) fn have_same_leaves(&self, left: State, right: State) -> bool {
        self.summary(left).leaves == self.summary(right).leaves
    }

    pub(super) fn label(&mut self, event: Event) -> Label {
        Label(self.events.insert_full(event).0 as u32)
    }

    pub(super) fn event(&self, label: Label) -> &Event {
        &self.events[label.0 as usize]
    }

    /// The operator on what remains of its operands, where `None` has terminated.
    pub(super) fn joined(&mut self, operator: Operator, left: Option<State>, right: Option<State>) -> Option<State> {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.state(Shape::Binary(operator, left, right))),
            _ => left.or(right),
        }
    }

    /// The history operator after a step. Only unknown processes need the identity of the trace.
    pub(super) fn remembering(&mut self, memory: Memory, trace: Trace, label: Label, body: State) -> State {
        let trace = match self.summary(body).is_open {
            true => Trace::Extended(self.extensions.insert_full((trace, label)).0 as u32),
            false => Trace::Empty,
        };
        self.state(Shape::History(memory, trace, body))
    }

    /// The state with its unknowns renamed. A term has only finitely many derivatives up to renaming.
    pub(super) fn renamed(&mut self, state: State, numbering: &mut Numbering) -> State {
        if !self.summary(state).is_open {
            return state;
        }
        if let Some(known) = numbering.done.get(&state) {
            return *known;
        }
        let shape = match self.shape(state) {
            Shape::Variable(unknown) => {
                Shape::Variable(Unknown::Numbered(numbering.unknowns.insert_full(unknown).0 as u32))
            }
            Shape::Binary(operator, left, right) => {
                Shape::Binary(operator, self.renamed(left, numbering), self.renamed(right, numbering))
            }
            Shape::Guard(guard, body) => Shape::Guard(guard, self.renamed(body, numbering)),
            Shape::Relabel(how, actions, body) => Shape::Relabel(how, actions, self.renamed(body, numbering)),
            Shape::History(memory, Trace::Empty, body) => {
                Shape::History(memory, Trace::Empty, self.renamed(body, numbering))
            }
            Shape::History(memory, trace, body) => {
                let trace = Trace::Numbered(numbering.traces.insert_full(trace).0 as u32);
                Shape::History(memory, trace, self.renamed(body, numbering))
            }
            closed => closed,
        };
        let renamed = self.state(shape);
        numbering.done.insert(state, renamed);
        renamed
    }
}
