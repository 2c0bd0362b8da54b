//! Shares out the time among the families of atoms, and between learning a guess and proving it.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Accept;
use super::derived::Family;
use super::ladder::Ladder;
use super::learn::{Check, Learner};
use super::samples::{End, Samples};
use super::universe::Sizes;

/// The random runs in an instance that is there for its samples, and in one that is there to check guesses.
const MANY_RUNS: usize = 48;
const FEW_RUNS: usize = 4;
/// The parts of the time for the first turn, for the first check of a larger instance, and for the first try at a proof.
const TURN: f64 = 0.08;
const CHECK: f64 = 0.03;
const PROOF: f64 = 0.5;
/// A learner is stuck when so many of its guesses were not proved, each with more time.
const MOST_OFFERS: u32 = 6;

pub(super) struct Turns<'a> {
    samples: Samples<'a>,
    ladder: Ladder<'a>,
    whole: Duration,
}

impl<'a> Turns<'a> {
    pub(super) fn new(samples: Samples<'a>) -> Self {
        Self { ladder: Ladder::new(samples.problem), whole: samples.budget.remaining(), samples }
    }

    /// The plain atoms go first. The other families start from the cheap lemmas that those have given.
    pub(super) fn take<T>(mut self, mut families: &[Family], accept: Accept<T>) -> Result<T, End> {
        let mut learners = vec![self.first_learner()?];
        let turn = self.whole.mul_f64(TURN);
        while let Some(next) = learners.iter().position_min_by_key(|each| {
            (each.spent + turn) * (1 << (each.level + usize::from(each.family != Family::Quorums)))
        }) {
            self.samples.budget.check()?;
            let (mut learner, started) = (learners.remove(next), Instant::now());
            let time = turn + learner.spent / 4;
            let end = match self.take_turn(&mut learner, time, accept) {
                Err(end @ (End::Limit | End::Stuck)) => end,
                decisive => return decisive,
            };
            learner.spent += started.elapsed();
            learners.extend(std::mem::take(&mut families).iter().map(|family| learner.with(*family)));
            learners.extend(if let End::Stuck = end { learner.promoted() } else { Some(learner) });
        }
        Err(End::Stuck)
    }

    fn first_learner(&mut self) -> Result<Learner, End> {
        let mut learner = Learner::new(&self.samples, self.whole.mul_f64(2.0 * CHECK));
        let Ladder { sampled, rungs, .. } = &self.ladder;
        for sizes in sampled {
            self.samples.instance(sizes, MANY_RUNS)?;
        }
        for sizes in [&sampled[..1], rungs, &sampled[1..]].concat() {
            let share = if rungs.contains(&sizes) { CHECK } else { CHECK / 3.0 };
            let check =
                if learner.checked.is_empty() { Check::Required } else { Check::Optional(self.whole.mul_f64(share)) };
            if let Some(at) = self.samples.instance(&sizes, FEW_RUNS)? {
                learner.checked.entry(at).or_insert(check);
            }
        }
        if learner.checked.is_empty() { Err(End::Stuck) } else { Ok(learner) }
    }

    fn take_turn<T>(&mut self, learner: &mut Learner, time: Duration, accept: Accept<T>) -> Result<T, End> {
        learner.sift(&mut self.samples, usize::MAX);
        let turn = self.samples.budget.child(time);
        let invariant = learner.invariant(&mut self.samples, &turn)?;
        let patience = self.whole.mul_f64(PROOF);
        let failing = match accept(&invariant, patience * (1 + learner.offers / 2)) {
            ControlFlow::Break(accepted) => return Ok(accepted),
            ControlFlow::Continue(sizes) => sizes,
        };
        learner.offers += 1;
        self.check_further(learner, failing)?;
        Err(if learner.offers < MOST_OFFERS { End::Limit } else { End::Stuck })
    }

    /// After a guess has failed: the instance in which it does, those that were given up, and a larger one.
    fn check_further(&mut self, learner: &mut Learner, failing: Option<Sizes>) -> Result<(), End> {
        let smallest = &self.ladder.sampled[0];
        let shown = failing
            .map(|shown| smallest.iter().map(|(sort, own)| (sort.clone(), *shown.get(sort).unwrap_or(own))).collect());
        let larger = self.ladder.grown(|_| learner.offers.min(3) as usize);
        let optional = Check::Optional(self.whole.mul_f64(CHECK) * 2_u32.pow(learner.offers));
        let others = [&self.ladder.rungs[..], &self.ladder.sampled, &[larger]]
            .concat()
            .into_iter()
            .map(|sizes| (sizes, optional));
        for (sizes, check) in shown.map(|sizes| (sizes, Check::Required)).into_iter().chain(others) {
            if self.ladder.fits(&sizes)
                && let Some(at) = self.samples.instance(&sizes, MANY_RUNS)?
            {
                let own = learner.checked.entry(at).or_insert(check);
                if let Check::Optional(_) = own {
                    *own = check;
                }
            }
        }
        Ok(())
    }
}
