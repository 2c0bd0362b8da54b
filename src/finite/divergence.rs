//! Cycles of silent steps, by depth-first searches that share what they have ruled out.

use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;

use super::network::Steps;
use super::store::{NodeId, Store};
use super::{Label, Network};
use crate::budget::{Budget, Limit};
use crate::collections::IndexMap;

const ROOTS_IN_A_SEARCH: usize = 1024;
const STATES_BETWEEN_CHECKS: usize = 1024;

/// Silent steps from the state of `root` through those of `path`, and from the last back to the one at `entry`.
pub(super) struct Lasso {
    pub root: NodeId,
    pub path: Vec<NodeId>,
    pub entry: usize,
}

/// By the numbers of nodes, whether their states are known not to diverge.
#[derive(Default)]
pub(super) struct Convergent(Vec<AtomicBool>);

impl Convergent {
    /// A lasso from the first root that has one. All that silent steps reach from the roots has been visited.
    pub(super) fn lasso(
        &mut self,
        roots: &[NodeId],
        network: &Network,
        store: &Store,
        budget: &Budget,
    ) -> Result<Option<Lasso>, Limit> {
        if roots.is_empty() {
            return Ok(None);
        }
        self.0.resize_with(store.bound(), AtomicBool::default);
        let mut searches = roots.chunks(ROOTS_IN_A_SEARCH).map(|roots| (roots, Ok(None))).collect_vec();
        budget.cores().spread(searches.len() - 1, &mut searches, |(roots, found)| {
            *found = self.search(roots, network, store, budget);
        });
        searches.into_iter().find_map(|(_, found)| found.transpose()).transpose()
    }

    fn search(
        &self,
        roots: &[NodeId],
        network: &Network,
        store: &Store,
        budget: &Budget,
    ) -> Result<Option<Lasso>, Limit> {
        let node_of = |state: &[u64]| store.find(state).expect("silent steps have been followed");
        // Each node of the path has the length at which `pending` holds no more of its successors.
        let (mut path, mut pending) = (IndexMap::<NodeId, usize>::default(), Vec::new());
        let (mut steps, mut entered) = (Steps::default(), 0);
        for &root in roots {
            pending.push(node_of(store.get(root).0));
            loop {
                while let Some((node, _)) = path.pop_if(|_, length| *length == pending.len()) {
                    self.0[node.number()].store(true, Ordering::Relaxed);
                }
                let Some(node) = pending.pop() else { break };
                if self.0[node.number()].load(Ordering::Relaxed) {
                    continue;
                }
                if let (entry, Some(_)) = path.insert_full(node, pending.len()) {
                    return Ok(Some(Lasso { root, path: path.into_keys().collect(), entry }));
                }
                if entered % STATES_BETWEEN_CHECKS == 0 {
                    budget.check()?;
                }
                entered += 1;
                network.steps(store.get(node).0, |label| label == Label::SILENT, &mut steps);
                pending.extend(steps.iter().map(|(_, target)| node_of(target)));
            }
        }
        Ok(None)
    }
}
