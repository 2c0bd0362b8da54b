//! Solving a guard for its variables.

use itertools::Itertools;

use super::Rewriter;
use super::one_point::{Pin, readings};
use crate::logic::{PartialVar, Substitution, Term, Var};

/// What would be split into more cases than this is left for the solver.
pub(super) const MOST_CASES: usize = 64;

/// Values for some of the variables of a guard, and the guard on the others.
#[derive(Clone)]
pub(crate) struct Solution {
    pub choices: Vec<Var>,
    pub guard: Term,
    /// Its terms are defined where the guard holds, or else stand for a whole [`PartialVar`].
    pub values: Substitution,
}

impl Solution {
    /// The values to which a part of the guard confines some choices, and the condition under which they meet it.
    fn pinned(&self) -> Option<(Substitution, Term)> {
        let mut equations = self.guard.conjuncts().iter().flat_map(|literal| readings(literal).rev());
        equations.find_map(|(side, value)| match PartialVar::spelt_by(side.unembedded()) {
            Some(partial) => self.pinned_whole(&partial, value),
            None => Pin::of(side, value, &self.choices).map(|pin| (pin.substitution(), pin.member().defined())),
        })
    }

    /// The same for a partial variable, which can take an undefined value too.
    fn pinned_whole(&self, partial: &PartialVar, value: Term) -> Option<(Substitution, Term)> {
        let mentioned = value.free_vars();
        let is_solvable = |var: &Var| self.choices.contains(var) && !mentioned.contains(var);
        if !partial.vars().iter().all(is_solvable) || !partial.is_whole_in(&self.guard) {
            return None;
        }
        let (member, mut values) = (value.clone().cast(partial.sort()), Substitution::default());
        partial.assign(&member, &mut values);
        Some((values, if member == value { Term::truth(true) } else { value.defined().implies(member.defined()) }))
    }
}

impl Rewriter {
    /// Replaces the choices that the guard allows only one value.
    pub(crate) fn solve(&self, choices: Vec<Var>, guard: &Term) -> Solution {
        self.solve_further(Solution { choices, guard: guard.clone(), values: Substitution::default() })
    }

    pub(super) fn solve_further(&self, mut solution: Solution) -> Solution {
        solution.guard = self.simplify(&solution.guard);
        while let Some((values, condition)) = solution.pinned() {
            solution = self.fix(&solution, values, condition);
        }
        solution
    }

    pub(super) fn fix(&self, solution: &Solution, mut values: Substitution, condition: Term) -> Solution {
        let guard = self.simplify(&Term::and([condition, solution.guard.substitute(&values)]));
        let choices = solution.choices.iter().filter(|var| !values.contains_key(var)).cloned().collect();
        let earlier = solution.values.iter().map(|(var, term)| (var.clone(), self.substitute(term, &values)));
        values.extend(earlier.collect_vec());
        Solution { choices, guard, values }
    }

    /// The solution split on each value, the undefined one too, of the choices in `terms` that have few.
    pub(crate) fn split(&self, solution: Solution, terms: &[Term]) -> Vec<Solution> {
        let (mut pending, mut cases) = (vec![solution], Vec::new());
        while let Some(solution) = pending.pop() {
            let current = terms.iter().map(|term| self.substitute(term, &solution.values)).collect_vec();
            let alternatives = current.iter().flat_map(Term::subterms).find_map(|term| {
                let (var, flag) = match PartialVar::spelt_by(term) {
                    Some(partial) => (partial.value, Some(partial.flag)),
                    None => (term.as_var()?.clone(), None),
                };
                let is_open = solution.choices.contains(&var) && !var.sort().is_bool();
                let values = is_open.then(|| self.values(var.sort())).flatten()?;
                match flag.filter(|flag| solution.choices.contains(flag)) {
                    Some(flag) => Some((flag.clone(), self.values(flag.sort())?)),
                    None => Some((var, values)),
                }
            });
            let Some((var, values)) = alternatives.filter(|_| pending.len() + cases.len() < MOST_CASES) else {
                cases.push(solution);
                continue;
            };
            let case = |value| self.fix(&solution, Substitution::from_iter([(var.clone(), value)]), Term::truth(true));
            pending.extend(values.into_iter().rev().map(case).filter(|case| case.guard.as_truth() != Some(false)));
        }
        cases
    }
}
