//! Laws of Unifying Theories of Programming.

mod errors;
mod tables;

use std::collections::BTreeSet;

use crate::support::{Folder, Run, check, in_package, prove_file, prove_with};

const HEADER: &str =
    "from Std/Numbers get Int, Nat\nfrom Std/UTP get Relations, Designs, CSP, AngelicProcesses\nlogic UTP\n";
const PAPER: [&str; 4] = ["failures-divergences", "angelic-designs", "reactive-angelic-designs", "angelic-processes"];
/// A limit that a loaded machine does not reach.
const PATIENT: [&str; 2] = ["--timeout", "60"];

fn library(body: &str) -> String {
    format!("{HEADER}spec S =\n{body}\nend\n")
}

fn settle(body: &str) -> Run {
    prove_with(&library(body), &PATIENT)
}

#[test]
fn a_theory_of_the_users_own() {
    settle(
        r"data Int
        alphabet t : Int
        healthiness Later(P) = P /\ t <= t'
        healthiness Step(P) = P ; t' = t + 1
        healthiness Hidden(P) = exists t' . P
        predicates P, Q, R
        assert t_idempotent : Later :[idempotent]
        assert t_monotonic : Step :[monotonic]
        assert t_closed : (;) :[preserves Later]
        assert t_associative : (P ; Q) ; R == P ; (Q ; R)
        assert t_galois : galois Hidden, Later between Later, Hidden
        assert f_idempotent : Step :[idempotent]
        assert f_commutes : Later :[commutes with Step]
        assert f_isomorphism : isomorphism Hidden, Later between Later, Hidden",
    )
    .assert_as_named();
}

#[test]
fn a_condition_that_is_not_idempotent_still_means_its_fixed_points() {
    settle(
        r"alphabet x : Bool
        healthiness Twice(P) = P ; P
        healthiness Flip(P) = not P
        predicates P : Twice; N : Flip
        assert t_fixed : P ; P == P
        assert t_none : N == false
        assert f_empty : P == false",
    )
    .assert_as_named();
}

#[test]
fn designs_follow_the_alphabet_and_keep_their_names() {
    settle(
        r"Designs then data Int
        alphabet x, between : Int
        predicates P : H
        healthiness H1(P) = false
        assert t_left_unit : IID ; P == P
        assert f_right_unit : P ; IID == P
        assert t_assignments : x := x + 1 ; between := x == (true |- x' = x + 1 /\ between' = x + 1)
        assert t_own_name : H1(P) == false
        assert f_imported_name : H(P) == false",
    )
    .assert_as_named();
}

#[test]
fn alphabets_need_not_be_homogeneous() {
    settle(
        r"data Int
        alphabet Encode = input x : Int; output y : Bool
        alphabet Decode = input y : Bool; output z : Int
        predicates P, Q over Encode; R over Decode
        assert t_distributes : (P \/ Q) ; R == (P ; R) \/ (Q ; R)
        assert f_distributes : (P /\ Q) ; R == (P ; R) /\ (Q ; R)",
    )
    .assert_as_named();
}

#[test]
fn terms_are_casl_terms() {
    settle(
        r"data { Nat then free type Light ::= red | green  op next : Light -> Light  op limit : Nat  . next(red) = green }
        alphabet n : Nat; light : Light
        assert t_axiom : light := red ; light := next(light) == light := green
        assert t_no_negative : n := n - 1 == (n > 0 /\ n' + 1 = n /\ light' = light)
        assert t_undefined : n div 0 = 1 div 0 /\ not n div 0 >= 0
        assert t_guarded : (0 when n = 0 else n div n) <= 1
        assert t_subsort : n - 1 in Nat <=> n notin {-1, 0}
        assert f_loose : n := limit == n := 0",
    )
    .assert_as_named();
}

#[test]
fn traces_are_unbounded() {
    let declarations = "alphabet log : Trace[Event] events a, b";
    settle(&format!(
        r"{declarations}
        assert t_length : #log <= #log' [= log <= log'
        assert t_distinct : log ^ <a> /= log ^ <b> ^ log'
        assert f_commutes : log ^ log' = log' ^ log"
    ))
    .assert_as_named();
    // The first has no short counterexample, and the second has one only if traces are short.
    let bounded = "assert n_short : #log < 9 assert h_extensible : exists longer : Trace[Event] . #longer = #log + 9";
    prove_with(&library(&format!("{declarations} {bounded}")), &["--timeout", "1"]).assert_as_named();
}

