//! Guesses lemmas: a stuck subgoal with less context, fewer premises and more variables, as far as tests allow.

use itertools::Itertools;

use super::sandbox::Sandbox;
use super::stuck::{Subgoal, weight};
use crate::logic::{Guesser, Term, TermKind, Var};
use crate::passes::induction::initial;

/// A subterm with more occurrences than this is replaced in all of them or in none.
const MAX_OCCURRENCES: usize = 6;
const MAX_WEIGHT: usize = 60;

/// Lemmas that pass the tests and would help with the subgoal.
pub(super) fn lemmas_for(subgoal: &Subgoal, guesser: &Guesser, sandbox: &Sandbox) -> Vec<Term> {
    let assumptions = subgoal.assumptions(guesser);
    let conclusions = subgoal.fertilised(guesser).iter().flat_map(cores).unique().collect_vec();
    // The premises alone may be contradictory, or give what a hypothesis asks for.
    let wanted =
        subgoal.hypotheses.iter().flat_map(|h| guesser.normal(&h.instance, &subgoal.known).premises_and_conclusion().0);
    let all =
        conclusions.into_iter().chain(wanted).chain([Term::truth(false)]).filter(|term| weight(term) <= MAX_WEIGHT);
    let statements = all.flat_map(|conclusion| {
        let fewest = with_fewest_premises(&assumptions, &conclusion, sandbox);
        let linked = fewest.as_ref().and_then(|statement| with_linked_premises(&assumptions, statement, sandbox));
        let apart = fewest.as_ref().and_then(|statement| with_variables_apart(&assumptions, statement, sandbox));
        fewest.into_iter().chain(linked).chain(apart)
    });
    let general = statements.flat_map(|statement| generalisations(&statement, sandbox)).map(with_premises_solved);
    let says_something = |lemma: &Term| {
        let (left, right) = lemma.premises_and_conclusion().1.sides();
        left != right
    };
    general.filter(says_something).collect()
}

/// The statement with each variable that a premise gives a value replaced by it.
fn with_premises_solved(statement: Term) -> Term {
    let (mut premises, conclusion) = statement.premises_and_conclusion();
    let solution = |premise: &Term| {
        let TermKind::Equal(a, b) = premise.kind() else { return None };
        let solves = |(var, value): (&Term, &Term)| {
            Some((var.as_var().filter(|var| !value.free_vars().contains(*var))?.clone(), value.clone()))
        };
        [(a, b), (b, a)].into_iter().find_map(solves)
    };
    let Some((at, solution)) = premises.iter().enumerate().find_map(|(at, premise)| Some((at, solution(premise)?)))
    else {
        return statement;
    };
    premises.remove(at);
    with_premises_solved(Term::and(premises).implies(conclusion).substitute(&[solution].into_iter().collect()))
}

