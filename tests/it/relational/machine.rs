//! Random data types whose state is a predicate, a partial function and a flag, with their text and their steps.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::{Itertools, iproduct};

pub const DATA: &str = "logic Relational spec Data = free types Node ::= n0 | n1; Val ::= v0 | v1 end\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    marked: [bool; 2],
    value: [Option<usize>; 2],
    open: bool,
}

const START: State = State { marked: [false; 2], value: [None; 2], open: false };

/// A node is the variable at this depth, of which the parameter is the first.
#[derive(Clone)]
pub enum Formula {
    Open,
    Marked(usize),
    Defined(usize),
    SameValue(usize, usize),
    SameNode(usize, usize),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    All(Box<Formula>),
}

impl Formula {
    pub fn random(rng: &mut Rng, scope: usize, depth: usize) -> Self {
        let part = |rng: &mut Rng| Self::random(rng, scope, depth - 1);
        match (depth, rng.u8(..6)) {
            (0, 0) => Self::Open,
            (0, _) if scope == 0 => Self::All(Self::Not(Self::random(rng, 1, 0).into()).into()),
            (0, 1 | 2) => Self::Marked(rng.usize(..scope)),
            (0, kind) if kind == 3 || scope == 1 => Self::Defined(rng.usize(..scope)),
            (0, 4) => Self::SameValue(0, scope - 1),
            (0, _) => Self::SameNode(0, scope - 1),
            (_, 0 | 1) => Self::Not(part(rng).into()),
            (_, 2) => Self::And([part(rng), part(rng)].into()),
            (_, 3 | 4) => Self::Or([part(rng), part(rng)].into()),
            _ => Self::All(Self::random(rng, scope + 1, depth - 1).into()),
        }
    }

    pub fn holds(&self, state: &State, nodes: &[usize]) -> bool {
        match self {
            Self::Open => state.open,
            Self::Marked(x) => state.marked[nodes[*x]],
            Self::Defined(x) => state.value[nodes[*x]].is_some(),
            Self::SameValue(x, y) => state.value[nodes[*x]] == state.value[nodes[*y]],
            Self::SameNode(x, y) => nodes[*x] == nodes[*y],
            Self::Not(inner) => !inner.holds(state, nodes),
            Self::And(parts) => parts.iter().all(|part| part.holds(state, nodes)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(state, nodes)),
            Self::All(body) => (0..2).all(|node| body.holds(state, &[nodes, &[node]].concat())),
        }
    }

    pub fn text(&self, scope: usize) -> String {
        let joined = |parts: &[Self; 2], sign: &str| format!("({})", parts.iter().map(|it| it.text(scope)).join(sign));
        match self {
            Self::Open => "open".into(),
            Self::Marked(x) => format!("marked(x{x})"),
            Self::Defined(x) => format!("def value(x{x})"),
            Self::SameValue(x, y) => format!("value(x{x}) = value(x{y})"),
            Self::SameNode(x, y) => format!("x{x} = x{y}"),
            Self::Not(inner) => format!("not {}", inner.text(scope)),
            Self::And(parts) => joined(parts, " /\\ "),
            Self::Or(parts) => joined(parts, " \\/ "),
            Self::All(body) => format!("(forall x{scope} : Node . {})", body.text(scope + 1)),
        }
    }
}

#[derive(Clone)]
enum Effect {
    Mark(Formula),
    /// The parameter gets this value.
    Set(usize),
    Open(Formula),
}

#[derive(Clone)]
pub struct Operation {
    guard: Formula,
    effect: Effect,
}

impl Operation {
    pub fn random(rng: &mut Rng) -> Self {
        let effect = match rng.u8(..4) {
            0 => Effect::Mark(Formula::Or([Formula::Marked(1), Formula::SameNode(0, 1)].into())),
            1 => Effect::Mark(Formula::random(rng, 2, 1)),
            2 => Effect::Set(rng.usize(..2)),
            _ => Effect::Open(Formula::Not(Formula::random(rng, 1, 0).into())),
        };
        Self { guard: Formula::Not(Formula::random(rng, 1, 1).into()), effect }
    }

    pub fn narrow(&mut self, rng: &mut Rng) {
        self.guard = Formula::And([self.guard.clone(), Formula::random(rng, 1, 1)].into());
    }

