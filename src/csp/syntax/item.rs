//! Channels, declarations and equations of processes, and assertions.

use std::rc::Rc;

use itertools::Itertools;

use super::ast::{
    Assertion, Channels, Declaration, Equation, Hint, Items, Pattern, Predicate, SetDefinition, Title, Word,
};
use super::lookahead::{at_bare_declaration, at_declaration, at_equation, at_guard, at_process};
use super::process::{parameters, process, process_name, profile};
use super::set::{at_set, set, single_set};
use super::{HINTS, PROCESSES};
use crate::casl::ast::Marks;
use crate::casl::{end_item, parse_formula};
use crate::csp::assertion::Model;
use crate::syntax::{Diagnostic, Parsed, Parser, Span, TokenKind};

const MODELS: [(&str, Model); 3] = [("T", Model::Traces), ("F", Model::Failures), ("FD", Model::FailuresDivergences)];

/// An unlabelled claim is called by this many characters of its text.
const LONGEST_TITLE: usize = 60;

pub(in crate::csp) fn parse_items(p: &mut Parser) -> Parsed<Items> {
    p.with_dialect(&PROCESSES, |p| {
        let (start, mut items) = (p.span(), Items::default());
        loop {
            let keyword = p.span();
            if p.eat_any(&["channel", "channels"]) {
                channels(p, &mut items)?;
            } else if p.eat("process") {
                processes(p, &mut items)?;
            } else if p.eat("assert") {
                let is_named =
                    p.kind() == TokenKind::Word && p.peek_nth(1).text.starts_with(':') && p.peek_nth(1).text != ":[";
                let name = is_named.then(|| p.word("a name")).transpose()?;
                if is_named {
                    p.eat_prefix(":");
                }
                items.assertions.push(assertion(p, name.as_ref(), keyword)?);
                p.eat(";");
            } else if at_equation(p) {
                let message = "an equation must follow `process` or another equation";
                return Err(Diagnostic::error(message, keyword)
                    .with_note("unlike in FDR, hiding binds most tightly, and the parallel operators bind alike")
                    .with_help("write `process` before it"));
            } else {
                return Ok(Items { span: start, ..items });
            }
        }
    })
}

/// What follows `assert NAME :`.
pub(in crate::csp) fn parse_assertion(p: &mut Parser, name: &Word) -> Parsed<Assertion> {
    p.with_dialect(&PROCESSES, |p| assertion(p, Some(name), name.span))
}

fn channels(p: &mut Parser, items: &mut Items) -> Parsed<()> {
    let start = p.span();
    if p.at("carry") && p.peek_nth(1).text == "defined" {
        ["carry", "defined", "values"].into_iter().try_for_each(|word| p.expect(word).map(drop))?;
        items.defined_values.get_or_insert(p.span_from(start));
        p.eat(";");
        return Ok(());
    }
    loop {
        let (names, mut fields) = (p.separated(",", |p| p.word("a channel"))?, Vec::new());
        while if fields.is_empty() { p.eat(":") } else { at_next_field(p) && p.eat(".") } {
            fields.push(single_set(p)?);
        }
        items.channels.push(Channels { names, fields });
        let has_next = p.eat_any(&[";", ","]) && p.kind() == TokenKind::Word && !at_equation(p);
        if !has_next && !at_declaration(p) {
            return Ok(());
        }
    }
}

/// A dot also begins an axiom.
fn at_next_field(p: &Parser) -> bool {
    let [next, after] = [1, 2].map(|n| p.peek_nth(n));
    let is_formula =
        next.kind == TokenKind::Keyword || after.kind == TokenKind::Sign || ["=", "("].contains(&&*after.text);
    p.touches_previous() || (!p.at_line_start() && (next.text == "{" || !is_formula))
}

/// `A(i : S) = { ... }`, if an equation for a set stands here.
fn set_definition(p: &mut Parser, earlier: &[SetDefinition]) -> Parsed<Option<SetDefinition>> {
    let start = p.checkpoint();
    let head = p.word("a name").and_then(|name| Ok((name, parameters(p)?)));
    match head {
        Ok((name, parameters)) if p.eat("=") && at_set(p, earlier) => {
            let set = single_set(p)?;
            p.eat(";");
            Ok(Some(SetDefinition { name, parameters, set }))
        }
        _ => {
            p.rewind(start);
            Ok(None)
        }
    }
}

fn processes(p: &mut Parser, items: &mut Items) -> Parsed<()> {
    let mut is_first = true;
    loop {
        if at_equation(p) {
            match set_definition(p, &items.sets)? {
                Some(definition) => items.sets.push(definition),
                None => items.equations.push(equation(p, false)?),
            }
        } else if at_declaration(p) || at_bare_declaration(p) {
            let profiles = p.separated(",", profile)?;
            let alphabet = p.eat(":").then(|| set(p).map(Rc::new)).transpose()?;
            let declare = |(name, parameters)| Declaration { name, parameters, alphabet: alphabet.clone() };
            items.declarations.extend(profiles.into_iter().map(declare));
            p.eat(";");
        } else if p.eat("let") {
            items.equations.push(equation(p, true)?);
            while at_equation(p) {
                items.equations.push(equation(p, true)?);
            }
            p.expect("in")?;
            items.mains.push(process(p)?);
        } else if is_first {
            items.mains.push(process(p)?);
            p.eat(";");
        } else if at_process(p) && !p.at_line_start() {
            return Err(p.expected("an operator or the next equation"));
        } else {
            return Ok(());
        }
        is_first = false;
    }
}

