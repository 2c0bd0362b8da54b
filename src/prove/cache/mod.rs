//! Answers of earlier runs, found by the content of their obligations.
//!
//! A certificate is about the assumptions and the goal, so it is filed under
//! these alone. That a search found nothing depends on its lemmas, hints and limits too.

mod answers;
mod digest;
mod store;
mod terms;
#[cfg(test)]
mod tests;

use super::Question;
use crate::claim::Reason;
use crate::collections::{HashSet, IndexMap};
use crate::engines::Progress;
use crate::isabelle::Script;
use crate::kernel::Outcome;
use crate::kernel::certificate::Certificate;
use crate::logic::{LemmaId, Obligation};
use answers::{Settled, Unsettled};
use digest::{TheoryDigest, hash};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;
use store::{Key, Store};
use terms::Scope;

/// How many theories' digests are kept for their next goal.
const RECENT_THEORIES: usize = 32;

pub(crate) struct Cache {
    folder: PathBuf,
    store: Store,
    /// The releases of this tool and of its solvers.
    provers: Vec<String>,
    megabytes: u64,
    recent: Mutex<Vec<Arc<TheoryDigest>>>,
    trouble: OnceLock<String>,
}

/// What an earlier run left. A certificate counts only once the kernel has checked it again.
pub(super) enum Recalled {
    Certificate(Certificate),
    Open(Reason),
}

/// Where the answer to one question is filed.
pub(super) struct Slot<'cache> {
    cache: &'cache Cache,
    theory: Arc<TheoryDigest>,
    scope: Scope,
    /// The positions of the axioms that a proof may use, by their hashes.
    usable: IndexMap<Key, usize>,
    settled: Key,
    unsettled: Key,
}

impl Cache {
    pub(crate) fn new(folder: &Path, solver_versions: Vec<String>, megabytes: u64) -> Cache {
        let provers = [env!("OBLIGATO_FINGERPRINT").to_owned()].into_iter().chain(solver_versions).collect();
        let (recent, trouble) = Default::default();
        Cache { folder: folder.to_owned(), store: Store::new(folder), provers, megabytes, recent, trouble }
    }

    /// Why some answer could not be kept.
    pub(crate) fn trouble(&self) -> Option<&str> {
        self.trouble.get().map(String::as_str)
    }

    pub(super) fn slot(&self, question: Question, obligation: &Obligation, lemmas: &HashSet<LemmaId>) -> Slot<'_> {
        let theory = self.digest(obligation);
        let (goal, scope) = theory.goal(&obligation.goal);
        let mut usable = IndexMap::default();
        for (position, (axiom, key)) in obligation.theory.axioms.iter().zip(&theory.axioms).enumerate() {
            if axiom.is_usable(|lemma| lemmas.contains(&lemma)) {
                usable.entry(*key).or_insert(position);
            }
        }
        // A clash that is asked for has to be minimal, unlike a proof of `false`.
        let is_about_models = matches!(question, Question::Model(_));
        let settled = hash(&(&self.provers, theory.models.to_string(), goal.to_string(), is_about_models));
        let mut search = blake3::Hasher::new_keyed(settled.as_bytes());
        search.update(format!("{question:?} {}", self.megabytes).as_bytes());
        for key in usable.keys() {
            search.update(key.as_bytes());
        }
        if let Some(advice) = obligation.advice.as_ref().filter(|advice| advice.steers()) {
            search.update(theory.hints(advice, &scope).as_bytes());
        }
        Slot { cache: self, theory, scope, usable, settled, unsettled: search.finalize() }
    }

    /// The script for Isabelle that was found with at least this much time.
    pub(super) fn script(&self, key: Key, limit: Duration) -> Option<Script> {
        let (had, script): (Duration, Script) = self.store.get(hash(&(&self.provers, key.as_bytes())))?;
        (had >= limit).then_some(script)
    }

    pub(super) fn keep_script(&self, key: Key, limit: Duration, script: &Script) {
        self.note(self.store.put(hash(&(&self.provers, key.as_bytes())), &(limit, script)));
    }

    fn note(&self, written: std::io::Result<()>) {
        if let Err(cause) = written {
            let _ = self.trouble.set(format!("cannot write the cache in `{}`: {cause}", self.folder.display()));
        }
    }

    fn digest(&self, obligation: &Obligation) -> Arc<TheoryDigest> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = recent().iter().find(|digest| Arc::ptr_eq(&digest.theory, &obligation.theory)) {
            return Arc::clone(known);
        }
        let digest = Arc::new(TheoryDigest::new(&obligation.theory));
        let mut recent = recent();
        recent.insert(0, Arc::clone(&digest));
        recent.truncate(RECENT_THEORIES);
        digest
    }
}

impl Slot<'_> {
    /// The answer of an earlier run that had at least this much time.
    pub(super) fn recall(&self, limit: Duration) -> Option<Recalled> {
        let store = &self.cache.store;
        let locate = |fact: &str| self.usable.get(&Key::from_hex(fact).ok()?).copied();
        let read = |record: Settled| record.certificate(&self.scope, self.theory.axioms.len(), &locate);
        store.get::<Settled>(self.settled).and_then(read).map(Recalled::Certificate).or_else(|| {
            let search = store.get::<Unsettled>(self.unsettled).filter(|search| search.limit >= limit)?;
            Some(Recalled::Open(search.reason()))
        })
    }

    /// How far a proof came in an earlier run. `setting` is all else that it depends on.
    pub(super) fn recall_progress(&self, setting: &str) -> Option<Progress> {
        self.cache.store.get(hash(&(self.unsettled.to_string(), setting)))
    }

    /// If this cannot be written, nor could the answer, and that is told.
    pub(super) fn remember_progress(&self, setting: &str, progress: &Progress) {
        drop(self.cache.store.put(hash(&(self.unsettled.to_string(), setting)), progress));
    }

    pub(super) fn remember(&self, outcome: &Outcome, limit: Duration) {
        let store = &self.cache.store;
        let written = match outcome.reason() {
            Some(reason) => Unsettled::new(reason, limit).map(|record| store.put(self.unsettled, &record)),
            None => {
                let record = outcome.certificate().and_then(|found| Settled::new(found, &self.theory, &self.scope));
                record.map(|record| store.put(self.settled, &record))
            }
        };
        self.cache.note(written.unwrap_or(Ok(())));
    }
}
