//! The explicit search alone, against the oracles.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use obligato::{Input, Method, Options, Verdict};

use super::finite::{assertion, exactly, pair_text, random_pair};
use super::machine::{DATA, Formula, Machine, State};
use super::oracle::{SEMANTICS, refines};
use super::system::Alphabet;
use crate::support::prove;

/// The claims named `t_` or `f_` that the method leaves open. It gets no other of them wrong.
pub fn left_open(text: &str, method: Method) -> Vec<String> {
    let mut options = Options::default();
    (options.method, options.timeout) = (method, Duration::from_secs(60));
    options.only = vec!["?_*".into()];
    let project = Input::new().text("test.dol", text).check();
    let claims = project.prove(&options).unwrap_or_else(|_| panic!("{:#?}", project.diagnostics())).claims;
    for claim in &claims {
        let wrong = if claim.name.starts_with("t_") { Verdict::Refuted } else { Verdict::Proved };
        assert_ne!(claim.verdict, wrong, "{} in\n{text}", claim.name);
    }
    claims.into_iter().filter(|claim| claim.verdict == Verdict::Open).map(|claim| claim.name).collect()
}

#[test]
fn refinements_agree_with_the_oracle_in_every_semantics() {
    let (mut rng, mut text, mut seen) = (Rng::with_seed(5), "logic Relational\n".to_owned(), Vec::new());
    for (number, semantics) in SEMANTICS.into_iter().chain(["guarded", "traces"]).cycle().take(140).enumerate() {
        let labels = ["P", "Q"][..rng.usize(1..=2)].iter().map(|label| label.to_string()).collect();
        let alphabet = Alphabet { labels, outputs: rng.usize(1..=2), as_inputs: rng.bool() };
        let (name, [a, c]) = (format!("x{number}"), random_pair(&mut rng, &alphabet, semantics == "guarded"));
        let holds = refines(&a, &c, &alphabet, semantics);
        text += &(pair_text(&name, &a, &c, &alphabet) + &assertion(exactly(holds), &name, 0, semantics));
        seen.push((semantics, holds));
    }
    assert_eq!(seen.iter().unique().count(), 14, "each semantics should come out both ways");
    // A run needs what is known of the abstract side's internal steps, which the solver's listing adds to.
    let open = left_open(&text, Method::Explicit);
    assert!(open.len() < 10 && open.iter().all(|name| name.starts_with("f_")), "{open:?}");
}

#[test]
fn functions_and_relations_are_listed_key_by_key() {
    let (rng, mut text) = (&mut Rng::with_seed(6), DATA.to_owned());
    for number in 0..16 {
        let (machine, property) = (Machine::random(rng), Formula::random(rng, 0, 2));
        let states = machine.layers().into_iter().flatten().collect_vec();
        let is_safe = states.iter().all(|state| property.holds(state, &[]));
        let is_live = states.into_iter().all(|state: State| !machine.successors(&[state].into()).is_empty());
        text += &machine.text(&format!("M{number}"));
        text += &format!("assert {}_safe_{number} : M{number} always {}\n", exactly(is_safe), property.text(0));
        text += &format!("assert {}_live_{number} : M{number} deadlock free\n", exactly(is_live));
    }
    assert_eq!(left_open(&text, Method::Explicit), [""; 0]);
}

const COUNTERS: &str = "from Std/Numbers get Int logic Relational
adt Lcg = data Int state x : Int init . x = 1 operation Next . x' = (x * 6) mod 1009 end
adt Shown = data Int state n : Int init . n = 0 operation Step . n' = (n + 1) mod 4
  finalisation returns (r : Int) . n < 3 . r = n end
adt Twice = data Int state k : Int init . k = 0 operation Step . k' = (k + 2) mod 8
  finalisation returns (r : Int) . k < 6 . r = k div 2 end
adt Mute = data Int state k : Int init . k = 0 operation Step . k' = (k + 2) mod 8
  finalisation returns (r : Int) . k < 4 . r = k div 2 end
assert t_orbit : Lcg always not x = 11
assert t_results : Shown to Twice blocking refusals
assert t_fewer_results : Shown to Mute traces
assert f_no_result : Shown to Mute blocking
assert f_other_result : Mute to Shown traces";

#[test]
fn numbers_are_finite_where_few_are_reached() {
    assert_eq!(left_open(COUNTERS, Method::Explicit), [""; 0]);
    prove(COUNTERS).assert_as_named();
}

#[test]
fn what_differs_between_models_or_has_no_end_is_not_listed() {
    let text = "from Std/Numbers get Int logic Relational
        adt Loose = data Int then op c : Int state x : Int init . x = 0 operation Set . x' = c end
        adt Input = data Int state x : Int init . x = 0 operation Set(y : Int) . x' = y end
        adt Keys = data sort Node state on : pred Node init . forall n : Node . not on(n)
          operation Set(n : Node) . on'(n) end
        assert f_loose : Loose always x < 5
        assert f_input : Input always x < 5
        assert f_keys : Keys always forall n : Node . not on(n)";
    assert_eq!(left_open(text, Method::Explicit).len(), 3);
}

#[test]
fn a_step_with_too_many_values_leaves_time_for_the_other_searches() {
    let text = "logic Relational
        adt Loose = data free type D ::= d0 | d1 | d2 | d3 | d4 | d5 | d6 | d7 | d8 | d9
          state p : pred D * D; b : pred ()
          init . b . forall x, y : D . not p(x, y)
          operation Op . p'(d0, d0) . forall x, y : D . p'(x, y) => p'(y, x) . not b'
        end
        assert f_loose : Loose always b";
    prove(text).assert_as_named();
}
