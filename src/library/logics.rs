//! The one place that lists the notations.

use crate::notation::Notation;
use crate::syntax::{Diagnostic, Span};

fn notations() -> [&'static dyn Notation; 4] {
    [
        crate::csp::entry::NOTATION,
        crate::relational::entry::NOTATION,
        crate::utp::entry::NOTATION,
        crate::acp::entry::NOTATION,
    ]
}

/// A notation other than plain CASL, under one of its names.
#[derive(Clone, Copy)]
pub(super) struct Logic {
    pub notation: &'static dyn Notation,
    pub name: &'static str,
}

/// What `logic NAME` selects.
#[derive(Clone)]
pub(super) enum Selection {
    Casl,
    Notation(Logic),
    /// A logic that Obligato does not read.
    Foreign(String),
}

impl Selection {
    /// A sublogic, as in `CASL.FOL`, selects its logic.
    pub(super) fn named(name: &str) -> Self {
        let name = name.split('.').next().unwrap_or(name);
        match Logic::named(name) {
            Some(logic) => Self::Notation(logic),
            None if name == "CASL" => Self::Casl,
            None => Self::Foreign(name.to_owned()),
        }
    }

    pub(super) fn logic(&self) -> Option<Logic> {
        if let Self::Notation(logic) = self { Some(*logic) } else { None }
    }
}

impl Logic {
    /// Each notation under its usual name.
    pub(super) fn usual() -> [Logic; 4] {
        notations().map(|notation| Logic { notation, name: notation.names()[0] })
    }

    fn all() -> impl Iterator<Item = Logic> {
        notations().into_iter().flat_map(|notation| notation.names().iter().map(move |name| Logic { notation, name }))
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::all().find(|logic| logic.name == name)
    }

    /// The logic whose definitions begin with this word.
    pub(super) fn defined_by(keyword: &str) -> Option<Self> {
        Self::all().find(|logic| logic.notation.definition_keyword() == Some(keyword))
    }

    /// This logic, unless `other` is the same notation under a name of the user's choice.
    pub(super) fn refined_by(self, other: Option<Logic>) -> Self {
        other.filter(|other| other.notation.names() == self.notation.names()).unwrap_or(self)
    }
}

/// The error for text in a logic that Obligato does not read.
pub(super) fn foreign(what: &str, logic: &str, span: Span) -> Diagnostic {
    let known = || ["CASL"].into_iter().chain(notations().map(|notation| notation.names()[0]));
    Diagnostic::error(format!("{what} is in the logic {logic}, which Obligato does not read"), span)
        .with_note(format!("the logics are {}", known().collect::<Vec<_>>().join(", ")))
        .with_note("whatever does not depend on it is still checked")
        .suggesting(logic, known())
}
