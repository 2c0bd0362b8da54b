//! Looks for an observation that the source promises, and that fails in a model of the target.
//!
//! Each axiom is weakened to what can be observed: its unobserved variables become terms, and its unobserved equations
//! are put into contexts.

use std::sync::Arc;

use itertools::Itertools;

use super::contexts::{contexts, values};
use crate::budget::Budget;
use crate::claim::{Reason, Thoroughness};
use crate::collections::HashMap;
use crate::engines::{Judge, within};
use crate::kernel::rules::observation;
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::{Datatypes, Guesser, Name, Quantifier, Sort, Term, TermKind, Var};
use crate::structure::Behaviour;

/// The depth of the values and of the contexts, in one round after another.
const ROUNDS: [(usize, usize); 4] = [(0, 0), (1, 1), (2, 1), (3, 2)];
/// The most instances of one quantifier, and the most observations that are asked about together.
const MAX_INSTANCES: usize = 48;
const MAX_OBSERVATIONS: usize = 64;
/// A question gets this part of the time limit, and all together so many limits.
const SHARE: u32 = 10;
const LIMITS: u32 = 2;

const NEITHER: &str = "no congruence was found that proves it, and no observation that refutes it";

pub(super) fn refute(claim: &Arc<Behaviour>, judge: &mut dyn Judge) -> Settlement {
    let (brief, others) = ROUNDS.split_at(3);
    let (rounds, limits) = if claim.thoroughness == Thoroughness::Full { (others, LIMITS) } else { (brief, 1) };
    let search = |judge: &mut dyn Judge| {
        rounds.iter().copied().find_map(|(values, contexts)| {
            let weakening = Weakening { behaviour: claim, values, contexts, budget: judge.budget() };
            let is_shared =
                |sentence| claim.target().assumptions().any(|it| it.sentence == claim.morphism().sentence(sentence));
            let axioms = claim.source().assumptions().filter(|axiom| !is_shared(&axiom.sentence));
            let mut found = axioms
                .flat_map(|axiom| axiom.sentence.first_order_consequences())
                .map(|it| weakening.observations(&it));
            let by_axioms = found.find_map(|observations| broken(claim, &observations, judge));
            by_axioms.or_else(|| broken(claim, &weakening.computed(), judge))
        })
    };
    within(judge.time_limit() * limits, judge, search)
        .unwrap_or_else(|| Settlement::open(Reason::Incomplete(NEITHER.into()), Vec::new()))
}

/// Halves the observations until one is left that fails.
fn broken(claim: &Arc<Behaviour>, observations: &[Term], judge: &mut dyn Judge) -> Option<Settlement> {
    let formula = Some(Term::and(observations.iter().cloned()).closed()).filter(|it| it.as_truth() != Some(true))?;
    let (obligation, limit) = (Arc::new(claim.in_target(&formula)), judge.time_limit() / SHARE);
    let outcome @ Outcome::Refuted(_) = judge.settle(&obligation, limit) else { return None };
    let (first, second) = observations.split_at(observations.len() / 2);
    let smaller = [first, second].into_iter().filter(|_| !first.is_empty()).find_map(|half| broken(claim, half, judge));
    smaller.or_else(|| {
        let Outcome::Proved(promise) = judge.prove(&claim.in_source(&formula), 2 * limit) else { return None };
        let refuted = observation::refute(claim, &promise, Finding { obligation, outcome });
        let note = format!("{}, and the source promises this observation", claim.description());
        Some(Settlement::or_open(refuted).with_note(note))
    })
}

struct Weakening<'b> {
    behaviour: &'b Behaviour,
    values: usize,
    contexts: usize,
    budget: Budget,
}

