//! The little grammar of one row: the operands in it, and the mixfix names whose tokens all occur in it.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::casl::Elaborator;
use crate::casl::annotations::Sequence;
use crate::casl::ast::{Conditional, Literal, Piece, Qualified, Term};
use crate::casl::tree::Position;
use crate::syntax::{Id, PLACE, Span};

pub(super) struct Grammar<'a, 't> {
    pub(super) scope: &'a Elaborator<'a>,
    pub(super) term: &'t Term,
    /// For each piece, its text if it is a token.
    pub(super) tokens: Vec<Option<Arc<str>>>,
    pub(super) rules: Vec<Rule>,
    pub(super) operands: Vec<Operand<'t>>,
    /// Cleared only to find out whether the precedences are what stands in the way.
    pub(super) heeds_precedence: bool,
}

/// Pieces that are a term whatever stands around them, such as `x`, `(a + b)` or `f(x, y)`.
pub(super) struct Operand<'t> {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) head: Head<'t>,
    pub(super) args: &'t [Term],
}

#[derive(Clone)]
pub(super) enum Head<'t> {
    Name(Arc<str>),
    Qualified(&'t Qualified),
    Conditional(&'t Conditional),
    Literal(&'t Literal),
    Row(&'t Term),
}

pub(super) struct Rule {
    pub(super) id: Id,
    /// At least two.
    pub(super) parts: Vec<Part>,
    pub(super) builds: Builds,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Part {
    Place,
    Token(Arc<str>),
    /// `: S` or `as S`
    Conversion,
}

pub(super) enum Builds {
    Application {
        operation: bool,
        predicate: bool,
    },
    /// The last place may be repeated, with commas between.
    List(Sequence),
    Conversion,
}

impl Rule {
    pub(super) fn may_stand_in(&self, position: Position) -> bool {
        match (&self.builds, position) {
            (Builds::Application { predicate, .. }, Position::Formula) => *predicate,
            (Builds::Application { operation, .. }, Position::Term) => *operation,
            _ => position == Position::Term,
        }
    }

    /// Whether a comma after `done` parts leads back to the last place.
    pub(super) fn repeats_after(&self, done: usize) -> bool {
        matches!(self.builds, Builds::List(_))
            && self.parts.iter().rposition(|part| *part == Part::Place) == done.checked_sub(1)
    }
}

impl<'a, 't> Grammar<'a, 't> {
    pub(super) fn new(scope: &'a Elaborator<'a>, term: &'t Term) -> Self {
        let tokens =
            term.pieces.iter().map(|piece| piece.value.as_token().map(|token| respelt(scope, token))).collect();
        let mut grammar =
            Grammar { scope, term, tokens, rules: Vec::new(), operands: Vec::new(), heeds_precedence: true };
        (0..term.pieces.len()).for_each(|start| grammar.add_operands_at(start));
        if term.pieces.len() > 1 {
            grammar.add_long_names();
        }
        grammar
    }

    /// The operand that is the whole row, if nothing else can be.
    pub(super) fn sole_operand(&self) -> Option<&Operand<'t>> {
        let whole = self.operands.iter().filter(|operand| operand.end - operand.start == self.tokens.len());
        whole.exactly_one().ok().filter(|_| self.rules.is_empty())
    }

    pub(super) fn span(&self, pieces: Range<usize>) -> Span {
        self.term.pieces[pieces.start].span.to(self.term.pieces[pieces.end - 1].span)
    }

    pub(super) fn token(&self, at: usize) -> Option<&str> {
        self.tokens.get(at)?.as_deref()
    }

    /// Whether the part can begin at this piece.
    pub(super) fn matches(&self, part: &Part, at: usize) -> bool {
        match part {
            Part::Place => at < self.tokens.len(),
            Part::Token(token) => self.token(at) == Some(token),
            Part::Conversion => {
                self.term.pieces.get(at).is_some_and(|piece| matches!(piece.value, Piece::Conversion(_)))
            }
        }
    }

    /// The terms in the parentheses at this piece.
    pub(super) fn arguments(&self, at: usize) -> Option<&'t [Term]> {
        if let Piece::Parentheses(args) = &self.term.pieces.get(at)?.value { Some(args) } else { None }
    }

    fn add_operands_at(&mut self, start: usize) {
        let head = match &self.term.pieces[start].value {
            Piece::Token(token) => {
                let name = self.tokens[start].clone().unwrap_or_else(|| token.clone());
                return self.add_name(&name, start..start + 1);
            }
            Piece::Qualified(qualified) => {
                return self
                    .add_operands(Head::Qualified(qualified), start..start + 1, |arity| arity == qualified.arity());
            }
            Piece::Parentheses(terms) if terms.len() == 1 => Head::Row(&terms[0]),
            Piece::Conditional(conditional) => Head::Conditional(conditional),
            Piece::Literal(literal) => Head::Literal(literal),
            Piece::Parentheses(_) | Piece::Conversion(_) => return,
        };
        self.add_operands(head, start..start + 1, |arity| arity == 0);
    }

    fn add_name(&mut self, name: &Arc<str>, pieces: Range<usize>) {
        let scope = self.scope;
        let symbols = scope.signature().symbols_named(name);
        let is_value = || scope.is_bound(name) || name.starts_with(|c: char| c.is_ascii_digit());
        let takes =
            |arity: usize| symbols.iter().any(|symbol| symbol.args().len() == arity) || (arity == 0 && is_value());
        self.add_operands(Head::Name(name.clone()), pieces, takes);
    }

    fn add_operands(&mut self, head: Head<'t>, pieces: Range<usize>, takes: impl Fn(usize) -> bool) {
        let Range { start, end } = pieces;
        if let Some(args) = self.arguments(end).filter(|args| takes(args.len())) {
            self.operands.push(Operand { start, end: end + 1, head: head.clone(), args });
        }
        if takes(0) {
            self.operands.push(Operand { start, end, head, args: &[] });
        }
    }

    fn add_long_names(&mut self) {
        let scope = self.scope;
        let mut present = self.tokens.iter().flatten().map(|token| &**token).chain([PLACE]).collect_vec();
        present.sort_unstable();
        present.dedup();
        let occurs = |id: &Id| occurs_in(id, &present);
        let names = present
            .iter()
            .flat_map(|token| scope.signature().long_names_with(token))
            .filter(|id| occurs(id))
            .collect_vec();
        let lists = scope.annotations().lists.iter().filter(|(brackets, _)| occurs(brackets)).collect_vec();
        names.into_iter().for_each(|id| self.add_long_name(id));
        lists.into_iter().for_each(|(brackets, list)| self.add_list(brackets, list));
        if self.term.pieces.iter().any(|piece| matches!(piece.value, Piece::Conversion(_))) {
            let id = Id::new(vec![PLACE.into(), ":".into()], Vec::new());
            self.rules.push(Rule { id, parts: vec![Part::Place, Part::Conversion], builds: Builds::Conversion });
        }
    }

    fn add_long_name(&mut self, id: &Id) {
        for pieces in self.occurrences(&spelling(id, false)) {
            self.add_name(id.text(), pieces);
        }
        if id.places() == 0 {
            return;
        }
        if let [word, _] = id.tokens() {
            // With both `f` and `f__` declared, `f(x)` applies the second.
            self.operands.retain(|operand| {
                operand.args.len() != 1 || !matches!(&operand.head, Head::Name(name) if name == word)
            });
        }
        let symbols = self.scope.signature().symbols_named(id.as_str());
        let has = |predicate: bool| symbols.iter().any(|symbol| symbol.is_predicate() == predicate);
        let builds = Builds::Application { operation: has(false), predicate: has(true) };
        self.rules.push(Rule { id: id.clone(), parts: spelling(id, true), builds });
    }

    /// A name that is declared with the list's brackets, such as `[]` or `[__]`, goes before the list.
    fn add_list(&mut self, brackets: &Id, sequence: &Sequence) {
        let is_declared = |id: &Id| !self.scope.signature().symbols_named(id.as_str()).is_empty();
        if !is_declared(&sequence.cons) {
            return;
        }
        let mut parts = spelling(brackets, true);
        let place = parts.iter().position(|part| *part == Part::Place).unwrap_or_default();
        let empty = [&parts[..place], &parts[place + 1..]].concat();
        if is_declared(brackets) {
            parts.splice(place..place, [Part::Place, Part::Token(",".into())]);
        }
        for Range { start, end } in self.occurrences(&empty) {
            if !self.operands.iter().any(|operand| (operand.start, operand.end) == (start, end)) {
                self.operands.push(Operand { start, end, head: Head::Name(sequence.empty.text().clone()), args: &[] });
            }
        }
        self.rules.push(Rule { id: brackets.clone(), parts, builds: Builds::List(sequence.clone()) });
    }

    fn occurrences(&self, parts: &[Part]) -> Vec<Range<usize>> {
        let is_at = |start: &usize| parts.iter().enumerate().all(|(offset, part)| self.matches(part, start + offset));
        (0..self.tokens.len()).filter(is_at).map(|start| start..start + parts.len()).collect()
    }
}

/// Whether all tokens of the name and of its components are among the sorted `tokens`.
fn occurs_in(id: &Id, tokens: &[&str]) -> bool {
    id.components().iter().all(|component| occurs_in(component, tokens))
        && id.tokens().iter().all(|token| tokens.binary_search(&&**token).is_ok())
}

/// `×` is the printed form of `*`, unless a name begins with it.
fn respelt(scope: &Elaborator, token: &Arc<str>) -> Arc<str> {
    let signature = scope.signature();
    let is_name = || !(signature.long_names_with(token).is_empty() && signature.symbols_named(token).is_empty());
    if &**token == "×" && !is_name() { "*".into() } else { token.clone() }
}

/// The tokens of a name with its components. Its own places are filled with terms only if `with_arguments`.
fn spelling(id: &Id, with_arguments: bool) -> Vec<Part> {
    let part =
        |token: &Arc<str>| if with_arguments && &**token == PLACE { Part::Place } else { Part::Token(token.clone()) };
    let (before, after) = id.tokens().split_at(id.components_position());
    let mut parts = before.iter().map(part).collect_vec();
    for (index, component) in id.components().iter().enumerate() {
        parts.push(Part::Token(if index == 0 { "[" } else { "," }.into()));
        parts.extend(spelling(component, false));
    }
    if !id.components().is_empty() {
        parts.push(Part::Token("]".into()));
    }
    parts.extend(after.iter().map(part));
    parts
}
