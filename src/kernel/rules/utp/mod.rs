//! Laws of UTP.
//!
//! The simplifier is trusted whole, and so is the encoding of traces and sets. The kernel runs both itself.

mod cases;
mod simplification;
mod universe;
mod witness;

pub(crate) use cases::{InductionStep, Proof, Subgoal, by_cases, by_countermodel};
pub(crate) use simplification::Expanded;
pub(crate) use universe::Universe;
pub(crate) use witness::{Instance, Question, by_witness};
