//! Theories that a constructed structure is a model of, in which to prove what the evaluator cannot decide.

use std::sync::Arc;

use itertools::Itertools;

use super::partiality::Vocabulary;
use super::{Encoded, Fact, Flat, Origin};
use crate::logic::{Constructor, Function, Generated, Sort, Structure, Symbol, Term, Value};

pub(crate) fn fact(flat: &Flat, formula: Term) -> Fact {
    Fact::new(Origin::Definition, formula, &flat.vocabulary)
}

/// The theory of the clauses that hold by construction, whatever the carriers and the open parts are.
pub(crate) fn clauses_only(encoded: &Encoded) -> Flat {
    let vocabulary = Arc::new(as_constructed(encoded));
    let mut flat =
        Flat { vocabulary, facts: Vec::new(), generations: Vec::new(), inductives: Vec::new(), ..encoded.flat.clone() };
    let clauses = encoded
        .analysis()
        .definitions
        .functions()
        .flat_map(|(_, function)| function.clauses.iter().zip(&function.holds));
    let formulas = clauses.filter(|(_, holds)| **holds).map(|(clause, _)| clause.formula());
    flat.facts = formulas.chain(encoded.construction.facts.clone()).map(|formula| fact(&flat, formula)).collect();
    flat
}

/// The vocabulary in which an operation is total only if its clauses make it so, whatever its declaration says.
fn as_constructed(encoded: &Encoded) -> Vocabulary {
    let mut vocabulary = Vocabulary::clone(&encoded.flat.vocabulary);
    loop {
        let is_doubtful = |(symbol, function): &(&Symbol, &Function)| {
            !vocabulary.is_partial(symbol)
                && function.clauses.iter().any(|clause| !vocabulary.is_always_defined(&clause.value))
        };
        let doubtful = encoded
            .analysis()
            .definitions
            .functions()
            .filter(is_doubtful)
            .map(|(symbol, _)| symbol.clone())
            .collect_vec();
        if doubtful.is_empty() {
            return vocabulary;
        }
        vocabulary = vocabulary.with_partial(doubtful);
    }
}

/// The theory of the clauses, with the structure's carriers as enumerations and its choices as equations.
pub(crate) fn pinned(encoded: &Encoded, structure: &Structure) -> Flat {
    let enumeration = |(sort, elements): (&Sort, &[Value])| {
        let constructors = elements
            .iter()
            .filter_map(|value| Some(Constructor::Operation(value.term(sort).as_application()?.0.clone())));
        Generated::new(std::slice::from_ref(sort), &constructors.collect_vec(), true)
    };
    let datatypes = encoded.flat.datatypes().with_enumerations(structure.carriers.loose().map(enumeration).collect());
    let general = clauses_only(encoded);
    let mut flat =
        Flat { vocabulary: Arc::new(general.vocabulary.with_datatypes(datatypes)), loose_sorts: Vec::new(), ..general };
    let definitions = &encoded.analysis().definitions;
    let choices = structure.chosen.values().sorted_by_cached_key(|chosen| chosen.symbol.to_string());
    let equations = choices.filter_map(|chosen| match definitions.get(&chosen.symbol) {
        // Unfolding a recursion without patterns never ends, and here would add little.
        Some(function) if definitions.is_recursive(&chosen.symbol) && is_spelt_out(function, &flat) => None,
        Some(function) => Some(function.as_definition(|args| chosen.at(args), flat.datatypes()).formula()),
        None => Some(chosen.formula()),
    });
    let equations = equations.map(|formula| fact(&flat, formula)).collect_vec();
    flat.facts.extend(equations);
    flat
}

fn is_spelt_out(function: &Function, flat: &Flat) -> bool {
    function.holds.iter().all(|holds| *holds) && function.has_all_patterns(flat.datatypes())
}
