//! A counterexample of a network, in the states and events of the process. Nothing rests on it until it is replayed.

use itertools::Itertools;

use super::events::Events;
use super::system::System;
use crate::budget::{Budget, Limit};
use crate::collections::HashMap;
use crate::csp::semantics::{Label, State};
use crate::finite::{self, Counterexample, Local, Step, Symptom};

#[derive(Clone)]
pub(crate) struct Plan {
    pub run: Vec<Leg>,
    pub ending: Ending,
}

/// A move of the subject, and where it leads.
#[derive(Clone)]
pub(crate) struct Leg {
    pub label: Label,
    pub target: State,
}

#[derive(Clone)]
pub(crate) enum Ending {
    /// The specification cannot follow this.
    Trace(Label),
    /// The last state refuses too much.
    Refusal,
    /// These lead back to the last state.
    Divergence(Vec<Leg>),
    /// A second run with the same events, after which something is possible that the first can refuse.
    Ambiguity(Vec<Leg>),
}

/// The components' own states, of which the network knows only the classes.
struct Walk<'a> {
    system: &'a System,
    events: &'a Events,
    states: Vec<Local>,
    ended: Vec<usize>,
    legs: Vec<Leg>,
}

impl Plan {
    pub(super) fn of(found: &Counterexample, system: &System, events: &Events, budget: &Budget) -> Result<Self, Limit> {
        let walk = |steps: &[Step]| {
            let states = vec![0; system.leaves.len()];
            let mut walk = Walk { system, events, states, ended: Vec::new(), legs: Vec::new() };
            walk.follow(steps, budget).map(|()| walk)
        };
        let mut run = walk(&found.run)?;
        let ending = match &found.symptom {
            Symptom::Trace(label) => Ending::Trace(run.label(*label)),
            Symptom::Refusal | Symptom::Deadlock => Ending::Refusal,
            Symptom::Divergence(cycle) => Ending::Divergence(run.cycle(cycle, budget)?),
            Symptom::Ambiguity(_, other) => Ending::Ambiguity(walk(other)?.legs),
        };
        Ok(Self { run: run.legs, ending })
    }
}

impl Walk<'_> {
    fn label(&self, label: finite::Label) -> Label {
        match label.number() {
            Some(number) => Label::Event(self.events.get(number).clone()),
            None if label == finite::Label::TERMINATION => Label::Termination,
            None => Label::Silent,
        }
    }

    fn follow(&mut self, steps: &[Step], budget: &Budget) -> Result<(), Limit> {
        let System { tree, leaves, .. } = self.system;
        for Step { label, parts } in steps {
            budget.check()?;
            for (part, class) in parts {
                let state = &mut self.states[part.component];
                *state = leaves[part.component].successor(*state, part.action, *class);
            }
            let components = leaves.iter().zip(&self.states).map(|(leaf, state)| leaf.state(*state)).collect_vec();
            let labels = [self.label(*label)].into_iter().chain(std::iter::repeat(Label::Silent));
            // The termination of the whole is no step of a run. The process can do it in the state before.
            let targets = tree.states(&components, &mut self.ended).into_iter().filter(|state| !state.is_terminated());
            self.legs.extend(labels.zip(targets).map(|(label, target)| Leg { label, target }));
        }
        Ok(())
    }

    /// Goes round a cycle of classes until the states repeat too, and takes off the legs that have led back.
    fn cycle(&mut self, steps: &[Step], budget: &Budget) -> Result<Vec<Leg>, Limit> {
        let mut seen = HashMap::default();
        loop {
            if let Some(length) = seen.insert(self.states.clone(), self.legs.len()) {
                return Ok(self.legs.split_off(length));
            }
            self.follow(steps, budget)?;
        }
    }
}
