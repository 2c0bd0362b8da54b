//! The form that the [`super::Simplifier`] works in. Every term is defined, and the only connectives are `not`, `and`
//! and `exists`, so each rule is written once. A binder's variables are its own: they are free in no other term.

use std::cmp::Ordering;

use super::{Abstraction, Alike, Former, Quantified, Quantifier, Sort, Term, TermKind, Var};
use crate::collections::IndexSet;

/// The conjunction, without constants and repeats.
pub(crate) fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    let mut flat = IndexSet::default();
    for part in parts {
        flat.extend(part.conjuncts().iter().cloned().map(Alike));
    }
    let is_denied = |Alike(part): &Alike| part.as_negation().is_some_and(|inner| flat.contains(&Alike(inner.clone())));
    if flat.iter().any(is_denied) { Term::truth(false) } else { Term::and(flat.into_iter().map(|part| part.0)) }
}

pub(crate) fn or(parts: impl IntoIterator<Item = Term>) -> Term {
    and(parts.into_iter().map(Term::negated)).negated()
}

pub(crate) fn implies(premise: Term, conclusion: Term) -> Term {
    or([premise.negated(), conclusion])
}

pub(crate) fn iff(a: Term, b: Term) -> Term {
    and([implies(a.clone(), b.clone()), implies(b, a)])
}

pub(crate) fn conditional(condition: &Term, then: Term, otherwise: Term) -> Term {
    or([and([condition.clone(), then]), and([condition.clone().negated(), otherwise])])
}

/// The quantifier over those of the variables that occur. No carrier is empty, so the others can go.
pub(crate) fn exists(vars: &[Var], body: &Term) -> Term {
    let mut used: Vec<Var> = vars.iter().filter(|var| body.mentions(var)).cloned().collect();
    used.sort_by(|a, b| simpler(a.sort(), b.sort()));
    let (vars, body) = body.with_fresh(&used);
    Term::exists(vars, body)
}

/// The order of a quantifier's variables. Users' stored proofs depend on it.
fn simpler(a: &Sort, b: &Sort) -> Ordering {
    let rank = |sort: &Sort| (sort.is_set(), sort.is_sequence(), !sort.is_bool());
    let (these, those) = (a.components(), b.components());
    let first_difference = || these.iter().zip(those).map(|(a, b)| simpler(a, b)).find(|order| order.is_ne());
    let within = || first_difference().unwrap_or(these.len().cmp(&those.len()));
    rank(a).cmp(&rank(b)).then_with(|| if a.has_tuples() { within() } else { a.cmp(b) })
}

pub(super) fn abstraction(former: Former, vars: &[Var], body: &Term) -> Term {
    let (vars, body) = body.with_fresh(vars);
    Term::abstraction(Abstraction { former, vars, body })
}

/// The body of an existential formula, with its variables as they are bound.
pub(crate) fn under_exists(formula: &Term) -> Option<&Term> {
    let TermKind::Quantified(Quantified { quantifier: Quantifier::Exists, body, .. }) = formula.kind() else {
        return None;
    };
    Some(body)
}

/// The alternatives, if this is a disjunction of two or more.
pub(crate) fn alternatives(formula: &Term) -> Option<Vec<Term>> {
    let TermKind::And(parts) = formula.as_negation()?.kind() else { return None };
    Some(parts.iter().cloned().map(Term::negated).collect())
}

/// Fresh variables and conjuncts, none of them existential, that the formula is the quantification of.
pub(super) fn as_block(formula: &Term) -> (Vec<Var>, Vec<Term>) {
    let (mut vars, mut parts) = (Vec::new(), Vec::new());
    for conjunct in formula.conjuncts() {
        match under_exists(conjunct).and_then(|_| conjunct.opened()) {
            Some((own, body)) => {
                let (inner, more) = as_block(&body);
                vars.extend(own.into_iter().chain(inner));
                parts.extend(more);
            }
            None => parts.push(conjunct.clone()),
        }
    }
    (vars, parts)
}
