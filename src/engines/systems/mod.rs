//! The searches on transition systems, which CSP and Relational share.

mod affine;
mod candidates;
mod functions;
mod guess;
mod infer;
mod inquiry;
mod instances;
mod invariants;
mod model;
mod observations;
mod ranking;
mod route;
mod sample;
mod search;
mod simulation;

pub(super) use candidates::Unknown;
pub(super) use infer::{Clause, Response, solve_horn, weaken};
pub(crate) use inquiry::{Inquiry, is_finite, within_share};
pub(super) use invariants::{Inference, Invariants, reachability, seem_safe, seem_unsafe};
pub(super) use observations::is_observable;
pub(crate) use ranking::find_ranking;
pub(super) use route::Route;
pub(super) use sample::sample;
pub(super) use search::{Confirmation, Search, Target};
