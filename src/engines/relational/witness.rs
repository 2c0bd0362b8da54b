//! What the search for a run needs to know of data types. It asks for all moves of one length at once, and
//! then for the data of the moves that the solver suggests.

use std::rc::Rc;

use itertools::Itertools;

use super::narrate;
use crate::engines::systems::{Confirmation, Inquiry, Search, Target};
use crate::kernel::rules::relational::{Comparison, Simulation};
use crate::kernel::rules::systems::{Assistant, Counterexample, Query, Run, Unfolding};
use crate::kernel::{Exploration, Outcome, Settlement};
use crate::logic::Term;
use crate::relational::{Move, Observation, Point, Runs, Schedule, Stage};

/// How many calls of each operation are probed for a refusal.
const PROBES: usize = 2;
/// So many runs of one length may fail their check before longer ones are tried.
const MOST_FALSE_ALARMS: usize = 16;
/// The share of a search's time in which the data of one run are sought.
const SHARE_OF_A_RUN: f64 = 0.5;

/// What a run is to refute.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Refinement(&'a Comparison),
    /// The condition of this name, by a livelock.
    Convergence(&'a Simulation, &'a str),
}

impl<'a> Aim<'a> {
    pub(super) fn search(self) -> Search<Self> {
        Search::new(self, self.runs(Schedule::Any, PROBES))
    }

    fn runs(self, schedule: Schedule, probes: usize) -> Runs<'a> {
        match self {
            Self::Refinement(sides) => Runs { pair: sides.pair(), start: None, schedule, probes },
            Self::Convergence(simulation, _) => {
                Runs { pair: simulation.sides().pair(), start: Some(simulation.convergent_states()), schedule, probes }
            }
        }
    }

    /// A refutation by a run with just these moves.
    pub(super) fn refute(self, moves: Vec<Move>, probes: usize, inquiry: &mut Inquiry) -> Option<Settlement> {
        let mut runs = Unfolding::new(self.runs(Schedule::Only(moves), probes));
        let (mut last, mut steps) = (runs.opening(inquiry).ok()?, Vec::new());
        while let Some(step) = last.steps().first() {
            let next = runs.expand(&step.target, &Term::truth(true), None, inquiry).ok()?;
            steps.push((std::mem::replace(&mut last, next), 0));
        }
        (0..last.faults().len()).find_map(|fault| {
            self.find_data(&runs, Run { steps: steps.clone(), last: Rc::clone(&last), fault }, inquiry)
        })
    }

    fn find_data(self, runs: &Unfolding<Runs<'a>>, run: Run<Runs<'a>>, inquiry: &mut Inquiry) -> Option<Settlement> {
        let observation = run.last.faults()[run.fault].symptom.clone()?;
        if inquiry.budget.is_spent() || inquiry.is_impossible(&runs.condition(&run).ok()?) {
            return None;
        }
        let passed = run.path().flat_map(|step| &step.label.calls).flat_map(|call| call.vars());
        let states = run.path().flat_map(|step| step.target.concrete().iter().cloned());
        let name = if let Self::Convergence(_, name) = self { name } else { "Run" };
        let query = Query {
            name: name.into(),
            shown: passed.chain(states).chain(observation.vars()).collect(),
            condition: Term::truth(true),
        };
        let limit = inquiry.budget.share(SHARE_OF_A_RUN).remaining();
        let Outcome::Refuted(witness) = inquiry.judge.refute(&runs.denial(&run, &query).ok()?, limit) else {
            return None;
        };
        let told = narrate::run(runs.space(), &run, &observation, &witness);
        let found = Counterexample { run, query, witness };
        let mut refutation = match self {
            Self::Convergence(simulation, _) => Settlement::or_open(simulation.by_livelock(runs, found)),
            Self::Refinement(sides) => Settlement::or_open(
                sides
                    .by_run(runs, found)
                    .map(|it| it.with_note("This run refutes the refinement itself: no relation can do.")),
            ),
        };
        refutation.run = Some(told);
        Some(refutation)
    }
}

impl<'a> Target for Aim<'a> {
    type Space = Runs<'a>;
    type Key = usize;
    type Found = Settlement;

    fn key(&mut self, point: &Point<'a>, _: &Term) -> Option<usize> {
        Some(point.depth())
    }

    fn remembered(&self, _: &Point<'a>, _: &Term, _: &Term) -> Term {
        Term::truth(true)
    }

    fn is_seen(_: &Stage) -> bool {
        true
    }

    fn adds_a_step(_: &Option<Observation>) -> bool {
        false
    }

    fn confirm(
        &mut self,
        runs: &Unfolding<Runs<'a>>,
        run: &Run<Runs<'a>>,
        inquiry: &mut Inquiry,
    ) -> Confirmation<Settlement> {
        let mut faulty = match runs.condition(run) {
            Ok(condition) => condition,
            Err(rejection) => return Confirmation::Found(Settlement::or_open(Err(rejection))),
        };
        let options = run.path().flat_map(|step| &step.label.options).collect_vec();
        let wanted = options.iter().map(|(_, is_taken)| is_taken.clone()).collect_vec();
        for _ in 0..MOST_FALSE_ALARMS {
            let truths = match inquiry.explore(&faulty, &wanted) {
                Exploration::Impossible(_) => return Confirmation::Impossible,
                Exploration::Candidate(truths) => truths,
                Exploration::Unknown(_) => break,
            };
            let taken = options.iter().zip(truths).filter(|(_, truth)| truth.as_truth() == Some(true));
            let (moves, conditions): (Vec<Move>, Vec<Term>) = taken.map(|(option, _)| (*option).clone()).unzip();
            if let Some(refutation) = self.refute(moves, PROBES, inquiry) {
                return Confirmation::Found(refutation);
            }
            faulty = Term::and([faulty, Term::and(conditions).negated()]);
        }
        if inquiry.budget.is_spent() { Confirmation::Interrupted } else { Confirmation::Undecided }
    }
}
