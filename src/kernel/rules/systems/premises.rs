//! How a rule has an engine prove the premises that it has worked out.

use std::sync::Arc;

use crate::budget::Budget;
use crate::kernel::clock::timed;
use crate::kernel::rules::truth;
use crate::kernel::{Checked, Exploration, Finding, Outcome, Rejection, Theorem, require};
use crate::logic::cases::is_total;
use crate::logic::{Obligation, Symbol, Term, Theory, Var};

/// After so many solutions of a formula, the assistant is asked whether they can be few at all.
const FEW_SOLUTIONS: usize = 12;

/// An engine's attempt at a premise.
pub(crate) type Prove<'a> = &'a mut dyn FnMut(&Obligation) -> Outcome;

/// An engine that answers a rule's cheap questions. Only its theorems are believed.
pub(crate) trait Assistant {
    fn budget(&self) -> &Budget;

    fn explore(&mut self, formula: &Term, wanted: &[Term]) -> Exploration;

    /// The closed negation of the formula, if that is quick to prove.
    fn rule_out(&mut self, formula: &Term) -> Option<Theorem>;

    /// Whether it is worth listing the values that the variables have where the formula holds.
    fn expects_few(&mut self, formula: &Term, vars: &[Var]) -> bool;
}

/// The proofs of the named, closed goals, but for those that are `true`. It stops at the first that has none.
pub(crate) fn discharge(
    theory: &Arc<Theory>,
    goals: impl IntoIterator<Item = (String, Term)>,
    prove: Prove,
) -> Checked<Vec<Finding>> {
    let proof = |(name, goal): (String, Term)| {
        let obligation = Arc::new(Obligation::new(name, theory, goal));
        let finding = Finding { outcome: prove(&obligation), obligation };
        match &finding.outcome {
            Outcome::Open(reason) => return Err(reason.clone().into()),
            Outcome::Refuted(_) => return Err(Rejection::Unconfirmed),
            Outcome::Proved(_) => require(timed(|| finding.proves(&finding.obligation)), OTHER_THEOREM)?,
        }
        Ok(finding)
    };
    goals.into_iter().filter(|(_, goal)| goal.as_truth() != Some(true)).map(proof).collect()
}

const OTHER_THEOREM: &str = "a theorem is about another premise";

/// Whether the theorem says that the formula is false for all values.
pub(super) fn rules_out(theorem: &Theorem, theory: &Arc<Theory>, formula: &Term) -> bool {
    timed(|| theorem.proves(&Obligation::new("", theory, formula.clone().negated().closed())))
}

/// The theorems that a rule has relied on so far.
pub(crate) struct Evidence {
    theory: Arc<Theory>,
    theorems: Vec<Theorem>,
}

impl Evidence {
    pub(crate) fn new(theory: &Arc<Theory>) -> Self {
        Self { theory: Arc::clone(theory), theorems: Vec::new() }
    }

    /// `None` if the formula is proved never to hold, and otherwise a guess at the wanted terms where it does.
    pub(crate) fn exception(
        &mut self,
        assistant: &mut dyn Assistant,
        formula: &Term,
        wanted: &[Term],
    ) -> Checked<Option<Vec<Term>>> {
        if formula.as_truth() == Some(false) {
            return Ok(None);
        }
        match assistant.explore(formula, wanted) {
            Exploration::Impossible(theorem) => {
                require(rules_out(&theorem, &self.theory, formula), OTHER_THEOREM)?;
                self.theorems.push(theorem);
                Ok(None)
            }
            Exploration::Candidate(values) => {
                require(values.iter().map(Term::sort).eq(wanted.iter().map(Term::sort)), "a value has another sort")?;
                Ok(Some(values))
            }
            Exploration::Unknown(reason) => Err(reason.into()),
        }
    }

    /// Has the formula proved for all values of its variables.
    pub(crate) fn establish(&mut self, assistant: &mut dyn Assistant, formula: Term) -> Checked<()> {
        self.exception(assistant, &formula.negated(), &[])?.map_or(Ok(()), |_| Err(Rejection::Unconfirmed))
    }

    /// At most `most` lists of values, among which are all that the variables have where the formula holds, in any model.
    pub(crate) fn solutions(
        &mut self,
        assistant: &mut dyn Assistant,
        formula: &Term,
        vars: &[Var],
        most: usize,
    ) -> Checked<Vec<Vec<Term>>> {
        let wanted: Vec<Term> = vars.iter().map(Var::term).collect();
        let (mut found, mut rest) = (Vec::new(), formula.clone());
        while let Some(values) = self.exception(assistant, &rest, &wanted)? {
            self.admit(assistant, formula, vars, &values, found.len())?;
            if found.len() == most || found.contains(&values) {
                return Err(Rejection::Unconfirmed);
            }
            let same = wanted.iter().zip(&values).map(|(var, value)| var.clone().equals(value.clone()));
            rest = Term::and([rest, Term::and(same).negated()]);
            found.push(values);
        }
        Ok(found)
    }

    /// Checks that a solution has a value in every model, and that it is worth going on after `found` others.
    pub(crate) fn admit(
        &mut self,
        assistant: &mut dyn Assistant,
        formula: &Term,
        vars: &[Var],
        values: &[Term],
        found: usize,
    ) -> Checked<()> {
        let is_ground = |value: &Term| value.free_vars().is_empty() && !value.symbols().iter().any(Symbol::is_element);
        if !values.iter().all(is_ground) || (found == FEW_SOLUTIONS && !assistant.expects_few(formula, vars)) {
            return Err(Rejection::Unconfirmed);
        }
        for value in values {
            if !is_total(&self.theory.signature, value) {
                self.establish(assistant, value.clone().defined())?;
            }
        }
        Ok(())
    }

    /// All the theorems as one obligation, for the report.
    pub(crate) fn finding(&self, name: &str) -> Checked<Finding> {
        truth::conjunction(name, &self.theory, &self.theorems, "exploration")
    }
}
