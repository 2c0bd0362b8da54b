//! Hashes of what theories and sentences mean, apart from labels, positions and the tags of names.

use super::store::Key;
use super::terms::{Scope, Writer};
use crate::logic::{
    Advice, Alternative, Constructor, Generated, GeneratedSort, Hint, Inductive, Opaque, Rule, Sentence, Theory,
    Totality,
};
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};
use std::sync::Arc;

pub(super) struct TheoryDigest {
    /// Held so that its address stays its own.
    pub(super) theory: Arc<Theory>,
    /// The fresh names of the signature.
    scope: Scope,
    /// The hash of the signature and the assumptions. Consequences do not change the models, so
    /// they are left out, and editing one goal does not touch the others.
    pub(super) models: Key,
    /// The hash of each axiom, in the theory's order.
    pub(super) axioms: Vec<Key>,
}

impl TheoryDigest {
    pub(super) fn new(theory: &Arc<Theory>) -> TheoryDigest {
        let no_names = Scope::default();
        let mut writer = Writer::new(&no_names);
        let signature = &theory.signature;
        let sorts = signature.sorts().map(|sort| writer.sort(sort)).collect_vec();
        let order =
            signature.subsort_pairs().map(|(lower, upper)| (writer.sort(lower), writer.sort(upper))).collect_vec();
        let symbols =
            signature.symbols().map(|(symbol, totality)| (writer.symbol(symbol), totality == Totality::Total));
        let symbols = symbols.collect_vec();
        let (tables, scope) = writer.finish();

        let axioms = theory.axioms.iter().map(|axiom| sentence(&axiom.sentence, &scope).0).collect_vec();
        let assumed = theory.axioms.iter().zip(&axioms).filter(|(axiom, _)| !axiom.is_consequence());
        let assumed = assumed.map(|(_, key)| key.to_string()).collect_vec();
        TheoryDigest {
            theory: Arc::clone(theory),
            models: hash(&(tables, sorts, order, symbols, assumed)),
            scope,
            axioms,
        }
    }

    /// The hash of a goal's hints. The facts that they name count, and not their labels.
    pub(super) fn hints(&self, Advice { facts, hints, doubts_premises: _ }: &Advice, scope: &Scope) -> Key {
        let labelled = self.theory.axioms.iter().zip(&self.axioms);
        let named = labelled.filter(|(axiom, _)| facts.iter().flatten().contains(&axiom.label));
        let named = named.map(|(_, key)| key.to_string()).collect_vec();
        let mut writer = Writer::new(scope);
        let hints = hints.iter().map(|Hint { kind, terms }| (kind.word(), writer.terms(terms))).collect_vec();
        hash(&(writer.finish().0, named, hints))
    }

    /// The hash of a goal, and the fresh names that an answer to it may mention.
    pub(super) fn goal(&self, goal: &Sentence) -> (Key, Scope) {
        let (key, new_names) = sentence(goal, &self.scope);
        (key, self.scope.iter().cloned().chain(new_names).collect())
    }
}

pub(super) fn hash(value: &impl Serialize) -> Key {
    blake3::hash(&serde_json::to_vec(value).expect("plain data can be written as JSON"))
}

/// The patterns name every field, so that a new field cannot be left out of the hash unnoticed.
fn sentence(sentence: &Sentence, scope: &Scope) -> (Key, Scope) {
    let mut writer = Writer::new(scope);
    let shape = match sentence {
        Sentence::Formula(formula) => json!(["formula", writer.term(formula)]),
        Sentence::Generated(Generated { sorts, free }) => {
            json!(["generated", free, sorts.iter().map(|sort| generated_sort(sort, &mut writer)).collect_vec()])
        }
        Sentence::Inductive(Inductive { predicates, rules }) => {
            let predicates = predicates.iter().map(|predicate| writer.symbol(predicate)).collect_vec();
            json!(["inductive", predicates, rules.iter().map(|each| rule(each, &mut writer)).collect_vec()])
        }
        Sentence::Opaque(Opaque { description }) => json!(["opaque", description]),
    };
    let (tables, new_names) = writer.finish();
    (hash(&(tables, shape)), new_names)
}

fn generated_sort(GeneratedSort { sort, alternatives }: &GeneratedSort, writer: &mut Writer) -> Value {
    let sort = writer.sort(sort);
    let alternative = |Alternative { constructor, recursion }: &Alternative| match constructor {
        Constructor::Operation(symbol) => json!([writer.symbol(symbol), recursion]),
        Constructor::Embedding { lower, upper } => json!([writer.sort(lower), writer.sort(upper), recursion]),
    };
    json!([sort, alternatives.iter().map(alternative).collect_vec()])
}

fn rule(Rule { vars, condition, premises, conclusion }: &Rule, writer: &mut Writer) -> Value {
    json!([writer.vars(vars), writer.term(condition), writer.terms(premises), writer.term(conclusion)])
}
