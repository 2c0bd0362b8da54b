//! From a certificate for an obligation to a theorem or a witness.

use std::rc::Rc;
use std::sync::Arc;

use super::countermodel::Examination;
use super::proof::Checker;
use super::{transfer, values};
use crate::claim::Reason;
use crate::kernel::certificate::{Argument, Certificate};
use crate::kernel::clock::timed;
use crate::kernel::outcome::Sequent;
use crate::kernel::{Checked, Induction, Lemmas, Outcome, Rejection, Stage, Summary, Theorem, require};
use crate::logic::{Obligation, Term, Theory, Var};
use crate::passes::{Goal, goals};
use crate::smt::ask::Asker;

/// An obligation in the kernel's encoding.
pub(crate) struct Task {
    pub(super) sequent: Sequent,
    stage: Rc<Stage>,
    goal: Goal,
}

impl Task {
    /// `stage_of` may keep stages, so that a theory is encoded once for all its goals.
    pub(crate) fn new(
        obligation: &Obligation,
        stage_of: impl FnOnce(&Arc<Theory>) -> Result<Rc<Stage>, Reason>,
    ) -> Result<Self, Reason> {
        obligation.theory.check(&obligation.goal).map_err(|fault| Reason::Fault(fault.to_string()))?;
        let unstated = |what: String| Reason::Incomplete(format!("no first-order goal states {what}"));
        let goals::FirstOrder { theory, formula, functions } =
            goals::first_order(&obligation.theory, &obligation.goal).map_err(unstated)?;
        let stage = stage_of(&theory)?;
        require(Arc::ptr_eq(&stage.theory, &theory), "the encoding is of another theory")?;
        Ok(Self { sequent: Sequent::of(obligation), goal: Goal { functions, ..stage.goal(&formula)? }, stage })
    }

    /// The same obligation, for structures whose collections are tables.
    pub(crate) fn with_tables(&self) -> Option<Self> {
        let stage = self.stage.with_tables()?.clone();
        let goal = Goal { functions: self.goal.functions.clone(), ..stage.goal(&self.goal.source).ok()? };
        Some(Self { sequent: self.sequent.clone(), stage, goal })
    }

    pub(crate) fn obligation(&self) -> Obligation {
        Obligation::new("goal", &self.sequent.theory, self.sequent.goal.clone())
    }

    pub(crate) fn stage(&self) -> &Rc<Stage> {
        &self.stage
    }

    pub(crate) fn goal(&self) -> &Goal {
        &self.goal
    }
}

/// Checks a certificate. A proof may use the consequences that rest on these lemmas.
pub(crate) fn check(asker: &mut Asker, task: &Task, lemmas: &Lemmas, certificate: &Certificate) -> Checked<Outcome> {
    timed(|| match &*task.stage.argument(certificate) {
        Argument::Model(candidate, proofs) => {
            let mut examination = Examination::begin(asker, task, candidate.clone())?;
            proofs.iter().try_for_each(|(basis, proof)| examination.accept(asker, *basis, proof))?;
            examination.finish().map(Outcome::Refuted)
        }
        Argument::Tables(rest) => {
            check(asker, &task.with_tables().ok_or(Rejection::Invalid("the theory has no collection"))?, lemmas, rest)
        }
        Argument::Values(given, proof) => {
            values::refute(asker, task, lemmas, given, proof.as_ref()).map(Outcome::Refuted)
        }
        argument => {
            let summary = prove(asker, &task.stage, &task.goal, lemmas, argument)?;
            Ok(Outcome::Proved(Theorem::new(task.sequent.clone(), Some(certificate.clone()), summary)))
        }
    })
}

fn prove(asker: &mut Asker, stage: &Stage, goal: &Goal, lemmas: &Lemmas, argument: &Argument) -> Checked<Summary> {
    match argument {
        Argument::Proof(proof) => {
            let mut summary = Checker::new(asker, stage.usable(lemmas.ids())).check(&goal.formula, proof)?;
            if let Some(Induction::Structural(vars)) = &mut summary.induction {
                vars.iter_mut().for_each(|var| *var = as_written(goal, var));
            }
            Ok(summary)
        }
        Argument::Transfer(step, rest) => {
            let next = transfer::carry_over(asker, stage, step)?;
            let translated: Term = next.term(&goal.source);
            let (stage, goal) = (next.stage(), next.stage().goal(&translated)?);
            Ok(next.summary(prove(asker, stage, &goal, lemmas, &stage.argument(rest))?))
        }
        _ => Err(Rejection::Invalid("the argument is no proof for Z3")),
    }
}

fn as_written(goal: &Goal, var: &Var) -> Var {
    goal.vars.iter().position(|own| own == var).map_or(var, |at| &goal.written[at]).clone()
}
