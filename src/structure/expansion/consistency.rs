//! Whether a specification has a model.

use std::sync::Arc;

use super::{Expandable, Extension};
use crate::budget::Budget;
use crate::claim::{HasModel, Thoroughness};
use crate::logic::Theory;
use crate::structure::{Goals, Spec};

impl Spec {
    /// The claim that the data has a model: one that is found, or one that definitions build.
    pub(crate) fn consistency(&self) -> Goals {
        self.has_a_model(Thoroughness::Full)
    }

    pub(crate) fn has_a_model(&self, thoroughness: Thoroughness) -> Goals {
        let goals = Goals::default().with_meaning(HasModel { theory: self.theory_of_all_models(), thoroughness });
        if self.has_theory_of_all_models() { goals } else { goals.sufficient("it may have a model with an empty sort") }
    }

    /// Whether [`Spec::theory_of_all_models`] leaves out no model with an empty sort.
    pub(crate) fn has_theory_of_all_models(&self) -> bool {
        self.flat().possibly_empty.is_empty() || self.with_empty_sorts().is_some()
    }

    /// [`Spec::theory_of_all_models`], if a clash in it shows that the specification has no model.
    pub(crate) fn theory_with_all_models(&self) -> Option<Arc<Theory>> {
        self.has_theory_of_all_models().then(|| self.theory_of_all_models())
    }

    /// The theory in which to look for a model. It differs from [`Spec::theory`] where sorts may be empty.
    pub(crate) fn theory_of_all_models(&self) -> Arc<Theory> {
        self.with_empty_sorts().map_or_else(|| self.theory(), |empty| empty.theory().clone())
    }
}

impl Expandable {
    /// The one model of the empty theory expands to this one: that is, it has a model.
    pub(crate) fn from_nothing(theory: &Theory, budget: &Budget) -> Self {
        Self::new(Extension::from_nothing(theory), Some(budget))
    }
}
