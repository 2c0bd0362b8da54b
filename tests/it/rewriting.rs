//! Rewrites every example and acceptance file in ways that keep its meaning, and fails if a verdict flips.
//!
//! `OBLIGATO_TEST_SEEDS=7` runs another seed, and `OBLIGATO_TEST_SEEDS=1..20` a round for each of these.

mod rename;
mod reorder;
mod structure;
mod tokens;
mod trial;
mod turn;

use crate::support::{files_in_package, in_package};
use fastrand::Rng;
use itertools::Itertools;
use std::ops::RangeInclusive;
use std::path::Path;
use tokens::{Notation, Token};
use trial::{Effort, Trial};

const FOLDERS: [&str; 3] = [SHAPES, "tests/acceptance", "examples"];

/// Small files with the shapes in which faults have hidden. Each is rewritten several times, and gets more time.
const SHAPES: &str = "tests/rewriting";

type Rewriting = (&'static str, fn(&mut Vec<Token>, &mut Rng));

/// Each file gets them all, in this order, so that what one adds is reordered and renamed too.
const REWRITINGS: [Rewriting; 7] = [
    ("let", structure::unite_let),
    ("wrap", structure::wrap),
    ("hide", structure::unite_hiding),
    ("local", structure::unite_local),
    ("reorder", reorder::reorder),
    ("turn", turn::turn),
    ("rename", |tokens, random| rename::rename(tokens, random)),
];

/// By how much the timeouts are stretched, in turn, for as long as a busy machine leaves too much open.
const PATIENCE: [f64; 3] = [4.0, 16.0, 64.0];

#[test]
fn casl_keeps_its_verdicts() {
    assert_verdicts_stay(Notation::Casl);
}

#[test]
fn csp_keeps_its_verdicts() {
    assert_verdicts_stay(Notation::Csp);
}

#[test]
fn relational_keeps_its_verdicts() {
    assert_verdicts_stay(Notation::Relational);
}

#[test]
fn utp_keeps_its_verdicts() {
    assert_verdicts_stay(Notation::Utp);
}

#[test]
fn acp_keeps_its_verdicts() {
    assert_verdicts_stay(Notation::Acp);
}

fn assert_verdicts_stay(notation: Notation) {
    for seed in seeds() {
        let mut trials = trials(notation, seed);
        let mut failures = trials.iter_mut().filter_map(|trial| trial.run(1.0).err()).collect_vec();
        for (patience, at) in PATIENCE.into_iter().cartesian_product(0..trials.len()) {
            if failures.is_empty() && what_is_lacking(notation, &trials).is_some() {
                failures.extend(trials[at].run(patience).err());
            }
        }
        let [chosen, compared] = counts(&trials);
        println!("seed {seed}: {compared} of {chosen} claims are compared, in {} rewritten files", trials.len());
        assert!(failures.is_empty(), "with OBLIGATO_TEST_SEEDS={seed}\n\n{}", failures.join("\n\n"));
        assert_eq!(what_is_lacking(notation, &trials), None, "with OBLIGATO_TEST_SEEDS={seed}");
    }
}

fn seeds() -> RangeInclusive<u64> {
    let seeds = std::env::var("OBLIGATO_TEST_SEEDS").unwrap_or("1".into());
    let (first, last) = seeds.split_once("..").unwrap_or((&seeds, &seeds));
    let [first, last] = [first, last].map(|seed| seed.parse().expect("OBLIGATO_TEST_SEEDS is like `7` or `1..20`"));
    assert!(first <= last, "OBLIGATO_TEST_SEEDS holds no seed");
    first..=last
}

fn counts(trials: &[Trial]) -> [usize; 2] {
    [Trial::chosen, Trial::compared].map(|count| trials.iter().map(count).sum())
}

/// A test that compares little shows little.
fn what_is_lacking(notation: Notation, trials: &[Trial]) -> Option<String> {
    let [chosen, compared] = counts(trials);
    let is_idle = |name: &&str| !trials.iter().any(|trial| trial.applied.contains(name) && trial.compared() > 0);
    let due = REWRITINGS.iter().map(|(name, _)| *name).filter(|name| *name != "let" || notation == Notation::Csp);
    match due.filter(is_idle).collect_vec() {
        _ if compared * 2 < chosen => Some(format!("only {compared} of {chosen} claims are settled")),
        idle if !idle.is_empty() => Some(format!("{idle:?} changed no file in which a claim is settled")),
        _ => None,
    }
}

fn trials(notation: Notation, seed: u64) -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in FOLDERS.into_iter().flat_map(files_in_package) {
        let original = with_imports(&path);
        if tokens::read(&original).iter().map(|token| token.notation).max() != Some(notation) {
            continue;
        }
        let name = path.strip_prefix(in_package("")).unwrap().to_str().unwrap();
        // Each file has a stream of its own, so that a new file changes nothing for the others.
        let hash = blake3::hash(format!("{seed} {name}").as_bytes());
        let mut random = Rng::with_seed(u64::from_le_bytes(*hash.as_bytes().first_chunk().unwrap()));
        let (times, effort) = effort(name, notation, &original);
        // The shapes see to it that each rewriting applies in each notation, whatever the seed.
        let draws = if name.starts_with(SHAPES) { 20 } else { 1 };
        for _ in 0..times {
            let original = with_few_asserts(&original, effort.claims, &mut random);
            let (rewritten, applied) = rewrite(&original, draws, &mut random);
            trials.push(Trial::new(name, original, rewritten, applied, effort, random.fork()));
        }
    }
    trials
}