    fn after(&self, state: &State, node: usize) -> Option<State> {
        let mut next = *state;
        match &self.effect {
            Effect::Mark(formula) => next.marked = [0, 1].map(|other| formula.holds(state, &[node, other])),
            Effect::Set(value) => next.value[node] = Some(*value),
            Effect::Open(formula) => next.open = formula.holds(state, &[node]),
        }
        self.guard.holds(state, &[node]).then_some(next)
    }

    fn text(&self) -> String {
        let effect = match &self.effect {
            Effect::Mark(formula) => format!("forall x1 : Node . marked'(x1) <=> {}", formula.text(2)),
            Effect::Set(value) => format!("forall x1 : Node . value'(x1) = (v{value} when x1 = x0 else value(x1))"),
            Effect::Open(formula) => format!("open' <=> {}", formula.text(1)),
        };
        format!("(x0 : Node) . {} . {effect} . unchanged", self.guard.text(1))
    }
}

pub type States = BTreeSet<State>;

#[derive(Clone)]
pub struct Machine {
    pub visible: Vec<Operation>,
    pub internal: Vec<Operation>,
}

fn image<'a>(states: &States, operations: impl IntoIterator<Item = &'a Operation>, nodes: &[usize]) -> States {
    iproduct!(operations, states, nodes).filter_map(|(operation, state, node)| operation.after(state, *node)).collect()
}

impl Machine {
    /// It has runs of at least two steps.
    pub fn random(rng: &mut Rng) -> Self {
        let mut operations = |count| (0..count).map(|_| Operation::random(rng)).collect();
        let machine = Self { visible: operations(2), internal: operations(1) };
        if machine.layers().len() > 2 { machine } else { Self::random(rng) }
    }

    pub fn successors(&self, states: &States) -> States {
        image(states, self.visible.iter().chain(&self.internal), &[0, 1])
    }

    /// The reachable states, by the length of the shortest run to them.
    pub fn layers(&self) -> Vec<States> {
        let mut seen = States::from([START]);
        let next = |last: &States| {
            let new: States = self.successors(last).into_iter().filter(|state| seen.insert(*state)).collect();
            Some(new).filter(|new| !new.is_empty())
        };
        std::iter::successors(Some([START].into()), next).collect()
    }

    fn closed(&self, states: States) -> States {
        let more = &states | &image(&states, &self.internal, &[0, 1]);
        if more == states { states } else { self.closed(more) }
    }

    pub fn has_the_traces_of(&self, other: &Self) -> bool {
        let (mut pending, mut seen) = (vec![[self, other].map(|side| side.closed([START].into()))], BTreeSet::new());
        while let Some([own, others]) = pending.pop() {
            if seen.insert([own.clone(), others.clone()]) {
                pending.extend(iproduct!(0..self.visible.len(), 0..2).map(|(operation, node)| {
                    [(self, &own), (other, &others)]
                        .map(|(side, states)| side.closed(image(states, [&side.visible[operation]], &[node])))
                }));
            }
        }
        seen.iter().all(|[own, others]| others.is_empty() || !own.is_empty())
    }

    pub fn text(&self, name: &str) -> String {
        let visible = self.visible.iter().enumerate().map(|(at, it)| format!("operation Op{at}{}\n", it.text()));
        let internal = self.internal.iter().enumerate().map(|(at, it)| format!("internal Tau{at}{}\n", it.text()));
        format!(
            "adt {name} = data Data state marked : pred Node; value : Node ->? Val; open : pred ()
             init . not open . forall x : Node . not marked(x) /\\ not def value(x)\n{}end\n",
            visible.chain(internal).join("")
        )
    }
}

impl State {
    pub fn text(&self) -> String {
        let sign = |holds: bool| if holds { "" } else { "not " };
        let node = |node: usize| {
            let value =
                self.value[node].map_or(format!("not def value(n{node})"), |v| format!("value(n{node}) = v{v}"));
            format!("{}marked(n{node}) /\\ {value}", sign(self.marked[node]))
        };
        format!("({}open /\\ {} /\\ {})", sign(self.open), node(0), node(1))
    }
}
