//! What is refused, where the message points, and what it says.

use super::{check, check_with_integers};

const DECLARATIONS: &str = "%prec {-__} <> {__^__}
    sorts A < S; T
    ops a, c : S; t, c : T; length : A -> S; g : S * S -> S; g : T * T -> T; u :? S; -__ : S -> S;
        __+__, __^__ : S * S -> S
    preds p : S; __<__ : S * S\n";

#[track_caller]
fn assert_one_error(text: &str, expected: &[&str]) {
    let checked = check(&format!("{DECLARATIONS}{text}"));
    let report = checked.report();
    assert!(checked.diagnostics.len() == 1 && checked.diagnostics[0].is_error(), "{text}\n{report}");
    assert!(expected.iter().all(|part| report.contains(part)), "{text}\n{report}");
}

#[test]
fn syntax() {
    assert_one_error(". p(a) /\\ p(a) \\/ p(a)", &["<\\/> `\\/` cannot follow `/\\`"]);
    assert_one_error(". p(a) <=> p(a) <=> p(a)", &["cannot follow `<=>`"]);
    assert_one_error(". p(a) => p(a) if p(a)", &["<if>"]);
    assert_one_error(". p(a", &["expected `)`", "opened here"]);
    assert_one_error(". a = a when p(a)", &["expected `else`"]);
    assert_one_error("op f : S -> S -> S", &["joined by `*`"]);
    assert_one_error("op f : S * S", &["needs a result sort"]);
    assert_one_error("op view : S", &["`view` is a keyword"]);
    assert_one_error("ops 1, 11 : S", &["<11>", "cannot be a name"]);
    assert_one_error("pred q : S -> S", &["no result sort"]);
    assert_one_error("sorts X < Y < Z", &["in steps"]);
    assert_one_error("prde q : S", &["did you mean `pred`?"]);
    assert_one_error(". p(a) % remark", &["a single `%`"]);
    assert_one_error(". p(a) %(open\n. p(a) %(next)%", &["label is never closed"]);
}

#[test]
fn names() {
    assert_one_error(". p(lenght(a))", &["<lenght> unknown name", "did you mean `length`?"]);
    assert_one_error("ops x : s; y : s . x = y", &["<s> unknown sort", "did you mean `S`?"]);
    assert_one_error(". p(later) op later : S", &["<later> unknown name"]);
    assert_one_error("forall x : S . p(x); . p(x)", &["<x> unknown name"]);
    assert_one_error("var x : S op d : S = x", &["<x> unknown name"]);
    assert_one_error(". a != a", &["`not a = b`"]);
    assert_one_error(". p(12)", &["Std/Numbers"]);
    assert_one_error(". p(1.5)", &["%floating"]);
    assert_one_error(". p(\"a\")", &["%string"]);
    assert_one_error(". p(a, a)", &["<p(a, a)> `p` takes 1 argument, but 2 are given"]);
    assert_one_error(". p(a(a))", &["`a` takes 0 arguments"]);
    assert_one_error(". def (op a : T)", &["`a : T` is not declared", "`op a : S`"]);
    assert_one_error(". def (op u : S)", &["`u` is not total"]);
    assert_one_error("forall x : S . def (var x : A)", &["no variable `x` of sort `A`"]);
}

#[test]
fn grouping() {
    assert_one_error(". p(a + a + a)", &["<a + a + a>", "`(a + a) + a`", "`a + (a + a)`", "%left_assoc"]);
    assert_one_error(". p(- a ^ a)", &["allow no reading"]);
    assert_one_error(". a < a < a", &["`__<__` is a predicate"]);
    assert_one_error(". p(a +)", &["incomplete"]);
    assert_one_error(". p(a)\n  p(a)", &["<p> this does not continue", "the `.` that begins the next axiom"]);
    assert!(check("%prec {a} < {b}\n%prec {b} < {c}\n%prec {c} < {a}").report().contains("circle"));
}

#[test]
fn sorts() {
    assert_one_error(". def c", &["more than one well-sorted reading", "`op c : S`", "`op c : T`"]);
    assert_one_error("forall a : S . p(a)", &["`var a : S`", "`op a : S`"]);
    assert_one_error(". a = t", &["<t> the two sides of this equation have no common sort"]);
    assert_one_error(". def (a when true else t)", &["branches have no common sort"]);
    assert_one_error(". def length(a)", &["<a> expected a term of sort `A`, found one of sort `S`", "as A"]);
    assert_one_error(". def g(a, t)", &["no profile of `g` fits", "`op g : T * T -> T`"]);
    assert_one_error(". t in A", &["no common supersort"]);
    assert_one_error(". a + a", &["expected a formula"]);
    assert_one_error(". p(a) = a", &["`p` is a predicate"]);
}

#[test]
fn declarations() {
    assert_one_error("op __*__ : S -> S", &["places: 2, arguments: 1"]);
    assert_one_error("op f : S * S -> T, assoc", &["<assoc>", "`S * S -> S`"]);
    assert_one_error("op f : S * T -> T, comm", &["<comm>"]);
    assert_one_error("op f : S * S -> S, unit t", &["<t> expected a term of sort `S`"]);
    assert_one_error("op f(x : S; x : T) : S = a", &["two parameters"]);
    assert_one_error("free type L ::= k(S)?", &["constructors of a free type are total"]);
    assert_one_error("free type L ::= k | k", &["twice"]);
    assert_one_error("free types L ::= k; L ::= m", &["defined twice"]);
    assert_one_error("type L ::= k(s, s : S)", &["selects two arguments"]);
    assert_one_error("generated { op k : S }", &["generates no sort"]);
}

#[test]
fn built_in_numbers_keep_their_meaning() {
    for (text, expected) in [
        ("free type Nat ::= zero | suc(Nat)", "built-in sort"),
        ("sorts Int < X; X < Nat", "contradicts"),
        ("op __div__ : Int * Int -> Int", "is partial"),
    ] {
        assert!(check_with_integers(text).report().contains(expected), "{text}");
    }
}

#[test]
fn one_run_reports_each_faulty_item_and_keeps_the_others() {
    let checked = check("sort S\nops a : ;\n    b : S\n. b = (b\n. forall x : S; y . true\n. b = d\n. b = b");
    let lines: Vec<usize> = checked
        .diagnostics
        .iter()
        .map(|error| checked.text[..error.span().unwrap().start as usize].lines().count())
        .collect();
    assert_eq!((lines, checked.analysed.statements.len()), (vec![2, 4, 5, 6], 1), "{}", checked.report());
}
