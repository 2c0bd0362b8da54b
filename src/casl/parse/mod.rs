//! The parser of basic specifications, formulas and terms. It needs no signature.

mod basic;
mod declaration;
mod formula;
mod list;
mod term;

pub(crate) use basic::{at_basic_item, parse_basic_spec};
pub(crate) use declaration::parse_variables;
pub(crate) use list::{end_item, take_marks};

use super::ast::{Formula, Term};
use crate::syntax::{Parsed, Parser};

/// A term. It ends at a token of the current dialect, or, outside its own brackets, at one of `stops`.
pub(crate) fn parse_term(p: &mut Parser, stops: &[&str]) -> Parsed<Term> {
    term::term(p, Context { stops, in_brackets: false, in_quantifier: false })
}

/// A formula. It ends as [`parse_term`] does, and `stops` may also name connectives.
pub(crate) fn parse_formula(p: &mut Parser, stops: &[&str]) -> Parsed<Formula> {
    formula::formula(p, Context { stops, in_brackets: false, in_quantifier: false })
}

/// What surrounds a term or formula.
#[derive(Clone, Copy)]
struct Context<'s> {
    stops: &'s [&'s str],
    in_brackets: bool,
    /// Whether a quantifier has begun since the last opening bracket.
    in_quantifier: bool,
}

impl Context<'_> {
    const BRACKETS: Context<'static> = Context { stops: &[], in_brackets: true, in_quantifier: false };

    /// Whether `text` stands here and belongs to the term or formula.
    fn at(self, p: &Parser, text: &str) -> bool {
        p.at(text) && !self.stops.contains(&text)
    }

    fn eat(self, p: &mut Parser, text: &str) -> bool {
        self.at(p, text) && p.eat(text)
    }
}
