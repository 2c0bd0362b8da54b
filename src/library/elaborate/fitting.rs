//! Completes a symbol map to a signature morphism into a given specification.
//!
//! As in CASL, the morphism keeps as many names as it can, and must then be the only one.

use itertools::Itertools;
use num_bigint::BigInt;

use super::symbol_map::Maplets;
use crate::collections::HashMap;
use crate::logic::{Name, Sort, Symbol, Totality};
use crate::structure::{Item, Spec, Translation};
use crate::syntax::{Diagnostic, Id, Span};

/// How many assignments of sorts the search may try.
const MAX_STEPS: usize = 200_000;

pub(super) struct Fitting<'a> {
    pub source: &'a Spec,
    pub target: &'a Spec,
    pub maplets: &'a Maplets<'a>,
    /// What both sides are `given`: it stays fixed, and is the last choice as an image.
    pub imports: &'a Spec,
    /// What the target declares in so many words, which is a first choice even if it is given.
    pub declared: &'a [Item],
    pub span: Span,
}

/// The number of names that change, and then the number of those that go to an import.
type Cost = (usize, usize);

/// What the image of the sorts must allow.
enum Demand {
    Symbol(Item),
    Subsort(Sort, Sort),
}

struct Search<'a> {
    fitting: &'a Fitting<'a>,
    /// The target's symbols by kind and profile.
    offers: HashMap<(&'static str, Vec<Sort>), Vec<Item>>,
    /// The sorts that have a choice, each with its candidates.
    choices: Vec<(Sort, Vec<Sort>)>,
    /// At index `n`, the demands that are decided once `n` choices are made.
    demands: Vec<Vec<Demand>>,
    current: Translation,
    /// Up to two of the cheapest assignments.
    best: Vec<(Cost, Translation)>,
    steps: usize,
}

impl Fitting<'_> {
    /// The morphism, and the target with a constant for each numeral that is an image.
    pub(super) fn solve(&self) -> Result<(Translation, Spec), Diagnostic> {
        if let Some(item) = self.source.items().find(|item| item.is_builtin() && !self.target.has(item)) {
            return Err(Diagnostic::error(format!("the target lacks the built-in `{item}`"), self.span)
                .with_note("what is built in can only be mapped to itself, and not to a namesake")
                .with_help("let the target extend `Int` from `Std/Numbers`, or hide this in the source"));
        }
        let mut search = Search::new(self, true)?;
        let plain_fault = search.fault_before_any_choice();
        search.extend(0, (0, 0));
        if search.best.is_empty() {
            search = Search::new(self, false)?;
            search.extend(0, (0, 0));
        }
        let translation = match &search.best[..] {
            _ if search.steps >= MAX_STEPS => return Err(self.needs_rules("there are too many ways to map the sorts")),
            [] => return Err(plain_fault.unwrap_or_else(|| self.no_sorts_fit())),
            [(_, only)] => search.with_symbols(only.clone())?,
            [(_, first), (_, second), ..] => {
                let sort = self.source.sorts().find(|sort| first.data.sort(sort) != second.data.sort(sort));
                let item = Item::Sort(sort.expect("the search tries each assignment once"));
                return Err(self.ambiguous(&item, &[first.item(&item), second.item(&item)]));
            }
        };
        let target = with_numerals(self.target, self.source, &translation);
        Ok((translation, target))
    }

    fn candidates(&self, sort: &Sort, keeps_names: bool) -> Result<Vec<Sort>, Diagnostic> {
        let item = Item::Sort(sort.clone());
        let named = |text: &str| self.target.sorts().find(|sort| sort.name().text() == text);
        if let Some(maplet) = self.maplets.get(&item).filter(|_| !sort.is_builtin()) {
            let missing = || Diagnostic::error(format!("the target has no sort `{}`", maplet.name), maplet.span);
            let names = || self.target.sorts().map(|sort| sort.name().to_string());
            return named(&maplet.name)
                .map(|sort| vec![sort])
                .ok_or_else(|| missing().suggesting(&maplet.name, names()));
        }
        Ok(match named(sort.name().text()) {
            _ if sort.is_builtin() => vec![sort.clone()],
            Some(namesake) if keeps_names || self.imports.declares(&item) => vec![namesake],
            _ => self.target.sorts().collect(),
        })
    }

    fn cost_of(&self, image: &Item, expected_name: &str) -> Cost {
        if image.name().text() == expected_name {
            return (0, 0);
        }
        (1, usize::from(self.imports.declares(image) && !self.declared.contains(image)))
    }

    /// The constants that stand for the numerals which the source or the rules name.
    fn numerals(&self) -> Vec<Item> {
        let names = self.source.symbols().map(|symbol| symbol.name().text());
        let names =
            names.chain(self.maplets.values().map(|maplet| &*maplet.name)).filter(|_| self.target.has_integers());
        let numerals = names.unique().filter_map(|name| Some((name, name.parse::<BigInt>().ok()?)));
        let placed = numerals.cartesian_product([Sort::int(), Sort::nat(), Sort::pos()]);
        let fitting =
            placed.filter(|((_, value), sort)| sort.least_number().is_none_or(|least| *value >= least.into()));
        let constants = fitting.map(|((name, _), sort)| Item::Symbol(Symbol::new(Name::new(name), Vec::new(), sort)));
        constants.filter(|constant| !self.target.has(constant)).collect()
    }

    fn no_sorts_fit(&self) -> Diagnostic {
        let is_loose = |sort: &Sort| self.candidates(sort, true).is_ok_and(|candidates| candidates.len() != 1);
        let loose = self.source.sorts().filter(is_loose).join("`, `");
        self.needs_rules(&format!("the target has no sorts that fit `{loose}` with all their symbols"))
    }

    fn ambiguous(&self, item: &Item, images: &[Item]) -> Diagnostic {
        let (first, second) = (images[0].name(), images[1].name());
        Diagnostic::error(format!("`{item}` could be mapped to `{first}` or to `{second}`"), self.span)
            .with_help(format!("say which, as in `{} |-> {first}`", item.name()))
    }

    fn needs_rules(&self, message: &str) -> Diagnostic {
        Diagnostic::error(message, self.span).with_help("say how they are mapped, as in `Elem |-> Nat`")
    }
}

