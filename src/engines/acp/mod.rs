//! Settles assertions of ACP: the decision diagrams leave a requirement on the data, and a prover sees to that.

pub(crate) mod basic;
pub(crate) mod instances;

use std::sync::Arc;
use std::time::Duration;

use self::basic::basic_form;
use self::instances::Instances;
use super::{Consistency, Judge, within_limit};
use crate::acp::concrete::Counterexample;
use crate::acp::data::Facts;
use crate::acp::meaning::{HasBasicForm, Holds};
use crate::acp::symbolic;
use crate::claim::{Meaning, Reason, Thoroughness, Verdict};
use crate::collections::HashSet;
use crate::kernel::rules::acp::{Evidence, Requirement, Situation, by_basic_form, by_counterexample, by_diagrams};
use crate::kernel::rules::truth;
use crate::kernel::{Checked, Finding, Outcome, Rejection, Settlement};
use crate::logic::Term;

/// The name under which the report lists what needed no solver.
const PROVER: &str = "decision diagrams";

pub(super) fn settle(meaning: &Arc<dyn Meaning>, judge: &mut dyn Judge) -> Option<Settlement> {
    if let Some(claim) = meaning.downcast::<HasBasicForm>() {
        return Some(Settlement::or_open(within_limit(judge, |judge| {
            let form = basic_form(&claim.algebra, &claim.process, &judge.budget())?;
            by_basic_form(&claim, &form, |equation| Search { claim: equation, judge }.settle())
        })));
    }
    let claim = meaning.downcast::<Holds>()?;
    Some(within_limit(judge, |judge| Search { claim: &claim, judge }.settle()))
}

struct Search<'a> {
    claim: &'a Arc<Holds>,
    judge: &'a mut dyn Judge,
}

impl Search<'_> {
    fn settle(mut self) -> Settlement {
        Settlement::or_open(if self.claim.assertion.variables().is_empty() { self.decide() } else { self.settle_law() })
    }

    /// For an assertion without process variables, which holds exactly if its requirement does.
    fn decide(&mut self) -> Checked<Settlement> {
        let requirement = Requirement::of(self.claim, Vec::new(), &self.judge.budget())?;
        let finding = self.examine(&requirement, self.judge.time_limit());
        match &finding.outcome {
            Outcome::Proved(_) => by_diagrams(&requirement, finding),
            Outcome::Refuted(_) => self.refute(&requirement, finding),
            Outcome::Open(reason) => Ok(Settlement::open(reason.clone(), vec![finding])),
        }
    }

    /// A law is proved for unknown processes. Where that fails it may still be true, so only an instance refutes it.
    fn settle_law(&mut self) -> Checked<Settlement> {
        let attempt = self.prove_law(self.half_of_the_rest());
        let Err(Rejection::Stopped(reason)) = &attempt else { return attempt };
        if let Some(refutation) = self.failing_instance()? {
            return Ok(refutation);
        }
        if *reason == Reason::Time { self.prove_law(self.judge.time_limit()) } else { attempt }
    }

    fn prove_law(&mut self, limit: Duration) -> Checked<Settlement> {
        let budget = self.judge.budget().child(limit);
        let requirement = Requirement::of(self.claim, Vec::new(), &budget)?;
        let finding = self.examine(&requirement, budget.remaining());
        match finding.outcome {
            Outcome::Proved(_) => by_diagrams(&requirement, finding),
            Outcome::Open(reason) => Err(reason.into()),
            Outcome::Refuted(_) => {
                Err(Reason::Incomplete("no proof for all processes was found, and no instance that fails".into())
                    .into())
            }
        }
    }

    fn failing_instance(&mut self) -> Checked<Option<Settlement>> {
        let (budget, mut asked) = (self.judge.budget(), HashSet::from_iter([Term::truth(true)]));
        for bindings in Instances::new(&self.claim.algebra, &self.claim.assertion).all() {
            budget.check()?;
            let requirement = match Requirement::of(self.claim, bindings, &budget.child(budget.question())) {
                Ok(requirement) if asked.insert(requirement.formula().clone()) => requirement,
                Ok(_) | Err(Rejection::Stopped(_)) => continue,
                Err(rejection) => return Err(rejection),
            };
            let finding = self.constant(&requirement).unwrap_or_else(|| {
                let obligation = Arc::new(requirement.obligation());
                Finding { outcome: self.judge.refute(&obligation, budget.question()), obligation }
            });
            if finding.outcome.verdict() == Verdict::Refuted {
                return self.refute(&requirement, finding).map(Some);
            }
        }
        Ok(None)
    }

    fn examine(&mut self, requirement: &Requirement, limit: Duration) -> Finding {
        self.constant(requirement).unwrap_or_else(|| {
            let obligation = Arc::new(requirement.obligation());
            Finding { outcome: self.judge.settle(&obligation, limit), obligation }
        })
    }

    /// The answer to a requirement that is plain `true` or `false`.
    fn constant(&mut self, requirement: &Requirement) -> Option<Finding> {
        if !requirement.formula().as_truth()? && self.has_clashing_data() {
            return None;
        }
        let obligation = Arc::new(requirement.obligation());
        Some(Finding { outcome: truth::constant(&obligation, PROVER)?, obligation })
    }

    /// Whether the data are quickly seen to have no model, in which case nothing fails.
    fn has_clashing_data(&mut self) -> bool {
        let (theory, limit) = (&self.claim.theory, self.judge.time_limit() / 10);
        !theory.axioms.is_empty()
            && matches!(self.judge.find_model(theory, Thoroughness::Full, limit), Consistency::Clash(_))
    }

    /// Finds the run that goes with a counterexample to the requirement.
    fn refute(&mut self, requirement: &Requirement, finding: Finding) -> Checked<Settlement> {
        let limit = self.half_of_the_rest();
        let evidence = match Situation::find(requirement, |obligation| self.judge.refute(obligation, limit)) {
            Some(situation) => {
                let counterexample = self.counterexample(requirement, situation.facts())?;
                Evidence::Run(situation, counterexample)
            }
            None if requirement.formula().as_truth().is_some() => {
                Evidence::RunWhateverTheData(self.counterexample(requirement, &Facts::default())?)
            }
            None => Evidence::DataAlone,
        };
        by_counterexample(requirement, finding, evidence, &self.judge.budget())
    }

    fn counterexample(&self, requirement: &Requirement, facts: &Facts) -> Result<Counterexample, Reason> {
        symbolic::counterexample(&self.claim.algebra, requirement.assertion(), facts, &self.judge.budget())?
            .ok_or_else(|| Reason::Fault("the data that break the claim lead to no counterexample".into()))
    }

    fn half_of_the_rest(&self) -> Duration {
        self.judge.budget().remaining() / 2
    }
}
