//! Applications, and the equations that define their symbols.

use super::Rewriter;
use super::arithmetic::{computed, with_one_offset};
use crate::logic::{Clause, Symbol, Term, TermKind};

impl Rewriter {
    pub(super) fn application(&self, symbol: &Symbol, args: Vec<Term>) -> Term {
        if args.iter().any(Term::is_undefined) {
            return if symbol.is_predicate() { Term::truth(false) } else { Term::undefined(symbol.result().clone()) };
        }
        if symbol.builtin().is_some() {
            let term = Term::apply(symbol, args);
            return computed(&term).unwrap_or_else(|| with_one_offset(term));
        }
        // An equation speaks of defined arguments only.
        let function = self.definitions().get(symbol).filter(|_| args.iter().all(|arg| self.is_defined(arg)));
        let mut clauses = function.into_iter().flat_map(|function| &function.clauses);
        clauses.find_map(|clause| self.unfold(clause, &args)).unwrap_or_else(|| Term::apply(symbol, args))
    }

    /// The clause's value, if it applies and unfolding it makes progress.
    fn unfold(&self, clause: &Clause, args: &[Term]) -> Option<Term> {
        let (bindings, guard) = self.instance(&clause.patterns, &clause.guard, args)?;
        guard.as_truth().filter(|holds| *holds)?;
        let mut value = clause.value.substitute(&bindings);
        while let TermKind::IfThenElse(condition, then, otherwise) = value.kind() {
            match self.simplify(condition).as_truth() {
                Some(holds) => value = if holds { then.clone() } else { otherwise.clone() },
                None => break,
            }
        }
        let is_structural = clause.patterns.iter().any(|pattern| pattern.as_var().is_none());
        let is_undecided = value.sort().is_bool() || matches!(value.kind(), TermKind::IfThenElse(..));
        let may_go_on = !is_structural && is_undecided && self.definitions().is_recursive(&clause.symbol);
        (!may_go_on).then(|| self.simplify(&value))
    }
}
