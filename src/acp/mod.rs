//! Bergstra and Ponse's ACP with four-valued conditions.
//!
//! `syntax` and `elaborate` turn text into the terms of `term`, under the declarations of `algebra`, and into
//! the claims of `meaning`. The operational rules are written twice: `symbolic` leaves the valuations open, and
//! `concrete`, a plain reading, takes one at a time.

pub(crate) mod algebra;
mod communication;
pub(crate) mod concrete;
pub(crate) mod data;
mod display;
mod elaborate;
pub(crate) mod entry;
pub(crate) mod meaning;
#[cfg(test)]
mod properties;
pub(crate) mod statement;
pub(crate) mod symbolic;
mod syntax;
pub(crate) mod term;
pub(crate) mod truth;
