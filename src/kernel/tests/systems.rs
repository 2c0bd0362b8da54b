//! Invariants and rankings of small counters, against their states listed one by one.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use crate::budget::Budget;
use crate::collections::HashSet;
use crate::engines::{Inquiry, Judge, Prover, find_ranking};
use crate::kernel::rules::systems::{Assistant, Cut, Evidence, Ranking, Run, Unfolding, invariant, ranking};
use crate::kernel::rules::truth;
use crate::kernel::{Checked, Exploration, Outcome, Rejection, Theorem};
use crate::logic::{Builtin, Obligation, Sort, Term, Theory, Var};
use crate::smt::Pool;
use crate::transition::{Edge, Location, Measure, Space, Start, System, Transition};

pub(super) const PATIENCE: Duration = Duration::from_secs(60);

pub(super) fn rounds(usual: usize) -> usize {
    std::env::var("OBLIGATO_ROUNDS").map_or(usual, |text| text.parse().unwrap())
}

/// Proves a premise if one cheap question does.
pub(super) fn by_z3(judge: &mut dyn Judge) -> impl FnMut(&Obligation) -> Outcome {
    |premise| {
        let denial = premise.goal.as_formula().unwrap().strip_foralls().1.negated();
        match judge.explore(&premise.theory, &denial, &[], PATIENCE) {
            Exploration::Impossible(theorem) => Outcome::Proved(theorem),
            _ => Outcome::Open(Rejection::Unconfirmed.into()),
        }
    }
}

/// Answers every premise with a theorem that says something else.
pub(super) fn by_pretence(premise: &Obligation) -> Outcome {
    truth::constant(&Obligation::new(&premise.name, &premise.theory, Term::truth(true)), "pretence").unwrap()
}

/// Says of everything that it is impossible, with a theorem that says something else.
pub(super) struct Pretender(Theorem, Budget);

impl Pretender {
    pub(super) fn new(theory: &Arc<Theory>) -> Self {
        let Outcome::Proved(theorem) = by_pretence(&Obligation::new("", theory, Term::truth(true))) else { panic!() };
        Self(theorem, Budget::unlimited())
    }
}

impl Assistant for Pretender {
    fn budget(&self) -> &Budget {
        &self.1
    }

    fn explore(&mut self, _: &Term, _: &[Term]) -> Exploration {
        Exploration::Impossible(self.0.clone())
    }

    fn rule_out(&mut self, _: &Term) -> Option<Theorem> {
        Some(self.0.clone())
    }

    fn expects_few(&mut self, _: &Term, _: &[Var]) -> bool {
        true
    }
}

#[track_caller]
pub(super) fn assert_invalid<T>(ruling: Checked<T>) {
    let rejection = ruling.err();
    assert!(matches!(rejection, Some(Rejection::Invalid(_))), "{rejection:?}");
}

/// Every run to a fault with at most this many steps after the opening, whether or not data allow it.
pub(super) fn runs<S: Space>(system: &mut Unfolding<S>, assistant: &mut dyn Assistant, depth: usize) -> Vec<Run<S>> {
    let (mut pending, mut found) = (vec![(Vec::new(), system.opening(assistant).unwrap())], Vec::new());
    while let Some((steps, last)) = pending.pop() {
        found.extend((0..last.faults().len()).map(|fault| Run { steps: steps.clone(), last: last.clone(), fault }));
        for (index, step) in last.steps().iter().enumerate().filter(|_| steps.len() <= depth) {
            let next = system.expand(&step.target, &Term::truth(true), None, assistant).unwrap();
            pending.push(([steps.clone(), vec![(last.clone(), index)]].concat(), next));
        }
    }
    found
}

/// Each step adds its last number where the counter lies between the first two. It starts at 0.
struct Counter {
    steps: Vec<[i32; 3]>,
    forbidden: i32,
}

fn n() -> Var {
    Var::new("n", Sort::int())
}

fn between(low: i32, high: i32) -> Term {
    Term::and([Builtin::AtLeast.of([n().term(), Term::int(low)]), Builtin::AtMost.of([n().term(), Term::int(high)])])
}

impl Counter {
    fn random(rng: &mut Rng) -> Self {
        let steps = (0..2).map(|_| [rng.i32(-2..2), rng.i32(0..4), rng.i32(-1..3)]).collect();
        Self { steps, forbidden: rng.i32(1..6) }
    }

    fn system(&self) -> System {
        let transition = |&[low, high, added]: &[i32; 3]| Transition {
            name: "Add".into(),
            choices: Vec::new(),
            guard: between(low, high),
            is_internal: true,
            target: 0,
            values: vec![Builtin::Add.of([n().term(), Term::int(added)])],
        };
        let (transitions, fault) =
            (self.steps.iter().map(transition).collect(), n().term().equals(Term::int(self.forbidden)));
        let start = Start {
            name: "Start".into(),
            choices: Vec::new(),
            condition: Term::truth(true),
            location: 0,
            values: vec![Term::int(0)],
        };
        System {
            locations: vec![Location { name: "Counter".into(), vars: vec![n()], transitions, fault }],
            starts: vec![start],
        }
    }

