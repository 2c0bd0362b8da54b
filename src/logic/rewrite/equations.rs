//! Equations and casts, which free types and subsorts decide.

use super::Rewriter;
use super::connectives::negation;
use crate::logic::{Constructor, Datatypes, Sort, Term, TermKind};

impl Rewriter {
    pub(super) fn cast(&self, term: Term, sort: &Sort) -> Term {
        let signature = self.signature();
        let is_other_alternative =
            |built_by: Constructor| self.embedding_of(sort, term.sort()).is_some_and(|holding| holding != built_by);
        match term.kind() {
            TermKind::Undefined => Term::undefined(sort.clone()),
            TermKind::Number(value) if sort.is_numeric() => Term::number_in(value.clone(), sort),
            TermKind::Embed(inner) if signature.is_subsort(inner.sort(), sort) => inner.clone().embed(sort),
            TermKind::Embed(inner) if signature.is_subsort(sort, inner.sort()) => self.cast(inner.clone(), sort),
            _ if self.constructor_of(&term).is_some_and(is_other_alternative) => Term::undefined(sort.clone()),
            _ => term.cast(sort),
        }
    }

    /// The alternative `sort S` of the free type `upper` through which all of `lower` is embedded.
    fn embedding_of(&self, lower: &Sort, upper: &Sort) -> Option<Constructor> {
        let mut constructors = self.datatypes().get(upper)?.alternatives.iter().map(|each| &each.constructor);
        let holds_it =
            |each: &&Constructor| each.as_operation().is_none() && self.signature().is_subsort(lower, &each.args()[0]);
        constructors.find(holds_it).cloned()
    }

    /// The constructor of a free type that the term applies.
    fn constructor_of(&self, term: &Term) -> Option<Constructor> {
        match term.kind() {
            TermKind::Apply(symbol, _) if self.datatypes().is_constructor(symbol) => {
                Some(Constructor::Operation(symbol.clone()))
            }
            TermKind::Embed(inner) => self.embedding_of(inner.sort(), term.sort()),
            _ => None,
        }
    }

    pub(super) fn equation(&self, a: Term, b: Term) -> Term {
        let is_missing = |side: &Term| side.clone().defined().negated();
        match (a.kind(), b.kind()) {
            _ if a == b => return Term::truth(true),
            (TermKind::Undefined, _) => return self.simplify(&is_missing(&b)),
            (_, TermKind::Undefined) => return self.simplify(&is_missing(&a)),
            (TermKind::Truth(false), _) => return negation(&b),
            (_, TermKind::Truth(false)) => return negation(&a),
            (TermKind::Number(_), TermKind::Number(_)) => return Term::truth(false),
            _ if let Some(member) = narrowing(&a, &b).or_else(|| narrowing(&b, &a)) => return self.simplify(&member),
            (TermKind::Embed(x), TermKind::Embed(y)) => {
                let signature = self.signature();
                let is_lower =
                    |sort: &Sort| signature.is_subsort(sort, a.sort()) && !signature.is_subsort(a.sort(), sort);
                if let Some(sort) = signature.least_common_supersorts(x.sort(), y.sort()).into_iter().find(is_lower) {
                    return self.equation(x.clone().embed(&sort), y.clone().embed(&sort));
                }
            }
            _ => {}
        }
        let are_apart = || matches!([&a, &b].map(|side| self.constructor_of(side)), [Some(f), Some(g)] if f != g);
        match decomposed(self.datatypes(), &a, &b).or_else(|| are_apart().then(|| Term::truth(false))) {
            Some(alike) => self.simplify(&Term::or([alike, Term::and([is_missing(&a), is_missing(&b)])])),
            None => a.equals(b),
        }
    }
}

/// What an equation between applications of free constructors says, unless both are undefined.
pub(super) fn decomposed(datatypes: &Datatypes, a: &Term, b: &Term) -> Option<Term> {
    let built = |side| Term::as_application(side).filter(|(head, _)| datatypes.is_constructor(head));
    let ((f, xs), (g, ys)) = (built(a)?, built(b)?);
    let alike = || Term::and(xs.iter().zip(ys).map(|(x, y)| x.clone().equals(y.clone())));
    Some(if f == g { alike() } else { Term::truth(false) })
}

/// What the equation says if one side is the other, cast to a subsort and embedded again.
fn narrowing(side: &Term, other: &Term) -> Option<Term> {
    let TermKind::Embed(member) = side.kind() else { return None };
    matches!(member.kind(), TermKind::Cast(original) if original == other)
        .then(|| other.clone().defined().implies(member.clone().defined()))
}
