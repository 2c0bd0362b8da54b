//! Checks with finitely many states.
//!
//! A proof trusts the search of `finite` and the compilation of `csp::finite` whole, and the kernel runs them itself.
//! A counterexample is only a plan for a run, which is then checked like any other.

use std::rc::Rc;

use crate::budget::Budget;
use crate::csp::finite::{Explored, Plan, Replay, explore};
use crate::csp::{Interpretation, Position, Product, Tactics};
use crate::finite::Allowance;
use crate::kernel::clock::timed;
use crate::kernel::rules::systems::{Assistant, Run, Unfolding};
use crate::kernel::{Checked, Settlement, require};
use crate::logic::Term;

/// What the search has found, with the proof if it has visited all states and met no fault.
pub(crate) fn by_explicit_search(
    interpretation: &Interpretation,
    allowance: Allowance,
    budget: &Budget,
) -> Checked<(Explored, Option<Settlement>)> {
    require(Product::for_proof(interpretation, Tactics::default()).can_prove(), "the claim is about more processes")?;
    let found = timed(|| explore(interpretation, allowance, budget));
    let proof = matches!(found, Explored::Holds(_)).then(|| Settlement::proved(interpretation.check(), Vec::new()));
    Ok((found, proof))
}

/// The run of the product along the plan, once for each fault at its end.
pub(crate) fn replayed<'a>(
    product: &mut Unfolding<Product<'a>>,
    plan: &Plan,
    assistant: &mut dyn Assistant,
) -> Option<impl Iterator<Item = Run<Product<'a>>> + use<'a>> {
    let (mut replay, truth) = (Replay::new(plan), Term::truth(true));
    let mut expand = |at: Option<&Position>| {
        product.record(at.cloned(), &truth, assistant, |space, pruner| replay.expand(space, at, pruner)).ok()
    };
    let (mut last, mut steps) = (expand(None)?, Vec::new());
    while let Some(step) = last.steps().first() {
        let next = expand(Some(&step.target))?;
        steps.push((std::mem::replace(&mut last, next), 0));
    }
    Some((0..last.faults().len()).map(move |fault| Run { steps: steps.clone(), last: Rc::clone(&last), fault }))
}
