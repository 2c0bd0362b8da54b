//! The meaning of architectural specifications and refinements.
//!
//! After Mossakowski, Sannella and Tarlecki, "A Simple Refinement Language for CASL".

use std::sync::Arc;

use itertools::Itertools;

use super::fitting::with_numerals;
use super::refined::{Refined, Refinement};
use super::symbol_map::{Maplets, maplets};
use super::unit::define_unit;
use super::value::{Unit, UnitValue, Units};
use super::{Checked, Elaborator, conflict};
use crate::collections::IndexMap;
use crate::library::ast::{ArchSpec, Behavioural, RefinementExpr, RefinementKind, UnitItem, UnitSpec, Word};
use crate::library::scope::Meaning;
use crate::structure::{Entailment, Goals, Observed, Spec, Translation};
use crate::syntax::{Diagnostic, Span, Spanned};

const ONLY_BEHAVES: &str = "it takes a unit's specification literally, which a behavioural refinement may not meet";
const BEFORE_BEHAVIOURAL: &str =
    "a step before a behavioural one must hold at both ends of that one; claim each step as a refinement of its own";

impl Elaborator<'_> {
    pub(super) fn architecture(&mut self, arch: &ArchSpec) -> Checked<Refinement> {
        let (items, result) = match arch {
            ArchSpec::Units(items, result) => (items, result),
            ArchSpec::Named(name) => match self.resolve(name)? {
                Meaning::Architecture(named) => return Ok(named.rebuilt()),
                other => return Err(other.is_no("an architectural specification", name).into()),
            },
        };
        let (mut units, mut components) = (Units::default(), IndexMap::default());
        for item in items {
            match item {
                UnitItem::Defined(name, expression) => {
                    let value = self.unit_expression(expression, &units)?;
                    define_unit(&mut units, name, value)?;
                }
                UnitItem::Declared { name, spec, imports } => {
                    let imports: Vec<Unit> = imports.iter().map(|term| self.unit_term(term, &units)).try_collect()?;
                    let imported = Unit::amalgamated(&imports.iter().collect_vec(), name.span)?;
                    let component = self.component(&name.value, spec, &imported)?;
                    let mut value = component.start.clone();
                    value.result.basis.presuppose(&component.end.result.basis);
                    value.result.basis.presuppose(&imported.basis);
                    value.result.is_inexact |=
                        !matches!(spec.value, RefinementKind::Unit(_) | RefinementKind::Architecture(_))
                            || spec.names_refinement(self);
                    define_unit(&mut units, name, value)?;
                    let imports = (!imports.is_empty()).then_some(imported.spec);
                    components.insert(name.value.clone(), Refined { imports, ..component });
                }
            }
        }
        let mut value = self.unit_expression(result, &units)?;
        value.result = value.result.among(&units);
        let relied_on = components.values().flat_map(Refined::literal_readings).collect();
        Ok(Refinement::Unit(Refined { components, relied_on, ..Refined::unrefined(value) }.into()))
    }

    /// A declared unit, which extends `imports`.
    fn component(&mut self, name: &str, spec: &RefinementExpr, imports: &Unit) -> Checked<Refined> {
        if let RefinementKind::Unit(unit) = &spec.value
            && !spec.names_refinement(self)
        {
            return self.declared_unit(name, unit, imports).map(Refined::unrefined);
        }
        let mut refined = self.refinement(spec)?.into_unit(spec.span)?;
        if !imports.spec.is_empty() {
            refined.start = UnitValue::declared(name, &refined.start.unit_type(), imports, spec.span)?;
            refined.start.result.is_inexact = true;
            refined.start.result.basis.doubt(name);
        }
        Ok(refined)
    }

    fn declared_unit(&mut self, name: &str, unit: &UnitSpec, imports: &Unit) -> Checked<UnitValue> {
        UnitValue::declared(name, &self.unit_type(unit, &imports.spec)?, imports, unit.result.span)
    }

    pub(super) fn refinement(&mut self, expression: &RefinementExpr) -> Checked<Refinement> {
        match &expression.value {
            RefinementKind::Unit(unit) => self.unit_or_named(unit),
            RefinementKind::Architecture(arch) => self.architecture(arch),
            RefinementKind::Step { source, behavioural, rules, target } => {
                let ends = source.name().zip(target.first_name());
                let source = self.unit_or_named(source)?.into_unit(expression.span)?;
                let target = self.refinement(target)?.into_unit(target.span)?;
                if let Some((from, to)) = ends {
                    self.link_by_claim(from, to);
                }
                let maplets = maplets(&source.end.result.spec, rules, &Spec::default())?;
                let observed = behavioural.as_ref().map(|it| observed(it, &source)).transpose()?;
                Ok(Refinement::Unit(self.step(source, &maplets, target, observed, expression.span)?.into()))
            }
            RefinementKind::Components(components) => {
                let mut refinements = IndexMap::default();
                for (name, refinement) in components {
                    if refinements.insert(name.value.clone(), self.refinement(refinement)?).is_some() {
                        return Err(Diagnostic::error(format!("`{}` is refined twice", name.value), name.span).into());
                    }
                }
                Ok(Refinement::Components(refinements))
            }
            RefinementKind::Composition(members) => {
                let first = self.refinement(&members[0])?;
                members[1..].iter().try_fold(first, |before, member| {
                    let next = self.refinement(member)?;
                    self.composed(before, next, member.span)
                })
            }
        }
    }

    fn unit_or_named(&mut self, unit: &UnitSpec) -> Checked<Refinement> {
        if let Some(Meaning::Refinement(named) | Meaning::Architecture(named)) =
            unit.name().map(|name| self.resolve(name)).transpose()?
        {
            return Ok(named.rebuilt());
        }
        let name = unit.name().map_or_else(|| self.name.clone(), |name| name.value.clone());
        Ok(Refinement::Unit(Refined::unrefined(self.declared_unit(&name, unit, &Unit::default())?).into()))
    }

    fn composed(&mut self, first: Refinement, second: Refinement, span: Span) -> Checked<Refinement> {
        match (first, second) {
            (Refinement::Components(mut first), Refinement::Components(second)) => {
                for (name, next) in second {
                    let both = match first.shift_remove(&name) {
                        Some(before) => self.composed(before, next, span)?,
                        None => next,
                    };
                    first.insert(name, both);
                }
                Ok(Refinement::Components(first))
            }
            (Refinement::Unit(mut whole), Refinement::Components(components)) => {
                for (name, next) in components {
                    let before = whole.component(&Spanned::new(name.clone(), span))?;
                    let after = self.composed(Refinement::Unit(before.clone().into()), next, span)?.into_unit(span)?;
                    whole.learn_from(&before, &after, span)?;
                    whole.components.insert(name, after);
                }
                Ok(Refinement::Unit(whole))
            }
            (first, Refinement::Unit(second)) => Ok(Refinement::Unit(
                self.step(first.into_unit(span)?, &Maplets::default(), *second, None, span)?.into(),
            )),
        }
    }

    /// Claims that where `source` ends is refined by `target`, and joins the two.
    fn step(
        &mut self,
        source: Refined,
        maplets: &Maplets,
        mut target: Refined,
        observed: Option<Observed>,
        span: Span,
    ) -> Checked<Refined> {
        let (abstraction, seen) = (&source.end.result.spec, &target.start.result.spec);
        let into_start = self.fit(abstraction, seen, maplets, (&Spec::default(), &[]), span)?;
        let translation = into_start.translation.then(&target.to_end, abstraction);
        let formal = &into_start.formal;
        let at_end = self.demands(&source.end, formal, &target.end, &translation, span)?;
        // A later behavioural step parts the target's first specification from its last, and either may be meant.
        let at_start = (!target.behavioural.is_empty())
            .then(|| self.demands(&source.end, formal, &target.start, &into_start.translation, span))
            .transpose()?;
        let entailment = at_end.entailment.clone();
        let to_end = source.to_end.then(&translation, &source.start.result.spec);
        let mut result = target.end.result.clone();
        if let Some(imports) = &source.imports {
            result.basis.require_imports(
                imports,
                imports.inclusion(&source.start.result.spec).then(&to_end, imports),
                &at_end.known,
            );
        }
        if target.end.parameters.is_empty() {
            target.end.result.spec = entailment.target_with_consequences();
        }
        let later = target.behavioural.clone();
        let behavioural =
            source.behavioural.into_iter().chain(observed.as_ref().map(|_| entailment)).chain(later.clone()).collect();
        let relied_on = target.relied_on.clone();
        self.refinement_steps.push(Box::new(move || {
            let mut goals = at_end.goals(observed.as_ref());
            if let Some(at_start) = &at_start {
                let ways = vec![at_start.goals(observed.as_ref()), Goals::all(later.iter().map(|step| step.goals()))];
                let ways = ways.into_iter().map(|way| way.sufficient(BEFORE_BEHAVIOURAL)).collect();
                goals = Goals::all([goals.sufficient(BEFORE_BEHAVIOURAL), Goals::any_way(ways)]);
            }
            let literal = relied_on.iter().map(|step| step.goals().sufficient(ONLY_BEHAVES));
            result.qualify(Goals::all([goals].into_iter().chain(literal)))
        }));
        Ok(Refined { start: source.start, to_end, imports: source.imports, behavioural, ..target })
    }

    /// What `concrete` must meet to refine `abstraction`, whose result is `formal`.
    fn demands(
        &self,
        abstraction: &UnitValue,
        formal: &Spec,
        concrete: &UnitValue,
        translation: &Translation,
        span: Span,
    ) -> Checked<Demands> {
        let (assumed, of_parameters) = parameter_goals(abstraction, concrete, translation, span)?;
        let reached = with_numerals(&concrete.result.spec, &abstraction.result.spec, translation);
        let known = Spec::union([&reached, &assumed]).map_err(conflict(span))?.named(&self.name);
        let entailment = Entailment::new(formal, translation.clone(), &known);
        Ok(Demands { known, entailment, of_parameters: Box::new(of_parameters) })
    }
}

