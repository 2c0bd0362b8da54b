//! Which replicated operators have only finitely many members that can move silently.
//!
//! In the support theory, infinitely many such members can take turns for ever, which is a divergence.

use super::data::untested;
use crate::collections::HashSet;
use crate::csp::binder::Binder;
use crate::csp::process::{Equations, Form, Process};
use crate::logic::{PartialVar, Quantifier, Rewriter, Term, TermKind, Var, comparison};

/// A sort with more values is not known to be finite.
const MOST_VALUES: usize = 1000;
/// The head of a process is followed through at most this many parts.
const MOST_PARTS: usize = 200;

/// True only if the binder has finitely many values, in every model and for all values of the other variables.
pub(super) fn is_finite(binder: &Binder, rewriter: &Rewriter) -> bool {
    unconfined(&untested(&binder.condition), endless(&binder.choices(), rewriter).collect(), rewriter).is_empty()
}

/// Those of the variables whose sorts may be infinite.
fn endless<'a>(vars: &'a [Var], rewriter: &'a Rewriter) -> impl Iterator<Item = Var> + 'a {
    let listed = |var: &Var| rewriter.solutions(vec![var.clone()], &Term::truth(true), &[var.term()], MOST_VALUES);
    vars.iter().filter(move |var| !var.sort().is_bool() && listed(var).is_none()).cloned()
}

/// Those of the open variables that may take infinitely many values where the formula holds.
fn unconfined(formula: &Term, mut open: HashSet<Var>, rewriter: &Rewriter) -> HashSet<Var> {
    loop {
        let count = open.len();
        for part in formula.conjuncts() {
            match part.kind() {
                TermKind::Or(_) | TermKind::Truth(_) => {
                    open = part.disjuncts().iter().flat_map(|way| unconfined(way, open.clone(), rewriter)).collect();
                }
                TermKind::Quantified(inner) if inner.quantifier == Quantifier::Exists => {
                    let fresh: Vec<Var> = inner.vars.iter().map(Var::refreshed).collect();
                    let body = inner.body.instantiate(&inner.vars, &Var::terms(&fresh));
                    let left =
                        unconfined(&body, open.iter().cloned().chain(endless(&fresh, rewriter)).collect(), rewriter);
                    open.retain(|var| left.contains(var));
                }
                _ => {}
            }
        }
        open = open.iter().filter(|var| !is_bounded(var, formula, &open)).cloned().collect();
        if open.len() == count {
            return open;
        }
    }
}

/// Whether the formula puts the variable at or between terms that have no open variable.
fn is_bounded(var: &Var, formula: &Term, open: &HashSet<Var>) -> bool {
    let is_var = |term: &Term| match PartialVar::spelt_by(term.unembedded()) {
        Some(partial) => partial.value == *var,
        None => term.unembedded().as_var() == Some(var),
    };
    let limits = |own: &Term, limit: &Term| is_var(own) && !limit.free_vars().iter().any(|other| open.contains(other));
    let parts = formula.conjuncts();
    // A comparison that is denied may have an undefined side.
    let comparisons = || parts.iter().filter(|part| part.as_negation().is_none()).filter_map(comparison);
    parts.iter().any(|part| matches!(part.kind(), TermKind::Equal(a, b) if limits(a, b) || limits(b, a)))
        || comparisons().any(|(small, large, _)| limits(large, small))
            && comparisons().any(|(small, large, _)| limits(small, large))
}

/// True only if the process neither moves silently nor terminates before an event, once its names are unfolded.
pub(super) fn is_at_rest(process: &Process, equations: &Equations) -> bool {
    let mut pending = vec![process];
    for _ in 0..MOST_PARTS {
        match pending.pop().map(Process::form) {
            None => return true,
            Some(Form::Stop | Form::Run(_) | Form::Prefix(..)) => {}
            Some(Form::Call(profile, _)) => pending.push(&equations[profile].body),
            Some(form @ (Form::If(..) | Form::External(..) | Form::Any(..))) => pending.extend(form.operands()),
            Some(_) => return false,
        }
    }
    false
}
