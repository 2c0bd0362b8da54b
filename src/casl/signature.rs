//! The signature that a specification's text can see: sorts and symbols by the names that are written.

use std::sync::{Arc, LazyLock};

use itertools::Itertools;
use num_bigint::BigInt;

use crate::collections::{HashSet, IndexSet};
use crate::logic::{self, Builtin, Constructor, Generated, Layered, Morphism, Sort, Symbol, Term, Totality};
use crate::syntax::{Id, PLACE};

/// Unlike the core's signature, it holds a built-in sort or symbol only once that has been added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    core: logic::Signature,
    sorts: Layered<Arc<str>, Sort>,
    symbols: Layered<Id, Vec<Symbol>>,
    operations: usize,
    predicates: usize,
    /// The names of more than one token, by the first token that is not a place, if they have one.
    long_names: Layered<Arc<str>, Vec<Id>>,
    /// Operations with the attribute `assoc`, which makes their names associate to the left.
    associative: Layered<Symbol, ()>,
    /// Operations that are alternatives of a `type`, of which a loose one leaves no axiom.
    alternatives: Layered<Symbol, ()>,
    /// The constructors of each free or generated sort, by its first such declaration, unless one is hidden.
    constructors: Layered<Sort, Arc<IndexSet<Constructor>>>,
    /// Sorts that only `esort` or `etype` has declared.
    possibly_empty: IndexSet<Sort>,
}

impl Signature {
    /// The built-in `Pos < Nat < Int` with their operations and orders.
    pub(crate) fn integers() -> Self {
        let mut signature = Self::default();
        [Sort::int(), Sort::nat(), Sort::pos()].iter().for_each(|sort| signature.add_sort(sort));
        Builtin::symbols().iter().for_each(|symbol| signature.add_symbol(symbol, Totality::Total));
        signature
    }

    pub(crate) fn core(&self) -> &logic::Signature {
        &self.core
    }

    /// Adds a sort. If another one has its name, as a user's `Int` and the built-in one may, the name stays with that.
    pub(crate) fn add_sort(&mut self, sort: &Sort) {
        if !sort.is_bool() && self.sort(sort.name().text()) != Some(sort) {
            self.core.add_sort(sort);
            self.sorts.entry_or(sort.name().text().into(), sort.clone());
        }
    }

    /// Declares a sort, which may be empty as long as all its declarations allow that.
    pub(super) fn declare_sort(&mut self, sort: &Sort, possibly_empty: bool) {
        if !possibly_empty {
            self.possibly_empty.shift_remove(sort);
        } else if !self.core.has_sort(sort) {
            self.possibly_empty.insert(sort.clone());
        }
        self.add_sort(sort);
    }

    pub(crate) fn add_subsort(&mut self, lower: &Sort, upper: &Sort) {
        self.add_sort(lower);
        self.add_sort(upper);
        self.core.add_subsort(lower, upper);
    }

    /// Adds a symbol and its sorts. One that is added both as total and as partial is total.
    pub(crate) fn add_symbol(&mut self, symbol: &Symbol, totality: Totality) {
        self.add_named_symbol(|| Id::from_text(symbol.name().text()), symbol, totality);
    }

    pub(super) fn add_named_symbol(&mut self, id: impl FnOnce() -> Id, symbol: &Symbol, totality: Totality) {
        let is_known = match symbol.builtin() {
            Some(_) => self.symbols_named(symbol.name().text()).contains(symbol),
            None => self.core.has_symbol(symbol),
        };
        self.core.add_symbol(symbol, totality);
        if is_known {
            return;
        }
        symbol.sorts().for_each(|sort| self.add_sort(sort));
        *(if symbol.is_predicate() { &mut self.predicates } else { &mut self.operations }) += 1;
        let id = id();
        if (id.tokens().len() > 1 || !id.components().is_empty()) && !self.symbols.contains_key(&id) {
            let key = id.tokens().iter().find(|token| &***token != PLACE).unwrap_or(&id.tokens()[0]);
            self.long_names.entry_or(key.clone(), Vec::new()).push(id.clone());
        }
        self.symbols.entry_or(id, Vec::new()).push(symbol.clone());
    }

    pub(super) fn mark_associative(&mut self, symbol: &Symbol) {
        self.associative.entry_or(symbol.clone(), ());
    }

    pub(super) fn mark_alternative(&mut self, symbol: &Symbol) {
        self.alternatives.entry_or(symbol.clone(), ());
    }

    pub(crate) fn is_alternative(&self, symbol: &Symbol) -> bool {
        self.alternatives.contains_key(symbol)
    }

    pub(super) fn mark_generated(&mut self, generated: &Generated) {
        for member in &generated.sorts {
            let constructors = member.alternatives.iter().map(|each| each.constructor.clone());
            self.constructors.entry_or(member.sort.clone(), Arc::new(constructors.collect()));
        }
    }

