//! Isabelle/HOL as the second prover: theories that state the claims, scripts that replay Z3's
//! proofs, files that keep the user's proofs, and the check that lets those count.
//!
//! A [`Project`] is made from claims and their answers, and written to a folder. A [`Checker`] has the
//! kernel run what is there against freshly generated statements.

mod block;
mod check;
mod contexts;
pub(crate) mod csp_prover;
mod datatypes;
mod document;
mod fact_names;
mod files;
mod forest;
mod formula;
mod goals;
mod header;
mod hol;
mod lemmas;
mod locale;
mod names;
mod origin;
mod placement;
mod project;
mod recursion;
mod renaming;
mod replay;
mod script;
mod sentence;
mod session_name;
mod sizes;
mod statement;
mod stored;
mod subsorts;
mod support;
mod theory;
mod transfer;
mod vocabulary;
mod whole;

pub(crate) use check::{Checker, NEXT_STEP};
pub(crate) use files::Written;
pub(crate) use lemmas::Script;
pub(crate) use origin::Origin;
pub(crate) use project::{Definition, Entry, Project, Scope};
pub(crate) use replay::Search;
