//! Where a term or formula stands, which decides where it ends.

use crate::syntax::Parser;

/// What surrounds a term or formula.
#[derive(Clone, Copy)]
pub(super) struct Context<'s> {
    pub(super) stops: &'s [&'s str],
    pub(super) in_brackets: bool,
    /// Whether a quantifier has begun since the last opening bracket.
    pub(super) in_quantifier: bool,
}

impl Context<'_> {
    pub(super) const BRACKETS: Context<'static> = Context { stops: &[], in_brackets: true, in_quantifier: false };

    /// Whether `text` stands here and belongs to the term or formula.
    pub(super) fn at(self, p: &Parser, text: &str) -> bool {
        p.at(text) && !self.stops.contains(&text)
    }

    pub(super) fn eat(self, p: &mut Parser, text: &str) -> bool {
        self.at(p, text) && p.eat(text)
    }
}
