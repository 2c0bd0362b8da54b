//! Random runs of a system in one small model of its data. Each state that they reach rules out candidates at
//! the cost of an evaluation, where the solver would need a question.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::Unknown;
use super::affine::Hull;
use super::infer::Seed;
use crate::budget::Budget;
use crate::collections::{HashMap, IndexSet};
use crate::logic::{Evaluator, Structure, Term, Theory, Value, Var};
use crate::passes::Encoded;
use crate::transition::{LocationId, System, Transition};

/// The size of a loose sort, and how many meanings of the loose symbols are tried for one that meets the axioms.
const ELEMENTS: usize = 4;
const MEANINGS: u64 = 12;
/// The runs take this many steps for each location, within these bounds, and go back to an earlier state this often.
const STEPS_A_LOCATION: usize = 40;
const STEPS: (usize, usize) = (300, 8000);
const STEPS_A_RUN: usize = 24;
/// So many states of a location are kept.
const MOST_KEPT: usize = 40;
/// The choices of a step are drawn this many times.
const DRAWS: usize = 3;
const FUEL: usize = 5000;
/// The share of the time that the runs may take.
const SHARE: f64 = 0.2;

pub(super) struct Simulation {
    encoded: Encoded,
    structure: Structure,
    /// The values of the variables in the states that were reached at each location.
    states: Vec<IndexSet<Vec<Value>>>,
}

/// A transition in the evaluator's terms.
struct Rule {
    /// The source's variables, and then the choices.
    vars: Vec<Var>,
    guard: Term,
    target: LocationId,
    values: Vec<Term>,
}

impl Simulation {
    /// `None` if no model is at hand.
    pub(super) fn of(system: &System, theory: &Arc<Theory>, budget: &Budget) -> Option<Self> {
        let encoded = Encoded::new(theory).ok()?;
        let structure = small_model(&encoded)?;
        let mut states = vec![IndexSet::default(); system.locations.len()];
        let opening = system
            .starts
            .iter()
            .map(|start| Rule::new(&encoded, &start.choices, &start.condition, start.location, &start.values));
        let (opening, budget) = (opening.collect_vec(), budget.share(SHARE));
        let leaving = |id: LocationId| {
            let vars = &system.locations[id].vars;
            let rule = |own: &Transition| {
                Rule::new(&encoded, &[&vars[..], &own.choices].concat(), &own.guard, own.target, &own.values)
            };
            system.locations[id].transitions.iter().map(rule).collect_vec()
        };
        let (mut rules, mut kept, mut random) = (HashMap::default(), Vec::new(), Rng::with_seed(0));
        let (mut evaluator, mut current) = (structure.evaluator(FUEL).guessing(), None::<(LocationId, Vec<Value>)>);
        let steps = (STEPS_A_LOCATION * states.len()).clamp(STEPS.0, STEPS.1);
        for step in (0..steps).take_while(|_| !budget.is_spent()) {
            if current.is_none() || step % STEPS_A_RUN == 0 {
                current = kept.get(random.usize(..=kept.len())).cloned();
            }
            let (own, values) = match &current {
                Some((id, values)) => (&*rules.entry(*id).or_insert_with(|| leaving(*id)), &values[..]),
                None => (&opening, &[][..]),
            };
            let mut order = own.iter().collect_vec();
            random.shuffle(&mut order);
            current = order.iter().find_map(|rule| rule.fire(values, &structure, &mut evaluator, &mut random));
            if let Some((id, values)) = &current
                && states[*id].len() < MOST_KEPT
                && states[*id].insert(values.clone())
            {
                kept.push((*id, values.clone()));
            }
        }
        drop(evaluator);
        Some(Self { encoded, structure, states })
    }

    /// What is left of an unknown over a location's variables, unless no run has been there.
    pub(super) fn seed(&self, location: LocationId, unknown: &Unknown) -> Option<Seed> {
        let (hosting, states) = (&self.encoded.hosting, Some(&self.states[location]).filter(|own| !own.is_empty())?);
        let (vars, _) = hosting.bind(&unknown.parameters);
        let states = states.iter().map(|values| vars.iter().cloned().zip(values.iter().cloned()).collect_vec());
        let (states, mut evaluator) = (states.collect_vec(), self.structure.evaluator(FUEL).guessing());
        let flat = |term: &Term| hosting.term(term, &unknown.parameters, &vars);
        let mut value = |term: &Term, state: &[(Var, Value)]| {
            evaluator.refuel(FUEL);
            evaluator.value(term, state).ok()
        };
        let mut facts = unknown.facts.clone();
        facts.retain(|fact| {
            let fact = flat(fact);
            states.iter().all(|state| value(&fact, state) != Some(Value::Truth(false)))
        });
        let (mut hull, quantities) = (Hull::empty(unknown.quantities.len()), unknown.quantities.iter().map(flat));
        let quantities = quantities.collect_vec();
        for state in &states {
            let number = |own| if let Some(Value::Number(number)) = value(own, state) { Some(number) } else { None };
            hull.include(&quantities.iter().map(number).collect_vec().iter().map(Option::as_ref).collect_vec());
        }
        Some(Seed { facts, hull })
    }
}

/// The definitions, with values at random for what they leave open, if tests find the other axioms true there.
fn small_model(encoded: &Encoded) -> Option<Structure> {
    let (analysis, carriers) = (encoded.analysis(), encoded.carriers(|_| ELEMENTS));
    let structure = |seed| Structure {
        carriers: carriers.clone(),
        rules: Arc::clone(&analysis.all_rules),
        chosen: HashMap::default(),
        scramble: Some(seed),
    };
    let is_model = |structure: &Structure| {
        analysis.constraints.iter().all(|axiom| structure.evaluator(FUEL).guessing().holds(axiom, &[]) != Ok(false))
    };
    (0..MEANINGS).map(structure).find(is_model)
}

impl Rule {
    fn new(encoded: &Encoded, written: &[Var], guard: &Term, target: LocationId, values: &[Term]) -> Self {
        let mentioned = values.iter().chain([guard]).flat_map(Term::free_vars);
        let written = written.iter().cloned().chain(mentioned).unique().collect_vec();
        let (vars, are_members) = encoded.hosting.bind(&written);
        let flat = |term: &Term| encoded.hosting.term(term, &written, &vars);
        let (guard, values) = (Term::and([are_members, flat(guard)]), values.iter().map(flat).collect());
        Self { vars, guard, target, values }
    }

    /// The state after the step from these values, if some draw of the choices allows it.
    fn fire(
        &self,
        state: &[Value],
        structure: &Structure,
        evaluator: &mut Evaluator,
        random: &mut Rng,
    ) -> Option<(LocationId, Vec<Value>)> {
        let choices = &self.vars[state.len()..];
        (0..if choices.is_empty() { 1 } else { DRAWS }).find_map(|_| {
            // Most flags say that a value is defined, and little happens where it is not.
            let draw = |var: &Var| match var.sort().is_bool() {
                true => Value::Truth(random.u8(..6) > 0),
                false => structure.carriers.random(var.sort(), 3, random),
            };
            let values = state.iter().cloned().chain(choices.iter().map(draw));
            let bindings = self.vars.iter().cloned().zip(values).collect_vec();
            evaluator.refuel(FUEL);
            evaluator.holds(&self.guard, &bindings).ok().filter(|holds| *holds)?;
            let value = |term: &Term| evaluator.value(term, &bindings).ok().filter(|own| *own != Value::Undefined);
            Some((self.target, self.values.iter().map(value).collect::<Option<_>>()?))
        })
    }
}
