//! The user's text when generated names have to change, and the theories of the first format.

use crate::support::{FILE, Folder, Run, in_package, isabelle};

use super::{with_helper, with_proof};

const STORED: &str = "tests/it/isabelle/stored";

fn stored() -> Folder {
    let folder = Folder::new();
    for place in ["", "proofs/"] {
        let entries = std::fs::read_dir(in_package(STORED).join(place)).unwrap().map(|entry| entry.unwrap());
        for entry in entries.filter(|entry| entry.path().is_file()) {
            folder.write(&format!("{place}{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
        }
    }
    folder
}

fn migrate(folder: &Folder, file: &str) -> Run {
    folder.prove(file, &["--deadline", "0.001"])
}

/// The lines that are not generated: those between items, and those of proofs whose lemma was open.
fn users_lines(theory: &str) -> Vec<&str> {
    let (mut is_open, mut is_users) = (false, false);
    let mut is_kept = |line: &&str| {
        let Some(marker) = line.strip_prefix("(* obligato: ") else {
            return is_users && !["", "sorry"].contains(&line.trim());
        };
        is_open = if marker.starts_with("goal") { marker.contains("open") } else { is_open };
        is_users = marker.starts_with("end") || (marker.starts_with("proof") && is_open);
        false
    };
    theory.lines().filter(&mut is_kept).collect()
}

#[test]
fn each_line_of_a_stored_proof_is_kept_with_its_names_brought_up_to_date_once() {
    let renamed = [
        ("QuickSort_9b8b35", "qsort_nil"),
        ("QuickSort_6630e1", "qsort_cons"),
        ("QuickSort_4ae72c", "sorted_nil"),
        ("QuickSort_940733", "sorted_cons"),
        ("elem_simps", "elem_simps'"),
        ("Lazy_internal_2", "Lazy_internal"),
    ];
    let folder = stored();
    for (file, theory) in [
        ("qsort.casl", "qsort__QuickSort"),
        ("counter.dol", "counter__Counter"),
        ("counter.dol", "counter__Server"),
        ("gcd.dol", "gcd__Lazy"),
        ("euclid.dol", "euclid__Euclid"),
    ] {
        let path = format!("proofs/{theory}.thy");
        let old = std::fs::read_to_string(in_package(STORED).join(&path)).unwrap();
        let old = renamed.iter().fold(old, |text, (old, new)| text.replace(old, new));
        migrate(&folder, file);
        let new = folder.read(&path);
        assert!(users_lines(&old).len() > 5 && new.starts_with("(* obligato: format 2 *)"), "{new}");
        for line in users_lines(&old) {
            assert!(new.lines().any(|own| own == line), "{line}\n{new}");
        }
        assert!(!new.contains("CHANGED"), "{new}");
        assert!(!migrate(&folder, file).stdout.contains("is now"));
        assert_eq!(folder.read(&path), new);
    }
    assert!(folder.read("proofs/euclid__Euclid.thy").contains("lemma terminates_expanded:"));
}

#[test]
fn the_seven_stored_proofs_count() {
    let Some(isabelle) = isabelle() else { return };
    let (folder, flags) = (stored(), ["--timeout", "2", "--isabelle", &isabelle]);
    folder.prove("qsort.casl", &flags).assert_proved(&["same_elements", "qsort_sorts"]);
    folder.prove("counter.dol", &flags).assert_proved(&["zero_counts", "serves"]);
    folder.prove("gcd.dol", &flags).assert_proved(&["lazy_queue", "lazy_unaided"]);
    folder.prove("euclid.dol", &flags).assert_proved(&["terminates"]);
}

#[test]
fn a_proof_follows_a_new_label_in_an_imported_theory_but_not_an_axiom_that_says_something_else() {
    let folder = stored();
    migrate(&folder, "qsort.casl").assert_prints(&["`QuickSort_6630e1` is now `qsort_cons`"]);
    let text = folder.read("qsort.casl");
    folder.write(
        "qsort.casl",
        text.replace("%(total)%", "%(linear)%").replace("x <= z", "z <= z").replace("%(trans)%", "%(idle)%"),
    );
    migrate(&folder, "qsort.casl");
    assert!(folder.read("proofs/qsort__QuickSort.thy").contains("metis linear trans)"));
}

#[test]
fn the_copies_that_each_claim_had_of_the_processes_become_one() {
    let folder = Folder::with(
        "logic CspCASL spec S = data free type E ::= a process P = a -> P  Q = a -> P
         assert one : P :[deadlock free]  assert two : Q :[deadlock free] end",
    );
    migrate(&folder, FILE);
    let (path, today) = ("proofs/test__S.thy", folder.read("proofs/test__S.thy"));
    let copy = "datatype name_2 =\n    Q\n  | P_2\n\nfun body_2 :: \"name_2\" where\n\ncontext S";
    let first_format = today.replace("format 2", "format 1").replacen("context S", copy, 1);
    let first_format = with_helper(&first_format, "two", "lemma mine: \"body_2 P_2 = x_2\" for n :: name_2 sorry");
    folder.write(path, with_proof(&first_format, "two", "  by (simp add: body_2.simps)"));
    migrate(&folder, FILE);
    let theory = folder.read(path);
    assert!(
        theory.contains("mine: \"body P = x_2\" for n :: name sorry") && theory.contains("add: body.simps"),
        "{theory}"
    );
}
