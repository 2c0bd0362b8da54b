//! A theory belongs to one specification, and follows it when that is renamed.

use std::fs;

use super::{with_helper, with_proof};
use crate::support::{Folder, Run};

const MINE: &str = "  by (my proof)";

fn spec(name: &str, goal: &str) -> String {
    format!("spec {name} = preds p, q : () . p . q then %implies . {goal} %(goal)% end\n")
}

#[track_caller]
fn export(folder: &Folder, files: &[&str]) -> Run {
    let run =
        folder.run(&[&["export", "isabelle", "--out", "proofs", "--jobs", "1", "--timeout", "60"], files].concat());
    run.assert_status(0);
    run
}

/// A folder in which the user has proved the goal of `S` in `x/m.casl`.
fn proved() -> Folder {
    let folder = Folder::new();
    folder.write("x/m.casl", spec("S", "p"));
    export(&folder, &["x/m.casl"]);
    let text = with_helper(&with_proof(&folder.read("proofs/m__S.thy"), "goal", MINE), "goal", "lemma mine: True ..");
    folder.write("proofs/m__S.thy", text);
    folder
}

fn rename(folder: &Folder, from: &str, to: &str) {
    fs::rename(folder.path(from), folder.path(to)).unwrap();
}

/// As a theory was before it recorded its origin.
fn forget_origin(folder: &Folder) {
    folder.write("proofs/m__S.thy", folder.read("proofs/m__S.thy").replace(" -- S in ../x/m.casl", ""));
}

/// Exactly these theories exist, and exactly those marked have the user's text, under an unchanged statement.
#[track_caller]
fn assert_theories(folder: &Folder, expected: &[(&str, bool)]) {
    let files = folder.files("proofs");
    let names = files.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()).filter(|name| name.contains("__"));
    let state = |name| {
        let text = folder.read(&format!("proofs/{name}.thy"));
        assert!(text.contains(&format!("theory {name}\n")) && folder.read("proofs/ROOT").contains(name), "{text}");
        assert!(!text.contains("CHANGED") && !text.contains("obligato: retired"), "{text}");
        assert_eq!(text.contains(MINE), text.contains("lemma mine"), "{text}");
        (name, text.contains(MINE))
    };
    assert_eq!(names.map(state).collect::<Vec<_>>(), expected);
}

#[test]
fn files_with_one_name_keep_their_theories_apart_in_any_order() {
    let runs: [&[&str]; 4] =
        [&["y/m.casl"], &["y/m.casl", "x/m.casl"], &["./x/../x/m.casl"], &["x/m.casl", "y/m.casl"]];
    for (goal, first, is_recorded) in [("q", 0, true), ("p", 0, true), ("q", 1, true), ("q", 0, false), ("q", 1, false)]
    {
        let folder = proved();
        if !is_recorded {
            forget_origin(&folder);
        }
        folder.write("y/m.casl", spec("S", goal));
        for files in &runs[first..] {
            export(&folder, files);
            assert_theories(&folder, &[("m__S", true), ("m__S__2", false)]);
        }
    }
}

#[test]
fn proofs_follow_a_file_and_a_specification_through_their_renamings() {
    let folder = proved();
    rename(&folder, "x/m.casl", "x/n.casl");
    assert!(export(&folder, &["x/n.casl"]).stderr.contains("moved here from proofs/m__S.thy"));
    assert_theories(&folder, &[("n__S", true)]);
    rename(&folder, "x", "z");
    export(&folder, &["z/n.casl"]);
    assert_theories(&folder, &[("n__S", true)]);
    folder.write("z/n.casl", spec("Other", "q") + &spec("T", "p"));
    export(&folder, &["z/n.casl"]);
    assert_theories(&folder, &[("n__Other", false), ("n__T", true)]);
    folder.write("z/n.casl", spec("Other", "q"));
    folder.write("moved.casl", spec("U", "p"));
    export(&folder, &["moved.casl"]);
    assert_theories(&folder, &[("moved__U", true), ("n__Other", false)]);
}

