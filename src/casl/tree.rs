//! A term whose pieces are grouped, and whose names are not yet resolved.

use std::sync::Arc;

use super::ast::{Conditional, Conversion, Literal, Qualified, Term};
use crate::syntax::{Diagnostic, Span};

/// How deep a term may be once its infix operations, lists, strings and numbers are spelt out.
pub(crate) const MAX_TERM_DEPTH: usize = 10_000;

/// One row, grouped. What stood in parentheses is a row of its own, and is grouped when its turn comes.
pub(super) struct Tree<'t> {
    pub(super) node: Node<'t>,
    pub(super) span: Span,
}

pub(super) enum Node<'t> {
    /// A variable, a numeral, or an operation or predicate with its arguments. The name's first token is `at`.
    Apply {
        name: Arc<str>,
        at: Span,
        args: Vec<Tree<'t>>,
    },
    Qualified(&'t Qualified, Vec<Tree<'t>>),
    Convert(Box<Tree<'t>>, &'t Conversion),
    Conditional(&'t Conditional),
    Literal(&'t Literal),
    Row(&'t Term),
}

/// What the whole row is meant to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Term,
    Formula,
}

impl<'t> Tree<'t> {
    pub(super) fn row(term: &'t Term) -> Self {
        Tree { node: Node::Row(term), span: term.span }
    }

    /// An application that a literal at `span` stands for.
    pub(super) fn implicit(name: &str, args: Vec<Tree<'t>>, span: Span) -> Self {
        Tree { node: Node::Apply { name: name.into(), at: span, args }, span }
    }
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("this term is more than {MAX_TERM_DEPTH} applications deep"), span)
        .with_help("define constants for some of its parts")
}
