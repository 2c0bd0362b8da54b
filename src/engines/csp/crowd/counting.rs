//! Linear invariants between the numbers of a system and how many components are at each control.

use itertools::Itertools;

use crate::collections::HashSet;
use crate::csp::{Interpretation, Product, Tactics};
use crate::engines::csp::graph::closed_set;
use crate::engines::csp::outline::{Outliner, Precision};
use crate::engines::csp::proof::Attempt;
use crate::engines::quantified::precondition;
use crate::engines::systems::{Inference, Inquiry, Invariants};
use crate::kernel::rules::systems::Unfolding;
use crate::logic::{Builtin, Term, Var};
use crate::passes::functions::{is_function, mentions_functions};
use crate::transition::{Location, System, Transition};

/// Whether some step adds or subtracts. A counter hinders a proof that a component can move, so none may be needed.
pub(super) fn may_help(attempt: &Attempt) -> bool {
    let locations = &attempt.system().locations;
    let values = locations.iter().flat_map(|location| &location.transitions).flat_map(|step| &step.values);
    let mut families = (0..locations.len()).filter_map(|id| attempt.position(id)).flat_map(|own| &own.specification);
    values.flat_map(Term::symbols).any(|symbol| matches!(symbol.builtin(), Some(Builtin::Add | Builtin::Subtract)))
        && attempt.interpretation.check().property.is_about_traces()
        && !families.any(|family| family.state.has_crowd())
}

/// An attempt with such invariants, and its system without the steps and faults that they rule out, if they rule out any.
pub(super) fn attempt<'a>(counting: &'a Interpretation<'a>, inquiry: &mut Inquiry) -> Option<(Attempt<'a>, System)> {
    let (mut product, rewriter) =
        (Unfolding::new(Product::for_proof(counting, Tactics::default())), counting.rewriter());
    let set =
        closed_set(&mut product, Outliner::new(rewriter, Precision::Tags, None), &HashSet::default(), inquiry).ok()?;
    let mut attempt = Attempt::new(&product, &set, &inquiry.budget).ok()?;
    let (mut rest, numbers) = (attempt.system().clone(), without_tables(attempt.system()));
    let search = Invariants { system: &numbers, rewriter, serve_a_ranking: false };
    search.strengthen(&mut attempt.invariants, Inference::Simple, inquiry).then_some(())?;
    let mut has_gained = false;
    for (location, invariant) in rest.locations.iter_mut().zip(&attempt.invariants) {
        let tables = tables(location);
        let mut if_possible = |formula: &Term| {
            let is_out = formula.as_truth().is_none()
                && inquiry.is_impossible(&Term::and([invariant.clone(), precondition(formula, &tables)]));
            has_gained |= is_out;
            if is_out { Term::truth(false) } else { formula.clone() }
        };
        location.fault = Term::or(location.fault.disjuncts().iter().map(&mut if_possible));
        location.transitions.iter_mut().for_each(|step| step.guard = if_possible(&step.guard));
    }
    has_gained.then_some((attempt, rest))
}

fn tables(location: &Location) -> Vec<Var> {
    location.vars.iter().filter(|var| is_function(var)).cloned().collect()
}

/// A system with all runs of this one, in which whatever is read from a table may be anything.
fn without_tables(system: &System) -> System {
    let location = |own: &Location| {
        let tables = tables(own);
        Location {
            name: own.name.clone(),
            vars: own.vars.iter().filter(|var| !is_function(var)).cloned().collect(),
            transitions: own.transitions.iter().map(|step| transition(step, &tables)).collect(),
            fault: precondition(&own.fault, &tables),
        }
    };
    System { locations: system.locations.iter().map(location).collect(), starts: system.starts.clone() }
}

fn transition(step: &Transition, tables: &[Var]) -> Transition {
    let mut choices = step.choices.clone();
    let forgotten = |value: &Term| match mentions_functions(value).then(|| Var::fresh("read", value.sort().clone())) {
        Some(any) => {
            choices.push(any.clone());
            any.term()
        }
        None => value.clone(),
    };
    let values = step.values.iter().filter(|value| value.sort().as_function().is_none()).map(forgotten).collect_vec();
    Transition { choices, guard: precondition(&step.guard, tables), values, ..step.clone() }
}
