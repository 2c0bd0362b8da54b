//! Data refinement, from the command line.

mod errors;
mod explicit;
mod finite;
mod frame;
mod inference;
mod machine;
mod oracle;
mod reachability;
mod safety;
mod system;

use crate::support::{Folder, Run, check, in_package, prove, prove_file, prove_with};

fn refuted_rules<'a>(run: &'a Run, claim: &str) -> Vec<&'a str> {
    let obligations = run.claim(claim)["obligations"].as_array().unwrap().iter();
    obligations.filter(|each| each["verdict"] == "refuted").map(|each| each["name"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_mentions(run: &Run, claim: &str, fragments: &[&str]) {
    let report = run.claim(claim).to_string();
    for fragment in fragments {
        assert!(report.contains(fragment), "`{fragment}` is not in {report}");
    }
}

/// The data types on the manual's page, and then the text.
fn after_the_manual(text: &str) -> String {
    let page = std::fs::read_to_string(in_package("docs/relational.md")).unwrap();
    format!("{}{text}", page.split("```").nth(1).unwrap())
}

#[test]
fn the_examples_have_the_verdicts_that_they_announce() {
    prove_file("examples/relational/ledger.dol", &[]).assert_as_named().assert_status(0);
    prove_file("examples/relational/birthday-book.dol", &[]).assert_status(0);
    let hotel = prove_file("examples/relational/hotel.dol", &[]);
    assert_eq!(refuted_rules(hotel.assert_as_named(), "f_answers_together"), ["US.FinDem"]);
    let linked = prove_file("examples/relational/linked-outputs.dol", &[]);
    assert_eq!(refuted_rules(linked.assert_as_named(), "f_relation"), ["DS.FinDemBlock.t"]);
    assert_mentions(&linked, "f_relation", &["refutes the relation, not the refinement"]);
}

#[test]
fn variants_closures_and_relations_are_guessed() {
    let run = prove(&after_the_manual(
        "assert t_back : Batched to Tally downward blocking refusals via n = done + pending
         assert t_up : Tally to Batched upward nonblocking refusals via n = done + pending
         assert f_pending_forgotten : Tally to Batched downward blocking via n = done",
    ));
    run.assert_as_named().assert_proved(&["exclusive", "lively", "batched", "unaided", "Tally.init"]);
    assert_mentions(&run, "unaided", &["via n = done + pending", "variant for Batched: pending"]);
    assert_mentions(&run, "t_back", &["closure of Batched"]);
}

#[test]
fn a_hint_is_checked_and_a_false_one_refutes_nothing() {
    let run = prove(&after_the_manual(
        "adt Good = Batched then variant pending closure done' + pending' = done + pending /\\ done <= done' end
         adt Rising = Batched then variant done end
         adt Still = Batched then closure done' = done end
         adt Loose = Batched then closure true end
         assert t_good : Good to Tally downward blocking refusals via n = done + pending
         assert rising : Tally to Rising downward blocking via n = done + pending
         assert still : Tally to Still downward blocking via n = done + pending
         assert f_loose_is_no_licence : Loose to Tally downward blocking via n = done + pending + 1",
    ));
    run.assert_as_named().assert_open(&["rising", "still"]);
    assert_eq!(refuted_rules(&run, "rising"), ["concrete/Step/Variant"]);
    assert_eq!(refuted_rules(&run, "still"), ["concrete/Step/Closure.Step"]);
}

#[test]
fn divergence_is_shown_by_a_lasso_or_by_a_guard_that_is_never_left() {
    let run = prove(&after_the_manual(
        "adt Undoing = Batched then internal Undo . done = 5 . done' = 4 . pending' = pending + 1 end
         adt Ticking = Tally then internal Tick . n > 2 . n' = n + 1 end
         assert f_lasso : Tally to Undoing downward blocking via n = done + pending
         assert f_endless : Tally to Ticking blocking
         assert t_divergence_allows_anything : Ticking to Batched downward blocking via n = done + pending",
    ));
    assert_mentions(run.assert_as_named(), "f_lasso", &["internal Undo", "internal Step", "livelock"]);
    assert_mentions(&run, "f_endless", &["for ever"]);
}

#[test]
fn lists_over_a_loose_sort_get_a_relation_or_a_shortest_run() {
    let run = prove(
        "from Std/Numbers get Int
         spec Lists = Int then
           sort Elem
           free type List ::= nil | cons(head :? Elem; tail :? List)
           op length : List -> Nat
           forall x : Elem; l : List . length(nil) = 0 . length(cons(x, l)) = length(l) + 1
         end
         adt Stack = data Lists state s : List init . s = nil
           operation Push(x : Elem) . s' = cons(x, s)
           operation Pop returns (y : Elem) . y = head(s) . s' = tail(s)
         end
         adt Counted = data Lists state t : List; n : Nat init . t = nil . n = 0
           operation Push(x : Elem) . t' = cons(x, t) . n' = n + 1
           operation Pop returns (y : Elem) . n > 0 . t = cons(y, t') . n' = n - 1
         end
         adt Shallow = data Lists state t : List init . t = nil
           operation Push(x : Elem) . length(t) < 2 . t' = cons(x, t)
           operation Pop returns (y : Elem) . t = cons(y, t')
         end
         assert t_counted : Stack to Counted blocking refusals
         assert f_shallow : Stack to Shallow blocking
         assert t_deeper : Shallow to Stack downward nonblocking via s = t",
    );
    assert_mentions(run.assert_as_named(), "f_shallow", &["Shallow can refuse Push"]);
    assert_eq!(run.claim("f_shallow")["run"]["steps"].as_array().unwrap().len(), 3);
}

#[test]
fn demonic_choice_is_made_for_all_inputs_at_once() {
    let run = prove(
        "from Std/Numbers get Int
         adt Offset = data Int state k : Int
           operation Ask(x : Int) returns (y : Int) . y = x + k . k' = k'
         end
         adt Free = data Int operation Ask(x : Int) returns (y : Int) end
         assert t_one_at_a_time : Offset to Free upward blocking via true
         assert t_found : Offset to Free nonblocking
         assert f_rule : Offset to Free upward blocking refusals via true
         assert f_itself : Offset to Free blocking refusals",
    );
    assert_eq!(refuted_rules(run.assert_as_named(), "f_rule"), ["US.FinDem"]);
}

#[test]
fn parameters_are_matched_by_name_and_finalisations_are_observed() {
    let run = prove(
        "from Std/Numbers get Int
         adt Any = data Int
           operation Sub(a, b : Int) returns (d, sign : Int) . d = a - b . sign * d >= 0
           finalisation returns (g : Int) . g > 0
         end
         adt Calls = data Int state n : Pos
           operation Sub(b, a : Int) returns (sign, d : Int) . d = a - b . sign = 0 . n' = n + 1
         end
         adt Counts = Calls then finalisation returns (g : Int) . g = n end
         adt Zero = Calls then finalisation returns (g : Int) . g = n - 1 end
         adt Mute = Calls then finalisation returns (g : Int) . g = n . n < 3 end
         assert t_down : Any to Counts downward guarded via true
         assert t_up : Any to Counts upward blocking via true
         assert f_zero : Any to Zero downward blocking via true
         assert f_mute : Any to Mute upward guarded via true
         assert f_mute_itself : Any to Mute nonblocking",
    );
    assert_eq!(refuted_rules(run.assert_as_named(), "f_zero"), ["DS.Fin"]);
    assert_eq!(refuted_rules(&run, "f_mute"), ["US.FinApp"]);
}

#[test]
fn a_data_type_with_no_initial_state_is_refuted() {
    prove("from Std/Numbers get Int\nadt Never = data Int state n : Nat . n > 1 init . n = 0 end")
        .assert_refuted(&["Never.init"]);
}

const COLLATZ: &str = "from Std/Numbers get Int
    adt Idle = data Int operation Set(x : Pos) end
    adt Collatz = data Int state n : Pos init . n = 1
      operation Set(x : Pos) . n' = x
      internal Step . n > 1 . n' = (n div 2) when n mod 2 = 0 else (3 * n + 1)
    end
    assert rules : Idle to Collatz downward blocking via true
    assert itself : Idle to Collatz nonblocking";

#[test]
fn a_claim_that_no_search_settles_is_open() {
    prove_with(COLLATZ, &["--timeout", "0.5"]).assert_open(&["rules", "itself"]);
}

#[test]
fn an_open_claim_reaches_isabelle_with_exact_divergence() {
    let folder = Folder::with(COLLATZ);
    folder.run(&["export", "isabelle", crate::support::FILE, "--out", "out"]).assert_status(0);
    let own =
        folder.files("out").into_iter().filter(|path| path.is_file() && !path.to_string_lossy().contains("Obligato_"));
    let text: String = own.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(text.contains("divergent Collatz_internal") && text.contains("refines"), "{text}");
}

#[test]
fn unchanged_keeps_what_is_neither_written_nor_derived_from_the_rest() {
    prove(
        "from Std/Numbers get Int logic Relational
         adt Zero = data Int state z : Int init . z = 0 operation Read returns (y : Int) . y = z . unchanged end
         adt Mutual = data Int state a, b : Int . a = b + 1 . b = a - 1 init . b = 0
           operation Read returns (y : Int) . y = b . unchanged end
         adt Any = data Int state a : Int init . a = 0 operation Read returns (y : Int) . y = a . def a' . unchanged end
         assert t_mutual : Zero to Mutual blocking
         assert f_any : Zero to Any blocking",
    )
    .assert_as_named();
}

#[test]
fn an_extension_carries_unchanged_over_to_its_new_variables_or_warns() {
    let run = prove(
        "from Std/Numbers get Int
         logic Relational
         adt Kept = data Int state n : Int init . n = 0 operation Op . unchanged end
         adt Free = data Int state n : Int init . n = 0 operation Op . n' = n end
         adt KeptMore = Kept then state k : Int init . k = 0 operation Get returns (y : Int) . y = k . unchanged end
         adt FreeMore = Free then state k : Int init . k = 0 operation Get returns (y : Int) . y = k . unchanged end
         adt Flat = data Int state j : Int init . j = 0
           operation Op . unchanged operation Get returns (y : Int) . y = j . unchanged end
         assert t_kept : Flat to KeptMore blocking
         assert f_free : Flat to FreeMore blocking",
    );
    assert_eq!(run.assert_as_named().stderr.matches("`Op` leaves `k'` unconstrained").count(), 1);
}

#[test]
fn data_that_clash_between_the_sides_are_reported_and_settle_nothing() {
    for (ours, theirs) in [
        (
            "{ Int then free type Ph ::= a | b op cap : Nat . cap = 2 }",
            "{ Int then free type Ph ::= a | b op cap : Nat . cap = 3 }",
        ),
        ("free type Ph ::= a | b", "free type Ph ::= a | b | c"),
    ] {
        let run = prove(&format!(
            "from Std/Numbers get Int
             logic Relational
             adt A = data {ours} state p : Ph init . p = a operation Op returns (y : Ph) . y = a . unchanged end
             adt C = data {theirs} state q : Ph init . q = a operation Op returns (y : Ph) . y = b . unchanged end
             assert unaided : A to C blocking
             assert hinted : A to C downward blocking via p = q"
        ));
        run.assert_open(&["unaided", "hinted"]).assert_prints(&["have no model together"]);
    }
}

#[test]
fn a_finite_set_that_shrinks_is_a_variant_and_a_predicate_is_none() {
    let head = "from Std/Data get Set logic Relational
        adt Idle = data Set [sort Job] operation Add(j : Job) end
        adt Queue = data Set [sort Job] state jobs : Set[Job] operation Add(j : Job) . jobs' = insert(j, jobs) end";
    let run = prove(&format!(
        "{head}
         adt Worker = Queue then internal Do(j : Job) . j elem jobs . jobs' = jobs minus {{j}} variant jobs end
         adt Idler = Queue then internal Do(j : Job) . jobs' = jobs minus {{j}} variant jobs end
         assert t_ends : Idle to Worker downward blocking via true
         assert f_spins : Idle to Idler downward blocking via true"
    ));
    assert!(refuted_rules(run.assert_as_named(), "f_spins").contains(&"concrete/Do/Variant"));
    check("adt A = data sort Job state jobs : pred Job; k : Job internal Do . unchanged variant jobs end")
        .assert_status(2);
}
