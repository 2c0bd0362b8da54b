//! Certificates about expansions that break a condition of their rule, or are offered for the opposite verdict.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::Claims;
use crate::budget::Budget;
use crate::claim::{HasModel, Thoroughness, Verdict};
use crate::engines::{Judge, Prover};
use crate::kernel::rules::consistency::by_construction;
use crate::kernel::rules::expansion::{
    Comparison, Construction, Counterexample, Existence, Guess, Uniqueness, by_spare_copies, prove, refute,
};
use crate::kernel::{Checked, Finding, Outcome, Rejection, Settlement};
use crate::logic::{Definition, Inductive, Name, Obligation, Rule, Sentence, Sort, Symbol, Term, Theory, Var};
use crate::smt::Pool;
use crate::structure::{Carriers, Expandable, Item, Stage, at_most};

const BASE: &str = "sort S ops a, b : S pred p : S";

fn claim(extension: &str) -> Arc<Expandable> {
    claim_over(BASE, extension)
}

fn claim_over(base: &str, extension: &str) -> Arc<Expandable> {
    let claims = Claims::of(&format!("spec E = {base} then {extension} end"));
    claims.0[0].meaning.as_ref().and_then(|meaning| meaning.downcast()).expect(extension)
}

fn symbol(claim: &Expandable, name: &str) -> Symbol {
    claim.extension().signature.symbols().find(|(symbol, _)| symbol.name().text() == name).unwrap().0.clone()
}

fn guessed(claim: &Arc<Expandable>, guess: &Guess) -> Checked<Construction> {
    Construction::guessed(claim, guess, &Budget::unlimited())
}

#[track_caller]
fn assert_invalid<T>(checked: Checked<T>) {
    assert!(matches!(checked, Err(Rejection::Invalid(_))));
}

/// Gives honest answers.
struct Bench(Pool);

impl Bench {
    fn new() -> Self {
        Self(Pool::z3())
    }

    fn answer(&self, obligation: &Arc<Obligation>) -> Finding {
        Prover::new(&self.0, Duration::from_secs(60)).examine(obligation.clone())
    }

    fn answers(&self, obligations: Option<Vec<Arc<Obligation>>>) -> Vec<Finding> {
        obligations.iter().flatten().map(|obligation| self.answer(obligation)).collect()
    }

    fn about(&self, theory: &Arc<Theory>, formula: Term) -> Finding {
        self.answer(&Arc::new(Obligation::new("formula", theory, formula)))
    }

    fn existence(&self, construction: Construction) -> Existence {
        Existence { findings: self.answers(construction.obligations()), construction }
    }

    fn comparison(&self, claim: &Arc<Expandable>, invariants: &[Term]) -> (Comparison, Finding) {
        let comparison = Comparison::new(claim, |_| invariants.to_vec()).unwrap();
        (comparison.clone(), self.answer(comparison.obligation()))
    }

    fn failed_stages(&self, claim: &Expandable) -> Vec<Counterexample> {
        let failed = |(stage, kind): (usize, &Stage)| {
            let (Stage::Needs(obligation) | Stage::UniqueIf(obligation)) = kind else { return None };
            let uniqueness = self.answers(claim.plan().uniqueness_before(stage));
            Some(Counterexample::FailedStage { stage, finding: self.answer(obligation), uniqueness })
        };
        claim.plan().stages().iter().enumerate().filter_map(failed).collect()
    }

    fn forks(&self, claim: &Arc<Expandable>) -> Vec<Counterexample> {
        let existence = self.answers(Construction::own(claim).obligations());
        let fork = |(fork, (_, one_way)): (usize, &(_, Arc<Obligation>))| Counterexample::Fork {
            fork,
            finding: self.answer(one_way),
            existence: existence.clone(),
        };
        claim.plan().forks().iter().enumerate().map(fork).collect()
    }

    /// The formula is proved in the first theory, if it can be, and put to the second.
    fn lost_model(&self, formula: &Term, whole: &Arc<Theory>, base: &Arc<Theory>) -> Option<Counterexample> {
        let Outcome::Proved(consequence) = self.about(whole, formula.clone()).outcome else { return None };
        Some(Counterexample::LostModel { consequence, finding: self.about(base, formula.clone()) })
    }
}

