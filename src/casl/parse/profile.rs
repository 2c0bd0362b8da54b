//! The sorts of variables, operations and predicates.

use super::list::ends_list;
use crate::casl::ast::{Named, OpType, Profile, Variable};
use crate::logic::Totality;
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned, TokenKind};

/// `x, y : S; z : T`, with `;`, `,` or nothing between the groups. A separator is taken only if a variable follows it.
pub(crate) fn parse_variables(p: &mut Parser) -> Parsed<Vec<Variable>> {
    let sort = |p: &mut Parser| if p.eat(":") { p.sort_id() } else { Err(no_sort(p)) };
    Ok(groups(p, sort)?.into_iter().map(|(name, sort)| Variable { name, sort }).collect())
}

/// The same, where a variable may also be an operation, as in `f : S ->? T`, or a predicate, as in `p : pred S * T`.
pub(crate) fn parse_profiled_variables(p: &mut Parser) -> Parsed<Vec<(Spanned<String>, Profile)>> {
    groups(p, |p| {
        type_colon(p).map_err(|_| no_sort(p))?;
        if p.eat("pred") { parse_pred_type(p).map(Profile::Pred) } else { parse_op_type(p).map(Profile::Op) }
    })
}

/// Names, each with what follows its group.
fn groups<T: Clone>(p: &mut Parser, tail: impl Fn(&mut Parser) -> Parsed<T>) -> Parsed<Vec<(Spanned<String>, T)>> {
    let mut variables = Vec::new();
    loop {
        let (names, tail) = (p.separated(",", |p| p.word("a variable"))?, tail(p)?);
        variables.extend(names.into_iter().map(|name| (name, tail.clone())));
        let start = p.checkpoint();
        let is_separated = p.eat_any(&[";", ","]);
        let is_group = || matches!(&*p.peek_nth(1).text, ":" | ",") || (is_separated && !ends_list(p));
        if p.kind() != TokenKind::Word || !is_group() {
            p.rewind(start);
            return Ok(variables);
        }
    }
}

fn no_sort(p: &Parser) -> Diagnostic {
    p.expected("`:`").with_help("every variable needs a sort, as in `x : S`")
}

/// Takes the colon before an operation's type, and leaves the `?` of `:?` for [`parse_op_type`].
pub(super) fn type_colon(p: &mut Parser) -> Parsed<()> {
    if p.at_any(&[":", ":?"]) && p.eat_prefix(":") {
        return Ok(());
    }
    Err(p.expected("`:`").with_help("a name made of signs needs a blank before the colon, as in `op - : S -> S`"))
}

/// `S`, `? S`, `S * T -> U` or `S ->? T`.
pub(super) fn parse_op_type(p: &mut Parser) -> Parsed<OpType> {
    if p.eat("?") {
        return Ok(OpType { args: Vec::new(), result: p.sort_id()?, totality: Totality::Partial });
    }
    let mut args = product(p)?;
    let totality = if p.eat("->?") {
        Totality::Partial
    } else if p.eat("->") {
        totality(p.eat("?"))
    } else if args.len() == 1 {
        return Ok(OpType { result: args.remove(0), args, totality: Totality::Total });
    } else {
        return Err(p
            .expected("`->`")
            .with_help("an operation needs a result sort; a predicate is declared with `pred`"));
    };
    Ok(OpType { args, result: p.sort_id()?, totality })
}

/// `()` or `S * T`.
pub(super) fn parse_pred_type(p: &mut Parser) -> Parsed<Vec<Named>> {
    if p.at("(") { p.bracketed("(", ")", |_| Ok(Vec::new())) } else { product(p) }
}

fn product(p: &mut Parser) -> Parsed<Vec<Named>> {
    let mut sorts = vec![p.sort_id()?];
    while p.eat_any(&["*", "×"]) {
        sorts.push(p.sort_id()?);
    }
    Ok(sorts)
}

pub(super) fn totality(is_partial: bool) -> Totality {
    if is_partial { Totality::Partial } else { Totality::Total }
}
