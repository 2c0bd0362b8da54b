//! Looks for a model with no expansion, where the plan has shown none.

use std::sync::Arc;

use itertools::Itertools;

use super::guess::SECOND_CHANCE;
use crate::claim::Verdict;
use crate::engines::Judge;
use crate::kernel::rules::expansion::{self, Counterexample};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::{Datatypes, Obligation, Sort, Term};
use crate::structure::{Expandable, at_most};

/// How many old sorts are asked for their size.
const MAX_MEASURED_SORTS: usize = 3;

/// A new sort rules out `%def` as soon as the base has a model.
pub(super) fn spare_copies(claim: &Arc<Expandable>, judge: &mut dyn Judge) -> Settlement {
    let goal = Obligation::new("there is no model to expand", &claim.extension().base, Term::truth(false));
    let finding = judge.examine(Arc::new(goal));
    match finding.outcome.reason().cloned() {
        Some(reason) => Settlement::open(reason, vec![finding]),
        None => Settlement::or_open(expansion::by_spare_copies(claim, finding)),
    }
    .with_note("a new sort has many carriers, all isomorphic: claim `%mono` rather than `%def`")
}

/// Looks for a formula about the base that holds in every expansion, and fails in some model.
pub(super) fn lost_model(claim: &Arc<Expandable>, judge: &mut dyn Judge) -> Option<Settlement> {
    let extension = claim.extension();
    let (whole, datatypes) = (Arc::new(extension.whole()), Datatypes::of(&extension.base));
    let formulas = extension.axioms.iter().flat_map(|axiom| axiom.sentence.first_order_consequences()).collect_vec();
    let sorts = formulas.iter().flat_map(Term::subterms).map(Term::sort);
    let sorts = sorts.chain(extension.signature.subsort_pairs().flat_map(|(lower, upper)| [lower, upper]));
    let is_loose =
        |sort: &&Sort| extension.base.signature.has_sort(sort) && !sort.is_builtin() && !datatypes.contains(sort);
    let sizes = sorts.filter(is_loose).unique().take(MAX_MEASURED_SORTS).flat_map(|sort| {
        [
            (format!("{sort} has more than one member"), at_most(1, sort).negated()),
            (format!("{sort} has at most two members"), at_most(2, sort)),
        ]
    });
    let limit = judge.time_limit() / SECOND_CHANCE / 2;
    [("the axioms clash".to_owned(), Term::truth(false))].into_iter().chain(sizes).find_map(|(name, formula)| {
        let Outcome::Proved(consequence) = judge.prove(&Obligation::new(&*name, &whole, formula.clone()), limit) else {
            return None;
        };
        let obligation = Arc::new(Obligation::new(&*name, &extension.base, formula));
        let outcome = judge.refute(&obligation, judge.time_limit());
        let finding = (outcome.verdict() == Verdict::Refuted).then_some(Finding { obligation, outcome })?;
        let note = format!("this model has no expansion, since in each {name}");
        Some(refuted(claim, Counterexample::LostModel { consequence, finding }, &note))
    })
}

pub(super) fn refuted(claim: &Arc<Expandable>, counterexample: Counterexample, note: &str) -> Settlement {
    Settlement::or_open(expansion::refute(claim, counterexample).map(|refuted| refuted.with_note(note)))
}
