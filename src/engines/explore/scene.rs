//! What the user sees while stepping through a system.

use serde::Serialize;

use crate::claim::Reason;
use crate::transition::Action;

/// Where an exploration stands.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scene {
    /// The steps so far.
    pub trace: Vec<Happening>,
    /// A line for each state variable or component.
    pub state: Vec<String>,
    /// What the steps so far need of the loose operations and predicates.
    pub assumptions: Vec<String>,
    /// Remarks on the last step.
    pub notes: Vec<String>,
    /// What can happen next. The first has the number 1.
    pub offers: Vec<Offer>,
}

/// An event, a call or an internal step.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Happening {
    /// The event or the call. An internal choice, say, has none.
    pub event: Option<String>,
    /// Whether it is unseen from outside.
    pub hidden: bool,
    /// The components that take part.
    pub components: Vec<String>,
}

/// A step that can be taken.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Offer {
    /// What happens.
    #[serde(flatten)]
    pub happening: Happening,
    /// The variables that still need values, as in `x : Nat`.
    pub inputs: Vec<String>,
    /// What they, or the loose data, must meet.
    pub condition: Option<String>,
}

/// Why a step was not taken.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The text names no step of the system.
    #[error("{0}")]
    Unreadable(String),
    /// The step cannot happen here.
    #[error("{0}")]
    Impossible(String),
    /// A limit was met.
    #[error("{0}")]
    Open(String),
}

impl From<Reason> for Refusal {
    fn from(reason: Reason) -> Self {
        Self::Open(format!("cannot go on: {reason}"))
    }
}

impl From<Action> for Happening {
    fn from(Action { event, is_hidden, components }: Action) -> Self {
        Self { event, hidden: is_hidden, components }
    }
}
