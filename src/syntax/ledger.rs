//! The claiming annotations that a parser has passed, and those that were given a meaning.

use super::{Diagnostic, Span};

/// Both lists are in the order of the text.
#[derive(Default)]
pub(super) struct Ledger {
    /// Each with the error that it is unless it is honoured.
    pub(super) passed: Vec<(Span, Diagnostic)>,
    pub(super) honoured: Vec<Span>,
}

impl Ledger {
    /// Forgets what will be passed or taken again.
    pub(super) fn rewind(&mut self, previous_end: usize, annotations_from: usize) {
        self.passed.truncate(self.passed.partition_point(|(span, _)| span.range().start < previous_end));
        self.honoured.truncate(self.honoured.partition_point(|span| span.range().start < annotations_from));
    }

    pub(super) fn errors(self) -> impl Iterator<Item = Diagnostic> {
        let is_honoured = move |span: Span| {
            let before = &self.honoured[..self.honoured.partition_point(|each| each.start <= span.start)];
            before.last().is_some_and(|each| span.end <= each.end)
        };
        self.passed.into_iter().filter(move |(span, _)| !is_honoured(*span)).map(|(_, error)| error)
    }
}
