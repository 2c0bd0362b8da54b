//! A formula for each location that holds at the starts, and that each transition keeps, holds in every
//! reachable state. If it excludes the faults, none is reachable.

use std::sync::Arc;

use super::{Prove, discharge};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, require};
use crate::logic::{Term, Theory};
use crate::transition::{Location, System};

/// The end of the name of the premise that a location has no fault.
pub(crate) const SAFE: &str = "/Safe";

/// The proofs that the invariants hold, and that no fault is reachable. `rule` names the premises on transitions.
pub(crate) fn check(
    theory: &Arc<Theory>,
    system: &System,
    invariants: &[Term],
    rule: &str,
    prove: Prove,
) -> Checked<Vec<Finding>> {
    let goals = timed(|| {
        require_local(system, invariants)?;
        let is_safe = |(location, invariant): (&Location, &Term)| {
            (
                format!("{}{SAFE}", location.name),
                Term::and([invariant.clone(), location.fault.clone()]).negated().closed(),
            )
        };
        Checked::Ok(system.locations.iter().zip(invariants).map(is_safe).chain(system.invariance(invariants, rule)))
    })?;
    discharge(theory, goals, prove)
}

/// Any other variable could be taken for a choice of a transition.
pub(super) fn is_local(term: &Term, location: &Location) -> bool {
    term.free_vars().iter().all(|var| location.vars.contains(var))
}

pub(super) fn require_local(system: &System, formulas: &[Term]) -> Checked<()> {
    let fits = |(formula, location): (&Term, &Location)| formula.sort().is_bool() && is_local(formula, location);
    require(
        formulas.len() == system.locations.len() && formulas.iter().zip(&system.locations).all(fits),
        "a location has no formula over its own variables",
    )
}
