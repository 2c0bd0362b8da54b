//! The symbolic operational semantics: states with terms for data, and their guarded moves.
//!
//! The rules are those of Roscoe's *The Theory and Practice of Concurrency*, in which termination is
//! a signal that the environment cannot refuse.

mod choice;
mod crowd;
mod layout;
mod moves;
mod operators;
mod start;
mod state;
mod unknown;

pub(crate) use crowd::Crowd;
pub(crate) use moves::{Act, Label, Move, Semantics};
pub(crate) use state::{Applied, Control, Shape, State};
pub(super) use unknown::{Generic, simple_processes, starts_at_most_once};
