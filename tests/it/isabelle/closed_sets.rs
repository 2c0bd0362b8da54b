//! The proofs of whole claims about processes: closed sets of positions for CSP, and bisimulations for ACP.

use itertools::Itertools;

use super::isabelle;
use crate::support::{FILE, Folder, Run};

const CLAIMS: &str = include_str!("closed_sets.dol");

fn exported(folder: &Folder, flags: &[&str]) -> Run {
    folder.run(&[&["export", "isabelle", FILE, "--out", "proofs", "--jobs", "1", "--timeout", "120"], flags].concat())
}

#[test]
fn proofs_are_those_that_isabelle_accepted() {
    let folder = Folder::with(CLAIMS);
    exported(&folder, &[]).assert_status(0);
    let text = ["Relay", "Falling", "Algebra"].map(|spec| folder.read(&format!("proofs/test__{spec}.thy"))).concat();
    let goals = text.split("(* obligato: goal ").skip(1).filter(|goal| goal.contains("the whole claim"));
    let goals = goals.map(|goal| goal.split_once("(* obligato: end").unwrap().0).collect_vec();
    assert_eq!(goals.len(), CLAIMS.matches("assert ").count());
    for goal in &goals {
        assert!(goal.contains("oops") == goal.starts_with("f_") && !goal.contains("sorry"), "{goal}");
    }
    let lines = goals.iter().flat_map(|goal| goal.lines().skip(1)).filter(|line| !line.starts_with("(* obligato"));
    insta::assert_snapshot!(lines.map(str::trim).join("\n"));
}

#[test]
fn isabelle_accepts_each_proof() {
    let Some(isabelle) = isabelle() else { return };
    let folder = Folder::with(CLAIMS);
    exported(&folder, &[]).assert_status(0);
    // Without this option, a step that fails is an error.
    folder.write("proofs/ROOT", folder.read("proofs/ROOT").replace(", quick_and_dirty]", "]"));
    Run::of(std::process::Command::new(isabelle).args(["build", "-D"]).arg(folder.path("proofs"))).assert_status(0);
}
