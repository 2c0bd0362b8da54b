//! What an inference still believes of one unknown.

use itertools::Itertools;

use super::Unknown;
use super::affine::Hull;
use super::instances::{opened, strongest};
use crate::logic::{Definition, Term};

/// What some states that an unknown must hold of have shown.
pub(super) struct Seed {
    /// The facts that none of them breaks.
    pub facts: Vec<Term>,
    pub hull: Hull,
}

/// What is still believed of an unknown.
pub(super) struct Guess<'a> {
    unknown: &'a Unknown,
    is_inhabited: bool,
    facts: Vec<Term>,
    /// The facts that follow from one of those, and so can wait until that is given up.
    weaker: Vec<Term>,
    hull: Hull,
}

impl<'a> Guess<'a> {
    pub(super) fn new(unknown: &'a Unknown, seed: Option<Seed>) -> Self {
        let is_inhabited = seed.is_some();
        let all = || Seed { facts: unknown.facts.clone(), hull: Hull::empty(unknown.quantities.len()) };
        let Seed { facts, hull } = seed.unwrap_or_else(all);
        let (facts, weaker) = strongest(facts);
        Self { unknown, is_inhabited, facts, weaker, hull }
    }

    fn call_up_weaker(&mut self) {
        (self.facts, self.weaker) = strongest(self.facts.drain(..).chain(self.weaker.drain(..)).collect());
    }

    /// The facts, and then the linear equations.
    fn beliefs(&self) -> Vec<Term> {
        [self.facts.clone(), self.hull.equations(&self.unknown.quantities)].concat()
    }

    pub(super) fn definition(&self) -> Definition {
        let body = if self.is_inhabited { Term::and(self.beliefs()) } else { Term::truth(false) };
        Definition { symbol: self.unknown.symbol.clone(), parameters: self.unknown.parameters.clone(), body }
    }

    /// The beliefs and then the quantities, at these arguments.
    pub(super) fn probes(&self, args: &[Term]) -> Vec<Term> {
        let substitution = self.unknown.parameters.iter().cloned().zip(args.iter().cloned()).collect();
        self.beliefs()
            .iter()
            .chain(&self.unknown.quantities)
            .map(|term| opened(term).substitute(&substitution))
            .collect()
    }

    pub(super) fn belief_count(&self) -> usize {
        self.facts.len() + self.hull.len()
    }

    /// Takes in a state, given by the values of the probes. Says whether anything was given up.
    pub(super) fn include(&mut self, values: &[Term]) -> bool {
        let before = self.belief_count();
        let mut truths = values.iter();
        self.facts.retain(|_| truths.next().and_then(Term::as_truth) != Some(false));
        self.hull.include(&values[before..].iter().map(Term::as_number).collect_vec());
        self.is_inhabited = true;
        let has_lost = self.belief_count() < before;
        self.call_up_weaker();
        has_lost
    }

    /// Keeps the beliefs that are marked. Says whether anything was given up.
    pub(super) fn retain(&mut self, marks: &[bool]) -> bool {
        let mut kept = marks.iter().copied();
        self.facts.retain(|_| kept.next() == Some(true));
        self.hull.retain(|| kept.next() == Some(true));
        self.is_inhabited = true;
        self.call_up_weaker();
        marks.contains(&false)
    }
}
