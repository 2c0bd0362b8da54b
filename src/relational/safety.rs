//! The claim that a formula holds in every reachable state of a data type.

use std::sync::Arc;

use itertools::Itertools;

use super::data_type::{Operation, refreshed, terms};
use super::side::Side;
use super::statement;
use crate::claim::Meaning;
use crate::claim::statement::Statement;
use crate::logic::{Obligation, Term, Theory, Var};
use crate::transition::{System, Transition};

pub(crate) struct Safety {
    pub side: Side,
    /// Over the state.
    pub property: Term,
    /// Over the state. It is a start for the search, and no part of the claim.
    pub hint: Option<Term>,
    /// Whether the property is that some step is possible.
    pub is_about_deadlock: bool,
    system: System,
}

/// A run with variables for its data.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    /// The position of each step's transition.
    pub moves: Vec<usize>,
    /// One more than there are moves. What a step keeps by an equation has the same variable before and after it.
    pub states: Vec<Vec<Var>>,
    /// For each step, the inputs and then the outputs.
    pub parameters: Vec<Vec<Var>>,
    /// That the data allow the run, and that it ends as it must not.
    pub condition: Term,
}

/// One of the things that make a list of conjuncts an invariant which excludes the fault: that its trace cannot happen.
pub(crate) struct Premise {
    pub name: String,
    /// The position of the conjunct that is to hold at the end. With none, the property is.
    pub conjunct: Option<usize>,
    pub trace: Trace,
}

impl Meaning for Safety {
    fn statement(&self) -> Option<Statement> {
        Some(statement::safety(&self.side, &self.property))
    }
}

impl Safety {
    /// With no property, that there is no deadlock.
    pub(super) fn new(side: Side, property: Option<Term>, hint: Option<Term>) -> Self {
        let is_about_deadlock = property.is_none();
        let property = property.unwrap_or_else(|| Term::or(side.data_type.steps().map(|step| side.can_perform(step))));
        let mut system = side.whole_system("Init");
        system.locations[0].fault = Term::and([side.valid(&side.now()), property.clone().negated()]);
        Self { side, property, hint, is_about_deadlock, system }
    }

    pub(crate) fn theory(&self) -> &Arc<Theory> {
        &self.side.theory
    }

    /// One location, whose variables are the state, and one start. The visible operations come before the internal ones.
    pub(crate) fn system(&self) -> &System {
        &self.system
    }

    pub(crate) fn transitions(&self) -> &[Transition] {
        &self.system.locations[0].transitions
    }

    pub(crate) fn state(&self) -> &[Var] {
        &self.side.data_type.state
    }

    /// For conjuncts over the state. A premise whose conclusion is among its assumptions is left out.
    pub(crate) fn premises(&self, conjuncts: &[Term]) -> Vec<Premise> {
        let (state, all) = (self.state().to_vec(), Term::and(conjuncts.iter().cloned()));
        let start = |condition: Term| Trace::at(state.clone(), condition);
        let valid = start(Term::and([self.side.valid(&self.side.now()), all]));
        let steps = self.transitions().iter().enumerate();
        let steps = steps.map(|(index, step)| (&step.name[..], self.extended(valid.clone(), index, "'")));
        let mut premises = Vec::new();
        let mut demand = |name: String, conjunct: Option<usize>, trace: &Trace, formula: &Term| {
            let holds = self.side.at(formula, &trace.last());
            if !holds.conjuncts().iter().all(|part| trace.condition.conjuncts().contains(part)) {
                premises.push(Premise { name, conjunct, trace: trace.clone().with(holds.negated()) });
            }
        };
        for (name, trace) in [("init", start(self.side.initial(&self.side.now())))].into_iter().chain(steps) {
            for (index, conjunct) in conjuncts.iter().enumerate() {
                demand(format!("{name}/Invariant.{}", index + 1), Some(index), &trace, conjunct);
            }
        }
        demand("Safe".to_owned(), None, &valid, &self.property);
        premises
    }

    /// The run from an initial state by these transitions to the fault, if there are such transitions.
    pub(crate) fn trace(&self, moves: &[usize]) -> Option<Trace> {
        let state = self.side.fresh_state("_0");
        let mut trace = Trace::at(state.clone(), self.side.initial(&terms(&state)));
        for (done, &index) in moves.iter().enumerate() {
            self.transitions().get(index)?;
            trace = self.extended(trace, index, &format!("_{}", done + 1));
        }
        let fails = self.side.at(&self.property, &trace.last()).negated();
        Some(trace.with(fails))
    }

    /// The trace with one more step. New variables are named with the suffix.
    fn extended(&self, mut trace: Trace, index: usize, suffix: &str) -> Trace {
        let (step, data_type) = (&self.transitions()[index], &self.side.data_type);
        let parameters = refreshed(&step.choices[..step.choices.len() - data_type.after.len()]);
        let (before, mut after) = (trace.states[trace.moves.len()].clone(), self.side.fresh_state(suffix));
        let keeps = |(old, new): (&Var, &Var)| new.term().equals(old.term());
        let equations = data_type.state.iter().zip(&data_type.after).map(keeps).collect_vec();
        for kept in equations.iter().positions(|equation| step.guard.conjuncts().contains(equation)) {
            after[kept] = before[kept].clone();
        }
        let guard = Term::and(step.guard.conjuncts().iter().filter(|part| !equations.contains(part)).cloned());
        let (own, given) =
            ([&data_type.state[..], &step.choices].concat(), [&before[..], &parameters, &after].concat());
        trace.moves.push(index);
        trace.states.push(after);
        trace.parameters.push(parameters);
        trace.with(guard.instantiate(&own, &terms(&given)))
    }
}

impl Side {
    /// The operation is possible with some parameters.
    fn can_perform(&self, operation: &Operation) -> Term {
        let (passed, next) = (refreshed(&[&operation.inputs[..], &operation.outputs].concat()), self.fresh_state("'"));
        self.exists([&passed[..], &next].concat(), self.performs(operation, &passed, &self.now(), &terms(&next)))
    }
}

impl Trace {
    fn at(state: Vec<Var>, condition: Term) -> Self {
        Self { moves: Vec::new(), states: vec![state], parameters: Vec::new(), condition }
    }

    fn with(self, formula: Term) -> Self {
        let condition = Term::and(self.condition.conjuncts().iter().chain(formula.conjuncts()).unique().cloned());
        Self { condition, ..self }
    }

    fn last(&self) -> Vec<Term> {
        terms(&self.states[self.moves.len()])
    }

    /// The variables of the first state, and then those of each step and of the state after it.
    pub(crate) fn vars(&self) -> Vec<Var> {
        self.states.iter().interleave(&self.parameters).flatten().unique().cloned().collect()
    }

    /// The closed formula that no data allow it. It binds [`Self::vars`].
    pub(crate) fn impossibility(&self) -> Term {
        let (fails, others) = match self.condition.conjuncts().split_last() {
            Some((last, others)) => (last.clone(), Term::and(others.iter().cloned())),
            None => (Term::truth(true), Term::truth(true)),
        };
        Term::forall(self.vars(), others.implies(fails.negated()))
    }

    pub(crate) fn denial(&self, name: &str, theory: &Arc<Theory>) -> Obligation {
        Obligation::new(name, theory, self.impossibility())
    }
}
