//! Partial correctness: a search for a run from the precondition that ends outside the postcondition.

use std::collections::VecDeque;

use super::bdd::Bdd;
use super::history::Memory;
use super::machine::{Machine, Place};
use super::states::{Label, Numbering, State};
use crate::acp::concrete::Violation;
use crate::acp::term::Condition;
use crate::claim::Reason;
use crate::collections::IndexMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    /// `None` after termination.
    state: Option<State>,
    memory: Memory,
    is_start: bool,
}

struct Visit {
    /// The facts about the data under which the point is reached.
    reached: Bdd,
    /// The first step that led here: where it began, its valuations and its event.
    arrival: Option<(usize, Bdd, Label)>,
}

pub(super) struct Runs<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// The starts come first, in the order of the reachable memories.
    visits: IndexMap<Point, Visit>,
    queue: VecDeque<usize>,
    /// The facts about the data under which no run violates the assertion.
    pub correct: Bdd,
    /// The end of a violating run, and the valuations that break the postcondition there.
    failure: Option<(usize, Bdd)>,
}

impl<'m, 'a> Runs<'m, 'a> {
    pub(super) fn of(
        machine: &'m mut Machine<'a>,
        pre: &Condition,
        start: State,
        post: &Condition,
    ) -> Result<Self, Reason> {
        let starting = |memory| {
            (Point { state: Some(start), memory, is_start: true }, Visit { reached: Bdd::TRUE, arrival: None })
        };
        let visits: IndexMap<Point, Visit> = machine.conditions.reachable().memories().map(starting).collect();
        let mut runs = Self { machine, queue: (0..visits.len()).collect(), visits, correct: Bdd::TRUE, failure: None };
        while let Some(position) = runs.queue.pop_front().filter(|_| runs.correct != Bdd::FALSE) {
            let (&point, _) = runs.visits.get_index(position).expect("no point is removed");
            match point.state {
                Some(state) if point.is_start => {
                    let allowed = runs.machine.conditions.value(pre, Some(point.memory)).is_true;
                    runs.step(position, state, point.memory, allowed);
                }
                Some(state) => runs.step(position, state, point.memory, Bdd::TRUE),
                None => runs.finish(position, point.memory, post),
            }
            runs.machine.diagrams().check_clock();
            runs.machine.diagrams().status()?;
        }
        Ok(runs)
    }

    /// The states after the first step, each with a memory and with the facts under which it is reached.
    pub(super) fn points(&self) -> Vec<(State, Memory, Bdd)> {
        let later = self.visits.iter().filter(|(point, _)| !point.is_start);
        later.filter_map(|(point, visit)| Some((point.state?, point.memory, visit.reached))).collect()
    }

    fn step(&mut self, position: usize, state: State, memory: Memory, allowed: Bdd) {
        for step in &self.machine.behaviour(state, Place { memory: Some(memory), ..Place::OUTSIDE }).moves {
            let guard = self.machine.diagrams().and(step.guard, allowed);
            let state = step.target.map(|target| self.machine.states.renamed(target, &mut Numbering::default()));
            let action = &self.machine.states.event(step.label).action;
            for &(region, memory) in self.machine.conditions.successors(memory, action).iter() {
                let region = self.machine.diagrams().and(guard, region);
                self.arrive(Point { state, memory, is_start: false }, (position, region, step.label));
            }
        }
    }

    fn arrive(&mut self, point: Point, arrival @ (from, region, _): (usize, Bdd, Label)) {
        let reached = self.reached_with(from, region);
        if reached == Bdd::FALSE {
            return;
        }
        let entry = self.visits.entry(point);
        let position = entry.index();
        let visit = entry.or_insert(Visit { reached: Bdd::FALSE, arrival: Some(arrival) });
        let reached = self.machine.diagrams().or(visit.reached, reached);
        if std::mem::replace(&mut visit.reached, reached) != reached && self.machine.diagrams().spend() {
            self.queue.push_back(position);
        }
    }

    /// The facts under which the point is reached and one of these valuations can be chosen there.
    fn reached_with(&mut self, position: usize, region: Bdd) -> Bdd {
        let possible = self.machine.diagrams().possible(region);
        self.machine.diagrams().and(self.visits[position].reached, possible)
    }

    fn finish(&mut self, position: usize, memory: Memory, post: &Condition) {
        let holds = self.machine.conditions.value(post, Some(memory)).is_true;
        let fails = self.machine.diagrams().not(holds);
        let violated = self.reached_with(position, fails);
        if violated != Bdd::FALSE {
            self.correct = self.machine.diagrams().without(self.correct, violated);
            self.failure = Some((position, fails));
        }
    }

    /// A violating run. The process must be closed, with the facts fixed.
    pub(super) fn violation(&mut self) -> Option<Violation> {
        let (mut position, fails) = self.failure?;
        let starts = self.machine.conditions.reachable();
        let values = |region| self.machine.conditions.values(&self.machine.conditions.diagrams.pick(region));
        let mut steps = Vec::new();
        while let Some((before, region, label)) = self.visits[position].arrival {
            steps.push((values(region), self.machine.states.event(label).clone()));
            position = before;
        }
        steps.reverse();
        Some(Violation { past: starts.history(position), steps, afterwards: values(fails) })
    }
}
