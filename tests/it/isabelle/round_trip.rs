//! Regenerating theories that the user has edited.

use std::fs;

use super::{example, statements, with_helper, with_proof};
use crate::support::{FILE, Folder, Run};

const THEORY: &str = "proofs/test__Order.thy";
const ORDER: &str = "
spec Order =
  sort S
  pred __<__ : S * S
  forall x, y, z : S
  . not x < x                    %(irreflexive)%
  . x < y /\\ y < z => x < z     %(transitive)%
  . x < y => not y < x           %(asymmetric)% %implied
end";

fn export(folder: &Folder) -> Run {
    folder.run(&["export", "isabelle", FILE, "--out", "proofs", "--jobs", "1", "--timeout", "60"])
}

fn edited() -> (Folder, String) {
    let folder = Folder::with(ORDER);
    export(&folder).assert_status(0);
    let text = with_helper(
        &with_proof(&folder.read(THEORY), "asymmetric", "  by (my proof)"),
        "asymmetric",
        "lemma mine: True ..",
    );
    folder.write(THEORY, &text);
    (folder, text)
}

#[test]
fn the_same_input_leaves_the_same_bytes_and_the_users_text() {
    let (folder, text) = edited();
    export(&folder).assert_status(0);
    assert_eq!(folder.read(THEORY), text);
}

#[test]
fn a_proof_is_marked_when_its_statement_changes_and_kept_when_its_goal_goes() {
    let (folder, _) = edited();
    folder.write(FILE, ORDER.replace("=> not y < x", "=> not y = x"));
    export(&folder).assert_status(0);
    let changed = folder.read(THEORY);
    assert!(
        ["CHANGED", "by (my proof)", "lemma mine", "y \\<noteq> x"].iter().all(|part| changed.contains(part)),
        "{changed}"
    );

    folder.write(FILE, ORDER.replace("(asymmetric)", "(renamed)"));
    export(&folder).assert_status(0);
    let renamed = folder.read(THEORY);
    assert!(
        ["retired asymmetric", "by (my proof)", "lemma mine", "lemma renamed"]
            .iter()
            .all(|part| renamed.contains(part)),
        "{renamed}"
    );
}

#[test]
fn a_file_that_is_not_understood_is_left_alone() {
    let (folder, text) = edited();
    let damaged = text.replace("(* obligato: proof", "(* obligato: prof").into_bytes();
    for (content, cause) in
        [(damaged, "does not belong"), (b"theory Mine".to_vec(), "format marker"), (vec![0xff], "UTF-8")]
    {
        folder.write(THEORY, &content);
        export(&folder).assert_error(&["test__Order.thy:", cause, "left alone"]);
        assert_eq!(fs::read(folder.path(THEORY)).unwrap(), content);
    }
}

#[test]
fn the_kept_example_is_what_is_generated_today() {
    let folder = Folder::new();
    let name = "proofs/irrational__SquareRoot.thy";
    let kept = fs::read_to_string(example(name)).unwrap();
    folder.write(name, &kept);
    let run = folder.prove(example("irrational.casl").to_str().unwrap(), &["--timeout", "2"]);
    run.assert_open(&["root_of_two_is_irrational"]).assert_status(3);
    let regenerated = folder.read(name);
    let declarations = |theory: &str| statements(theory.split("(* obligato: goal").next().unwrap());
    assert_eq!(declarations(&regenerated), declarations(&kept));
    assert!(regenerated.contains("less_induct") && !regenerated.contains("CHANGED"), "{regenerated}");
}
