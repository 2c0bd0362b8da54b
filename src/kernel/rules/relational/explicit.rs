//! Claims about data types with finitely many states and calls.
//!
//! A proof trusts the search of `finite` and the compilation of `relational::finite` whole, and the kernel runs them
//! itself. Each rule gives what the search has found, with the proof if it has visited all states and met no fault.

use std::sync::Arc;

use crate::budget::Budget;
use crate::claim::Meaning;
use crate::finite::Allowance;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Settlement, require};
use crate::relational::finite::{Explored, explore_refinement, explore_safety};
use crate::relational::{Refinement, Safety};

pub(crate) type Searched = (Explored, Option<Settlement>);

pub(crate) fn refinement(claim: &Arc<Refinement>, allowance: Allowance, budget: &Budget) -> Checked<Searched> {
    require(claim.simulation().is_none(), "the claim is about a relation")?;
    Ok(ruled(claim, timed(|| explore_refinement(&claim.pair, allowance, budget))))
}

pub(crate) fn safety(claim: &Arc<Safety>, allowance: Allowance, budget: &Budget) -> Searched {
    ruled(claim, timed(|| explore_safety(claim, allowance, budget)))
}

fn ruled(claim: &Arc<impl Meaning>, found: Explored) -> Searched {
    let proof = matches!(found, Explored::Holds(_)).then(|| Settlement::proved(claim, Vec::new()));
    (found, proof)
}
