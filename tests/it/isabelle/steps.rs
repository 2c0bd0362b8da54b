//! Claims whose obligations build a theory step by step.

use super::{descent, isabelle, replying, statements, with_helper, with_proof};
use crate::support::{FILE, Folder, Run};

const CLAIM: &str = "Stepwise/mono";
const THEORY: &str = "proofs/test__Stepwise.thy";
const EXISTENCE: &str = "Stepwise_mono_there_are_values_for_root";
const UNIQUENESS: &str = "Stepwise_mono_the_values_of_side_are_unique";

/// A folder with the theory as it is first written.
fn generated() -> Folder {
    let folder = Folder::with(include_str!("stepwise.casl"));
    folder.prove(FILE, &["--timeout", "2"]).assert_open(&[CLAIM]);
    folder
}

/// The same, with proofs of the two goals that are beyond Z3.
fn finished() -> Folder {
    let folder = generated();
    let theory = with_helper(&folder.read(THEORY), EXISTENCE, &descent());
    let theory = with_proof(&theory, EXISTENCE, "  using descent by auto");
    let uniqueness = "  using assms side_is[of x1 x2 x3] descent[of x2 x3] by auto";
    folder.write(THEORY, with_proof(&theory, UNIQUENESS, uniqueness));
    folder
}

/// A run with a command that stands in for Isabelle, and accepts just these goals.
fn accepting(folder: &Folder, goals: &[&str]) -> Run {
    let records: String = goals.iter().map(|goal| format!("test__Stepwise|accepted|{goal};")).collect();
    folder.prove(FILE, &["--timeout", "2", "--isabelle", &replying(folder, &records)])
}

fn obligations(run: &Run, field: &str, value: &str) -> Vec<String> {
    let all = run.claim(CLAIM)["obligations"].as_array().unwrap().iter();
    all.filter(|each| each[field] == value).map(|each| each["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn steps_are_the_nested_contexts_that_isabelle_accepted() {
    let theory = generated().read(THEORY);
    assert!(!theory.contains("two_expansions"), "a proof of that comparison would settle nothing");
    insta::assert_snapshot!(statements(&theory));
}

#[test]
fn z3_goes_on_where_isabelle_has_closed_a_gap() {
    let folder = finished();
    let run = accepting(&folder, &[EXISTENCE, UNIQUENESS]);
    run.assert_proved(&[CLAIM]);
    let by_isabelle = obligations(&run, "prover", "isabelle");
    assert_eq!(by_isabelle, ["there are values for root", "the values of side are unique"]);
}

#[test]
fn a_claim_stays_open_while_one_gap_is_left() {
    let folder = finished();
    accepting(&folder, &[UNIQUENESS]).assert_open(&[CLAIM]);
    let run = accepting(&folder, &[EXISTENCE]);
    run.assert_open(&[CLAIM]);
    assert!(obligations(&run, "verdict", "proved").contains(&"there are values for d".to_owned()), "{run:?}");
}

#[test]
fn a_proof_inside_a_step_counts_unless_it_assumes_more() {
    let Some(isabelle) = isabelle() else { return };
    let (folder, flags) = (finished(), ["--timeout", "2", "--isabelle", &isabelle]);
    folder.prove(FILE, &flags).assert_proved(&[CLAIM]);

    let widened = with_helper(&folder.read(THEORY), UNIQUENESS, "context assumes wrong: False begin");
    folder.write(THEORY, with_proof(&widened, UNIQUENESS, "  using wrong by simp end"));
    let run = folder.prove(FILE, &flags);
    assert!(format!("{}{}", run.assert_open(&[CLAIM]).stdout, run.stderr).contains("different statement"), "{run:?}");
}

#[test]
fn no_chain_of_locales_is_longer_than_isabelle_allows() {
    let stage = |n: usize| format!("then pred p{n} : S . forall x : S . p{n}(x) . exists x : S . p{n}(x) %implied\n");
    let folder = Folder::with(&format!("spec Long = sort S\n{} end", (0..125).map(stage).collect::<String>()));
    folder.prove(FILE, &["--deadline", "0.001"]);
    let theory = folder.read("proofs/test__Long.thy");
    let mut depths = std::collections::HashMap::new();
    for head in theory.lines().filter(|line| line.starts_with("locale ")) {
        let words: Vec<&str> = head.split(' ').collect();
        depths.insert(words[1], words.get(3).map_or(0, |parent| depths[parent] + 1));
    }
    assert_eq!(depths.len(), 125);
    assert!((20..=120).contains(depths.values().max().unwrap()), "{depths:?}");
}
