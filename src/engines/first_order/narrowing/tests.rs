//! Narrowing against the evaluator.

use fastrand::Rng;

use super::*;
use crate::engines::first_order::random_lists::Lists;
use crate::logic::Builtin;

impl Lists {
    fn narrow(&self, formula: &Term, steps: u64) -> Option<Bindings> {
        counterexample(&self.structure, &self.vars, formula, steps, &|| true)
    }
}

#[test]
fn on_whole_values_the_machine_agrees_with_the_evaluator() {
    let (lists, mut rng) = (Lists::new(), Rng::with_seed(1));
    for _ in 0..1_500 {
        let (formula, bindings) = (lists.formula(&mut rng, 3), lists.random_bindings(&mut rng, 3));
        let Program { goal, functions, constructors } = Program::compile(&lists.structure, &lists.vars, &formula);
        let mut machine = Machine::new(&functions, constructors, lists.structure.evaluator(0));
        let inputs = bindings.iter().map(|(_, value)| machine.cell(value)).collect_vec();
        assert_eq!(
            machine.run(&goal, &inputs),
            Cell::Truth(lists.holds(&formula, &bindings)),
            "{formula} at {bindings:?}"
        );
    }
}

/// A part that waits counts as defined, so the two may differ where something divides.
#[test]
fn what_is_found_is_false_and_nothing_small_is_missed() {
    let (lists, mut rng, mut found) = (Lists::new(), Rng::with_seed(2), 0);
    for _ in 0..200 {
        let formula = Term::or([(); 2].map(|()| lists.formula(&mut rng, 2)));
        if formula.symbols().iter().any(|symbol| matches!(symbol.builtin(), Some(Builtin::Divide | Builtin::Modulo))) {
            continue;
        }
        if let Some(bindings) = lists.narrow(&formula, 100_000) {
            assert!(!lists.holds(&formula, &bindings), "{formula} at {bindings:?}");
            found += 1;
        } else {
            assert!((0..40).all(|_| lists.holds(&formula, &lists.random_bindings(&mut rng, 0))), "{formula}");
        }
    }
    assert!(found > 40, "{found}");
}

#[test]
fn a_rare_premise_is_met_and_a_law_is_left_alone() {
    let lists = Lists::new();
    let no_long_list_rises = lists.no_long_list_rises(7);
    assert!(!lists.holds(&no_long_list_rises, &lists.narrow(&no_long_list_rises, 3_000_000).unwrap()));

    let associates = lists.append_associates();
    assert_eq!(lists.narrow(&associates, 100_000), None);
    assert_eq!(counterexample(&lists.structure, &lists.vars, &associates, u64::MAX / 2, &|| false), None);
}
