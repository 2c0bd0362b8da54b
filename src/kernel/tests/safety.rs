//! Invariants and runs of one data type.

use std::sync::Arc;

use super::Claims;
use super::systems::{PATIENCE, assert_invalid, by_pretence, by_z3};
use crate::claim::Verdict;
use crate::engines::{Judge, Prover};
use crate::kernel::Outcome;
use crate::kernel::rules::relational::safety::{by_invariant, by_run};
use crate::logic::{Builtin, Sort, Term, Var};
use crate::relational::Safety;
use crate::smt::Pool;

const DATA_TYPE: &str = "from Std/Numbers get Int logic Relational
adt Pair = data Int state a, b : Int init . a = 0 . b = 1
  operation Add . a' = a + b . unchanged
  internal Grow . b' = b + 1 . unchanged
end
assert t_positive : Pair always a >= 0
assert f_small : Pair always a < 2
assert f_still : Pair always b = 1";

fn claims() -> [Arc<Safety>; 3] {
    let claims = Claims::of(DATA_TYPE);
    ["t_positive", "f_small", "f_still"].map(|name| claims.named(name).meaning.as_ref().unwrap().downcast().unwrap())
}

#[test]
fn an_invariant_holds_initially_is_kept_by_every_step_and_implies_the_property() {
    let ([positive, small, still], pool) = (claims(), Pool::z3());
    let prover = &mut Prover::new(&pool, PATIENCE);
    let at_least = |var: usize, bound: i32| Builtin::AtLeast.of([positive.state()[var].term(), Term::int(bound)]);
    let invariant = [at_least(0, 0), at_least(1, 1)];
    assert_eq!(by_invariant(&positive, &invariant, &mut by_z3(prover)).unwrap().verdict(), Verdict::Proved);
    for (claim, conjuncts) in [
        (&positive, vec![at_least(0, 0), at_least(1, 2)]),
        (&positive, vec![at_least(0, 0)]),
        (&positive, vec![at_least(1, 1)]),
        (&small, invariant.to_vec()),
        (&small, vec![Term::truth(false)]),
        (&still, vec![still.property.clone()]),
    ] {
        assert!(by_invariant(claim, &conjuncts, &mut by_z3(prover)).is_err(), "{conjuncts:?}");
    }
    assert_invalid(by_invariant(&positive, &invariant, &mut by_pretence));
    for stranger in
        [Var::fresh("other", Sort::bool()).term(), positive.side.next()[0].clone().equals(Term::int(0)), Term::int(1)]
    {
        assert_invalid(by_invariant(&positive, &[stranger], &mut by_z3(prover)));
    }
}

#[test]
fn a_witness_refutes_only_with_its_own_run_and_claim() {
    let ([positive, small, still], pool) = (claims(), Pool::z3());
    let denial = small.trace(&[1, 0]).unwrap().denial("Run", small.theory());
    let Outcome::Refuted(witness) = Prover::new(&pool, PATIENCE).refute(&denial, PATIENCE) else { panic!() };
    assert_eq!(by_run(&small, &[1, 0], witness.clone()).unwrap().verdict(), Verdict::Refuted);
    for (claim, moves) in
        [(&small, &[0, 1][..]), (&small, &[1]), (&small, &[1, 2]), (&positive, &[1, 0]), (&still, &[1, 0])]
    {
        assert_invalid(by_run(claim, moves, witness.clone()));
    }
}
