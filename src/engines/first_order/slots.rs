//! Tables for Z3's search for models: each is a record with an entry for each of a few keys, which all tables share.
//!
//! No quantifier is needed to say what an operation gives. What Z3 finds is a guess, since rows at other keys are lost.

use std::sync::Arc;

use itertools::Itertools;

use super::prepared::Prepared;
use crate::collections::IndexMap;
use crate::logic::{
    Builtin, Carriers, Constructor, Datatypes, Definition, Generated, Name, Operation, Sort, Symbol, TableSort, Term,
    TermKind, Value, Var, closure,
};
use crate::passes::{ModelsOnly, Problem};
use crate::smt::read::Candidate;

/// A sort with at most this many values has a slot for each.
const FEW_KEYS: usize = 16;

pub(super) struct Slots<'a> {
    prepared: &'a Prepared,
    keys: IndexMap<Sort, Keys>,
    /// For each sort of tables. It takes a flag and an entry for each key, and then for all other keys.
    records: IndexMap<Sort, Symbol>,
    datatypes: Datatypes,
}

struct Keys {
    /// Where two are equal, the first counts.
    terms: Vec<Term>,
    are_all: bool,
}

impl<'a> Slots<'a> {
    pub(super) fn new(prepared: &'a Prepared, rows: usize) -> Self {
        let (tables, flat) = (prepared.tables(), &prepared.flat);
        let keys = |sort: &Sort| {
            let is_closed = flat.datatypes().with_components([sort]).iter().all(|part| flat.datatypes().contains(part));
            match prepared.least_carriers().all(sort).filter(|all| is_closed && all.len() <= FEW_KEYS) {
                Some(all) => Keys { terms: all.iter().map(|key| key.term(sort)).collect(), are_all: true },
                None => Keys {
                    terms: (0..rows).map(|_| constant("key", sort)).collect(),
                    are_all: flat.loose_sorts.contains(sort),
                },
            }
        };
        let sorts = tables.sorts.values().map(|sort| sort.lookup.key()).unique();
        let keys: IndexMap<Sort, Keys> = sorts.map(|sort| (sort.clone(), keys(sort))).collect();
        let record = |(sort, own): (&Sort, &TableSort)| {
            let fields =
                (0..=keys[own.lookup.key()].terms.len()).flat_map(|_| [Sort::bool(), own.lookup.entry().clone()]);
            (sort.clone(), Symbol::new(Name::fresh("table"), fields.collect(), sort.clone()))
        };
        let records: IndexMap<Sort, Symbol> = tables.sorts.iter().map(record).collect();
        let block = |(sort, record): (&Sort, &Symbol)| {
            Generated::new(std::slice::from_ref(sort), &[Constructor::Operation(record.clone())], true)
        };
        let datatypes = flat.datatypes().with_enumerations(records.iter().map(block).collect());
        Self { prepared, keys, records, datatypes }
    }

    pub(super) fn problem(&self, problem: &Problem<ModelsOnly>) -> Problem<ModelsOnly> {
        let tables = self.prepared.tables();
        let given = problem.facts.iter().map(|fact| fact.formula()).chain([&problem.goal]).collect_vec();
        let bodies = given.iter().copied().chain(problem.definitions.iter().map(|definition| &definition.body));
        let lookups = tables.sorts.values().flat_map(|sort| [sort.lookup.symbol.clone(), sort.otherwise.clone()]);
        let used = closure(bodies.flat_map(Term::symbols).chain(lookups), |symbol| tables.callees(symbol));
        let operations = used.iter().filter_map(|symbol| self.definition(symbol)).collect_vec();
        let definitions = operations.iter().chain(&problem.definitions);
        let definitions = definitions.map(|each| Definition { body: self.pointwise(&each.body), ..each.clone() });
        let facts = problem.facts.iter().map(|fact| self.pointwise(fact.formula())).chain(self.key_laws());
        let (free, subterms) = (problem.goal.free_vars(), given.iter().flat_map(|formula| formula.subterms()));
        let ground = subterms.unique().filter(|term| term.free_vars().is_subset(&free));
        let goal = Term::and(ground.map(|term| self.fits(term))).implies(self.pointwise(&problem.goal));
        let others = tables.sorts.values().filter(|sort| sort.is_partial).map(|sort| sort.otherwise.clone());
        let vocabulary = Arc::new(problem.vocabulary.with_datatypes(self.datatypes.clone()).with_partial(others));
        Problem::search(&vocabulary, &facts.collect_vec(), definitions.collect(), goal)
    }

