//! A basic specification as its author wrote it, for remarks that point at its lines.

use crate::casl::ast::Guidance;
use crate::logic::{Axiom, Symbol};
use crate::structure::Spec;
use crate::syntax::{Span, Spanned};

pub(crate) struct Section {
    /// All that holds at its end. It has the name of the enclosing definition.
    pub spec: Spec,
    pub stated: Vec<Stated>,
    /// Each declaration of a symbol, and whether the symbol is new there.
    pub(super) declared: Vec<(Spanned<Symbol>, bool)>,
    /// Each annotation, after the span of its item.
    pub(super) guidance: Vec<(Span, Spanned<Guidance>)>,
}

/// An axiom or a claim.
pub(crate) struct Stated {
    pub axiom: Axiom,
    pub span: Span,
    /// Whether it is a formula, a definition or an attribute, and not what a type or a sort means.
    pub is_spelt_out: bool,
}

impl Section {
    /// Whether the item in which the span lies is marked `%meant`, with no list of constructors.
    pub(crate) fn is_meant(&self, span: Span) -> bool {
        self.guidance_at(span).any(|each| matches!(&each.value, Guidance::Meant(names) if names.is_empty()))
    }

    /// The annotations of the item in which the span lies.
    pub(super) fn guidance_at(&self, span: Span) -> impl Iterator<Item = &Spanned<Guidance>> {
        let first = self.guidance.partition_point(|(item, _)| item.end < span.end);
        self.guidance[first..].iter().take_while(move |(item, _)| item.start <= span.start).map(|(_, each)| each)
    }
}
