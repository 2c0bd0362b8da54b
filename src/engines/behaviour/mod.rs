//! Behavioural refinement: a congruence that proves it, or an observation that refutes it.

mod congruence;
mod contexts;
mod observation;
mod relations;

use std::sync::Arc;

use super::Judge;
use crate::claim::Meaning;
use crate::kernel::Settlement;
use crate::structure::{Behaviour, Expandable};

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    if let Some(claim) = meaning.downcast::<Behaviour>() {
        return Some(observation::refute(&claim, judge));
    }
    let claim = meaning.downcast::<Expandable>()?;
    Some(congruence::prove(&claim, claim.quotient()?, judge))
}