/// Each law would be proved if a rule of the simplifier lacked one of its side conditions.
#[test]
fn quantifiers_that_must_stay() {
    settle(
        r"alphabet input t : Trace[Event]; output r : Set[Event]
        events a, b
        predicates P
        assert f_pinned_to_itself : exists n : Int . n = n + 1
        assert f_no_upper_bound : exists k : Set[Event] . not (a in k /\ b in k) /\ {a, b} subset k
        assert f_no_prefix : (exists d : Trace[Event] . t = d ^ <a>) == <a> <= t
        assert f_twice : exists d : Trace[Event] . t = d ^ d
        assert f_no_injection : (exists k : Set[Event] . P[{z : Event | a in k} / r']) == (exists r' . P)",
    )
    .assert_as_named();
}

#[test]
fn processes_and_angels() {
    settle(
        r"AngelicProcesses then events a, b
        predicates U; P : RAD
        assert t_unit : Chaos |_| P == P
        assert t_undone : (DoAP(a) ; ChaosAP) |_| DoAP(b) == DoAP(b)
        assert f_undone : (a -> Chaos) |_| Do(b) == Do(b)
        assert t_closure : RA1 o PBMH(U) is PBMH
        assert f_commutes : PBMH :[commutes with RA1]
        assert t_link : ac2p(Skip) == Skip",
    )
    .assert_as_named();
}

#[test]
fn fixed_points() {
    settle(
        r"Relations then data Int alphabet x : Int
        predicates P, Q
        operator Countdown = mu X . (x := x - 1 ; X) <| x > 0 |> II
        assert t_weakest : (mu X . X) == true
        assert t_strongest : (nu X . P ; X) == false
        assert t_unfolds : (mu X . P ; X) == P ; (mu X . P ; X)
        assert t_induction : (mu X . P ; X) [= Q provided P ; Q [= Q
        assert f_countdown : Countdown == II",
    )
    .assert_as_named();
}

#[test]
fn a_witness_can_be_pasted_back() {
    let declarations = "Designs then data Int alphabet x : Int";
    let folder = Folder::new();
    folder.write("law.dol", library(&format!("{declarations} predicates P : H assert law : P is H3")));
    let shown = folder.run(&["prove", "law.dol", "--timeout", "60"]).stdout;
    let after = |start: &str| {
        shown.lines().find_map(|line| line.trim().strip_prefix(start)).unwrap_or_else(|| panic!("{shown}"))
    };
    let (predicate, observation) = (after("for P == "), after("at "));
    settle(&format!(
        "{declarations} operator W = {predicate}
        assert t_healthy : W is H
        assert t_differs : {observation} => not (W <=> H3(W))
        assert f_unobserved : not ({observation})"
    ))
    .assert_as_named();
}

#[test]
fn an_open_law_is_a_lemma_of_isabelle() {
    let folder = Folder::new();
    let body = r"data Int alphabet x : Int; log : Trace[Int]; seen : Set[Int]
        assert ends : x' <= 0 /\ log <= log' /\ #log >= 0 [= mu X . (x := x - 1 ; log := log ^ <x> ; X) <| x > 0 |> seen := {x}";
    folder.write("loop.dol", library(body));
    folder.run(&["export", "isabelle", "loop.dol", "--out", "out"]).assert_status(0);
    let theory = folder.read("out/loop__S.thy");
    assert!(["lemma ends:", "(weakest_fixed_point", "int list"].iter().all(|text| theory.contains(text)), "{theory}");
}

#[test]
fn the_manuals_theory() {
    let run = prove_file("examples/utp/budget.dol", &PATIENT);
    let refuted: Vec<&str> = run.names().into_iter().filter(|name| run.verdict(name) != "proved").collect();
    assert_eq!((refuted.as_slice(), run.verdict("bounds_split")), (&["bounds_split"][..], "refuted"));
}

#[test]
fn every_numbered_result_of_the_paper_is_stated() {
    let text: String = PAPER
        .iter()
        .map(|name| std::fs::read_to_string(in_package(&format!("examples/utp/{name}.dol"))).unwrap())
        .collect();
    let stated: BTreeSet<&str> = text.split("assert ").filter_map(|claim| claim.split_whitespace().next()).collect();
    for (kind, count) in [("theorem", 72), ("lemma", 28), ("example", 28)] {
        (1..=count).for_each(|number| assert!(stated.contains(format!("{kind}_{number}").as_str()), "{kind} {number}"));
    }
}

#[test]
#[ignore = "it takes minutes without optimisation"]
fn the_paper_is_proved_but_for_its_errata() {
    for name in PAPER {
        let run = prove_file(&format!("examples/utp/{name}.dol"), &PATIENT);
        for claim in run.names() {
            run.assert_verdict(claim, &[if claim.ends_with("_as_printed") { "refuted" } else { "proved" }]);
        }
    }
}

#[test]
fn a_quantifier_over_part_of_a_type_binds_the_alphabets_variable() {
    settle(
        r"data Int alphabet x : Int predicates P constants S : Set[Nat]
          assert t_bounded : (exists x in S . P) == (exists x . x in S /\ P)
          assert f_subsort : (forall x : Nat . P) == P
          assert f_vacuous : (exists x in S . P) == P provided 0 in S",
    )
    .assert_as_named();
    let wider = library("data Int alphabet x : Int; n : Nat predicates P assert a : exists n in {x + 1} . P");
    check(&wider).assert_error(&["`n` has type `Nat` in the alphabet"]);
}

#[test]
fn numerals_take_the_sort_that_is_asked_for() {
    settle(
        "data { Int then sort Small = {n : Nat . n < 3} free type Own ::= 0 | next(Own) } alphabet s : Small
         assert t_member : 2 in Small assert f_member : 3 in Small
         assert t_assigned : (s := 2) == (s' = 2) assert t_own : next(0) /= 0",
    )
    .assert_as_named();
}

#[test]
fn a_long_chain_of_conditional_terms_is_read_once() {
    let chain = (0..18).fold("x".to_owned(), |rest, k| format!("({k} <| x = {k} |> {rest})"));
    settle(&format!("alphabet x : Int assert t_chain : x = {chain} assert t_chosen : (1 <| true |> 1 div 0) = 1"))
        .assert_as_named();
}

#[test]
fn a_union_compares_the_types_of_variables_and_not_their_spelling() {
    check(
        "logic UTP spec A = data { sort E } alphabet s : Set[E] end spec B = data { sort E } alphabet s : Set[E] end
           spec C = A and { B with E |-> F }",
    )
    .assert_error(&["`s` is declared differently"]);
}
