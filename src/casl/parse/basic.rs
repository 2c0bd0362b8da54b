//! The items of a basic specification.

use super::declaration::{datatype, op_item, pred_item, sort_item};
use super::formula::at_formula;
use super::keywords::{DECLARATION_WORDS, STRUCTURE_WORDS, TYPE_WORDS, at_basic_item, misspelt_keyword};
use super::list::{end_item, ends_list, list, push_annotated, recover};
use super::{parse_formula, parse_variables};
use crate::casl::ast::{Annotated, BasicItem, BasicSpec, Carriers, Declarations, Formula, Marks, Variable};
use crate::syntax::{Parsed, Parser};

/// Items for as long as there are any. Errors are reported to the parser, and the faulty item is left out.
pub(crate) fn parse_basic_spec(p: &mut Parser) -> BasicSpec {
    let (start, mut items) = (p.span(), Vec::new());
    while at_basic_item(p) || skip_misspelt_item(p) {
        let item_start = p.checkpoint();
        if let Err(error) = basic_item(p, &mut items) {
            recover(p, item_start, error);
            p.eat(";");
        }
    }
    BasicSpec { items, span: p.span_from(start) }
}

/// Reports a line that begins with a misspelt keyword, and says whether an item follows it.
fn skip_misspelt_item(p: &mut Parser) -> bool {
    let Some(keyword) = misspelt_keyword(p) else {
        return false;
    };
    let error = p.expected("a declaration or an axiom").with_help(format!("did you mean `{keyword}`?"));
    p.recover(error, |p| at_basic_item(p) && p.at_line_start() || p.at_any(STRUCTURE_WORDS) || p.at("}"));
    at_basic_item(p)
}

fn basic_item(p: &mut Parser, items: &mut Vec<BasicItem>) -> Parsed<()> {
    match p.text() {
        "free" | "generated" => items.push(generated(p)?),
        "var" | "vars" => {
            p.bump();
            items.push(BasicItem::Variables(parse_variables(p)?));
            p.eat_any(&[";", ","]);
        }
        "axiom" | "axioms" => axiom_list(p, items)?,
        "forall" | "." => {
            let variables = local_variables(p)?;
            items.push(BasicItem::Axioms(variables, dotted_axioms(p).0));
        }
        _ => items.push(BasicItem::Declarations(declarations(p)?)),
    }
    Ok(())
}

fn generated(p: &mut Parser) -> Parsed<BasicItem> {
    let keyword = p.bump();
    let mut declarations = if p.at_any(TYPE_WORDS) {
        vec![declarations(p)?]
    } else if p.at("{") {
        p.bracketed("{", "}", |p| {
            let mut all = vec![declarations(p)?];
            while p.at_any(DECLARATION_WORDS) {
                all.push(declarations(p)?);
            }
            Ok(all)
        })?
    } else {
        return Err(p.expected("`type` or `{`"));
    };
    let mut marks = Marks { span: p.span_from(keyword.span), ..Marks::default() };
    end_item(p, &mut marks);
    for inner in declarations.iter_mut().flat_map(Declarations::marks_mut) {
        inner.implied = inner.implied.or(marks.implied);
    }
    Ok(BasicItem::Generated { free: keyword.text == "free", declarations, marks })
}

fn declarations(p: &mut Parser) -> Parsed<Declarations> {
    if !p.at_any(DECLARATION_WORDS) {
        return Err(p.expected("`sort`, `op`, `pred` or `type`"));
    }
    let keyword = p.bump().text;
    let carriers = if keyword.starts_with('e') { Carriers::PossiblyEmpty } else { Carriers::NonEmpty };
    Ok(match keyword.trim_start_matches('e').trim_end_matches('s') {
        "sort" => Declarations::Sorts(carriers, list(p, |p| p.at_sort_id(), sort_item)),
        "op" => Declarations::Ops(list(p, |p| p.at_id(), |p, _| op_item(p))),
        "pred" => Declarations::Preds(list(p, |p| p.at_id(), |p, _| pred_item(p))),
        _ => Declarations::Types(carriers, list(p, |p| p.at_sort_id(), |p, _| datatype(p))),
    })
}

fn local_variables(p: &mut Parser) -> Parsed<Vec<Variable>> {
    if !p.eat("forall") {
        return Ok(Vec::new());
    }
    let variables = parse_variables(p)?;
    p.eat(";");
    if p.at(".") { Ok(variables) } else { Err(p.expected("`.`")) }
}

/// `. F . G`, and whether a `;` ended it.
fn dotted_axioms(p: &mut Parser) -> (Vec<Annotated<Formula>>, bool) {
    let (mut axioms, mut has_semicolon) = (Vec::new(), false);
    while !has_semicolon && p.eat(".") {
        has_semicolon = push_annotated(p, &mut axioms, |p, _| parse_formula(p, &[]));
    }
    (axioms, has_semicolon)
}

/// `axioms F; G`, where the `;` is needed only if `G` could continue a term. A `forall` in it may govern
/// several dots, as it does elsewhere.
fn axiom_list(p: &mut Parser, items: &mut Vec<BasicItem>) -> Parsed<()> {
    p.bump();
    loop {
        let (start, variables) = (p.span(), local_variables(p)?);
        let (mut axioms, mut has_semicolon) = dotted_axioms(p);
        if axioms.is_empty() && variables.is_empty() && !has_semicolon {
            has_semicolon = push_annotated(p, &mut axioms, |p, _| parse_formula(p, &[]));
        }
        items.push(BasicItem::Axioms(variables, axioms));
        if p.span() == start || !at_formula(p) || (!has_semicolon && ends_list(p)) {
            return Ok(());
        }
    }
}
