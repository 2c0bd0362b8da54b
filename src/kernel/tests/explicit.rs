//! The explicit search of processes and of data types, and the plans that it makes.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use super::systems::{PATIENCE, assert_invalid};
use crate::budget::Budget;
use crate::csp::finite::{Ending, Explored, Plan};
use crate::csp::{Check, Checks, Label, Product, Reading};
use crate::engines::{Inquiry, Prover};
use crate::finite::Allowance;
use crate::kernel::rules::csp::{by_explicit_search, replayed};
use crate::kernel::rules::relational::explicit;
use crate::kernel::rules::systems::Unfolding;
use crate::smt::Pool;

/// The two claims of each pair have the same subject, or one that starts alike.
const PROCESSES: &str = "logic CspCASL
spec S = data free type E ::= a | b
  process Loop = a -> b -> Loop
          Any : E
  assert t_trace : RUN(E) [T= Loop                    assert f_trace : (a -> b -> STOP) [T= Loop
  assert t_refusal : CHAOS(E) [F= Loop                assert f_refusal : (a -> RUN(E)) [F= Loop
  assert t_excuse : (a -> DIV) [FD= Loop              assert f_excuse : (a -> STOP) [FD= Loop
  assert t_spin : RUN(E) [F= (Loop \\ E)               assert f_spin : RUN(E) [FD= (Loop \\ E)
  assert t_calm : (Loop \\ {a}) :[divergence free]     assert f_calm : (a -> DIV) :[divergence free]
  assert t_one : (a -> STOP |~| a -> STOP) :[deterministic]
  assert f_one : (a -> STOP |~| a -> Loop) :[deterministic]
  assert f_unknown : STOP [T= Any
end";

const PAIRS: [&str; 6] = ["trace", "refusal", "excuse", "spin", "calm", "one"];

fn check(claims: &Claims, name: &str) -> Arc<Check> {
    claims.named(name).meaning.as_ref().unwrap().downcast::<Checks>().unwrap().checks[0].clone()
}

fn plan(check: &Arc<Check>) -> Plan {
    match by_explicit_search(&Reading::of(check).unwrap().general(), Allowance::UNLIMITED, &Budget::unlimited()) {
        Ok((Explored::Fails(plan), None)) => plan,
        _ => panic!("a false claim has a plan and no proof"),
    }
}

fn damaged(plans: &[Plan], rng: &mut Rng) -> Plan {
    let (mut plan, other) = (rng.choice(plans).unwrap().clone(), rng.choice(plans).unwrap());
    match (rng.u8(..7), plan.run.last_mut()) {
        (0, _) => plan.ending = other.ending.clone(),
        (1, _) => plan.ending = Ending::Divergence(other.run[..rng.usize(..=other.run.len())].to_vec()),
        (2, _) => plan.ending = Ending::Trace([Label::Silent, Label::Termination][rng.usize(..2)].clone()),
        (3, _) => plan.ending = Ending::Ambiguity(other.run.clone()),
        (4, Some(leg)) => leg.label = Label::Silent,
        (5, _) => drop(plan.run.pop()),
        _ => plan.run.extend(other.run.clone()),
    }
    plan
}

#[test]
fn no_plan_leads_to_a_fault_of_a_true_claim() {
    let (claims, pool, mut rng) = (Claims::of(PROCESSES), Pool::z3(), Rng::with_seed(1));
    let prover = &mut Prover::new(&pool, PATIENCE);
    let plans = PAIRS.map(|name| plan(&check(&claims, &format!("f_{name}"))));
    let mut leads_to_a_fault = |name: String, plans: &[Plan]| {
        let check = check(&claims, &name);
        let reading = Reading::of(&check).unwrap();
        let interpretation = reading.general();
        let mut product = Unfolding::new(Product::for_counterexample(&interpretation));
        let inquiry = &mut Inquiry::new(prover, interpretation.rewriter().theory(), 1.0);
        plans.iter().any(|plan| replayed(&mut product, plan, inquiry).is_some_and(|runs| runs.count() > 0))
    };
    let others = (0..200).map(|_| damaged(&plans, &mut rng)).chain(plans.clone()).collect_vec();
    for (name, plan) in PAIRS.iter().zip(plans) {
        assert!(leads_to_a_fault(format!("f_{name}"), &[plan]), "{name}");
        assert!(!leads_to_a_fault(format!("t_{name}"), &others), "{name}");
    }
}

#[test]
fn only_a_whole_search_of_the_claim_itself_proves_a_check() {
    let (claims, budget) = (Claims::of(PROCESSES), &Budget::unlimited());
    let [holds, unknown] = ["t_trace", "f_unknown"].map(|name| check(&claims, name));
    let is_proved = |check, nodes| {
        let allowance = Allowance { nodes, ..Allowance::UNLIMITED };
        by_explicit_search(&Reading::of(check).unwrap().general(), allowance, budget).unwrap().1.is_some()
    };
    assert_eq!([is_proved(&holds, 2), is_proved(&holds, 1), is_proved(&unknown, 100)], [true, false, false]);
    // It holds where the unknown process is STOP.
    let instance = by_explicit_search(&Reading::of(&unknown).unwrap().instance(&[0]).0, Allowance::UNLIMITED, budget);
    assert_invalid(instance.map(|(_, proof)| proof.unwrap()));
}

#[test]
fn only_a_whole_search_of_the_claim_itself_proves_one_about_data_types() {
    let claims = Claims::of(
        "from Std/Numbers get Int logic Relational
         adt Up = data Int state n : Int init . n = 0 operation Next . n' = n + 1 end
         adt Round = data Int state k : Int init . k = 0 operation Next . k' = (k + 1) mod 3 end
         assert t_same : Round to Round blocking
         assert f_relation : Round to Round downward blocking via abstract.k = 0
         assert t_small : Round always k < 3
         assert f_smaller : Round always k < 2
         assert f_far : Up always n < 1000",
    );
    let (budget, meaning) = (&Budget::unlimited(), |name| claims.named(name).meaning.as_ref().unwrap());
    let refinement = |name| explicit::refinement(&meaning(name).downcast().unwrap(), Allowance::BRIEF, budget);
    assert!(refinement("t_same").unwrap().1.is_some());
    assert_invalid(refinement("f_relation").map(|(_, proof)| proof.unwrap()));
    let is_safe = |name| explicit::safety(&meaning(name).downcast().unwrap(), Allowance::BRIEF, budget).1.is_some();
    assert_eq!(["t_small", "f_smaller", "f_far"].map(is_safe), [true, false, false]);
}
