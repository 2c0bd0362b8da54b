//! Turns a route through a small model, or the plan of an explicit search, into a run of the product. Its data are then
//! found as for any other.

use std::rc::Rc;

use itertools::Itertools;

use super::proof::Attempt;
use super::witness::Traces;
use crate::collections::IndexMap;
use crate::csp::finite::Plan;
use crate::csp::{Interpretation, Position, Product, StepKind};
use crate::engines::systems::{Confirmation, Inquiry, Route, Target};
use crate::kernel::Settlement;
use crate::kernel::rules::csp::replayed;
use crate::kernel::rules::systems::{Run, Unfolding};
use crate::logic::Term;
use crate::transition::Step;

/// The refutation along a route through the attempt's system, if it is one.
pub(super) fn retrace(route: &Route, attempt: &Attempt, inquiry: &mut Inquiry) -> Option<Settlement> {
    let mut product = Unfolding::new(Product::for_counterexample(attempt.interpretation));
    let (mut last, mut steps, mut known) = (product.opening(inquiry).ok()?, Vec::new(), IndexMap::default());
    for (stop, position) in route.stops.iter().filter_map(|stop| Some((stop, attempt.position(stop.location)?))) {
        let (vars, expected) = (&attempt.system().locations[stop.location].vars, data(position));
        let is_next = |step: &Step<Position, StepKind>| {
            (step.label == StepKind::Silent) == stop.is_internal
                && step.target.implementation.has_control_of(&position.implementation)
                && step.target.specification.len() == position.specification.len()
                && route.matches(stop, (vars, &expected), (&step.guard, &data(&step.target)), &mut known).is_some()
        };
        let index = last.steps().iter().position(is_next)?;
        let step = &last.steps()[index];
        let next = product.expand(&step.target, &Term::truth(true), Some(&step.label), inquiry).ok()?;
        steps.push((std::mem::replace(&mut last, next), index));
    }
    let runs = (0..last.faults().len()).map(|fault| Run { steps: steps.clone(), last: Rc::clone(&last), fault });
    confirm(&product, runs, inquiry)
}

/// The refutation along a plan, if it is one.
pub(super) fn replay(plan: &Plan, interpretation: &Interpretation, inquiry: &mut Inquiry) -> Option<Settlement> {
    let mut product = Unfolding::new(Product::for_counterexample(interpretation));
    let runs = replayed(&mut product, plan, inquiry)?;
    confirm(&product, runs, inquiry)
}

fn confirm<'a>(
    product: &Unfolding<Product<'a>>,
    mut runs: impl Iterator<Item = Run<Product<'a>>>,
    inquiry: &mut Inquiry,
) -> Option<Settlement> {
    let mut traces = Traces::default();
    runs.find_map(|run| match traces.confirm(product, &run, inquiry) {
        Confirmation::Found(found) => Some(found),
        _ => None,
    })
}

/// The data of the implementation, and of the specification where it is in one state.
fn data(position: &Position) -> Vec<Term> {
    let only = position.specification.iter().exactly_one().ok().filter(|family| family.bound.is_empty());
    position.implementation.values().chain(only.into_iter().flat_map(|family| family.state.values())).cloned().collect()
}
