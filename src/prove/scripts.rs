//! The searches behind Isabelle's scripts.

use std::sync::Arc;
use std::time::Duration;

use super::Settings;
use super::panel::with_judge;
use crate::claim::Meaning;
use crate::engines::ground::{self, Answer, Language, Question};
use crate::engines::{self, Judge, Method};
use crate::isabelle::Search;
use crate::kernel::{Lemmas, Outcome, Settlement, Theorem};
use crate::logic::Obligation;
use crate::smt::Pool;

/// The share of a goal's time limit that each case of its skeleton gets.
const CASE_SHARE: u32 = 25;
/// A goal that was proved in a moment, or in an earlier run, should not lose its script to a short time limit.
const LEAST_LIMIT: Duration = Duration::from_secs(10);

struct Searcher<'a> {
    settings: &'a Settings,
    judge: &'a mut dyn Judge,
    pool: Pool,
    lemmas: Lemmas,
}

/// Lends the searches to work on the current thread.
pub(crate) fn with_search<T>(settings: &Settings, lemmas: Lemmas, work: impl FnOnce(&mut dyn Search) -> T) -> T {
    let pool = Pool::new(settings.z3.clone(), settings.megabytes);
    with_judge(settings, lemmas.clone(), |judge| work(&mut Searcher { settings, judge, pool, lemmas }))
}

impl Search for Searcher<'_> {
    fn ground(&mut self, language: &dyn Language, question: &Question) -> Option<Answer> {
        let budget = self.settings.budget.child(self.settings.timeout.max(LEAST_LIMIT));
        ground::answer(&self.pool, language, question, &budget)
    }

    fn settle(&mut self, claim: &Arc<dyn Meaning>) -> Option<Settlement> {
        let settings = Settings { method: Method::Symbolic, ..self.settings.clone() };
        Some(with_judge(&settings, self.lemmas.clone(), |judge| engines::settle(&[], Some(claim), judge)))
    }

    fn explain(&mut self, claim: &Arc<dyn Meaning>, answer: Settlement) -> Settlement {
        engines::explained(answer, claim, self.judge)
    }

    fn prove(&mut self, case: &Obligation) -> Option<Theorem> {
        match self.judge.prove(case, self.settings.timeout / CASE_SHARE) {
            Outcome::Proved(theorem) => Some(theorem),
            _ => None,
        }
    }
}
