//! Whether each model of a theory expands to a model of more symbols and axioms.
//!
//! This is what `%cons`, `%mono` and `%def` claim, what a view from a specification with hidden
//! symbols needs, and, over the empty theory, consistency. A [`Plan`] builds the expansion from
//! steps that are known to have a result, and lists what is left to prove.

mod choice;
mod consistency;
mod emptied;
mod empty;
mod extension;
mod functions;
mod plan;
mod sorts;

use std::sync::{Arc, OnceLock};

pub(crate) use empty::has_members;
pub(crate) use extension::{Expansions, Extension, Twins};
pub(crate) use plan::{Carriers, Plan, Stage};
pub(crate) use sorts::at_most;

use super::flatten::Difference;
use super::{Goals, Quotient, Spec};
use crate::budget::Budget;
use crate::claim::Meaning;
use crate::logic::{Morphism, Theory};

/// Each model of the base has the wanted expansions. It is the meaning of a claim whose plan is not the whole story.
pub(crate) struct Expandable {
    extension: Extension,
    plan: Arc<Plan>,
    /// They have fresh names, so a proof about them would not carry over to another pair.
    twins: OnceLock<Twins>,
    /// Advice to the search, if the new symbols are those of a congruence.
    quotient: Option<Quotient>,
}

impl Meaning for Expandable {}

impl Expandable {
    fn new(extension: Extension, budget: Option<&Budget>) -> Self {
        let plan = Arc::new(Plan::new(&extension, Carriers::Free, budget));
        Self { plan, extension, twins: OnceLock::new(), quotient: None }
    }

    pub(super) fn by_congruence(extension: Extension, quotient: Quotient) -> Self {
        Self { quotient: Some(quotient), ..Self::new(extension, None) }
    }

    pub(crate) fn quotient(&self) -> Option<&Quotient> {
        self.quotient.as_ref()
    }

    pub(crate) fn extension(&self) -> &Extension {
        &self.extension
    }

    /// The plan that guesses nothing.
    pub(crate) fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }

    /// Two expansions of one model, which share what the plan has fixed.
    pub(crate) fn twins(&self) -> &Twins {
        self.twins.get_or_init(|| self.extension.twins(self.plan.fixed()))
    }

    fn goals(self) -> Goals {
        let obligations = self.plan.obligations(self.extension.wanted);
        let listed = Goals { obligations, ..Goals::default() };
        if self.plan.is_exact() && !self.extension.has_spare_copies() { listed } else { listed.with_meaning(self) }
    }
}

impl Spec {
    /// What must be proved for each model of `base` to have these expansions to this specification.
    pub(crate) fn expands(&self, base: &Spec, wanted: Expansions) -> Goals {
        if let Some(item) = base.items().find(|item| !self.has(item)) {
            return Goals::open(format!("no criterion covers taking `{item}` to be the built-in one"));
        }
        let is_same_part = |new| base.any_part().is_some_and(|old| std::ptr::addr_eq(new, old));
        if let Some(part) = self.any_part().filter(|part| !is_same_part(std::ptr::from_ref(*part))) {
            return Goals::open(format!("there is no criterion for extensions in {}", part.notation()));
        }
        let mut difference = self.beyond(base, &Morphism::default());
        difference.axioms.extend(self.inhabitation(&Morphism::default(), base));
        let goals = difference.goals_in_all_models(base, wanted);
        match self.any_part() {
            Some(part) => goals.sufficient(format!("the {} part may rule out the counterexample", part.notation())),
            None => goals,
        }
    }
}

impl Difference {
    /// What must be proved for each model of `base` to have these expansions by this difference.
    pub(super) fn goals(self, base: Arc<Theory>, wanted: Expansions) -> Goals {
        let Self { signature, axioms, overstatement, .. } = self;
        let extension = Extension::new(base, signature, axioms, wanted);
        overstatement.map_or_else(|| Expandable::new(extension, None).goals(), Goals::open)
    }

    /// The same, where the base and the difference may have empty sorts.
    pub(super) fn goals_in_all_models(self, base: &Spec, wanted: Expansions) -> Goals {
        let old = &base.flat().possibly_empty;
        if self.overstatement.is_some() || (old.is_empty() && self.possibly_empty.is_empty()) {
            return self.goals(base.theory(), wanted);
        }
        empty::goals(Extension::new(base.theory(), self.signature, self.axioms, wanted), old, &self.possibly_empty)
    }
}
