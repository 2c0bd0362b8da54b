//! What the author of a claim says about proving it. It steers searches, and has no meaning.

use std::sync::Arc;

use super::Term;

#[derive(Clone, Debug, Default)]
pub(crate) struct Advice {
    /// The labels of the axioms and earlier claims to try first.
    pub facts: Option<Vec<Arc<str>>>,
    /// Each applies to all cases of those before it.
    pub hints: Vec<Hint>,
    /// Whether a premise that can never hold is worth a warning.
    pub doubts_premises: bool,
}

/// A way to split a goal. Its terms are over the variables of the goal's leading quantifiers.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub kind: HintKind,
    pub terms: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HintKind {
    /// On variables, or along the recursion or the rules of one application.
    Induction,
    /// On whether one formula holds, or on how one term is built.
    Cases,
    /// On numbers that fall, of which the first counts most, or on the value of one term of a generated sort.
    Measure,
}

impl Advice {
    pub(crate) fn steers(&self) -> bool {
        self.facts.is_some() || !self.hints.is_empty()
    }
}

impl HintKind {
    /// The annotation, without its `%`.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Induction => "induct",
            Self::Cases => "cases",
            Self::Measure => "measure",
        }
    }
}
