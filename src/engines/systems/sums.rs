//! Sums in their shortest form, so that `(n + 1) - 1 >= 0 /\ n > 0` reads `n > 0`.

use std::cmp::Ordering;

use itertools::Itertools;

use crate::collections::IndexMap;
use crate::logic::{Builtin, Sort, Term, TermKind};

/// Multiples of terms, and a number.
#[derive(Default)]
pub(super) struct Sum {
    pub parts: IndexMap<Term, i64>,
    pub number: i64,
}

impl Sum {
    /// A cast counts as defined.
    pub(super) fn of(term: &Term) -> Self {
        Self::default().plus(term, 1)
    }

    fn plus(mut self, term: &Term, sign: i64) -> Self {
        match (term.kind(), term.as_application().and_then(|(symbol, _)| symbol.builtin())) {
            (TermKind::Embed(inner) | TermKind::Cast(inner), _) if inner.sort().is_numeric() => {
                return self.plus(inner, sign);
            }
            (TermKind::Apply(_, args), Some(Builtin::Add)) => return self.plus(&args[0], sign).plus(&args[1], sign),
            (TermKind::Apply(_, args), Some(Builtin::Subtract)) => {
                return self.plus(&args[0], sign).plus(&args[1], -sign);
            }
            (TermKind::Number(number), _) if let Ok(number) = i32::try_from(number) => {
                self.number += sign * i64::from(number)
            }
            _ => *self.parts.entry(term.clone()).or_default() += sign,
        }
        self.parts.retain(|_, factor| *factor != 0);
        self
    }

    fn term(&self) -> Term {
        let copies = self
            .parts
            .iter()
            .flat_map(|(part, factor)| vec![(part.clone(), *factor > 0); factor.unsigned_abs() as usize]);
        let number = (self.number != 0).then(|| (Term::int(self.number.abs()), self.number > 0));
        let mut all = copies.chain(number).sorted_by_key(|(_, is_added)| !is_added).peekable();
        let first = all.next_if(|(_, is_added)| *is_added).map_or(Term::int(0), |(part, _)| part.embed(&Sort::int()));
        all.fold(first, |sum, (part, is_added)| if is_added { Builtin::Add } else { Builtin::Subtract }.of([sum, part]))
    }

    /// The sum that the literal says is not negative.
    fn bounded_by(literal: &Term) -> Option<Self> {
        let (atom, holds) = if let TermKind::Not(inner) = literal.kind() { (inner, false) } else { (literal, true) };
        let (symbol, [a, b]) = atom.as_application()? else { return None };
        let (low, high, is_strict) = match symbol.builtin()? {
            Builtin::Less => (a, b, true),
            Builtin::AtMost => (a, b, false),
            Builtin::Greater => (b, a, true),
            Builtin::AtLeast => (b, a, false),
            _ => return None,
        };
        let sign = if holds { 1 } else { -1 };
        let sum = Self { number: -i64::from(is_strict == holds), ..Self::default() }.plus(high, sign).plus(low, -sign);
        (holds || sum.parts.keys().all(Term::is_plainly_defined)).then_some(sum)
    }
}

/// The conjunction with short sums, and without the bounds that one other implies. It is the same where its terms
/// are defined.
pub(super) fn with_short_sums(conjunction: &Term) -> Term {
    let short = conjunction.rewrite(&mut |part| match part.kind() {
        TermKind::Equal(a, b) if a.sort().is_numeric() => match Sum::of(a).plus(b, -1) {
            Sum { parts, number } if parts.is_empty() => Term::truth(number == 0),
            _ => part,
        },
        TermKind::Apply(..) if *part.sort() == Sort::int() => {
            std::cmp::min_by_key(part.clone(), Sum::of(&part).term(), length)
        }
        _ => Sum::bounded_by(&part).filter(|sum| sum.parts.is_empty()).map_or(part, |sum| Term::truth(sum.number >= 0)),
    });
    let bounds = short.conjuncts().iter().map(Sum::bounded_by).collect_vec();
    let is_implied = |at: usize| {
        let Some(own) = &bounds[at] else { return false };
        let is_stronger = |(position, other): (usize, &Option<Sum>)| {
            other.as_ref().is_some_and(|other| {
                other.parts == own.parts && other.number.cmp(&own.number).then(position.cmp(&at)) == Ordering::Less
            })
        };
        let is_natural = |(part, factor): (&Term, &i64)| *factor > 0 && part.sort().least_number().is_some();
        bounds.iter().enumerate().any(is_stronger) || (own.number >= 0 && own.parts.iter().all(is_natural))
    };
    Term::and(short.conjuncts().iter().enumerate().filter(|(at, _)| !is_implied(*at)).map(|(_, part)| part.clone()))
}

fn length(term: &Term) -> usize {
    1 + term.unembedded().children().map(length).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::logic::Var;

    #[test]
    fn a_conjunction_of_comparisons_keeps_its_truth() {
        let (mut rng, vars) = (Rng::with_seed(1), [Var::new("n", Sort::nat()), Var::new("i", Sort::int())]);
        let mut shortened = 0;
        for _ in 0..300 {
            let sum = |rng: &mut Rng| {
                let leaf =
                    |rng: &mut Rng| rng.choice([vars[0].term(), vars[1].term(), Term::int(1), Term::int(2)]).unwrap();
                (0..rng.u8(..3)).fold(leaf(rng), |sum, _| {
                    rng.choice([Builtin::Add, Builtin::Subtract]).unwrap().of([sum, leaf(rng)])
                })
            };
            let literal = |_| {
                let [a, b] = [(); 2].map(|()| sum(&mut rng).embed(&Sort::int()));
                let order = rng.choice([Builtin::Less, Builtin::AtMost, Builtin::Greater, Builtin::AtLeast]).unwrap();
                if rng.u8(..5) == 0 { a.equals(b) } else { order.of([a, b]) }.with_polarity(rng.bool())
            };
            let long = Term::and((0..3).map(literal));
            let short = with_short_sums(&long);
            shortened += usize::from(length(&short) < length(&long));
            for (n, i) in (0..4).cartesian_product(-3..4) {
                let values = [Term::number_in(n.into(), &Sort::nat()), Term::int(i)];
                let [before, after] =
                    [&long, &short].map(|own| own.instantiate(&vars, &values).simplified().as_truth());
                assert!(before.is_some() && before == after, "{long} and {short} at {n}, {i}");
            }
        }
        assert!(shortened > 100);
    }
}
