//! Holds what solvers are told of collections against what the evaluator computes.

use fastrand::Rng;
use itertools::Itertools;

use crate::collections::HashMap;
use crate::kernel::tests::Claims;
use crate::logic::{Collection, Structure, Term, Var};
use crate::passes::Encoded;

fn encoded(body: &str) -> Encoded {
    let imports = "from Std/Numbers get Int from Std/Data get Set, Map, Pair
        from Std/Toolkit get FiniteMap, Range, Bag, Array, Image, Filter, SetSum";
    let claims = Claims::of(&format!("{imports} spec S = {body} then %implies . true %(goal)% end"));
    Encoded::new(&claims.obligation("goal").theory).unwrap()
}

/// The number of formulas that the evaluator decided at some random values. None may be false.
fn tested(encoded: &Encoded, formulas: &[Term]) -> usize {
    let is_decided = |formula: &&Term| {
        let body = formula.strip_foralls().1;
        let decided = (0..12).filter(|seed| {
            let (carriers, rules) = (encoded.carriers(|_| 1 + *seed as usize % 3), encoded.analysis().rules.clone());
            let (structure, rng) = (
                Structure { carriers, rules, chosen: HashMap::default(), scramble: Some(*seed) },
                &mut Rng::with_seed(*seed),
            );
            let random = |var: Var| (var.clone(), structure.carriers.random(var.sort(), 3, rng));
            let values = body.free_vars().into_iter().map(random).collect_vec();
            let truth = structure.evaluator(100_000).holds(&body, &values);
            assert_ne!(
                truth,
                Ok(false),
                "{formula} at {:?}",
                values.iter().map(|(var, value)| value.term(var.sort())).collect_vec()
            );
            truth.is_ok()
        });
        decided.count() > 0
    };
    formulas.iter().filter(is_decided).count()
}

#[test]
fn the_axioms_their_laws_and_the_facts_of_the_construction_hold_of_random_tables() {
    for body in [
        "FiniteMap [sort Key] [Int fit Value |-> Nat]",
        "FiniteMap [Int fit Key |-> Pos] [sort Value]",
        "Range",
        "Bag [Int fit Elem |-> Nat]",
        "Array [Int fit Index |-> Int] [sort Elem]",
        "Image [Int then op f : Int -> Int fit S |-> Int, T |-> Int] and Filter [Int then pred holds : Int fit Elem |-> Int]",
        "Int then Pair [sort Nat] [sort T] then SetSum [sort Pair[Nat,T] op weight : Pair[Nat,T] -> Int]",
        "Set [sort A] then Map [sort Set[A]] [sort B]",
        "Int then free type K ::= a | b generated type S ::= none | add(K; Nat; S) pred has : K * S op card : S -> Nat
         forall x, y : K; n : Nat; s : S . not has(x, none) . card(none) = 0
         . has(x, add(y, n, s)) <=> x = y \\/ has(x, s) \\/ not (exists k : Nat . k = n)
         . not has(x, s) => card(add(x, n, s)) = card(s) + 1",
    ] {
        let encoded = encoded(body).with_tables().unwrap_or_else(|| panic!("no tables for {body}"));
        let axioms = encoded.flat.facts.iter().map(|fact| fact.formula().clone()).collect_vec();
        for formulas in [&axioms, &encoded.construction.facts] {
            assert!(tested(&encoded, formulas) * 10 >= formulas.len() * 8, "too few are decided for {body}");
        }
    }
}

#[test]
fn an_operation_whose_result_is_infinite_gets_no_table() {
    let has_table = |elem: &str| {
        let body = format!(
            "Int then sort Node then Set [sort {elem}] then op others : Set[{elem}] -> Set[{elem}]
             forall x : {elem}; s : Set[{elem}] . x elem others(s) <=> not x elem s"
        );
        encoded(&body).with_tables().unwrap().tables().operations.keys().any(|symbol| symbol.name().text() == "others")
    };
    assert!(has_table("Node") && !has_table("Nat"));
}

#[test]
fn a_sort_is_finite_only_if_its_constructors_change_one_entry_of_a_blank_start() {
    let blanks = |constructors: &str, laws: &str| {
        let body = format!("Int then {constructors} pred has : S * Int forall s : S; x, y : Int . {laws}");
        Collection::of(&encoded(&body).theory).iter().map(|each| each.blank.is_some()).collect_vec()
    };
    let (set, adds) = ("generated type S ::= none | add(S; Int)", "has(add(s, x), y) <=> x = y \\/ has(s, y)");
    assert_eq!(blanks(set, &format!("not has(none, x) . {adds}")), [true]);
    assert_eq!(blanks("type S ::= none | add(S; Int)", &format!("not has(none, x) . {adds}")), [false]);
    assert!(blanks(set, adds).is_empty());
    assert!(blanks(set, &format!("has(none, x) <=> x > 0 . {adds}")).is_empty());
    assert!(blanks(set, "not has(none, x) . has(add(s, x), y) <=> x <= y \\/ has(s, y)").is_empty());
    assert!(
        blanks(set, "not has(none, x) . has(add(s, x), x) . x < y => (has(add(s, x), y) <=> has(s, y))").is_empty()
    );
    let groundless = "generated type S ::= clear(S) | add(S; Int)";
    assert!(blanks(groundless, &format!("not has(clear(s), x) . {adds}")).is_empty());
    assert!(blanks(&format!("{set} | all"), &format!("not has(none, x) . has(all, x) . {adds}")).is_empty());
}
