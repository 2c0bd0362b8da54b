//! The simplifier and the encoding, against direct evaluation.

mod generate;
mod restraint;

use std::sync::LazyLock;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use self::generate::{Generator, element, free_variables, holds, two_events, valuation};
use crate::budget::Budget;
use crate::engines::{Judge, Prover};
use crate::logic::{Alike, Operator, Simplifier, Term, TermKind, Var, encode, normal};
use crate::smt::Pool;

fn simplifier() -> Simplifier<'static> {
    static BUDGET: LazyLock<Budget> = LazyLock::new(Budget::unlimited);
    Simplifier::within(&BUDGET)
}

fn quantifiers(formula: &Term) -> usize {
    formula.subterms().filter(|node| normal::under_exists(node).is_some()).count()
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
            let expected = holds(&written, &values);
            assert_eq!(holds(&simplified, &values), expected, "seed {seed}");
        }
        (before, after) = (before + quantifiers(&written), after + quantifiers(&simplified));
        closures +=
            usize::from(built.subterms().any(|node| matches!(node.as_operation(), Some((Operator::Upward(_), _)))));
    }
    assert!(
        3 * after < 2 * before && closures > 10,
        "the rules hardly ran: {after} of {before} quantifiers left, {closures} closures"
    );
}

#[test]
fn formulas_are_alike_only_if_they_agree_and_also_if_their_binders_and_conjuncts_are_rearranged() {
    fn rearranged(term: &Term) -> Term {
        match (term.kind(), term.opened()) {
            (TermKind::Quantified(_), Some((vars, body))) => Term::exists(vars, rearranged(&body)),
            (TermKind::And(_) | TermKind::Equal(..), _) => {
                term.with_children(term.children().rev().map(rearranged).collect())
            }
            _ => term.map_children(rearranged),
        }
    }
    let (free, mut rng, mut pairs) = (free_variables(), Rng::with_seed(4), 0);
    let formulas =
        (0..1000).map(|seed| Generator::new(seed, &free, Simplifier::literal()).formula(1).unwrap()).collect_vec();
    for formula in &formulas {
        assert!(Alike(formula.clone()) == Alike(rearranged(formula)), "{formula}");
        assert!(free.iter().all(|var| formula.mentions(var) == formula.free_vars().contains(var)), "{formula}");
    }
    for [a, b] in formulas.iter().unique().array_combinations().filter(|[a, b]| a.is_alike(b)) {
        let values = valuation(&free, &mut rng);
        assert_eq!(holds(a, &values), holds(b, &values), "{a}\n{b}");
        pairs += 1;
    }
    assert!(pairs > 5, "{pairs}");
}

/// Two bound traces among the words of a few comparisons, which the generator leaves out to stay quick.
#[test]
fn a_bound_trace_is_dropped_only_where_the_value_stays() {
    let (free, mut rng, mut dropped) = (free_variables(), Rng::with_seed(3), 0);
    let sort = free[3].sort();
    let bound = ["d", "e"].map(|name| Var::fresh(name, sort.clone()));
    let ([d, e], letter) = (bound.each_ref().map(Var::term), Term::letter(vec![Term::distinct(&element('a'))]));
    let (t, u) = (free[3].term(), free[4].term());
    let open = [vec![&d, &e], vec![&t, &d, &e], vec![&d, &e, &letter], vec![&e, &d], vec![&t, &d], vec![&e, &letter]];
    let fixed = [vec![&u], vec![&u, &letter], vec![&t, &u, &letter]];
    for _ in 0..150 {
        let mut word =
            |words: &[Vec<&Term>]| Term::word(&rng.choice(words).unwrap().iter().copied().cloned().collect_vec(), sort);
        let sides = [(); 2].map(|()| [word(&open), word(&fixed)]);
        let kinds = [(); 2].map(|()| (rng.u8(..3), rng.u8(..3) > 0));
        let build = |simplifier: Simplifier| {
            let atoms = sides.iter().zip(kinds).map(|([a, b], (kind, positive))| {
                let atom = [simplifier.equal(a, b), simplifier.prefix(a, b), simplifier.prefix(b, a)];
                atom.into_iter().nth(kind.into()).unwrap().unwrap().with_polarity(positive)
            });
            simplifier.exists(&bound, &normal::and(atoms)).unwrap()
        };
        let (written, simplified, values) =
            (build(Simplifier::literal()), build(simplifier()), valuation(&free, &mut rng));
        assert_eq!(holds(&simplified, &values), holds(&written, &values), "{written:?}");
        dropped += usize::from(quantifiers(&simplified) == 0);
    }
    assert!(dropped > 18, "{dropped}");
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
        let pins = values[1..].iter().map(|(var, value)| var.term().equals(value.term(var.sort())));
        let (pins, truth) = (normal::and(pins), formula.clone().with_polarity(holds(&formula, &values)));
        let mut is_impossible = |formula: Term, limit| {
            let encoded =
                encode::impossibility("sample", &theory, &normal::and([pins.clone(), formula]), literal).unwrap();
            prover.prove(&encoded.obligation, Duration::from_millis(limit)).is_proved()
        };
        assert!(!is_impossible(truth.clone(), 60), "seed {seed}");
        proofs += usize::from(proofs < 10 && !formula.mentions(&free[0]) && is_impossible(truth.negated(), 2000));
    }
    assert_eq!(proofs, 10, "the encoding should prove false formulas impossible");
}
