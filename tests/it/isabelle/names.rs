//! Names that last, and the user's text when one has to change.

use std::collections::BTreeSet;

use super::isabelle;
use crate::support::{FILE, Folder};

const SORTING: &str = include_str!("stored/qsort.casl");
const STORED: &str = include_str!("stored/proofs/qsort__QuickSort.thy");

/// The names of the facts that the declarations have.
fn names(specification: &str) -> BTreeSet<String> {
    let folder = Folder::with(specification);
    folder.prove(FILE, &["--timeout", "0.01"]);
    let theory = folder.read("proofs/test__QuickSort.thy");
    let declarations = theory.split("(* obligato: end").next().unwrap();
    declarations.split_whitespace().filter_map(|word| word.strip_suffix(':')).map(str::to_owned).collect()
}

#[test]
fn harmless_edits_change_no_name() {
    let before = names(SORTING);
    assert!(
        ["qsort_cons", "qsort_nil", "sorted_cons", "plus_plus_nil"].iter().all(|name| before.contains(*name)),
        "{before:?}"
    );
    let edits = [
        (
            "qsort(cons(x, l)) = qsort(below(x, l)) ++ cons(x, qsort(above(x, l)))",
            "qsort(cons(y, k)) = qsort(below(y, k)) ++ cons(y, qsort(above(y, k)))",
        ),
        ("(forall y : Elem . y elem l => x <= y)", "(forall z : Elem . z elem l => x <= z)"),
        (". qsort(nil) = nil", ". qsort(nil) = (nil) %% nothing to do"),
        (
            "  . nil ++ l = l\n  . cons(x, k) ++ l = cons(x, k ++ l)",
            "  . cons(x, k) ++ l = cons(x, k ++ l)\n  . nil ++ l = l",
        ),
        ("below, above :", "above, below :"),
        ("forall x, y : Elem; k, l : List", "forall l, k : List; y, x : Elem"),
        ("  . nil ++ l = l", "  . x elem qsort(cons(x, nil))\n  . nil ++ l = l"),
        ("      qsort : List -> List", "      qsort, other : List -> List"),
        ("  . sorted(qsort(l))", "  . sorted(nil ++ nil) %(trivial)%\n  . sorted(qsort(l))"),
        (
            "spec QuickSort =",
            "spec Other = sort List op qsort : List -> List . forall l : List . qsort(l) = l end\nspec QuickSort =",
        ),
    ];
    for (old, new) in edits {
        assert!(SORTING.contains(old), "{old}");
        let after = names(&SORTING.replacen(old, new, 1));
        assert!(before.is_subset(&after), "{new}: {:?}", before.difference(&after));
    }
}

fn migrated(flags: &[&str]) -> (Folder, crate::support::Run) {
    let folder = Folder::new();
    folder.write("qsort.casl", SORTING);
    folder.write("proofs/qsort__QuickSort.thy", STORED);
    let run = folder.prove("qsort.casl", &[&["--timeout", "0.01"], flags].concat());
    (folder, run)
}

#[test]
fn names_in_a_stored_proof_are_brought_up_to_date_once() {
    let (folder, run) = migrated(&[]);
    run.assert_prints(&["`QuickSort_6630e1` is now `qsort_cons`"]);
    let theory = folder.read("proofs/qsort__QuickSort.thy");
    assert!(theory.contains("  by (induction l rule: qsort_induct) (auto simp: qsort_nil qsort_cons)\n"), "{theory}");
    assert!(!theory.contains("QuickSort_6630e1") && !theory.contains("CHANGED"), "{theory}");
    assert!(!folder.prove("qsort.casl", &["--timeout", "0.01"]).stdout.contains("is now"));
    assert_eq!(folder.read("proofs/qsort__QuickSort.thy"), theory);
}

#[test]
fn a_proof_follows_a_new_label_but_not_an_axiom_that_says_something_else() {
    let (folder, _) = migrated(&[]);
    folder.write(
        "qsort.casl",
        SORTING.replace("%(total)%", "%(linear)%").replace("x <= z", "z <= z").replace("%(trans)%", "%(idle)%"),
    );
    folder.prove("qsort.casl", &["--timeout", "0.01"]);
    assert!(folder.read("proofs/qsort__QuickSort.thy").contains("metis linear trans)"));
}

#[test]
fn the_migrated_proofs_count() {
    let Some(isabelle) = isabelle() else { return };
    migrated(&["--isabelle", &isabelle]).1.assert_proved(&["same_elements", "qsort_sorts"]);
}
