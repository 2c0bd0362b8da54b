//! Looks for a model with a size for each loose sort, the small ones first.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::carriers::{Carrier, Carriers, generation, loose_sorts};
use crate::claim::{Reason, Thoroughness};
use crate::engines::{Consistency, Judge, within};
use crate::kernel::rules::interpretation::Interpretation;
use crate::kernel::{Outcome, Witness};
use crate::logic::{Collection, Obligation, Sort, Term, Theory};

/// The most members that a sort is given unasked.
const LARGEST: usize = 16;
/// How many lists of sizes are tried.
const MAX_TRIED: usize = 200;
/// One list of sizes may take this part of the time.
const SHARE: u32 = 4;

pub(crate) type Sizes = Vec<(Sort, usize)>;

/// A model of a theory, and the guess under which it was found.
pub(crate) struct Found {
    pub witness: Witness,
    pub carriers: Carriers,
}

/// Looks for a model in which these sorts have exactly these sizes.
pub(crate) fn exactly(theory: &Arc<Theory>, sizes: &Sizes, limit: Duration, judge: &mut dyn Judge) -> Option<Found> {
    let carriers = Carriers::new(sizes.iter().map(|(sort, size)| (sort, Carrier::Finite(*size))));
    let interpretation =
        Interpretation::new(&Obligation::new("model", theory, Term::truth(false)), &carriers.guess).ok()?;
    let Outcome::Refuted(witness) = judge.refute(interpretation.image(), limit) else { return None };
    Some(Found { witness: interpretation.refute(&witness, |model| carriers.completed(model)).ok()?, carriers })
}

/// The loose sorts that can be given sizes. Collections are tables instead.
pub(crate) fn sized_sorts(theory: &Theory) -> Vec<Sort> {
    let collections = Collection::of(theory);
    loose_sorts(theory).into_iter().filter(|sort| collections.iter().all(|it| it.lookup.sort() != sort)).collect()
}

/// Goes through the sizes of the loose sorts, for as long as the judge's budget lasts.
pub(crate) fn smallest(theory: &Arc<Theory>, judge: &mut dyn Judge) -> Option<Found> {
    let sorts = Some(sized_sorts(theory)).filter(|sorts| !sorts.is_empty())?;
    let (budget, limit) = (judge.budget(), judge.time_limit() / SHARE);
    let weights = sorts.iter().map(|sort| weight(theory, sort)).collect_vec();
    let lists = (0..LARGEST * weights.iter().sum::<usize>().max(1)).flat_map(|cost| of_cost(&weights, cost));
    let mut lists = lists.take(MAX_TRIED).take_while(|_| !budget.is_spent());
    lists.find_map(|list| exactly(theory, &sorts.iter().cloned().zip(list).collect(), limit, judge))
}

/// What one more member costs. A sort of states grows with the sorts that its operations take, so it is the cheapest.
fn weight(theory: &Theory, sort: &Sort) -> usize {
    let mut symbols = theory.signature.symbols().map(|(symbol, _)| symbol);
    let is_updated = symbols.any(|symbol| symbol.result() == sort && symbol.args().contains(sort));
    if is_updated || generation(theory, sort).is_some() { 1 } else { 3 }
}

/// The lists of sizes whose members, beyond the first of each sort, cost just this much.
fn of_cost(weights: &[usize], cost: usize) -> Vec<Vec<usize>> {
    let Some((weight, others)) = weights.split_first() else { return vec![Vec::new(); usize::from(cost == 0)] };
    let with = |more: usize| {
        of_cost(others, cost - more * weight).into_iter().map(move |rest| [vec![more + 1], rest].concat())
    };
    (0..=(cost / weight).min(LARGEST - 1)).flat_map(with).take(MAX_TRIED).collect()
}

/// Every method for a model or a clash: a brief search, one by sizes, and then the full one.
pub(crate) fn find_model(theory: &Arc<Theory>, judge: &mut dyn Judge) -> Consistency {
    let limit = judge.time_limit();
    match judge.find_model(theory, Thoroughness::Brief, limit / SHARE) {
        Consistency::Unknown(reason) if !matches!(reason, Reason::Fault(_)) => {}
        decided => return decided,
    }
    match within(limit / 3, judge, |judge| smallest(theory, judge)) {
        Some(found) => Consistency::Model(found.witness),
        None => judge.find_model(theory, Thoroughness::Full, limit),
    }
}
