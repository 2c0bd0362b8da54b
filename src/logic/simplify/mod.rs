//! The simplifier of formulas about sets and sequences, in the form of [`normal`].
//!
//! Each of its constructors gives a term with the same value, in every model
//! and at every value of the free variables, so it keeps both proofs and counterexamples.

mod context;
#[cfg(test)]
mod properties;
mod quantifiers;
mod sets;
mod words;

use std::cell::Cell;

use itertools::Itertools;

pub(super) use sets::Polarity;

use super::rewrite::computed;
use crate::budget::{Budget, Limit};
use crate::collections::HashMap;
use crate::logic::{Alike, Former, Operator, Symbol, Term, TermKind, Var, normal};

/// The most nodes that a formula may have.
const LARGEST: usize = 400_000;

/// Why the simplifier stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    Limit(Limit),
    Steps,
    /// A formula has more nodes than this.
    Size(usize),
}

pub(crate) type Built<T = Term> = Result<T, Exhausted>;

/// How much the simplifier may do.
#[derive(Clone, Copy)]
enum Allowance<'a> {
    Unlimited,
    /// The steps that are left. Work on a term takes one for each of its nodes.
    Steps(&'a Cell<usize>),
    Budget(&'a Budget),
}

#[derive(Clone, Copy)]
pub(crate) struct Simplifier<'a> {
    /// Without its rules it only substitutes, and folds constants.
    rules: bool,
    allowance: Allowance<'a>,
}

impl<'a> Simplifier<'a> {
    pub(crate) fn within(budget: &'a Budget) -> Self {
        Self { rules: true, allowance: Allowance::Budget(budget) }
    }

    /// For work that is done outside a search, and must end alike on every machine.
    pub(crate) fn for_steps(steps: &'a Cell<usize>) -> Self {
        Self { rules: true, allowance: Allowance::Steps(steps) }
    }

    /// Builds formulas as they are written.
    pub(crate) fn literal() -> Self {
        Self { rules: false, allowance: Allowance::Unlimited }
    }

    /// Lets work on `term` go on, unless it is too large or the allowance is spent.
    fn admit(self, term: &Term) -> Built<()> {
        let size = term.tree_size(usize::MAX);
        match self.allowance {
            _ if size > LARGEST => return Err(Exhausted::Size(LARGEST)),
            Allowance::Unlimited => {}
            Allowance::Steps(left) => left.set(left.get().checked_sub(size).ok_or(Exhausted::Steps)?),
            Allowance::Budget(budget) => budget.check().map_err(Exhausted::Limit)?,
        }
        Ok(())
    }

    /// Replaces variables, all at once, and simplifies where that changes something.
    pub(crate) fn substitute(self, term: &Term, variables: &[Var], values: &[Term]) -> Built {
        debug_assert!(variables.iter().map(Var::sort).eq(values.iter().map(Term::sort)));
        let mut done = variables.iter().map(Var::term).map(Alike).zip(values.iter().cloned()).collect();
        self.substitute_shared(term, variables, &mut done)
    }

    fn substitute_shared(self, term: &Term, variables: &[Var], done: &mut HashMap<Alike, Term>) -> Built {
        if !term.mentions_any(variables) {
            return Ok(term.clone());
        }
        if let Some(result) = done.get(&Alike(term.clone())) {
            return Ok(result.clone());
        }
        let result = self.map(term, |part| self.substitute_shared(part, variables, done))?;
        done.insert(Alike(term.clone()), result.clone());
        Ok(result)
    }

    pub(crate) fn replace(self, term: &Term, variable: &Var, value: &Term) -> Built {
        self.substitute(term, std::slice::from_ref(variable), std::slice::from_ref(value))
    }

    /// Builds the node again from its changed parts. The body of a binder is opened first.
    pub(crate) fn map(self, term: &Term, mut change: impl FnMut(&Term) -> Built) -> Built {
        self.admit(term)?;
        if let Some((variables, body)) = term.opened() {
            let changed = change(&body)?;
            return match term.kind() {
                _ if changed.is_same_node(&body) => Ok(term.clone()),
                _ if term.is_formed_by(Former::Comprehension) => self.comprehension(&variables, &changed),
                TermKind::Abstraction(_) => self.greatest(&variables[0], &changed),
                _ if normal::under_exists(term).is_some() => self.exists(&variables, &changed),
                _ => self.forall(&variables, &changed),
            };
        }
        let mut args = Vec::new();
        for arg in term.children() {
            let changed = change(arg)?;
            if matches!(term.kind(), TermKind::And(_)) && changed.as_truth() == Some(false) {
                return Ok(changed);
            }
            args.push(changed);
        }
        if args.iter().zip(term.children()).all(|(new, old)| new.is_same_node(old)) {
            return Ok(term.clone());
        }
        self.with_args(term, args)
    }

    /// A node that binds nothing, on other arguments.
    pub(crate) fn with_args(self, term: &Term, args: Vec<Term>) -> Built {
        Ok(match (term.kind(), term.as_operation().map(|(operator, _)| operator)) {
            (TermKind::And(_), _) => normal::and(args),
            (TermKind::Equal(..), _) => self.equal(&args[0], &args[1])?,
            (_, Some(Operator::Prefix)) => self.prefix(&args[0], &args[1])?,
            (_, Some(Operator::Member)) if args[0].binder().is_some() => self.member(&args[0], &args[1..])?,
            (_, Some(Operator::Upward(position))) => self.upward(*position, args)?,
            (_, Some(Operator::Word)) => Term::word(&args, term.sort()),
            (_, Some(Operator::Length)) => Self::length(&args[0]),
            (TermKind::Apply(symbol, _), _) => Self::apply(symbol, args),
            _ => term.with_children(args),
        })
    }

    /// A predicate or a total operation, computed if it is arithmetic on numbers.
    pub(crate) fn apply(symbol: &Symbol, args: Vec<Term>) -> Term {
        let term = Term::apply(symbol, args);
        computed(&term).filter(|value| !value.is_undefined()).unwrap_or(term)
    }

    pub(crate) fn equal(self, a: &Term, b: &Term) -> Built {
        let has_variable = a.as_var().or(b.as_var()).is_some();
        let is_distinct = |side: &Term| matches!(side.as_operation(), Some((Operator::Distinct(_), _)));
        match (a.kind(), b.kind()) {
            _ if !self.rules || a.as_truth().or(b.as_truth()).is_some() => Ok(equation(a, b)),
            _ if a.is_alike(b) => Ok(Term::truth(true)),
            (TermKind::Number(_), TermKind::Number(_)) => Ok(Term::truth(false)),
            _ if is_distinct(a) && is_distinct(b) => Ok(Term::truth(false)),
            (TermKind::Embed(x), TermKind::Embed(y)) if x.sort() == y.sort() => self.equal(x, y),
            _ if a.sort().is_sequence() => self.equal_words(a, b),
            // An equation with a variable is kept whole, for the one-point rule.
            _ if a.sort().is_bool() && !has_variable => Ok(normal::iff(a.clone(), b.clone())),
            _ if a.sort().is_set() && !has_variable => self.same_members(a, b),
            _ => Ok(equation(a, b)),
        }
    }

    pub(crate) fn equal_tuples(self, these: &[Term], those: &[Term]) -> Built {
        these.iter().zip(those).map(|(a, b)| self.equal(a, b)).process_results(|equations| normal::and(equations))
    }

    fn forall(self, variables: &[Var], body: &Term) -> Built {
        Ok(self.exists(variables, &body.clone().negated())?.negated())
    }
}

fn equation(a: &Term, b: &Term) -> Term {
    a.clone().equals(b.clone())
}
