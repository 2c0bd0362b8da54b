//! Data types in the style of Z, and their refinement by simulation, after Boiten, Derrick and
//! Schellhorn, *Relational Concurrent Refinement Part II: Internal Operations and Outputs*.
//!
//! - Text becomes a `data_type` and a `pair` through `parse`, `check` and `assertion`.
//! - `side`, `states` and `demand` say in first-order logic what the two sides can do and show.
//! - `downward` and `upward` are the rule sets, which `simulation` settles for a given relation.
//! - Without one, `finite` decides the refinement, `guess` looks for a relation and `runs` for a counterexample.
//! - `internal` bounds the closure and the divergence of internal steps, which are not first-order.

mod assertion;
mod check;
mod condition;
mod data_type;
mod demand;
mod downward;
pub(crate) mod entry;
mod finite;
mod frame;
mod graph;
mod guess;
mod inquiry;
mod internal;
mod method;
mod narrate;
mod pair;
mod parse;
mod runs;
mod side;
mod simulation;
mod statement;
mod states;
mod upward;
