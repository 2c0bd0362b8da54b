//! Replaces `mod` with a function of which only linear laws are known.
//!
//! The real remainder obeys the laws, so a proof carries over. They are all that the indices of a ring buffer need,
//! and Z3 gets lost in the quotients that it would otherwise reason with.

use super::partiality::Total;
use crate::logic::{Builtin, Name, Quantified, Quantifier, Sort, Symbol, Term, Var};

pub(crate) fn linearised(total: Total) -> Total {
    let remainder = Symbol::new(Name::fresh("remainder"), vec![Sort::int(); 2], Sort::int());
    let replaced = |formula: &Term| {
        formula.rewrite(&mut |part| match part.as_application() {
            Some((symbol, args)) if symbol.builtin() == Some(Builtin::Modulo) => Term::apply(&remainder, args.to_vec()),
            _ => part,
        })
    };
    let vars = ["x", "m"].map(|name| Var::fresh(name, Sort::int()));
    let (call, [dividend, divisor]) = (remainder.on(&vars), vars.each_ref().map(Var::term));
    let (body, triggers) = (laws(&dividend, &divisor, &call), vec![vec![call]]);
    let known = Term::quantified(Quantified { quantifier: Quantifier::Forall, vars: vars.into(), body, triggers });
    Total { facts: total.facts.iter().map(replaced).collect(), goal: known.implies(replaced(&total.goal)), ..total }
}

/// A remainder is below a positive divisor, and is known where the dividend is at most one turn away from it.
fn laws(dividend: &Term, divisor: &Term, remainder: &Term) -> Term {
    let is_in_range = |number: &Term| {
        Term::and([
            Builtin::AtMost.of([Term::int(0), number.clone()]),
            Builtin::Less.of([number.clone(), divisor.clone()]),
        ])
    };
    let turned = [Builtin::Add, Builtin::Subtract].map(|turn| turn.of([dividend.clone(), divisor.clone()]));
    let known =
        turned.iter().chain([dividend]).map(|near| is_in_range(near).implies(remainder.clone().equals(near.clone())));
    let bounded = Builtin::Greater.of([divisor.clone(), Term::int(0)]).implies(is_in_range(remainder));
    Term::and(known.chain([bounded]))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use itertools::Itertools;

    use super::*;
    use crate::logic::{Rewriter, Theory};

    #[test]
    fn the_laws_allow_the_real_remainder_and_no_other_near_zero() {
        let rewriter = Rewriter::new(&Arc::new(Theory::default()));
        let holds = |numbers: [i32; 3]| {
            let [dividend, divisor, remainder] = numbers.map(Term::int);
            rewriter.simplify(&laws(&dividend, &divisor, &remainder)).as_truth().unwrap()
        };
        for ((dividend, divisor), remainder) in (-20..20).cartesian_product(-6..7).cartesian_product(-7..8) {
            if divisor <= 0 || remainder == i32::rem_euclid(dividend, divisor) {
                assert!(holds([dividend, divisor, remainder]), "{dividend} mod {divisor} = {remainder}");
            } else if (-divisor..2 * divisor).contains(&dividend) {
                assert!(!holds([dividend, divisor, remainder]), "{dividend} mod {divisor} = {remainder}");
            }
        }
    }
}
