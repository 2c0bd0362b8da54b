//! The annotations by which an author steers a proof, or says that something unusual is meant.

use itertools::Itertools;

use super::{parse_formula, parse_term};
use crate::casl::ast::{Formula, FormulaKind, Guidance};
use crate::logic::HintKind;
use crate::syntax::{Annotation, Diagnostic, Parsed, Parser, Span, Spanned};

/// What the annotation says, if it is one of these. An error in it is reported.
pub(super) fn guidance(p: &mut Parser, annotation: &Annotation) -> Option<Spanned<Guidance>> {
    let kinds = [HintKind::Induction, HintKind::Cases, HintKind::Measure];
    let kind = kinds.into_iter().find(|kind| annotation.is(kind.word()));
    let read = match (p.group_of(annotation), kind) {
        (None, _) if annotation.is("meant") => Ok(Guidance::Meant(Vec::new())),
        (Some(group), _) if annotation.is("use") => labels(p.snippet(group), group).map(Guidance::Facts),
        (Some(group), _) if annotation.is("meant") => p.list_in(group, |p| p.id("a constructor")).map(Guidance::Meant),
        (Some(group), Some(kind)) => p.list_in(group, |p| subject(p, kind)).map(|all| Guidance::Hint(kind, all)),
        _ => return None,
    };
    p.honour(annotation);
    let read = read.map_err(|error| p.report(error.with_note("this is inside an annotation")));
    Some(Spanned::new(read.ok()?, annotation.span))
}

fn subject(p: &mut Parser, kind: HintKind) -> Parsed<Formula> {
    if kind == HintKind::Cases {
        return parse_formula(p, &[","]);
    }
    let term = parse_term(p, &[","])?;
    Ok(Formula { span: term.span, kind: FormulaKind::Atom(term) })
}

/// A label may hold any text, so only commas are looked at.
fn labels(text: &str, group: Span) -> Parsed<Vec<Spanned<String>>> {
    let mut start = group.range().start;
    let label = |piece: &str| {
        let first = start + piece.len() - piece.trim_start().len();
        let span = Span::new(group.source, first..first + piece.trim().len());
        start += piece.len() + 1;
        match piece.split_whitespace().join(" ") {
            label if label.is_empty() => Err(Diagnostic::error("expected the label of an axiom or a claim", span)),
            label => Ok(Spanned::new(label, span)),
        }
    };
    text.split(',').map(label).collect()
}
