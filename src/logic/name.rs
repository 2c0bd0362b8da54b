//! Names of sorts, symbols and variables.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The user's spelling, such as `__+__` or `List[Elem]`, and a tag that tells copies apart.
///
/// Tags differ from run to run, so they never reach any output: a printer numbers names with the
/// same text in the order in which it meets them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name {
    text: Arc<str>,
    tag: u64,
}

const WRITTEN: u64 = 0;
const RESERVED: u64 = 1;
static NEXT_TAG: AtomicU64 = AtomicU64::new(RESERVED + 1);

impl Name {
    /// A name as the user wrote it. Equal texts give equal names.
    pub(crate) fn new(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), tag: WRITTEN }
    }

    /// A name that differs from every other: for hidden symbols and for those that the tool adds.
    pub(crate) fn fresh(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), tag: NEXT_TAG.fetch_add(1, Ordering::Relaxed) }
    }

    /// A name of the core's own, which no user's name equals.
    pub(crate) fn reserved(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), tag: RESERVED }
    }

    /// A fresh name with the same text.
    pub(crate) fn refreshed(&self) -> Self {
        Self::fresh(self.text.clone())
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn tag(&self) -> u64 {
        self.tag
    }

    /// Whether the name came from [`Name::new`].
    pub(crate) fn is_written(&self) -> bool {
        self.tag == WRITTEN
    }

    pub(crate) fn is_reserved(&self) -> bool {
        self.tag == RESERVED
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag {
            WRITTEN | RESERVED => f.write_str(&self.text),
            tag => write!(f, "{}#{tag}", self.text),
        }
    }
}
