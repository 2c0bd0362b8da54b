//! Looks for a counterexample by narrowing: the variables start as holes, and a hole is filled, in each
//! way in turn, only when the goal waits for it. One run thus speaks for all values with the same parts,
//! which finds what meets a rare premise. The idea is Runciman, Naylor and Lindblad's, in "SmallCheck and
//! Lazy SmallCheck". What is found is a candidate like any other.

mod machine;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use itertools::Itertools;

use super::code::{Bindings, Code, Program};
use crate::logic::{Carriers, Sort, Structure, Symbol, Term, Value, Var};
use machine::{Cell, Hole, Machine};

/// No candidate has more filled holes than this.
const MAX_FILLED: usize = 400;
/// The steps for the first random descent, and between two looks at the clock.
const SLICE: u64 = 20_000;
/// What filling a hole costs in steps of the machine.
const FILLING_COST: u64 = 10;

/// What one descent may try.
#[derive(Clone, Copy)]
struct Bounds {
    /// For the constructors that have arguments and the magnitudes of numbers, all together.
    size: usize,
    depth: usize,
    magnitude: usize,
    is_shuffled: bool,
    last_step: u64,
}

enum Stop {
    Found(Bindings),
    OutOfSteps,
    OutOfTime,
}

#[derive(Clone, Copy)]
enum Filling<'a> {
    Plain(Cell),
    Element(&'a Value),
    Constructor(&'a Symbol),
}

struct Search<'a> {
    machine: Machine<'a>,
    goal: &'a Code,
    vars: &'a [Var],
    inputs: Vec<Cell>,
    carriers: &'a Carriers,
    /// The sort and the depth of each hole.
    holes: Vec<(&'a Sort, usize)>,
    filled: usize,
    /// Whether the bounds have kept anything from being tried.
    is_cut: bool,
    rng: fastrand::Rng,
    is_on_time: &'a dyn Fn() -> bool,
    next_look: u64,
}

/// Values at which the formula seems false, found within about so many steps. Half of them go to
/// trying all values in order of size, and half to random descents, which reach larger ones.
pub(super) fn counterexample(
    structure: &Structure,
    vars: &[Var],
    formula: &Term,
    steps: u64,
    is_on_time: &dyn Fn() -> bool,
) -> Option<Bindings> {
    let Program { goal, functions, constructors } = Program::compile(structure, vars, formula);
    let mut machine = Machine::new(&functions, constructors, structure.evaluator(0).guessing());
    machine.fillings = vec![None; vars.len()];
    let mut search = Search {
        machine,
        goal: &goal,
        vars,
        inputs: (0..vars.len()).map(Cell::Hole).collect(),
        carriers: &structure.carriers,
        holes: vars.iter().map(|var| (var.sort(), 0)).collect(),
        filled: 0,
        is_cut: false,
        rng: fastrand::Rng::with_seed(steps),
        is_on_time,
        next_look: 0,
    };
    search.in_turns(steps).break_value().flatten()
}

impl<'a> Search<'a> {
    fn in_turns(&mut self, steps: u64) -> ControlFlow<Option<Bindings>> {
        for size in 0..MAX_FILLED {
            let started = self.machine.steps;
            let last_step = started + steps.saturating_sub(started) / 2;
            let is_whole =
                self.try_within(Bounds { size, depth: size, magnitude: size, is_shuffled: false, last_step })?;
            let spent = self.machine.steps - started;
            self.at_random(if is_whole { steps.min(self.machine.steps + spent) } else { steps })?;
            if self.machine.steps >= steps {
                break;
            }
        }
        ControlFlow::Continue(())
    }

    fn at_random(&mut self, until: u64) -> ControlFlow<Option<Bindings>> {
        while self.machine.steps + SLICE <= until {
            // Each length of descent gets about the same share of the steps.
            let length = SLICE << self.rng.u32(..).trailing_zeros();
            let [depth, magnitude] = [7, 5].map(|most_bits| {
                let bits = self.rng.u32(1..most_bits);
                2 + self.rng.usize(..1 << bits)
            });
            let last_step = until.min(self.machine.steps + length);
            self.try_within(Bounds { size: usize::MAX, depth, magnitude, is_shuffled: true, last_step })?;
        }
        ControlFlow::Continue(())
    }

    /// Whether all within the bounds was tried. It breaks if there is no point in going on.
    fn try_within(&mut self, bounds: Bounds) -> ControlFlow<Option<Bindings>, bool> {
        self.is_cut = false;
        match self.descend(bounds) {
            ControlFlow::Break(Stop::Found(bindings)) => ControlFlow::Break(Some(bindings)),
            ControlFlow::Break(Stop::OutOfSteps) => ControlFlow::Continue(false),
            ControlFlow::Continue(()) if self.is_cut => ControlFlow::Continue(true),
            ControlFlow::Continue(()) | ControlFlow::Break(Stop::OutOfTime) => ControlFlow::Break(None),
        }
    }

    fn descend(&mut self, bounds: Bounds) -> ControlFlow<Stop> {
        self.machine.steps += FILLING_COST;
        if self.machine.steps >= bounds.last_step {
            return ControlFlow::Break(Stop::OutOfSteps);
        }
        if self.machine.steps >= self.next_look {
            self.next_look = self.machine.steps + SLICE;
            if !(self.is_on_time)() {
                return ControlFlow::Break(Stop::OutOfTime);
            }
        }
        match self.machine.run(self.goal, &self.inputs) {
            Cell::Truth(false) => {
                self.bindings().map_or(ControlFlow::Continue(()), |found| ControlFlow::Break(Stop::Found(found)))
            }
            Cell::Waiting(hole) if self.filled < MAX_FILLED => {
                self.fillings(hole, bounds).into_iter().try_for_each(|(filling, cost)| {
                    self.with_filling(hole, filling, Bounds { size: bounds.size - cost, ..bounds })
                })
            }
            other => {
                self.is_cut |= other != Cell::Truth(true);
                ControlFlow::Continue(())
            }
        }
    }

    /// The ways to fill the hole within the bounds, each with its cost.
    fn fillings(&mut self, hole: Hole, bounds: Bounds) -> Vec<(Filling<'a>, usize)> {
        let ((sort, depth), carriers) = (self.holes[hole], self.carriers);
        let mut fillings = if sort.is_numeric() {
            self.is_cut = true;
            let numbers = (0..).zip(0..=bounds.magnitude.min(bounds.size));
            let signed = numbers.flat_map(|(number, cost)| [number, -number].map(|number: i64| (number, cost)));
            signed.skip(1).map(|(number, cost)| (Filling::Plain(Cell::Number(number)), cost)).collect_vec()
        } else if carriers.datatypes.contains(sort) {
            let costed = |constructor: &'a Symbol| (Filling::Constructor(constructor), constructor.args().len().min(1));
            let all = carriers.datatypes.constructors(sort).map(costed).sorted_by_key(|(_, cost)| *cost);
            let room = if depth < bounds.depth { bounds.size } else { 0 };
            let (within, beyond): (Vec<_>, Vec<_>) = all.partition(|(_, cost)| *cost <= room);
            self.is_cut |= !beyond.is_empty();
            within
        } else {
            carriers
                .all(sort)
                .into_iter()
                .flat_map(|all| all.iter())
                .map(|value| (Filling::Element(value), 0))
                .collect()
        };
        if bounds.is_shuffled {
            self.rng.shuffle(&mut fillings);
        }
        fillings
    }

    fn with_filling(&mut self, hole: Hole, filling: Filling<'a>, bounds: Bounds) -> ControlFlow<Stop> {
        let (holes, heap, depth) = (self.holes.len(), self.machine.heap.len(), self.holes[hole].1);
        self.machine.fillings[hole] = Some(match filling {
            Filling::Plain(cell) => cell,
            Filling::Element(value) => self.machine.cell(value),
            Filling::Constructor(constructor) => {
                self.holes.extend(constructor.args().iter().map(|sort| (sort, depth + 1)));
                self.machine.fillings.resize(self.holes.len(), None);
                let tag = self.machine.constructors.insert_full(constructor.clone()).0;
                self.machine.build(tag, (holes..self.holes.len()).map(Cell::Hole))
            }
        });
        self.filled += 1;
        let flow = self.descend(bounds);
        self.filled -= 1;
        self.holes.truncate(holes);
        self.machine.heap.truncate(heap);
        self.machine.fillings.truncate(holes);
        self.machine.fillings[hole] = None;
        flow
    }

    /// The present values, with the least value in each hole.
    fn bindings(&self) -> Option<Bindings> {
        let least = |hole: Hole| Some(self.carriers.least(self.holes[hole].0));
        let value = |input: &Cell| self.machine.value(*input, &least, &mut { usize::MAX }).ok();
        self.vars.iter().zip(&self.inputs).map(|(var, input)| Some((var.clone(), value(input)?))).collect()
    }
}
