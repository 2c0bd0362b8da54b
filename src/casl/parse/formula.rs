//! Formulas. A parenthesis is read once, as a formula, and becomes a term if it holds nothing else.

use super::context::Context;
use super::profile::parse_variables;
use super::term::{at_term, term, term_after};
use crate::casl::ast::{Formula, FormulaKind, Piece, Quantifier, Term};
use crate::syntax::{Diagnostic, Parsed, Parser, Span, Spanned};

const AND: &str = "/\\";
const OR: &str = "\\/";

/// Whether a formula can begin here.
pub(super) fn at_formula(p: &Parser) -> bool {
    at_term(p) || p.at_any(&["true", "false", "not", "def", "forall", "exists", "exists!"])
}

/// A formula. It ends as [`super::parse_term`] does, and `stops` may also name connectives.
pub(crate) fn parse_formula(p: &mut Parser, stops: &[&str]) -> Parsed<Formula> {
    formula(p, Context { stops, in_brackets: false, in_quantifier: false })
}

pub(super) fn formula(p: &mut Parser, context: Context) -> Parsed<Formula> {
    const ARROWS: &[&str] = &["=>", "if", "<=>"];
    let start = p.span();
    let first = junction(p, context)?;
    let Some(&arrow) = ARROWS.iter().find(|arrow| context.at(p, arrow)) else {
        return Ok(first);
    };
    let first_arrow = p.bump().span;
    let mut others = vec![junction(p, context)?];
    while arrow != "<=>" && p.eat(arrow) {
        others.push(junction(p, context)?);
    }
    refuse_mixing(p, context, ARROWS, first_arrow)?;
    let kind = if arrow == "if" {
        others.reverse();
        FormulaKind::Implies(others, Box::new(first))
    } else {
        let last = Box::new(others.remove(others.len() - 1));
        if arrow == "<=>" {
            FormulaKind::Equivalent(Box::new(first), last)
        } else {
            others.insert(0, first);
            FormulaKind::Implies(others, last)
        }
    };
    Ok(Formula { kind, span: p.span_from(start) })
}

fn junction(p: &mut Parser, context: Context) -> Parsed<Formula> {
    let start = p.span();
    let first = primary(p, context)?;
    let Some(connective) = [AND, OR].into_iter().find(|connective| context.at(p, connective)) else {
        return Ok(first);
    };
    let first_connective = p.span();
    let mut parts = vec![first];
    while p.eat(connective) {
        parts.push(primary(p, context)?);
    }
    refuse_mixing(p, context, &[AND, OR], first_connective)?;
    let kind = if connective == AND { FormulaKind::And(parts) } else { FormulaKind::Or(parts) };
    Ok(Formula { kind, span: p.span_from(start) })
}

/// CASL puts no order between the connectives of one level. As in Hets, the second one ends a quantifier.
fn refuse_mixing(p: &mut Parser, context: Context, level: &[&str], earlier: Span) -> Parsed<()> {
    if !level.iter().any(|connective| context.at(p, connective)) {
        return Ok(());
    }
    let explained = |diagnostic: Diagnostic| {
        diagnostic
            .with_label(earlier, "neither binds tighter than the other")
            .with_help("put parentheses around the part that belongs together")
    };
    if context.in_quantifier {
        p.report(explained(Diagnostic::warning(format!("the quantifier ends before this `{}`", p.text()), p.span())));
        return Ok(());
    }
    let message = format!("`{}` cannot follow `{}` without parentheses", p.text(), p.snippet(earlier));
    Err(explained(Diagnostic::error(message, p.span())))
}

fn primary(p: &mut Parser, context: Context) -> Parsed<Formula> {
    let start = p.span();
    let kind = match p.text() {
        "true" | "false" => FormulaKind::Truth(p.bump().text == "true"),
        "forall" => quantified(p, context, Quantifier::Forall)?,
        "exists" => quantified(p, context, Quantifier::Exists)?,
        "exists!" => quantified(p, context, Quantifier::ExistsUnique)?,
        "not" => {
            p.bump();
            FormulaKind::Not(Box::new(p.nested(|p| primary(p, context))?))
        }
        "def" => {
            p.bump();
            FormulaKind::Defined(term(p, context)?)
        }
        "(" if !matches!(&*p.peek_nth(1).text, "var" | "op" | "pred") => parenthesised(p, context)?,
        _ if at_term(p) || p.text().starts_with(['[', '.']) => {
            let left = term(p, context)?;
            atomic(p, context, left)?
        }
        _ => return Err(p.expected_name("a formula")),
    };
    Ok(Formula { kind, span: p.span_from(start) })
}

fn quantified(p: &mut Parser, context: Context, quantifier: Quantifier) -> Parsed<FormulaKind> {
    p.bump();
    let variables = parse_variables(p)?;
    p.expect(".")?;
    let context = Context { in_quantifier: true, ..context };
    Ok(FormulaKind::Quantified(quantifier, variables, Box::new(p.nested(|p| formula(p, context))?)))
}

fn parenthesised(p: &mut Parser, context: Context) -> Parsed<FormulaKind> {
    let start = p.span();
    match p.bracketed("(", ")", |p| formula(p, Context::BRACKETS))?.kind {
        FormulaKind::Atom(inner) => {
            let first = Spanned::new(Piece::Parentheses(vec![inner]), p.span_from(start));
            let left = term_after(p, context, vec![first])?;
            atomic(p, context, left)
        }
        kind => Ok(kind),
    }
}

/// The equation, membership or predication that begins with `left`.
fn atomic(p: &mut Parser, context: Context, left: Term) -> Parsed<FormulaKind> {
    let start = left.span;
    let Some(relation) = ["=", "=e=", "in", "≠", "∉"].into_iter().find(|relation| context.eat(p, relation)) else {
        return Ok(FormulaKind::Atom(left));
    };
    let kind = match relation {
        "=" | "≠" => FormulaKind::Equal(left, term(p, context)?),
        "=e=" => FormulaKind::DefinedAndEqual(left, term(p, context)?),
        _ => FormulaKind::Member(left, p.sort_id()?),
    };
    let is_negated = !relation.is_ascii();
    Ok(if is_negated { FormulaKind::Not(Box::new(Formula { kind, span: p.span_from(start) })) } else { kind })
}
