//! From the graph of a specification to one flat theory.
//!
//! The walk goes down from the root, and carries the morphism from the node at hand to the root.
//! A node that is reached again with the same morphism is skipped. So a shared import counts once,
//! each axiom is translated once, and two copies of a specification share their hidden symbols
//! exactly if they agree on all that is visible.

use std::sync::Arc;

use indexmap::map::Entry;
use itertools::Itertools;

use super::forks::{self, Fork};
use super::spec::{Import, Link};
use super::ties::{self, Tie};
use super::{Item, Spec, Translation};
use crate::collections::{HashSet, IndexMap};
use crate::logic::{Axiom, LemmaId, Morphism, Opaque, Role, Sentence, Signature, Sort, Theory};

/// How many differently translated copies of specifications one theory may hold.
const MAX_COPIES: usize = 100_000;

/// A flat theory, and what went into it.
pub(super) struct Flat {
    pub theory: Arc<Theory>,
    /// The sorts that `esort` or `etype` allows to be empty, which the theory does not.
    pub possibly_empty: Vec<Sort>,
    /// Why the theory lacks some embeddings, if it does.
    pub loss: Option<String>,
    forks: Vec<Fork>,
    ties: Vec<Tie>,
    visits: HashSet<Visit>,
    assumed: HashSet<Sentence>,
}

/// What one specification declares and assumes beyond another.
pub(super) struct Difference {
    /// The base's flat signature, and all that the axioms need.
    pub signature: Signature,
    pub axioms: Vec<Axiom>,
    /// The sorts that it adds and that may be empty.
    pub possibly_empty: Vec<Sort>,
    /// Why the signature says more than the two specifications do, if it does.
    pub overstatement: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Visit {
    node: usize,
    moved: Vec<(Item, Item)>,
    mode: Mode,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Mode {
    #[default]
    Plain,
    /// In the body of an instance, where parameters are no longer axioms.
    Instantiated,
    /// Among sentences that are only consequences.
    Implied,
}

/// How the walk has come to a node.
#[derive(Clone, Default)]
struct Path {
    /// The node's items that have another name at the root, in the node's own order.
    moved: Vec<(Item, Item)>,
    mode: Mode,
    /// The goals on which consequences found here rest.
    premises: Vec<LemmaId>,
}

#[derive(Default)]
struct Walk<'a> {
    /// What need not be collected again.
    known: Option<&'a Flat>,
    /// Whether to leave out each specification that hides the integers beside a visible sort.
    avoids_loose_ties: bool,
    signature: Signature,
    possibly_empty: Vec<Sort>,
    forks: Vec<Fork>,
    ties: Vec<Tie>,
    axioms: IndexMap<Sentence, Axiom>,
    visits: HashSet<Visit>,
}

impl Spec {
    pub(super) fn flat(&self) -> &Flat {
        self.0.flat.get_or_init(|| {
            let mut walk = Walk::of(self, false);
            let mut loss = None;
            if let Some(sort) = ties::tangled(&walk.ties, &walk.signature, &[self.signature().core()]) {
                walk = Walk::of(self, true);
                loss = Some(walk.lose(hidden_integers(&sort)));
            }
            let loss = walk.detach_tangled_sorts().or(loss);
            let assumed = walk.axioms.iter().filter(|(_, axiom)| !axiom.is_consequence()).map(|(key, _)| key.clone());
            let assumed = assumed.collect();
            let axioms = walk.axioms.into_values().collect();
            let theory = Arc::new(Theory { name: self.name().to_owned(), signature: walk.signature, axioms });
            Flat {
                theory,
                possibly_empty: walk.possibly_empty,
                loss,
                forks: walk.forks,
                ties: walk.ties,
                visits: walk.visits,
                assumed,
            }
        })
    }

    /// What this specification adds to `base` when it is translated along `morphism`.
    pub(super) fn beyond(&self, base: &Spec, morphism: &Morphism) -> Difference {
        let known = base.flat();
        let mut walk = Walk { known: Some(known), signature: known.theory.signature.clone(), ..Walk::default() };
        let own = morphism.signature(self.signature().core());
        walk.signature.extend(&own);
        let path = Path { moved: moved_items(self, |item| image(morphism, item)), ..Path::default() };
        walk.visit(self, path);
        walk.add_lost_overloading(self, morphism, base, &Morphism::default());
        let is_new = |key: &Sentence| matches!(key, Sentence::Opaque(_)) || !known.assumed.contains(key);
        let axioms = walk.axioms.into_iter().filter(|(key, axiom)| !axiom.is_consequence() && is_new(key));
        let tangled = forks::tangled(known.forks.iter().chain(&walk.forks), &walk.signature);
        let tied =
            ties::tangled(&[&known.ties[..], &walk.ties].concat(), &walk.signature, &[&own, base.signature().core()]);
        let confusion = tangled.first().map(tangle).or(tied.as_ref().map(hidden_integers));
        let visible = self.signature().possibly_empty_sorts().into_iter().map(|sort| morphism.sort(&sort));
        let possibly_empty = visible.chain(walk.possibly_empty).filter(|sort| !known.theory.signature.has_sort(sort));
        Difference {
            overstatement: confusion.map(|what| format!("no method covers {what}")),
            possibly_empty: possibly_empty.unique().collect(),
            signature: walk.signature,
            axioms: axioms.map(|(_, axiom)| axiom).collect(),
        }
    }

