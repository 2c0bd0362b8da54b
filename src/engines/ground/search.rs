//! Has Z3 find the instances of the laws.

use std::rc::Rc;

use itertools::Itertools;

use super::matching::{self, Partial};
use super::quantifiers::Naming;
use super::saturation::{exhaustion, part_of};
use super::view::View;
use super::{Basis, Instance, Language, Law, Question};
use crate::budget::Budget;
use crate::collections::HashMap;
use crate::logic::{Builtin, Quantified, Quantifier, Sort, Substitution, Term, TermKind, Var};
use crate::passes::partiality::Total;
use crate::passes::triggers;
use crate::smt::Pool;
use crate::smt::ask::Effort;
use crate::smt::instances::{anything, of_proof};

pub(super) struct Search<'a> {
    language: &'a dyn Language,
    naming: &'a Naming,
    view: View<'a>,
    facts: Vec<Fact>,
    /// The facts as matching takes them.
    partial: Vec<Partial>,
    /// The instances that need no search.
    given: Vec<Instance>,
    /// Their formulas in the view, and the denial of the goal.
    ground: Vec<Term>,
}

/// A law with some of its variables left to the search.
struct Fact {
    law: Rc<Law>,
    /// In the view, as are the rest.
    vars: Vec<Var>,
    body: Term,
    /// One for each variable of the law.
    values: Vec<Term>,
    trigger: Option<Term>,
}

impl<'a> Search<'a> {
    pub(super) fn new(language: &'a dyn Language, naming: &'a Naming, question: &Question, denial: &Term) -> Self {
        let hinted = question.hints.iter().flat_map(|(_, values)| values.values());
        let terms = naming.laws.values().chain([denial]).chain(hinted).chain(&question.witnesses);
        let mut view = View::new(language, terms.flat_map(Term::subterms).map(|term| term.sort().clone()));
        let ground = vec![view.term(denial)];
        let mut search =
            Self { language, naming, view, facts: Vec::new(), partial: Vec::new(), given: Vec::new(), ground };
        for law in naming.laws.keys() {
            search.add(law, &Substitution::default());
            search.add_description(law);
            question.witnesses.iter().for_each(|witness| search.add_witness(law, witness));
        }
        question.hints.iter().for_each(|(law, values)| search.add(law, values));
        search
    }

    /// If the law is `f(xs) = r <=> condition`: that the value of `f(xs)` meets the condition.
    fn add_description(&mut self, law: &Rc<Law>) {
        let conclusion = self.naming.laws[law].premises_and_conclusion().1;
        let Some([call, value]) = conclusion.as_equation().and_then(|[equation, _]| equation.as_equation()) else {
            return;
        };
        let (result, value) = match value.as_application().map(|(it, args)| (self.language.projection(it), args)) {
            Some((Some(projection), [result])) => (result, Term::apply(&projection, vec![call.clone()])),
            _ => (value, call.clone()),
        };
        let is_result = |var: &&Var| law.vars.contains(var) && !call.free_vars().contains(*var);
        if let Some(result) = result.as_var().filter(is_result).filter(|_| call.as_application().is_some()) {
            let count = self.facts.len();
            self.add(law, &Substitution::from_iter([(result.clone(), value)]));
            let Some(fact) = self.facts.get_mut(count) else { return };
            let described = &fact.values[law.vars.iter().position(|var| var == result).unwrap_or_default()];
            let is_call =
                |term: &&Term| term.as_application().is_some_and(|(it, _)| !self.view.datatypes.interprets(it));
            let has_all = |term: &&Term| fact.vars.iter().all(|var| term.free_vars().contains(var));
            fact.trigger = described.subterms().find(is_call).filter(has_all).cloned();
        }
    }

    fn add_witness(&mut self, law: &Rc<Law>, witness: &Term) {
        let TermKind::Implies(_, whole) = law.body.kind() else { return };
        let parameters = whole.free_vars();
        let Ok(var) = law.vars.iter().filter(|var| !parameters.contains(*var)).exactly_one() else { return };
        let value = match self.language.carrier(var.sort()).filter(|_| *witness.sort() == Sort::int()) {
            Some(carrier) => Term::apply(&carrier.down, vec![witness.clone()]),
            None => witness.clone(),
        };
        if law.basis == Basis::Example && value.sort() == var.sort() {
            self.add(law, &Substitution::from_iter([(var.clone(), value)]));
        }
    }

    fn add(&mut self, law: &Rc<Law>, known: &Substitution) {
        let open = law.vars.iter().filter(|var| !known.contains_key(*var)).cloned().collect_vec();
        let vars = open.iter().map(Var::refreshed).collect_vec();
        let value =
            |var: &Var| known.get(var).cloned().unwrap_or_else(|| var.term()).instantiate(&open, &Var::terms(&vars));
        let values = law.vars.iter().map(value).collect_vec();
        let body = self.view.term(&self.naming.laws[law].instantiate(&law.vars, &values));
        let images = values.iter().map(|value| self.view.term(value)).collect_vec();
        let guards = law.vars.iter().zip(&images).map(|(var, image)| self.view.membership(var.sort(), image.clone()));
        let body = Term::and(guards).implies(body);
        if vars.is_empty() {
            self.given.push(Instance { law: law.clone(), values });
            self.ground.push(body);
        } else {
            let vars = vars.iter().map(|var| self.view.var(var)).collect();
            self.facts.push(Fact { law: law.clone(), vars, body, values: images, trigger: None }.without_offsets());
            self.partial.push((law.clone(), known.clone()));
        }
    }

