//! Which sorts are observed, where the user names none.

use itertools::Itertools;

use super::Behaviour;
use crate::logic::{Generated, Sentence, Sort, Symbol, Theory, reachable};

impl Behaviour {
    /// Among the unobserved sorts, those that are surely meant to be, and those that may be.
    ///
    /// A sort may be meant if an operation updates it, unless it is a free type of both sides. It surely is if the
    /// target also represents it in a way of its own, and the source has something to observe it by.
    pub(super) fn likely_unobserved(&self) -> [Vec<Sort>; 2] {
        let symbols = || self.visible.symbols().map(|(symbol, _)| symbol);
        let is_updated = |sort: &Sort| symbols().any(|symbol| symbol.result() == sort && symbol.args().contains(sort));
        let is_shared = |block: &Generated| self.shares(block) && block.free;
        let possible =
            self.unobserved.iter().filter(|sort| is_updated(sort) && !blocks(&self.source, sort).any(is_shared));
        let possible = self.with_subsorts(&possible.collect_vec());
        let reveals = |symbol: &Symbol| !possible.contains(symbol.result()) || !self.visible.is_total(symbol);
        let has_observer = |sort: &Sort| symbols().any(|symbol| symbol.args().contains(sort) && reveals(symbol));
        let sure = possible.iter().filter(|sort| has_observer(sort) && self.is_represented(sort));
        [self.with_subsorts(&sure.collect_vec()), self.with_holders(&possible)]
    }

    fn with_subsorts(&self, sorts: &[&Sort]) -> Vec<Sort> {
        let is_below = |lower: &&Sort| sorts.iter().any(|upper| self.visible.is_subsort(lower, upper));
        self.unobserved.iter().filter(is_below).cloned().collect()
    }

    /// With the sorts whose equality would tell their values apart: those above or below, and types built from them.
    fn with_holders(&self, sorts: &[Sort]) -> Vec<Sort> {
        let is_built_from = |holder: &Sort, sort: &Sort| {
            let parts = blocks(&self.source, holder).flat_map(|block| &block.sorts).filter(|part| part.sort == *holder);
            parts.flat_map(|part| &part.alternatives).any(|it| it.constructor.args().contains(sort))
        };
        let holders = |sort: &Sort| {
            let is_holder = |other: &&Sort| {
                self.visible.is_subsort(other, sort)
                    || self.visible.is_subsort(sort, other)
                    || is_built_from(other, sort)
            };
            self.unobserved.iter().filter(is_holder).collect_vec()
        };
        let found = reachable(sorts, holders).collect_vec();
        self.unobserved.iter().filter(|sort| found.contains(sort)).cloned().collect()
    }

    /// Whether the target states this constraint of the source too.
    fn shares(&self, block: &Generated) -> bool {
        let image = self.morphism.sentence(&Sentence::Generated(block.clone()));
        self.target.assumptions().any(|axiom| axiom.sentence == image)
    }

    /// Whether the sort's image lies within the numbers, or within a type that the target builds and the source does not.
    fn is_represented(&self, sort: &Sort) -> bool {
        let own = blocks(&self.source, sort).map(|block| self.morphism.sentence(&Sentence::Generated(block.clone())));
        let own = own.collect_vec();
        let is_new = |block: &Generated| !own.contains(&Sentence::Generated(block.clone()));
        let uppers = self.target.signature.supersorts(&self.morphism.sort(sort));
        uppers.iter().any(|upper| upper.is_builtin() || blocks(&self.target, upper).any(is_new))
    }
}

/// The constraints that generate the sort.
fn blocks<'t>(theory: &'t Theory, sort: &'t Sort) -> impl Iterator<Item = &'t Generated> {
    theory.assumptions().filter_map(move |axiom| match &axiom.sentence {
        Sentence::Generated(block) if block.has_sort(sort) => Some(block),
        _ => None,
    })
}
