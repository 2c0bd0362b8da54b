//! Spells out numbers, strings and lists with the operations that the annotations name.

use super::annotations::Sequence;
use super::ast::Literal;
use super::tree::{Tree, too_deep};
use super::{Elaborator, MAX_TERM_DEPTH};
use crate::syntax::{Diagnostic, Id, Span, character_length};

/// `cons(a, cons(b, empty))`
pub(super) fn sequence<'t>(names: &Sequence, elements: Vec<Tree<'t>>, span: Span) -> Tree<'t> {
    let empty = Tree::implicit(names.empty.as_str(), Vec::new(), span);
    elements.into_iter().rfold(empty, |rest, element| Tree::implicit(names.cons.as_str(), vec![element, rest], span))
}

/// `(1 @@ 2) @@ 3`, for at least one digit.
pub(super) fn digits(join: &Id, text: &str, span: Span) -> Result<Tree<'static>, Diagnostic> {
    if text.len() > MAX_TERM_DEPTH {
        return Err(too_deep(span));
    }
    let digit = |at: usize| Tree::implicit(&text[at..=at], Vec::new(), span);
    Ok((1..text.len()).fold(digit(0), |number, at| Tree::implicit(join.as_str(), vec![number, digit(at)], span)))
}

pub(super) fn spell_out(scope: &Elaborator, literal: &Literal, span: Span) -> Result<Tree<'static>, Diagnostic> {
    match literal {
        Literal::Float(text) => float(scope, text, span),
        Literal::String(text) => string(scope, &text[1..text.len() - 1], span),
    }
}

fn float(scope: &Elaborator, text: &str, span: Span) -> Result<Tree<'static>, Diagnostic> {
    let names = scope.annotations().floating.as_ref().ok_or_else(|| {
        Diagnostic::error(format!("`{text}` has no meaning without a `%floating` annotation"), span)
            .with_help("name the operations for the fraction and the exponent, as in `%floating __:::__, __E__`")
    })?;
    let number = |digits: &str| Tree::implicit(digits, Vec::new(), span);
    let (mantissa, exponent) =
        text.split_once('E').map_or((text, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let mantissa = match mantissa.split_once('.') {
        Some((whole, fraction)) => Tree::implicit(names.fraction.as_str(), vec![number(whole), number(fraction)], span),
        None => number(mantissa),
    };
    let Some(exponent) = exponent else {
        return Ok(mantissa);
    };
    let exponent = match exponent.strip_prefix('-') {
        Some(digits) => Tree::implicit("-__", vec![number(digits)], span),
        None => number(exponent.trim_start_matches('+')),
    };
    Ok(Tree::implicit(names.exponent.as_str(), vec![mantissa, exponent], span))
}

fn string(scope: &Elaborator, mut text: &str, span: Span) -> Result<Tree<'static>, Diagnostic> {
    let names = scope.annotations().string.as_ref().ok_or_else(|| {
        Diagnostic::error("a string has no meaning without a `%string` annotation", span).with_help(
            "name the empty string and the operation that puts a character in front, as in `%string nil, cons`",
        )
    })?;
    let mut characters = Vec::new();
    while let Some((character, rest)) = character_length(text).map(|length| text.split_at(length)) {
        characters.push(Tree::implicit(&character_name(scope, character), Vec::new(), span));
        text = rest;
    }
    if characters.len() > MAX_TERM_DEPTH { Err(too_deep(span)) } else { Ok(sequence(names, characters, span)) }
}

/// Quotes are escaped differently in a string and in a character, so either spelling may be the declared one.
fn character_name(scope: &Elaborator, character: &str) -> String {
    let name = format!("'{character}'");
    match character {
        _ if !scope.signature().symbols_named(&name).is_empty() => name,
        "'" => r"'\''".into(),
        "\\\"" => "'\"'".into(),
        _ => name,
    }
}
