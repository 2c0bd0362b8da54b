//! Arithmetic on the built-in integers.

use crate::logic::{Builtin, Computed, Sort, Term};

/// A longer product is left as it is: a few shared squares would fill the memory.
const MOST_BITS: u64 = 1 << 18;

/// The value of a built-in symbol on numbers.
pub(in crate::logic) fn computed(term: &Term) -> Option<Term> {
    let (symbol, args) = term.as_application()?;
    let builtin = symbol.builtin()?;
    let numbers = args.iter().map(Term::as_number).collect::<Option<Vec<_>>>()?;
    if builtin == Builtin::Multiply && numbers.iter().map(|number| number.bits()).sum::<u64>() > MOST_BITS {
        return None;
    }
    Some(match builtin.compute(&numbers) {
        Some(Computed::Number(value)) => Term::number_in(value, term.sort()),
        Some(Computed::Truth(value)) => Term::truth(value),
        None => Term::undefined(term.sort().clone()),
    })
}

/// Adds up the numbers in `(t + a) - b`.
pub(super) fn with_one_offset(term: Term) -> Term {
    let offset = |term: &Term| {
        let (symbol, args) = term.as_application().filter(|_| *term.sort() == Sort::int())?;
        match (symbol.builtin()?, args.last()?.as_number()?) {
            (Builtin::Add, number) => Some((args[0].clone(), number.clone())),
            (Builtin::Subtract, number) => Some((args[0].clone(), -number)),
            _ => None,
        }
    };
    let Some((inner, outer_offset)) = offset(&term) else { return term };
    let Some((base, inner_offset)) = offset(&inner) else { return term };
    match inner_offset + outer_offset {
        sum if sum == 0.into() => base,
        sum if sum > 0.into() => Builtin::Add.of([base, Term::int(sum)]),
        sum => Builtin::Subtract.of([base, Term::int(-sum)]),
    }
}
