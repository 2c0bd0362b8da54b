//! Solves a formula for some of its variables, case by case and in the shape in which it was written. Most operations
//! give their after-state by equations, and a prover does far better with the values than with a quantifier.
//!
//! Users write proofs about the obligations that are made here, so a new rule breaks stored proofs.

use super::one_point::{Pin, pins};
use crate::collections::HashSet;
use crate::logic::{Builtin, Signature, Sort, Term, TermKind, Var};

/// A formula is split into at most this many cases.
pub(crate) const MOST_CASES: usize = 24;

/// The values for all `choices` that meet the condition. They are defined where it holds.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub choices: Vec<Var>,
    pub condition: Term,
    pub values: Vec<Term>,
}

/// `exists vars . formula`, without the variables that equations determine.
pub(crate) fn exists(signature: &Signature, vars: Vec<Var>, formula: Term) -> Term {
    let cases = Case { choices: vars, condition: formula, values: Vec::new() }.solved(signature, MOST_CASES);
    Term::or(cases.into_iter().map(|case| Term::exists(case.choices, case.condition)))
}

impl Case {
    /// At most `most` cases that together have the same values, and as few choices as can be found.
    pub(crate) fn solved(mut self, signature: &Signature, most: usize) -> Vec<Case> {
        while let Some(pin) = self.determined() {
            self.eliminate(signature, &pin);
        }
        self.condition = self.condition.simplified();
        if self.condition.as_truth() == Some(false) {
            return Vec::new();
        }
        let used: Vec<Var> = self.values.iter().chain([&self.condition]).flat_map(Term::free_vars).collect();
        self.choices.retain(|var| used.contains(var));
        let parts = self.condition.conjuncts();
        let split =
            parts.iter().enumerate().filter(|(_, part)| hides_pin(part, &self.choices, &mut HashSet::default()));
        let mut split = split.map(|(index, part)| (index, alternatives(part)));
        let Some((index, branches)) = split.find(|(_, branches)| (2..=most).contains(&branches.len())) else {
            return vec![self];
        };
        let mut cases = Vec::new();
        for (done, branch) in branches.iter().enumerate() {
            let condition = Term::and(parts[..index].iter().chain([branch]).chain(&parts[index + 1..]).cloned());
            let room = (most - cases.len()) / (branches.len() - done);
            cases.extend(Case { condition, ..self.clone() }.solved(signature, room));
        }
        cases
    }

    fn determined(&self) -> Option<Pin> {
        let parts = || self.condition.conjuncts().iter();
        parts()
            .find_map(|part| pin(part, &self.choices))
            .or_else(|| parts().find_map(|part| summand(part, &self.choices)))
    }

    /// Replaces a choice by the value that the condition gives it, which may be of a supersort.
    fn eliminate(&mut self, signature: &Signature, pin: &Pin) {
        let (value, member) = (&pin.value, pin.member());
        let round_trip = member.clone().embed(value.sort());
        let replace = |term: &Term| {
            let replaced = term.substitute(&pin.substitution());
            if round_trip == *value {
                return replaced;
            }
            replaced.rewrite(&mut |part| if part == round_trip { value.clone() } else { part })
        };
        let is_defined = if is_total(signature, &member) { Term::truth(true) } else { member.clone().defined() };
        self.condition = Term::and([is_defined, replace(&self.condition)]);
        self.values = self.values.iter().map(|term| replace(term).simplified()).collect();
        self.choices.retain(|other| *other != pin.var);
    }
}

/// Whether the term and all its parts are defined in every model of the signature.
pub(crate) fn is_total(signature: &Signature, term: &Term) -> bool {
    term.subterms().all(|part| match part.kind() {
        TermKind::Undefined | TermKind::Cast(_) => false,
        TermKind::Apply(symbol, _) => signature.is_total(symbol),
        _ => true,
    })
}

/// One of the variables and its value, if the formula is an equation that gives one.
pub(crate) fn pin(formula: &Term, vars: &[Var]) -> Option<Pin> {
    formula.as_equation().and_then(|_| pins(formula, vars).next())
}

