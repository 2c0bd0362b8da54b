//! The sorts of a theory without subsorts whose values are tables, and the operations that compute on them.

use num_bigint::BigInt;

use super::{Generic, Lookup};
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::literal::Literal;
use crate::logic::{Sort, Symbol, Term, Value, Var};

#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub sorts: IndexMap<Sort, TableSort>,
    /// None of them calls itself, not even through a symbol's clauses.
    pub operations: IndexMap<Symbol, Operation>,
    /// The argument sorts of constructors as they were declared, where `Nat` and `Pos` are not yet `Int`.
    pub declared: HashMap<Symbol, Vec<Sort>>,
}

/// All functions from the domain to the range that have one entry at all but finitely many keys.
#[derive(Clone)]
pub(crate) struct TableSort {
    pub lookup: Lookup,
    /// As declared, which says what numbers may stand in them. Without a domain, any value is a key.
    pub domain: Option<Sort>,
    pub range: Sort,
    pub is_partial: bool,
    /// That one entry, unless it may be any.
    pub blank: Option<Term>,
    /// Gives that entry of a table.
    pub otherwise: Symbol,
}

/// Each is total. An entry outside the range is replaced by one within, and the evaluator does not say by which.
#[derive(Clone)]
pub(crate) enum Operation {
    Lookup(Lookup),
    Otherwise,
    Literal(Literal),
    /// The table with this entry at each key. Unless the keys are finitely many, `generic` has almost all entries.
    Pointwise {
        parameters: Vec<Var>,
        key: Var,
        entry: Term,
        generic: Option<Generic>,
    },
    /// The base, plus the weight of each row of a table that has a blank. The weight is always defined.
    Sum {
        base: BigInt,
        key: Var,
        entry: Var,
        weight: Term,
    },
}

impl Tables {
    pub(crate) fn is_empty(&self) -> bool {
        self.sorts.is_empty()
    }

    pub(crate) fn interprets(&self, symbol: &Symbol) -> bool {
        self.operations.contains_key(symbol)
    }

    /// Adds the sort, with the operations that every sort of tables has.
    pub(crate) fn add(&mut self, sort: TableSort) {
        self.operations.insert(sort.lookup.symbol.clone(), Operation::Lookup(sort.lookup.clone()));
        self.operations.insert(sort.otherwise.clone(), Operation::Otherwise);
        for literal in [Literal::Empty, Literal::Constant, Literal::With, Literal::Without] {
            self.operations.insert(sort.literal(literal), Operation::Literal(literal));
        }
        self.sorts.insert(sort.lookup.sort().clone(), sort);
    }

    /// The sort, the table and the key, if the term is a lookup.
    pub(crate) fn lookup<'t>(&self, term: &'t Term) -> Option<(&TableSort, &'t Term, &'t Term)> {
        self.sorts.values().find_map(|sort| sort.lookup.parts(term).map(|(table, key)| (sort, table, key)))
    }

    /// The symbols that computing this one applies.
    pub(crate) fn callees(&self, symbol: &Symbol) -> IndexSet<Symbol> {
        self.operations.get(symbol).and_then(Operation::body).map(Term::symbols).unwrap_or_default()
    }

    /// The value itself if it is in the declared sort, and otherwise a similar one that is.
    pub(crate) fn admitted(&self, declared: &Sort, value: &Value) -> Value {
        match (value, declared.least_number()) {
            (Value::Number(number), Some(least)) if *number < least.into() => Value::Number(least - number),
            (Value::Built(built), _) if let Some(sorts) = self.declared.get(&built.constructor) => {
                let args = sorts.iter().zip(&built.args).map(|(sort, arg)| self.admitted(sort, arg));
                Value::built(&built.constructor, args.collect())
            }
            _ => value.clone(),
        }
    }

    pub(crate) fn is_key(&self, sort: &TableSort, value: &Value) -> bool {
        sort.domain.as_ref().is_none_or(|domain| self.admitted(domain, value) == *value)
    }

    pub(crate) fn is_entry(&self, sort: &TableSort, value: &Value) -> bool {
        if *value == Value::Undefined { sort.is_partial } else { self.admitted(&sort.range, value) == *value }
    }
}

impl Operation {
    /// The terms that computing it evaluates.
    pub(crate) fn body(&self) -> Option<&Term> {
        match self {
            Self::Pointwise { entry: body, .. } | Self::Sum { weight: body, .. } => Some(body),
            _ => None,
        }
    }
}

impl TableSort {
    pub(crate) fn literal(&self, literal: Literal) -> Symbol {
        let [table, key, entry] = [self.lookup.sort(), self.lookup.key(), self.lookup.entry()].map(Sort::clone);
        let args = match literal {
            Literal::Empty => Vec::new(),
            Literal::Constant => vec![entry],
            Literal::With => vec![table, key, entry],
            Literal::Without => vec![table, key],
        };
        literal.symbol(args, self.lookup.sort())
    }

    /// The table's entry at all but finitely many keys.
    pub(crate) fn otherwise(&self, table: &Term) -> Term {
        match &self.blank {
            // A lookup in an undefined table gives no number.
            Some(blank) if blank.as_number().is_none() || table.as_var().is_some() => blank.clone(),
            _ => Term::apply(&self.otherwise, vec![table.clone()]),
        }
    }
}
