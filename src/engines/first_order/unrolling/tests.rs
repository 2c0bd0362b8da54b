//! Unrolling against the evaluator.

use fastrand::Rng;

use super::*;
use crate::engines::first_order::random_lists::Lists;
use crate::smt::Pool;

fn unroll(pool: &Pool, lists: &Lists, formula: &Term, size: usize, work: u64) -> Unrolled {
    let mut asker = Asker::new(pool);
    counterexample(&mut asker, &lists.structure, &lists.vars, formula, size, work).unwrap()
}

#[test]
fn on_whole_values_a_run_agrees_with_the_evaluator() {
    let (lists, mut rng) = (Lists::new(), Rng::with_seed(1));
    for _ in 0..1_500 {
        let (formula, bindings) = (lists.formula(&mut rng, 3), lists.random_bindings(&mut rng, 3));
        let Program { goal, functions, constructors } = Program::compile(&lists.structure, &lists.vars, &formula);
        let mut values = Values::new(constructors, MAX_STEPS);
        let inputs = bindings.iter().map(|(_, value)| values.constant(value)).collect_vec();
        let fails = Run::new(&functions, &mut values, &lists.structure, 3, &|| true).failure(&goal, &inputs);
        assert_eq!(fails, Wire::truth(!lists.holds(&formula, &bindings)), "{formula} at {bindings:?}");
    }
}

#[test]
fn what_is_found_is_false_and_nothing_small_is_missed() {
    let (pool, lists, mut rng, mut found, mut laws) = (Pool::z3(), Lists::new(), Rng::with_seed(2), 0, 0);
    for _ in 0..120 {
        let formula = Term::or([(); 2].map(|()| lists.formula(&mut rng, 2)));
        match unroll(&pool, &lists, &formula, 3, 1_000_000) {
            Unrolled::Found(bindings) => {
                assert!(!lists.holds(&formula, &bindings), "{formula} at {bindings:?}");
                found += 1;
            }
            Unrolled::Nothing => {
                assert!((0..60).all(|_| lists.holds(&formula, &lists.random_bindings(&mut rng, 3))), "{formula}");
                laws += 1;
            }
            Unrolled::TooHard => {}
        }
    }
    assert!(found > 40 && laws > 10, "{found} and {laws}");
}

#[test]
fn the_size_and_the_work_bound_the_search() {
    let (pool, lists) = (Pool::z3(), Lists::new());
    let formula = lists.no_long_list_rises(25);
    let Unrolled::Found(bindings) = unroll(&pool, &lists, &formula, 25, 5_000_000) else { panic!("there is one") };
    assert!(!lists.holds(&formula, &bindings));
    assert!(matches!(unroll(&pool, &lists, &formula, 24, 5_000_000), Unrolled::Nothing));
    assert!(matches!(unroll(&pool, &lists, &formula, 25, 100), Unrolled::TooHard));
    assert!(matches!(unroll(&pool, &lists, &lists.append_associates(), 3, 5_000_000), Unrolled::Nothing));
}
