//! Holds proofs by random hints, and the values of random terms, against the enumeration of small models.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::{Generator, has_small_countermodel, pick, random_signature};
use crate::budget::threads::on_large_stack;
use crate::casl;
use crate::engines::Prover;
use crate::kernel::Outcome;
use crate::kernel::tests::Claims;
use crate::logic::{Advice, Axiom, Hint, HintKind, Obligation, Role, Sentence, Signature, Sort, Term, Totality, Var};
use crate::prove::{Evaluation, evaluate};
use crate::smt::Pool;
use crate::structure::Spec;

const LIMIT: Duration = Duration::from_secs(2);

fn rounds(usual: u64) -> u64 {
    std::env::var("OBLIGATO_ROUNDS").map_or(usual, |text| text.parse().unwrap())
}

fn spec(signature: &Signature, axioms: &[Sentence]) -> Spec {
    let mut visible = casl::Signature::default();
    signature.sorts().for_each(|sort| visible.add_sort(sort));
    signature.subsort_pairs().for_each(|(lower, upper)| visible.add_subsort(lower, upper));
    signature.symbols().for_each(|(symbol, totality)| visible.add_symbol(symbol, totality));
    let stated = axioms.iter().zip(0..).map(|(axiom, at)| Axiom::new(format!("a{at}"), axiom.clone(), Role::Stated));
    Spec::default().extended(visible, stated.collect())
}

/// With this for each sort, the enumeration has all models.
fn at_most_two(sort: &Sort) -> Sentence {
    let vars = ["x", "y", "z"].map(|name| Var::new(name, sort.clone()));
    let alike = Term::or(vars.iter().array_combinations().map(|[a, b]| a.term().equals(b.term())));
    vars.into_iter().fold(alike, |body, var| Term::forall(vec![var], body)).into()
}

#[test]
fn no_small_model_contradicts_a_proof_by_hints() {
    let (pool, mut proved) = (Pool::z3(), 0);
    let mut prover = Prover::new(&pool, LIMIT);
    for seed in 0..rounds(20) {
        let rng = &mut Rng::with_seed(seed);
        let signature = random_signature(rng);
        let mut generator = Generator { rng, signature: &signature, scope: Vec::new() };
        let axioms = [generator.sentence(), generator.sentence()];
        let var = Var::new("v", generator.sort());
        generator.scope.push(var.clone());
        let (goal, sort) = (Term::forall(vec![var.clone()], generator.formula(2)), generator.sort());
        let mut hints = vec![
            Hint { kind: HintKind::Cases, terms: vec![generator.formula(1)] },
            Hint {
                kind: pick(generator.rng, &[HintKind::Cases, HintKind::Measure]),
                terms: vec![generator.term(&sort, 1)],
            },
            Hint { kind: HintKind::Induction, terms: vec![var.term()] },
        ];
        rng.shuffle(&mut hints);
        let advice = Advice { facts: rng.bool().then(|| vec!["a0".into()]), hints, doubts_premises: false };
        let obligation = Obligation::new("", &spec(&signature, &axioms).theory(), goal.clone());
        let obligation = Obligation { advice: Some(Arc::new(advice)), ..obligation };
        // Unlike `steer`, this looks for no counterexample first, so false goals reach the hints.
        if let Some(Outcome::Proved(_)) = prover.by_hints(&obligation, LIMIT) {
            proved += 1;
            assert!(!has_small_countermodel(&signature, &axioms, &goal.into()), "seed {seed}: {obligation:?}");
        }
    }
    assert!(proved > rounds(20) / 10, "only {proved} proofs were compared");
}

#[test]
fn a_measure_proves_only_what_every_walk_reaches() {
    on_large_stack(compare_measures_with_walks).unwrap();
}

/// The oracle walks from each number of a window: `p` holds everywhere exactly if all walks reach the base.
fn compare_measures_with_walks() {
    let (pool, mut proved) = (Pool::z3(), 0);
    let mut prover = Prover::new(&pool, LIMIT);
    for seed in 0..rounds(12) {
        let rng = &mut Rng::with_seed(seed);
        let (step, bound, is_below) = (pick(rng, &[-2, -1, 1, 2]), rng.i32(-2..3), rng.bool());
        let measure = pick(rng, &["n + 9", "9 - n", "abs(n) + 9, 9 - n", "0, n + 9", "0, 9 - n"]);
        let base = if is_below { "<=" } else { ">=" };
        let claims = Claims::of(&format!(
            "from Std/Numbers get Int spec S = Int then pred p : Int forall n : Int
             . n {base} ({bound}) => p(n) . p(n + ({step})) => p(n) . p(n) %(goal)% %implied %measure({measure})% end"
        ));
        let is_base = |n: i32| if is_below { n <= bound } else { n >= bound };
        let holds = (-20..20).all(|start| (0..50).any(|steps| is_base(start + steps * step)));
        let is_proved = matches!(prover.by_hints(claims.obligation("goal"), LIMIT / 4), Some(Outcome::Proved(_)));
        assert!(holds || !is_proved, "seed {seed}");
        proved += usize::from(is_proved);
    }
    assert!(proved > 0);
}

#[test]
fn the_small_models_agree_with_each_evaluation() {
    let (pool, mut values, mut loose) = (Pool::z3(), 0, 0);
    let mut prover = Prover::new(&pool, LIMIT);
    for seed in 0..rounds(40) {
        let rng = &mut Rng::with_seed(seed);
        let signature = random_signature(rng);
        let mut generator = Generator { rng, signature: &signature, scope: Vec::new() };
        let stated = [generator.sentence(), generator.sentence()];
        let axioms = stated.into_iter().chain(signature.sorts().map(at_most_two)).collect_vec();
        let sort = generator.sort();
        let term = if seed % 3 == 0 { generator.formula(1) } else { generator.term(&sort, 2) };
        let always = |formula: Term| !has_small_countermodel(&signature, &axioms, &formula.into());
        let is_always = |value: &Term| always(term.clone().equals(value.clone()));
        let context = format!("seed {seed}: {term} in {signature:?}\n{}", axioms.iter().join("\n"));
        match evaluate(&spec(&signature, &axioms), &term, &mut prover) {
            // A value is shown without its projections, and the enumeration needs them.
            Evaluation::Value(value) if signature.check(&value).is_ok() => {
                values += 1;
                assert!(is_always(&value), "it is not {value}, {context}");
            }
            Evaluation::NotFixed(_) => {
                loose += 1;
                let is_generated = axioms.iter().any(|axiom| axiom.as_formula().is_none());
                let names = signature.symbols().filter(|(symbol, totality)| {
                    let is_a_name = symbol.args().is_empty() && *totality == Totality::Total && !is_generated;
                    is_a_name && signature.is_subsort(symbol.result(), term.sort())
                });
                let mut answers = names.map(|(symbol, _)| Term::constant(symbol).embed(term.sort())).collect_vec();
                answers.retain(|name| *name != term);
                match term.sort().is_bool() {
                    true => answers.extend([true, false].map(Term::truth)),
                    false => answers.push(Term::undefined(term.sort().clone())),
                }
                assert!(!answers.iter().any(is_always), "it is fixed, {context}");
            }
            Evaluation::Clash(_) => assert!(always(Term::truth(false)), "there is a model, {context}"),
            Evaluation::Value(_) | Evaluation::Unknown(..) => {}
        }
    }
    assert!(values > rounds(40) / 10 && loose > rounds(40) / 10, "only {values} values and {loose} others");
}