    /// Whether the morphism takes overloaded symbols to some that `target` does not relate by their names.
    pub(crate) fn loses_overloading(&self, morphism: &Morphism, target: &Spec) -> bool {
        let mut walk = Walk::default();
        walk.add_lost_overloading(self, morphism, target, &Morphism::default());
        !walk.axioms.is_empty()
    }
}

/// The sorts and then the symbols of `new` that `old` lacks.
pub(crate) fn items_beyond(new: &Signature, old: &Signature) -> Vec<Item> {
    let sorts = new.sorts().filter(|sort| !old.has_sort(sort)).cloned().map(Item::Sort);
    let symbols = new.symbols().map(|(symbol, _)| symbol).filter(|symbol| !old.has_symbol(symbol));
    sorts.chain(symbols.cloned().map(Item::Symbol)).collect()
}

impl Walk<'_> {
    fn of(root: &Spec, avoids_loose_ties: bool) -> Self {
        let (signature, possibly_empty) = (root.signature().core().clone(), root.signature().possibly_empty_sorts());
        let mut walk = Walk { signature, possibly_empty, avoids_loose_ties, ..Walk::default() };
        walk.visit(root, Path::default());
        for axiom in root.0.visible.overloading() {
            walk.add(Axiom::new("overloading", axiom.clone(), Role::Overloading), &Path::default());
        }
        walk
    }

    fn visit(&mut self, spec: &Spec, mut path: Path) {
        if !spec.0.parametric && path.mode == Mode::Instantiated {
            (path.mode, path.premises) = (Mode::Plain, Vec::new());
        }
        if !self.is_first_visit(spec, &path) {
            return;
        }
        let morphism = morphism_of(&path.moved);
        for import in &spec.0.imports {
            self.follow(import, spec, &morphism, &path);
        }
        for axiom in &spec.0.axioms {
            self.add(if path.moved.is_empty() { axiom.clone() } else { morphism.axiom(axiom) }, &path);
        }
    }

    fn is_first_visit(&mut self, spec: &Spec, path: &Path) -> bool {
        if self.visits.len() >= MAX_COPIES {
            let description = format!("all that lies beyond the limit of {MAX_COPIES} copies of specifications");
            self.add(Axiom::new("limit", Sentence::Opaque(Opaque { description }), Role::Declared), &Path::default());
            return false;
        }
        let visit = Visit { node: Arc::as_ptr(&spec.0) as usize, moved: path.moved.clone(), mode: path.mode };
        let plain = Visit { mode: Mode::Plain, ..visit.clone() };
        let is_known = self.known.is_some_and(|known| known.visits.contains(&visit) || known.visits.contains(&plain));
        !is_known && !self.visits.contains(&plain) && self.visits.insert(visit)
    }

    /// Visits an import of `outer`, whose own morphism to the root is `to_root`.
    fn follow(&mut self, import: &Import, outer: &Spec, to_root: &Morphism, outer_path: &Path) {
        let Some(mut path) = path_across(&import.link, outer_path) else { return };
        let (inner, hides) = (&import.spec, matches!(import.link, Link::Hiding));
        if import.translation.is_none() && !hides {
            if !outer_path.moved.is_empty() {
                path.moved = moved_items(inner, |item| image(to_root, item));
            }
            return self.visit(inner, path);
        }
        let step = import.translation.as_ref().map_or_else(|| hiding(inner, outer), |along| along.data.clone());
        path.moved = moved_items(inner, |item| image(to_root, &image(&step, item)));
        if hides {
            let inner_to_root = morphism_of(&path.moved);
            let ties = ties::hidden(inner, outer, &inner_to_root);
            let is_avoided = self.avoids_loose_ties && ties.iter().any(|tie| tie.is_loose);
            self.ties.extend(ties);
            if is_avoided {
                return;
            }
            self.signature.extend(&inner_to_root.signature(inner.signature().core()));
            let order = inner.signature().core();
            let hidden = order.sorts().filter(|sort| !outer.has(&Item::Sort((*sort).clone())));
            self.forks.extend(hidden.flat_map(|sort| forks::forks(sort, order, &inner_to_root)));
            let doubtful = inner.signature().possibly_empty_sorts().into_iter();
            let hidden = doubtful.filter(|sort| !outer.has(&Item::Sort(sort.clone())));
            self.possibly_empty.extend(hidden.map(|sort| inner_to_root.sort(&sort)));
        }
        let is_assumed = path.mode != Mode::Implied;
        self.visit(inner, path);
        if is_assumed {
            self.add_lost_overloading(inner, &step, outer, to_root);
        }
    }

