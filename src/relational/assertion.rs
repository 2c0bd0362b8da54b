//! Reads and checks `A to C [downward | upward] SEMANTICS [via RELATION]`.

use itertools::Itertools;

use super::data_type::{DataType, Operation};
use super::pair::{Direction, Pair, Semantics};
use super::refinement::Refinement;
use super::retrieve::Relation;
use super::side::Side;
use crate::claim::ClaimKind;
use crate::collections::HashMap;
use crate::logic::Var;
use crate::notation::Context;
use crate::structure::{Item, Spec};
use crate::syntax::{Diagnostic, Parsed, Parser, Spanned};

pub(super) struct Assertion<'a> {
    sides: [Spanned<String>; 2],
    direction: Option<Direction>,
    semantics: Spanned<Semantics>,
    relation: Option<Relation<'a>>,
}

pub(super) fn parse<'a>(parser: &mut Parser<'a>) -> Parsed<Assertion<'a>> {
    let abstract_side = parser.word("the name of the abstract data type")?;
    if !parser.eat("to") {
        return Err(parser
            .expected("`to`, `always` or `deadlock free`")
            .suggesting(parser.text(), ["always", "deadlock"]));
    }
    let sides = [abstract_side, parser.word("the name of the concrete data type")?];
    let directions = [("downward", Direction::Downward), ("upward", Direction::Upward)];
    let direction = directions.into_iter().find(|(word, _)| parser.eat(word)).map(|(_, direction)| direction);
    let semantics = semantics(parser)?;
    let relation = parser.eat("via").then(|| Relation::parse(parser, &sides)).transpose()?;
    Ok(Assertion { sides, direction, semantics, relation })
}

fn semantics(parser: &mut Parser) -> Parsed<Spanned<Semantics>> {
    const MODES: [&str; 4] = ["traces", "nonblocking", "blocking", "guarded"];
    let start = parser.span();
    let Some(mode) = MODES.into_iter().find(|mode| parser.eat(mode)) else {
        let words = MODES.into_iter().chain(["downward", "upward"]);
        return Err(parser
            .expected("`traces`, `nonblocking`, `blocking` or `guarded`")
            .suggesting(parser.text(), words));
    };
    let is_angelic = parser.eat("angelic");
    let has_refusals = if is_angelic { parser.expect("refusals").map(|_| true)? } else { parser.eat("refusals") };
    let span = parser.span_from(start);
    let semantics = match (mode, is_angelic, has_refusals) {
        ("traces", _, false) => Semantics::Traces,
        ("nonblocking", false, false) => Semantics::Contract,
        ("nonblocking", false, true) => Semantics::ContractFailures,
        ("blocking", false, false) => Semantics::SingletonFailures,
        ("blocking", false, true) => Semantics::Failures,
        ("blocking", true, _) => Semantics::AngelicFailures,
        ("guarded", _, false) => Semantics::Guarded,
        _ => {
            let error = Diagnostic::error(format!("there are no rules for `{}`", parser.snippet(span)), span);
            return Err(
                error.with_help("`refusals` goes with `nonblocking` or `blocking`, and `angelic` only with `blocking`")
            );
        }
    };
    Ok(Spanned::new(semantics, span))
}

impl Assertion<'_> {
    /// Makes the claim, or reports why it cannot be made.
    pub(super) fn claim(&self, name: &Spanned<String>, context: &mut Context) {
        let [Some((abstract_spec, abstract_side)), Some((concrete_spec, concrete))] =
            self.sides.each_ref().map(|side| data_type(side, context))
        else {
            return;
        };
        let mut errors = Vec::new();
        let concrete = aligned(&abstract_side, concrete.apart(), &mut errors);
        // Traces need nothing of the concrete side's runs of internal steps, so a wrong hint on them does no harm.
        let concrete = match self.semantics.value {
            Semantics::Traces => DataType { variant: Vec::new(), closure: None, ..concrete },
            _ => concrete,
        };
        let sides = [abstract_side, concrete];
        errors.extend(sides.iter().filter_map(|side| self.unsupported(side)));
        let data = abstract_spec
            .data_union(&concrete_spec)
            .map_err(|conflict| errors.push(self.at_both(conflict.to_string())));
        if let Ok(data) = &data {
            let mut sorts = abstract_spec.sorts().chain(concrete_spec.sorts()).map(Item::Sort);
            let mut symbols = abstract_spec.symbols().chain(concrete_spec.symbols()).cloned().map(Item::Symbol);
            let lost = sorts.find(|item| !data.has(item)).or_else(|| symbols.find(|item| !data.has(item)));
            errors.extend(lost.map(|item| {
                self.at_both(format!("one side declares `{item}`, and the other has the built-in one"))
                    .with_help("use `Std/Numbers` on both sides, or rename it")
            }));
        }
        let relation = data.as_ref().ok().and_then(|data| {
            let checked = self.relation.as_ref().map(|relation| relation.check(&sides, data, context.annotations));
            checked.transpose().map_err(|error| errors.push(error)).ok()
        });
        let (Ok(data), Some(relation), true) = (data, relation, errors.is_empty()) else {
            return context.diagnostics.extend(errors);
        };
        context.spec = data.named(&self.sides[1].value);
        let (data, direction, semantics) = (context.spec.clone(), self.direction, self.semantics.value);
        let specs = [abstract_spec, concrete_spec];
        context.claim(&name.value, ClaimKind::Assert, name.span, move || {
            let theory = data.theory();
            let [abstract_side, concrete] = sides.clone().map(|side| Side::new(side, &theory));
            let unites_data = specs.iter().all(|own| own.theory().assumptions().count() < theory.assumptions().count());
            let pair = Pair { abstract_side, concrete, semantics };
            Refinement { pair, direction, relation: relation.clone(), unites_data }.into_goals()
        });
    }

    fn at_both(&self, message: String) -> Diagnostic {
        Diagnostic::error(message, self.sides[1].span).with_label(self.sides[0].span, "")
    }

    fn unsupported(&self, side: &DataType) -> Option<Diagnostic> {
        let internal = side.internal.first().filter(|_| self.semantics.value == Semantics::Guarded)?;
        let error = Diagnostic::error("the `guarded` rules do not cover internal operations", self.semantics.span);
        Some(
            error
                .with_label(internal.span, format!("{} has this one", side.name))
                .with_help("use `blocking`, `nonblocking` or `traces`"),
        )
    }
}

