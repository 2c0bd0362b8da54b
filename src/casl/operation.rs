//! Declarations and definitions of operations and predicates, and what attributes say.

use itertools::Itertools;

use super::analysis::{Analysis, Generators};
use super::ast::{Annotated, Attribute, Marks, OpItem, PredItem, Variable};
use crate::logic::{Constructor, Definition, Role, Sort, Symbol, Term, Totality, Var};
use crate::syntax::{Diagnostic, Spanned};

impl Analysis<'_> {
    pub(super) fn op_item(&mut self, item: &Annotated<OpItem>, generators: &mut Generators) {
        match &item.item {
            OpItem::Declaration { names, profile, attributes } => {
                let args = profile.args.iter().map(|sort| self.used_sort(sort)).collect_vec();
                let result = self.used_sort(&profile.result);
                let symbols = names
                    .iter()
                    .map(|name| self.declare_symbol(name, args.clone(), result.clone(), profile.totality))
                    .collect_vec();
                self.attributes(&symbols, attributes, &item.marks);
                generators.constructors.extend(symbols.into_iter().map(Constructor::Operation));
            }
            OpItem::Definition { name, parameters, result, totality, body } => {
                let args = self.parameter_sorts(parameters);
                let result = result.as_ref().map(|sort| self.used_sort(sort));
                let declared = result.clone().map(|result| self.declare_symbol(name, args.clone(), result, *totality));
                let Some((parameters, body)) =
                    self.defining(parameters, |scope, vars| Ok((vars, scope.term(body, result.as_ref())?)))
                else {
                    return;
                };
                let symbol =
                    declared.unwrap_or_else(|| self.declare_symbol(name, args, body.sort().clone(), *totality));
                generators.constructors.push(Constructor::Operation(symbol.clone()));
                self.define(Definition { symbol, parameters, body }, &item.marks);
            }
        }
    }

    pub(super) fn pred_item(&mut self, item: &Annotated<PredItem>) {
        match &item.item {
            PredItem::Declaration { names, args } => {
                let args = args.iter().map(|sort| self.used_sort(sort)).collect_vec();
                for name in names {
                    self.declare_symbol(name, args.clone(), Sort::bool(), Totality::Total);
                }
            }
            PredItem::Definition { name, parameters, body } => {
                let args = self.parameter_sorts(parameters);
                let symbol = self.declare_symbol(name, args, Sort::bool(), Totality::Total);
                if let Some((parameters, body)) =
                    self.defining(parameters, |scope, vars| Ok((vars, scope.formula(body)?)))
                {
                    self.define(Definition { symbol, parameters, body }, &item.marks);
                }
            }
        }
    }

    fn parameter_sorts(&mut self, parameters: &[Variable]) -> Vec<Sort> {
        parameters.iter().map(|parameter| self.used_sort(&parameter.sort)).collect()
    }

    fn define(&mut self, definition: Definition, marks: &Marks) {
        self.state(marks, || format!("definition of {}", definition.symbol.name()), definition.formula(), Role::Stated);
    }

    /// States the attributes of symbols that have one profile.
    fn attributes(&mut self, symbols: &[Symbol], attributes: &[Spanned<Attribute>], marks: &Marks) {
        let mut laws = Vec::new();
        for attribute in attributes {
            if let Err(error) = check_profile(&symbols[0], attribute) {
                return self.report(error);
            }
            let unit = match &attribute.value {
                Attribute::Unit(unit) => self.defining(&[], |scope, _| scope.term(unit, Some(symbols[0].result()))),
                _ => None,
            };
            for symbol in symbols {
                if matches!(attribute.value, Attribute::Associative) {
                    self.scope.signature_mut().mark_associative(symbol);
                }
                let own = equations(symbol, &attribute.value, unit.as_ref());
                laws.extend(
                    own.into_iter().map(|(word, law)| (format!("{word} of {}", symbol.name()), law, attribute.span)),
                );
            }
        }
        let is_one = laws.len() == 1;
        for (description, law, span) in laws {
            let label = marks
                .label
                .as_ref()
                .map(|label| if is_one { label.clone() } else { format!("{label}: {description}") });
            self.state(&Marks { label, span, guidance: None, ..*marks }, || description, law, Role::Declared);
        }
    }
}

fn check_profile(symbol: &Symbol, attribute: &Spanned<Attribute>) -> Result<(), Diagnostic> {
    let is_commutativity = matches!(attribute.value, Attribute::Commutative);
    match symbol.args() {
        [left, right] if left == right && (is_commutativity || left == symbol.result()) => Ok(()),
        _ => Err(Diagnostic::error(format!("`{symbol}` cannot have this attribute"), attribute.span)
            .saying(format!("this needs a profile `S * S -> {}`", if is_commutativity { "T" } else { "S" }))),
    }
}

/// The laws that an attribute stands for, each with its name.
fn equations(symbol: &Symbol, attribute: &Attribute, unit: Option<&Term>) -> Vec<(&'static str, Term)> {
    let vars = ["x", "y", "z"].map(|name| Var::new(name, symbol.args()[0].clone()));
    let [x, y, z] = &vars.each_ref().map(Var::term);
    let op = |left: &Term, right: &Term| Term::apply(symbol, vec![left.clone(), right.clone()]);
    let law = |count: usize, left: Term, right: &Term| Term::forall(vars[..count].to_vec(), left.equals(right.clone()));
    match (attribute, unit) {
        (Attribute::Associative, _) => vec![("associativity", law(3, op(&op(x, y), z), &op(x, &op(y, z))))],
        (Attribute::Commutative, _) => vec![("commutativity", law(2, op(x, y), &op(y, x)))],
        (Attribute::Idempotent, _) => vec![("idempotence", law(1, op(x, x), x))],
        (Attribute::Unit(_), Some(unit)) => {
            vec![("right unit", law(1, op(x, unit), x)), ("left unit", law(1, op(unit, x), x))]
        }
        (Attribute::Unit(_), None) => Vec::new(),
    }
}
