//! Invariants that are found with no hint, and runs that are found in small instances.

use crate::support::{Run, in_package, prove_file, prove_with};

const PATIENT: [&str; 2] = ["--timeout", "120"];

fn example(name: &str) -> String {
    std::fs::read_to_string(in_package(&format!("examples/protocols/{name}.dol"))).unwrap()
}

fn assertion(run: &Run) -> &serde_json::Value {
    run.claims().iter().find(|claim| claim["kind"] == "assert").unwrap()
}

/// Proves the example, and again with the invariant that was printed. Gives that invariant.
fn invariant(name: &str) -> String {
    let run = prove_with(&example(name), &PATIENT);
    let note = assertion(run.assert_status(0))["notes"][0].as_str().unwrap();
    let invariant = note.split_once(" via ").unwrap().1;
    let hinted = prove_with(&format!("{} via {invariant}", example(name)), &PATIENT);
    assert_eq!(assertion(hinted.assert_status(0))["notes"][0], "Proved by the invariant of the hint.");
    invariant.to_owned()
}

/// The operations of the run that refutes the example, once this text is taken out of it.
fn run_without(name: &str, text: &str) -> Vec<String> {
    assert_eq!(example(name).matches(text).count(), 1);
    let run = prove_with(&example(name).replace(text, ""), &PATIENT);
    let steps = assertion(run.assert_status(1))["run"]["steps"].as_array().unwrap().iter().skip(1);
    let operation = |event: &str| event.trim_start_matches("internal ").split('(').next().unwrap().to_owned();
    let mut operations: Vec<String> = steps.map(|step| operation(step["event"].as_str().unwrap())).collect();
    operations.sort();
    operations
}

#[test]
fn an_invariant_with_a_quorum_is_found() {
    assert!(invariant("election").contains("exists"));
}

#[test]
fn an_invariant_about_sets_of_messages_is_found() {
    assert!(invariant("commit").contains("elem sent"));
}

#[test]
fn an_invariant_about_unbounded_numbers_is_found() {
    assert!(invariant("counter").contains("next"));
}

#[test]
fn a_broken_protocol_is_refuted_by_a_shortest_run() {
    assert_eq!(
        run_without("election", ". not def ballot(v)"),
        ["Count", "Count", "Stand", "Stand", "Vote", "Vote", "Win", "Win"]
    );
    assert_eq!(run_without("commit", ". (forall s : Site . s elem heard)"), ["Finish", "Go", "Quit"]);
    assert_eq!(run_without("counter", ". slip(c) = called"), ["Approach", "Approach"]);
}

#[test]
fn what_holds_only_in_small_instances_is_not_proved() {
    let text = "logic Relational
        adt Crowd = data sort Person state inside : pred Person init . forall p : Person . not inside(p)
          operation Enter(p : Person) . forall q : Person . inside'(q) <=> inside(q) \\/ q = p
        end
        assert n_few : Crowd always exists a, b, c, d, e, f : Person
          . forall p : Person . inside(p) => p = a \\/ p = b \\/ p = c \\/ p = d \\/ p = e \\/ p = f";
    prove_with(text, &["--timeout", "3"]).assert_as_named();
}

#[test]
fn a_value_that_only_a_law_chooses_is_chosen_within_its_sort() {
    let text = "logic Relational
        adt Clock = data { sort Time pred __<__ : Time * Time
            forall s, t, u : Time . not t < t . s < t /\\ t < u => s < u . s < t \\/ s = t \\/ t < s }
          state now : Time; past, marked : pred Time init . forall t : Time . not past(t) /\\ not marked(t)
          operation Tick . now < now' . (forall t : Time . past'(t) <=> past(t) \\/ t = now) . unchanged
          operation Mark(m : Time) . past(m) . (forall t : Time . marked'(t) <=> marked(t) \\/ t = m) . unchanged
        end
        assert t_never_now : Clock always not marked(now)";
    prove_with(text, &PATIENT).assert_as_named();
}