fn equation(p: &mut Parser, is_local: bool) -> Parsed<Equation> {
    let start = p.span();
    let (name, parameters) = (process_name(p)?, parameters(p)?);
    p.expect("=")?;
    let body = process(p)?;
    let text = text_from(p, start);
    let mut marks = Marks::default();
    end_item(p, &mut marks);
    if let Some(annotation) = marks.implied.filter(|_| is_local) {
        return Err(Diagnostic::error(
            "an equation of a `let` defines its process, so it cannot be `%implied`",
            annotation,
        )
        .with_help("claim the equation outside the `let`, or remove the annotation"));
    }
    let title = marks.label.map_or(text, Title::Label);
    Ok(Equation { name, parameters, body, is_local, is_implied: marks.implied.is_some(), title })
}

fn text_from(p: &Parser, start: Span) -> Title {
    let text = p.snippet(p.span_from(start)).split_whitespace().join(" ");
    Title::Text(
        text.char_indices().nth(LONGEST_TITLE).map_or_else(|| text.clone(), |(cut, _)| format!("{}...", &text[..cut])),
    )
}

fn assertion(p: &mut Parser, name: Option<&Word>, start: Span) -> Parsed<Assertion> {
    let (first, is_negated) = (p.span(), p.eat("not"));
    if is_negated && at_guard(p) {
        return Err(Diagnostic::error("this `not` could negate the claim or the guard", first)
            .with_help("write `not (F & P)` for the claim, or `(not F & P)` for the guard"));
    }
    let subject = process(p)?;
    let predicate = predicate(p)?;
    let title = name.map_or_else(|| text_from(p, first), |name| Title::Label(name.value.clone()));
    let mut hints = Vec::new();
    while p.eat("via") {
        hints.push(hint(p)?);
    }
    Ok(Assertion { title, is_negated, subject, predicate, hints, span: p.span_from(start) })
}

fn predicate(p: &mut Parser) -> Parsed<Predicate> {
    for (letters, model) in MODELS {
        if p.eat(&format!("[{letters}=")) {
            return Ok(Predicate::IsRefinedBy(model, process(p)?));
        }
        if p.eat(&format!("={letters}=")) {
            return Ok(Predicate::Equals(model, process(p)?));
        }
    }
    let open = p.span();
    if !p.eat(":[") {
        let help = "write a refinement with `[T=`, `[F=` or `[FD=`, an equality with `=T=`, `=F=` or `=FD=`, or `:[deadlock free]`";
        return Err(p.expected("a refinement or a property").with_help(help));
    }
    let property = p.bump();
    if property.text != "deterministic" {
        p.eat("-");
        p.eat("free");
    }
    let model = property_model(p)?;
    let predicate = match &*property.text {
        "deadlock" => Predicate::DeadlockFree(model),
        "deterministic" => Predicate::Deterministic(model),
        "divergence" | "livelock" if model == Model::FailuresDivergences => Predicate::DivergenceFree,
        "divergence" | "livelock" => {
            return Err(Diagnostic::error("only the model `FD` sees divergence", p.span_from(open)));
        }
        other => {
            let help = "the properties are `deadlock free`, `divergence free` and `deterministic`";
            return Err(Diagnostic::error(format!("unknown property `{other}`"), property.span).with_help(help));
        }
    };
    p.expect_closing("]", open)?;
    Ok(predicate)
}

/// As in FDR, a property is judged in failures and divergences unless `[F]` follows it.
fn property_model(p: &mut Parser) -> Parsed<Model> {
    if !p.at("[") {
        return Ok(Model::FailuresDivergences);
    }
    p.bracketed("[", "]", |p| {
        let model = MODELS[1..].iter().find(|(letters, _)| p.eat(letters));
        model.map(|(_, model)| *model).ok_or_else(|| p.expected("`F` or `FD`"))
    })
}

fn hint(p: &mut Parser) -> Parsed<Hint> {
    let pattern = |p: &mut Parser| Ok::<_, Diagnostic>(Pattern { name: process_name(p)?, parameters: parameters(p)? });
    let first = p.separated("|", pattern)?;
    let (specification, implementation) =
        if p.eat("~") { (first, p.separated("|", pattern)?) } else { (Vec::new(), first) };
    if ["||", "|||", "[|"].iter().any(|operator| p.at(operator)) {
        return Err(p
            .expected("`|` or `if`")
            .with_help("list the components with `|` between them, as in `P(x) | Q(y)`"));
    }
    let formula = p.eat("if").then(|| p.with_dialect(&HINTS, |p| parse_formula(p, &[]))).transpose()?;
    p.eat(";");
    Ok(Hint { specification, implementation, formula })
}
