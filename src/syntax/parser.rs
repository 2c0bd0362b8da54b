//! The cursor on which the recursive-descent parsers of all notations are written.

use std::sync::Arc;

use super::ledger::Ledger;
use super::lexer::Lexer;
use super::{Diagnostic, Dialect, Source, SourceId, Span, Spanned, Token, TokenKind, trivia};
use crate::collections::HashSet;

/// How deeply brackets and other recursive constructs may be nested.
pub(crate) const MAX_NESTING: usize = 1000;

pub(crate) type Parsed<T> = Result<T, Diagnostic>;

/// A place to come back to.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    previous_end: usize,
    annotations_from: usize,
    diagnostics: usize,
}

/// A position in a text, with the errors from which parsing has recovered so far.
///
/// Tokens are compared by text, so a word need not be reserved to be used as a keyword.
pub(crate) struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    token: Token<'a>,
    pub(super) previous_end: usize,
    /// Annotations before this offset have been taken or passed.
    pub(super) annotations_from: usize,
    pub(super) ledger: Ledger,
    /// The dot-words that are part of a name so far, such as `.first`.
    pub(crate) dot_words: HashSet<Arc<str>>,
    /// The words that, with a dot-word directly after them, are one name, as in `Stack.top`.
    pub(crate) qualifiers: Vec<String>,
    depth: usize,
    is_speculating: bool,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        Self::starting_at(Lexer::new(source.text(), source.id()), 0)
    }

    /// A parser for a text that is in no file. Its spans mean nothing.
    pub(crate) fn detached(text: &'a str) -> Self {
        Self::starting_at(Lexer::new(text, SourceId::default()), 0)
    }

    pub(super) fn starting_at(lexer: Lexer<'a>, start: usize) -> Self {
        let token = lexer.token(start);
        Self {
            lexer,
            token,
            previous_end: start,
            annotations_from: start,
            ledger: Ledger::default(),
            dot_words: HashSet::default(),
            qualifiers: Vec::new(),
            depth: 0,
            is_speculating: false,
            diagnostics: Vec::new(),
        }
    }

    /// The errors and warnings that were reported, and then the annotations whose claims nobody has honoured.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        // After a syntax error, annotations are left over through no fault of their own.
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            self.pass_annotations(self.previous_end);
            self.diagnostics.extend(self.ledger.errors());
        }
        self.diagnostics
    }

    /// Records a fault after which parsing goes on. A second error at the same place is dropped.
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.diagnostics.last().is_some_and(|last| last.is_error() && last.span() == diagnostic.span()) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Whether an error was reported after the checkpoint.
    pub(crate) fn has_errors_since(&self, checkpoint: Checkpoint) -> bool {
        self.diagnostics.iter().skip(checkpoint.diagnostics).any(Diagnostic::is_error)
    }

    /// Reserves words only where they begin a line and stand before `NAME =`, `NAME :` or `NAME [`.
    /// So an item can follow a formula without `end`, and its heading stays free as a name.
    pub(crate) fn set_headings(&mut self, headings: &'static [&'static str]) {
        self.lexer.headings = headings;
        self.reread();
    }

    /// Runs `parse` with `dialect` in place of the current one.
    pub(crate) fn with_dialect<T>(&mut self, dialect: &'static Dialect, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.lexer.dialect, dialect);
        self.reread();
        let result = parse(self);
        self.lexer.dialect = outer;
        self.reread();
        result
    }

    /// Whether a notation reserves words here.
    pub(crate) fn is_in_dialect(&self) -> bool {
        !self.lexer.dialect.keywords.is_empty()
    }

    fn reread(&mut self) {
        self.token = self.lexer.token(self.previous_end);
    }

    fn move_to(&mut self, offset: usize) {
        self.previous_end = offset;
        self.annotations_from = offset;
        self.reread();
    }

    pub(crate) fn peek(&self) -> &Token<'a> {
        &self.token
    }

    /// The token `n` places after the current one.
    pub(crate) fn peek_nth(&self, n: usize) -> Token<'a> {
        (0..n).fold(self.token.clone(), |token, _| self.lexer.token(token.span.end as usize))
    }

    /// The current token and all after it, without moving.
    pub(crate) fn ahead(&self) -> impl Iterator<Item = Token<'a>> {
        std::iter::successors(Some(self.token.clone()), |token| Some(self.lexer.token(token.span.end as usize)))
            .take_while(|token| token.kind != TokenKind::End)
    }

    pub(crate) fn kind(&self) -> TokenKind {
        self.token.kind
    }

    pub(crate) fn text(&self) -> &str {
        &self.token.text
    }

    /// The span of the current token.
    pub(crate) fn span(&self) -> Span {
        self.token.span
    }

    /// From the start of `start` to the end of the last token taken.
    pub(crate) fn span_from(&self, start: Span) -> Span {
        Span { end: start.start.max(self.previous_end as u32), ..start }
    }

    /// Where the last token that was taken ends.
    pub(crate) fn previous_end(&self) -> u32 {
        self.previous_end as u32
    }

    /// The source text that a span covers.
    pub(crate) fn snippet(&self, span: Span) -> &'a str {
        &self.lexer.text[span.range()]
    }

    pub(crate) fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    pub(crate) fn at_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text())
    }

    pub(crate) fn at_end(&self) -> bool {
        self.token.kind == TokenKind::End
    }

    /// Whether the current token is the first thing on its line.
    pub(crate) fn at_line_start(&self) -> bool {
        self.starts_line(self.token.span)
    }

    pub(crate) fn starts_line(&self, span: Span) -> bool {
        trivia::starts_line(self.lexer.text, span.start as usize)
    }

    /// Whether no blank stands before the current token.
    pub(crate) fn touches_previous(&self) -> bool {
        self.token.span.start as usize == self.previous_end
    }

    /// Takes the current token, and passes the annotations before it.
    pub(crate) fn bump(&mut self) -> Token<'a> {
        self.pass_annotations(self.previous_end);
        self.previous_end = self.token.span.end as usize;
        self.annotations_from = self.previous_end;
        std::mem::replace(&mut self.token, self.lexer.token(self.previous_end))
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub(crate) fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.at_any(texts);
        if found {
            self.bump();
        }
        found
    }

    /// Takes `text` if the source goes on with it, however CASL would cut it: `!` out of `!-`, or `[]` as one.
    pub(crate) fn eat_prefix(&mut self, text: &str) -> bool {
        let start = self.token.span.start as usize;
        let found = self.lexer.text[start..].starts_with(text);
        if found {
            self.pass_annotations(self.previous_end);
            self.move_to(start + text.len());
        }
        found || self.eat(text)
    }

    /// Takes the characters that `accept` allows from the start of the current token, for paths and addresses.
    pub(crate) fn take_raw(&mut self, accept: impl Fn(char) -> bool) -> Spanned<&'a str> {
        let start = self.token.span.start as usize;
        let end = self.lexer.text.len() - self.lexer.text[start..].trim_start_matches(accept).len();
        if end > start {
            self.pass_annotations(self.previous_end);
            self.move_to(end);
        }
        Spanned::new(&self.lexer.text[start..end], Span::new(self.lexer.source, start..end))
    }

    /// One or more items with `separator` between them.
    pub(crate) fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs `parse` one level deeper. Every recursion of a parser goes through here, so none overflows the stack.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(Diagnostic::error(format!("this is nested more than {MAX_NESTING} levels deep"), self.span())
                .with_help("give a name to some of the inner parts"));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Parses `open`, then `parse` one level deeper, then `close`.
    pub(crate) fn bracketed<T>(
        &mut self,
        open: &str,
        close: &str,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let opened = self.expect(open)?;
        let inner = self.nested(parse)?;
        self.expect_closing(close, opened)?;
        Ok(inner)
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            previous_end: self.previous_end,
            annotations_from: self.annotations_from,
            diagnostics: self.diagnostics.len(),
        }
    }

    /// Goes back, and forgets what was reported since.
    pub(crate) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.move_to(checkpoint.previous_end);
        self.annotations_from = checkpoint.annotations_from;
        self.ledger.rewind(checkpoint.previous_end, checkpoint.annotations_from);
        self.diagnostics.truncate(checkpoint.diagnostics);
    }

    /// Runs `parse`, and goes back if it fails. Attempts inside attempts can take exponential time.
    pub(crate) fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let start = self.checkpoint();
        parse(self).inspect_err(|_| self.rewind(start))
    }

    /// Runs `parse`, and goes back if it gives nothing. One speculation inside another gives nothing at once.
    pub(crate) fn speculate<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if std::mem::replace(&mut self.is_speculating, true) {
            return None;
        }
        let start = self.checkpoint();
        let result = parse(self);
        self.is_speculating = false;
        if result.is_none() {
            self.rewind(start);
        }
        result
    }

    /// Reports `error` and skips to the next token at which `resume` holds, which may be the current one, or to the end.
    pub(crate) fn recover(&mut self, error: Diagnostic, resume: impl Fn(&Self) -> bool) {
        self.report(error);
        self.skip_to(resume);
    }
}