/// The target, with a constant for each numeral that is an image of a symbol of the source.
pub(super) fn with_numerals(target: &Spec, source: &Spec, translation: &Translation) -> Spec {
    let images = source.signature().core().symbols().map(|(symbol, _)| translation.data.symbol(symbol));
    let numerals = images.filter(|image| !target.signature().core().has_symbol(image)).collect_vec();
    if numerals.is_empty() {
        return target.clone();
    }
    let mut signature = target.signature().clone();
    numerals.iter().for_each(|numeral| signature.add_symbol(numeral, Totality::Total));
    target.extended(signature, Vec::new())
}

impl<'a> Search<'a> {
    /// With `keeps_names`, a sort that has a namesake in the target is mapped to it.
    fn new(fitting: &'a Fitting<'a>, keeps_names: bool) -> Result<Self, Diagnostic> {
        let (mut current, mut choices) = (Translation::default(), Vec::new());
        for sort in fitting.source.sorts().sorted_by_key(|sort| sort.name().text().matches('[').count()) {
            match fitting.candidates(&sort, keeps_names)?.into_iter().exactly_one() {
                Ok(only) => current.data.map_sort(sort, only),
                Err(candidates) => choices.push((sort, candidates.collect_vec())),
            }
        }
        let levels: HashMap<&Sort, usize> = choices.iter().zip(1..).map(|((sort, _), level)| (sort, level)).collect();
        let level = |sorts: &[Sort]| sorts.iter().filter_map(|sort| levels.get(sort)).max().copied().unwrap_or(0);
        let mut demands = (0..=choices.len()).map(|_| Vec::new()).collect_vec();
        for (lower, upper) in fitting.source.signature().core().subsort_pairs() {
            demands[level(&[lower.clone(), upper.clone()])].push(Demand::Subsort(lower.clone(), upper.clone()));
        }
        let is_symbol = |item: &Item| !matches!(item, Item::Sort(_));
        for item in fitting.source.items().filter(|item| is_symbol(item) && !item.is_builtin()) {
            demands[level(&item.profile())].push(Demand::Symbol(item));
        }
        let offers = fitting.target.items().filter(is_symbol).chain(fitting.numerals());
        let offers = offers.into_group_map_by_with_hasher(|item| (item.kind(), item.profile()), Default::default());
        Ok(Self { fitting, offers, choices, demands, current, best: Vec::new(), steps: 0 })
    }

    /// Tries all ways to go on from `level` choices that have cost this much.
    fn extend(&mut self, level: usize, mut cost: Cost) {
        self.steps += 1;
        for demand in &self.demands[level] {
            let Some(more) = self.cost_of(demand) else { return };
            cost = (cost.0 + more.0, cost.1 + more.1);
        }
        let is_hopeless = |(best, _): &(Cost, _)| cost > *best || (cost == *best && self.best.len() > 1);
        if self.steps >= MAX_STEPS || self.best.first().is_some_and(is_hopeless) {
            return;
        }
        let Some((sort, candidates)) = self.choices.get(level).cloned() else {
            self.best.retain(|(best, _)| *best == cost);
            return self.best.push((cost, self.current.clone()));
        };
        let expected = self.expected_name(&sort, level);
        let priced =
            candidates.into_iter().map(|image| (self.fitting.cost_of(&Item::Sort(image.clone()), &expected), image));
        for (more, image) in priced.sorted_by_key(|(cost, _)| *cost).collect_vec() {
            self.current.data.map_sort(sort.clone(), image);
            self.extend(level + 1, (cost.0 + more.0, cost.1 + more.1));
        }
    }

