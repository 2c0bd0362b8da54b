//! Assertions of ACP.
//!
//! A proof trusts the decision diagrams of `acp::symbolic` whole, and the kernel runs them itself. A run is checked
//! by `acp::concrete`, which shares nothing with them.

mod basic;
mod diagrams;
mod instance;
mod run;

pub(crate) use basic::by_basic_form;
pub(crate) use diagrams::{Requirement, by_diagrams};
pub(crate) use run::{Evidence, Situation, by_counterexample};
