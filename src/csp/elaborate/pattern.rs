//! The patterns of inputs. As in FDR, a constructor is matched, and any other name is bound.

use itertools::Itertools;

use super::Checked;
use super::scope::{Scope, the_only};
use crate::csp::alphabet::{Event, meeting_sort};
use crate::csp::binder::Binder;
use crate::csp::syntax::ast::{self, Match, Word};
use crate::logic::{PartialVar, Sentence, Sort, Symbol, Term};
use crate::syntax::Diagnostic;

/// The name of a variable that nothing refers to.
const UNNAMED: &str = "any#";

/// The patterns of one prefix, as far as they have been read.
pub(super) struct Matching<'a> {
    pub scope: Scope<'a>,
    /// Whether the prefix has one field.
    is_alone: bool,
    /// So many variables of the scope were there before it.
    outer: usize,
    binder: Binder,
}

impl<'a> Matching<'a> {
    pub(super) fn new(scope: &Scope<'a>, is_alone: bool) -> Self {
        Self { scope: scope.clone(), is_alone, outer: scope.variables.len(), binder: Binder::default() }
    }

    /// The value of a field of this sort, and what binds its variables. `has` says in an error whose sort it is.
    pub(super) fn field(
        &mut self,
        pattern: &Match,
        set: Option<&ast::Set>,
        sort: &Sort,
        has: &str,
    ) -> Checked<(Binder, Term)> {
        let (before, lower) = (self.scope.clone(), set.and_then(|set| self.scope.as_sort(set)));
        if let Some((lower, set)) = lower.as_ref().zip(set)
            && !before.order().is_subsort(lower, sort)
        {
            return Err(Diagnostic::error(format!("{has} `{sort}`, and `{lower}` is not below that"), set.span));
        }
        // A lone variable over a sort can keep the name of one that it hides, since nothing beside it uses that one.
        self.is_alone &= set.is_none() || lower.is_some();
        let value = self.value(pattern, lower.as_ref().unwrap_or(sort))?;
        self.binder.require(Term::and(set.map(|set| before.admits(set, &value)).transpose()?));
        Ok((std::mem::take(&mut self.binder), value))
    }

    /// A term of the sort, or of one below it.
    fn value(&mut self, pattern: &Match, sort: &Sort) -> Checked<Term> {
        let built = match pattern {
            Match::Anything => return Ok(self.variable(UNNAMED, sort)),
            Match::Number(number) => return self.scope.output(number, sort),
            Match::Name(name, args) if !args.is_empty() => self.built(name, args, sort)?,
            Match::Name(name, _) => match self.scope.matched(name, sort) {
                Some(constant) => Term::constant(constant),
                None => return self.require_new(name).map(|()| self.variable(&name.value, sort)),
            },
        };
        if self.scope.order().is_subsort(built.sort(), sort) {
            return Ok(built);
        }
        let value = self.variable(UNNAMED, sort);
        self.binder.require(Event::of_value(value.clone()).equals(&Event::of_value(built), self.scope.order()));
        Ok(value)
    }

    fn built(&mut self, name: &Word, args: &[Match], sort: &Sort) -> Checked<Term> {
        let fitting = self.scope.constructors(&name.value, sort).filter(|own| own.args().len() == args.len());
        let unknown = Diagnostic::error(
            format!("`{}` is no constructor of `{sort}` with {} arguments", name.value.trim_matches('_'), args.len()),
            name.span,
        );
        let unknown =
            unknown.with_help("a pattern is built from variables, numbers and the constructors that a `type` lists");
        let constructor = the_only(fitting.cloned().map(Ok).chain([Err(unknown)]).collect(), name, "rename one")?;
        let args = args.iter().zip(constructor.args()).map(|(arg, sort)| Ok(self.value(arg, sort)?.embed(sort)));
        let built = Term::apply(&constructor, args.collect::<Checked<_>>()?);
        self.binder.require(built.clone().defined());
        Ok(built)
    }

    fn require_new(&self, name: &Word) -> Checked<()> {
        if !name.value.starts_with(char::is_alphabetic) {
            return Err(Diagnostic::error(format!("`{}` is no constructor here", name.value), name.span));
        }
        if self.scope.variables[self.outer..].iter().any(|(own, _)| *own == name.value) {
            return Err(Diagnostic::error(format!("`{}` is bound twice in this event", name.value), name.span)
                .with_help(format!("rename one; for the same value again, write `! {}`", name.value)));
        }
        Ok(())
    }

    fn variable(&mut self, name: &str, sort: &Sort) -> Term {
        let mut var = PartialVar::new(name, sort.clone());
        match self.is_alone && name != UNNAMED {
            true => self.scope = self.scope.with(std::slice::from_ref(&var)),
            false => var = self.scope.bind(name, sort),
        }
        self.binder.vars.push(var.clone());
        var.term()
    }
}

impl<'a> Scope<'a> {
    /// An input that matches nothing is not offered, but a choice needs a value.
    pub(super) fn require_choice(&self, pattern: &Match, set: Option<&ast::Set>) -> Checked<()> {
        let (Match::Name(name, _), Some(sort)) = (pattern, set.and_then(|set| self.as_sort(set))) else {
            return Ok(());
        };
        let mut constructors = self.constructors(&name.value, &sort).peekable();
        if constructors.peek().is_some() && !constructors.any(|own| self.order().is_subsort(own.result(), &sort)) {
            let message = format!("the constructor `{}` may lie outside `{sort}`, and leave no choice", name.value);
            return Err(Diagnostic::error(message, name.span).with_help("to choose any value, rename the variable"));
        }
        Ok(())
    }

    /// The constructors with this name whose values may be of the sort.
    pub(super) fn constructors(&self, name: &str, sort: &Sort) -> impl Iterator<Item = &'a Symbol> {
        let is_related = |symbol: &&Symbol| meeting_sort(self.order(), symbol.result(), sort).is_some();
        self.spec.signature().symbols_named(name).iter().filter(is_related).filter(|own| self.is_constructor(own))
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
    fn matched(&self, name: &Word, sort: &Sort) -> Option<&'a Symbol> {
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
        let warnings = &mut self.remarks.borrow_mut().warnings;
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
