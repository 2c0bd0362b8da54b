//! Answers to whole claims.

use std::any::Any;
use std::sync::Arc;

use super::{Checked, Finding, Rejection};
use crate::claim::{Meaning, Reason, Run, Verdict};
use crate::logic::Obligation;

/// What a verdict is about.
#[derive(Clone)]
enum Topic {
    /// That all of these hold.
    Obligations(Vec<Arc<Obligation>>),
    Meaning(Arc<dyn Meaning>),
}

#[derive(Clone)]
enum Ruling {
    Proved(Topic),
    Refuted(Topic),
    Open(Reason),
}

/// The answer to a claim. Anyone may leave a claim open, or change what is shown beside the verdict.
#[derive(Clone)]
pub(crate) struct Settlement {
    ruling: Ruling,
    /// The obligations behind the verdict. The open ones are written as Isabelle lemmas.
    pub findings: Vec<Finding>,
    /// Lines for the user, in the notation's own terms: the relation found, what a refutation means.
    pub notes: Vec<String>,
    /// A run that shows a refutation.
    pub run: Option<Run>,
    /// What the search has found, such as a relation, for the proof that Isabelle is given.
    found: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Settlement {
    fn of(ruling: Ruling, findings: Vec<Finding>) -> Self {
        Self { ruling, findings, notes: Vec::new(), run: None, found: Vec::new() }
    }

    pub(super) fn proved<T: Meaning>(meaning: &Arc<T>, findings: Vec<Finding>) -> Self {
        Self::of(Ruling::Proved(Topic::Meaning(meaning.clone())), findings)
    }

    /// For a rule that knows a claim only by its statement.
    pub(super) fn proved_as_stated(meaning: &Arc<dyn Meaning>, findings: Vec<Finding>) -> Self {
        Self::of(Ruling::Proved(Topic::Meaning(meaning.clone())), findings)
    }

    pub(super) fn refuted<T: Meaning>(meaning: &Arc<T>, findings: Vec<Finding>) -> Self {
        Self::of(Ruling::Refuted(Topic::Meaning(meaning.clone())), findings)
    }

    pub(crate) fn open(reason: Reason, findings: Vec<Finding>) -> Self {
        Self::of(Ruling::Open(reason), findings)
    }

    /// What a rule has ruled, or else an open claim that says why the rule did not apply.
    pub(crate) fn or_open(ruling: Checked<Self>) -> Self {
        ruling.unwrap_or_else(|rejection| Self::open(rejection.into(), Vec::new()))
    }

    /// The answer to the claim that all these obligations hold.
    pub(crate) fn of_obligations(findings: Vec<Finding>) -> Self {
        let topic = Topic::Obligations(findings.iter().map(|finding| finding.obligation.clone()).collect());
        if findings.iter().any(|finding| finding.refutes(&finding.obligation)) {
            return Self::of(Ruling::Refuted(topic), findings);
        }
        match findings.iter().find(|finding| !finding.proves(&finding.obligation)) {
            None => Self::of(Ruling::Proved(topic), findings),
            Some(finding) => {
                let mismatch = || Rejection::Invalid("an answer is about another obligation").into();
                Self::open(finding.outcome.reason().cloned().unwrap_or_else(mismatch), findings)
            }
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        match self.ruling {
            Ruling::Proved(_) => Verdict::Proved,
            Ruling::Refuted(_) => Verdict::Refuted,
            Ruling::Open(_) => Verdict::Open,
        }
    }

    pub(crate) fn reason(&self) -> Option<&Reason> {
        if let Ruling::Open(reason) = &self.ruling { Some(reason) } else { None }
    }

    /// The same answer, if it is open or about the claim with these obligations and this meaning, and else a fault.
    pub(crate) fn confirmed(self, obligations: &[Arc<Obligation>], meaning: Option<&Arc<dyn Meaning>>) -> Self {
        let (Ruling::Proved(topic) | Ruling::Refuted(topic)) = &self.ruling else { return self };
        let is_about_it = match (topic, meaning) {
            (Topic::Obligations(own), None) => {
                own.len() == obligations.len() && own.iter().zip(obligations).all(|(a, b)| Arc::ptr_eq(a, b))
            }
            (Topic::Meaning(own), Some(meaning)) => Arc::ptr_eq(own, meaning),
            _ => false,
        };
        if is_about_it { self } else { self.left_open(Rejection::Invalid("a verdict is about another claim").into()) }
    }

    /// The findings and notes, with no verdict.
    pub(crate) fn left_open(self, reason: Reason) -> Self {
        Self { notes: self.notes, ..Self::open(reason, self.findings) }
    }

    pub(crate) fn with_run(self, run: Option<Run>) -> Self {
        Self { run, ..self }
    }

    pub(crate) fn with_found(mut self, found: impl Any + Send + Sync) -> Self {
        self.found.push(Arc::new(found));
        self
    }

    pub(crate) fn found<T: Any>(&self) -> Option<&T> {
        self.found.iter().find_map(|found| found.downcast_ref())
    }

    pub(crate) fn with_note(self, note: impl Into<String>) -> Self {
        self.with_notes([note.into()])
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }
}
