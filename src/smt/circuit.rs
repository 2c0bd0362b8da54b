//! Circuits over truth values and integers: formulas without quantifiers, with every part shared.

use std::fmt::Write;

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;

use super::{Failure, Session, Sexp, print};
use crate::collections::{HashMap, IndexSet};
use crate::logic::{Builtin, Computed, Value};

/// Larger numbers are left to the solver, whose memory is capped.
const MAX_BITS: u64 = 4_096;

/// The output of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Wire(usize);

/// The value on each wire that was asked for.
pub(crate) type Signals = HashMap<Wire, Value>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Bool,
    Int,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Gate {
    Truth(bool),
    Number(BigInt),
    /// Its position tells it from the other inputs.
    Input(usize),
    Not(Wire),
    And(Wire, Wire),
    Equal(Wire, Wire),
    Choose(Wire, Wire, Wire),
    Arithmetic(Builtin, Vec<Wire>),
}

/// Each gate comes after those that feed it. Gates on constants are folded as they are added.
pub(crate) struct Circuit(IndexSet<(Gate, Kind)>);

impl Wire {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn truth(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

impl Circuit {
    pub(crate) fn new() -> Self {
        Self([false, true].map(|value| (Gate::Truth(value), Kind::Bool)).into_iter().collect())
    }

    fn add(&mut self, gate: Gate, kind: Kind) -> Wire {
        Wire(self.0.insert_full((gate, kind)).0)
    }

    fn gate(&self, wire: Wire) -> &Gate {
        &self.0[wire.0].0
    }

    pub(crate) fn any_truth(&mut self) -> Wire {
        self.add(Gate::Input(self.0.len()), Kind::Bool)
    }

    pub(crate) fn any_number(&mut self) -> Wire {
        self.add(Gate::Input(self.0.len()), Kind::Int)
    }

    pub(crate) fn number(&mut self, number: BigInt) -> Wire {
        self.add(Gate::Number(number), Kind::Int)
    }

    pub(crate) fn as_number(&self, wire: Wire) -> Option<&BigInt> {
        if let Gate::Number(number) = self.gate(wire) { Some(number) } else { None }
    }

    pub(crate) fn not(&mut self, wire: Wire) -> Wire {
        match self.gate(wire) {
            Gate::Truth(value) => Wire::truth(!value),
            Gate::Not(inner) => *inner,
            _ => self.add(Gate::Not(wire), Kind::Bool),
        }
    }

    pub(crate) fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            (Wire::FALSE, _) => Wire::FALSE,
            (first, second) if first == Wire::TRUE || first == second => second,
            (first, second) if *self.gate(second) == Gate::Not(first) => Wire::FALSE,
            (first, second) => self.add(Gate::And(first, second), Kind::Bool),
        }
    }

    pub(crate) fn or(&mut self, a: Wire, b: Wire) -> Wire {
        let (not_a, not_b) = (self.not(a), self.not(b));
        let neither = self.and(not_a, not_b);
        self.not(neither)
    }

    pub(crate) fn choose(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        match (condition, then, otherwise) {
            _ if condition == Wire::TRUE || then == otherwise => then,
            (Wire::FALSE, ..) => otherwise,
            (_, _, Wire::FALSE) => self.and(condition, then),
            (_, Wire::TRUE, _) => self.or(condition, otherwise),
            (_, Wire::FALSE, _) | (_, _, Wire::TRUE) => {
                let opposite = self.not(condition);
                self.choose(opposite, otherwise, then)
            }
            _ => self.add(Gate::Choose(condition, then, otherwise), self.0[then.0].1),
        }
    }