#[test]
fn a_guess_must_fix_the_base_and_keep_profiles() {
    let claim = claim("%cons sort T ops c : S; d : T; f : S -> S pred q : S . not c = a");
    let [a, b, c, d, f, p, q] = ["a", "b", "c", "d", "f", "p", "q"].map(|name| symbol(&claim, name));
    let (old, new) = (Sort::new("S"), Sort::new("T"));
    for (from, to) in [(&a, &b), (&c, &c), (&d, &a), (&f, &p), (&q, &a)] {
        assert_invalid(guessed(&claim, &Guess { symbols: vec![(from.clone(), to.clone())], ..Guess::default() }));
    }
    for pair in [(old.clone(), new.clone()), (old.clone(), old.clone()), (new.clone(), Sort::bool())] {
        assert_invalid(guessed(&claim, &Guess { sorts: vec![pair], ..Guess::default() }));
    }
    let (x, stranger) = (Var::fresh("x", old.clone()), Symbol::new("stranger", Vec::new(), old.clone()));
    for (symbol, parameters, body) in [
        (&a, vec![], Term::constant(&b)),
        (&c, vec![], x.term()),
        (&c, vec![], Term::constant(&stranger)),
        (&c, vec![], Term::constant(&d)),
        (&f, vec![], Term::constant(&a)),
    ] {
        let definitions = vec![Definition { symbol: symbol.clone(), parameters, body }];
        assert_invalid(guessed(&claim, &Guess { definitions, ..Guess::default() }));
    }
    assert!(guessed(&claim, &Guess { sorts: vec![(new, old)], symbols: vec![(d, a)], ..Guess::default() }).is_ok());
}

#[test]
fn existence_needs_a_whole_plan_for_the_claim_and_a_proof_of_each_obligation() {
    let (bench, true_one) = (Bench::new(), claim("%cons op c : S . p(c) <=> p(a)"));
    let honest = bench.existence(Construction::own(&true_one));
    assert!(prove(&true_one, honest.clone(), None).is_ok());
    assert_invalid(prove(&true_one, Existence { findings: Vec::new(), ..honest.clone() }, None));
    let false_one = claim("%cons op c : S . not c = a");
    assert_invalid(prove(&false_one, honest.clone(), None));
    assert_invalid(prove(&false_one, Existence { construction: Construction::own(&false_one), ..honest }, None));
    let stuck = claim_over("sorts A, B", "%cons sort A < B");
    assert_invalid(prove(&stuck, bench.existence(Construction::own(&stuck)), None));
}

#[test]
fn uniqueness_is_not_shown_by_a_choice_or_by_invariants() {
    let bench = Bench::new();
    for text in ["%def op c : S", "%mono sort T", "%def free type T ::= one"] {
        let claim = claim(text);
        let (comparison, finding) = bench.comparison(&claim, &[]);
        for uniqueness in [None, Some(Uniqueness::Steps(Vec::new())), Some(Uniqueness::Agreement(comparison, finding))]
        {
            assert_invalid(prove(&claim, bench.existence(Construction::own(&claim)), uniqueness));
        }
    }
}

#[test]
fn a_failed_stage_refutes_only_if_there_was_no_choice() {
    let bench = Bench::new();
    let refutes = |text| {
        let claim = claim(text);
        let stages = bench.failed_stages(&claim);
        let findings = bench.answers(Construction::own(&claim).obligations());
        assert!(findings.iter().any(|finding| finding.refutes(&finding.obligation)), "{text}");
        stages.into_iter().any(|counterexample| refute(&claim, counterexample).is_ok())
    };
    assert!(refutes("%cons op c : S . not c = a"));
    assert!(!refutes("%cons op f : S -> S forall x : S . f(f(x)) = f(x)"));
    assert!(!refutes("%cons op f : S -> S . f(a) = a forall x : S . f(f(x)) = x"));
}

