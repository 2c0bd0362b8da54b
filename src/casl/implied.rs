//! `%implied` on declarations. What they would impose on known sorts and symbols is claimed, or else refused.

use super::analysis::{Analysis, ImpliedItem};
use super::ast::Marks;
use crate::logic::{Constructor, Role, Sort, Symbol, Term, Totality};
use crate::syntax::Diagnostic;

impl Analysis<'_> {
    /// Runs `declare` for an item with these marks.
    pub(super) fn marked<T>(&mut self, marks: &Marks, declare: impl FnOnce(&mut Self) -> T) -> T {
        self.promised.extend(marks.implied);
        self.implied = marks.implied.map(|annotation| ImpliedItem { annotation, span: marks.span });
        let result = declare(self);
        self.implied = None;
        result
    }

    /// The totality with which a symbol is declared. That a known partial one is total becomes a claim.
    pub(super) fn claim_totality(&mut self, symbol: &Symbol, declared: Totality) -> Totality {
        let signature = self.scope.signature();
        let is_partial = signature.core().has_symbol(symbol) && signature.totality(symbol) == Totality::Partial;
        let Some(item) = self.implied.as_ref().filter(|_| is_partial && declared == Totality::Total) else {
            return declared;
        };
        let marks = Marks { implied: Some(item.annotation), span: item.span, ..Marks::default() };
        let (vars, applied) = Constructor::Operation(symbol.clone()).on_fresh_vars();
        let law = Term::forall(vars, applied.defined());
        self.state(&marks, || format!("totality of {}", symbol.name()), law, Role::Declared);
        Totality::Partial
    }

    /// Refuses a marked item that would impose `fact` on sorts that have no declaration in it, since no formula says that.
    pub(super) fn refuse_implied(&mut self, sorts: &[&Sort], fact: impl FnOnce() -> String) {
        let Some(item) = &self.implied else { return };
        let is_new = |sort: &&Sort| self.new_sorts.get(*sort).is_some_and(|at| at.start >= item.span.start);
        if !sorts.iter().any(is_new) {
            let error = Diagnostic::error(format!("`%implied` cannot claim that {}", fact()), item.span);
            let error = error.with_label(item.annotation, "claimed here");
            self.report(error.with_help("declare that in an item without `%implied`"));
        }
    }

    /// Reports each `%implied` that has led to no claim.
    pub(super) fn report_idle_marks(&mut self) {
        for annotation in std::mem::take(&mut self.promised) {
            if !self.kept.contains(&annotation) {
                self.report(
                    Diagnostic::error("`%implied` claims nothing here", annotation)
                        .with_note("it belongs to the declaration before it, which states nothing that could be proved")
                        .with_help("write it after the axiom that it is meant for, or remove it"),
                );
            }
        }
    }
}
