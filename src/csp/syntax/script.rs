//! A file of items with no heading, as FDR's users write one.

use super::parse_items;
use crate::casl;
use crate::notation::{Script, Section};
use crate::syntax::{Dialect, Parsed, Parser, Spanned};

/// What only a library has, at the start of a line.
const LIBRARY_WORDS: [&str; 7] = ["spec", "ccspec", "logic", "language", "library", "from", "import"];

/// Whether the text declares a channel, and is no library.
pub(in crate::csp) fn is_script(text: &str) -> bool {
    let mut has_channel = false;
    for mut words in text.lines().map(str::split_whitespace) {
        let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        if LIBRARY_WORDS.contains(&first) {
            return false;
        }
        has_channel |= matches!(first, "channel" | "channels") && second.starts_with(char::is_alphabetic);
    }
    has_channel
}

pub(in crate::csp) fn parse_script(p: &mut Parser, keywords: &'static Dialect) -> Parsed<Script> {
    let mut sections = Vec::new();
    p.with_dialect(keywords, |p| {
        while !p.at_end() {
            p.eat("data");
            let start = p.span();
            let section = if p.at_any(keywords.keywords) {
                Section::Items(Box::new(parse_items(p)?))
            } else if casl::at_basic_item(p) {
                Section::Data(casl::parse_basic_spec(p))
            } else {
                let help = "equations follow the word `process`, and data are declared as in CASL";
                return Err(p.expected("`channel`, `process`, `assert` or a declaration of data").with_help(help));
            };
            sections.push(Spanned::new(section, p.span_from(start)));
        }
        Ok(Script { imports: vec![("Std/Numbers", "Int")], sections })
    })
}
