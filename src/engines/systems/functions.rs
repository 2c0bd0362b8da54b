//! Invariants that give some variables as recursive functions of the others, such as `q = f ++ reverse(b)`.
//!
//! It takes induction to show that steps keep them, which the quick questions of an inference do not try. So they are
//! read off random runs, and left to the full prover.

use itertools::Itertools;

use super::invariants::MOST_INFERRED;
use super::simulation::Simulation;
use super::{Invariants, Unknown};
use crate::budget::Budget;
use crate::logic::{Term, TermKind, Var};

impl Invariants<'_> {
    /// Guesses, each with a formula for each location: the functions alone, and then with what holds of the numbers.
    pub(crate) fn sampled(&self, budget: &Budget) -> Vec<Vec<Term>> {
        let (rewriter, relevant) = (self.rewriter, self.relevant());
        let is_recursive = |var: &Var| rewriter.is_recursive(var.sort());
        let mut vars = relevant.iter().flat_map(|id| &self.system.locations[*id].vars);
        let (theory, is_apt) = (rewriter.theory(), relevant.len() <= MOST_INFERRED && vars.any(is_recursive));
        let Some(simulation) = is_apt.then(|| Simulation::of(self.system, theory, budget)).flatten() else {
            return Vec::new();
        };
        let (mut guesses, mut has_function) = (vec![vec![Term::truth(true); self.system.locations.len()]; 2], false);
        for id in relevant.into_iter().take_while(|_| !budget.is_spent()) {
            let location = &self.system.locations[id];
            let unknown =
                Unknown::new(&location.name, location.vars.clone(), &theory.signature).with_applications(theory);
            let Some(seed) = simulation.seed(id, &unknown) else {
                guesses.iter_mut().for_each(|guess| guess[id] = Term::truth(false));
                continue;
            };
            let equations = definitions(&seed.facts, &location.vars);
            has_function |= equations.iter().any(|equation| !equation.symbols().is_empty());
            let flags = seed.facts.iter().filter(|fact| fact.as_var().is_some()).cloned();
            guesses[0][id] = Term::and(flags.chain(equations));
            let linear = seed.hull.equations(&unknown.quantities);
            guesses[1][id] = Term::and([guesses[0][id].clone()].into_iter().chain(linear));
        }
        guesses.into_iter().dedup().filter(|_| has_function).collect()
    }
}

/// Among the facts, the smallest equation for each variable that the others fix.
fn definitions(facts: &[Term], vars: &[Var]) -> Vec<Term> {
    let (mut defined, mut equations) = (Vec::new(), Vec::new());
    for fact in facts.iter().sorted_by_key(|fact| fact.size()) {
        let TermKind::Equal(a, b) = fact.kind() else { continue };
        let is_new = fact.free_vars().iter().all(|var| !defined.contains(var));
        let var = [a, b].into_iter().find_map(|side| side.unembedded().as_var().filter(|var| vars.contains(var)));
        if let Some(var) = var.filter(|var| is_new && !var.sort().is_bool()) {
            defined.push(var.clone());
            equations.push(fact.clone());
        }
    }
    equations
}
