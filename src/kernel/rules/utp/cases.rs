//! Laws hold if, for each direction, every case is impossible, or every case of a fixed-point induction for it.
//!
//! An encoding has fresh symbols, so it cannot be made twice and compared. The kernel makes each subgoal, and an
//! engine chooses which.

use std::sync::Arc;

use itertools::Itertools;

use super::simplification::{Expanded, by_simplification};
use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Outcome, Rejection, Settlement, Theorem, Witness, require};
use crate::logic::encode::{Encoded, impossibility};
use crate::logic::{Obligation, Simplifier, Term};
use crate::utp::meaning::{Direction, Usage};

/// That one case of a direction is impossible, with its premises used in one way.
#[derive(Clone)]
pub(crate) struct Subgoal {
    direction: Arc<Direction>,
    case: usize,
    usage: Usage,
    formula: Term,
    encoded: Encoded,
}

/// A direction, and the one that implies it by fixed-point induction.
#[derive(Clone)]
pub(crate) struct InductionStep {
    conclusion: Arc<Direction>,
    step: Arc<Direction>,
}

#[derive(Clone, Default)]
pub(crate) struct Proof {
    pub cases: Vec<(Subgoal, Theorem)>,
    pub inductions: Vec<InductionStep>,
}

impl Subgoal {
    /// It shares the encoding of an earlier one with the same formula, so that one theorem serves for both.
    pub(crate) fn new<'a>(
        direction: &Arc<Direction>,
        case: usize,
        usage: Usage,
        earlier: impl IntoIterator<Item = &'a Self>,
        budget: &Budget,
    ) -> Checked<Self> {
        timed(|| {
            let own = direction.cases.get(case).ok_or(Rejection::Invalid("the direction has no such case"))?;
            let (name, simplifier) = (&own.obligation.name, Simplifier::within(budget));
            let formula = direction.formula(own, usage, simplifier)?;
            let is_alike =
                |other: &&Self| other.formula.is_alike(&formula) && Arc::ptr_eq(&other.direction.data, &direction.data);
            let encoded = match earlier.into_iter().find(is_alike) {
                Some(other) => {
                    let obligation =
                        Arc::new(Obligation { name: name.clone(), ..Obligation::clone(other.obligation()) });
                    Encoded { obligation, ..other.encoded }
                }
                None if usage == Usage::Represented => Encoded { obligation: own.obligation.clone(), is_exact: false },
                None => impossibility(name, &direction.data, &formula, simplifier)?,
            };
            Ok(Self { direction: Arc::clone(direction), case, usage, formula, encoded })
        })
    }

    pub(crate) fn formula(&self) -> &Term {
        &self.formula
    }

    pub(crate) fn obligation(&self) -> &Arc<Obligation> {
        &self.encoded.obligation
    }

    /// Whether a counterexample to it makes its direction fail.
    pub(crate) fn is_exact(&self) -> bool {
        self.usage == Usage::Assumed && self.encoded.is_exact
    }
}

impl InductionStep {
    /// There is one if the direction says that something is within a weakest fixed point.
    pub(crate) fn of(direction: &Arc<Direction>, budget: &Budget) -> Checked<Option<Self>> {
        let step = timed(|| direction.by_induction(Simplifier::within(budget)))?;
        Ok(step.map(|step| Self { conclusion: Arc::clone(direction), step: Arc::new(step) }))
    }

    pub(crate) fn step(&self) -> &Arc<Direction> {
        &self.step
    }
}

impl Proof {
    /// What it has shown of the claim so far.
    pub(crate) fn findings(&self, laws: &Expanded) -> Vec<Finding> {
        let directions = laws.expansion().directions.iter().chain(self.inductions.iter().map(InductionStep::step));
        let simplified = directions.filter(|each| each.cases.is_empty());
        let proved = self.cases.iter().map(|(subgoal, theorem)| Finding {
            obligation: Arc::clone(subgoal.obligation()),
            outcome: Outcome::Proved(theorem.clone()),
        });
        let all = simplified.map(|each| by_simplification(&each.name, &each.data)).chain(proved);
        all.unique_by(|finding| finding.obligation.name.clone()).collect()
    }

    fn covers(&self, direction: &Arc<Direction>) -> bool {
        let own = self.cases.iter().filter(|(subgoal, _)| Arc::ptr_eq(&subgoal.direction, direction));
        own.map(|(subgoal, _)| subgoal.case).unique().count() == direction.cases.len()
    }
}

pub(crate) fn by_cases(laws: &Expanded, proof: &Proof) -> Checked<Settlement> {
    timed(|| {
        let are_proved = proof.cases.iter().all(|(subgoal, theorem)| theorem.proves(subgoal.obligation()));
        require(are_proved, "a theorem is not about its case")?;
        for direction in &laws.expansion().directions {
            let mut inductions = proof.inductions.iter().filter(|each| Arc::ptr_eq(&each.conclusion, direction));
            let holds = proof.covers(direction) || inductions.any(|induction| proof.covers(&induction.step));
            require(holds, "a case of a law has no proof")?;
        }
        Ok(Settlement::proved(laws.claim(), proof.findings(laws)))
    })
}

/// Laws fail if a case has a counterexample, with its premises assumed and no trace or set left in it.
pub(crate) fn by_countermodel(laws: &Expanded, subgoal: &Subgoal, witness: Witness) -> Checked<Settlement> {
    laws.require_own(&subgoal.direction)?;
    require(subgoal.is_exact(), "the encoding of the case does not keep counterexamples")?;
    require(witness.refutes(subgoal.obligation()), "the witness is not about the case")?;
    let finding = Finding { obligation: Arc::clone(subgoal.obligation()), outcome: Outcome::Refuted(witness) };
    Ok(Settlement::refuted(laws.claim(), vec![finding]).with_note(subgoal.direction.goal.heading()))
}
