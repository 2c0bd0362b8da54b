//! A model behaves like no model of a specification if it breaks an observable formula that holds in all of those.

use std::sync::Arc;

use crate::kernel::{Checked, Finding, Rejection, Settlement, Theorem, require};
use crate::structure::Behaviour;

pub(crate) fn refute(claim: &Arc<Behaviour>, promise: &Theorem, finding: Finding) -> Checked<Settlement> {
    let formula = promise.sequent.goal.as_formula().filter(|formula| claim.can_observe(formula));
    let formula = formula.ok_or(Rejection::Invalid("the formula cannot be observed"))?;
    require(promise.proves(&claim.in_source(formula)), "the source is not proved to promise the observation")?;
    require(finding.refutes(&claim.in_target(formula)), "no model of the target breaks the observation")?;
    Ok(Settlement::refuted(claim, vec![finding]))
}
