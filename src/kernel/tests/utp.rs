//! Proofs and witnesses that the rules for UTP must not accept.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness, Verdict};
use crate::engines::{Consistency, Judge, Prover};
use crate::kernel::rules::utp::{
    Expanded, InductionStep, Instance, Proof, Question, Subgoal, Universe, by_cases, by_countermodel, by_witness,
};
use crate::kernel::{Checked, Outcome, Rejection, Settlement};
use crate::logic::{Obligation, Sort, Term, Var};
use crate::smt::Pool;
use crate::utp::meaning::{Concrete, Direction, Laws, Usage};

const PATIENCE: Duration = Duration::from_secs(60);

/// Each has a true law and a false one that is much like it.
const PAIRS: [&str; 5] = ["order", "both", "induction", "healthy", "proviso"];
const LAWS: &str = r"from Std/Numbers get Int logic UTP
    spec S = data Int alphabet x : Int
      healthiness Later(P) = P /\ x <= x'
      predicates P, Q; L : Later  constants m : Int; n : Nat; t : Trace[Int]
      assert t_order : x < x' [= x + 1 < x'           assert f_order : x + 1 < x' [= x < x'
      assert t_both : x < x' == x + 1 <= x'           assert f_both : x < x' == x <= x'
      assert t_induction : (mu X . P ; X) [= Q provided P ; Q [= Q
      assert f_induction : (mu X . P ; X) [= Q provided Q [= P ; Q
      assert t_healthy : x <= x' + 1 [= L             assert f_healthy : x < x' [= L
      assert t_proviso : m > 0 provided m > 1         assert f_proviso : m > 0 provided m >= 0
      assert t_natural : n >= 0                       assert f_short : #t < 1
    end
    spec Two = data { sort E ops a, b : E . not a = b } constants e : E
      assert t_distinct : not (e = a /\ e = b)
    end";

fn expanded(claims: &Claims, name: &str) -> Expanded {
    let laws = claims.named(name).meaning.as_ref().unwrap().downcast::<Laws>().unwrap();
    Expanded::of(&laws, &Budget::unlimited()).unwrap()
}

fn subgoals(direction: &Arc<Direction>, usage: Usage) -> Vec<Subgoal> {
    let subgoal = |case| Subgoal::new(direction, case, usage, [], &Budget::unlimited()).unwrap();
    (0..direction.cases.len()).map(subgoal).collect()
}

fn inductions(laws: &Expanded) -> Vec<InductionStep> {
    let directions = laws.expansion().directions.iter();
    directions.filter_map(|direction| InductionStep::of(direction, &Budget::unlimited()).unwrap()).collect()
}

/// The cases that the prover proves, by induction where that applies.
fn attempt(laws: &Expanded, prover: &mut Prover, limit: Duration) -> Proof {
    let inductions = inductions(laws);
    let steps = inductions.iter().map(|induction| induction.step().clone()).collect_vec();
    let directions = if steps.is_empty() { &laws.expansion().directions } else { &steps };
    let proved = |subgoal: Subgoal| match prover.prove(subgoal.obligation(), limit) {
        Outcome::Proved(theorem) => Some((subgoal, theorem)),
        _ => None,
    };
    let usage = if steps.is_empty() { Usage::Represented } else { Usage::Assumed };
    Proof { cases: directions.iter().flat_map(|each| subgoals(each, usage)).filter_map(proved).collect(), inductions }
}

fn answer(prover: &mut Prover, question: Question, obligation: &Obligation) -> Outcome {
    match question {
        Question::Model => match prover.find_model(&obligation.theory, Thoroughness::Full, PATIENCE) {
            Consistency::Model(witness) => Outcome::Refuted(witness),
            _ => Outcome::Open(Reason::Time),
        },
        _ => prover.settle(obligation, Duration::from_secs(5)),
    }
}

fn offer(
    laws: &Expanded,
    values: Vec<Concrete>,
    ask: &mut dyn FnMut(Question, &Obligation) -> Outcome,
) -> Checked<Settlement> {
    let direction = laws.expansion().directions.last().unwrap();
    let universe = Universe::new(laws, direction, 1);
    by_witness(laws, &Instance { direction, universe: &universe, values }, &Budget::unlimited(), ask)
}

fn number(value: i32, carrier: &Sort) -> Concrete {
    Concrete::Scalar(Term::number_in(value.into(), carrier))
}

fn random(carrier: &Sort, rng: &mut Rng) -> Concrete {
    if !carrier.is_set() {
        return number(rng.i32(0..2), carrier);
    }
    let count = rng.usize(..4);
    Concrete::Set((0..count).map(|_| carrier.components().iter().map(|own| random(own, rng)).collect()).collect())
}

fn variables(laws: &Expanded) -> Vec<Var> {
    laws.expansion().directions.last().unwrap().goal.variables()
}

#[test]
fn no_damaged_proof_proves_a_false_law() {
    let (claims, pool, mut rng) = (Claims::of(LAWS), Pool::z3(), Rng::with_seed(1));
    let (mut prover, mut parts) = (Prover::new(&pool, PATIENCE), Proof::default());
    for name in PAIRS {
        let laws = expanded(&claims, &format!("t_{name}"));
        let proof = attempt(&laws, &mut prover, PATIENCE);
        assert_eq!(by_cases(&laws, &proof).map(|answer| answer.verdict()), Ok(Verdict::Proved), "{name}");
        for dropped in 0..proof.cases.len() {
            let mut partial = proof.clone();
            partial.cases.remove(dropped);
            partial.cases.extend(partial.cases.clone());
            assert!(by_cases(&laws, &partial).is_err(), "{name}");
        }
        parts.cases.extend(proof.cases);
        parts.inductions.extend(proof.inductions);
    }
    assert!(parts.cases.len() >= 5 && !parts.inductions.is_empty());
    for name in PAIRS {
        let laws = expanded(&claims, &format!("f_{name}"));
        let honest = attempt(&laws, &mut prover, Duration::from_millis(500));
        let steps = honest.inductions.iter().map(InductionStep::step);
        let directions = laws.expansion().directions.iter().chain(steps);
        let own = directions.flat_map(|direction| subgoals(direction, Usage::Represented)).collect_vec();
        for _ in 0..50 {
            let mut proof = honest.clone();
            proof.inductions.extend(parts.inductions.iter().filter(|_| rng.bool()).cloned());
            proof.cases.extend(parts.cases.iter().filter(|_| rng.bool()).cloned());
            for subgoal in own.iter().filter(|_| rng.bool()).collect_vec() {
                proof.cases.push((subgoal.clone(), rng.choice(&parts.cases).unwrap().1.clone()));
            }
            assert!(by_cases(&laws, &proof).is_err(), "{name}");
        }
    }
}

#[test]
fn no_values_refute_a_true_law_whatever_the_prover_says() {
    let (claims, pool, mut rng) = (Claims::of(LAWS), Pool::z3(), Rng::with_seed(2));
    let (mut prover, mut outcomes, mut refuted) = (Prover::new(&pool, PATIENCE), Vec::new(), 0);
    let mut values = |laws: &Expanded| variables(laws).iter().map(|own| random(own.sort(), &mut rng)).collect_vec();
    for name in PAIRS.into_iter().filter(|name| *name != "induction") {
        let laws = expanded(&claims, &format!("f_{name}"));
        let mut ask = |question, obligation: &Obligation| {
            outcomes.push(answer(&mut prover, question, obligation));
            outcomes[outcomes.len() - 1].clone()
        };
        refuted += usize::from((0..30).any(|_| offer(&laws, values(&laws), &mut ask).is_ok()));
        outcomes.push(prover.settle(claims.obligation(&format!("t_{name}")), PATIENCE));
    }
    assert!(refuted >= 3, "{refuted}");
    let mut lies = outcomes.iter().cycle();
    for name in PAIRS {
        let laws = expanded(&claims, &format!("t_{name}"));
        for _ in 0..20 {
            assert!(offer(&laws, values(&laws), &mut |_, _| lies.next().unwrap().clone()).is_err(), "{name}");
        }
        for _ in 0..if name == "induction" { 0 } else { 6 } {
            let ruling = offer(&laws, values(&laws), &mut |question, goal| answer(&mut prover, question, goal));
            assert!(ruling.is_err(), "{name}");
        }
    }
}

#[test]
fn a_witness_lies_in_its_carriers_and_in_a_model() {
    let (claims, pool) = (Claims::of(LAWS), Pool::z3());
    let mut prover = Prover::new(&pool, PATIENCE);
    let mut ask = |question, obligation: &Obligation| answer(&mut prover, question, obligation);
    let laws = expanded(&claims, "t_natural");
    let carriers = variables(&laws).iter().map(|variable| variable.sort().clone()).collect_vec();
    let unknown = Concrete::Scalar(Var::fresh("n", carriers[0].clone()).term());
    let integer = number(-1, &Sort::int());
    for wrong in [number(-1, &carriers[0]), integer, unknown, Concrete::Any, Concrete::Set(Vec::new())] {
        let values = [wrong].into_iter().chain(carriers[1..].iter().map(|own| number(0, own))).collect();
        assert!(matches!(offer(&laws, values, &mut ask), Err(Rejection::Invalid(_))));
    }
    assert!(matches!(offer(&laws, Vec::new(), &mut ask), Err(Rejection::Invalid(_))));

    // With one value for `E` the data have no model, so everything can be proved of it.
    let laws = expanded(&claims, "t_distinct");
    let direction = &laws.expansion().directions[0];
    let universe = Universe::new(&laws, direction, 1);
    let values = vec![Concrete::Scalar(Term::distinct(&universe.elements().values().next().unwrap()[0]))];
    let instance = Instance { direction, universe: &universe, values };
    assert_eq!(by_witness(&laws, &instance, &Budget::unlimited(), &mut ask).err(), Some(Rejection::Unconfirmed));
}

#[test]
fn a_witness_belongs_to_its_claim() {
    let (claims, pool) = (Claims::of(LAWS), Pool::z3());
    let mut prover = Prover::new(&pool, PATIENCE);
    let [wrong, right] = ["f_order", "t_order"].map(|name| expanded(&claims, name));
    let direction = &wrong.expansion().directions[0];
    let mut rule = |laws: &Expanded, host: &Expanded| {
        let values = (0..).zip(variables(&wrong)).map(|(value, own)| number(value, own.sort())).collect();
        let instance = Instance { direction, universe: &Universe::new(host, direction, 1), values };
        by_witness(laws, &instance, &Budget::unlimited(), &mut |question, goal| answer(&mut prover, question, goal))
    };
    assert!(rule(&wrong, &wrong).is_ok());
    assert!(rule(&right, &wrong).is_err() && rule(&wrong, &right).is_err());
}

#[test]
fn a_countermodel_counts_only_for_an_exact_case_of_the_claim() {
    let (claims, pool) = (Claims::of(LAWS), Pool::z3());
    let [wrong, right, short] = ["f_order", "t_order", "f_short"].map(|name| expanded(&claims, name));
    let first = |laws: &Expanded, usage| subgoals(&laws.expansion().directions[0], usage).remove(0);
    let exact = first(&wrong, Usage::Assumed);
    let Outcome::Refuted(witness) = Prover::new(&pool, PATIENCE).refute(exact.obligation(), PATIENCE) else { panic!() };
    assert!(by_countermodel(&wrong, &exact, witness.clone()).is_ok());
    assert!(by_countermodel(&right, &exact, witness.clone()).is_err());
    assert!(by_countermodel(&right, &first(&right, Usage::Assumed), witness.clone()).is_err());
    assert!(by_countermodel(&wrong, &first(&wrong, Usage::Both), witness).is_err());
    assert!(!first(&short, Usage::Assumed).is_exact());
}
