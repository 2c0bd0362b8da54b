//! Substitution, and the opening of binders.

use super::{Abstraction, Quantified, Term, TermKind, Var};
use crate::collections::{HashMap, HashSet};

/// Terms for variables of the same sort.
pub(crate) type Substitution = HashMap<Var, Term>;

impl Term {
    /// Replaces free variables, without capture.
    ///
    /// Variables are defined and the constructors rely on it, so the replacements must be defined
    /// too. To pass a value that may be undefined, use a flag and a variable, as in
    /// `x when flag else undefined`, or bind the name to the term before any formula is built on it.
    pub(crate) fn substitute(&self, substitution: &Substitution) -> Term {
        if substitution.is_empty() {
            return self.clone();
        }
        Substituter { substitution, incoming: None, done: HashMap::default() }.walk(self)
    }

    /// [`Term::substitute`], with the variables and their replacements in two lists.
    pub(crate) fn instantiate(&self, vars: &[Var], terms: &[Term]) -> Term {
        assert_eq!(vars.len(), terms.len(), "one term for each variable");
        self.substitute(&vars.iter().cloned().zip(terms.iter().cloned()).collect())
    }

    /// The variables and the body of a quantifier or an abstraction.
    pub(super) fn binder(&self) -> Option<(&[Var], &Term)> {
        match self.kind() {
            TermKind::Quantified(Quantified { vars, body, .. })
            | TermKind::Abstraction(Abstraction { vars, body, .. }) => Some((vars, body)),
            _ => None,
        }
    }

    /// The same binder over other variables, with its parts passed through `f`.
    pub(super) fn rebound(&self, vars: Vec<Var>, mut f: impl FnMut(&Term) -> Term) -> Term {
        match self.kind() {
            TermKind::Quantified(inner) => inner.rebuilt(vars, f),
            TermKind::Abstraction(inner) => Term::abstraction(Abstraction { vars, body: f(&inner.body), ..*inner }),
            _ => unreachable!("`{self}` binds nothing"),
        }
    }

    /// Fresh variables in place of a binder's own, and its body in terms of them.
    pub(crate) fn opened(&self) -> Option<(Vec<Var>, Term)> {
        self.binder().map(|(vars, body)| body.with_fresh(vars))
    }

    /// Fresh variables in place of these, and the term in terms of them.
    pub(super) fn with_fresh(&self, vars: &[Var]) -> (Vec<Var>, Term) {
        let fresh: Vec<Var> = vars.iter().map(Var::refreshed).collect();
        let term = self.instantiate(vars, &Var::terms(&fresh));
        (fresh, term)
    }
}

impl Quantified {
    /// Fresh variables in place of the bound ones, and the body in terms of them.
    pub(crate) fn opened(&self) -> (Vec<Var>, Term) {
        self.body.with_fresh(&self.vars)
    }

    /// The same quantifier over other variables, with the body and triggers passed through `f`.
    pub(crate) fn rebuilt(&self, vars: Vec<Var>, mut f: impl FnMut(&Term) -> Term) -> Term {
        let triggers = self.triggers.iter().map(|trigger| trigger.iter().map(&mut f).collect()).collect();
        Term::quantified(Quantified { quantifier: self.quantifier, vars, body: f(&self.body), triggers })
    }
}

struct Substituter<'a> {
    substitution: &'a Substitution,
    /// The free variables of the replacements, found when the first binder is met.
    incoming: Option<HashSet<Var>>,
    done: HashMap<Term, Term>,
}

impl Substituter<'_> {
    fn walk(&mut self, term: &Term) -> Term {
        if term.known_summary().is_some_and(|summary| !self.substitution.keys().any(|var| summary.has(var))) {
            return term.clone();
        }
        if let TermKind::Var(var) = term.kind() {
            let result = self.substitution.get(var).unwrap_or(term);
            assert!(result.sort() == var.sort(), "`{result}` replaces {var:?}");
            return result.clone();
        }
        if let Some(result) = self.done.get(term) {
            return result.clone();
        }
        let result = match term.binder() {
            Some((bound, _)) => self.under_binder(term, bound),
            None => term.map_children(|child| self.walk(child)),
        };
        self.done.insert(term.clone(), result.clone());
        result
    }

    fn under_binder(&mut self, binder: &Term, bound: &[Var]) -> Term {
        let substitution = self.substitution;
        let incoming = self.incoming.get_or_insert_with(|| substitution.values().flat_map(Term::free_vars).collect());
        if !bound.iter().any(|var| incoming.contains(var) || substitution.contains_key(var)) {
            return binder.rebound(bound.to_vec(), |part| self.walk(part));
        }
        let vars: Vec<Var> =
            bound.iter().map(|var| if incoming.contains(var) { var.refreshed() } else { var.clone() }).collect();
        let mut inside = substitution.clone();
        for (old, new) in bound.iter().zip(&vars) {
            if old == new {
                inside.remove(old)
            } else {
                inside.insert(old.clone(), new.term())
            };
        }
        binder.rebound(vars, |part| part.substitute(&inside))
    }
}