    pub(crate) fn equal(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            _ if a == b => Wire::TRUE,
            (Wire::TRUE, other) => other,
            (Wire::FALSE, other) => self.not(other),
            _ if self.as_number(a).and(self.as_number(b)).is_some() => Wire::FALSE,
            (first, second) => self.add(Gate::Equal(first, second), Kind::Bool),
        }
    }

    /// Where the operation is undefined, the wire has any value.
    pub(crate) fn arithmetic(&mut self, builtin: Builtin, args: &[Wire]) -> Wire {
        let numbers: Option<Vec<&BigInt>> =
            args.iter().map(|arg| self.as_number(*arg).filter(|number| number.bits() <= MAX_BITS)).collect();
        match (numbers.and_then(|numbers| builtin.compute(&numbers)), builtin) {
            (Some(Computed::Number(number)), _) => self.number(number),
            (Some(Computed::Truth(value)), _) => Wire::truth(value),
            (None, Builtin::Min | Builtin::Max) => {
                let order = if builtin == Builtin::Min { Builtin::AtMost } else { Builtin::AtLeast };
                let is_first = self.arithmetic(order, args);
                self.choose(is_first, args[0], args[1])
            }
            (None, _) => {
                let kind = if builtin.is_comparison() { Kind::Bool } else { Kind::Int };
                self.add(Gate::Arithmetic(builtin, args.to_vec()), kind)
            }
        }
    }

    /// Asserts the wanted wire, with the gates that it and the observed ones need. The caller adds `(check-sat)`.
    pub(crate) fn script(&self, wanted: Wire, observed: &[Wire]) -> String {
        let mut is_needed = vec![false; self.0.len()];
        let mut pending = [observed, &[wanted]].concat();
        while let Some(wire) = pending.pop() {
            if !std::mem::replace(&mut is_needed[wire.0], true) {
                pending.extend(self.gate(wire).parts().1);
            }
        }
        let mut text = String::new();
        for (position, (gate, kind)) in self.0.iter().enumerate().filter(|(position, _)| is_needed[*position]) {
            let (wire, sort) = (Wire(position), if *kind == Kind::Bool { "Bool" } else { "Int" });
            let _ = match gate.parts() {
                _ if matches!(gate, Gate::Input(_)) => writeln!(text, "(declare-const {wire} {sort})"),
                (head, feeds) if feeds.is_empty() => writeln!(text, "(define-fun {wire} () {sort} {head})"),
                (head, feeds) => writeln!(text, "(define-fun {wire} () {sort} ({head} {}))", feeds.iter().join(" ")),
            };
        }
        text + &format!("(assert {wanted})\n")
    }
}

impl Gate {
    /// Its operator in SMT-LIB, and the wires that feed it.
    fn parts(&self) -> (String, Vec<Wire>) {
        match self {
            Self::Truth(value) => (value.to_string(), Vec::new()),
            Self::Number(number) if number.is_negative() => (format!("(- {})", number.magnitude()), Vec::new()),
            Self::Number(number) => (number.to_string(), Vec::new()),
            Self::Input(_) => Default::default(),
            Self::Not(a) => ("not".into(), vec![*a]),
            Self::And(a, b) => ("and".into(), vec![*a, *b]),
            Self::Equal(a, b) => ("=".into(), vec![*a, *b]),
            Self::Choose(a, b, c) => ("ite".into(), vec![*a, *b, *c]),
            Self::Arithmetic(builtin, args) => (print::arithmetic(*builtin).into(), args.clone()),
        }
    }
}

impl std::fmt::Display for Wire {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "w{}", self.0)
    }
}

/// After `sat`, the values of wires that the script observed, of which there must be one.
pub(crate) fn read_signals(session: &mut Session, observed: &[Wire]) -> Result<Signals, Failure> {
    let reply = session.ask(&format!("(get-value ({}))", observed.iter().join(" ")))?;
    let pairs = reply.list().filter(|pairs| pairs.len() == observed.len());
    let signal = |(wire, pair): (&Wire, &Sexp)| Some((*wire, literal(pair.list()?.get(1)?)?));
    let signals = pairs.and_then(|pairs| observed.iter().zip(pairs).map(signal).collect());
    signals.ok_or_else(|| Failure::Unexpected(reply.to_string()))
}

fn literal(sexp: &Sexp) -> Option<Value> {
    match (sexp.atom(), sexp.application()) {
        (Some(atom), _) => atom.parse().map(Value::Truth).or_else(|_| atom.parse().map(Value::Number)).ok(),
        (_, Some(("-", [magnitude]))) => Some(Value::Number(-magnitude.atom()?.parse::<BigInt>().ok()?)),
        _ => None,
    }
}
