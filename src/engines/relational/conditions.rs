//! Puts the forms of a simulation's conditions to the judge.

use std::sync::Arc;
use std::time::Duration;

use super::tables;
use crate::claim::{Reason, Verdict};
use crate::engines::Judge;
use crate::kernel::{Exploration, Finding, Outcome};
use crate::relational::Condition;

const INEXACT: &str = "only a stronger form of the condition is first-order, and that fails; \
                       a `variant` and a `closure` make internal steps exact";

/// Once one condition is refuted, the others are only for the report and get this part of the time limit.
const REPORTED_IN_THE_LIMIT: u32 = 10;

/// A quick look at a condition takes this part of its time.
const GLANCES: u32 = 8;

/// Looks only for a proof. It may still come across a counterexample.
pub(super) fn prove(condition: &Condition, judge: &mut dyn Judge, limit: Duration) -> Finding {
    let (budget, mut first) = (judge.budget().child(limit), None);
    for (tried, obligation) in condition.sufficient.iter().enumerate() {
        let outcome = match judge.prove(obligation, budget.remaining() / (condition.sufficient.len() - tried) as u32) {
            Outcome::Refuted(_) if !condition.necessary.iter().any(|other| Arc::ptr_eq(other, obligation)) => {
                Outcome::Open(Reason::Incomplete(INEXACT.into()))
            }
            outcome => outcome,
        };
        let finding = Finding { obligation: Arc::clone(obligation), outcome };
        if finding.outcome.reason().is_none() {
            return finding;
        }
        first.get_or_insert(finding);
    }
    first.expect("a condition has a sufficient form")
}

/// The same for a relation that may well be wrong. A proof is slow to fail, so a counterexample is sought on the way.
pub(super) fn prove_of_a_guess(condition: &Condition, judge: &mut dyn Judge, limit: Duration) -> Finding {
    let (budget, obligation) = (judge.budget().child(limit), condition.weakest_sufficient());
    let is_plain = obligation.goal.as_formula().is_none_or(|goal| {
        let doubt = goal.strip_foralls().1.negated();
        matches!(judge.explore(&obligation.theory, &doubt, &[], limit / GLANCES), Exploration::Impossible(_))
    });
    if !is_plain && tables::counterexample(obligation, limit / GLANCES, judge).is_some() {
        let outcome = Outcome::Open(Reason::Incomplete("the relation fails".into()));
        return Finding { obligation: Arc::clone(condition.obligation()), outcome };
    }
    prove(condition, judge, budget.remaining())
}

fn settle(condition: &Condition, judge: &mut dyn Judge, limit: Duration) -> Finding {
    if let ([sufficient], [necessary]) = (&condition.sufficient[..], &condition.necessary[..])
        && Arc::ptr_eq(sufficient, necessary)
    {
        return Finding { obligation: Arc::clone(sufficient), outcome: judge.settle(sufficient, limit) };
    }
    let budget = judge.budget().child(limit);
    let attempt = prove(condition, judge, limit / 2);
    if attempt.outcome.reason().is_none() {
        return attempt;
    }
    for (tried, obligation) in condition.necessary.iter().enumerate() {
        let share = budget.remaining() / (condition.necessary.len() - tried) as u32;
        if let outcome @ Outcome::Refuted(_) = judge.refute(obligation, share) {
            return Finding { obligation: Arc::clone(obligation), outcome };
        }
    }
    attempt
}

/// Each condition has the user's time limit.
pub(super) fn settle_all(conditions: &[Condition], judge: &mut dyn Judge) -> Vec<Finding> {
    let mut limit = judge.time_limit();
    let settle = |condition: &Condition| {
        let finding = settle(condition, judge, limit);
        if finding.outcome.verdict() == Verdict::Refuted {
            limit = judge.time_limit() / REPORTED_IN_THE_LIMIT;
        }
        finding
    };
    conditions.iter().map(settle).collect()
}
