//! Symbolic transition systems: states, initial states, steps, and what must not happen.
//!
//! CSP and Relational give their claims this form. A [`Space`] is unfolded state by state, and may have endlessly
//! many control states. A [`System`] is written out whole.

mod measure;
mod pool;
mod space;
mod stepper;
mod system;

pub(crate) use measure::Measure;
pub(crate) use pool::VariablePool;
pub(crate) use space::{Cutoff, Expansion, ExpansionOf, Fault, Pruner, Space, Step, relevant};
pub(crate) use stepper::{Action, Branch, Phrases, Stepper};
pub(crate) use system::{Edge, Location, LocationId, Start, System, Transition, cycles};