/// What one step of a refinement asks of a unit.
struct Demands {
    /// The unit's result, with what it may assume of its arguments.
    known: Spec,
    entailment: Arc<Entailment>,
    of_parameters: Box<dyn Fn() -> Goals + Send + Sync>,
}

impl Demands {
    fn goals(&self, observed: Option<&Observed>) -> Goals {
        let of_parameters = (self.of_parameters)();
        Goals::all(match observed {
            None => [of_parameters, self.entailment.goals()],
            Some(observed) => [
                of_parameters.sufficient("what the two units ask of their arguments may differ unobservably"),
                self.entailment.behavioural_goals(observed),
            ],
        })
    }
}

/// The sorts of `source` that a behavioural step from it keeps as they are.
fn observed(behavioural: &Behavioural, source: &Refined) -> Checked<Observed> {
    let spec = &source.end.result.spec;
    let sort = |name: &Word| {
        let unknown = || {
            Diagnostic::error(format!("what is refined here has no sort `{}`", name.value), name.span)
                .suggesting(&name.value, spec.sorts().map(|sort| sort.to_string()))
                .with_help("name sorts of the source, as in `%observe(Elem, Key)%`")
        };
        spec.signature().sort(&name.value).cloned().ok_or_else(unknown)
    };
    let named = behavioural.observed.as_ref().map(|names| names.iter().map(sort).try_collect()).transpose()?;
    let given = source.end.parameters.iter().map(|parameter| &parameter.spec).chain(&source.imports);
    Ok(Observed { named, given: given.flat_map(Spec::sorts).collect() })
}

