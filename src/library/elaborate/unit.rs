//! The meaning of unit specifications and unit terms.
//!
//! Units may be put together only where they agree. So each symbol of a unit has an origin, and
//! two symbols that get one name must have one origin. Every application makes new origins.

mod basis;

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};

use basis::Basis;
use indexmap::IndexMap;
use itertools::Itertools;

use super::instance::{check_arity, instantiation};
use super::spec::within_limits;
use super::symbol_map::wishes;
use super::{Checked, Elaborator, conflict};
use crate::library::ast::{MapRule, UnitExpr, UnitItem, UnitSpec, UnitTerm, UnitTermKind, Word};
use crate::library::scope::Meaning;
use crate::structure::{Item, Spec};
use crate::syntax::{Diagnostic, Span};

/// `parameters -> result`. The result includes the parameters.
pub(in crate::library) struct UnitType {
    parameters: Vec<Spec>,
    result: Spec,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Origin(u64);

/// What is known of the value of a unit term.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub spec: Spec,
    origins: HashMap<Item, Origin>,
    /// Whether symbols were hidden or renamed, so that `spec` does not show all that it shares with other units.
    is_disguised: bool,
    /// Whether `spec` may have models that are no value of the term.
    pub is_inexact: bool,
    pub basis: Basis,
}

/// A unit, or a function from units to a unit.
#[derive(Clone, Default)]
pub(super) struct UnitValue {
    pub parameters: Vec<Unit>,
    pub result: Unit,
    /// The origins that each application replaces: by those of its arguments, or by new ones.
    bound: HashSet<Origin>,
    /// What tells a declared function from all others.
    identity: Option<Origin>,
}

/// The units in scope.
pub(super) type Units = IndexMap<String, UnitValue>;

impl Origin {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Unit {
    /// Any model of the specification that agrees with `shared`, to which its other symbols are added.
    /// That has them as they are in `whole`, which extends the specification.
    fn declared(spec: &Spec, whole: &Spec, shared: &mut HashMap<Item, Origin>) -> Self {
        let mut origin =
            |item: &Item| *shared.entry(whole.counterpart(item).unwrap_or(item.clone())).or_insert_with(Origin::fresh);
        let origins =
            spec.items().filter(|item| !item.is_builtin()).map(|item| (item.clone(), origin(&item))).collect();
        Self { spec: spec.clone(), origins, ..Self::default() }
    }

    /// The unit with this specification that is made of `members`, with these origins for the symbols of each.
    fn assembled(spec: Spec, members: &[&Unit], origins: Vec<Vec<(Item, Origin)>>, span: Span) -> Checked<Self> {
        if let Some(item) = newly_related(&spec, &origins) {
            return Err(unshared(&item, span).into());
        }
        let mut merged = HashMap::new();
        let origins = origins.into_iter().flatten().filter(|(item, _)| !item.is_builtin());
        let clashes = origins.filter(|(item, origin)| *merged.entry(item.clone()).or_insert(*origin) != *origin);
        if let Some((item, _)) = clashes.min_by_key(|(item, _)| (item.profile().len(), item.to_string())) {
            return Err(unshared(&item, span).into());
        }
        let is_disguised = members.iter().any(|member| member.is_disguised);
        let is_inexact = members.iter().any(|member| member.is_inexact) || (is_disguised && members.len() > 1);
        let mut basis = Basis::default();
        members.iter().for_each(|member| basis.include(&member.basis));
        Ok(Self { spec: within_limits(spec, span)?, origins: merged, is_disguised, is_inexact, basis })
    }

    pub(super) fn amalgamated(members: &[&Unit], span: Span) -> Checked<Self> {
        let spec = Spec::union(members.iter().map(|member| &member.spec)).map_err(conflict(span))?;
        Self::assembled(spec, members, members.iter().map(|member| member.listed_origins()).collect(), span)
    }

    fn listed_origins(&self) -> Vec<(Item, Origin)> {
        self.origins.clone().into_iter().collect()
    }

