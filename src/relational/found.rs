//! What a search has found, for the proof that Isabelle is given. No verdict rests on it.

use super::pair::{Direction, Pair};
use super::side::Side;
use crate::logic::Term;

/// The conjuncts that prove a safety claim.
pub(crate) struct Invariant(pub Vec<Term>);

/// How the states of the two sides correspond.
pub(crate) enum Link {
    Simulation(Direction, Term),
    /// Concrete states, each with abstract states that the same run may lead to.
    Listing(Vec<(Vec<Term>, Vec<Vec<Term>>)>),
}

/// What is known of the internal steps of one side.
pub(crate) struct Learnt {
    /// With the bounds that are proved.
    pub side: Side,
    /// Measures that fall in the lexicographic order, wherever steps are shown to end.
    pub variant: Option<Vec<Term>>,
}

impl Pair {
    /// That both states are valid, and related.
    pub(crate) fn links(&self, relation: &Term, abstract_state: &[Term], concrete_state: &[Term]) -> Term {
        let vars = [&self.abstract_side.data_type.state[..], &self.concrete.data_type.state].concat();
        let related = relation.instantiate(&vars, &[abstract_state, concrete_state].concat());
        Term::and([self.abstract_side.valid(abstract_state), self.concrete.valid(concrete_state), related])
    }

    /// The concrete states that are linked to some abstract one.
    pub(crate) fn linked_states(&self, relation: &Term) -> Term {
        let side = &self.abstract_side;
        side.exists(side.data_type.state.clone(), self.links(relation, &side.now(), &self.concrete.now()))
    }
}