#[test]
fn a_counter_is_found_to_be_the_size_of_a_set() {
    let text = "from Std/Numbers get Int from Std/Toolkit get FiniteSet
        logic Relational
        adt Room = data { Int and FiniteSet [sort P] } state guests : Set[P]; count : Int; locked : pred ()
          init . guests = {} . count = 0 . not locked
          operation Enter(p : P) . not p elem guests . not locked . guests' = insert(p, guests) . count' = count + 1 . unchanged
          operation Leave(p : P) . p elem guests . guests' = guests minus insert(p, {}) . count' = count - 1 . unchanged
          operation Lock . count = 0 . locked' . unchanged
        end
        assert t_empty : Room always forall p : P . not (p elem guests /\\ locked)";
    prove_with(text, &PATIENT).assert_as_named();
}

#[test]
fn a_large_numeral_does_not_need_a_large_instance() {
    let text = "from Std/Numbers get Int
        logic Relational
        adt Bank = data { Int then sort A } state balance, held : A -> Int
          init . forall a : A . balance(a) = 1000 /\\ held(a) = 0
          operation Hold(a : A; n : Nat) . n <= balance(a) . (forall x : A . held'(x) = n when x = a else held(x)) . unchanged
          operation Settle(a : A) . forall x : A . balance'(x) = (balance(x) - held(x) when x = a else balance(x))
            /\\ held'(x) = (0 when x = a else held(x))
        end
        assert t_solvent : Bank always forall a : A . balance(a) >= 0";
    prove_with(text, &PATIENT).assert_as_named();
}

#[test]
fn a_window_of_any_width_is_kept() {
    prove_file("examples/protocols/window.dol", &PATIENT).assert_status(0);
    let careless = example("window").replace(". next < base + width", ". next <= base + width");
    prove_with(&careless, &PATIENT).assert_status(1);
}

#[test]
fn an_invariant_about_deadlines_is_found() {
    assert!(invariant("timed-lock").contains("since"));
    assert!(run_without("timed-lock", ". now >= since(p) + pause").contains(&"Enter".to_owned()));
}

#[test]
fn sums_are_found_that_hold_at_each_key() {
    let step = |up: &str, down: &str| {
        format!(
            "(a : Item) . {down}(a) > 0 . unchanged . forall b : Item
               . {up}'(b) = ({up}(a) + 1 when b = a else {up}(b)) /\\ {down}'(b) = ({down}(a) - 1 when b = a else {down}(b))"
        )
    };
    let text = format!(
        "from Std/Numbers get Int logic Relational
         adt Shop = data Int then sort Item state bought, shelf, cart, sold : Item -> Int
           init . forall a : Item . bought(a) >= 0 /\\ shelf(a) = bought(a) /\\ cart(a) = 0 /\\ sold(a) = 0
           operation Pick{} operation Pay{}
         end
         assert t_covered : Shop always forall a : Item . sold(a) <= bought(a)
         assert f_settled : Shop always forall a : Item . sold(a) + shelf(a) = bought(a)",
        step("cart", "shelf"),
        step("sold", "cart")
    );
    prove_with(&text, &["--timeout", "30"]).assert_as_named();
}

#[test]
fn an_invariant_about_a_list_is_found_from_preconditions() {
    let lock = |name: &str, guard: &str| {
        let enters = |phase: &str| format!("forall r : P . at'(r) = ({phase} when r = p else at(r))");
        let [waits, inside, idles] = ["waiting", "inside", "idle"].map(enters);
        format!(
            "adt L_{name} = data List[sort P] then free type Phase ::= idle | waiting | inside
               state q : List[P]; at : P -> Phase init . q = [] . forall p : P . at(p) = idle
               operation Join(p : P) . at(p) = idle . q' = q ++ [p] . {waits}
               operation Enter(p : P) . at(p) = waiting . {guard} . unchanged . {inside}
               operation Leave(p : P) . at(p) = inside . q' = tail(q) . {idles}
             end
             assert {name} : L_{name} always forall p, r : P . at(p) = inside /\\ at(r) = inside => p = r\n"
        )
    };
    for lock in [lock("t_first", "head(q) = p"), lock("f_anyone", "p elem q")] {
        prove_with(&format!("from Std/Data get List logic Relational {lock}"), &["--timeout", "30"]).assert_as_named();
    }
}
