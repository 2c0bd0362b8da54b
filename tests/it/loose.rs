//! Loose specifications: expansions, infinite models, behavioural refinement, and the command `model`.

mod behaviour;
mod listing;
mod oracle;
mod worlds;

use crate::support::{Folder, Run, in_package, prove_file};

/// Proves a file with the usual time limit, and the claims that a busy machine leaves open with a long one.
fn assert_file_as_named(path: &str, count: usize) {
    let is_open = |claim: &&serde_json::Value| claim["verdict"] == "open";
    let run = prove_file(path, &["--timeout", "10"]);
    assert_eq!(run.claims().iter().filter(|claim| claim["kind"] != "consistency").count(), count);
    for claim in run.claims() {
        let name = claim["name"].as_str().unwrap();
        let again = is_open(&claim).then(|| prove_file(path, &["--only", name, "--timeout", "60"]));
        again
            .as_ref()
            .unwrap_or(&run)
            .assert_verdict(name, &[if name.starts_with("f_") { "refuted" } else { "proved" }]);
    }
}

fn printed(command: &str, file: &str, flags: &[&str]) -> Run {
    let path = in_package(file);
    Folder::new().run(&[&[command, path.to_str().unwrap(), "--no-cache", "--timeout", "40"], flags].concat())
}

#[test]
fn the_questions_of_an_author_are_settled() {
    for (file, count) in [
        ("behavioural", 1),
        ("cons-constant-witness", 3),
        ("cons-empty-sort", 1),
        ("hidden-derived-order", 1),
        ("hidden-inverse", 3),
        ("infinite-model", 1),
        ("mono-generated-single", 1),
        ("subsort-predecessor", 1),
    ] {
        assert_file_as_named(&format!("tests/acceptance/authoring/{file}.casl"), count);
    }
}

#[test]
fn expansions_are_found_and_their_lack_is_shown() {
    assert_file_as_named("tests/loose/expansions.casl", 49);
}

#[test]
fn numbers_and_lists_refute_what_holds_in_all_finite_models() {
    assert_file_as_named("tests/loose/infinite.casl", 10);
}

#[test]
fn a_refutation_shows_its_model() {
    printed("prove", "tests/acceptance/authoring/infinite-model.casl", &[])
        .assert_prints(&["x = 0", "Tick = {0, 1, 2, ...}"]);
    printed("prove", "tests/acceptance/authoring/hidden-inverse.casl", &[]).assert_prints(&[
        "this model has no expansion",
        "step(x) = step(x') => x = x'",
        "S = {S#1, S#2}",
    ]);
    printed("prove", "tests/acceptance/authoring/cons-empty-sort.casl", &[]).assert_prints(&["where K is empty"]);
}
