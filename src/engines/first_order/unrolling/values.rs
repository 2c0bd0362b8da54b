//! Symbolic values: trees whose every node is a choice of constructors, made by wires of a circuit.

use std::rc::Rc;

use itertools::Itertools;

use crate::collections::{HashMap, IndexSet};
use crate::engines::first_order::code::Tag;
use crate::logic::{Carriers, Sort, Symbol, Value};
use crate::smt::circuit::{Circuit, Signals, Wire};

/// The size of values that lie two collections deep, such as the numerals in a list of lists.
const INNERMOST_SIZE: usize = 6;

/// A position in [`Values::nodes`]. Equal choices have the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbolic(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Alternative {
    /// True of exactly one alternative of a value.
    pub guard: Wire,
    pub head: Head,
    pub args: Vec<Symbolic>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Head {
    Undefined,
    Truth(Wire),
    Number(Wire),
    Built(Tag),
}

pub(super) struct Values {
    pub circuit: Circuit,
    constructors: IndexSet<Symbol>,
    /// The alternatives of each value, in the order of their heads.
    nodes: IndexSet<Rc<[Alternative]>>,
    choices: HashMap<(Wire, Symbolic, Symbolic), Symbolic>,
    equations: HashMap<(Symbolic, Symbolic), Wire>,
    /// Once none is left, results mean nothing.
    steps_left: u64,
}

impl Symbolic {
    /// No value at all, for a computation that was given up. A choice between it and another is the other.
    pub(super) const MISSING: Self = Self(0);
}

impl Head {
    /// Whether the two differ at most in their wires.
    fn is_like(self, other: Self) -> bool {
        matches!((self, other), (Self::Truth(_), Self::Truth(_)) | (Self::Number(_), Self::Number(_))) || self == other
    }
}

impl Values {
    pub(super) fn new(constructors: IndexSet<Symbol>, steps: u64) -> Self {
        let (choices, equations) = Default::default();
        Self {
            circuit: Circuit::new(),
            constructors,
            nodes: [Rc::from([])].into_iter().collect(),
            choices,
            equations,
            steps_left: steps,
        }
    }

    /// Takes a step, and says how many are left.
    pub(super) fn step(&mut self) -> u64 {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left
    }

