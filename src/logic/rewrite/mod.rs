//! The rewriter. One walk serves three kinds of knowledge, and each kind is a type of its own.
//!
//! - [`Term::simplified`] knows no theory, and keeps the shape in which a formula was written.
//! - [`Rewriter::new`] knows a theory's free types, total operations and definitions. Its result is equal to the term
//!   in every model of the theory, and is in negation normal form.
//! - A [`Guesser`] takes unproved laws too, and ignores definedness. It is no [`Rewriter`] and gives none away, so it
//!   cannot stand where a result is trusted.

mod arithmetic;
mod assumption;
mod axioms;
pub(crate) mod cases;
mod connectives;
mod equations;
mod guess;
mod listing;
pub(crate) mod one_point;
mod plain;
mod quantifiers;
mod solution;
#[cfg(test)]
pub(crate) mod tests;
mod unfold;
mod walk;

pub(super) use arithmetic::computed;
pub(crate) use axioms::Rewriter;
pub(crate) use guess::Guesser;
pub(crate) use listing::comparison;
pub(crate) use quantifiers::connected;
pub(crate) use solution::Solution;
