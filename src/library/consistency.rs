//! Whether a specification has a model: in itself, or by a view into one that has.

use std::sync::Arc;

use super::Library;
use crate::claim::Thoroughness;
use crate::structure::{Entailment, Goals, Spec};

/// The longest chain of views that is followed, and how many are followed from one specification.
const MAX_VIEWS: usize = 3;

/// A view that the library defines.
pub(super) struct Interpretation {
    pub name: String,
    pub source: Spec,
    pub target: Spec,
    pub target_name: String,
    pub entailment: Arc<Entailment>,
}

impl Library {
    pub(super) fn consistency(&self, spec: &Spec) -> Goals {
        self.by_any_means(spec, MAX_VIEWS)
    }

    /// For each view from the specification: that it holds, and that its target has a model.
    pub(crate) fn models_by_views(&self, spec: &Spec) -> Vec<Goals> {
        self.by_views(spec, MAX_VIEWS)
    }

    fn by_any_means(&self, spec: &Spec, depth: usize) -> Goals {
        let views = self.by_views(spec, depth);
        let brief = (!views.is_empty()).then(|| spec.has_a_model(Thoroughness::Brief));
        Goals::any_way(brief.into_iter().chain(views).chain([spec.consistency()]).collect())
    }

    fn by_views(&self, spec: &Spec, depth: usize) -> Vec<Goals> {
        let views = self.outcome.views.iter().filter(|view| depth > 0 && view.source.is(spec) && !view.target.is(spec));
        let goals = |Interpretation { name, target, target_name, entailment, .. }: &Interpretation| {
            let because = format!("the view {name} holds, and its target {target_name} has a model");
            Goals::all([self.by_any_means(target, depth - 1), entailment.goals()]).sufficient_because(because)
        };
        views.take(MAX_VIEWS).map(goals).collect()
    }
}
