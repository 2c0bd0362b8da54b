//! Instances by matching alone, for where Z3 gives up on the products before it has finished a proof.

use std::rc::Rc;

use itertools::Itertools;

use super::quantifiers::Naming;
use super::{Instance, Law};
use crate::collections::IndexSet;
use crate::logic::{Substitution, Term, Var};
use crate::smt::instances::anything;

const ROUNDS: usize = 4;
const MAX_INSTANCES: usize = 150;

/// A law, with values for some of its variables that may mention the others.
pub(super) type Partial = (Rc<Law>, Substitution);

/// The given instances, and those of the other laws at the terms that come up.
pub(super) fn closure(naming: &Naming, denial: &Term, given: Vec<Instance>, laws: &[Partial]) -> Vec<Instance> {
    let formula = |instance: &Instance| naming.laws[&instance.law].instantiate(&instance.law.vars, &instance.values);
    let (limit, mut instances) = (given.len() + MAX_INSTANCES, IndexSet::from_iter(given));
    let triggers = laws.iter().map(|partial| trigger(naming, partial)).collect_vec();
    for _ in 0..ROUNDS {
        let formulas = instances.iter().map(formula).chain([denial.clone()]).collect_vec();
        let terms = formulas.iter().rev().flat_map(Term::subterms).unique().collect_vec();
        for (((law, known), trigger), term) in laws.iter().zip(&triggers).cartesian_product(terms) {
            let Some((pattern, open)) = trigger.as_ref().filter(|_| instances.len() < limit) else { continue };
            let fixed = pattern.free_vars().into_iter().filter(|var| !open.contains(var));
            let mut bindings: Substitution = fixed.map(|var| (var.clone(), var.term())).collect();
            if pattern.matches_with(term, &mut bindings) {
                let value = |var: &Var| {
                    let value = known.get(var).map(|value| value.substitute(&bindings));
                    value.or_else(|| bindings.get(var).cloned()).unwrap_or_else(|| anything(var.sort()))
                };
                instances.insert(Instance { law: law.clone(), values: law.vars.iter().map(value).collect() });
            }
        }
    }
    instances.into_iter().collect()
}

/// The quantifier that the law is about, or else its first application with all the variables, and those variables.
fn trigger(naming: &Naming, (law, known): &Partial) -> Option<(Term, Vec<Var>)> {
    let open = law.vars.iter().filter(|var| !known.contains_key(*var)).cloned().collect_vec();
    let body = naming.laws[law].substitute(known);
    let (premises, conclusion) = body.premises_and_conclusion();
    let is_call = |term: &&Term| term.as_application().is_some_and(|(symbol, _)| symbol.builtin().is_none());
    let mut calls = [&conclusion].into_iter().chain(&premises).flat_map(Term::subterms).filter(is_call);
    let found = match naming.subject(law) {
        Some(predicate) => calls.find(|call| call.as_application().is_some_and(|(symbol, _)| symbol == predicate)),
        None => calls.find(|call| open.iter().all(|var| call.free_vars().contains(var))),
    };
    Some((found?.clone(), open))
}
