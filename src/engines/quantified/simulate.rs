//! Random steps of many states at once. Each cell in turn takes a value that the laws allow, given the cells before it.

use fastrand::Rng;
use itertools::Itertools;

use super::gates::{Bit, Cell, Gates, Lanes, Signals};
use super::step::Step;
use crate::collections::{HashMap, IndexSet};

pub(super) struct Plan {
    /// The first has no cell.
    levels: Vec<Level>,
    /// So many of the next are parameters and alternatives, and the rest are of the next state.
    choices: usize,
    after: Vec<Bit>,
    rest: Vec<usize>,
}

/// A cell, with the gates and the laws that need no later one.
#[derive(Default)]
struct Level {
    cell: Cell,
    gates: Vec<usize>,
    laws: Vec<Bit>,
}

impl Plan {
    pub(super) fn new(gates: &Gates, step: &Step, foresight: &[Bit]) -> Self {
        let cells = step.chosen.iter().chain(&step.changed).filter(|cell| cell.len() > 1).collect_vec();
        let owners: HashMap<usize, usize> =
            cells.iter().enumerate().flat_map(|(at, cell)| cell.iter().map(move |bit| (bit.gate(), at))).collect();
        let inputs = |law: &Bit| {
            gates.cone([*law], step.first_gate).iter().filter_map(|gate| owners.get(gate)).copied().unique().collect()
        };
        let first = step.chosen.iter().filter(|cell| cell.len() > 1).count();
        let order = order(first, cells.len(), step.laws.iter().map(inputs).collect());
        let mut levels = vec![Level::default()];
        levels.extend(order.iter().map(|at| Level { cell: cells[*at].clone(), ..Level::default() }));
        let (laws, mut level_of) = ([&step.laws, foresight].concat(), HashMap::<usize, usize>::default());
        for gate in gates.cone(laws.iter().copied(), 0) {
            let level = match gates.operands(gate) {
                Some(operands) => operands.iter().map(|operand| level_of[&operand.gate()]).max().unwrap_or(0),
                None => owners.get(&gate).and_then(|at| order.get_index_of(at)).map_or(0, |position| position + 1),
            };
            level_of.insert(gate, level);
            levels[level].gates.push(gate);
        }
        laws.iter().for_each(|law| levels[level_of[&law.gate()]].laws.push(*law));
        let mut after = Vec::new();
        step.after.iter().for_each(|value| value.bits(&mut after));
        Self { levels, choices: first, rest: gates.cone(after.iter().copied(), 0), after }
    }

    /// The option of each parameter and alternative where these bits hold.
    pub(super) fn choices(&self, holds: impl Fn(Bit) -> bool) -> Vec<usize> {
        self.levels[1..=self.choices]
            .iter()
            .map(|level| level.cell.iter().position(|bit| holds(*bit)).unwrap_or(0))
            .collect()
    }

    /// Takes the step in those of the lanes in which it finds a way, and gives these. `state` is the bits of the state.
    /// The first choices may be given.
    pub(super) fn run(
        &self,
        gates: &Gates,
        signals: &mut Signals,
        state: &[Bit],
        mut lanes: Lanes,
        given: &[usize],
        rng: &mut Rng,
    ) -> Lanes {
        for (at, level) in self.levels.iter().enumerate() {
            match at.checked_sub(1).and_then(|choice| given.get(choice)) {
                Some(option) => level.take(*option, signals),
                None => lanes = lanes.and(level.choose(gates, signals, rng)),
            }
            lanes = lanes.and(level.check(gates, signals));
            if lanes.is_empty() {
                return lanes;
            }
        }
        signals.compute(gates, &self.rest);
        let next = state.iter().zip(&self.after).filter(|(now, next)| now != next);
        let next = next.map(|(now, next)| (*now, lanes.choose(signals.get(*next), signals.get(*now)))).collect_vec();
        next.into_iter().for_each(|(input, value)| signals.set(input, value));
        lanes
    }
}

impl Level {
    fn take(&self, option: usize, signals: &mut Signals) {
        self.cell.iter().enumerate().for_each(|(other, bit)| signals.set(*bit, Lanes::everywhere(other == option)));
    }

    fn check(&self, gates: &Gates, signals: &mut Signals) -> Lanes {
        signals.compute(gates, &self.gates);
        self.laws.iter().fold(Lanes::ALL, |lanes, law| lanes.and(signals.get(*law)))
    }

    /// Gives the lanes in which the laws allow some value.
    fn choose(&self, gates: &Gates, signals: &mut Signals, rng: &mut Rng) -> Lanes {
        let mut taken = vec![Lanes::NONE; self.cell.len()];
        let (start, mut has_value) = (rng.usize(..self.cell.len().max(1)), Lanes::everywhere(self.cell.is_empty()));
        for (tried, option) in (0..self.cell.len()).map(|offset| (start + offset) % self.cell.len()).enumerate() {
            self.take(option, signals);
            let allowed = self.check(gates, signals);
            let mut takes = allowed;
            if !allowed.and(has_value).is_empty() {
                // Later options are ever less likely to displace an earlier one, so that all are about as likely.
                let displaces = (0..(tried + 1).ilog2()).fold(Lanes::ALL, |lanes, _| lanes.and(Lanes::random(rng)));
                takes = allowed.and(has_value.with_polarity(false).or(displaces));
            }
            taken.iter_mut().for_each(|lanes| *lanes = lanes.and(takes.with_polarity(false)));
            (taken[option], has_value) = (takes, has_value.or(allowed));
        }
        self.cell.iter().zip(taken).for_each(|(bit, lanes)| signals.set(*bit, lanes));
        has_value
    }
}

/// The first cells, and then each as soon as some law has no other left, so that a law can define it.
fn order(first: usize, count: usize, mut laws: Vec<Vec<usize>>) -> IndexSet<usize> {
    let mut order: IndexSet<usize> = (0..first).collect();
    loop {
        let known = order.len();
        laws.retain_mut(|cells| {
            cells.retain(|cell| !order.contains(cell));
            order.extend(cells.first().filter(|_| cells.len() == 1));
            cells.len() > 1
        });
        match laws.iter().min_by_key(|cells| cells.len()) {
            None => return order.into_iter().chain(0..count).collect(),
            Some(cells) if order.len() == known => drop(order.insert(cells[0])),
            Some(_) => {}
        }
    }
}