    /// The states after 0, 1, 2 and more steps from these. No run without a repeated state is as long.
    fn levels(&self, first: impl IntoIterator<Item = i32>) -> Vec<HashSet<i32>> {
        let after = |level: &HashSet<i32>| {
            let taken =
                level.iter().cartesian_product(&self.steps).filter(|(n, [low, high, _])| (low..=high).contains(n));
            Some(taken.map(|(n, [.., added])| n + added).collect())
        };
        std::iter::successors(Some(first.into_iter().collect()), after).take(12).collect()
    }
}

#[test]
fn no_invariant_is_accepted_where_the_fault_is_reachable() {
    let (pool, theory, mut rng) = (Pool::z3(), Arc::new(Theory::default()), Rng::with_seed(1));
    let (mut prover, mut accepted, mut unsafe_ones) = (Prover::new(&pool, PATIENCE), 0, 0);
    for _ in 0..rounds(40) {
        let counter = Counter::random(&mut rng);
        let reached = counter.levels([0]).into_iter().flatten().collect_vec();
        let is_safe = !reached.contains(&counter.forbidden);
        let exact = Term::or(reached.iter().unique().filter(|n| **n != counter.forbidden).map(|n| between(*n, *n)));
        let mut check = |formula: Term| {
            invariant::check(&theory, &counter.system(), &[formula], "Step", &mut by_z3(&mut prover)).is_ok()
        };
        assert_eq!(check(exact), is_safe);
        assert!(is_safe || !check(between(rng.i32(-3..2), counter.forbidden - 1)));
        (accepted, unsafe_ones) = (accepted + usize::from(is_safe), unsafe_ones + usize::from(!is_safe));
    }
    assert!(accepted > 0 && unsafe_ones > 0);
}

#[test]
fn no_ranking_is_accepted_where_steps_go_on_for_ever() {
    let (pool, theory, mut rng) = (Pool::z3(), Arc::new(Theory::default()), Rng::with_seed(2));
    let (mut prover, anywhere) = (Prover::new(&pool, PATIENCE), [Term::truth(true)]);
    let (ending, endless): (Vec<_>, Vec<_>) =
        (0..rounds(24)).map(|_| Counter::random(&mut rng)).partition(|counter| counter.levels(-2..4)[11].is_empty());
    let mut rankings = Vec::new();
    for system in ending.iter().map(Counter::system) {
        let Some(found) = find_ranking(&mut Inquiry::new(&mut prover, &theory, 1.0), &system, &anywhere) else {
            continue;
        };
        ranking::check(&theory, &system, &anywhere, &found, &mut by_z3(&mut prover)).unwrap();
        rankings.push(found);
    }
    assert!(!rankings.is_empty() && !endless.is_empty());
    for system in endless.iter().flat_map(|counter| vec![counter.system(); 3]) {
        let (mut damaged, edge) = (rng.choice(&rankings).unwrap().clone(), Edge { source: 0, index: rng.usize(..2) });
        match rng.u8(..4) {
            0 => damaged.impossible.push(edge),
            1 => damaged.cuts.iter_mut().for_each(|cut| cut.falling = vec![edge]),
            2 => damaged.cuts.extend(rng.choice(&rankings).unwrap().cuts.clone()),
            _ => {}
        }
        assert!(ranking::check(&theory, &system, &anywhere, &damaged, &mut by_z3(&mut prover)).is_err());
    }
}

#[test]
fn a_certificate_must_fit_its_system_and_a_theorem_its_premise() {
    let (theory, system) = (Arc::new(Theory::default()), Counter { steps: vec![[0, 3, 0]], forbidden: 0 }.system());
    let (other, edge) = (Var::new("other", Sort::int()).term(), Edge { source: 0, index: 0 });
    let mut unasked = |premise: &Obligation| panic!("{} was asked for", premise.name);
    for invariants in [vec![], vec![Term::int(0)], vec![other.clone().equals(n().term())]] {
        assert_invalid(invariant::check(&theory, &system, &invariants, "Step", &mut unasked));
    }
    assert_invalid(invariant::check(&theory, &system, &[between(1, 2)], "Step", &mut by_pretence));

    let by = |location, measure: &Term, falling| {
        let cut = Cut { measures: [(location, Measure(measure.clone()))].into_iter().collect(), falling };
        Ranking { impossible: Vec::new(), cuts: vec![cut] }
    };
    for ranking in
        [Ranking::default(), by(0, &other, vec![edge]), by(1, &n().term(), vec![edge]), by(0, &n().term(), vec![])]
    {
        assert_invalid(ranking::check(&theory, &system, &[Term::truth(true)], &ranking, &mut unasked));
    }
    assert_invalid(ranking::check(
        &theory,
        &system,
        &[Term::truth(true)],
        &by(0, &n().term(), vec![edge]),
        &mut by_pretence,
    ));
    assert_invalid(Evidence::new(&theory).establish(&mut Pretender::new(&theory), between(0, 1)));
}
