//! Claims about data types whose reachable states and calls are finite, as problems for `crate::finite`.
//!
//! `steps` lists what a data type can do by rewriting, so that it is the same in every model, once `cells` has taken its
//! functions apart. `machine` turns what the semantics observes into events and offers.

mod cells;
mod machine;
mod steps;

use itertools::Itertools;

use self::machine::{Deed, Machine, View};
use self::steps::Lister;
use super::{Move, Pair, Safety, Semantics, Side};
use crate::budget::Budget;
use crate::collections::IndexSet;
use crate::finite::{
    Allowance, Answer, Component, Counterexample, Demand, Need, Network, Problem, Role, Source, Stop, Symptom, search,
};
use crate::logic::Rewriter;

pub(crate) enum Explored {
    /// With the number of states that were visited.
    Holds(usize),
    /// Runs, of which one most likely leads to a fault.
    Fails(Vec<Vec<Move>>),
    Stopped(Stop),
}

struct Machines<'a> {
    lister: Lister<'a>,
    /// The position of each is its action, and the number of its event.
    deeds: IndexSet<Deed>,
    /// That of the subject, and then any of the specification.
    all: Vec<Machine<'a>>,
}

pub(crate) fn explore_refinement(pair: &Pair, allowance: Allowance, budget: &Budget) -> Explored {
    let demand = match pair.semantics {
        Semantics::Traces | Semantics::Contract | Semantics::Guarded => Demand::Traces,
        Semantics::SingletonFailures => Demand::SingletonFailures,
        Semantics::ContractFailures | Semantics::Failures | Semantics::AngelicFailures => Demand::Failures,
    };
    let sides = [(&pair.concrete, Role::Subject), (&pair.abstract_side, Role::Specification)];
    let sides = sides.map(|(side, role)| (side, View::Compared(pair.semantics, role)));
    explore(&sides, (demand, !pair.is_of_traces()), allowance, budget).unwrap_or_else(Explored::Stopped)
}

pub(crate) fn explore_safety(claim: &Safety, allowance: Allowance, budget: &Budget) -> Explored {
    let view = View::Checked(Some(&claim.property).filter(|_| !claim.is_about_deadlock));
    explore(&[(&claim.side, view)], (Demand::NoDeadlock, false), allowance, budget).unwrap_or_else(Explored::Stopped)
}

fn explore(
    sides: &[(&Side, View)],
    (demand, counts_divergence): (Demand, bool),
    allowance: Allowance,
    budget: &Budget,
) -> Result<Explored, Stop> {
    let rewriter = &Rewriter::new(&sides[0].0.theory);
    let lister = Lister::new(rewriter, allowance.work, budget);
    let all = sides.iter().map(|(side, view)| Machine::new(side, *view, &lister)).try_collect()?;
    let mut machines = Machines { lister, deeds: IndexSet::default(), all };
    let network = || Network::new(vec![Component::growing()]);
    let specification = (sides.len() > 1).then(network);
    let mut problem = Problem { subject: network(), specification, demand, counts_divergence };
    Ok(match search(&mut problem, &mut machines, allowance.nodes, budget)? {
        Answer::Holds(count) => Explored::Holds(count),
        Answer::Fails(found) => Explored::Fails(machines.runs(&found)),
    })
}

impl Machines<'_> {
    fn runs(&self, Counterexample { run, symptom }: &Counterexample) -> Vec<Vec<Move>> {
        let cycle = if let Symptom::Divergence(cycle) = symptom { &cycle[..] } else { &[] };
        let parts = run.iter().chain(cycle).flat_map(|step| &step.parts);
        let taken = parts.filter(|(_, target)| !self.all[0].is_chaos(*target));
        let moves = taken.filter_map(|(part, _)| self.deeds[part.action as usize].as_move()).collect_vec();
        // A last call may be one that is made, or one that is outside its precondition.
        let last = if let Symptom::Trace(label) = symptom { label.number() } else { None };
        let longer = last.and_then(|number| self.deeds[number].as_move()).map(|last| [&moves[..], &[last]].concat());
        longer.into_iter().chain([moves]).collect()
    }
}

impl Source for Machines<'_> {
    fn supply(&mut self, role: Role, need: Need, network: &mut Network) -> Result<(), Stop> {
        let Need::Row { state, .. } = need else { return Err(Stop::Unlisted) };
        self.all[usize::from(role == Role::Specification)].supply(state, network, &mut self.deeds, &self.lister)
    }
}
