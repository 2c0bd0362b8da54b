//! Safety claims, traces, and state variables that are operations or predicates.

use super::assert_mentions;
use crate::support::{Run, check, prove, prove_file, prove_with};

const HEAD: &str = "from Std/Numbers get Int logic Relational\n";

const COUNTERS: &str = "adt Twins = data Int state a, b : Int init . a = 0 . b = 0
      operation Up . a' = a + 1 . b' = b + 2
      operation Never . a > b . a' = -1 . unchanged
      operation Absurd(x : Nat) . x < 0 . unchanged
    end\n";

/// What a proved claim says that it was proved by.
fn printed_hint(run: &Run, claim: &str) -> String {
    let mut notes = run.claim(claim)["notes"].as_array().unwrap().iter();
    notes.find_map(|note| Some(note.as_str()?.split_once(", via ")?.1.to_owned())).unwrap()
}

fn states(run: &Run, claim: &str) -> Vec<String> {
    let steps = run.claim(claim)["run"]["steps"].as_array().unwrap();
    steps.iter().map(|step| step["state"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_acceptance_file_has_the_verdicts_that_it_announces() {
    prove_file("tests/acceptance/safety.dol", &[]).assert_as_named().assert_proved(&["h_false_hint"]);
}

#[test]
fn an_invariant_is_found_can_be_pasted_back_and_shows_what_never_happens() {
    let run = prove(&format!(
        "{HEAD}{COUNTERS}assert t_found : Twins always a >= 0
         assert t_false_hint : Twins always a >= 0 via a = b /\\ b >= 0"
    ));
    assert_mentions(run.assert_as_named(), "t_found", &["`Never` of Twins can never happen", "`Absurd` of Twins"]);
    assert!(!run.stdout.contains("`Up` of"));
    let pasted = format!("{HEAD}{COUNTERS}assert t_pasted : Twins always a >= 0 via {}", printed_hint(&run, "t_found"));
    assert_mentions(prove(&pasted).assert_as_named(), "t_pasted", &["the invariant of the hint"]);
}

#[test]
fn a_refinement_warns_only_of_a_guard_that_no_state_meets() {
    let run = prove(&format!(
        "{HEAD}{COUNTERS}assert t_same : Twins to Twins downward traces via abstract.a = concrete.a /\\ abstract.b = concrete.b"
    ));
    assert_mentions(run.assert_as_named(), "t_same", &["`Absurd` of Twins can never happen"]);
    assert!(!run.stdout.contains("`Never` of"));
}

#[test]
fn a_hint_that_is_not_inductive_refutes_nothing_and_shows_its_step() {
    let text = format!(
        "{HEAD}adt Far = data Int state n, k : Int init . n = 0 . k = 7 operation Up . n' = n + 1 . unchanged end
         assert far : Far always n < 1000000 via k = 7"
    );
    let run = prove_with(&text, &["--timeout", "2"]);
    assert_mentions(
        run.assert_open(&["far"]),
        "far",
        &["Up/Invariant.1", "from: n = 999999, k = 7", "to: n = 1000000, k = 7"],
    );
}

/// With no hint, the step has been found before, for a premise with other variables.
#[test]
fn an_open_claim_shows_the_values_of_a_step_that_breaks_it() {
    let text = format!(
        "{HEAD}adt Far = data Int state n : Int init . n = 0 operation Up(d : Int) . d = 1 . n' = n + d end
         assert far : Far always n < 1000000"
    );
    let run = prove_with(&text, &["--timeout", "2"]);
    assert_mentions(run.assert_open(&["far"]), "far", &["from: n = 999999", "Up(1): n = 1000000", "to: n = 1000000"]);
}

#[test]
fn a_run_is_told_by_what_changes() {
    let run = prove(&format!(
        "{HEAD}adt Shelf = data Int state stock : Int -> Int; seen : pred Int; last :? Int; open : pred ()
           init . not open . not def last . forall i : Int . stock(i) = 0 /\\ not seen(i)
           operation Fill . not open . open' . forall i : Int . stock'(i) = (5 when i = 2 else stock(i)) . unchanged
           internal Look . open . last' = 3 . forall i : Int . seen'(i) <=> seen(i) \\/ i = 3 . unchanged
         end
         assert f_seen : Shelf always not seen(3)"
    ));
    assert_eq!(
        states(run.assert_as_named(), "f_seen"),
        ["stock = {else 0}, seen = {}, not def last, not open", "stock(2) = 5, open", "seen(3), last = 3"]
    );
}

#[test]
fn a_predicate_variable_need_not_be_finite() {
    let text = format!(
        "{HEAD}adt Any = data Int state taken : pred Nat operation Take(n : Nat) . not taken(n) . unchanged end
         adt Loose = data sort S state p : pred S; f : S -> S . forall x, y : S . f(x) = f(y) => x = y end
         assert f_room : Any always exists n : Nat . not taken(n)
         assert f_stuck : Any deadlock free
         assert onto : Loose always forall y : S . exists x : S . f(x) = y"
    );
    let run = prove_with(&text, &["--timeout", "1"]);
    for claim in ["f_room", "f_stuck", "onto"] {
        run.assert_verdict(claim, &["open", "refuted"]);
    }
}

#[test]
fn a_flag_follows_however_its_equivalence_is_written() {
    for law in ["not low <=> n > 0", "n > 0 <=> not low", "low <=> not n > 0", "not (low <=> n > 0)"] {
        prove(&format!(
            "{HEAD}adt A = data Int state n : Int; low : pred () . {law} init . n = 0 operation Up . n' = n + 1 . unchanged end
             assert f_moves : A always low"
        ))
        .assert_as_named();
    }
}

#[test]
fn a_variable_that_is_defined_pointwise_follows() {
    for law in
        ["forall i : Int . big(i) <=> size(i) > 9", "forall i : Int . size(i) >= 0 /\\ (size(i) <= 9 <=> not big(i))"]
    {
        let run = prove(&format!(
            "{HEAD}adt A = data Int state size : Int -> Int; big : pred Int . {law}
               init . forall i : Int . size(i) = 0
               operation Grow . forall i : Int . size'(i) = (10 when i = 1 else size(i)) . unchanged
               operation Stay . unchanged size
             end
             assert f_moves : A always not big(1)"
        ));
        assert!(!run.assert_as_named().stderr.contains("warning"), "{}", run.stderr);
    }
    for law in
        ["big(0) <=> size(0) > 9", "forall i : Nat . big(i) <=> size(i) > 9", "forall i : Int . big(i) <=> big(i + 1)"]
    {
        check(&format!(
            "{HEAD}adt A = data Int state size : Int -> Int; big : pred Int . {law} operation Op . unchanged size end"
        ))
        .assert_prints(&["leaves `big'` unconstrained"]);
    }
}

#[test]
fn state_variables_are_overloaded_with_the_data() {
    prove(&format!(
        "{HEAD}adt A = data Int then sort S op size : S -> Int; c : S . size(c) = 3
           state size : Int -> Int; open : pred () init . open . forall i : Int . size(i) = size(c)
         end
         assert t_both : A always forall open : Nat . size(open) = 3 /\\ open"
    ))
    .assert_as_named();
}

#[test]
fn a_relation_names_the_side_of_a_variable_as_it_is_printed() {
    let sides = format!(
        "{HEAD}adt Up = data Int state n : Int init . n = 0 operation Next returns (y : Int) . y = n . n' = n + 1 end
         adt Down = data Int state n : Int init . n = 0 operation Next returns (y : Int) . y + n = 0 . n' = n - 1 end\n"
    );
    let run = prove(&format!("{sides}assert t_other : Up to Down blocking assert t_own : Up to Up blocking"));
    let [other, own] = ["t_other", "t_own"].map(|claim| printed_hint(&run, claim));
    assert!(other.contains("Down.n") && own.contains("concrete.n"), "{other}, {own}");
    prove(&format!(
        "{sides}assert t_other : Up to Down downward blocking via {other}
         assert t_own : Up to Up downward blocking via {own}
         assert t_bound : Up to Down downward blocking via exists n : Int . Up.n = n /\\ Down.n + n = 0
         assert f_same : Up to Down downward blocking via Up.n = Down.n"
    ))
    .assert_as_named();
    check(&format!("{sides}assert r : Up to Down blocking via n = 0")).assert_error(&["write `Up.n` or `Down.n`"]);
    check(&format!("{sides}assert r : Up to Up blocking via Up.n = 0")).assert_error(&["abstract.n"]);
}

#[test]
fn traces_see_neither_refusals_nor_divergence() {
    let run = prove(&format!(
        "{HEAD}adt Any = data Int operation Ask returns (y : Nat) finalisation returns (g : Nat) end
         adt Shy = data Int state n : Int init . n = 0
           operation Ask returns (y : Nat) . y = n . n > 3 . unchanged
           internal Tick . n' = n + 1 variant n finalisation returns (g : Nat) . false
         end
         adt Spinning = data Int internal Spin operation Ask returns (y : Nat) . y = 0 finalisation returns (g : Nat) end
         assert t_down : Any to Shy downward traces via true
         assert t_up : Any to Shy upward traces via true
         assert f_step : Any to Shy downward traces via n = 0
         assert f_divergence_excuses_nothing : Spinning to Shy traces"
    ));
    assert_eq!(super::refuted_rules(run.assert_as_named(), "f_step"), ["Tick/DS.Step"]);
}

#[test]
fn faulty_declarations_and_claims_are_refused() {
    for (text, message) in [
        ("state p : pred end", "expected"),
        ("state f : Int * Int end", "expected `->`"),
        ("state f : Int -> Nope end", "unknown sort `Nope`"),
        ("state abs : Nat -> Nat end", "the name `abs` is taken"),
        ("state p : pred Int init . p end", "`p`"),
        ("state n : Int end assert a : A always n' = 0", "`n'` cannot stand here"),
        ("state p : pred Int end assert a : A deadlock free via p'(0)", "`p'` cannot stand here"),
        ("state n : Int end assert a : A deadlock", "expected `free`"),
        ("state n : Int end assert a : A alway n = 0", "did you mean `always`"),
        ("state n : Int end assert a : A to A traces refusals", "no rules for `traces refusals`"),
    ] {
        check(&format!("{HEAD}adt A = data Int {text}")).assert_error(&[message]);
    }
}

#[test]
fn an_unreached_deadlock_is_not_blamed_on_a_hint_that_is_not_there() {
    let run = prove_file("examples/isabelle/pigeons.dol", &["--only", "room_for_one_more", "--timeout", "1"]);
    assert!(!run.claim("room_for_one_more").to_string().contains("The hint"));
}
