//! What `model` shows.

use super::printed;
use crate::support::{FILE, Folder, Run, prove_with};

const TEXT: &str = "spec Order = sort E pred __<__ : E * E forall x, y, z : E . not x < x . x < y /\\ y < z => x < z
    spec Within = sort A < B op c : A
    spec Maybe = esort K sort S op f : K -> S";

fn model(text: &str, arguments: &[&str]) -> Run {
    Folder::with(text).run(&[&["model", FILE, "--no-cache", "--timeout", "60"], arguments].concat())
}

/// How many models are listed, and whether those are all.
pub(super) fn listed(text: &str, arguments: &[&str]) -> (usize, bool) {
    let run = model(text, &[arguments, &["--json"]].concat());
    match run.json["result"].as_str() {
        Some("consistent") => (1 + run.json["others"].as_array().map_or(0, Vec::len), run.json["exhaustive"] == true),
        Some("inconsistent") => (0, true),
        _ => panic!("{run:?}"),
    }
}

#[test]
fn something_happens_in_the_model() {
    model(TEXT, &["Order"])
        .assert_status(0)
        .assert_prints(&["E = {E#1, E#2, E#3}", "__<__ : E * E holds only for (E#"]);
}

#[test]
fn a_model_need_not_give_all_sorts_one_size() {
    printed("model", "tests/acceptance/authoring/small-model.casl", &["Admin"])
        .assert_status(0)
        .assert_prints(&["State = {State#1, State#2, State#3, State#4}\n", "User = {User#1}\n"]);
}

#[test]
fn conditions_and_sizes_choose_the_model() {
    model(TEXT, &["Order", "--size", "E=2", "--where", "forall x, y : E . not x < y"]).assert_prints(&[
        "Order has such a model",
        "E = {E#1, E#2}\n",
        "is always false",
    ]);
    model(TEXT, &["Order", "--size", "E=2", "--where", "exists x, y, z : E . x < y /\\ y < z"])
        .assert_status(1)
        .assert_prints(&["Order has no such model", "%(--where)%"]);
    let empty = model(TEXT, &["Maybe", "--size", "K=0"]);
    assert!(!empty.assert_prints(&["K = {}"]).stdout.contains("inhabited"));
}

#[test]
fn a_bad_request_is_explained() {
    for (request, complaint) in [
        (["--size", "F=2"], "no sort `F`"),
        (["--size", "E=0"], "`esort`"),
        (["--size", "E=1000"], "at most 64"),
        (["--size", "E"], "such as Elem=3"),
        (["--count", "0"], "--count"),
        (["--where", "x < x"], "unknown name `x`"),
        (["--where", "exists x : E ."], "cannot read the condition"),
    ] {
        model(TEXT, &[&["Order"], &request[..]].concat()).assert_error(&[complaint]);
    }
}

#[test]
fn models_are_counted_up_to_isomorphism() {
    assert_eq!(listed(TEXT, &["Order", "--size", "E=3", "--count", "9"]), (5, true));
    assert_eq!(listed(TEXT, &["Order", "--count", "3"]), (3, false));
    assert_eq!(listed(TEXT, &["Within", "--size", "B=3", "--count", "9"]), (3, true));
    model(TEXT, &["Order", "--size", "E=2", "--count", "3"]).assert_prints(&[
        "these 2 such models",
        "Model 2:",
        "There is no other",
    ]);
    let hiding = "spec S = { sort E preds p, q : E } hide q";
    assert_eq!(listed(hiding, &["S", "--size", "E=1", "--count", "9"]), (2, true));
    let around_a_hidden_sort = "spec K = { sort S free type O ::= no | so(S) } hide S";
    assert!(!listed(around_a_hidden_sort, &["K", "--count", "3"]).1);
}

#[test]
fn a_view_into_a_consistent_specification_shows_its_source_consistent() {
    // No formula that is tried stands for `next`, and no finite model has it.
    let text = |step: &str| {
        format!(
            "from Std/Numbers get Nat
             spec Steep = Nat then op next : Nat -> Nat
               forall n : Nat . next(n) + 70 <= next(n + 1) /\\ next(n + 1) <= next(n) + 90
             spec Line = Nat then op next(n : Nat) : Nat = {step} * n
             view v : Steep to Line"
        )
    };
    let flags = ["--consistency", "--only", "Steep/consistent", "--timeout", "3"];
    let run = prove_with(&text("80"), &flags);
    let notes = &run.assert_proved(&["Steep/consistent"]).claim("Steep/consistent")["notes"];
    assert_eq!(notes[0], "the view v holds, and its target Line has a model");
    let clash = "spec A = pred p : () . p . not p spec B = pred p : () view v : A to B view w : A to { A }";
    prove_with(clash, &["--consistency"]).assert_refuted(&["A/consistent"]);
}

#[test]
fn relations_are_drawn_with_their_names_escaped() {
    let folder = Folder::with(
        "spec S = free type T ::= < | & sort U pred __<&__ : T * T; has : T * U
         . forall x, y : T . x <& y <=> not x = y then %implies forall x : T . x <& x %(f_loop)%",
    );
    folder.run(&["model", FILE, "S", "--html", "model.html"]).assert_status(0);
    folder.prove(FILE, &["--html", "report.html"]).assert_as_named();
    for page in [folder.read("model.html"), folder.read("report.html")] {
        let drawing = page
            .split("<figcaption>__&lt;&amp;__ : T * T</figcaption>")
            .nth(1)
            .unwrap()
            .split("</svg>")
            .next()
            .unwrap();
        assert_eq!((drawing.matches("<rect").count(), drawing.matches("class=\"arc\"").count()), (2, 2));
        assert!(drawing.contains(">&lt;</text>") && drawing.contains(">&amp;</text>") && !page.contains("__<&__"));
    }
    assert!(folder.read("model.html").contains("<figcaption>has : T * U</figcaption>"));
}
