//! Finds, reads and links libraries, in all notations.
//!
//! A library is read item by item, and each item is given its meaning before the next is read.
//! Theories and obligations are left until somebody asks for the claims.

mod ast;
mod consistency;
mod elaborate;
mod loader;
mod locate;
mod logics;
mod outcome;
mod parse;
mod reader;
mod review;
mod scope;
mod section;

use std::sync::Arc;

use itertools::Itertools;
pub(crate) use loader::Loader;
use outcome::Outcome;
pub(crate) use outcome::{Link, LinkClaim};
use scope::{Meaning, Scope};
pub(crate) use section::{Section, Stated};

use crate::casl::{self, GlobalAnnotations};
use crate::claim::{Claim, ClaimKind};
use crate::notation::PendingClaim;
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Dialect, SourceId, Span};

/// A library that has been read. Its claims mean something only if that gave no error.
#[derive(Default)]
pub(crate) struct Library {
    name: String,
    source: Option<SourceId>,
    scope: Scope,
    annotations: GlobalAnnotations,
    outcome: Outcome,
    imports: Vec<(Span, Arc<Library>)>,
    /// The parts that Obligato does not read. They are no fault of a library that is only imported.
    skipped: Vec<Diagnostic>,
}

impl Library {
    /// The name in its header, or else that of its file.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Its text, unless that could not be read.
    pub(crate) fn source(&self) -> Option<SourceId> {
        self.source
    }

    /// The specifications that it defines, each with its name and where that stands. A generic one
    /// includes its parameters.
    pub(crate) fn specs(&self) -> impl Iterator<Item = (&str, Span, &Spec)> {
        self.own_definitions().filter_map(|(name, span, meaning)| match meaning {
            Meaning::Spec(generic) => Some((name, span, &generic.body)),
            _ => None,
        })
    }

    /// The same, and those that it imports.
    pub(crate) fn visible_specs(&self) -> impl Iterator<Item = (&str, Span, &Spec)> {
        self.scope.0.iter().filter_map(|(name, entry)| Some((name.as_str(), entry.span, self.spec(name)?)))
    }

    /// The specification that this name stands for, be it defined or imported.
    pub(crate) fn spec(&self, name: &str) -> Option<&Spec> {
        if let Meaning::Spec(generic) = &self.scope.0.get(name)?.meaning { Some(&generic.body) } else { None }
    }

    /// All that it defines: the name, what it is (as in "a view"), and where the name stands.
    pub(crate) fn outline(&self) -> impl Iterator<Item = (&str, &'static str, Span)> {
        self.own_definitions().map(|(name, span, meaning)| (name, meaning.description(), span))
    }

    /// Each use of the name of a definition, with the place where it is defined.
    pub(crate) fn references(&self) -> &[(Span, Span)] {
        &self.outcome.references
    }

    /// Each declaration and use of a sort, symbol or variable in its basic specifications.
    pub(crate) fn symbol_references(&self) -> &[casl::Reference] {
        &self.outcome.symbol_references
    }

    /// Its basic specifications, apart from those under `free`.
    pub(crate) fn sections(&self) -> &[Section] {
        &self.outcome.sections
    }

    /// The libraries that it imports, each with the place where it is named.
    pub(crate) fn imports(&self) -> &[(Span, Arc<Library>)] {
        &self.imports
    }

    /// The claims before their goals are worked out.
    pub(crate) fn pending_claims(&self) -> &[PendingClaim] {
        &self.outcome.claims
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = &Link> {
        self.outcome.links.iter().unique()
    }

    /// How its terms are read.
    pub(crate) fn annotations(&self) -> &GlobalAnnotations {
        &self.annotations
    }

    /// The words and symbols that its notations and the library language reserve, beyond CASL's.
    pub(crate) fn dialects(&self) -> Vec<&'static Dialect> {
        const ITEMS: Dialect = Dialect { keywords: parse::HEADINGS, ..Dialect::CASL };
        let used = self.specs().filter_map(|(.., spec)| Some(spec.any_part()?.notation())).unique();
        used.filter_map(logics::Logic::named).map(|logic| logic.notation.dialect()).chain([&ITEMS]).collect()
    }

    /// The claims, in the order in which they can rest on each other.
    pub(crate) fn claims(&self) -> Vec<Claim> {
        let claim = |pending: &PendingClaim| {
            (pending.goals)().into_claim(&pending.name, &pending.spec, pending.kind, pending.span)
        };
        self.outcome.claims.iter().map(claim).collect()
    }

    /// For each specification, the claim that it has a model.
    pub(crate) fn consistency_claims(&self) -> Vec<Claim> {
        let claim = |(name, span, spec): (&str, Span, &Spec)| {
            let subject = if spec.any_part().is_some() { "data_" } else { "" };
            self.consistency(spec).into_claim(
                &format!("{name}/{subject}consistent"),
                name,
                ClaimKind::Consistency,
                span,
            )
        };
        self.specs().map(claim).collect()
    }

    fn own_definitions(&self) -> impl Iterator<Item = (&str, Span, &Meaning)> {
        let own = self.scope.0.iter().filter(|(_, entry)| Some(entry.span.source) == self.source);
        own.map(|(name, entry)| (name.as_str(), entry.span, &entry.meaning))
    }
}