    pub(super) fn give_up(&mut self) {
        self.steps_left = 0;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    pub(super) fn alternatives(&self, value: Symbolic) -> Rc<[Alternative]> {
        self.nodes[value.0].clone()
    }

    fn one_of(&mut self, mut alternatives: Vec<Alternative>) -> Symbolic {
        alternatives.retain(|alternative| alternative.guard != Wire::FALSE);
        alternatives.sort_by_key(|alternative| alternative.head);
        if let [only] = alternatives.as_mut_slice() {
            only.guard = Wire::TRUE;
        }
        Symbolic(self.nodes.insert_full(alternatives.into()).0)
    }

    pub(super) fn plain(&mut self, head: Head, args: Vec<Symbolic>) -> Symbolic {
        self.one_of(vec![Alternative { guard: Wire::TRUE, head, args }])
    }

    pub(super) fn constant(&mut self, value: &Value) -> Symbolic {
        let (head, args) = match value {
            Value::Undefined => (Head::Undefined, Vec::new()),
            Value::Truth(truth) => (Head::Truth(Wire::truth(*truth)), Vec::new()),
            Value::Number(number) => (Head::Number(self.circuit.number(number.clone())), Vec::new()),
            Value::Table(_) | Value::Tuples(_) => unreachable!("structures with collections are not unrolled"),
            Value::Built(built) => {
                (self.head(&built.constructor), built.args.iter().map(|arg| self.constant(arg)).collect())
            }
        };
        self.plain(head, args)
    }

    fn head(&mut self, constructor: &Symbol) -> Head {
        Head::Built(self.constructors.insert_full(constructor.clone()).0)
    }

    /// The wire of a truth value or a defined number.
    pub(super) fn wire(&self, value: Symbolic) -> Option<Wire> {
        let head = self.nodes[value.0].first()?.head;
        if let Head::Truth(wire) | Head::Number(wire) = head { Some(wire) } else { None }
    }

    /// Whether the value is defined, and what it is where it is.
    pub(super) fn defined(&mut self, value: Symbolic) -> (Wire, Symbolic) {
        match &*self.alternatives(value) {
            [first, rest @ ..] if first.head == Head::Undefined => {
                (self.circuit.not(first.guard), self.one_of(rest.to_vec()))
            }
            _ => (Wire::TRUE, value),
        }
    }

    pub(super) fn choose(&mut self, condition: Wire, then: Symbolic, otherwise: Symbolic) -> Symbolic {
        if condition == Wire::TRUE || then == otherwise || otherwise == Symbolic::MISSING {
            return then;
        }
        if condition == Wire::FALSE || then == Symbolic::MISSING || self.step() == 0 {
            return otherwise;
        }
        if let Some(known) = self.choices.get(&(condition, then, otherwise)) {
            return *known;
        }
        let (ours, theirs) = (self.alternatives(then), self.alternatives(otherwise));
        let order = |a: &&Alternative, b: &&Alternative| {
            if a.head.is_like(b.head) { std::cmp::Ordering::Equal } else { a.head.cmp(&b.head) }
        };
        let pairs = ours.iter().merge_join_by(theirs.iter(), order).map(|pair| pair.left_and_right());
        let merged = pairs.map(|(a, b)| self.merged(condition, a, b)).collect();
        let choice = self.one_of(merged);
        self.choices.insert((condition, then, otherwise), choice);
        choice
    }

    fn merged(&mut self, condition: Wire, then: Option<&Alternative>, otherwise: Option<&Alternative>) -> Alternative {
        let [ours, theirs] = [then, otherwise].map(|side| side.map_or(Wire::FALSE, |side| side.guard));
        let guard = self.circuit.choose(condition, ours, theirs);
        let (a, b) = then.or(otherwise).zip(otherwise.or(then)).expect("one side has the head");
        let head = match (a.head, b.head) {
            (Head::Truth(a), Head::Truth(b)) => Head::Truth(self.circuit.choose(condition, a, b)),
            (Head::Number(a), Head::Number(b)) => Head::Number(self.circuit.choose(condition, a, b)),
            (head, _) => head,
        };
        Alternative {
            guard,
            head,
            args: a.args.iter().zip(&b.args).map(|(a, b)| self.choose(condition, *a, *b)).collect(),
        }
    }

    pub(super) fn equal(&mut self, a: Symbolic, b: Symbolic) -> Wire {
        if a == b || self.step() == 0 {
            return Wire::TRUE;
        }
        if let Some(known) = self.equations.get(&(a, b)) {
            return *known;
        }
        let (ours, theirs, mut equal) = (self.alternatives(a), self.alternatives(b), Wire::FALSE);
        for (x, y) in ours.iter().cartesian_product(theirs.iter()).filter(|(x, y)| x.head.is_like(y.head)) {
            let mut agree = self.circuit.and(x.guard, y.guard);
            if let (Head::Truth(x), Head::Truth(y)) | (Head::Number(x), Head::Number(y)) = (x.head, y.head) {
                let same = self.circuit.equal(x, y);
                agree = self.circuit.and(agree, same);
            }
            for (x, y) in x.args.iter().zip(&y.args) {
                let same = self.equal(*x, *y);
                agree = self.circuit.and(agree, same);
            }
            equal = self.circuit.or(equal, agree);
        }
        self.equations.insert((a, b), equal);
        equal
    }

    /// Any value of the sort up to the size. The elements of a collection may be as large as it is.
    pub(super) fn any(&mut self, sort: &Sort, size: usize, carriers: &Carriers) -> Symbolic {
        self.any_within(sort, [size, size], carriers)
    }

    fn any_within(&mut self, sort: &Sort, [size, inner]: [usize; 2], carriers: &Carriers) -> Symbolic {
        if sort.is_builtin() {
            let circuit = &mut self.circuit;
            let head =
                if sort.is_bool() { Head::Truth(circuit.any_truth()) } else { Head::Number(circuit.any_number()) };
            return self.plain(head, Vec::new());
        }
        let Some(block) = carriers.datatypes.block_of(sort) else {
            let elements = carriers.samples(sort).iter().map(|element| self.constant(element)).collect();
            return self.any_among(elements);
        };
        let width = |constructor: &Symbol| constructor.args().iter().filter(|arg| block.has_sort(arg)).count();
        let widest = carriers.datatypes.constructors(sort).map(width).max().unwrap_or(0);
        let fitting = carriers.datatypes.constructors(sort).filter(|c| size > 0 || width(c) == 0).collect_vec();
        if fitting.is_empty() || self.step() == 0 {
            return self.constant(&carriers.least(sort));
        }
        let sizes = |arg: &Sort| match (block.has_sort(arg), widest) {
            (true, _) => [(size - 1) / widest, inner],
            (false, 0) => [size, inner],
            (false, _) => [inner, inner.min(INNERMOST_SIZE)],
        };
        // Only one constructor is chosen, so they can share their arguments.
        let mut shared = HashMap::default();
        let mut built = |constructor: &Symbol| {
            let mut argument = |(at, arg): (usize, &Sort)| {
                let place = (arg.clone(), constructor.args()[..at].iter().filter(|other| *other == arg).count());
                *shared.entry(place).or_insert_with(|| self.any_within(arg, sizes(arg), carriers))
            };
            let args = constructor.args().iter().enumerate().map(&mut argument).collect();
            let head = self.head(constructor);
            self.plain(head, args)
        };
        let options = fitting.into_iter().map(&mut built).collect();
        self.any_among(options)
    }

    fn any_among(&mut self, options: Vec<Symbolic>) -> Symbolic {
        options.into_iter().rev().fold(Symbolic::MISSING, |rest, option| {
            let is_chosen = self.circuit.any_truth();
            self.choose(is_chosen, option, rest)
        })
    }

    /// The wires that decide these values.
    pub(super) fn wires(&self, values: &[Symbolic]) -> Vec<Wire> {
        let (mut reached, mut wires, mut next): (IndexSet<Symbolic>, _, _) =
            (values.iter().copied().collect(), Vec::new(), 0);
        while let Some(value) = reached.get_index(next).copied() {
            wires.extend(self.wire(value));
            for alternative in self.nodes[value.0].iter() {
                wires.push(alternative.guard);
                reached.extend(&alternative.args);
            }
            next += 1;
        }
        wires
    }

    /// What the value is when its wires carry these signals.
    pub(super) fn under(&self, value: Symbolic, signals: &Signals) -> Option<Value> {
        let chosen = self.nodes[value.0].iter().find(|each| signals.get(&each.guard) == Some(&Value::Truth(true)))?;
        match chosen.head {
            Head::Undefined => Some(Value::Undefined),
            Head::Truth(wire) | Head::Number(wire) => signals.get(&wire).cloned(),
            Head::Built(tag) => {
                let args = chosen.args.iter().map(|arg| self.under(*arg, signals)).collect::<Option<_>>()?;
                Some(Value::built(&self.constructors[tag], args))
            }
        }
    }

    /// Each list of values that these can be, with its condition, unless that takes more than `room` nodes.
    /// Those with an undecided number in them are left out.
    pub(super) fn instances(&mut self, values: &[Symbolic], room: &mut usize) -> Option<Vec<(Wire, Vec<Value>)>> {
        let mut lists = vec![(Wire::TRUE, Vec::new())];
        for value in values {
            let own = self.instances_of(*value, room)?;
            *room = room.checked_sub(lists.len() * own.len())?;
            let longer = |((earlier, list), (guard, value)): (&(Wire, Vec<Value>), &(Wire, Value))| {
                (self.circuit.and(*earlier, *guard), [list.as_slice(), std::slice::from_ref(value)].concat())
            };
            lists = lists.iter().cartesian_product(&own).map(longer).collect();
        }
        Some(lists)
    }

    fn instances_of(&mut self, value: Symbolic, room: &mut usize) -> Option<Vec<(Wire, Value)>> {
        *room = room.checked_sub(1)?;
        let mut instances = Vec::new();
        for alternative in self.alternatives(value).iter() {
            let own = match alternative.head {
                Head::Undefined => vec![(Wire::TRUE, Value::Undefined)],
                Head::Truth(wire) => vec![(wire, Value::Truth(true)), (self.circuit.not(wire), Value::Truth(false))],
                Head::Number(wire) => {
                    self.circuit.as_number(wire).map(|n| (Wire::TRUE, Value::Number(n.clone()))).into_iter().collect()
                }
                Head::Built(tag) => {
                    let lists = self.instances(&alternative.args, room)?.into_iter();
                    lists.map(|(guard, args)| (guard, Value::built(&self.constructors[tag], args))).collect()
                }
            };
            instances.extend(own.into_iter().map(|(guard, value)| (self.circuit.and(alternative.guard, guard), value)));
        }
        Some(instances)
    }
}
