//! Closed sets of positions and runs of processes.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use super::systems::{PATIENCE, Pretender, assert_invalid, by_z3, rounds, runs};
use crate::budget::Budget;
use crate::claim::Verdict;
use crate::csp::{Check, Checks, Product, Reading, Tactics};
use crate::engines::{Inquiry, Judge, Prover, find_ranking, plain_closed_set};
use crate::kernel::rules::csp::{ClosedSet, Cover, all, by_run};
use crate::kernel::rules::systems::{Counterexample, Query, Unfolding};
use crate::kernel::{Checked, Outcome, Settlement};
use crate::logic::{Term, Var};
use crate::smt::Pool;
use crate::transition::Space;

/// Each true claim has a false one beside it that is much like it.
const PROCESSES: &str = "logic CspCASL
spec S = data sort E free type B ::= yes | no channels c, d : E; b : B
  process Copy = c ? x -> d ! x -> Copy
          Stale = c ? x -> c ? y -> d ! x -> Stale
          Fresh = c ? x -> c ? y -> d ! y -> Fresh
          Either = c ? x -> c ? y -> (d ! x -> Either |~| d ! y -> Either)
          Ends = b ! yes -> b ! no -> STOP
          Loops = b ! yes -> b ! no -> Loops
          Any : c
  assert t_data : Either [T= Stale              assert f_data : Fresh [T= Stale
  assert t_choice : Either [F= Fresh            assert f_choice : Fresh [F= Either
  assert t_live : Loops :[deadlock free]        assert f_live : Ends :[deadlock free]
  assert t_ends : Ends \\ b :[divergence free]   assert f_ends : Loops \\ b :[divergence free]
  assert t_one : Copy :[deterministic]          assert f_one : Either :[deterministic]
  assert f_unknown : STOP [T= Any               assert f_equal : Either =T= Stale
end";

const PAIRS: [&str; 5] = ["data", "choice", "live", "ends", "one"];

fn checks(claims: &Claims, name: &str) -> Arc<Checks> {
    claims.named(name).meaning.as_ref().unwrap().downcast().unwrap()
}

fn check(claims: &Claims, name: &str) -> Arc<Check> {
    checks(claims, name).checks[0].clone()
}

/// The proof from a closed set, with no invariant or with `false` wherever there is a fault.
fn proof<'a>(
    product: &Unfolding<Product<'a>>,
    set: &ClosedSet<'a>,
    hides_faults: bool,
    judge: &mut dyn Judge,
) -> Checked<Settlement> {
    let cover = Cover::new(product, set, &Budget::unlimited())?;
    let locations = cover.system().locations.iter();
    let invariants =
        locations.map(|each| Term::truth(!hides_faults || each.fault.as_truth() == Some(false))).collect_vec();
    let ranking = find_ranking(&mut Inquiry::new(judge, product.space().theory(), 1.0), cover.system(), &invariants);
    cover.prove(&invariants, &ranking.unwrap_or_default(), &mut by_z3(judge))
}

fn damaged<'a>(set: &ClosedSet<'a>, foreign: &ClosedSet<'a>, rng: &mut Rng) -> ClosedSet<'a> {
    let links = || set.0.iter().flat_map(|node| &node.links).collect_vec();
    let mut nodes = set.0.clone();
    for _ in 0..rng.usize(1..4) {
        let (id, other) = (rng.usize(..nodes.len()), rng.choice(links()).unwrap());
        let (node, position) = (&mut nodes[id], rng.usize(..2));
        match (rng.u8(..9), node.links.get_mut(position)) {
            (0, Some(link)) => link.target = rng.usize(..=set.0.len()),
            (1, Some(link)) => link.values.reverse(),
            (2, Some(link)) => link.specification.extend(other.specification.clone()),
            (3, Some(link)) => *link = other.clone(),
            (4, _) => drop(node.links.pop()),
            (5, _) => node.vars = node.vars.iter().map(Var::refreshed).collect(),
            (6, _) => *node = rng.choice(&foreign.0).unwrap().clone(),
            (7, _) => *node = rng.choice(&set.0).unwrap().clone(),
            _ => nodes.truncate(id + 1),
        }
    }
    ClosedSet(nodes)
}

#[test]
fn no_closed_set_proves_a_false_claim() {
    let (claims, pool, mut rng) = (Claims::of(PROCESSES), Pool::z3(), Rng::with_seed(1));
    let prover = &mut Prover::new(&pool, PATIENCE);
    for name in PAIRS {
        let checks = ["t", "f"].map(|truth| check(&claims, &format!("{truth}_{name}")));
        let readings = checks.each_ref().map(|check| Reading::of(check).unwrap());
        let interpretations = readings.each_ref().map(Reading::general);
        let [(right, right_set), (wrong, wrong_set)] = interpretations.each_ref().map(|interpretation| {
            let mut product = Unfolding::new(Product::for_proof(interpretation, Tactics::default()));
            let set =
                plain_closed_set(&mut product, &mut Inquiry::new(prover, interpretation.rewriter().theory(), 1.0));
            (product, set)
        });
        assert_eq!(proof(&right, &right_set, false, prover).unwrap().verdict(), Verdict::Proved, "{name}");
        assert_invalid(proof(&wrong, &right_set, false, prover));
        assert!([false, true].iter().all(|hides| proof(&wrong, &wrong_set, *hides, prover).is_err()), "{name}");
        for _ in 0..rounds(60) {
            assert!(proof(&wrong, &damaged(&wrong_set, &right_set, &mut rng), rng.bool(), prover).is_err(), "{name}");
        }
    }
}

#[test]
fn a_link_must_lead_to_the_data_that_its_step_reaches() {
    let (claims, pool) = (Claims::of(PROCESSES), Pool::z3());
    let (check, prover) = (check(&claims, "t_data"), &mut Prover::new(&pool, PATIENCE));
    let reading = Reading::of(&check).unwrap();
    let interpretation = reading.general();
    let mut product = Unfolding::new(Product::for_proof(&interpretation, Tactics::default()));
    let set = plain_closed_set(&mut product, &mut Inquiry::new(prover, interpretation.rewriter().theory(), 1.0));
    let mut with_others = set.clone();
    for value in with_others.0.iter_mut().flat_map(|node| &mut node.links).flat_map(|link| &mut link.values) {
        *value = Var::fresh("other", value.sort().clone()).term();
    }
    assert!(proof(&product, &with_others, false, prover).is_err());
    assert_invalid(proof(&product, &ClosedSet(set.0[1..].to_vec()), false, prover));
}

#[test]
fn only_the_general_system_for_proofs_proves_and_no_case_is_dropped_without_its_theorem() {
    let (claims, pool) = (Claims::of(PROCESSES), Pool::z3());
    let (unknown, data, prover) =
        (check(&claims, "f_unknown"), check(&claims, "f_data"), &mut Prover::new(&pool, PATIENCE));
    let (unknown, data) = (Reading::of(&unknown).unwrap(), Reading::of(&data).unwrap());
    let ((stop, _), general) = (unknown.instance(&[0]), data.general());
    for product in [Product::for_proof(&stop, Tactics::default()), Product::for_counterexample(&general)] {
        let (theory, mut product) = (product.theory().clone(), Unfolding::new(product));
        let set = plain_closed_set(&mut product, &mut Inquiry::new(prover, &theory, 1.0));
        assert_invalid(proof(&product, &set, false, prover));
    }
    let mut product = Unfolding::new(Product::for_proof(&general, Tactics::default()));
    assert!(!runs(&mut product, &mut Pretender::new(general.rewriter().theory()), 3).is_empty());
}

#[test]
fn a_run_is_checked_step_by_step_and_refutes_no_true_claim() {
    let (claims, pool) = (Claims::of(PROCESSES), Pool::z3());
    let prover = &mut Prover::new(&pool, PATIENCE);
    let query = Query { name: "Trace".into(), shown: Vec::new(), condition: Term::truth(true) };
    for name in PAIRS {
        let checks = ["t", "f"].map(|truth| check(&claims, &format!("{truth}_{name}")));
        let readings = checks.each_ref().map(|check| Reading::of(check).unwrap());
        let [right, wrong] = &readings.each_ref().map(Reading::general);
        // With nothing pruned, a true claim too has runs to faults, which no data allow.
        let mut pretender = Pretender::new(wrong.rewriter().theory());
        let products = [
            Product::for_counterexample(right),
            Product::for_counterexample(wrong),
            Product::for_proof(wrong, Tactics::default()),
        ];
        let [(right, impossible), (wrong, suspects), (for_proof, inexact)] =
            products.map(Unfolding::new).map(|mut product| {
                let runs = runs(&mut product, &mut pretender, 5);
                (product, runs)
            });
        let mut refuted =
            suspects.iter().filter_map(|run| match prover.refute(&wrong.denial(run, &query).unwrap(), PATIENCE) {
                Outcome::Refuted(witness) => Some((run, witness)),
                _ => None,
            });
        let (run, witness) = refuted.next().unwrap();
        let offer =
            |product, run| by_run(product, Counterexample { run, query: query.clone(), witness: witness.clone() });
        assert_eq!(offer(&wrong, run.clone()).unwrap().verdict(), Verdict::Refuted, "{name}");
        impossible.into_iter().chain([run.clone()]).for_each(|run| assert_invalid(offer(&right, run)));
        inexact.into_iter().for_each(|run| assert_invalid(offer(&for_proof, run)));
        let [mut unopened, mut astray, mut faultless] = [(); 3].map(|()| run.clone());
        unopened.steps.remove(0);
        astray.steps[0].1 = usize::MAX;
        faultless.fault = usize::MAX;
        [unopened, astray, faultless].into_iter().for_each(|run| assert_invalid(offer(&wrong, run)));
        if name == "live" {
            let mut skipping = run.clone();
            skipping.steps.pop();
            assert_invalid(offer(&wrong, skipping));
        }
    }
}

#[test]
fn each_check_of_a_claim_needs_its_own_answer() {
    let claim = checks(&Claims::of(PROCESSES), "f_equal");
    let (data, first) =
        (|| Settlement::of_obligations(Vec::new()), || Settlement::proved(&claim.checks[0], Vec::new()));
    assert_eq!(all(&claim, data(), vec![first()]).verdict(), Verdict::Open);
    assert_eq!(all(&claim, data(), vec![first(), first()]).verdict(), Verdict::Open);
    assert_eq!(
        all(&claim, data(), vec![first(), Settlement::proved(&claim.checks[1], Vec::new())]).verdict(),
        Verdict::Proved
    );
}

#[test]
fn a_node_may_not_fix_what_its_steps_and_faults_choose() {
    let text = "logic CspCASL spec S = data free type B ::= yes | no channel c : B
        assert f_any : (c ! yes -> STOP) [T= (c ? x -> STOP) end";
    let (claims, pool) = (Claims::of(text), Pool::z3());
    let (check, prover) = (check(&claims, "f_any"), &mut Prover::new(&pool, PATIENCE));
    let reading = Reading::of(&check).unwrap();
    let interpretation = reading.general();
    let mut product = Unfolding::new(Product::for_proof(&interpretation, Tactics::default()));
    let mut set = plain_closed_set(&mut product, &mut Inquiry::new(prover, interpretation.rewriter().theory(), 1.0));
    assert!(Cover::new(&product, &set, &Budget::unlimited()).is_ok());
    let chosen = set.0[1].expanded.faults()[0].condition.free_vars();
    assert!(!chosen.is_empty());
    set.0[0].links[0].values.extend(chosen.iter().map(Var::term));
    set.0[1].vars.extend(chosen);
    assert_invalid(Cover::new(&product, &set, &Budget::unlimited()).map(drop));
}
