//! What the names of a library stand for.

use std::sync::Arc;

use super::ast::Word;
use super::elaborate::{Refinement, UnitType};
use super::logics;
use crate::collections::IndexMap;
use crate::notation::Definitions;
use crate::structure::{Spec, Translation};
use crate::syntax::{Diagnostic, Span};

/// A specification with its parameters, of which there may be none.
pub(super) struct Generic {
    /// What is `given`.
    pub imports: Spec,
    pub parameters: Vec<Spec>,
    /// With the imports and the parameters.
    pub body: Spec,
    pub is_bundled: bool,
}

pub(super) struct View {
    pub source: Spec,
    pub translation: Translation,
    pub target: Generic,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Spec(Arc<Generic>),
    View(Arc<View>),
    Unit(Arc<UnitType>),
    Architecture(Arc<Refinement>),
    Refinement(Arc<Refinement>),
    /// It is written in this logic, which Obligato does not read.
    Foreign(String),
    /// Its definition has an error, which has been reported.
    Faulty,
}

#[derive(Clone)]
pub(super) struct Entry {
    /// The name where it is defined, which may be in another library.
    pub span: Span,
    pub meaning: Meaning,
}

#[derive(Default)]
pub(super) struct Scope(pub IndexMap<String, Entry>);

impl Meaning {
    /// What it is, as in "a view".
    pub(super) fn description(&self) -> &'static str {
        match self {
            Self::Spec(_) => "a specification",
            Self::View(_) => "a view",
            Self::Unit(_) => "a unit specification",
            Self::Architecture(_) => "an architectural specification",
            Self::Refinement(_) => "a refinement",
            Self::Foreign(_) | Self::Faulty => "a definition that could not be read",
        }
    }

    /// The error for `name`, which has this meaning, where `wanted` should stand.
    pub(super) fn is_no(&self, wanted: &str, name: &Word) -> Diagnostic {
        Diagnostic::error(format!("`{}` is {}, not {wanted}", name.value, self.description()), name.span)
    }
}

impl Scope {
    /// Adds a name. To import one definition twice is harmless.
    pub(super) fn define(&mut self, name: &Word, entry: Entry) -> Result<(), Diagnostic> {
        match self.0.get(&name.value) {
            Some(first) if first.span != entry.span => {
                Err(Diagnostic::error(format!("`{}` is defined twice", name.value), name.span)
                    .with_label(first.span, "first defined here")
                    .with_help("give one another name; an import takes one as in `get List |-> OtherList`"))
            }
            _ => {
                self.0.insert(name.value.clone(), entry);
                Ok(())
            }
        }
    }

    /// The usable definition with this name. `Err(None)` means that its fault has been reported already.
    pub(super) fn find(&self, name: &Word) -> Result<&Entry, Option<Diagnostic>> {
        let Some(entry) = self.0.get(&name.value) else {
            return Err(Diagnostic::error(format!("`{}` is not defined", name.value), name.span)
                .with_note("a name must be defined, or imported with `from ... get`, before it is used")
                .suggesting(&name.value, self.0.keys())
                .into());
        };
        match &entry.meaning {
            Meaning::Faulty => Err(None),
            Meaning::Foreign(logic) => Err(logics::foreign(&format!("`{}`", name.value), logic, name.span).into()),
            _ => Ok(entry),
        }
    }
}

impl Definitions for Scope {
    fn spec(&self, name: &Word) -> Result<Spec, Option<Diagnostic>> {
        match &self.find(name)?.meaning {
            Meaning::Spec(generic) => Ok(generic.body.clone()),
            other => Err(other.is_no("a specification", name).into()),
        }
    }
}
