//! What the names in a text stand for.

use crate::logic::{Sort, Symbol, Term, Var};
use crate::syntax::Span;

/// A name in the text, and what it stands for.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    /// The name, or the first token of a mixfix name.
    pub(crate) span: Span,
    pub(crate) target: Target,
    pub(crate) is_declaration: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Sort(Sort),
    Symbol(Symbol),
    /// With the place of its declaration.
    Variable(Var, Span),
}

impl Reference {
    pub(super) fn to(target: Target, span: Span) -> Self {
        Reference { span, target, is_declaration: false }
    }
}

/// What the name of a variable stands for.
#[derive(Clone)]
pub(super) struct Binding {
    pub(super) term: Term,
    pub(super) declared_at: Option<Span>,
}

impl Binding {
    pub(super) fn target(&self) -> Option<Target> {
        Some(Target::Variable(self.term.as_var()?.clone(), self.declared_at?))
    }
}
