//! What must not follow.

use super::*;
use crate::logic::{Builtin, Sort, Symbol, Theory, Totality};

fn integers<const N: usize>(names: [&str; N]) -> [Var; N] {
    names.map(|name| Var::new(name, Sort::int()))
}

#[test]
fn terms_are_not_alike_if_a_variable_is_captured_or_a_conjunct_counts_twice() {
    let [x, y] = integers(["x", "y"]);
    let less = |a: &Var, b: &Var| Builtin::Less.of([a.term(), b.term()]);
    let some = |vars: [&Var; 2], body: &Term| Term::exists(vars.map(Var::clone).into(), body.clone());
    let (up, down) = (less(&x, &y), less(&y, &x));
    assert!(some([&x, &y], &up).is_alike(&some([&y, &x], &down)));
    assert!(!some([&x, &y], &up).is_alike(&some([&y, &x], &up)));
    assert!(!some([&x, &y], &up).is_alike(&Term::forall(vec![x.clone(), y.clone()], up.clone())));
    let [twice, both] = [&up, &down].map(|second| some([&x, &y], &Term::and([up.clone(), second.clone()])));
    assert!(!twice.is_alike(&both) && !both.is_alike(&twice));
}

#[test]
fn the_one_point_rule_puts_in_no_value_that_may_be_undefined_or_outside_the_sort() {
    let ([x, y], n) = (integers(["x", "y"]), Var::new("n", Sort::nat()));
    let is_natural = simplifier().equal(&n.term().embed(&Sort::int()), &x.term()).unwrap();
    assert_eq!(quantifiers(&simplifier().exists(&[n], &is_natural).unwrap()), 1);
    let is_image = Term::graph(&Symbol::new("f", vec![Sort::int()], Sort::int()), vec![x.term(), y.term()]);
    assert_eq!(quantifiers(&simplifier().exists(&[y], &is_image).unwrap()), 1);
}

#[test]
fn no_signature_has_a_set_or_a_sequence_that_is_not_encoded() {
    let (set, letter) = (Term::constant_set(&Sort::set(vec![Sort::int()]), true), Term::letter(vec![Term::int(1)]));
    let (mut theory, constant) = (Theory::default(), element('a'));
    theory.signature.add_symbol(&constant, Totality::Total);
    for term in
        [set, Simplifier::length(&Var::fresh("t", letter.sort().clone()).term()), letter, Term::distinct(&constant)]
    {
        assert!(theory.signature.check(&term).is_err(), "{term}");
    }
}

#[test]
fn nothing_is_proved_from_the_finiteness_of_a_set() {
    let ([x], set, pool) = (integers(["x"]), Var::fresh("S", Sort::set(vec![Sort::int()])), Pool::z3());
    let has = |member: Term| set.term().at(vec![member]);
    let mut prover = Prover::new(&pool, Duration::from_secs(60));
    let mut is_impossible = |builder: Simplifier, of_next: bool, limit| {
        let step =
            normal::implies(has(x.term()), has(Builtin::Add.of([x.term(), Term::int(1)])).with_polarity(of_next));
        let is_closed = builder.forall(std::slice::from_ref(&x), &step).unwrap();
        let some =
            builder.exists(std::slice::from_ref(&set), &normal::and([has(Term::int(0)), has(Term::int(1)), is_closed]));
        let encoded = encode::impossibility("endless", &two_events(), &some.unwrap(), builder).unwrap();
        prover.prove(&encoded.obligation, Duration::from_millis(limit)).is_proved()
    };
    for builder in [Simplifier::literal(), simplifier()] {
        assert!(!is_impossible(builder, true, 200) && is_impossible(builder, false, 60_000));
    }
}
