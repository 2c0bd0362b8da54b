//! What a specification claims, and how a claim is put to a prover.
//!
//! This is all that notations and provers know of each other. Most claims are a list of
//! obligations. A claim that needs a search has a [`Method`], which puts questions to a [`Judge`].

mod judge;
mod outcome;
pub(crate) mod statement;

use std::sync::Arc;

pub(crate) use judge::{Consistency, Exploration, HornProblem, Judge, Thoroughness};
pub(crate) use outcome::{Finding, Induction, Lemma, Outcome, Proof, Reason, Run, Settlement, Step, Verdict, Witness};

use crate::logic::{Obligation, Theory};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClaimKind {
    Implied,
    View,
    Instantiation,
    Conservativity,
    Consistency,
    Refinement,
    Assert,
}

#[derive(Clone)]
pub(crate) struct Claim {
    /// The label, view name or assert name, or one that is stable under unrelated edits.
    pub name: String,
    /// The specification that it is about.
    pub spec: String,
    pub kind: ClaimKind,
    pub span: Span,
    /// Without a method, the claim holds exactly if all of these do. With one, these are the
    /// obligations known before any search, for listing and export, and the method settles the claim.
    pub obligations: Vec<Arc<Obligation>>,
    pub method: Option<Arc<dyn Method>>,
    /// The user's theories that it assumes. If one of them has no model, its verdict says nothing.
    pub subjects: Vec<Arc<Theory>>,
}

/// A way to settle a claim that is more than a fixed list of exact obligations.
pub(crate) trait Method: Send + Sync {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement;

    /// The claim itself, for a prover that is not confined to this method.
    fn statement(&self) -> Option<statement::Statement> {
        None
    }
}

impl Claim {
    /// A claim that holds exactly if all the obligations do.
    pub(crate) fn new(
        name: impl Into<String>,
        spec: impl Into<String>,
        kind: ClaimKind,
        span: Span,
        obligations: Vec<Obligation>,
    ) -> Self {
        Self {
            name: name.into(),
            spec: spec.into(),
            kind,
            span,
            obligations: obligations.into_iter().map(Arc::new).collect(),
            method: None,
            subjects: Vec::new(),
        }
    }

    /// Whether it says that its specification has a model.
    pub(crate) fn is_about_having_a_model(&self) -> bool {
        self.kind == ClaimKind::Consistency && self.obligations.is_empty()
    }
}
