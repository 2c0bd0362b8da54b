//! Cheap questions to the judge, within a budget.

use std::sync::Arc;

use itertools::Itertools;

use super::instances::{instantiated, is_pointwise, opened};
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::{HashMap, HashSet};
use crate::engines::Judge;
use crate::kernel::rules::systems::Assistant;
use crate::kernel::{Exploration, Theorem};
use crate::logic::{Builtin, Datatypes, Sort, Term, TermKind, Theory, Var};

/// A question that only prunes may take this part of the user's time limit.
const PRUNINGS_IN_THE_LIMIT: u32 = 16;
/// One that is most likely answered at once or never may take this part.
const GLANCES_IN_THE_LIMIT: u32 = 120;
/// Where one runs out of time others will, so each that does halves the time of the rest, this often at most.
const MOST_HALVINGS: u32 = 2;
/// Numbers beyond this size are taken as a sign of too many solutions to list.
const LARGE_NUMBER: i32 = 5000;

pub(crate) struct Inquiry<'a> {
    pub judge: &'a mut dyn Judge,
    pub theory: Arc<Theory>,
    /// Once it is spent, no more questions are asked.
    pub budget: Budget,
    /// The answers to the questions that prune, by their canonical form.
    pruned: HashMap<Term, Option<Theorem>>,
    /// How many of them ran out of time.
    unanswered: u32,
}

/// Runs a search, with all its questions, in this fraction of the time that the judge has left.
pub(crate) fn within_share<T>(judge: &mut dyn Judge, fraction: f64, search: impl FnOnce(&mut dyn Judge) -> T) -> T {
    let outer = judge.budget();
    judge.set_budget(outer.share(fraction));
    let found = search(judge);
    judge.set_budget(outer);
    found
}

impl<'a> Inquiry<'a> {
    /// An inquiry with this fraction of the time that the judge has left.
    pub(crate) fn new(judge: &'a mut dyn Judge, theory: &Arc<Theory>, fraction: f64) -> Self {
        let budget = judge.budget().share(fraction);
        Self { judge, theory: Arc::clone(theory), budget, pruned: HashMap::default(), unanswered: 0 }
    }

    /// The same inquiry, from now on with this fraction of the time that the judge has left.
    pub(crate) fn with_share(&mut self, fraction: f64) -> &mut Self {
        self.budget = self.judge.budget().share(fraction);
        self
    }

    pub(crate) fn is_impossible(&mut self, formula: &Term) -> bool {
        formula.as_truth() == Some(false) || matches!(self.explore(formula, &[]), Exploration::Impossible(_))
    }

    /// The same, where most formulas are possible. The solver is far slower to give up than to see that one is not.
    pub(crate) fn is_plainly_impossible(&mut self, formula: &Term) -> bool {
        let limit = self.budget.question().min(self.judge.time_limit() / GLANCES_IN_THE_LIMIT);
        !self.budget.is_spent()
            && matches!(self.judge.explore(&self.theory, formula, &[], limit), Exploration::Impossible(_))
    }

    /// The conjunction without the parts that follow from the others and the context.
    pub(crate) fn concise(&mut self, conjunction: &Term, context: &Term) -> Term {
        let mut parts = conjunction.conjuncts().to_vec();
        for index in (0..parts.len()).rev() {
            let part = parts.remove(index);
            let others = parts.iter().chain([context]).cloned();
            let doubt = Term::and(others.chain([opened(&part).negated()]));
            if !self.is_impossible(&instantiated(&doubt, &[], |_| is_pointwise(&part))) {
                parts.insert(index, part);
            }
        }
        Term::and(parts)
    }

    /// As [`Self::concise`] for a long conjunction: a few parts from which the others follow. Flags go first, and then equations.
    pub(crate) fn generators(&mut self, conjunction: &Term) -> Term {
        let is_equation = |part: &Term| matches!(part.kind(), TermKind::Equal(..));
        let parts = conjunction.conjuncts().iter().cloned();
        let parts =
            parts.sorted_by_cached_key(|part| (part.as_var().is_none(), !is_equation(part), part.size())).collect_vec();
        let (mut kept, probes) = (Vec::new(), parts.iter().map(opened).collect_vec());
        loop {
            let doubt = Term::and(kept.iter().cloned().chain([Term::and(probes.clone()).negated()]));
            let missing = match self.explore(&instantiated(&doubt, &[], |_| true), &probes) {
                Exploration::Impossible(_) => return Term::and(kept),
                Exploration::Candidate(values) => {
                    parts.iter().zip(values).find(|(_, value)| value.as_truth() == Some(false))
                }
                Exploration::Unknown(_) => None,
            };
            match missing {
                Some((part, _)) if !kept.contains(part) => kept.push(part.clone()),
                _ => return conjunction.clone(),
            }
        }
    }
}

impl Assistant for Inquiry<'_> {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn explore(&mut self, formula: &Term, wanted: &[Term]) -> Exploration {
        match self.budget.check() {
            Ok(()) => self.judge.explore(&self.theory, formula, wanted, self.budget.question()),
            Err(limit) => Exploration::Unknown(limit.into()),
        }
    }

    fn rule_out(&mut self, formula: &Term) -> Option<Theorem> {
        let limit = self.judge.time_limit() / (PRUNINGS_IN_THE_LIMIT << self.unanswered.min(MOST_HALVINGS));
        let ask = || match self.judge.explore(&self.theory, formula, &[], limit) {
            Exploration::Impossible(theorem) => Some(theorem),
            Exploration::Unknown(Reason::Time) => {
                self.unanswered += 1;
                None
            }
            _ => None,
        };
        self.pruned.entry(formula.clone().negated().closed().canonical()).or_insert_with(ask).clone()
    }

    /// Each variable has a finite sort, or is a number that the formula keeps small.
    fn expects_few(&mut self, formula: &Term, vars: &[Var]) -> bool {
        let unbounded = vars.iter().filter(|var| !is_finite(&self.theory, var.sort())).collect_vec();
        let is_large = |var: &&Var| Builtin::Greater.of([Builtin::Abs.of([var.term()]), Term::int(LARGE_NUMBER)]);
        unbounded.iter().all(|var| self.theory.signature.is_subsort(var.sort(), &Sort::int()))
            && self.is_impossible(&Term::and([formula.clone(), Term::or(unbounded.iter().map(is_large))]))
    }
}

/// Whether the sort is a free type that is built, without recursion, from such types alone.
pub(crate) fn is_finite(theory: &Theory, sort: &Sort) -> bool {
    fn within(datatypes: &Datatypes, sort: &Sort, enclosing: &mut HashSet<Sort>) -> bool {
        let Some(member) = datatypes.get(sort).filter(|_| enclosing.insert(sort.clone())) else { return false };
        let mut args = member.alternatives.iter().flat_map(|alternative| alternative.constructor.args());
        args.all(|arg| within(datatypes, arg, enclosing)) && enclosing.remove(sort)
    }
    within(&Datatypes::of(theory), sort, &mut HashSet::default())
}
