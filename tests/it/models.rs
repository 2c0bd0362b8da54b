//! Countermodels: what counts as one, and what must not.

use crate::support::{FILE, Folder, prove, prove_with};

const NAT: &str = "free type Nat ::= 0 | suc(Nat)";

/// The axioms have no model in which `p` is false, and that is hard to see.
#[track_caller]
fn assert_not_refuted(axioms: &str) {
    let text = format!("spec S = {NAT} pred p : () {axioms} then %implies . p %(h_goal)%");
    prove_with(&text, &["--timeout", "1.5"]).assert_as_named();
}

#[test]
fn equations_that_do_not_terminate_define_nothing() {
    assert_not_refuted("op f : Nat -> Nat forall n : Nat . f(n) = 0 when p else suc(f(suc(n)))");
}

#[test]
fn equations_that_conflict_far_away_define_nothing() {
    assert_not_refuted(
        "ops f, double : Nat -> Nat; big : Nat
         forall n : Nat
         . double(0) = 0 . double(suc(n)) = suc(suc(double(n)))
         . big = double(double(double(double(double(double(double(suc(0))))))))
         . f(n) = 0 . n = big /\\ not p => f(n) = suc(0)",
    );
}

#[test]
fn a_total_operation_has_no_undefined_case() {
    assert_not_refuted(
        "ops f, double : Nat -> Nat; g : Nat ->? Nat
         forall n : Nat
         . double(0) = 0 . double(suc(n)) = suc(suc(double(n)))
         . f(n) = 0 when p \\/ not n = double(double(double(double(double(double(suc(0))))))) else g(n)
         . not def g(n)",
    );
}

#[test]
fn a_cycle_is_not_generated_and_not_derived() {
    prove(
        "spec Junk =
           generated type S ::= a | f(S)
           . f(a) = a
         then %implies
           . forall x : S . x = a                 %(t_no_junk)%
         spec Least =
           sort S
         then free { pred p : S forall x : S . p(x) => p(x) }
         then %implies
           . forall x : S . not p(x)              %(t_empty)%
           . exists x : S . p(x)                  %(f_inhabited)%",
    )
    .assert_as_named();
}

#[test]
fn unspecified_cases_are_free_to_choose() {
    prove(
        "spec S =
           sort Elem
           free type List ::= nil | cons(Elem; List)
           ops last : List -> Elem; e : Elem
           forall x, y : Elem; l : List
           . last(cons(x, nil)) = x . last(cons(x, cons(y, l))) = last(cons(y, l))
         then %implies
           . last(nil) = e                        %(f_default)%",
    )
    .assert_as_named();
}

#[test]
fn a_counterexample_is_shown_in_the_users_notation() {
    let folder = Folder::with(&format!(
        "spec S = {NAT}
           op __+__ : Nat * Nat -> Nat
           forall m, n : Nat . 0 + n = n . suc(m) + n = suc(m + n)
         then %implies
           . forall twice : Nat . twice + twice = twice"
    ));
    folder.run(&["prove", FILE, "--no-cache"]).assert_status(1).assert_prints(&["twice = suc(0)"]);
}

#[test]
fn a_sort_that_occurs_only_inside_a_type_keeps_its_carrier() {
    let people = "sort Name
        free type Person ::= person(Name)
        ops ann, bob, cat, dan : Person
        . not ann = bob . not ann = cat . not ann = dan . not bob = cat . not bob = dan . not cat = dan
        free type List ::= nil | cons(Person; List)
        pred member : Person * List
        forall p, q : Person; l : List . not member(p, nil) . member(p, cons(q, l)) <=> p = q \\/ member(p, l)";
    let text = format!(
        "spec People = {people} then %implies forall x, y, z : Person
         . exists p : Person . not member(p, cons(x, cons(y, cons(z, nil))))   %(h_left_out)%
         . member(x, cons(y, cons(z, nil)))                                    %(f_everyone)%"
    );
    prove_with(&text, &["--timeout", "2"]).assert_as_named();
}
