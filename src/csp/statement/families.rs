//! Where the support theory gives a replicated operator its own meaning.
//!
//! It does for finitely many members. Infinitely many that can move silently can take turns for ever there, which is a
//! divergence. They can also all become stable or terminate at once, whereas those of an interleaving move one by one.

use super::data::untested;
use crate::collections::HashSet;
use crate::csp::assertion::Model;
use crate::csp::binder::Binder;
use crate::csp::operator::Sharing;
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

/// The finest model in which it is sure to, if there may be infinitely many members. A choice has no `sharing`.
/// With divergences, the names at the head of each member must be unfolded.
pub(super) fn finest_exact_model(sharing: Option<&Sharing>, member: &Process, equations: &Equations) -> Option<Model> {
    let is_at_rest = || head_keeps_to(member, equations, is_restful);
    let waits_to_end = || head_keeps_to(member, equations, |form| !may_end_unseen(form));
    match sharing.map(Sharing::is_interleaving) {
        None | Some(true) if is_at_rest() => Some(Model::FailuresDivergences),
        None | Some(false) => Some(Model::Failures),
        Some(true) => waits_to_end().then_some(Model::Traces),
    }
}

fn is_restful(form: &Form) -> bool {
    matches!(
        form,
        Form::Stop
            | Form::Run(_)
            | Form::Prefix(..)
            | Form::Call(..)
            | Form::If(..)
            | Form::External(..)
            | Form::Any(..)
    )
}

/// Whether it may terminate before any event, even if its operands do not.
fn may_end_unseen(form: &Form) -> bool {
    matches!(form, Form::Skip | Form::Hide(..) | Form::Replicated(..))
}

/// True only if the test holds of each part that the process meets before its first event or termination.
fn head_keeps_to(process: &Process, equations: &Equations, test: impl Fn(&Form) -> bool) -> bool {
    let mut pending = vec![process];
    for _ in 0..MOST_PARTS {
        match pending.pop().map(Process::form) {
            None => return true,
            Some(form) if !test(form) => return false,
            Some(Form::Prefix(..)) => {}
            Some(Form::Call(profile, _)) => pending.push(&equations[profile].body),
            Some(Form::Sequence(first, _) | Form::Exception(_, first, _)) => pending.push(first),
            Some(form) => pending.extend(form.operands()),
        }
    }
    false
}
