//! Names in the place of a variable. As in FDR, a constructor is matched, and any other name is bound.

use itertools::Itertools;

use super::Checked;
use super::process::Scope;
use crate::csp::alphabet::{Port, meeting_sort};
use crate::csp::process::{Binder, Form};
use crate::csp::syntax::ast::{self, Word};
use crate::logic::{PartialVar, Sentence, Sort, Symbol, Term};
use crate::syntax::Diagnostic;

impl Scope<'_> {
    /// `c ? x -> P` or `? x : S -> P`.
    pub(super) fn receive(&self, port: Port, name: &Word, next: &ast::Process) -> Checked<Form> {
        let Some(constructor) = self.matched(name, &port.sort) else {
            let var = PartialVar::new(&name.value, port.sort.clone());
            let next = self.with(std::slice::from_ref(&var)).process(next)?;
            return Ok(Form::Input(port, Binder::any(var), next));
        };
        let (event, signature) = (port.event(Term::constant(constructor)), self.spec.signature().core());
        if signature.is_subsort(constructor.result(), &port.sort) {
            return Ok(Form::Prefix(event, self.process(next)?));
        }
        let (var, plain) = (PartialVar::new(&name.value, port.sort.clone()), Port::of_sort(port.sort.clone()));
        let condition = plain.event(var.term()).equals(&plain.event(event.value), signature);
        Ok(Form::Input(port, Binder { var, condition }, self.process(next)?))
    }

    /// The internal choice of a value of the sort, and what `then` makes of it in its scope.
    pub(super) fn choose(
        &self,
        sort: &Sort,
        name: &Word,
        then: impl FnOnce(&Self, Term) -> Checked<Form>,
    ) -> Checked<Form> {
        match self.matched(name, sort) {
            None => {
                let var = PartialVar::new(&name.value, sort.clone());
                let body = then(&self.with(std::slice::from_ref(&var)), var.term())?;
                Ok(Form::Choose(Binder::any(var), body.into()))
            }
            Some(only) if self.spec.signature().is_subsort(only.result(), sort) => then(self, Term::constant(only)),
            Some(_) => {
                let message = format!("the constructor `{}` may lie outside `{sort}`, and leave no choice", name.value);
                Err(Diagnostic::error(message, name.span).with_help("to choose any value, rename the variable"))
            }
        }
    }

    pub(super) fn parameter(&self, name: &Word, sort: &Sort) -> Checked<PartialVar> {
        if self.matched(name, sort).is_some() {
            let message = format!("`{}` is a constructor, and a parameter must be a variable", name.value);
            let help = format!("rename it, and tell cases apart with `if x = {} then ... else ...`", name.value);
            return Err(Diagnostic::error(message, name.span).with_help(help));
        }
        Ok(PartialVar::new(&name.value, sort.clone()))
    }

    /// The constructor that the name matches among values of the sort. If it only looks like one, that is warned of.
    fn matched(&self, name: &Word, sort: &Sort) -> Option<&Symbol> {
        let signature = self.spec.signature();
        let is_constant = |symbol: &&Symbol| symbol.args().is_empty() && !symbol.is_predicate();
        let (related, unrelated): (Vec<_>, Vec<_>) = (signature.symbols_named(&name.value).iter().filter(is_constant))
            .partition(|constant| meeting_sort(signature.core(), constant.result(), sort).is_some());
        if related.iter().any(|constant| self.is_constructor(constant)) {
            // They are overloaded, so all have one value.
            return related.into_iter().find_or_first(|constant| signature.is_subsort(constant.result(), sort));
        }
        let (hidden, why) = match related.first() {
            Some(constant) => (*constant, "only a constructor is matched".to_owned()),
            None => (unrelated.into_iter().find(|each| self.is_constructor(each))?, format!("it is no `{sort}`")),
        };
        let message = format!("`{}` is a new variable here, and not the constant `{hidden}`", name.value);
        let warning = Diagnostic::warning(message, name.span).with_note(why);
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|known| known.span() != warning.span()) {
            warnings.push(warning.with_help("rename the variable; to offer only the constant, send it with `!`"));
        }
        None
    }

    fn is_constructor(&self, constant: &Symbol) -> bool {
        if self.spec.signature().is_alternative(constant) {
            return true;
        }
        let theory = self.spec.theory();
        let mut sentences = theory.assumptions().map(|axiom| &axiom.sentence);
        sentences.any(|each| matches!(each, Sentence::Generated(_)) && each.symbols().contains(constant))
    }
}
