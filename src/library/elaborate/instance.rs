//! Generic specifications and views, and their instances.

use std::sync::Arc;

use itertools::Itertools;

use super::fitting::Fitting;
use super::symbol_map::{Maplet, Maplets, maplets, overloads};
use super::{Checked, Elaborator, conflict};
use crate::claim::ClaimKind;
use crate::collections::{HashMap, HashSet};
use crate::library::ast::{Argument, Generics, MapRule, Reference, SpecExpr, Word};
use crate::library::consistency::Interpretation;
use crate::library::scope::{Generic, Meaning, View};
use crate::logic::Name;
use crate::structure::{Entailment, Goals, Item, Spec, Translation};
use crate::syntax::{Diagnostic, Id, Span, Spanned};

/// The longest name that instantiation may make.
const MAX_NAME_BYTES: usize = 4096;

/// An actual parameter, and how its formal parameter maps into it.
pub(super) struct Actual {
    pub formal: Spec,
    pub translation: Translation,
    pub spec: Spec,
}

impl Actual {
    /// Whether the fitting may fail, in a model of `given`.
    pub(super) fn needs_proof(&self, given: &[&Spec]) -> bool {
        self.formal.states_more_than(given)
            || self.formal.loses_overloading(&self.translation.data, &self.spec)
            || !self.spec.signature().possibly_empty_sorts().is_empty()
    }
}

impl Generic {
    /// Whether an instance may make one of the body's `item` and the `other` of `spec`. The bundled specifications
    /// allow it for copies of one declaration, such as the sets of a map's keys and of its values.
    fn may_merge(&self, item: &Item, spec: &Spec, other: &Item) -> bool {
        self.is_bundled && self.body.has_same_declaration(item, spec, other)
    }
}

