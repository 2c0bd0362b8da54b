//! The searches on transition systems, which CSP and Relational share.

mod affine;
mod candidates;
mod infer;
mod inquiry;
mod instances;
mod invariants;
mod observations;
mod ranking;
mod sample;
mod search;
mod simulation;

pub(super) use candidates::Unknown;
pub(super) use infer::{Clause, Response, solve_horn, weaken};
pub(crate) use inquiry::{Inquiry, is_finite, within_share};
pub(super) use invariants::{Inference, Invariants, reachability, seem_safe};
pub(crate) use ranking::find_ranking;
pub(super) use sample::sample;
pub(super) use search::{Confirmation, Search, Target};
