//! What stands between tokens: white space, comments, labels and annotations.

use std::ops::Range;

/// The annotations that make a claim. They take no argument, so the rest of their line is read as usual.
pub(super) const CLAIM_WORDS: &[&str] = &["implied", "implies", "cons", "def", "mono", "mcons", "ccons", "wdef"];

/// One thing that begins with `%`. Ranges are offsets into the whole text.
pub(super) enum Remark {
    Comment,
    Label(Range<usize>),
    Annotation { word: Range<usize>, argument: Range<usize> },
}

pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}')
}

pub(super) fn skip_blanks(text: &str, from: usize) -> usize {
    text.len() - text[from..].trim_start_matches(is_blank).len()
}

/// Whether only white space stands between the start of the line and `at`.
pub(super) fn starts_line(text: &str, at: usize) -> bool {
    text[..at].chars().rev().take_while(|&c| c != '\n').all(is_blank)
}

/// A remark and its end, or what is wrong with it and where to go on.
type Read = Result<(Remark, usize), (&'static str, usize)>;

/// Reads the remark whose `%` is at `start`.
pub(super) fn remark(text: &str, start: usize) -> Read {
    let inside = start + 2;
    let comment = |end: Option<usize>, unclosed| end.map(|end| (Remark::Comment, end)).ok_or((unclosed, text.len()));
    match text[start + 1..].chars().next() {
        Some('%') => Ok((Remark::Comment, line_end(text, inside))),
        Some('{') => comment(find(text, inside, "}%").map(|close| close + 2), "this comment is never closed by `}%`"),
        Some('[') => comment(nested_end(text, inside), "this comment is never closed by `]%`"),
        Some('(') => label(text, inside),
        Some(c) if c.is_alphabetic() => annotation(text, start + 1),
        _ => Err(("a single `%` begins neither a comment (`%%`) nor an annotation (`%word`)", start + 1)),
    }
}

/// A label may not run into the next one, or a missing `)%` would silently swallow an axiom.
fn label(text: &str, inside: usize) -> Read {
    let mut percents = text[inside..].match_indices('%').map(|(at, _)| inside + at);
    match percents.find(|&at| text[inside..at].ends_with(')') || text[at..].starts_with("%(")) {
        Some(at) if text[inside..at].ends_with(')') => Ok((Remark::Label(inside..at - 1), at + 1)),
        _ => Err(("this label is never closed by `)%`", inside)),
    }
}

fn annotation(text: &str, start: usize) -> Read {
    let rest = text[start..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let word = start..text.len() - rest.len();
    let after = word.end;
    if rest.starts_with('(') {
        let close = find(text, after, ")%").ok_or(("this annotation is never closed by `)%`", text.len()))?;
        return Ok((Remark::Annotation { word, argument: after + 1..close }, close + 2));
    }
    let makes_claim = CLAIM_WORDS.contains(&&text[word.clone()]);
    match closing_percent(text, after) {
        Some(close) if !makes_claim => return Ok((Remark::Label(start..close), close + 1)),
        Some(close) if close == after => return Ok((Remark::Annotation { word, argument: after..after }, close + 1)),
        _ => {}
    }
    let is_bare = makes_claim || begins_remark(rest.trim_start_matches(is_blank));
    let end = if is_bare { after } else { line_end(text, after) };
    Ok((Remark::Annotation { word, argument: after..end }, end))
}

/// The last `%` of `%label%`: no blank comes before it, and it begins no remark.
fn closing_percent(text: &str, from: usize) -> Option<usize> {
    let close = from + text[from..].find(|c: char| c == '%' || is_blank(c))?;
    let rest = Some(&text[close..]).filter(|rest| rest.starts_with('%'))?;
    // In `%label%%implied` the second `%` begins an annotation, and no comment.
    (rest.starts_with("%%implie") || !begins_remark(rest)).then_some(close)
}

fn begins_remark(text: &str) -> bool {
    text.strip_prefix('%').is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "%({[".contains(c)))
}

fn find(text: &str, from: usize, pattern: &str) -> Option<usize> {
    text[from..].find(pattern).map(|at| from + at)
}

fn line_end(text: &str, from: usize) -> usize {
    find(text, from, "\n").unwrap_or(text.len())
}

fn nested_end(text: &str, from: usize) -> Option<usize> {
    let (mut at, mut depth) = (from, 1);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"%[" => (at + 2, depth + 1),
            b"]%" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
