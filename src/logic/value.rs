//! The values that the evaluator computes with.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigInt;

use super::{Datatypes, Lookup, Sort, Symbol, TableLiteral, Term, TermKind};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Truth(bool),
    Number(BigInt),
    Undefined,
    Built(Arc<Built>),
    Table(Arc<Table>),
    /// A sequence, or a set with few members, which [`Value::set`] puts in order.
    Tuples(Arc<[Vec<Value>]>),
}

/// A constructor with its arguments, or an element of a loose sort.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Built {
    nodes: usize,
    pub constructor: Symbol,
    pub args: Vec<Value>,
}

/// A set, map, bag or array. [`super::Carriers::table`] makes it, so that equal tables are spelt alike.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Table {
    nodes: usize,
    pub lookup: Lookup,
    /// The entries that differ from `otherwise`.
    pub rows: BTreeMap<Value, Value>,
    pub otherwise: Value,
}

impl Table {
    pub(super) fn value(lookup: &Lookup, mut rows: BTreeMap<Value, Value>, otherwise: Value) -> Value {
        rows.retain(|_, entry| *entry != otherwise);
        let nodes = rows.keys().chain(rows.values()).map(Value::nodes).fold(otherwise.nodes(), usize::saturating_add);
        Value::Table(Arc::new(Self { nodes, lookup: lookup.clone(), rows, otherwise }))
    }

    pub(crate) fn get(&self, key: &Value) -> &Value {
        self.rows.get(key).unwrap_or(&self.otherwise)
    }

    /// The table, with its keys and entries as `term` spells them.
    pub(crate) fn literal(&self, term: impl Fn(&Value, &Sort) -> Term) -> TableLiteral {
        let entry = |value: &Value| (*value != Value::Undefined).then(|| term(value, self.lookup.entry()));
        let rows = self.rows.iter().map(|(key, value)| (vec![term(key, self.lookup.key())], entry(value)));
        TableLiteral { rows: rows.collect(), otherwise: entry(&self.otherwise) }
    }
}

impl Value {
    pub(crate) fn built(symbol: &Symbol, args: Vec<Value>) -> Self {
        let nodes = args.iter().map(Self::nodes).fold(1, usize::saturating_add);
        Self::Built(Arc::new(Built { nodes, constructor: symbol.clone(), args }))
    }

    pub(super) fn set(members: impl IntoIterator<Item = Vec<Value>>) -> Self {
        Self::Tuples(members.into_iter().sorted().dedup().collect())
    }

    /// Its size as a tree, in which shared parts count each time.
    pub(super) fn nodes(&self) -> usize {
        match self {
            Self::Built(built) => built.nodes,
            Self::Table(table) => table.nodes,
            Self::Tuples(tuples) => tuples.iter().flatten().map(Self::nodes).fold(tuples.len(), usize::saturating_add),
            _ => 1,
        }
    }

    /// The element at this position of a loose sort's carrier.
    pub(crate) fn element(sort: &Sort, position: usize) -> Self {
        Self::built(&Symbol::element(&format!("{sort}#{}", position + 1), sort.clone()), Vec::new())
    }

    /// The value that a term of numbers, constructors and elements spells.
    pub(crate) fn spelt_by(term: &Term, datatypes: &Datatypes) -> Option<Self> {
        match term.kind() {
            TermKind::Truth(truth) => Some(Self::Truth(*truth)),
            TermKind::Number(number) => Some(Self::Number(number.clone())),
            TermKind::Apply(symbol, args) if symbol.is_element() || datatypes.is_constructor(symbol) => {
                Some(Self::built(symbol, args.iter().map(|arg| Self::spelt_by(arg, datatypes)).collect::<Option<_>>()?))
            }
            _ => None,
        }
    }

    pub(crate) fn term(&self, sort: &Sort) -> Term {
        match self {
            Self::Truth(truth) => Term::truth(*truth),
            Self::Number(number) => Term::number_in(number.clone(), sort),
            Self::Undefined => Term::undefined(sort.clone()),
            Self::Table(table) => table.literal(Self::term).term(sort),
            Self::Tuples(tuples) => {
                let terms =
                    |tuple: &Vec<Value>| tuple.iter().zip(sort.components()).map(|(v, own)| v.term(own)).collect();
                Term::listing(tuples.iter().map(terms), sort)
            }
            Self::Built(built) => Term::apply(
                &built.constructor,
                built.args.iter().zip(built.constructor.args()).map(|(v, sort)| v.term(sort)).collect(),
            ),
        }
    }

    /// How large the value looks: its constructors and the magnitudes of its numbers.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Number(number) => usize::try_from(number.magnitude()).unwrap_or(usize::MAX >> 16),
            Self::Built(built) => built.args.iter().map(Self::weight).fold(1, usize::saturating_add),
            Self::Table(table) => table.nodes,
            _ => 0,
        }
    }
}
