//! Candidate facts about data that are known by what can be looked up in them: maps, sets, memories and arrays.
//!
//! An observer is any symbol that takes such a datum and a key of another sort, and gives no such datum.

use std::cell::LazyCell;

use itertools::Itertools;

use super::Unknown;
use super::candidates::{applications, both_ways, either_order, equation, few, pairs};
use crate::collections::IndexSet;
use crate::logic::{Builtin, Collection, Signature, Sort, Symbol, Term, Theory, Var};

/// So many terms of a sort are taken as keys.
const MOST_KEYS: usize = 6;

/// An observer applied to a variable.
struct Lookup<'a> {
    observer: Symbol,
    datum: &'a Var,
    /// The position of the datum among the two arguments.
    position: usize,
}

impl<'a> Lookup<'a> {
    fn all(vars: &'a [Var], theory: &Theory) -> Vec<Self> {
        let symbols = || theory.signature.symbols().map(|(symbol, _)| symbol);
        // What tells a datum from a key is that it can be changed at a key.
        let is_changed_at = |sort: &Sort, key: &Sort| {
            symbols().any(|own| own.result() == sort && own.args().contains(sort) && own.args().contains(key))
        };
        let is_lookup = |own: &Self| {
            let sort = own.datum.sort();
            own.observer.args()[own.position] == *sort
                && ![own.key(), own.observer.result()].contains(&sort)
                && is_changed_at(sort, own.key())
        };
        let collections = LazyCell::new(|| Collection::of(theory));
        let of_datum = |datum: &'a Var| {
            if datum.sort().as_function().is_some_and(|function| function.keys.len() == 1) {
                return vec![Self { observer: Symbol::application(datum.sort()), datum, position: 0 }];
            }
            let binary = symbols().filter(|symbol| symbol.args().len() == 2).cartesian_product(0..2);
            let all = binary.map(|(observer, position)| Self { observer: observer.clone(), datum, position });
            // The lookup of a collection shows all that its other observers do.
            let shows_most = |own: &Self| {
                let known = collections.iter().find(|each| each.lookup.sort() == datum.sort());
                known.is_none_or(|each| each.lookup.symbol == own.observer)
            };
            all.filter(is_lookup).filter(shows_most).collect()
        };
        vars.iter().filter(|var| !var.sort().is_bool() && !var.sort().is_numeric()).flat_map(of_datum).collect()
    }

    fn key(&self) -> &Sort {
        &self.observer.args()[1 - self.position]
    }

    fn at(&self, key: &Term) -> Term {
        let mut args = vec![key.clone()];
        args.insert(self.position, self.datum.term());
        Term::apply(&self.observer, args)
    }
}

/// Whether something can be looked up in one of the variables.
pub(crate) fn is_observable(vars: &[Var], theory: &Theory) -> bool {
    !Lookup::all(vars, theory).is_empty()
}

impl Unknown {
    /// Adds what lookups in the parameters give, at the other parameters and at all keys: that they agree, perhaps
    /// but for some keys, or where a third has no entry. Numbers and terms of the formulas serve as keys too.
    pub(crate) fn with_observations(mut self, theory: &Theory, formulas: &[Term]) -> Self {
        let (signature, parameters) = (&theory.signature, self.parameters.clone());
        let lookups = Lookup::all(&parameters, theory);
        let vars = parameters.iter().map(Var::term).collect_vec();
        let is_local = |term: &&Term| term.free_vars().iter().all(|var| parameters.contains(var));
        let written = formulas.iter().flat_map(Term::subterms).filter(|term| term.size() <= 3).filter(is_local);
        let written = written.filter(|term| !term.is_undefined()).cloned();
        let terms = vars.iter().cloned().chain(applications(signature, &vars, 1)).chain(written);
        let terms: IndexSet<Term> = terms.filter(|term| !term.sort().is_bool()).collect();
        for sort in lookups.iter().map(Lookup::key).unique() {
            let lookups = lookups.iter().filter(|lookup| lookup.key() == sort).collect_vec();
            let keys = terms.iter().filter(|term| signature.is_subsort(term.sort(), sort)).take(MOST_KEYS);
            let keys = keys.map(|key| key.clone().embed(sort)).collect_vec();
            let family = Family { signature, lookups, terms: &terms };
            let found = keys.iter().flat_map(|key| family.values(key));
            self.quantities.extend(found.filter(|value| value.sort().is_numeric()).take(MOST_KEYS));
            self.add(few(keys.iter().flat_map(|key| family.at_one_key(key))));
            self.add(family.at_all_keys(&Var::fresh("k", sort.clone()), &keys));
        }
        self
    }
}

