//! Equations and prefixes between concatenations of traces.

use itertools::Itertools;

use super::{Built, Simplifier, apply, equation};
use crate::logic::{Builtin, Sort};
use crate::utp::formula::{Carrier, Expr, Op, Variable};

/// Two words, less the factors that were cancelled against each other, and the conditions for that.
struct Cancelled<'a> {
    left: &'a [Expr],
    right: &'a [Expr],
    conditions: Vec<Expr>,
}

impl Simplifier<'_> {
    pub(super) fn equal_words(self, a: &Expr, b: &Expr) -> Built {
        let Cancelled { mut left, mut right, mut conditions } = self.cancel_front(a, b)?;
        while let ([front_left @ .., x], [front_right @ .., y]) = (left, right)
            && let Some(condition) = self.align(x, y)?
        {
            conditions.push(condition);
            (left, right) = (front_left, front_right);
        }
        let word = |factors: &[Expr]| Expr::word(factors, a.carrier());
        let (open, other) = if is_spelt(left) { (right, left) } else { (left, right) };
        conditions.push(match open {
            [] => Expr::truth(other.is_empty()),
            _ if !is_spelt(other) => equation(&word(left), &word(right)),
            _ if open.iter().filter(|factor| is_letter(factor)).count() > other.len() => Expr::truth(false),
            [only] => equation(only, &word(other)),
            [first, rest @ ..] => {
                let cut = |at| {
                    Ok(Expr::and([
                        self.equal(first, &word(&other[..at]))?,
                        self.equal(&word(rest), &word(&other[at..]))?,
                    ]))
                };
                let cuts = (0..=other.len()).map(cut).process_results(|cuts| Expr::or(cuts))?;
                self.admit(&cuts)?;
                cuts
            }
        });
        Ok(Expr::and(conditions))
    }

    pub(in crate::utp) fn prefix(self, a: &Expr, b: &Expr) -> Built {
        if !self.rules {
            return Ok(Expr::formula(Op::Prefix, vec![a.clone(), b.clone()]));
        }
        let Cancelled { left, right, mut conditions } = self.cancel_front(a, b)?;
        let word = |factors: &[Expr]| Expr::word(factors, a.carrier());
        if is_spelt(right) {
            let cuts = (0..=right.len()).map(|at| self.equal(&word(left), &word(&right[..at])));
            conditions.push(cuts.process_results(|cuts| Expr::or(cuts))?);
        } else if !left.is_empty() {
            conditions.push(Expr::formula(Op::Prefix, vec![word(left), word(right)]));
        }
        Ok(Expr::and(conditions))
    }

    fn cancel_front<'a>(self, a: &'a Expr, b: &'a Expr) -> Built<Cancelled<'a>> {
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
    fn align(self, x: &Expr, y: &Expr) -> Built<Option<Expr>> {
        if is_letter(x) && is_letter(y) {
            return self.equal_tuples(x.args(), y.args()).map(Some);
        }
        Ok((x == y).then(|| Expr::truth(true)))
    }

    /// `exists d . y = t ^ d` as `t <= y`.
    pub(super) fn as_prefix(self, suffix: &Variable, formula: &Expr) -> Built<Option<Expr>> {
        let (Op::Equal, [a, b]) = (formula.op(), formula.args()) else { return Ok(None) };
        let (extended, whole) = if a.mentions(suffix) { (a, b) } else { (b, a) };
        let Some((last, front)) = extended.factors().split_last() else { return Ok(None) };
        if last.as_variable() != Some(suffix) || front.iter().chain([whole]).any(|part| part.mentions(suffix)) {
            return Ok(None);
        }
        self.prefix(&Expr::word(front, whole.carrier()), whole).map(Some)
    }
}

/// The formula at a `trace` that is longer than all the others, if no other value serves it better:
/// the trace occurs only in comparisons that such a value falsifies, and that are better false.
pub(super) fn at_long_trace(formula: &Expr, trace: &Variable, positive: bool) -> Option<Expr> {
    let outgrows = |long: &Expr, short: &Expr| long.factors().contains(&trace.expr()) && !short.mentions(trace);
    match (formula.op(), formula.args()) {
        _ if !formula.mentions(trace) => Some(formula.clone()),
        (Op::Not, [inner]) => Some(at_long_trace(inner, trace, !positive)?.negated()),
        (Op::And, parts) => {
            parts.iter().map(|part| at_long_trace(part, trace, positive)).collect::<Option<Vec<_>>>().map(Expr::and)
        }
        (Op::Equal, [a, b]) if !positive && (outgrows(a, b) || outgrows(b, a)) => Some(Expr::truth(false)),
        (Op::Prefix, [a, b]) if !positive && outgrows(a, b) => Some(Expr::truth(false)),
        _ => None,
    }
}

/// Whether the formula holds with the trace empty wherever it holds at all, if the `others` may change too.
pub(super) fn may_be_empty(formula: &Expr, trace: &Variable, others: &[Variable]) -> bool {
    let takes_it_over = |other: &Variable| other != trace && always_precedes(other, trace, formula);
    formula.mentions(trace) && (is_better_short(formula, trace, true) || others.iter().any(takes_it_over))
}

/// Whether the trace occurs only at the ends of words that serve the formula better the shorter they are.
fn is_better_short(formula: &Expr, trace: &Variable, positive: bool) -> bool {
    let ends_only = |word: &Expr, other: &Expr| {
        word.factors().split_last().is_some_and(|(last, front)| {
            last.as_variable() == Some(trace) && !front.iter().chain([other]).any(|part| part.mentions(trace))
        })
    };
    match (formula.op(), formula.args()) {
        _ if !formula.mentions(trace) => true,
        (Op::Not, [inner]) => is_better_short(inner, trace, !positive),
        (Op::And | Op::Exists(_), parts) => parts.iter().all(|part| is_better_short(part, trace, positive)),
        (Op::Prefix, [front, whole]) if positive => ends_only(front, whole),
        (Op::Prefix, [front, whole]) => ends_only(whole, front),
        _ => false,
    }
}

/// Whether the two traces occur only as `first ^ second`.
fn always_precedes(first: &Variable, second: &Variable, formula: &Expr) -> bool {
    formula.nodes().into_iter().all(|node| {
        let places =
            |variable: &Variable| node.args().iter().positions(|arg| arg.as_variable() == Some(variable)).collect_vec();
        let (firsts, seconds) = (places(first), places(second));
        firsts.iter().map(|at| at + 1).eq(seconds) && (firsts.is_empty() || *node.op() == Op::Word)
    })
}

pub(super) fn length(trace: &Expr) -> Expr {
    let (letters, others): (Vec<&Expr>, Vec<&Expr>) = trace.factors().iter().partition(|factor| is_letter(factor));
    let known = (!letters.is_empty() || others.is_empty()).then(|| Expr::number(letters.len(), Sort::int()));
    let lengths =
        others.into_iter().map(|other| Expr::new(Op::Length, vec![other.clone()], Carrier::Data(Sort::int())));
    lengths
        .chain(known)
        .reduce(|sum, next| apply(Builtin::Add.symbol(), vec![sum, next]))
        .expect("a number stands in for no factors")
}

fn is_letter(factor: &Expr) -> bool {
    *factor.op() == Op::Letter
}

fn is_spelt(factors: &[Expr]) -> bool {
    factors.iter().all(is_letter)
}
