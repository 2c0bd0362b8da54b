//! The only maker of theorems and witnesses.
//!
//! An engine hands in a certificate. The kernel works out each subgoal again from the goal, and has Z3 or the
//! evaluator close the leaves. A [`Theorem`], a [`Witness`] and a [`Settlement`] have private fields, and name
//! what they are about.

pub(crate) mod certificate;
mod clock;
mod conversion;
mod outcome;
pub(crate) mod rules;
mod settlement;
mod stage;
mod summary;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use clock::time_spent;
pub(crate) use conversion::Conversion;
pub(crate) use outcome::{Finding, Lemmas, Outcome, Theorem, Witness};
pub(crate) use rules::exploration::Exploration;
pub(crate) use rules::first_order::{Task, check};
pub(crate) use settlement::Settlement;
pub(crate) use stage::Stage;
pub(crate) use summary::{Induction, Summary};

use crate::budget::Limit;
use crate::claim::Reason;

/// Why the kernel did not accept a certificate. It says nothing about the claim.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rejection {
    /// It breaks a rule, so whoever made it is at fault.
    Invalid(&'static str),
    /// Z3 or the evaluator did not confirm a step.
    Unconfirmed,
    /// A limit or a fault ended the check.
    Stopped(Reason),
}

pub(crate) type Checked<T> = Result<T, Rejection>;

/// Fails unless a rule's condition holds.
fn require(condition: bool, what_is_wrong: &'static str) -> Checked<()> {
    if condition { Ok(()) } else { Err(Rejection::Invalid(what_is_wrong)) }
}

impl From<Reason> for Rejection {
    fn from(reason: Reason) -> Self {
        Self::Stopped(reason)
    }
}

impl From<Limit> for Rejection {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit.into())
    }
}

impl From<Rejection> for Reason {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Invalid(what) => Self::Fault(format!("the kernel rejects a certificate: {what}")),
            Rejection::Unconfirmed => Self::Incomplete("the kernel could not confirm what was found".into()),
            Rejection::Stopped(reason) => reason,
        }
    }
}
