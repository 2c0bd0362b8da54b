//! Puts the obligations of a plan to the prover.

use std::sync::Arc;
use std::time::Duration;

use super::guess::{SECOND_CHANCE, guesses};
use super::search;
use crate::claim::{Reason, Verdict};
use crate::engines::{Judge, within_limit};
use crate::kernel::rules::expansion::{Construction, Counterexample, Existence};
use crate::kernel::{Finding, Outcome};
use crate::logic::{Model, Obligation};
use crate::structure::{Expandable, Stage};

/// What came of building an expansion.
pub(super) enum Attempt {
    Built(Existence),
    Failed(Counterexample),
    Open(Reason, Vec<Finding>),
}

/// Whether each model has an expansion: by guesses at it, by the claim's own plan, and by a search for formulas.
/// `suspects` gets the models in which some attempt fails.
pub(super) fn build(claim: &Arc<Expandable>, suspects: &mut Vec<Model>, judge: &mut dyn Judge) -> Attempt {
    for (guess, limit) in guesses(claim, judge.time_limit()) {
        let construction = match Construction::guessed(claim, &guess, &judge.budget()) {
            Ok(construction) => construction,
            Err(rejection) => return Attempt::Open(rejection.into(), Vec::new()),
        };
        if let Some(existence) = carry_out(construction, limit, suspects, judge) {
            return Attempt::Built(existence);
        }
    }
    match follow_plan(claim, suspects, judge) {
        open @ Attempt::Open(..) => {
            within_limit(judge, |judge| search::build(claim, suspects, judge)).map_or(open, Attempt::Built)
        }
        decided => decided,
    }
}

pub(super) fn carry_out(
    construction: Construction,
    limit: Duration,
    suspects: &mut Vec<Model>,
    judge: &mut dyn Judge,
) -> Option<Existence> {
    let proved = |obligation: Arc<Obligation>| {
        let outcome = judge.settle(&obligation, limit);
        suspects.extend(model_of(&outcome));
        outcome.is_proved().then_some(Finding { obligation, outcome })
    };
    let findings = construction.obligations()?.into_iter().map(proved).collect::<Option<_>>()?;
    Some(Existence { construction, findings })
}

pub(super) fn model_of(outcome: &Outcome) -> Option<Model> {
    if let Outcome::Refuted(witness) = outcome { witness.model().cloned() } else { None }
}

/// A proof of each obligation, unless one is not found in this time.
pub(super) fn prove_all(
    obligations: Vec<Arc<Obligation>>,
    limit: Duration,
    judge: &mut dyn Judge,
) -> Option<Vec<Finding>> {
    let proved = |obligation: Arc<Obligation>| {
        let outcome = judge.settle(&obligation, limit);
        outcome.is_proved().then_some(Finding { obligation, outcome })
    };
    obligations.into_iter().map(proved).collect()
}

fn follow_plan(claim: &Arc<Expandable>, suspects: &mut Vec<Model>, judge: &mut dyn Judge) -> Attempt {
    let (plan, limit) = (claim.plan(), judge.time_limit());
    let (mut findings, mut reason) = (Vec::<Finding>::new(), None);
    // However many obligations there are, their second chances take about two time limits together.
    let share = limit / SECOND_CHANCE.max(u32::try_from(plan.stages().len() / 2).unwrap_or(u32::MAX));
    for (position, stage) in plan.stages().iter().enumerate() {
        let Stage::Needs(obligation) = stage else { continue };
        let finding =
            if reason.is_none() { judge.examine(obligation.clone()) } else { second_chance(obligation, share, judge) };
        if finding.outcome.verdict() == Verdict::Refuted {
            suspects.extend(model_of(&finding.outcome));
            return match plan.uniqueness_before(position).and_then(|conditions| prove_all(conditions, limit, judge)) {
                Some(uniqueness) => {
                    Attempt::Failed(Counterexample::FailedStage { stage: position, finding, uniqueness })
                }
                None => {
                    let why = "the expansion that was tried fails, but another may not";
                    Attempt::Open(Reason::Incomplete(why.into()), findings)
                }
            };
        }
        reason = reason.or(finding.outcome.reason().cloned());
        findings.push(finding);
    }
    let uncovered = |item| Reason::Incomplete(format!("no criterion covers `{item}`"));
    let stuck = || plan.stuck_on().map(|item| judge.budget().check().map_or_else(Reason::from, |()| uncovered(item)));
    match reason.or_else(stuck) {
        Some(reason) => Attempt::Open(reason, findings),
        None => Attempt::Built(Existence { construction: Construction::own(claim), findings }),
    }
}

/// After an open obligation only a counterexample counts: a proof might rest on the open one.
fn second_chance(obligation: &Arc<Obligation>, limit: Duration, judge: &mut dyn Judge) -> Finding {
    let outcome = match judge.refute(obligation, limit) {
        refuted @ Outcome::Refuted(_) => refuted,
        _ => Outcome::Open(Reason::waiting()),
    };
    Finding { obligation: obligation.clone(), outcome }
}
