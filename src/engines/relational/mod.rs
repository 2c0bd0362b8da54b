//! Settles whether a data type is safe, and whether one refines another.
//!
//! `safety` takes turns at looking for an invariant (`inductive`) and for a run (`bounded`).
//!
//! `internal` learns what internal steps do. `simulation` then settles a given relation. Without one, `strategy` takes
//! turns at listing states, at guessing a relation (`guess`), at looking for a run (`suggestions`, `witness`, `tables`)
//! and at settling the `product` of the two sides as a safety claim (`joint`, `arithmetic`).
//!
//! Both give turns to the `explicit` search.

mod arithmetic;
mod bounded;
mod changes;
mod conditions;
mod explicit;
mod guess;
mod idle;
mod inductive;
mod instances;
mod internal;
mod joint;
mod narrate;
mod product;
mod safety;
mod simulation;
mod strategy;
mod suggestions;
pub(super) mod tables;
mod witness;

use std::sync::Arc;

use itertools::Itertools;

use self::internal::{Learner, Sides, prove_guess};
use self::simulation::Allowance;
use super::systems::Inquiry;
use super::{Consistency, Judge, within_limit};
use crate::claim::{Meaning, Reason, Thoroughness, Verdict};
use crate::kernel::rules::relational::Comparison;
use crate::kernel::{Checked, Finding, Outcome, Settlement};
use crate::logic::{Obligation, Term};
use crate::relational::{Refinement, Safety};

const CLASH: &str = "the data of the two sides have no model together";

/// The shares of the remaining time for a check beside the point, and for learning about internal steps.
const GLANCE: f64 = 0.1;
const LEARNING: f64 = 0.7;

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    if let Some(claim) = meaning.downcast::<Safety>() {
        return Some(safety::settle(&claim, judge));
    }
    let claim = meaning.downcast::<Refinement>()?;
    let settlement = match claim.simulation() {
        Some(_) => settle_claim(&claim, judge),
        None => within_limit(judge, |judge| settle_claim(&claim, judge)),
    };
    let sides = [&claim.pair.abstract_side, &claim.pair.concrete].into_iter().unique_by(|side| side.name());
    Some(settlement.with_notes(sides.flat_map(|side| idle::warnings(side, &[], judge)).collect_vec()))
}

fn settle_claim(claim: &Arc<Refinement>, judge: &mut dyn Judge) -> Settlement {
    let mut allowance = Allowance(judge.time_limit());
    if let Some(clash) = allowance.spend(judge, GLANCE, |judge| clash(claim, judge)) {
        return Settlement::open(Reason::Incomplete(CLASH.into()), vec![clash]);
    }
    let mut sides = Sides::new(claim, judge);
    allowance.spend(judge, LEARNING, |judge| sides.learn(judge));
    let settlement = Settlement::or_open(search(&mut sides, &mut allowance, judge));
    with_evidence(settlement, sides)
}

fn search(sides: &mut Sides, allowance: &mut Allowance, judge: &mut dyn Judge) -> Checked<Settlement> {
    let (claim, comparison) = (Arc::clone(&sides.claim), sides.compare()?);
    if let Some(proof) = allowance.spend(judge, LEARNING, |judge| diverges_initially(&comparison, judge)) {
        return Ok(proof);
    }
    match claim.simulation() {
        Some(given) => simulation::settle(sides, given, allowance, judge),
        None if Inquiry::new(judge, claim.pair.theory(), GLANCE).is_impossible(&Term::truth(true)) => {
            Ok(Settlement::open(Reason::Incomplete(CLASH.into()), Vec::new()))
        }
        None => strategy::settle(sides, judge),
    }
}

/// The proof that the two sides' data contradict each other, which would make any claim true.
fn clash(claim: &Refinement, judge: &mut dyn Judge) -> Option<Finding> {
    let theory = claim.pair.theory();
    let found = claim.unites_data.then(|| judge.find_model(theory, Thoroughness::Full, judge.budget().remaining()))?;
    let Consistency::Clash(proof) = found else { return None };
    let obligation = Arc::new(Obligation::new("the data clash", theory, Term::truth(false)));
    Some(Finding { obligation, outcome: Outcome::Proved(proof) })
}

fn diverges_initially(sides: &Comparison, judge: &mut dyn Judge) -> Option<Settlement> {
    if Inquiry::new(judge, sides.pair().theory(), LEARNING).is_impossible(&sides.initial_divergence()) {
        return None;
    }
    let note = format!("{} can diverge from its start, so anything refines it.", sides.pair().abstract_side.name());
    Some(sides.by_initial_divergence(&mut prove_guess(judge)).ok()?.with_note(note))
}

/// Adds what was learnt of internal steps. A hint that is wrong keeps a claim from being proved,
/// so that it is mended, but it refutes nothing.
fn with_evidence(settlement: Settlement, sides: Sides) -> Settlement {
    let mut settlement = settlement.with_found([&sides.abstract_side, &sides.concrete].map(Learner::learnt));
    let mut findings = Vec::new();
    for learner in [sides.abstract_side, sides.concrete] {
        findings.extend(learner.evidence);
        settlement.notes.extend(learner.notes);
        for failed in learner.failed_hints {
            let name = &failed.obligation.name;
            match (settlement.verdict(), failed.outcome.verdict()) {
                (Verdict::Proved, Verdict::Open) => {
                    settlement.notes.push(format!("The hint behind {name} is not proved, and was not needed."));
                    continue;
                }
                (Verdict::Refuted, _) | (_, Verdict::Open) => {}
                _ => settlement = settlement.left_open(Reason::FailedHint(format!("{name} is false"))),
            }
            findings.push(failed);
        }
    }
    settlement.findings.splice(..0, findings);
    settlement.notes = settlement.notes.drain(..).unique().collect();
    settlement
}
