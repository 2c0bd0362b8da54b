//! How counterexamples read.

mod components;
pub mod network;

use crate::support::{FILE, Folder, Run, prove};
use itertools::Itertools;

fn printed(text: &str, command: &str, names: &[&str]) -> Run {
    let isabelle = if command == "prove" { &["--no-isabelle"][..] } else { &[] };
    Folder::with(text).run(&[&[command, FILE], names, isabelle, &["--no-cache", "--timeout", "60"]].concat())
}

#[test]
fn a_generated_value_is_the_term_that_builds_it() {
    let text = "spec Clock = generated type Hour ::= noon | next(Hour)
                . next(next(next(noon))) = noon
                then %implies forall h : Hour . h = noon \\/ h = next(noon) %(f_two)%";
    let run = printed(text, "prove", &[]);
    run.assert_prints(&["fails for h = next(next(noon))", "Hour = {"]);
    assert!(!run.stdout.contains('#') && !run.stdout.contains("noon : Hour"), "{}", run.stdout);
}

#[test]
fn a_list_has_no_nested_brackets() {
    let run = prove(
        "from Std/Data get List  from Std/Numbers get Nat
         spec Std = List [Nat fit Elem |-> Nat]
         then %implies forall l : List[Nat] . not l = [1, 2] %(f_brackets)%
         spec Own = Nat then free type L ::= nil | __&__(Nat; L)
         then %implies forall l : L . not l = 1 & (2 & nil) %(f_infix)%",
    );
    let obligation = |claim: &str| &run.claim(claim)["obligations"][0];
    assert_eq!(obligation("f_brackets")["counterexample"]["bindings"][0]["value"], "[1, 2]");
    assert_eq!(obligation("f_infix")["counterexample"]["bindings"][0]["value"], "1 & 2 & nil");
    assert!(obligation("f_infix")["goal"].as_str().unwrap().contains("1 & (2 & nil)"));
}

#[test]
fn only_what_the_goal_consults_is_shown_and_the_rest_is_kept() {
    let text = "spec S = sort Other op unused : Other -> Other
                free type Colour ::= red | green | blue
                free type Box ::= box(content : Colour)
                pred near : Colour * Colour
                . near(red, green)
                . forall c, d : Colour . near(c, d) => not d = red /\\ not d = blue /\\ c = red
                then %implies forall b : Box . near(content(b), green) %(f_all)%";
    let brief = printed(text, "prove", &[]);
    brief.assert_prints(&["near : Colour * Colour holds only for (red, green)", "`obligato show` has the rest"]);
    assert!(["Other", "content :"].iter().all(|part| !brief.stdout.contains(part)), "{}", brief.stdout);
    printed(text, "show", &["f_all"]).assert_prints(&["Other = {", "unused :", "content :"]);
    printed(text, "model", &["S"]).assert_prints(&["Other = {", "unused :", "content :"]);
    assert!(prove(text).stdout.contains("\"unused\""));
}

#[test]
fn a_page_is_the_most_that_prove_prints() {
    let flags: Vec<String> = (0..60).map(|number| format!("p{number}")).collect();
    let text = format!("spec S = preds {} : () then %implies . {} %(f_any)%", flags.join(", "), flags.join(" \\/ "));
    let brief = printed(&text, "prove", &[]);
    brief.assert_prints(&["`obligato show` has the rest"]);
    assert!(brief.stdout.lines().count() < 45 && brief.stdout.lines().all(|line| line.len() < 260), "{}", brief.stdout);
    printed(&text, "show", &["f_any"]).assert_prints(&["p59 : () = false"]);
}

/// The oracle runs the printed term on the tables that the axioms were written from.
#[test]
fn a_spelt_value_is_the_one_that_breaks_the_goal() {
    let (mut rng, mut text, mut cases) = (fastrand::Rng::with_seed(7), String::new(), Vec::new());
    for case in 0..6 {
        let size = rng.usize(2..=4);
        let mut steps: [Vec<usize>; 2] = [0; 2].map(|_| (0..size).map(|_| rng.usize(..size)).collect());
        (1..size).for_each(|next| steps[rng.usize(..2)][next - 1] = next);
        let (names, target) = ((0..size).map(|at| format!("c{at}")).collect_vec(), rng.usize(1..size));
        let distinct = names.iter().array_combinations().map(|[a, b]| format!(". not {a} = {b}")).join(" ");
        let moves =
            (0..size).map(|at| format!(". f(c{at}) = c{} . g(c{at}) = c{}", steps[0][at], steps[1][at])).join(" ");
        text += &format!(
            "spec S{case} = generated type T ::= z | f(T) | g(T) ops {} : T . z = c0 {distinct} {moves}
             then %implies forall x : T . not x = c{target} %(f_{case})%\n",
            names.join(", ")
        );
        cases.push((steps, target));
    }
    let run = prove(&text);
    for (case, (steps, target)) in cases.iter().enumerate() {
        let binding = &run.claim(&format!("f_{case}"))["obligations"][0]["counterexample"]["bindings"][0];
        let (outer, _) = binding["value"].as_str().unwrap().split_once('z').unwrap();
        let applied = outer.chars().rev().filter_map(|letter| "fg".find(letter));
        assert_eq!(applied.fold(0, |at, step| steps[step][at]), *target, "{binding}");
    }
}

#[test]
fn the_manual_on_collections_has_the_verdicts_that_it_gives() {
    let blocks = include_str!("../../docs/collections.md").split("```casl\n").skip(1);
    let runs = blocks.map(|block| prove(block.split("```").next().unwrap())).collect_vec();
    assert_eq!(runs.iter().map(|run| run.status).collect_vec(), [1, 0, 1]);
    runs[0].assert_proved(&["same_names"]).assert_prints(&["{Name#1 |-> Date#1}"]);
}

#[test]
fn a_state_variable_that_is_a_function_is_not_repeated_in_the_model() {
    let text = "logic Relational
                adt Lamps = data sort Lamp state lit : pred Lamp init . forall l : Lamp . not lit(l)
                  operation On(l : Lamp) . forall k : Lamp . lit'(k) <=> lit(k) \\/ k = l
                end
                assert f_dark : Lamps always forall l : Lamp . not lit(l)";
    let run = printed(text, "prove", &[]);
    assert!(!run.assert_prints(&["On(Lamp#1)"]).stdout.contains(" : Lamp"), "{}", run.stdout);
}

#[test]
fn a_selector_is_shown_by_its_equation_and_keeps_its_rows() {
    let text = "spec S = free type C ::= r | g | b  free type P ::= two(left :? C; right :? C) | one(C)
                op odd : P -> C  . forall x, y : C . odd(two(x, y)) = x /\\ odd(one(x)) = r";
    printed(text, "model", &["S"]).assert_prints(&[
        "left : P -> C has left(two(x1, x2)) = x1, and is otherwise undefined",
        "right : P -> C has right(two(x1, x2)) = x2, and is otherwise undefined",
    ]);
    assert!(!printed(text, "model", &["S"]).stdout.contains("C has odd"));
    assert_eq!(
        printed(text, "model", &["S", "--json"]).json["model"]["tables"][0]["rows"].as_array().unwrap().len(),
        12
    );
}