impl Elaborator<'_> {
    /// A generic specification whose body is still only its parameters.
    pub(super) fn generics(&mut self, generics: &Generics, span: Span) -> Checked<Generic> {
        let imports: Vec<Spec> = generics.imports.iter().map(|each| self.closed_spec(each)).try_collect()?;
        let imports = Spec::union(&imports).map_err(conflict(span))?;
        let parameters: Vec<Spec> = generics.parameters.iter().map(|each| self.spec(each, &imports)).try_collect()?;
        let formal = parameters.iter().map(Spec::as_parameter).collect_vec();
        let body = Spec::union([&imports].into_iter().chain(&formal)).map_err(conflict(span))?;
        Ok(Generic { imports, parameters, body, is_bundled: self.is_bundled })
    }

    pub(super) fn view(
        &mut self,
        mut generic: Generic,
        ends: [&SpecExpr; 2],
        rules: &[MapRule],
        name: &Word,
    ) -> Checked<View> {
        let source = self.closed_spec(ends[0])?;
        let (target, declared) = self.declaring(|this| this.spec(ends[1], &generic.body))?;
        let actual = self.fit(
            &source,
            &target,
            &maplets(&source, rules, &Spec::default())?,
            (&generic.imports, &declared),
            name.span,
        )?;
        let target_name = ends[1].reference().map_or(&name.value, |reference| &reference.name.value);
        let entailment = Entailment::new(&actual.formal, actual.translation.clone(), &actual.spec.named(target_name));
        self.outcome.views.push(Interpretation {
            name: name.value.clone(),
            source: source.clone(),
            target: actual.spec.clone(),
            target_name: target_name.clone(),
            entailment: entailment.clone(),
        });
        self.claim_about(target_name, name.value.clone(), ClaimKind::View, name.span, move || entailment.goals());
        generic.body = actual.spec;
        Ok(View { source, translation: actual.translation, target: generic })
    }

    /// A named specification with its arguments.
    pub(super) fn reference(&mut self, reference: &Reference) -> Checked<Spec> {
        match self.resolve(&reference.name)? {
            Meaning::Spec(generic) => Ok(self.instance(&generic, reference)?.0),
            other => Err(other.is_no("a specification", &reference.name).into()),
        }
    }

    /// The instance, and the translation of the body into it.
    fn instance(&mut self, generic: &Generic, reference: &Reference) -> Checked<(Spec, Translation)> {
        check_arity(&reference.name, generic.parameters.len(), reference.arguments.len())?;
        let Some(last) = reference.arguments.last() else { return Ok((generic.body.clone(), Translation::default())) };
        let span = reference.name.span.to(last.span);
        let (mut actuals, mut fittings) = (Vec::new(), Vec::new());
        for (formal, argument) in generic.parameters.iter().zip(&reference.arguments) {
            let actual = self.argument(formal, argument, &generic.imports)?;
            if actual.needs_proof(&[&generic.imports]) {
                let name = format!("{}{}", reference.name.value, self.text(argument.span));
                fittings.push(self.claim_fitting(&actual, &name, argument.span, |goals| goals));
            }
            actuals.push(actual);
        }
        let translation = instantiation(&generic.body, &actuals, span)?;
        check_sharing(generic, &actuals, &translation, span)?;
        self.outcome.diagnostics.extend(merged_symbols(generic, &actuals, &translation, span));
        let arguments = [generic.imports.clone()].into_iter().chain(actuals.into_iter().map(|actual| actual.spec));
        let instance = generic.body.instantiated(translation.clone(), &arguments.collect_vec(), fittings);
        Ok((instance.map_err(conflict(span))?, translation))
    }

    fn argument(&mut self, formal: &Spec, argument: &Spanned<Argument>, imports: &Spec) -> Checked<Actual> {
        let (actual, maplets, declared) = match &argument.value {
            Argument::Spec(spec, rules) => {
                let (actual, declared) = self.declaring(|this| this.spec(spec, imports))?;
                (actual, maplets(formal, rules, imports)?, declared)
            }
            Argument::View(reference) => {
                let (target, maplets) = self.view_argument(formal, reference, imports)?;
                (Spec::union([imports, &target]).map_err(conflict(argument.span))?, maplets, Vec::new())
            }
        };
        if let Some((item, maplet)) =
            maplets.iter().find(|(item, maplet)| imports.declares(item) && maplet.name != item.name().text())
        {
            return Err(Diagnostic::error(format!("`{item}` is given, so a fitting must keep it"), maplet.span).into());
        }
        self.fit(formal, &actual, &maplets, (imports, &declared), argument.span)
    }

    /// The target of a view, and the names that it gives to the formal parameter's items.
    fn view_argument(
        &mut self,
        formal: &Spec,
        reference: &Reference,
        imports: &Spec,
    ) -> Checked<(Spec, Maplets<'static>)> {
        let (name, span) = (&reference.name, reference.name.span);
        let view = match self.resolve(name)? {
            Meaning::View(view) => view,
            other => return Err(other.is_no("a view", name).into()),
        };
        let lacking = formal.items().find(|item| !view.source.has(item) && !imports.declares(item));
        if let Some(item) = lacking.or_else(|| view.source.items().find(|item| !formal.has(item))) {
            return Err(Diagnostic::error(format!("the source of `{}` is not the parameter", name.value), span)
                .with_note(format!("only one of them has `{item}`"))
                .into());
        }
        let (target, into_instance) = self.instance(&view.target, reference)?;
        let maplet = |item: &Item| {
            let image = into_instance.item(&view.translation.item(item));
            Maplet { name: image.name().to_string(), pattern: None, span }
        };
        Ok((target, view.source.items().map(|item| (item.clone(), maplet(&item))).collect()))
    }

    /// Completes the maplets to a morphism. `given` holds the imports and what the target itself declares.
    pub(super) fn fit(
        &mut self,
        source: &Spec,
        target: &Spec,
        maplets: &Maplets,
        given: (&Spec, &[Item]),
        span: Span,
    ) -> Checked<Actual> {
        let (translation, spec) =
            Fitting { source, target, maplets, imports: given.0, declared: given.1, span }.solve()?;
        self.review(source, &translation, &spec, span);
        let reread = source.any_part().zip(self.logic).and_then(|(part, logic)| part.read_in(logic));
        let formal = if reread.is_some() { source.with_part(reread) } else { source.clone() };
        Ok(Actual { formal, translation, spec })
    }

    /// Claims that the actual parameter meets the formal one. `qualified` says when a counterexample counts.
    pub(super) fn claim_fitting(
        &mut self,
        actual: &Actual,
        name: &str,
        span: Span,
        qualified: impl Fn(Goals) -> Goals + Send + Sync + 'static,
    ) -> Arc<Entailment> {
        let entailment = Entailment::new(&actual.formal, actual.translation.clone(), &actual.spec.named(&self.name));
        let (name, fitting) = (self.unlabelled(name), entailment.clone());
        self.claim(name, ClaimKind::Instantiation, span, move || qualified(fitting.goals()));
        entailment
    }
}

pub(super) fn check_arity(name: &Word, parameters: usize, arguments: usize) -> Result<(), Diagnostic> {
    if parameters == arguments {
        return Ok(());
    }
    let plural = if parameters == 1 { "" } else { "s" };
    let error =
        Diagnostic::error(format!("`{}` takes {parameters} argument{plural}, not {arguments}", name.value), name.span);
    Err(if parameters == 0 { error } else { error.with_help("write each argument in its own square brackets") })
}

/// Extends the fittings to the body, in whose compound names the components are mapped too.
pub(super) fn instantiation(body: &Spec, actuals: &[Actual], span: Span) -> Result<Translation, Diagnostic> {
    let fitted = fitted_items(body, actuals, span)?;
    let moved = fitted.iter().filter(|(from, to)| from.name().text() != to.name().text());
    let new_names = moved
        .clone()
        .map(|(from, to)| (from.name().text(), to.name().text()))
        .sorted()
        .dedup()
        .into_group_map_with_hasher(Default::default());
    let mut followers = HashMap::default();
    for (from, to) in moved.sorted_by_key(|(from, _)| from.to_string()) {
        followers.extend(overloads(body, from).into_iter().map(|related| (related, to.name().text())));
    }
    let mut translation = Translation::default();
    for item in body.items().filter(|item| !item.is_builtin()) {
        if let Some(image) = fitted.get(&item) {
            translation.map(&item, image);
        } else if let Some(name) = followers.get(&item) {
            translation.rename(&item, Name::new(*name));
        } else if item.name().text().contains('[') {
            let id = with_mapped_components(&Id::from_text(item.name().text()), &new_names, span)?;
            translation.rename(&item, Name::new(id.as_str()));
        }
    }
    Ok(translation)
}

