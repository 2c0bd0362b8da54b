//! The verdicts on the refinement of data types.
//!
//! The closure and the divergence of internal steps are not first-order. A [`Study`] holds the bounds on them that
//! are proved, and the other rules state their premises with these.

pub(crate) mod explicit;
mod graph;
mod listing;
pub(crate) mod safety;
mod simulation;
mod study;

use std::sync::Arc;

pub(crate) use listing::{Listing, Visit};
pub(crate) use simulation::Simulation;
pub(crate) use study::Study;

use super::systems::{Counterexample, Prove, Unfolding, discharge};
use crate::kernel::{Checked, Settlement, require};
use crate::logic::Term;
use crate::relational::{Bound, Pair, Refinement, Role, Runs, States};

/// The two sides of a claim, with what is proved of their internal steps.
#[derive(Clone)]
pub(crate) struct Comparison {
    claim: Arc<Refinement>,
    pair: Pair,
    /// Follows if the abstract side diverges initially.
    waiver: Term,
}

impl Comparison {
    pub(crate) fn new(claim: &Arc<Refinement>, abstract_side: &Study, concrete: &Study) -> Checked<Self> {
        abstract_side.require_of(claim, Role::Abstract)?;
        concrete.require_of(claim, Role::Concrete)?;
        let pair = claim.pair.with_sides(abstract_side.side().clone(), concrete.side().clone());
        let waiver = if pair.is_of_traces() { Term::truth(false) } else { abstract_side.may_diverge_initially() };
        Ok(Self { claim: Arc::clone(claim), pair, waiver })
    }

    pub(crate) fn pair(&self) -> &Pair {
        &self.pair
    }

    /// A formula under which the abstract side surely diverges initially.
    pub(crate) fn initial_divergence(&self) -> Term {
        States::initial(&self.pair.abstract_side).some_diverge(Bound::Under)
    }

    /// Anything refines a data type that diverges initially.
    pub(crate) fn by_initial_divergence(&self, prove: Prove) -> Checked<Settlement> {
        let goal = ("abstract/Init.Diverges".to_owned(), self.initial_divergence());
        Ok(Settlement::proved(&self.claim, discharge(self.pair.theory(), [goal], prove)?))
    }

    /// A run that the abstract side cannot match refutes the refinement, and so every simulation.
    pub(crate) fn by_run<'a>(
        &self,
        runs: &Unfolding<Runs<'a>>,
        found: Counterexample<Runs<'a>>,
    ) -> Checked<Settlement> {
        let Runs { pair, start, .. } = runs.space();
        require(
            std::ptr::eq(*pair, &self.pair) && start.is_none(),
            "the run is not one of these sides from their start",
        )?;
        Ok(Settlement::refuted(&self.claim, vec![runs.reached(found)?]))
    }
}
