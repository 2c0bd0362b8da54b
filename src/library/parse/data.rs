//! Reads a notation's items, and the data among them.

use super::Grammar;
use crate::casl;
use crate::library::ast::{Semantic, SpecExpr, SpecKind, joined};
use crate::library::logics::Logic;
use crate::syntax::{Parsed, Parser, Spanned};

/// A notation's items, among which data may stand.
pub(super) fn items(p: &mut Parser, logic: Logic, members: &mut Vec<SpecExpr>) -> Parsed<()> {
    loop {
        let start = p.span();
        if p.eat("data") {
            members.push(p.nested(|p| embedded(p, logic))?);
        } else if p.at_any(logic.notation.item_keywords().keywords) {
            let items = logic.notation.parse(p)?;
            members.push(Spanned::new(SpecKind::Items(items, logic), p.span_from(start)));
        } else if casl::at_basic_item(p) {
            members.push(basic(p));
        }
        if p.span() == start {
            return Ok(());
        }
    }
}

pub(super) fn basic(p: &mut Parser) -> SpecExpr {
    let start = p.span();
    let basic = casl::parse_basic_spec(p);
    Spanned::new(SpecKind::Data(basic), p.span_from(start))
}

/// What follows `data`. An `and` or `then` belongs to it if items follow the whole, and otherwise to the enclosing
/// specification, where the next member may be in the notation.
fn embedded(p: &mut Parser, logic: Logic) -> Parsed<SpecExpr> {
    let (grammar, start) = (Grammar(None), p.span());
    let first = grammar.local(p)?;
    let rest = p.speculate(|p| {
        let mut united = Vec::new();
        while p.eat("and") {
            united.push(grammar.local(p).ok()?);
        }
        let (union_span, extensions) = (p.span_from(start), grammar.extensions(p).ok()?);
        let at_item = p.at("data") || p.at_any(logic.notation.item_keywords().keywords) || casl::at_basic_item(p);
        let takes_items = extensions.last().is_some_and(|last| takes_items(last, logic));
        let is_misread = is_data_keyword(last_member(extensions.last().or(united.last())?));
        (at_item && !takes_items && !is_misread).then_some((united, union_span, extensions))
    });
    let Some((mut united, union_span, mut members)) = rest else { return Ok(first) };
    united.insert(0, first);
    members.insert(0, joined(united, SpecKind::Union, union_span));
    Ok(joined(members, SpecKind::Extension, p.span_from(start)))
}

/// Whether the items after this extension are part of it, as the equation is in `then %implies . a = b process P = Q`.
fn takes_items(extension: &SpecExpr, logic: Logic) -> bool {
    let is_implied = matches!(&extension.value, SpecKind::Annotated(word, _) if word.value == Semantic::Implies);
    let last = last_member(extension);
    // The span of a specification in braces is wider than that of its items.
    let is_open = matches!(&last.value, SpecKind::Data(basic) if basic.span == last.span);
    is_open && (!is_implied || logic.notation.can_be_implied())
}

fn last_member(spec: &SpecExpr) -> &SpecExpr {
    match &spec.value {
        SpecKind::Annotated(_, inner) | SpecKind::Local(_, inner) if inner.span.end == spec.span.end => {
            last_member(inner)
        }
        SpecKind::Union(members) => {
            members.last().filter(|last| last.span.end == spec.span.end).map_or(spec, last_member)
        }
        _ => spec,
    }
}

/// Plain CASL takes a second `data` for the name of a specification.
fn is_data_keyword(spec: &SpecExpr) -> bool {
    matches!(&spec.value, SpecKind::Reference(reference) if reference.name.value == "data")
}
