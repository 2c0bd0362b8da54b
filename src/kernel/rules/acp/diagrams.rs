//! The rule that trusts the decision diagrams whole: an assertion holds if what they require of the data does.

use std::sync::Arc;

use super::instance::instance;
use crate::acp::meaning::Holds;
use crate::acp::symbolic;
use crate::acp::term::{Assertion, Process};
use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Settlement, require};
use crate::logic::{Name, Obligation, Term};

/// A formula over the data that implies an assertion. Without process variables, it is also necessary.
pub(crate) struct Requirement {
    pub(super) claim: Arc<Holds>,
    /// The processes that take the places of the claim's variables.
    pub(super) bindings: Vec<(Name, Arc<Process>)>,
    pub(super) assertion: Arc<Assertion>,
    pub(super) formula: Term,
}

impl Requirement {
    /// That of the claim, or with bindings that of an instance.
    pub(crate) fn of(claim: &Arc<Holds>, bindings: Vec<(Name, Arc<Process>)>, budget: &Budget) -> Checked<Self> {
        timed(|| {
            let assertion = Arc::new(instance(claim, &bindings)?);
            let formula = symbolic::requirement(&claim.algebra, &assertion, budget)?;
            Ok(Self { claim: Arc::clone(claim), bindings, assertion, formula })
        })
    }

    pub(crate) fn assertion(&self) -> &Assertion {
        &self.assertion
    }

    pub(crate) fn formula(&self) -> &Term {
        &self.formula
    }

    pub(crate) fn obligation(&self) -> Obligation {
        self.provided(Term::truth(true))
    }

    /// The obligation that it is met wherever the premise holds.
    pub(super) fn provided(&self, premise: Term) -> Obligation {
        let name = match *self.assertion {
            Assertion::Bisimilar(..) => "bisimulation",
            Assertion::Equal(..) => "equality",
            Assertion::Correct(..) => "postcondition",
        };
        Obligation::new(name, &self.claim.theory, premise.implies(self.formula.clone()).closed())
    }
}

pub(crate) fn by_diagrams(requirement: &Requirement, finding: Finding) -> Checked<Settlement> {
    require(requirement.bindings.is_empty(), "an instance does not prove a law")?;
    require(timed(|| finding.proves(&requirement.obligation())), "the theorem is not the requirement")?;
    Ok(Settlement::proved(&requirement.claim, vec![finding]))
}
