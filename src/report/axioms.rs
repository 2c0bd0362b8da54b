//! Axioms that a specification could do without, and premises that can never hold.

use crate::logic::Term;
use crate::syntax::{Diagnostic, Span};
use serde::Serialize;

const SHOWN_FACTS: usize = 4;

/// An axiom that no proof uses, or that follows from the others.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SpareAxiom {
    /// Its label, or the name by which proofs cite it.
    pub name: String,
    /// The specification that states it.
    pub spec: String,
    /// The file that states it.
    pub file: String,
    /// Its line, counted from 1.
    pub line: usize,
    /// What it says.
    pub axiom: String,
    /// The labels of the axioms from which it is proved, if it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follows_from: Option<Vec<String>>,
}

/// The warning about a premise of the `owner`, which these facts rule out.
pub(crate) fn idle_premise(owner: &str, span: Span, premise: &Term, facts: &[String]) -> Diagnostic {
    let warning = Diagnostic::warning(format!("a premise of {owner} can never hold"), span)
        .with_note(format!("`{premise}` is always false, so the implication says nothing"));
    let causes = facts.iter().take(SHOWN_FACTS).map(|fact| format!("that rests on {fact}"));
    causes
        .fold(warning, Diagnostic::with_note)
        .with_help("correct the premise or the axioms, or write `%meant` after it")
}