/// How often a file is rewritten, and how many claims are then proved, by what one costs. Other seeds choose others.
fn effort(name: &str, notation: Notation, text: &str) -> (usize, Effort) {
    let (times, claims, seconds) = match notation {
        _ if name.starts_with(SHAPES) => (3, 12, 1.5),
        Notation::Casl if text.len() > 10_000 => (1, 2, 1.0),
        Notation::Casl | Notation::Csp | Notation::Relational => (1, 12, 0.4),
        Notation::Utp => (1, 3, 0.4),
        Notation::Acp => (1, 100, 0.4),
    };
    (times, Effort { claims, seconds })
}

/// Leaves out some `assert`s, since even reading one can be costly. No other claim assumes them.
fn with_few_asserts(text: &str, count: usize, random: &mut Rng) -> String {
    let mut tokens = tokens::read(text);
    let asserts = tokens::items(&tokens, "assert");
    if asserts.len() <= count {
        return text.to_owned();
    }
    let kept = random.choose_multiple(&asserts, count);
    for item in asserts.iter().rev().filter(|item| !kept.contains(item)) {
        let is_alone = tokens[item.start - 1].is("then") && tokens.get(item.end).is_some_and(|next| next.is("end"));
        tokens.drain(item.start - usize::from(is_alone)..item.end);
    }
    tokens::write(&tokens)
}

/// The new text, and the rewritings that changed it. One that changes nothing by chance has `draws` tries in all.
fn rewrite(original: &str, draws: usize, random: &mut Rng) -> (String, Vec<&'static str>) {
    let (mut text, mut applied) = (tokens::write(&tokens::read(original)), Vec::new());
    for (name, rewriting) in REWRITINGS {
        let draw = |_| {
            let mut tokens = tokens::read(&text);
            rewriting(&mut tokens, random);
            tokens::write(&tokens)
        };
        if let Some(new) = (0..draws).map(draw).find(|new| !new.split_whitespace().eq(text.split_whitespace())) {
            text = new;
            applied.push(name);
        }
    }
    (text + "\n", applied)
}

/// A file's text, with each library that lies beside it in the place of its import, so that it is rewritten too.
fn with_imports(path: &Path) -> String {
    let line = |line: &str| match line.split(' ').collect_vec()[..] {
        ["from", library, "get", ..] if !library.starts_with("Std/") => {
            let text = with_imports(&path.with_file_name(library).with_extension("casl"));
            text.lines().filter(|line| !line.starts_with("library ")).join("\n")
        }
        _ => line.to_owned(),
    };
    std::fs::read_to_string(path).unwrap().lines().map(line).join("\n") + "\n"
}
