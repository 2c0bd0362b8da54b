//! Names each inner quantifier by a predicate, so that all laws are universal and have no other quantifier.

use std::rc::Rc;

use itertools::Itertools;

use super::{Basis, Choice, Law};
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Name, Quantified, Quantifier, Symbol, Term, TermKind, Var};

#[derive(Clone, Default)]
pub(super) struct Naming {
    /// The laws so far, those of the quantifiers among them, each with its body in terms of the predicates.
    pub laws: IndexMap<Rc<Law>, Term>,
    /// What each predicate stands for.
    pub formulas: IndexMap<Symbol, Choice>,
    predicates: HashMap<Term, Symbol>,
    /// The predicate that each law of a quantifier is about.
    subjects: HashMap<Rc<Law>, Symbol>,
    /// The predicates that have a law for when they are true, or false.
    explained: HashSet<(Symbol, bool)>,
}

impl Naming {
    pub(super) fn add(&mut self, law: &Rc<Law>) {
        if !self.laws.contains_key(law) {
            let named = self.name(&law.body, &law.vars, Some(true));
            self.laws.insert(law.clone(), named);
        }
    }

    /// The term with predicates for its quantifiers. `truth` is the value that it is used with, unless it is both.
    pub(super) fn name(&mut self, term: &Term, bound: &[Var], truth: Option<bool>) -> Term {
        let opposite = truth.map(|truth| !truth);
        match term.kind() {
            _ if !term.has_quantifier() => term.clone(),
            TermKind::Quantified(inner) => {
                let parameters = term.free_vars().into_iter().filter(|var| bound.contains(var)).collect_vec();
                let predicate = self.predicate(inner, &parameters);
                for truth in [true, false].into_iter().filter(|value| Some(*value) != opposite) {
                    self.explain(&predicate, truth);
                }
                predicate.on(&parameters)
            }
            TermKind::Not(inner) => self.name(inner, bound, opposite).negated(),
            TermKind::Implies(a, b) => self.name(a, bound, opposite).implies(self.name(b, bound, truth)),
            TermKind::And(_) | TermKind::Or(_) => term.map_children(|part| self.name(part, bound, truth)),
            _ => term.map_children(|part| self.name(part, bound, None)),
        }
    }

    pub(super) fn predicate(&mut self, formula: &Quantified, parameters: &[Var]) -> Symbol {
        let key = Term::forall(parameters.to_vec(), Term::quantified(formula.clone())).canonical();
        let new = || {
            let sorts = parameters.iter().map(|var| var.sort().clone()).collect_vec();
            let chosen = |var: &Var| Symbol::new(var.name().refreshed(), sorts.clone(), var.sort().clone());
            let symbols = formula.vars.iter().map(chosen).collect();
            let predicate = Symbol::predicate(Name::fresh("holds"), sorts);
            let choice = Choice { parameters: parameters.to_vec(), formula: formula.clone(), symbols };
            self.formulas.insert(predicate.clone(), choice);
            predicate
        };
        self.predicates.entry(key).or_insert_with(new).clone()
    }

    /// Adds the law that says what follows if the predicate has this value.
    fn explain(&mut self, predicate: &Symbol, truth: bool) {
        if !self.explained.insert((predicate.clone(), truth)) {
            return;
        }
        let Choice { parameters, formula, symbols } = self.formulas[predicate].clone();
        let ((vars, body), is_universal) = (formula.opened(), formula.quantifier == Quantifier::Forall);
        let all = [&parameters[..], &vars].concat();
        let named = self.name(&body, &all, Some(truth));
        let (basis, values) = match (is_universal, truth) {
            (true, true) => (Basis::Instance, Var::terms(&vars)),
            (false, false) => (Basis::Example, Var::terms(&vars)),
            _ => (Basis::Choice(symbols.clone()), symbols.iter().map(|symbol| symbol.on(&parameters)).collect()),
        };
        let law = |whole: Term, part: Term| {
            let part = part.instantiate(&vars, &values);
            if truth { whole.implies(part) } else { part.implies(whole) }
        };
        let stated = Law::new(&all, law(Term::quantified(formula), body), basis);
        self.subjects.insert(stated.clone(), predicate.clone());
        self.laws.insert(stated, law(predicate.on(&parameters), named));
    }

    pub(super) fn subject(&self, law: &Law) -> Option<&Symbol> {
        self.subjects.get(law)
    }

    /// The law of the choice for this predicate.
    pub(super) fn law_of_choice(&self, symbol: &Symbol) -> Option<&Rc<Law>> {
        let symbols = &self.formulas.get(symbol)?.symbols;
        self.laws.keys().find(|law| matches!(&law.basis, Basis::Choice(own) if own == symbols))
    }

    /// The formula that an application of a predicate stands for.
    pub(super) fn restored(&self, term: &Term) -> Term {
        term.rewrite(
            &mut |term| match term.as_application().and_then(|(it, args)| Some((self.formulas.get(it)?, args))) {
                Some((choice, args)) => Term::quantified(choice.formula.clone()).instantiate(&choice.parameters, args),
                None => term,
            },
        )
    }
}
