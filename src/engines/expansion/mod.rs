//! Builds an expansion of each model, or finds a model with none or with two.
//!
//! Each obligation of a plan has the whole time limit.

mod guess;
mod refute;
mod search;
mod steps;

use std::sync::Arc;

pub(super) use guess::namesakes;
use refute::refuted;
use steps::Attempt;

use super::{Judge, within_limit};
use crate::claim::{Meaning, Reason};
use crate::kernel::rules::expansion::{self, Comparison, Counterexample, Existence, Uniqueness};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::structure::{Expandable, Expansions};

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    let claim = &meaning.downcast::<Expandable>()?;
    if claim.extension().has_spare_copies() {
        return Some(refute::spare_copies(claim, judge));
    }
    let mut suspects = Vec::new();
    let attempt = steps::build(claim, &mut suspects, judge);
    if let Attempt::Open(..) = attempt
        && let Some(refuted) = within_limit(judge, |judge| refute::lost_model(claim, &suspects, judge))
    {
        return Some(refuted);
    }
    let asks_for_one = claim.extension().wanted != Expansions::AtLeastOne;
    Some(match attempt {
        Attempt::Built(existence) if asks_for_one => with_uniqueness(claim, existence, judge),
        Attempt::Open(reason, mut findings) if asks_for_one => match compare(claim, judge) {
            Likeness::Different(refuted) => refuted,
            Likeness::Same(_, finding) => Settlement::open(reason, [findings, vec![finding]].concat()),
            Likeness::Open(_, finding) => {
                findings.extend(finding);
                Settlement::open(reason, findings)
            }
        },
        attempt => conclude(claim, attempt),
    })
}

/// Settles a claim that asks for no uniqueness, by its steps alone.
pub(super) fn by_steps(claim: &Arc<Expandable>, judge: &mut dyn Judge) -> Settlement {
    conclude(claim, steps::build(claim, &mut Vec::new(), judge))
}

fn conclude(claim: &Arc<Expandable>, attempt: Attempt) -> Settlement {
    match attempt {
        Attempt::Built(existence) => Settlement::or_open(expansion::prove(claim, existence, None)),
        Attempt::Failed(counterexample) => refuted(claim, counterexample, "this model has no expansion"),
        Attempt::Open(reason, findings) => Settlement::open(reason, findings),
    }
}

fn with_uniqueness(claim: &Arc<Expandable>, existence: Existence, judge: &mut dyn Judge) -> Settlement {
    if let Some(refuted) = refute::fork(claim, judge) {
        return refuted;
    }
    let proofs = claim.plan().uniqueness().and_then(|needed| steps::prove_all(needed, judge.time_limit(), judge));
    let uniqueness = match proofs {
        Some(proofs) => Uniqueness::Steps(proofs),
        None => match compare(claim, judge) {
            Likeness::Same(comparison, finding) => Uniqueness::Agreement(comparison, finding),
            Likeness::Different(refuted) => return refuted,
            Likeness::Open(reason, finding) => {
                return Settlement::open(reason, existence.findings.into_iter().chain(finding).collect());
            }
        },
    };
    Settlement::or_open(expansion::prove(claim, existence, Some(uniqueness)))
}

/// What came of comparing two expansions of one model.
enum Likeness {
    Same(Comparison, Finding),
    Different(Settlement),
    /// With the obligation, if a proof of it would help.
    Open(Reason, Option<Finding>),
}

fn compare(claim: &Arc<Expandable>, judge: &mut dyn Judge) -> Likeness {
    let comparison = match Comparison::new(claim, |item| guess::invariants(item, claim.extension())) {
        Ok(comparison) => comparison,
        Err(rejection) => return Likeness::Open(rejection.into(), None),
    };
    let finding = judge.examine(comparison.obligation().clone());
    match &finding.outcome {
        Outcome::Refuted(_) => {
            let note = "this model has two expansions: the primed symbols are the second";
            Likeness::Different(refuted(claim, Counterexample::Difference(comparison, finding), note))
        }
        _ if !comparison.is_decisive() => {
            Likeness::Open(Reason::Incomplete("no criterion shows that all expansions are isomorphic".into()), None)
        }
        Outcome::Proved(_) => Likeness::Same(comparison, finding),
        Outcome::Open(reason) => Likeness::Open(reason.clone(), Some(finding)),
    }
}
