//! What is probably a mistake.

use super::{SHAPES, printed};
use crate::support::{FILE, Folder, Run, check, files_in_package, prove};
use itertools::Itertools;

const TYPES: &str = "from Std/Numbers get Int spec S = Int then sort E
    free types C ::= red | green | blue; N ::= z | s(N); L ::= nil | cons(E; L)
    vars c, d : C; m, n : N; x, y : E; l : L; i : Int; k : Nat\n";

fn messages(run: &Run) -> Vec<&str> {
    run.json["diagnostics"].as_array().unwrap().iter().map(|each| each["message"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_warns(items: &str, expected: &[&str]) {
    assert_eq!(messages(check(&format!("{TYPES}{items}")).assert_status(0)), expected, "{items}");
}

#[test]
fn a_missing_case_is_named_unless_it_is_meant() {
    let run = Folder::with(SHAPES).run(&["check", FILE]);
    let parts = ["`rim` has no case for `wedge`", "test.casl:6:6", "`rim(wedge(_, _, _))`", "%meant(wedge)%"];
    assert!(run.status == 0 && parts.iter().all(|part| run.stderr.contains(part)), "{}", run.stderr);
    assert_warns("pred p : C * N . p(red, n) . p(c, z) . not p(green, s(n))", &["`p` has no case for `blue`"]);
    assert_warns("op f : Nat -> Nat . f(0) = 1 . f(k + 2) = f(k)", &["`f` has no case for `f(1)`"]);
    assert_warns("op f : L ->? E . f(cons(x, l)) = x", &["`f` has no case for `nil`"]);
    assert_warns("op f : C -> N %meant(green)% . f(red) = z", &["`f` has no case for `blue`"]);
    assert_warns("op f : C -> N %meant\n . f(red) = z", &[]);
    assert_warns("op f : C -> N . f(red) = z %meant(green, blue)%", &[]);
    check(&format!("{TYPES}op f : C -> N %meant(gren)%")).assert_error(&["`gren` is no constructor", "`green`"]);
}

#[test]
fn what_another_axiom_may_cover_is_not_missed() {
    for items in [
        "op f : L ->? E . f(cons(x, l)) = x . not def f(nil)",
        "op f : N * N -> N, comm . f(z, n) = n",
        "op f : C -> Int . f(red) = 1 . f(c) > 0",
        "op f : C -> N . f(red) = z . z = f(green) . s(z) = f(blue)",
        "op f : Nat -> Nat . f(3) = 1",
        "op f : C -> N . f(red) = z end spec T = S then . f(green) = z . f(blue) = z",
        "then free { pred even : N forall n : N . even(z) . even(n) => even(s(s(n))) }",
        "generated type T ::= a | b | other op f : T -> N . other = b . f(a) = z . f(b) = z",
    ] {
        assert_warns(items, &[]);
    }
}

#[test]
fn equations_overlap_unless_they_agree_or_exclude_each_other() {
    let overlap = ["two equations for `f` overlap"];
    assert_warns("op f : C -> N . f(c) = z . f(red) = s(z)", &overlap);
    assert_warns("op f : Int -> Int . i <= 10 => f(i) = 0 . i >= 10 => f(i) = 1", &overlap);
    assert_warns("pred f : E * L . not f(x, nil) . f(x, cons(x, l)) . f(x, cons(y, l)) <=> f(x, l)", &overlap);
    assert_warns("op f : C -> N . f(c) = z . f(red) = s(z) %meant", &[]);
    assert_warns("op f : Int -> Int . i <= 10 => f(i) = i . i >= 10 => f(i) = 10", &[]);
    assert_warns("op f : N * N -> N . f(z, n) = n . f(s(m), n) = s(f(m, n)) . f(n, z) = n . f(m, n) = f(n, m)", &[]);
    assert_warns("op f : C -> N end spec A = S then forall c : C . f(c) = z spec B = S then . f(red) = s(z)", &[]);
    let run = Folder::with(&format!("{TYPES}op f : C -> N\n. f(c) = z\n. f(red) = s(z)")).run(&["check", FILE]);
    let parts = ["by this, `f(red)` is `s(z)`", "by this, it is `z`", "has no model"];
    assert!(parts.iter().all(|part| run.stderr.contains(part)), "{}", run.stderr);
}

/// The oracle lists the arguments that each row of a random table matches.
#[test]
fn the_warnings_on_random_tables_are_those_of_an_enumeration() {
    const COLOURS: [&str; 3] = ["red", "green", "blue"];
    let (mut rng, mut text, mut expected) = (fastrand::Rng::with_seed(3), TYPES.to_owned(), Vec::new());
    for table in 0..60 {
        let row = |_| ([0; 2].map(|_| Some(rng.usize(..5)).filter(|at| *at < 3)), rng.usize(..2));
        let rows = (0..2 + table % 5).map(row).collect_vec();
        text += &format!("op f{table} : C * C -> Nat\n");
        for ([first, second], value) in &rows {
            let [first, second] = [(first, "c"), (second, "d")].map(|(at, var)| at.map_or(var, |at| COLOURS[at]));
            text += &format!(". f{table}({first}, {second}) = {value}\n");
        }
        let values = |(a, b)| {
            let matching = rows.iter().filter(|([x, y], _)| x.is_none_or(|x| x == a) && y.is_none_or(|y| y == b));
            matching.map(|(_, value)| value).unique().count()
        };
        let counts = (0..3).cartesian_product(0..3).map(values).collect_vec();
        expected.push((counts.contains(&0), counts.contains(&2)));
    }
    let run = check(&text);
    let has = |fragment: String| messages(&run).iter().any(|message| message.contains(&fragment));
    let found = (0..60).map(|at| (has(format!("`f{at}` has no case")), has(format!("`f{at}` overlap")))).collect_vec();
    assert_eq!(found, expected);
    assert_eq!(expected.iter().unique().count(), 4);
}

#[test]
fn the_examples_and_imported_libraries_get_no_warning() {
    let files = ["examples/casl", "examples/induction", "examples/libraries"].map(files_in_package).concat();
    let folder = Folder::with("from Shapes get Shapes spec S = Shapes");
    folder.write("Shapes.casl", SHAPES);
    let paths = files.iter().map(|path| path.to_str().unwrap());
    let run = folder.run(&["check", "--json", FILE].into_iter().chain(paths).collect_vec());
    assert!(messages(&run).is_empty(), "{}", run.stdout);
}

#[test]
fn a_premise_that_never_holds_is_warned_of_and_changes_no_verdict() {
    let text = "spec Doors = sort Person preds guest, staff, enters : Person
        free type N ::= z | s(N) pred odd, even : N
        forall p : Person; n : N
        . guest(p) => not staff(p) %(apart)% . staff(p) /\\ guest(p) => enters(p) . guest(p) /\\ enters(p) => not guest(p)
        . even(z) . not odd(z) . even(s(n)) <=> odd(n) . odd(s(n)) <=> even(n)
        then %implies forall p : Person; n : N
        . guest(p) /\\ staff(p) => enters(p) %(t_idle)%
        . guest(p) => (staff(p) => not enters(p)) %(t_meant)% %meant
        . staff(p) => not guest(p) %(t_fine)%
        . even(n) /\\ odd(n) => n = z %(t_by_induction)%";
    let folder = Folder::with(text);
    for _ in ["anew", "from the cache"] {
        let run = folder.prove(FILE, &["--cache", "cache", "--html", "report.html"]);
        let expected =
            ["this axiom", "`t_idle`", "`t_by_induction`"].map(|it| format!("a premise of {it} can never hold"));
        assert_eq!(messages(run.assert_as_named().assert_status(0)), expected);
        assert!(run.stderr.contains("test.casl:7:") && run.stderr.contains("%(apart)%"), "{}", run.stderr);
        assert!(folder.read("report.html").contains("can never hold"));
    }
}

#[test]
fn unused_and_redundant_axioms_are_listed_on_request() {
    let text = "spec Order = sort E pred __<__ : E * E op f : E -> E
        forall x, y, z : E
        . not x < x %(irreflexive)%
        . x < y /\\ y < z => x < z %(transitive)%
        . not (x < y /\\ y < z /\\ z < x) %(no_triangle)%
        . f(f(x)) = x %(involution)%
        then %implies forall x, y : E . f(x) = f(y) => x = y %(t_injective)%
        spec Twice = pred p : () . p %(first)% . p %(second)%";
    assert!(prove(text).json.get("unused").is_none());
    let run = crate::support::prove_with(text, &["--unused-axioms", "--redundant-axioms"]);
    let names =
        |list: &str| run.json[list].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect_vec();
    assert_eq!(names("unused"), ["irreflexive", "transitive", "no_triangle", "first", "second"]);
    assert_eq!(names("redundant"), ["irreflexive", "no_triangle", "second"]);
    printed(text, &["prove", "--redundant-axioms"]).assert_status(0).assert_prints(&[
        "3 axioms proved from the others:",
        "no_triangle  in Order, test.casl:5",
        "from irreflexive, transitive",
    ]);
}
