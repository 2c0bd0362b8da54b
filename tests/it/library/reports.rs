//! Inputs written after faults that were reported against Hets. Each file states its right result.

use crate::support::{Run, prove_file};

fn report(name: &str, flags: &[&str]) -> Run {
    prove_file(&format!("tests/acceptance/reports/{name}.casl"), flags)
}

#[test]
fn confusion_in_a_free_type_is_inconsistent() {
    report("confusion-in-free-type", &["--consistency"])
        .assert_refuted(&["Compass/consistent"])
        .assert_proved(&["Dial/consistent"]);
}

#[test]
fn making_an_old_sort_free_is_not_conservative() {
    report("cons-old-sort-made-free", &[]).assert_refuted(&["Palette/cons"]);
}

#[test]
fn a_process_comes_from_the_actual_parameter() {
    let run = report("csp-instantiation", &[]);
    assert!(run.assert_status(0).claims().iter().any(|claim| claim["spec"] == "Site" && claim["kind"] == "implied"));
}

#[test]
fn an_underspecified_operation_is_not_defined() {
    report("def-underspecified", &[])
        .assert_refuted(&["Loose/def", "Silent/def"])
        .assert_proved(&["LooseCons/cons", "Tight/def"]);
}

#[test]
fn true_goals_are_proved() {
    report("isabelle-builtin-names", &[]).assert_proved(&["lemma"]);
    report("name-touches-symbol", &[]).assert_proved(&["LampAsSwitch"]);
    report("rename-one-overload", &[]).assert_proved(&["kept"]);
    report("subsort-through-isomorphism", &[]).assert_proved(&["coin_legal", "coin_is_money"]);
    report("sort-alternative-embedding", &[]).assert_proved(&["covered", "apart"]).assert_refuted(&["all_words"]);
}
