//! Listings, against counting through a square of numbers.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::World;
use super::world::{call, var};
use crate::logic::{Builtin, Term, Var};

type Meaning = Box<dyn Fn(i32, i32) -> bool>;

/// A formula about two numbers, and what it says.
fn formula(rng: &mut Rng, vars: &[Var; 2], depth: usize) -> (Term, Meaning) {
    let (side, bound, kind) = (rng.usize(..2), rng.i32(-3..4), rng.u8(..if depth == 0 { 6 } else { 11 }));
    let (own, number, at) = (vars[side].term(), Term::int(bound), move |x, y| [x, y][side]);
    if kind < 6 {
        let step = Var::fresh("step", own.sort().clone());
        let is_double = Term::and([
            Builtin::AtLeast.of([step.term(), number.clone()]),
            Builtin::Less.of([step.term(), Term::int(2)]),
            own.clone().equals(Builtin::Multiply.of([Term::int(2), step.term()])),
        ]);
        return match kind {
            0 => (Builtin::Less.of([own, number]), Box::new(move |x, y| at(x, y) < bound)),
            1 => (Builtin::AtLeast.of([own, number]), Box::new(move |x, y| at(x, y) >= bound)),
            2 => (Builtin::Greater.of([number, own]), Box::new(move |x, y| bound > at(x, y))),
            3 => (own.equals(number), Box::new(move |x, y| at(x, y) == bound)),
            4 => (Builtin::AtMost.of(vars.each_ref().map(Var::term)), Box::new(|x, y| x <= y)),
            _ => (Term::exists(vec![step], is_double), Box::new(move |x, y| (bound..2).any(|k| at(x, y) == 2 * k))),
        };
    }
    let ((left, f), (right, g)) = (formula(rng, vars, depth - 1), formula(rng, vars, depth - 1));
    match kind {
        6 => (left.negated(), Box::new(move |x, y| !f(x, y))),
        7 => (Term::or([left, right]), Box::new(move |x, y| f(x, y) || g(x, y))),
        _ => (Term::and([left, right]), Box::new(move |x, y| f(x, y) && g(x, y))),
    }
}

#[test]
fn a_listing_has_exactly_the_values_that_meet_the_guard() {
    let (world, vars, mut inhabited) = (World::new(0), [var("x", "Int"), var("y", "Int")], 0);
    for seed in 0..1500 {
        let (guard, holds) = formula(&mut Rng::with_seed(seed), &vars, 4);
        let Some(found) = world.rewriter.solutions(vars.to_vec(), &guard, &Var::terms(&vars), 200) else { continue };
        let number = |term: &Term| i32::try_from(term.as_number().unwrap()).unwrap();
        let found: BTreeSet<_> = found.iter().map(|own| (number(&own[0]), number(&own[1]))).collect();
        assert_eq!(found, (-9..10).cartesian_product(-9..10).filter(|(x, y)| holds(*x, *y)).collect(), "{guard}");
        inhabited += usize::from(!found.is_empty());
    }
    assert!(inhabited > 20, "only {inhabited} listings had a value");
}

#[test]
fn what_is_loose_endless_or_too_much_is_not_listed() {
    let rewriter = World::new(0).rewriter;
    let count =
        |var: &Var, guard: Term| rewriter.solutions(vec![var.clone()], &guard, &[var.term()], 5).map(|all| all.len());
    let any = |sort| count(&var("x", sort), Term::truth(true));
    assert_eq!(["Colour", "Box", "List", "Elem", "Nat"].map(any), [Some(2), None, None, None, None]);
    let n = var("n", "Nat");
    let below = |bound: Term| count(&n, Builtin::Less.of([n.term(), bound]));
    let loose = call("scale", [&Term::number_in(1.into(), n.sort())]);
    let bounds = [Term::int(5), Term::int(6), loose.clone(), var("m", "Int").term()];
    assert_eq!(bounds.map(below), [Some(5), None, None, None]);
    assert!(rewriter.are_distinct(&[Term::int(0), Term::int(1)]) && !rewriter.are_distinct(&[Term::int(0), loose]));
}

#[test]
fn nested_quantifiers_share_their_tries() {
    let vars = ["i", "j", "k", "l"].map(|name| var(name, "Int"));
    let square = |var: &Var| Builtin::Multiply.of([var.term(), var.term()]);
    let sum = vars.iter().map(square).reduce(|a, b| Builtin::Add.of([a, b])).unwrap();
    let nested = vars.iter().fold(Builtin::Less.of([sum, Term::int(0)]).negated(), |body, var| {
        let bounds = [Builtin::AtLeast.of([var.term(), Term::int(0)]), Builtin::Less.of([var.term(), Term::int(900)])];
        Term::forall(vec![var.clone()], Term::and(bounds).implies(body))
    });
    let rewriter = World::new(0).rewriter;
    assert_eq!(rewriter.decided(&rewriter.simplify(&nested)).as_truth(), None);
}
