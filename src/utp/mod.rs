//! Unifying Theories of Programming: theories that users define, and laws about all their predicates.
//!
//! An assertion becomes [`laws`]; [`elaborate`] expands those to core terms, in which records are flattened and a
//! predicate variable is a set of observations; and [`meaning`] splits them into the cases in which they could fail.

mod ast;
mod declare;
mod display;
mod elaborate;
pub(crate) mod entry;
mod laws;
pub(crate) mod meaning;
mod parse;
mod scope;
mod statement;
mod types;
