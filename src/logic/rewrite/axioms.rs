//! Symbolic evaluation: a term is rewritten to one that is equal to it in every model of a theory.
//!
//! Most of what a symbolic step asks is decided here, by free types and defining equations, and
//! never reaches a solver.

use std::sync::Arc;

use super::connectives::{junction, negation};
use super::walk::{Knowledge, Walk};
use crate::logic::{Datatypes, Definitions, Quantifier, Signature, Symbol, Term, TermKind, Theory};

/// The rewriter of a theory.
pub(crate) type Rewriter = Walk<Axioms>;

/// What holds in every model of a theory. It is read from the theory, and nothing can be added to it.
pub(crate) struct Axioms {
    theory: Arc<Theory>,
    datatypes: Datatypes,
    definitions: Definitions,
}

impl Knowledge for Axioms {
    const MOST_UNFOLDINGS: usize = 400;

    fn step(rewriter: &Rewriter, term: &Term) -> Term {
        let own = |part: &Term| rewriter.simplify(part);
        match term.kind() {
            TermKind::Apply(symbol, args) => rewriter.application(symbol, args.iter().map(own).collect()),
            TermKind::Embed(inner) => match own(inner) {
                inner if inner.is_undefined() => Term::undefined(term.sort().clone()),
                inner => inner.embed(term.sort()),
            },
            TermKind::Cast(inner) => rewriter.cast(own(inner), term.sort()),
            TermKind::Defined(inner) => rewriter.definedness(own(inner)),
            TermKind::Equal(a, b) => rewriter.equation(own(a), own(b)),
            TermKind::Not(inner) => negation(&own(inner)),
            TermKind::And(parts) => junction(true, Term::and(parts.iter().map(own)).conjuncts()),
            TermKind::Or(parts) => junction(false, Term::or(parts.iter().map(own)).disjuncts()),
            TermKind::Implies(a, b) => own(&Term::or([a.clone().negated(), b.clone()])),
            TermKind::IfThenElse(condition, then, otherwise) => rewriter.conditional(own(condition), then, otherwise),
            TermKind::Quantified(inner) => match inner.quantifier {
                Quantifier::Exists => rewriter.exists(&inner.vars, &inner.body),
                Quantifier::Forall => rewriter.forall(&inner.vars, &inner.body),
            },
            _ => term.clone(),
        }
    }
}

impl Rewriter {
    pub(crate) fn new(theory: &Arc<Theory>) -> Self {
        let datatypes = Datatypes::of(theory);
        let formulas = theory.assumptions().filter_map(|axiom| axiom.sentence.as_formula());
        let definitions = Definitions::among(formulas, &datatypes);
        Self::knowing(Axioms { theory: Arc::clone(theory), datatypes, definitions })
    }

    pub(crate) fn theory(&self) -> &Arc<Theory> {
        &self.knowledge.theory
    }

    pub(crate) fn datatypes(&self) -> &Datatypes {
        &self.knowledge.datatypes
    }

    pub(super) fn definitions(&self) -> &Definitions {
        &self.knowledge.definitions
    }

    pub(super) fn signature(&self) -> &Signature {
        &self.theory().signature
    }

    /// Whether rewriting shows the term to be defined.
    pub(crate) fn is_defined(&self, term: &Term) -> bool {
        self.simplify(&term.clone().defined()).as_truth() == Some(true)
    }

    fn conditional(&self, condition: Term, then: &Term, otherwise: &Term) -> Term {
        if let Some(holds) = condition.as_truth() {
            return self.simplify(if holds { then } else { otherwise });
        }
        let (then, otherwise) = (self.simplify(then), self.simplify(otherwise));
        if then.sort().is_bool() {
            let cases = [Term::and([condition.clone(), then]), Term::and([negation(&condition), otherwise])];
            return self.simplify(&Term::or(cases));
        }
        if otherwise.is_undefined() && condition == self.definedness(then.clone()) {
            return then;
        }
        Term::if_then_else(condition, then, otherwise)
    }

    fn definedness(&self, term: Term) -> Term {
        let defined = |part: &Term| part.clone().defined();
        match term.kind() {
            _ if term.sort().is_bool() => Term::truth(true),
            TermKind::Embed(inner) => self.simplify(&defined(inner)),
            TermKind::IfThenElse(condition, then, otherwise) => {
                self.simplify(&Term::if_then_else(condition.clone(), defined(then), defined(otherwise)))
            }
            TermKind::Apply(symbol, args) if self.is_total_at(symbol, args) => {
                self.simplify(&Term::and(args.iter().map(defined)))
            }
            _ => term.defined(),
        }
    }

    fn is_total_at(&self, symbol: &Symbol, args: &[Term]) -> bool {
        let has_nonzero_divisor = || args[1].as_number().is_some_and(|divisor| *divisor != 0.into());
        self.signature().is_total(symbol) || (symbol.builtin().is_some() && has_nonzero_divisor())
    }
}