    /// The instances that need no solver. A fact that has a hint is taken to need no other instance.
    pub(super) fn matched(&self, denial: &Term) -> (Vec<Instance>, Naming) {
        let is_hinted = |law: &Rc<Law>| self.given.iter().any(|instance| instance.law == *law);
        let is_open =
            |(law, known): &&Partial| !known.is_empty() || self.naming.subject(law).is_some() || !is_hinted(law);
        let laws = self.partial.iter().filter(is_open).cloned().collect_vec();
        (matching::closure(self.naming, denial, self.given.clone(), &laws), self.naming.clone())
    }

    /// The fact with the triggers that use it from left to right, unless Z3 had better choose.
    fn directed(&self, fact: &Fact) -> Term {
        let (vars, body) = (fact.vars.clone(), fact.body.clone());
        if let Some(trigger) = &fact.trigger {
            return Term::quantified(Quantified {
                quantifier: Quantifier::Forall,
                vars,
                body,
                triggers: vec![vec![trigger.clone()]],
            });
        }
        let formula = Term::forall(vars, body);
        let directed = triggers::with_triggers(&formula, &self.view.datatypes);
        let is_named = |term: &Term| {
            term.as_application().is_some_and(|(it, _)| self.naming.formulas.keys().any(|own| own.name() == it.name()))
        };
        match directed.kind() {
            TermKind::Quantified(inner) if inner.triggers.iter().flatten().all(is_named) => formula,
            _ => directed,
        }
    }

    /// With the given ones.
    pub(super) fn instances(&self, pool: &Pool, effort: Effort, budget: &Budget) -> Option<(Vec<Instance>, Naming)> {
        let formula = |fact: &Fact| match effort.is_directed() || fact.trigger.is_some() {
            true => self.directed(fact),
            false => Term::forall(fact.vars.clone(), fact.body.clone()),
        };
        let mut facts = self.facts.iter().map(formula).chain(self.ground.iter().cloned()).collect_vec();
        let fixed = facts.iter().flat_map(Term::free_vars).unique().collect_vec();
        facts.extend(self.view.typings(&fixed));
        let datatypes = self.view.datatypes.clone();
        let problem = Total { datatypes, definitions: Vec::new(), facts, goal: Term::truth(false) };
        let found = if self.facts.is_empty() { return None } else { of_proof(pool, &problem, &fixed, effort, budget)? };
        Some(self.restored(found))
    }

    fn restored(&self, found: Vec<Substitution>) -> (Vec<Instance>, Naming) {
        let owners: HashMap<&Var, &Fact> =
            self.facts.iter().flat_map(|fact| fact.vars.iter().map(move |var| (var, fact))).collect();
        let (mut naming, mut instances, mut wholes) = (self.naming.clone(), self.given.clone(), Vec::new());
        let mut done = HashMap::default();
        let mut part = |constructor: &_, position, whole: Term| {
            wholes.push(whole.clone());
            part_of(self.language, &mut naming, constructor, position, whole)
        };
        for mut bindings in found {
            let Some(fact) = bindings.keys().find_map(|var| owners.get(var)) else { continue };
            for var in &fact.vars {
                bindings.entry(var.clone()).or_insert_with(|| anything(var.sort()));
            }
            let value = |(value, var): (&Term, &Var)| {
                self.view.restored(&value.substitute(&bindings), var.sort(), &mut part, &mut done)
            };
            instances.push(Instance {
                law: fact.law.clone(),
                values: fact.values.iter().zip(&fact.law.vars).map(value).collect(),
            });
        }
        instances.extend(wholes.iter().flat_map(|whole| exhaustion(self.language, &mut naming, whole)));
        (instances, naming)
    }
}

impl Fact {
    /// Z3 does not match `f(n + 1)` with `f(5)`, so the left side of an equation gets `f(m)` in its place.
    fn without_offsets(mut self) -> Self {
        for _ in 0..self.vars.len() {
            let left = self.body.premises_and_conclusion().1.sides().0;
            let calls =
                left.subterms().filter_map(Term::as_application).filter(|(symbol, _)| symbol.builtin().is_none());
            let solved = calls.flat_map(|(_, args)| args).filter(|arg| arg.as_var().is_none()).find_map(|arg| {
                let new = Var::fresh("m", Sort::int());
                let (var, value) = solved(arg, new.term())?;
                let position = self.vars.iter().position(|own| *own == var)?;
                let is_matched = left
                    .subterms()
                    .filter_map(Term::as_application)
                    .any(|(symbol, args)| symbol.builtin().is_none() && args.contains(&var.term()));
                (!is_matched).then(|| (arg.clone(), position, new, value))
            });
            let Some((arg, position, new, value)) = solved else { break };
            let old = [std::mem::replace(&mut self.vars[position], new.clone())];
            let changed = |term: &Term| {
                let term = term.rewrite(&mut |part| if part == arg { new.term() } else { part });
                term.instantiate(&old, std::slice::from_ref(&value))
            };
            (self.body, self.values) = (changed(&self.body), self.values.iter().map(changed).collect());
        }
        self
    }
}

/// The one variable of the term, and its value where the term has this one.
fn solved(term: &Term, value: Term) -> Option<(Var, Term)> {
    let Some((symbol, args)) = term.as_application() else { return Some((term.as_var()?.clone(), value)) };
    match (symbol.builtin()?, args) {
        (Builtin::Negate, [inner]) => solved(inner, Builtin::Negate.of([value])),
        (Builtin::Add, [inner, offset]) if offset.as_number().is_some() => {
            solved(inner, Builtin::Subtract.of([value, offset.clone()]))
        }
        _ => None,
    }
}
