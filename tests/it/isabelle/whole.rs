//! The proofs of whole claims.

use itertools::Itertools;

use super::isabelle;
use crate::support::{FILE, Folder};

const CLAIMS: &str = include_str!("whole.dol");

/// The name and the proof of each whole claim.
fn proofs(folder: &Folder) -> Vec<(String, String)> {
    let theories = folder.files("proofs").into_iter().filter(|path| path.to_str().unwrap().contains("test__"));
    let text = theories.map(|path| std::fs::read_to_string(path).unwrap()).join("\n");
    let proof = |goal: &str| {
        let proof = goal.split_once("(* obligato: proof").unwrap().1.split_once('\n').unwrap().1;
        (goal.split(' ').next().unwrap().to_owned(), proof.split_once("\n(* obligato: end").unwrap().0.to_owned())
    };
    let goals = text.split("(* obligato: goal ").skip(1);
    goals.filter(|goal| goal.lines().next().unwrap().contains("the whole claim")).map(proof).collect()
}

/// The proof without what the solver has found for its first-order steps.
fn outline(proof: &str) -> String {
    let mut is_kept = true;
    let mut is_own = |line: &&str| {
        let mut words = line.split_whitespace();
        match words.next().unwrap_or_default() {
            "have" => is_kept = !words.next().unwrap().starts_with("law'"),
            "by" => is_kept = is_kept && !line.contains("ground"),
            "obtain" | "using" | "proof" | "qed" => is_kept = false,
            "define" | "case" | "unfolding" => is_kept = true,
            "show" => is_kept = true,
            _ => {}
        }
        is_kept
    };
    proof.lines().filter(&mut is_own).map(str::trim).join("\n")
}

#[test]
fn proofs_are_those_that_isabelle_accepted() {
    let folder = Folder::with(CLAIMS);
    folder.run(&["export", "isabelle", FILE, "--out", "proofs", "--jobs", "1", "--timeout", "120"]).assert_status(0);
    let proofs = proofs(&folder);
    assert_eq!(proofs.len(), CLAIMS.matches("assert ").count());
    for (name, proof) in &proofs {
        assert_eq!(proof.trim() == "oops", name.starts_with("f_"), "{name}: {proof}");
        assert!(!proof.contains("sorry"), "{name}: {proof}");
    }
    // The order in which states are listed is the solver's.
    let hinted = proofs.iter().filter(|(name, _)| name.starts_with("t_") && !name.contains("listed"));
    insta::assert_snapshot!(hinted.map(|(name, proof)| format!("{name}\n{}", outline(proof))).join("\n\n"));
}

#[test]
fn isabelle_confirms_each_proved_claim_and_no_other() {
    let Some(isabelle) = isabelle() else { return };
    let run = Folder::with(CLAIMS).prove(FILE, &["--replay", "--timeout", "120", "--isabelle", &isabelle]);
    for name in CLAIMS.split("assert ").skip(1).map(|rest| rest.split(' ').next().unwrap()) {
        assert_eq!(run.claim(name)["replayed"] == true, name.starts_with("t_"), "{name}: {run:?}");
    }
}
