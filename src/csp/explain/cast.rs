//! Follows each component of a system as the tree of its state changes.
//!
//! A component is a largest part of a state that has no parallel operator in it. A crowd is one, and each of its
//! components becomes a member of its own once it acts.

use std::ops::Range;

use itertools::Itertools;

use super::titles::{Title, Titles};
use crate::csp::semantics::{Act, Label, Shape, State};
use crate::logic::Term;

#[derive(Clone, Default)]
pub(super) struct Cast {
    pub members: Vec<Member>,
    /// The components of the present state, from the left.
    pub present: Vec<Component>,
    moves: usize,
}

#[derive(Clone)]
pub(super) struct Member {
    pub title: Title,
    /// How many moves come before it starts, and before it is gone.
    pub starts: usize,
    pub ends: Option<usize>,
    pub has_terminated: bool,
    /// The member that is its crowd, and its indices there.
    pub crowd: Option<usize>,
    pub indices: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Component {
    pub member: usize,
    pub state: State,
    /// Its sequential parts, among those of the whole state.
    parts: Range<usize>,
    /// How many of them were to follow a parallel composition of which it alone is left.
    borrowed: usize,
}

impl Cast {
    pub(super) fn new(state: &State, titles: &Titles) -> Self {
        let mut cast = Self::default();
        cast.renew(components(state), &[], titles);
        cast
    }

    /// The member to which a sequential part belongs.
    pub(super) fn member_at(&self, part: usize) -> Option<usize> {
        self.present.iter().find(|component| component.parts.contains(&part)).map(|component| component.member)
    }

    /// The member that does the act.
    pub(super) fn actor(&mut self, act: &Act) -> Option<usize> {
        let Component { member, state, .. } = self.present.iter().find(|own| own.parts.contains(&act.part))?;
        let (Shape::Crowd(crowd), false) = (state.shape(), act.indices.is_empty()) else { return Some(*member) };
        let title = Title::plain(format!("{}({})", crowd.operator.name(), act.indices.iter().format(", ")));
        let known = self.members.iter().position(|own| own.crowd == Some(*member) && own.title == title);
        if known.is_none() {
            self.members.push(Member {
                title,
                crowd: Some(*member),
                indices: act.indices.clone(),
                ..self.members[*member].clone()
            });
        }
        known.or(Some(self.members.len() - 1))
    }

    pub(super) fn advance(&mut self, acts: &[Act], target: &State, titles: &Titles) {
        self.moves += 1;
        self.renew(components(target), acts, titles);
    }

    /// A name for each member. Arguments, and then numbers, tell apart those of one process.
    pub(super) fn names(&self) -> Vec<String> {
        let namesakes = self.members.iter().counts_by(|member| &member.title.name);
        let name = |Member { title, .. }: &Member| match namesakes[&title.name] {
            1 => title.name.clone(),
            _ => title.to_string(),
        };
        let names = self.members.iter().map(name).collect_vec();
        let (all, mut seen) = (names.iter().counts(), std::collections::HashMap::new());
        let numbered = |name| match (all[name], seen.entry(name).and_modify(|count| *count += 1).or_insert(1)) {
            (1, _) => String::clone(name),
            (_, number) => format!("{name}#{number}"),
        };
        names.iter().map(numbered).collect()
    }

    fn renew<'a>(&mut self, mut new: Vec<Component>, acts: &'a [Act], titles: &Titles) {
        let old = std::mem::take(&mut self.present);
        let deed = |component: &Component| acts.iter().find(|act| component.parts.contains(&act.part));
        // A crowd goes on when one of its components terminates.
        let label = |act: &'a Act| if act.indices.is_empty() { &act.label } else { &Label::Silent };
        let deeds = old.iter().map(|component| deed(component).map(label)).collect_vec();
        let mut sources = aligned(&old, &deeds, &new);
        self.choose_heirs(&old, &deeds, &new, &mut sources, titles);
        for (position, component) in old.iter().enumerate().filter(|(position, _)| !sources.contains(&Some(*position)))
        {
            let member = &mut self.members[component.member];
            (member.ends, member.has_terminated) = (Some(self.moves), deeds[position] == Some(&Label::Termination));
        }
        for (component, source) in new.iter_mut().zip(sources) {
            let Some(source) = source else {
                component.member = self.enrol(&component.state, titles);
                continue;
            };
            let gained = component.parts.len().saturating_sub(old[source].parts.len());
            component.member = old[source].member;
            component.borrowed = old[source].borrowed + if deeds[source].is_none() { gained } else { 0 };
        }
        self.present = new;
    }

