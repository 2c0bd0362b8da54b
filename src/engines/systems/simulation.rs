//! Random runs of a system in a small model. Each state that they reach rules out candidates at the cost of an
//! evaluation, where the solver would need a question.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::Unknown;
use super::affine::Hull;
use super::guess::Seed;
use super::model::{Rule, SmallModel};
use crate::budget::Budget;
use crate::collections::{HashMap, IndexSet};
use crate::logic::{Term, Theory, Value};
use crate::transition::{LocationId, System};

const ELEMENTS: usize = 4;
/// The runs take this many steps for each location, within these bounds, and go back to an earlier state this often.
const STEPS_A_LOCATION: usize = 40;
const STEPS: (usize, usize) = (300, 8000);
const STEPS_A_RUN: usize = 24;
/// So many states of a location are kept.
const MOST_KEPT: usize = 40;
/// The choices of a step are drawn this many times.
const DRAWS: usize = 3;
/// The share of the time that the runs may take.
const SHARE: f64 = 0.2;

pub(super) struct Simulation {
    model: SmallModel,
    /// The values of the variables in the states that were reached at each location.
    states: Vec<Vec<Vec<Value>>>,
}

impl Simulation {
    /// `None` if no model is at hand.
    pub(super) fn of(system: &System, theory: &Arc<Theory>, budget: &Budget) -> Option<Self> {
        let (model, mut random) = (SmallModel::of(theory, ELEMENTS)?, Rng::with_seed(0));
        let mut states = vec![Vec::new(); system.locations.len()];
        for (location, values) in walk(system, &model, &budget.share(SHARE), &mut random) {
            states[location].push(values);
        }
        for own in &mut states {
            random.shuffle(own);
            own.truncate(MOST_KEPT);
        }
        Some(Self { model, states })
    }

    /// What is left of an unknown over a location's variables, unless no run has been there.
    pub(super) fn seed(&self, location: LocationId, unknown: &Unknown) -> Option<Seed> {
        let (states, mut evaluator) =
            (Some(&self.states[location]).filter(|own| !own.is_empty())?, self.model.evaluator());
        let mut facts = unknown.facts.clone();
        facts.retain(|fact| {
            let doubt = self.model.rule(&unknown.parameters, &fact.clone().negated(), &[]);
            doubt.is_none_or(|doubt| states.iter().all(|state| doubt.values(state, &mut evaluator).is_none()))
        });
        let quantities = self.model.rule(&unknown.parameters, &Term::truth(true), &unknown.quantities)?;
        let mut hull = Hull::empty(unknown.quantities.len());
        for values in states.iter().filter_map(|state| quantities.values(state, &mut evaluator)) {
            let numbers =
                values.iter().map(|own| if let Some(Value::Number(number)) = own { Some(number) } else { None });
            hull.include(&numbers.collect_vec());
        }
        Some(Seed { facts, hull })
    }
}

/// Whether no run seems to nest constructors more deeply than this.
pub(crate) fn stays_shallow(system: &System, theory: &Arc<Theory>, depth: usize, budget: &Budget) -> bool {
    fn is_within(value: &Value, depth: usize) -> bool {
        let Value::Built(built) = value else { return true };
        depth > 0 && built.args.iter().dedup().all(|arg| is_within(arg, depth - 1))
    }
    Simulation::of(system, theory, budget)
        .is_some_and(|runs| runs.states.iter().flatten().flatten().all(|value| is_within(value, depth)))
}

fn walk(system: &System, model: &SmallModel, budget: &Budget, random: &mut Rng) -> IndexSet<(LocationId, Vec<Value>)> {
    let (opening, mut rules) = (model.opening(&system.starts), HashMap::<LocationId, Vec<Rule>>::default());
    let (mut reached, mut evaluator, mut current) =
        (IndexSet::default(), model.evaluator(), None::<(LocationId, Vec<Value>)>);
    let steps = (STEPS_A_LOCATION * system.locations.len()).clamp(STEPS.0, STEPS.1);
    for step in (0..steps).take_while(|_| !budget.is_spent()) {
        if current.is_none() || step % STEPS_A_RUN == 0 {
            // Early states have small data, which break other candidates than large ones do.
            let latest = random.usize(..=reached.len());
            current = reached.get_index(random.usize(..=latest)).cloned();
        }
        let (own, state): (&[Rule], &[Value]) = match &current {
            Some((id, values)) => (rules.entry(*id).or_insert_with(|| model.leaving(&system.locations[*id])), values),
            None => (&opening, &[]),
        };
        let mut order = own.iter().collect_vec();
        random.shuffle(&mut order);
        let mut draws =
            order.into_iter().flat_map(|rule| vec![rule; if rule.choices(state).len() == 0 { 1 } else { DRAWS }]);
        current = draws
            .find_map(|rule| Some((rule.target, rule.fire(state, &model.draw(rule, state, random), &mut evaluator)?)));
        reached.extend(current.clone());
    }
    reached
}
