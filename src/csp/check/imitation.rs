//! A guess at how the specification should answer: with the data that the implementation has.
//!
//! It keeps some of the states that follow an event and drops the others, so it can only lose a proof.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::normal::Family;
use crate::csp::semantics::State;
use crate::logic::{PartialVar, Rewriter, Substitution, Term};

/// The bound variables of a family are tried at this many lists of values.
const MOST_INSTANCES: usize = 16;

/// The answers, or single states of them, whose data are most like those of the implementation.
pub(super) fn imitations(
    answers: IndexMap<Family, Term>,
    implementation: &State,
    rewriter: &Rewriter,
) -> IndexMap<Family, Term> {
    let own: IndexSet<&Term> = implementation.values().collect();
    let parts: IndexSet<&Term> = implementation.values().flat_map(Term::subterms).collect();
    let flagged = parts.iter().filter_map(|part| PartialVar::spelt_by(part)).map(|var| var.value.term()).collect_vec();
    let defined = parts
        .iter()
        .copied()
        .filter(|part| !flagged.contains(part) && !part.sort().is_bool() && rewriter.is_defined(part))
        .collect_vec();
    let distance = |(family, _): &(Family, Term)| {
        let data = || family.state.values().filter(|value| !rewriter.is_value(value));
        (data().filter(|value| !parts.contains(value)).count(), data().filter(|value| !own.contains(value)).count())
    };
    let candidates =
        answers.into_iter().flat_map(|answer| instances(&answer, &defined, rewriter).into_iter().chain([answer]));
    let mut nearest = IndexMap::<Family, Term>::new();
    for (family, condition) in candidates.min_set_by_key(distance) {
        let known = nearest.entry(family).or_insert(Term::truth(false));
        *known = rewriter.simplify(&Term::or([known.clone(), condition]));
    }
    nearest
}

/// The states of a family in which its bound variables are some of these defined terms.
fn instances((family, condition): &(Family, Term), terms: &[&Term], rewriter: &Rewriter) -> Vec<(Family, Term)> {
    if family.bound.is_empty() {
        return Vec::new();
    }
    let fitting = family
        .bound
        .iter()
        .map(|var| terms.iter().filter(|term| term.sort() == var.sort()).map(|term| (var.clone(), (*term).clone())));
    let instance = |values: Substitution| {
        let state = family.state.map_values(&mut |_, value| rewriter.substitute(value, &values));
        (state.into(), Term::and([condition.clone(), rewriter.substitute(&family.constraint, &values)]))
    };
    fitting
        .multi_cartesian_product()
        .take(MOST_INSTANCES)
        .map(|values| instance(values.into_iter().collect()))
        .collect()
}
