//! Looks for a model with no expansion, where the plan has shown none.

use std::sync::Arc;

use itertools::Itertools;

use super::guess::SECOND_CHANCE;
use super::steps::prove_all;
use crate::claim::Verdict;
use crate::engines::Judge;
use crate::engines::models::diagram::Diagram;
use crate::kernel::rules::expansion::{self, Construction, Counterexample};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::{Datatypes, Model, Obligation, Sort, Symbol, Term};
use crate::structure::{Expandable, at_most};

const UNLIKE: &str = "a model with an expansion is unlike this one";
/// How many old sorts are asked for their size.
const MAX_MEASURED_SORTS: usize = 3;
/// How many models are asked whether they have an expansion.
const MAX_SUSPECTS: usize = 12;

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

/// Looks for a formula about the base that holds in every expansion, and fails in some model: one about the sizes of
/// sorts, or that the model is none of the suspects.
pub(super) fn lost_model(claim: &Arc<Expandable>, suspects: &[Model], judge: &mut dyn Judge) -> Option<Settlement> {
    let extension = claim.extension();
    let (whole, datatypes) = (Arc::new(extension.whole()), Datatypes::of(&extension.base));
    let formulas = extension.axioms.iter().flat_map(|axiom| axiom.sentence.first_order_consequences()).collect_vec();
    let sorts = formulas.iter().flat_map(Term::subterms).map(Term::sort);
    let sorts = sorts.chain(extension.signature.subsort_pairs().flat_map(|(lower, upper)| [lower, upper]));
    let is_loose =
        |sort: &&Sort| extension.base.signature.has_sort(sort) && !sort.is_builtin() && !datatypes.contains(sort);
    let measured = sorts.filter(is_loose).unique().take(MAX_MEASURED_SORTS).collect_vec();
    let sizes = measured.iter().flat_map(|sort| {
        [
            (format!("{sort} has more than one member"), at_most(1, sort).negated()),
            (format!("{sort} has at most two members"), at_most(2, sort)),
        ]
    });
    let diagrams = suspects.iter().filter_map(|model| Diagram::of(model, &extension.base.signature));
    let diagrams =
        diagrams.map(|diagram| diagram.formula.negated()).unique_by(Term::canonical).sorted_by_key(Term::size);
    let diagrams = diagrams.take(MAX_SUSPECTS).map(|formula| (UNLIKE.to_owned(), formula));
    let counts = (2..=4).cartesian_product(&measured).map(|(count, sort)| {
        (format!("{sort} does not have {count} members"), at_most(count, sort).implies(at_most(count - 1, sort)))
    });
    let limit = judge.time_limit() / SECOND_CHANCE / 2;
    [("the axioms clash".to_owned(), Term::truth(false))]
        .into_iter()
        .chain(sizes)
        .chain(diagrams)
        .chain(counts)
        .find_map(|(name, formula)| {
            let Outcome::Proved(consequence) = judge.settle(&Obligation::new(&*name, &whole, formula.clone()), limit)
            else {
                return None;
            };
            let obligation = Arc::new(Obligation::new(&*name, &extension.base, formula));
            let outcome = judge.refute(&obligation, judge.time_limit());
            let finding = (outcome.verdict() == Verdict::Refuted).then_some(Finding { obligation, outcome })?;
            let reason = if name == UNLIKE { String::new() } else { format!(", since in each {name}") };
            let note = format!("this model has no expansion{reason}");
            Some(refuted(claim, Counterexample::LostModel { consequence, finding }, &note))
        })
}

/// Looks for arguments at which the axioms leave two values, where no other axiom can object to either.
/// Over loose sorts, two whole expansions can be shown instead.
pub(super) fn fork(claim: &Arc<Expandable>, judge: &mut dyn Judge) -> Option<Settlement> {
    let (limit, whole) = (judge.time_limit(), claim.extension().whole());
    let datatypes = Datatypes::of(&whole);
    let is_data =
        |sort: &Sort| whole.signature.supersorts(sort).iter().any(|it| it.is_numeric() || datatypes.contains(it));
    let forks = claim.plan().forks().iter().enumerate();
    let mut over_data = forks.filter(|(_, (symbols, _))| symbols.iter().flat_map(Symbol::args).any(is_data));
    over_data.find_map(|(fork, (_, obligation))| {
        let outcome @ Outcome::Refuted(_) = judge.settle(obligation, limit / 2) else { return None };
        let existence = prove_all(Construction::own(claim).obligations()?, limit, judge)?;
        let finding = Finding { obligation: obligation.clone(), outcome };
        let refuted = expansion::refute(claim, Counterexample::Fork { fork, finding, existence }).ok()?;
        Some(refuted.with_note("there are two expansions, since two values fit here"))
    })
}

pub(super) fn refuted(claim: &Arc<Expandable>, counterexample: Counterexample, note: &str) -> Settlement {
    Settlement::or_open(expansion::refute(claim, counterexample).map(|refuted| refuted.with_note(note)))
}
