//! Laws fail if some values lie in their carriers, meet every premise and break a direction, in a model of the data.
//!
//! This is checked with no bound on traces or sets.

use std::sync::Arc;

use itertools::Itertools;

use super::simplification::{Expanded, by_simplification};
use super::universe::Universe;
use crate::budget::Budget;
use crate::claim::Reason;
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Outcome, Rejection, Settlement, require};
use crate::logic::encode::impossibility;
use crate::logic::{Built, Obligation, Simplifier, Term, Theory, normal};
use crate::utp::meaning::{Concrete, Direction, describe, split, title};

pub(crate) struct Instance<'a> {
    pub direction: &'a Arc<Direction>,
    pub universe: &'a Universe,
    /// One for each variable of the goal. That of a represented unknown is what goes into its representation.
    pub values: Vec<Concrete>,
}

/// What the rule wants of an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    /// A proof that a premise holds for all values. The rule can do without it.
    Premise,
    /// A proof that the values break the law in every model.
    Failure,
    /// A model, as a counterexample to `false`.
    Model,
    /// A model in which the values break the law.
    Countermodel,
}

/// `ask` puts the rule's obligations to a prover, and is not believed.
pub(crate) fn by_witness(
    laws: &Expanded,
    Instance { direction, universe, values }: &Instance,
    budget: &Budget,
    ask: &mut dyn FnMut(Question, &Obligation) -> Outcome,
) -> Checked<Settlement> {
    laws.require_own(direction)?;
    require(universe.confines(&direction.data), "the universe is not one of the claim's data")?;
    let (variables, simplifier) = (direction.goal.variables(), Simplifier::within(budget));
    let typed = || values.iter().zip(variables.iter().map(|variable| variable.sort()));
    let fit = values.len() == variables.len() && typed().all(|(value, carrier)| universe.has(value, carrier));
    require(fit, "a variable has no value in its carrier")?;

    let exprs: Vec<Term> = timed(|| typed().map(|(value, carrier)| value.term(carrier, simplifier)).try_collect())?;
    let represented = |formula: &Term| timed(|| direction.premises.represented(formula, simplifier));
    let at_values = |formula: &Term| -> Built {
        timed(|| simplifier.in_context(&simplifier.substitute(&represented(formula)?, &variables, &exprs)?))
    };
    let mut checker = Checker { theory: universe.theory(), simplifier, ask };
    let (mut findings, mut doubts) = (Vec::new(), vec![at_values(&direction.failure)?]);
    for (number, premise) in (1..).zip(&direction.premises.all) {
        // It is easier to show that a condition is idempotent than to apply it twice to one predicate.
        let name = format!("the witness meets premise {number}");
        let general = match premise.representation {
            Some(_) => checker.disprove(Question::Premise, &name, &represented(&premise.failure)?)?,
            None => None,
        };
        match general {
            Some(proofs) => findings.extend(proofs),
            None => doubts.push(at_values(&premise.closed)?),
        }
    }
    findings.extend(checker.satisfy(&normal::and(doubts))?);
    let refutation = Settlement::refuted(laws.claim(), findings).with_note(direction.goal.heading());
    Ok(refutation.with_notes(universe.notes().to_vec()).with_notes(describe(direction, values)))
}

struct Checker<'a> {
    theory: &'a Arc<Theory>,
    simplifier: Simplifier<'a>,
    ask: &'a mut dyn FnMut(Question, &Obligation) -> Outcome,
}

impl Checker<'_> {
    /// What shows that the closed formula is true in some model.
    fn satisfy(&mut self, formula: &Term) -> Checked<Vec<Finding>> {
        if let Some(proofs) =
            self.disprove(Question::Failure, "the witness breaks the law", &formula.clone().negated())?
        {
            return self.has_model()?.then_some(proofs).ok_or(Rejection::Unconfirmed);
        }
        // It may take a particular model of the data.
        let encoded = timed(|| impossibility("the law at the witness", self.theory, formula, self.simplifier))?;
        if !encoded.is_exact || formula.as_truth() == Some(false) {
            return Err(Rejection::Unconfirmed);
        }
        let found = self.examine(Question::Countermodel, encoded.obligation)?;
        // Values alone would do in a theory of the user's, but the universe may have no model where the data have one.
        let is_shown = found.refutes(&found.obligation) && (!found.outcome.assumes_a_model() || self.has_model()?);
        is_shown.then(|| vec![found]).ok_or(Rejection::Unconfirmed)
    }

    fn has_model(&mut self) -> Checked<bool> {
        let found =
            self.examine(Question::Model, Arc::new(Obligation::new("model", self.theory, Term::truth(false))))?;
        Ok(found.refutes(&found.obligation) && !found.outcome.assumes_a_model())
    }

    /// The proofs that the formula is false for all values of its variables, if they are found.
    fn disprove(&mut self, question: Question, name: &str, formula: &Term) -> Checked<Option<Vec<Finding>>> {
        let mut findings = Vec::new();
        for (assignment, case) in timed(|| split(formula, &Vec::from_iter(formula.free_vars()), self.simplifier))? {
            if case.as_truth() == Some(true) {
                return Ok(None);
            }
            let encoded = timed(|| impossibility(&title(name, &assignment), self.theory, &case, self.simplifier))?;
            let found = self.examine(question, encoded.obligation)?;
            if !timed(|| found.proves(&found.obligation)) {
                return Ok(None);
            }
            findings.push(found);
        }
        Ok(Some(if findings.is_empty() { vec![by_simplification(name, self.theory)] } else { findings }))
    }

    fn examine(&mut self, question: Question, obligation: Arc<Obligation>) -> Checked<Finding> {
        match (self.ask)(question, &obligation) {
            Outcome::Open(reason @ Reason::Fault(_)) => Err(reason.into()),
            outcome => Ok(Finding { obligation, outcome }),
        }
    }
}
