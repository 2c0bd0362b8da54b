//! What is known of units, and of functions between them.
//!
//! Units may be put together only where they agree. So each symbol of a unit has an origin, and
//! two symbols that get one name must have one origin. Every application makes new origins.

use super::basis::{Basis, Origin};
use super::checked::{Checked, conflict, within_limits};
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::structure::{Goals, Item, Spec};
use crate::syntax::{Diagnostic, Span};

/// `parameters -> result`. The result includes the parameters.
pub(in crate::library) struct UnitType {
    pub(super) parameters: Vec<Spec>,
    pub(super) result: Spec,
}

/// What is known of the value of a unit term.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub(super) spec: Spec,
    pub(super) origins: HashMap<Item, Origin>,
    /// Whether symbols were hidden or renamed, so that `spec` does not show all that it shares with other units.
    pub(super) is_disguised: bool,
    /// Whether `spec` may have models that are no value of the term.
    pub(super) is_inexact: bool,
    pub(super) basis: Basis,
}

/// A unit, or a function from units to a unit.
#[derive(Clone, Default)]
pub(super) struct UnitValue {
    pub(super) parameters: Vec<Unit>,
    pub(super) result: Unit,
    /// The origins that each application replaces: by those of its arguments, or by new ones.
    pub(super) bound: HashSet<Origin>,
    /// What tells a declared function from all others.
    pub(super) identity: Option<Origin>,
}

/// The units in scope.
pub(super) type Units = IndexMap<String, UnitValue>;

impl Unit {
    /// Any model of the specification that agrees with `shared`, to which its other symbols are added.
    /// That has them as they are in `whole`, which extends the specification.
    pub(super) fn declared(spec: &Spec, whole: &Spec, shared: &mut HashMap<Item, Origin>) -> Self {
        let mut origin =
            |item: &Item| *shared.entry(whole.counterpart(item).unwrap_or(item.clone())).or_insert_with(Origin::fresh);
        let origins =
            spec.items().filter(|item| !item.is_builtin()).map(|item| (item.clone(), origin(&item))).collect();
        Self { spec: spec.clone(), origins, ..Self::default() }
    }

    /// The unit with this specification that is made of `members`, with these origins for the symbols of each.
    pub(super) fn assembled(
        spec: Spec,
        members: &[&Unit],
        origins: Vec<Vec<(Item, Origin)>>,
        span: Span,
    ) -> Checked<Self> {
        if let Some(item) = newly_related(&spec, &origins) {
            return Err(unshared(&item, span).into());
        }
        let mut merged = HashMap::default();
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

    pub(super) fn listed_origins(&self) -> Vec<(Item, Origin)> {
        self.origins.clone().into_iter().collect()
    }

    /// The unit in an architecture that has all of these.
    pub(super) fn among(mut self, units: &Units) -> Self {
        units.values().for_each(|other| self.basis.presuppose(&other.result.basis));
        self
    }

    /// Goals about the models of its specification, as goals about its values.
    pub(super) fn qualify(&self, goals: Goals) -> Goals {
        self.basis.qualify(goals, self.is_inexact)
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
    pub(super) fn binding(parameters: Vec<Unit>, result: Unit, first: Origin) -> Self {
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

pub(super) fn unshared(item: &Item, span: Span) -> Diagnostic {
    Diagnostic::error(format!("these units need not agree on `{item}`"), span)
        .with_note("it comes from two different units, or from two applications of one")
        .with_help("take it from one unit, with `given` or a unit definition, or hide or rename one of the two")
}
