//! Declarations, definitions and assertions.

use super::ast::{Claimed, Expr, Item, Items, Word};
use super::expr::expr;
use super::{ITEMS, TERMS};
use crate::acp::truth::Truth;
use crate::syntax::{Parsed, Parser, Spanned, TokenKind};

pub(in crate::acp) fn parse_items(p: &mut Parser) -> Parsed<Items> {
    p.with_dialect(&TERMS, |p| {
        let mut items = Vec::new();
        while p.at_any(ITEMS.keywords) {
            let mut start = p.span();
            let keyword = p.bump().text;
            loop {
                let item = entry(p, keyword.strip_suffix('s').unwrap_or(&keyword))?;
                let has_more = at_another(p, &item);
                items.push(Spanned::new(item, p.span_from(start)));
                p.eat_any(if has_more { &[";", ","] } else { &[";"] });
                if !has_more {
                    break;
                }
                start = p.span();
            }
        }
        Ok(Items(items))
    })
}

/// One entry under a keyword, which is given without a final `s`.
fn entry(p: &mut Parser, keyword: &str) -> Parsed<Item> {
    let names = |p: &mut Parser, what: &str| p.separated(",", |p| p.word(what));
    Ok(match keyword {
        "action" => {
            let actions = names(p, "the name of an action")?;
            Item::Actions(actions, if p.eat(":") { p.separated("*", |p| p.sort_id())? } else { Vec::new() })
        }
        "proposition" => Item::Propositions(names(p, "the name of a proposition")?),
        "variable" => {
            let variables = names(p, "the name of a variable")?;
            Item::Variables(variables, if p.eat(":") { Some(p.sort_id()?) } else { None })
        }
        "value" => Item::Values(p.separated(",", value)?),
        "communication" => communication(p)?,
        "condition" => definition(p).map(|(name, body)| Item::Condition(name, body))?,
        "assert" => {
            let name = p.word("the name of the assertion")?;
            p.expect(":")?;
            Item::Assert(name, claimed(p)?)
        }
        _ => definition(p).map(|(name, body)| Item::Process(name, body))?,
    })
}

/// Whether another entry follows under the same keyword.
fn at_another(p: &Parser, after: &Item) -> bool {
    let next = usize::from(p.at_any(&[";", ","]));
    let name = p.peek_nth(next);
    let is_named = name.kind == TokenKind::Word && name.text != "data";
    match after {
        Item::Actions(..) | Item::Propositions(_) | Item::Variables(..) => {
            is_named && (next > 0 || matches!(&*p.peek_nth(1).text, ":" | ","))
        }
        Item::Communication(_) => is_named && p.peek_nth(next + 1).text == "|",
        Item::Condition(..) | Item::Process(..) => is_named && p.peek_nth(next + 1).text == "=",
        Item::Values(_) | Item::Assert(..) => false,
    }
}

fn value(p: &mut Parser) -> Parsed<Truth> {
    let value = Truth::named(p.text()).ok_or_else(|| p.expected("one of `T`, `F`, `D` and `M`"))?;
    p.bump();
    Ok(value)
}

fn communication(p: &mut Parser) -> Parsed<Item> {
    let left = p.word("an action")?;
    p.expect("|")?;
    let right = p.word("an action")?;
    p.expect("=")?;
    Ok(Item::Communication([left, right, p.word("an action or `delta`")?]))
}

fn definition(p: &mut Parser) -> Parsed<(Word, Expr)> {
    let name = p.word("a name")?;
    p.expect("=")?;
    Ok((name, expr(p)?))
}

fn claimed(p: &mut Parser) -> Parsed<Claimed> {
    if p.at("{") {
        return Ok(Claimed::Triple(p.bracketed("{", "}", expr)?, expr(p)?, p.bracketed("{", "}", expr)?));
    }
    if p.at("basic") && p.peek_nth(1).text == "(" {
        p.bump();
        return p.bracketed("(", ")", expr).map(Claimed::BasicForm);
    }
    let left = expr(p)?;
    p.expect("==")?;
    Ok(Claimed::Equation(left, expr(p)?))
}
