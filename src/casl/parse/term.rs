//! Terms, as flat rows of pieces.

use super::context::Context;
use super::formula;
use super::profile::{parse_op_type, parse_pred_type, type_colon};
use crate::casl::ast::{Conditional, Conversion, Literal, Piece, Qualified, Term, Variable};
use crate::syntax::{PLACE, Parsed, Parser, Spanned, TokenKind};

/// Whether a term can begin here.
pub(super) fn at_term(p: &Parser) -> bool {
    p.peek().is_name() || matches!(p.kind(), TokenKind::Float | TokenKind::String) || p.at_any(&["(", "[", "{", PLACE])
}

/// A term. It ends at a token of the current dialect, or, outside its own brackets, at one of `stops`.
pub(crate) fn parse_term(p: &mut Parser, stops: &[&str]) -> Parsed<Term> {
    term(p, Context { stops, in_brackets: false, in_quantifier: false })
}

pub(super) fn term(p: &mut Parser, context: Context) -> Parsed<Term> {
    term_after(p, context, Vec::new())
}

/// The term whose first pieces have been read already.
pub(super) fn term_after(p: &mut Parser, context: Context, mut pieces: Vec<Spanned<Piece>>) -> Parsed<Term> {
    while push_piece(p, context, &mut pieces)? {}
    let Some(start) = pieces.first().map(|first| first.span) else {
        return Err(p.expected_name("a term"));
    };
    let then = Term { pieces, span: p.span_from(start) };
    if !context.eat(p, "when") {
        return Ok(then);
    }
    let condition = p.nested(|p| formula::formula(p, context))?;
    p.expect("else")?;
    let otherwise = p.nested(|p| term(p, context))?;
    let span = p.span_from(start);
    let conditional = Piece::Conditional(Box::new(Conditional { then, condition, otherwise }));
    Ok(Term { pieces: vec![Spanned::new(conditional, span)], span })
}

/// Reads the next piece, or the pieces of a bracket, and says whether there was any.
fn push_piece(p: &mut Parser, context: Context, pieces: &mut Vec<Spanned<Piece>>) -> Parsed<bool> {
    let start = p.span();
    let piece = match p.kind() {
        _ if p.at_any(context.stops) => return Ok(false),
        _ if p.at("[") || p.at("{") || (at_glued_bracket(p) && (context.in_brackets || pieces.is_empty())) => {
            return push_bracket(p, pieces).map(|()| true);
        }
        TokenKind::Word if p.qualifiers.iter().any(|qualifier| p.at(qualifier)) => {
            let word = p.bump();
            let is_qualifier = p.at_dot_word() && p.span().start == word.span.end;
            Piece::Token(if is_qualifier { format!("{}{}", word.text, p.dot_word()).into() } else { word.text.into() })
        }
        TokenKind::Word | TokenKind::Sign | TokenKind::Number | TokenKind::Char | TokenKind::Place => {
            Piece::Token(p.bump().text.into())
        }
        TokenKind::Float => Piece::Literal(Literal::Float(p.bump().text.into())),
        TokenKind::String => Piece::Literal(Literal::String(p.bump().text.into())),
        TokenKind::Invalid(_) => return Err(p.expected("a term")),
        _ if p.at("(") => p.bracketed("(", ")", parentheses)?,
        _ if at_dot_word(p, pieces) => Piece::Token(p.dot_word()),
        _ if pieces.is_empty() => return Ok(false),
        _ if p.eat(":") => Piece::Conversion(Conversion::Sorted(p.sort_id()?)),
        _ if p.eat("as") => Piece::Conversion(Conversion::Cast(p.sort_id()?)),
        _ => return Ok(false),
    };
    pieces.push(Spanned::new(piece, p.span_from(start)));
    Ok(true)
}

/// A dot after a term begins the next axiom, even if a word touches it, unless it is known as part of a name and does
/// not begin its line.
fn at_dot_word(p: &Parser, before: &[Spanned<Piece>]) -> bool {
    if before.is_empty() { p.at_dot_word() } else { p.at_known_dot_word() && !p.at_line_start() }
}

/// A dialect's `[]` or `[[`, which is CASL's bracket where no operator of the dialect can stand.
fn at_glued_bracket(p: &Parser) -> bool {
    p.kind() == TokenKind::Reserved && p.at_any(&["[]", "[["]) && p.snippet(p.span()).starts_with('[')
}

/// Square and curly brackets may be parts of names, so they and their content join the row.
fn push_bracket(p: &mut Parser, pieces: &mut Vec<Spanned<Piece>>) -> Parsed<()> {
    let (open, close) = if p.at("{") { ("{", "}") } else { ("[", "]") };
    let start = p.span();
    p.eat_prefix(open);
    let opened = p.span_from(start);
    pieces.push(Spanned::new(Piece::Token(open.into()), opened));
    let mut more = !p.text().starts_with(close);
    while more {
        pieces.append(&mut p.nested(|p| term(p, Context::BRACKETS))?.pieces);
        more = p.at(",");
        if more {
            pieces.push(Spanned::new(Piece::Token(",".into()), p.bump().span));
        }
    }
    pieces.push(Spanned::new(Piece::Token(close.into()), p.expect_closing(close, opened)?));
    Ok(())
}

fn parentheses(p: &mut Parser) -> Parsed<Piece> {
    let start = p.span();
    let qualified = if p.eat("var") {
        let name = p.word("a variable")?;
        p.expect(":")?;
        Qualified::Variable(Variable { name, sort: p.sort_id()? })
    } else if p.eat("op") {
        let name = p.id("the name of an operation")?;
        type_colon(p)?;
        Qualified::Op(name, parse_op_type(p)?)
    } else if p.eat("pred") {
        let name = p.id("the name of a predicate")?;
        p.expect(":")?;
        Qualified::Pred(name, parse_pred_type(p)?)
    } else if p.at(")") {
        return Err(p.expected("a term").with_help("a constant is written without `()`"));
    } else {
        return Ok(Piece::Parentheses(p.separated(",", |p| term(p, Context::BRACKETS))?));
    };
    let is_whole_term = qualified.arity() == 0 && !matches!(qualified, Qualified::Pred(..));
    let (piece, span) = (Piece::Qualified(Box::new(qualified)), p.span_from(start));
    // Its parentheses may also be those of an argument list, as in `f(var x : S)`.
    Ok(if is_whole_term {
        Piece::Parentheses(vec![Term { pieces: vec![Spanned::new(piece, span)], span }])
    } else {
        piece
    })
}
