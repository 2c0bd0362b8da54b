//! What all notations share before meaning comes in: sources, spans, diagnostics, tokens,
//! identifiers, annotations and a parser cursor.

mod annotation;
mod claiming;
mod diagnostic;
mod expect;
mod highlight;
mod id;
mod ledger;
mod lexer;
mod parser;
mod pasted;
mod source;
mod span;
mod token;
mod trivia;

pub(crate) use annotation::{Annotation, AnnotationKind, Associativity, SyntaxRule};
pub(crate) use diagnostic::{Diagnostic, Label, Severity, closest};
pub(crate) use highlight::{Highlight, highlights};
pub(crate) use id::{Id, PLACE};
pub(crate) use lexer::character_length;
pub(crate) use parser::{Checkpoint, MAX_NESTING, Parsed, Parser};
pub(crate) use source::{Source, Sources};
pub(crate) use span::{SourceId, Span, Spanned};
pub(crate) use token::{Dialect, Token, TokenKind};

/// The stack that a thread needs to work on input nested up to [`MAX_NESTING`], with room to spare.
pub(crate) const STACK_BYTES: usize = 256 << 20;
