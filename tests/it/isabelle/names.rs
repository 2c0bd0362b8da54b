//! Names that last.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::support::{FILE, Folder};

const SORTING: &str = include_str!("stored/qsort.casl");

/// The names of the facts, constants, types and lemmas of all generated theories, and the statements of whole claims.
fn generated(specification: &str) -> BTreeSet<String> {
    let folder = Folder::with(specification);
    // With no time, all claims stay open and get no scripts.
    folder.prove(FILE, &["--deadline", "0.001"]);
    let theories = folder.files("proofs").into_iter().filter(|path| path.to_str().unwrap().contains("test__"));
    let text = theories.map(|path| std::fs::read_to_string(path).unwrap()).join("\n");
    let commands = ["definition", "fun", "function", "lemma", "lemmas", "locale"];
    let words = text.split_whitespace().tuple_windows();
    let names = words.filter(|(before, word)| commands.contains(before) || word.ends_with(':')).map(|(_, word)| word);
    let claims = text.split("the whole claim").skip(1).map(|rest| rest.split_once("*)").unwrap().1);
    names.chain(claims.map(|rest| rest.split_once("(* obligato").unwrap().0)).map(str::to_owned).collect()
}

#[track_caller]
fn assert_lasting(specification: &str, expected: &[&str], edits: &[(&str, &str)]) {
    let before = generated(specification);
    assert!(expected.iter().all(|name| before.contains(*name)), "{before:?}");
    for (old, new) in edits {
        assert!(specification.contains(old), "{old}");
        let after = generated(&specification.replacen(old, new, 1));
        assert!(before.is_subset(&after), "{new}: {:?}", before.difference(&after));
        let numbered = |names: &BTreeSet<String>| names.iter().filter(|name| name.ends_with("_2")).count();
        assert_eq!(numbered(&before), numbered(&after), "{new}: {after:?}");
    }
}

#[test]
fn ten_harmless_edits_of_data_change_no_name() {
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
    assert_lasting(SORTING, &["qsort_cons:", "qsort_simps", "sorted_cons:", "plus_plus_nil:", "QuickSort"], &edits);
}

#[test]
fn the_claims_about_processes_share_one_type_of_names() {
    let assert = "  assert zero_counts";
    let edits = [
        (assert, "  assert first : Pos :[deadlock free]\n  assert zero_counts"),
        (assert, "  assert first : STOP [T= Zero\n  assert zero_counts"),
        ("    Zero =", "    Idle = iszero -> Idle\n    Zero ="),
        ("req ? j -> (Server ||| ack ! j", "req ? job -> (Server ||| ack ! job"),
    ];
    assert_lasting(include_str!("stored/counter.dol"), &["body", "zero_counts:"], &edits);
}

#[test]
fn the_claims_about_data_types_share_their_definitions() {
    let first = |claim: &str| format!("assert first : {claim}\nassert lazy_queue :");
    let claims =
        ["Queue to Lazy traces", "Queue to Lazy downward blocking via q = front", "Lazy deadlock free"].map(first);
    let edits = claims.each_ref().map(|new| ("assert lazy_queue :", new.as_str()));
    assert_lasting(include_str!("stored/gcd.dol"), &["Lazy_internal", "lazy_queue_relation", "Lazy_Put"], &edits);
}

#[test]
fn the_laws_of_a_theory_share_their_definitions() {
    let edits = [
        ("  assert terminates", "  assert first : While(x > y, Body) is H\n  assert terminates"),
        ("  operator Body", "  operator Swap = true |- x' = y /\\ y' = x\n  operator Body"),
    ];
    assert_lasting(include_str!("stored/euclid.dol"), &["While", "Body", "Design"], &edits);
}
