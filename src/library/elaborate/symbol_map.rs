//! What `with`, `hide` and `reveal` do to a specification.

use itertools::Itertools;

use super::{Checked, Elaborator, conflict};
use crate::collections::{HashSet, IndexMap};
use crate::library::ast::{MapRule, SymbolMap, SymbolPattern};
use crate::logic::{Name, Totality};
use crate::structure::{Item, Spec, Translation};
use crate::syntax::{Diagnostic, Span, Spanned};

/// The name that a symbol map asks for one item to get.
#[derive(Clone)]
pub(super) struct Maplet<'a> {
    pub name: String,
    /// The right side of the rule, if the rule is about this very item.
    pub pattern: Option<&'a SymbolPattern>,
    pub span: Span,
}

pub(super) type Maplets<'a> = IndexMap<Item, Maplet<'a>>;

impl Elaborator<'_> {
    /// Applies a map to `spec`, which extends `context`. Gives the result, what stays visible, and its renaming.
    pub(super) fn mapped(
        &mut self,
        spec: &Spec,
        map: &Spanned<SymbolMap>,
        context: &Spec,
    ) -> Checked<(Spec, Spec, Translation)> {
        let (kept, rules) = match &map.value {
            SymbolMap::With(rules) => (spec.clone(), &rules[..]),
            SymbolMap::Reveal(rules) => (revealed(spec, rules, context, map.span)?, &rules[..]),
            SymbolMap::Hide(patterns) => (hidden(spec, patterns, context, map.span)?, &[][..]),
        };
        let maplets = maplets(&kept, rules, context)?;
        let translation = renaming(&maplets, context)?;
        let renamed = with_totalities(&kept, &maplets).translated(translation.clone()).map_err(conflict(map.span))?;
        if !rules.is_empty() {
            self.review(&kept, &kept.morphism(&translation, &renamed), &renamed, map.span);
        }
        Ok((renamed, kept, translation))
    }
}

fn hidden(spec: &Spec, patterns: &[SymbolPattern], context: &Spec, span: Span) -> Checked<Spec> {
    let mut hidden = HashSet::default();
    for pattern in patterns {
        let items = matching(spec, pattern)?;
        if let Some(item) = items.iter().find(|item| context.declares(item)) {
            return Err(belongs_to_context(item, "hidden", pattern.span).into());
        }
        hidden.extend(items);
    }
    spec.restricted(|item| !hidden.contains(item)).map_err(conflict(span))
}

fn revealed(spec: &Spec, rules: &[MapRule], context: &Spec, span: Span) -> Checked<Spec> {
    let mut shown = HashSet::default();
    for rule in rules {
        for item in matching(spec, &rule.from)? {
            shown.extend(item.profile().into_iter().map(Item::Sort));
            shown.insert(item);
        }
    }
    spec.restricted(|item| shown.contains(item) || context.declares(item)).map_err(conflict(span))
}

/// A partial operation that is renamed to a total profile becomes total.
fn with_totalities(spec: &Spec, maplets: &Maplets) -> Spec {
    let is_total =
        |maplet: &Maplet| maplet.pattern.and_then(|to| to.profile.as_ref()).is_some_and(|profile| profile.is_total);
    let mut signature = None;
    for (item, _) in maplets.iter().filter(|(item, maplet)| is_total(maplet) && !item.is_builtin()) {
        if let Item::Symbol(symbol) = item
            && spec.signature().totality(symbol) == Totality::Partial
        {
            signature.get_or_insert_with(|| spec.signature().clone()).add_symbol(symbol, Totality::Total);
        }
    }
    signature.map_or_else(|| spec.clone(), |signature| spec.extended(signature, Vec::new()))
}

fn renaming(maplets: &Maplets, context: &Spec) -> Checked<Translation> {
    let mut translation = Translation::default();
    for (item, maplet) in maplets.iter().sorted_by_key(|(item, _)| !matches!(item, Item::Sort(_))) {
        if maplet.name != item.name().text() {
            if context.declares(item) {
                return Err(belongs_to_context(item, "renamed", maplet.span).into());
            }
            translation.rename(item, Name::new(&*maplet.name));
        }
        let image = translation.item(item);
        if let Some(pattern) = maplet.pattern.filter(|pattern| !pattern.describes(&image)) {
            return Err(Diagnostic::error(format!("`{item}` becomes `{image}`, which is not this"), pattern.span)
                .with_help("leave out the profile: it follows from the sorts")
                .into());
        }
    }
    Ok(translation)
}

