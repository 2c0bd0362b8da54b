//! Terms that spell a function or a collection: a value for almost all keys, and the rows that differ.

use super::{Name, Sort, Symbol, Term, TermKind, Totality};
use crate::collections::HashMap;

/// The core's own symbols that literals are built from. Operations are strict, so `undefined` is never an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Literal {
    /// Undefined at every key.
    Empty,
    /// Its argument at every key.
    Constant,
    /// Takes a table, keys, and the entry there.
    With,
    /// Takes a table, and keys at which it becomes undefined.
    Without,
}

const NAMES: [(Literal, &str); 4] =
    [(Literal::Empty, "{}"), (Literal::Constant, "{else}"), (Literal::With, "{with}"), (Literal::Without, "{without}")];

impl Symbol {
    pub(crate) fn literal(&self) -> Option<Literal> {
        let name = Some(self.name()).filter(|name| name.is_reserved())?;
        NAMES.iter().find(|(_, text)| *text == name.text()).map(|(literal, _)| *literal)
    }

    /// Whether it builds a member of a function sort from any defined arguments.
    pub(crate) fn builds_a_function(&self) -> bool {
        let Some(function) = self.result().as_function() else { return false };
        let is_partial = function.totality == Totality::Partial;
        self.literal().is_some_and(|literal| is_partial || matches!(literal, Literal::Constant | Literal::With))
    }
}

impl Term {
    /// The function with another entry at these keys. The entry of a partial one may be undefined.
    pub(crate) fn with_entry(self, keys: &[Term], entry: Term) -> Term {
        let (sort, args) = (self.sort().clone(), [&[self], keys].concat());
        let with = Literal::With.of(&sort, [&args[..], std::slice::from_ref(&entry)].concat());
        Term::if_then_else(entry.defined(), with, Literal::Without.of(&sort, args))
    }

    /// The value of a function at the keys, with its literals looked into. It is right where both are defined.
    pub(crate) fn entry(&self, keys: &[Term]) -> Term {
        self.shared_entry(keys, &mut HashMap::default())
    }

    fn shared_entry<'t>(&'t self, keys: &[Term], known: &mut HashMap<&'t Term, Term>) -> Term {
        if let Some(entry) = known.get(self) {
            return entry.clone();
        }
        let applied = self.clone().at(keys.to_vec());
        let is_at = |own: &[Term]| Term::and(keys.iter().zip(own).map(|(a, b)| a.clone().equals(b.clone())));
        let mut within = |part: &'t Term| part.shared_entry(keys, known);
        let entry = match self.kind() {
            TermKind::IfThenElse(test, a, b) => Term::if_then_else(test.clone(), within(a), within(b)),
            TermKind::Apply(symbol, args) if symbol.builds_a_function() => match (symbol.literal(), &args[..]) {
                (Some(Literal::Constant), [entry]) => entry.clone(),
                (Some(Literal::With), [rest, own @ .., entry]) => {
                    Term::if_then_else(is_at(own), entry.clone(), within(rest))
                }
                (Some(Literal::Without), [rest, own @ ..]) => {
                    Term::if_then_else(is_at(own), Term::undefined(applied.sort().clone()), within(rest))
                }
                _ => Term::undefined(applied.sort().clone()),
            },
            _ => applied,
        };
        known.insert(self, entry.clone());
        entry
    }
}

impl Literal {
    pub(super) fn symbol(self, args: Vec<Sort>, sort: &Sort) -> Symbol {
        let (_, text) = NAMES.iter().find(|(literal, _)| *literal == self).expect("each literal has a name");
        Symbol::new(Name::reserved(*text), args, sort.clone())
    }

    fn of(self, sort: &Sort, args: Vec<Term>) -> Term {
        Term::apply(&self.symbol(args.iter().map(|arg| arg.sort().clone()).collect(), sort), args)
    }
}

/// An entry is `None` where it is undefined. Those of a set or a predicate are truth values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TableLiteral {
    pub rows: Vec<(Vec<Term>, Option<Term>)>,
    pub otherwise: Option<Term>,
}

impl TableLiteral {
    pub(crate) fn term(self, sort: &Sort) -> Term {
        let start = match self.otherwise {
            Some(entry) => Literal::Constant.of(sort, vec![entry]),
            None => Literal::Empty.of(sort, Vec::new()),
        };
        self.rows.into_iter().fold(start, |table, (keys, entry)| {
            let literal = if entry.is_some() { Literal::With } else { Literal::Without };
            literal.of(sort, [table].into_iter().chain(keys).chain(entry).collect())
        })
    }

    /// The table that the term spells, if it is a literal. A later row overrides an earlier one.
    pub(crate) fn spelt_by(mut term: &Term) -> Option<Self> {
        let mut rows = Vec::new();
        let otherwise = loop {
            let (symbol, args) = term.as_application()?;
            match (symbol.literal()?, args) {
                (Literal::Empty, []) => break None,
                (Literal::Constant, [entry]) => break Some(entry.clone()),
                (Literal::With, [_, keys @ .., entry]) => rows.push((keys.to_vec(), Some(entry.clone()))),
                (Literal::Without, [_, keys @ ..]) => rows.push((keys.to_vec(), None)),
                _ => return None,
            }
            term = &args[0];
        };
        rows.reverse();
        Some(Self { rows, otherwise })
    }
}
