//! Symbolic transition systems, and the searches that simulation proofs over them need.
//!
//! What inference finds counts only once ordinary obligations prove it. The patterns are
//! trusted: CSP's proofs rest on them.

mod affine;
mod budget;
mod guess;
mod infer;
mod pattern;
#[cfg(test)]
mod pattern_tests;
mod system;
mod unroll;
mod variant;

pub(crate) use budget::Budget;
pub(crate) use guess::Unknown;
pub(crate) use infer::{Clause, Response, solve_horn, weaken};
pub(crate) use pattern::{Instance, Pattern, VariablePool};
pub(crate) use system::{Event, Location, LocationId, Start, System, Transition};

pub(crate) use variant::{Measure, find_ranking};
