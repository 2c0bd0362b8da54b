//! Sets and sequences of tuples: the terms that build and compare them.
//!
//! A set need not be finite. No signature has these operators, so a formula with them goes through
//! [`super::Simplifier`] and [`super::encode`] before it becomes an obligation.

use itertools::Itertools;

use super::{Abstraction, Former, Sort, Symbol, Term, TermKind, normal};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operator {
    /// The first argument is a set, and holds the tuple of the others.
    Member,
    /// As `Member`, for some subset of the argument at this position in place of that argument.
    Upward(usize),
    /// The concatenation of no sequences, or of two or more.
    Word,
    /// The sequence of one tuple.
    Letter,
    /// The first sequence is a prefix of the second.
    Prefix,
    Length,
    /// This constant, which differs from every other that is so marked.
    Distinct(Symbol),
    /// This partial operation gives the last argument on the others. It keeps every term defined.
    Graph(Symbol),
}

impl Operator {
    fn of(self, name: &str, args: Vec<Term>, result: Sort) -> Term {
        Term::apply(&Symbol::of_operator(self, name, sorts(&args), result), args)
    }
}

fn sorts(terms: &[Term]) -> Vec<Sort> {
    terms.iter().map(|term| term.sort().clone()).collect()
}

/// None of these simplifies.
impl Term {
    pub(crate) fn distinct(constant: &Symbol) -> Self {
        Operator::Distinct(constant.clone()).of(constant.name().text(), Vec::new(), constant.result().clone())
    }

    pub(crate) fn graph(operation: &Symbol, args: Vec<Term>) -> Self {
        Operator::Graph(operation.clone()).of("graph", args, Sort::bool())
    }

    pub(crate) fn letter(tuple: Vec<Term>) -> Self {
        let sort = Sort::sequence(sorts(&tuple));
        Operator::Letter.of("letter", tuple, sort)
    }

    pub(crate) fn word(parts: &[Term], sort: &Sort) -> Self {
        assert!(sort.is_sequence() && parts.iter().all(|part| part.sort() == sort), "{parts:?} are joined as {sort}");
        match parts.iter().flat_map(Term::factors).cloned().exactly_one() {
            Ok(only) => only,
            Err(factors) => Operator::Word.of("word", factors.collect(), sort.clone()),
        }
    }

    pub(super) fn prefix(front: Term, whole: Term) -> Self {
        Operator::Prefix.of("prefix", vec![front, whole], Sort::bool())
    }

    pub(super) fn length(self) -> Self {
        Operator::Length.of("length", vec![self], Sort::int())
    }

    pub(super) fn upward(position: usize, args: Vec<Term>) -> Self {
        Operator::Upward(position).of("upward", args, Sort::bool())
    }

    /// The sequence or the set of these tuples.
    pub(super) fn listing(tuples: impl Iterator<Item = Vec<Term>>, sort: &Sort) -> Self {
        if sort.is_sequence() {
            return Self::word(&tuples.map(Self::letter).collect_vec(), sort);
        }
        let vars = sort.fresh_tuple();
        let is = |tuple: Vec<Term>| normal::and(vars.iter().zip(tuple).map(|(var, part)| var.term().equals(part)));
        normal::abstraction(Former::Comprehension, &vars, &normal::or(tuples.map(is)))
    }

    /// The set of no tuple, or of all.
    pub(crate) fn constant_set(sort: &Sort, is_full: bool) -> Self {
        let (vars, body) = (sort.fresh_tuple(), Self::truth(is_full));
        Self::abstraction(Abstraction { former: Former::Comprehension, vars, body })
    }

    pub(crate) fn as_operation(&self) -> Option<(&Operator, &[Term])> {
        let (symbol, args) = self.as_application()?;
        Some((symbol.operator()?, args))
    }

    /// The arguments, if the term applies this operator.
    pub(crate) fn operands(&self, operator: &Operator) -> Option<&[Term]> {
        self.as_operation().filter(|(own, _)| *own == operator).map(|(_, args)| args)
    }

    pub(crate) fn is_letter(&self) -> bool {
        self.operands(&Operator::Letter).is_some()
    }

    /// The letters and variables that a sequence is the concatenation of.
    pub(crate) fn factors(&self) -> &[Term] {
        self.operands(&Operator::Word).unwrap_or(std::slice::from_ref(self))
    }

    pub(crate) fn is_formed_by(&self, former: Former) -> bool {
        matches!(self.kind(), TermKind::Abstraction(inner) if inner.former == former)
    }

    /// A node that is about no set or sequence, as first-order logic has it, on these terms for its children.
    pub(crate) fn in_first_order(&self, mut parts: Vec<Term>) -> Term {
        match self.as_operation() {
            Some((Operator::Distinct(constant), _)) => Term::constant(constant),
            Some((Operator::Graph(symbol), _)) => parts.remove(parts.len() - 1).equals(Term::apply(symbol, parts)),
            _ => self.with_children(parts),
        }
    }
}
