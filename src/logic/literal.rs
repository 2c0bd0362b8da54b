//! Terms that spell a function or a collection: a value for almost all keys, and the rows that differ.

use super::{Name, Sort, Symbol, Term};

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
