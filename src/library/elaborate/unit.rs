//! The meaning of unit specifications and unit terms.

use itertools::Itertools;

use super::basis::{Basis, Origin};
use super::instance::{check_arity, instantiation};
use super::symbol_map::maplets;
use super::value::{Unit, UnitType, UnitValue, Units, unshared};
use super::{Checked, Elaborator, conflict};
use crate::collections::HashMap;
use crate::library::ast::{MapRule, UnitExpr, UnitItem, UnitSpec, UnitTerm, UnitTermKind, Word};
use crate::library::scope::Meaning;
use crate::structure::{Item, Spec};
use crate::syntax::{Diagnostic, Span};

impl Elaborator<'_> {
    pub(super) fn unit_type(&mut self, unit: &UnitSpec, imports: &Spec) -> Checked<UnitType> {
        if let Some(name) = unit.name() {
            match self.resolve(name)? {
                Meaning::Unit(named) => {
                    return Ok(UnitType { parameters: named.parameters.clone(), result: named.result.clone() });
                }
                Meaning::Spec(named) => {
                    return Ok(UnitType { parameters: named.parameters.clone(), result: named.body.clone() });
                }
                _ => {}
            }
        }
        let parameters: Vec<Spec> = unit.parameters.iter().map(|each| self.closed_spec(each)).try_collect()?;
        let formal = parameters.iter().map(Spec::as_parameter).collect_vec();
        let context = Spec::union((!unit.closed).then_some(imports).into_iter().chain(&formal));
        let result = self.spec(&unit.result, &context.map_err(conflict(unit.result.span))?)?;
        Ok(UnitType { parameters, result })
    }

    pub(super) fn unit_expression(&mut self, expression: &UnitExpr, units: &Units) -> Checked<UnitValue> {
        let (first, mut shared) = (Origin::fresh(), HashMap::default());
        let (mut inner, mut parameters) = (units.clone(), Vec::new());
        for (name, unit_spec) in &expression.bindings {
            let of = self.unit_type(unit_spec, &Spec::default())?;
            if !of.parameters.is_empty() {
                return Err(
                    Diagnostic::error(format!("the parameter `{}` cannot be generic", name.value), name.span).into()
                );
            }
            let parameter = Unit::declared(&of.result, &of.result, &mut shared);
            let result = Unit { spec: of.result.as_parameter(), ..parameter.clone() };
            define_unit(&mut inner, name, UnitValue { result, ..UnitValue::default() })?;
            parameters.push(parameter);
        }
        let mut result = self.unit_term(&expression.body, &inner)?;
        // Applying a function sets aside the axioms of all parameters in it, those of an enclosing function too.
        let is_argument = |unit: &UnitValue| unit.parameters.is_empty() && unit.result.spec.is_parametric();
        result.is_inexact |= !parameters.is_empty() && units.values().any(is_argument);
        if let Some(((name, _), _)) =
            expression.bindings.iter().zip(&parameters).find(|(_, each)| !result.contains(each))
        {
            return Err(Diagnostic::error(
                format!("the result must keep all of `{}`", name.value),
                expression.body.span,
            )
            .with_help(format!("add `and {}` to it", name.value))
            .into());
        }
        Ok(UnitValue::binding(parameters, result, first))
    }

    pub(super) fn unit_term(&mut self, term: &UnitTerm, units: &Units) -> Checked<Unit> {
        match &term.value {
            UnitTermKind::Application(name, arguments) => self.application(name, arguments, units, term.span),
            UnitTermKind::Amalgamation(members) => {
                let members: Vec<Unit> = members.iter().map(|member| self.unit_term(member, units)).try_collect()?;
                Unit::amalgamated(&members.iter().collect_vec(), term.span)
            }
            UnitTermKind::Mapped(inner, maps) => maps.iter().try_fold(self.unit_term(inner, units)?, |unit, map| {
                let (spec, kept, translation) = self.mapped(&unit.spec, map, &Spec::default())?;
                let origins = unit.origins.iter().filter(|(item, _)| kept.has(item));
                let origins = origins.map(|(item, origin)| (translation.item(item), *origin)).collect();
                Ok(Unit { is_disguised: true, ..Unit::assembled(spec, &[&unit], vec![origins], map.span)? })
            }),
            UnitTermKind::Local(items, body) => {
                let mut inner = units.clone();
                for item in items {
                    let UnitItem::Defined(name, expression) = item else {
                        return Err(
                            Diagnostic::error("a local unit is defined with `=`, not declared", term.span).into()
                        );
                    };
                    let value = self.unit_expression(expression, &inner)?;
                    define_unit(&mut inner, name, value)?;
                }
                Ok(self.unit_term(body, &inner)?.among(&inner))
            }
        }
    }

    fn application(
        &mut self,
        name: &Word,
        arguments: &[(UnitTerm, Vec<MapRule>)],
        units: &Units,
        span: Span,
    ) -> Checked<Unit> {
        let unknown = || Diagnostic::error(format!("there is no unit `{}`", name.value), name.span);
        let function = units.get(&name.value).ok_or_else(|| unknown().suggesting(&name.value, units.keys()))?;
        check_arity(name, function.parameters.len(), arguments.len())?;
        if arguments.is_empty() {
            return Ok(function.result.clone());
        }
        let (mut values, mut actuals, mut fittings, mut replaced) =
            (Vec::new(), Vec::new(), Vec::new(), HashMap::default());
        let (mut fits, mut carriers) = (Basis::default(), Vec::new());
        for (formal, (term, rules)) in function.parameters.iter().zip(arguments) {
            let (value, nothing) = (self.unit_term(term, units)?, Spec::default());
            let maplets = maplets(&formal.spec, rules, &nothing)?;
            let actual = self.fit(&formal.spec, &value.spec, &maplets, (&nothing, &[]), term.span)?;
            for item in formal.spec.items() {
                let image = actual.translation.item(&item);
                if let Item::Sort(_) = item {
                    carriers.push(value.origins.get(&image).copied());
                }
                let Some(origin) = formal.origins.get(&item) else { continue };
                let given = match value.origins.get(&image) {
                    Some(given) => given,
                    None if function.bound.contains(origin) => continue,
                    None => return Err(unshared(&item, span).into()),
                };
                let expected =
                    if function.bound.contains(origin) { &*replaced.entry(*origin).or_insert(*given) } else { origin };
                if expected != given {
                    return Err(unshared(&image, span).into());
                }
            }
            if actual.needs_proof(&[]) {
                let description = format!("{}[{}]", name.value, self.text(term.span));
                let argument = value.clone().among(units);
                let fitting =
                    self.claim_fitting(&actual, &description, term.span, move |goals| argument.qualify(goals));
                fits.require_fitting(&description, &fitting);
                fittings.push(fitting);
            }
            values.push(value);
            actuals.push(actual);
        }
        let translation = instantiation(&function.result.spec, &actuals, span)?;
        let own = function.result.origins.iter().map(|(item, origin)| {
            let is_bound = function.bound.contains(origin);
            let origin = if is_bound { *replaced.entry(*origin).or_insert_with(Origin::fresh) } else { *origin };
            (translation.item(item), origin)
        });
        let origins = values.iter().map(Unit::listed_origins).chain([own.collect()]).collect();
        let specs = actuals.into_iter().map(|actual| actual.spec).collect_vec();
        let spec = function.result.spec.instantiated(translation, &specs, fittings).map_err(conflict(span))?;
        let mut result = function.result.clone();
        result.basis.apply(function.identity, carriers, |origin| {
            if function.bound.contains(&origin) { replaced.get(&origin).copied() } else { Some(origin) }
        });
        result.basis.include(&fits);
        Unit::assembled(spec, &values.iter().chain([&result]).collect_vec(), origins, span)
    }
}

impl UnitSpec {
    /// The name that it consists of, if it does.
    pub(super) fn name(&self) -> Option<&Word> {
        let reference = self.result.reference().filter(|_| self.parameters.is_empty())?;
        reference.arguments.is_empty().then_some(&reference.name)
    }
}

pub(super) fn define_unit(units: &mut Units, name: &Word, value: UnitValue) -> Result<(), Diagnostic> {
    match units.insert(name.value.clone(), value) {
        None => Ok(()),
        Some(_) => Err(Diagnostic::error(format!("there is a unit `{}` already", name.value), name.span)),
    }
}