impl Weakening<'_> {
    /// Observable consequences of a formula, the smallest first. They share their free variables.
    fn observations(&self, formula: &Term) -> Vec<Term> {
        self.tidied(pieces(&self.weakened(formula, true)))
    }

    /// Each observation of each value equals what the source's equations compute for it, through hidden symbols too.
    fn computed(&self) -> Vec<Term> {
        let (source, visible) = (self.behaviour.source(), self.behaviour.visible());
        let mut guesser = Guesser::new(Arc::new(Datatypes::of(source)), std::iter::empty());
        source.assumptions().filter_map(|axiom| axiom.sentence.as_formula()).for_each(|law| guesser.learn(law));
        let sorts =
            visible.sorts().filter(|sort| !self.behaviour.observes(sort) && !visible.includes(&source.signature));
        let observed = sorts.flat_map(|sort| {
            let (contexts, values) = (contexts(self.behaviour, sort, 0), values(self.behaviour, sort, self.values));
            values.iter().cartesian_product(&contexts).map(|(value, context)| context.around(value)).collect_vec()
        });
        let results = observed.map(|term| (guesser.normal(&term, &[]), term)).filter(|(result, term)| result != term);
        self.tidied(results.map(|(result, term)| term.equals(result)).collect())
    }

    fn tidied(&self, formulas: Vec<Term>) -> Vec<Term> {
        let observable = formulas.into_iter().filter(|formula| self.behaviour.can_observe(&formula.closed()));
        let smallest = observable.sorted_by_key(|formula| formula.tree_size(usize::MAX));
        smallest.map(|formula| with_common_variables(&formula)).unique().take(MAX_OBSERVATIONS).collect()
    }

    /// A formula that follows from this one if `positive`, and that implies it otherwise.
    fn weakened(&self, formula: &Term, positive: bool) -> Term {
        let is_observed = |var: &Var| self.behaviour.observes(var.sort());
        match formula.kind() {
            _ if self.budget.is_spent() => Term::truth(positive),
            _ if self.behaviour.can_observe(&formula.closed()) => formula.clone(),
            TermKind::Not(inner) => self.weakened(inner, !positive).negated(),
            TermKind::And(_) | TermKind::Or(_) => formula.map_children(|part| self.weakened(part, positive)),
            TermKind::Implies(a, b) => self.weakened(a, !positive).implies(self.weakened(b, positive)),
            TermKind::Equal(a, b) if a.sort().is_bool() => {
                self.weakened(&Term::and([a.clone().implies(b.clone()), b.clone().implies(a.clone())]), positive)
            }
            TermKind::Equal(a, b) if a == b => Term::truth(true),
            TermKind::Equal(a, b) if positive && !self.behaviour.observes(a.sort()) => {
                let contexts = contexts(self.behaviour, a.sort(), self.contexts);
                let is_total = [a, b].iter().all(|side| self.behaviour.visible().always_defines(side));
                let are_defined = (!is_total).then(|| a.clone().defined().equals(b.clone().defined()));
                let shallow = Weakening { values: 0, budget: self.budget.clone(), ..*self };
                let agreements = are_defined.into_iter().chain(contexts.iter().map(|context| context.agrees(a, b)));
                Term::and(agreements.map(|agreement| shallow.weakened(&agreement, true)))
            }
            TermKind::Quantified(inner) => {
                let is_universal = inner.quantifier == Quantifier::Forall;
                let (observed, others): (Vec<Var>, Vec<Var>) = inner.vars.iter().cloned().partition(is_observed);
                let bind = |vars, body| if is_universal { Term::forall(vars, body) } else { Term::exists(vars, body) };
                if !others.is_empty() && is_universal != positive {
                    return Term::truth(positive);
                }
                let choices = others.iter().map(|var| values(self.behaviour, var.sort(), self.values));
                let lists = choices.multi_cartesian_product().take(MAX_INSTANCES * MAX_INSTANCES);
                let size = |terms: &Vec<Term>| terms.iter().map(|term| term.tree_size(usize::MAX)).sum::<usize>();
                let instances = lists.sorted_by_key(size).take(MAX_INSTANCES).map(|terms| {
                    let partial = terms.iter().filter(|term| !self.behaviour.visible().always_defines(term));
                    let guard = Term::and(partial.map(|term| term.clone().defined()));
                    let body = self.weakened(&inner.body.instantiate(&others, &terms), positive);
                    let vars = observed.iter().cloned().chain(terms.iter().flat_map(Term::free_vars)).collect();
                    bind(vars, if is_universal { guard.implies(body) } else { Term::and([guard, body]) })
                });
                if is_universal { Term::and(instances) } else { Term::or(instances) }
            }
            _ => Term::truth(positive),
        }
    }
}

/// Formulas with free variables that together say what this one does.
fn pieces(formula: &Term) -> Vec<Term> {
    match formula.kind() {
        TermKind::Truth(true) => Vec::new(),
        TermKind::And(parts) => parts.iter().flat_map(pieces).collect(),
        TermKind::Implies(premise, rest) => {
            pieces(rest).into_iter().map(|piece| premise.clone().implies(piece)).collect()
        }
        TermKind::Quantified(inner) if inner.quantifier == Quantifier::Forall => pieces(&inner.opened().1),
        _ => vec![formula.clone()],
    }
}

/// The free variables are named by their sorts, as in `item1`, so that a conjunction has few.
fn with_common_variables(formula: &Term) -> Term {
    let (vars, mut counts) = (formula.free_vars().into_iter().collect_vec(), HashMap::<Sort, usize>::default());
    let renamed = vars.iter().map(|var| {
        let count = counts.entry(var.sort().clone()).and_modify(|count| *count += 1).or_insert(1);
        let stem: String = var.sort().name().text().chars().take_while(|letter| letter.is_alphabetic()).collect();
        Var::new(Name::new(format!("{}{count}", stem.to_lowercase())), var.sort().clone()).term()
    });
    formula.instantiate(&vars, &renamed.collect_vec())
}
