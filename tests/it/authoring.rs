//! What helps the author of a loose specification: warnings, values, reasons and hints.

mod evaluation;
mod hints;
mod warnings;

use crate::support::{FILE, Folder, Run, prove};

const SHAPES: &str = "from Std/Numbers get Nat
spec Shapes =
  Nat
then
  free type Shape ::= square(Nat) | oblong(Nat; Nat) | wedge(Nat; Nat; Nat)
  op rim : Shape -> Nat
  forall a, b : Nat
  . rim(square(a)) = 4 * a
  . rim(oblong(a, b)) = 2 * a + 2 * b
";

/// That quicksort sorts takes a notion which the specification lacks.
pub const STUCK: &str = "spec Sorting =
  sort Elem
  pred __<=__ : Elem * Elem
  free type List ::= nil | cons(Elem; List)
  ops __++__ : List * List -> List; low, high : Elem * List -> List; qsort : List -> List
  pred sorted : List
  forall x, y, z : Elem; k, l : List
  . x <= y \\/ y <= x
  . x <= y /\\ y <= z => x <= z
  . nil ++ l = l
  . cons(x, k) ++ l = cons(x, k ++ l)
  . low(x, nil) = nil
  . low(x, cons(y, l)) = cons(y, low(x, l)) when y <= x else low(x, l)
  . high(x, nil) = nil
  . high(x, cons(y, l)) = high(x, l) when y <= x else cons(y, high(x, l))
  . qsort(nil) = nil
  . qsort(cons(x, l)) = qsort(low(x, l)) ++ cons(x, qsort(high(x, l)))
  . sorted(nil)
  . sorted(cons(x, nil))
  . sorted(cons(x, cons(y, l))) <=> x <= y /\\ sorted(cons(y, l))
then %implies
  forall l : List . sorted(qsort(l)) %(sorts)%
end";

/// The text that a command prints, without the cache.
fn printed(text: &str, arguments: &[&str]) -> Run {
    let (command, rest) = arguments.split_first().unwrap();
    let isabelle = if *command == "prove" { &["--no-isabelle"][..] } else { &[] };
    let timeout = if rest.contains(&"--timeout") { &[][..] } else { &["--timeout", "60"] };
    Folder::with(text).run(&[&[command, FILE], rest, isabelle, timeout, &["--no-cache", "--jobs", "1"]].concat())
}

#[test]
fn a_refutation_names_the_conjunct_and_gives_both_sides() {
    let claims = "then %implies forall a : Nat
        . a > 0 => rim(square(a)) = 4 * a /\\ rim(oblong(a, 1)) < 4 %(f_conjunct)%
        . not def (rim(square(1)) div 2) %(f_argument)%";
    let text = format!("{SHAPES}{claims}");
    printed(&text, &["prove"]).assert_prints(&[
        "the conjunct `rim(oblong(a, 1)) < 4` is false",
        "the left side is 4, and the right side is 4",
        "`rim(square(1)) div 2` is 2",
    ]);
    let run = prove(&text);
    let found = &run.claim("f_conjunct")["obligations"][0]["counterexample"];
    assert_eq!((&found["conjunct"], &found["sides"][0]), (&"rim(oblong(a, 1)) < 4".into(), &"4".into()));
}

#[test]
fn an_unspecified_case_is_told_in_words() {
    let claims = "op area : Shape -> Nat  . area(square(1)) > area(oblong(1, 1))
        then %implies . rim(wedge(3, 4, 5)) = 12 %(f_wedge)% . area(square(1)) = rim(wedge(0, 0, 0)) %(f_loose)%";
    for arguments in [&["prove"][..], &["show", "f_*"], &["prove", "--json"]] {
        let run = printed(&format!("{SHAPES}{claims}"), arguments);
        run.assert_status(1).assert_prints(&["`rim(wedge(3, 4, 5))` is unspecified; here it is "]);
        assert!(["is_square", "square_1", "oblong_"].iter().all(|it| !run.stdout.contains(it)), "{}", run.stdout);
    }
}

#[test]
fn an_open_claim_shows_its_cases_and_guesses() {
    let run = printed(STUCK, &["show", "sorts", "--timeout", "4"]);
    run.assert_status(3).assert_prints(&[
        "proved  l = nil",
        "stuck   l = cons(x, l')",
        "assuming  sorted(qsort(",
        "to show   sorted(qsort(low(x, l')) ++ cons(x, qsort(high(x, l'))))",
        "guessed, and not proved:",
    ]);
    assert!(!run.stdout.contains("nothing") && run.stdout.lines().count() < 35, "{}", run.stdout);
}