    /// What a `free type` or `generated` says that the sort is built from. It serves for warnings only.
    pub(crate) fn constructors(&self, sort: &Sort) -> &IndexSet<Constructor> {
        static NONE: LazyLock<IndexSet<Constructor>> = LazyLock::new(IndexSet::default);
        self.constructors.get(sort).map_or(&NONE, |all| all)
    }

    pub(crate) fn is_constructor(&self, symbol: &Symbol) -> bool {
        self.constructors(symbol.result()).contains(&Constructor::Operation(symbol.clone()))
    }

    pub(crate) fn all_constructors(&self) -> impl Iterator<Item = &Symbol> {
        self.constructors.values().flat_map(|all| all.iter()).filter_map(Constructor::as_operation)
    }

    /// Adds all of another signature.
    pub(crate) fn extend(&mut self, other: &Signature) {
        if self.sorts.is_empty() && self.symbols.is_empty() {
            return self.clone_from(other);
        }
        self.add_image(other, &Morphism::default(), |_| true, |_| true);
    }

    /// The image under a morphism.
    pub(crate) fn translated(&self, morphism: &Morphism) -> Signature {
        let mut image = Signature::default();
        image.add_image(self, morphism, |_| true, |_| true);
        image
    }

    /// The part with the sorts and symbols that are kept. A symbol goes with any of its sorts.
    pub(crate) fn restricted(
        &self,
        keep_sort: impl Fn(&Sort) -> bool,
        keep_symbol: impl Fn(&Symbol) -> bool,
    ) -> Signature {
        let mut part = Signature::default();
        let is_kept =
            |symbol: &Symbol| keep_symbol(symbol) && symbol.sorts().all(|sort| sort.is_bool() || keep_sort(sort));
        part.add_image(self, &Morphism::default(), &keep_sort, is_kept);
        part
    }

    fn add_image(
        &mut self,
        other: &Signature,
        morphism: &Morphism,
        keep_sort: impl Fn(&Sort) -> bool,
        keep_symbol: impl Fn(&Symbol) -> bool,
    ) {
        for sort in other.sorts().filter(|sort| keep_sort(sort)) {
            self.declare_sort(&morphism.sort(sort), other.possibly_empty.contains(sort));
        }
        for (lower, upper) in other.core.subsort_pairs().filter(|(lower, upper)| keep_sort(lower) && keep_sort(upper)) {
            self.core.add_subsort(&morphism.sort(lower), &morphism.sort(upper));
        }
        let image = |constructor: &Constructor| match constructor {
            Constructor::Operation(symbol) => {
                keep_symbol(symbol).then(|| Constructor::Operation(morphism.symbol(symbol)))
            }
            Constructor::Embedding { lower, upper } => (keep_sort(lower) && keep_sort(upper))
                .then(|| Constructor::Embedding { lower: morphism.sort(lower), upper: morphism.sort(upper) }),
        };
        for (sort, all) in other.constructors.iter() {
            let sort = morphism.sort(sort);
            if !self.constructors.contains_key(&sort)
                && let Some(images) = all.iter().map(image).collect()
            {
                self.constructors.entry_or(sort, Arc::new(images));
            }
        }
        for (id, profiles) in other.symbols.iter() {
            for symbol in profiles.iter().filter(|symbol| keep_symbol(symbol)) {
                let image = morphism.symbol(symbol);
                let text = image.name().text();
                let image_id = || if text == id.as_str() { id.clone() } else { Id::from_text(text) };
                self.add_named_symbol(image_id, &image, other.totality(symbol));
                if other.associative.contains_key(symbol) {
                    self.mark_associative(&image);
                }
                if other.is_alternative(symbol) {
                    self.mark_alternative(&image);
                }
            }
        }
    }

    pub(crate) fn sort(&self, name: &str) -> Option<&Sort> {
        self.sorts.get(name)
    }

    /// The operations and predicates with this canonical name.
    pub(crate) fn symbols_named(&self, name: &str) -> &[Symbol] {
        self.symbols.get(name).map_or(&[], Vec::as_slice)
    }

    /// The symbol with this name and profile, which may be a built-in one. A predicate's result is `Bool`.
    pub(crate) fn find(&self, name: &str, args: &[Sort], result: &Sort) -> Option<&Symbol> {
        self.symbols_named(name).iter().find(|symbol| symbol.result() == result && symbol.args() == args)
    }

    pub(crate) fn sorts(&self) -> impl Iterator<Item = &Sort> {
        self.sorts.values()
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.values().flatten()
    }

