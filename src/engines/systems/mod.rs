//! The searches on transition systems, which CSP and Relational share.

mod acceleration;
mod affine;
mod candidates;
mod cubes;
mod executable;
mod functions;
mod guess;
mod images;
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
mod sums;
mod support;
mod tidy;

pub(super) use candidates::Unknown;
pub(super) use cubes::{Cube, Splitter};
pub(super) use images::{Images, Preimage};
pub(super) use infer::{Clause, Response, solve_horn, weaken};
pub(crate) use inquiry::{Inquiry, is_finite, within_share};
pub(super) use invariants::{Inference, Invariants, reachability, seem_safe, seem_unsafe};
pub(super) use observations::is_observable;
pub(super) use ranking::demands_of;
pub(crate) use ranking::find_ranking;
pub(super) use route::Route;
pub(super) use sample::sample;
pub(super) use search::{Confirmation, Search, Target};
pub(super) use simulation::stays_shallow;
pub(super) use support::essential;
