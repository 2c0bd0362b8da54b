//! Structured specifications: a graph of signatures and axioms, joined by translation and hiding.
//!
//! Signatures are computed as a specification is built. Its flat theory is computed only when a
//! claim needs it, and then once. This layer knows no syntax and no notation: what a notation adds
//! to a specification is a [`Part`].

mod behaviour;
mod combine;
mod entailment;
mod expansion;
mod flatten;
mod forks;
mod free;
mod goals;
mod horn;
mod initial;
mod origin;
mod part;
mod spec;
mod ties;

pub(crate) use behaviour::{Behaviour, Observed, Operation, Quotient, Unobserved};
pub(crate) use combine::Conflict;
pub(crate) use entailment::Entailment;
pub(crate) use expansion::{Carriers, Expandable, Expansions, Extension, Plan, Stage, Twins, at_most, has_members};
pub(crate) use flatten::items_beyond;
pub(crate) use goals::{All, Goals, Not, Provided, Proviso, Sufficient, Unstated, Ways};
pub(crate) use part::{Item, OwnSymbol, Part, Translation};
pub(crate) use spec::Spec;
