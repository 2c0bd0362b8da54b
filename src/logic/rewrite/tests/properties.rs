//! Random terms keep their values.

use fastrand::Rng;

use super::World;
use crate::logic::cases::{Case, MOST_CASES};
use crate::logic::{Solution, Term};

/// Runs a trial under each seed. It says whether a rule fired, which must happen often.
fn for_seeds(seeds: u64, trial: impl Fn(&World, &mut Rng) -> bool) {
    let worlds = [0, 1, 2, 3, 4, 5, 6, 7].map(World::new);
    let fired = (0..seeds).zip(worlds.iter().cycle()).filter(|(seed, world)| trial(world, &mut Rng::with_seed(*seed)));
    let count = fired.count() as u64;
    assert!(count > seeds / 10, "rules fired under {count} of {seeds} seeds");
}

#[track_caller]
fn assert_equal(world: &World, term: &Term, rewritten: &Term) {
    assert!(world.is_valid(term.clone().equals(rewritten.clone())), "{term} became {rewritten}");
}

#[test]
fn terms_of_every_sort_keep_their_values() {
    for_seeds(900, |world, rng| {
        let sort = rng.choice(&world.total).unwrap().sort();
        let term = world.term(rng, sort, 3);
        let rewritten = world.rewriter.simplify(&term);
        assert_equal(world, &term, &rewritten);
        assert_equal(world, &term, &term.simplified());
        rewritten != term
    });
}

#[test]
fn formulas_keep_their_meaning_also_under_assumptions() {
    for_seeds(500, |world, rng| {
        let (known, formula) = (world.formula(rng, 1), world.formula(rng, 2));
        let formula = if rng.bool() { formula } else { formula.equals(known.clone()) };
        let rewritten = world.rewriter.simplify(&formula);
        assert_equal(world, &formula, &rewritten);
        assert_equal(world, &formula, &formula.simplified());
        let assumed = world.rewriter.assume(&world.rewriter.simplify(&known)).simplify(&formula);
        assert!(world.is_valid(known.clone().implies(formula.clone().equals(assumed))), "{formula}, given {known}");
        rewritten.as_truth().is_some()
    });
}

#[test]
fn the_cases_of_a_guard_have_its_values_and_no_others() {
    for_seeds(400, |world, rng| {
        let (choices, guard) = world.guard(rng, 2);
        let (guard, test) = (Term::and([guard, world.formula(rng, 1)]), world.formula(rng, 1));
        let whole = Term::exists(choices.clone(), Term::and([guard.clone(), test.clone()]));
        let solution = world.rewriter.solve(choices.clone(), &guard);
        let is_solved = solution.choices.len() < choices.len();
        let meets = |case: Solution| Term::exists(case.choices, Term::and([case.guard, test.substitute(&case.values)]));
        let split = world.rewriter.split(solution, std::slice::from_ref(&test));
        assert_equal(world, &whole, &Term::or(split.into_iter().map(meets)));

        let case = Case { choices, condition: guard, values: vec![test.clone()] };
        let meets = |case: Case| Term::exists(case.choices, Term::and([case.condition, case.values[0].clone()]));
        let cases = case.solved(&world.rewriter.theory().signature, MOST_CASES);
        assert_equal(world, &whole, &Term::or(cases.into_iter().map(meets)));
        is_solved
    });
}
