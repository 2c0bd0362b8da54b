//! What can be named at a place in a process.

use std::cell::RefCell;

use itertools::Itertools;

use super::Checked;
use crate::casl::{Elaborator, GlobalAnnotations};
use crate::csp::alphabet::{Channel, Event};
use crate::csp::part::Processes;
use crate::csp::process::Profile;
use crate::csp::syntax::ast::Word;
use crate::logic::{PartialVar, Signature, Sort};
use crate::structure::Spec;
use crate::syntax::Diagnostic;

/// The data, channels and processes that can be named, and the variables, innermost last.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub spec: &'a Spec,
    pub annotations: &'a GlobalAnnotations,
    pub processes: &'a Processes,
    /// The names of a `let` that are in scope.
    pub locals: Vec<&'a Profile>,
    pub variables: Vec<(String, Referent)>,
    pub remarks: &'a RefCell<Remarks>,
}

/// What is noted beside a checked process.
#[derive(Default)]
pub(super) struct Remarks {
    pub warnings: Vec<Diagnostic>,
    /// The sorts that a difference or an intersection has taken to share no event.
    pub apart: Vec<[Sort; 2]>,
}

/// What a written variable stands for.
#[derive(Clone)]
pub(super) enum Referent {
    Value(PartialVar),
    /// What is in its scope is checked once for each of so many ports.
    Event(Event, usize),
}

impl<'a> Scope<'a> {
    pub(super) fn with(&self, variables: &[PartialVar]) -> Self {
        let mut scope = self.clone();
        scope.variables.extend(variables.iter().map(|var| (var.text().to_owned(), Referent::Value(var.clone()))));
        scope
    }

    /// Brings a new variable into scope. If it hides another, it differs from it, so that one operator can use both.
    pub(super) fn bind(&mut self, name: &str, sort: &Sort) -> PartialVar {
        let text = if self.variable(name).is_some() { format!("{name}#{}", self.variables.len()) } else { name.into() };
        let var = PartialVar::new(&text, sort.clone());
        self.variables.push((name.to_owned(), Referent::Value(var.clone())));
        var
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Referent> {
        self.variables.iter().rfind(|(own, _)| own == name).map(|(_, referent)| referent)
    }

    pub(super) fn order(&self) -> &'a Signature {
        self.spec.signature().core()
    }

    pub(super) fn data(&self) -> Elaborator<'a> {
        let mut data = Elaborator::new(self.spec.signature(), self.annotations);
        for (name, referent) in self.variables.iter().rev().unique_by(|(name, _)| name) {
            if let Referent::Value(var) = referent {
                data.bind(name, var.term());
            }
        }
        data
    }

    pub(super) fn visible_channels(&self) -> impl Iterator<Item = &'a Channel> + use<'a> {
        self.processes.channels.iter().filter(|channel| channel.name.is_written())
    }

    pub(super) fn channels_named(&self, name: &str) -> Vec<&'a Channel> {
        self.visible_channels().filter(|channel| channel.name.text() == name).collect()
    }

    /// There is at least one.
    pub(super) fn channels(&self, name: &Word) -> Checked<Vec<&'a Channel>> {
        let found = self.channels_named(&name.value);
        if found.is_empty() {
            let error = Diagnostic::error(format!("unknown channel `{}`", name.value), name.span);
            let error = error.suggesting(&name.value, self.visible_channels().map(|channel| channel.name.text()));
            return Err(error.with_help(format!("declare it, as in `channel {} : S`", name.value)));
        }
        Ok(found)
    }
}

/// The one reading of an overloaded name that is not an error. There must be some reading or error.
pub(super) fn the_only<T>(readings: Vec<Checked<T>>, name: &Word, way_out: &str) -> Checked<T> {
    let mut good = all_that_fit(readings)?;
    match good.len() {
        1 => Ok(good.swap_remove(0)),
        count => Err(Diagnostic::error(format!("`{}` is ambiguous: {count} declarations fit", name.value), name.span)
            .with_help(way_out)),
    }
}

/// The readings that are not errors, or else the first error.
pub(super) fn all_that_fit<T>(readings: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let (good, bad): (Vec<T>, Vec<Diagnostic>) = readings.into_iter().partition_result();
    bad.into_iter().next().filter(|_| good.is_empty()).map_or(Ok(good), Err)
}
