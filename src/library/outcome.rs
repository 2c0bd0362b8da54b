//! What reading a library gives beside its definitions.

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
}

/// An edge of the graph of specifications: `to` is built on `from`, or a view leads there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub from: String,
    pub to: String,
    pub view: Option<String>,
}
