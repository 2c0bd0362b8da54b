//! Refinements with no hint: the relations that are found and pasted back, and the runs that lie deep.

use crate::support::{Run, in_package, prove_with};

/// Each search has a share of the time limit, so a long one would only make the test slow. A claim that this
/// leaves open is tried again with a long one.
fn prove(text: &str) -> Run {
    prove_with(text, &["--timeout", "8"])
}

/// Proves the refinement, and again by the relation which this prints. Gives the relation.
fn pasted_back(data_types: &str, sides: &str, direction: &str, semantics: &str) -> String {
    let run = prove(&format!("{data_types} assert t_found : {sides} {semantics}"));
    let mut notes = run.assert_as_named().claim("t_found")["notes"].as_array().unwrap().iter();
    let relation = notes.find_map(|note| Some(note.as_str()?.split_once(", via ")?.1.to_owned())).unwrap();
    prove(&format!("{data_types} assert t_given : {sides} {direction} {semantics} via {relation}")).assert_as_named();
    relation
}

fn assert_refuted_in(steps: usize, text: &str) {
    let run = prove(text);
    assert_eq!(run.assert_as_named().claim("f_deep")["run"]["steps"].as_array().unwrap().len(), steps + 1);
}

#[test]
fn a_repeated_step_gives_a_fact_about_each_place_of_a_ring() {
    let example = std::fs::read_to_string(in_package("examples/relational/ring-buffer.dol")).unwrap();
    let data_types = &example[..example.find("assert ring").unwrap()];
    assert!(pasted_back(data_types, "Tape to Ring", "downward", "blocking").contains("forall k : Int"));
    assert_refuted_in(5, &format!("{data_types} assert f_deep : Tape to Tight blocking"));
}

#[test]
fn what_any_initial_function_must_meet_is_found() {
    let data_types = "spec D = sorts Page, Frame, Val op zero : Val end logic Relational
        adt Flat = data D state mem : Page -> Val init . forall p : Page . mem(p) = zero
          operation Write(p : Page; v : Val) . forall q : Page . mem'(q) = (v when q = p else mem(q))
          operation Read(p : Page) returns (v : Val) . v = mem(p) . unchanged
        end
        adt Paged = data D state table : Page -> Frame; ram : Frame -> Val
          init . forall p, q : Page . table(p) = table(q) => p = q . forall f : Frame . ram(f) = zero
          operation Write(p : Page; v : Val) . forall f : Frame . ram'(f) = (v when f = table(p) else ram(f)) . unchanged
          operation Read(p : Page) returns (v : Val) . v = ram(table(p)) . unchanged
        end";
    pasted_back(data_types, "Flat to Paged", "downward", "blocking");
}

#[test]
fn a_choice_of_the_abstract_side_follows_a_link_or_stands() {
    let data_types = "from Std/Data get Set spec D = Set [sort Seat] end logic Relational
        adt Early = data D state pool : Set[Seat]; ticket :? Seat init . not def ticket
          operation Book . not def ticket . exists s : Seat . s elem pool /\\ ticket' = s /\\ pool' = pool minus {s}
          operation Arrive returns (s : Seat) . ticket = s . not def ticket' . unchanged pool
        end
        adt Late = data D state seats : Set[Seat]; booked : pred () init . not booked
          operation Book . not booked . (exists s : Seat . s elem seats) . booked' . unchanged
          operation Arrive returns (s : Seat) . booked . s elem seats . seats' = seats minus {s} . not booked'
        end
        adt Any = data D state sold : Set[Seat] init . sold = {}
          operation Sell . exists s : Seat . not s elem sold /\\ sold' = insert(s, sold)
          operation Check(s : Seat) . s elem sold . unchanged
        end
        adt Held = data D state gone, held : Set[Seat] init . gone = {} . held = {}
          internal Hold(s : Seat) . not s elem gone . held' = insert(s, held) . unchanged
          operation Sell . exists s : Seat . s elem held /\\ gone' = insert(s, gone) /\\ held' = held minus {s}
          operation Check(s : Seat) . s elem gone . unchanged
        end";
    pasted_back(data_types, "Early to Late", "", "traces");
    pasted_back(data_types, "Any to Held", "downward", "traces");
}

#[test]
fn a_relation_has_only_the_conjuncts_that_are_needed() {
    let data_types = "from Std/Numbers get Int logic Relational
        adt Stock = data Int state n : Int init . n = 2
          operation Take . n > 0 . n' = n - 1
          operation Give . n' = n + 1
        end
        adt Counts = data Int state up, down : Int init . up = 2 . down = 0
          operation Take . down < up . down' = down + 1 . unchanged
          operation Give . up' = up + 1 . unchanged
        end";
    let hint = format!("{data_types} adt Spare = Counts then state twin : Int . twin = up end");
    assert!(!pasted_back(&hint, "Stock to Spare", "downward", "blocking").contains("/\\"));
}

#[test]
fn a_deep_run_is_found_among_sets_and_lists_of_numbers() {
    assert_refuted_in(
        5,
        "from Std/Numbers get Nat from Std/Data get Set, List
         spec D = Set [Nat fit Elem |-> Nat] and List [Nat fit Elem |-> Nat] end logic Relational
         adt Ids = data D state issued : Set[Nat] init . issued = {}
           operation Fresh returns (n : Nat) . not n elem issued . issued' = insert(n, issued)
         end
         adt Wrapping = data D state log : List[Nat] init . log = []
           operation Fresh returns (n : Nat) . n = length(log) mod 4 . log' = n :: log
         end
         assert f_deep : Ids to Wrapping traces",
    );
}
