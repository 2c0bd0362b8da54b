//! The greatest bisimulation, as far as one pair of states needs it.
//!
//! A pair is taken to be related until its moves show otherwise, and a move looks no further once it
//! is answered. When a pair is lost, those that relied on it look for other answers. With data,
//! "related" is a function of the facts about the data.

use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;

use super::bdd::Bdd;
use super::machine::{Behaviour, Machine, Move, Place};
use super::states::{Numbering, State};
use crate::acp::concrete::Test;
use crate::claim::Reason;
use crate::collections::{HashMap, IndexMap, IndexSet};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

/// What one side has that the other cannot match.
#[derive(Clone, Copy)]
struct Mismatch {
    side: Side,
    /// Without a move, the side is meaningless.
    step: Option<Move>,
    region: Bdd,
}

struct Pair {
    related: Bdd,
    /// The last reason for which `related` shrank.
    mismatch: Option<Mismatch>,
    dependents: IndexSet<usize>,
    is_queued: bool,
}

pub(super) struct Bisimulation<'m, 'a> {
    machine: &'m mut Machine<'a>,
    pairs: IndexMap<[State; 2], Pair>,
    queue: VecDeque<usize>,
    /// Whether a state is taken to be related to itself only if it stands for one term.
    is_literal: bool,
}

impl Side {
    /// Turns left and right into own and other, and back.
    fn orient<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self == Self::Left { [first, second] } else { [second, first] }
    }
}

impl<'m, 'a> Bisimulation<'m, 'a> {
    pub(super) fn between(machine: &'m mut Machine<'a>, states: [State; 2]) -> Result<Self, Reason> {
        Self::search(machine, states, false)
    }

    /// One that is a bisimulation of terms too, once each of them is related to itself.
    pub(super) fn literal(machine: &'m mut Machine<'a>, states: [State; 2]) -> Result<Self, Reason> {
        Self::search(machine, states, true)
    }

    fn search(machine: &'m mut Machine<'a>, states: [State; 2], is_literal: bool) -> Result<Self, Reason> {
        let mut search = Self { machine, pairs: IndexMap::default(), queue: VecDeque::new(), is_literal };
        search.position(states);
        while let Some(next) = search.queue.pop_front().filter(|_| search.related() != Bdd::FALSE) {
            search.revise(next);
            search.machine.diagrams().check_clock();
            search.machine.diagrams().status()?;
        }
        Ok(search)
    }

    /// The facts about the data under which the two states are bisimilar.
    pub(super) fn related(&self) -> Bdd {
        self.pairs[0].related
    }

    /// The pairs that the first one rests on, each with where it is related and with those that it relies on.
    pub(super) fn pairs(&self) -> Vec<([State; 2], Bdd, Vec<usize>)> {
        let related = self.pairs.values().enumerate().filter(|(_, pair)| pair.related != Bdd::FALSE);
        let reliances = related.flat_map(|(at, pair)| pair.dependents.iter().map(move |asker| (*asker, at)));
        let (relied_on, mut needed, mut pairs) = (reliances.into_group_map(), IndexSet::from_iter([0]), Vec::new());
        while let Some(&at) = needed.get_index(pairs.len()) {
            let successors = relied_on.get(&at).into_iter().flatten().map(|next| needed.insert_full(*next).0).collect();
            let (&states, pair) = self.pairs.get_index(at).expect("no pair is removed");
            pairs.push((states, pair.related, successors));
        }
        pairs
    }

    fn position(&mut self, states: [State; 2]) -> usize {
        let mut numbering = Numbering::default();
        let entry = self.pairs.entry(states.map(|state| self.machine.states.renamed(state, &mut numbering)));
        let position = entry.index();
        entry.or_insert_with(|| {
            self.queue.push_back(position);
            Pair { related: Bdd::TRUE, mismatch: None, dependents: IndexSet::default(), is_queued: true }
        });
        position
    }

    fn behaviours(&mut self, position: usize) -> [Rc<Behaviour>; 2] {
        let (&states, _) = self.pairs.get_index(position).expect("no pair is removed");
        states.map(|state| self.machine.behaviour(state, Place::OUTSIDE))
    }

    fn revise(&mut self, position: usize) {
        self.pairs[position].is_queued = false;
        let before = self.pairs[position].related;
        self.compare(position);
        if self.pairs[position].related == before {
            return;
        }
        for dependent in std::mem::take(&mut self.pairs[position].dependents) {
            if !std::mem::replace(&mut self.pairs[dependent].is_queued, true) {
                self.queue.push_front(dependent);
            }
        }
    }

