//! Each rule fires where it may, and not in the neighbouring case.

use std::sync::Arc;

use super::World;
use super::world::{call, var};
use crate::logic::{Axiom, Builtin, Guesser, PartialVar, Rewriter, Role, Sort, Term, Theory};

fn truth(formula: Term) -> Option<bool> {
    World::new(0).rewriter.simplify(&formula).as_truth()
}

fn n() -> Term {
    var("n", "Int").term()
}

#[test]
fn only_a_defined_value_of_its_sort_pins_a_variable() {
    let (x, k) = (var("x", "Int"), var("k", "Nat"));
    let reaches = |value: Term| Term::exists(vec![x.clone()], x.term().equals(value));
    let doubtful = [
        reaches(Builtin::Divide.of([Term::int(1), n()])),
        reaches(call("half", [&n()])),
        reaches(Builtin::Add.of([x.term(), Term::int(1)])),
        Term::exists(vec![k.clone()], k.term().embed(&Sort::int()).equals(n())),
        Term::forall(vec![x.clone()], x.term().equals(n())),
    ];
    for formula in doubtful {
        assert_eq!([formula.simplified().as_truth(), truth(formula.clone())], [None; 2], "{formula}");
    }
    assert_eq!(reaches(Builtin::Add.of([n(), Term::int(1)])).simplified().as_truth(), Some(true));
    let total = reaches(call("steps", [&n()]));
    assert_eq!([total.simplified().as_truth(), truth(total)], [None, Some(true)]);
}

#[test]
fn a_partial_variable_takes_an_undefined_value_only_as_a_whole() {
    let world = World::new(0);
    let (x, [a, b]) = (var("x", "Elem"), [&world.partial[0], &world.partial[1]]);
    assert_eq!(world.rewriter.exists(std::slice::from_ref(&x), &x.term().equals(a.term())), a.flag.term());
    assert_eq!(truth(Term::exists(a.vars(), a.term().equals(b.term()))), Some(true));
    let content = call("content", [&var("box", "Box").term()]);
    let apart = Term::exists(a.vars(), Term::and([a.term().equals(content), call("good", [&a.value.term()])]));
    assert!((0..8).map(World::new).all(|world| world.is_valid(world.rewriter.simplify(&apart).equals(apart.clone()))));
}

#[test]
fn only_choices_are_split() {
    let rewriter = World::new(0).rewriter;
    let [chosen, given] = ["chosen", "given"].map(|name| PartialVar::new(name, Sort::new("Colour")));
    let solution = rewriter.solve(chosen.vars(), &chosen.term().defined().equals(given.term().defined()));
    let cases = rewriter.split(solution, &[chosen.term()]);
    assert_eq!(cases.len(), 2);
    assert!(cases.iter().all(|case| !case.values.contains_key(&given.flag)));
}

#[test]
fn an_equation_needs_defined_arguments_and_a_true_guard() {
    let has_head = |first: Term, rest: Term| call("head", [&call("cons", [&first, &rest])]).equals(first);
    let (nil, half) = (call("nil", []), call("half", [&n()]));
    assert_eq!(truth(has_head(n(), nil.clone())), Some(true));
    assert_eq!(truth(has_head(n(), call("cons", [&half, &nil]))), None);
    let grows = |at: i32| {
        call("steps", [&Term::int(at)]).equals(Builtin::Add.of([call("steps", [&Term::int(at - 1)]), Term::int(2)]))
    };
    assert_eq!([1, 0, 4].map(|at| truth(grows(at))), [Some(true), None, None]);
}

#[test]
fn constructors_differ_only_where_one_side_is_defined() {
    let content = call("content", [&var("box", "Box").term()]);
    let colour = var("box", "Box").term().cast(&Sort::new("Colour")).embed(&Sort::new("Box"));
    assert_eq!(truth(call("full", [&content]).equals(call("empty", []))), Some(false));
    assert_eq!(truth(call("full", [&content]).equals(colour)), None);
}

#[test]
fn only_a_divisor_that_is_not_zero_gives_a_value() {
    let divides = |divisor: Term| truth(Builtin::Modulo.of([n(), divisor]).defined());
    assert_eq!([Term::int(-2), Term::int(0), n()].map(divides), [Some(true), None, None]);
    let is_in = |number: i32, sort: Sort| Term::int(number).is_in(&sort).simplified().as_truth().unwrap();
    assert_eq!([is_in(0, Sort::nat()), is_in(0, Sort::pos()), is_in(-1, Sort::nat())], [true, false, false]);
}

#[test]
fn an_unproved_law_serves_only_to_guess() {
    let law = call("steps", [&call("half", [&n()])]).equals(n());
    let mut guesser = Guesser::new(Arc::default(), std::iter::empty());
    assert_eq!(guesser.normal(&law, &[]), law);
    guesser.learn(&law);
    assert_eq!(guesser.normal(&law, &[]).as_truth(), Some(true));

    let claim = call("half", [&n()]).equals(n());
    let with_role = |role| {
        let axioms = vec![Axiom::new("claim", claim.closed(), role)];
        Rewriter::new(&Arc::new(Theory { axioms, ..Theory::default() })).simplify(&claim).as_truth()
    };
    assert_eq!([Role::Stated, Role::Consequence(Arc::default())].map(with_role), [Some(true), None]);
}
