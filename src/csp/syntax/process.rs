//! Processes. The operators bind as in Hets, loosest first: the parallel ones; the exception; the choices; the
//! interrupt; `;`; prefixes, guards and `if`; hiding and renaming.

use std::rc::Rc;

use super::action::{action, whole};
use super::ast::{Declaration, Form, Index, Operator, Process, ProcessName, Replicator, SetForm, Variable, Word};
use super::lookahead::{at_declaration, at_equation, at_guard, at_process, at_qualified_name, has_before_closing};
use super::set::{empty_set, pairs, set, single_set};
use crate::casl::ast::Named;
use crate::casl::{parse_formula, parse_term};
use crate::syntax::{Diagnostic, Dialect, Parsed, Parser, Span, Spanned, TokenKind};

pub(super) fn process(p: &mut Parser) -> Parsed<Process> {
    chain(p, parallel_operator, |p| chain(p, exception_operator, |p| chain(p, choice_operator, interrupted)))
}

fn interrupted(p: &mut Parser) -> Parsed<Process> {
    chain(p, |p| Ok(p.eat("/\\").then_some(Operator::Interrupt)), |p| chain(p, sequence_operator, prefixed))
}

fn built(p: &Parser, start: Span, form: Form) -> Process {
    Spanned::new(Box::new(form), p.span_from(start))
}

/// Operands joined from the left. Each operator counts as a level of nesting, as it is one in the tree.
fn chain(
    p: &mut Parser,
    operator: fn(&mut Parser) -> Parsed<Option<Operator>>,
    operand: fn(&mut Parser) -> Parsed<Process>,
) -> Parsed<Process> {
    fn rest(
        p: &mut Parser,
        left: Process,
        operator: fn(&mut Parser) -> Parsed<Option<Operator>>,
        operand: fn(&mut Parser) -> Parsed<Process>,
    ) -> Parsed<Process> {
        let Some(found) = operator(p)? else { return Ok(left) };
        let (start, right) = (left.span, operand(p)?);
        let is_parallel = matches!(found, Operator::Shared(_) | Operator::Alphabets(..) | Operator::Linked(_));
        if let Form::Hide(hidden_in, _) = &*right.value
            && is_parallel
            && right.span.end == p.previous_end()
        {
            let warning = Diagnostic::warning("this hides events in the last component only", right.span);
            let warning = warning.with_label(hidden_in.span, "this is the component");
            p.report(
                warning
                    .with_help("write `(P [| A |] Q) \\ B` to hide in the whole, as FDR does, or `P [| A |] (Q \\ B)`"),
            );
        }
        let both = built(p, start, Form::Binary(found, left, right));
        p.nested(|p| rest(p, both, operator, operand))
    }
    let first = operand(p)?;
    rest(p, first, operator, operand)
}

fn parallel_operator(p: &mut Parser) -> Parsed<Option<Operator>> {
    let open = p.span();
    Ok(Some(if p.eat("|||") {
        Operator::Shared(empty_set(open))
    } else if p.eat("||") {
        Operator::Synchronous
    } else if p.eat("[|") {
        let shared = set(p)?;
        p.expect_closing("|]", open)?;
        Operator::Shared(shared)
    } else if p.eat("|[") {
        let left = set(p)?;
        let right = p.eat_any(&["||", "|"]).then(|| set(p)).transpose()?;
        p.expect_closing("]|", open)?;
        match right {
            Some(right) => Operator::Alphabets(left, right),
            None => Operator::Shared(left),
        }
    } else if p.eat("[") {
        if has_before_closing(p, "<->") {
            let links = pairs(p, "<->")?;
            return p.expect_closing("]", open).map(|_| Some(Operator::Linked(links)));
        }
        let left = set(p)?;
        if !p.eat_any(&["||", "|"]) {
            return Err(p
                .expected("`||`")
                .with_help("write `P [ A || B ] Q`, `P [| A |] Q`, or a refinement with `[T=`, `[F=` or `[FD=`"));
        }
        let right = set(p)?;
        p.expect_closing("]", open)?;
        Operator::Alphabets(left, right)
    } else {
        return Ok(None);
    }))
}

