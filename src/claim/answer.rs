//! The words in which answers are given. Only the kernel can attach a verdict to a claim.

use std::fmt;

use crate::budget::Limit;
use crate::logic::Exhausted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Proved,
    Refuted,
    Open,
}

/// Why something is open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Time,
    /// The deadline of the run left it less than its time.
    Deadline,
    Memory,
    /// The methods at hand do not reach it; the text says where they stop.
    Incomplete(String),
    /// The user's hint is wrong or unproved, which says nothing about the claim.
    FailedHint(String),
    /// The tool or a solver went wrong. The run ends with the exit status for a fault.
    Fault(String),
}

impl Reason {
    /// No proof was looked for, since one might rest on an obligation that is open.
    pub(crate) fn waiting() -> Self {
        Self::Incomplete("an obligation before it is open".into())
    }
}

/// A counterexample that unfolds in steps, in the user's notation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub steps: Vec<Step>,
    /// What goes wrong at the end, as in "refuses right.0".
    pub ending: String,
    /// What lies behind the steps, in a notation that has components.
    pub chart: Chart,
}

/// The components of a system, and all that they do in a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub components: Vec<Component>,
    pub moves: Vec<Interaction>,
    /// The position of the move from which the rest repeats for ever.
    pub cycle: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub name: String,
    /// How many moves come before it starts, and before it is gone.
    pub starts: usize,
    pub ends: Option<usize>,
    /// What it offers at the end, where that is the point.
    pub status: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Interaction {
    /// An internal choice, say, has none.
    pub event: Option<String>,
    pub is_hidden: bool,
    /// The position of each component that takes part, with the event as it sees it.
    pub parts: Vec<(usize, Option<String>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    pub event: String,
    /// The state after the event; may be empty.
    pub state: String,
}

impl From<Limit> for Reason {
    fn from(limit: Limit) -> Self {
        match limit {
            // Nobody reads the answer to cancelled work.
            Limit::Time | Limit::Cancelled => Self::Time,
            Limit::Memory => Self::Memory,
        }
    }
}

impl From<Exhausted> for Reason {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Limit(limit) => limit.into(),
            Exhausted::Steps => Self::Incomplete("its definitions take too many steps to expand".to_owned()),
            Exhausted::Size(most) => Self::Incomplete(format!("its definitions expand to more than {most} symbols")),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time => f.write_str("out of time"),
            Self::Deadline => f.write_str("cut off by the deadline"),
            Self::Memory => f.write_str("out of memory"),
            Self::Incomplete(text) => f.write_str(text),
            Self::FailedHint(text) => write!(f, "failed hint: {text}"),
            Self::Fault(text) => write!(f, "fault: {text}"),
        }
    }
}
