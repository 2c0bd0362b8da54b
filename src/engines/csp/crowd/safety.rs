//! That no fault of a closed set is reachable, as one problem over shared variables.
//!
//! A move of some components is a transition at each location where it can happen. Here these become one again.

use std::sync::Arc;

use itertools::Itertools;

use super::location::Location;
use super::state::{Variable, Variables};
use crate::budget::Budget;
use crate::collections::IndexMap;
use crate::engines::csp::proof::Attempt;
use crate::engines::quantified::Problem;
use crate::logic::{Rewriter, Term, Var};
use crate::transition::{Edge, System, Transition};

pub(super) struct Safety {
    pub problem: Problem,
    variables: Variables,
    /// The edges that leave the opening, and then those of each transition of the problem.
    edges: Vec<Vec<Edge>>,
    goals: usize,
}

/// What can happen in the same way at several locations.
struct Action {
    choices: Vec<Var>,
    guard: Term,
    /// For each location, the condition that the system is there.
    places: Vec<Term>,
    edges: Vec<Edge>,
}

/// Actions, by the canonical form of their guards.
#[derive(Default)]
struct Actions(IndexMap<Term, Action>);

impl Actions {
    /// `laws` are left as they are written.
    fn add(&mut self, location: &Location, guard: Term, laws: Term, own: &[Var], rewriter: &Rewriter) -> &mut Action {
        let (tied, place): (Vec<Term>, Vec<Term>) =
            (rewriter.simplify(&location.condition).conjuncts().iter().cloned())
                .partition(|part| part.free_vars().iter().any(|var| location.choices.contains(var)));
        let guard = Term::and([rewriter.simplify(&Term::and(tied.into_iter().chain([guard]))), laws]);
        let choices = guard.free_vars().into_iter().filter(|var| !own.contains(var)).collect_vec();
        let key = Term::exists(choices.clone(), guard.clone()).canonical();
        let action = self.0.entry(key).or_insert(Action { choices, guard, places: Vec::new(), edges: Vec::new() });
        action.places.push(Term::and(place));
        action
    }
}

impl Action {
    fn whole_guard(&self) -> Term {
        Term::and([Term::or(self.places.iter().unique().cloned()), self.guard.clone()])
    }
}

impl Safety {
    /// The system is the attempt's, where steps and faults that are known not to happen may be `false`.
    pub(super) fn of(attempt: &Attempt, system: &System, budget: &Budget) -> Option<Self> {
        let variables = Variables::of(attempt);
        let theory = Arc::new(variables.theory.clone());
        let (rewriter, state) = (Rewriter::new(&theory), variables.all.iter().map(|own| own.var.clone()).collect_vec());
        let next = state.iter().map(Var::refreshed).collect_vec();
        let (own, mut steps, mut faults) = ([&state[..], &next].concat(), Actions::default(), Actions::default());
        for (source, place) in system.locations.iter().enumerate().skip(1) {
            budget.check().ok()?;
            let location = Location::new(source, &variables, system);
            for (index, step) in
                place.transitions.iter().enumerate().filter(|(_, step)| step.guard.as_truth() != Some(false))
            {
                let laws = laws(system, Edge { source, index }, &location, variables.all.iter().zip(&next), &rewriter);
                steps
                    .add(&location, location.shared(&step.guard), laws, &own, &rewriter)
                    .edges
                    .push(Edge { source, index });
            }
            if place.fault.as_truth() != Some(false) {
                faults.add(&location, location.shared(&place.fault), Term::truth(true), &own, &rewriter);
            }
        }
        let opening = (0..system.locations[0].transitions.len()).map(|index| Edge { source: 0, index }).collect_vec();
        let initial = Term::or(opening.iter().map(|edge| start(system, *edge, &variables, &rewriter)));
        let transition = |action: &Action| Transition {
            name: String::new(),
            choices: [&action.choices[..], &next].concat(),
            guard: action.whole_guard(),
            is_internal: false,
            target: 0,
            values: Var::terms(&next),
        };
        let transitions = steps.0.values().map(transition).collect_vec();
        let goals =
            faults.0.values().map(|own| Term::forall(own.choices.clone(), own.whole_guard().negated())).collect_vec();
        let problem = Problem::new(&theory, &state, &initial, &transitions, &goals, &[]);
        let edges = [opening].into_iter().chain(steps.0.into_values().map(|action| action.edges)).collect();
        Some(Self { problem, variables, edges, goals: goals.len() })
    }

    pub(super) fn has_goals(&self) -> bool {
        self.goals > 0
    }

    /// The edges that each step of a run may be, from the opening on.
    pub(super) fn edges(&self, moves: &[usize]) -> Vec<&[Edge]> {
        [0].into_iter().chain(moves.iter().map(|index| index + 1)).map(|index| &self.edges[index][..]).collect()
    }

    /// What the lemmas say at each location.
    pub(super) fn split(&self, lemmas: &[Term], attempt: &Attempt) -> Vec<Term> {
        let is_control = |table: &Variable| {
            let keys = table.keys();
            let entry =
                (!keys.is_empty() && !table.controls.is_empty()).then(|| table.var.term().at(Var::terms(&keys)))?;
            Some(Term::forall(keys, Term::or(table.controls.iter().map(|own| entry.clone().equals(own.clone())))))
        };
        let all = lemmas.iter().cloned().chain(self.variables.all.iter().filter_map(is_control)).collect_vec();
        let at = |location: usize| {
            let lemmas = all.iter().map(|lemma| {
                let own = self.variables.at(location, lemma);
                let unused =
                    self.variables.all.iter().map(|each| each.var.clone()).filter(|var| own.free_vars().contains(var));
                Term::forall(unused.collect(), own)
            });
            attempt.interpretation.rewriter().simplify(&Term::and(lemmas))
        };
        [Term::truth(true)].into_iter().chain((1..attempt.system().locations.len()).map(at)).collect()
    }

    /// The lemmas that are not the goals, for the user.
    pub(super) fn told(&self, lemmas: &[Term]) -> Vec<String> {
        let found = lemmas.iter().skip(self.goals).map(|lemma| format!("invariant: {lemma}")).collect_vec();
        let legend = "for any number of components, where `P = before_e` says that the next event of `P` is `e`";
        (!found.is_empty()).then(|| legend.to_owned()).into_iter().chain(found).collect()
    }
}

/// What the edge makes of each shared variable, as a law for the one that is paired with it.
fn laws<'v>(
    system: &System,
    edge: Edge,
    location: &Location,
    pairs: impl Iterator<Item = (&'v Variable, &'v Var)>,
    rewriter: &Rewriter,
) -> Term {
    let step = system.transition(edge);
    let law = |(variable, next): (&Variable, &Var)| {
        let value = variable.values[step.target].as_ref().map(|value| rewriter.simplify(&system.after(step, value)));
        if edge.source > 0 && value == variable.values[edge.source] {
            return next.term().equals(variable.var.term());
        }
        value.map_or(Term::truth(true), |value| location.law(variable, next, &value))
    };
    Term::and(pairs.map(law))
}

/// The states that an edge from the opening leads to.
fn start(system: &System, edge: Edge, variables: &Variables, rewriter: &Rewriter) -> Term {
    let (opening, step) = (Location::new(0, variables, system), system.transition(edge));
    let laws = laws(system, edge, &opening, variables.all.iter().map(|own| (own, &own.var)), rewriter);
    Term::exists(step.choices.clone(), Term::and([step.guard.clone(), laws]))
}
