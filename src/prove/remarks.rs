//! What is worked out for the reader once an obligation has its answer. No verdict depends on it.

use std::sync::Arc;

use itertools::Itertools;

use super::Question;
use super::panel::Panel;
use super::premises::IdlePremise;
use crate::claim::{Meaning, Reason};
use crate::engines::{Judge, Progress};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::Obligation;
use crate::passes::failure::Failure;
use crate::structure::{All, Goals, Provided};

/// How many obligations of one claim are explained, and the fraction of the time limit that each may add.
const MOST_EXPLAINED: usize = 3;
const EXPLANATION_SHARE: u32 = 2;

#[derive(Clone, Default)]
pub(crate) struct Remarks {
    pub(crate) progress: Option<Progress>,
    pub(crate) failure: Option<Failure>,
    pub(crate) idle_premises: Vec<IdlePremise>,
}

impl Panel<'_> {
    /// Adds remarks on a goal that the user has written, or that stands for a written axiom.
    pub(super) fn remark_on(&mut self, Finding { obligation, outcome }: &Finding) {
        match outcome {
            Outcome::Refuted(_) => self.remarks(obligation).failure = self.search.failure(obligation, outcome),
            Outcome::Proved(theorem) => {
                self.remarks(obligation).idle_premises = self.idle_premises(obligation, theorem)
            }
            Outcome::Open(_) => {}
        }
    }

    /// Adds how far the proofs of the first open obligations have come.
    pub(super) fn explain(&mut self, settlement: &Settlement) {
        let is_open =
            |finding: &&Finding| matches!(finding.outcome.reason(), Some(Reason::Time | Reason::Incomplete(_)));
        for Finding { obligation, .. } in settlement.findings.iter().filter(is_open).take(MOST_EXPLAINED) {
            let limit = self.time_limit().min(self.budget().remaining()) / EXPLANATION_SHARE;
            let cache = self.settings.cache.as_ref();
            let slot = cache.map(|cache| cache.slot(Question::Settle, obligation, self.lemmas.ids()));
            let key = format!("{limit:?} {}", obligation.goal.as_formula().filter(|it| it.is_small()).iter().join(""));
            let recalled = slot.as_ref().filter(|_| self.may_recall).and_then(|slot| slot.recall_progress(&key));
            self.remarks(obligation).progress = recalled.or_else(|| {
                let progress = self.sketch(obligation, limit)?.progress?;
                slot.iter().filter(|_| !self.budget().is_spent()).for_each(|it| it.remember_progress(&key, &progress));
                Some(progress)
            });
        }
    }

    fn remarks(&mut self, obligation: &Obligation) -> &mut Remarks {
        &mut self.logs.entry(obligation.name.clone()).or_default().remarks
    }
}

/// The obligations of a claim that stand for formulas as they are written, whatever else the claim needs.
pub(super) fn written_obligations(meaning: &Arc<dyn Meaning>) -> Vec<Arc<Obligation>> {
    let of = |goals: &Goals| goals.meaning.as_ref().map_or_else(|| goals.obligations.clone(), written_obligations);
    let parts = meaning.downcast::<All>().map(|all| all.parts().iter().flat_map(of).collect());
    parts.or_else(|| meaning.downcast::<Provided>().map(|claim| of(claim.goals()))).unwrap_or_default()
}
