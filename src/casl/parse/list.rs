//! Lists of items, their annotations, and how parsing goes on after an error.

use itertools::Itertools;

use super::guidance::guidance;
use super::keywords::{STRUCTURE_WORDS, at_basic_item, misspelt_keyword};
use crate::casl::ast::{Annotated, Marks};
use crate::syntax::{Annotation, Checkpoint, Diagnostic, Parsed, Parser, Span, TokenKind};

/// Items, each of which may end with `;`.
pub(super) fn list<T>(
    p: &mut Parser,
    at_item: fn(&Parser) -> bool,
    item: impl Fn(&mut Parser, &mut Marks) -> Parsed<T>,
) -> Vec<Annotated<T>> {
    let mut items = Vec::new();
    loop {
        let start = p.span();
        let has_semicolon = push_annotated(p, &mut items, &item);
        let splits_word = p.kind() == TokenKind::Word && p.span_from(start).end == p.span().start;
        if p.span() == start || !at_item(p) || (!has_semicolon && (splits_word || ends_list(p))) {
            return items;
        }
    }
}

/// Whether the word here, though it could be a name, begins something that is no item of a list.
pub(super) fn ends_list(p: &Parser) -> bool {
    #[rustfmt::skip]
    const LIBRARY_WORDS: &[&str] = &[
        "adt", "alignment", "assert", "ccspec", "entailment", "equivalence", "import", "interpretation", "language",
        "model", "module", "network", "newcomorphism", "newlogic", "OMS", "oms", "onto", "ontology", "pattern", "query",
        "refinement", "specification", "substitution", "use",
    ];
    let next = p.peek_nth(1);
    if p.at("data") && p.is_in_dialect() {
        return !matches!(&*next.text, ":" | ":?" | "," | "::=" | "<" | "=" | "(" | ";");
    }
    let is_address = || next.text == "<" && p.peek_nth(3).text.starts_with(":/");
    let is_named = matches!(next.kind, TokenKind::Word | TokenKind::Number | TokenKind::String) || is_address();
    is_named
        && !p.snippet(p.span().to(next.span)).contains('\n')
        && (p.at_any(LIBRARY_WORDS) || misspelt_keyword(p).is_some())
}

/// Parses one item with its annotations and its `;`, and says whether it had a `;`.
pub(super) fn push_annotated<T>(
    p: &mut Parser,
    items: &mut Vec<Annotated<T>>,
    item: impl Fn(&mut Parser, &mut Marks) -> Parsed<T>,
) -> bool {
    let mut marks = Marks { guidance: Some(Vec::new()), ..Marks::default() };
    take_marks(p, &mut marks);
    let (start, checkpoint) = (p.span(), p.checkpoint());
    let parsed = item(p, &mut marks).map_err(|error| recover(p, checkpoint, error));
    marks.span = p.span_from(start);
    let has_semicolon = end_item(p, &mut marks);
    items.extend(parsed.ok().map(|item| Annotated { item, marks }));
    has_semicolon
}

/// Takes an optional `;` with the marks on both sides of it, and says whether it was there.
pub(crate) fn end_item(p: &mut Parser, marks: &mut Marks) -> bool {
    take_trailing_marks(p, marks);
    let has_semicolon = p.eat(";");
    take_trailing_marks(p, marks);
    has_semicolon
}

/// An `%implied` on the line of the next item, and not on that of its own, may be meant for either.
fn take_trailing_marks(p: &mut Parser, marks: &mut Marks) {
    let (earlier, item_end) = (marks.implied, p.previous_end());
    take_marks(p, marks);
    let Some(mark) = marks.implied.filter(|mark| Some(*mark) != earlier) else { return };
    let breaks_line = |start: u32, end: u32| p.snippet(Span { start, end: end.max(start), ..mark }).contains('\n');
    let is_closed = p.at_end() || p.at_any(STRUCTURE_WORDS) || p.at_any(&[";", "]", "}"]);
    if !is_closed && breaks_line(item_end, mark.start) && !breaks_line(mark.end, p.span().start) {
        let error = Diagnostic::error("this `%implied` would belong to the item before it", mark);
        p.report(error.with_help("write it after the item that it is meant for, on the same line"));
    }
}

/// Takes the label, `%implied` and the hints. Annotations for the library, such as `%prec`, are left for it.
pub(crate) fn take_marks(p: &mut Parser, marks: &mut Marks) {
    const FOR_THE_LIBRARY: &[&str] = &["prec", "left_assoc", "right_assoc", "number", "floating", "string", "list"];
    let is_for_library = |text: &str| {
        let word = text[1..].split(|c: char| !c.is_alphanumeric() && c != '_').next();
        word.is_some_and(|word| FOR_THE_LIBRARY.contains(&word) && &text[1 + word.len()..] != "%")
    };
    let annotations = p.annotations_while(|_, text| !is_for_library(text));
    for annotation in &annotations {
        if !annotation.is("implied") {
            marks.guidance.iter_mut().for_each(|all| all.extend(guidance(p, annotation)));
            continue;
        }
        p.honour(annotation);
        if let Some(first) = marks.implied.replace(annotation.span) {
            let error = Diagnostic::error("this item is marked `%implied` twice", annotation.span)
                .with_label(first, "first here");
            p.report(error.with_help("write each after the item that it is meant for"));
        }
    }
    // `%(name)%` goes before `%name%`, which may be meant for another tool.
    let in_order = annotations.iter().sorted_by_key(|annotation| !p.snippet(annotation.span).starts_with("%("));
    let label = in_order.filter_map(Annotation::label).find(|label| !label.is_empty());
    marks.label = marks.label.take().or(label.map(str::to_owned));
}

/// Reports an error in the item that began at `start`, and skips to where that item seems to end.
pub(super) fn recover(p: &mut Parser, start: Checkpoint, error: Diagnostic) {
    let stuck_at = p.span().start;
    p.rewind(start);
    p.report(error);
    let mut open_brackets = 0_usize;
    while !p.at_end() {
        let is_closing = p.at_any(&["]", "}"]);
        let begins_line = || p.at_line_start() && (at_basic_item(p) || p.kind() == TokenKind::Reserved);
        let ends_item = p.at_any(STRUCTURE_WORDS) || (open_brackets == 0 && (is_closing || at_separator(p)));
        if p.span().start >= stuck_at && (ends_item || begins_line()) {
            return;
        }
        if is_closing || p.at(")") {
            open_brackets = open_brackets.saturating_sub(1);
        } else if p.at_any(&["(", "[", "{"]) {
            open_brackets += 1;
        }
        p.bump();
    }
}

/// Whether a `;` ends an item, as far as the layout tells; inside a line it may as well part a quantifier's variables.
fn at_separator(p: &Parser) -> bool {
    p.at(";") && p.snippet(p.span().to(p.peek_nth(1).span)).contains('\n')
}
