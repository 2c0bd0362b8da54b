//! The names by which the user knows the components. A state has forgotten those that only stand for others.

use std::fmt;

use itertools::Itertools;

use super::cast::leaves;
use crate::budget::Budget;
use crate::collections::{HashSet, IndexSet};
use crate::csp::process::{Equations, Form, Process, Profile};
use crate::csp::semantics::{Semantics, Shape, State};
use crate::logic::{PartialVar, Rewriter, Substitution, Term};

#[derive(Clone, PartialEq)]
pub(super) struct Title {
    pub name: String,
    args: Vec<Term>,
}

pub(super) struct Titles<'a> {
    rewriter: &'a Rewriter,
    equations: &'a Equations,
    /// The processes that are written as operands of a parallel operator, from the left, with their first states.
    operands: Vec<(&'a Profile, State)>,
}

impl<'a> Titles<'a> {
    pub(super) fn new(root: &Process, semantics: &'a Semantics<'a>, budget: &Budget) -> Self {
        let equations = &semantics.equations;
        let (mut pending, mut seen, mut named) = (vec![(root, true)], HashSet::default(), IndexSet::default());
        while let Some((process, is_operand)) = pending.pop() {
            let form = process.form();
            if let Form::Call(profile, _) = form
                && let Some((profile, equation)) = equations.get_key_value(profile)
            {
                named.extend(is_operand.then_some(profile));
                pending.extend(seen.insert(profile).then_some((&equation.body, false)));
            }
            let is_parallel = matches!(form, Form::Parallel(..) | Form::Replicated(..));
            let is_wrapper = matches!(form, Form::Hide(..) | Form::Rename(..));
            pending.extend(form.operands().rev().map(|operand| (operand, is_parallel || (is_operand && is_wrapper))));
        }
        let start = |profile: &'a Profile| {
            let call = Process::call(profile, &equations[profile].parameters);
            Some((profile, semantics.within(budget.clone(), || semantics.start(&call, &Substitution::default())).ok()?))
        };
        Self { rewriter: semantics.rewriter, equations, operands: named.into_iter().filter_map(start).collect() }
    }

    /// The titles that fit a component which starts in this state.
    pub(super) fn of(&self, state: &State) -> Vec<Title> {
        if let Shape::Crowd(crowd) = state.shape() {
            return vec![Title::plain(format!("||| {}", crowd.operator.name()))];
        }
        let mut spine = std::iter::successors(Some(state), |state| state.shape().operands().next());
        let fitting =
            |state| self.operands.iter().filter_map(|(name, start)| self.fit(name, start, state)).collect_vec();
        let written = spine.find_map(|state| Some(fitting(state)).filter(|titles| !titles.is_empty()));
        written.unwrap_or_else(|| self.head(state).or_else(|| self.owner(state)).into_iter().collect())
    }

    /// The process with the arguments that make its first state this one.
    fn fit(&self, profile: &Profile, start: &State, state: &State) -> Option<Title> {
        start.has_control_of(state).then_some(())?;
        let (mut values, mut args) = (Substitution::default(), Vec::new());
        for parameter in &self.equations[profile].parameters {
            if let Some((_, arg)) = start.values().zip(state.values()).find(|(own, _)| **own == parameter.term()) {
                parameter.assign(arg, &mut values);
                args.push(arg.clone());
            }
        }
        let is_same =
            start.values().zip(state.values()).all(|(own, value)| self.rewriter.substitute(own, &values) == *value);
        let args = if args.len() == profile.parameters.len() { args } else { Vec::new() };
        is_same.then(|| Title { name: profile.name.to_string(), args })
    }

    /// The named process at which the component is.
    pub(super) fn head(&self, state: &State) -> Option<Title> {
        let Shape::At(process, values) = leaves(state).next()?.shape() else { return None };
        let Form::Call(profile, _) = process.form() else { return None };
        // The states of an unknown process are of no interest.
        let args = if profile.name.is_written() || self.has_text(profile) { values.clone() } else { Vec::new() };
        Some(Title { name: profile.name.to_string(), args })
    }

    fn has_text(&self, profile: &Profile) -> bool {
        self.equations.get(profile).is_some_and(|equation| !equation.span.range().is_empty())
    }

    /// The one process in whose equation the component is.
    fn owner(&self, state: &State) -> Option<Title> {
        let Shape::At(process, values) = leaves(state).next()?.shape() else { return None };
        let owners = self.equations.iter().filter(|(_, equation)| equation.body.parts().contains(process));
        let (profile, equation) = owners.exactly_one().ok()?;
        let arg =
            |parameter: &PartialVar| Some(values[process.free().iter().position(|var| var == parameter)?].clone());
        let args = equation.parameters.iter().map(arg).collect::<Option<_>>().unwrap_or_default();
        Some(Title { name: profile.name.to_string(), args })
    }
}

impl Title {
    pub(super) fn plain(name: String) -> Self {
        Self { name, args: Vec::new() }
    }
}

impl Default for Title {
    fn default() -> Self {
        Self::plain("process".to_owned())
    }
}

impl fmt::Display for Title {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.args[..] {
            [] => self.name.fmt(f),
            args => write!(f, "{}({})", self.name, args.iter().map(PartialVar::unflagged).format(", ")),
        }
    }
}
