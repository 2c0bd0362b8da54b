//! The tables that the crate uses, with a quick hash.
//!
//! Most keys carry a hash that was computed once, and the standard one would go over it again. Its code is also
//! copied into each of the hundreds of kinds of table, which the build pays for.

pub(crate) use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet, FxHasher as QuickHasher};

pub(crate) type IndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
pub(crate) type IndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
