//! What is refused or warned of, and where the message points.

use crate::support::{Run, check};

fn checked(text: &str) -> Run {
    check(&format!("from Std/Numbers get Int\nlogic Relational\n{text}"))
}

fn pair(abstract_side: &str, concrete: &str, claim: &str) -> Run {
    checked(&format!(
        "adt A = data Int {abstract_side} end\nadt C = data Int {concrete} end\nassert r : A to C {claim}"
    ))
}

#[test]
fn operations_that_do_not_match_point_at_both_sides() {
    pair("operation Push", "operation Posh", "blocking").assert_error(&[
        "A has `Push`",
        "did you mean `Posh`",
        "C has none",
    ]);
    pair("operation P(x : Int)", "operation P(x : Nat)", "blocking")
        .assert_error(&["takes (x : Int)", "takes (x : Nat)"]);
    pair("operation P", "internal P", "blocking").assert_error(&["A has `P`", "C has it as an internal operation"]);
    pair("operation P finalisation", "operation P", "blocking").assert_error(&["A has `finalisation`", "C has none"]);
}

#[test]
fn a_function_variable_with_the_profile_of_a_symbol_must_be_qualified() {
    let text = |relation: &str| {
        checked(&format!(
            "adt A = data Int state f : Int -> Int end adt C = data {{ Int then op f : Int -> Int }} state n : Int end
             assert r : A to C downward blocking via {relation}"
        ))
    };
    text("f(0) = 1").assert_error(&["`f` has two meanings", "op f : Int -> Int", "write `A.f`"]);
    text("A.f(0) = 1").assert_status(0);
}

#[test]
fn state_names_clash_only_in_a_relation() {
    pair("state n : Int", "state n : Int", "downward blocking via n = n").assert_error(&[
        "variable `n`",
        "in A",
        "in C",
    ]);
    pair("state n : Int", "state n : Int", "blocking").assert_status(0);
}

#[test]
fn an_ill_sorted_relation_points_at_both_declarations() {
    pair("state n : Int", "then sort S state s : S", "downward blocking via n = s")
        .assert_error(&["in A, `n` has sort Int", "in C, `s` has sort S"]);
}

#[test]
fn rule_sets_that_do_not_exist_are_refused() {
    pair("state", "state", "nonblocking angelic refusals")
        .assert_error(&["no rules for `nonblocking angelic refusals`"]);
    pair("state", "internal T", "guarded").assert_error(&["do not cover internal operations", "C has this one"]);
    pair("state", "state", "downward blokcing").assert_error(&["did you mean `blocking`"]);
}

#[test]
fn faulty_items_are_refused() {
    for (items, message) in [
        ("state n : Int init . n' = 0", "`n'` cannot stand here"),
        ("state n : Int init n = 0", "begins with a dot"),
        ("state n, n' : Int", "the name `n'` is taken"),
        ("state n : Int operation P(n : Int)", "the name `n` is taken"),
        ("operation P internal P", "the name `P` is taken"),
        ("state n : Int operation P . unchanged m", "`m` is not a state variable"),
        ("internal T returns (y : Int)", "has no outputs"),
        ("state n : Int variant n", "there are none"),
        ("then sort S state s : S internal T . unchanged variant s", "has no order"),
    ] {
        checked(&format!("adt A = data Int {items} end")).assert_error(&[message]);
    }
}

#[test]
fn only_a_variable_that_nothing_determines_is_warned_of() {
    let run = checked(
        "adt A = data Int state a, b, sum : Int . sum = a + b
           operation Forgets . a' = 0
           operation Keeps . a' = 0 . unchanged
           operation Frees . unchanged a . b' = b'
         end",
    );
    run.assert_status(0).assert_prints(&["`Forgets` leaves `b'` unconstrained"]);
    assert_eq!(run.json["diagnostics"].as_array().unwrap().len(), 1, "{}", run.stdout);
}

#[test]
fn an_extension_cannot_name_a_state_variable_after_a_parameter() {
    let text = "logic Relational adt Echo = data sort S operation Op(x : S) end adt More = Echo then state x : S end";
    check(text).assert_error(&["the name `x` is taken"]);
}

#[test]
fn a_sort_of_one_side_cannot_be_the_built_in_one_of_the_other() {
    check(
        "from Std/Numbers get Int logic Relational
           adt A = data sort Nat state n : Nat end adt C = data Int state m : Nat end assert r : A to C blocking",
    )
    .assert_error(&["the other has the built-in one"]);
}

#[test]
fn a_data_type_with_an_error_is_not_said_to_be_none() {
    let run = checked("adt A = data Int state n : Int init . n = nought end\nassert a : A always n >= 0");
    assert!(!run.assert_error(&["nought"]).stderr.contains("is not a data type"));
    checked("assert a : Int always true").assert_error(&["`Int` is not a data type"]);
}