    fn key_laws(&self) -> Vec<Term> {
        let covered = self.keys.iter().filter(|(sort, _)| self.prepared.flat.loose_sorts.contains(sort));
        covered.map(|(sort, _)| self.has_slot(&Var::fresh("x", sort.clone()).term()).closed()).collect()
    }

    fn has_slot(&self, key: &Term) -> Term {
        Term::or(self.keys[key.sort()].terms.iter().map(|slot| key.clone().equals(slot.clone())))
    }

    /// That a table which Z3 chooses has its rows in their sorts, and that one which is built has slots for its keys.
    fn fits(&self, term: &Term) -> Term {
        let Some(sort) = self.prepared.tables().sorts.get(term.sort()) else { return Term::truth(true) };
        let (hosting, keys) = (&self.prepared.hosting, &self.keys[sort.lookup.key()]);
        let is_key = |key: &Term| Term::and(sort.domain.iter().map(|domain| hosting.membership(domain, key)));
        let is_entry = |entry: Term| entry.clone().defined().implies(hosting.membership(&sort.range, &entry));
        let entries = (0..=keys.terms.len()).map(|slot| is_entry(self.slot(term, slot)));
        let passed = term.children().filter(|arg| arg.sort() == sort.lookup.key() && !keys.are_all);
        let passed = passed.map(|key| Term::and([key.clone().defined(), is_key(key)]).implies(self.has_slot(key)));
        Term::and(keys.terms.iter().map(is_key).chain(entries).chain(passed))
    }

    /// The entry in a slot. The last is that of all other keys.
    fn slot(&self, table: &Term, slot: usize) -> Term {
        let sort = &self.prepared.tables().sorts[table.sort()];
        let selectors = &self.datatypes.selectors(&self.records[table.sort()])[2 * slot..];
        let [flag, entry] = [0, 1].map(|field| Term::apply(&selectors[field], vec![table.clone()]));
        match &sort.blank {
            Some(blank) if slot == self.keys[sort.lookup.key()].terms.len() => blank.clone(),
            _ if sort.is_partial => Term::if_then_else(flag, entry, Term::undefined(sort.lookup.entry().clone())),
            _ => entry,
        }
    }

    fn definition(&self, symbol: &Symbol) -> Option<Definition> {
        let tables = self.prepared.tables();
        let own = symbol.fresh_parameters();
        let (parameters, body) = match tables.operations.get(symbol)? {
            Operation::Literal(_) => return None,
            Operation::Otherwise => {
                let body = self.slot(&own[0].term(), self.keys[tables.sorts[own[0].sort()].lookup.key()].terms.len());
                (own, body)
            }
            Operation::Lookup(lookup) => {
                let (table, key) = (own[lookup.position].term(), own[1 - lookup.position].term());
                let keys = &self.keys[lookup.key()].terms;
                let body = keys.iter().enumerate().rfold(self.slot(&table, keys.len()), |rest, (slot, here)| {
                    Term::if_then_else(key.clone().equals(here.clone()), self.slot(&table, slot), rest)
                });
                (own, body)
            }
            Operation::Pointwise { parameters, key, entry, generic } => {
                let filler = constant("entry", entry.sort());
                let entries = self.keys[key.sort()]
                    .terms
                    .iter()
                    .map(|here| entry.instantiate(std::slice::from_ref(key), std::slice::from_ref(here)));
                let entries = entries.chain([generic.as_ref().map_or(filler.clone(), |generic| generic.value.clone())]);
                let fields = entries.flat_map(|entry| {
                    [entry.clone().defined(), Term::if_then_else(entry.clone().defined(), entry, filler.clone())]
                });
                (parameters.clone(), Term::apply(&self.records[symbol.result()], fields.collect()))
            }
            Operation::Sum { base, key, entry, weight } => {
                let (sort, keys) = (&tables.sorts[own[0].sort()], &self.keys[key.sort()].terms);
                let share = |(slot, here): (usize, &Term)| {
                    let value = self.slot(&own[0].term(), slot);
                    let repeats = keys[..slot].iter().map(|earlier| earlier.clone().equals(here.clone()));
                    let is_idle = Term::or(repeats.chain(sort.blank.clone().map(|blank| value.clone().equals(blank))));
                    Term::if_then_else(
                        is_idle,
                        Term::int(0),
                        weight.instantiate(&[key.clone(), entry.clone()], &[here.clone(), value]),
                    )
                };
                let body =
                    keys.iter().enumerate().map(share).fold(Term::int(base.clone()), |a, b| Builtin::Add.of([a, b]));
                (own, body)
            }
        };
        Some(Definition { symbol: symbol.clone(), parameters, body })
    }

