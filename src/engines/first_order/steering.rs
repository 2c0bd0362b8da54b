//! The searches that serve an author: by hints, for the reason why a goal is open or false, and for idle premises.

use std::time::{Duration, Instant};

use super::plan::{Aim, BRIEF_TESTS, PREMISES, PREMISES_BY_INDUCTION};
use super::sketch::{self, Facts, Purpose, Sketch};
use super::{Prover, evaluation};
use crate::claim::Reason;
use crate::kernel::rules::values;
use crate::kernel::{self, Outcome, Rejection, Witness};
use crate::logic::{Advice, Obligation, Term};
use crate::passes::failure::Failure;

/// The name under which a search by hints is logged.
pub(crate) const BY_HINTS: &str = "the hints";
/// The part of the time for hints in which a counterexample is looked for first.
const TESTING_SHARE: u32 = 5;

impl Prover<'_> {
    /// A verdict by the obligation's hints, if it has any. However they fail, that says nothing about the goal.
    pub(crate) fn steer(&mut self, obligation: &Obligation, limit: Duration) -> Option<Outcome> {
        obligation.advice.as_ref().filter(|advice| advice.steers())?;
        let budget = self.budget.child(limit);
        let tested = self.follow(obligation, limit / TESTING_SHARE, Aim::Counterexample, Some(BRIEF_TESTS));
        if tested.reason().is_none() { Some(tested) } else { self.by_hints(obligation, budget.remaining()) }
    }

    /// The facts that are named are tried alone at first, and then with ever more of the others.
    pub(super) fn by_hints(&mut self, obligation: &Obligation, limit: Duration) -> Option<Outcome> {
        let (advice, budget) = (obligation.advice.as_deref()?, self.budget.child(limit));
        let rounds: &[Facts] = match (&advice.facts, advice.hints.is_empty()) {
            (None, _) => &[Facts::All],
            (Some(_), true) => &[Facts::Named, Facts::NamedAndStated],
            (Some(_), false) => &[Facts::Named, Facts::NamedAndStated, Facts::All],
        };
        let (start, mut remarks) = (Instant::now(), Vec::new());
        let found = (1..=rounds.len() as u32).rev().zip(rounds).find_map(|(waiting, facts)| {
            let limit = budget.remaining() / waiting;
            let sketch = self.sketched(obligation, advice, Purpose::Proof(*facts), limit).ok()?;
            remarks = sketch.remarks;
            let (task, _) = self.begin(obligation, budget.remaining()).ok().filter(|_| sketch.is_whole)?;
            kernel::check(&mut self.asker, &task, &self.lemmas, &sketch.certificate).ok()
        });
        remarks.insert(0, if found.is_some() { "proved" } else { "gave no proof" }.to_owned());
        self.log.push((BY_HINTS.to_owned(), remarks.join("; "), start.elapsed()));
        found
    }

    pub(super) fn sketched(
        &mut self,
        obligation: &Obligation,
        advice: &Advice,
        purpose: Purpose,
        limit: Duration,
    ) -> Result<Sketch, Reason> {
        let (task, prepared) = self.begin(obligation, limit)?;
        sketch::sketch(&mut self.asker, (&task, &prepared), &self.lemmas, advice, purpose)
    }

    /// A small, fixed amount of work on a goal that is seldom true.
    pub(crate) fn glance(&mut self, obligation: &Obligation, may_induct: bool, limit: Duration) -> Outcome {
        self.follow(obligation, limit, Aim::Proof, Some(if may_induct { PREMISES_BY_INDUCTION } else { PREMISES }))
    }

    /// Where the goal fails in the witness.
    pub(crate) fn failure(&mut self, obligation: &Obligation, outcome: &Outcome) -> Option<Failure> {
        let (task, _) = self.begin(obligation, self.time_limit).ok()?;
        evaluation::failure(&task, outcome.certificate()?)
    }

    pub(super) fn computed(
        &mut self,
        obligation: &Obligation,
        terms: &[Term],
        limit: Duration,
    ) -> Result<Witness, Reason> {
        let (task, prepared) = self.begin(obligation, limit)?;
        let values = terms.iter().map(|term| evaluation::computed(&prepared, term)).collect::<Option<Vec<_>>>();
        let values = values.filter(|values| values.len() == task.goal().vars.len()).ok_or(Rejection::Unconfirmed)?;
        Ok(values::refute(&mut self.asker, &task, &self.lemmas, &values, None)?)
    }
}
