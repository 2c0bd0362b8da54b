//! Behavioural refinement.

use super::{assert_file_as_named, printed};
use crate::support::{check, prove, prove_with};

const SWITCHES: &str = "spec Switch = sort S ops off : S; flip : S -> S pred on : S
      forall s : S . not on(off) . on(flip(s)) <=> not on(s) . flip(flip(s)) = s
    spec Dial = free type S ::= off | one | two | three op flip : S -> S pred on(s : S) <=> s = one \\/ s = three
      . flip(off) = one . flip(one) = two . flip(two) = three . flip(three) = off\n";

#[test]
fn congruences_prove_and_observations_refute() {
    assert_file_as_named("tests/loose/behaviour.casl", 12);
}

#[test]
fn the_report_gives_the_congruence_or_the_observation() {
    printed("prove", "tests/loose/behaviour.casl", &["--only", "t_bag", "--only", "f_peek"]).assert_prints(&[
        "Box is seen only through operations and predicates",
        "for Box: x ~ y <=> (forall x2 : Item . count(x, x2) = count(y, x2))",
        "last(add(item1, add(item2, none))) = last(add(item2, add(item1, none)))",
    ]);
}

#[test]
fn a_list_of_observed_sorts_is_checked() {
    let refinement = |words: &str| check(&format!("{SWITCHES}refinement R = Switch {words} to Dial"));
    refinement("behaviourally %observe(T)% refined").assert_error(&["has no sort `T`"]);
    refinement("refined %observe(S)%")
        .assert_error(&["`%observe` claims nothing here", "behaviourally %observe(Elem)% refined"]);
    refinement("behaviourally %observe S\n refined").assert_status(0);
}

#[test]
fn without_a_list_nothing_is_hidden_that_the_target_does_not_represent() {
    let text = "spec Magma = sort M op __*__ : M * M -> M pred p : M
        refinement loose = { Magma then op __*__ : M * M -> M, comm } behaviourally refined to Magma
        refinement blind = { sort M op f : M -> M forall x : M . f(x) = x }
          behaviourally refined to { free type M ::= a | b op f(x : M) : M = a }";
    let run = prove(text);
    assert!(run.assert_open(&["loose", "blind"]).claim("loose")["reason"].as_str().unwrap().contains("%observe"));
}

#[test]
fn a_parameter_is_always_observed() {
    let text = "refinement f_moved = { sort E } -> { op f : E -> E forall x : E . f(x) = x }
          behaviourally %observe()% refined to { sort E } -> { op f : E -> E }";
    prove(text).assert_as_named();
}

#[test]
fn what_only_behaves_like_a_specification_is_not_taken_for_a_model_of_it() {
    let text = format!(
        "{SWITCHES}refinement t_dial = Switch behaviourally refined to Dial
         refinement n_literal = Switch refined to t_dial
         arch spec Whole = units M : t_dial result M
         refinement built = arch spec Whole then {{ M to Dial }}
         refinement n_built = {{ sort S forall s, t : S . s = t }} refined to built
         refinement n_declared = Switch refined to arch spec Whole
         refinement t_chain = Switch behaviourally refined to Switch behaviourally refined to Dial"
    );
    prove_with(&text, &["--timeout", "5"]).assert_as_named();
}

#[test]
fn a_step_before_a_behavioural_one_is_settled_only_if_both_ends_agree() {
    let text = "spec Sig = sort L ops a, b : L
        spec Same = Sig then . a = b
        spec Apart = Sig then . not a = b
        spec Two = free type L ::= a | b
        refinement step = Same behaviourally %observe()% refined to Two
        refinement at_end = Apart refined to Same behaviourally %observe()% refined to Two
        refinement at_start = Same refined to Same behaviourally %observe()% refined to Two
        refinement by_name = Same behaviourally %observe(L)% refined to step
        refinement at_both = Sig refined to step";
    prove(text).assert_proved(&["step", "at_both"]).assert_open(&["at_end", "at_start", "by_name"]);
}

#[test]
fn without_a_list_a_sort_that_holds_hidden_values_observes_nothing() {
    let text = "spec Light = sort L ops dark : L; toggle : L -> L pred lit : L
          forall l : L . not lit(dark) . lit(toggle(l)) <=> not lit(l) . toggle(toggle(l)) = l
        spec Bulb = free type L ::= dark | bright | dim op toggle : L -> L pred lit(l : L) <=> l = bright
          . toggle(dark) = bright . toggle(bright) = dim . toggle(dim) = bright
        refinement above = { Light then sort L < Top } behaviourally refined to { Bulb then sort L < Top }
        refinement around = { Light then free type R ::= fail | ok(L) op twice : R = ok(dark) }
          behaviourally refined to { Bulb then free type R ::= fail | ok(L) op twice : R = ok(dim) }";
    let run = prove_with(text, &["--timeout", "5"]);
    for name in ["above", "around"] {
        assert_ne!(run.claim(name)["verdict"], "refuted", "{name}");
    }
}
