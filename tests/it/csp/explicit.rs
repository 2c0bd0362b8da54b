//! The explicit search, alone and in its place among the methods.

use obligato::{Input, Method, Options, Report, Verdict};
use std::time::Duration;

use crate::support::{in_package, prove, prove_with};

fn explicitly(input: Input) -> Report {
    let mut options = Options::default();
    (options.method, options.timeout) = (Method::Explicit, Duration::from_secs(120));
    let project = input.check();
    project.prove(&options).unwrap_or_else(|_| panic!("{:#?}", project.diagnostics()))
}

#[test]
fn what_is_reachable_is_listed() {
    for claim in explicitly(Input::new().file(in_package("tests/it/csp/explicit.dol"))).claims {
        let expected = if claim.name.starts_with("t_") { Verdict::Proved } else { Verdict::Refuted };
        assert_eq!(claim.verdict, expected, "{}", claim.name);
    }
}

/// Each of these is true of some values or in some model, and false of others.
#[test]
fn no_term_is_taken_for_a_value_that_it_need_not_be() {
    let text = "from Std/Numbers get Int logic CspCASL
        spec S = data Int then free type A ::= a free type B ::= b sorts A, B < Both sort Elem
            ops u, v : Elem; k : Int pred p : ()
          channels c : Int; e : Elem
          process Any : c
          assert loose : STOP [T= (e ! u -> STOP [| e |] e ! v -> STOP)
          assert number : STOP [T= (c ! k -> STOP [| c |] c ! 0 -> STOP)
          assert united : STOP [T= (a -> STOP [| Both |] b -> STOP)
          assert hidden : (c ! k -> STOP) [T= ((c ! k -> SKIP) \\ {c.0})
          assert guard : STOP [T= (p & a -> STOP)
          assert input : RUN({c.0}) [T= (c ? x -> STOP)
          assert both : STOP [T= ((c ? x -> SKIP [| c |] c ? y -> SKIP) \\ c)
          assert unknown : STOP [T= Any
        end";
    let report = explicitly(Input::new().text("loose.dol", text));
    assert_eq!(report.claims.len(), 8);
    for claim in report.claims {
        assert_eq!(claim.verdict, Verdict::Open, "{}", claim.name);
    }
    assert_eq!(prove(text).assert_status(1).claims().iter().filter(|claim| claim["verdict"] == "refuted").count(), 8);
}

fn philosophers(count: usize) -> String {
    let last = count - 1;
    format!(
        "from Std/Numbers get Int logic CspCASL
         spec Table = data Int channels up, down : Int
           process Fork(f : Int) = up ! f -> down ! f -> Fork(f)
             Eat(l, r : Int) = up ! l -> up ! r -> down ! r -> down ! l -> Eat(l, r)
             Table(l, r : Int) = ((||| i : {{1..{last}}} @ Eat(i - 1, i)) ||| Eat(l, r))
               [| up, down |] (||| f : {{0..{last}}} @ Fork(f))
           assert f_symmetric : Table({last}, 0) :[deadlock free]
           assert t_asymmetric : Table(0, {last}) :[deadlock free]
         end"
    )
}

#[test]
fn many_components_are_searched_without_being_asked() {
    let run = prove(&philosophers(9));
    run.assert_as_named();
    assert_eq!(super::trace(&run, "f_symmetric").0.len(), 9);
    // SPIN counts as many.
    assert_eq!(run.claim("t_asymmetric")["notes"][0], "states visited: 31056");
}

#[test]
fn past_the_memory_cap_a_claim_is_open() {
    let text = "from Std/Numbers get Int logic CspCASL
        spec S = data Int channels c : Int.Int
          process Wheel(i : Int) = c.i.0 -> c.i.1 -> Wheel(i)
          assert wide : (||| i : {1..600} @ Wheel(i)) :[deadlock free]
        end";
    let run = prove_with(text, &["--memory", "128", "--timeout", "600"]);
    assert!(run.claim("wide")["reason"].to_string().contains("memory"), "{}", run.claim("wide"));
}
