//! One process as a network. Each action of a component is lifted through the tree once, into the rules that it is in.

use itertools::Itertools;

use super::Outlook;
use super::events::Events;
use super::leaf::{DONE, Leaf, Offer, SILENT};
use super::listing::{Lister, MOST_INSTANCES};
use super::tree::Tree;
use crate::collections::IndexSet;
use crate::csp::semantics::{self, Move, Shape};
use crate::finite::{Action, Label, Need, Network, Part, Role, Rule, Stop};

pub(super) struct System {
    pub tree: Tree,
    pub leaves: Vec<Leaf>,
    /// For each leaf, its node in the tree.
    nodes: Vec<usize>,
    role: Role,
    /// The actions that have been lifted, with their components. An act in the tree has a position here for its part.
    lifted: IndexSet<(usize, Action)>,
    /// The visible moves of the root that cannot be listed, and the events about which they have been asked.
    open: Vec<Move>,
    asked: Vec<Label>,
}

impl System {
    pub(super) fn new(tree: Tree, role: Role) -> Self {
        let (nodes, leaves) = tree.leaves().map(|(node, state)| (node, Leaf::new(state.clone()))).unzip();
        Self { tree, leaves, nodes, role, lifted: IndexSet::default(), open: Vec::new(), asked: Vec::new() }
    }

    /// The network, in which each component has been compiled as far as this much work goes.
    pub(super) fn compile(&mut self, work: usize, events: &mut Events, lister: &Lister) -> Result<Network, Stop> {
        let mut network = Network::new(self.leaves.iter_mut().map(|leaf| leaf.compile(work, lister)).try_collect()?);
        let parts = (0..self.leaves.len()).map(|component| Part { component, action: DONE, instance: None });
        network.add_rule(Rule { label: Label::TERMINATION, parts: parts.collect() });
        for component in 0..self.leaves.len() {
            for action in self.leaves[component].actions() {
                self.lift(component, action, &mut network, events, lister)?;
            }
        }
        Ok(network)
    }

    pub(super) fn outlook(&self) -> Outlook {
        let (controls, states): (Vec<_>, Vec<_>) = self.leaves.iter().map(Leaf::sizes).unzip();
        Outlook {
            controls: controls.into_iter().map(|count| count as f64).product(),
            states: states.into_iter().map(|count| Some(count? as f64)).product(),
        }
    }

    pub(super) fn supply(
        &mut self,
        need: Need,
        network: &mut Network,
        events: &mut Events,
        lister: &Lister,
    ) -> Result<(), Stop> {
        match need {
            Need::Row { component, state } => {
                let row = self.leaves[component].row(state, lister)?;
                row.iter().try_for_each(|(action, _)| self.lift(component, *action, network, events, lister))?;
                network.set_row(component, state, row)
            }
            Need::Instance { part, state } => {
                let event = events.get(part.instance.ok_or(Stop::Unlisted)? as usize);
                let targets = self.leaves[part.component].instance((state, part.action), event, lister)?;
                network.set_instance(part, state, targets)
            }
            Need::Event(label) => {
                self.asked.push(label);
                self.open.iter().try_for_each(|step| self.add_instances(step, label, network, events, lister))
            }
        }
    }

    fn lift(
        &mut self,
        component: usize,
        action: Action,
        network: &mut Network,
        events: &mut Events,
        lister: &Lister,
    ) -> Result<(), Stop> {
        let (position, true) = self.lifted.insert_full((component, action)) else { return Ok(()) };
        let Some(Offer { event, choices }) = self.leaves[component].offer(action).cloned() else {
            if action == SILENT {
                network
                    .add_rule(Rule { label: Label::SILENT, parts: vec![Part { component, action, instance: None }] });
            }
            return Ok(());
        };
        let mut step = Move::plain(semantics::Label::Event(event), Shape::Terminated.into());
        (step.choices, step.acts[0].part) = (choices.unwrap_or_default(), position);
        for step in self.tree.lifted(self.nodes[component], step, events, lister)? {
            if let Some(instances) = lister.instances(&step, MOST_INSTANCES)? {
                for instance in instances {
                    let event = instance.event().map(|event| events.number(event, lister)).transpose()?;
                    network.add_rule(self.rule(
                        &instance,
                        event.map_or(Label::SILENT, Label::event),
                        events,
                        lister,
                    )?);
                }
            } else if step.event().is_some() && self.role == Role::Specification {
                network.add_rule(self.mark(&step, Label::OPEN));
                self.asked.iter().try_for_each(|label| self.add_instances(&step, *label, network, events, lister))?;
                self.open.push(step);
            } else {
                network.add_rule(self.mark(&step, Label::UNKNOWN));
            }
        }
        Ok(())
    }

    /// Adds the rules in which an open move of the root does this event.
    fn add_instances(
        &self,
        step: &Move,
        label: Label,
        network: &mut Network,
        events: &mut Events,
        lister: &Lister,
    ) -> Result<(), Stop> {
        lister.spend(1)?;
        let event = events.get(label.number().ok_or(Stop::Unlisted)?).clone();
        let Some(narrowed) = lister.narrowed(step, &semantics::Label::Event(event))? else { return Ok(()) };
        for instance in lister.all_instances(&narrowed)? {
            network.add_rule(self.rule(&instance, label, events, lister)?);
        }
        Ok(())
    }

    /// The rule of a move of the root that has no choices.
    fn rule(&self, step: &Move, label: Label, events: &mut Events, lister: &Lister) -> Result<Rule, Stop> {
        let mut rule = self.mark(step, label);
        for (part, act) in rule.parts.iter_mut().zip(&step.acts) {
            let is_open = self.leaves[part.component].offer(part.action).is_some_and(|offer| offer.choices.is_some());
            if let (true, semantics::Label::Event(event)) = (is_open, &act.label) {
                part.instance = Some(events.number(event, lister)? as u32);
            }
        }
        Ok(rule)
    }

    /// A rule that applies wherever the components have the actions of the move.
    fn mark(&self, step: &Move, label: Label) -> Rule {
        let part = |(component, action)| Part { component, action, instance: None };
        Rule { label, parts: step.acts.iter().map(|act| part(self.lifted[act.part])).collect() }
    }
}
