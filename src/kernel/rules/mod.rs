//! The rules, one a file.

// For obligations.
pub(crate) mod countermodel;
pub(crate) mod exploration;
pub(crate) mod extensionality;
pub(super) mod first_order;
pub(crate) mod induction;
pub(crate) mod instances;
pub(crate) mod interpretation;
mod proof;
mod smt;
pub(crate) mod solver;
pub(crate) mod transfer;
pub(crate) mod truth;
pub(crate) mod values;

// For claims.
pub(crate) mod acp;
pub(crate) mod connectives;
pub(crate) mod consistency;
pub(crate) mod csp;
pub(crate) mod expansion;
pub(crate) mod isabelle;
pub(crate) mod observation;
pub(crate) mod relational;
pub(crate) mod systems;
pub(crate) mod utp;

pub(crate) use proof::parts;
