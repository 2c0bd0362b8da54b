//! Gives a definition its meaning, and collects what it claims.

mod advice;
mod basis;
mod checked;
mod fitting;
mod instance;
mod refined;
mod refinement;
mod spec;
mod symbol_map;
mod unit;
mod value;

use std::sync::Arc;

use checked::{Checked, conflict};
use itertools::Itertools;
pub(super) use refined::Refinement;
pub(super) use value::UnitType;

use super::ast::{Definition, SpecExpr, Word};
use super::locate::Place;
use super::scope::{Generic, Meaning, Scope};
use super::{Link, LinkClaim, Outcome};
use crate::casl::GlobalAnnotations;
use crate::claim::ClaimKind;
use crate::collections::HashMap;
use crate::notation::PendingClaim;
use crate::structure::{Goals, Item, Spec, Translation};
use crate::syntax::{Source, Span};

/// The work on one definition.
pub(super) struct Elaborator<'a> {
    name: String,
    /// The name of the notation that `logic` has selected.
    logic: Option<&'static str>,
    /// Whether the text is compiled into the binary, which no file is, whatever its name.
    is_bundled: bool,
    source: &'a Source,
    scope: &'a Scope,
    annotations: &'a GlobalAnnotations,
    outcome: &'a mut Outcome,
    /// Whether the basic specifications at hand are claims.
    implied: bool,
    /// What the basic specifications have declared so far.
    declared: Vec<Item>,
    /// How often each name for an unlabelled claim has been given out.
    claim_names: HashMap<String, usize>,
    /// The steps of refinement, which make one claim.
    refinement_steps: Vec<Box<dyn Fn() -> Goals + Send + Sync>>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn new(
        name: &str,
        logic: Option<&'static str>,
        place: &Place,
        source: &'a Source,
        scope: &'a Scope,
        annotations: &'a GlobalAnnotations,
        outcome: &'a mut Outcome,
    ) -> Self {
        let (name, claim_names) = (name.to_owned(), HashMap::default());
        let (declared, refinement_steps) = (Vec::new(), Vec::new());
        Self {
            name,
            logic,
            is_bundled: matches!(place, Place::Bundled { .. }),
            source,
            scope,
            annotations,
            outcome,
            implied: false,
            declared,
            claim_names,
            refinement_steps,
        }
    }

    /// The meaning of a definition. Errors go to the outcome.
    pub(super) fn define(mut self, name: &Word, definition: &Definition) -> Meaning {
        let meaning = self.meaning(name, definition).unwrap_or_else(|error| {
            self.outcome.diagnostics.extend(error);
            Meaning::Faulty
        });
        let steps = std::mem::take(&mut self.refinement_steps);
        if !steps.is_empty() {
            let goals = move || Goals::all(steps.iter().map(|step| step()));
            self.claim(name.value.clone(), ClaimKind::Refinement, name.span, goals);
        }
        meaning
    }

    fn meaning(&mut self, name: &Word, definition: &Definition) -> Checked<Meaning> {
        Ok(match definition {
            Definition::Spec(generics, body) => {
                let generic = self.generics(generics, name.span)?;
                let body = self.spec(body, &generic.body)?.named(&name.value);
                Meaning::Spec(Arc::new(Generic { body, ..generic }))
            }
            Definition::View { generics, source, target, rules } => {
                let links = self.outcome.links.len();
                let generic = self.generics(generics, name.span)?;
                let view = self.view(generic, [source, target], rules, name)?;
                self.outcome.links.truncate(links);
                self.link_by_view(source, target);
                Meaning::View(Arc::new(view))
            }
            Definition::Unit(unit) => Meaning::Unit(Arc::new(self.unit_type(unit, &Spec::default())?)),
            Definition::Architecture(arch) => Meaning::Architecture(Arc::new(self.architecture(arch)?)),
            Definition::Refinement(refinement) => Meaning::Refinement(Arc::new(self.refinement(refinement)?)),
        })
    }

    fn link_by_view(&mut self, source: &SpecExpr, target: &SpecExpr) {
        if let Some((source, target)) = source.reference().zip(target.reference()) {
            self.link_by_claim(&source.name, &target.name);
        }
    }

    /// The claim of this definition leads from one name to the other, which then need no links to the definition.
    fn link_by_claim(&mut self, source: &Word, target: &Word) {
        let (from, to) = (source.value.clone(), target.value.clone());
        let is_covered =
            |link: &Link| link.claim.is_none() && link.to == self.name && [&from, &to].contains(&&link.from);
        self.outcome.links.retain(|link| !is_covered(link));
        self.outcome.links.push(Link { from, to, claim: Some(LinkClaim { name: self.name.clone(), spec: None }) });
    }

    fn resolve(&mut self, name: &Word) -> Checked<Meaning> {
        let entry = self.scope.find(name)?;
        self.outcome.references.push((name.span, entry.span));
        self.outcome.links.push(Link { from: name.value.clone(), to: self.name.clone(), claim: None });
        Ok(entry.meaning.clone())
    }

    /// Runs `elaborate`, and also gives what its basic specifications declare.
    fn declaring(&mut self, elaborate: impl FnOnce(&mut Self) -> Checked<Spec>) -> Checked<(Spec, Vec<Item>)> {
        let before = self.declared.len();
        let spec = elaborate(self)?;
        Ok((spec, self.declared[before..].to_vec()))
    }

    /// Lets the source's notation object to a morphism.
    fn review(&mut self, source: &Spec, translation: &Translation, target: &Spec, span: Span) {
        if let Some(part) = source.any_part() {
            self.outcome.diagnostics.extend(part.review(source, translation, target, span));
        }
    }

    /// The source text, on one line.
    fn text(&self, span: Span) -> String {
        self.source.text()[span.range()].split_whitespace().join(" ")
    }

    /// A name for a claim that has none. Only edits within the same definition can change it.
    fn unlabelled(&mut self, description: &str) -> String {
        const LONGEST: usize = 60;
        let shown = match description.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("{}...", &description[..cut]),
            None => description.to_owned(),
        };
        match *self.claim_names.entry(shown.clone()).and_modify(|uses| *uses += 1).or_insert(1) {
            1 => format!("{}/{shown}", self.name),
            uses => format!("{}/{shown}/{uses}", self.name),
        }
    }

    fn claim(&mut self, name: String, kind: ClaimKind, span: Span, goals: impl Fn() -> Goals + Send + Sync + 'static) {
        self.claim_about(&self.name.clone(), name, kind, span, goals);
    }

    fn claim_about(
        &mut self,
        spec: &str,
        name: String,
        kind: ClaimKind,
        span: Span,
        goals: impl Fn() -> Goals + Send + Sync + 'static,
    ) {
        self.outcome.claims.push(PendingClaim { name, spec: spec.to_owned(), kind, span, goals: Box::new(goals) });
    }
}
