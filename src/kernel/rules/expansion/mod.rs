//! Whether each model of a theory has the wanted expansions: `%cons`, `%mono`, `%def`, and views that hide symbols.
//!
//! The steps of a [`Plan`](crate::structure::Plan) are trusted to have a result where their obligations hold.

mod comparison;
mod construction;

use std::sync::Arc;

use comparison::is_comparable;
pub(crate) use comparison::{Comparison, is_invariant};
pub(crate) use construction::{Construction, Guess};

use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Rejection, Settlement, Theorem, require};
use crate::logic::{Obligation, Symbol, Term, Theory};
use crate::structure::{Expandable, Expansions, Stage};

/// Why each model has an expansion.
#[derive(Clone)]
pub(crate) struct Existence {
    pub construction: Construction,
    /// Proofs of its obligations, in order.
    pub findings: Vec<Finding>,
}

/// Why no model has two expansions.
#[derive(Clone)]
pub(crate) enum Uniqueness {
    /// Proofs, in order, that each step of the claim's own plan has one result.
    Steps(Vec<Finding>),
    /// The proof that two expansions agree.
    Agreement(Comparison, Finding),
}

/// A model with no expansion, or with two.
#[derive(Clone)]
pub(crate) enum Counterexample {
    /// What a stage of the claim's own plan needs is refuted, and the steps before it are proved to have one result.
    FailedStage { stage: usize, finding: Finding, uniqueness: Vec<Finding> },
    /// A formula about the base is proved of every expansion, and refuted in the base.
    LostModel { consequence: Theorem, finding: Finding },
    /// It is refuted that two expansions agree.
    Difference(Comparison, Finding),
    /// All obligations of the claim's own plan are proved, and it is refuted that this choice has only one way.
    Fork { fork: usize, finding: Finding, existence: Vec<Finding> },
}

/// Uniqueness may be left out for a claim that asks for none.
pub(crate) fn prove(
    claim: &Arc<Expandable>,
    existence: Existence,
    uniqueness: Option<Uniqueness>,
) -> Checked<Settlement> {
    timed(|| {
        let (extension, Existence { construction, mut findings }) = (claim.extension(), existence);
        require(!extension.has_spare_copies(), "a new sort has many carriers")?;
        require(construction.is_for(claim), "the construction is for another claim")?;
        require(are_proved(construction.obligations(), &findings), "the steps are not proved to give an expansion")?;
        match uniqueness {
            None => require(extension.wanted == Expansions::AtLeastOne, "nothing shows that there is one expansion")?,
            Some(Uniqueness::Steps(proofs)) => {
                require(are_proved(claim.plan().uniqueness(), &proofs), "a step may have several results")?;
                findings.extend(proofs);
            }
            Some(Uniqueness::Agreement(comparison, finding)) => {
                require(comparison.is_for(claim) && comparison.is_decisive(), "the comparison leaves something out")?;
                require(finding.proves(comparison.obligation()), "two expansions are not proved to agree")?;
                findings.push(finding);
            }
        }
        Ok(Settlement::proved(claim, findings))
    })
}

pub(crate) fn refute(claim: &Arc<Expandable>, counterexample: Counterexample) -> Checked<Settlement> {
    timed(|| {
        let (extension, plan) = (claim.extension(), claim.plan());
        let finding = match counterexample {
            Counterexample::FailedStage { stage, finding, uniqueness } => {
                let fails = matches!(plan.stages().get(stage), Some(Stage::Needs(needed)) if finding.refutes(needed));
                require(fails, "the witness refutes nothing that the stage needs")?;
                require(are_proved(plan.uniqueness_before(stage), &uniqueness), "another expansion may not fail")?;
                finding
            }
            Counterexample::LostModel { consequence, finding } => {
                let formula = finding.obligation.goal.as_formula();
                let formula = formula.filter(|formula| extension.base.signature.check_closed(formula).is_ok());
                let formula = formula.ok_or(Rejection::Invalid("the consequence is no formula about the base"))?;
                let of = |theory: &Arc<Theory>| Obligation::new("consequence", theory, formula.clone());
                require(consequence.proves(&of(&Arc::new(extension.whole()))), "the consequence is not proved")?;
                require(finding.refutes(&of(&extension.base)), "no model of the base breaks the consequence")?;
                finding
            }
            Counterexample::Difference(comparison, finding) => {
                require(extension.wanted != Expansions::AtLeastOne, "the claim allows several expansions")?;
                require(comparison.is_for(claim), "the comparison is for another claim")?;
                require(finding.refutes(comparison.obligation()), "the witness shows no two expansions that differ")?;
                finding
            }
            Counterexample::Fork { fork, finding, existence } => {
                let (symbols, one_way) =
                    plan.forks().get(fork).ok_or(Rejection::Invalid("the plan has no such fork"))?;
                let is_seen =
                    |it: &Symbol| it.name().is_written() && is_comparable(it, extension.wanted, claim.twins());
                require(extension.wanted != Expansions::AtLeastOne, "the claim allows several expansions")?;
                require(symbols.iter().all(is_seen) && finding.refutes(one_way), "no two ways are seen to differ")?;
                require(are_proved(Construction::own(claim).obligations(), &existence), "one way may lead nowhere")?;
                finding
            }
        };
        Ok(Settlement::refuted(claim, vec![finding]))
    })
}

/// A new sort has many carriers, so each model has exactly one expansion only if there is no model.
/// The finding is the answer to `false` in the base.
pub(crate) fn by_spare_copies(claim: &Arc<Expandable>, finding: Finding) -> Checked<Settlement> {
    timed(|| {
        require(claim.extension().has_spare_copies(), "no carrier can be swapped for a copy")?;
        let absurdity = Obligation::new("there is no model", &claim.extension().base, Term::truth(false));
        if finding.proves(&absurdity) {
            return Ok(Settlement::proved(claim, vec![finding]));
        }
        require(finding.refutes(&absurdity), "the finding does not say whether the base has a model")?;
        Ok(Settlement::refuted(claim, vec![finding]))
    })
}

/// Whether there are obligations that suffice, and the findings prove them one by one.
fn are_proved(obligations: Option<Vec<Arc<Obligation>>>, findings: &[Finding]) -> bool {
    obligations.is_some_and(|obligations| {
        obligations.len() == findings.len()
            && findings.iter().zip(&obligations).all(|(finding, obligation)| finding.proves(obligation))
    })
}
