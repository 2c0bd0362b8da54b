//! Reachability, by `petgraph`, in graphs that are given by a function and never built.

use crate::collections::{HashSet, IndexSet};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::hash::Hash;
use std::marker::PhantomData;

use petgraph::visit::{Bfs, GraphBase, IntoNeighbors};

/// The roots and all that they lead to, once each and breadth first. `successors` is asked once about each.
pub(crate) fn reachable<N: Copy + Eq + Hash, I: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    successors: impl FnMut(N) -> I,
) -> impl Iterator<Item = N> {
    let mut discovered = HashSet::default();
    let stack: VecDeque<N> = roots.into_iter().filter(|root| discovered.insert(*root)).collect();
    let (mut search, graph) = (Bfs { stack, discovered }, Implicit(RefCell::new(successors), PhantomData));
    std::iter::from_fn(move || search.next(&graph))
}

/// As [`reachable`], for nodes that are made on the way.
pub(crate) fn closure<N: Clone + Eq + Hash, I: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(&N) -> I,
) -> IndexSet<N> {
    let (mut found, mut next) = (IndexSet::from_iter(roots), 0);
    while let Some(node) = found.get_index(next).cloned() {
        found.extend(successors(&node));
        next += 1;
    }
    found
}

struct Implicit<N, F>(RefCell<F>, PhantomData<N>);

impl<N: Copy + Eq, F> GraphBase for Implicit<N, F> {
    type NodeId = N;
    type EdgeId = (N, N);
}

impl<N: Copy + Eq, I: IntoIterator<Item = N>, F: FnMut(N) -> I> IntoNeighbors for &Implicit<N, F> {
    type Neighbors = I::IntoIter;

    fn neighbors(self, node: N) -> Self::Neighbors {
        self.0.borrow_mut()(node).into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearer_nodes_come_first_and_cycles_end() {
        let successors: [&[usize]; 6] = [&[3, 1], &[0, 2], &[], &[4], &[3], &[0]];
        let reached: Vec<usize> = reachable([0, 0], |node| successors[node].iter().copied()).collect();
        assert_eq!(reached, [0, 3, 1, 4, 2]);
    }
}
