//! One side as a transition system, and what a variant or a closure of its internal steps obliges.

use std::fmt;

use itertools::Itertools;

use super::data_type::{Operation, refreshed, same, terms};
use super::pair::Pair;
use super::side::{Bounds, Side};
use super::states::States;
use crate::logic::{Obligation, Term, Var, cases};
use crate::transition::{Location, Measure, Start, System, Transition};

/// Ends the names of the obligations that a step keeps a closure.
pub(crate) const CLOSURE_STEP: &str = "Closure.Step";

/// It begins the names of a side's own obligations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Abstract,
    Concrete,
}

impl Pair {
    pub(crate) fn side(&self, role: Role) -> &Side {
        if role == Role::Abstract { &self.abstract_side } else { &self.concrete }
    }
}

impl Side {
    /// The data type by itself, with a transition for each of its steps. Their choices are the parameters and then
    /// the primed variables.
    pub(crate) fn whole_system(&self, start: &str) -> System {
        let (now, next) = (self.now(), self.next());
        let transition = |(index, operation): (usize, &Operation)| {
            let passed = refreshed(&[&operation.inputs[..], &operation.outputs].concat());
            Transition {
                name: operation.name.clone(),
                guard: Term::and([self.valid(&now), self.performs(operation, &passed, &now, &next)]),
                choices: [&passed[..], &self.data_type.after].concat(),
                is_internal: index >= self.data_type.operations.len(),
                target: 0,
                values: next.clone(),
            }
        };
        let transitions = self.data_type.steps().enumerate().map(transition).collect();
        let start = self.start(start.to_owned(), self.initial(&now), now.clone());
        self.system(self.data_type.state.clone(), transitions, vec![start])
    }

    fn system(&self, vars: Vec<Var>, transitions: Vec<Transition>, starts: Vec<Start>) -> System {
        let location = Location { name: self.name().to_owned(), vars, transitions, fault: Term::truth(false) };
        System { locations: vec![location], starts }
    }

    fn start(&self, name: String, condition: Term, values: Vec<Term>) -> Start {
        Start { name, choices: self.data_type.state.clone(), condition, location: 0, values }
    }

    /// The internal operations, as a system of one location.
    pub(crate) fn internal_system(&self, role: Role) -> System {
        let transition = |(index, operation): (usize, &Operation)| {
            let (inputs, guard) = self.internal_step(index, &self.now(), &self.next());
            let choices = [&inputs[..], &self.data_type.after].concat();
            let case = cases::Case { choices, condition: guard, values: self.next() };
            let name = format!("{role}/{}", operation.name);
            case.solved(&self.theory.signature, cases::MOST_CASES).into_iter().map(move |case| Transition {
                name: name.clone(),
                choices: case.choices,
                guard: case.condition,
                is_internal: true,
                target: 0,
                values: case.values,
            })
        };
        let transitions = self.data_type.internal.iter().enumerate().flat_map(transition).collect();
        self.system(self.data_type.state.clone(), transitions, Vec::new())
    }

    /// The system that reaches each state paired with each that internal steps lead to from it, as the primed one.
    /// Its invariants are the formulas that hold of every run.
    pub(crate) fn closure_system(&self, role: Role) -> System {
        let (now, next, later) = (self.now(), self.next(), self.fresh_state("''"));
        let extends = |(index, operation): (usize, &Operation)| {
            let (inputs, step) = self.internal_step(index, &next, &terms(&later));
            Transition {
                name: format!("{role}/{}", operation.name),
                choices: [&inputs[..], &later].concat(),
                guard: Term::and([self.valid(&now), self.valid(&next), step]),
                is_internal: true,
                target: 0,
                values: [now.clone(), terms(&later)].concat(),
            }
        };
        let start = self.start(format!("{role}/Closure.Start"), self.valid(&now), [&now[..], &now].concat());
        let vars = [&self.data_type.state[..], &self.data_type.after].concat();
        self.system(vars, self.data_type.internal.iter().enumerate().map(extends).collect(), vec![start])
    }

    /// The side as its hints describe it, and what they oblige, with nothing proved.
    pub(super) fn as_hinted(&self, role: Role) -> (Side, Vec<Obligation>) {
        let (mut side, mut goals) = (self.clone(), self.variant_goals(role));
        if !self.data_type.variant.is_empty() {
            side.evolution.diverges = Bounds::exactly(Term::truth(false));
        }
        if let Some(closure) = &self.data_type.closure {
            goals.extend(self.covering_goals(role, closure));
            goals.push(self.retracing_goal(role, closure));
            side.evolution.reaches = Bounds::exactly(Term::and([closure.clone(), self.valid(&self.next())]));
        }
        (side, goals.into_iter().map(|(name, goal)| Obligation::new(name, &self.theory, goal)).collect())
    }

    /// That the user's variant, if there is one, falls in every internal step.
    pub(crate) fn variant_goals(&self, role: Role) -> Vec<(String, Term)> {
        let measures = self.data_type.variant.iter().cloned().map(Measure).collect_vec();
        let next = self.data_type.variant.iter().map(|term| self.at(term, &self.next())).collect_vec();
        let falls = Measure::fall_in_turn(&measures, &next, &self.theory);
        let each = self.data_type.internal.iter().enumerate().map(|(index, operation)| {
            let (_, step) = self.internal_step(index, &self.now(), &self.next());
            (format!("{role}/{}/Variant", operation.name), self.wherever_valid(step.implies(falls.clone())))
        });
        each.filter(|_| !measures.is_empty()).collect()
    }

    /// That the formula holds of every run: of the empty one, and of each that is one step longer.
    pub(crate) fn covering_goals(&self, role: Role, closure: &Term) -> Vec<(String, Term)> {
        self.closure_system(role).invariance(std::slice::from_ref(closure), CLOSURE_STEP)
    }

    /// That some step comes closer to each state that the formula allows. If steps end, they reach it.
    pub(crate) fn retracing_goal(&self, role: Role, closure: &Term) -> (String, Term) {
        let goal = self.next();
        let premise = Term::and([self.valid(&goal), closure.clone(), same(&self.now(), &goal).negated()]);
        let comes_closer = self.successors().some(|next| self.across(closure, next, &goal));
        (format!("{role}/Closure.Exact"), self.wherever_valid(premise.implies(comes_closer)))
    }

    /// The states that one internal step leads to.
    pub(crate) fn successors(&self) -> States<'_> {
        States::one(self, &self.now()).then(|state, next| self.tau(state, next))
    }

    fn wherever_valid(&self, formula: Term) -> Term {
        self.valid(&self.now()).implies(formula).closed()
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Abstract { "abstract" } else { "concrete" })
    }
}