pub(super) fn data_type(name: &Spanned<String>, context: &mut Context) -> Option<(Spec, DataType)> {
    let spec = context.lookup(name)?;
    let Some(data_type) = spec.part::<DataType>().cloned() else {
        // An `adt` with an error has no data type either.
        if !context.diagnostics.iter().any(Diagnostic::is_error) {
            let error = Diagnostic::error(format!("`{}` is not a data type", name.value), name.span);
            context.diagnostics.push(error.with_help("a data type is an `adt` with a `state` or an `operation`"));
        }
        return None;
    };
    Some((spec, DataType { name: name.value.clone(), ..data_type }))
}

/// The concrete side with its operations, and their parameters, in the order of the abstract side's.
fn aligned(abstract_side: &DataType, mut concrete: DataType, errors: &mut Vec<Diagnostic>) -> DataType {
    let mut unmatched: HashMap<&str, &Operation> =
        observable(&concrete).map(|each| (each.name.as_str(), each)).collect();
    let mut matched = Vec::new();
    for wanted in observable(abstract_side) {
        match unmatched.remove(wanted.name.as_str()) {
            Some(found) => matched.extend(conformed(found, wanted).map_err(|error| errors.push(error))),
            None => errors.push(missing(wanted, abstract_side, &concrete)),
        }
    }
    let extra = observable(&concrete).filter(|operation| unmatched.contains_key(operation.name.as_str()));
    errors.extend(extra.map(|operation| missing(operation, &concrete, abstract_side)));
    concrete.finalisation = concrete.finalisation.as_ref().and_then(|_| matched.pop());
    DataType { operations: matched, ..concrete }
}

fn observable(side: &DataType) -> impl Iterator<Item = &Operation> {
    side.operations.iter().chain(&side.finalisation)
}

fn missing(operation: &Operation, owner: &DataType, other: &DataType) -> Diagnostic {
    let name = &operation.name;
    let internal = other.internal.iter().find(|internal| internal.name == *name);
    let (span, remark) =
        internal.map_or((other.span, "has none"), |internal| (internal.span, "has it as an internal operation"));
    Diagnostic::error(format!("{} has `{name}`, and {} does not", owner.name, other.name), operation.span)
        .with_label(span, format!("{} {remark}", other.name))
        .suggesting(name, other.operations.iter().map(|operation| &operation.name))
        .with_note("both sides of a refinement have the same operations, apart from internal ones")
}

/// Parameters are matched by name if both sides use the same names, and otherwise by position.
fn conformed(found: &Operation, wanted: &Operation) -> Result<Operation, Diagnostic> {
    let arranged = |own: &[Var], other: &[Var]| {
        let namesake = |var: &Var| own.iter().find(|each| each.name() == var.name()).cloned();
        let by_name: Option<Vec<Var>> = other.iter().map(namesake).collect();
        let vars = by_name.filter(|vars| vars.len() == own.len()).unwrap_or_else(|| own.to_vec());
        vars.iter().map(Var::sort).eq(other.iter().map(Var::sort)).then_some(vars)
    };
    match (arranged(&found.inputs, &wanted.inputs), arranged(&found.outputs, &wanted.outputs)) {
        (Some(inputs), Some(outputs)) => Ok(Operation { inputs, outputs, ..found.clone() }),
        _ => Err(Diagnostic::error(format!("the two sides declare `{}` differently", found.name), found.span)
            .saying(profile(found))
            .with_label(wanted.span, profile(wanted))
            .with_help("give it the same sorts of inputs and outputs on both sides")),
    }
}

fn profile(operation: &Operation) -> String {
    let list = |vars: &[Var]| vars.iter().map(|var| format!("{} : {}", var.name(), var.sort())).join("; ");
    format!("takes ({}) and returns ({})", list(&operation.inputs), list(&operation.outputs))
}
