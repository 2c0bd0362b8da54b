//! A closed set of states proves a refinement, whatever the inputs and outputs range over.
//!
//! This is the subset construction: each concrete state is paired with the set of abstract states that the same
//! run may lead to. A larger set answers for more, so only the least sets are kept. An assistant guesses the
//! successors of each pair, and proves that there are no others and that the pair has no fault.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Comparison;
use super::graph::{Graph, MOST_SUCCESSORS, StateId};
use crate::collections::{HashMap, IndexMap};
use crate::kernel::rules::systems::{Assistant, Evidence};
use crate::kernel::{Checked, Rejection, Settlement, require};
use crate::logic::{Sort, Term, Var};
use crate::relational::{Bounds, Call, Knowledge, Link, Move, Pair, Semantics, States, same, terms};

pub(crate) enum Visit {
    /// The pair has no fault, and its successors are in the set.
    Passed,
    /// These moves may lead to a fault, where the abstract side is in one of so many states.
    Suspect { moves: Vec<Move>, abstract_states: usize },
}

/// One part of a [`Knowledge`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member {
    Exact(StateId),
    Loose(StateId),
    Blocked,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    concrete: StateId,
    members: BTreeSet<Member>,
}

pub(crate) struct Listing<'a> {
    comparison: &'a Comparison,
    pair: &'a Pair,
    evidence: Evidence,
    /// So many of the nodes have passed.
    visited: usize,
    abstracts: Graph<'a>,
    concretes: Graph<'a>,
    /// In order of discovery, each with the node and the move that led to it.
    nodes: IndexMap<Node, Option<(usize, Move)>>,
    /// The abstract states that an operation may lead to from one, for some inputs and outputs.
    targets: HashMap<(StateId, usize), Vec<StateId>>,
}

impl<'a> Listing<'a> {
    /// The set of the initial pairs.
    pub(crate) fn new(comparison: &'a Comparison, assistant: &mut dyn Assistant) -> Checked<Self> {
        let (pair, (nodes, targets)) = (&comparison.pair, Default::default());
        let (abstracts, concretes) = (Graph::new(&pair.abstract_side), Graph::new(&pair.concrete));
        let evidence = Evidence::new(pair.theory());
        let mut listing = Self { comparison, pair, evidence, visited: 0, abstracts, concretes, nodes, targets };
        listing.start(assistant).map(|()| listing)
    }

    pub(crate) fn size(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.visited == self.nodes.len()
    }

    /// Checks the next pair, and adds its successors. After a failure it is still the next.
    pub(crate) fn advance(&mut self, assistant: &mut dyn Assistant) -> Checked<Visit> {
        let (node, origin) =
            self.nodes.get_index(self.visited).ok_or(Rejection::Invalid("the set is closed already"))?;
        let (node, origin) = (node.clone(), *origin);
        let Some(last_moves) = self.visit(assistant, self.visited, &node)? else {
            self.visited += 1;
            return Ok(Visit::Passed);
        };
        let mut moves =
            std::iter::successors(origin, |(parent, _)| self.nodes[*parent]).map(|(_, step)| step).collect_vec();
        moves.reverse();
        Ok(Visit::Suspect { moves: [moves, last_moves].concat(), abstract_states: node.members.len() })
    }

    pub(crate) fn prove(&self) -> Checked<Settlement> {
        require(self.is_closed(), "the set of states is not closed")?;
        require(self.comparison.claim.simulation().is_none(), "the claim is about a relation")?;
        let answers = |node: &Node| {
            node.members.iter().filter_map(|it| Some(self.abstracts.state(it.exact()?).clone())).collect()
        };
        let pairs = self.nodes.keys().map(|node| (self.concretes.state(node.concrete).clone(), answers(node)));
        let findings = vec![self.evidence.finding("AllRuns")?];
        Ok(Settlement::proved(&self.comparison.claim, findings).with_found(Link::Listing(pairs.collect())))
    }

    /// The sides, with the abstract internal steps that have been listed.
    pub(crate) fn comparison(&self) -> Comparison {
        let mut comparison = self.comparison.clone();
        let evolution = &mut comparison.pair.abstract_side.evolution;
        if !(evolution.reaches.is_exact() && evolution.diverges.is_exact()) {
            *evolution = self.abstracts.evolution(Term::truth(true));
        }
        comparison
    }

    fn start(&mut self, assistant: &mut dyn Assistant) -> Checked<()> {
        let Pair { abstract_side, concrete, .. } = self.pair;
        let mut members = Vec::new();
        let initial = abstract_side.initial(&abstract_side.now());
        for state in self.evidence.solutions(assistant, &initial, &abstract_side.data_type.state, MOST_SUCCESSORS)? {
            self.evidence.establish(assistant, abstract_side.initial(&state))?;
            let id = self.abstracts.add(&mut self.evidence, assistant, state)?;
            members.push(Member::Exact(id));
            members.extend((self.pair.semantics == Semantics::Guarded).then_some(Member::Loose(id)));
        }
        let initial = concrete.initial(&concrete.now());
        for state in self.evidence.solutions(assistant, &initial, &concrete.data_type.state, MOST_SUCCESSORS)? {
            let id = self.concretes.add(&mut self.evidence, assistant, state)?;
            self.discover(id, &members, None);
        }
        Ok(())
    }

    /// Adds a node, unless the abstract side may diverge there and so allows anything.
    fn discover(&mut self, concrete: StateId, members: &[Member], origin: Option<(usize, Move)>) {
        let mut closed = BTreeSet::from_iter(members.iter().copied());
        for member in members {
            if let Member::Exact(id) = *member {
                if self.abstracts.lasso(id).is_some() {
                    return;
                }
                closed.extend(self.abstracts.closure(id).map(Member::Exact));
            }
        }
        self.nodes.entry(Node { concrete, members: closed }).or_insert(origin);
    }

