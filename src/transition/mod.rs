//! Symbolic transition systems, and the searches that simulation proofs over them need.
//!
//! What inference finds counts only once ordinary obligations prove it. The rewriter and the patterns are
//! trusted: CSP's proofs rest on them.

mod affine;
mod budget;
mod eliminate;
mod guess;
mod infer;
mod partial;
mod pattern;
mod rewrite;
#[cfg(test)]
mod rewrite_tests;
mod system;
mod unroll;
mod variant;

pub(crate) use budget::Budget;
pub(crate) use eliminate::{Solution, connected};
pub(crate) use guess::Unknown;
pub(crate) use infer::{Clause, Response, solve_horn, weaken};
pub(crate) use partial::PartialVar;
pub(crate) use pattern::{Instance, Pattern, VariablePool};
pub(crate) use rewrite::Rewriter;
pub(crate) use system::{Event, Location, LocationId, Start, System, Transition};

pub(crate) use variant::{Measure, find_ranking};
