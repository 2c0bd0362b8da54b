//! The explicit search for a fault, breadth first among the states of a small model. It draws a few values for each
//! choice, so it goes deeper than the symbolic search does, and shows nothing when it finds nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::model::{Rule, SmallModel};
use super::search::UNSEEN_STEPS_IN_A_SEEN;
use crate::budget::Budget;
use crate::collections::{HashMap, IndexMap};
use crate::logic::{Term, Theory, Value, Var};
use crate::transition::{LocationId, System};

/// The choices of a step are drawn this many times.
const DRAWS: usize = 8;
/// A step of another system is tried with this many assignments of a stop's choices.
const MOST_ASSIGNMENTS: usize = 256;

pub(crate) struct Route {
    model: SmallModel,
    /// From an initial state to one that seems to have a fault.
    pub stops: Vec<Stop>,
}

#[derive(Clone)]
pub(crate) struct Stop {
    pub location: LocationId,
    state: Vec<Value>,
    /// What the step to it chose.
    choices: Vec<Value>,
    /// The position of that step's transition.
    pub transition: usize,
    pub is_internal: bool,
}

/// Each state that was met, with the position of the one before it, the choices and the transition between
/// them, and whether unseen.
type Met = IndexMap<(LocationId, Vec<Value>), (Option<usize>, Vec<Value>, usize, bool)>;

impl Route {
    /// In a model with so many elements to a loose sort.
    pub(crate) fn to_a_fault(
        system: &System,
        theory: &Arc<Theory>,
        (elements, most_states): (usize, usize),
        budget: &Budget,
    ) -> Option<Self> {
        let model = SmallModel::of(theory, elements)?;
        let (met, last) = search(system, &model, most_states, budget)?;
        let stop = |index: usize| {
            let ((location, state), (_, choices, transition, is_internal)) = met.get_index(index)?;
            Some(Stop {
                location: *location,
                state: state.clone(),
                choices: choices.clone(),
                transition: *transition,
                is_internal: *is_internal,
            })
        };
        let mut stops: Vec<Stop> =
            std::iter::successors(Some(last), |index| met[*index].0).map(stop).collect::<Option<_>>()?;
        stops.reverse();
        Some(Self { model, stops })
    }

    /// Whether a step of another system that has the same runs can be the one to this stop: under its guard its data
    /// `reached` are the `expected` ones, which are over the variables of the stop's location. If so, the values of
    /// its choices are added to those that are known.
    pub(crate) fn matches(
        &self,
        stop: &Stop,
        (vars, expected): (&[Var], &[Term]),
        (guard, reached): (&Term, &[Term]),
        known: &mut IndexMap<Var, Value>,
    ) -> Option<()> {
        let mut evaluator = self.model.evaluator();
        let expected = self.model.rule(vars, &Term::truth(true), expected)?.values(&stop.state, &mut evaluator)?;
        let mentioned = reached.iter().chain([guard]).flat_map(Term::free_vars).unique();
        let (old, new): (Vec<Var>, Vec<Var>) = mentioned.partition(|var| known.contains_key(var));
        let state = old.iter().map(|var| known[var].clone()).collect_vec();
        let rule = self.model.rule(&[&old[..], &new].concat(), guard, reached)?;
        let flags = [true, false].map(Value::Truth);
        let fitting = |sort| {
            let fitting = stop.choices.iter().chain(&flags).filter(|value| self.model.contains(sort, value));
            fitting.unique().cloned().chain([self.model.least(sort)]).collect_vec()
        };
        let mut assignments = rule.choices(&state).map(fitting).multi_cartesian_product().take(MOST_ASSIGNMENTS);
        let fits = |choices: &Vec<Value>| {
            rule.values(&[&state[..], choices].concat(), &mut evaluator).as_ref() == Some(&expected)
        };
        known.extend(new.into_iter().zip(assignments.find(fits)?));
        Some(())
    }
}

/// The states that were met, and the position of the first with a fault.
fn search(system: &System, model: &SmallModel, most_states: usize, budget: &Budget) -> Option<(Met, usize)> {
    let (mut met, mut random, mut evaluator) = (Met::default(), Rng::with_seed(0), model.evaluator());
    let (opening, mut rules) = (model.opening(&system.starts), HashMap::default());
    let mut queue = BinaryHeap::from([Reverse((0, None::<usize>))]);
    while let Some(Reverse((cost, from))) = queue.pop().filter(|_| met.len() < most_states && !budget.is_spent()) {
        let source = from.and_then(|index| met.get_index(index)).map(|(own, _)| own.clone());
        let (leaving, fault, state) = match source {
            Some((id, state)) => {
                let own = &system.locations[id];
                let both = || (model.leaving(own), model.rule(&own.vars, &own.fault, &[]));
                let (leaving, fault) = &*rules.entry(id).or_insert_with(both);
                (leaving, fault.as_ref(), state)
            }
            None => (&opening, None, Vec::new()),
        };
        let mut outcomes = |rule: &Rule| {
            let draws = if rule.choices(&state).len() == 0 { 1 } else { DRAWS };
            let draws = (0..draws).map(|_| model.draw(rule, &state, &mut random)).unique();
            draws.filter_map(|choices| Some((rule.fire(&state, &choices, &mut evaluator)?, choices))).collect_vec()
        };
        if fault.is_some_and(|fault| !outcomes(fault).is_empty()) {
            return Some((met, from?));
        }
        for rule in leaving {
            for (next, choices) in outcomes(rule) {
                let (index, entry) = (met.len(), met.entry((rule.target, next)));
                if entry.index() == index {
                    entry.or_insert((from, choices, rule.transition, rule.is_internal));
                    queue
                        .push(Reverse((cost + if rule.is_internal { 1 } else { UNSEEN_STEPS_IN_A_SEEN }, Some(index))));
                }
            }
        }
    }
    None
}
