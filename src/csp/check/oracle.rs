//! Asks the prover which guards can hold, and keeps count of what it ruled out.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::claim::{Exploration, Judge};
use crate::logic::{Term, TermKind, Theory, Var, connected};
use crate::transition::Budget;

/// One question may take this part of the user's time limit.
const QUESTIONS_IN_THE_LIMIT: u32 = 16;

pub(super) struct Oracle<'a> {
    pub judge: &'a mut dyn Judge,
    /// Once it is spent, no more questions are asked.
    pub budget: Budget,
    theory: Arc<Theory>,
    /// Whether each closed formula was proved.
    answers: HashMap<Term, bool>,
    /// The closed formulas on which the answers since this was last emptied rest.
    pub relied_on: IndexSet<Term>,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(judge: &'a mut dyn Judge, theory: &Arc<Theory>) -> Self {
        let budget = Budget::new(judge.time_limit());
        Self { judge, budget, theory: Arc::clone(theory), answers: HashMap::new(), relied_on: IndexSet::new() }
    }

    /// False only if the guard is proved never to hold together with what is known.
    pub(super) fn allows(&mut self, known: &Term, guard: &Term) -> bool {
        if let Some(holds) = guard.as_truth() {
            return holds;
        }
        if guard.conjuncts().iter().all(is_flag) || self.budget.is_spent() {
            return true;
        }
        let situation = Term::and([relevant(known, guard.free_vars()), guard.clone()]);
        let denial = situation.clone().negated().closed().canonical();
        let limit = self.judge.time_limit() / QUESTIONS_IN_THE_LIMIT;
        let ask = || matches!(self.judge.explore(&self.theory, &situation, &[], limit), Exploration::Impossible(_));
        let is_impossible = *self.answers.entry(denial.clone()).or_insert_with(ask);
        if is_impossible {
            self.relied_on.insert(denial);
        }
        !is_impossible
    }
}

fn is_flag(literal: &Term) -> bool {
    match literal.kind() {
        TermKind::Not(inner) => inner.as_var().is_some(),
        _ => literal.as_var().is_some(),
    }
}

/// The conjuncts that bear on these variables, or on the constants.
pub(super) fn relevant(known: &Term, vars: impl IntoIterator<Item = Var>) -> Term {
    let links = known.free_vars().into_iter().collect_vec();
    let (joined, others) = connected(known.conjuncts().to_vec(), &links, vars.into_iter().collect());
    Term::and(joined.into_iter().chain(others.into_iter().filter(|part| part.free_vars().is_empty())))
}
