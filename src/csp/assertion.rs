//! What can be claimed of processes.

use std::fmt;

use super::process::Process;
use crate::logic::Term;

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

/// A `via` clause: the formula holds whenever the two sides are in these states.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub specification: Option<Process>,
    pub implementation: Process,
    pub formula: Term,
}

impl Property {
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
    /// The clause for the refinement in the other direction.
    pub(crate) fn reversed(&self) -> Self {
        match &self.specification {
            Some(other) => Self {
                specification: Some(self.implementation.clone()),
                implementation: other.clone(),
                formula: self.formula.clone(),
            },
            None => self.clone(),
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
