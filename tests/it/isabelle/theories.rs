//! The text of generated theories.

use std::process::Command;

use super::{example, isabelle, statements};
use crate::support::{FILE, Folder, Run, in_package};

const FEATURES: &str = include_str!("features.casl");

fn exported(flags: &[&str]) -> (Folder, Run) {
    let folder = Folder::with(FEATURES);
    let run = folder
        .run(&[&["export", "isabelle", FILE, "--out", "proofs", "--jobs", "1", "--timeout", "60"], flags].concat());
    run.assert_status(0);
    (folder, run)
}

#[test]
fn theories_are_those_that_isabelle_accepted() {
    let (folder, _) = exported(&[]);
    let theories = folder
        .files("proofs")
        .into_iter()
        .filter(|path| path.file_name().unwrap().to_str().unwrap().starts_with("test__"));
    let texts: Vec<String> = theories.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(texts.iter().all(|text| text.is_ascii() && !text.contains("axiomatization") && !text.contains("sorry")));
    insta::assert_snapshot!(texts.iter().map(|text| statements(text)).collect::<Vec<_>>().join("\n\n"));
    insta::assert_snapshot!("root", folder.read("proofs/ROOT"));

    let generated = folder.read("proofs/test__Generated.thy");
    assert!(
        ["induct b rule:", "base", "step"].iter().all(|part| generated
            .split("lemma t_all_fine")
            .nth(1)
            .unwrap()
            .contains(part))
    );
    assert!(folder.read("proofs/test__Arithmetic.thy").contains("  oops"), "a refuted goal must not become a fact");
}

#[test]
fn isabelle_loads_the_theories_and_accepts_every_script() {
    let Some(isabelle) = isabelle() else { return };
    let (folder, run) = exported(&["--isabelle", &isabelle]);
    assert!(format!("{}{}", run.stdout, run.stderr).contains("confirms 17 of 17 proved claims"), "{run:?}");
    let strictly = folder.read("proofs/ROOT").replace(", quick_and_dirty]", "]");
    folder.write("proofs/ROOT", strictly);
    Run::of(Command::new(isabelle).args(["build", "-D"]).arg(folder.path("proofs"))).assert_status(0);
}

#[test]
fn an_open_goal_gets_a_skeleton_with_the_easy_case_filled_in() {
    let folder = Folder::with(
        "from Std/Numbers get Int
         spec Hard = Int then
           . forall m, n : Nat . m + n >= m /\\ (m * m = 2 * n * n => n = 0)   %(both)% %implied
         end",
    );
    folder.prove(FILE, &["--timeout", "6"]).assert_open(&["both"]);
    let theory = folder.read("proofs/test__Hard.thy");
    let (first, second) = theory.split_once("have step'1").unwrap().1.split_once("have step'2").unwrap();
    assert!(second.contains("sorry"), "{theory}");
    // Whether the easy part is settled within its share of the time depends on the machine.
    let stuck = second.split_once("sorry").unwrap().0;
    assert!(first.contains("int m + int n") && stuck.contains("int n = 0") && !stuck.contains('+'), "{theory}");
}

#[test]
fn isabelle_builds_the_support_theories_and_their_checks() {
    let Some(isabelle) = isabelle() else { return };
    Run::of(Command::new(isabelle).args(["build", "-D"]).arg(in_package("isabelle"))).assert_status(0);
}

#[test]
fn refinements_are_written_for_csp_prover_and_other_claims_are_named() {
    let folder = Folder::new();
    let run = folder.run(&["export", "csp-prover", example("buffers.dol").to_str().unwrap(), "--out", "out"]);
    assert!(
        format!("{}{}", run.assert_status(0).stdout, run.stderr).contains("`copy_never_deadlocks` is left out"),
        "{run:?}"
    );
    assert!(folder.read("out/ROOT").contains("= CSP_F +"));
    insta::assert_snapshot!("csp_prover", statements(&folder.read("out/buffers__Buffers__CSP_Prover.thy")));
}
