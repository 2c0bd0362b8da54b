//! The annotations that steer the parsing of terms throughout a library.

use std::sync::Arc;

use crate::collections::{HashMap, HashSet};
use crate::syntax::{Annotation, AnnotationKind, Associativity, Diagnostic, Id, SyntaxRule};

#[derive(Clone, Debug, Default)]
pub(crate) struct GlobalAnnotations {
    /// For each name, those that it gives way to. It is transitive, and `<>` puts two names on both sides.
    tighter: HashMap<Id, HashSet<Id>>,
    /// The direction, and a name that all those share which associate with each other.
    associativity: HashMap<Id, (Associativity, Id)>,
    pub(super) number: Option<Id>,
    pub(super) floating: Option<Floating>,
    pub(super) string: Option<Sequence>,
    /// By the name of their brackets.
    pub(super) lists: Vec<(Id, Sequence)>,
    /// The dot-words in its names, which the parser of an importing library has to know.
    pub(crate) dot_words: HashSet<Arc<str>>,
}

#[derive(Clone, Debug)]
pub(super) struct Floating {
    pub(super) fraction: Id,
    pub(super) exponent: Id,
}

/// The constructors that a list or string stands for.
#[derive(Clone, Debug)]
pub(super) struct Sequence {
    pub(super) empty: Id,
    pub(super) cons: Id,
}

/// How one name binds in comparison with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    Weaker,
    Tighter,
    /// They may not meet without parentheses.
    Excluded,
    Unstated,
}

impl GlobalAnnotations {
    /// The usual rules of arithmetic, by which `a - b + c * d` needs no parentheses.
    pub(crate) fn integers() -> Self {
        let sums = ["__+__", "__-__"].map(Id::from_text);
        let products = ["__*__", "__div__", "__mod__"].map(Id::from_text);
        let mut annotations = Self::default();
        annotations.order(&sums, &products);
        for level in [&sums[..], &products[..]] {
            annotations
                .associativity
                .extend(level.iter().map(|id| (id.clone(), (Associativity::Left, level[0].clone()))));
        }
        annotations
    }

    /// Records the annotation if it is one of those that steer parsing.
    pub(crate) fn add(&mut self, annotation: &Annotation) -> Result<(), Diagnostic> {
        let AnnotationKind::Syntax(rule) = &annotation.kind else {
            return Ok(());
        };
        match rule.clone() {
            SyntaxRule::Precedence { weaker, tighter } => {
                let mut pairs = itertools::iproduct!(&weaker, &tighter);
                if let Some((weak, tight)) = pairs.find(|(a, b)| a == b || self.binding(a, b) == Binding::Tighter) {
                    return Err(Diagnostic::error(
                        format!("`{weak}` cannot bind more weakly than `{tight}`"),
                        annotation.span,
                    )
                    .with_note("the precedences would form a circle"));
                }
                self.order(&weaker, &tighter);
            }
            SyntaxRule::Unordered { left, right } => {
                self.order(&left, &right);
                self.order(&right, &left);
            }
            SyntaxRule::Associative(direction, ids) => ids.iter().for_each(|id| self.associate(id, direction, id)),
            SyntaxRule::Number { join } => self.number = Some(join),
            SyntaxRule::Floating { fraction, exponent } => self.floating = Some(Floating { fraction, exponent }),
            SyntaxRule::String { empty, cons } => self.string = Some(Sequence { empty, cons }),
            SyntaxRule::List { brackets, empty, cons } => self.add_list(brackets, Sequence { empty, cons }),
        }
        Ok(())
    }

    /// Adds the annotations of an imported library. Where both name a literal's operations, the own ones stay.
    pub(crate) fn merge(&mut self, other: &Self) {
        for (weak, tighter) in &other.tighter {
            if !self.tighter.get(weak).is_some_and(|known| known.is_superset(tighter)) {
                self.order(std::slice::from_ref(weak), &Vec::from_iter(tighter.iter().cloned()));
            }
        }
        for (id, (direction, level)) in &other.associativity {
            if self.associativity.get(id).is_none_or(|(own, _)| own == direction) {
                self.associate(id, *direction, level);
            }
        }
        self.dot_words.extend(other.dot_words.iter().cloned());
        self.number = self.number.take().or_else(|| other.number.clone());
        self.floating = self.floating.take().or_else(|| other.floating.clone());
        self.string = self.string.take().or_else(|| other.string.clone());
        for list in &other.lists {
            if self.lists.iter().all(|(brackets, _)| *brackets != list.0) {
                self.lists.push(list.clone());
            }
        }
    }

    fn add_list(&mut self, brackets: Id, sequence: Sequence) {
        self.lists.retain(|(known, _)| *known != brackets);
        self.lists.push((brackets, sequence));
    }

    /// Repeating a name's direction does not take it out of its level.
    fn associate(&mut self, id: &Id, direction: Associativity, level: &Id) {
        if level != id || self.associativity.get(id).is_none_or(|(known, _)| *known != direction) {
            self.associativity.insert(id.clone(), (direction, level.clone()));
        }
    }

    fn order(&mut self, weaker: &[Id], tighter: &[Id]) {
        let beyond = tighter.iter().filter_map(|id| self.tighter.get(id)).flatten();
        let above: HashSet<Id> = tighter.iter().chain(beyond).cloned().collect();
        for id in weaker {
            self.tighter.entry(id.clone()).or_default();
        }
        for (id, known) in &mut self.tighter {
            if weaker.iter().any(|weak| weak == id || known.contains(weak)) {
                known.extend(above.iter().cloned());
            }
        }
    }

    /// How `id` binds in comparison with `other`.
    pub(super) fn binding(&self, id: &Id, other: &Id) -> Binding {
        let gives_way = |a: &Id, b: &Id| self.tighter.get(a).is_some_and(|tighter| tighter.contains(b));
        match (gives_way(id, other), gives_way(other, id)) {
            (true, false) => Binding::Weaker,
            (false, true) => Binding::Tighter,
            (true, true) => Binding::Excluded,
            (false, false) => Binding::Unstated,
        }
    }

    /// The direction in which a chain of these two names associates, if it does.
    pub(super) fn associativity(&self, id: &Id, other: &Id) -> Option<Associativity> {
        self.associativity
            .get(id)
            .filter(|&own| self.associativity.get(other) == Some(own))
            .map(|(direction, _)| *direction)
    }
}
