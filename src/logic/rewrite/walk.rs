//! The walk over a term, which visits a shared part once and unfolds only so many equations.

use std::cell::{Cell, RefCell};

use crate::collections::HashMap;
use crate::logic::{Substitution, Term, TermKind};

/// How many results are kept from one term to the next.
const MOST_REMEMBERED: usize = 200_000;

/// What a walk knows, which decides the rules that it may use.
pub(crate) trait Knowledge: Sized {
    /// How many equations are applied for one term. What is left over stays as it is.
    const MOST_UNFOLDINGS: usize;

    /// Rewrites the term at its root. Its parts go through [`Walk::simplify`].
    fn step(walk: &Walk<Self>, term: &Term) -> Term;
}

pub(crate) struct Walk<K> {
    pub(super) knowledge: K,
    pub(super) results: RefCell<HashMap<Term, Term>>,
    pub(super) fuel: Cell<usize>,
    is_under_way: Cell<bool>,
}

impl<K: Knowledge> Walk<K> {
    pub(super) fn knowing(knowledge: K) -> Self {
        let (results, fuel, is_under_way) = Default::default();
        Self { knowledge, results, fuel, is_under_way }
    }

    pub(crate) fn simplify(&self, term: &Term) -> Term {
        match term.kind() {
            TermKind::Truth(_) | TermKind::Number(_) | TermKind::Undefined => return term.clone(),
            TermKind::Var(var) if !var.sort().is_bool() => return term.clone(),
            _ => {}
        }
        if let Some(result) = self.results.borrow().get(term) {
            return result.clone();
        }
        let is_part = self.is_under_way.replace(true);
        if !is_part {
            self.fuel.set(K::MOST_UNFOLDINGS);
            if self.results.borrow().len() >= MOST_REMEMBERED {
                self.results.borrow_mut().clear();
            }
        }
        let result = K::step(self, term);
        self.is_under_way.set(is_part);
        self.results.borrow_mut().insert(term.clone(), result.clone());
        result
    }

    pub(crate) fn substitute(&self, term: &Term, substitution: &Substitution) -> Term {
        self.simplify(&term.substitute(substitution))
    }

    /// The term with its parts rewritten. A branch that is not taken is not looked at.
    pub(super) fn with_simple_parts(&self, term: &Term) -> Term {
        if let TermKind::IfThenElse(condition, then, otherwise) = term.kind()
            && let Some(holds) = self.simplify(condition).as_truth()
        {
            return self.simplify(if holds { then } else { otherwise });
        }
        term.map_children(|part| self.simplify(part))
    }

    /// If the arguments match an equation's patterns, the values of its variables and its guard there.
    pub(super) fn instance(&self, patterns: &[Term], guard: &Term, args: &[Term]) -> Option<(Substitution, Term)> {
        let mut bindings = Substitution::default();
        if !patterns.iter().zip(args).all(|(pattern, arg)| pattern.matches_with(arg, &mut bindings)) {
            return None;
        }
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let guard = self.substitute(guard, &bindings);
        Some((bindings, guard))
    }
}
