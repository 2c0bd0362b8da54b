//! Strong bisimulation, which keeps traces, stable failures and divergence in every context.

use itertools::Itertools;

use super::{Local, Row};
use crate::budget::{Budget, Limit};
use crate::collections::{HashMap, IndexSet};

/// For each state, its class in the coarsest bisimulation. Classes are numbered in the order of their first states.
///
/// Blocks are split by the signatures of their states. Only a state with a successor that has changed its block is
/// looked at again, and its signature then differs from those of the states that have none.
pub(super) fn classes(rows: &[Row], budget: &Budget) -> Result<Vec<Local>, Limit> {
    let mut predecessors = vec![Vec::new(); rows.len()];
    for (state, row) in rows.iter().enumerate() {
        row.iter().for_each(|(_, target)| predecessors[*target as usize].push(state));
    }
    let (mut blocks, mut sizes) = (vec![0; rows.len()], vec![rows.len()]);
    let mut doubtful = (0..rows.len()).collect_vec();
    while !doubtful.is_empty() {
        budget.check()?;
        let mut groups = HashMap::<(Local, Row), Vec<usize>>::default();
        for state in doubtful.drain(..) {
            groups.entry((blocks[state], signature(&rows[state], &blocks))).or_default().push(state);
        }
        // The largest group comes last, and keeps the block if nothing else is left in it.
        for ((block, _), states) in groups.into_iter().sorted_by_key(|(_, states)| states.len()) {
            if states.len() < sizes[block as usize] {
                sizes[block as usize] -= states.len();
                states.iter().for_each(|state| blocks[*state] = sizes.len() as Local);
                sizes.push(states.len());
                doubtful.extend(states.iter().flat_map(|state| &predecessors[*state]));
            }
        }
        doubtful.sort_unstable();
        doubtful.dedup();
    }
    let mut numbers = IndexSet::default();
    Ok(blocks.into_iter().map(|block| numbers.insert_full(block).0 as Local).collect())
}

/// The row with the blocks of its targets.
pub(super) fn signature(row: &Row, blocks: &[Local]) -> Row {
    row.iter().map(|(action, target)| (*action, blocks[*target as usize])).sorted_unstable().dedup().collect()
}
