//! The search for a closed set of positions: a finite graph of controls that covers all that are reachable.
//!
//! Each node has the pattern of all the data that reach it. When new data make the pattern more
//! general, the node is expanded again, so in the end the graph is closed under all steps. At controls that
//! no run comes back to, the ways there can be kept apart, so that nothing is lost and no invariant is needed.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;

use super::outline::Outliner;
use super::pattern::{Instance, Pattern};
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::csp::{Control, Family, Position, Product};
use crate::engines::systems::Inquiry;
use crate::kernel::rules::csp::{self as rules, ClosedSet, Link};
use crate::kernel::rules::systems::{Expanded, Unfolding};
use crate::logic::{Rewriter, Term};
use crate::transition::{Cutoff, VariablePool};

/// A proof covers at most this many control states of the product.
pub(super) const MOST_CONTROL_STATES: usize = 10_000;

struct Node<'a> {
    position: Option<Position>,
    pattern: Pattern,
    /// With an edge for each step. It is dropped when the pattern grows, and the node is then pending.
    expansion: Option<(Rc<Expanded<Product<'a>>>, Vec<Edge>)>,
    is_pending: bool,
}

struct Edge {
    target: usize,
    data: Vec<Term>,
    specification: Vec<Family>,
}

struct Builder<'a, 'c> {
    rewriter: &'a Rewriter,
    outliner: Outliner<'a>,
    variables: VariablePool,
    nodes: Vec<Node<'a>>,
    by_control: HashMap<Position, Vec<usize>>,
    /// The controls of the implementation at which data that no node covers get a new one.
    apart: &'c HashSet<Control>,
    pending: VecDeque<usize>,
}

pub(super) fn closed_set<'a>(
    product: &mut Unfolding<Product<'a>>,
    outliner: Outliner<'a>,
    apart: &HashSet<Control>,
    inquiry: &mut Inquiry,
) -> Result<ClosedSet<'a>, Cutoff> {
    let pattern = Pattern { terms: Vec::new(), facts: Term::truth(true) };
    let nodes = vec![Node { position: None, pattern, expansion: None, is_pending: true }];
    let (rewriter, (variables, by_control)) = (product.space().rewriter(), Default::default());
    let mut builder = Builder { rewriter, outliner, variables, nodes, by_control, apart, pending: VecDeque::from([0]) };
    while let Some(id) = builder.pending.pop_front() {
        if builder.nodes.len() - 1 > MOST_CONTROL_STATES {
            return Err(Cutoff::ControlStates(MOST_CONTROL_STATES));
        }
        if builder.outliner.has_given_up() {
            return Err(Cutoff::Subsets);
        }
        inquiry.budget.check()?;
        let node = &mut builder.nodes[id];
        node.is_pending = false;
        let expanded = match &node.position {
            Some(position) => product.expand(position, &node.pattern.facts, None, inquiry)?,
            None => product.opening(inquiry)?,
        };
        let mut edges = Vec::new();
        for step in expanded.steps() {
            inquiry.budget.check()?;
            edges.push(builder.edge(step.target.clone(), &Term::and([expanded.known().clone(), step.guard.clone()])));
        }
        builder.nodes[id].expansion = Some((expanded, edges));
    }
    Ok(builder.finish())
}

/// The closed set that keeps all of the specification's states.
#[cfg(test)]
pub(crate) fn plain_closed_set<'a>(product: &mut Unfolding<Product<'a>>, inquiry: &mut Inquiry) -> ClosedSet<'a> {
    let outliner = Outliner::new(product.space().rewriter(), super::outline::Precision::Tags, Some(usize::MAX));
    closed_set(product, outliner, &HashSet::default(), inquiry).unwrap()
}

impl<'a> Builder<'a, '_> {
    /// Makes the node for a step's target cover it.
    fn edge(&mut self, mut reached: Position, guard: &Term) -> Edge {
        self.outliner.arrange(&mut reached);
        let outline = self.outliner.outline(&reached);
        let arriving = Instance { terms: &outline.data, known: guard };
        let is_apart = !self.apart.is_empty() && self.apart.contains(&reached.implementation.control());
        let alike = self.by_control.entry(outline.control).or_default();
        let covering = alike.iter().copied().find(|id| self.nodes[*id].pattern.covers(arriving, self.rewriter));
        let target = covering.or(alike.first().copied().filter(|_| !is_apart)).unwrap_or(self.nodes.len());
        if covering.is_none() {
            let known = self.nodes.get(target).map(|node| &node.pattern);
            alike.extend(known.is_none().then_some(target));
            let names = outline.names.iter().map(String::as_str).collect_vec();
            let instances = [known.map_or(arriving, Pattern::as_instance), arriving];
            let pattern = match is_apart {
                true => Pattern::exact(arriving, &names, &mut self.variables, self.rewriter),
                false => Pattern::common(instances, &names, &mut self.variables, self.rewriter),
            };
            let position = Some(self.outliner.refilled(&reached, &pattern.terms));
            let was_pending = self.nodes.get(target).is_some_and(|node| node.is_pending);
            self.pending.extend((!was_pending).then_some(target));
            let node = Node { position, pattern, expansion: None, is_pending: true };
            match self.nodes.get_mut(target) {
                Some(old) => *old = node,
                None => self.nodes.push(node),
            }
        }
        Edge { target, data: outline.data, specification: reached.specification }
    }

    /// The nodes that the final edges reach.
    fn finish(mut self) -> ClosedSet<'a> {
        let (mut reached, mut nodes) = (IndexSet::from_iter([0]), Vec::new());
        while let Some(&id) = reached.get_index(nodes.len()) {
            let (expanded, edges) = self.nodes[id].expansion.take().expect("no node is pending");
            let link = |edge: Edge| {
                let mut choices = Vec::new();
                let values = self.nodes[edge.target].pattern.values_for(&edge.data, &mut choices, self.rewriter);
                let values = values.expect("a pattern covers all data that have reached it");
                Link { target: reached.insert_full(edge.target).0, values, choices, specification: edge.specification }
            };
            let links = edges.into_iter().map(link).collect();
            nodes.push(rules::Node { expanded, vars: self.nodes[id].pattern.vars(), links });
        }
        ClosedSet(nodes)
    }
}