fn exception_operator(p: &mut Parser) -> Parsed<Option<Operator>> {
    let before = p.checkpoint();
    if p.eat("[|") {
        let events = set(p)?;
        if p.eat_prefix("|>") {
            return Ok(Some(Operator::Exception(events)));
        }
        p.rewind(before);
    }
    Ok(None)
}

fn choice_operator(p: &mut Parser) -> Parsed<Option<Operator>> {
    let operators = [("[]", Operator::External), ("|~|", Operator::Internal), ("[>", Operator::Timeout)];
    Ok(operators.into_iter().find(|(text, _)| p.eat(text)).map(|(_, operator)| operator))
}

/// A single `;` also separates items.
fn sequence_operator(p: &mut Parser) -> Parsed<Option<Operator>> {
    let before = p.checkpoint();
    if p.eat(";;") || (p.eat(";") && at_process(p) && !at_equation(p) && !at_declaration(p)) {
        return Ok(Some(Operator::Sequence));
    }
    p.rewind(before);
    Ok(None)
}

fn prefixed(p: &mut Parser) -> Parsed<Process> {
    let start = p.span();
    let form = if let Some(form) = indexed(p)? {
        form
    } else if at_guard(p) {
        guard(p)?
    } else if let Some(action) = action(p)? {
        Form::Prefix(action, continuation(p)?)
    } else if p.eat("if") {
        let condition = p.with_dialect(&Dialect::CASL, |p| parse_formula(p, &[]))?;
        p.expect("then")?;
        let then = p.nested(process)?;
        p.expect("else").map_err(|error| error.with_help("for a guard, write `F & P`"))?;
        Form::If(condition, then, p.nested(prefixed)?)
    } else {
        let operand = primary(p)?;
        return postfixed(p, operand);
    };
    Ok(built(p, start, form))
}

fn guard(p: &mut Parser) -> Parsed<Form> {
    let as_event = whole(p);
    let condition = p.with_dialect(&Dialect::CASL, |p| parse_formula(p, &["&"]))?;
    p.expect("&")?;
    Ok(Form::Guard(condition, p.nested(prefixed)?, as_event))
}

/// An operator over an index, if one stands here. As in FDR, the process after `@` reaches as far as it can.
fn indexed(p: &mut Parser) -> Parsed<Option<Form>> {
    let open = p.span();
    let (replicator, index) = if p.eat_prefix("?") {
        return Ok(Some(Form::Receive(index(p)?, continuation(p)?)));
    } else if p.eat("[]") {
        match index(p)? {
            index if p.at("->") => return Ok(Some(Form::Receive(index, continuation(p)?))),
            index => (Replicator::External, index),
        }
    } else if p.eat_any(&["|~|", "!"]) {
        return internal_choice(p).map(Some);
    } else if p.eat("|||") {
        (Replicator::Shared(empty_set(open)), index(p)?)
    } else if p.eat("[|") {
        let shared = set(p)?;
        p.expect_closing("|]", open)?;
        (Replicator::Shared(shared), index(p)?)
    } else if p.eat("||") {
        let index = index(p)?;
        at_sign(p)?;
        let alphabet = p.bracketed("[", "]", set).map_err(|error| error.with_help("write `|| i : S @ [A] P`"))?;
        return Ok(Some(Form::Replicated(Replicator::Alphabets(alphabet), index, p.nested(process)?)));
    } else {
        return Ok(None);
    };
    at_sign(p)?;
    Ok(Some(Form::Replicated(replicator, index, p.nested(process)?)))
}

/// Over a sort it binds as a prefix does, as in Hets.
fn internal_choice(p: &mut Parser) -> Parsed<Form> {
    let index = index(p)?;
    if !p.eat_prefix("@") && !p.eat(".") {
        return Ok(Form::SendAny(index, continuation(p)?));
    }
    let is_over_name = matches!(&*index.set.value, SetForm::Named(_, args) if args.is_empty());
    Ok(Form::Replicated(Replicator::Internal, index, p.nested(if is_over_name { prefixed } else { process })?))
}

fn at_sign(p: &mut Parser) -> Parsed<()> {
    match p.eat_prefix("@") || p.eat(".") {
        true => Ok(()),
        false => Err(p.expected("`@`").with_help("a replicated operator has one index; for more, nest them")),
    }
}

