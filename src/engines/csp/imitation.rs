//! A guess at how the specification should answer: with the data that the implementation has.

use itertools::Itertools;

use crate::collections::{IndexMap, IndexSet};
use crate::csp::{Answer, Family, State};
use crate::logic::{PartialVar, Rewriter, Term, Var};

/// The bound variables of a family are tried at this many lists of values.
const MOST_INSTANCES: usize = 16;

/// The families, or single states of them, whose data are most like those of the implementation.
pub(super) fn imitations(
    families: &IndexMap<Family, Term>,
    implementation: &State,
    rewriter: &Rewriter,
) -> Vec<Answer> {
    let own: IndexSet<&Term> = implementation.values().collect();
    let parts: IndexSet<&Term> = implementation.values().flat_map(Term::subterms).collect();
    let flagged = parts.iter().filter_map(|part| PartialVar::spelt_by(part)).map(|var| var.value.term()).collect_vec();
    let defined = parts
        .iter()
        .copied()
        .filter(|part| !flagged.contains(part) && !part.sort().is_bool() && rewriter.is_defined(part))
        .collect_vec();
    let distance = |family: &Family| {
        let data = || family.state.values().filter(|value| !rewriter.is_value(value));
        (data().filter(|value| !parts.contains(value)).count(), data().filter(|value| !own.contains(value)).count())
    };
    let fitting = |var: &Var| defined.iter().copied().filter(|term| term.sort() == var.sort()).cloned().collect_vec();
    let mut candidates = Vec::new();
    for (index, family) in families.keys().enumerate() {
        let lists = family.bound.iter().map(fitting).multi_cartesian_product().filter(|values| !values.is_empty());
        for values in lists.take(MOST_INSTANCES) {
            let state = family.instance(&values, rewriter);
            candidates
                .extend(state.map(|(state, _)| (distance(&state), Answer { family: index, values: Some(values) })));
        }
        candidates.push((distance(family), Answer { family: index, values: None }));
    }
    let least = candidates.iter().map(|(distance, _)| *distance).min();
    candidates.into_iter().filter(|(distance, _)| Some(*distance) == least).map(|(_, answer)| answer).collect()
}
