//! Cheap questions to a prover, within a budget.

use std::collections::HashSet;
use std::sync::Arc;

use super::data_type::{same, terms};
use crate::claim::{Exploration, Finding, Judge, Outcome};
use crate::logic::cases::is_total;
use crate::logic::{Builtin, Datatypes, Obligation, Sort, Symbol, Term, Theory, Var};
use crate::transition::Budget;

/// Ground terms, one for each of some variables.
pub(super) type Values = Vec<Term>;

/// After so many solutions of a formula, it is asked whether they can be few at all.
const FEW_SOLUTIONS: usize = 12;
/// Numbers beyond this size are taken as a sign of too many solutions to list.
const LARGE_NUMBER: i32 = 5000;

pub(super) struct Inquiry<'a> {
    pub judge: &'a mut dyn Judge,
    pub theory: Arc<Theory>,
    pub budget: Budget,
    /// The formulas that were proved and are relied on.
    established: Vec<Term>,
}

impl<'a> Inquiry<'a> {
    pub(super) fn new(judge: &'a mut dyn Judge, theory: &Arc<Theory>, budget: Budget) -> Self {
        Self { judge, theory: Arc::clone(theory), budget, established: Vec::new() }
    }

    /// An inquiry with one of `shares` equal parts of the user's time limit.
    pub(super) fn timed(judge: &'a mut dyn Judge, theory: &Arc<Theory>, shares: u32) -> Self {
        let budget = Budget::new(judge.time_limit() / shares);
        Self::new(judge, theory, budget)
    }

    /// Values of the wanted terms where the formula may hold: `Ok(None)` if it never does.
    pub(super) fn example(&mut self, formula: &Term, wanted: &[Term]) -> Result<Option<Values>, Unanswered> {
        if formula.as_truth() == Some(false) {
            return Ok(None);
        }
        if self.budget.is_spent() {
            return Err(Unanswered);
        }
        match self.judge.explore(&self.theory, formula, wanted, self.budget.question()) {
            Exploration::Impossible(_) => Ok(None),
            Exploration::Candidate(values) => Ok(Some(values)),
            Exploration::Unknown(_) => Err(Unanswered),
        }
    }

    pub(super) fn is_impossible(&mut self, formula: &Term) -> bool {
        matches!(self.example(formula, &[]), Ok(None))
    }

    /// As [`Self::example`], and keeps the answer as evidence if it is that the formula never holds.
    pub(super) fn exception(&mut self, formula: &Term, wanted: &[Term]) -> Result<Option<Values>, Unanswered> {
        let example = self.example(formula, wanted)?;
        if example.is_none() {
            self.established.push(formula.clone().negated());
        }
        Ok(example)
    }

    /// Proves the formula for all values of its variables, and keeps it as evidence.
    pub(super) fn establish(&mut self, formula: Term) -> Result<(), Unanswered> {
        self.exception(&formula.negated(), &[])?.map_or(Ok(()), |_| Err(Unanswered))
    }

    /// All that was established since the last call, as one obligation.
    pub(super) fn evidence(&mut self, name: &str) -> Finding {
        let goal = Term::and(self.established.drain(..).map(|formula| formula.closed()));
        let obligation = Arc::new(Obligation::new(name, &self.theory, goal));
        let proof = crate::kernel::Theorem::unchecked(&obligation, "exploration");
        Finding { obligation, outcome: Outcome::Proved(proof) }
    }

    /// Values among which are all that the variables can have where the formula holds, in any model.
    pub(super) fn solutions(&mut self, formula: &Term, vars: &[Var], most: usize) -> Result<Vec<Values>, Unanswered> {
        let wanted = terms(vars);
        let (mut found, mut rest) = (Vec::new(), formula.clone());
        while let Some(values) = self.exception(&rest, &wanted)? {
            self.expect_listable(formula, vars, &values, found.len())?;
            if found.len() == most || found.contains(&values) {
                return Err(Unanswered);
            }
            rest = Term::and([rest, same(&wanted, &values).negated()]);
            found.push(values);
        }
        Ok(found)
    }

    /// Checks that a solution means something in every model, and that it is worth going on after `found` others.
    pub(super) fn expect_listable(
        &mut self,
        formula: &Term,
        vars: &[Var],
        values: &[Term],
        found: usize,
    ) -> Result<(), Unanswered> {
        if found == FEW_SOLUTIONS {
            self.expect_small(formula, vars)?;
        }
        for value in values {
            if value.symbols().iter().any(Symbol::is_element) {
                return Err(Unanswered);
            }
            if !is_total(&self.theory.signature, value) {
                self.establish(value.clone().defined())?;
            }
        }
        Ok(())
    }

    /// Checks that each variable has a finite sort, or is a number that the formula keeps small.
    pub(super) fn expect_small(&mut self, formula: &Term, vars: &[Var]) -> Result<(), Unanswered> {
        let mut large = Vec::new();
        for var in vars.iter().filter(|var| !is_finite(&self.theory, var.sort())) {
            if !self.theory.signature.is_subsort(var.sort(), &Sort::int()) {
                return Err(Unanswered);
            }
            large.push(Builtin::Greater.of([Builtin::Abs.of([var.term()]), Term::int(LARGE_NUMBER)]));
        }
        self.is_impossible(&Term::and([formula.clone(), Term::or(large)])).then_some(()).ok_or(Unanswered)
    }

    /// The conjunction without the parts that follow from the others and the context.
    pub(super) fn concise(&mut self, conjunction: &Term, context: &Term) -> Term {
        let mut parts = conjunction.conjuncts().to_vec();
        for index in (0..parts.len()).rev() {
            let part = parts.remove(index);
            let others = parts.iter().chain([context]).cloned();
            if !self.is_impossible(&Term::and(others.chain([part.clone().negated()]))) {
                parts.insert(index, part);
            }
        }
        Term::and(parts)
    }
}

/// The prover did not say, time ran out, or there are too many values to list.
#[derive(Debug)]
pub(super) struct Unanswered;

/// Whether the sort is a free type that is built, without recursion, from such types alone.
pub(super) fn is_finite(theory: &Theory, sort: &Sort) -> bool {
    fn within(datatypes: &Datatypes, sort: &Sort, enclosing: &mut HashSet<Sort>) -> bool {
        let Some(member) = datatypes.get(sort).filter(|_| enclosing.insert(sort.clone())) else { return false };
        let mut args = member.alternatives.iter().flat_map(|alternative| alternative.constructor.args());
        args.all(|arg| within(datatypes, arg, enclosing)) && enclosing.remove(sort)
    }
    within(&Datatypes::of(theory), sort, &mut HashSet::new())
}
