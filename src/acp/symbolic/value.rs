//! Truth values that depend on bits.

use super::bdd::{Assignment, Bdd, Bit, Diagrams, Lifetime};
use crate::acp::truth::{Connective, Truth};

/// Where a condition is T, F and M. It is D everywhere else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Value {
    pub is_true: Bdd,
    pub is_false: Bdd,
    pub is_meaningless: Bdd,
}

impl Value {
    pub(super) fn constant(truth: Truth) -> Self {
        Self::from([Truth::True, Truth::False, Truth::Meaningless].map(|each| Bdd::constant(each == truth)))
    }

    pub(crate) fn as_constant(self) -> Option<Truth> {
        Truth::ALL.into_iter().find(|truth| Self::constant(*truth) == self)
    }

    pub(super) fn negated(self) -> Self {
        Self { is_true: self.is_false, is_false: self.is_true, ..self }
    }

    fn from([is_true, is_false, is_meaningless]: [Bdd; 3]) -> Self {
        Self { is_true, is_false, is_meaningless }
    }

    fn regions(self) -> [Bdd; 3] {
        [self.is_true, self.is_false, self.is_meaningless]
    }
}

impl Diagrams {
    /// Where the value is this one.
    pub(super) fn region(&mut self, value: Value, truth: Truth) -> Bdd {
        match truth {
            Truth::True => value.is_true,
            Truth::False => value.is_false,
            Truth::Meaningless => value.is_meaningless,
            Truth::Divergent => value.regions().into_iter().fold(Bdd::TRUE, |rest, other| self.without(rest, other)),
        }
    }

    pub(super) fn select(&mut self, condition: Bdd, then: Value, otherwise: Value) -> Value {
        Value::from([0, 1, 2].map(|index| self.choose(condition, then.regions()[index], otherwise.regions()[index])))
    }

    pub(super) fn classical(&mut self, holds: Bdd) -> Value {
        Value::from([holds, self.not(holds), Bdd::FALSE])
    }

    pub(super) fn connect(&mut self, connective: Connective, left: Value, right: Value) -> Value {
        match connective {
            Connective::Or => self.connect(Connective::And, left.negated(), right.negated()).negated(),
            Connective::OrElse => self.connect(Connective::AndThen, left.negated(), right.negated()).negated(),
            Connective::AndThen => self.select(left.is_true, right, left),
            Connective::And => {
                let is_meaningless = self.or(left.is_meaningless, right.is_meaningless);
                let one_is_false = self.or(left.is_false, right.is_false);
                let is_false = self.without(one_is_false, is_meaningless);
                Value { is_true: self.and(left.is_true, right.is_true), is_false, is_meaningless }
            }
        }
    }

    pub(super) fn disagreement(&mut self, left: Value, right: Value) -> Bdd {
        left.regions().into_iter().zip(right.regions()).fold(Bdd::FALSE, |so_far, (left, right)| {
            let here = self.differ(left, right);
            self.or(so_far, here)
        })
    }
}

/// A free choice among several cases, made afresh at every step. Every pattern of its bits means a case.
#[derive(Clone)]
pub(super) struct Selector {
    /// The least significant first.
    bits: Vec<Bit>,
    cases: usize,
}

impl Selector {
    pub(super) fn new(cases: usize, diagrams: &mut Diagrams) -> Self {
        Self { bits: (0..cases.next_power_of_two().ilog2()).map(|_| diagrams.fresh(Lifetime::Step)).collect(), cases }
    }

    /// The value that is `of_case(i)` in case `i`.
    pub(super) fn value(&self, of_case: impl Fn(usize) -> Truth, diagrams: &mut Diagrams) -> Value {
        let patterns = 0..1_usize << self.bits.len();
        let mut layer: Vec<Value> = patterns.map(|pattern| Value::constant(of_case(pattern % self.cases))).collect();
        for bit in &self.bits {
            let is_set = diagrams.literal(*bit);
            layer = layer.chunks(2).map(|pair| diagrams.select(is_set, pair[1], pair[0])).collect();
        }
        layer[0]
    }

    /// The case that is chosen, or `None` if the assignment leaves the choice open.
    pub(super) fn case(&self, assignment: &Assignment) -> Option<usize> {
        let pattern = self.bits.iter().rfold(0, |high, bit| 2 * high + usize::from(assignment.get(bit) == Some(&true)));
        self.bits.iter().any(|bit| assignment.contains_key(bit)).then_some(pattern % self.cases)
    }
}
