//! The words that begin an item of a basic specification, or end them all.

use crate::syntax::{Parser, TokenKind, closest};

/// Keywords before which every basic specification has ended.
pub(super) const STRUCTURE_WORDS: &[&str] =
    &["end", "then", "and", "with", "hide", "reveal", "within", "fit", "spec", "view", "arch", "from", "logic"];
pub(super) const TYPE_WORDS: &[&str] = &["type", "types", "etype", "etypes"];
pub(super) const DECLARATION_WORDS: &[&str] =
    &["sort", "sorts", "esort", "esorts", "op", "ops", "pred", "preds", "type", "types", "etype", "etypes"];
const OTHER_ITEM_WORDS: &[&str] = &["generated", "var", "vars", "forall", "axiom", "axioms", "."];

/// Whether an item of a basic specification begins here.
pub(crate) fn at_basic_item(p: &Parser) -> bool {
    p.kind() == TokenKind::Keyword
        && (p.at_any(DECLARATION_WORDS)
            || p.at_any(OTHER_ITEM_WORDS)
            || (p.at("free") && TYPE_WORDS.contains(&&*p.peek_nth(1).text)))
}

/// The keyword that the first word of a line seems to stand for.
pub(super) fn misspelt_keyword(p: &Parser) -> Option<&'static str> {
    if p.kind() != TokenKind::Word || !p.at_line_start() || !p.peek_nth(1).is_name() {
        return None;
    }
    closest(p.text(), DECLARATION_WORDS.iter().chain(OTHER_ITEM_WORDS).copied())
}