fn index(p: &mut Parser) -> Parsed<Index> {
    let name = p.word("a variable")?;
    if !p.eat_any(&["::", ":", "<-"]) {
        return Err(needs_a_sort(&name));
    }
    Ok(Index { name, set: single_set(p)? })
}

pub(in crate::csp) fn needs_a_sort(variable: &Word) -> Diagnostic {
    Diagnostic::error(format!("`{}` needs a sort", variable.value), variable.span)
        .with_help(format!("write `{} : S`", variable.value))
}

fn continuation(p: &mut Parser) -> Parsed<Process> {
    p.expect("->")?;
    p.nested(prefixed)
}

fn variable(p: &mut Parser) -> Parsed<Variable> {
    let name = p.word("a variable")?;
    Ok(Variable { name, sort: p.eat_any(&["::", ":"]).then(|| p.sort_id()).transpose()? })
}

fn postfixed(p: &mut Parser, operand: Process) -> Parsed<Process> {
    let (start, open) = (operand.span, p.span());
    let form = if p.eat("\\") {
        Form::Hide(operand, set(p)?)
    } else if p.eat("[[") {
        let form = match p.kind() != TokenKind::Place && (has_before_closing(p, "<-") || has_before_closing(p, "←")) {
            true => Form::Rename(operand, pairs(p, "<-")?),
            false => Form::Relate(operand, p.separated(",", |p| p.id("a predicate or an operation"))?),
        };
        p.expect_closing("]]", open)?;
        form
    } else {
        return Ok(operand);
    };
    let whole = built(p, start, form);
    p.nested(|p| postfixed(p, whole))
}

fn primary(p: &mut Parser) -> Parsed<Process> {
    let start = p.span();
    let events = |p: &mut Parser| at_arguments(p).then(|| p.bracketed("(", ")", set)).transpose();
    let form = if p.eat("STOP") {
        Form::Stop
    } else if p.eat("SKIP") {
        Form::Skip
    } else if p.eat("DIV") {
        Form::Div
    } else if p.eat("RUN") {
        Form::Run(events(p)?)
    } else if p.eat("CHAOS") {
        Form::Chaos(events(p)?)
    } else if p.at("(") && !at_qualified_name(p) {
        return p.bracketed("(", ")", process);
    } else {
        let name = process_name(p)?;
        let arguments = |p: &mut Parser| p.bracketed("(", ")", |p| p.separated(",", |p| parse_term(p, &[])));
        let args = at_arguments(p).then(|| p.with_dialect(&Dialect::CASL, arguments)).transpose()?;
        Form::Call(name, args.unwrap_or_default())
    };
    Ok(built(p, start, form))
}

fn at_arguments(p: &Parser) -> bool {
    p.at("(") && !at_qualified_name(p)
}

pub(super) fn process_name(p: &mut Parser) -> Parsed<ProcessName> {
    if !at_qualified_name(p) {
        return Ok(ProcessName::Plain(p.word("a process")?));
    }
    p.bracketed("(", ")", |p| {
        p.expect("process")?;
        let (name, parameters) = profile(p)?;
        p.expect(":")?;
        Ok(ProcessName::Qualified(Declaration { name, parameters, alphabet: Some(Rc::new(set(p)?)) }))
    })
}

/// A name with the sorts of its parameters.
pub(super) fn profile(p: &mut Parser) -> Parsed<(Word, Vec<Named>)> {
    let name = p.word("a process")?;
    let sorts = at_arguments(p).then(|| p.bracketed("(", ")", |p| p.separated(",", |p| p.sort_id()))).transpose()?;
    Ok((name, sorts.unwrap_or_default()))
}

/// `(x, y)` or `(x, y : S; z : T)`, if it stands here.
pub(super) fn parameters(p: &mut Parser) -> Parsed<Vec<Variable>> {
    if !at_arguments(p) {
        return Ok(Vec::new());
    }
    let groups = p.bracketed("(", ")", |p| p.separated(";", |p| p.separated(",", variable)))?;
    let sorted = |mut group: Vec<Variable>| {
        let mut sort = None;
        for variable in group.iter_mut().rev() {
            sort = variable.sort.take().or(sort);
            variable.sort.clone_from(&sort);
        }
        group
    };
    Ok(groups.into_iter().flat_map(sorted).collect())
}
