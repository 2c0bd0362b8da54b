//! `obligato eval`.

use super::{SHAPES, printed};

/// Each term prints what begins with its answer.
#[track_caller]
fn assert_answers(text: &str, spec: &str, answers: &[(&str, &str)]) {
    for (term, answer) in answers {
        let run = printed(text, &["eval", spec, term]);
        assert!(run.stdout.starts_with(answer) && run.status == 0, "{term}: {}{}", run.stdout, run.stderr);
    }
}

const LOOSE: &str = "not fixed by the axioms: ";

#[test]
fn a_term_has_a_value_or_none_or_several() {
    let answers = [
        ("rim(oblong(3, 4))", "14\n"),
        ("-3 + 1", "-2\n"),
        ("rim(square(1)) div 0", "undefined\n"),
        ("rim(wedge(3, 4, 5))", LOOSE),
        ("0 * rim(wedge(3, 4, 5))", "0\n"),
        ("forall a : Nat . rim(square(a)) = rim(oblong(a, a))", "true\n"),
        ("rim(wedge(1, 1, 1)) > 0", LOOSE),
    ];
    assert_answers(SHAPES, "Shapes", &answers);
    let json = printed(SHAPES, &["eval", "Shapes", "square(2 + 2)", "--json"]).json;
    assert_eq!((&json["result"], &json["value"]), (&"value".into(), &"square(4)".into()));
}

#[test]
fn a_member_of_a_loose_sort_is_known_by_its_constant() {
    let text = "spec Store = sorts Key, Value  free type Store ::= empty | put(Store; Key; Value)
        ops get : Store * Key ->? Value; a, b, c : Key; v, w : Value  . not a = b
        forall s : Store; j, k : Key; x : Value . get(put(s, k, x), j) = x when j = k else get(s, j)";
    let answers = [
        ("get(put(put(empty, a, v), b, w), a)", "v\n"),
        ("get(put(put(empty, a, v), c, w), a)", LOOSE),
        ("get(empty, a)", "not fixed by the axioms: it is defined in one model, and undefined in another"),
    ];
    assert_answers(text, "Store", &answers);
}

#[test]
fn long_computations_and_types_that_are_not_free_have_values() {
    let text = "from Std/Numbers get Nat  from Std/Data get Set
        spec Fib = Nat then op fib : Nat -> Nat forall n : Nat . fib(0) = 0 . fib(1) = 1 . fib(n + 2) = fib(n) + fib(n + 1)
        spec Sum = generated type T ::= z | s(T) op __+__ : T * T -> T forall x, y : T . z + y = y . s(x) + y = s(x + y)
        spec Sets = Set [Nat fit Elem |-> Nat]";
    assert_answers(text, "Fib", &[("fib(15)", "610\n")]);
    assert_answers(text, "Sum", &[("s(z) + s(z)", "s(s(z))\n")]);
    assert_answers(text, "Sets", &[("insert(1, {2}) minus {1}", "insert(2, {})\n")]);
}

#[test]
fn no_value_is_given_that_the_models_do_not_have() {
    let clashing = "spec S = free type B ::= no | yes op f : B -> B forall x : B . f(x) = no . f(yes) = yes";
    printed(clashing, &["eval", "S", "f(yes)"]).assert_status(1).assert_prints(&["the specification has no model"]);
    assert_answers("spec S = esort E", "S", &[("exists x : E . x = x", LOOSE)]);
    let endless = "spec S = sort E ops a, b : E; f : E -> E forall x, y : E . f(x) = f(y) => x = y . not f(x) = a";
    printed(endless, &["eval", "S", "f(b)", "--timeout", "0.5"]).assert_status(3).assert_prints(&["unknown: "]);
}

#[test]
fn a_term_that_cannot_be_read_is_refused() {
    let refused = |spec: &str, term: &str, fragments: &[&str]| {
        printed(SHAPES, &["eval", spec, term]).assert_error(fragments);
    };
    refused("Shapes", "rim(sqare(1))", &["column 5", "did you mean `square`?"]);
    refused("Shapes", "rim(square(1)", &["in the term", "`)`"]);
    refused("Shapes", "", &["in the term"]);
    refused("Shape", "1", &["did you mean `Shapes`?"]);
}
