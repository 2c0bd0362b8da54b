//! What a bare `unchanged` keeps.

use crate::support::{check, prove};

const HEAD: &str = "from Std/Numbers get Int logic Relational\n";

/// However the state is written, an operation that raises `b` can happen, and raises `a` by `step`.
fn assert_moves(states: &[&str], effect: &str, step: i32) {
    let mut text =
        format!("{HEAD} adt Plain = data Int state n : Int init . n = 0 operation Op . n' = n + {step} end\n");
    for (index, state) in states.iter().enumerate() {
        text += &format!(
            "adt T{index} = data Int state {state} init . a = 0 . b = 0 operation Op . b' = b + 1 {effect} . unchanged end
             assert t_{index} : Plain to T{index} downward blocking via n = a\n"
        );
    }
    prove(&text).assert_as_named();
}

#[test]
fn a_variable_follows_however_its_equations_stand() {
    let states = [
        "a, b : Nat . a = b",
        "a, b : Nat . b = a",
        "b, a : Nat . b = a",
        "a : Int; b : Nat . b = a",
        "a, b, c : Int . a = b + c",
        "c, b, a : Int . b + c = a",
        "a, b, c : Int . c = a . b = c",
        "a, b, c : Int . b = c /\\ a = c",
        "a, b, c, d : Int . c = d . b + d = a",
        "a, b : Int . b = a + 0 . a = b - 0",
    ];
    assert_moves(&states, "", 1);
}

#[test]
fn variables_that_define_only_each_other_are_kept() {
    assert_moves(
        &["a, b, c : Int . a = c", "c, b, a : Int . c = a", "a, b, c, d : Int . a = c + d . a - d = c"],
        "",
        0,
    );
}

#[test]
fn an_old_operation_moves_a_new_variable_whichever_side_it_is_on() {
    prove(&format!(
        "{HEAD} adt Old = data Int state n : Int init . n = 0 operation Op . n' = n + 1 . unchanged end
         adt Plain = data Int state m : Int init . m = 0 operation Op . m' = m + 1 end
         adt Left = Old then state k : Int . k = n end
         adt Right = Old then state k : Int . n = k end
         assert t_left : Plain to Left downward blocking via m = k
         assert t_right : Plain to Right downward blocking via m = k"
    ))
    .assert_as_named();
}

#[test]
fn a_true_choice_of_what_to_keep_is_left_to_the_user() {
    let states = ["a, b, c : Int . a = c + b . c = a - b", "c, b, a : Int . a - b = c . c + b = a"];
    for state in states {
        check(&format!("{HEAD} adt A = data Int state {state} operation Op . b' = b + 1 . unchanged end"))
            .assert_error(&["does not say which of"]);
        check(&format!("{HEAD} adt A = data Int state {state} operation Op . b = b' . unchanged end")).assert_status(0);
    }
    assert_moves(&states, ". unchanged c", 1);
    assert_moves(&states, ". unchanged a", 0);
}
