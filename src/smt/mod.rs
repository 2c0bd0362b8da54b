//! SMT-LIB text and solver processes.
//!
//! A [`Pool`] keeps the processes of one [`Solver`] warm. A [`Session`] borrows one of them, sends
//! it text and returns its replies as [`Sexp`]s. Whatever goes wrong is a [`Failure`].

pub(crate) mod ask;
pub(crate) mod circuit;
mod connection;
#[cfg(embedded_z3)]
mod embedded;
pub(crate) mod export;
pub(crate) mod ground;
pub(crate) mod instances;
mod pool;
pub(crate) mod print;
pub(crate) mod process;
#[cfg(test)]
pub(crate) mod random_terms;
pub(crate) mod read;
mod session;
mod sexp;
mod solver;
mod stopwatch;
pub(crate) mod tptp;
#[cfg(feature = "libz3")]
pub(crate) mod worker;

pub(crate) use pool::{Pool, Solution};
pub(crate) use process::Failure;
pub(crate) use session::{Answer, Session};
pub(crate) use sexp::Sexp;
pub(crate) use solver::{Language, Solver};
pub(crate) use stopwatch::Stopwatch;
