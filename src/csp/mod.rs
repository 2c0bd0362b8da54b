//! CSP-CASL, as in Roggenbach's *CSP-CASL: A new integration of process algebra and algebraic
//! specification*: CSP processes whose events are the values of a loose CASL specification.
//!
//! Text is parsed (`syntax`) and checked (`elaborate`) into processes (`process`), which form a part of
//! a specification (`part`). Their claims (`claims`) are about a transition system (`product`), in which
//! the processes run by the rules of `semantics`.

mod alphabet;
mod assertion;
mod binder;
mod claims;
mod confinement;
pub(crate) mod covering;
#[cfg(test)]
mod data_logic;
mod elaborate;
pub(crate) mod entry;
mod event_set;
mod explain;
pub(crate) mod finite;
mod guardedness;
mod operator;
mod order;
mod part;
mod process;
mod product;
mod renamer;
mod semantics;
mod setting;
mod small;
mod statement;
mod subsorts;
mod syntax;

pub(crate) use alphabet::Event;
pub(crate) use assertion::{Hint, Model, Property};
pub(crate) use claims::Checks;
pub(crate) use explain::{Stage, Story, Tour, spelt};
pub(crate) use process::Process;
pub(crate) use product::{Answer, Family, Position, Product, StepKind, Symptom, Tactics};
pub(crate) use semantics::{Act, Control, Crowd, Label, Move, Semantics, Shape, State};
pub(crate) use setting::{Check, Interpretation, Reading};
pub(crate) use statement::outline::Outline;
