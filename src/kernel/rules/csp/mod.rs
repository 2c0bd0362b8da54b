//! The verdicts on claims about processes.

mod closed_set;
mod explicit;

use std::sync::Arc;

pub(crate) use closed_set::{ClosedSet, Cover, Link, Node};
pub(crate) use explicit::{by_explicit_search, replayed};

use super::systems::{Counterexample, Unfolding};
use crate::claim::{Meaning, Verdict};
use crate::csp::{Checks, Product};
use crate::kernel::{Checked, Rejection, Settlement, require};

/// A check fails if a fault of its product is reachable.
pub(crate) fn by_run<'a>(product: &Unfolding<Product<'a>>, found: Counterexample<Product<'a>>) -> Checked<Settlement> {
    require(product.space().can_refute(), "the system has faults that the claim lacks")?;
    Ok(Settlement::refuted(product.space().check(), vec![product.reached(found)?]))
}

/// A claim holds if its data goals and its checks do, and fails if one does. The answers are to its first checks.
pub(crate) fn all(claim: &Arc<Checks>, data: Settlement, answers: Vec<Settlement>) -> Settlement {
    let is_whole = answers.len() == claim.checks.len();
    let checked = claim.checks.iter().zip(answers).map(|(check, answer)| {
        let meaning: Arc<dyn Meaning> = check.clone();
        answer.confirmed(&[], Some(&meaning))
    });
    let (mut findings, mut notes, mut reason) = (Vec::new(), Vec::new(), None);
    for answer in [data.confirmed(&claim.data.obligations, claim.data.meaning.as_ref())].into_iter().chain(checked) {
        if answer.verdict() == Verdict::Refuted {
            let mut refuted = Settlement::refuted(claim, answer.findings).with_notes(answer.notes);
            refuted.run = answer.run;
            return refuted;
        }
        reason = reason.or(answer.reason().cloned());
        findings.extend(answer.findings);
        notes.extend(answer.notes);
    }
    match reason {
        None if is_whole => Settlement::proved(claim, findings),
        _ => Settlement::open(reason.unwrap_or(Rejection::Invalid("a check has no answer").into()), findings),
    }
    .with_notes(notes)
}
