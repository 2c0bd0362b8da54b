//! Selects the facts that look relevant to a goal. Keeps proofs only.
//!
//! A fact is taken when the goal reaches a symbol that the fact is about, and then its other symbols
//! are reached too. Any fact is taken once all its symbols are.

use itertools::Itertools;

use super::instances::Description;
use super::{Fact, Origin};
use crate::collections::{HashMap, HashSet};
use crate::logic::{Datatypes, Sort, Symbol, Term, TermKind, reachable};

const MAX_LAW_SIZE: usize = 12;

/// The relevant facts, in their order.
pub(crate) fn relevant(facts: &[Fact], goal: &Term, shapes: &Datatypes) -> Vec<Fact> {
    let mut brings = HashMap::<&Symbol, Vec<&Fact>>::default();
    for fact in facts.iter().filter(|fact| !fact.is_redundant()) {
        fact.keys(|| keys(fact, shapes)).iter().for_each(|key| brings.entry(key).or_default().push(fact));
    }
    let (own, mut taken) = (goal.symbols(), HashSet::default());
    let reached: HashSet<&Symbol> = reachable(&own, |symbol| {
        let new = brings.get(symbol).into_iter().flatten().copied().filter(|fact| taken.insert(fact.formula()));
        new.flat_map(Fact::symbols).collect_vec()
    })
    .collect();
    let is_relevant =
        |fact: &&Fact| taken.contains(fact.formula()) || fact.symbols().iter().all(|symbol| reached.contains(symbol));
    facts.iter().filter(is_relevant).cloned().collect()
}

/// The facts that are about the goal's own symbols, or have no others.
pub(crate) fn nearest(facts: &[Fact], goal: &Term, shapes: &Datatypes) -> Vec<Fact> {
    let own = goal.symbols();
    let is_about =
        |fact: &Fact| !fact.is_redundant() && fact.keys(|| keys(fact, shapes)).iter().any(|key| own.contains(key));
    facts.iter().filter(|fact| is_about(fact) || fact.symbols().is_subset(&own)).cloned().collect()
}

/// The symbols that bring a fact in.
fn keys(fact: &Fact, shapes: &Datatypes) -> Vec<Symbol> {
    let (formula, all) = (fact.formula(), fact.symbols().iter().cloned().collect_vec());
    if fact.origin() == Origin::Signature {
        let operations =
            all.iter().filter(|symbol| !symbol.is_predicate() && !symbol.args().is_empty()).cloned().collect_vec();
        return if operations.is_empty() { all } else { operations };
    }
    if let TermKind::Quantified(inner) = formula.kind()
        && !inner.triggers.is_empty()
    {
        return inner.triggers.iter().flatten().flat_map(Term::symbols).collect();
    }
    if !fact.clauses().is_empty() {
        return fact.clauses().iter().map(|clause| clause.symbol.clone()).collect();
    }
    if let Some(description) = Description::of(formula, shapes) {
        return vec![description.symbol().clone()];
    }
    let conclusion = formula.premises_and_conclusion().1;
    // A law of algebra over loose sorts has no direction, and may be needed from any of its symbols.
    let is_loose = |sort: &Sort| !sort.is_numeric() && !shapes.contains(sort);
    let is_algebra = conclusion.size() <= MAX_LAW_SIZE && all.iter().flat_map(Symbol::sorts).all(is_loose);
    // A law that says when values are equal is needed wherever they are built.
    let compared = fact.formula().strip_foralls().0.into_iter().filter(|_| equates_variables(&conclusion));
    let constructors = compared.flat_map(|var| shapes.constructors(var.sort()).cloned().collect_vec());
    match fact.subject() {
        Some(subject) if !is_algebra => constructors.chain([subject.clone()]).collect(),
        _ => all,
    }
}

/// Whether a conclusion is `x = y`, or `x = y <=> condition`.
pub(crate) fn equates_variables(conclusion: &Term) -> bool {
    let is_equation =
        |term: &Term| matches!(term.kind(), TermKind::Equal(a, b) if a.as_var().is_some() && b.as_var().is_some());
    is_equation(conclusion) || matches!(conclusion.kind(), TermKind::Equal(left, _) if is_equation(left))
}
