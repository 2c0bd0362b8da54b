//! Passes: each takes something out of a problem that a back end lacks.
//!
//! [`subsorts`] makes a [`Flat`] theory, in which proofs and countermodels are searched for. From it
//! come [`Problem`]s, whose type says which answers carry over to the obligation.

pub(crate) mod arithmetic;
pub(crate) mod bounds;
pub(crate) mod constructed;
pub(crate) mod decode;
mod encoded;
pub(crate) mod flat;
pub(crate) mod goals;
pub(crate) mod induction;
pub(crate) mod instances;
pub(crate) mod partiality;
pub(crate) mod premises;
pub(crate) mod ranks;
pub(crate) mod subsorts;
pub(crate) mod totality;
pub(crate) mod triggers;
pub(crate) mod truth_values;

use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use encoded::{Encoded, Goal};
pub(crate) use flat::{Fact, Flat, Origin};

use crate::logic::{Definition, Term};
use partiality::Vocabulary;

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
    definitions: Vec<Definition>,
    keeps: PhantomData<Keeps>,
}

impl<Keeps> Problem<Keeps> {
    fn new(vocabulary: &Arc<Vocabulary>, facts: Vec<Fact>, goal: Term) -> Self {
        Self { vocabulary: vocabulary.clone(), facts, goal, definitions: Vec::new(), keeps: PhantomData }
    }
}

impl Problem<ProofsOnly> {
    /// Any facts that hold make a problem whose proof carries over.
    pub(crate) fn from_facts(vocabulary: &Arc<Vocabulary>, facts: Vec<Fact>, goal: Term) -> Self {
        Self::new(vocabulary, facts, goal)
    }
}
