//! Labels and annotations. They stand between tokens, and a parser asks for them where they mean something.

use std::ops::Range;

use itertools::Itertools;

use super::trivia::{self, Remark};
use super::{Diagnostic, Dialect, Id, Parsed, Parser, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Annotation {
    pub(crate) kind: AnnotationKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum AnnotationKind {
    /// `%(text)%` or `%text%`, with its white space made single blanks.
    Label(String),
    /// An annotation that steers the parsing of terms.
    Syntax(SyntaxRule),
    /// Any other `%word`, such as `%implies`, without the `%` and without what follows it.
    Word(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SyntaxRule {
    /// `%prec {weaker} < {tighter}`
    Precedence { weaker: Vec<Id>, tighter: Vec<Id> },
    /// `%prec {left} <> {right}`: the two groups never meet without parentheses.
    Unordered { left: Vec<Id>, right: Vec<Id> },
    /// `%left_assoc` or `%right_assoc`
    Associative(Associativity, Vec<Id>),
    /// `%number join`
    Number { join: Id },
    /// `%floating fraction, exponent`
    Floating { fraction: Id, exponent: Id },
    /// `%string empty, cons`
    String { empty: Id, cons: Id },
    /// `%list brackets, empty, cons`
    List { brackets: Id, empty: Id, cons: Id },
}

impl Annotation {
    /// Whether this is `%word`.
    pub(crate) fn is(&self, word: &str) -> bool {
        matches!(&self.kind, AnnotationKind::Word(own) if own == word)
    }

    pub(crate) fn label(&self) -> Option<&str> {
        match &self.kind {
            AnnotationKind::Label(label) => Some(label),
            _ => None,
        }
    }
}

impl Parser<'_> {
    /// Takes the annotations before the current token that have not been taken yet.
    pub(crate) fn annotations(&mut self) -> Vec<Annotation> {
        self.annotations_while(|_, _| true)
    }

    /// Takes annotations as long as `accept` holds of the white space before one and of its text.
    pub(crate) fn annotations_while(&mut self, accept: impl Fn(&str, &str) -> bool) -> Vec<Annotation> {
        let text = self.lexer.text;
        let mut annotations = Vec::new();
        loop {
            let start = trivia::skip_blanks(text, self.annotations_from);
            let remark = if start < self.span().start as usize { trivia::remark(text, start).ok() } else { None };
            let Some((remark, end)) =
                remark.filter(|&(_, end)| accept(&text[self.annotations_from..start], &text[start..end]))
            else {
                return annotations;
            };
            self.annotations_from = end;
            let kind = match remark {
                Remark::Comment => continue,
                Remark::Label(label) => AnnotationKind::Label(text[label].split_whitespace().join(" ")),
                Remark::Annotation { word, argument } => self.named_annotation(&text[word], argument),
            };
            annotations.push(Annotation { kind, span: Span::new(self.lexer.source, start..end) });
        }
    }

    /// The text between the brackets, if the annotation has the form `%word(text)%`.
    pub(crate) fn group_of(&self, annotation: &Annotation) -> Option<Span> {
        let AnnotationKind::Word(word) = &annotation.kind else { return None };
        let Range { start, end } = annotation.span.range();
        let open = start + 1 + word.len();
        self.lexer.text[open..end].starts_with('(').then(|| Span::new(annotation.span.source, open + 1..end - 2))
    }

    /// Reads the whole of an annotation's text as items with commas between them.
    pub(crate) fn list_in<T>(&self, group: Span, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut lexer = self.lexer.clone();
        lexer.text = &lexer.text[..group.range().end];
        let mut inner = Parser::starting_at(lexer, group.range().start);
        inner.dot_words.clone_from(&self.dot_words);
        let items = inner.separated(",", item)?;
        let rest = (!inner.at_end()).then(|| inner.expected("`,` or the end of the annotation"));
        inner.finish().into_iter().find(Diagnostic::is_error).or(rest).map_or(Ok(items), Err)
    }

    fn named_annotation(&mut self, word: &str, argument: Range<usize>) -> AnnotationKind {
        let mut lexer = self.lexer.clone();
        lexer.text = &lexer.text[..argument.end];
        lexer.dialect = &Dialect::CASL;
        lexer.reserves_keywords = false;
        match Parser::starting_at(lexer, argument.start).syntax_rule(word) {
            Ok(Some(rule)) => return AnnotationKind::Syntax(rule),
            Ok(None) => {}
            Err(error) => self.report(error.with_note(format!("this is inside a `%{word}` annotation"))),
        }
        AnnotationKind::Word(word.to_owned())
    }

    fn syntax_rule(&mut self, word: &str) -> Parsed<Option<SyntaxRule>> {
        let rule = match word {
            "prec" => self.precedence()?,
            "left_assoc" => SyntaxRule::Associative(Associativity::Left, self.ids()?),
            "right_assoc" => SyntaxRule::Associative(Associativity::Right, self.ids()?),
            "number" => SyntaxRule::Number { join: self.id("a name")?.value },
            "floating" => SyntaxRule::Floating { fraction: self.id("a name")?.value, exponent: self.next_id()? },
            "string" => SyntaxRule::String { empty: self.id("a name")?.value, cons: self.next_id()? },
            "list" => {
                SyntaxRule::List { brackets: self.list_brackets()?, empty: self.next_id()?, cons: self.next_id()? }
            }
            _ => return Ok(None),
        };
        if self.at_end() { Ok(Some(rule)) } else { Err(self.expected("the end of the annotation")) }
    }

    fn precedence(&mut self) -> Parsed<SyntaxRule> {
        let left = self.bracketed("{", "}", Self::ids)?;
        if !self.at_any(&["<", ">", "<>"]) {
            return Err(self.expected("`<` or `<>`"));
        }
        let relation = self.bump();
        let right = self.bracketed("{", "}", Self::ids)?;
        Ok(match &*relation.text {
            "<" => SyntaxRule::Precedence { weaker: left, tighter: right },
            ">" => SyntaxRule::Precedence { weaker: right, tighter: left },
            _ => SyntaxRule::Unordered { left, right },
        })
    }

    fn list_brackets(&mut self) -> Parsed<Id> {
        let id = self.id("brackets such as `[__]`")?;
        if id.value.places() != 1 || id.value.begins_with_place() || id.value.ends_with_place() {
            return Err(Diagnostic::error("the brackets of a list enclose exactly one place, as in `[__]`", id.span));
        }
        Ok(id.value)
    }

    fn ids(&mut self) -> Parsed<Vec<Id>> {
        self.separated(",", |p| Ok(p.id("a name")?.value))
    }

    fn next_id(&mut self) -> Parsed<Id> {
        self.expect(",")?;
        Ok(self.id("a name")?.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn annotations_are_taken_once_and_by_line() {
        let mut parser = Parser::detached("x %( a\n b )% %implied %% c\n %prec {__<=>__} < {__*__}\n y");
        parser.bump();
        let on_line = parser.annotations_while(|gap, _| !gap.contains('\n'));
        assert!(matches!(&on_line[..], [label, implied] if label.label() == Some("a b") && implied.is("implied")));
        let rule =
            SyntaxRule::Precedence { weaker: vec![Id::simple("__<=>__")], tighter: vec![Id::from_text("__*__")] };
        assert!(matches!(&parser.annotations()[..], [only] if only.kind == AnnotationKind::Syntax(rule)));
        assert!(parser.annotations().is_empty() && parser.at("y"));
    }

    #[test]
    fn a_malformed_rule_is_an_error() {
        for text in ["%prec {a} {b}", "%list __, nil, cons", "%number a, b"] {
            let mut parser = Parser::detached(text);
            parser.annotations();
            assert_eq!(parser.finish().len(), 1, "{text}");
        }
    }
}
