//! One side of a refinement, as formulas about given states.

use std::sync::Arc;

use super::data_type::{DataType, Operation, refreshed, same, terms};
use crate::logic::{Term, Theory, Var, cases};

/// Which way a formula may err where internal steps are not known exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    /// It implies what it stands for.
    Under,
    /// It follows from what it stands for.
    Over,
}

/// Two formulas between which the truth lies.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub under: Term,
    pub over: Term,
}

/// What is known of runs of internal steps.
#[derive(Clone, Debug)]
pub(crate) struct Evolution {
    /// Over the state and the primed state: finitely many steps lead from one to the other.
    pub reaches: Bounds,
    /// Over the state: an endless run starts there.
    pub diverges: Bounds,
    /// Over the state: an endless run starts there that may never repeat a state.
    pub escapes: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub data_type: Arc<DataType>,
    /// The data of both sides.
    pub theory: Arc<Theory>,
    pub evolution: Evolution,
    /// Whether an endless run of internal steps counts for anything.
    pub shows_divergence: bool,
}

/// An operation, by its position, with variables for what is passed.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub operation: usize,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
}

impl Bound {
    /// The bound for what stands in a premise or under a negation.
    pub(crate) fn flipped(self) -> Self {
        if self == Self::Under { Self::Over } else { Self::Under }
    }
}

impl Bounds {
    pub(crate) fn exactly(formula: Term) -> Self {
        Self { under: formula.clone(), over: formula }
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.under == self.over
    }

    fn get(&self, bound: Bound) -> &Term {
        if bound == Bound::Under { &self.under } else { &self.over }
    }
}

impl Call {
    /// The same operation and inputs, with other variables for the outputs.
    pub(crate) fn with_other_outputs(&self) -> Self {
        Self { outputs: refreshed(&self.outputs), ..self.clone() }
    }

    pub(crate) fn vars(&self) -> Vec<Var> {
        [&self.inputs[..], &self.outputs].concat()
    }
}

impl Side {
    /// The data type with nothing known of its internal steps but that a stable state has none.
    pub(crate) fn new(data_type: DataType, theory: &Arc<Theory>) -> Self {
        let stays = same(&terms(&data_type.after), &terms(&data_type.state));
        let never = Term::truth(false);
        let evolution = Evolution {
            reaches: Bounds::exactly(stays.clone()),
            diverges: Bounds::exactly(never.clone()),
            escapes: never,
        };
        let mut side =
            Self { data_type: Arc::new(data_type), theory: Arc::clone(theory), evolution, shows_divergence: true };
        let unstable = side.stable(&side.now()).negated();
        side.evolution.reaches.over = Term::or([stays, Term::and([unstable.clone(), side.valid(&side.next())])]);
        side.evolution.diverges.over = unstable;
        side
    }

