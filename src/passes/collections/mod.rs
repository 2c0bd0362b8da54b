//! Takes the sorts of collections to be sorts of tables. Keeps countermodels only.
//!
//! The axioms only suggest what each operation computes. They are checked of the structure like any others, with
//! [`Construction::facts`] for what the evaluator cannot decide. Only that the sorts are generated is taken for granted.

mod sums;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use itertools::Itertools;

use super::Flat;
use super::subsorts::Hosting;
use crate::collections::HashMap;
use crate::logic::{
    Clause, Collection, Datatypes, Generated, Generic, Literal, Lookup, Name, Operation, Pointwise, Sort, Symbol,
    TableSort, Tables, Term, Theory, Var, closure, reachable,
};

#[derive(Clone, Default)]
pub(crate) struct Construction {
    pub tables: Arc<Tables>,
    /// Closed formulas that hold of the tables, whatever the other symbols mean.
    pub facts: Vec<Term>,
    /// The constraints that the tables meet.
    pub generated: Vec<Generated>,
}

struct Builder<'a> {
    theory: &'a Theory,
    hosting: &'a Hosting,
    flat: &'a Flat,
    tables: Tables,
    facts: Vec<Term>,
    /// The symbols that each symbol's clauses or table use.
    calls: HashMap<Symbol, Vec<Symbol>>,
}

impl Construction {
    /// `None` if the theory has no collection that tables can be made for.
    pub(super) fn of(theory: &Theory, hosting: &Hosting, flat: &Flat) -> Option<Self> {
        let mut builder =
            Builder { theory, hosting, flat, tables: Tables::default(), facts: Vec::new(), calls: HashMap::default() };
        let mut collections = Collection::of(theory);
        let all = collections.clone();
        collections.retain(|collection| builder.admits(collection, &all));
        collections.first()?;
        collections.iter().for_each(|collection| builder.add_sort(collection));
        builder.note_clauses();
        for collection in &collections {
            let added = collection.operations.iter().filter(|operation| builder.add_operation(operation)).collect_vec();
            let is_added = |symbol: &Symbol| added.iter().any(|operation| operation.symbol == *symbol);
            let mut constructors = collection.generated.iter().flat_map(Generated::alternatives);
            constructors.all(|each| each.constructor.as_operation().is_some_and(is_added)).then_some(())?;
        }
        collections.iter().for_each(|collection| builder.add_sums(collection));
        builder.tables.declared = hosting.declared_arguments();
        let generated = collections.into_iter().filter_map(|collection| collection.generated).collect();
        Some(Self { tables: Arc::new(builder.tables), facts: builder.facts, generated })
    }
}

