//! Finite sets and maps, bags and arrays: sorts whose values are tables from keys to entries.
//!
//! A specification has no word for them, since its sorts can be renamed, hidden and merged. They are recognised by
//! their axioms. [`Tables`] then gives them values, and the operations on them a meaning.

mod generic;
mod sum;
mod tables;

use itertools::Itertools;

use super::{Builtin, Clause, Datatypes, Generated, Name, Sentence, Sort, Symbol, Term, TermKind, Theory, Var};
pub(super) use generic::Exception;
pub(crate) use generic::Generic;
pub(crate) use sum::Sum;
pub(crate) use tables::{Operation, TableSort, Tables};

/// A symbol that takes a collection and a key, in either order. For a set it is the membership predicate.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lookup {
    pub symbol: Symbol,
    /// The position of the collection among its two arguments.
    pub position: usize,
}

/// A sort with an operation that changes the entry at one key.
#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub lookup: Lookup,
    /// The entry at all but finitely many keys, in every model: `false`, `undefined` or a number. An array has none.
    pub blank: Option<Term>,
    /// The constraint that generates the sort. Its constructors reach every table that the collection admits.
    pub generated: Option<Generated>,
    pub operations: Vec<Pointwise>,
}

/// What the axioms say of `lookup(symbol(parameters), key)`.
#[derive(Clone, Debug)]
pub(crate) struct Pointwise {
    pub symbol: Symbol,
    pub parameters: Vec<Var>,
    pub key: Var,
    /// Conditions, each with the entry where it holds.
    cases: Vec<(Term, Term)>,
}

/// An operation that changes one entry of one of its arguments.
pub(crate) struct Update {
    pub collection: Var,
    pub key: Var,
    /// The new entry.
    pub entry: Term,
}

impl Lookup {
    pub(crate) fn sort(&self) -> &Sort {
        &self.symbol.args()[self.position]
    }

    pub(crate) fn key(&self) -> &Sort {
        &self.symbol.args()[1 - self.position]
    }

    pub(crate) fn entry(&self) -> &Sort {
        self.symbol.result()
    }

    pub(crate) fn at(&self, collection: Term, key: Term) -> Term {
        Term::apply(&self.symbol, if self.position == 0 { vec![collection, key] } else { vec![key, collection] })
    }

    /// The collection and the key, if the term is a lookup.
    pub(crate) fn parts<'t>(&self, term: &'t Term) -> Option<(&'t Term, &'t Term)> {
        let (_, args) = term.as_application().filter(|(symbol, _)| **symbol == self.symbol)?;
        Some((&args[self.position], &args[1 - self.position]))
    }
}

impl Collection {
    /// The theory's collections, at most one for each sort.
    pub(crate) fn of(theory: &Theory) -> Vec<Self> {
        let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula()).collect_vec();
        let datatypes = Datatypes::of(theory);
        let is_open = |sort: &Sort| !sort.is_builtin() && !datatypes.contains(sort);
        let mut laws = crate::collections::IndexMap::<(Symbol, usize), Vec<(Symbol, &Term)>>::default();
        for (formula, call) in formulas.iter().flat_map(|formula| formula.subterms().map(move |part| (*formula, part)))
        {
            let Some((lookup, args @ [a, b])) = call.as_application() else { continue };
            for (position, arg) in
                args.iter().enumerate().filter(|(_, arg)| a.sort() != b.sort() && is_open(arg.sort()))
            {
                if let Some((symbol, _)) = arg.as_application().filter(|(symbol, _)| theory.signature.is_total(symbol))
                {
                    laws.entry((lookup.clone(), position)).or_default().push((symbol.clone(), formula));
                }
            }
        }
        let recognise = |((symbol, position), laws): ((Symbol, usize), Vec<(Symbol, &Term)>)| {
            let lookup = Lookup { symbol, position };
            let symbols = laws.iter().map(|(symbol, _)| symbol).unique();
            let own = |symbol: &Symbol| {
                laws.iter().filter(|(own, _)| own == symbol).map(|(_, law)| *law).unique().collect_vec()
            };
            let operations = symbols.filter_map(|symbol| Pointwise::read(&lookup, symbol, &own(symbol))).collect();
            Self { lookup, blank: None, generated: None, operations }.classified(theory)
        };
        laws.into_iter().filter_map(recognise).unique_by(|collection| collection.lookup.sort().clone()).collect()
    }

    /// That the collection has an entry at the key, if it is finite.
    pub(crate) fn has(&self, collection: Term, key: Term) -> Option<Term> {
        let (entry, blank) = (self.lookup.at(collection, key), self.blank.clone()?);
        Some(if blank.is_undefined() { entry.defined() } else { entry.equals(blank).negated() })
    }

    pub(crate) fn operation(&self, symbol: &Symbol) -> Option<&Pointwise> {
        self.operations.iter().find(|operation| operation.symbol == *symbol)
    }

    fn classified(mut self, theory: &Theory) -> Option<Self> {
        let sort = self.lookup.sort();
        self.operations.iter().find_map(|operation| operation.as_update(&self.lookup))?;
        let mut constraints = theory.assumptions().filter_map(|axiom| match &axiom.sentence {
            Sentence::Generated(generated) if generated.has_sort(sort) => Some(generated),
            _ => None,
        });
        if let Some(generated) = constraints.next() {
            self.blank = self.generated_blank(generated, theory.signature.is_total(&self.lookup.symbol))?;
            self.generated = Some(generated.clone());
        }
        Some(self)
    }

    /// The blank entry, or `Some(None)` for arrays, if the constructors are a start and updates that reach every table.
    fn generated_blank(&self, generated: &Generated, is_total: bool) -> Option<Option<Term>> {
        let [member] = generated.sorts.as_slice() else { return None };
        let constructors = member.alternatives.iter().map(|each| self.operation(each.constructor.as_operation()?));
        let constructors: Vec<&Pointwise> =
            constructors.collect::<Option<_>>().filter(|_| generated.is_regular() && !generated.free)?;
        let updates = constructors.iter().filter_map(|each| each.as_update(&self.lookup)).collect_vec();
        let start = constructors.iter().filter(|each| each.as_update(&self.lookup).is_none()).exactly_one().ok()?;
        let is_recursive = start.symbol.args().contains(self.lookup.sort());
        let first = start.entry_assuming(|_| None).filter(|_| !is_recursive)?;
        let sets_any = |update: &Update| update.entry.as_var().is_some_and(|entry| *entry != update.key);
        let some = |test: &dyn Fn(&Update) -> bool| updates.iter().any(test);
        let reaches_all = match first.kind() {
            TermKind::Truth(false) => some(&|update| update.entry.as_truth() == Some(true)),
            TermKind::Undefined => !is_total && some(&sets_any),
            TermKind::Number(number) if *number == 0.into() && some(&|update| update.counts(&self.lookup)) => is_total,
            TermKind::Number(_) => is_total && some(&sets_any),
            TermKind::Var(var) if *var != start.key => return (is_total && some(&sets_any)).then_some(None),
            _ => false,
        };
        reaches_all.then_some(Some(first))
    }
}

