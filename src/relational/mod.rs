//! Data types in the style of Z, and their refinement by simulation, after Boiten, Derrick and
//! Schellhorn, *Relational Concurrent Refinement Part II: Internal Operations and Outputs*.
//!
//! - Text becomes a `data_type`, a `pair` and a `refinement` through `parse`, `check`, `assertion` and `retrieve`.
//! - `always` reads the claims about one data type, and `safety` is their meaning.
//! - `side`, `states` and `demand` say in first-order logic what the two sides can do and show.
//! - `downward` and `upward` are the rule sets for a relation.
//! - `runs` is the transition system whose faults refute a refinement.
//! - `finite` lists the states of a claim, where they are few.
//! - `internal` says what a variant or a closure of internal steps obliges.

mod always;
mod assertion;
mod check;
mod condition;
mod data_type;
mod demand;
pub(crate) mod downward;
pub(crate) mod entry;
mod exact;
mod explore;
pub(crate) mod finite;
mod found;
mod frame;
mod internal;
mod pair;
mod parse;
mod pointwise;
mod refinement;
mod retrieve;
mod runs;
mod safety;
mod side;
mod statement;
mod states;
pub(crate) mod upward;

pub(crate) use condition::{Condition, Rules};
pub(crate) use data_type::{same, terms, written};
pub(crate) use demand::{Knowledge, Observation, ObservationKind};
pub(crate) use exact::Exact;
pub(crate) use explore::Machine;
pub(crate) use found::{Invariant, Learnt, Link};
pub(crate) use internal::{CLOSURE_STEP, Role};
pub(crate) use pair::{Direction, Pair, Semantics};
pub(crate) use refinement::Refinement;
pub(crate) use runs::{Move, Point, Runs, Schedule, Stage, Symptoms};
pub(crate) use safety::{Premise, Safety, Trace};
pub(crate) use side::{Bound, Bounds, Call, Evolution, Side};
pub(crate) use statement::{Events, Half};
pub(crate) use states::States;
