//! A theory has a model if `false` has a countermodel in it, and none if `false` is a theorem.

use std::sync::Arc;

use crate::claim::HasModel;
use crate::kernel::{Checked, Finding, Outcome, Settlement, Theorem, Witness, require};
use crate::logic::{Obligation, Term};

fn absurdity(claim: &HasModel) -> Obligation {
    Obligation::new("the axioms clash", &claim.theory, Term::truth(false))
}

pub(crate) fn by_model(claim: &Arc<HasModel>, witness: &Witness) -> Checked<Settlement> {
    require(witness.model().is_some() && witness.refutes(&absurdity(claim)), "the witness is no model of the theory")?;
    Ok(Settlement::proved(claim, Vec::new()))
}

pub(crate) fn by_clash(claim: &Arc<HasModel>, theorem: Theorem) -> Checked<Settlement> {
    let obligation = Arc::new(absurdity(claim));
    require(theorem.proves(&obligation), "the theorem is no clash in the theory")?;
    Ok(Settlement::refuted(claim, vec![Finding { obligation, outcome: Outcome::Proved(theorem) }]))
}
