//! Initial semantics for Horn axioms that identify terms: no confusion beyond what they derive.
//!
//! The terms form a hidden free type. The axioms, read on terms, define the least congruence
//! inductively. Two terms may have the same value only if they are congruent.

use itertools::Itertools;

use super::free::Addition;
use super::horn::Horn;
use crate::collections::IndexMap;
use crate::logic::{Constructor, Generated, Inductive, Morphism, Sentence, Sort, Symbol, Term, TermKind, Var};

/// Sentences that say "no confusion", with the symbols that they add.
pub(super) struct NoConfusion {
    pub symbols: Vec<Symbol>,
    pub sentences: Vec<Sentence>,
}

/// The terms of the new sorts.
struct Terms {
    /// From the new sorts and symbols to their copies on terms.
    copy: Morphism,
    /// For each sort of terms, the congruence on it and the map to its values.
    sorts: IndexMap<Sort, (Symbol, Symbol)>,
}

impl Addition<'_> {
    /// `None` unless all new operations are total constructors, and all axioms Horn clauses.
    pub(super) fn no_confusion(&self) -> Option<NoConfusion> {
        let is_constructor = |symbol: &Symbol| self.signature.is_total(symbol) && self.sorts.contains(symbol.result());
        let has_subsorts = self.signature.subsort_pairs().any(|(_, upper)| self.sorts.contains(upper));
        let is_plain = |part: &Term| !self.sorts.contains(part.sort()) || self.signature.always_defines(part);
        if has_subsorts
            || !self.operations.iter().all(is_constructor)
            || !self.formulas.iter().flat_map(Term::subterms).all(is_plain)
        {
            return None;
        }
        let terms = Terms::new(self);
        let copies = |symbols: &[Symbol]| symbols.iter().map(|symbol| terms.copy.symbol(symbol)).collect_vec();
        let (constructors, predicates) = (copies(&self.operations), copies(&self.predicates));
        let congruences = terms.sorts.values().map(|(congruence, _)| congruence.clone());
        let derived = congruences.chain(predicates.iter().cloned()).collect_vec();

        let axioms =
            self.formulas.iter().filter(|formula| self.mentions_new(formula)).map(|formula| terms.copy.term(formula));
        let laws = terms
            .sorts
            .keys()
            .flat_map(equivalence_laws)
            .chain(constructors.iter().chain(&predicates).map(congruence_law));
        let formulas = axioms.chain(laws).map(|formula| terms.with_congruences(&formula)).collect_vec();
        let clauses = Horn::read_all(formulas.iter(), &derived)?;
        let rules = clauses.iter().filter_map(|clause| clause.rule(&derived)).collect();
        let inductive = Inductive { predicates: derived.clone(), rules };
        if !inductive.is_well_formed()
            || clauses.iter().any(|clause| clause.unkept_parts(self.signature).next().is_some())
        {
            return None;
        }

        let builders = constructors.iter().cloned().map(Constructor::Operation).collect_vec();
        let free_type = Generated::new(&terms.sorts.keys().cloned().collect_vec(), &builders, true);
        let evaluations = self.operations.iter().map(|operation| terms.evaluation(operation));
        let formulas =
            evaluations.chain(terms.sorts.keys().map(|sort| terms.faithfulness(sort))).map(Sentence::Formula);
        Some(NoConfusion {
            symbols: constructors
                .into_iter()
                .chain(derived)
                .chain(terms.sorts.values().map(|(_, value)| value.clone()))
                .collect(),
            sentences: [Sentence::Generated(free_type), Sentence::Inductive(inductive)]
                .into_iter()
                .chain(formulas)
                .collect(),
        })
    }
}

impl Terms {
    /// The names have a blank in them, which no user's has.
    fn new(addition: &Addition) -> Self {
        let (mut copy, mut sorts) = (Morphism::default(), IndexMap::default());
        for sort in &addition.sorts {
            let terms = Sort::new(&*format!("term of {sort}"));
            let congruence = Symbol::predicate("derivably equal", vec![terms.clone(), terms.clone()]);
            sorts.insert(terms.clone(), (congruence, Symbol::new("value of", vec![terms.clone()], sort.clone())));
            copy.map_sort(sort.clone(), terms);
        }
        for (number, symbol) in (1..).zip(addition.operations.iter().chain(&addition.predicates)) {
            let name = format!("formal {} {number}", symbol.name().text().replace("__", "_"));
            copy.rename_symbol(symbol.clone(), name.as_str().into());
        }
        Self { copy, sorts }
    }

    fn with_congruences(&self, formula: &Term) -> Term {
        formula.rewrite(&mut |part| match part.kind() {
            TermKind::Equal(a, b) if self.sorts.contains_key(a.sort()) => {
                Term::apply(&self.sorts[a.sort()].0, vec![a.clone(), b.clone()])
            }
            _ => part,
        })
    }

    fn value(&self, term: Term) -> Term {
        match self.sorts.get(term.sort()) {
            Some((_, value)) => Term::apply(value, vec![term]),
            None => term,
        }
    }

    /// The value of a term is its operation at the values of its parts.
    fn evaluation(&self, operation: &Symbol) -> Term {
        let constructor = self.copy.symbol(operation);
        let parts = constructor.fresh_parameters();
        let values = parts.iter().map(|part| self.value(part.term())).collect();
        self.value(constructor.on(&parts)).equals(Term::apply(operation, values)).closed()
    }

    fn faithfulness(&self, sort: &Sort) -> Term {
        let [a, b] = ["a", "b"].map(|text| Var::fresh(text, sort.clone()).term());
        let congruent = Term::apply(&self.sorts[sort].0, vec![a.clone(), b.clone()]);
        self.value(a).equals(self.value(b)).implies(congruent).closed()
    }
}

fn equivalence_laws(sort: &Sort) -> [Term; 3] {
    let [a, b, c] = ["a", "b", "c"].map(|text| Var::fresh(text, sort.clone()).term());
    let equal = |x: &Term, y: &Term| x.clone().equals(y.clone());
    [
        equal(&a, &a),
        equal(&a, &b).implies(equal(&b, &a)),
        Term::and([equal(&a, &b), equal(&b, &c)]).implies(equal(&a, &c)),
    ]
    .map(|law| law.closed())
}

fn congruence_law(symbol: &Symbol) -> Term {
    let (xs, ys) = (symbol.fresh_parameters(), symbol.fresh_parameters());
    let same_arguments = Term::and(xs.iter().zip(&ys).map(|(x, y)| x.term().equals(y.term())));
    let (left, right) = (symbol.on(&xs), symbol.on(&ys));
    same_arguments.implies(if symbol.is_predicate() { left.implies(right) } else { left.equals(right) }).closed()
}