/// What the concrete unit may assume of its arguments, and the goals that say that this is all it asks of them.
fn parameter_goals(
    abstraction: &UnitValue,
    concrete: &UnitValue,
    translation: &Translation,
    span: Span,
) -> Checked<(Spec, impl Fn() -> Goals + Send + Sync + use<>)> {
    let united = |unit: &UnitValue| Spec::union(unit.parameters.iter().map(|each| &each.spec)).map_err(conflict(span));
    let (written, asked) = (united(abstraction)?, united(concrete)?);
    let translation = &written.inclusion(&abstraction.result.spec).then(translation, &written);
    let promised = written.translated(translation.clone()).map_err(conflict(span))?;
    // The concrete unit must keep each item of its arguments, and take none to be another or a built-in one.
    let is_comparable = abstraction.parameters.len() == concrete.parameters.len()
        && asked.declaration_beyond(&promised).is_none()
        && abstraction.parameters.iter().zip(&concrete.parameters).all(|(old, new)| {
            let mut images = old.spec.items().filter(|item| !item.is_builtin()).map(|item| translation.item(&item));
            images.all(|image| !image.is_builtin() && new.spec.has(&image))
        })
        && written.items().map(|item| translation.item(&item)).all_unique();
    let entailment = Entailment::new(&asked, Translation::default(), &promised);
    Ok((promised, move || {
        if is_comparable { entailment.goals() } else { Goals::open("the two units take different parameters") }
    }))
}

impl RefinementExpr {
    /// The name of what it starts with.
    fn first_name(&self) -> Option<&Word> {
        match &self.value {
            RefinementKind::Unit(unit) | RefinementKind::Step { source: unit, .. } => unit.name(),
            RefinementKind::Architecture(arch) => {
                if let ArchSpec::Named(name) = &**arch {
                    Some(name)
                } else {
                    None
                }
            }
            RefinementKind::Composition(members) => members[0].first_name(),
            RefinementKind::Components(_) => None,
        }
    }

    fn names_refinement(&self, elaborator: &Elaborator) -> bool {
        let RefinementKind::Unit(unit) = &self.value else { return false };
        let entry = unit.name().and_then(|name| elaborator.scope.find(name).ok());
        entry.is_some_and(|entry| matches!(entry.meaning, Meaning::Refinement(_) | Meaning::Architecture(_)))
    }
}
