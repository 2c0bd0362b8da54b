//! The linear equations that a set of points satisfies, after Karr, *Affine Relationships Among
//! Variables of a Program*.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::logic::{Builtin, Term};

/// Each row holds a coefficient for each quantity and then a constant, and says that their sum is zero.
#[derive(Clone, Debug)]
pub(super) struct Hull {
    rows: Vec<Vec<BigInt>>,
}

impl Hull {
    /// The hull of no points, which satisfies every equation.
    pub(super) fn empty(quantities: usize) -> Self {
        let unit = |one: usize| (0..=quantities).map(|column| BigInt::from(u8::from(column == one))).collect();
        Self { rows: (0..=quantities).map(unit).collect() }
    }

    /// Keeps the equations that the point satisfies. A quantity with no value leaves them all.
    pub(super) fn include(&mut self, point: &[Option<&BigInt>]) {
        for (column, _) in point.iter().enumerate().filter(|(_, value)| value.is_none()) {
            self.eliminate(|row| row[column].clone());
        }
        self.eliminate(|row| {
            let products = row.iter().zip(point).filter_map(|(factor, value)| Some(factor * (*value)?));
            products.sum::<BigInt>() + &row[point.len()]
        });
    }

    /// Keeps the equations, in the order of [`Hull::equations`], for which `keep` holds.
    pub(super) fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.rows.retain(|_| keep());
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    /// Keeps the combinations of rows on which the linear function `residue` is zero.
    fn eliminate(&mut self, residue: impl Fn(&[BigInt]) -> BigInt) {
        let Some(position) = self.rows.iter().rposition(|row| !residue(row).is_zero()) else { return };
        let pivot = self.rows.remove(position);
        let scale = residue(&pivot);
        for row in &mut self.rows {
            let excess = residue(row);
            row.iter_mut().zip(&pivot).for_each(|(entry, other)| *entry = &*entry * &scale - other * &excess);
            let divisor = row.iter().fold(BigInt::zero(), |divisor, entry| divisor.gcd(entry));
            let leads_negative = row.iter().find(|entry| !entry.is_zero()).is_some_and(Signed::is_negative);
            let divisor = if leads_negative { -divisor } else { divisor };
            row.iter_mut().for_each(|entry| *entry /= &divisor);
        }
    }

    pub(super) fn equations(&self, quantities: &[Term]) -> Vec<Term> {
        self.rows.iter().map(|row| side(row, quantities, 1).equals(side(row, quantities, -1))).collect()
    }
}

/// The sum of the row's entries of this sign.
fn side(row: &[BigInt], quantities: &[Term], sign: i32) -> Term {
    let summand = |(column, entry): (usize, &BigInt)| {
        let factor = entry * sign;
        factor.is_positive().then(|| match quantities.get(column) {
            None => Term::int(factor),
            Some(quantity) if factor.is_one() => quantity.clone().embed(&crate::logic::Sort::int()),
            Some(quantity) => Builtin::Multiply.of([Term::int(factor), quantity.clone()]),
        })
    };
    row.iter().enumerate().filter_map(summand).reduce(|a, b| Builtin::Add.of([a, b])).unwrap_or_else(|| Term::int(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Sort, Var};

    fn equations(points: &[[Option<i32>; 3]]) -> Vec<String> {
        let mut hull = Hull::empty(3);
        for point in points {
            let values = point.map(|value| value.map(BigInt::from));
            hull.include(&values.each_ref().map(Option::as_ref));
        }
        let quantities = ["x", "y", "z"].map(|name| Var::new(name, Sort::int()).term());
        hull.equations(&quantities).iter().map(Term::to_string).collect()
    }

    #[test]
    fn only_the_equations_of_every_point_are_kept() {
        let plane = [[1, 0, 0], [3, 1, 0], [2, 0, 1]].map(|point| point.map(Some));
        assert_eq!(equations(&plane), ["x = ((2 * y) + z) + 1"]);
        assert!(equations(&[&plane[..], &[[Some(0); 3]]].concat()).is_empty());
    }

    #[test]
    fn a_quantity_with_no_value_is_in_no_equation() {
        assert_eq!(equations(&[[Some(1); 3], [Some(2), Some(2), None]]), ["x = y"]);
    }
}
