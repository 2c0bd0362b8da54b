//! Replicated parallels over sets that cannot be listed.

use fastrand::Rng;

use crate::support::{prove_file, prove_with};

#[test]
fn claims_about_any_number_of_components() {
    let run = prove_file("tests/it/csp/crowds.dol", &[]);
    let notes = run.assert_as_named().claim("t_owner")["notes"].to_string();
    assert!(notes.contains("invariant: forall I1 : Id . ") && notes.contains("Owner(I1) = before_"), "{notes}");
    let told = run.claim("f_owner")["run"].to_string();
    assert!(told.contains("Hasty(Id#1)") && told.contains("Hasty(Id#2)"), "{told}");
    assert_eq!(run.claim("f_bounded")["notes"][0], "where n = 1");
}

#[test]
fn the_examples_hold_for_any_number() {
    for file in ["coherence", "two-phase-commit"] {
        assert_eq!(prove_file(&format!("examples/csp/{file}.dol"), &[]).assert_status(0).claims().len(), 2);
    }
}

/// `n_` is false and `h_` is true, but neither need be settled.
#[test]
fn what_is_out_of_reach_gets_no_wrong_verdict() {
    let text = "from Std/Numbers get Int
        logic CspCASL
        spec Far =
          data Int then sort Id op n : Nat
          channels go, stop; a, b : Id; c : Int
          process
            Count(k : Int) = if k < 40 then a ? i -> Count(k + 1) else STOP
            Maybe = ||| i : Id @ (STOP |~| a ! i -> STOP)
            Spawn = ||| i : Id @ a ! i -> Spawn
            Grow(i : Id) = a ! i -> (Grow(i) ||| b ! i -> STOP)
          assert n_needs_many : Count(0) [T= ||| i : Id @ a ! i -> STOP
          assert n_far_bound : RUN({| c.i | i <- {0..50} |}) [T= ||| i : {0..n} @ c ! i -> STOP
          assert n_endless_silence : Maybe :[divergence free]
          assert n_chosen_early : (go -> STOP [] Maybe) [F= (go -> STOP |~| Maybe)
          assert h_not_chosen : (go -> STOP [] CHAOS({| a |})) [F= (go -> STOP [] Maybe)
          assert h_silent_specification : Maybe [T= ||| i : Id @ a ! i -> STOP
          assert n_once_each : Maybe [T= RUN({| a |})
          assert h_spawns : RUN({| a |}) [T= Spawn
          assert n_spawns : (||| i : Id @ a ! i -> STOP) [T= Spawn
          assert n_grows : RUN({| a |}) [T= ||| i : Id @ Grow(i)
          assert h_deterministic : (||| i : Id @ a ! i -> b ! i -> STOP) :[deterministic]
          assert h_together : go -> STOP [T= [| go |] i : Id @ go -> STOP
          assert h_endless : RUN({| c |}) [T= (||| i : Nat @ c ! i -> SKIP) ; stop -> STOP
          assert h_hinted : Count(0) [T= Count(0) [| a |] (||| i : Id @ a ! i -> STOP)
            via Count(j) ~ Count(k) if j = k
        end";
    let run = prove_with(text, &["--timeout", "3"]);
    run.assert_as_named().assert_open(&["h_together"]);
}

/// The events of a component with the index `i`, and of a process that sees all components.
const OWN: [&str; 6] = ["p", "v", "a ! i", "b ! i", "a ! i", "v"];
const ANY: [&str; 4] = ["p", "v", "a ? j", "b ? j"];

/// A sequential process that ends in one of the given ones.
fn sequential(rng: &mut Rng, depth: usize, events: &[&str], ends: &[&str]) -> String {
    let next = |rng: &mut Rng| match depth {
        0 => ends[rng.usize(..ends.len())].to_owned(),
        _ => sequential(rng, depth - 1, events, ends),
    };
    let prefix = |rng: &mut Rng| format!("{} -> {}", events[rng.usize(..events.len())], next(rng));
    match rng.usize(..8) {
        0 => format!("({} [] {})", prefix(rng), prefix(rng)),
        1 => format!("({} |~| {})", prefix(rng), prefix(rng)),
        _ => prefix(rng),
    }
}

/// The processes and one claim, for any declaration of `Id`.
fn system(rng: &mut Rng) -> String {
    let component = match rng.usize(..3) {
        0 => format!("a ? k -> p -> (if k = i then {} else b ! k -> v -> P(i))", sequential(rng, 0, &OWN, &["SKIP"])),
        _ => format!("p -> {}", sequential(rng, 1, &OWN, &["P(i)", "v -> P(i)", "v -> SKIP"])),
    };
    let specification = sequential(rng, 1, &ANY[2..], &["S", "S", "RUN({| a, b |})", "(SKIP [] RUN({| a, b |}))"]);
    let claim = match rng.usize(..6) {
        0 => "System :[deadlock free [F]]",
        1 => "System :[deterministic [F]]",
        2 => "(a ? j -> RUN({| a, b |}) [] b ? j -> RUN({| a |})) [T= System",
        3 => "(||| i : Id @ RUN({a.i}) [] b ! i -> RUN({a.i, b.i})) [T= System",
        _ => "S [T= System",
    };
    let controller = ["p -> v -> C", "p -> v -> C [] SKIP", "p -> p -> v -> C", "p -> STOP", "N(0)"][rng.usize(..5)];
    format!(
        "channels carry defined values
         channels p, v; a, b : Id
         process P(i : Id) = {component}
                 C = {controller}
                 N(n : Int) = (n < 1) & p -> N(n + 1) [] (n > 0) & v -> N(n - 1)
                 S = {specification}
                 System = ((||| i : Id @ P(i)) [| p, v |] C) \\ p, v
         assert NAME : {claim}"
    )
}

#[test]
fn a_verdict_for_any_number_agrees_with_those_for_a_few() {
    const SEEDS: u64 = 24;
    let sorts = ["sort Id", "free type Id ::= x", "free type Id ::= x | y", "free type Id ::= x | y | z"];
    let systems: Vec<String> = (0..SEEDS).map(|seed| system(&mut Rng::with_seed(seed))).collect();
    let mut text = "from Std/Numbers get Int\nlogic CspCASL\n".to_owned();
    for (seed, system) in systems.iter().enumerate() {
        for (size, sort) in sorts.iter().enumerate() {
            let items = system.replace("NAME", &format!("c{seed}_{size}"));
            text += &format!("spec S{seed}_{size} = data Int then {sort}\n{items}\nend\n");
        }
    }
    let (run, mut settled) = (prove_with(&text, &["--timeout", "15"]), [0, 0]);
    for (seed, system) in systems.iter().enumerate() {
        let verdict = |size: usize| run.verdict(&format!("c{seed}_{size}"));
        let few: Vec<&str> = (1..sorts.len()).map(verdict).collect();
        assert!(run.claim(&format!("c{seed}_0"))["fault"].is_null(), "{system}");
        if verdict(0) != "open" && (few.contains(&"refuted") || !few.contains(&"open")) {
            assert_eq!(verdict(0) == "refuted", few.contains(&"refuted"), "{system}");
            settled[usize::from(verdict(0) == "refuted")] += 1;
        }
    }
    assert!(settled.iter().all(|count| *count >= 3), "{settled:?}");
}

#[test]
fn an_empty_inner_interleaving_is_still_a_component() {
    let text = "from Std/Numbers get Int
        logic CspCASL
        spec Rows = data Int then op n : Nat . n < 1
          process All = ||| i : Int @ ||| j : {1..n} @ STOP
          assert n_divergence_free : All :[divergence free]
          assert h_never_ends : STOP [T= All
          assert n_ends : All [T= SKIP
        end";
    prove_with(text, &["--timeout", "2"]).assert_as_named();
}