impl Update {
    /// Whether it adds one to an entry that is a natural number, as in a bag.
    pub(crate) fn counts(&self, lookup: &Lookup) -> bool {
        let old = lookup.at(self.collection.term(), self.key.term());
        let is_one = |term: &Term| term.as_number() == Some(&1.into());
        *lookup.entry() == Sort::nat() && addend(&self.entry, &old).is_some_and(is_one)
    }
}

/// What the sum adds to the part.
pub(crate) fn addend<'t>(sum: &'t Term, part: &Term) -> Option<&'t Term> {
    let (symbol, [a, b]) = sum.unembedded().as_application()? else { return None };
    let others = [(a, b), (b, a)].into_iter().filter(|(own, _)| own.unembedded() == part).map(|(_, other)| other);
    others.into_iter().next().filter(|_| symbol.builtin() == Some(Builtin::Add))
}

impl Pointwise {
    fn read(lookup: &Lookup, symbol: &Symbol, laws: &[&Term]) -> Option<Self> {
        let sorts = symbol.args().iter().chain([lookup.key()]).cloned().collect();
        let (joined, none) = (Symbol::new(Name::fresh("entry"), sorts, lookup.entry().clone()), Datatypes::default());
        let mut join =
            |term: Term| match lookup.parts(&term).and_then(|(table, key)| Some((table.as_application()?, key))) {
                Some(((own, args), key)) if own == symbol => {
                    Term::apply(&joined, [args, std::slice::from_ref(key)].concat())
                }
                _ => term,
            };
        let mut parameters = joined.fresh_parameters();
        let args = parameters.iter().map(Var::term).collect_vec();
        let clauses = laws.iter().filter_map(|law| Clause::read(&law.rewrite(&mut join), &none)).flatten();
        let cases = clauses.filter(|clause| clause.symbol == joined).map(|clause| clause.applied_to(&args, &none));
        let is_explicit = |term: &Term| term.symbols().iter().all(|used| *used != joined && used != symbol);
        let cases = cases.filter(|(condition, entry)| is_explicit(condition) && is_explicit(entry)).collect_vec();
        let key = parameters.pop()?;
        (!cases.is_empty()).then(|| Self { symbol: symbol.clone(), parameters, key, cases })
    }

    /// The entry of the first case that applies, or else of the last.
    pub(crate) fn entry(&self) -> Term {
        let ((_, last), others) = self.cases.split_last().expect("there is a case");
        others.iter().rfold(last.clone(), |rest, (test, entry)| Term::if_then_else(test.clone(), entry.clone(), rest))
    }

    /// Whether some case has no condition, so that the axioms plainly imply [`Self::entry`].
    pub(crate) fn is_unconditional(&self) -> bool {
        self.cases.iter().any(|(test, _)| test.as_truth() == Some(true))
    }

    /// The entry, if replacing some subterms decides which case is the first to apply. The axioms then imply it.
    fn entry_assuming(&self, replacement: impl Fn(&Term) -> Option<Term>) -> Option<Term> {
        let replaced = |term: &Term| term.rewrite(&mut |part| replacement(&part).unwrap_or(part)).simplified();
        let (test, entry) = self.cases.iter().find(|(test, _)| replaced(test).as_truth() != Some(false))?;
        (replaced(test).as_truth() == Some(true)).then(|| replaced(entry))
    }

    /// The axioms imply that all other entries stay.
    pub(crate) fn as_update(&self, lookup: &Lookup) -> Option<Update> {
        let own = |sort: &Sort| self.parameters.iter().filter(|var| var.sort() == sort).collect_vec();
        let collection = own(lookup.sort()).into_iter().exactly_one().ok()?;
        own(lookup.key()).into_iter().find_map(|key| {
            let (here, there) = (key.term(), self.key.term());
            let tests = [here.clone().equals(there.clone()), there.clone().equals(here.clone())];
            let elsewhere = self.entry_assuming(|part| tests.contains(part).then(|| Term::truth(false)))?;
            let entry = self.entry_assuming(|part| (*part == there).then(|| here.clone()))?;
            let update = Update { collection: collection.clone(), key: key.clone(), entry };
            (elsewhere == lookup.at(collection.term(), there)).then_some(update)
        })
    }
}
