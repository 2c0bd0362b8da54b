//! Single declarations and definitions of sorts, operations, predicates, datatypes and variables.

use super::list::take_marks;
use super::profile::{parse_op_type, parse_pred_type, parse_variables, totality, type_colon};
use super::{parse_formula, parse_term};
use crate::casl::ast::{
    Alternative, Attribute, Component, Datatype, Marks, Named, OpItem, PredItem, SortItem, Variable,
};
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned, TokenKind};

pub(super) fn sort_item(p: &mut Parser, marks: &mut Marks) -> Parsed<SortItem> {
    let mut sorts = p.separated(",", Parser::sort_id)?;
    if p.eat("<") {
        let supersort = Some(p.sort_id()?);
        if p.at("<") {
            return Err(p.expected("`;`").with_help("write a chain of subsorts in steps, as in `A < B; B < C`"));
        }
        return Ok(SortItem::Declaration { sorts, supersort });
    }
    if sorts.len() > 1 || !p.eat("=") {
        return Ok(SortItem::Declaration { sorts, supersort: None });
    }
    if !p.at("{") {
        sorts.extend(p.separated("=", Parser::sort_id)?);
        return Ok(SortItem::Isomorphic(sorts));
    }
    p.bracketed("{", "}", |p| {
        let name = p.word("a variable")?;
        p.expect(":")?;
        let variable = Variable { name, sort: p.sort_id()? };
        p.expect(".")?;
        let formula = Box::new(parse_formula(p, &[])?);
        take_marks(p, marks);
        Ok(SortItem::Definition { sort: sorts.remove(0), variable, formula })
    })
}

pub(super) fn op_item(p: &mut Parser) -> Parsed<OpItem> {
    let mut names = p.separated(",", |p| p.id("the name of an operation"))?;
    if names.len() == 1 && p.at_any(&["(", "="]) {
        return op_definition(p, names.remove(0));
    }
    type_colon(p)?;
    let profile = parse_op_type(p)?;
    if names.len() == 1 && profile.args.is_empty() && p.eat("=") {
        let (name, result, totality) = (names.remove(0), Some(profile.result), profile.totality);
        return Ok(OpItem::Definition { name, parameters: Vec::new(), result, totality, body: parse_term(p, &[])? });
    }
    if p.at("->") {
        return Err(p.expected("`;`").with_help("argument sorts are joined by `*`, as in `S * T -> U`"));
    }
    let mut attributes = Vec::new();
    while p.eat(",") {
        attributes.push(attribute(p)?);
    }
    Ok(OpItem::Declaration { names, profile, attributes })
}

fn op_definition(p: &mut Parser, name: Named) -> Parsed<OpItem> {
    let parameters = parameters(p)?;
    let (mut result, mut is_partial) = (None, false);
    if !p.at("=") {
        type_colon(p)?;
        is_partial = p.eat("?");
        result = Some(p.sort_id()?);
    }
    p.expect("=")?;
    Ok(OpItem::Definition { name, parameters, result, totality: totality(is_partial), body: parse_term(p, &[])? })
}

fn parameters(p: &mut Parser) -> Parsed<Vec<Variable>> {
    if !p.at("(") {
        return Ok(Vec::new());
    }
    p.bracketed("(", ")", |p| if p.at(")") { Ok(Vec::new()) } else { parse_variables(p) })
}

fn attribute(p: &mut Parser) -> Parsed<Spanned<Attribute>> {
    let start = p.span();
    let attribute = if p.eat("assoc") {
        Attribute::Associative
    } else if p.eat("comm") {
        Attribute::Commutative
    } else if p.eat("idem") {
        Attribute::Idempotent
    } else if p.eat("unit") {
        Attribute::Unit(parse_term(p, &[])?)
    } else {
        return Err(p.expected("`assoc`, `comm`, `idem` or `unit`").with_help(
            "a comma after a type begins an attribute; two declarations are separated by `;`, and sorts by `*`",
        ));
    };
    Ok(Spanned::new(attribute, p.span_from(start)))
}

pub(super) fn pred_item(p: &mut Parser) -> Parsed<PredItem> {
    let mut names = p.separated(",", |p| p.id("the name of a predicate"))?;
    if names.len() == 1 && p.at_any(&["(", "<=>"]) {
        let parameters = parameters(p)?;
        p.expect("<=>")?;
        return Ok(PredItem::Definition { name: names.remove(0), parameters, body: parse_formula(p, &[])? });
    }
    if !p.eat(":") {
        return Err(p.expected("`:`").with_help("a predicate without arguments is declared as `pred p : ()`"));
    }
    let args = parse_pred_type(p)?;
    if p.at("->") && p.peek_nth(1).kind == TokenKind::Word {
        return Err(
            Diagnostic::error("a predicate has no result sort", p.span()).with_help("declare an operation with `op`")
        );
    }
    Ok(PredItem::Declaration { names, args })
}

pub(super) fn datatype(p: &mut Parser) -> Parsed<Datatype> {
    let sort = p.sort_id()?;
    p.expect("::=")?;
    Ok(Datatype { sort, alternatives: p.separated("|", alternatives)?.concat() })
}

fn alternatives(p: &mut Parser) -> Parsed<Vec<Alternative>> {
    if p.eat_any(&["sort", "sorts"]) {
        return p.separated(",", |p| p.sort_id().map(Alternative::Subsort));
    }
    let name = p.id_until("a constructor", &["|"])?;
    let components = if p.at("(") { p.bracketed("(", ")", all_components)? } else { Vec::new() };
    let is_partial = !components.is_empty() && p.eat_prefix("?");
    Ok(vec![Alternative::Constructor { name, components, totality: totality(is_partial) }])
}

fn all_components(p: &mut Parser) -> Parsed<Vec<Component>> {
    let mut all = components(p)?;
    while p.eat_any(&[";", ","]) {
        all.extend(components(p)?);
    }
    Ok(all)
}

/// `A, B` are sorts, and `a, b : S` selectors.
fn components(p: &mut Parser) -> Parsed<Vec<Component>> {
    let start = p.checkpoint();
    let names = p.separated(",", |p| p.id("a sort or a selector"))?;
    if !p.at_any(&[":", ":?"]) {
        p.rewind(start);
        return p.separated(",", |p| Ok(Component { selector: None, sort: p.sort_id()? }));
    }
    type_colon(p)?;
    let totality = totality(p.eat("?"));
    let sort = p.sort_id()?;
    Ok(names.into_iter().map(|name| Component { selector: Some((name, totality)), sort: sort.clone() }).collect())
}
