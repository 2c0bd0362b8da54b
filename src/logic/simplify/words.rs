//! Equations and prefixes between concatenations of traces.

use itertools::Itertools;

use super::{Built, Simplifier, equation};
use crate::logic::{Builtin, Operator, Term, TermKind, Var, normal};

/// Two words, less the factors that were cancelled against each other, and the conditions for that.
struct Cancelled<'a> {
    left: &'a [Term],
    right: &'a [Term],
    conditions: Vec<Term>,
}

impl Simplifier<'_> {
    pub(super) fn equal_words(self, a: &Term, b: &Term) -> Built {
        let Cancelled { mut left, mut right, mut conditions } = self.cancel_front(a, b)?;
        while let ([front_left @ .., x], [front_right @ .., y]) = (left, right)
            && let Some(condition) = self.align(x, y)?
        {
            conditions.push(condition);
            (left, right) = (front_left, front_right);
        }
        let word = |factors: &[Term]| Term::word(factors, a.sort());
        let (open, other) = if is_spelt(left) { (right, left) } else { (left, right) };
        conditions.push(match open {
            [] => Term::truth(other.is_empty()),
            _ if !is_spelt(other) => equation(&word(left), &word(right)),
            _ if open.iter().filter(|factor| factor.is_letter()).count() > other.len() => Term::truth(false),
            [only] => equation(only, &word(other)),
            [first, rest @ ..] => {
                let cut = |at| {
                    Ok(normal::and([
                        self.equal(first, &word(&other[..at]))?,
                        self.equal(&word(rest), &word(&other[at..]))?,
                    ]))
                };
                let cuts = (0..=other.len()).map(cut).process_results(|cuts| normal::or(cuts))?;
                self.admit(&cuts)?;
                cuts
            }
        });
        Ok(normal::and(conditions))
    }

    pub(crate) fn prefix(self, a: &Term, b: &Term) -> Built {
        if !self.rules {
            return Ok(Term::prefix(a.clone(), b.clone()));
        }
        let Cancelled { left, right, mut conditions } = self.cancel_front(a, b)?;
        let word = |factors: &[Term]| Term::word(factors, a.sort());
        if is_spelt(right) {
            let cuts = (0..=right.len()).map(|at| self.equal(&word(left), &word(&right[..at])));
            conditions.push(cuts.process_results(|cuts| normal::or(cuts))?);
        } else if !left.is_empty() {
            conditions.push(Term::prefix(word(left), word(right)));
        }
        Ok(normal::and(conditions))
    }

    pub(crate) fn length(word: &Term) -> Term {
        let (letters, others): (Vec<&Term>, Vec<&Term>) = word.factors().iter().partition(|factor| factor.is_letter());
        let known = (!letters.is_empty() || others.is_empty()).then(|| Term::int(letters.len()));
        let lengths = others.into_iter().cloned().map(Term::length).chain(known);
        lengths.reduce(|sum, next| Builtin::Add.of([sum, next])).expect("a number stands in for no factors")
    }

    fn cancel_front<'a>(self, a: &'a Term, b: &'a Term) -> Built<Cancelled<'a>> {
        let (mut left, mut right, mut conditions) = (a.factors(), b.factors(), Vec::new());
        while let ([x, rest_left @ ..], [y, rest_right @ ..]) = (left, right)
            && let Some(condition) = self.align(x, y)?
        {
            conditions.push(condition);
            (left, right) = (rest_left, rest_right);
        }
        Ok(Cancelled { left, right, conditions })
    }

    /// When two factors are equal, if they are sure to be of the same length.
    fn align(self, x: &Term, y: &Term) -> Built<Option<Term>> {
        if let [Some(these), Some(those)] = [x, y].map(|factor| factor.operands(&Operator::Letter)) {
            return self.equal_tuples(these, those).map(Some);
        }
        Ok(x.is_alike(y).then(|| Term::truth(true)))
    }

    /// `exists d . y = t ^ d` as `t <= y`.
    pub(super) fn as_prefix(self, suffix: &Var, formula: &Term) -> Built<Option<Term>> {
        let Some([a, b]) = formula.as_equation() else { return Ok(None) };
        let (extended, whole) = if a.mentions(suffix) { (a, b) } else { (b, a) };
        let Some((last, front)) = extended.factors().split_last() else { return Ok(None) };
        if last.as_var() != Some(suffix) || front.iter().chain([whole]).any(|part| part.mentions(suffix)) {
            return Ok(None);
        }
        self.prefix(&Term::word(front, whole.sort()), whole).map(Some)
    }
}

/// The formula at a `trace` that is longer than all the others, if no other value serves it better:
/// the trace occurs only in comparisons that such a value falsifies, and that are better false.
pub(super) fn at_long_trace(formula: &Term, trace: &Var, positive: bool) -> Option<Term> {
    let outgrows = |long: &Term, short: &Term| long.factors().contains(&trace.term()) && !short.mentions(trace);
    match (formula.kind(), formula.operands(&Operator::Prefix)) {
        _ if !formula.mentions(trace) => Some(formula.clone()),
        (TermKind::Not(inner), _) => Some(at_long_trace(inner, trace, !positive)?.negated()),
        (TermKind::And(parts), _) => {
            parts.iter().map(|part| at_long_trace(part, trace, positive)).collect::<Option<Vec<_>>>().map(normal::and)
        }
        (TermKind::Equal(a, b), _) if !positive && (outgrows(a, b) || outgrows(b, a)) => Some(Term::truth(false)),
        (_, Some([a, b])) if !positive && outgrows(a, b) => Some(Term::truth(false)),
        _ => None,
    }
}

/// Whether the formula holds with the trace empty wherever it holds at all, if the `others` may change too.
pub(super) fn may_be_empty(formula: &Term, trace: &Var, others: &[Var]) -> bool {
    let takes_it_over = |other: &Var| other != trace && always_precedes(other, trace, formula);
    formula.mentions(trace) && (is_better_short(formula, trace, true) || others.iter().any(takes_it_over))
}

/// Whether the trace occurs only at the ends of words that serve the formula better the shorter they are.
fn is_better_short(formula: &Term, trace: &Var, positive: bool) -> bool {
    let ends_only = |word: &Term, other: &Term| {
        word.factors().split_last().is_some_and(|(last, front)| {
            last.as_var() == Some(trace) && !front.iter().chain([other]).any(|part| part.mentions(trace))
        })
    };
    match (formula.kind(), formula.operands(&Operator::Prefix)) {
        _ if !formula.mentions(trace) => true,
        (TermKind::Not(inner), _) => is_better_short(inner, trace, !positive),
        (TermKind::And(_) | TermKind::Quantified(_), _) => {
            formula.children().all(|part| is_better_short(part, trace, positive))
        }
        (_, Some([front, whole])) if positive => ends_only(front, whole),
        (_, Some([front, whole])) => ends_only(whole, front),
        _ => false,
    }
}

/// Whether the two traces occur only as `first ^ second`.
fn always_precedes(first: &Var, second: &Var, formula: &Term) -> bool {
    formula.subterms().all(|node| {
        let places = |variable: &Var| node.children().positions(|arg| arg.as_var() == Some(variable)).collect_vec();
        let (firsts, seconds) = (places(first), places(second));
        firsts.iter().map(|at| at + 1).eq(seconds) && (firsts.is_empty() || node.operands(&Operator::Word).is_some())
    })
}

fn is_spelt(factors: &[Term]) -> bool {
    factors.iter().all(Term::is_letter)
}