    /// A component that becomes several lives on only in one of its own name.
    fn choose_heirs(
        &self,
        old: &[Component],
        deeds: &[Option<&Label>],
        new: &[Component],
        sources: &mut [Option<usize>],
        titles: &Titles,
    ) {
        for source in deeds.iter().positions(Option::is_some) {
            let Some(at) = sources.iter().position(|own| *own == Some(source)) else { continue };
            let first = at - sources[..at].iter().rev().take_while(|own| own.is_none()).count();
            let last = at + sources[at + 1..].iter().take_while(|own| own.is_none()).count();
            if first < last {
                let name = &self.members[old[source].member].title.name;
                let heir =
                    (first..=last).find(|own| titles.of(&new[*own].state).iter().any(|title| title.name == *name));
                sources[at] = None;
                heir.into_iter().for_each(|heir| sources[heir] = Some(source));
            }
        }
    }

    /// Of the titles that fit, it takes one that is not in use.
    fn enrol(&mut self, state: &State, titles: &Titles) -> usize {
        let fitting = titles.of(state);
        let uses = |title: &Title| self.members.iter().filter(|own| own.ends.is_none() && own.title == *title).count();
        let title = fitting.into_iter().min_by_key(uses).unwrap_or_default();
        self.members.push(Member {
            title,
            starts: self.moves,
            ends: None,
            has_terminated: false,
            crowd: None,
            indices: Vec::new(),
        });
        self.members.len() - 1
    }
}

/// Those that have not terminated.
fn components(state: &State) -> Vec<Component> {
    fn collect(state: &State, mut first: usize, found: &mut Vec<Component>) {
        let running = match state.shape() {
            Shape::Terminated => return,
            _ if state.size() == 1
                || !state.parts().any(|part| matches!(part.shape(), Shape::Parallel(..) | Shape::Crowd(_))) =>
            {
                let parts = first..first + state.width();
                return found.push(Component { member: 0, state: state.clone(), parts, borrowed: 0 });
            }
            Shape::Sequence(..) | Shape::Exception(..) => 1,
            _ => 2,
        };
        for operand in state.shape().operands().take(running) {
            collect(operand, first, found);
            first += operand.width();
        }
    }
    let mut found = Vec::new();
    collect(state, 0, &mut found);
    found
}

pub(super) fn leaves(state: &State) -> impl Iterator<Item = &State> {
    state.parts().filter(|part| part.size() == 1)
}

/// For each new component, the old one that it continues. They keep their order, and an idle one keeps its state.
fn aligned(old: &[Component], deeds: &[Option<&Label>], new: &[Component]) -> Vec<Option<usize>> {
    let likeness = |i: usize, j: usize| {
        let own = leaves(&old[i].state).next()?;
        match deeds[i] {
            Some(Label::Termination) if old[i].parts.len() <= old[i].borrowed + 1 => None,
            Some(_) => Some(1),
            None if leaves(&new[j].state).contains(own) => Some(4),
            None => leaves(&new[j].state).any(|leaf| leaf.has_control_of(own)).then_some(2),
        }
    };
    if old.len() == new.len() && (0..old.len()).all(|at| matches!(likeness(at, at), Some(1 | 4))) {
        return (0..old.len()).map(Some).collect();
    }
    // The greatest likeness of what remains of the two lists.
    let mut best = vec![vec![0_u32; new.len() + 1]; old.len() + 1];
    for (i, j) in (0..old.len()).rev().cartesian_product((0..new.len()).rev()) {
        best[i][j] = likeness(i, j).map_or(0, |own| own + best[i + 1][j + 1]).max(best[i + 1][j]).max(best[i][j + 1]);
    }
    let (mut sources, mut i, mut j) = (vec![None; new.len()], 0, 0);
    while i < old.len() && j < new.len() {
        if likeness(i, j).is_some_and(|own| own + best[i + 1][j + 1] == best[i][j]) {
            (sources[j], i, j) = (Some(i), i + 1, j + 1);
        } else if best[i + 1][j] == best[i][j] {
            i += 1;
        } else {
            j += 1;
        }
    }
    sources
}
