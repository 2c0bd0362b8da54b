//! Between the editor's positions and offsets in a source.
//!
//! The editor counts UTF-16 units in the text as it was typed. A source counts bytes in the text after
//! its line ends were unified, its accents composed and its byte order mark removed.

use crate::syntax::Span;
use itertools::Itertools;
use lsp_types::{Position, Range};
use unicode_normalization::UnicodeNormalization;

/// The lines of a text as the editor has it. There is at least one.
pub(super) struct Lines<'a>(Vec<Line<'a>>);

struct Line<'a> {
    /// Without the line end.
    text: &'a str,
    /// Its offset in the source.
    start: usize,
}

impl Line<'_> {
    /// The offset in the source of the place after the first `bytes` of this line.
    fn offset_after(&self, bytes: usize) -> usize {
        let before = &self.text[..bytes];
        if before.is_ascii() {
            return self.start + bytes;
        }
        let before = if self.start == 0 { before.trim_start_matches('\u{feff}') } else { before };
        self.start + before.nfc().map(char::len_utf8).sum::<usize>()
    }

    /// The places between its characters, the two ends included.
    fn boundaries(&self) -> impl Iterator<Item = usize> {
        self.text.char_indices().map(|(at, _)| at).chain([self.text.len()])
    }
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut start = 0;
        let lines = text.split("\r\n").flat_map(|part| part.split(['\n', '\r'])).map(|text| {
            let line = Line { text, start };
            start = line.offset_after(text.len()) + 1;
            line
        });
        Lines(lines.collect())
    }

    /// A position beyond its line means the end of that line, and one beyond the text its end.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(line) = self.0.get(position.line as usize) else {
            return self.offset(Position::new(self.0.len() as u32 - 1, u32::MAX));
        };
        let mut units = 0;
        let beyond = line.text.char_indices().find(|(_, letter)| {
            units += letter.len_utf16();
            units > position.character as usize
        });
        line.offset_after(beyond.map_or(line.text.len(), |(at, _)| at))
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let number = self.0.partition_point(|line| line.start <= offset) - 1;
        let line = &self.0[number];
        if line.text.is_ascii() {
            return Position::new(number as u32, line.text.len().min(offset - line.start) as u32);
        }
        let boundaries = line.boundaries().collect_vec();
        let bytes = boundaries[boundaries.partition_point(|bytes| line.offset_after(*bytes) <= offset) - 1];
        Position::new(number as u32, line.text[..bytes].encode_utf16().count() as u32)
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.range().start), end: self.position(span.range().end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Sources;

    /// A mark is put after random pieces, and must be found in the same place by both ways of counting.
    #[test]
    fn positions_agree_with_the_source() {
        let pieces = ["a", " ", "é", "e\u{301}", "=\u{338}", "𝔸", "∀", "\n", "\r\n", "\r", "\u{2028}", "\u{feff}"];
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let mut some = || (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
            let before = some();
            let text = format!("{before}#{}", some());
            let unified = before.replace("\r\n", "\n").replace('\r', "\n");
            let character = unified.rsplit('\n').next().unwrap().encode_utf16().count();
            let position = Position::new(unified.matches('\n').count() as u32, character as u32);
            let offset = Sources::default().add_text("test", &text).text().find('#').unwrap();
            let lines = Lines::new(&text);
            assert_eq!((lines.position(offset), lines.offset(position)), (position, offset), "{text:?}");
        }
    }

    #[test]
    fn places_that_do_not_exist_are_moved_back() {
        let lines = Lines::new("𝔸b\ncd");
        let offset = |line, character| lines.offset(Position { line, character });
        assert_eq!([offset(0, 1), offset(0, 99), offset(99, 0)], [0, 5, 8]);
        assert_eq!(lines.position(99), Position { line: 1, character: 2 });
    }
}
