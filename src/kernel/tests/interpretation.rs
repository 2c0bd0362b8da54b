//! Witnesses under a guess, observations and answers to other ways, which the kernel must not take for verdicts.

use std::sync::Arc;
use std::time::Duration;

use super::Claims;
use crate::claim::Verdict;
use crate::engines::{Judge, Prover};
use crate::kernel::rules::connectives::by_way;
use crate::kernel::rules::expansion::Guess;
use crate::kernel::rules::interpretation::Interpretation;
use crate::kernel::rules::observation;
use crate::kernel::{Finding, Outcome, Rejection, Settlement, Witness};
use crate::logic::{Builtin, Definition, Model, Obligation, Sort, Symbol, Term, Theory, Var};
use crate::smt::Pool;
use crate::structure::{Behaviour, Ways};

fn answer(pool: &Pool, obligation: Obligation) -> Finding {
    Prover::new(pool, Duration::from_secs(60)).examine(Arc::new(obligation))
}

fn witness(pool: &Pool, obligation: &Obligation) -> Witness {
    let Outcome::Refuted(witness) = answer(pool, obligation.clone()).outcome else { panic!("it is not refuted") };
    witness
}

fn symbol(theory: &Theory, name: &str) -> Symbol {
    theory.signature.symbols().find(|(symbol, _)| symbol.name().text() == name).unwrap().0.clone()
}

/// `S` is `Int`, and `f` adds this much.
fn shift(by: i32) -> Guess {
    let (symbol, x) = (Symbol::new("f", vec![Sort::int()], Sort::int()), Var::fresh("x", Sort::int()));
    let definitions =
        vec![Definition { symbol, body: Builtin::Add.of([x.term(), Term::int(by)]), parameters: vec![x] }];
    Guess { sorts: vec![(Sort::new("S"), Sort::int())], definitions, ..Guess::default() }
}

#[test]
fn only_a_model_of_the_image_refutes() {
    let claims = Claims::of(
        "spec A = sort S op f : S -> S forall x : S . not f(f(x)) = x . f(x) = x %implied . not f(x) = x %implied",
    );
    let (pool, [fails, holds]) = (Pool::z3(), [0, 1].map(|position| &*claims.0[position].obligations[0]));
    let honest = Interpretation::new(fails, &shift(1)).unwrap();
    let model = witness(&pool, honest.image());
    assert!(honest.refute(&model, Model::clone).unwrap().refutes(fails));
    for other in [Interpretation::new(holds, &shift(1)), Interpretation::new(fails, &shift(2))] {
        assert!(matches!(other.unwrap().refute(&model, Model::clone), Err(Rejection::Invalid(_))));
    }
    // The identity breaks the axiom, and any values break the goal in all of the models that are left.
    let idle = Interpretation::new(holds, &shift(0)).unwrap();
    let values = Witness::new(crate::kernel::outcome::Sequent::of(idle.image()), None, Vec::new(), None);
    assert!(matches!(idle.refute(&values, Model::clone), Err(Rejection::Invalid(_))));
}

#[test]
fn an_interpretation_keeps_the_order_of_the_numbers() {
    for (lower, upper, image) in
        [(Sort::int(), Sort::new("S"), Sort::nat()), (Sort::new("S"), Sort::pos(), Sort::int())]
    {
        let mut theory = Theory::default();
        theory.signature.add_subsort(&lower, &upper);
        let guess = Guess { sorts: vec![(Sort::new("S"), image)], ..Guess::default() };
        let obligation = Obligation::new("model", &Arc::new(theory), Term::truth(false));
        assert!(matches!(Interpretation::new(&obligation, &guess), Err(Rejection::Invalid(_))));
    }
}

/// The target has three states, of which `c` and `f(f(c))` behave alike, and `junk` is never built.
fn ways(source: &str) -> Arc<Ways> {
    let claims = Claims::of(&format!(
        "spec T = free type S ::= c | d | e | junk op f : S -> S pred p(s : S) <=> s = d
           . f(c) = d . f(d) = e . f(e) = d . f(junk) = junk
         refinement R = {{ sort S ops c : S; f : S -> S pred p : S {source} }} behaviourally %observe()% refined to T"
    ));
    claims.0[0].meaning.as_ref().and_then(|meaning| meaning.downcast()).unwrap()
}

#[test]
fn only_an_observable_promise_that_the_target_breaks_refutes() {
    let pool = Pool::z3();
    let behaviour = |source| ways(source).ways()[1].meaning.as_ref().and_then(|it| it.downcast::<Behaviour>()).unwrap();
    let refutes = |claim: &Arc<Behaviour>, promiser: &Arc<Behaviour>, promised: &Term, broken: &Term| {
        let Outcome::Proved(promise) = answer(&pool, promiser.in_source(promised)).outcome else {
            panic!("{promised}")
        };
        observation::refute(claim, &promise, answer(&pool, claim.in_target(broken))).is_ok()
    };
    let (met, unmet) = (behaviour("forall s : S . f(f(s)) = s . p(f(s)) <=> not p(s) . not p(c)"), behaviour(". p(c)"));
    let [c, f, p] = ["c", "f", "p"].map(|name| symbol(met.source(), name));
    let (c, next) = (Term::constant(&c), |term: &Term| Term::apply(&f, vec![term.clone()]));
    let (holds, any) = (|term: &Term| Term::apply(&p, vec![term.clone()]), Var::fresh("s", Sort::new("S")).term());
    assert!(refutes(&unmet, &unmet, &holds(&c), &holds(&c)));
    for unobservable in [next(&next(&c)).equals(c.clone()), holds(&next(&any)).equals(holds(&any).negated()).closed()] {
        assert!(answer(&pool, met.in_target(&unobservable)).refutes(&met.in_target(&unobservable)));
        assert!(!refutes(&met, &met, &unobservable, &unobservable));
    }
    assert!(!refutes(&met, &unmet, &holds(&c), &holds(&c)));
    assert!(!refutes(&met, &met, &holds(&next(&c)), &holds(&c)));
    assert!(!refutes(&met, &met, &holds(&next(&c)), &holds(&next(&c))));
}

#[test]
fn a_way_takes_only_an_answer_about_itself() {
    let (pool, claim) = (Pool::z3(), ways("forall s : S . f(f(s)) = s"));
    let literal =
        claim.ways()[0].obligations.iter().map(|it| Prover::new(&pool, Duration::from_secs(60)).examine(it.clone()));
    let refuted = Settlement::of_obligations(literal.collect());
    assert_eq!(refuted.verdict(), Verdict::Refuted);
    for way in 0..claim.ways().len() {
        for answer in [refuted.clone(), Settlement::of_obligations(Vec::new())] {
            assert_eq!(by_way(&claim, way, answer).verdict(), Verdict::Open);
        }
    }
}
