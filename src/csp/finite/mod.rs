//! Checks whose reachable data are finite, as problems for `crate::finite`.
//!
//! The operators at the top of a process (`tree`) join its components (`leaf`) into a network (`system`). All moves come
//! from `semantics`, and count only where rewriting lists them (`listing`) and tells their events apart (`events`), so
//! they are the same in every model. A counterexample becomes a `plan`, which `replay` follows without the network.

mod events;
mod leaf;
mod listing;
mod plan;
mod replay;
mod system;
mod tree;

#[cfg(test)]
pub(crate) use self::plan::Ending;
pub(crate) use self::plan::Plan;
pub(crate) use self::replay::Replay;

use self::events::Events;
use self::listing::Lister;
use self::system::System;
use self::tree::Tree;
use super::assertion::{Model, Property};
use super::setting::Interpretation;
use crate::budget::Budget;
use crate::finite::{Allowance, Answer, Demand, Need, Network, Problem, Role, Source, Stop, search};

/// Each component adds this much to the work that is allowed, since it is compiled only once.
const WORK_FOR_A_COMPONENT: usize = 100;
/// A component is compiled whole, and minimised, if that takes no more work than this.
const MOST_WORK_AHEAD: usize = 5000;

pub(crate) enum Explored {
    /// With the number of states that were visited.
    Holds(usize),
    Fails(Plan),
    Stopped(Stop, Outlook),
}

/// What the components of the subject let one expect, by the part of them that has been seen.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outlook {
    /// The product of their numbers of controls.
    pub controls: f64,
    /// The product of their numbers of states, if all are known.
    pub states: Option<f64>,
}

struct Compiler<'a> {
    lister: Lister<'a>,
    events: Events,
    /// That of the subject, and then any of the specification.
    systems: Vec<System>,
}

/// Searches all states of the check, for the unknown processes as the interpretation has them.
pub(crate) fn explore(interpretation: &Interpretation, allowance: Allowance, budget: &Budget) -> Explored {
    let lister = Lister::new(&interpretation.semantics, allowance.work, budget);
    let mut compiler = Compiler { lister, events: Events::default(), systems: Vec::new() };
    compiler.explore(&interpretation.check.property, allowance.nodes).unwrap_or_else(|stop| {
        Explored::Stopped(stop, compiler.systems.first().map(System::outlook).unwrap_or_default())
    })
}

impl Compiler<'_> {
    fn explore(&mut self, property: &Property, most_nodes: usize) -> Result<Explored, Stop> {
        let subject = self.network(Tree::of(property.subject(), &self.lister)?, Role::Subject)?;
        let (demand, specification) = match property {
            Property::Refines { model, specification, .. } => (
                if *model == Model::Traces { Demand::Traces } else { Demand::Failures },
                Some(self.network(Tree::of(specification, &self.lister)?, Role::Specification)?),
            ),
            Property::DeadlockFree(..) => (Demand::NoDeadlock, None),
            Property::DivergenceFree(_) => (Demand::Nothing, None),
            Property::Deterministic(..) => (Demand::Determinism, None),
        };
        let counts_divergence = property.model() == Model::FailuresDivergences;
        let (mut problem, budget) = (Problem { subject, specification, demand, counts_divergence }, self.lister.budget);
        Ok(match search(&mut problem, self, most_nodes, budget)? {
            Answer::Holds(count) => Explored::Holds(count),
            Answer::Fails(found) => Explored::Fails(Plan::of(&found, &self.systems[0], &self.events, budget)?),
        })
    }

    fn network(&mut self, tree: Tree, role: Role) -> Result<Network, Stop> {
        let count = tree.leaves().count();
        self.lister.allow(count * WORK_FOR_A_COMPONENT);
        let ahead = MOST_WORK_AHEAD.min(self.lister.room() / (2 * count));
        self.systems.push(System::new(tree, role));
        let system = self.systems.last_mut().expect("it has just been added");
        system.compile(ahead, &mut self.events, &self.lister)
    }
}

impl Source for Compiler<'_> {
    fn supply(&mut self, role: Role, need: Need, network: &mut Network) -> Result<(), Stop> {
        self.systems[usize::from(role == Role::Specification)].supply(need, network, &mut self.events, &self.lister)
    }
}
