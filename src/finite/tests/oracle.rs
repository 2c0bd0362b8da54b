//! Networks as plain data, and their faults by the definitions: no packing, minimising or antichain.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;

use crate::finite::{Action, Demand, Label, Local, Row};

pub(super) type State = Vec<Local>;
pub(super) type States = BTreeSet<State>;

#[derive(Clone, Debug)]
pub(super) struct Plain {
    pub components: Vec<Vec<Row>>,
    pub rules: Vec<(Label, Vec<(usize, Action)>)>,
}

const ACTIONS: Action = 3;

impl Plain {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let component = |rng: &mut Rng| {
            let size = rng.u32(1..5);
            let row = |_| (0..rng.usize(1..4)).map(|_| (rng.u32(..ACTIONS), rng.u32(..size))).collect();
            (0..size).map(row).collect()
        };
        let components: Vec<Vec<Row>> = (0..rng.usize(1..4)).map(|_| component(rng)).collect();
        let rule = |_| {
            let label = match rng.usize(..12) {
                0 => Label::TERMINATION,
                1 | 2 => Label::SILENT,
                _ => Label::event(rng.usize(..2)),
            };
            let first = rng.usize(..components.len());
            let members = (0..components.len()).filter(|own| *own == first || rng.usize(..4) == 0).collect_vec();
            (label, members.into_iter().map(|own| (own, rng.u32(..ACTIONS))).collect())
        };
        Self { rules: (0..components.len() + 3).map(rule).collect(), components }
    }

    /// One that is much alike, so that refinement often holds, or fails late.
    pub(super) fn varied(&self, rng: &mut Rng) -> Self {
        let mut other = self.clone();
        let rows = &mut other.components[rng.usize(..self.components.len())];
        let (size, state) = (rows.len() as u32, rng.usize(..rows.len()));
        match rng.bool() {
            true => rows[state].push((rng.u32(..ACTIONS), rng.u32(..size))),
            false => drop(rows[state].pop()),
        }
        other
    }

    pub(super) fn initial(&self) -> State {
        vec![0; self.components.len()]
    }

    pub(super) fn successors(&self, state: &State, parts: &[(usize, Action)]) -> Vec<State> {
        parts.iter().fold(vec![state.clone()], |states, &(component, action)| {
            let row = self.components[component][state[component] as usize].iter().filter(|(own, _)| *own == action);
            let moved = |(state, (_, target)): (&State, &(Action, Local))| {
                [&state[..component], &[*target], &state[component + 1..]].concat()
            };
            states.iter().cartesian_product(row).map(moved).collect()
        })
    }

    fn steps(&self, state: &State) -> Vec<(Label, State)> {
        let steps = |(label, parts): &(Label, Vec<_>)| {
            self.successors(state, parts).into_iter().map(|target| (*label, target)).collect_vec()
        };
        self.rules.iter().flat_map(steps).collect()
    }

    pub(super) fn labels(&self, state: &State) -> BTreeSet<Label> {
        self.steps(state).into_iter().map(|(label, _)| label).collect()
    }

    fn image(&self, states: &States, label: Label) -> States {
        states.iter().flat_map(|state| self.steps(state)).filter(|step| step.0 == label).map(|step| step.1).collect()
    }

    fn closure(&self, mut states: States) -> States {
        loop {
            let more = self.image(&states, Label::SILENT);
            if more.is_subset(&states) {
                return states;
            }
            states.extend(more);
        }
    }

    pub(super) fn after(&self, trace: &[Label]) -> States {
        trace.iter().fold(self.closure([self.initial()].into()), |states, event| self.follow(&states, *event))
    }

    fn follow(&self, states: &States, event: Label) -> States {
        self.closure(self.image(states, event))
    }

    /// In a closed set, a run of silent steps that is as long as the set is large has a cycle.
    fn diverges(&self, states: &States) -> bool {
        !(0..states.len()).fold(states.clone(), |states, _| self.image(&states, Label::SILENT)).is_empty()
    }

    fn acceptances(&self, states: &States) -> Vec<BTreeSet<Label>> {
        states.iter().map(|state| self.labels(state)).filter(|own| own.iter().all(|label| label.is_event())).collect()
    }

    fn initials(&self, states: &States) -> BTreeSet<Label> {
        states.iter().flat_map(|state| self.labels(state)).filter(|label| *label != Label::SILENT).collect()
    }
}

pub(super) struct Question<'a> {
    pub subject: &'a Plain,
    pub specification: &'a Plain,
    pub demand: Demand,
    pub counts_divergence: bool,
}

impl Question<'_> {
    pub(super) fn is_refinement(&self) -> bool {
        self.demand.is_refinement()
    }

    pub(super) fn is_excused(&self, allowed: &States) -> bool {
        self.is_refinement() && self.counts_divergence && self.specification.diverges(allowed)
    }

    /// Whether the subject in one of these states has a fault that needs no further event.
    pub(super) fn has_fault(&self, states: &States, allowed: &States) -> bool {
        let (subject, initials) = (self.subject, self.subject.initials(states));
        let is_allowed =
            |own: &BTreeSet<Label>| self.specification.acceptances(allowed).iter().any(|it| it.is_subset(own));
        let fails = match self.demand {
            Demand::Nothing | Demand::Traces => false,
            Demand::NoDeadlock => subject.acceptances(states).contains(&BTreeSet::new()),
            Demand::Failures => !subject.acceptances(states).iter().all(is_allowed),
            Demand::SingletonFailures => [None, Some(0), Some(1)].into_iter().any(|event| {
                let refuses = |own: &BTreeSet<Label>| event.is_none_or(|event| !own.contains(&Label::event(event)));
                subject.acceptances(states).iter().any(refuses)
                    && !self.specification.acceptances(allowed).iter().any(refuses)
            }),
            Demand::Determinism => {
                subject.acceptances(states).iter().any(|own| *own != initials)
                    || (initials.contains(&Label::TERMINATION) && initials.len() > 1)
            }
        };
        fails || (self.counts_divergence && subject.diverges(states))
    }

    pub(super) fn strays(&self, states: &States, allowed: &States) -> BTreeSet<Label> {
        let all = &self.subject.initials(states) - &self.specification.initials(allowed);
        if self.is_refinement() { all } else { BTreeSet::new() }
    }

    /// The length of a shortest trace with a fault.
    pub(super) fn shortest(&self) -> Option<usize> {
        let first = (self.subject.after(&[]), self.specification.after(&[]));
        let (mut lengths, mut layer) = (BTreeMap::from([(first.clone(), 0)]), vec![first]);
        for length in 0.. {
            layer.retain(|(_, allowed)| !self.is_excused(allowed));
            if layer.is_empty() {
                break;
            } else if layer.iter().any(|(states, allowed)| self.has_fault(states, allowed)) {
                return Some(length);
            } else if layer.iter().any(|(states, allowed)| !self.strays(states, allowed).is_empty()) {
                return Some(length + 1);
            }
            let next = layer.iter().cartesian_product([0, 1].map(Label::event)).map(|((states, allowed), event)| {
                (self.subject.follow(states, event), self.specification.follow(allowed, event))
            });
            layer = next.filter(|pair| !pair.0.is_empty() && lengths.insert(pair.clone(), length).is_none()).collect();
        }
        None
    }
}
