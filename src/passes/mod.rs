//! Passes: each takes something out of a problem that a back end lacks.
//!
//! [`subsorts`] makes a [`Flat`] theory, in which proofs and countermodels are searched for. From it
//! come [`Problem`]s, whose type says which answers carry over to the obligation.

pub(crate) mod arithmetic;
pub(crate) mod bounds;
mod collections;
pub(crate) mod constructed;
pub(crate) mod decode;
mod encoded;
mod entries;
pub(crate) mod failure;
pub(crate) mod flat;
pub(crate) mod functions;
pub(crate) mod goals;
pub(crate) mod induction;
pub(crate) mod inlining;
pub(crate) mod instances;
pub(crate) mod partiality;
pub(crate) mod premises;
mod problem;
pub(crate) mod ranks;
mod relevance;
pub(crate) mod remainders;
#[cfg(test)]
mod second_order;
mod spelling;
pub(crate) mod subsorts;
pub(crate) mod totality;
pub(crate) mod triggers;
pub(crate) mod truth_values;

pub(crate) use encoded::{Encoded, Goal};
pub(crate) use flat::{Fact, Flat, Origin};
pub(crate) use problem::{ModelsOnly, Problem, ProofsOnly};
