//! The items of a data type, as they are written.

use crate::casl::ast::{Formula, Profile, Term, Variable};
use crate::casl::{parse_formula, parse_profiled_variables, parse_term, parse_variables};
use crate::syntax::{Dialect, Parsed, Parser, Span, Spanned, TokenKind};

pub(super) const KEYWORDS: Dialect = Dialect {
    keywords: &["state", "init", "operation", "internal", "finalisation", "variant", "closure"],
    symbols: &[],
    pasted: &[],
};

/// Each item with the span of its keyword.
pub(super) struct Items(pub Vec<Spanned<Item>>);

pub(super) enum Item {
    State(Vec<(Spanned<String>, Profile)>, Vec<Formula>),
    Init(Vec<Formula>),
    Operation(Operation),
    Internal(Operation),
    Finalisation(Vec<Variable>, Vec<Formula>),
    Variant(Vec<Term>),
    Closure(Formula),
}

pub(super) struct Operation {
    pub name: Spanned<String>,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub guard: Option<Formula>,
    pub effects: Vec<Effect>,
}

pub(super) enum Effect {
    Formula(Formula),
    /// With no names, every variable whose primed name the operation does not mention.
    Unchanged(Vec<Spanned<String>>),
}

pub(super) fn items(parser: &mut Parser) -> Items {
    parser.with_dialect(&KEYWORDS, |parser| {
        let mut items = Vec::new();
        while parser.at_any(KEYWORDS.keywords) {
            let keyword = parser.bump();
            match item(parser, &keyword.text, keyword.span) {
                Ok(item) => items.push(Spanned::new(item, keyword.span)),
                Err(error) => {
                    parser.recover(error, |next| next.kind() == TokenKind::Reserved || next.at_any(&["end", "spec"]))
                }
            }
            parser.eat(";");
        }
        Items(items)
    })
}

fn item(parser: &mut Parser, keyword: &str, span: Span) -> Parsed<Item> {
    Ok(match keyword {
        "state" => {
            let has_variables = !parser.at(".") && !at_item_end(parser);
            let variables = if has_variables { parse_profiled_variables(parser)? } else { Vec::new() };
            parser.eat(";");
            Item::State(variables, bullets(parser, formula)?)
        }
        "init" if !parser.at(".") && !at_item_end(parser) => {
            return Err(parser.expected("`.`").with_label(span, "each formula after this begins with a dot"));
        }
        "init" => Item::Init(bullets(parser, formula)?),
        "operation" => Item::Operation(operation(parser)?),
        "internal" => Item::Internal(operation(parser)?),
        "finalisation" => Item::Finalisation(outputs(parser)?, bullets(parser, formula)?),
        "variant" => Item::Variant(parser.separated(",", |parser| parse_term(parser, &[","]))?),
        _ => Item::Closure(formula(parser)?),
    })
}

fn operation(parser: &mut Parser) -> Parsed<Operation> {
    Ok(Operation {
        name: parser.word("the name of the operation")?,
        inputs: if parser.at("(") { parser.bracketed("(", ")", parse_variables)? } else { Vec::new() },
        outputs: outputs(parser)?,
        guard: if parser.eat("guard") { Some(formula(parser)?) } else { None },
        effects: bullets(parser, effect)?,
    })
}

fn outputs(parser: &mut Parser) -> Parsed<Vec<Variable>> {
    if parser.eat("returns") { parser.bracketed("(", ")", parse_variables) } else { Ok(Vec::new()) }
}

/// `unchanged` is not reserved: before a sign or a bracket it is a name of the data.
fn effect(parser: &mut Parser) -> Parsed<Effect> {
    let next = parser.peek_nth(1);
    let stands_alone = matches!(next.kind, TokenKind::Reserved | TokenKind::End)
        || [".", ";", "}", "end", "then"].contains(&&*next.text);
    if !parser.at("unchanged") || !(stands_alone || next.kind == TokenKind::Word) {
        return formula(parser).map(Effect::Formula);
    }
    parser.bump();
    let names =
        if stands_alone { Vec::new() } else { parser.separated(",", |parser| parser.word("a state variable"))? };
    Ok(Effect::Unchanged(names))
}

fn formula(parser: &mut Parser) -> Parsed<Formula> {
    parse_formula(parser, &[])
}

/// Any number of parts, each after a dot.
fn bullets<T>(parser: &mut Parser, part: fn(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
    let mut parts = Vec::new();
    while parser.eat(".") {
        parts.push(part(parser)?);
        parser.eat(";");
    }
    Ok(parts)
}

fn at_item_end(parser: &Parser) -> bool {
    parser.at_end() || parser.kind() == TokenKind::Reserved || parser.at_any(&["end", "then", "}"])
}