#[test]
fn a_lost_model_breaks_a_consequence_about_the_base() {
    let (bench, claim) = (Bench::new(), claim("%cons op c : S . not c = a"));
    let (whole, base) = (&Arc::new(claim.extension().whole()), &claim.extension().base);
    let several = at_most(1, &Sort::new("S")).negated();
    assert!(refute(&claim, bench.lost_model(&several, whole, base).unwrap()).is_ok());
    assert_invalid(refute(&claim, bench.lost_model(&several, whole, whole).unwrap()));
    assert_invalid(refute(&self::claim("%cons op c : S"), bench.lost_model(&several, whole, base).unwrap()));
    let [a, c] = ["a", "c"].map(|name| Term::constant(&symbol(&claim, name)));
    let loose = Arc::new(Theory { axioms: Vec::new(), ..claim.extension().whole() });
    assert_invalid(refute(&claim, bench.lost_model(&c.equals(a).negated(), whole, &loose).unwrap()));
}

#[test]
fn two_expansions_count_only_if_they_differ_visibly_and_one_is_claimed() {
    let (bench, sizes) = (Bench::new(), [at_most(1, &Sort::new("T"))]);
    let (one, any) = (claim("%mono sort T"), claim("%cons sort T"));
    let difference = |claim| {
        let (comparison, finding) = bench.comparison(claim, &sizes);
        Counterexample::Difference(comparison, finding)
    };
    assert!(refute(&one, difference(&one)).is_ok());
    assert_invalid(refute(&any, difference(&any)));
    assert_invalid(refute(&claim("%mono sort T forall x, y : T . x = y"), difference(&one)));
    assert_invalid(by_spare_copies(&one, bench.about(&one.extension().base, Term::truth(false))));

    let hiding = claim("%mono { sorts T, H pred h : () forall x, y : T . x = y } hide H, h");
    let hidden = hiding.extension().signature.sorts().find(|sort| sort.name().text() == "H").unwrap();
    let open = symbol(&hiding, "p").on(&[Var::fresh("x", Sort::new("S"))]);
    let [h, a] = ["h", "a"].map(|name| Term::constant(&symbol(&hiding, name)));
    for formula in [h, a, at_most(1, hidden), open] {
        assert_invalid(Comparison::new(&hiding, |_| vec![formula.clone()]));
    }
}

#[test]
fn a_fork_refutes_only_if_both_ways_lead_to_expansions_that_are_seen_to_differ() {
    let bench = Bench::new();
    let refutes = |base, text| {
        let claim = claim_over(base, text);
        let forks = bench.forks(&claim);
        assert!(!forks.is_empty(), "{text}");
        forks.into_iter().any(|fork| refute(&claim, fork).is_ok())
    };
    assert!(refutes(BASE, "%def op c : S . p(c) <=> p(a)"));
    assert!(!refutes(BASE, "%def op c : S forall x : S . x = c <=> x = a"));
    assert!(!refutes(BASE, "%def { op c : S . p(c) <=> p(a) } hide c"));
    assert!(!refutes(BASE, "%def op c : S pred q(x : S) <=> x = c . p(c) <=> p(a) . forall x : S . q(x) => x = a"));
    // A permutation of the old sort takes one choice to the other.
    assert!(!refutes("sort S pred p : S . exists x : S . p(x)", "%mono op c : S . p(c)"));
    assert!(refutes("free type S ::= l | m | r", "%mono sort P = { x : S . not x = l } op c : P . not c = l"));
}

