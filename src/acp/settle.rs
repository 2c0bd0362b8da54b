//! Settles an assertion: the symbolic search leaves a requirement on the data, and a prover sees to that.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::algebra::Algebra;
use super::concrete::Rules;
use super::data::{self, Facts};
use super::instances::Instances;
use super::term::Assertion;
use super::{statement, symbolic};
use crate::claim::statement::Statement;
use crate::claim::{Consistency, Finding, Judge, Meaning, Outcome, Reason, Run, Settlement, Thoroughness, Verdict};
use crate::logic::{Obligation, Sort, Term, Theory, Var};
use crate::transition::Budget;

/// The name under which the report lists what needed no solver.
const PROVER: &str = "decision diagrams";

pub(super) struct Question {
    pub algebra: Arc<Algebra>,
    pub theory: Arc<Theory>,
    pub assertion: Assertion,
}

impl Meaning for Question {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        if self.assertion.variables().is_empty() {
            let requirement = symbolic::requirement(&self.algebra, &self.assertion, Budget::new(judge.time_limit()));
            let settled = requirement.and_then(|requirement| self.decide(requirement, judge));
            settled.unwrap_or_else(|reason| Settlement::open(reason, Vec::new()))
        } else {
            self.settle_law(judge)
        }
    }

    fn statement(&self) -> Option<Statement> {
        statement::of(self)
    }
}

impl Question {
    fn obligation(&self, requirement: Term) -> Arc<Obligation> {
        let name = match self.assertion {
            Assertion::Bisimilar(..) => "bisimulation",
            Assertion::Equal(..) => "equality",
            Assertion::Correct(..) => "postcondition",
        };
        Arc::new(Obligation::new(name, &self.theory, requirement.closed()))
    }

    fn examine(&self, requirement: Term, judge: &mut dyn Judge) -> Finding {
        let known = requirement.as_truth();
        let obligation = self.obligation(requirement);
        let outcome = match known {
            Some(true) => crate::kernel::rules::truth::constant(&obligation, PROVER).expect("it is constant"),
            Some(false) if !self.has_clashing_data(judge) => {
                crate::kernel::rules::truth::constant(&obligation, PROVER).expect("it is constant")
            }
            _ => return judge.examine(obligation),
        };
        Finding { obligation, outcome }
    }

    /// Whether the data are quickly seen to have no model, in which case nothing fails.
    fn has_clashing_data(&self, judge: &mut dyn Judge) -> bool {
        let limit = judge.time_limit() / 10;
        !self.theory.axioms.is_empty()
            && matches!(judge.find_model(&self.theory, Thoroughness::Full, limit), Consistency::Clash(_))
    }

    /// For an assertion without process variables, which holds exactly if its requirement does.
    fn decide(&self, requirement: Term, judge: &mut dyn Judge) -> Result<Settlement, Reason> {
        let settlement = Settlement::of_exact(vec![self.examine(requirement.clone(), judge)]);
        if settlement.verdict != Verdict::Refuted {
            return Ok(settlement);
        }
        let limit = judge.time_limit();
        match self.breaking_facts(requirement.clone(), judge) {
            Some((facts, notes)) => Ok(Settlement { run: Some(self.run(&facts, limit)?), notes, ..settlement }),
            // It fails whatever the data are, so any facts will do for the check, though not for showing.
            None if requirement.as_truth().is_some() => {
                self.run(&Facts::default(), limit).map(|_| settlement.with_note("it fails whatever the data are"))
            }
            None => Ok(settlement),
        }
    }

    /// Facts about the data that break the requirement, with lines that show where they hold.
    fn breaking_facts(&self, requirement: Term, judge: &mut dyn Judge) -> Option<(Facts, Vec<String>)> {
        let questions = data::questions(&self.algebra, &self.assertion);
        if questions.is_empty() {
            return Some(Default::default());
        }
        let answers = questions.iter().map(|_| Var::fresh("answer", Sort::bool())).collect_vec();
        let answered = answers.iter().zip(&questions).map(|(answer, question)| answer.term().equals(question.clone()));
        let obligation = self.obligation(Term::and(answered).implies(requirement));
        let Outcome::Refuted(witness) = judge.refute(&obligation, judge.time_limit()) else { return None };
        let mut facts = Facts::default();
        for (answer, question) in answers.iter().zip(questions) {
            if witness.value(answer)?.as_truth()? {
                facts.0.insert(question);
            }
        }
        let shown = witness.bindings().iter().filter(|(var, _)| !answers.contains(var));
        let values = shown.map(|(var, value)| format!("{} = {value}", var.name()));
        Some((facts, values.chain(witness.model().into_iter().flat_map(|model| model.lines())).collect()))
    }

    /// Finds and checks the steps that refute the assertion under these facts.
    fn run(&self, facts: &Facts, limit: Duration) -> Result<Run, Reason> {
        let found = symbolic::counterexample(&self.algebra, &self.assertion, facts, Budget::new(limit))?;
        let found =
            found.ok_or_else(|| Reason::Fault("the data that break the claim lead to no counterexample".into()))?;
        found.confirm(&self.assertion, Rules { algebra: &self.algebra, facts }, Budget::new(limit))
    }

    /// A law is proved for unknown processes. Where that fails it may still be true, so only an instance refutes it.
    fn settle_law(&self, judge: &mut dyn Judge) -> Settlement {
        let attempt = symbolic::requirement(&self.algebra, &self.assertion, Budget::new(judge.time_limit()).share(2));
        let reason = match attempt.map(|requirement| self.examine(requirement, judge)) {
            Ok(finding) if finding.outcome.is_proved() => return Settlement::of_exact(vec![finding]),
            Ok(Finding { outcome: Outcome::Open(reason), .. }) | Err(reason) => reason,
            Ok(_) => Reason::Incomplete("no proof for all processes was found, and no instance that fails".into()),
        };
        match self.failing_instance(judge) {
            Ok(Some(refutation)) => refutation,
            Ok(None) => Settlement::open(reason, Vec::new()),
            Err(reason) => Settlement::open(reason, Vec::new()),
        }
    }

    fn failing_instance(&self, judge: &mut dyn Judge) -> Result<Option<Settlement>, Reason> {
        let budget = Budget::new(judge.time_limit());
        let mut asked = HashSet::from([Term::truth(true)]);
        for bindings in Instances::new(&self.algebra, &self.assertion).all().take_while(|_| !budget.is_spent()) {
            let instance = Self {
                algebra: self.algebra.clone(),
                theory: self.theory.clone(),
                assertion: self.assertion.instance(&bindings),
            };
            let Ok(requirement) =
                symbolic::requirement(&self.algebra, &instance.assertion, Budget::new(budget.question()))
            else {
                continue;
            };
            let fails = asked.insert(requirement.clone())
                && (requirement.as_truth().is_some()
                    || judge.refute(&self.obligation(requirement.clone()), budget.question()).verdict()
                        == Verdict::Refuted);
            if !fails {
                continue;
            }
            let mut settlement = instance.decide(requirement, judge)?;
            if settlement.verdict == Verdict::Refuted {
                settlement.notes.splice(..0, bindings.iter().map(|(name, process)| format!("{name} = {process}")));
                return Ok(Some(settlement));
            }
        }
        Ok(None)
    }
}
