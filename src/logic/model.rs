//! Models, as they are shown to the user.
//!
//! A value is a ground term: a truth value, a number, `undefined`, a constructor applied to values,
//! or a [`Symbol::element`] that no constructor term spells. Within one model, values of one sort are equal exactly if they are the
//! same term.

use std::fmt;

use itertools::Itertools;

use super::{Definition, Sort, Symbol, Term};

/// The parts of a model that its theory leaves open. Free types and what the axioms define are not listed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// The carriers of loose sorts; of an infinite one, the first few values.
    pub carriers: Vec<(Sort, Vec<Term>)>,
    /// Symbols whose arguments have few values.
    pub tables: Vec<Table>,
    /// The other symbols.
    pub definitions: Vec<Definition>,
    /// Single cases of such symbols.
    pub entries: Vec<Entry>,
    /// The part of it that bears on the goal that it refutes.
    pub excerpt: Option<Box<Model>>,
}

/// A symbol's value on some arguments, which may be patterns.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub symbol: Symbol,
    pub application: Term,
    pub value: Term,
    pub standing: Standing,
}

/// What the theory says about an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Its symbol has no equations.
    Chosen,
    /// The equations leave it out, and no other axiom bears on it.
    Unspecified,
    /// The equations leave it out.
    Uncovered,
    /// It holds only where the equations leave it out.
    Elsewhere,
}

/// A symbol's value on every list of arguments.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub symbol: Symbol,
    pub rows: Vec<(Vec<Term>, Term)>,
}

/// What stands for the members of an infinite carrier that are not listed.
const ELLIPSIS: &str = "...";

impl Model {
    /// The last of the values that are listed for an infinite carrier.
    pub(crate) fn and_so_on(sort: &Sort) -> Term {
        Term::constant(&Symbol::element(ELLIPSIS, sort.clone()))
    }

    /// Whether each carrier that it lists is listed whole.
    pub(crate) fn is_finite(&self) -> bool {
        self.carriers.iter().all(|(sort, values)| !values.contains(&Self::and_so_on(sort)))
    }

    /// The values in its carriers and tables, and the bodies of its definitions.
    pub(crate) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let rows = self.tables.iter_mut().flat_map(|table| &mut table.rows);
        let members = self.carriers.iter_mut().flat_map(|(_, values)| values);
        let bodies = self.definitions.iter_mut().map(|definition| &mut definition.body);
        let entries = self.entries.iter_mut().flat_map(|entry| [&mut entry.application, &mut entry.value]);
        members.chain(entries).chain(rows.flat_map(|(args, value)| args.iter_mut().chain([value]))).chain(bodies)
    }

    /// One line for each carrier and symbol, in CASL's notation.
    pub(crate) fn lines(&self) -> Vec<String> {
        let carriers = self.carriers.iter().map(|(sort, values)| format!("{sort} = {{{}}}", values.iter().join(", ")));
        let definitions =
            self.definitions.iter().map(|d| d.symbol.on(&d.parameters).equals(d.body.clone()).to_string());
        carriers
            .chain(self.tables.iter().map(Table::to_string))
            .chain(definitions)
            .chain(self.entries.iter().map(Entry::to_string))
            .collect()
    }
}

impl Table {
    /// The table as one equation. Its values must be terms of the signature.
    pub(crate) fn definition(&self) -> Option<Definition> {
        let (parameters, ((_, last), rows)) = (self.symbol.fresh_parameters(), self.rows.split_last()?);
        let body = rows.iter().rev().filter(|(_, value)| value != last).fold(last.clone(), |rest, (args, value)| {
            let is_here = parameters.iter().zip(args).map(|(var, arg)| var.term().equals(arg.clone()));
            Term::if_then_else(Term::and(is_here), value.clone(), rest)
        });
        Some(Definition { symbol: self.symbol.clone(), parameters, body })
    }

    /// Whether each row says no more than that a constructor term is itself.
    pub(crate) fn only_spells_its_value(&self) -> bool {
        self.rows.iter().all(|(args, value)| value.as_application() == Some((&self.symbol, args)))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = |args: &[Term]| Term::apply(&self.symbol, args.to_vec());
        if !self.symbol.is_predicate() || self.symbol.args().is_empty() {
            return write!(
                f,
                "{}",
                self.rows.iter().map(|(args, value)| instance(args).equals(value.clone())).join(", ")
            );
        }
        let holding = self.rows.iter().filter(|(_, value)| value.as_truth() == Some(true)).collect_vec();
        match holding.len() {
            0 => write!(f, "{} never holds", self.symbol.name()),
            count if count == self.rows.len() => write!(f, "{} always holds", self.symbol.name()),
            _ => write!(f, "only {}", holding.iter().map(|(args, _)| instance(args)).join(", ")),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { application, value, .. } = self;
        match self.standing {
            Standing::Chosen => write!(f, "{application} {} {value}", if value.sort().is_bool() { "<=>" } else { "=" }),
            Standing::Unspecified => write!(f, "`{application}` is unspecified; here it is {value}"),
            Standing::Uncovered => write!(f, "no equation gives `{application}`; here it is {value}"),
            Standing::Elsewhere => write!(f, "wherever no equation gives `{application}`, it is {value} here"),
        }
    }
}
