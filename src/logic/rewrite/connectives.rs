//! Negation, conjunction and disjunction.

use itertools::Itertools;

use crate::collections::{HashMap, IndexSet};
use crate::logic::{Term, TermKind};

/// The distinct parts, or `None` if one is the negation of another.
pub(super) fn without_repeats(parts: &[Term]) -> Option<Vec<Term>> {
    let distinct: IndexSet<&Term> = parts.iter().collect();
    let clash = distinct.iter().any(|part| matches!(part.kind(), TermKind::Not(inner) if distinct.contains(inner)));
    (!clash).then(|| distinct.into_iter().cloned().collect())
}

/// The negation, moved inside conjunctions and disjunctions.
pub(super) fn negation(formula: &Term) -> Term {
    fn walk<'a>(formula: &'a Term, done: &mut HashMap<&'a Term, Term>) -> Term {
        if let Some(result) = done.get(formula) {
            return result.clone();
        }
        let result = match formula.kind() {
            TermKind::And(parts) => Term::or(parts.iter().map(|part| walk(part, done))),
            TermKind::Or(parts) => Term::and(parts.iter().map(|part| walk(part, done))),
            _ => return formula.clone().negated(),
        };
        done.insert(formula, result.clone());
        result
    }
    walk(formula, &mut HashMap::default())
}

/// The equation with its sides exchanged, also under a negation.
pub(super) fn mirrored(literal: &Term) -> Option<Term> {
    match literal.kind() {
        TermKind::Equal(a, b) => Some(b.clone().equals(a.clone())),
        TermKind::Not(inner) => Some(mirrored(inner)?.negated()),
        _ => None,
    }
}

/// The conjunction if `unit` is true, else the disjunction, without the parts that others repeat or
/// absorb, and with what the parts say of each other's parts filled in.
pub(super) fn junction(unit: bool, parts: &[Term]) -> Term {
    let join = |unit: bool, parts: Vec<Term>| if unit { Term::and(parts) } else { Term::or(parts) };
    let mut kept = IndexSet::<Term>::default();
    let has = |kept: &IndexSet<Term>, part: &Term| {
        kept.contains(part) || mirrored(part).is_some_and(|other| kept.contains(&other))
    };
    for part in parts {
        if !has(&kept, part) {
            kept.insert(part.clone());
        }
    }
    if kept.iter().any(|part| has(&kept, &negation(part))) {
        return Term::truth(!unit);
    }
    let reduced = |part: &Term| match part.kind() {
        TermKind::And(inner) | TermKind::Or(inner) if inner.iter().any(|each| has(&kept, each)) => Term::truth(unit),
        TermKind::And(inner) | TermKind::Or(inner) => {
            join(!unit, inner.iter().filter(|each| !has(&kept, &negation(each))).cloned().collect())
        }
        _ => part.clone(),
    };
    let after = kept.iter().map(reduced).collect_vec();
    if after.iter().eq(&kept) {
        return join(unit, after);
    }
    let whole = join(unit, after);
    junction(unit, if unit { whole.conjuncts() } else { whole.disjuncts() })
}