/// The image of each item of the formal parameters, as the body has it.
fn fitted_items(body: &Spec, actuals: &[Actual], span: Span) -> Result<HashMap<Item, Item>, Diagnostic> {
    let mut fitted = HashMap::<Item, Item>::default();
    for actual in actuals {
        for item in actual.formal.items() {
            let (image, item) = (actual.translation.item(&item), body.counterpart(&item).unwrap_or(item));
            if item.is_builtin() && image.name().text() != item.name().text() {
                let message = format!("`{item}` is built in where it is used, so it cannot become `{image}`");
                return Err(Diagnostic::error(message, span));
            }
            let image = if item.is_builtin() { item.clone() } else { with_builtin_sorts(&image, &item) };
            if let Some(other) = fitted.insert(item.clone(), image.clone()).filter(|other| *other != image) {
                let message =
                    format!("the parameters share `{item}`, but it is fitted to both `{other}` and `{image}`");
                return Err(Diagnostic::error(message, span));
            }
        }
    }
    Ok(fitted)
}

/// The image, with a built-in sort wherever the item has one. The instance takes the argument's sort to be that.
fn with_builtin_sorts(image: &Item, item: &Item) -> Item {
    let mut identification = Translation::default();
    for (from, to) in image.profile().into_iter().zip(item.profile()).filter(|(_, to)| to.is_builtin()) {
        identification.data.map_sort(from, to);
    }
    identification.item(image)
}

fn with_mapped_components(id: &Id, new_names: &HashMap<&str, Vec<&str>>, span: Span) -> Result<Id, Diagnostic> {
    let image = |component: &Id| match new_names.get(component.as_str()).map(Vec::as_slice) {
        None => with_mapped_components(component, new_names, span),
        Some([only]) => Ok(Id::from_text(only)),
        Some(several) => {
            let message = format!("in `{id}`, the component `{component}` could become `{}`", several.join("` or `"));
            Err(Diagnostic::error(message, span))
        }
    };
    let mapped = id.with_components(id.components().iter().map(image).try_collect()?);
    if mapped.as_str().len() > MAX_NAME_BYTES {
        return Err(Diagnostic::error(format!("this instance has a name of more than {MAX_NAME_BYTES} bytes"), span)
            .with_help("rename the long sorts of the argument with `with`"));
    }
    Ok(mapped)
}

/// The instance is a pushout only if the body and the arguments share nothing but the parameters.
fn check_sharing(
    generic: &Generic,
    actuals: &[Actual],
    translation: &Translation,
    span: Span,
) -> Result<(), Diagnostic> {
    let body = &generic.body;
    let formal = actuals.iter().flat_map(|actual| actual.formal.items()).filter_map(|item| body.counterpart(&item));
    let fitted: HashSet<Item> = formal.map(|item| translation.item(&item)).collect();
    let is_shared = |item: &Item, image: &Item| {
        actuals.iter().any(|Actual { spec, .. }| {
            spec.counterpart(image)
                .is_some_and(|shared| !shared.is_builtin() && !generic.may_merge(item, spec, &shared))
        })
    };
    let mut images = body.items().filter(|item| !item.is_builtin()).map(|item| (translation.item(&item), item));
    match images.find(|(image, item)| !fitted.contains(image) && is_shared(item, image)) {
        None => Ok(()),
        Some((shared, _)) => Err(Diagnostic::error(format!("both the body and an argument declare `{shared}`"), span)
            .with_note("they may share only what the parameters have")
            .with_help("list what they share after `given`, or rename it in the argument")),
    }
}

/// A warning if the fitting gives the same name and profile to a symbol of the body and an unrelated one.
fn merged_symbols(generic: &Generic, actuals: &[Actual], translation: &Translation, span: Span) -> Option<Diagnostic> {
    let body = &generic.body;
    let mut origins = HashMap::<Item, Item>::default();
    let is_own = |item: &Item| !actuals.iter().any(|actual| actual.formal.declares(item));
    body.items().find_map(|item| {
        let image = translation.item(&item);
        let other = origins.insert(image.clone(), item.clone())?;
        let is_in_argument = |own: &Item| actuals.iter().any(|actual| generic.may_merge(own, &actual.spec, &image));
        let is_harmless = overloads(body, &item).contains(&other)
            || generic.may_merge(&item, body, &other)
            || is_in_argument(&item)
            || is_in_argument(&other);
        ((is_own(&item) || is_own(&other)) && !is_harmless).then(|| {
            Diagnostic::warning(format!("this instance makes one symbol of `{other}` and `{item}`"), span)
                .with_note("it gets the axioms of both, so the instance may have no model")
                .with_help("give them different names in the generic specification")
        })
    })
}