    /// The names of the operations and predicates.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Id> {
        self.symbols.keys()
    }

    pub(super) fn long_names_with(&self, first_token: &str) -> &[Id] {
        self.long_names.get(first_token).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn totality(&self, symbol: &Symbol) -> Totality {
        if self.core.is_total(symbol) { Totality::Total } else { Totality::Partial }
    }

    /// How the symbol is declared, as in `op pre : Nat ->? Nat`.
    pub(crate) fn declaration(&self, symbol: &Symbol) -> String {
        self.core.declaration(symbol)
    }

    /// The numbers of sorts, of operation profiles and of predicate profiles.
    pub(crate) fn counts(&self) -> (usize, usize, usize) {
        (self.sorts.len(), self.operations, self.predicates)
    }

    pub(crate) fn is_subsort(&self, lower: &Sort, upper: &Sort) -> bool {
        self.core.is_subsort(lower, upper)
    }

    /// Whether only `esort` or `etype` has declared the sort.
    pub(crate) fn allows_empty(&self, sort: &Sort) -> bool {
        self.possibly_empty.contains(sort)
    }

    pub(super) fn is_associative(&self, name: &str) -> bool {
        !self.associative.is_empty()
            && self.symbols_named(name).iter().any(|symbol| self.associative.contains_key(symbol))
    }

    /// CASL's overloading relation: the same name, arguments with common subsorts, and results with a common supersort.
    pub(crate) fn overloaded(&self, a: &Symbol, b: &Symbol) -> bool {
        let are_ordered = |x: &Sort, y: &Sort| self.is_subsort(x, y) || self.is_subsort(y, x);
        let meet_below =
            |(x, y): (&Sort, &Sort)| are_ordered(x, y) || !self.core.greatest_common_subsorts(x, y).is_empty();
        a.name().text() == b.name().text()
            && a.args().len() == b.args().len()
            && (are_ordered(a.result(), b.result())
                || !self.core.least_common_supersorts(a.result(), b.result()).is_empty())
            && a.args().iter().zip(b.args()).all(meet_below)
    }

    /// For each symbol, a number that it shares with just those to which a chain of overloadings leads.
    pub(super) fn overload_classes(&self, symbols: &[&Symbol]) -> Vec<usize> {
        // Only symbols with a supersort of their results in common need to be compared.
        let uppers = symbols.iter().map(|symbol| self.core.supersorts(symbol.result())).collect_vec();
        let pairs = uppers.iter().enumerate().flat_map(|(index, sorts)| sorts.iter().map(move |sort| (sort, index)));
        let mut unplaced = pairs.into_group_map();
        let mut classes = vec![None; symbols.len()];
        for first in 0..symbols.len() {
            let mut pending = Vec::from_iter(classes[first].is_none().then_some(first));
            classes[first].get_or_insert(first);
            while let Some(member) = pending.pop() {
                for sort in &uppers[member] {
                    unplaced.entry(sort).or_default().retain(|&other| {
                        if classes[other].is_none() && self.overloaded(symbols[member], symbols[other]) {
                            classes[other] = Some(first);
                            pending.push(other);
                        }
                        classes[other].is_none()
                    });
                }
            }
        }
        classes.into_iter().flatten().collect()
    }

    /// The built-in number that `name` spells, if the built-in numbers are visible.
    pub(crate) fn numeral(&self, name: &str) -> Option<Term> {
        let is_visible = || ["Int", "Nat", "Pos"].iter().any(|name| self.sort(name).is_some_and(Sort::is_builtin));
        let value: BigInt =
            Some(name).filter(|name| name.bytes().all(|c| c.is_ascii_digit()) && is_visible())?.parse().ok()?;
        Some(Term::numeral(value))
    }

    /// The axioms by which overloaded symbols agree, with each other and with the built-in symbols and numerals.
    pub(crate) fn overloading_axioms(&self) -> Vec<Term> {
        let builtins = self.symbols().filter(|symbol| symbol.builtin().is_some()).cloned().collect_vec();
        let mut axioms = self.core.overloading_axioms(&builtins);
        for constant in self.symbols().filter(|symbol| symbol.args().is_empty()) {
            if let Some(numeral) = self.numeral(constant.name().text()) {
                for sort in self.core.least_common_supersorts(constant.result(), numeral.sort()) {
                    axioms.push(Term::constant(constant).embed(&sort).equals(numeral.clone().embed(&sort)));
                }
            }
        }
        axioms
    }

    /// The sorts of `esort` and `etype` that no subsort or total operation gives a member.
    /// The core has no empty carriers, so it sees only some of the models of such a signature.
    pub(crate) fn possibly_empty_sorts(&self) -> Vec<Sort> {
        let mut doubtful = self.possibly_empty.clone();
        loop {
            let has_member = |sort: &&Sort| {
                let is_inhabited = |sort: &Sort| !doubtful.contains(sort);
                let builds = |symbol: &Symbol| symbol.result() == *sort && symbol.args().iter().all(is_inhabited);
                self.core.subsorts(sort).iter().any(is_inhabited)
                    || self.symbols().any(|symbol| builds(symbol) && self.core.is_total(symbol))
            };
            let inhabited: HashSet<Sort> = doubtful.iter().filter(has_member).cloned().collect();
            if inhabited.is_empty() {
                return doubtful.into_iter().collect();
            }
            doubtful.retain(|sort| !inhabited.contains(sort));
        }
    }
}