    /// The sort's name with its components mapped: `List[Nat]` for `List[Elem]`.
    fn expected_name(&self, sort: &Sort, level: usize) -> String {
        let id = Id::from_text(sort.name().text());
        let image = |component: &Id| {
            let component = Sort::new(component.as_str());
            let is_decided = self.choices[level..].iter().all(|(open, _)| *open != component);
            Id::from_text(if is_decided { self.current.data.sort(&component) } else { component }.name().text())
        };
        id.with_components(id.components().iter().map(image).collect()).to_string()
    }

    fn cost_of(&self, demand: &Demand) -> Option<Cost> {
        match demand {
            Demand::Symbol(item) => self.images(item, &self.current).map(|(cost, _)| cost),
            Demand::Subsort(lower, upper) => {
                let (lower, upper) = (self.current.data.sort(lower), self.current.data.sort(upper));
                self.fitting.target.signature().core().is_subsort(&lower, &upper).then_some((0, 0))
            }
        }
    }

    /// The cheapest images of a symbol under a map of sorts, if it has any.
    fn images(&self, item: &Item, sorts: &Translation) -> Option<(Cost, Vec<Item>)> {
        let (fitting, maplet) = (self.fitting, self.fitting.maplets.get(item));
        let name = maplet.map_or(item.name().text(), |maplet| &maplet.name);
        let profile = item.profile().iter().map(|sort| sorts.data.sort(sort)).collect();
        let offers = self.offers.get(&(item.kind(), profile))?.iter();
        let is_described = |offer: &Item| maplet.and_then(|maplet| maplet.pattern).is_none_or(|to| to.describes(offer));
        let is_allowed = |offer: &&Item| !self.loses_totality(item, offer) && is_described(offer);
        if let Some(namesake) = offers.clone().find(|offer| offer.name().text() == name) {
            return is_allowed(&namesake).then(|| ((0, 0), vec![namesake.clone()]));
        }
        let is_free = maplet.is_none() && !fitting.imports.declares(item);
        let offers = offers.filter(|offer| is_free && is_allowed(offer) && fitting.target.has(offer));
        let cheapest = offers.min_set_by_key(|offer| fitting.cost_of(offer, name));
        Some((fitting.cost_of(cheapest.first()?, name), cheapest.into_iter().cloned().collect()))
    }

    fn loses_totality(&self, item: &Item, image: &Item) -> bool {
        let (Item::Symbol(from), Item::Symbol(to)) = (item, image) else { return false };
        let is_partial = self.fitting.target.has(image) && !self.fitting.target.signature().core().is_total(to);
        is_partial && self.fitting.source.signature().core().is_total(from)
    }

    fn with_symbols(&self, mut translation: Translation) -> Result<Translation, Diagnostic> {
        let mut own_names = HashMap::default();
        for demand in self.demands.iter().flatten() {
            let Demand::Symbol(item) = demand else { continue };
            let (_, images) = self.images(item, &translation).expect("the search has met every demand");
            let [image] = &images[..] else { return Err(self.fitting.ambiguous(item, &images)) };
            // A notation's symbols of one name are renamed together.
            if let Item::Own(own) = item
                && let Some(other) = own_names.insert((own.kind, &own.name), image.clone())
                && other.name() != image.name()
            {
                return Err(self.fitting.ambiguous(item, &[other, image.clone()]));
            }
            translation.map(item, image);
        }
        Ok(translation)
    }

    /// What is wrong whichever way the open sorts are mapped.
    fn fault_before_any_choice(&self) -> Option<Diagnostic> {
        let item = match self.demands[0].iter().find(|demand| self.cost_of(demand).is_none())? {
            Demand::Symbol(item) => item,
            Demand::Subsort(lower, upper) => {
                let (below, above) = (self.current.data.sort(lower), self.current.data.sort(upper));
                let message = format!("the target needs `{below} < {above}`, as the image of `{lower} < {upper}`");
                return Some(Diagnostic::error(message, self.fitting.span));
            }
        };
        let maplet = self.fitting.maplets.get(item);
        let mut wanted = self.current.clone();
        wanted.rename(item, maplet.map_or_else(|| item.name().clone(), |maplet| Name::new(&*maplet.name)));
        let (wanted, span) = (wanted.item(item), maplet.map_or(self.fitting.span, |maplet| maplet.span));
        let namesakes = self.fitting.target.items_named(wanted.name().text());
        if namesakes.iter().any(|other| other.profile() == wanted.profile() && self.loses_totality(item, other)) {
            return Some(Diagnostic::error(format!("`{item}` is total, but its image `{wanted}` is partial"), span));
        }
        let error = Diagnostic::error(format!("the target has no `{wanted}`, as an image for `{item}`"), span);
        Some(if namesakes.is_empty() {
            error.with_help(format!("declare it there, or map it, as in `{} |-> other`", item.name()))
        } else {
            error.with_note(format!("it has `{}`", namesakes.iter().join("`, `")))
        })
    }
}