/// The equation, and those between its parts where the two sides differ in some arguments of one symbol.
fn cores(conclusion: &Term) -> Vec<Term> {
    let (left, right) = conclusion.sides();
    let is_same_head = match (left.kind(), right.kind()) {
        (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g,
        (a, b) => {
            left.sort().is_bool() && std::mem::discriminant(a) == std::mem::discriminant(b) && !left.has_quantifier()
        }
    };
    let pairs = left.children().zip(right.children()).filter(|(a, b)| is_same_head && a != b && a.sort() == b.sort());
    pairs.flat_map(|(a, b)| cores(&a.clone().equals(b.clone()))).chain([conclusion.clone()]).collect()
}

fn with_fewest_premises(assumptions: &[Term], conclusion: &Term, sandbox: &Sandbox) -> Option<Term> {
    let statement = |premises: &[Term]| Term::and(premises.iter().cloned()).implies(conclusion.clone());
    if conclusion.as_truth() == Some(true) || assumptions.contains(conclusion) {
        return None;
    }
    if sandbox.passes(conclusion) {
        return Some(conclusion.clone());
    }
    let mut premises = assumptions.iter().sorted_by_key(|premise| weight(premise)).cloned().collect_vec();
    if !sandbox.passes(&statement(&premises)) {
        return None;
    }
    for position in (0..premises.len()).rev() {
        let dropped = premises.remove(position);
        if !sandbox.passes(&statement(&premises)) {
            premises.insert(position, dropped);
        }
    }
    Some(statement(&premises)).filter(|statement| sandbox.exercises(statement))
}

/// The statement with the assumptions that are about one of its subterms, if they let a variable stand for it.
fn with_linked_premises(assumptions: &[Term], statement: &Term, sandbox: &Sandbox) -> Option<Term> {
    let (premises, conclusion) = statement.premises_and_conclusion();
    let is_call = |term: &Term| {
        term.as_application().is_some_and(|(head, _)| !head.is_predicate() && !sandbox.datatypes().interprets(head))
    };
    conclusion.subterms().filter(|term| is_call(term)).find_map(|shared| {
        let var = Var::fresh(&initial(shared.sort()), shared.sort().clone()).term();
        let abstracted = |term: &Term| replace_some(term, shared, &var, &mut u64::MAX.clone());
        let linked = assumptions.iter().filter(|premise| occurrences(premise, shared) > 0).collect_vec();
        let all = premises.iter().chain(linked.iter().copied()).unique().map(abstracted).collect_vec();
        with_fewest_premises(&all, &abstracted(&conclusion), sandbox).filter(|_| !linked.is_empty())
    })
}

/// The statement with an assumption that lets a repeated variable be two.
fn with_variables_apart(assumptions: &[Term], statement: &Term, sandbox: &Sandbox) -> Option<Term> {
    let (premises, conclusion) = statement.premises_and_conclusion();
    let is_repeated = |term: &Term| term.as_var().is_some() && occurrences(&conclusion, term) > 1;
    let helpful = assumptions.iter().filter(|premise| {
        !premises.contains(premise)
            && premise.subterms().filter(|term| is_repeated(term)).any(|var| occurrences(premise, var) > 1)
    });
    helpful.take(2).find_map(|premise| {
        let stronger = Term::and(premises.iter().chain([premise]).cloned()).implies(conclusion.clone());
        let (premises, apart) =
            generalised_once(&stronger, |term| term.as_var().is_some(), sandbox)?.premises_and_conclusion();
        (apart != conclusion).then(|| Term::and(premises).implies(apart))
    })
}

/// The statement with variables for as many subterms as can be, and then with its variables set apart too.
pub(super) fn generalisations(statement: &Term, sandbox: &Sandbox) -> Vec<Term> {
    if statement.has_quantifier() {
        return vec![statement.clone()];
    }
    let furthest = |mut statement: Term, is_target: fn(&Term) -> bool| {
        while let Some(next) = generalised_once(&statement, is_target, sandbox) {
            statement = next;
        }
        statement
    };
    let abstracted = furthest(statement.clone(), |term| term.as_var().is_none());
    vec![furthest(abstracted.clone(), |_| true), abstracted].into_iter().dedup().collect()
}

fn generalised_once(statement: &Term, is_target: fn(&Term) -> bool, sandbox: &Sandbox) -> Option<Term> {
    let targets = statement.subterms().filter(|term| !term.sort().is_bool() && is_target(term));
    targets.sorted_by_key(|term| std::cmp::Reverse(weight(term))).find_map(|target| {
        let (count, var) =
            (occurrences(statement, target), Var::fresh(&initial(target.sort()), target.sort().clone()).term());
        let all = u64::MAX >> (64 - count.min(64));
        // A variable must keep an occurrence, or nothing changes.
        let masks = match (target.as_var(), count <= MAX_OCCURRENCES) {
            (None, true) => (1..=all).rev().collect_vec(),
            (None, false) => vec![all],
            (Some(_), true) => (1..=all / 2).collect(),
            (Some(_), false) => Vec::new(),
        };
        let variants = masks.into_iter().map(|mut mask| replace_some(statement, target, &var, &mut mask));
        variants.into_iter().find(|variant| sandbox.passes(variant) && sandbox.exercises(variant))
    })
}

fn occurrences(term: &Term, target: &Term) -> usize {
    if term == target { 1 } else { term.children().map(|child| occurrences(child, target)).sum() }
}

/// Replaces the occurrences whose bits are set, from left to right.
fn replace_some(term: &Term, target: &Term, replacement: &Term, mask: &mut u64) -> Term {
    if term != target {
        return term.map_children(|child| replace_some(child, target, replacement, mask));
    }
    let is_chosen = *mask & 1 == 1;
    *mask >>= 1;
    if is_chosen { replacement.clone() } else { term.clone() }
}
