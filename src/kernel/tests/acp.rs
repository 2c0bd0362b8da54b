//! Proofs, instances and runs that the rules for ACP must not accept.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use crate::acp::concrete::{Counterexample, Test};
use crate::acp::data::Facts;
use crate::acp::meaning::{HasBasicForm, Holds};
use crate::acp::symbolic;
use crate::acp::term::{Assertion, Condition, Event, Operator, Process, Valuation};
use crate::acp::truth::Truth;
use crate::budget::Budget;
use crate::claim::{Meaning, Verdict};
use crate::engines::acp::instances::Instances;
use crate::engines::{Judge, Prover, settle};
use crate::kernel::rules::acp::{Evidence, Requirement, Situation, by_basic_form, by_counterexample, by_diagrams};
use crate::kernel::rules::truth;
use crate::kernel::{Finding, Rejection};
use crate::logic::{Name, Term};
use crate::smt::Pool;

const PATIENCE: Duration = Duration::from_secs(60);

/// Each has a true assertion and a false one that is much like it.
const PAIRS: [&str; 5] = ["guard", "law", "equal", "triple", "data"];
const ASSERTIONS: &str = r"logic ACP
    spec S = data { free type N ::= 0 | s(N) } values T, F
      actions a, b; send : N  propositions p, q  variables x, y; n : N
      assert t_guard : a <| p |> a == a                assert f_guard : a <| p |> b == a
      assert t_law : x + y == y + x                    assert f_law : x ; y == y ; x
      assert t_equal : p andthen q == q andthen p      assert f_equal : p /\ q == p
      assert t_triple : {T} a ; b {last(b)}            assert f_triple : {T} a + b {last(b)}
      assert t_data : [n = 0] :-> send(n) == [n = 0] :-> send(0)
      assert f_data : send(n) == send(0)
      assert form : basic(a || b)
    end";

fn meaning<T: Meaning>(claims: &Claims, name: &str) -> Arc<T> {
    claims.named(name).meaning.as_ref().unwrap().downcast().unwrap()
}

fn requirement(claim: &Arc<Holds>, bindings: &[(Name, Arc<Process>)]) -> Requirement {
    Requirement::of(claim, bindings.to_vec(), &Budget::unlimited()).unwrap()
}

fn action(name: &str) -> Arc<Process> {
    Process::Action(Event::plain(name.into())).into()
}

fn binding(x: Arc<Process>, y: Arc<Process>) -> Vec<(Name, Arc<Process>)> {
    vec![("x".into(), x), ("y".into(), y)]
}

fn examine(requirement: &Requirement, prover: &mut Prover) -> Finding {
    let obligation = Arc::new(requirement.obligation());
    match truth::constant(&obligation, "test") {
        Some(outcome) => Finding { obligation, outcome },
        None => prover.examine(obligation),
    }
}

fn situation(requirement: &Requirement, prover: &mut Prover) -> Option<Situation> {
    Situation::find(requirement, |obligation| prover.refute(obligation, PATIENCE))
}

fn counterexample(claim: &Holds, requirement: &Requirement, facts: &Facts) -> Counterexample {
    symbolic::counterexample(&claim.algebra, requirement.assertion(), facts, &Budget::unlimited()).unwrap().unwrap()
}

#[test]
fn no_certificate_gives_the_opposite_verdict() {
    let (claims, pool, mut rng) = (Claims::of(ASSERTIONS), Pool::z3(), Rng::with_seed(1));
    let (mut prover, budget) = (Prover::new(&pool, PATIENCE), Budget::unlimited());
    let [truths, falsehoods] =
        ["t", "f"].map(|kind| PAIRS.map(|name| meaning::<Holds>(&claims, &format!("{kind}_{name}"))));
    let (mut findings, mut refuted) = (Vec::new(), Vec::new());
    for claim in &truths {
        let requirement = requirement(claim, &[]);
        findings.push(examine(&requirement, &mut prover));
        assert!(by_diagrams(&requirement, findings[findings.len() - 1].clone()).is_ok());
    }
    for claim in &falsehoods {
        let requirement = requirement(claim, &binding(action("a"), action("b")));
        let (finding, situation) = (examine(&requirement, &mut prover), situation(&requirement, &mut prover).unwrap());
        let run = counterexample(claim, &requirement, situation.facts());
        let ruling = by_counterexample(&requirement, finding.clone(), Evidence::Run(situation, run), &budget).unwrap();
        assert!(ruling.verdict() == Verdict::Refuted && ruling.run.is_some());
        findings.push(finding);
        refuted.push((claim, requirement));
    }
    for _ in 0..300 {
        let (finding, is_true) = (rng.choice(&findings).unwrap().clone(), rng.bool());
        let claim = rng.choice(if is_true { &truths } else { &falsehoods }).unwrap();
        let instance = Instances::new(&claim.algebra, &claim.assertion).all().take(rng.usize(..20)).last();
        let requirement = requirement(claim, &instance.unwrap_or_default());
        let finding =
            if rng.bool() { Finding { obligation: requirement.obligation().into(), ..finding } } else { finding };
        let (other, broken) = rng.choice(&refuted[..4]).unwrap();
        let run = counterexample(other, broken, &Facts::default());
        let evidence = match rng.u8(..3) {
            0 => Evidence::Run(situation(broken, &mut prover).unwrap(), run),
            1 => Evidence::RunWhateverTheData(run),
            _ => Evidence::DataAlone,
        };
        let ruling = if is_true {
            by_counterexample(&requirement, finding, evidence, &budget)
        } else {
            by_diagrams(&requirement, finding)
        };
        assert!(ruling.is_err(), "{:?}", claim.assertion);
    }
}

