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
mod functions;
mod generated;
mod implied;
mod literal;
mod mixfix;
mod operation;
mod overload;
mod parse;
mod reading;
mod reference;
mod scope;
mod signature;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use analysis::analyse;
pub(crate) use annotations::GlobalAnnotations;
pub(crate) use ast::BasicSpec;
pub(crate) use empty::EmptySorts;
pub(crate) use parse::{
    at_basic_item, end_item, parse_basic_spec, parse_formula, parse_profiled_variables, parse_term, parse_variables,
    take_marks,
};
pub(crate) use reference::{Reference, Target};
pub(crate) use scope::Elaborator;
pub(crate) use signature::Signature;
pub(crate) use tree::MAX_TERM_DEPTH;
