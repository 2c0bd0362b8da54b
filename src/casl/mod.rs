//! CASL's basic specifications, and the terms and formulas that all notations use.
//!
//! Text is parsed without a signature, so a term is at first a flat row of pieces (`parse`, `ast`). Under a
//! signature the row is grouped into a tree (`mixfix`), and the tree's names are resolved to symbols (`overload`).
//! [`Elaborator`] does both for one term or formula, and [`analyse`] for a whole basic specification.

mod analysis;
mod annotations;
pub(crate) mod ast;
mod datatype;
mod elaborate;
mod empty;
mod generated;
mod implied;
mod literal;
mod mixfix;
mod operation;
mod overload;
mod parse;
mod reading;
mod signature;
#[cfg(test)]
mod tests;

pub(crate) use analysis::analyse;
pub(crate) use annotations::GlobalAnnotations;
pub(crate) use ast::BasicSpec;
pub(crate) use elaborate::{Elaborator, Reference, Target};
pub(crate) use empty::EmptySorts;
pub(crate) use parse::{
    at_basic_item, end_item, parse_basic_spec, parse_formula, parse_term, parse_variables, take_marks,
};
pub(crate) use signature::Signature;

/// How deep a term may be once its infix operations, lists, strings and numbers are spelt out.
pub(crate) const MAX_TERM_DEPTH: usize = 10_000;
