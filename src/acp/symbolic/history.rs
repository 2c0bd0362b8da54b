//! Histories, as far as the conditions of one claim can tell them apart.
//!
//! All that matters of a history is the value of each `initial`, `last` and `previous` in it. These
//! values determine the next ones, so finitely many memories stand for all histories.

use std::rc::Rc;

use super::bdd::{Assignment, Bdd};
use super::conditions::Conditions;
use super::relation::Recollection;
use super::value::{Selector, Value};
use crate::acp::term::{Condition, Moment};
use crate::acp::truth::Truth;
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memory(usize);

impl Memory {
    /// That of the empty history.
    pub(super) const EMPTY: Self = Self(0);
}

/// The memories that can follow, each with the valuations that lead to it.
type Successors = Rc<[(Bdd, Memory)]>;

/// Every memory that some history leads to.
pub(super) struct Reachable {
    /// With the position before it on a shortest way there, and the step from that.
    arrivals: IndexMap<Memory, Option<(usize, Moment)>>,
    selector: Selector,
}

pub(super) struct Histories<'a> {
    recalled: IndexSet<&'a Condition>,
    /// Each has one value for each recalled condition.
    memories: IndexSet<Vec<Truth>>,
    successors: HashMap<(Memory, Name), Successors>,
    reachable: Option<Rc<Reachable>>,
    free_values: HashMap<usize, Value>,
}

impl Reachable {
    pub(super) fn memories(&self) -> impl Iterator<Item = Memory> {
        self.arrivals.keys().copied()
    }

    /// A history that leads to the memory at this position.
    pub(super) fn history(&self, position: usize) -> Vec<Moment> {
        let backwards =
            std::iter::successors(self.arrivals[position].as_ref(), |(before, _)| self.arrivals[*before].as_ref());
        let mut past: Vec<Moment> = backwards.map(|(_, moment)| moment.clone()).collect();
        past.reverse();
        past
    }
}

impl<'a> Histories<'a> {
    pub(super) fn new(conditions: Vec<&'a Condition>) -> Self {
        let recalled: IndexSet<&Condition> = conditions.into_iter().filter(|each| each.looks_back()).collect();
        let at_first = |each: &&Condition| if **each == Condition::Initial { Truth::True } else { Truth::Meaningless };
        let memories = [recalled.iter().map(at_first).collect()].into_iter().collect();
        Self { recalled, memories, successors: HashMap::default(), reachable: None, free_values: HashMap::default() }
    }

    pub(super) fn recollection(&self, Memory(index): Memory) -> Recollection {
        self.recalled.iter().map(|&condition| condition.clone()).zip(self.memories[index].iter().copied()).collect()
    }

    /// The recollections of all histories, if some condition has been read on any history.
    pub(super) fn consulted(&self) -> Vec<Recollection> {
        let all = self.reachable.iter().filter(|_| !self.recalled.is_empty()).flat_map(|all| all.memories());
        all.map(|memory| self.recollection(memory)).collect()
    }

    /// The history that an assignment gives to conditions outside every history operator.
    pub(super) fn chosen(&self, assignment: &Assignment) -> Vec<Moment> {
        let chosen = self.reachable.as_ref().and_then(|all| Some(all.history(all.selector.case(assignment)?)));
        chosen.unwrap_or_default()
    }
}

impl Conditions<'_> {
    /// The value of a condition that looks back. Without a memory, the history is any.
    pub(super) fn recall(&mut self, condition: &Condition, memory: Option<Memory>) -> Value {
        let slot = self.histories.recalled.iter().position(|known| *known == condition);
        let slot = slot.expect("the conditions that look back were all listed");
        if let Some(Memory(index)) = memory {
            return Value::constant(self.histories.memories[index][slot]);
        }
        let all = self.reachable();
        let Histories { memories, free_values, .. } = &mut self.histories;
        let listed: Vec<Truth> = all.memories().map(|Memory(index)| memories[index][slot]).collect();
        *free_values.entry(slot).or_insert_with(|| all.selector.value(|case| listed[case], &mut self.diagrams))
    }

    pub(super) fn successors(&mut self, memory: Memory, action: &Name) -> Successors {
        let key = (memory, action.clone());
        if let Some(known) = self.histories.successors.get(&key) {
            return known.clone();
        }
        let mut cases = vec![(Bdd::TRUE, Vec::new())];
        for slot in 0..self.histories.recalled.len() {
            let next = match self.histories.recalled[slot] {
                Condition::Previous(inner) => self.value(inner, Some(memory)),
                Condition::Last(expected) => Value::constant(Truth::of(expected == action)),
                _ => Value::constant(Truth::False),
            };
            cases = self.split(cases, next);
        }
        let memories = &mut self.histories.memories;
        let found = cases.into_iter().map(|(region, values)| (region, Memory(memories.insert_full(values).0)));
        let successors: Successors = found.collect();
        self.histories.successors.insert(key, successors.clone());
        successors
    }

    /// Extends each case by each truth that the value can have in it.
    fn split(&mut self, cases: Vec<(Bdd, Vec<Truth>)>, value: Value) -> Vec<(Bdd, Vec<Truth>)> {
        let regions = Truth::ALL.map(|truth| (truth, self.diagrams.region(value, truth)));
        let mut finer = Vec::new();
        for (case, values) in cases {
            for (truth, region) in regions {
                let both = self.diagrams.and(case, region);
                if both != Bdd::FALSE && self.diagrams.spend() {
                    finer.push((both, [&values[..], &[truth]].concat()));
                }
            }
        }
        finer
    }

    pub(super) fn reachable(&mut self) -> Rc<Reachable> {
        if let Some(known) = &self.histories.reachable {
            return known.clone();
        }
        let alphabet = self.algebra.alphabet();
        let mut arrivals = IndexMap::from_iter([(Memory::EMPTY, None)]);
        let mut position = 0;
        while let Some((&memory, _)) = arrivals.get_index(position).filter(|_| self.diagrams.spend()) {
            for action in &alphabet {
                for &(region, next) in self.successors(memory, action).iter() {
                    let moment = || Moment { values: self.values(&self.diagrams.pick(region)), action: action.clone() };
                    arrivals.entry(next).or_insert_with(|| Some((position, moment())));
                }
            }
            position += 1;
        }
        let selector = Selector::new(arrivals.len(), &mut self.diagrams);
        self.histories.reachable.insert(Rc::new(Reachable { arrivals, selector })).clone()
    }
}
