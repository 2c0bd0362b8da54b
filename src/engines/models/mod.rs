//! Models of a chosen shape: with carriers of given sizes, with infinite ones, or unlike those found before.

pub(super) mod carriers;
pub(super) mod diagram;
pub(super) mod infinite;
mod lively;
pub(super) mod sizes;
pub(crate) mod survey;