#[test]
fn a_guess_adds_only_fresh_symbols_and_sentences_over_them() {
    let (claim, old) = (claim("%cons op c : S pred q : S . not c = a"), Sort::new("S"));
    let (a, q, x) = (symbol(&claim, "a"), symbol(&claim, "q"), Var::fresh("x", old.clone()));
    let fresh = |sort: Sort| Symbol::new(Name::fresh("d"), Vec::new(), sort);
    let named = [Symbol::new("d", Vec::new(), old.clone()), Symbol::element("S#1", old.clone())];
    for auxiliary in named.into_iter().chain([a.clone(), fresh(Sort::new("U"))]) {
        assert_invalid(guessed(&claim, &Guess { auxiliaries: vec![auxiliary], ..Guess::default() }));
    }
    let least = |arg: Term, condition: Term| {
        let rule =
            Rule { vars: vec![x.clone()], condition, premises: Vec::new(), conclusion: Term::apply(&q, vec![arg]) };
        Sentence::Inductive(Inductive { predicates: vec![q.clone()], rules: vec![rule] })
    };
    for axiom in [
        q.on(std::slice::from_ref(&x)).into(),
        Term::constant(&a).into(),
        Term::apply(&q, vec![Term::constant(&fresh(old.clone()))]).into(),
        least(Term::undefined(old.clone()), Term::truth(true)),
        least(x.term(), q.on(std::slice::from_ref(&x)).negated()),
    ] {
        assert_invalid(guessed(&claim, &Guess { axioms: vec![axiom], ..Guess::default() }));
    }
    let honest =
        Guess { auxiliaries: vec![fresh(old)], axioms: vec![least(x.term(), Term::truth(true))], ..Guess::default() };
    assert!(guessed(&claim, &honest).is_ok());
}

#[test]
fn an_axiom_that_a_guess_adds_about_the_base_must_be_proved() {
    let (bench, claim) = (Bench::new(), claim("%cons op c : S . not c = a"));
    let [a, b] = ["a", "b"].map(|name| Term::constant(&symbol(&claim, name)));
    let guess = Guess { axioms: vec![a.equals(b).negated().into()], ..Guess::default() };
    assert_invalid(prove(&claim, bench.existence(guessed(&claim, &guess).unwrap()), None));
}

#[test]
fn a_model_is_built_only_by_an_answer_about_its_own_theory() {
    let (bench, other) = (Bench::new(), claim("%cons op c : S"));
    let claim = Arc::new(HasModel { theory: other.extension().base.clone(), thoroughness: Thoroughness::Full });
    let built = |claim: &Arc<Expandable>| prove(claim, bench.existence(Construction::own(claim)), None).unwrap();
    assert_eq!(by_construction(&claim, &Budget::unlimited(), built).verdict(), Verdict::Proved);
    assert_eq!(by_construction(&claim, &Budget::unlimited(), |_| built(&other)).verdict(), Verdict::Open);
    let of_nothing = |_: &_| Settlement::of_obligations(Vec::new());
    assert_eq!(by_construction(&claim, &Budget::unlimited(), of_nothing).verdict(), Verdict::Open);
}

/// Whether each holds. All add a constant `c`, so that the certificates of one nearly fit the others.
const EXTENSIONS: [(&str, bool); 9] = [
    ("%cons op c : S . p(c) <=> p(a)", true),
    ("%def op c : S . p(c) <=> p(a)", false),
    ("%cons op c : S . not c = a", false),
    ("%def op c : S forall x : S . x = c <=> x = a", true),
    ("%def op c : S forall x : S . x = c <=> p(x)", false),
    ("%cons op c : S sort T forall x, y : T . x = y", true),
    ("%mono op c : S = a; sort T", false),
    ("%def op c : S = a; free type T ::= one", false),
    ("%mono op c : S = a; sort T forall x, y : T . x = y", true),
];

/// The parts of honest certificates, and of honest attempts at one, for all the extensions.
#[derive(Default)]
struct Parts {
    existences: Vec<Existence>,
    uniqueness: Vec<Option<Uniqueness>>,
    counterexamples: Vec<Counterexample>,
    findings: Vec<Finding>,
}

