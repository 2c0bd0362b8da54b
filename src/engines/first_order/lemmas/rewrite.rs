//! Symbolic evaluation with the facts as rewrite rules. It only suggests lemmas, so it need not be exact.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::logic::{Clause, Datatypes, Substitution, Symbol, Term, TermKind};

/// Rewriting steps for one term.
const FUEL: usize = 300;
/// The nodes that are visited for one term. A rule that repeats a variable doubles them with each step.
const VISITS: usize = 20_000;

/// Rewriting is given up once a term has this many nodes.
const MAX_WEIGHT: usize = 1_000;

#[derive(Clone)]
struct Rule {
    guard: Term,
    left: Term,
    right: Term,
    /// A case of a definition is applied even if its guard is undecided, and becomes a conditional.
    is_case: bool,
}

#[derive(Clone)]
pub(super) struct Rewriter {
    datatypes: Arc<Datatypes>,
    rules: HashMap<Symbol, Vec<Rule>>,
}

pub(super) fn weight(term: &Term) -> usize {
    term.tree_size(MAX_WEIGHT)
}

/// A conclusion as the two sides of an equation; an atom is equal to a truth value.
pub(super) fn sides(conclusion: &Term) -> (Term, Term) {
    match conclusion.kind() {
        TermKind::Equal(a, b) => (a.clone(), b.clone()),
        TermKind::Not(atom) => (atom.clone(), Term::truth(false)),
        _ => (conclusion.clone(), Term::truth(true)),
    }
}

impl Rewriter {
    pub(super) fn new(datatypes: Arc<Datatypes>, clauses: impl Iterator<Item = Clause>) -> Self {
        let rule = |c: Clause| {
            (c.symbol.clone(), Rule { guard: c.guard.clone(), left: c.head(), right: c.value.clone(), is_case: true })
        };
        Self { datatypes, rules: clauses.map(rule).into_group_map() }
    }

    /// Takes a law as a rule, if one of its sides is plainly the simpler.
    pub(super) fn learn(&mut self, law: &Term) {
        let (premises, conclusion) = law.premises_and_conclusion();
        let ((a, b), guard) = (sides(&conclusion), Term::and(premises));
        let rank = |side: &Term| (self.nesting(side), weight(side), side.children().next().map_or(0, weight));
        let (left, right) = if rank(&a) >= rank(&b) { (a, b) } else { (b, a) };
        let binds_all =
            right.free_vars().is_subset(&left.free_vars()) && guard.free_vars().is_subset(&left.free_vars());
        let loops = right.subterms().any(|part| left.matches(part));
        if let Some((head, _)) =
            left.as_application().filter(|(head, _)| binds_all && !loops && !self.datatypes.interprets(head))
        {
            self.rules.entry(head.clone()).or_default().push(Rule { guard, left: left.clone(), right, is_case: false });
        }
    }

    /// How deeply the term's root call has other symbols under it, so that constructors move outward.
    fn nesting(&self, term: &Term) -> bool {
        term.as_application().is_some_and(|(head, args)| {
            !self.datatypes.interprets(head) && args.iter().any(|arg| arg.as_var().is_none())
        })
    }

    /// The term, simplified where the `known` literals are true, or as it is if that makes it huge.
    pub(super) fn normal(&self, term: &Term, known: &[Term]) -> Term {
        let mut pass = Pass { rewriter: self, known: known.to_vec(), fuel: FUEL, visits: 0 };
        let normal = pass.term(term);
        if pass.visits > VISITS || weight(&normal) == MAX_WEIGHT { term.clone() } else { normal }
    }
}

struct Pass<'a> {
    rewriter: &'a Rewriter,
    known: Vec<Term>,
    fuel: usize,
    visits: usize,
}

