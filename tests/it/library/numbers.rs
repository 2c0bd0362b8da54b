//! A user's `Nat` or `Int` that a union takes to be the built-in one, with all that is declared over it.

use super::prove_briefly;
use crate::support::{check, prove};

const BASE: &str = "from Std/Numbers get Int
    spec Base = sort Nat pred good : Nat op c : Nat\n";

#[test]
fn free_leaves_the_old_symbols_loose() {
    prove_briefly(&format!(
        "{BASE} spec Even = Base then free {{ Int then pred even : Nat . even(0) forall n : Nat . even(n) => even(n + 2) }}
           then %implies . not good(3) %(n_loose)%
         spec Copy = Base then free {{ Int then pred copy : Nat forall n : Nat . good(n) => copy(n + 1) }}
           then %implies . not good(3) %(n_still_loose)% . not copy(0) %(t_least)%
         spec Table = {{ sort Nat op f : Nat ->? Nat }} then free {{ Int then op g : Nat ->? Nat . g(0) = 1 }}
           then %implies . not def f(0) %(f_domain)% . not def g(1) %(t_domain)%
         spec Boxes = Base then free {{ Int then sort Box op box : Nat -> Box }}
           then %implies . not box(0) = box(1) %(t_apart)% . c = 0 %(f_constant)%"
    ))
    .assert_as_named();
}

#[test]
fn a_generated_sort_keeps_its_constructors() {
    prove_briefly(
        "from Std/Numbers get Int
         spec Peano = free type Nat ::= z | s(Nat)
         spec Both = Peano and Int then %implies forall n : Nat . not s(n) = z %(t_apart)%
         view n_gaps : Peano to { Int then ops z : Nat = 0; s(n : Nat) : Nat = n + 2 }",
    )
    .assert_as_named();
}

#[test]
fn the_context_is_neither_hidden_nor_renamed() {
    prove(&format!(
        "{BASE} spec Shown = Base then {{ Int then op d : Nat = c . good(d) }} reveal d
           then pred good : Nat then %implies . good(d) %(t_kept)%"
    ))
    .assert_as_named();
    for map in ["hide good", "hide Nat", "with good |-> fine"] {
        check(&format!("{BASE} spec S = Base then Int {map}")).assert_error(&["comes from the context"]);
    }
}

#[test]
fn local_hides_the_helpers_and_nothing_else() {
    prove(&format!(
        "{BASE} spec Kept = Base then {{ local Int then . good(c) within {{}} }}
           then sort Nat pred good : Nat op c : Nat then %implies . good(c) %(t_kept)%
         spec Gone = Base then {{ local pred aid : Nat . aid(c) within Int }}
           then pred aid : Nat then %implies . aid(c) %(f_gone)%"
    ))
    .assert_as_named();
}

#[test]
fn a_renaming_onto_the_numbers_can_make_an_operation_total() {
    let partial = "from Std/Numbers get Int spec P = Int then sort S ops f : S ->? S; g : S * S ->? S\n";
    prove(&format!("{partial} spec T = P with f : S ->? S |-> f : Nat -> Nat then %implies . def f(0) %(t_total)%"))
        .assert_as_named();
    check(&format!("{partial} spec T = P with g : S * S ->? S |-> __div__ : Int * Int -> Int"))
        .assert_error(&["cannot be declared total"]);
}

#[test]
fn a_parameter_that_the_body_takes_to_be_built_in_stays_so() {
    let generic = format!(
        "{BASE} spec G [Base] = Int then . good(0)
         spec Sum [sort Nat op __+__ : Nat * Nat -> Nat] = Int
         spec Given [Int] given Base = {{}}\n"
    );
    prove(&format!(
        "{generic} spec Own = G [sort Nat pred fine : Nat op d : Nat] then %implies . fine(0) %(t_own)%
         spec Numbers = G [Int then pred fine : Nat op d : Nat fit c |-> d] then %implies . fine(0) %(t_numbers)%"
    ))
    .assert_as_named();
    for (instance, cause) in [
        ("Sum [Int fit Nat |-> Int]", "is built in where it is used"),
        ("Sum [Int fit __+__ |-> __*__]", "is built in where it is used"),
        ("Given [Int then pred fine : Nat fit good |-> fine]", "is given"),
    ] {
        check(&format!("{generic} spec S = {instance}")).assert_error(&[cause]);
    }
    check(&format!("{BASE} spec G [sort Nat] = Int then pred good : Nat spec S = G [Base]"))
        .assert_error(&["both the body and an argument declare"]);
}

#[test]
fn units_share_what_they_import() {
    check(&format!("{BASE} arch spec S = units A : Base; B : Int given A; C : Int given A result B and C"))
        .assert_status(0);
}

#[test]
fn a_numeral_as_an_image_brings_no_axioms_along() {
    prove(
        "from Std/Numbers get Int
         spec First = Int then ops a, b : Nat . a = 0
         refinement t_swap = First refined via a |-> b, b |-> a to { Int then ops a, b : Nat . b = 0 }
         refinement t_zero = { Int then ops zero, x : Nat . x = zero } refined via zero |-> 0, x |-> a to t_swap
         refinement f_zero = { Int then ops zero, x : Nat . x = zero } refined via zero |-> 0, x |-> b to t_swap",
    )
    .assert_as_named();
}
