//! The definitions and rules that carry collections and lists to `Main`.

use std::fs;
use std::process::Command;

use super::{example, isabelle, replying, statements};
use crate::support::{FILE, Folder, Run};

/// The text of all theories of the file.
fn exported(text: &str) -> (Folder, String) {
    let folder = Folder::with(text);
    folder.run(&["export", "isabelle", FILE, "--out", "proofs", "--jobs", "1", "--timeout", "20"]).assert_status(0);
    let own = folder.files("proofs").into_iter().filter(|path| path.to_str().unwrap().contains("/test__"));
    let theories = own.map(|path| fs::read_to_string(path).unwrap() + "\n").collect();
    (folder, theories)
}

fn builds_strictly(folder: &Folder, isabelle: &str) {
    folder.write("proofs/ROOT", folder.read("proofs/ROOT").replace(", quick_and_dirty]", "]"));
    Run::of(Command::new(isabelle).args(["build", "-D"]).arg(folder.path("proofs"))).assert_status(0);
}

#[test]
fn the_rules_are_those_that_isabelle_proved() {
    let (folder, theories) = exported(include_str!("collections.casl"));
    let rules = theories.split("(* obligato: generated ").filter_map(|item| item.split_once(".to_main "));
    let rules = rules.map(|(_, text)| text.split_once('\n').unwrap().1.split("(* obligato:").next().unwrap());
    let rules = rules.collect::<Vec<_>>().join("\n");
    for unfounded in ["offset'main", "some'main", "Arr'inject", "backwards'main", "twice'main", "sorry"] {
        assert!(!rules.contains(unfounded), "{unfounded}");
    }
    insta::assert_snapshot!(rules);
    if let Some(isabelle) = isabelle() {
        builds_strictly(&folder, &isabelle);
    }
}

#[test]
fn safety_and_traces_are_stated_as_isabelle_accepted_them() {
    let (_, theory) = exported(include_str!("safety.dol"));
    // The obligations depend on the invariants and relations that are found.
    let is_fixed = |item: &&str| item.contains("theory.begin") || item.contains("the whole claim");
    insta::assert_snapshot!(statements(&theory.split("(* obligato: end *)").filter(is_fixed).collect::<String>()));
}

fn prove_pigeons(folder: &Folder, isabelle: &str) -> Run {
    for name in ["proofs/pigeons__Flock.thy", "proofs/pigeons__Loft.thy"] {
        folder.write(name, fs::read(example(name)).unwrap());
    }
    let run = folder.prove(example("pigeons.dol").to_str().unwrap(), &["--timeout", "0.3", "--isabelle", isabelle]);
    assert!(!folder.read("proofs/pigeons__Loft.thy").contains("CHANGED"));
    run
}

#[test]
fn the_rules_are_checked_as_the_users_text_is() {
    let folder = Folder::new();
    let run = prove_pigeons(&folder, &replying(&folder, "pigeons__Loft|accepted|room_for_one_more;"));
    run.assert_proved(&["room_for_one_more"]).assert_open(&["every_place_is_taken"]);
    let job = folder.read("mock/job");
    assert!(job.split('\u{2}').find(|step| step.contains("definition Set_Place'set")).unwrap().starts_with("edited"));
}

#[test]
fn the_kept_proofs_close_the_claims_about_finiteness() {
    let Some(isabelle) = isabelle() else { return };
    prove_pigeons(&Folder::new(), &isabelle).assert_proved(&["every_place_is_taken", "room_for_one_more"]);
}