    pub(super) fn ignoring_divergence(self) -> Self {
        let (diverges, escapes) = (Bounds::exactly(Term::truth(false)), Term::truth(false));
        Self { evolution: Evolution { diverges, escapes, ..self.evolution }, shows_divergence: false, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.data_type.name
    }

    pub(crate) fn has_internal(&self) -> bool {
        !self.data_type.internal.is_empty()
    }

    /// The state variables.
    pub(crate) fn now(&self) -> Vec<Term> {
        terms(&self.data_type.state)
    }

    /// The primed state variables.
    pub(crate) fn next(&self) -> Vec<Term> {
        terms(&self.data_type.after)
    }

    /// New variables for a state, named with the suffix.
    pub(crate) fn fresh_state(&self, suffix: &str) -> Vec<Var> {
        let fresh = |var: &Var| Var::fresh(&format!("{}{suffix}", var.name()), var.sort().clone());
        self.data_type.state.iter().map(fresh).collect()
    }

    pub(crate) fn exists(&self, vars: Vec<Var>, formula: Term) -> Term {
        cases::exists(&self.theory.signature, vars, formula)
    }

    /// A formula over the state, at a given one.
    pub(crate) fn at(&self, formula: &Term, state: &[Term]) -> Term {
        formula.instantiate(&self.data_type.state, state)
    }

    /// A formula over the state and the primed state, at given ones.
    pub(crate) fn across(&self, formula: &Term, state: &[Term], next: &[Term]) -> Term {
        formula.instantiate(&[&self.data_type.state[..], &self.data_type.after].concat(), &[state, next].concat())
    }

    pub(crate) fn valid(&self, state: &[Term]) -> Term {
        self.at(&self.data_type.invariant, state)
    }

    pub(crate) fn initial(&self, state: &[Term]) -> Term {
        Term::and([self.valid(state), self.at(&self.data_type.init, state)])
    }

    pub(crate) fn performs(&self, operation: &Operation, passed: &[Var], state: &[Term], next: &[Term]) -> Term {
        let vars = [&self.data_type.state[..], &self.data_type.after, &operation.inputs, &operation.outputs].concat();
        let formula = Term::and([operation.guard.clone(), operation.effect.clone()]);
        Term::and([formula.instantiate(&vars, &[state, next, &terms(passed)].concat()), self.valid(next)])
    }

    pub(crate) fn step(&self, call: &Call, state: &[Term], next: &[Term]) -> Term {
        self.performs(&self.data_type.operations[call.operation], &call.vars(), state, next)
    }

    /// The call is possible, with its outputs.
    pub(crate) fn can(&self, call: &Call, state: &[Term]) -> Term {
        let next = self.fresh_state("'");
        self.exists(next.clone(), self.step(call, state, &terms(&next)))
    }

    /// The call is possible, with some outputs.
    pub(crate) fn enabled(&self, call: &Call, state: &[Term]) -> Term {
        let (call, next) = (call.with_other_outputs(), self.fresh_state("'"));
        self.exists([&call.outputs[..], &next].concat(), self.step(&call, state, &terms(&next)))
    }

    pub(crate) fn guard(&self, call: &Call, state: &[Term]) -> Term {
        let operation = &self.data_type.operations[call.operation];
        let vars = [&self.data_type.state[..], &operation.inputs].concat();
        operation.guard.instantiate(&vars, &[state, &terms(&call.inputs)].concat())
    }

    /// The call is inside the guard and has no result.
    pub(crate) fn aborts(&self, call: &Call, state: &[Term]) -> Term {
        Term::and([self.guard(call, state), self.enabled(call, state).negated()])
    }

    /// A step of the internal operation at this position, and the new variables for its inputs.
    pub(crate) fn internal_step(&self, index: usize, state: &[Term], next: &[Term]) -> (Vec<Var>, Term) {
        let operation = &self.data_type.internal[index];
        let inputs = refreshed(&operation.inputs);
        let step = self.performs(operation, &inputs, state, next);
        (inputs, step)
    }

    /// A step of any internal operation.
    pub(crate) fn tau(&self, state: &[Term], next: &[Term]) -> Term {
        let steps = (0..self.data_type.internal.len()).map(|index| self.internal_step(index, state, next));
        Term::or(steps.map(|(inputs, step)| self.exists(inputs, step)))
    }

    pub(crate) fn stable(&self, state: &[Term]) -> Term {
        let next = self.fresh_state("'");
        self.exists(next.clone(), self.tau(state, &terms(&next))).negated()
    }

    pub(crate) fn reaches(&self, bound: Bound, state: &[Term], next: &[Term]) -> Term {
        self.across(self.evolution.reaches.get(bound), state, next)
    }

    pub(crate) fn diverges(&self, bound: Bound, state: &[Term]) -> Term {
        self.at(self.evolution.diverges.get(bound), state)
    }

    /// The finalisation gives these results.
    pub(crate) fn finalises(&self, state: &[Term], results: &[Var]) -> Term {
        self.data_type.finalisation.as_ref().map_or(Term::truth(true), |last| {
            let vars = [&self.data_type.state[..], &last.outputs].concat();
            last.effect.instantiate(&vars, &[state, &terms(results)].concat())
        })
    }
}
