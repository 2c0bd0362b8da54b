//! The claim that one specification holds in another: a view, a fitting or a step of refinement.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::expansion::has_members;
use super::flatten::items_beyond;
use super::{Expansions, Goals, Spec, Translation};
use crate::casl::EmptySorts;
use crate::logic::{Axiom, LemmaId, Morphism, Obligation, Opaque, Role, Sentence};

/// Every model of the target, reduced along the translation, is a model of the source.
pub(crate) struct Entailment {
    pub(super) source: Spec,
    pub(super) translation: Translation,
    pub(super) target: Spec,
    id: LemmaId,
    data: OnceLock<Goals>,
}

impl Entailment {
    /// `translation` must be a signature morphism from `source` to `target`.
    pub(crate) fn new(source: &Spec, translation: Translation, target: &Spec) -> Arc<Self> {
        let (source, target) = (source.clone(), target.clone());
        Arc::new(Self { source, translation, target, id: LemmaId::fresh(), data: OnceLock::new() })
    }

    /// What must be proved, about the data and about the source's part.
    pub(crate) fn goals(&self) -> Goals {
        Goals::all([self.data_goals().clone(), self.part_goals()])
    }

    /// The lemma that says that the data goals are proved, unless there are none.
    pub(super) fn lemma(&self) -> Option<LemmaId> {
        (!self.data_goals().is_trivial()).then_some(self.id)
    }

    fn data_goals(&self) -> &Goals {
        self.data.get_or_init(|| {
            let mut difference = self.source.beyond(&self.target, &self.translation.data);
            difference.axioms.extend(self.source.inhabitation(&self.translation.data, &self.target));
            let hides = !items_beyond(&difference.signature, &self.target.theory().signature).is_empty();
            let mut goals = match hides {
                true => difference.goals_in_all_models(&self.target, Expansions::AtLeastOne),
                false => difference.goals(self.target.theory(), Expansions::AtLeastOne),
            };
            if goals.meaning.is_none() {
                goals.obligations.iter_mut().for_each(|each| Arc::make_mut(each).establishes = Some(self.id));
            }
            if hides { goals.about(&self.target) } else { self.target.guarded(goals) }
        })
    }

    fn part_goals(&self) -> Goals {
        let Some(part) = self.source.any_part() else { return Goals::default() };
        let is_shared = |item| self.target.concealed_items().any(|own| own == item);
        let hides = self.source.concealed_items().next().is_some();
        if hides && (self.translation.moves(&self.source) || !self.source.concealed_items().all(is_shared)) {
            return Goals::open(format!("the {} part of the source has hidden symbols", part.notation()));
        }
        part.translate(&self.translation)
            .map_or_else(Goals::open, |part| self.target.part_goals(|| part.goals_in(&self.target)))
    }
}

impl Spec {
    /// That its ordinary sorts have members, where their images in `target` may have none.
    pub(super) fn inhabitation(&self, along: &Morphism, target: &Spec) -> Vec<Axiom> {
        let ordinary = self.sorts().filter(|sort| !self.signature().allows_empty(sort));
        let images = ordinary.map(|sort| along.sort(&sort)).unique();
        let doubtful = images.filter(|image| target.flat().possibly_empty.contains(image));
        doubtful.map(|sort| Axiom::new(format!("{sort} is not empty"), has_members(&sort), Role::Declared)).collect()
    }

    /// The theory of all its models, if some have empty sorts and those can be encoded.
    pub(super) fn with_empty_sorts(&self) -> Option<EmptySorts> {
        let sorts = &self.flat().possibly_empty;
        (!sorts.is_empty()).then(|| EmptySorts::new(sorts, &self.theory())).flatten()
    }

    /// Goals about its theory, as goals about all its models, of which some may have empty sorts.
    pub(crate) fn guarded(&self, goals: Goals) -> Goals {
        if let Some(empty) = self.with_empty_sorts().filter(|_| goals.meaning.is_none()) {
            return Goals::exact(goals.obligations.iter().map(|each| empty.obligation(each))).about(self);
        }
        let goals = goals.about(self);
        let Some(sort) = self.flat().possibly_empty.first().filter(|_| !goals.is_trivial()) else { return goals };
        let goal = Sentence::Opaque(Opaque { description: format!("the claim in the models where {sort} is empty") });
        let establishes = goals.obligations.first().and_then(|first| first.establishes);
        Goals::all([
            goals,
            Goals::exact([Obligation { establishes, ..Obligation::new("empty sorts", &self.theory(), goal) }]),
        ])
    }

    /// A notation's goals, which it states over the flat theory, as goals about all models.
    pub(crate) fn part_goals(&self, goals: impl FnOnce() -> Goals) -> Goals {
        // The part may use the embeddings that the theory has lost.
        self.flat().loss.clone().map_or_else(|| self.doubting_empty_sorts(goals()).about(self), Goals::open)
    }

    /// Goals that speak only of the models without empty sorts can be refuted, but not proved, if there are others.
    fn doubting_empty_sorts(&self, goals: Goals) -> Goals {
        let doubt = |sort| Goals::open(format!("no method covers the models where {sort} is empty"));
        Goals::all([goals].into_iter().chain(self.flat().possibly_empty.first().map(doubt)))
    }

    /// What must be proved for the data of `source` to hold here. Its signature must be part of this one.
    pub(crate) fn entails(&self, source: &Spec) -> Goals {
        Entailment::new(source, Translation::default(), self).data_goals().clone()
    }
}