impl Pass<'_> {
    fn term(&mut self, term: &Term) -> Term {
        self.visits += 1;
        if self.visits > VISITS {
            self.fuel = 0;
            return term.clone();
        }
        let simplified = match term.kind() {
            TermKind::IfThenElse(condition, then, otherwise) => {
                let condition = self.term(condition);
                match condition.as_truth() {
                    Some(holds) => return self.term(if holds { then } else { otherwise }),
                    None => Term::if_then_else(condition, self.term(then), self.term(otherwise)),
                }
            }
            TermKind::Quantified(_) => term.clone(),
            _ => {
                let rebuilt = term.map_children(|child| self.term(child));
                self.root(rebuilt)
            }
        };
        self.recalled(simplified)
    }

    fn recalled(&self, term: Term) -> Term {
        if !term.sort().is_bool() {
            return term;
        }
        let mirrored = if let TermKind::Equal(a, b) = term.kind() { b.clone().equals(a.clone()) } else { term.clone() };
        let truth = |literal: &Term| match literal.kind() {
            TermKind::Not(atom) => (*atom == term || *atom == mirrored).then_some(false),
            _ => (*literal == term || *literal == mirrored).then_some(true),
        };
        self.known.iter().find_map(truth).map_or(term.clone(), Term::truth)
    }

    fn root(&mut self, term: Term) -> Term {
        match term.kind() {
            TermKind::Equal(a, b) => self.equation(a, b),
            TermKind::Apply(symbol, _) if symbol.builtin().is_some() => term.simplified(),
            TermKind::Apply(symbol, _) => {
                let rewriter = self.rewriter;
                self.by_rules(&term, rewriter.rules.get(symbol).map_or(&[], Vec::as_slice))
            }
            _ => term,
        }
    }

    fn by_rules(&mut self, term: &Term, rules: &[Rule]) -> Term {
        for (position, rule) in rules.iter().enumerate() {
            let mut bindings = Substitution::new();
            if self.fuel == 0 || !rule.left.matches_with(term, &mut bindings) {
                continue;
            }
            self.fuel -= 1;
            let guard = self.term(&rule.guard.substitute(&bindings));
            match guard.as_truth() {
                Some(true) => return self.unfolded(term, rule, &bindings),
                None if rule.is_case => {
                    let then = self.assuming(&guard, |pass| pass.unfolded(term, rule, &bindings));
                    let otherwise =
                        self.assuming(&guard.clone().negated(), |pass| pass.by_rules(term, &rules[position + 1..]));
                    return Term::if_then_else(guard, then, otherwise);
                }
                _ => {}
            }
        }
        term.clone()
    }

    /// A recursion that no pattern stops is unfolded only where that gets rid of its conditional.
    fn unfolded(&mut self, term: &Term, rule: &Rule, bindings: &Substitution) -> Term {
        let right = rule.right.substitute(bindings);
        if weight(&right) == MAX_WEIGHT {
            self.visits += VISITS;
        }
        let is_endless = rule.right.subterms().any(|part| rule.left.matches(part));
        match right.kind() {
            TermKind::IfThenElse(condition, ..) if is_endless && self.term(condition).as_truth().is_none() => {
                term.clone()
            }
            _ if is_endless => {
                self.fuel /= 4;
                self.term(&right)
            }
            _ => self.term(&right),
        }
    }

    fn assuming(&mut self, condition: &Term, step: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = self.known.len();
        self.known.extend(condition.conjuncts().iter().cloned());
        let result = step(self);
        self.known.truncate(outer);
        result
    }

    fn equation(&mut self, a: &Term, b: &Term) -> Term {
        let datatypes = &self.rewriter.datatypes;
        let built = |side| Term::as_application(side).filter(|(head, _)| datatypes.is_constructor(head));
        match (built(a), built(b)) {
            _ if a == b => Term::truth(true),
            (Some((f, xs)), Some((g, ys))) if f == g => {
                Term::and(xs.iter().zip(ys).map(|(x, y)| self.term(&x.clone().equals(y.clone()))))
            }
            (Some(_), Some(_)) => Term::truth(false),
            _ => a.clone().equals(b.clone()),
        }
    }
}
