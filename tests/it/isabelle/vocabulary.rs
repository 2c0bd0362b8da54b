//! Claims and recursions in the user's words.

use itertools::Itertools;

use super::{statements, with_helper, with_proof};
use crate::support::{FILE, Folder, isabelle};

fn written(specification: &str, theory: &str) -> (Folder, String) {
    let folder = Folder::with(specification);
    folder.prove(FILE, &["--deadline", "0.001"]);
    let text = folder.read(&format!("proofs/test__{theory}.thy"));
    (folder, text)
}

fn lemma(theory: &str, name: &str) -> String {
    let statement = theory.split_once(&format!("lemma {name}:")).unwrap().1.split_once("(* obligato").unwrap().0;
    statement.split_whitespace().join(" ")
}

#[test]
fn a_loop_is_stated_by_its_operators() {
    let (_, theory) = written(include_str!("stored/euclid.dol"), "Euclid");
    assert!(!theory.contains("_expanded"), "{theory}");
    let definitions = theory.split_once("context Euclid").unwrap().1.split_once("(* obligato").unwrap().0;
    insta::assert_snapshot!(format!("{definitions}\n{}", lemma(&theory, "terminates")));
}

#[test]
fn a_simulation_is_stated_by_its_relation_and_operations() {
    let (_, theory) = written(include_str!("stored/gcd.dol"), "Lazy");
    let claim = lemma(&theory, "lazy_queue");
    assert!(
        ["lazy_queue_relation q front", "Lazy_Put front", "Queue_Get q", "Lazy_reaches"]
            .iter()
            .all(|it| claim.contains(it))
    );
    assert!(!claim.contains("lambda") && !claim.contains("cons"), "{claim}");
}

#[test]
fn an_operator_of_the_users_is_not_taken_for_one_of_isabelles() {
    let text = "logic UTP spec S = alphabet x : Int operator comp(P, Q) = P /\\ Q predicates P assert law : comp(P, P) == P end";
    assert!(lemma(&written(text, "S").1, "law").contains(" P P = P"));
}

#[test]
fn an_initialisation_is_stated_although_it_is_plain() {
    let folder = Folder::with("logic Relational adt T = data sort S op c : S state x : S init . x = c end");
    folder.run(&["export", "isabelle", FILE, "--out", "proofs"]).assert_status(0);
    assert_eq!(
        lemma(&statements(&folder.read("proofs/test__T.thy")).replace("\nend", "(* obligato"), "T_init"),
        r#""\<exists>x::'S. x = c""#
    );
}

#[test]
fn only_a_recursion_that_ends_becomes_a_function() {
    let (_, theory) = written(include_str!("recursions.casl"), "Recursions");
    let functions = theory.lines().filter_map(|line| line.strip_prefix("function ")?.split(' ').next());
    assert_eq!(functions.sorted().collect_vec(), ["below", "distinct", "shuffle", "thin"]);
    let simplified = theory.split_whitespace().tuple_windows().filter(|(_, next)| *next == "[simp]:");
    assert_eq!(simplified.map(|(name, _)| name).collect_vec(), ["last_cons_nil", "last_cons_cons"]);
    assert!(theory.contains("notes last_simps = last_cons_nil last_cons_cons"), "{theory}");
}

#[test]
fn isabelle_takes_the_functions_with_their_induction_rules() {
    let Some(isabelle) = isabelle() else { return };
    let (folder, theory) = written(include_str!("recursions.casl"), "Recursions");
    let helper = "lemma mine: \"thin l = nil\" by (induct l rule: thin.induct) simp_all";
    let theory = with_proof(&with_helper(&theory, "t_empty", helper), "t_empty", "  using mine last_simps by simp");
    folder.write("proofs/test__Recursions.thy", theory);
    assert_eq!(folder.prove(FILE, &["--replay", "--isabelle", &isabelle]).claim("t_empty")["replayed"], true);
}
