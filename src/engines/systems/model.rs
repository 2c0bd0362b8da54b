//! One small model of a system's data, in which its steps are computed. It serves only to guess.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{Evaluator, Sort, Structure, Term, Theory, Value, Var};
use crate::passes::Encoded;
use crate::transition::{Location, LocationId, Start, Transition};

/// How many meanings of the loose symbols are tried for one that meets the axioms.
const MEANINGS: u64 = 12;
/// The work that one evaluation may take.
const FUEL: usize = 3000;

pub(super) struct SmallModel {
    encoded: Encoded,
    structure: Structure,
}

/// A guarded list of terms, in the evaluator's form.
pub(super) struct Rule {
    /// The variables of the state, and then the choices.
    vars: Vec<Var>,
    guard: Term,
    values: Vec<Term>,
    /// The numbers that the guard mentions.
    numbers: Vec<Value>,
    /// The position of its transition.
    pub transition: usize,
    pub target: LocationId,
    pub is_internal: bool,
}

impl SmallModel {
    /// The definitions, with tables for the collections, this many elements to a loose sort, and values at random for
    /// all else, if tests find the other axioms true there.
    pub(super) fn of(theory: &Arc<Theory>, elements: usize) -> Option<Self> {
        let plain = Encoded::new(theory).ok()?;
        let encoded = plain.with_tables().unwrap_or(plain);
        let (analysis, carriers) = (encoded.analysis(), encoded.carriers(|_| elements));
        let structure = |seed| Structure {
            carriers: carriers.clone(),
            rules: Arc::clone(&analysis.all_rules),
            chosen: HashMap::default(),
            scramble: Some(seed),
        };
        let is_model = |structure: &Structure| {
            analysis.constraints.iter().all(|axiom| structure.evaluator(FUEL).guessing().holds(axiom, &[]) != Ok(false))
        };
        let structure = (0..MEANINGS).map(structure).find(is_model)?;
        Some(Self { encoded, structure })
    }

    pub(super) fn evaluator(&self) -> Evaluator<'_> {
        self.structure.evaluator(FUEL).guessing()
    }

    /// The rule over a state with these variables. Any other that it mentions is a choice. `None` if the evaluator
    /// has no values for one of them.
    pub(super) fn rule(&self, state: &[Var], guard: &Term, values: &[Term]) -> Option<Rule> {
        let mentioned = values.iter().chain([guard]).flat_map(Term::free_vars);
        let written = state.iter().cloned().chain(mentioned).unique().collect_vec();
        let is_of_functions = |part: &Term| part.sort().as_function().is_some();
        let has_functions = written.iter().map(Var::term).any(|var| is_of_functions(&var))
            || values.iter().chain([guard]).flat_map(Term::subterms).any(is_of_functions);
        (!has_functions).then_some(())?;
        let (vars, are_members) = self.encoded.hosting.bind(&written);
        let flat = |term: &Term| self.encoded.hosting.term(term, &written, &vars);
        let (guard, values) = (Term::and([are_members, flat(guard)]), values.iter().map(flat).collect());
        let numbers = guard.subterms().filter_map(Term::as_number).unique().cloned().map(Value::Number).collect();
        Some(Rule { vars, guard, values, numbers, transition: 0, target: 0, is_internal: false })
    }

    pub(super) fn opening(&self, starts: &[Start]) -> Vec<Rule> {
        let rule = |own: &Start| Some(Rule { target: own.location, ..self.rule(&[], &own.condition, &own.values)? });
        starts.iter().filter_map(rule).collect()
    }

    pub(super) fn leaving(&self, location: &Location) -> Vec<Rule> {
        let rule = |(transition, own): (usize, &Transition)| {
            let rule = self.rule(&location.vars, &own.guard, &own.values)?;
            Some(Rule { transition, target: own.target, is_internal: own.is_internal, ..rule })
        };
        location.transitions.iter().enumerate().filter_map(rule).collect()
    }

    /// Values for the rule's choices. Guards compare, so half of the numbers are near those of the state or the guard.
    pub(super) fn draw(&self, rule: &Rule, state: &[Value], random: &mut Rng) -> Vec<Value> {
        let numbers = state.iter().chain(&rule.numbers);
        let numbers = numbers.filter_map(|own| if let Value::Number(number) = own { Some(number) } else { None });
        let numbers = numbers.collect_vec();
        let draw = |sort: &Sort| match random.choice(&numbers) {
            // Most flags say that a value is defined, and little happens where it is not.
            _ if sort.is_bool() => Value::Truth(random.u8(..6) > 0),
            Some(near) if sort.is_numeric() && random.bool() => Value::Number(*near + [-1, 0, 0, 1][random.usize(..4)]),
            _ => self.structure.carriers.random(sort, 3, random),
        };
        rule.choices(state).map(draw).collect()
    }

    pub(super) fn least(&self, sort: &Sort) -> Value {
        self.structure.carriers.least(sort)
    }

    /// Whether the value is one of the sort, which is the evaluator's.
    pub(super) fn contains(&self, sort: &Sort, value: &Value) -> bool {
        self.structure.carriers.contains(sort, value)
    }
}

impl Rule {
    /// The sorts of the choices, at a state of the rule.
    pub(super) fn choices(&self, state: &[Value]) -> impl ExactSizeIterator<Item = &Sort> + use<'_> {
        self.vars[state.len()..].iter().map(Var::sort)
    }

    /// The value of each term where it is known, unless the guard is not known to hold.
    pub(super) fn values(&self, all: &[Value], evaluator: &mut Evaluator) -> Option<Vec<Option<Value>>> {
        let bindings = self.vars.iter().cloned().zip(all.iter().cloned()).collect_vec();
        let mut value = |term: &Term| {
            evaluator.refuel(FUEL);
            evaluator.value(term, &bindings).ok()
        };
        (value(&self.guard) == Some(Value::Truth(true))).then(|| self.values.iter().map(value).collect())
    }

    /// The next state, if the choices allow the step.
    pub(super) fn fire(&self, state: &[Value], choices: &[Value], evaluator: &mut Evaluator) -> Option<Vec<Value>> {
        let values = self.values(&[state, choices].concat(), evaluator)?;
        values.into_iter().map(|value| value.filter(|value| *value != Value::Undefined)).collect()
    }
}
