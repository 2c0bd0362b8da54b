//! The steps that are taken on one case of a law.

use std::sync::Arc;
use std::time::Duration;

use super::templates::Size;
use super::witness;
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::engines::Judge;
use crate::kernel::rules::utp::{Expanded, InductionStep, Proof, Subgoal, by_countermodel};
use crate::kernel::{Checked, Outcome, Rejection, Settlement, Theorem};
use crate::utp::meaning::{Direction, Usage};

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Prove(Usage),
    /// Fixed-point induction.
    Induction,
    Search(Size),
    /// The prover's own search for a countermodel, where the encoding is exact.
    Countermodel,
}

pub(super) enum Progress {
    CaseHolds,
    DirectionHolds,
    Refuted(Box<Settlement>),
}

pub(super) struct Session<'a> {
    judge: &'a mut dyn Judge,
    laws: &'a Expanded,
    proof: Proof,
    /// The directions on which induction has been tried.
    inducted: HashSet<*const Direction>,
    lacked_memory: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(judge: &'a mut dyn Judge, laws: &'a Expanded) -> Self {
        Self { judge, laws, proof: Proof::default(), inducted: HashSet::default(), lacked_memory: false }
    }

    pub(super) fn proof(&self) -> &Proof {
        &self.proof
    }

    /// The limit, other than time, that a step has met.
    pub(super) fn shortage(&self) -> Option<Reason> {
        self.lacked_memory.then_some(Reason::Memory)
    }

    /// Takes the steps until one has an answer or a fault. Each question may use its step's share of the time limit.
    pub(super) fn run(
        &mut self,
        direction: &Arc<Direction>,
        case: usize,
        round: &[(Step, f64)],
        budget: &Budget,
    ) -> Result<Option<Progress>, Reason> {
        let outer = self.judge.budget();
        self.judge.set_budget(budget.clone());
        let found = round.iter().take_while(|_| !budget.is_spent()).find_map(|&(step, share)| {
            match self.take(direction, case, step, self.judge.time_limit().mul_f64(share)).map_err(Reason::from) {
                Ok(progress) => progress.map(Ok),
                Err(fault @ Reason::Fault(_)) => Some(Err(fault)),
                Err(reason) => {
                    self.lacked_memory |= reason == Reason::Memory;
                    None
                }
            }
        });
        self.judge.set_budget(outer);
        found.transpose()
    }

    fn take(
        &mut self,
        direction: &Arc<Direction>,
        case: usize,
        step: Step,
        limit: Duration,
    ) -> Checked<Option<Progress>> {
        Ok(match step {
            Step::Prove(usage) if direction.premises.usages().contains(&usage) => {
                self.prove(direction, case, usage, limit)?.then_some(Progress::CaseHolds)
            }
            Step::Induction if self.inducted.insert(Arc::as_ptr(direction)) => {
                let mark = self.proof.cases.len();
                let holds = self.induct(direction, limit);
                if holds != Ok(true) {
                    self.proof.cases.truncate(mark);
                }
                holds?.then_some(Progress::DirectionHolds)
            }
            Step::Prove(_) | Step::Induction => None,
            Step::Search(size) => {
                witness::search(self.judge, self.laws, direction, &direction.cases[case], size, limit)?
                    .map(|settlement| Progress::Refuted(settlement.into()))
            }
            Step::Countermodel => self.countermodel(direction, case, limit)?,
        })
    }

    fn induct(&mut self, direction: &Arc<Direction>, limit: Duration) -> Checked<bool> {
        let Some(induction) = InductionStep::of(direction, &self.judge.budget().child(limit))? else {
            return Ok(false);
        };
        let step = induction.step();
        'cases: for case in 0..step.cases.len() {
            for usage in step.premises.usages() {
                if self.prove(step, case, *usage, limit)? {
                    continue 'cases;
                }
            }
            return Ok(false);
        }
        self.proof.inductions.push(induction);
        Ok(true)
    }

    /// Adds the case to the proof, if it can. Only a proof counts: the encoding has models that are no counterexamples.
    fn prove(&mut self, direction: &Arc<Direction>, case: usize, usage: Usage, limit: Duration) -> Checked<bool> {
        let subgoal = self.subgoal(direction, case, usage, limit)?;
        let theorem = match self.known(&subgoal) {
            Some(theorem) => theorem,
            None => match self.judge.prove(subgoal.obligation(), limit) {
                Outcome::Proved(theorem) => theorem,
                Outcome::Open(reason @ (Reason::Fault(_) | Reason::Memory)) => return Err(reason.into()),
                Outcome::Open(_) | Outcome::Refuted(_) => return Ok(false),
            },
        };
        self.proof.cases.push((subgoal, theorem));
        Ok(true)
    }

    fn countermodel(&mut self, direction: &Arc<Direction>, case: usize, limit: Duration) -> Checked<Option<Progress>> {
        let subgoal = self.subgoal(direction, case, Usage::Assumed, limit)?;
        if !subgoal.is_exact() {
            return Ok(None);
        }
        match self.judge.refute(subgoal.obligation(), limit) {
            Outcome::Refuted(witness) => {
                Ok(Some(Progress::Refuted(by_countermodel(self.laws, &subgoal, witness)?.into())))
            }
            Outcome::Proved(theorem) => {
                self.proof.cases.push((subgoal, theorem));
                Ok(Some(Progress::CaseHolds))
            }
            Outcome::Open(reason) => Err(Rejection::Stopped(reason)),
        }
    }

    fn subgoal(&self, direction: &Arc<Direction>, case: usize, usage: Usage, limit: Duration) -> Checked<Subgoal> {
        let earlier = self.proof.cases.iter().map(|(subgoal, _)| subgoal);
        Subgoal::new(direction, case, usage, earlier, &self.judge.budget().child(limit))
    }

    /// Cases often repeat a formula.
    fn known(&self, subgoal: &Subgoal) -> Option<Theorem> {
        let earlier = self.proof.cases.iter().find(|(earlier, _)| earlier.formula().is_alike(subgoal.formula()));
        earlier.map(|(_, theorem)| theorem.clone())
    }
}
