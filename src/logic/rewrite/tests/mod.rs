//! The rewriter against the evaluator on random terms, on cases where a rule must not fire, and on huge terms.

mod growth;
mod listing;
mod oracle;
mod properties;
mod restraint;
mod world;

pub(crate) use world::World;
