//! A property holds in every reachable state if an inductive invariant implies it, and fails if a run breaks it.

use std::sync::Arc;

use crate::kernel::clock::timed;
use crate::kernel::rules::systems::{Prove, discharge};
use crate::kernel::{Checked, Finding, Outcome, Rejection, Settlement, Witness, require};
use crate::logic::Term;
use crate::relational::Safety;

/// Each conjunct holds initially, and after each step from a state in which all do. Together they imply the property.
pub(crate) fn by_invariant(claim: &Arc<Safety>, conjuncts: &[Term], prove: Prove) -> Checked<Settlement> {
    let is_of_state = |part: &Term| part.sort().is_bool() && part.free_vars().iter().all(|v| claim.state().contains(v));
    require(conjuncts.iter().all(is_of_state), "a conjunct is no formula over the state")?;
    let goals = timed(|| claim.premises(conjuncts)).into_iter().map(|each| (each.name, each.trace.impossibility()));
    Ok(Settlement::proved(claim, discharge(claim.theory(), goals, prove)?))
}

/// The witness refutes the denial of [`Safety::trace`] for these moves.
pub(crate) fn by_run(claim: &Arc<Safety>, moves: &[usize], witness: Witness) -> Checked<Settlement> {
    let trace = claim.trace(moves).ok_or(Rejection::Invalid("the data type has no such operation"))?;
    let obligation = Arc::new(trace.denial("Run", claim.theory()));
    require(timed(|| witness.refutes(&obligation)), "the witness is not of this run")?;
    Ok(Settlement::refuted(claim, vec![Finding { obligation, outcome: Outcome::Refuted(witness) }]))
}