/// One of the variables and its value, if the formula is an equation between sums that has it once.
fn summand(formula: &Term, vars: &[Var]) -> Option<Pin> {
    fn isolated(var: &Var, side: &Term, value: Term) -> Option<Term> {
        let has_it = |term: &Term| term.free_vars().contains(var);
        match side.kind() {
            _ if has_it(&value) => None,
            TermKind::Var(own) if own == var => Some(value.embed(&Sort::int())),
            TermKind::Embed(inner) => isolated(var, inner, value),
            TermKind::Apply(symbol, args) => match (symbol.builtin()?, &args[..]) {
                (Builtin::Add, [own, other]) if has_it(own) => {
                    isolated(var, own, Builtin::Subtract.of([value, other.clone()]))
                }
                (Builtin::Add, [other, own]) => isolated(var, own, Builtin::Subtract.of([value, other.clone()])),
                (Builtin::Subtract, [own, other]) if has_it(own) => {
                    isolated(var, own, Builtin::Add.of([value, other.clone()]))
                }
                (Builtin::Subtract, [other, own]) => isolated(var, own, Builtin::Subtract.of([other.clone(), value])),
                _ => None,
            },
            _ => None,
        }
    }
    let TermKind::Equal(left, right) = formula.kind() else { return None };
    let is_arithmetic = |side: &Term| side.is_plainly_defined() && side.subterms().all(|part| part.sort().is_numeric());
    let sides = (is_arithmetic(left) && is_arithmetic(right)).then_some([(left, right), (right, left)])?;
    let mut attempts = itertools::iproduct!(vars, sides);
    attempts.find_map(|(var, (side, value))| Pin::of(&var.term(), isolated(var, side, value.clone())?, vars))
}

/// Whether some way for the formula to hold has an equation for one of the variables.
fn hides_pin<'a>(formula: &'a Term, vars: &[Var], seen: &mut HashSet<&'a Term>) -> bool {
    match formula.kind() {
        _ if !seen.insert(formula) => false,
        TermKind::And(_) | TermKind::Or(_) => formula.children().any(|part| hides_pin(part, vars, seen)),
        TermKind::Implies(..) | TermKind::IfThenElse(..) => {
            formula.children().skip(1).any(|branch| hides_pin(branch, vars, seen))
        }
        _ => pin(formula, vars).is_some(),
    }
}

/// Formulas whose disjunction is the formula.
fn alternatives(formula: &Term) -> Vec<Term> {
    let under = |test: &Term, holds: bool, then: &Term| Term::and([test.clone().with_polarity(holds), then.clone()]);
    match formula.kind() {
        TermKind::Implies(test, then) => vec![under(test, true, then), test.clone().negated()],
        TermKind::IfThenElse(test, then, otherwise) => vec![under(test, true, then), under(test, false, otherwise)],
        _ => formula.disjuncts().to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(var: &Var, formula: Term) -> String {
        exists(&Signature::default(), vec![var.clone()], formula).to_string()
    }

    #[test]
    fn a_value_must_be_defined_and_within_the_variables_sort() {
        let (n, m, x) = (Var::new("n", Sort::nat()), Var::new("m", Sort::int()), Var::new("x", Sort::int()).term());
        assert_eq!(solved(&n, n.term().embed(&Sort::int()).equals(x.clone())), "x in Nat");
        assert_eq!(solved(&m, m.term().equals(Builtin::Divide.of([Term::int(1), x]))), "def (1 div x)");
    }

    #[test]
    fn a_sum_is_solved_for_a_summand_that_occurs_once() {
        let (n, m) = (Var::new("n", Sort::nat()), Var::new("m", Sort::int()));
        let leaves = |rest: i32| Builtin::Subtract.of([Term::int(3), n.term()]).equals(Term::int(rest));
        assert_eq!([1, 4].map(|rest| solved(&n, leaves(rest))), ["true", "false"]);
        assert_eq!(
            solved(&m, Builtin::Add.of([m.term(), m.term()]).equals(Term::int(3))),
            "exists m : Int . m + m = 3"
        );
    }

    #[test]
    fn cases_are_solved_one_by_one_and_a_recursive_equation_is_left() {
        let (m, x) = (Var::new("m", Sort::int()), Var::new("x", Sort::int()).term());
        let either = Term::or([m.term().equals(Term::int(1)), m.term().equals(Term::int(2))]);
        assert_eq!(solved(&m, Term::and([either, Builtin::Less.of([x, m.term()])])), "x < 1 \\/ x < 2");
        let recursive = m.term().equals(Builtin::Add.of([m.term(), Term::int(1)]));
        assert_eq!(solved(&m, recursive), "exists m : Int . m = m + 1");
    }
}
