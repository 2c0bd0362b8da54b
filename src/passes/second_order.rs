//! Random formulas about functions on two elements, and an oracle that goes through all functions.

use fastrand::Rng;
use itertools::Itertools;

use crate::logic::{Quantifier, Sort, Symbol, Term, TermKind, Totality, Var};

const SIZE: usize = 2;

/// An element or a truth value is one entry, and a function has one for each list of keys. `None` is undefined.
pub(super) type Entries = Vec<Option<usize>>;

pub(super) fn element() -> Sort {
    Sort::new("Elem")
}

/// A predicate, a total operation and a partial one.
pub(super) fn function_sorts() -> [Sort; 3] {
    [(Sort::bool(), Totality::Total), (element(), Totality::Total), (element(), Totality::Partial)]
        .map(|(result, totality)| Sort::function(vec![element()], result, totality))
}

pub(super) fn tables(keys: usize, totality: Totality) -> Vec<Entries> {
    let entries = (0..SIZE).map(Some).chain((totality == Totality::Partial).then_some(None));
    std::iter::repeat_n(entries, SIZE.pow(keys as u32)).multi_cartesian_product().collect()
}

fn values(sort: &Sort) -> Vec<Entries> {
    sort.as_function()
        .map_or_else(|| tables(0, Totality::Total), |function| tables(function.keys.len(), function.totality))
}

#[derive(Clone, Default)]
pub(super) struct Interpretation {
    pub vars: Vec<(Var, Entries)>,
    pub symbols: Vec<(Symbol, Entries)>,
}

impl Interpretation {
    /// This one, with the variables at all their values.
    pub(super) fn extensions(&self, vars: &[Var]) -> impl Iterator<Item = Self> {
        let choices =
            vars.iter().map(|var| values(var.sort()).into_iter().map(|value| (var.clone(), value)).collect_vec());
        choices
            .multi_cartesian_product()
            .map(|added| Self { vars: [self.vars.clone(), added].concat(), ..self.clone() })
    }

    pub(super) fn holds(&self, formula: &Term) -> bool {
        self.value(formula) == [Some(1)]
    }

    fn value(&self, term: &Term) -> Entries {
        let truth = match term.kind() {
            TermKind::Var(var) => return self.vars.iter().rfind(|(own, _)| own == var).unwrap().1.clone(),
            TermKind::Undefined => return vec![None],
            TermKind::Apply(symbol, args) => {
                let (table, keys) = match self.symbols.iter().find(|(own, _)| own == symbol) {
                    Some((_, table)) => (table.clone(), &args[..]),
                    None => (self.value(&args[0]), &args[1..]),
                };
                let position = keys.iter().try_fold(0, |position, key| Some(position * SIZE + self.value(key)[0]?));
                return vec![position.and_then(|position| table[position]).or(symbol.is_predicate().then_some(0))];
            }
            TermKind::IfThenElse(test, a, b) => return self.value(if self.holds(test) { a } else { b }),
            TermKind::Truth(truth) => *truth,
            TermKind::Defined(inner) => self.value(inner) != [None],
            TermKind::Equal(a, b) => self.value(a) == self.value(b),
            TermKind::Not(inner) => !self.holds(inner),
            TermKind::And(parts) => parts.iter().all(|part| self.holds(part)),
            TermKind::Or(parts) => parts.iter().any(|part| self.holds(part)),
            TermKind::Implies(a, b) => !self.holds(a) || self.holds(b),
            TermKind::Quantified(inner) => {
                let is_universal = inner.quantifier == Quantifier::Forall;
                self.extensions(&inner.vars).all(|each| each.holds(&inner.body) == is_universal) == is_universal
            }
            TermKind::Number(_) | TermKind::Embed(_) | TermKind::Cast(_) | TermKind::Abstraction(_) => unreachable!(),
        };
        vec![Some(usize::from(truth))]
    }
}

/// Few names are used, so that binders shadow and could capture.
pub(super) struct Generator {
    pub rng: Rng,
    pub scope: Vec<Var>,
    pub binds_functions: bool,
}

impl Generator {
    fn var(&mut self, sort: &Sort) -> Option<Term> {
        self.rng.choice(self.scope.iter().filter(|var| var.sort() == sort).map(Var::term).collect_vec())
    }

    fn function(&mut self, sort: &Sort, depth: usize) -> Option<Term> {
        match depth > 0 && self.binds_functions && self.rng.u8(..8) == 0 {
            true => Some(Term::if_then_else(self.formula(0), self.var(sort)?, self.var(sort)?)),
            false => self.var(sort),
        }
    }

    fn term(&mut self, depth: usize) -> Term {
        let sort = function_sorts()[self.rng.usize(1..3)].clone();
        match self.function(&sort, depth).filter(|_| depth > 0 && self.rng.bool()) {
            Some(function) => function.at(vec![self.term(depth - 1)]),
            None => self.var(&element()).unwrap(),
        }
    }

    fn under<T>(&mut self, var: &Var, body: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.push(var.clone());
        let result = body(self);
        self.scope.pop();
        result
    }

    /// That the function has some value at all keys, or at those that pass a test.
    pub(super) fn definition(&mut self, function: &Var) -> Term {
        let (key, other) = (Var::new(["x", "y"][self.rng.usize(..2)], element()), self.term(1));
        let body = self.under(&key, |own| {
            let entry = function.term().at(vec![key.term()]);
            let value = if entry.sort().is_bool() { own.formula(1) } else { own.term(2) };
            let guards = [Term::truth(true), Term::truth(true), key.term().equals(other).negated(), own.formula(0)];
            guards[own.rng.usize(..4)].clone().implies(entry.equals(value))
        });
        Term::forall(vec![key], body)
    }

    pub(super) fn formula(&mut self, depth: usize) -> Term {
        let (inner, sort) = (depth.saturating_sub(1), function_sorts()[self.rng.usize(..3)].clone());
        let formula = match self.rng.u8(..if depth == 0 {
            4
        } else if self.binds_functions {
            13
        } else {
            9
        }) {
            0 | 1 if let Some(predicate) = self.var(&function_sorts()[0]) => predicate.at(vec![self.term(1)]),
            2 if self.binds_functions
                && let Some((a, b)) = self.function(&sort, depth).zip(self.var(&sort)) =>
            {
                a.equals(b)
            }
            0..4 => self.term(1).equals(self.term(1)),
            4 => Term::and([self.formula(inner), self.formula(inner)]),
            5 => self.formula(inner).implies(self.formula(inner)),
            6 => self.formula(inner).equals(self.formula(inner)),
            7 | 8 => {
                let var = Var::new(["x", "y"][self.rng.usize(..2)], element());
                Term::forall(vec![var.clone()], self.under(&var, |own| own.formula(inner)))
            }
            choice => {
                let var = Var::new(["f", "g"][self.rng.usize(..2)], sort);
                let body = self.under(&var, |own| {
                    Term::and((choice > 9).then(|| own.definition(&var)).into_iter().chain([own.formula(inner)]))
                });
                Term::exists(vec![var], body)
            }
        };
        formula.with_polarity(self.rng.u8(..3) > 0)
    }
}
