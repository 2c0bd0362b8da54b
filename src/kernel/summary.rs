//! What a checked proof rests on, for the report and for Isabelle's scripts.

use itertools::Itertools;

use crate::logic::{Symbol, Term, Var};

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// Who closed its leaves, as the report names it: `z3`, `isabelle`, ...
    pub prover: String,
    /// The positions in the theory of the axioms that it used, apart from those behind its lemmas.
    pub facts: Vec<usize>,
    pub induction: Option<Induction>,
    /// Closed formulas that were proved on the way; each may use those before it. Where the theory has
    /// subsorts, they may use the symbols that encode them.
    pub lemmas: Vec<(Term, Summary)>,
    /// The proof did not need its goal, so its facts have no model.
    pub vacuous: bool,
}

/// The induction with which a proof begins. The goal's other variables are arbitrary in it.
#[derive(Clone, Debug)]
pub(crate) enum Induction {
    /// On the structure, or the size, of these variables of the goal.
    Structural(Vec<Var>),
    /// Along the recursion of this application in the goal.
    Recursion(Term),
    /// On the derivation of this inductive predicate.
    Rule(Symbol),
}

impl Summary {
    /// That of a proof which needs no fact.
    pub(crate) fn by(prover: &str) -> Self {
        Self { prover: prover.to_owned(), facts: Vec::new(), induction: None, lemmas: Vec::new(), vacuous: false }
    }

    pub(super) fn with_facts(mut self, facts: impl IntoIterator<Item = usize>) -> Self {
        self.facts = self.facts.into_iter().chain(facts).sorted().dedup().collect();
        self
    }

    /// Adds what a part of the proof rests on.
    pub(super) fn with_part(mut self, part: Summary) -> Self {
        self.lemmas.extend(part.lemmas);
        self.with_facts(part.facts)
    }

    /// The axioms that it used, those behind its lemmas too.
    pub(crate) fn all_facts(&self) -> Vec<usize> {
        let inner = self.lemmas.iter().flat_map(|(_, lemma)| lemma.all_facts());
        inner.chain(self.facts.iter().copied()).sorted().dedup().collect()
    }
}
