//! What a specification claims, and how a claim is put to a prover.
//!
//! Most claims are a list of obligations. Any other has a [`Meaning`], for which the kernel has rules.

mod answer;
pub(crate) mod statement;

use std::any::Any;
use std::sync::Arc;

pub(crate) use answer::{Chart, Component, Interaction, Reason, Run, Step, Verdict};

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
    /// Without a meaning, the claim holds exactly if all of these do. With one, these are the
    /// obligations known before any search, for listing and export.
    pub obligations: Vec<Arc<Obligation>>,
    pub meaning: Option<Arc<dyn Meaning>>,
    /// The user's theories that it assumes. If one of them has no model, its verdict says nothing.
    pub subjects: Vec<Arc<Theory>>,
}

/// What a claim says, where that is more than a fixed list of obligations. Engines and the kernel know it by its type.
pub(crate) trait Meaning: Any + Send + Sync {
    /// The claim in higher-order logic.
    fn statement(&self) -> Option<statement::Statement> {
        None
    }
}

impl dyn Meaning {
    pub(crate) fn downcast<T: Meaning>(self: &Arc<Self>) -> Option<Arc<T>> {
        (Arc::clone(self) as Arc<dyn Any + Send + Sync>).downcast().ok()
    }
}

/// The theory has a model.
pub(crate) struct HasModel {
    pub theory: Arc<Theory>,
    /// Advice to the search.
    pub thoroughness: Thoroughness,
}

impl Meaning for HasModel {}

/// How hard to look for a model or a clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Thoroughness {
    /// A small, fixed amount of work, and only for a clash.
    BriefClash,
    /// The same, for a model too.
    Brief,
    /// Every method, until the time is up.
    Full,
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
            meaning: None,
            subjects: Vec::new(),
        }
    }

    /// Whether it says that its specification has a model.
    pub(crate) fn is_about_having_a_model(&self) -> bool {
        self.kind == ClaimKind::Consistency && self.obligations.is_empty()
    }
}
