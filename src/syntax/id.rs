//! Identifiers: simple (`x`), mixfix (`__+__`, `{__}`) and compound (`List[Elem]`).

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::{Diagnostic, Parsed, Parser, Spanned, TokenKind};

/// The token that stands for an argument.
pub(crate) const PLACE: &str = "__";

/// Cheap to clone. Identifiers are compared, ordered and hashed as their canonical text.
#[derive(Clone)]
pub(crate) struct Id(Arc<Parts>);

struct Parts {
    text: Arc<str>,
    tokens: Box<[Arc<str>]>,
    components: Box<[Id]>,
}

impl Id {
    /// An identifier of one token.
    pub(crate) fn simple(token: &str) -> Id {
        Id::new(vec![token.into()], Vec::new())
    }

    pub(crate) fn new(tokens: Vec<Arc<str>>, components: Vec<Id>) -> Id {
        let text = match tokens.as_slice() {
            [only] if components.is_empty() => only.clone(),
            _ => canonical_text(&tokens, &components).into(),
        };
        Id(Arc::new(Parts { text, tokens: tokens.into(), components: components.into() }))
    }

    /// The identifier with this canonical text. Any other text becomes a single token.
    pub(crate) fn from_text(text: &str) -> Id {
        if text.chars().all(char::is_alphanumeric) {
            return Id::simple(text);
        }
        let mut parser = Parser::detached(text);
        match parser.id("a name") {
            Ok(id) if parser.at_end() => id.value,
            _ => Id::simple(text),
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn text(&self) -> &Arc<str> {
        &self.0.text
    }

    /// The tokens and places, without the components.
    pub(crate) fn tokens(&self) -> &[Arc<str>] {
        &self.0.tokens
    }

    pub(crate) fn components(&self) -> &[Id] {
        &self.0.components
    }

    /// The same tokens with other components.
    pub(crate) fn with_components(&self, components: Vec<Id>) -> Id {
        Id::new(self.tokens().to_vec(), components)
    }

    /// The number of places; zero unless the identifier is mixfix.
    pub(crate) fn places(&self) -> usize {
        self.tokens().iter().filter(|token| &***token == PLACE).count()
    }

    pub(crate) fn begins_with_place(&self) -> bool {
        self.tokens().first().is_some_and(|token| &**token == PLACE)
    }

    pub(crate) fn ends_with_place(&self) -> bool {
        self.tokens().last().is_some_and(|token| &**token == PLACE)
    }

    /// How many tokens stand before the components: all but the places at the end.
    pub(crate) fn components_position(&self) -> usize {
        components_position(self.tokens())
    }
}

fn components_position(tokens: &[Arc<str>]) -> usize {
    tokens.iter().rposition(|token| &**token != PLACE).map_or(tokens.len(), |last| last + 1)
}

fn canonical_text(tokens: &[Arc<str>], components: &[Id]) -> String {
    let is_bracket = |token: &str| matches!(token, "[" | "]" | "{" | "}");
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate() {
        let previous = index.checked_sub(1).map(|previous| &*tokens[previous]);
        if previous.is_some_and(|previous| {
            (previous == PLACE) == (&**token == PLACE) && !is_bracket(previous) && !is_bracket(token)
        }) {
            text.push(' ');
        }
        text.push_str(token);
        if !components.is_empty() && index + 1 == components_position(tokens) {
            text.push_str(&format!("[{}]", components.iter().join(",")));
        }
    }
    text
}

impl PartialEq for Id {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.as_str() == other.as_str()
    }
}

impl Eq for Id {}

impl PartialOrd for Id {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Id {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl Borrow<str> for Id {
    fn borrow(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Id {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{self}`")
    }
}

impl Parser<'_> {
    /// Whether an identifier can begin here.
    pub(crate) fn at_id(&self) -> bool {
        self.peek().is_name() || self.at_any(&[PLACE, "[", "{"])
    }

    /// Whether a `.` and a word stand here with nothing between them, as in the field name `__.first`.
    pub(crate) fn at_dot_word(&self) -> bool {
        self.at(".") && self.snippet(self.span()) == "." && {
            let next = self.peek_nth(1);
            next.kind == TokenKind::Word && next.span.start == self.span().end
        }
    }

    /// Whether the dot-word here is part of a name that has been written before.
    pub(crate) fn at_known_dot_word(&self) -> bool {
        self.at_dot_word() && self.dot_words.contains(&*format!(".{}", self.peek_nth(1).text))
    }

    /// Takes the dot and the word that [`Self::at_dot_word`] saw.
    pub(crate) fn dot_word(&mut self) -> Arc<str> {
        self.bump();
        format!(".{}", self.bump().text).into()
    }

    /// Any identifier. `what` completes "expected ...".
    pub(crate) fn id(&mut self, what: &str) -> Parsed<Spanned<Id>> {
        self.id_until(what, &[])
    }

    /// An identifier that has none of `stops` outside its brackets.
    pub(crate) fn id_until(&mut self, what: &str, stops: &[&str]) -> Parsed<Spanned<Id>> {
        let start = self.span();
        let mut tokens = Vec::new();
        self.id_tokens(&mut tokens, stops, false)?;
        if tokens.is_empty() || (tokens.len() == 1 && &*tokens[0] == PLACE) {
            return Err(self.expected_name(what));
        }
        let components = self.id_components()?;
        while !components.is_empty() && self.eat(PLACE) {
            tokens.push(PLACE.into());
        }
        Ok(Spanned::new(Id::new(tokens, components), self.span_from(start)))
    }

    /// The name of a sort: one token, perhaps with components.
    pub(crate) fn sort_id(&mut self) -> Parsed<Spanned<Id>> {
        if !self.at_sort_id() {
            return Err(self.expected_name("a sort"));
        }
        self.refuse_number()?;
        let token = self.bump();
        // A bracket that holds no list of names belongs to what follows, as in `x : S [a + b]`.
        let components = if self.at_components() { self.id_components()? } else { Vec::new() };
        Ok(Spanned::new(Id::new(vec![token.text.into()], components), self.span_from(token.span)))
    }

    pub(crate) fn at_sort_id(&self) -> bool {
        matches!(self.kind(), TokenKind::Word | TokenKind::Number)
    }

    /// One digit is a token, but several are a literal, whose meaning no declaration may change.
    fn refuse_number(&self) -> Parsed<()> {
        if self.kind() != TokenKind::Number || self.text().len() == 1 {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the number `{}` cannot be a name", self.text()), self.span()).with_help(
            format!("write a word such as `n{}`, or declare single digits and join them with `%number`", self.text()),
        ))
    }

    fn at_components(&self) -> bool {
        self.at("[") && !self.at_bracketed_place() && {
            let first = self.peek_nth(1);
            first.is_name() || matches!(&*first.text, PLACE | "[" | "{")
        }
    }

    fn id_components(&mut self) -> Parsed<Vec<Id>> {
        if !self.at("[") {
            return Ok(Vec::new());
        }
        self.bracketed("[", "]", |p| p.separated(",", |p| Ok(p.id("a name")?.value)))
    }

    /// Two names never stand side by side, and outside brackets a `[` after a name begins the components.
    fn id_tokens(&mut self, tokens: &mut Vec<Arc<str>>, stops: &[&str], in_brackets: bool) -> Parsed<()> {
        let mut after_name = false;
        loop {
            let after_place = tokens.last().is_none_or(|last| &**last == PLACE);
            if self.at("{")
                || (self.at("[")
                    && (in_brackets || after_place || self.at_bracketed_place() || self.peek_nth(1).text == "]"))
            {
                let close = if self.at("{") { "}" } else { "]" };
                let open = self.bump();
                tokens.push(open.text.into());
                self.nested(|p| p.id_tokens(tokens, &[], true))?;
                self.expect_closing(close, open.span)?;
                tokens.push(close.into());
                after_name = false;
            } else if self.at(PLACE) || (self.peek().is_name() && !after_name && !self.at_any(stops)) {
                self.refuse_number()?;
                after_name = !self.at(PLACE);
                tokens.push(self.bump().text.into());
            } else if after_place && self.at_dot_word() {
                after_name = true;
                let word = self.dot_word();
                self.dot_words.insert(word.clone());
                tokens.push(word);
            } else {
                return Ok(());
            }
        }
    }

    fn at_bracketed_place(&self) -> bool {
        self.peek_nth(1).text == PLACE && self.peek_nth(2).text == "]"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn canonical_text_reads_back() {
        for (written, canonical, places, components) in [
            ("__ + __", "__+__", 2, 0),
            ("List [ Pair[a , b] ]", "List[Pair[a,b]]", 0, 1),
            ("__ < [Elem] __", "__<[Elem]__", 2, 1),
            ("Sorted[__ <= __, {}]", "Sorted[__<=__,{}]", 0, 2),
            ("__ [ __ / __ ]", "__[__/__]", 3, 0),
            ("[ ] [Elem]", "[][Elem]", 0, 1),
            ("a [ ]", "a[]", 0, 0),
            ("____", "__ __", 2, 0),
            ("__ .first", "__.first", 1, 0),
        ] {
            let id = Id::from_text(written);
            assert_eq!((id.as_str(), id.places(), id.components().len()), (canonical, places, components));
            assert_eq!(Id::from_text(canonical).tokens(), id.tokens());
        }
    }

    #[test]
    fn malformed_identifiers_are_refused() {
        for text in ["__", "{__", "a[b", "11", "a[10]", "sort", "[__}"] {
            assert!(Parser::detached(text).id("a name").is_err(), "{text}");
        }
    }
}
