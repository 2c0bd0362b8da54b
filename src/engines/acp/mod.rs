use std::sync::Arc;

use super::Judge;
use crate::claim::Meaning;
use crate::kernel::Settlement;

/// The search is still in the notation.
pub(super) fn settle(_: &Arc<dyn Meaning>, _: &mut dyn Judge) -> Option<Settlement> {
    None
}
