//! What reading a library gives beside its definitions.

use super::consistency::Interpretation;
use crate::casl;
use crate::notation::PendingClaim;
use crate::syntax::{Diagnostic, Span};

#[derive(Default)]
pub(super) struct Outcome {
    pub diagnostics: Vec<Diagnostic>,
    pub claims: Vec<PendingClaim>,
    pub references: Vec<(Span, Span)>,
    pub symbol_references: Vec<casl::Reference>,
    pub links: Vec<Link>,
    pub sections: Vec<super::Section>,
    pub views: Vec<Interpretation>,
}

/// An edge of the graph of specifications: `to` is built on `from`, or is claimed to refine it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub from: String,
    pub to: String,
    pub claim: Option<LinkClaim>,
}

/// A view, a refinement or an assertion between two specifications.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LinkClaim {
    pub name: String,
    /// The specification under which an assertion is reported, since another may have one of its name.
    pub spec: Option<String>,
}
