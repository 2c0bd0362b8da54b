//! What becomes of the checker's word, with a script in Isabelle's place.

use super::{example, replying, with_proof};
use crate::support::{FILE, Folder, Run};

const GOAL: &str = "root_of_two_is_irrational";
const THEORY: &str = "irrational__SquareRoot";

fn with_kept_proof() -> Folder {
    let (folder, path) = (Folder::new(), format!("proofs/{THEORY}.thy"));
    folder.write(&path, std::fs::read(example(&path)).unwrap());
    folder
}

fn prove_example(folder: &Folder, reply: &str) -> Run {
    let file = example("irrational.casl");
    folder.prove(file.to_str().unwrap(), &["--timeout", "0.3", "--isabelle", &replying(folder, reply)])
}

#[test]
fn an_accepted_proof_counts_and_a_rejected_one_gets_a_note() {
    let folder = with_kept_proof();
    let run = prove_example(&folder, &format!("{THEORY}|accepted|{GOAL};"));
    assert_eq!(run.assert_proved(&[GOAL]).claim(GOAL)["obligations"][0]["prover"], "isabelle");
    assert!(folder.read("mock/job").contains("lemma descent"));
    let run = prove_example(&folder, &format!("{THEORY}|rejected|{GOAL}|it rests on sorry;"));
    run.assert_open(&[GOAL]).assert_prints(&["does not count: it rests on sorry"]);
}

#[test]
fn an_acceptance_in_the_output_or_inside_a_rejection_does_not_count() {
    let (folder, acceptance) = (with_kept_proof(), format!("{THEORY}|accepted|{GOAL};"));
    prove_example(&folder, &format!("{THEORY}|rejected|{GOAL}|error;{acceptance}")).assert_open(&[GOAL]);
    folder.write("mock/talk-only", "");
    prove_example(&folder, &acceptance)
        .assert_open(&[GOAL])
        .assert_prints(&["(Isabelle1999) did not start the checker"]);
}

#[test]
fn a_goal_that_was_not_put_to_isabelle_does_not_count() {
    let folder = Folder::with(
        "from Std/Numbers get Int spec Roots = Int then %implies forall m, n : Nat
         . m * m = 2 * (n * n) => n = 0 %(two)% . m * m = 3 * (n * n) => n = 0 %(three)% end",
    );
    let path = "proofs/test__Roots.thy";
    folder.prove(FILE, &["--timeout", "0.3"]);
    folder.write(path, with_proof(&folder.read(path), "three", "  by magic"));
    let command = replying(&folder, "test__Roots|accepted|two;test__Roots|accepted|three;");
    folder.prove(FILE, &["--timeout", "0.3", "--isabelle", &command]).assert_open(&["two"]).assert_proved(&["three"]);
}

#[test]
fn a_whole_claim_counts() {
    let folder = Folder::with(
        "logic CspCASL from Std/Numbers get Int
         spec Roots = data Int channel c : Nat process
           P = c ? m :: Nat -> c ? n :: Nat -> STOP
           Q = c ? m :: Nat -> c ? n :: Nat -> (if m * m = 2 * (n * n) /\\ n > 0 then c ! 0 -> STOP else STOP)
           assert same : P [T= Q end",
    );
    let path = "proofs/test__Roots.thy";
    folder.prove(FILE, &["--timeout", "0.3"]).assert_open(&["same"]);
    folder.write(path, with_proof(&folder.read(path), "same", "  by magic"));
    let run = folder.prove(FILE, &["--timeout", "0.3", "--isabelle", &replying(&folder, "test__Roots|accepted|same;")]);
    assert_eq!(run.assert_proved(&["same"]).claim("same")["obligations"][0]["prover"], "isabelle");
}

#[test]
fn a_proof_that_two_expansions_agree_counts() {
    let folder = Folder::with(
        "from Std/Numbers get Int
         spec Root = Int then %def pred q : Nat
           forall m, n : Nat . q(m) => q(m + m) . q(m) => exists k : Nat . k > 0 /\\ m * m = 2 * (k * k) end",
    );
    let (path, goal) = ("proofs/test__Root.thy", "Root_def_two_expansions_agree");
    folder.prove(FILE, &["--timeout", "1"]).assert_open(&["Root/def"]);
    folder.write(path, with_proof(&folder.read(path), goal, "  by magic"));
    let command = replying(&folder, &format!("test__Root|accepted|{goal};"));
    folder.prove(FILE, &["--timeout", "2", "--isabelle", &command]).assert_proved(&["Root/def"]);
}
