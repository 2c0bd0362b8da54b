//! A theory, and what is added to it.

use std::sync::Arc;

use itertools::Itertools;

use crate::logic::{Axiom, Morphism, Name, Signature, Theory};
use crate::structure::flatten::items_beyond;
use crate::structure::{Item, Translation};

/// How many expansions each model is claimed to have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expansions {
    AtLeastOne,
    OneUpToIsomorphism,
    ExactlyOne,
}

#[derive(Clone)]
pub(crate) struct Extension {
    pub base: Arc<Theory>,
    /// With the base's.
    pub signature: Signature,
    pub axioms: Vec<Axiom>,
    pub wanted: Expansions,
    /// What the names of its obligations end in, where a claim has several extensions.
    pub case: String,
    /// Whether each stated axiom that has to be proved is a lemma for those after it.
    pub is_cumulative: bool,
}

/// Two expansions of one model, side by side.
pub(crate) struct Twins {
    pub theory: Arc<Theory>,
    /// The new items of which each expansion has its own.
    pub loose: Vec<Item>,
    /// From the first expansion to the second.
    pub copy: Morphism,
}

impl Extension {
    pub(crate) fn new(base: Arc<Theory>, signature: Signature, axioms: Vec<Axiom>, wanted: Expansions) -> Self {
        Self { base, signature, axioms, wanted, case: String::new(), is_cumulative: false }
    }

    /// The theory as an extension of the empty one.
    pub(crate) fn from_nothing(theory: &Theory) -> Self {
        let base = Arc::new(Theory { name: theory.name.clone(), ..Theory::default() });
        Self::new(base, theory.signature.clone(), theory.assumptions().cloned().collect(), Expansions::AtLeastOne)
    }

    /// The new sorts and then the new symbols.
    pub(crate) fn new_items(&self) -> Vec<Item> {
        items_beyond(&self.signature, &self.base.signature)
    }

    /// Whether one expansion is claimed although a new carrier can always be swapped for a copy.
    pub(crate) fn has_spare_copies(&self) -> bool {
        let is_visible_sort = |item: &Item| matches!(item, Item::Sort(_)) && item.name().is_written();
        self.wanted == Expansions::ExactlyOne && self.new_items().iter().any(is_visible_sort)
    }

    /// The base with all that is added.
    pub(crate) fn whole(&self) -> Theory {
        let axioms = [&self.base.axioms[..], &self.axioms].concat();
        Theory { name: self.base.name.clone(), signature: self.signature.clone(), axioms }
    }

    pub(super) fn twins(&self, shared: &[Item]) -> Twins {
        let loose = self.new_items().into_iter().filter(|item| !shared.contains(item)).collect_vec();
        let mut renaming = Translation::default();
        loose.iter().for_each(|item| renaming.rename(item, Name::fresh(primed(item.name().text()))));
        let (copy, mut theory) = (renaming.data, self.whole());
        theory.signature.extend(&copy.signature(&self.signature));
        let copies = self.axioms.iter().map(|axiom| (axiom, copy.axiom(axiom)));
        theory.axioms.extend(copies.filter(|(axiom, copy)| *axiom != copy).map(|(_, copy)| copy));
        Twins { theory: Arc::new(theory), loose, copy }
    }
}

/// The name with a prime after its last word or sign, so that mixfix names keep their places.
fn primed(name: &str) -> String {
    let stem = name.trim_end_matches("__");
    format!("{stem}'{}", &name[stem.len()..])
}