#[test]
fn a_lemma_without_a_label_is_renamed_with_its_specification() {
    let folder = Folder::new();
    let unlabelled = |name| folder.write("m.casl", spec(name, "p").replace("%(goal)%", ""));
    unlabelled("Old");
    export(&folder, &["m.casl"]);
    let theory = folder.read("proofs/m__Old.thy");
    let goal = theory.split("obligato: goal ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(goal.starts_with("Old"), "{theory}");
    folder.write("proofs/m__Old.thy", with_helper(&with_proof(&theory, goal, MINE), goal, "lemma mine: True .."));
    unlabelled("New");
    export(&folder, &["m.casl"]);
    assert_theories(&folder, &[("m__New", true)]);
}

#[test]
fn proofs_follow_though_the_goals_around_them_have_gone() {
    let folder = proved();
    folder.write("x/m.casl", spec("S", "q %(one)% . p /\\ q %(two)% . p"));
    export(&folder, &["x/m.casl"]);
    fs::remove_file(folder.path("x/m.casl")).unwrap();
    folder.write("n.casl", spec("S", "p"));
    export(&folder, &["n.casl"]);
    assert_theories(&folder, &[("n__S", true)]);
}

#[test]
fn neither_a_copy_nor_a_stranger_takes_the_proofs() {
    let folder = proved();
    folder.write("copy.casl", spec("S", "p"));
    export(&folder, &["copy.casl"]);
    folder.write("x/m.casl", "spec S = (");
    folder.write("second.casl", spec("S", "p"));
    export(&folder, &["second.casl"]);
    fs::remove_file(folder.path("x/m.casl")).unwrap();
    folder.write("stranger.casl", spec("S", "q"));
    assert!(export(&folder, &["stranger.casl"]).stderr.contains("m__S.thy has proofs for other statements"));
    assert_theories(&folder, &[("copy__S", false), ("m__S", true), ("second__S", false), ("stranger__S", false)]);
}

#[test]
fn proofs_stay_where_they_are_if_their_new_file_cannot_be_written() {
    let folder = proved();
    let kept = folder.read("proofs/m__S.thy");
    rename(&folder, "x/m.casl", "n.casl");
    folder.write("proofs/n__S.thy", "theory Mine");
    folder.run(&["export", "isabelle", "n.casl", "--out", "proofs", "--jobs", "1"]).assert_error(&["left alone"]);
    assert_eq!([folder.read("proofs/m__S.thy"), folder.read("proofs/n__S.thy")], [kept, "theory Mine".to_owned()]);
}

#[test]
fn a_theory_without_an_origin_keeps_its_name_and_its_proofs_follow_a_renaming() {
    let stored = include_str!("stored/proofs/euclid__Euclid.thy");
    let proof = &stored[stored.find("proof -").unwrap()..stored.rfind("qed").unwrap()];
    for name in ["euclid", "renamed"] {
        let (folder, file) = (Folder::new(), format!("{name}.dol"));
        folder.write("proofs/euclid__Euclid.thy", stored);
        folder.write(&file, include_str!("stored/euclid.dol"));
        folder
            .run(&["export", "isabelle", &file, "--out", "proofs", "--jobs", "1", "--timeout", "0.3"])
            .assert_status(0);
        for theory in ["euclid", name].map(|stem| folder.read(&format!("proofs/{stem}__Euclid.thy"))) {
            assert!(theory.contains(proof) && !theory.contains("obligato: retired"), "{theory}");
        }
    }
}

#[test]
fn a_theory_that_was_not_written_is_not_named() {
    let root = "from Std/Numbers get Int
        spec S = Int then forall x, y, z : Pos . not x * x * x + y * y * y = z * z * z %(cubes)% %implied end";
    for obstacle in ["proofs", "proofs/m__S.thy"] {
        let folder = Folder::new();
        folder.write("m.casl", root);
        folder.write(obstacle, "mine");
        let run = folder.prove("m.casl", &["--timeout", "0.2", "--junit", "junit.xml"]);
        assert!(run.assert_status(2).claim("cubes")["theory"].is_null(), "{}", run.stdout);
        assert!(folder.read("junit.xml").contains(r#"failures="1" errors="1""#));
    }
}