    /// Checks a node and discovers its successors. If it is at fault, gives the moves that then show it.
    fn visit(&mut self, assistant: &mut dyn Assistant, index: usize, node: &Node) -> Checked<Option<Vec<Move>>> {
        if let Some(lasso) = self.concretes.lasso(node.concrete) {
            return Ok(Some(lasso.into_iter().map(Move::Internal).collect()));
        }
        let calls = self.pair.calls().collect_vec();
        let candidates: Vec<_> = calls.iter().map(|call| self.candidates(assistant, node, call)).try_collect()?;
        let reached = candidates.iter().flatten().filter_map(|member| member.exact()).unique();
        let mut pair = self.pair.clone();
        pair.abstract_side.evolution.diverges = Bounds::exactly(self.abstracts.divergent(reached));
        let listed = |pick: fn(Member) -> Option<StateId>| {
            let ids = node.members.iter().copied().filter_map(pick);
            States::listed(&pair.abstract_side, ids.map(|id| self.abstracts.state(id).clone()))
        };
        let has_blocked = Term::truth(node.members.contains(&Member::Blocked));
        let known = Knowledge { exact: listed(Member::exact), loose: listed(Member::loose), has_blocked };
        let demands = known.demands(&pair, self.concretes.state(node.concrete), node.members.len());
        if self
            .evidence
            .exception(assistant, &Term::or(demands.iter().map(|demand| demand.formula().negated())), &[])?
            .is_some()
        {
            return Ok(Some(Vec::new()));
        }
        for (operation, target) in self.concretes.edges(node.concrete).to_vec() {
            let successor = Node { concrete: target, ..node.clone() };
            self.nodes.entry(successor).or_insert(Some((index, Move::Internal(operation))));
        }
        for (call, candidates) in calls.iter().zip(candidates) {
            self.follow(assistant, (index, node.concrete), &known, call, &candidates)?;
        }
        Ok(None)
    }

    /// The members that a node may have after the call.
    fn candidates(&mut self, assistant: &mut dyn Assistant, node: &Node, call: &Call) -> Checked<Vec<Member>> {
        let mut candidates = BTreeSet::new();
        candidates.extend((self.pair.semantics == Semantics::Guarded).then_some(Member::Blocked));
        for member in &node.members {
            match *member {
                Member::Exact(id) => {
                    candidates.extend(self.targets(assistant, id, call)?.into_iter().map(Member::Exact))
                }
                Member::Loose(id) => {
                    candidates.extend(self.targets(assistant, id, call)?.into_iter().map(Member::Loose))
                }
                Member::Blocked => {}
            }
        }
        Ok(candidates.into_iter().collect())
    }

    fn targets(&mut self, assistant: &mut dyn Assistant, id: StateId, call: &Call) -> Checked<Vec<StateId>> {
        if let Some(targets) = self.targets.get(&(id, call.operation)) {
            return Ok(targets.clone());
        }
        let side = &self.pair.abstract_side;
        let step = side.step(call, self.abstracts.state(id), &side.next());
        let states = self.evidence.solutions(assistant, &step, &side.data_type.after, MOST_SUCCESSORS)?;
        let targets: Vec<_> =
            states.into_iter().map(|state| self.abstracts.add(&mut self.evidence, assistant, state)).try_collect()?;
        self.targets.insert((id, call.operation), targets.clone());
        Ok(targets)
    }

    /// Discovers nodes until every way to make the call leads to one of them, or to one with more members.
    fn follow(
        &mut self,
        assistant: &mut dyn Assistant,
        (index, source): (usize, StateId),
        known: &Knowledge,
        call: &Call,
        candidates: &[Member],
    ) -> Checked<()> {
        let (pair, next) = (self.pair, self.pair.concrete.next());
        let is_member = |member: &Member| match *member {
            Member::Exact(id) => {
                known.exact.some(|state| pair.abstract_side.step(call, state, self.abstracts.state(id)))
            }
            Member::Loose(id) => known.loose.after_any_output(call).contains(self.abstracts.state(id)),
            Member::Blocked => known.blocks(pair, call),
        };
        let flags = terms(&Var::fresh_for(&vec![Sort::bool(); candidates.len()]));
        let meanings = flags.iter().zip(candidates).map(|(flag, member)| flag.clone().equals(is_member(member)));
        let step = pair.concrete.step(call, self.concretes.state(source), &next);
        let mut uncovered = Term::and([step, known.excuses(pair, call).negated()].into_iter().chain(meanings));
        let wanted = [&next[..], &flags].concat();
        for found in 0..MOST_SUCCESSORS {
            let Some(mut state) = self.evidence.exception(assistant, &uncovered, &wanted)? else { return Ok(()) };
            let truths = state.split_off(next.len());
            let held = (0..flags.len()).filter(|position| truths[*position].as_truth() == Some(true)).collect_vec();
            self.evidence.admit(assistant, &uncovered, &pair.concrete.data_type.after, &state, found)?;
            let covered = held.iter().map(|position| flags[*position].clone()).chain([same(&next, &state)]);
            uncovered = Term::and([uncovered, Term::and(covered).negated()]);
            let members = held.iter().map(|position| candidates[*position]).collect_vec();
            let target = self.concretes.add(&mut self.evidence, assistant, state)?;
            self.discover(target, &members, Some((index, Move::Visible(call.operation))));
        }
        Err(Rejection::Unconfirmed)
    }
}

impl Member {
    fn exact(self) -> Option<StateId> {
        if let Self::Exact(id) = self { Some(id) } else { None }
    }

    fn loose(self) -> Option<StateId> {
        if let Self::Loose(id) = self { Some(id) } else { None }
    }
}
