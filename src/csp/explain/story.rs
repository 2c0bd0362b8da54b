//! Tells a run by what each component does in it.

use itertools::Itertools;

use super::cast::Cast;
use super::events::{Valuation, hidden_event, spelt, status};
use super::titles::Titles;
use crate::budget::Budget;
use crate::claim::{Chart, Component, Interaction};
use crate::collections::{HashSet, IndexSet};
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Act, Label, Move, Semantics, Shape, State};
use crate::csp::setting::Interpretation;
use crate::logic::{Substitution, Var};

/// The search for a cycle of silent moves looks at this many states, and goes this deep.
const MOST_STATES: usize = 1000;
const LONGEST_PATH: usize = 200;
/// It lists the choices of a move that has at most this many.
const MOST_CHOICES: usize = 16;

pub(crate) struct Story<'a> {
    semantics: &'a Semantics<'a>,
    value: Valuation<'a>,
    /// Past it, the story has less detail.
    budget: Budget,
    titles: Titles<'a>,
    cast: Cast,
    state: State,
    moves: Vec<Interaction>,
    cycle: Option<usize>,
}

impl<'a> Story<'a> {
    /// The story of the check's subject from this state on.
    pub(crate) fn new(of: &'a Interpretation<'a>, start: &State, value: Valuation<'a>, budget: Budget) -> Self {
        let (semantics, state) = (&of.semantics, start.map_values(&mut |_, term| value(term)));
        let titles = Titles::new(of.check.property.subject(), semantics, &budget);
        let cast = Cast::new(&state, &titles);
        Self { semantics, value, budget, titles, cast, state, moves: Vec::new(), cycle: None }
    }

    /// Adds a move, whose events have their values. A visible one has an event.
    pub(crate) fn add(&mut self, visible: Option<Event>, acts: &[Act], target: &State) {
        let (semantics, is_hidden) = (self.semantics, visible.is_none());
        let hidden = || semantics.within(self.budget.clone(), || hidden_event(semantics, &self.state, acts)).ok();
        let event = visible.or_else(|| hidden().unwrap_or_else(|| acts.iter().find_map(Act::event).cloned()));
        let parts = acts.iter().filter_map(|act| Some((self.cast.actor(act)?, act.event().map(spelt))));
        let parts = parts.unique_by(|(member, _)| *member).collect();
        self.moves.push(Interaction { event: event.as_ref().map(spelt), is_hidden, parts });
        self.state = target.map_values(&mut |_, term| (self.value)(term));
        self.cast.advance(acts, &self.state, &self.titles);
    }

    /// Adds this cycle of silent moves or, if it is empty, a way into one that is soon found.
    pub(crate) fn diverge(&mut self, cycle: &[Move]) {
        let search = || self.semantics.within(self.budget.clone(), || self.lasso()).ok().flatten();
        let Some((path, start)) = (if cycle.is_empty() { search() } else { Some((cycle.to_vec(), 0)) }) else { return };
        self.cycle = Some(self.moves.len() + start);
        path.iter().for_each(|step| self.add(None, &step.acts, &step.target));
    }

    /// With `is_stuck`, it says what each component offers at the end.
    pub(crate) fn finish(self, is_stuck: bool) -> Chart {
        let Self { semantics, cast, titles, .. } = &self;
        let is_telling = cast.members.len() > 1 || titles.head(&self.state).is_some();
        let component = |(position, name): (usize, String)| {
            let member = &cast.members[position];
            let present = cast.present.iter().find(|own| own.member == member.crowd.unwrap_or(position));
            let of_state = |state: &State| match state.is_terminated() {
                true => "has terminated".to_owned(),
                false => status(semantics, titles, &name, state, self.value),
            };
            let of_component = |state: &State| match state.shape() {
                Shape::Crowd(crowd) => member
                    .crowd
                    .and_then(|_| semantics.component(crowd, &member.indices, self.value))
                    .map(|own| of_state(&own)),
                _ => Some(of_state(state)),
            };
            let told = || match present {
                Some(own) => semantics.within(self.budget.clone(), || of_component(&own.state)).ok().flatten(),
                None => member.has_terminated.then(|| "has terminated".to_owned()),
            };
            let status = (is_stuck && is_telling).then(told).flatten();
            let ends = member.crowd.map_or(member.ends, |crowd| cast.members[crowd].ends);
            Component { name, starts: member.starts, ends, status }
        };
        // The components of a crowd stand in its place.
        let is_shown = |own: &usize| cast.members.iter().all(|member| member.crowd != Some(*own));
        let shown =
            (0..cast.members.len()).filter(is_shown).sorted_by_key(|own| cast.members[*own].crowd.unwrap_or(*own));
        let (shown, names): (IndexSet<usize>, _) = (shown.collect(), cast.names());
        let components = shown.iter().map(|own| component((*own, names[*own].clone()))).collect();
        let mut moves = self.moves;
        for step in &mut moves {
            step.parts.retain_mut(|(member, _)| shown.get_index_of(member).map(|place| *member = place).is_some());
        }
        Chart { components, moves, cycle: self.cycle }
    }

    /// Silent moves from the present state, and the position of the one to whose source the last returns.
    fn lasso(&self) -> Option<(Vec<Move>, usize)> {
        let (mut states, mut seen) = (IndexSet::from_iter([self.state.clone()]), HashSet::default());
        let (mut path, mut untried) = (Vec::new(), vec![self.silent_moves(&self.state)]);
        while seen.len() < MOST_STATES && !self.semantics.is_cut_off() {
            let Some(step) = untried.last_mut()?.pop() else {
                let _ = (untried.pop(), states.pop(), path.pop());
                continue;
            };
            if let Some(start) = states.get_index_of(&step.target) {
                path.push(step);
                return Some((path, start));
            }
            if path.len() < LONGEST_PATH && seen.insert(step.target.clone()) {
                states.insert(step.target.clone());
                untried.push(self.silent_moves(&step.target));
                path.push(step);
            }
        }
        None
    }

    /// Those that are sure to be possible, the first at the end.
    fn silent_moves(&self, state: &State) -> Vec<Move> {
        let (rewriter, mut moves) = (self.semantics.rewriter, Vec::new());
        for step in self.semantics.moves(state).into_iter().filter(|step| step.label == Label::Silent) {
            let guard = (self.value)(&step.guard);
            let listed = rewriter.solutions(step.choices.clone(), &guard, &Var::terms(&step.choices), MOST_CHOICES);
            let any = || Vec::from_iter((guard.as_truth() == Some(true)).then(Vec::new));
            for values in listed.unwrap_or_else(any) {
                let values: Substitution = step.choices.iter().cloned().zip(values).collect();
                let at = |term: &_| (self.value)(&rewriter.substitute(term, &values));
                let acts = step.acts.iter().map(|act| act.map_fields(at)).collect();
                moves.push(Move { acts, target: step.target.map_values(&mut |_, term| at(term)), ..step.clone() });
            }
        }
        moves.reverse();
        moves
    }
}
