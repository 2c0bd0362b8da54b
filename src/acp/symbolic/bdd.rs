//! Ordered binary decision diagrams, and the account of what a search has spent.

use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::{HashMap, IndexSet};

/// How many table entries one search may make. Each takes less than a hundred bytes.
const MAX_ENTRIES: usize = 8_000_000;
const ENTRIES_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 1024;

/// A Boolean function of bits. Equal functions are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bdd(u32);

/// Later bits stand nearer to the root, so that adding to a long chain of conditions is cheap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bit(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    /// It is chosen afresh before every step.
    Step,
    /// It is a fact about the data.
    Run,
}

/// Bits that are not listed are false.
pub(super) type Assignment = HashMap<Bit, bool>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub bit: Bit,
    pub low: Bdd,
    pub high: Bdd,
}

/// Once the time or the memory is spent, every operation returns at once with a value that means
/// nothing. So no conclusion may be drawn without [`Self::status`].
pub(crate) struct Diagrams {
    nodes: IndexSet<Node>,
    lifetimes: Vec<Lifetime>,
    choices: HashMap<[Bdd; 3], Bdd>,
    projections: HashMap<Bdd, Bdd>,
    budget: Budget,
    entries: usize,
    exhausted: Option<Reason>,
}

impl Bdd {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(super) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(super) fn as_constant(self) -> Option<bool> {
        (self.0 <= 1).then_some(self == Self::TRUE)
    }
}

impl Diagrams {
    pub(super) fn new(budget: &Budget) -> Self {
        Self {
            nodes: [Bdd::FALSE, Bdd::TRUE]
                .map(|leaf| Node { bit: Bit(0), low: leaf, high: leaf })
                .into_iter()
                .collect(),
            lifetimes: vec![Lifetime::Run],
            choices: HashMap::default(),
            projections: HashMap::default(),
            budget: budget.clone(),
            entries: 0,
            exhausted: None,
        }
    }

    pub(crate) fn status(&self) -> Result<(), Reason> {
        self.exhausted.clone().map_or(Ok(()), Err)
    }

    /// Counts one table entry, and says whether the search can afford it.
    pub(super) fn spend(&mut self) -> bool {
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            self.exhausted.get_or_insert(Reason::Memory);
        } else if self.entries.is_multiple_of(ENTRIES_BETWEEN_LOOKS_AT_THE_CLOCK) {
            self.check_clock();
        }
        self.exhausted.is_none()
    }

    pub(crate) fn check_clock(&mut self) {
        if let Err(limit) = self.budget.check() {
            self.exhausted.get_or_insert(limit.into());
        }
    }

    pub(super) fn fresh(&mut self, lifetime: Lifetime) -> Bit {
        self.lifetimes.push(lifetime);
        Bit(self.lifetimes.len() as u32 - 1)
    }

    pub(super) fn literal(&mut self, bit: Bit) -> Bdd {
        self.build(Node { bit, low: Bdd::FALSE, high: Bdd::TRUE })
    }

    pub(super) fn node(&self, function: Bdd) -> Node {
        self.nodes[function.0 as usize]
    }

    fn build(&mut self, node: Node) -> Bdd {
        if node.low == node.high { node.low } else { Bdd(self.nodes.insert_full(node).0 as u32) }
    }

    pub(super) fn choose(&mut self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd {
        match (condition, then, otherwise) {
            (Bdd::TRUE, ..) => return then,
            (Bdd::FALSE, ..) => return otherwise,
            (_, Bdd::TRUE, Bdd::FALSE) => return condition,
            _ if then == otherwise => return then,
            _ => {}
        }
        let operands = [condition, then, otherwise];
        if let Some(known) = self.choices.get(&operands) {
            return *known;
        }
        if !self.spend() {
            return Bdd::FALSE;
        }
        let nodes = operands.map(|operand| self.node(operand));
        let bit = nodes[0].bit.max(nodes[1].bit).max(nodes[2].bit);
        let [low, high] = [false, true].map(|value| {
            let [condition, then, otherwise] = [0, 1, 2].map(|index| match nodes[index] {
                node if node.bit != bit => operands[index],
                node if value => node.high,
                node => node.low,
            });
            self.choose(condition, then, otherwise)
        });
        let result = self.build(Node { bit, low, high });
        self.choices.insert(operands, result);
        result
    }

    pub(super) fn not(&mut self, function: Bdd) -> Bdd {
        self.choose(function, Bdd::FALSE, Bdd::TRUE)
    }

    pub(super) fn and(&mut self, left: Bdd, right: Bdd) -> Bdd {
        self.choose(left, right, Bdd::FALSE)
    }

    pub(crate) fn or(&mut self, left: Bdd, right: Bdd) -> Bdd {
        self.choose(left, Bdd::TRUE, right)
    }

    pub(super) fn without(&mut self, function: Bdd, excluded: Bdd) -> Bdd {
        self.choose(excluded, Bdd::FALSE, function)
    }

    pub(super) fn differ(&mut self, left: Bdd, right: Bdd) -> Bdd {
        let negated = self.not(right);
        self.choose(left, negated, right)
    }

    /// The facts about the data under which the function can be true at a step.
    pub(super) fn possible(&mut self, function: Bdd) -> Bdd {
        if function.as_constant().is_some() {
            return function;
        }
        if let Some(known) = self.projections.get(&function) {
            return *known;
        }
        let Node { bit, low, high } = self.node(function);
        let (low, high) = (self.possible(low), self.possible(high));
        let result = match self.lifetimes[bit.0 as usize] {
            Lifetime::Step => self.or(low, high),
            Lifetime::Run => self.build(Node { bit, low, high }),
        };
        self.projections.insert(function, result);
        result
    }

    /// Values of bits that make the function true whatever the others are. It must be satisfiable.
    pub(super) fn pick(&self, mut function: Bdd) -> Assignment {
        let mut assignment = Assignment::default();
        while function.as_constant().is_none() {
            let Node { bit, low, high } = self.node(function);
            assignment.insert(bit, low == Bdd::FALSE);
            function = if low == Bdd::FALSE { high } else { low };
        }
        assignment
    }

    pub(super) fn holds(&self, mut function: Bdd, assignment: &Assignment) -> bool {
        while function.as_constant().is_none() {
            let Node { bit, low, high } = self.node(function);
            function = if assignment.get(&bit) == Some(&true) { high } else { low };
        }
        function == Bdd::TRUE
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_search_that_ran_out_of_time_says_so() {
        let mut diagrams = Diagrams::new(&Budget::unlimited().child(Duration::ZERO));
        assert!(!(0..ENTRIES_BETWEEN_LOOKS_AT_THE_CLOCK).all(|_| diagrams.spend()));
        assert_eq!(diagrams.status(), Err(Reason::Time));
    }
}
