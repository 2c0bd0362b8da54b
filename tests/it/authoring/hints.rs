//! `%use`, `%induct`, `%cases` and `%measure`.

use super::printed;
use crate::support::{FILE, Folder, Run, check, prove};

const COUNT: &str = "from Std/Numbers get Int
spec S = Int then
  sort E
  free type L ::= nil | cons(E; L)
  ops count : Int * Int -> Int; __++__ : L * L -> L; first : L ->? L
  forall a, b : Int; x : E; k, l : L
  . count(a, b) = 0 when b <= a else 1 + count(a + 1, b) %(count_def)%
  . nil ++ l = l %(base)%
  . cons(x, k) ++ l = cons(x, k ++ l) %(step)%
then %implies
  forall a, b : Int; x : E; k, l : L
";

/// How the hints of a claim have fared.
fn outcome<'r>(run: &'r Run, claim: &str) -> &'r str {
    let attempts = run.claim(claim)["obligations"][0]["attempts"].as_array().unwrap();
    attempts.iter().find(|each| each["prover"] == "the hints").map_or("", |each| each["result"].as_str().unwrap())
}

#[test]
fn each_kind_of_hint_leads_to_a_proof() {
    let run = prove(&format!(
        "{COUNT}
        . l ++ nil = l %(t_induct)% %induct(l)% %use(base, step)%
        . (k ++ nil) ++ nil = k %(t_use)% %use(t_induct)%
        . a <= b => count(a, b) = b - a %(t_measure)% %measure(b - a)% %cases(a = b)%
        . k ++ l = nil => k = nil %(t_cases)% %cases(k, first(l))%
        spec Jobs = sort Job free type N ::= z | s(N) ops rest : Job -> N; next : Job -> Job pred ends : Job
          forall j : Job; n : N . rest(j) = z => ends(j) . rest(j) = s(n) => rest(next(j)) = n . ends(next(j)) => ends(j)
          . ends(j) %(t_value)% %implied %measure(rest(j))%
        spec Even = free type N ::= z | s(N) then free {{ pred even : N forall n : N . even(z) . even(n) => even(s(s(n))) }}
          then %implies forall n : N . even(n) => not even(s(n)) %(t_rules)% %induct(even(n))%
        spec Pair = Int then pred p : Nat * Nat op g : Nat * Nat -> Nat
          forall m, n : Nat . p(0, n) . p(m, g(m, 0)) => p(m + 1, 0) . p(m + 1, n) /\\ p(m, g(m, n)) => p(m + 1, n + 1)
          . p(m, n) %(t_two_measures)% %implied %measure(m, n)%"
    ));
    run.assert_as_named().names().iter().for_each(|name| assert_eq!(outcome(&run, name), "proved", "{name}"));
    assert_eq!(run.claim("t_use")["obligations"][0]["facts"], serde_json::json!(["t_induct"]));
    let measured = &run.claim("t_measure")["obligations"][0];
    assert!(measured["lemmas"].is_null() && measured["facts"][0] == "count_def", "{measured}");
}

#[test]
fn the_hints_of_the_manual_prove_their_claim() {
    let chapter = include_str!("../../../docs/casl.md").split("## Hints").nth(1).unwrap();
    let run = prove(chapter.split("```").nth(1).unwrap().strip_prefix("casl").unwrap());
    assert_eq!(outcome(run.assert_proved(&["distance"]), "distance"), "proved");
}

#[test]
fn a_hint_proves_no_false_claim_and_loses_no_proof() {
    let run = prove(&format!(
        "{COUNT} . count(a, b) = b - a %(f_measure)% %measure(b - a)% %cases(a < b)% %use(count_def)%
        spec Lists = sort E free type L ::= nil | cons(E; L) op __++__ : L * L -> L
        forall x : E; k, l : L . nil ++ l = l %(base)% . cons(x, k) ++ l = cons(x, k ++ l)
        then %implies forall k, l : L
        . k ++ l = l ++ k %(f_induct)% %induct(k, l)% %cases(k = l)%
        . k ++ l = k %(f_use)% %use(f_induct)%
        . l ++ nil = l %(t_unproved_fact)% %use(f_use)%
        . (k ++ l) ++ k = k ++ (l ++ k) %(t_wrong_variable)% %induct(l)% %use(base)%
        spec Rare = Int then %implies forall a : Nat . not 7 * a = 8638 %(f_rare)% %induct(a)% %cases(a < 9)%"
    ));
    assert!(outcome(run.assert_as_named(), "t_unproved_fact").contains("`f_use` is not proved"));
}

#[test]
fn an_open_answer_in_the_cache_does_not_hide_a_new_hint() {
    let claim = |hint: &str| format!("{COUNT} . a <= b => count(a, b) = b - a %(goal)% {hint}");
    let folder = Folder::new();
    let run = |hint: &str, timeout: &str| {
        folder.write(FILE, claim(hint));
        folder.prove(FILE, &["--cache", "cache", "--timeout", timeout])
    };
    run("", "1.5").assert_open(&["goal"]);
    for hint in ["%measure(a)%", "%measure(b)%", "%measure(b)% %use(base)%"] {
        assert_eq!(run(hint, "0.2").claim("goal")["obligations"][0]["cached"], false, "{hint}");
    }
    run("%measure(b - a)%", "60").assert_proved(&["goal"]);
    assert_eq!(run("%measure(b - a)%", "60").assert_proved(&["goal"]).claim("goal")["obligations"][0]["cached"], true);
}

#[test]
fn an_open_claim_is_explained_along_its_hints() {
    let text = format!("{COUNT} . a <= b => count(a, b) = b - a %(goal)% %cases(a = b)%");
    let run = printed(&text, &["show", "goal", "--timeout", "2"]);
    run.assert_status(3).assert_prints(&[
        "the hints: gave no proof",
        "by cases on a = b:",
        "proved  a = b",
        "stuck   not a = b",
    ]);
}

#[test]
fn a_wrong_name_in_a_hint_is_an_error_with_its_place() {
    for (hint, fragment) in [
        ("%use(base, stap)%", "did you mean `step`?"),
        ("%use(goal)%", "is not claimed before this"),
        ("%use(later)%", "is not claimed before this"),
        ("%use()%", "expected the label"),
        ("%induct(j)%", "the claim's variables are x, l"),
        ("%induct(k)%", "unknown name `k`"),
        ("%induct(x)%", "`E` is no free or generated type"),
        ("%induct(l, l)%", "named twice"),
        ("%induct(nil)%", "this is no variable"),
        ("%cases(x)%", "`E` is no free or generated type"),
        ("%cases(l = )%", "inside an annotation"),
        ("%measure(x)%", "this is no number"),
        ("%measure(size(l))%", "unknown name `size`"),
    ] {
        let text = format!("{COUNT}. cons(x, l) ++ nil = cons(x, l) %(goal)% {hint}\n. l = l %(later)%");
        check(&text).assert_error(&[fragment, "test.casl:12:"]);
    }
}

#[test]
fn a_hint_that_is_not_read_is_warned_of() {
    for text in [
        format!("{COUNT}. l ++ nil = l %induct l"),
        "spec S = pred p : () . p %cases(p)%".to_owned(),
        "spec S = pred p : () end view V : S to S end %use(nothing)%".to_owned(),
    ] {
        assert!(check(&text).assert_status(0).stderr.contains("has no effect"), "{text}");
    }
}
