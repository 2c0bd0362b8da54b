//! Obligato reads specifications, turns what they claim into first-order proof obligations,
//! settles those with Z3, and writes the rest as Isabelle/HOL theories.
//!
//! An [`Input`] names the files. Checking it gives a [`Project`], which lists, proves and exports
//! its claims.
//!
//! ```
//! use obligato::{Input, Options, Verdict};
//!
//! let text = "
//!     spec Order =
//!       sort Elem
//!       pred __<__ : Elem * Elem
//!       forall x, y, z : Elem
//!       . not x < x
//!       . x < y /\\ y < z => x < z
//!       . x < y => not y < x        %(asymmetric)% %implied
//!       . x < y \\/ y < x           %(total)% %implied
//!     end";
//! let project = Input::new().text("order.casl", text).check();
//! let report = project.prove(&Options::default())?;
//! assert_eq!(report.claim("asymmetric").map(|claim| claim.verdict), Some(Verdict::Proved));
//! assert_eq!(report.claim("total").map(|claim| claim.verdict), Some(Verdict::Refuted));
//! # Ok::<(), obligato::Error>(())
//! ```

#![warn(missing_docs)]
#![deny(rustdoc::broken_intra_doc_links)]

mod acp;
mod api;
mod budget;
mod casl;
mod claim;
mod cli;
mod collections;
mod csp;
mod engines;
mod finite;
mod isabelle;
mod kernel;
mod library;
mod logic;
mod lsp;
mod notation;
mod passes;
mod prove;
mod relational;
pub mod report;
mod smt;
mod structure;
mod syntax;
mod transition;
mod utp;

pub use api::{Error, Event, Explorer, Exported, Format, Input, ModelQuery, Options, Project, Shard};
pub use budget::Cancel;
#[doc(hidden)]
pub use cli::run_command_line;
#[doc(hidden)]
pub use engines::Method;
pub use report::{Report, Verdict};
