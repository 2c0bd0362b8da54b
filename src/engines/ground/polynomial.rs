//! Normal forms of sums and products of integers.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::collections::IndexSet;
use crate::logic::{Builtin, Term};

const MAX_MONOMIALS: usize = 200;

/// The coefficient of each product of unknowns, which are positions in [`Unknowns`] in ascending order.
pub(super) type Polynomial = BTreeMap<Vec<usize>, BigInt>;

/// The terms that are no sum, difference, product or number.
#[derive(Default)]
pub(super) struct Unknowns(IndexSet<Term>);

impl Unknowns {
    /// `None` if it is too large.
    pub(super) fn polynomial(&mut self, term: &Term) -> Option<Polynomial> {
        let negative = |it: Polynomial| it.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient));
        let summands = match term.as_application().and_then(|(symbol, args)| Some((symbol.builtin()?, args))) {
            Some((Builtin::Add, [a, b])) => self.polynomial(a)?.into_iter().chain(self.polynomial(b)?).collect(),
            Some((Builtin::Subtract, [a, b])) => {
                self.polynomial(a)?.into_iter().chain(negative(self.polynomial(b)?)).collect()
            }
            Some((Builtin::Negate, [a])) => negative(self.polynomial(a)?).collect(),
            Some((Builtin::Multiply, [a, b])) => {
                let (a, b) = (self.polynomial(a)?, self.polynomial(b)?);
                let pairs = a.iter().cartesian_product(&b);
                pairs.map(|((x, c), (y, d))| (x.iter().merge(y).copied().collect(), c * d)).collect()
            }
            _ => vec![match term.as_number() {
                Some(number) => (Vec::new(), number.clone()),
                None => (vec![self.0.insert_full(term.clone()).0], BigInt::one()),
            }],
        };
        let mut sum = Polynomial::new();
        summands.into_iter().for_each(|(monomial, coefficient)| *sum.entry(monomial).or_default() += coefficient);
        sum.retain(|_, coefficient| !coefficient.is_zero());
        (sum.len() <= MAX_MONOMIALS).then_some(sum)
    }

    pub(super) fn monomial(&self, monomial: &[usize]) -> Term {
        let factors = monomial.iter().map(|position| self.0[*position].clone());
        factors.reduce(|a, b| Builtin::Multiply.of([a, b])).unwrap_or_else(|| Term::int(1))
    }

    pub(super) fn term(&self, polynomial: &Polynomial) -> Term {
        let summand = |(monomial, coefficient): (&Vec<usize>, &BigInt)| match monomial.is_empty() {
            true => Term::int(coefficient.clone()),
            false if coefficient.is_one() => self.monomial(monomial),
            false => Builtin::Multiply.of([Term::int(coefficient.clone()), self.monomial(monomial)]),
        };
        polynomial.iter().map(summand).reduce(|a, b| Builtin::Add.of([a, b])).unwrap_or_else(|| Term::int(0))
    }
}
