//! Unifying Theories of Programming: theories that users define, and laws about all their predicates.
//!
//! An assertion becomes [`laws`]; [`elaborate`] expands those to [`formula`]s, which [`simplify`] keeps
//! small; and [`meaning`] splits them into the cases in which they could fail, which [`encode`] makes first-order.

mod ast;
mod declare;
mod display;
mod elaborate;
pub(crate) mod encode;
pub(crate) mod entry;
pub(crate) mod formula;
mod laws;
pub(crate) mod meaning;
mod parse;
#[cfg(test)]
mod properties;
mod scope;
pub(crate) mod simplify;
mod statement;
mod types;
