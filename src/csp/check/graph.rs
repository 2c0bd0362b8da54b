//! The finite graph of controls that covers all reachable positions.
//!
//! Each node has the pattern of all the data that reach it. When new data make the pattern more
//! general, the node is expanded again, so in the end the graph is closed under all steps.

use std::collections::{HashMap, VecDeque};

use indexmap::IndexSet;
use itertools::Itertools;

use super::game::Game;
use super::oracle::Oracle;
use super::outline::Outliner;
use super::position::{Expansion, Fault, Position, Step, StepKind};
use super::{Limit, MOST_CONTROL_STATES};
use crate::logic::{Rewriter, Term, Var};
use crate::transition::{self, Budget, Instance, Location, Pattern, Start, System, Transition, VariablePool};

/// The claim holds if no fault is reachable and, where divergence counts, silent steps come to an end.
pub(super) struct Graph {
    /// Location 0 stands before the first positions.
    pub system: System,
    /// The faults at each location.
    pub faults: Vec<Vec<Fault>>,
    /// The position at each location but the first.
    pub positions: Vec<Option<Position>>,
    /// Closed formulas by which steps and faults were left out.
    pub relied_on: Vec<Term>,
}

struct Node {
    position: Option<Position>,
    pattern: Pattern,
    edges: Vec<Edge>,
    faults: Vec<Fault>,
    is_pending: bool,
}

#[derive(Clone)]
struct Edge {
    choices: Vec<Var>,
    guard: Term,
    is_silent: bool,
    target: usize,
    data: Vec<Term>,
}

struct Builder<'b, 'a> {
    rewriter: &'a Rewriter,
    outliner: &'b mut Outliner<'a>,
    variables: VariablePool,
    nodes: Vec<Node>,
    by_control: HashMap<Position, usize>,
    pending: VecDeque<usize>,
}

impl Graph {
    pub(super) fn build<'a>(
        game: &mut Game<'a>,
        outliner: &mut Outliner<'a>,
        oracle: &mut Oracle,
        budget: Budget,
    ) -> Result<Self, Limit> {
        oracle.relied_on.clear();
        oracle.budget = budget;
        let root = Node::new(None, Pattern { terms: Vec::new(), facts: Term::truth(true) });
        let (variables, by_control, pending) = Default::default();
        let mut builder =
            Builder { rewriter: game.rewriter(), outliner, variables, nodes: vec![root], by_control, pending };
        builder.record(0, game.opening(oracle));
        while let Some(id) = builder.pending.pop_front() {
            if builder.by_control.len() > MOST_CONTROL_STATES {
                return Err(Limit::ControlStates);
            }
            if builder.outliner.has_given_up() {
                return Err(Limit::Crowding);
            }
            if budget.is_spent() {
                return Err(Limit::Time);
            }
            let node = &mut builder.nodes[id];
            node.is_pending = false;
            if let Some(position) = &node.position {
                let expansion = game.expand(position, &node.pattern.facts, oracle)?;
                builder.record(id, expansion);
            }
        }
        Ok(builder.finish(oracle.relied_on.drain(..).collect()))
    }

    pub(super) fn is_faultless(&self) -> bool {
        self.faults.iter().all(Vec::is_empty)
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Var> {
        self.system.locations.iter().flat_map(|location| &location.vars)
    }

    pub(super) fn control_states(&self) -> usize {
        self.system.locations.len() - 1
    }
}

impl Node {
    fn new(position: Option<Position>, pattern: Pattern) -> Self {
        Self { position, pattern, edges: Vec::new(), faults: Vec::new(), is_pending: false }
    }
}

impl Builder<'_, '_> {
    fn record(&mut self, id: usize, expansion: Expansion) {
        let facts = self.nodes[id].pattern.facts.clone();
        let with_facts = |condition: Term| Term::and([facts.clone(), condition]);
        let edges =
            expansion.steps.into_iter().map(|step| self.edge(Step { guard: with_facts(step.guard), ..step })).collect();
        let faults =
            expansion.faults.into_iter().map(|fault| Fault { condition: with_facts(fault.condition), ..fault });
        (self.nodes[id].edges, self.nodes[id].faults) = (edges, faults.collect());
    }

    /// Makes the node for the step's target cover it.
    fn edge(&mut self, mut step: Step) -> Edge {
        self.outliner.arrange(&mut step.target);
        let outline = self.outliner.outline(&step.target);
        let arriving = Instance { terms: &outline.data, known: &step.guard };
        let target = *self.by_control.entry(outline.control).or_insert(self.nodes.len());
        let known = self.nodes.get(target).map(|node| &node.pattern);
        if !known.is_some_and(|pattern| pattern.covers(arriving, self.rewriter)) {
            let names = outline.names.iter().map(String::as_str).collect_vec();
            let instances = [known.map_or(arriving, Pattern::as_instance), arriving];
            let pattern = Pattern::common(instances, &names, &mut self.variables, self.rewriter);
            let node = Node::new(Some(self.outliner.refilled(&step.target, &pattern.terms)), pattern);
            let was_pending = self.nodes.get(target).is_some_and(|node| node.is_pending);
            self.pending.extend((!was_pending).then_some(target));
            let node = Node { is_pending: true, ..node };
            match self.nodes.get_mut(target) {
                Some(old) => *old = node,
                None => self.nodes.push(node),
            }
        }
        Edge {
            choices: step.choices,
            guard: step.guard,
            is_silent: step.kind == StepKind::Silent,
            target,
            data: outline.data,
        }
    }

    /// The nodes that the final edges reach.
    fn finish(mut self, relied_on: Vec<Term>) -> Graph {
        let mut reached = IndexSet::from([0]);
        let (mut locations, mut faults, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&id) = reached.get_index(locations.len()) {
            let name = format!("State{}", locations.len());
            let transition = |mut edge: Edge| {
                let values = self.nodes[edge.target].pattern.values_for(&edge.data, &mut edge.choices, self.rewriter);
                Transition {
                    name: name.clone(),
                    values: values.expect("a pattern covers all data that have reached it"),
                    choices: edge.choices,
                    guard: edge.guard,
                    event: (!edge.is_silent).then(|| transition::Event { channel: 0, values: Vec::new() }),
                    target: reached.insert_full(edge.target).0,
                }
            };
            let transitions = self.nodes[id].edges.iter().cloned().map(transition).collect();
            let node = &mut self.nodes[id];
            locations.push(Location { name, vars: node.pattern.vars(), transitions });
            faults.push(std::mem::take(&mut node.faults));
            positions.push(node.position.take());
            node.edges = Vec::new();
        }
        let start = Start { choices: Vec::new(), condition: Term::truth(true), location: 0, values: Vec::new() };
        Graph { system: System { locations, starts: vec![start] }, faults, positions, relied_on }
    }
}
