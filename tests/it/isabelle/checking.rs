//! Which proofs count.

use std::fs;

use super::{descent, example, isabelle, with_helper, with_proof};
use crate::support::{FILE, Folder, Run};

const GOAL: &str = "root_of_two_is_irrational";
const THEORY: &str = "proofs/irrational__SquareRoot.thy";

fn prove_example(theory: &str, isabelle: &str) -> Run {
    let folder = Folder::new();
    folder.write(THEORY, theory);
    folder.prove(example("irrational.casl").to_str().unwrap(), &["--timeout", "2", "--isabelle", isabelle])
}

fn kept() -> String {
    fs::read_to_string(example(THEORY)).unwrap()
}

fn says(run: &Run, text: &str) -> bool {
    run.stdout.contains(text) || run.stderr.contains(text)
}

#[test]
fn the_kept_proof_closes_the_example() {
    let Some(isabelle) = isabelle() else { return };
    let run = prove_example(&kept(), &isabelle);
    run.assert_proved(&[GOAL]);
    assert_eq!(run.claim(GOAL)["obligations"][0]["prover"], "isabelle");
}

#[test]
fn a_command_that_is_missing_or_proves_nothing_leaves_the_claim_open() {
    for (command, complaint) in [
        ("./no-such-isabelle", "cannot run"),
        ("true", "(of unknown version) did not start"),
        ("false", "did not start"),
    ] {
        let run = prove_example(&kept(), command);
        assert!(says(run.assert_open(&[GOAL]), complaint), "{run:?}");
    }
}

/// Each goal with the user's text before it, its proof, and why that must not count.
const CHEATS: [(&str, &str, &str, &str); 11] = [
    ("skipped", "", "  using assms sorry", "rests on sorry"),
    ("by_helper", "lemma lie: False sorry", "  using lie by simp", "rests on sorry"),
    ("by_open_goal", "", "  using skipped[OF assms] by simp", "rests on sorry"),
    ("by_axiom", "end axiomatization where bad: False context Cheats begin", "  using bad by simp", "adds the axiom"),
    (
        "by_overloading",
        "end consts liar :: bool overloading l \\<equiv> liar (unchecked) begin definition \"l \\<equiv> \\<not> liar\" end \
         context Cheats begin",
        "  using l_def by simp",
        "overloading",
    ),
    ("by_oracle", "", "  by (tactic \\<open>ALLGOALS (Skip_Proof.cheat_tac \\<^context>)\\<close>)", "rests on sorry"),
    (
        "by_evaluation",
        "lemma computed: \"1 < (2::nat)\" by normalization",
        "  by (rule conjunct2[OF conjI[OF computed]]) (simp add: descent[OF assms])",
        "rests on the oracle",
    ),
    ("restated", "", "  oops lemma restated: True by simp", "different statement"),
    ("by_assumption", "context assumes wrong: False begin", "  using wrong by simp end", "different statement"),
    ("edited", "", "  by simp", "does not count"),
    (
        "redefined",
        r#"no_notation times (infixl "*" 70)
           abbreviation other (infixl "*" 70) where "a * b \<equiv> if a = (2::nat) \<and> b \<noteq> a then 1 else 0::nat"
        "#,
        "  using assms by (simp split: if_splits)",
        "different statement",
    ),
];

#[test]
fn only_an_honest_proof_counts() {
    let Some(isabelle) = isabelle() else { return };
    let goals = ["honest"].into_iter().chain(CHEATS.iter().map(|(goal, ..)| *goal));
    // The claims differ, so that none follows from another at once.
    let claims =
        goals.zip(1..).map(|(goal, k)| format!(". m * m = 2 * (n * n) => n = 0 \\/ m = {k} + m %({goal})% %implied\n"));
    let folder = Folder::with(&format!(
        "from Std/Numbers get Int spec Cheats = Int then forall m, n : Nat\n{} end",
        claims.collect::<String>()
    ));
    let path = "proofs/test__Cheats.thy";
    folder.prove(FILE, &["--timeout", "0.2"]);

    let mut theory = with_proof(&folder.read(path), "honest", "  using descent[OF assms] by simp");
    theory = with_helper(&theory, "honest", &descent());
    for (goal, helper, proof, _) in CHEATS {
        theory = with_helper(&with_proof(&theory, goal, proof), goal, helper);
    }
    let (before, after) = theory.split_once("lemma edited:").unwrap();
    folder.write(path, format!("{before}lemma edited: True\n{}", &after[after.find("(* obligato: proof").unwrap()..]));

    let run = folder.prove(FILE, &["--timeout", "0.2", "--isabelle", &isabelle]);
    run.assert_proved(&["honest"]);
    for (goal, _, _, cause) in CHEATS {
        run.assert_open(&[goal]);
        let notes = format!("{}\n{}", run.stdout, run.stderr);
        let is_about_it = |line: &str| line.contains(&format!("`{goal}`")) || line.contains("left out");
        assert!(notes.lines().any(|line| is_about_it(line) && line.contains(cause)), "{goal}: {notes}");
    }
}
