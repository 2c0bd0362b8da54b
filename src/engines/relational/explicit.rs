//! The explicit search, and the checked runs for the faults that it meets.

use std::sync::Arc;

use itertools::Itertools;

use super::bounded;
use super::witness::{Aim, PROBES};
use crate::budget::Budget;
use crate::engines::Judge;
use crate::engines::systems::{Inquiry, Turns};
use crate::finite::{Allowance, Stop};
use crate::kernel::Settlement;
use crate::kernel::rules::relational::{Comparison, explicit};
use crate::relational::finite::Explored;
use crate::relational::{Move, Refinement, Safety};

/// The share of the remaining time in which a run is checked.
const SHARE_OF_A_RUN: f64 = 0.7;
/// A longer run is not checked. Building its formula takes time in the square of its length, and does not ask the budget.
const LONGEST_RUN: usize = 1000;

pub(super) fn refinement(
    (claim, comparison): (&Arc<Refinement>, &Comparison),
    turns: &mut Turns,
    (allowance, share): (Allowance, f64),
    judge: &mut dyn Judge,
) -> Option<Settlement> {
    let search = |budget: &Budget| explicit::refinement(claim, allowance, budget).map_or(Err(Stop::Unlisted), ended);
    let found = turns.take((allowance, share), judge, search)?;
    let inquiry = &mut Inquiry::new(judge, claim.pair.theory(), SHARE_OF_A_RUN);
    settled(found, |moves| Aim::Refinement(comparison).refute(moves, PROBES, inquiry))
}

pub(super) fn safety(
    claim: &Arc<Safety>,
    turns: &mut Turns,
    (allowance, share): (Allowance, f64),
    judge: &mut dyn Judge,
) -> Option<Settlement> {
    let found = turns.take((allowance, share), judge, |budget| ended(explicit::safety(claim, allowance, budget)))?;
    let inquiry = &mut Inquiry::new(judge, claim.theory(), 1.0);
    let transition = |step: Move| match step {
        Move::Visible(operation) => operation,
        Move::Internal(operation) => claim.side.data_type.operations.len() + operation,
    };
    settled(found, |moves| bounded::refute(claim, &moves.into_iter().map(transition).collect_vec(), inquiry))
}

fn ended(searched: explicit::Searched) -> Result<explicit::Searched, Stop> {
    if let Explored::Stopped(stop) = searched.0 { Err(stop) } else { Ok(searched) }
}

fn settled(searched: explicit::Searched, refute: impl FnMut(Vec<Move>) -> Option<Settlement>) -> Option<Settlement> {
    match searched {
        (Explored::Holds(count), proof) => {
            Some(proof?.with_note(format!("Decided by listing states; visited: {count}.")))
        }
        (Explored::Fails(runs), _) => runs.into_iter().filter(|run| run.len() <= LONGEST_RUN).find_map(refute),
        (Explored::Stopped(_), _) => None,
    }
}
