//! The searches. Nothing here is trusted: what an engine finds counts once the kernel has checked it.

pub(crate) mod acp;
mod behaviour;
mod consistency;
mod csp;
mod expansion;
pub(crate) mod explore;
mod first_order;
#[cfg(forgeries)]
mod forgeries;
pub(crate) mod ground;
mod judge;
pub(crate) mod models;
mod quantified;
mod relational;
mod synthesis;
mod systems;
mod utp;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use consistency::build_model;
#[cfg(test)]
pub(crate) use {
    csp::plain_closed_set,
    systems::{Inquiry, find_ranking},
};

pub(crate) use first_order::{BY_HINTS, Prover, Sketch};
pub use first_order::{CaseProgress, Progress, Remainder};
pub use judge::Method;
pub(crate) use judge::{Consistency, Guess, HornProblem, Judge};

use crate::acp::meaning::Holds;
use crate::acp::symbolic::relation;
use crate::claim::{Meaning, Reason, Verdict};
use crate::csp::Checks;
use crate::kernel::Settlement;
use crate::kernel::rules::connectives;
use crate::logic::Obligation;
use crate::structure::{All, Goals, Not, Provided, Sufficient, Unstated, Ways};

/// Settles the claims that it knows by the type of their meaning.
type Engine = fn(&Arc<dyn Meaning>, &mut dyn Judge) -> Option<Settlement>;

const ENGINES: [Engine; 8] = [
    compound,
    consistency::settle,
    behaviour::settle,
    expansion::settle,
    csp::settle,
    relational::settle,
    utp::settle,
    acp::settle,
];

/// Settles the claim with these obligations and this meaning.
pub(crate) fn settle(
    obligations: &[Arc<Obligation>],
    meaning: Option<&Arc<dyn Meaning>>,
    judge: &mut dyn Judge,
) -> Settlement {
    let settlement = match meaning {
        None => Settlement::of_obligations(obligations.iter().map(|each| judge.examine(each.clone())).collect()),
        Some(meaning) => ENGINES.iter().find_map(|engine| engine(meaning, judge)).unwrap_or_else(unknown),
    };
    settlement.confirmed(obligations, meaning)
}

/// A proved claim's answer, with what Isabelle needs to prove it, where the search for the verdict does not keep that.
pub(crate) fn explained(answer: Settlement, meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Settlement {
    if let Some(claim) = meaning.downcast::<Holds>()
        && let Ok(relation) = relation(&claim.algebra, &claim.assertion, &judge.budget().child(judge.time_limit()))
    {
        return answer.with_found(relation);
    }
    match meaning.downcast::<Checks>().and_then(|claim| csp::coverings(&claim, judge)) {
        Some(coverings) => answer.with_found(coverings),
        None => answer,
    }
}

fn unknown() -> Settlement {
    Settlement::open(Reason::Fault("no engine takes this kind of claim".into()), Vec::new())
}

pub(crate) fn settle_goals(goals: &Goals, judge: &mut dyn Judge) -> Settlement {
    settle(&goals.obligations, goals.meaning.as_ref(), judge)
}

/// Runs a claim's whole search, with all its questions, within one time limit.
fn within_limit<T>(judge: &mut dyn Judge, search: impl FnOnce(&mut dyn Judge) -> T) -> T {
    within(judge.time_limit(), judge, search)
}

fn within<T>(time: Duration, judge: &mut dyn Judge, search: impl FnOnce(&mut dyn Judge) -> T) -> T {
    let outer = judge.budget();
    judge.set_budget(outer.child(time));
    let found = search(judge);
    judge.set_budget(outer);
    found
}

fn compound(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    if let Some(claim) = meaning.downcast::<All>() {
        let mut answers: Vec<Settlement> = Vec::new();
        for part in claim.parts() {
            if answers.last().is_none_or(|last| last.verdict() != Verdict::Refuted) {
                answers.push(settle_goals(part, judge));
            }
        }
        return Some(connectives::all(&claim, answers));
    }
    if let Some(claim) = meaning.downcast::<Ways>() {
        return Some(by_any_way(&claim, judge));
    }
    if let Some(claim) = meaning.downcast::<Not>() {
        return Some(connectives::not(&claim, settle_goals(claim.denied(), judge)));
    }
    if let Some(claim) = meaning.downcast::<Sufficient>() {
        let mut answer = connectives::sufficient(&claim, settle_goals(claim.premise(), judge));
        let reason = claim.because().filter(|_| answer.verdict() == Verdict::Proved);
        answer.notes.splice(..0, reason.map(str::to_owned));
        return Some(answer);
    }
    if let Some(claim) = meaning.downcast::<Provided>() {
        let answer = settle_goals(claim.goals(), judge);
        return Some(connectives::provided(&claim, answer, |proviso| settle_goals(proviso, judge)));
    }
    meaning.downcast::<Unstated>().map(|claim| Settlement::open(Reason::Incomplete(claim.why().to_owned()), Vec::new()))
}

/// The first verdict. Without one, the last way says why, and each keeps what is left to prove.
fn by_any_way(claim: &Arc<Ways>, judge: &mut dyn Judge) -> Settlement {
    let (mut findings, mut notes, mut reason) = (Vec::new(), Vec::new(), Reason::Time);
    for (way, goals) in claim.ways().iter().enumerate() {
        if way + 1 < claim.ways().len() && is_soon_broken(goals, judge) {
            continue;
        }
        let answer = connectives::by_way(claim, way, settle_goals(goals, judge));
        match answer.reason() {
            None | Some(Reason::Fault(_)) => return answer,
            Some(why) => reason = why.clone(),
        }
        // A counterexample to a way that only suffices says nothing, and neither does the rest of that way.
        if answer.findings.iter().all(|finding| finding.outcome.verdict() != Verdict::Refuted) {
            findings.extend(answer.findings);
            notes.extend(answer.notes);
        }
    }
    Settlement::open(reason, findings).with_notes(notes)
}

/// Whether the goals only suffice, and one of their obligations has a counterexample that is quickly found.
fn is_soon_broken(goals: &Goals, judge: &mut dyn Judge) -> bool {
    let sufficient = goals.meaning.as_ref().and_then(|meaning| meaning.downcast::<Sufficient>());
    let limit = judge.time_limit() / 10;
    sufficient.is_some_and(|claim| claim.premise().meaning.is_none())
        && goals.obligations.iter().any(|obligation| judge.settle(obligation, limit).verdict() == Verdict::Refuted)
}
