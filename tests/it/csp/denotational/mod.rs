//! Verdicts on random processes, against an evaluator of the denotational clauses.
//!
//! The evaluator shares nothing with the product: it has its own syntax tree, lists the alphabet, and computes sets
//! of traces. Set `OBLIGATO_SEED` to try other processes, and `OBLIGATO_TEST_SIZE` for longer ones.

mod alphabet;
mod clauses;
mod operators;
mod phrases;
mod process;

use std::collections::BTreeMap;
use std::fmt::{Debug, Write};
use std::str::FromStr;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use obligato::{Input, Method, Options, Project, Verdict};

use self::alphabet::{CHANNELS, DATA, PORTS, RELATION};
use self::clauses::{Meaning, Model};
use self::phrases::Generator;
use self::process::{Env, Equations, Process, Scope, normal_form};

const PAIRS: usize = 2_100;
const PAIRS_IN_A_FILE: usize = 30;
/// The most characters in a process before it is changed.
const SIZE: usize = 110;
const SEED: u64 = 4;
/// The number of operators and spellings that the generator names.
const FEATURES: usize = 35;

/// The ports that one pair uses, as places in `PORTS`.
const THEMES: [&[usize]; 12] =
    [&[0, 2], &[0, 1, 4], &[2, 3], &[5, 6], &[7, 8], &[7, 2], &[9, 5], &[10, 4], &[11, 5], &[12, 5], &[11], &[12]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Question {
    Refines(Model),
    Equals(Model),
    DeadlockFree(Model),
    DivergenceFree,
    Deterministic(Model),
}

const MODELS: [Model; 3] = [Model::T, Model::F, Model::FD];
const PROPERTIES: [Question; 5] = [
    Question::DeadlockFree(Model::F),
    Question::DeadlockFree(Model::FD),
    Question::DivergenceFree,
    Question::Deterministic(Model::F),
    Question::Deterministic(Model::FD),
];

#[derive(Clone)]
struct Claim {
    /// A property is claimed of the second.
    sides: [Process; 2],
    /// The side that is written as its normal form.
    normalised: Option<usize>,
    question: Question,
    is_negated: bool,
    is_strict: bool,
}

impl Claim {
    fn meanings(&self) -> Option<[Meaning; 2]> {
        let env = Env::new(self.is_strict);
        Some([self.sides[0].meaning(env)?, self.sides[1].meaning(env)?])
    }

    /// Its text, and whether it is true.
    fn stated(&self, equations: &mut Equations) -> (String, bool) {
        let meanings = self.meanings().unwrap();
        let mut side = |at: usize| {
            let is_normal = self.normalised == Some(at);
            let text =
                if is_normal { normal_form(&meanings[at], &[], equations) } else { self.sides[at].text(equations) };
            // A guard directly after `not` is refused as ambiguous.
            if self.is_negated { format!("({text})") } else { text }
        };
        let [p, q] = &meanings;
        let is_live = |model| model != Model::FD || q.divergences.is_empty();
        let (text, holds) = match self.question {
            Question::Refines(model) => (format!("{} [{model:?}= {}", side(0), side(1)), p.is_refined_by(q, model)),
            Question::Equals(model) => {
                (format!("{} ={model:?}= {}", side(0), side(1)), p.is_refined_by(q, model) && q.is_refined_by(p, model))
            }
            Question::DeadlockFree(model) => {
                (format!("{} :[deadlock free [{model:?}]]", side(1)), !q.deadlocks() && is_live(model))
            }
            Question::DivergenceFree => (format!("{} :[divergence free]", side(1)), is_live(Model::FD)),
            Question::Deterministic(model) => {
                (format!("{} :[deterministic [{model:?}]]", side(1)), !q.wavers() && is_live(model))
            }
        };
        if self.is_negated { (format!("not {text}"), !holds) } else { (text, holds) }
    }

    /// The operators and spellings that the product gets to see.
    fn features(&self) -> Vec<&'static str> {
        let first = usize::from(PROPERTIES.contains(&self.question));
        let written = (first..2).filter(|at| self.normalised != Some(*at)).flat_map(|at| self.sides[at].features());
        let own = [self.is_negated.then_some("negation"), self.is_strict.then_some("defined values")];
        written.chain(own.into_iter().flatten()).unique().collect()
    }

    fn smaller(&self) -> Vec<Self> {
        let [p, q] = &self.sides;
        let both = (0..2).flat_map(|at| self.sides[at].smaller()).map(|each| [each.clone(), each]);
        let left = p.smaller().into_iter().map(|p| [p, q.clone()]);
        let right = q.smaller().into_iter().map(|q| [p.clone(), q]);
        let size = |sides: &[Process; 2]| sides.iter().map(|side| side.smaller().len()).sum::<usize>();
        let sides = both.chain(left).chain(right).filter(|sides| size(sides) < size(&self.sides));
        let sides = sides.sorted_by_cached_key(size);
        sides.map(|sides| Self { sides, ..self.clone() }).filter(|claim| claim.meanings().is_some()).collect()
    }
}

