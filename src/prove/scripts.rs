//! The searches behind Isabelle's scripts.

use std::sync::Arc;
use std::time::Duration;

use super::Settings;
use super::panel::with_judge;
use crate::claim::Meaning;
use crate::engines::ground::{self, Answer, Language, Question};
use crate::engines::{self, Judge, Method};
use crate::isabelle::{Script, Search};
use crate::kernel::certificate::Certificate;
use crate::kernel::{Lemmas, Outcome, Settlement, Theorem};
use crate::logic::Obligation;
use crate::smt::Pool;

/// The share of a goal's time limit that its skeleton gets.
const SKELETON_SHARE: u32 = 8;

/// A goal that was proved in a moment, or in an earlier run, should not lose its script to a short time limit.
const LEAST_LIMIT: Duration = Duration::from_secs(10);

struct Searcher<'a> {
    settings: &'a Settings,
    judge: &'a mut dyn Judge,
    pool: Pool,
    lemmas: Lemmas,
    /// How many lemmas are written, and how many there are.
    count: [usize; 2],
    observe: &'a mut dyn FnMut([usize; 2]),
}

/// Lends the searches to work on the current thread. `observe` is told how many lemmas of how many are written.
pub(crate) fn with_search<T>(
    settings: &Settings,
    lemmas: Lemmas,
    observe: &mut dyn FnMut([usize; 2]),
    work: impl FnOnce(&mut dyn Search) -> T,
) -> T {
    let pool = Pool::new(settings.z3.clone(), settings.megabytes);
    with_judge(settings, lemmas.clone(), |judge| {
        work(&mut Searcher { settings, judge, pool, lemmas, count: [0, 0], observe })
    })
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

    fn sketch(&mut self, obligation: &Obligation) -> Option<Certificate> {
        Some(self.judge.sketch(obligation, self.settings.timeout / SKELETON_SHARE)?.certificate)
    }

    fn lemma(&mut self, obligation: &Obligation) -> Option<Theorem> {
        obligation.establishes.filter(|lemma| self.lemmas.ids().contains(lemma))?;
        if let Outcome::Proved(theorem) = self.judge.prove(obligation, self.settings.timeout) {
            Some(theorem)
        } else {
            None
        }
    }

    fn recall(&mut self, key: blake3::Hash) -> Option<Script> {
        self.settings.cache.as_ref()?.script(key, self.settings.timeout)
    }

    fn remember(&mut self, key: blake3::Hash, script: &Script) {
        if let Some(cache) = self.settings.cache.as_ref().filter(|_| !self.settings.budget.is_spent()) {
            cache.keep_script(key, self.settings.timeout, script);
        }
    }

    fn begin(&mut self, lemmas: usize) {
        self.count = [0, lemmas];
        (self.observe)(self.count);
    }

    fn advance(&mut self) {
        self.count[0] += 1;
        (self.observe)(self.count);
    }
}
