//! Rewriting that only suggests lemmas. It takes every term as defined and every law as true, so it is not exact.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use itertools::Itertools;

use super::connectives::mirrored;
use super::equations::decomposed;
use super::plain::folded;
use super::walk::{Knowledge, Walk};
use crate::collections::HashMap;
use crate::logic::{Clause, Datatypes, Substitution, Symbol, Term, TermKind};

/// The nodes that are visited for one term. Each undecided case of a definition doubles them.
const MOST_VISITS: usize = 20_000;
/// Rewriting is given up once a term has this many nodes.
const MOST_NODES: usize = 1_000;

#[derive(Clone)]
struct Rule {
    guard: Term,
    left: Term,
    right: Term,
    /// A case of a definition is applied even if its guard is undecided, and becomes a conditional.
    is_case: bool,
}

/// The cases of definitions and the laws that were learnt, as rewrite rules.
#[derive(Clone)]
pub(crate) struct Guesser {
    datatypes: Arc<Datatypes>,
    rules: HashMap<Symbol, Vec<Rule>>,
}

impl Guesser {
    pub(crate) fn new(datatypes: Arc<Datatypes>, clauses: impl Iterator<Item = Clause>) -> Self {
        let rule = |c: Clause| {
            (c.symbol.clone(), Rule { guard: c.guard.clone(), left: c.head(), right: c.value.clone(), is_case: true })
        };
        Self { datatypes, rules: clauses.map(rule).into_group_map_with_hasher(Default::default()) }
    }

    /// Takes a law as a rule, if one of its sides is plainly the simpler.
    pub(crate) fn learn(&mut self, law: &Term) {
        let (premises, conclusion) = law.premises_and_conclusion();
        let ((a, b), guard) = (conclusion.sides(), Term::and(premises));
        let weight = |term: &Term| term.tree_size(MOST_NODES);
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

    /// Whether the term's root call has other symbols under it, so that constructors move outward.
    fn nesting(&self, term: &Term) -> bool {
        term.as_application().is_some_and(|(head, args)| {
            !self.datatypes.interprets(head) && args.iter().any(|arg| arg.as_var().is_none())
        })
    }

    /// The term, simplified where the `known` literals are true, or as it is if that makes it huge.
    pub(crate) fn normal(&self, term: &Term, known: &[Term]) -> Term {
        let walk = Walk::knowing(Guesses { guesser: self, known: known.to_vec().into(), visits: Cell::new(0) });
        let normal = walk.simplify(term);
        if walk.knowledge.visits.get() > MOST_VISITS || is_huge(&normal) { term.clone() } else { normal }
    }
}

fn is_huge(term: &Term) -> bool {
    term.tree_size(MOST_NODES) == MOST_NODES
}

struct Guesses<'a> {
    guesser: &'a Guesser,
    known: RefCell<Vec<Term>>,
    visits: Cell<usize>,
}

impl Knowledge for Guesses<'_> {
    const MOST_UNFOLDINGS: usize = 300;

    fn step(walk: &Walk<Self>, term: &Term) -> Term {
        let visits = &walk.knowledge.visits;
        if visits.replace(visits.get() + 1) >= MOST_VISITS {
            walk.fuel.set(0);
            return term.clone();
        }
        walk.knowledge.recalled(match term.kind() {
            TermKind::Quantified(_) => term.clone(),
            TermKind::IfThenElse(..) => walk.with_simple_parts(term),
            _ => walk.at_root(folded(walk.with_simple_parts(term))),
        })
    }
}

impl Guesses<'_> {
    /// The term's truth value if it is known, and else the term.
    fn recalled(&self, term: Term) -> Term {
        if !term.sort().is_bool() {
            return term;
        }
        let mirrored = mirrored(&term);
        let is_it = |atom: &Term| *atom == term || mirrored.as_ref() == Some(atom);
        let truth = |literal: &Term| match literal.kind() {
            TermKind::Not(atom) => is_it(atom).then_some(false),
            _ => is_it(literal).then_some(true),
        };
        let known = self.known.borrow().iter().find_map(truth);
        known.map_or(term, Term::truth)
    }
}

impl Walk<Guesses<'_>> {
    fn at_root(&self, term: Term) -> Term {
        let Guesser { datatypes, rules } = self.knowledge.guesser;
        match term.kind() {
            TermKind::Equal(a, b) if let Some(parts) = decomposed(datatypes, a, b) => self.simplify(&parts),
            TermKind::Apply(symbol, args) if let Some(rules) = rules.get(symbol) => self.by_rules(&term, args, rules),
            _ => term,
        }
    }

    fn by_rules(&self, term: &Term, args: &[Term], rules: &[Rule]) -> Term {
        for (position, rule) in rules.iter().enumerate() {
            let instance = |(_, patterns)| self.instance(patterns, &rule.guard, args);
            let Some((bindings, guard)) = rule.left.as_application().and_then(instance) else { continue };
            match guard.as_truth() {
                Some(true) => return self.unfolded(term, rule, &bindings),
                None if rule.is_case => {
                    let then = self.assuming(&guard, || self.unfolded(term, rule, &bindings));
                    let otherwise =
                        self.assuming(&guard.clone().negated(), || self.by_rules(term, args, &rules[position + 1..]));
                    return Term::if_then_else(guard, then, otherwise);
                }
                _ => {}
            }
        }
        term.clone()
    }

    /// A recursion that no pattern stops is unfolded only where that gets rid of its conditional.
    fn unfolded(&self, term: &Term, rule: &Rule, bindings: &Substitution) -> Term {
        let right = rule.right.substitute(bindings);
        if is_huge(&right) {
            self.knowledge.visits.set(MOST_VISITS + 1);
        }
        if rule.right.subterms().any(|part| rule.left.matches(part)) {
            if matches!(right.kind(), TermKind::IfThenElse(test, ..) if self.simplify(test).as_truth().is_none()) {
                return term.clone();
            }
            self.fuel.set(self.fuel.get() / 4);
        }
        self.simplify(&right)
    }

    /// What is found under the condition is forgotten with it.
    fn assuming(&self, condition: &Term, step: impl FnOnce() -> Term) -> Term {
        let known = &self.knowledge.known;
        let (outer, results) = (known.borrow().len(), self.results.take());
        known.borrow_mut().extend(condition.conjuncts().iter().cloned());
        let result = step();
        known.borrow_mut().truncate(outer);
        self.results.replace(results);
        result
    }
}
