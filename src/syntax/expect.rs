//! Tokens that must stand next, and the errors if they do not.

use super::{Diagnostic, Parsed, Parser, Span, Spanned, TokenKind};

impl Parser<'_> {
    pub(crate) fn expect(&mut self, text: &str) -> Parsed<Span> {
        if self.at(text) { Ok(self.bump().span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Takes the closing bracket that belongs to the opening one at `open`.
    pub(crate) fn expect_closing(&mut self, text: &str, open: Span) -> Parsed<Span> {
        let start = self.span();
        if self.eat_prefix(text) {
            return Ok(self.span_from(start));
        }
        Err(self.expected(&format!("`{text}`")).with_label(open, "opened here"))
    }

    /// Takes a word that is not reserved. `what` completes "expected ...".
    pub(crate) fn word(&mut self, what: &str) -> Parsed<Spanned<String>> {
        if self.kind() != TokenKind::Word {
            return Err(self.expected_name(what));
        }
        let token = self.bump();
        Ok(Spanned::new(token.text.into_owned(), token.span))
    }

    /// The error that `what` should stand at the current token.
    pub(crate) fn expected(&self, what: &str) -> Diagnostic {
        match self.kind() {
            TokenKind::Invalid(reason) => {
                let first_line = self.text().lines().next().unwrap_or_default();
                Diagnostic::error(reason, Span { end: self.span().start + first_line.len() as u32, ..self.span() })
            }
            TokenKind::End => {
                let end = Span::new(self.lexer.source, self.previous_end..self.previous_end);
                Diagnostic::error(format!("expected {what}, found the end of the text"), end)
                    .saying(format!("expected {what}"))
            }
            _ => Diagnostic::error(format!("expected {what}, found `{}`", self.snippet(self.span())), self.span())
                .saying(format!("expected {what}")),
        }
    }

    /// As [`Self::expected`], where a name should stand.
    pub(crate) fn expected_name(&self, what: &str) -> Diagnostic {
        let error = self.expected(what);
        let is_keyword = matches!(self.kind(), TokenKind::Keyword | TokenKind::Reserved)
            && self.text().starts_with(char::is_alphabetic);
        // At the start of a line it is more likely meant as the keyword, after something unfinished.
        if is_keyword && (!self.at_line_start() || matches!(&*self.peek_nth(1).text, ":" | ",")) {
            return error.with_note(format!("`{}` is a keyword, so it cannot be a name", self.text()));
        }
        error
    }
}
