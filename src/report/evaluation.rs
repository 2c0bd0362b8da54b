//! The value of a term.

use crate::claim::Reason;
use crate::prove;
use serde::Serialize;
use std::fmt;

/// What a closed term or formula is in the models of a specification.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "result", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evaluation {
    /// It has this value in every model.
    #[non_exhaustive]
    Value {
        /// A term of numbers, constructors and the constants of loose sorts, or a truth value.
        value: String,
    },
    /// It is undefined in every model.
    Undefined,
    /// Checked models differ on it.
    #[non_exhaustive]
    NotFixed {
        /// How they differ.
        reason: String,
    },
    /// The specification has no model.
    #[non_exhaustive]
    Inconsistent {
        /// Axioms that clash.
        axioms: Vec<String>,
    },
    /// None of these was shown.
    #[non_exhaustive]
    Open {
        /// Why.
        reason: String,
        /// A term that is equal to it in every model, if rewriting has found one.
        simplified: Option<String>,
        /// Whether the tool or a solver went wrong.
        fault: bool,
    },
}

impl Evaluation {
    pub(crate) fn new(found: prove::Evaluation) -> Evaluation {
        match found {
            prove::Evaluation::Value(value) if value.is_undefined() => Evaluation::Undefined,
            prove::Evaluation::Value(value) => Evaluation::Value { value: value.to_string() },
            prove::Evaluation::NotFixed(reason) => Evaluation::NotFixed { reason },
            prove::Evaluation::Clash(axioms) => Evaluation::Inconsistent { axioms },
            prove::Evaluation::Unknown(reason, simplified) => Evaluation::Open {
                fault: matches!(reason, Reason::Fault(_)),
                reason: reason.to_string(),
                simplified: simplified.map(|term| term.to_string()),
            },
        }
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Evaluation::Value { value } => out.write_str(value),
            Evaluation::Undefined => out.write_str("undefined"),
            Evaluation::NotFixed { reason } => write!(out, "not fixed by the axioms: {reason}"),
            Evaluation::Inconsistent { axioms } => {
                out.write_str("no value, since the specification has no model")?;
                axioms.iter().try_for_each(|axiom| write!(out, "\n  {axiom}"))
            }
            Evaluation::Open { reason, simplified, .. } => {
                write!(out, "unknown: {reason}")?;
                simplified.iter().try_for_each(|term| write!(out, "\nit is the same as {term}"))
            }
        }
    }
}
