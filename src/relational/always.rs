//! Reads and checks `T always F [via G]` and `T deadlock free [via G]`.

use super::assertion::data_type;
use super::data_type::DataType;
use super::safety::Safety;
use super::side::Side;
use crate::casl::ast::Formula;
use crate::casl::parse_formula;
use crate::claim::ClaimKind;
use crate::logic::Term;
use crate::notation::Context;
use crate::structure::{Goals, Spec};
use crate::syntax::{Parsed, Parser, Spanned};

pub(super) struct Assertion {
    subject: Spanned<String>,
    /// `None` for freedom from deadlock.
    property: Option<Formula>,
    hint: Option<Formula>,
}

pub(super) fn is_next(parser: &Parser) -> bool {
    matches!(&*parser.peek_nth(1).text, "always" | "deadlock")
}

pub(super) fn parse(parser: &mut Parser) -> Parsed<Assertion> {
    let subject = parser.word("the name of a data type")?;
    let property = match &*parser.bump().text {
        "always" => Some(parse_formula(parser, &["via"])?),
        _ => parser.expect("free").map(|_| None)?,
    };
    let hint = if parser.eat("via") { Some(parse_formula(parser, &[])?) } else { None };
    Ok(Assertion { subject, property, hint })
}

impl Assertion {
    /// Makes the claim, or reports why it cannot be made.
    pub(super) fn claim(&self, name: &Spanned<String>, context: &mut Context) {
        let Some((spec, data_type)) = data_type(&self.subject, context) else { return };
        let formulas = [&self.property, &self.hint]
            .map(|formula| formula.as_ref().map(|formula| on_state(formula, &spec, &data_type, context)).transpose());
        let [Ok(property), Ok(hint)] = formulas else {
            return context.diagnostics.extend(formulas.into_iter().filter_map(Result::err));
        };
        context.spec = spec.clone();
        context.claim(&name.value, ClaimKind::Assert, name.span, move || {
            let side = Side::new(data_type.clone(), &spec.theory());
            Goals::default().with_meaning(Safety::new(side, property.clone(), hint.clone()))
        });
    }
}

fn on_state(formula: &Formula, spec: &Spec, data_type: &DataType, context: &Context) -> Parsed<Term> {
    let term = data_type.elaborator(spec, context.annotations).formula(formula)?;
    data_type.unprimed(term, formula.span)
}