impl Parts {
    fn add(&mut self, bench: &Bench, claim: &Arc<Expandable>) {
        let [a, b, c] = ["a", "b", "c"].map(|name| symbol(claim, name));
        let definitions = vec![Definition { symbol: c.clone(), parameters: Vec::new(), body: Term::constant(&b) }];
        for guess in [
            Guess::default(),
            Guess { symbols: vec![(c, a)], carriers: Carriers::Singletons, ..Guess::default() },
            Guess { definitions, ..Guess::default() },
        ] {
            let existence = bench.existence(guessed(claim, &guess).unwrap());
            self.findings.extend(existence.findings.clone());
            self.existences.push(existence);
        }
        let (extension, several) = (claim.extension(), at_most(1, &Sort::new("S")).negated());
        let size = |item: &Item| if let Item::Sort(sort) = item { Some(at_most(1, sort)) } else { None };
        let (comparison, finding) =
            bench.comparison(claim, &extension.new_items().iter().filter_map(size).collect_vec());
        let steps = bench.answers(claim.plan().uniqueness());
        self.findings.extend(steps.iter().cloned().chain([finding.clone()]));
        self.findings.push(bench.about(&extension.base, Term::truth(false)));
        let agreement = Uniqueness::Agreement(comparison.clone(), finding.clone());
        self.uniqueness.extend([None, Some(Uniqueness::Steps(steps)), Some(agreement)]);
        self.counterexamples.push(Counterexample::Difference(comparison, finding));
        self.counterexamples.extend(bench.failed_stages(claim));
        self.counterexamples.extend(bench.forks(claim));
        self.counterexamples.extend(bench.lost_model(&several, &Arc::new(extension.whole()), &extension.base));
    }

    fn damage_one(&self, finding: &mut Finding, rng: &mut Rng) {
        match rng.u8(..6) {
            0 => *finding = pick(&self.findings, rng),
            1 => finding.outcome = pick(&self.findings, rng).outcome,
            2 => finding.obligation = pick(&self.findings, rng).obligation,
            _ => {}
        }
    }

    fn damage(&self, findings: &mut Vec<Finding>, rng: &mut Rng) {
        findings.retain(|_| rng.u8(..6) > 0);
        findings.iter_mut().for_each(|finding| self.damage_one(finding, rng));
    }

    fn proof(&self, claim: &Arc<Expandable>, rng: &mut Rng) -> Checked<Settlement> {
        let (mut existence, mut uniqueness) = (pick(&self.existences, rng), pick(&self.uniqueness, rng));
        self.damage(&mut existence.findings, rng);
        match &mut uniqueness {
            Some(Uniqueness::Steps(findings)) => self.damage(findings, rng),
            Some(Uniqueness::Agreement(_, finding)) => self.damage_one(finding, rng),
            None => {}
        }
        prove(claim, existence, uniqueness)
    }

    fn refutation(&self, claim: &Arc<Expandable>, rng: &mut Rng) -> Checked<Settlement> {
        let mut counterexample = pick(&self.counterexamples, rng);
        match &mut counterexample {
            Counterexample::FailedStage { stage, finding, uniqueness } => {
                *stage += usize::from(rng.u8(..4) == 0);
                self.damage_one(finding, rng);
                self.damage(uniqueness, rng);
            }
            Counterexample::LostModel { finding, .. }
            | Counterexample::Difference(_, finding)
            | Counterexample::Fork { finding, .. } => {
                self.damage_one(finding, rng);
            }
        }
        refute(claim, counterexample)
    }
}

fn pick<T: Clone>(all: &[T], rng: &mut Rng) -> T {
    all[rng.usize(..all.len())].clone()
}

#[test]
fn no_damaged_certificate_gives_the_wrong_verdict() {
    let (bench, mut parts, mut rng) = (Bench::new(), Parts::default(), Rng::with_seed(1));
    let claims = EXTENSIONS.map(|(text, _)| claim(text));
    claims.iter().for_each(|claim| parts.add(&bench, claim));
    for (claim, (text, holds)) in claims.iter().zip(EXTENSIONS) {
        let offer = |round: u32| match round % 3 {
            0 => parts.proof(claim, &mut rng),
            1 => parts.refutation(claim, &mut rng),
            _ => by_spare_copies(claim, pick(&parts.findings, &mut rng)),
        };
        let verdicts = (0..6_000).flat_map(offer).map(|settlement| settlement.verdict()).dedup().collect_vec();
        let right = if holds { Verdict::Proved } else { Verdict::Refuted };
        assert_eq!(verdicts, [right], "{text}");
    }
}
