//! Two values are equal if they meet the condition that a fact gives for that.

use crate::logic::Term;
use crate::passes::{Flat, Origin, instances};

/// The goal with that condition in place of its equation, if a fact of this origin is such a law.
pub(crate) fn subgoal(flat: &Flat, goal: &Term, law: Origin) -> Option<Term> {
    let mut facts = flat.facts.iter().filter(|fact| fact.origin() == law);
    let reduced = facts.find_map(|fact| instances::by_extensionality(fact.formula(), goal))?;
    Some(flat.vocabulary.tidied(&reduced).with_universals_free().1)
}
