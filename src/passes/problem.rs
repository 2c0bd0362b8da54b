//! A question for a solver, whose type says which answers carry over.

use std::marker::PhantomData;
use std::sync::Arc;

use super::partiality::{Total, Vocabulary};
use super::{Fact, triggers};
use crate::logic::{Definition, Term};

/// A proof carries over, and a countermodel does not: premises may have been dropped.
pub(crate) enum ProofsOnly {}
/// A countermodel may carry over, once it is checked, and a proof does not: models were ruled out.
pub(crate) enum ModelsOnly {}

/// Do the facts imply the goal, for all values of its free variables?
pub(crate) struct Problem<Keeps> {
    pub vocabulary: Arc<Vocabulary>,
    pub facts: Vec<Fact>,
    pub goal: Term,
    /// Symbols that are given by recursion; only a search for models has any.
    pub definitions: Vec<Definition>,
    pub(super) keeps: PhantomData<Keeps>,
}

impl<Keeps> Problem<Keeps> {
    pub(super) fn new(vocabulary: &Arc<Vocabulary>, facts: Vec<Fact>, goal: Term) -> Self {
        Self { vocabulary: vocabulary.clone(), facts, goal, definitions: Vec::new(), keeps: PhantomData }
    }

    /// The problem without partiality. With `directed`, equations get triggers on their left sides.
    pub(crate) fn total(&self, directed: bool) -> Total {
        let vocabulary = &self.vocabulary;
        let fact = |fact: &Fact| {
            let formula = || {
                if directed { triggers::directed(fact.formula(), &vocabulary.shapes) } else { fact.formula().clone() }
            };
            fact.total(vocabulary, directed, || vocabulary.split(&formula()).value)
        };
        Total {
            datatypes: vocabulary.datatypes.clone(),
            definitions: self
                .definitions
                .iter()
                .flat_map(|definition| vocabulary.total_definitions(definition))
                .collect(),
            facts: self.facts.iter().map(fact).collect(),
            goal: vocabulary.split(&self.goal).value,
        }
    }
}

impl Problem<ProofsOnly> {
    /// Any facts that hold make a problem whose proof carries over.
    pub(crate) fn from_facts(vocabulary: &Arc<Vocabulary>, facts: Vec<Fact>, goal: Term) -> Self {
        Self::new(vocabulary, facts, goal)
    }
}