impl Builder<'_> {
    /// Whether the sort is its own host, is not a part of itself, and has entries that can be told by looking at them.
    fn admits(&self, Collection { lookup, generated, .. }: &Collection, all: &[Collection]) -> bool {
        let (sort, datatypes) = (lookup.sort(), self.flat.datatypes());
        let parts = |sort: &Sort| {
            let own = all.iter().filter(|each| each.lookup.sort() == sort);
            let own = own.flat_map(|each| [each.lookup.key(), each.lookup.entry()]).map(|part| self.hosting.host(part));
            own.chain(datatypes.constructors(sort).flat_map(Symbol::args)).cloned().collect_vec()
        };
        // Solvers are told that an operation is total if its equations make it so, and tables need not meet those.
        let is_partial = self.flat.vocabulary.is_partial(self.hosting.symbol(&lookup.symbol));
        self.flat.loose_sorts.contains(sort)
            && is_partial != self.theory.signature.is_total(&lookup.symbol)
            && self.hosting.is_own_image(&lookup.symbol)
            && self.hosting.is_plain(lookup.entry())
            && (generated.is_none() || self.hosting.is_plain(lookup.key()))
            && !closure(parts(sort), parts).contains(sort)
    }

    fn add_sort(&mut self, collection: &Collection) {
        let declared = &collection.lookup;
        let lookup = Lookup { symbol: self.hosting.symbol(&declared.symbol).clone(), position: declared.position };
        let sort = TableSort {
            domain: Some(declared.key().clone()).filter(|key| self.hosting.is_plain(key)),
            range: declared.entry().clone(),
            is_partial: !self.theory.signature.is_total(&declared.symbol),
            blank: collection.blank.as_ref().map(|blank| self.hosting.term(blank, &[], &[])),
            otherwise: Symbol::new(Name::fresh("otherwise"), vec![lookup.sort().clone()], lookup.entry().clone()),
            lookup,
        };
        self.facts.extend(self.laws(&sort).iter().map(Term::closed));
        self.tables.add(sort);
    }

    /// Tables are their entries, and literals have those that they spell.
    fn laws(&self, sort: &TableSort) -> Vec<Term> {
        let lookup = &sort.lookup;
        let [table, other] = ["s", "t"].map(|name| Var::fresh(name, lookup.sort().clone()).term());
        let (key, changed) = (Var::fresh("x", lookup.key().clone()), Var::fresh("y", lookup.key().clone()).term());
        let (entry, at) =
            (Var::fresh("v", lookup.entry().clone()).term(), |table: &Term| lookup.at(table.clone(), key.term()));
        let agree = self.agree(sort, [&table, &other], None);
        let spells = |literal: Literal, args: Vec<Term>, value: Term| {
            let keys = args.iter().filter(|arg| **arg == changed).map(|arg| self.is_key(sort, arg)).collect_vec();
            let entries = args.iter().filter(|arg| **arg == entry).map(|arg| self.is_entry(sort, arg)).collect_vec();
            Term::and([keys, entries].concat()).implies(at(&Term::apply(&sort.literal(literal), args)).equals(value))
        };
        let updated = |entry: Term| Term::if_then_else(changed.clone().equals(key.term()), entry, at(&table));
        let mut laws = vec![
            self.is_entry(sort, &at(&table)),
            spells(Literal::With, vec![table.clone(), changed.clone(), entry.clone()], updated(entry.clone())),
        ];
        let constant = sort.blank.clone().unwrap_or_else(|| entry.clone());
        laws.extend((!constant.is_undefined()).then(|| spells(Literal::Constant, vec![constant.clone()], constant)));
        if sort.is_partial {
            let undefined = Term::undefined(lookup.entry().clone());
            laws.push(spells(Literal::Empty, Vec::new(), undefined.clone()));
            laws.push(spells(Literal::Without, vec![table.clone(), changed.clone()], updated(undefined)));
        }
        let on_keys = laws.into_iter().map(|law| self.is_key(sort, &key.term()).implies(law));
        on_keys.chain([agree.implies(table.equals(other))]).collect()
    }

    /// That two tables have the same entry at each key, but for the exception.
    fn agree(&self, sort: &TableSort, tables: [&Term; 2], exception: Option<&Term>) -> Term {
        let key = Var::fresh("x", sort.lookup.key().clone());
        let [here, there] = tables.map(|table| sort.lookup.at(table.clone(), key.term()));
        let is_other = exception.map(|exception| key.term().equals(exception.clone()).negated());
        let counts = Term::and([self.is_key(sort, &key.term())].into_iter().chain(is_other));
        Term::forall(vec![key], counts.implies(here.equals(there)))
    }

    fn is_key(&self, sort: &TableSort, term: &Term) -> Term {
        Term::and(sort.domain.iter().map(|domain| self.hosting.membership(domain, term)))
    }

    fn is_entry(&self, sort: &TableSort, term: &Term) -> Term {
        let (defined, membership) = (term.clone().defined(), self.hosting.membership(&sort.range, term));
        if sort.is_partial { defined.implies(membership) } else { Term::and([defined, membership]) }
    }

    fn note_clauses(&mut self) {
        let facts = self.flat.facts.iter().filter(|fact| !fact.is_redundant());
        let clauses = facts.filter_map(|fact| Clause::read(fact.formula(), self.flat.datatypes())).flatten();
        for clause in clauses.filter(|clause| !self.tables.interprets(&clause.symbol)) {
            let used = clause.guard.symbols().into_iter().chain(clause.value.symbols());
            self.calls.entry(clause.symbol).or_default().extend(used);
        }
    }

    /// Gives the symbol its meaning, unless it has one or computing it would need itself.
    fn define(&mut self, symbol: &Symbol, operation: Operation) -> bool {
        let used = operation.body().iter().flat_map(|body| body.symbols()).collect_vec();
        let is_circular = reachable(&used, |caller| self.calls.get(caller).into_iter().flatten()).contains(symbol);
        let is_free = !is_circular && !self.tables.interprets(symbol) && !self.flat.datatypes().interprets(symbol);
        if is_free {
            self.calls.insert(symbol.clone(), used);
            self.tables.operations.insert(symbol.clone(), operation);
        }
        is_free
    }

    fn add_operation(&mut self, pointwise: &Pointwise) -> bool {
        let symbol = self.hosting.symbol(&pointwise.symbol);
        let Some(sort) = self.tables.sorts.get(symbol.result()) else { return false };
        let written = [&pointwise.parameters[..], std::slice::from_ref(&pointwise.key)].concat();
        let mut parameters = self.hosting.bind(&written).0;
        let entry = self.hosting.term(&pointwise.entry(), &written, &parameters);
        let key = parameters.pop().expect("the key is last");
        let keeps_blank =
            |generic: &Generic| sort.blank.as_ref().is_none_or(|blank| generic.value.simplified() == *blank);
        let generic = Generic::of(&entry, &key, &self.tables).filter(keeps_blank);
        let law = sort.lookup.at(symbol.on(&parameters), key.term()).equals(entry.clone());
        let law = Term::and([self.is_key(sort, &key.term()), self.is_entry(sort, &entry)]).implies(law);
        let is_a_table = generic.is_some() || is_finite(key.sort(), self.flat.datatypes(), &self.tables, &[]);
        let is_added = is_a_table
            && self.hosting.is_own_image(&pointwise.symbol)
            && self.define(symbol, Operation::Pointwise { parameters, key, entry, generic });
        self.facts.extend(is_added.then(|| law.closed()));
        is_added
    }
}

/// Whether the sort is finite wherever the loose sorts are.
fn is_finite(sort: &Sort, datatypes: &Datatypes, tables: &Tables, enclosing: &[&Sort]) -> bool {
    let own = tables.sorts.get(sort).into_iter().flat_map(|own| [own.lookup.key(), own.lookup.entry()]);
    let mut parts = own.chain(datatypes.constructors(sort).flat_map(Symbol::args));
    !sort.is_numeric()
        && !enclosing.contains(&sort)
        && parts.all(|part| is_finite(part, datatypes, tables, &[enclosing, &[sort]].concat()))
}