    fn compare(&mut self, position: usize) {
        let [left, right] = self.behaviours(position);
        let sides = [Side::Left, Side::Right].map(|side| (side, side.orient([&left, &right])));
        for (side, [own, other]) in sides {
            let region = self.machine.diagrams().without(own.meaningless, other.meaningless);
            self.record(position, Mismatch { side, step: None, region });
        }
        // The first round ignores the targets, so that a pair which fails at once brings in no others.
        for follows_targets in [false, true] {
            for (side, [own, other]) in sides {
                for step in &own.moves {
                    if self.pairs[position].related == Bdd::FALSE {
                        return;
                    }
                    let region = self.unanswered(*step, other, follows_targets.then_some((position, side)));
                    self.record(position, Mismatch { side, step: Some(*step), region });
                }
            }
        }
    }

    fn record(&mut self, position: usize, mismatch: Mismatch) {
        let (pair, diagrams) = (&mut self.pairs[position], self.machine.diagrams());
        let possible = diagrams.possible(mismatch.region);
        let related = diagrams.without(pair.related, possible);
        if related != pair.related {
            (pair.related, pair.mismatch) = (related, Some(mismatch));
        }
    }

    /// The moves that could answer this one, the likeliest first.
    fn replies(&self, step: Move, other: &Behaviour) -> Vec<Move> {
        let states = &self.machine.states;
        let action = &states.event(step.label).action;
        let fits = |reply: &&Move| {
            reply.target.is_some() == step.target.is_some() && states.event(reply.label).action == *action
        };
        let distance = |reply: &Move| {
            let is_alike = step.target.zip(reply.target).is_none_or(|(own, other)| states.have_same_leaves(own, other));
            (reply.target != step.target, !is_alike, reply.guard != step.guard)
        };
        other.moves.iter().filter(fits).copied().sorted_by_key(distance).collect()
    }

    /// Where a reply is enabled and has the same event.
    fn enabling(&mut self, step: Move, reply: Move) -> Bdd {
        let agreement = self.machine.agreement(step.label, reply.label);
        self.machine.diagrams().and(reply.guard, agreement)
    }

    /// Where the move has no answer. The targets count only if the asking pair and the move's side are given.
    fn unanswered(&mut self, step: Move, other: &Behaviour, asker: Option<(usize, Side)>) -> Bdd {
        let mut open = step.guard;
        for reply in self.replies(step, other) {
            let mut answered = self.enabling(step, reply);
            if let (Some((position, side)), Some(own), Some(other)) = (asker, step.target, reply.target)
                && (own != other || (self.is_literal && self.machine.states.forgets(own)))
                && self.machine.diagrams().and(open, answered) != Bdd::FALSE
            {
                let related = self.rely(position, side.orient([own, other]));
                answered = self.machine.diagrams().and(answered, related);
            }
            open = self.machine.diagrams().without(open, answered);
            if open == Bdd::FALSE {
                break;
            }
        }
        open
    }

    fn rely(&mut self, asker: usize, states: [State; 2]) -> Bdd {
        let position = self.position(states);
        if self.pairs[position].dependents.insert(asker) {
            self.machine.diagrams().spend();
        }
        self.pairs[position].related
    }

    /// A test that the left state passes and the right one fails. They must be closed, with the facts fixed.
    pub(super) fn distinction(&mut self) -> Option<Rc<Test>> {
        self.test(0, &mut HashMap::default())
    }

    /// Every reply led to a pair that was lost before this one, so the recursion ends.
    fn test(&mut self, position: usize, known: &mut HashMap<usize, Rc<Test>>) -> Option<Rc<Test>> {
        if let Some(test) = known.get(&position) {
            return Some(test.clone());
        }
        let Mismatch { side, step, region } = self.pairs[position].mismatch?;
        let assignment = self.machine.diagrams().pick(region);
        let valuation = self.machine.conditions.valuation(&assignment);
        let oriented = |test: Rc<Test>| if side == Side::Left { test } else { Rc::new(Test::Not(test)) };
        let test = match step.map(|step| (step, self.machine.states.event(step.label).clone())) {
            None => Test::Meaningless(valuation),
            Some((Move { target: None, .. }, event)) => Test::Ends(valuation, event),
            Some((step, event)) => {
                let [_, other] = side.orient(self.behaviours(position));
                let mut afterwards = Vec::new();
                for reply in self.replies(step, &other) {
                    let enabling = self.enabling(step, reply);
                    if self.machine.diagrams().holds(enabling, &assignment) {
                        let next = self.position(side.orient([step.target?, reply.target?]));
                        afterwards.push(oriented(self.test(next, known)?));
                    }
                }
                Test::Continues(valuation, event, afterwards)
            }
        };
        Some(known.entry(position).or_insert(oriented(Rc::new(test))).clone())
    }
}