/// What the rules ask of each item. A rule with a profile goes before one without, takes along the
/// operations that overload its own unless `context` has them, and maps the sorts in the profile.
pub(super) fn maplets<'a>(spec: &Spec, rules: &'a [MapRule], context: &Spec) -> Checked<Maplets<'a>> {
    let (mut precise, mut general) = (Maplets::default(), Maplets::default());
    for rule in rules {
        let name = rule.to.as_ref().unwrap_or(&rule.from).name.to_string();
        let maplet = Maplet { name, pattern: rule.to.as_ref(), span: rule.from.span };
        let level = if rule.from.profile.is_some() { &mut precise } else { &mut general };
        for item in matching(spec, &rule.from)? {
            if let Some(other) = level.get(&item).filter(|other| other.name != maplet.name) {
                let message = format!("`{item}` is mapped to both `{}` and `{}`", other.name, maplet.name);
                return Err(Diagnostic::error(message, maplet.span).with_label(other.span, "first mapped here").into());
            }
            level.insert(item, maplet.clone());
        }
    }
    let mut all = general;
    all.extend(precise.clone());
    for (item, maplet) in &precise {
        for related in overloads(spec, item).into_iter().filter(|other| !context.declares(other)) {
            all.entry(related).or_insert_with(|| Maplet { pattern: None, ..maplet.clone() });
        }
    }
    for (item, maplet) in all.clone() {
        let Some(profile) = maplet.pattern.and_then(|pattern| pattern.profile.as_ref()) else { continue };
        for (sort, name) in item.profile().into_iter().zip(&profile.sorts) {
            all.entry(Item::Sort(sort)).or_insert(Maplet { name: name.to_string(), pattern: None, span: maplet.span });
        }
    }
    match all.iter().find(|(item, maplet)| item.is_builtin() && maplet.name != item.name().text()) {
        Some((item, maplet)) => {
            Err(Diagnostic::error(format!("`{item}` is built in, and keeps its name"), maplet.span)
                .with_help(format!("define `{}` in terms of it", maplet.name))
                .into())
        }
        None => Ok(all),
    }
}

/// The symbols that overloading ties to this one, directly or through others.
pub(super) fn overloads(spec: &Spec, item: &Item) -> Vec<Item> {
    let Item::Symbol(symbol) = item else { return Vec::new() };
    let mut unrelated = spec
        .signature()
        .symbols_named(symbol.name().text())
        .iter()
        .filter(|other| other.builtin().is_none() && *other != symbol)
        .collect_vec();
    let (mut related, mut next) = (vec![symbol], 0);
    while let Some(known) = related.get(next).copied() {
        related.extend(unrelated.extract_if(.., |other| spec.signature().overloaded(known, other)));
        next += 1;
    }
    related.into_iter().skip(1).cloned().map(Item::Symbol).collect()
}

fn matching(spec: &Spec, pattern: &SymbolPattern) -> Result<Vec<Item>, Diagnostic> {
    let namesakes = spec.items_named(pattern.name.as_str());
    let described = namesakes.iter().filter(|item| pattern.describes(item)).collect_vec();
    let of_kind = described.iter().copied().filter(|item| pattern.allows_kind(item)).collect_vec();
    let found = if of_kind.is_empty() && !pattern.is_kind_own { described } else { of_kind };
    if !found.is_empty() {
        return Ok(found.into_iter().cloned().collect());
    }
    let error = Diagnostic::error(format!("the specification has no such symbol as `{}`", pattern.name), pattern.span);
    Err(if namesakes.is_empty() {
        error.suggesting(pattern.name.as_str(), spec.items().map(|item| item.name().to_string()))
    } else {
        error.with_note(format!("it has `{}`", namesakes.iter().join("`, `")))
    })
}

impl SymbolPattern {
    fn allows_kind(&self, item: &Item) -> bool {
        self.kind.as_ref().is_none_or(|kind| kind.starts_with(item.kind()))
    }

    /// Whether the item has this profile, if one is given.
    pub(super) fn describes(&self, item: &Item) -> bool {
        let Some(profile) = &self.profile else { return true };
        let has_form = match item {
            Item::Sort(_) => false,
            Item::Symbol(symbol) if symbol.is_predicate() => profile.may_be_predicate,
            Item::Symbol(_) => profile.may_be_operation,
            Item::Own(_) => true,
        };
        has_form && item.profile().iter().map(|sort| sort.name().text()).eq(profile.sorts.iter().map(|id| id.as_str()))
    }
}

fn belongs_to_context(item: &Item, participle: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("`{item}` comes from the context, and cannot be {participle} here"), span)
        .with_note("a symbol map binds tighter than `then` and `and`, and parameters belong to the context")
        .with_help("put braces around all that it is meant for, or use `closed`")
}