    /// Adds those of `inner`'s overloading axioms that `outer` does not state by having the same names.
    fn add_lost_overloading(&mut self, inner: &Spec, step: &Morphism, outer: &Spec, to_root: &Morphism) {
        for original in inner.0.visible.overloading() {
            let axiom = step.term(original);
            let (before, after) = (original.symbols(), axiom.symbols());
            // An axiom with one symbol ties a constant to the numeral that is its name.
            let names =
                after.iter().chain(before.iter().filter(|_| before.len() == 1)).map(|symbol| symbol.name().text());
            let is_visible = after.iter().all(|symbol| outer.has(&Item::Symbol(symbol.clone())));
            let sees_numerals = before.len() > 1 || outer.has_integers();
            if !(is_visible
                && sees_numerals
                && names.into_iter().all_equal()
                && outer.signature().core().check(&axiom).is_ok())
            {
                self.add(Axiom::new("overloading", to_root.term(&axiom), Role::Overloading), &Path::default());
            }
        }
    }

    /// Weakens the theory by the embeddings that it would say too much of, and by all that mentions them.
    fn detach_tangled_sorts(&mut self) -> Option<String> {
        let tangled = forks::tangled(&self.forks, &self.signature);
        let first = tangled.first()?;
        let rest = Theory { signature: forks::detached(&self.signature, &tangled), ..Theory::default() };
        self.axioms.retain(|sentence, _| rest.check(sentence).is_ok());
        self.signature = rest.signature;
        Some(self.lose(tangle(first)))
    }

    /// Notes that the theory leaves something out, which keeps it from refuting, and gives the reason to report.
    fn lose(&mut self, description: String) -> String {
        let reason = format!("no method covers {description}");
        self.add(Axiom::new("hidden", Sentence::Opaque(Opaque { description }), Role::Declared), &Path::default());
        reason
    }

    fn add(&mut self, mut axiom: Axiom, path: &Path) {
        let own = if let Role::Consequence(goals) = &axiom.role { Some(goals.to_vec()) } else { None };
        if own.is_some() || path.mode == Mode::Implied {
            axiom.role = Role::Consequence(own.iter().flatten().chain(&path.premises).copied().collect());
        }
        let key = match (&axiom.sentence, &axiom.role) {
            (Sentence::Opaque(_), Role::Consequence(_)) => return,
            (Sentence::Formula(formula), Role::Overloading) => formula.canonical().into(),
            (sentence, _) => sentence.clone(),
        };
        match self.axioms.entry(key) {
            Entry::Occupied(mut known) if known.get().is_consequence() && !axiom.is_consequence() => {
                known.insert(axiom);
            }
            entry => drop(entry.or_insert(axiom)),
        }
    }
}

fn tangle(sort: &Sort) -> String {
    format!("the embeddings of the hidden sort {sort}, whose neighbours later meet elsewhere")
}

fn hidden_integers(sort: &Sort) -> String {
    format!("the embedding between {sort} and hidden integers, beside another one")
}

/// The mode and premises beyond a link, or `None` if nothing there is wanted.
fn path_across(link: &Link, outer: &Path) -> Option<Path> {
    let (mode, entailments) = match (link, outer.mode) {
        // Consequences about hidden symbols would bring in symbols that no axiom needs.
        (Link::Hiding, Mode::Implied) => return None,
        (Link::Parameter, Mode::Instantiated) => (Mode::Implied, &[][..]),
        (Link::Implied(entailment), _) => (Mode::Implied, std::slice::from_ref(entailment)),
        (Link::Instance(fittings), Mode::Implied) => (Mode::Implied, &fittings[..]),
        (Link::Instance(fittings), _) => (Mode::Instantiated, &fittings[..]),
        (_, mode) => (mode, &[][..]),
    };
    let lemmas = entailments.iter().filter_map(|entailment| entailment.lemma());
    Some(Path { moved: Vec::new(), mode, premises: outer.premises.iter().copied().chain(lemmas).collect() })
}

/// Gives fresh names to what `inner` has and `outer` lacks.
fn hiding(inner: &Spec, outer: &Spec) -> Morphism {
    let mut translation = Translation::default();
    for item in data_items(inner).filter(|item| !outer.has(item)) {
        translation.rename(&item, item.name().refreshed());
    }
    translation.data
}

fn data_items(spec: &Spec) -> impl Iterator<Item = Item> {
    let sorts = spec.signature().core().sorts().cloned().map(Item::Sort);
    sorts.chain(spec.signature().core().symbols().map(|(symbol, _)| Item::Symbol(symbol.clone())))
}

fn moved_items(spec: &Spec, image: impl Fn(&Item) -> Item) -> Vec<(Item, Item)> {
    let items = data_items(spec).chain(spec.0.concealed.iter().cloned());
    items.map(|item| (image(&item), item)).filter(|(to, from)| to != from).map(|(to, from)| (from, to)).collect()
}

fn image(morphism: &Morphism, item: &Item) -> Item {
    match item {
        Item::Sort(sort) => Item::Sort(morphism.sort(sort)),
        Item::Symbol(symbol) => Item::Symbol(morphism.symbol(symbol)),
        Item::Own(_) => item.clone(),
    }
}

fn morphism_of(moved: &[(Item, Item)]) -> Morphism {
    let mut translation = Translation::default();
    moved.iter().for_each(|(from, to)| translation.map(from, to));
    translation.data
}
