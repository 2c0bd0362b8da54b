//! Moves without choices or guards, and the work that it takes to list them.

use std::cell::Cell;

use itertools::Itertools;

use crate::budget::Budget;
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Label, Move, Semantics, Shape, State};
use crate::finite::Stop;
use crate::logic::Term;
use crate::transition::Cutoff;

/// One move is listed in at most this many instances.
pub(super) const MOST_INSTANCES: usize = 20_000;

pub(super) struct Lister<'a> {
    pub semantics: &'a Semantics<'a>,
    pub budget: &'a Budget,
    /// The work that is still allowed. A unit is about one move.
    room: Cell<usize>,
}

impl<'a> Lister<'a> {
    pub(super) fn new(semantics: &'a Semantics<'a>, work: usize, budget: &'a Budget) -> Self {
        Self { semantics, budget, room: Cell::new(work) }
    }

    pub(super) fn room(&self) -> usize {
        self.room.get()
    }

    pub(super) fn allow(&self, work: usize) {
        self.room.set(self.room().saturating_add(work));
    }

    pub(super) fn spend(&self, work: usize) -> Result<(), Stop> {
        self.room.set(self.room().checked_sub(work).ok_or(Stop::Allowance)?);
        Ok(self.budget.check()?)
    }

    /// The result of some work with the semantics, unless moves were left out of it.
    pub(super) fn whole<T>(&self, work: impl FnOnce(&Semantics) -> T) -> Result<T, Stop> {
        self.semantics.within(self.budget.clone(), || work(self.semantics)).map_err(|cutoff| match cutoff {
            Cutoff::Budget(limit) => limit.into(),
            _ => Stop::Unlisted,
        })
    }

    pub(super) fn moves(&self, state: &State) -> Result<Vec<Move>, Stop> {
        self.spend(state.size())?;
        self.whole(|semantics| semantics.moves(state))
    }

    /// The move for each value of its choices, if there are at most so many and they are the same in every model.
    pub(super) fn instances(&self, step: &Move, most: usize) -> Result<Option<Vec<Move>>, Stop> {
        if step.choices.is_empty() && step.guard.as_truth() == Some(true) {
            return self.spend(1).map(|()| Some(vec![step.clone()]));
        }
        let mut terms = Vec::new();
        with_terms(step, &mut |term| {
            terms.push(term.clone());
            term.clone()
        });
        let (rewriter, most) = (self.semantics.rewriter, most.min(self.room()));
        let found =
            rewriter.paid_solutions(step.choices.clone(), &step.guard, &terms, most, |work| self.spend(work))?;
        self.spend(found.as_ref().map_or(1, Vec::len))?;
        let instance = |values: Vec<Term>| {
            let mut values = values.into_iter();
            let step = with_terms(step, &mut |_| values.next().expect("there is a value for each term"));
            Move { choices: Vec::new(), guard: Term::truth(true), ..step }
        };
        Ok(found.map(|found| found.into_iter().map(instance).collect()))
    }

    pub(super) fn all_instances(&self, step: &Move) -> Result<Vec<Move>, Stop> {
        self.instances(step, MOST_INSTANCES)?.ok_or(Stop::Unlisted)
    }

    /// The move where it has this label, unless it never has.
    pub(super) fn narrowed(&self, step: &Move, label: &Label) -> Result<Option<Move>, Stop> {
        match (step.event(), label) {
            (Some(Event { channel, .. }), Label::Event(event)) if *channel == event.channel && step.label != *label => {
                let partner = Move { acts: Vec::new(), ..Move::plain(label.clone(), Shape::Terminated.into()) };
                self.whole(|semantics| semantics.joint(step, &partner, &Term::truth(true), |own, _| own.clone()))
            }
            _ => Ok((step.label == *label).then(|| step.clone())),
        }
    }

    /// The instances of the moves that have this label.
    pub(super) fn doing(&self, moves: &[Move], label: &Label) -> Result<Vec<Move>, Stop> {
        let narrowed = moves.iter().filter_map(|step| self.narrowed(step, label).transpose());
        narrowed.map(|step| self.all_instances(&step?)).flatten_ok().collect()
    }

    /// Where the moves lead by this label.
    pub(super) fn targets(&self, moves: &[Move], label: &Label) -> Result<Vec<State>, Stop> {
        Ok(self.doing(moves, label)?.into_iter().map(|step| step.target).collect())
    }
}

/// The move with `f` applied to each term of its labels and its target, always in the same order.
fn with_terms(step: &Move, f: &mut impl FnMut(&Term) -> Term) -> Move {
    let mut step = step.clone();
    step.label = step.label.map_fields(&mut *f);
    step.acts.iter_mut().for_each(|act| act.label = act.label.map_fields(&mut *f));
    step.target = step.target.map_values(&mut |_, value| f(value));
    step
}
