//! Results as plain data in the user's notation, and the forms in which they are shown.
//!
//! The types here are public, and their serialised form is the JSON of the command line.

mod axioms;
mod claims;
mod diagnostic;
mod evaluation;
mod graph;
pub(crate) mod html;
pub(crate) mod junit;
mod model;
mod progress;
mod relation;
mod run;
pub(crate) mod scene;
mod sequence;
pub(crate) mod terminal;
mod witness;

pub use crate::engines::explore::{Happening, Offer, Refusal, Scene};
pub use crate::engines::{CaseProgress, Progress, Remainder};
pub use axioms::SpareAxiom;
pub(crate) use axioms::idle_premise;
pub use claims::{
    Attempt, Binding, ClaimKind, ClaimReport, Counterexample, ListedClaim, ListedObligation, ObligationReport,
    TermValue, Verdict,
};
pub use diagnostic::{Diagnostic, Severity};
pub use evaluation::Evaluation;
pub use model::{Carrier, Model, ModelReport, Row, Table};
pub use run::{Component, Move, Participant, Run, Step};

use serde::Serialize;
use std::path::PathBuf;

/// The outcome of proving.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The claims, in the order of their files.
    pub claims: Vec<ClaimReport>,
    /// If they were asked for, the axioms that no proof of the run uses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unused: Option<Vec<SpareAxiom>>,
    /// If they were asked for, the axioms that are proved from the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redundant: Option<Vec<SpareAxiom>>,
    /// What is probably a mistake in the axioms. The command line prints these with the diagnostics.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
    /// Remarks on the run as a whole.
    pub notes: Vec<String>,
    /// The files that were written for Isabelle.
    pub written: Vec<PathBuf>,
    /// Why some file for Isabelle was not written.
    pub unwritten: Vec<String>,
    /// The wall time of the run.
    pub seconds: f64,
}

impl Report {
    /// The first claim with this name.
    pub fn claim(&self, name: &str) -> Option<&ClaimReport> {
        self.claims.iter().find(|claim| claim.name == name)
    }

    /// How many claims have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.claims.iter().filter(|claim| claim.verdict == verdict).count()
    }
}

/// The size of a named specification's signature.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SpecSummary {
    /// Its name.
    pub name: String,
    /// The file that defines it.
    pub file: String,
    /// The line of its definition, counted from 1.
    pub line: usize,
    /// The number of sorts.
    pub sorts: usize,
    /// The number of operation profiles.
    pub ops: usize,
    /// The number of predicate profiles.
    pub preds: usize,
}

/// The text with its control characters spelt out, so that it cannot command a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe =
        |letter: char| (letter.is_control() && !"\n\t".contains(letter)) || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_unsafe(letter) { shown.extend(letter.escape_unicode()) } else { shown.push(letter) }
    }
    shown
}

/// A count with its noun, as in "1 claim" and "2 claims".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Seconds, to the millisecond.
pub(crate) fn seconds(time: std::time::Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}
