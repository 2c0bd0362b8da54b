//! What one thread does with some nodes: it looks for their faults, and lists their successors.

use super::network::Steps;
use super::normal::{NormalId, Normaliser};
use super::store::{NodeId, Origin, Outbox, Store};
use super::{Demand, Label, Need, Problem, Stop, Symptom};
use crate::budget::Budget;

/// The budget is asked after this many steps.
const STEPS_BETWEEN_CHECKS: usize = 1 << 14;

/// The silent steps of a layer are all followed before its events, so that traces are met in the order of their lengths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Looks for faults, and follows silent steps.
    Silent,
    /// Follows the events of nodes that have been through the other pass.
    Events,
    /// Does both, where there are no silent steps.
    Only,
}

/// What the threads share.
pub(super) struct Visitor<'a> {
    pub problem: &'a Problem,
    pub normaliser: Option<&'a Normaliser>,
    pub store: &'a Store,
    pub budget: &'a Budget,
    pub pass: Pass,
}

/// Some nodes, and what has come of them.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Errand {
    pub nodes: Vec<NodeId>,
    pub outbox: Outbox,
    /// Those that have to be visited again, once the network has what they need, and the normal form has these steps.
    pub deferred: Vec<NodeId>,
    pub needs: Vec<Need>,
    pub unfollowed: Vec<(NormalId, Label)>,
    pub with_silent_steps: Vec<NodeId>,
    pub with_events: Vec<NodeId>,
    /// The first fault that is a last event, and the first of another kind.
    pub faults: [Option<(NodeId, Symptom)>; 2],
    pub stop: Option<Stop>,
    steps: Steps,
    offered: Vec<Label>,
    /// For each step, the normal state after it, unless it is not to be followed.
    normals: Vec<Option<NormalId>>,
}

impl Visitor<'_> {
    pub(super) fn run(&self, errand: &mut Errand) {
        errand.outbox.clear();
        let mut unchecked = 0;
        for index in 0..errand.nodes.len() {
            let mut visited = self.visit(errand.nodes[index], errand);
            unchecked += errand.steps.labels.len();
            if unchecked > STEPS_BETWEEN_CHECKS {
                (visited, unchecked) = (visited.and(self.budget.check().map_err(Stop::from)), 0);
            }
            if let Err(stop) = visited {
                errand.stop = Some(stop);
                return;
            }
        }
    }

    fn visit(&self, node: NodeId, errand: &mut Errand) -> Result<(), Stop> {
        let (state, origin) = self.store.get(node);
        let is_wanted = |label: Label| self.pass != Pass::Events || label != Label::SILENT;
        self.problem.subject.steps(state, is_wanted, &mut errand.steps);
        if errand.steps.labels.iter().any(|label| matches!(*label, Label::UNKNOWN | Label::OPEN)) {
            return Err(Stop::Unlisted);
        }
        errand.needs.extend(&errand.steps.needs);
        if !errand.steps.needs.is_empty() || !self.follow(node, origin.normal(), errand) {
            errand.deferred.push(node);
            return Ok(());
        }
        if self.pass != Pass::Events && errand.faults[1].is_none() {
            errand.faults[1] = self.fault(origin.normal(), errand)?.map(|symptom| (node, symptom));
        }
        let (mut has_silent_step, mut has_event) = (false, false);
        for ((label, target), normal) in errand.steps.iter().zip(&errand.normals) {
            let Some(normal) = *normal else { continue };
            let is_silent = label == Label::SILENT;
            has_silent_step |= is_silent;
            has_event |= !is_silent;
            if is_silent || self.pass != Pass::Silent {
                errand.outbox.push(target, Origin::new(node, is_silent, normal));
            }
        }
        if self.pass == Pass::Silent {
            errand.with_silent_steps.extend((has_silent_step && self.problem.counts_divergence).then_some(node));
            errand.with_events.extend(has_event.then_some(node));
        }
        Ok(())
    }

    /// Has the normal state follow each step, and says whether the normal form knows enough for that.
    fn follow(&self, node: NodeId, normal: NormalId, errand: &mut Errand) -> bool {
        let Errand { steps, normals, unfollowed, faults, .. } = errand;
        let known = unfollowed.len();
        let mut stray = |label: Label| {
            faults[0].get_or_insert((node, Symptom::Trace(label)));
        };
        normals.clear();
        for &label in &steps.labels {
            let next = match (label, self.normaliser) {
                (Label::TERMINATION, normaliser) => {
                    if normaliser.is_some_and(|own| own.get(normal).initials.first() != Some(&label)) {
                        stray(label);
                    }
                    None
                }
                (Label::SILENT, _) | (_, None) => Some(normal),
                (_, Some(normaliser)) => match normaliser.after(normal, label) {
                    Some(Some(next)) => (!self.problem.is_excused(normaliser.get(next))).then_some(next),
                    Some(None) => {
                        stray(label);
                        None
                    }
                    None => {
                        unfollowed.push((normal, label));
                        None
                    }
                },
            };
            normals.push(next);
        }
        unfollowed.len() == known
    }

    /// What is wrong with the offers of a state. The second run of an ambiguity is found later.
    fn fault(&self, normal: NormalId, Errand { steps, offered, .. }: &mut Errand) -> Result<Option<Symptom>, Stop> {
        let is_stable = || steps.labels.iter().all(|label| label.is_event());
        let mut sort = || {
            offered.clone_from(&steps.labels);
            offered.sort_unstable();
        };
        Ok(match (self.problem.demand, self.normaliser) {
            (Demand::NoDeadlock, _) => steps.labels.is_empty().then_some(Symptom::Deadlock),
            (Demand::Failures, Some(normaliser)) if is_stable() => {
                sort();
                (!normaliser.accepts(normal, offered)).then_some(Symptom::Refusal)
            }
            (Demand::SingletonFailures, Some(normaliser)) if is_stable() => {
                sort();
                (!normaliser.accepts_singly(normal, offered)).then_some(Symptom::Refusal)
            }
            (Demand::Determinism, Some(normaliser)) => {
                let mut possible = normaliser.get(normal).initials.iter().copied();
                let refused = if is_stable() {
                    sort();
                    possible.find(|label| offered.binary_search(label).is_err())
                } else if steps.labels.contains(&Label::TERMINATION) {
                    possible.find(|label| *label != Label::TERMINATION)
                } else {
                    None
                };
                if refused == Some(Label::OPEN) {
                    return Err(Stop::Unlisted);
                }
                refused.map(|label| Symptom::Ambiguity(label, Vec::new()))
            }
            _ => None,
        })
    }
}
