//! The rules that need no theory and keep a formula's shape.
//!
//! Users write proofs about the obligations that these rules make, so a new rule here breaks stored proofs.

use itertools::Itertools;

use super::arithmetic::computed;
use super::connectives::without_repeats;
use super::one_point::{Pin, pins};
use super::walk::{Knowledge, Walk};
use crate::logic::{Quantified, Quantifier, Term, TermKind, Var};

impl Term {
    /// An equivalent term: arithmetic on numbers is done, repeated and contradictory parts are
    /// folded, and quantifiers lose the variables that are unused or pinned by an equation.
    pub(crate) fn simplified(&self) -> Term {
        Walk::knowing(NoTheory).simplify(self)
    }
}

struct NoTheory;

impl Knowledge for NoTheory {
    const MOST_UNFOLDINGS: usize = 0;

    fn step(walk: &Walk<Self>, term: &Term) -> Term {
        let term = walk.with_simple_parts(term);
        match term.kind() {
            TermKind::Quantified(inner) if inner.triggers.is_empty() => with_fewer_variables(walk, inner),
            _ => folded(term),
        }
    }
}

/// Rewrites the root of a term whose parts are rewritten.
pub(super) fn folded(term: Term) -> Term {
    match term.kind() {
        TermKind::Apply(..) => computed(&term).unwrap_or(term),
        TermKind::Cast(inner) => match inner.kind() {
            TermKind::Number(value) if term.sort().is_numeric() => Term::number_in(value.clone(), term.sort()),
            TermKind::Embed(original) if original.sort() == term.sort() => original.clone(),
            _ => term,
        },
        TermKind::Defined(inner) if inner.is_plainly_defined() => Term::truth(true),
        TermKind::Equal(a, b) | TermKind::Implies(a, b) if a == b => Term::truth(true),
        TermKind::Equal(a, b) if a.as_number().is_some() && b.as_number().is_some() => Term::truth(false),
        TermKind::And(parts) => without_repeats(parts).map_or(Term::truth(false), Term::and),
        TermKind::Or(parts) => without_repeats(parts).map_or(Term::truth(true), Term::or),
        _ => term,
    }
}

fn with_fewer_variables(walk: &Walk<NoTheory>, quantified: &Quantified) -> Term {
    let (mut vars, mut body) = (quantified.vars.clone(), quantified.body.clone());
    while let Some(pin) = pinned(quantified.quantifier, &vars, &body) {
        vars.retain(|other| *other != pin.var);
        body = walk.substitute(&body, &pin.substitution());
    }
    let used = body.free_vars();
    vars.retain(|var| used.contains(var));
    Term::quantified(Quantified { quantifier: quantified.quantifier, vars, body, triggers: Vec::new() })
}

/// A bound variable that matters at one value only, with that value.
fn pinned(quantifier: Quantifier, vars: &[Var], body: &Term) -> Option<Pin> {
    let assumed = match (quantifier, body.kind()) {
        (Quantifier::Exists, _) => body.conjuncts().to_vec(),
        (Quantifier::Forall, TermKind::Implies(premise, _) | TermKind::Not(premise)) => premise.conjuncts().to_vec(),
        (Quantifier::Forall, _) => body.disjuncts().iter().map(|part| part.clone().negated()).collect_vec(),
    };
    assumed.iter().flat_map(|literal| pins(literal, vars)).find(|pin| pin.member().is_plainly_defined())
}
