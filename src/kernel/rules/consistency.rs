//! A theory has a model if `false` has a countermodel in it, and none if `false` is a theorem.

use std::sync::Arc;

use crate::budget::Budget;
use crate::claim::{HasModel, Meaning, Verdict};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Outcome, Settlement, Theorem, Witness, require};
use crate::logic::{Obligation, Term};
use crate::structure::Expandable;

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

/// A theory has a model exactly if the one model of the empty theory expands to it. `settle` is asked that.
pub(crate) fn by_construction(
    claim: &Arc<HasModel>,
    budget: &Budget,
    settle: impl FnOnce(&Arc<Expandable>) -> Settlement,
) -> Settlement {
    let premise = Arc::new(timed(|| Expandable::from_nothing(&claim.theory, budget)));
    let answer = settle(&premise).confirmed(&[], Some(&(premise as Arc<dyn Meaning>)));
    match answer.verdict() {
        Verdict::Proved => Settlement::proved(claim, answer.findings),
        Verdict::Refuted => Settlement::refuted(claim, answer.findings),
        Verdict::Open => answer,
    }
}
