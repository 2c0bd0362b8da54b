//! Claims about data types.

mod calls;
mod conditions;
mod cover;
mod internal;
mod invariant;
mod observer;
mod states;

use super::Claim;
use super::proof::Proof;
use crate::isabelle::script::Lines;
use crate::relational::Refinement;
pub(super) use invariant::safety;

pub(super) fn refinement(proof: Proof, claim: &Claim, refinement: &Refinement) -> Option<Lines> {
    match refinement.simulation() {
        Some(simulation) => conditions::simulation(proof, claim, &refinement.pair, simulation),
        None => cover::refinement(proof, claim, &refinement.pair),
    }
}

/// Whether an obligation of this name is about the operation.
fn is_about(label: &str, operation: &str) -> bool {
    label.strip_prefix(operation).is_some_and(|rest| rest.starts_with('/'))
}
