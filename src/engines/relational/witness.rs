//! The data of a run with given moves, which refute a refinement or a rule about livelock.

use std::rc::Rc;
use std::time::Duration;

use super::{narrate, tables};
use crate::claim::Reason;
use crate::engines::systems::Inquiry;
use crate::kernel::rules::relational::{Comparison, Simulation};
use crate::kernel::rules::systems::{Counterexample, Query, Run, Unfolding};
use crate::kernel::{Outcome, Settlement};
use crate::logic::Term;
use crate::relational::{Move, Observation, Runs, Schedule, Symptoms};

/// How many calls of each operation are probed for a refusal.
pub(super) const PROBES: usize = 2;
/// The share of a search's time in which the data of one run are sought.
pub(super) const SHARE_OF_A_RUN: f64 = 0.5;
/// The share of that for small instances.
const SHARE_OF_TABLES: f64 = 0.7;

/// What a run is to refute.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Refinement(&'a Comparison),
    /// The condition of this name, by a livelock.
    Convergence(&'a Simulation, &'a str),
}

impl<'a> Aim<'a> {
    pub(super) fn runs(self, schedule: Schedule, probes: usize) -> Runs<'a> {
        match self {
            Self::Refinement(sides) => Runs { pair: sides.pair(), start: None, schedule, probes },
            Self::Convergence(simulation, _) => {
                Runs { pair: simulation.sides().pair(), start: Some(simulation.convergent_states()), schedule, probes }
            }
        }
    }

    /// A refutation by a run with just these moves.
    pub(super) fn refute(self, moves: Vec<Move>, probes: usize, inquiry: &mut Inquiry) -> Option<Settlement> {
        self.refute_by(moves, probes, |_| true, inquiry)
    }

    /// The same, where the abstract side is thought either not to follow the last move, or to differ after it.
    pub(super) fn refute_as(self, moves: Vec<Move>, is_unmatched: bool, inquiry: &mut Inquiry) -> Option<Settlement> {
        self.refute_by(moves, PROBES, |seen| matches!(seen, Observation::Reached) == is_unmatched, inquiry)
    }

    fn refute_by(
        self,
        moves: Vec<Move>,
        probes: usize,
        is_meant: impl Fn(&Observation) -> bool,
        inquiry: &mut Inquiry,
    ) -> Option<Settlement> {
        let (runs, endings) = self.unfold(moves, probes, inquiry)?;
        let mut meant = endings.into_iter().filter(|run| is_meant(&symptoms(run)[0].0));
        meant.find_map(|run| self.find_data(&runs, run, inquiry.budget.share(SHARE_OF_A_RUN).remaining(), inquiry).ok())
    }

    /// The run with just these moves, once for each of its faults.
    pub(super) fn unfold(self, moves: Vec<Move>, probes: usize, inquiry: &mut Inquiry) -> Option<Unfolded<'a>> {
        let mut runs = Unfolding::new(self.runs(Schedule::Only(moves), probes));
        let (mut last, mut steps) = (runs.opening(inquiry).ok()?, Vec::new());
        while let Some(step) = last.steps().first() {
            let next = runs.expand(&step.target, &Term::truth(true), None, inquiry).ok()?;
            steps.push((std::mem::replace(&mut last, next), 0));
        }
        let ending = |fault| Run { steps: steps.clone(), last: Rc::clone(&last), fault };
        Some((runs, (0..last.faults().len()).map(ending).collect()))
    }

    pub(super) fn find_data(
        self,
        runs: &Unfolding<Runs<'a>>,
        run: Run<Runs<'a>>,
        limit: Duration,
        inquiry: &mut Inquiry,
    ) -> Result<Settlement, Miss> {
        let observation = symptoms(&run)[0].0.clone();
        inquiry.budget.check().map_err(|_| Miss::Hurried)?;
        if inquiry.is_impossible(&runs.condition(&run).map_err(|_| Miss::Failed)?) {
            return Err(Miss::Failed);
        }
        let passed = run.path().flat_map(|step| &step.label.calls).flat_map(|call| call.vars());
        let states = run.path().flat_map(|step| step.target.concrete().iter().cloned());
        let name = if let Self::Convergence(_, name) = self { name } else { "Run" };
        let query = Query {
            name: name.into(),
            shown: passed.chain(states).chain(observation.vars()).collect(),
            condition: Term::truth(true),
        };
        let clock = inquiry.budget.child(limit);
        let denial = runs.denial(&run, &query).map_err(|_| Miss::Failed)?;
        let small = tables::counterexample(&denial, limit.mul_f64(SHARE_OF_TABLES), inquiry.judge);
        let witness = match small.map_or_else(|| inquiry.judge.refute(&denial, clock.remaining()), Outcome::Refuted) {
            Outcome::Refuted(witness) => witness,
            // Methods that each run out of their share are reported as having found nothing.
            Outcome::Open(reason) if reason == Reason::Time || clock.remaining() < limit / 2 => {
                return Err(Miss::Hurried);
            }
            _ => return Err(Miss::Failed),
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
        Ok(refutation)
    }
}

type Unfolded<'a> = (Unfolding<Runs<'a>>, Vec<Run<Runs<'a>>>);

/// Why a run got no data.
pub(super) enum Miss {
    Failed,
    /// It is worth another try with more time.
    Hurried,
}

pub(super) fn symptoms<'r>(run: &'r Run<Runs>) -> &'r Symptoms {
    &run.last.faults()[run.fault].symptom
}
