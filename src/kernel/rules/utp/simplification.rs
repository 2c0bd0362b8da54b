//! The rule that trusts UTP's simplifier whole: laws hold exactly if they fail in none of the cases that it leaves.

use std::sync::Arc;

use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::rules::truth;
use crate::kernel::{Checked, Finding, Rejection, require};
use crate::logic::{Exhausted, Theory};
use crate::utp::meaning::{Direction, Expansion, Laws, simplified};

/// A claim, and what the simplifier makes of it.
pub(crate) struct Expanded {
    claim: Arc<Laws>,
    expansion: Arc<Expansion>,
}

impl Expanded {
    pub(crate) fn of(claim: &Arc<Laws>, budget: &Budget) -> Checked<Self> {
        Ok(Self { claim: Arc::clone(claim), expansion: timed(|| claim.expansion(budget))? })
    }

    pub(super) fn claim(&self) -> &Arc<Laws> {
        &self.claim
    }

    pub(crate) fn expansion(&self) -> &Expansion {
        &self.expansion
    }

    pub(super) fn require_own(&self, direction: &Arc<Direction>) -> Checked<()> {
        let is_own = self.expansion.directions.iter().any(|own| Arc::ptr_eq(own, direction));
        require(is_own, "the direction is none of the claim's")
    }
}

/// The finding for a goal of which the simplifier leaves nothing.
pub(super) fn by_simplification(name: &str, theory: &Arc<Theory>) -> Finding {
    let obligation = simplified(name, theory);
    Finding { outcome: truth::constant(&obligation, "simplification").expect("its goal is `true`"), obligation }
}

impl From<Exhausted> for Rejection {
    fn from(exhausted: Exhausted) -> Self {
        Self::Stopped(exhausted.into())
    }
}
