//! The rules for transition systems, which CSP and Relational share: this invariant, this ranking, this run.

pub(crate) mod invariant;
mod premises;
pub(crate) mod ranking;
mod run;
mod unfolding;

pub(crate) use premises::{Assistant, Prove};
pub(in crate::kernel) use premises::{Evidence, discharge};
pub(crate) use ranking::{Cut, Ranking};
pub(crate) use run::{Counterexample, Query, Run};
pub(crate) use unfolding::{Expanded, Unfolding};
