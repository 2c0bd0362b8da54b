//! The laws of the bundled libraries: that they hold, and where they are taken on trust.

use super::prove_briefly;
use crate::support::{Folder, Run, check, files_in_package, prove};

/// The copies are ordinary files that import each other, so no law is trusted here.
#[test]
fn every_bundled_law_is_proved_without_trust() {
    let (folder, mut files, mut labels) = (Folder::new(), Vec::new(), Vec::new());
    for path in files_in_package("std/Std") {
        let text = std::fs::read_to_string(&path).unwrap();
        if !text.contains("%implie") {
            continue;
        }
        let laws = text.split("then %implies").skip(1).map(|part| part.split("\nend").next().unwrap());
        labels.extend(
            laws.flat_map(|part| part.split("%(").skip(1)).map(|rest| rest.split(")%").next().unwrap().to_owned()),
        );
        let copy = text.replace("Std/", "Copy/").replace("Copy/Numbers", "Std/Numbers");
        files.push(format!("Copy/{}", path.file_name().unwrap().to_str().unwrap()));
        folder.write(files.last().unwrap(), copy);
    }
    let others: Vec<&str> = files[1..].iter().map(String::as_str).collect();
    let run = folder.prove(&files[0], &others);
    run.assert_proved(&labels.iter().map(String::as_str).collect::<Vec<_>>()).assert_status(0);
    assert!(labels.len() > 100);
}

/// The facts behind a claim that was proved with no induction and no lemma of its own.
#[track_caller]
fn assert_cites(run: &Run, claim: &str, law: &str) {
    let proof = &run.assert_proved(&[claim]).claim(claim)["obligations"][0];
    assert!(proof["facts"].as_array().unwrap().contains(&law.into()), "{proof:#}");
    assert!(proof["induction"].is_null() && proof["lemmas"].is_null(), "{proof:#}");
}

#[test]
fn a_law_is_used_through_instances_renaming_and_hiding() {
    let run = prove(
        "from Std/Data get List  from Std/Toolkit get FiniteSet
         spec Plain = List [sort A] then %implies forall l : List[A] . reverse(reverse(l)) = l %(plain)%
         spec Renamed = List [sort A] with reverse |-> mirror, List[A] |-> Word hide __++__
         then %implies forall w : Word . mirror(mirror(w)) = w %(renamed)%
         spec Nested [sort B] = FiniteSet [sort B]
         spec Twice = Nested [sort C] then %implies
           forall s, t : Set[C] . s subset t => card(s) <= card(t) + 1 %(nested)%",
    );
    assert_cites(&run, "plain", "reverse_twice");
    assert_cites(&run, "renamed", "reverse_twice");
    assert_cites(&run, "nested", "card_monotone");
}

#[test]
fn a_file_with_a_bundled_name_is_not_trusted() {
    let folder = Folder::new();
    let forged = "library Std/Data spec Lie = pred p : () then %implies . p %(f_lie)%";
    folder.write("Std/Data.casl", forged);
    folder.prove("Std/Data.casl", &[]).assert_as_named();
    folder.write("main.casl", "from \"./Std/Data\" get Lie spec Mine = Lie then %implies . p %(f_believed)%");
    folder.prove("main.casl", &[]).assert_as_named();
}

#[test]
fn a_law_waits_for_the_fitting_that_it_rests_on() {
    let run = prove_briefly(
        "from Std/Orders get Comparisons
         spec Any = Comparisons [sort Elem pred __<=__ : Elem * Elem]
         then %implies forall x, y, z : Elem
           . x < y => not y < x            %(f_asymmetric)%
           . x < y /\\ y < z => x < z      %(f_transitive)%",
    );
    run.assert_as_named();
}

#[test]
fn a_law_is_no_axiom_of_a_view_or_of_a_free_extension() {
    let run = prove_briefly(
        "from Std/Orders get PartialOrder
         spec Loose = sort Elem pred __<=__ : Elem * Elem
         view f_order : PartialOrder to Loose
         spec Claimed = Loose then %implies PartialOrder
         spec After = Claimed then %implies forall x, y : Elem
           . (forall z : Elem . z <= x <=> z <= y) => x = y   %(f_indirect)%
         spec Least = sort Elem then free { PartialOrder } then %implies
           forall x, y : Elem . x <= y                        %(n_everything)%",
    );
    run.assert_as_named();
}

#[test]
fn an_instance_may_merge_or_share_the_sets_of_a_bundled_specification() {
    let imports = "from Std/Numbers get Nat  from Std/Data get Set  from Std/Toolkit get FiniteMap";
    let run = prove(&format!(
        "{imports}
         spec Graph = FiniteMap [sort Node] [Set [sort Node] fit Value |-> Set[Node]]
         spec Squares = FiniteMap [Nat fit Key |-> Nat] [Nat fit Value |-> Nat]
         then %implies forall m : Map[Nat,Nat] . card(dom(m)) = size(m) %(t_merged)%"
    ));
    assert!(!run.assert_as_named().stderr.contains("warning"), "{}", run.stderr);
    check(&format!("{imports} spec S = FiniteMap [sort A] [sorts B, Set[A] fit Value |-> B]"))
        .assert_error(&["both the body and an argument declare `sort Set[A]`"]);
}

#[test]
fn claims_over_the_toolkit_are_proved_and_refuted() {
    prove(include_str!("toolkit.casl")).assert_as_named();
}