#[test]
fn a_run_is_checked_even_where_the_diagrams_refute() {
    let (claims, pool) = (Claims::of(ASSERTIONS), Pool::z3());
    let mut prover = Prover::new(&pool, PATIENCE);
    let [guard, data] = ["f_guard", "f_data"].map(|name| requirement(&meaning(&claims, name), &[]));
    let ends = |value, event: Event| {
        Counterexample::Test(
            Test::Ends(Valuation { values: vec![("p".into(), value)], past: Vec::new() }, event).into(),
        )
    };
    let mut accepts = |requirement: &Requirement, source: &Requirement, run| {
        let evidence = Evidence::Run(situation(source, &mut prover).unwrap(), run);
        by_counterexample(requirement, examine(requirement, &mut prover), evidence, &Budget::unlimited()).is_ok()
    };
    let plain = |name: &str| Event::plain(name.into());
    assert!(accepts(&guard, &guard, ends(Truth::False, plain("b"))));
    assert!(!accepts(&guard, &data, ends(Truth::False, plain("b"))));
    assert!(!accepts(&guard, &guard, ends(Truth::True, plain("b"))));
    assert!(!accepts(&guard, &guard, ends(Truth::True, plain("a"))));
    // These would tell the sides apart, but `p` is never M, and the facts say nothing of `send(7)`.
    let meaningless = Valuation { values: vec![("p".into(), Truth::Meaningless)], past: Vec::new() };
    assert!(!accepts(&guard, &guard, Counterexample::Test(Test::Meaningless(meaningless).into())));
    assert!(!accepts(&data, &data, ends(Truth::True, Event { action: "send".into(), arguments: vec![Term::int(7)] })));

    let finding = examine(&guard, &mut prover);
    assert!(by_counterexample(&guard, finding, Evidence::DataAlone, &Budget::unlimited()).is_err());
    let outcome = examine(&data, &mut prover).outcome;
    assert!(Situation::find(&data, |_| outcome).is_none());
}

#[test]
fn only_a_closed_instance_of_the_algebra_refutes_a_law_and_none_proves_it() {
    let (claims, pool, budget) = (Claims::of(ASSERTIONS), Pool::z3(), Budget::unlimited());
    let (mut prover, law) = (Prover::new(&pool, PATIENCE), meaning::<Holds>(&claims, "f_law"));
    let guarded = |guard: Condition| Arc::new(Process::Guard(guard.into(), action("a")));
    let test = Condition::Defined(Condition::Proposition("p".into()).into());
    let foreign = [action("c"), action("send"), guarded(test), guarded(Condition::Proposition("r".into()))];
    for process in foreign.into_iter().chain([Process::Variable("y".into()).into()]) {
        assert!(matches!(Requirement::of(&law, binding(process, action("b")), &budget), Err(Rejection::Invalid(_))));
    }
    let (alike, general) = (requirement(&law, &binding(action("a"), action("a"))), requirement(&law, &[]));
    let finding = examine(&alike, &mut prover);
    assert!(finding.outcome.is_proved() && by_diagrams(&alike, finding).is_err());
    let closed = requirement(&law, &binding(action("a"), action("b")));
    let evidence = Evidence::RunWhateverTheData(counterexample(&law, &closed, &Facts::default()));
    assert!(by_counterexample(&general, examine(&general, &mut prover), evidence, &budget).is_err());
}

#[test]
fn a_basic_form_is_basic_and_bisimilar() {
    let (claims, pool) = (Claims::of(ASSERTIONS), Pool::z3());
    let (mut prover, claim) = (Prover::new(&pool, PATIENCE), meaning::<HasBasicForm>(&claims, "form"));
    let mut answer = |equation: &Arc<Holds>| settle(&[], Some(&(equation.clone() as Arc<dyn Meaning>)), &mut prover);
    let halves = ["a", "b"].into_iter().permutations(2);
    let halves =
        halves.map(|order| Process::binary(Operator::Sequence, action(order[0]), action(order[1]))).collect_vec();
    let whole = Process::binary(Operator::Choice, halves[0].clone(), halves[1].clone());
    assert_eq!(by_basic_form(&claim, &whole, &mut answer).unwrap().verdict(), Verdict::Proved);
    assert!(by_basic_form(&claim, &halves[0], &mut answer).is_err());
    assert!(by_basic_form(&claim, &claim.process, &mut answer).is_err());
    let assertion = Assertion::Bisimilar(whole.clone(), whole);
    let other = Arc::new(Holds { algebra: claim.algebra.clone(), theory: claim.theory.clone(), assertion });
    assert_eq!(by_basic_form(&claim, &halves[0], |_| answer(&other)).unwrap().verdict(), Verdict::Open);
}