    /// Whether all of the other unit is part of this one, under the same names.
    pub(super) fn contains(&self, other: &Unit) -> bool {
        other.origins.iter().all(|(item, origin)| self.origins.get(item) == Some(origin))
    }
}

impl UnitValue {
    /// Any unit of this type that agrees with `imports`.
    pub(super) fn declared(name: &str, of: &UnitType, imports: &Unit, span: Span) -> Checked<Self> {
        let spec = Spec::union([&imports.spec, &of.result]).map_err(conflict(span))?;
        let imported = imports.origins.iter().filter_map(|(item, origin)| Some((spec.counterpart(item)?, *origin)));
        let (first, mut shared) = (Origin::fresh(), imported.collect());
        let parameters = of.parameters.iter().map(|each| Unit::declared(each, &spec, &mut shared)).collect();
        let given = Spec::union([&imports.spec].into_iter().chain(&of.parameters)).map_err(conflict(span))?;
        let mut basis = imports.basis.clone();
        basis.declare(name, &spec, &given, !of.parameters.is_empty());
        let (is_disguised, is_inexact) = (imports.is_disguised, imports.is_inexact);
        let result = Unit { is_disguised, is_inexact, basis, ..Unit::declared(&spec, &spec, &mut shared) };
        Ok(Self { identity: Some(first), ..Self::binding(parameters, result, first) })
    }

    /// The function that binds all origins made since `first`.
    fn binding(parameters: Vec<Unit>, result: Unit, first: Origin) -> Self {
        let origins = parameters.iter().chain([&result]).flat_map(|unit| unit.origins.values().copied());
        let bound = origins.filter(|origin| !parameters.is_empty() && *origin > first).collect();
        Self { parameters, result, bound, identity: None }
    }

    /// Another unit that is built in the same way.
    pub(super) fn rebuilt(&self, new: &mut HashMap<Origin, Origin>) -> Self {
        let mut copy = self.clone();
        let mut renew = |origin: Origin| *new.entry(origin).or_insert_with(Origin::fresh);
        for unit in copy.parameters.iter_mut().chain([&mut copy.result]) {
            unit.origins.values_mut().for_each(|origin| *origin = renew(*origin));
        }
        copy.result.basis.renew(&mut renew);
        Self { identity: self.identity.map(&mut renew), bound: self.bound.iter().copied().map(renew).collect(), ..copy }
    }

    pub(super) fn unit_type(&self) -> UnitType {
        let parameters = self.parameters.iter().map(|parameter| parameter.spec.clone()).collect();
        UnitType { parameters, result: self.result.spec.clone() }
    }
}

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
        let (first, mut shared) = (Origin::fresh(), HashMap::new());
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
            (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
        let (mut fits, mut carriers) = (Basis::default(), Vec::new());
        for (formal, (term, rules)) in function.parameters.iter().zip(arguments) {
            let (value, nothing) = (self.unit_term(term, units)?, Spec::default());
            let wishes = wishes(&formal.spec, rules, &nothing)?;
            let actual = self.fit(&formal.spec, &value.spec, &wishes, (&nothing, &[]), term.span)?;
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

/// An item of one member that the whole takes to be a built-in one, or makes overload a symbol of another member.
fn newly_related(whole: &Spec, members: &[Vec<(Item, Origin)>]) -> Option<Item> {
    let members: Vec<HashSet<&Item>> =
        members.iter().map(|origins| origins.iter().map(|(item, _)| item).collect()).collect();
    let is_related = |item: &Item| {
        let Item::Symbol(symbol) = item else { return false };
        let namesakes = whole.signature().symbols_named(symbol.name().text()).iter();
        let mut overloads =
            namesakes.filter(|other| whole.signature().overloaded(symbol, other)).cloned().map(Item::Symbol);
        overloads.any(|other| {
            let mut owners = members.iter().filter(|member| member.contains(&other)).peekable();
            !other.is_builtin() && owners.peek().is_some() && owners.all(|member| !member.contains(item))
        })
    };
    let items = members.iter().flatten().filter(|item| !item.is_builtin() && (!whole.has(item) || is_related(item)));
    items.min_by_key(|item| (item.profile().len(), item.to_string())).map(|item| (*item).clone())
}

fn unshared(item: &Item, span: Span) -> Diagnostic {
    Diagnostic::error(format!("these units need not agree on `{item}`"), span)
        .with_note("it comes from two different units, or from two applications of one")
        .with_help("take it from one unit, with `given` or a unit definition, or hide or rename one of the two")
}