/// The lookups that take keys of one sort.
struct Family<'a> {
    signature: &'a Signature,
    lookups: Vec<&'a Lookup<'a>>,
    /// What their results may be equal to.
    terms: &'a IndexSet<Term>,
}

impl Family<'_> {
    fn values(&self, key: &Term) -> Vec<Term> {
        self.lookups.iter().filter(|own| !own.observer.is_predicate()).map(|own| own.at(key)).collect()
    }

    /// That a datum has the key.
    fn tests(&self, key: &Term) -> Vec<Term> {
        let test = |own: &&Lookup| match own.observer.is_predicate() {
            true => Some(own.at(key)),
            false => (!self.signature.is_total(&own.observer)).then(|| own.at(key).defined()),
        };
        self.lookups.iter().filter_map(test).collect()
    }

    /// That two data have the same entry at the key.
    fn agreements(&self, key: &Term) -> Vec<Term> {
        let values = self.values(key);
        let is_apart = |(a, b): &(&Term, &Term)| a.free_vars() != b.free_vars();
        pairs(&values).filter(is_apart).filter_map(|(a, b)| equation(self.signature, a, b)).collect()
    }

    /// That a value is one of the terms, or lies on one side of zero.
    fn contents(&self, key: &Term) -> Vec<Term> {
        let values = self.values(key);
        let equal = values.iter().cartesian_product(self.terms).filter_map(|(a, b)| equation(self.signature, a, b));
        let signs =
            values.iter().filter(|own| own.sort().is_numeric()).flat_map(|own| either_order(own, &Term::int(0)));
        equal.chain(signs).collect()
    }

    fn at_one_key(&self, key: &Term) -> Vec<Term> {
        let tests = self.tests(key).into_iter().flat_map(both_ways);
        tests.chain(self.agreements(key)).chain(self.contents(key)).collect()
    }

    /// That a number is at most another, or the sum of two others.
    fn balances(&self, key: &Term) -> Vec<Term> {
        let numbers = self.values(key).into_iter().filter(|value| value.sort().is_numeric()).collect_vec();
        let sums = pairs(&numbers).flat_map(|(a, b)| {
            let others = numbers.iter().filter(move |other| ![a, b].contains(other));
            others.filter_map(move |other| equation(self.signature, other, &Builtin::Add.of([a.clone(), b.clone()])))
        });
        pairs(&numbers).flat_map(|(a, b)| either_order(a, b)).chain(sums).collect()
    }

    fn at_all_keys(&self, var: &Var, keys: &[Term]) -> Vec<Term> {
        let key = &var.term();
        let (tests, agreements) = (self.tests(key), self.agreements(key));
        let literals = tests.iter().cloned().flat_map(both_ways).collect_vec();
        let elsewhere = keys.iter().map(|other| key.clone().equals(other.clone()).negated()).collect_vec();
        let bounds = keys.iter().filter(|own| own.sort().is_numeric());
        let beyond = bounds.flat_map(|bound| both_ways(Builtin::Less.of([key.clone(), bound.clone()])));
        let guards = elsewhere.iter().chain(&literals).cloned().chain(beyond).collect_vec();
        let under = |guards: &[Term], facts: &[Term]| {
            let cases = guards.iter().cartesian_product(facts);
            let cases = cases.filter(|(guard, fact)| {
                !guard.conjuncts().iter().any(|part| part == *fact || part.clone().negated() == **fact)
            });
            few(cases.map(|(guard, fact)| guard.clone().implies(fact.clone()))).collect_vec()
        };
        let twofold = pairs(&guards).filter(|(a, b)| **a != (*b).clone().negated());
        let twofold = twofold.map(|(a, b)| Term::and([a.clone(), b.clone()])).collect_vec();
        let single = [literals.clone(), self.balances(key), self.contents(key)].concat();
        let guarded = [
            under(&guards, &agreements),
            under(&guards, &single),
            under(&twofold, &agreements),
            under(&twofold, &tests),
        ];
        let all = few(agreements.into_iter().chain(single)).chain(guarded.into_iter().flatten());
        all.map(|fact| Term::forall(vec![var.clone()], fact)).collect()
    }
}
