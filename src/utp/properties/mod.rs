//! The simplifier and the encoding, against direct evaluation.

mod evaluate;
mod generate;

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use self::evaluate::{Evaluator, Point};
use self::generate::{Generator, element, free_variables, valuation};
use super::encode;
use super::formula::{Carrier, Expr, Op, Variable};
use super::simplify::Simplifier;
use crate::budget::Budget;
use crate::engines::{Judge, Prover};
use crate::logic::{Axiom, Constructor, Generated, Role, Sentence, Theory, Totality};
use crate::smt::Pool;

fn simplifier() -> Simplifier<'static> {
    static BUDGET: LazyLock<Budget> = LazyLock::new(Budget::unlimited);
    Simplifier::within(&BUDGET)
}

fn quantifiers(formula: &Expr) -> usize {
    formula.nodes().into_iter().filter(|node| matches!(node.op(), Op::Exists(_))).count()
}

#[test]
fn the_simplifier_keeps_the_value_of_a_formula() {
    let (free, mut rng) = (free_variables(), Rng::with_seed(1));
    let (mut before, mut after, mut closures) = (0, 0, 0);
    for seed in 0..1500 {
        let written = Generator::new(seed, &free, Simplifier::literal()).formula(3).unwrap();
        let built = Generator::new(seed, &free, simplifier()).formula(3).unwrap();
        let simplified = simplifier().in_context(&simplifier().by_members(&built).unwrap()).unwrap();
        for _ in 0..3 {
            let values = valuation(&free, &mut rng);
            let expected = Evaluator::new(&values).holds(&written);
            assert_eq!(Evaluator::new(&values).holds(&simplified), expected, "seed {seed}");
        }
        (before, after) = (before + quantifiers(&written), after + quantifiers(&simplified));
        closures += usize::from(built.nodes().into_iter().any(|node| matches!(node.op(), Op::Upward(_))));
    }
    assert!(
        3 * after < 2 * before && closures > 10,
        "the rules hardly ran: {after} of {before} quantifiers left, {closures} closures"
    );
}

/// Two bound traces among the words of a few comparisons, which the generator leaves out to stay quick.
#[test]
fn a_bound_trace_is_dropped_only_where_the_value_stays() {
    let (free, mut rng, mut dropped) = (free_variables(), Rng::with_seed(3), 0);
    let carrier = free[3].carrier();
    let bound = ["d", "e"].map(|name| Variable::fresh(name, carrier.clone()));
    let ([d, e], letter) = (bound.each_ref().map(Variable::expr), Expr::letter(vec![Expr::element(&element('a'))]));
    let (t, u) = (free[3].expr(), free[4].expr());
    let open = [vec![&d, &e], vec![&t, &d, &e], vec![&d, &e, &letter], vec![&e, &d], vec![&t, &d], vec![&e, &letter]];
    let fixed = [vec![&u], vec![&u, &letter], vec![&t, &u, &letter]];
    for _ in 0..250 {
        let mut word = |words: &[Vec<&Expr>]| {
            Expr::word(&rng.choice(words).unwrap().iter().copied().cloned().collect_vec(), carrier)
        };
        let sides = [(); 2].map(|()| [word(&open), word(&fixed)]);
        let kinds = [(); 2].map(|()| (rng.u8(..3), rng.u8(..3) > 0));
        let build = |simplifier: Simplifier| {
            let atoms = sides.iter().zip(kinds).map(|([a, b], (kind, positive))| {
                let atom = [simplifier.equal(a, b), simplifier.prefix(a, b), simplifier.prefix(b, a)];
                atom.into_iter().nth(kind.into()).unwrap().unwrap().with_polarity(positive)
            });
            simplifier.exists(&bound, &Expr::and(atoms)).unwrap()
        };
        let (written, simplified, values) =
            (build(Simplifier::literal()), build(simplifier()), valuation(&free, &mut rng));
        assert_eq!(Evaluator::new(&values).holds(&simplified), Evaluator::new(&values).holds(&written), "{written:?}");
        dropped += usize::from(quantifiers(&simplified) == 0);
    }
    assert!(dropped > 30, "{dropped}");
}

fn two_events() -> Arc<Theory> {
    let (mut theory, events) = (Theory::default(), ['a', 'b'].map(element));
    events.iter().for_each(|event| theory.signature.add_symbol(event, Totality::Total));
    let values = Generated::new(&[events[0].result().clone()], &events.clone().map(Constructor::Operation), true);
    theory.axioms.push(Axiom::new("events", Sentence::Generated(values), Role::Declared));
    Arc::new(theory)
}

fn expr_of(point: &Point, carrier: &Carrier) -> Expr {
    let literal = Simplifier::literal();
    let tuple = |points: &Vec<Point>| {
        points.iter().zip(carrier.components()).map(|(point, own)| expr_of(point, own)).collect_vec()
    };
    match point {
        Point::Bool(value) => Expr::truth(*value),
        Point::Element(name) => Expr::element(&element(*name)),
        Point::Trace(letters) => Expr::word(&letters.iter().map(tuple).map(Expr::letter).collect_vec(), carrier),
        Point::Set(members) => {
            let is_listed = |at: &[Expr]| {
                Ok(Expr::or(members.iter().map(|member| literal.equal_tuples(at, &tuple(member)).unwrap())))
            };
            literal.set_where(carrier, is_listed).unwrap()
        }
    }
}

/// The formula goes to the solver with its variables pinned by equations, so the axioms do the work.
#[test]
fn the_encoding_proves_no_true_formula_impossible() {
    let (free, mut rng, theory, pool) = (free_variables(), Rng::with_seed(2), two_events(), Pool::z3());
    let mut prover = Prover::new(&pool, Duration::from_secs(60));
    let (literal, mut proofs) = (Simplifier::literal(), 0);
    for seed in 0..60 {
        let formula =
            Generator::new(seed, &free, if seed % 2 == 0 { literal } else { simplifier() }).formula(2).unwrap();
        let values = valuation(&free, &mut rng);
        let pins = free[1..]
            .iter()
            .map(|variable| literal.equal(&variable.expr(), &expr_of(&values[variable], variable.carrier())).unwrap());
        let (pins, truth) = (Expr::and(pins), formula.with_polarity(Evaluator::new(&values).holds(&formula)));
        let mut is_impossible = |formula: Expr, limit| {
            let encoded =
                encode::impossibility("sample", &theory, &Expr::and([pins.clone(), formula]), literal).unwrap();
            prover.prove(&encoded.obligation, Duration::from_millis(limit)).is_proved()
        };
        assert!(!is_impossible(truth.clone(), 60), "seed {seed}");
        proofs += usize::from(proofs < 10 && !formula.mentions(&free[0]) && is_impossible(truth.negated(), 2000));
    }
    assert_eq!(proofs, 10, "the encoding should prove false formulas impossible");
}
