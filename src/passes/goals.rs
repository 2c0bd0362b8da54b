//! Turns a goal that is a constraint into a formula. Keeps proofs and countermodels.
//!
//! Being generated, and being the least solution of some rules, are statements about all predicates.
//! As goals they hold exactly if they hold of fresh ones.

use std::sync::Arc;

use itertools::Itertools;

use super::functions::{Elimination, is_function, mentions_functions};
use crate::logic::{
    Alternative, Generated, Inductive, Morphism, Name, Rule, Sentence, Symbol, Term, Theory, Totality, Var,
};

/// A goal as a closed formula, in a theory that may have more symbols.
pub(crate) struct FirstOrder {
    pub theory: Arc<Theory>,
    pub formula: Term,
    /// The symbols that stand for the goal's leading function variables.
    pub functions: Vec<(Var, Symbol)>,
}

/// The goal in first-order logic, or what it says if the core cannot state it.
pub(crate) fn first_order(theory: &Arc<Theory>, goal: &Sentence) -> Result<FirstOrder, String> {
    let (fresh, formula) = match goal {
        Sentence::Formula(formula) => return without_functions(theory, formula),
        Sentence::Generated(generated) => induction_principle(generated),
        Sentence::Inductive(inductive) => leastness(inductive),
        Sentence::Opaque(opaque) => return Err(opaque.description.clone()),
    };
    let mut extended = Theory::clone(theory);
    fresh.iter().for_each(|predicate| extended.signature.add_symbol(predicate, Totality::Total));
    Ok(FirstOrder { theory: Arc::new(extended), formula, functions: Vec::new() })
}

fn without_functions(theory: &Arc<Theory>, formula: &Term) -> Result<FirstOrder, String> {
    if !mentions_functions(formula) {
        return Ok(FirstOrder { theory: theory.clone(), formula: formula.clone(), functions: Vec::new() });
    }
    let (mut elimination, (vars, body)) = (Elimination::new(theory), formula.strip_foralls());
    let (functions, others): (Vec<Var>, Vec<Var>) = vars.into_iter().partition(is_function);
    functions.iter().for_each(|function| drop(elimination.symbol(function)));
    let formula = Term::forall(others, elimination.goal(&body)?);
    let (theory, functions) = elimination.finish();
    Ok(FirstOrder { theory, formula, functions })
}

fn induction_principle(generated: &Generated) -> (Vec<Symbol>, Term) {
    let predicate =
        |sort: &crate::logic::Sort| Symbol::predicate(Name::fresh(format!("built_{sort}")), vec![sort.clone()]);
    let built = generated.sorts.iter().map(|member| predicate(&member.sort)).collect_vec();
    let keeps = |predicate: &Symbol, alternative: &Alternative| {
        let (vars, value) = alternative.constructor.on_fresh_vars();
        let earlier = alternative
            .recursion
            .iter()
            .zip(&vars)
            .filter_map(|(part, var)| Some(Term::apply(&built[(*part)?], vec![var.term()])));
        let premises = Term::and(earlier.chain([value.clone().defined()]));
        Term::forall(vars, premises.implies(Term::apply(predicate, vec![value])))
    };
    let members = generated.sorts.iter().zip(&built);
    let closed =
        Term::and(members.flat_map(|(member, predicate)| member.alternatives.iter().map(|a| keeps(predicate, a))));
    let everything = built.iter().map(|predicate| {
        let vars = predicate.fresh_parameters();
        Term::forall(vars.clone(), closed.clone().implies(predicate.on(&vars)))
    });
    let formula = Term::and(generated.freeness().into_iter().chain(everything));
    (built, formula)
}

fn leastness(inductive: &Inductive) -> (Vec<Symbol>, Term) {
    let mut to_rivals = Morphism::default();
    for predicate in &inductive.predicates {
        to_rivals.rename_symbol(predicate.clone(), Name::fresh(format!("other_{}", predicate.name())));
    }
    let rules = inductive.rules.iter().map(Rule::formula).collect_vec();
    let rivals_closed = Term::and(rules.iter().map(|rule| to_rivals.term(rule)));
    let below_rival = |predicate: &Symbol| {
        let vars: Vec<Var> = predicate.fresh_parameters();
        let premises = Term::and([predicate.on(&vars), rivals_closed.clone()]);
        Term::forall(vars.clone(), premises.implies(to_rivals.symbol(predicate).on(&vars)))
    };
    let formula = Term::and(rules.iter().cloned().chain(inductive.predicates.iter().map(below_rival)));
    (inductive.predicates.iter().map(|predicate| to_rivals.symbol(predicate)).collect(), formula)
}
