//! Settles properties of processes for every model of their data.
//!
//! `graph` covers the product with finitely many controls, and `proof` keeps the faults there out of reach.
//! `witness` finds the data of a run to a fault. `strategy` takes turns at both, and with `explicit`.

mod covering;
mod crowd;
mod explicit;
mod graph;
mod imitation;
mod obstacles;
mod outline;
mod pattern;
#[cfg(test)]
mod pattern_tests;
mod proof;
mod relation;
mod retrace;
mod strategy;
mod valuation;
mod witness;

use std::sync::Arc;

use itertools::Itertools;

use self::explicit::Explicit;
#[cfg(test)]
pub(crate) use self::graph::plain_closed_set;
use self::strategy::Strategy;
use self::witness::Traces;
use super::systems::{Inquiry, Search, within_share};
use super::{Judge, Method, settle_goals, within_limit};
use crate::claim::{Meaning, Reason, Verdict};
use crate::csp::covering::Covering;
use crate::csp::{Check, Checks, Product, Reading};
use crate::kernel::Settlement;
use crate::kernel::rules::csp as rules;
use crate::logic::Obligation;

/// Unknown processes are tried as this many combinations of simple ones, each for this many positions,
const MOST_INSTANCES: usize = 64;
const POSITIONS_FOR_AN_INSTANCE: usize = 100;
/// and in this share of the time.
const SHARE_OF_INSTANCES: f64 = 0.25;
/// A check leaves this share of the time to those that follow it.
const SHARE_OF_LATER_CHECKS: f64 = 0.4;

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    let claim = meaning.downcast::<Checks>()?;
    let data = settle_goals(&claim.data, judge);
    if data.verdict() == Verdict::Refuted {
        let note = "the refining specification has a model of its data that the other does not have";
        return Some(rules::all(&claim, data, Vec::new()).with_note(note));
    }
    let mut answers = within_limit(judge, |judge| settle_each(&claim.checks, judge));
    if claim.checks.len() > 1 {
        answers
            .iter_mut()
            .zip(&claim.checks)
            .zip(1..)
            .for_each(|((answer, check), number)| label(answer, check, number));
    }
    let model =
        claim.implicit_model.map(|model| format!("read in the {model} model, which the name of the logic selects"));
    Some(rules::all(&claim, data, answers).with_notes(model))
}

/// A closed set for each check of a claim that has been proved, by whatever method.
pub(super) fn coverings(claim: &Checks, judge: &mut dyn Judge) -> Option<Vec<Covering>> {
    let covering = |check: &Arc<Check>| {
        let reading = Reading::as_stated(check).ok()?;
        within_limit(judge, |judge| {
            Strategy::new(&reading.general(), None, judge).covering(!reading.alternatives().is_empty())
        })
    };
    claim.checks.iter().map(covering).collect()
}

/// The answers up to the first refutation.
fn settle_each(checks: &[Arc<Check>], judge: &mut dyn Judge) -> Vec<Settlement> {
    let mut answers = Vec::new();
    for (index, check) in checks.iter().enumerate() {
        let share = if index + 1 == checks.len() { 1.0 } else { 1.0 - SHARE_OF_LATER_CHECKS };
        answers.push(within_share(judge, share, |judge| settle_one(check, judge)));
        if answers[index].verdict() == Verdict::Refuted {
            break;
        }
    }
    answers
}

fn settle_one(check: &Arc<Check>, judge: &mut dyn Judge) -> Settlement {
    let reading = match judge
        .budget()
        .check()
        .map_err(Reason::from)
        .and_then(|()| Reading::of(check).map_err(Reason::Incomplete))
    {
        Ok(reading) => reading,
        Err(reason) => return Settlement::open(reason, Vec::new()),
    };
    let interpretation = reading.general();
    let mut explicit = match judge.method() {
        Method::Explicit => return Explicit::new(&interpretation).alone(judge),
        Method::Any => reading.alternatives().is_empty().then(|| Explicit::new(&interpretation)),
        Method::Symbolic => None,
    };
    if let Some(answer) = explicit.as_mut().and_then(|explicit| explicit.first(judge)) {
        return answer;
    }
    crowd::or_with_a_few(&reading, judge, |judge| {
        let mut strategy = Strategy::new(&interpretation, explicit, judge);
        let shortcut = (!reading.alternatives().is_empty())
            .then(|| strategy.prove_by_imitation().or_else(|| refute_an_instance(&reading, strategy.judge())));
        shortcut.flatten().unwrap_or_else(|| strategy.settle())
    })
}

/// A counterexample in which simple processes stand for the unknown ones, the simplest first.
fn refute_an_instance(reading: &Reading, judge: &mut dyn Judge) -> Option<Settlement> {
    let alternatives = reading.alternatives();
    let (unknowns, kinds) = (alternatives.len(), alternatives.into_iter().min()?);
    let theory = Arc::clone(reading.instance(&vec![0; unknowns]).0.rewriter().theory());
    let mut inquiry = Inquiry::new(judge, &theory, SHARE_OF_INSTANCES);
    let uniform = (0..kinds).map(|kind| vec![kind; unknowns]);
    let mixed = (1..=kinds)
        .flat_map(|kinds| (0..unknowns).map(move |_| 0..kinds).multi_cartesian_product().take(MOST_INSTANCES));
    uniform.chain(mixed).unique().take(MOST_INSTANCES).find_map(|picks| {
        inquiry.budget.check().ok()?;
        let (instance, notes) = reading.instance(&picks);
        let mut search = Search::new(Traces::default(), Product::for_counterexample(&instance));
        Some(search.run(POSITIONS_FOR_AN_INSTANCE, &mut inquiry)?.with_notes(notes))
    })
}

/// Says which of several checks an answer is about.
fn label(answer: &mut Settlement, check: &Check, number: usize) {
    for finding in &mut answer.findings {
        let name = format!("{number}/{}", finding.obligation.name);
        finding.obligation = Arc::new(Obligation { name, ..(*finding.obligation).clone() });
    }
    let status = match answer.verdict() {
        Verdict::Proved => "it holds",
        Verdict::Refuted => "it is false",
        Verdict::Open => "it is open",
    };
    answer.notes.insert(0, format!("{status} that {}", check.title));
}
