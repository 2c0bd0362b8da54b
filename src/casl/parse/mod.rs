//! The parser of basic specifications, formulas and terms. It needs no signature.

mod basic;
mod context;
mod declaration;
mod formula;
mod guidance;
mod keywords;
mod list;
mod profile;
mod term;

pub(crate) use basic::parse_basic_spec;
pub(crate) use formula::parse_formula;
pub(crate) use keywords::at_basic_item;
pub(crate) use list::{end_item, take_marks};
pub(crate) use profile::{parse_profiled_variables, parse_variables};
pub(crate) use term::parse_term;
