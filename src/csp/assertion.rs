//! What can be claimed of processes.

use std::fmt;

use itertools::Itertools;

use super::process::Process;
use crate::logic::{PartialVar, Term};

/// A denotational model of CSP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Model {
    #[default]
    Traces,
    Failures,
    FailuresDivergences,
}

/// It holds if it does for all values of the processes' free variables.
#[derive(Clone, Debug)]
pub(crate) enum Property {
    Refines { model: Model, specification: Process, implementation: Process },
    DeadlockFree(Model, Process),
    DivergenceFree(Process),
    Deterministic(Model, Process),
}

/// A `via` clause: the formula holds whenever some components of the two sides are in these states.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub specification: Vec<Process>,
    pub implementation: Vec<Process>,
    pub formula: Term,
}

impl Property {
    pub(crate) fn is_about_traces(&self) -> bool {
        self.model() == Model::Traces
    }

    pub(crate) fn model(&self) -> Model {
        match self {
            Self::Refines { model, .. } | Self::DeadlockFree(model, _) | Self::Deterministic(model, _) => *model,
            Self::DivergenceFree(_) => Model::FailuresDivergences,
        }
    }

    /// The process whose behaviour is in question.
    pub(crate) fn subject(&self) -> &Process {
        match self {
            Self::Refines { implementation: process, .. }
            | Self::DeadlockFree(_, process)
            | Self::DivergenceFree(process)
            | Self::Deterministic(_, process) => process,
        }
    }

    pub(crate) fn processes(&self) -> impl Iterator<Item = &Process> {
        let specification = if let Self::Refines { specification, .. } = self { Some(specification) } else { None };
        specification.into_iter().chain([self.subject()])
    }
}

impl Hint {
    pub(crate) fn components(&self) -> impl Iterator<Item = &Process> {
        self.specification.iter().chain(&self.implementation)
    }

    pub(crate) fn vars(&self) -> Vec<PartialVar> {
        self.components().flat_map(Process::free).unique().cloned().collect()
    }

    /// The clause for the refinement in the other direction.
    pub(crate) fn reversed(&self) -> Self {
        let mut clause = self.clone();
        if !self.specification.is_empty() {
            std::mem::swap(&mut clause.specification, &mut clause.implementation);
        }
        clause
    }
}

/// As it is written.
impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let component = |process: &Process| {
            let name = process.calls().map(|profile| &profile.name).format("");
            match process.free() {
                [] => name.to_string(),
                vars => format!("{name}({})", vars.iter().map(PartialVar::text).format(", ")),
            }
        };
        let sides = [&self.specification, &self.implementation].into_iter().filter(|side| !side.is_empty());
        write!(f, "via {}", sides.map(|side| side.iter().map(component).join(" | ")).format(" ~ "))?;
        match self.formula.as_truth() {
            Some(true) => Ok(()),
            _ => write!(f, " if {}", PartialVar::unflagged(&self.formula)),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Traces => "traces",
            Self::Failures => "stable failures",
            Self::FailuresDivergences => "failures and divergences",
        })
    }
}
