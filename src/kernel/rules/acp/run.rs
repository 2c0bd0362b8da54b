//! An assertion fails if the data break the requirement of a closed instance, and a run shows how.
//!
//! The run is checked whole: its valuations are allowed, and each of its steps is one of the operational rules.

use std::sync::Arc;

use itertools::Itertools;

use super::diagrams::Requirement;
use crate::acp::concrete::{Counterexample, Rules};
use crate::acp::data::{Facts, questions};
use crate::acp::term::Assertion;
use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Outcome, Settlement, require};
use crate::logic::{Obligation, Sort, Term, Var};

/// The truth of each formula that an assertion asks about, at some values of its data variables in a model.
pub(crate) struct Situation {
    assertion: Arc<Assertion>,
    facts: Facts,
    /// Lines that show the values and the model.
    notes: Vec<String>,
}

/// What comes with a counterexample to the requirement.
pub(crate) enum Evidence {
    Run(Situation, Counterexample),
    /// The requirement is `false`, so any facts will do for the check, though not for showing. None is taken to hold.
    RunWhateverTheData(Counterexample),
    /// The prover gives no truth value for some formula, so there is no run. This trusts the decision diagrams.
    DataAlone,
}

impl Situation {
    /// One that breaks the requirement, if `refute` finds a counterexample to the obligation that it is given.
    pub(crate) fn find(requirement: &Requirement, refute: impl FnOnce(&Obligation) -> Outcome) -> Option<Self> {
        let (assertion, mut facts) = (Arc::clone(&requirement.assertion), Facts::default());
        let questions = questions(&requirement.claim.algebra, &assertion);
        if questions.is_empty() {
            return Some(Self { assertion, facts, notes: Vec::new() });
        }
        let answers = questions.iter().map(|_| Var::fresh("answer", Sort::bool())).collect_vec();
        let answered = answers.iter().zip(&questions).map(|(answer, question)| answer.term().equals(question.clone()));
        let obligation = requirement.provided(Term::and(answered));
        let Outcome::Refuted(witness) = refute(&obligation) else { return None };
        // The answers are read by name, so a goal that is the same up to names will not do.
        if witness.sequent.goal != obligation.goal || !witness.refutes(&obligation) {
            return None;
        }
        for (answer, question) in answers.iter().zip(questions) {
            if witness.value(answer)?.as_truth()? {
                facts.0.insert(question);
            }
        }
        let shown = witness.bindings().iter().filter(|(var, _)| !answers.contains(var));
        let values = shown.map(|(var, value)| format!("{} = {value}", var.name()));
        let notes = values.chain(witness.model().into_iter().flat_map(|model| model.lines())).collect();
        Some(Self { assertion, facts, notes })
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.facts
    }
}

pub(crate) fn by_counterexample(
    requirement: &Requirement,
    finding: Finding,
    evidence: Evidence,
    budget: &Budget,
) -> Checked<Settlement> {
    timed(|| {
        let Requirement { claim, bindings, assertion, formula } = requirement;
        require(assertion.variables().is_empty(), "only a closed instance refutes a law")?;
        require(finding.refutes(&requirement.obligation()), "the witness is not about the requirement")?;
        let mut refutation = Settlement::refuted(claim, vec![finding])
            .with_notes(bindings.iter().map(|(name, process)| format!("{name} = {process}")));
        let replay = |run: Counterexample, facts: &Facts| {
            run.confirm(assertion, Rules { algebra: &claim.algebra, facts }, budget)
        };
        match evidence {
            Evidence::Run(situation, counterexample) => {
                require(Arc::ptr_eq(&situation.assertion, assertion), "the facts are about another assertion")?;
                refutation.run = Some(replay(counterexample, &situation.facts)?);
                Ok(refutation.with_notes(situation.notes))
            }
            Evidence::RunWhateverTheData(counterexample) => {
                require(formula.as_truth() == Some(false), "the requirement depends on the data")?;
                replay(counterexample, &Facts::default())?;
                Ok(refutation.with_note("it fails whatever the data are"))
            }
            Evidence::DataAlone => require(formula.as_truth().is_none(), "a run is missing").map(|()| refutation),
        }
    })
}
