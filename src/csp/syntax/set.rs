//! Sets of events and of values, and the pairs of a renaming or a link.

use itertools::Itertools;

use super::EVENTS;
use super::action::field_term;
use super::ast::{Dotted, Pairs, Set, SetDefinition, SetForm, Statement};
use crate::casl::{parse_formula, parse_term};
use crate::syntax::{Parsed, Parser, Span, Spanned, TokenKind};

const OPERATIONS: [&str; 3] = ["union", "inter", "diff"];

/// What ends a term among the members of a set. Signs that touch are one token, as in `0..-1`.
const STOPS: &[&str] = &[".", ".-", "..", "..-", "|", "<-", "<--", "<->"];

pub(super) fn empty_set(span: Span) -> Set {
    Spanned::new(Box::new(SetForm::Union(Vec::new())), span)
}

/// One set, or the union of several with commas between them.
pub(super) fn set(p: &mut Parser) -> Parsed<Set> {
    let start = p.span();
    let parts = p.separated(",", single_set)?;
    Ok(parts.into_iter().exactly_one().unwrap_or_else(|all| built(p, start, SetForm::Union(all.collect()))))
}

pub(super) fn single_set(p: &mut Parser) -> Parsed<Set> {
    let start = p.span();
    let form = if p.at("{") {
        p.with_dialect(&EVENTS, |p| p.bracketed("{", "}", members))?
    } else if at_operation(p) {
        let name = p.bump().text;
        let (left, right) =
            p.bracketed("(", ")", |p| Ok((single_set(p)?, p.expect(",").and_then(|_| single_set(p))?)))?;
        match &*name {
            "union" => SetForm::Union(vec![left, right]),
            "inter" => SetForm::Intersection(left, right),
            _ => SetForm::Difference(left, right),
        }
    } else if p.at("(") {
        return p.bracketed("(", ")", single_set);
    } else if p.at_sort_id() {
        let name = p.sort_id()?;
        let arguments = |p: &mut Parser| p.bracketed("(", ")", |p| p.separated(",", |p| parse_term(p, &[])));
        let args = (p.at("(") && p.touches_previous()).then(|| p.with_dialect(&EVENTS, arguments)).transpose()?;
        SetForm::Named(name, args.unwrap_or_default())
    } else {
        return Err(p.expected_name("a sort, a channel or a set in braces"));
    };
    Ok(built(p, start, form))
}

fn built(p: &Parser, start: Span, form: SetForm) -> Set {
    Spanned::new(Box::new(form), p.span_from(start))
}

fn at_operation(p: &Parser) -> bool {
    p.at_any(&OPERATIONS) && p.peek_nth(1).text == "("
}

/// Whether the right side of an equation is a set. A process may be called `diff`, and an event may begin with a brace.
pub(super) fn at_set(p: &mut Parser, earlier: &[SetDefinition]) -> bool {
    let (start, has_brace) = (p.checkpoint(), p.at("{"));
    let is_name = |word: &str| word == "Events" || earlier.iter().any(|each| each.name.value == word);
    let mentions_a_set = |text: &str| text.contains('{') || text.split(|c| "(), \n".contains(c)).any(is_name);
    let is_set = match (has_brace || at_operation(p)).then(|| single_set(p)) {
        Some(Ok(set)) => {
            let goes_on = p.at_any(&["->", "&"]) || (!p.at_line_start() && (p.at("=") || p.kind() == TokenKind::Sign));
            !goes_on && mentions_a_set(p.snippet(set.span))
        }
        Some(Err(_)) => has_brace,
        None => false,
    };
    p.rewind(start);
    is_set
}

/// What stands between the braces.
fn members(p: &mut Parser) -> Parsed<SetForm> {
    let has_bars = p.eat_prefix("|");
    let at_end = |p: &Parser| p.at("}") || (p.at("|") && p.peek_nth(1).text == "}");
    let mut members = if at_end(p) { Vec::new() } else { p.separated(",", dotted)? };
    if !has_bars && matches!(&members[..], [only] if only.fields.is_empty()) && p.eat_prefix("..") {
        let greatest = (!p.at("}")).then(|| parse_term(p, &[])).transpose()?;
        return Ok(SetForm::Range(members.remove(0).head, greatest));
    }
    let statements = if at_end(p) { Vec::new() } else { statements(p)? };
    has_bars.then(|| p.expect("|")).transpose()?;
    Ok(SetForm::Listed(members, statements))
}

fn dotted(p: &mut Parser) -> Parsed<Dotted> {
    let (head, mut fields) = (parse_term(p, STOPS)?, Vec::new());
    while !p.text().starts_with("..") && p.eat_prefix(".") {
        fields.push(field_term(p, STOPS)?);
    }
    Ok(Dotted { span: p.span_from(head.span), head, fields })
}

/// `| i <- S, F`, if it stands here.
fn statements(p: &mut Parser) -> Parsed<Vec<Statement>> {
    let statement = |p: &mut Parser| match p.kind() == TokenKind::Word && p.peek_nth(1).text == "<-" {
        true => Ok(Statement::Generator(p.word("a variable")?, p.expect("<-").and_then(|_| single_set(p))?)),
        false => parse_formula(p, &["|"]).map(Statement::Condition),
    };
    if p.eat("|") { p.separated(",", statement) } else { Ok(Vec::new()) }
}

/// Pairs of partial events with this arrow between them.
pub(super) fn pairs(p: &mut Parser, arrow: &str) -> Parsed<Pairs> {
    let pair = |p: &mut Parser| {
        let from = dotted(p)?;
        if !p.eat_prefix(arrow) {
            return Err(p.expected(&format!("`{arrow}`")));
        }
        let to = dotted(p)?;
        let text = p.snippet(from.span.to(to.span)).split_whitespace().join("");
        Ok((from, to, text))
    };
    p.with_dialect(&EVENTS, |p| Ok(Pairs { pairs: p.separated(",", pair)?, statements: statements(p)? }))
}
