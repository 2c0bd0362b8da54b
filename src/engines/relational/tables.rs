//! Counterexamples whose values are functions or collections. A SAT solver finds them in small instances, where Z3 is
//! lost among the quantifiers.

use std::time::Duration;

use itertools::Itertools;

use crate::engines::quantified::Problem;
use crate::engines::systems::Splitter;
use crate::engines::{Guess, Judge};
use crate::kernel::{Exploration, Outcome, Witness};
use crate::logic::{Builtin, Obligation, Rewriter, Term, Var};
use crate::relational::terms;

/// Numbers stay this small, and so clear of the edge of an instance, beyond which a table cannot change.
const LARGEST_NUMBER: i32 = 6;
/// The share of the time for the search. The rest is for the check.
const SEARCH: f64 = 0.5;

pub(crate) fn counterexample(obligation: &Obligation, limit: Duration, judge: &mut dyn Judge) -> Option<Witness> {
    let (theory, budget) = (&obligation.theory, judge.budget().child(limit));
    let ((vars, mut holds), splitter) = (obligation.goal.as_formula()?.strip_foralls(), Splitter::new(theory));
    let rewriter = &splitter.rewriter;
    vars.iter().find(|var| splitter.is_table(var))?;
    let (trees, mut state): (Vec<Var>, Vec<Var>) = vars.into_iter().partition(|var| rewriter.is_recursive(var.sort()));
    let problem = |state: &[Var], holds: &Term| {
        let numbers = state.iter().filter(|var| var.sort().is_numeric());
        let are_small = Term::and(numbers.map(|var| Builtin::AtMost.of([var.term(), Term::int(LARGEST_NUMBER)])));
        Problem::new(theory, state, &are_small, &[], std::slice::from_ref(holds), &[])
    };
    // An instance holds no lists, so Z3 suggests their shapes, and only their members are left to choose.
    let mut shapes = Vec::new();
    if !trees.is_empty() {
        let fails = holds.clone().negated();
        let of_lists =
            fails.conjuncts().iter().filter(|part| !part.free_vars().iter().any(|var| splitter.is_table(var)));
        let suggestion = judge.explore(theory, &Term::and(of_lists.cloned()), &terms(&trees), budget.question());
        let Exploration::Candidate(values) = suggestion else { return None };
        shapes = values.iter().map(|value| shape(value, rewriter, &mut state)).collect_vec();
        holds = rewriter.simplify(&holds.instantiate(&trees, &shapes));
    }
    let found = problem(&state, &holds).shortest_run(&budget.share(SEARCH))?;
    let filled = shapes.iter().map(|shape| shape.instantiate(&state, &found.start)).collect_vec();
    let values = state.into_iter().zip(found.start).chain(trees.into_iter().zip(filled)).collect();
    match judge.confirm(obligation, &Guess { values, ..found.data }, budget.remaining()) {
        Outcome::Refuted(witness) => Some(witness),
        _ => None,
    }
}

/// The value with a new variable for each of its leaves.
fn shape(value: &Term, rewriter: &Rewriter, leaves: &mut Vec<Var>) -> Term {
    if rewriter.is_recursive(value.sort()) {
        return value.map_children(|part| shape(part, rewriter, leaves));
    }
    let leaf = Var::fresh("leaf", value.sort().clone());
    leaves.push(leaf.clone());
    leaf.term()
}
