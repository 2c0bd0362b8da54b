//! Triggers for a quantifier whose variables no single term has. The solver would choose one pair of
//! terms for it, and miss the instances that the other alternatives of a disjunction call for.

use itertools::Itertools;

use crate::logic::{Term, TermKind, Var};

const MOST_PAIRS: usize = 24;

/// Each pair of terms that has all the variables, or none where the solver's own choice will do.
pub(super) fn pairs(vars: &[Var], body: &Term) -> Vec<Vec<Term>> {
    let own = |term: &Term| term.free_vars().into_iter().filter(|var| vars.contains(var)).collect_vec();
    let candidates = outermost_patterns(body).into_iter().unique().map(|term| (own(&term), term)).collect_vec();
    if candidates.iter().any(|(own, _)| own.len() == vars.len()) {
        return Vec::new();
    }
    let covering = candidates
        .iter()
        .array_combinations()
        .filter(|[(a, _), (b, _)]| vars.iter().all(|var| a.contains(var) || b.contains(var)));
    covering.take(MOST_PAIRS).map(|[(_, a), (_, b)]| vec![a.clone(), b.clone()]).collect()
}

fn outermost_patterns(term: &Term) -> Vec<Term> {
    let is_matchable = |part: &Term| match part.kind() {
        TermKind::Var(_) | TermKind::Truth(_) | TermKind::Number(_) => true,
        TermKind::Apply(symbol, _) => symbol.builtin().is_none(),
        _ => false,
    };
    match term.kind() {
        TermKind::Quantified(_) => Vec::new(),
        TermKind::Apply(..) if term.subterms().all(is_matchable) => vec![term.clone()],
        _ => term.children().flat_map(outermost_patterns).collect(),
    }
}
