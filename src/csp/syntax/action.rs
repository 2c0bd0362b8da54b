//! What stands before the arrow of a prefix.

use super::EVENTS;
use super::ast::{Action, Field, Match, Whole, Word};
use super::fdr::TUPLES;
use super::lookahead::{at_event, at_sorted_variable};
use super::set::single_set;
use crate::casl::ast::{Piece, Term};
use crate::casl::parse_term;
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned, TokenKind};

const FIELD_SIGNS: [char; 4] = ['!', '?', '$', '.'];

/// What ends the term of a field. Signs that touch are one token, as in `c!1!-1`.
const STOPS: &[&str] = &["!", "?", "$", ".", "!-", "?-", ".-"];

/// The action that stands here, if one does.
pub(super) fn action(p: &mut Parser) -> Parsed<Option<Action>> {
    let (whole, sign) = (whole(p), p.peek_nth(1));
    let is_channel = p.kind() == TokenKind::Word && sign.text.starts_with(FIELD_SIGNS);
    // After a blank, a dot may begin an axiom.
    let is_sure = sign.text != "." || sign.span.start == p.span().end;
    match is_channel.then(|| p.attempt(|p| p.with_dialect(&EVENTS, fields))) {
        Some(Ok(fields)) => Ok(Some(Action { whole, fields: Some(fields) })),
        Some(Err(error)) if whole.is_none() && is_sure => Err(error),
        _ if whole.is_some() || at_event(p) => Ok(Some(Action { whole: Some(take_whole(p)?), fields: None })),
        _ => Ok(None),
    }
}

/// The text up to the next arrow as one term, if it can be read so. Nothing is taken.
pub(super) fn whole(p: &mut Parser) -> Option<Whole> {
    let start = p.checkpoint();
    let is_input = p.kind() == TokenKind::Word && p.peek_nth(1).text.starts_with('?');
    let found = (!is_input && (at_output(p) || at_event(p))).then(|| take_whole(p).ok().filter(|_| p.at("->")));
    p.rewind(start);
    found.flatten()
}

fn at_output(p: &Parser) -> bool {
    p.kind() == TokenKind::Word && p.peek_nth(1).text.starts_with('!')
}

fn take_whole(p: &mut Parser) -> Parsed<Whole> {
    let channel = at_output(p).then(|| p.word("a channel")).transpose()?;
    if channel.is_some() && p.eat_prefix("!") && at_sorted_variable(p) {
        return Err(p.expected("a term"));
    }
    Ok(Whole { channel, term: p.with_dialect(&EVENTS, |p| parse_term(p, &[]))? })
}

/// As in FDR, a field after a dot is of the same kind as the one before it.
fn fields(p: &mut Parser) -> Parsed<(Word, Vec<Field>)> {
    let (channel, mut fields, mut kind) = (p.word("a channel")?, Vec::new(), '!');
    while let Some(sign) = FIELD_SIGNS.into_iter().find(|sign| p.eat_prefix(&sign.to_string())) {
        kind = if sign == '.' { kind } else { sign };
        if kind == '!' && !at_sorted_variable(p) {
            fields.push(Field::Output(field_term(p, STOPS)?));
            continue;
        }
        let (pattern, set) = (pattern(p)?, p.eat_any(&["::", ":"]).then(|| single_set(p)).transpose()?);
        fields.push(if kind == '?' { Field::Input(pattern, set) } else { Field::Choice(pattern, set) });
    }
    if p.at("->") { Ok((channel, fields)) } else { Err(p.expected("`->`")) }
}

/// In `c.1.2`, the `1.2` is two fields.
pub(super) fn field_term(p: &mut Parser, stops: &[&str]) -> Parsed<Term> {
    let number = if p.at("-") { p.peek_nth(1) } else { p.peek().clone() };
    if number.kind == TokenKind::Float && number.text.contains('.') { Ok(integer(p)) } else { parse_term(p, stops) }
}

fn integer(p: &mut Parser) -> Term {
    let start = p.span();
    let sign = p.eat("-").then(|| Spanned::new("-", start));
    let tokens = sign.into_iter().chain([p.take_raw(|c| c.is_ascii_digit())]);
    let pieces = tokens.map(|token| Spanned::new(Piece::Token(token.value.into()), token.span)).collect();
    Term { pieces, span: p.span_from(start) }
}

fn pattern(p: &mut Parser) -> Parsed<Match> {
    let (start, first) = (p.span(), if p.at("-") { p.peek_nth(1) } else { p.peek().clone() });
    if matches!(first.kind, TokenKind::Number | TokenKind::Float) {
        Ok(Match::Number(integer(p)))
    } else if p.eat_prefix("_") {
        Ok(Match::Anything)
    } else if p.eat_prefix("[]") {
        Ok(Match::Name(Spanned::new("[]".to_owned(), p.span_from(start)), Vec::new()))
    } else if p.at("(") {
        let mut parts = p.bracketed("(", ")", |p| p.separated(",", infix_pattern))?;
        let tuple = Diagnostic::error("FDR's tuple is not read", p.span_from(start)).with_help(TUPLES);
        parts.pop().filter(|_| parts.is_empty()).ok_or(tuple)
    } else {
        let name = p.word("a variable or a pattern")?;
        let args = p.at("(").then(|| p.bracketed("(", ")", |p| p.separated(",", infix_pattern))).transpose()?;
        Ok(Match::Name(name, args.unwrap_or_default()))
    }
}

/// Between parentheses, a constructor may stand between its arguments. It groups to the right.
fn infix_pattern(p: &mut Parser) -> Parsed<Match> {
    let left = pattern(p)?;
    if p.kind() != TokenKind::Sign {
        return Ok(left);
    }
    let sign = p.bump();
    Ok(Match::Name(Spanned::new(format!("__{}__", sign.text), sign.span), vec![left, p.nested(infix_pattern)?]))
}
