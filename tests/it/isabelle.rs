//! Isabelle theories: what is written, what is kept, and what counts as a proof.

mod acceptance;
mod checking;
mod closed_sets;
mod imports;
mod migration;
mod names;
mod ownership;
mod processes;
mod replay;
mod round_trip;
mod steps;
mod theories;
mod to_main;
mod vocabulary;
mod whole;

use std::path::PathBuf;

use crate::support::{Folder, in_package, isabelle};

fn example(name: &str) -> PathBuf {
    in_package("examples/isabelle").join(name)
}

/// A command that stands in for Isabelle and gives these results, with `|` after a field and `;` after a record.
fn replying(folder: &Folder, results: &str) -> String {
    folder.write("mock/reply", results.replace('|', "\u{3}").replace(';', "\u{2}") + "\u{1}");
    let command = folder.path("mock/isabelle");
    if !command.exists() {
        std::os::unix::fs::symlink(in_package("tests/it/isabelle/mock.sh"), &command).unwrap();
    }
    command.to_str().unwrap().to_owned()
}

/// The theory without markers and proofs. Scripts follow the solver's proofs, which differ between its versions.
fn statements(theory: &str) -> String {
    let mut in_proof = false;
    let mut is_kept = |line: &&str| {
        let is_marker = line.starts_with("(* obligato:");
        in_proof = if is_marker { line.starts_with("(* obligato: proof") } else { in_proof };
        !is_marker && !in_proof
    };
    theory.lines().filter(&mut is_kept).collect::<Vec<_>>().join("\n")
}

/// The lemma `descent` of the kept example, with its proof: the root of two is irrational.
fn descent() -> String {
    let kept = std::fs::read_to_string(example("proofs/irrational__SquareRoot.thy")).unwrap();
    kept[kept.find("lemma descent").unwrap()..].split_once("(* obligato:").unwrap().0.to_owned()
}

/// The theory with another proof for one goal.
#[track_caller]
fn with_proof(theory: &str, goal: &str, proof: &str) -> String {
    let after = |start: usize, text: &str| {
        start + theory[start..].find(text).unwrap_or_else(|| panic!("no `{text}` in:\n{theory}"))
    };
    let start = after(after(after(0, &format!("(* obligato: goal {goal} ")), "(* obligato: proof"), "\n");
    format!("{}\n{proof}{}", &theory[..start], &theory[after(start, "\n(* obligato: end *)")..])
}

/// The theory with text of the user's just before a goal.
#[track_caller]
fn with_helper(theory: &str, goal: &str, helper: &str) -> String {
    let marker = format!("(* obligato: goal {goal} ");
    assert!(theory.contains(&marker), "{theory}");
    theory.replace(&marker, &format!("{helper}\n\n{marker}"))
}