    /// The term with tables compared by their entries, since records also differ in fields that mean nothing.
    fn pointwise(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| match part.kind() {
            TermKind::Equal(a, b) => self.equal(a, b),
            _ => part,
        })
    }

    fn equal(&self, a: &Term, b: &Term) -> Term {
        let Some(sort) = self.prepared.tables().sorts.get(a.sort()) else { return a.clone().equals(b.clone()) };
        let keys = &self.keys[sort.lookup.key()];
        let rows = keys.terms.iter().map(|key| [a, b].map(|table| sort.lookup.at(table.clone(), key.clone())));
        let others = (!keys.are_all).then(|| [a, b].map(|table| self.slot(table, keys.terms.len())));
        let entries = rows.chain(others).map(|[here, there]| self.equal(&here, &there));
        Term::and([a.clone().defined().equals(b.clone().defined())].into_iter().chain(entries))
    }

    /// The candidate with literals for its records. A definition that takes a record apart is left out.
    pub(super) fn restored(&self, mut candidate: Candidate) -> Candidate {
        let carriers = self.prepared.carriers(|sort| candidate.sizes.get(sort).copied().unwrap_or(1));
        let given = Candidate { symbols: candidate.symbols.clone(), ..Candidate::default() };
        let restore = |term: &Term| term.rewrite(&mut |part| self.literal(&part, &given, &carriers).unwrap_or(part));
        candidate.vars.values_mut().for_each(|value| *value = restore(value));
        candidate.symbols.values_mut().for_each(|definition| definition.body = restore(&definition.body));
        candidate.symbols.retain(|_, definition| carriers.can_express(&definition.body));
        candidate
    }

    fn literal(&self, record: &Term, candidate: &Candidate, carriers: &Carriers) -> Option<Term> {
        let (_, fields) =
            record.as_application().filter(|(symbol, _)| self.records.get(record.sort()) == Some(symbol))?;
        let (tables, sort) = (&carriers.tables, &carriers.tables.sorts[record.sort()]);
        let entry = |slot: usize| match fields[2 * slot].as_truth()? || !sort.is_partial {
            true => Some(tables.admitted(&sort.range, &carriers.value(&fields[2 * slot + 1])?)),
            false => Some(Value::Undefined),
        };
        let key = |term: &Term| {
            let chosen = term.as_application().and_then(|(symbol, _)| candidate.symbols.get(symbol));
            let spelt = chosen.map_or(term, |definition| &definition.body);
            let spelt = spelt.rewrite(&mut |part| self.literal(&part, candidate, carriers).unwrap_or(part));
            carriers.value(&spelt).unwrap_or_else(|| carriers.least(term.sort()))
        };
        let keys = &self.keys[sort.lookup.key()];
        let rows = keys.terms.iter().enumerate().rev().map(|(slot, term)| Some((key(term), entry(slot)?)));
        let rows = rows.collect::<Option<Vec<_>>>()?.into_iter().filter(|(key, _)| tables.is_key(sort, key));
        let otherwise = match carriers.least(record.sort()) {
            Value::Table(least) if sort.blank.is_some() || keys.are_all => least.otherwise.clone(),
            _ => entry(keys.terms.len())?,
        };
        Some(carriers.table(record.sort(), rows, otherwise)?.term(record.sort()))
    }
}

fn constant(name: &str, sort: &Sort) -> Term {
    Term::constant(&Symbol::new(Name::fresh(name), Vec::new(), sort.clone()))
}
