//! Source texts, the one place where bytes are decoded, and positions in them.

mod encoding;

use std::sync::Arc;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Diagnostic, SourceId, Span};

/// The largest file that is read.
const MAX_SOURCE_BYTES: usize = 64 << 20;

/// One decoded text: composed Unicode, with `\n` for every line end.
#[derive(Debug)]
pub(crate) struct Source {
    id: SourceId,
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub(crate) fn id(&self) -> SourceId {
        self.id
    }

    /// The path or other name under which the text is shown.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The line of a byte offset, counted from 1.
    pub(crate) fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The line and the column in characters of a byte offset, both counted from 1.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        let before = self.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        (line, before.chars().count() + 1)
    }
}

/// All texts of one run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds the content of a file, unless its encoding is in doubt.
    pub(crate) fn add_bytes(&mut self, name: impl Into<String>, bytes: &[u8]) -> Result<Arc<Source>, Diagnostic> {
        let name = name.into();
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(Diagnostic::unlocated(format!(
                "`{name}` is larger than the limit of {} MiB",
                MAX_SOURCE_BYTES >> 20
            ))
            .with_help("split it into several libraries"));
        }
        let text = encoding::decode(bytes).map_err(|cause| {
            Diagnostic::unlocated(format!("`{name}` {cause}")).with_help("save it as plain text in UTF-8")
        })?;
        Ok(self.add_text(name, &text))
    }

    /// Adds a text that is already decoded.
    pub(crate) fn add_text(&mut self, name: impl Into<String>, text: &str) -> Arc<Source> {
        let text = normalise(text);
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let source = Arc::new(Source { id: SourceId(self.0.len() as u32), name: name.into(), text, line_starts });
        self.0.push(source.clone());
        source
    }

    pub(crate) fn get(&self, id: SourceId) -> &Arc<Source> {
        &self.0[id.0 as usize]
    }

    /// The line on which a span starts, counted from 1.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.get(span.source).line(span.start as usize)
    }
}

/// Only what editors count as a line end becomes one. U+2028 and its kin stay blanks, and end no comment.
fn normalise(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "sort Größe\nop é : Größe\n";

    fn read(bytes: &[u8]) -> Option<String> {
        Sources::default().add_bytes("test", bytes).ok().map(|source| source.text().to_owned())
    }

    #[test]
    fn every_way_to_save_a_text_reads_the_same() {
        let marked = format!("\u{feff}{CLEAN}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved: [Vec<u8>; 8] = [
            CLEAN.into(),
            marked.clone().into(),
            little(&marked),
            big(&marked),
            CLEAN.chars().map(|c| c as u8).collect(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            CLEAN.nfd().collect::<String>().into(),
        ];
        for bytes in saved {
            assert_eq!(read(&bytes).as_deref(), Some(CLEAN), "{bytes:?}");
        }
    }

    #[test]
    fn a_separator_that_editors_do_not_break_at_ends_no_line() {
        for separator in ['\u{2028}', '\u{2029}', '\u{85}', '\u{b}', '\u{c}'] {
            let source = Sources::default().add_text("test", &format!("%% a{separator}b\nc"));
            assert_eq!(source.line(source.text().find('b').unwrap()), 1, "{separator:?}");
        }
    }

    #[test]
    fn columns_count_characters() {
        let source = Sources::default().add_text("test", CLEAN);
        assert_eq!(source.line_and_column(CLEAN.find(':').unwrap()), (2, 6));
    }
}
