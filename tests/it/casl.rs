//! Basic specifications, from the file to the verdict.

mod claims;
mod spellings;

use crate::support::{Folder, check, prove, prove_file};

#[test]
fn the_examples_have_the_verdicts_that_they_announce() {
    prove_file("examples/casl/groups.casl", &[]).assert_status(0).assert_proved(&["cancellation", "commutative"]);
    prove_file("examples/casl/stacks.casl", &[]).assert_status(0).assert_proved(&["filled_has_size"]);
    prove_file("examples/casl/mistake.casl", &[])
        .assert_proved(&["symmetric", "transitive"])
        .assert_refuted(&["reflexive"]);
}

#[test]
fn the_manual_begins_with_a_true_claim() {
    let manual = include_str!("../../docs/casl.md");
    prove(manual.split("```").nth(1).unwrap().trim_start_matches("casl")).assert_proved(&["top_domain"]);
}

#[test]
fn declarations_say_no_more_and_no_less_than_they_should() {
    prove(
        "spec Partial =
           sort E
           type T ::= wrap(unwrap : E)?
           . forall x : E . def wrap(x) => unwrap(wrap(x)) = x   %(t_selects)% %implied
           . forall x : E . def wrap(x)                          %(f_selector_makes_total)% %implied
         end
         spec Loose =
           sort E
           type T ::= none | some(the :? E)
           . not def the(none)                                   %(f_loose_selector_undefined)% %implied
         end
         spec Unique =
           free type T ::= a | b
           . exists! x : T . x = a                               %(t_one)% %implied
           . exists! x, y : T . x = a                            %(f_one_pair)% %implied
           . a = b if true if false                              %(t_if_chain)% %implied
         end",
    )
    .assert_as_named();
}

#[test]
fn a_constant_named_like_a_numeral_is_that_number_in_a_supersort() {
    prove(
        "from Std/Numbers get Int
         spec Reals = Int then sort Int < Real op 0 : Real
           . (op 0 : Real) = 1 - 1   %(t_zero)% %implied
         end",
    )
    .assert_as_named();
}

#[test]
fn a_sort_may_be_empty() {
    prove(
        "spec Maybe =
           sort T
           esort S < T
           op pick :? S
           pred p : ()
           forall x : S . p
         then %implies
           . exists x : S . true                     %(f_inhabited)%
           . p                                       %(f_unused_variable)%
           . exists t : T . t in S                   %(f_member)%
           . def pick => p                           %(t_value_inhabits)%
           . forall t : T . t in S => p              %(t_member_inhabits)%
         end
         spec Empty =
           esorts S, T
           op f : T -> S
           . forall x : S . false
           . not exists t : T . true                 %(t_domain_is_empty)% %implied
         end",
    )
    .assert_as_named()
    .assert_status(1);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "spec Größe =\n sort S\n pred __<=__ : S * S\n op é : S ->? S\n forall x : S . not x <= é(x) => def é(x)\nend\n";
    let pasted = "spec Größe =\r\n\tsort\u{a0}S\r\n pred __≤__ : S × S\r\n \
        op e\u{301} : S →? S\r\n ∀x : S • ¬x ≤ é(x) ⇒ def é(x)\r\nend";
    let utf16 = format!("\u{feff}{pasted}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = clean.chars().map(|c| c as u8).collect();
    let saved: [Vec<u8>; 4] = [clean.into(), pasted.into(), utf16, latin1];
    for bytes in saved {
        let folder = Folder::new();
        folder.write("a file.casl", bytes);
        assert_eq!(folder.run(&["check", "--json", "a file.casl"]).assert_status(0).sizes("Größe"), [1, 1, 1]);
    }
}

#[test]
fn several_errors_come_in_one_run() {
    check("spec S =\n sorts A, B\n ops a : A; b : B; length : A -> A\n . a = b\n . def lenght(a)\nend")
        .assert_error(&["no common sort", ":4:8", "did you mean `length`?", ":5:8"]);
}

#[test]
fn deep_input_is_refused_without_a_crash() {
    let nested = |depth: usize| {
        format!("spec S = sort S ops a : S; f : S -> S . def {}a{} end", "f(".repeat(depth), ")".repeat(depth))
    };
    check(&nested(900)).assert_status(0);
    check(&nested(50_000)).assert_error(&["nested more than 1000 levels"]);
}

#[test]
fn a_qualified_name_may_share_its_parentheses_with_an_argument_list() {
    crate::support::prove(
        "spec S = sort s ops f : s -> s; c : s pred p : s forall x : s . f(var x : s) = x . p(op c : s)
         then %implies . p((op f : s -> s)(op c : s)) %(t_applied)% . forall x : s . p(var x : s) %(f_all)%",
    )
    .assert_as_named();
}
