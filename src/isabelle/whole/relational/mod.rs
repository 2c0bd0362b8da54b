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
use crate::relational::{Invariant, Link, Refinement, Safety};
pub(super) use invariant::safety;

pub(super) fn refinement(proof: Proof, claim: &Claim, refinement: &Refinement) -> Option<Lines> {
    match refinement.simulation() {
        Some(simulation) => conditions::simulation(proof, claim, &refinement.pair, simulation),
        None => cover::refinement(proof, claim, &refinement.pair),
    }
}

/// Whether the claim was proved by visiting states, with no invariant or link to show for it.
pub(super) fn was_searched(Claim { meaning, settlement, .. }: &Claim) -> bool {
    match meaning.downcast::<Refinement>() {
        Some(claim) => claim.simulation().is_none() && settlement.found::<Link>().is_none(),
        None => meaning.downcast::<Safety>().is_some() && settlement.found::<Invariant>().is_none(),
    }
}

/// Whether an obligation of this name is about the operation.
fn is_about(label: &str, operation: &str) -> bool {
    label.strip_prefix(operation).is_some_and(|rest| rest.starts_with('/'))
}
