//! How the work on a definition fails.

use crate::structure::{Conflict, Spec};
use crate::syntax::{Diagnostic, Span};

/// The longest chain of specifications that rest on each other, counting every step of structuring.
const MAX_DEPTH: usize = 10_000;
/// The most sorts and symbols in one signature.
const MAX_SIGNATURE: usize = 200_000;

/// `Err(None)` means that the fault has been reported already.
pub(super) type Checked<T> = Result<T, Option<Diagnostic>>;

pub(super) fn conflict(span: Span) -> impl Fn(Conflict) -> Option<Diagnostic> {
    move |conflict| Some(Diagnostic::error(conflict.to_string(), span))
}

pub(super) fn within_limits(spec: Spec, span: Span) -> Checked<Spec> {
    let (sorts, operations, predicates) = spec.signature().counts();
    let excess = if spec.depth() > MAX_DEPTH {
        format!("rests on a chain of more than {MAX_DEPTH} others")
    } else if sorts + operations + predicates > MAX_SIGNATURE {
        format!("has more than {MAX_SIGNATURE} sorts and symbols")
    } else {
        return Ok(spec);
    };
    Err(Diagnostic::error(format!("this specification {excess}"), span)
        .with_help("split it, or hide what is not needed")
        .into())
}