fn setting<T: FromStr<Err: Debug>>(name: &str, default: T) -> T {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// A comparison of a random pair and, for some pairs, a property of one side.
fn claims_of_a_pair(rng: &mut Rng, index: usize, size: usize) -> Option<Vec<Claim>> {
    let ports = rng.choice(THEMES)?.iter().map(|at| PORTS[*at]).collect();
    let mut generator = Generator { rng: rng.fork(), ports, features: Vec::new() };
    let first = generator.process(rng.usize(1..=size / 100 + 1), &Scope::new());
    let mut equations = Equations::default();
    (first.text(&mut equations).len() + equations.text.len() <= size).then_some(())?;
    let (model, is_changed) = (MODELS[index % 3], rng.u8(..5) > 1);
    let mut sides = [if is_changed { generator.mutated(&first) } else { first.clone() }, first];
    rng.shuffle(&mut sides);
    let comparison = Claim {
        sides,
        normalised: (!is_changed || rng.bool()).then(|| rng.usize(..2)),
        question: if is_changed || rng.u8(..3) == 0 { Question::Refines(model) } else { Question::Equals(model) },
        is_negated: rng.u8(..8) == 0,
        is_strict: index / PAIRS_IN_A_FILE % 4 == 3,
    };
    let [p, q] = comparison.meanings()?;
    (3..=size / 6).contains(&(p.traces.len() + q.traces.len())).then_some(())?;
    // Most changes leave a refinement true.
    (!is_changed || !p.is_refined_by(&q, model) || rng.u8(..if model == Model::T { 6 } else { 3 }) == 0)
        .then_some(())?;
    // Few processes diverge, so those are asked about more.
    let question = match rng.u8(..4) {
        0 => rng.choice(PROPERTIES),
        1 if !q.divergences.is_empty() => Some(Question::DivergenceFree),
        _ => None,
    };
    let property = question.map(|question| Claim { question, normalised: None, ..comparison.clone() });
    Some([comparison].into_iter().chain(property).collect())
}

/// The claims of each file. In every fourth, channels carry defined values.
fn files(seed: u64, size: usize) -> Vec<Vec<Claim>> {
    let rng = &mut Rng::with_seed(seed);
    let mut pair = |index| std::iter::repeat_with(|| claims_of_a_pair(rng, index, size)).flatten().next();
    (0..PAIRS).chunks(PAIRS_IN_A_FILE).into_iter().map(|file| file.filter_map(&mut pair).flatten().collect()).collect()
}

/// The text of a file, and whether each claim in it is true.
fn file_of(claims: &[Claim]) -> (String, Vec<bool>) {
    let (mut equations, mut assertions) = (Equations::default(), String::new());
    let truths = claims.iter().enumerate().map(|(at, claim)| {
        let (text, holds) = claim.stated(&mut equations);
        writeln!(assertions, "  assert {}_{at} : {text}", if holds { 't' } else { 'f' }).unwrap();
        holds
    });
    let truths = truths.collect();
    let strictness = if claims[0].is_strict { "  channels carry defined values\n" } else { "" };
    let relation =
        if [&equations.text, &assertions].iter().any(|text| text.contains("[[ r ]]")) { RELATION } else { "" };
    let heading = "from Std/Numbers get Int\nlogic CspCASL\nspec Random =";
    (format!("{heading}{DATA}{relation}{strictness}{CHANNELS}{}{assertions}end\n", equations.text), truths)
}

/// Each claim's verdict under one method alone.
fn verdicts(project: &Project, method: Method) -> Vec<Verdict> {
    let mut options = Options::default();
    (options.method, options.jobs, options.timeout) = (method, 1, Duration::from_secs(60));
    let report = project.prove(&options).unwrap_or_else(|_| panic!("{:#?}", project.diagnostics()));
    assert!(report.claims.iter().all(|claim| claim.fault.is_none()), "{:#?}", report.claims);
    report.claims.iter().map(|claim| claim.verdict).collect()
}

fn checked(claims: &[Claim]) -> (Project, Vec<bool>) {
    let (text, truths) = file_of(claims);
    (Input::new().text("random.dol", text).check(), truths)
}

fn is_wrong((verdict, holds): (&Verdict, &bool)) -> bool {
    *verdict == if *holds { Verdict::Refuted } else { Verdict::Proved }
}

/// A file with the least part of the claim that the method still gets wrong.
fn shrunk(claim: &Claim, method: Method) -> String {
    let smaller = claim.smaller();
    let still_wrong = smaller.chunks(10).find_map(|claims| {
        let (project, truths) = checked(claims);
        verdicts(&project, method).iter().zip_eq(&truths).position(is_wrong).map(|at| &claims[at])
    });
    still_wrong.map_or_else(|| file_of(std::slice::from_ref(claim)).0, |claim| shrunk(claim, method))
}

/// Where both decide a claim, they thus agree.
#[test]
fn each_method_gives_the_verdicts_of_the_denotational_clauses() {
    let (mut pairs, mut properties) = ([0; 4], [0; 4]);
    for claims in files(setting("OBLIGATO_SEED", SEED), setting("OBLIGATO_TEST_SIZE", SIZE)) {
        let (project, truths) = checked(&claims);
        let found = [Method::Explicit, Method::Symbolic].map(|method| {
            let found = verdicts(&project, method);
            if let Some(at) = found.iter().zip_eq(&truths).position(is_wrong) {
                panic!("the method {method:?} gives the wrong verdict:\n{}", shrunk(&claims[at], method));
            }
            found
        });
        for (at, claim) in claims.iter().enumerate() {
            let [explicit, symbolic] = found.each_ref().map(|verdicts| verdicts[at] != Verdict::Open);
            let tally = if PROPERTIES.contains(&claim.question) { &mut properties } else { &mut pairs };
            for (count, counts) in tally.iter_mut().zip([true, explicit, symbolic, explicit && symbolic]) {
                *count += usize::from(counts);
            }
        }
    }
    for (what, [all, explicit, symbolic, both]) in [("pairs", pairs), ("properties", properties)] {
        println!("of {all} {what}, {explicit} are decided explicitly, {symbolic} symbolically, and {both} both ways");
    }
    assert!(pairs[3] >= 2_000 && properties[3] * 10 >= properties[0] * 8, "too many are open");
}

#[test]
fn every_operator_is_met_often_under_each_verdict() {
    let mut counts: BTreeMap<&str, BTreeMap<(&str, bool), usize>> = BTreeMap::new();
    for claims in files(SEED, SIZE) {
        for (claim, holds) in claims.iter().zip(file_of(&claims).1) {
            let kind = match claim.question {
                Question::Refines(model) | Question::Equals(model) => ["T", "F", "FD"][model as usize],
                Question::DeadlockFree(_) => "deadlock",
                Question::DivergenceFree => "divergence",
                Question::Deterministic(_) => "determinism",
            };
            for feature in claim.features() {
                *counts.entry(feature).or_default().entry((kind, holds != claim.is_negated)).or_default() += 1;
            }
        }
    }
    let properties = ["deadlock", "divergence", "determinism"];
    assert_eq!(counts.len(), FEATURES, "{:?}", counts.keys());
    for (feature, counts) in &counts {
        let count = |kind, holds| counts.get(&(kind, holds)).copied().unwrap_or(0);
        for holds in [false, true] {
            let pairs = ["T", "F", "FD"].map(|model| count(model, holds));
            assert!(pairs.iter().all(|each| *each >= 5) && pairs.iter().sum::<usize>() >= 25, "{feature}: {counts:?}");
            assert!(properties.map(|kind| count(kind, holds)).iter().sum::<usize>() >= 5, "{feature}: {counts:?}");
        }
        assert!(properties.iter().all(|kind| count(kind, false) + count(kind, true) >= 3), "{feature}: {counts:?}");
    }
}
