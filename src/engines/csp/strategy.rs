//! The order in which proofs and counterexamples are looked for: the cheap ways of each come first.

use std::ops::ControlFlow;

use super::crowd;
use super::explicit::Explicit;
use super::graph::{MOST_CONTROL_STATES, closed_set};
use super::imitation::imitations;
use super::obstacles::Obstacles;
use super::outline::{DEEPEST_SHAPE, Outliner, Precision};
use super::proof::Attempt;
use super::retrace::retrace;
use super::witness::Traces;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::csp::covering::Covering;
use crate::csp::{Control, Interpretation, Product, Tactics};
use crate::engines::Judge;
use crate::engines::systems::{Inference, Inquiry, Route, Search, seem_safe, seem_unsafe, stays_shallow};
use crate::kernel::rules::systems::Unfolding;
use crate::kernel::{Rejection, Settlement};
use crate::logic::Sort;
use crate::transition::Cutoff;

/// The first search for a counterexample sees this many positions, and each later one four times more.
const FIRST_POSITIONS: usize = 100;
/// The first search of a small model sees this many states, and the second this many.
const FIRST_STATES: usize = 1500;
const MOST_STATES: usize = 200_000;
/// The number of elements of a loose sort in that model.
const ELEMENTS: usize = 2;
/// A proof keeps this many states of the specification that have the same control.
const WIDTH: usize = 6;

/// The shares of the remaining time that a stage may have.
const GLANCE: f64 = 0.1;
const MINOR: f64 = 0.3;
const HALF: f64 = 0.5;
const MAJOR: f64 = 0.75;
const REST: f64 = 1.0;

pub(super) struct Strategy<'a, 'j> {
    interpretation: &'a Interpretation<'a>,
    inquiry: Inquiry<'j>,
    search: Search<Traces<'a>>,
    /// How many positions the next search may see.
    positions: usize,
    attempts: Vec<Attempt<'a>>,
    obstacles: Obstacles,
    /// Room for the closed set of a proof, if that is wanted.
    covering: Option<Option<Covering>>,
    explicit: Option<Explicit<'a>>,
}

/// `Break` with the verdict, or `Continue` to try something else.
type Progress<T = ()> = ControlFlow<Settlement, T>;

const IMITATION: Tactics = Tactics { follows_hints: false, picks: Some(imitations), splits: false, is_lazy: false };

impl<'a, 'j> Strategy<'a, 'j> {
    pub(super) fn new(
        interpretation: &'a Interpretation<'a>,
        explicit: Option<Explicit<'a>>,
        judge: &'j mut dyn Judge,
    ) -> Self {
        let inquiry = Inquiry::new(judge, interpretation.rewriter().theory(), REST);
        let search = Search::new(Traces::default(), Product::for_counterexample(interpretation));
        let (positions, attempts, obstacles) = (FIRST_POSITIONS, Vec::new(), Obstacles::default());
        Self { covering: None, interpretation, inquiry, search, positions, attempts, obstacles, explicit }
    }

    pub(super) fn judge(&mut self) -> &mut dyn Judge {
        self.inquiry.judge
    }

    /// The quick proof for sides that differ only in control, as those of a law do.
    pub(super) fn prove_by_imitation(&mut self) -> Option<Settlement> {
        let attempt = match self.attempt(IMITATION, Precision::Tags, Some(1), &HashSet::default()) {
            ControlFlow::Break(fault) => return Some(fault),
            ControlFlow::Continue(attempt) => attempt.ok().filter(Attempt::is_faultless)?,
        };
        let ranking = attempt.ranking(self.inquiry.with_share(MINOR))?;
        attempt.certify(&ranking, self.covering.as_mut(), &mut self.inquiry).ok()
    }

    /// The closed set of a proof. Imitation is tried first if there are unknown processes.
    pub(super) fn covering(mut self, imitates: bool) -> Option<Covering> {
        self.covering = Some(None);
        imitates.then(|| self.prove_by_imitation()).flatten().or_else(|| self.run().break_value())?;
        self.covering?
    }

    pub(super) fn settle(mut self) -> Settlement {
        self.run().break_value().unwrap_or_else(|| self.obstacles.explained(self.search.has_suspect()))
    }

    fn run(&mut self) -> Progress {
        let (plain, rewriter) = (Tactics::default(), self.interpretation.rewriter());
        if !self.interpretation.check().hints.is_empty() {
            self.follow(Tactics { follows_hints: true, ..plain }, Precision::Tags, Some(WIDTH))?;
        }
        let hinted = self.attempts.len();
        self.follow(plain, Precision::Tags, None)?;
        (0..hinted).try_for_each(|index| self.infer_cheaply(index))?;
        let is_covered = matches!(self.obstacles.cutoff, None | Some(Cutoff::Subsets | Cutoff::Parts(_)));
        self.list_states(|explicit, judge| explicit.second(is_covered, judge))?;
        if self.obstacles.cutoff.take_if(|cutoff| *cutoff == Cutoff::Subsets).is_some() {
            self.follow(IMITATION, Precision::Tags, Some(1))?;
            self.follow(plain, Precision::Tags, Some(WIDTH))?;
        }
        let variables = self.attempts.last().into_iter().flat_map(Attempt::variables);
        let sorts: HashSet<Sort> = variables.map(|var| var.sort().clone()).collect();
        if sorts.iter().any(|sort| rewriter.values(sort).is_some()) {
            self.follow(Tactics { splits: true, ..plain }, Precision::Tags, Some(WIDTH))?;
        }
        // The first graph is the smallest, and values can make a very large one.
        let early = self.attempts.len().min(hinted + 1);
        (0..early).rev().try_for_each(|index| self.infer(index, Inference::Rich))?;
        (hinted..early).try_for_each(|index| self.explore(index, MOST_STATES))?;
        if sorts.iter().any(|sort| sort.is_numeric() || rewriter.datatypes().contains(sort)) {
            self.follow(Tactics { splits: true, ..plain }, Precision::Values, Some(WIDTH))?;
        }
        (early..self.attempts.len()).try_for_each(|index| self.infer(index, Inference::Rich))?;
        (0..self.attempts.len()).try_for_each(|index| self.infer(index, Inference::Horn))?;
        (0..self.attempts.len()).try_for_each(|index| self.certify(index, MINOR))?;
        self.list_states(Explicit::last)?;
        self.positions = MOST_CONTROL_STATES;
        let is_too_large = self.obstacles.cutoff.is_some_and(|cutoff| !matches!(cutoff, Cutoff::Budget(_)));
        self.look_for_counterexample(if is_too_large { GLANCE } else { HALF })?;
        let reconsidered = self.search.reconsider(self.inquiry.with_share(REST));
        reconsidered.map_or(ControlFlow::Continue(()), ControlFlow::Break)?;
        if !is_too_large {
            self.look_for_counterexample(REST)?;
            self.note_limit();
        }
        ControlFlow::Continue(())
    }

    fn list_states(&mut self, stage: impl Fn(&mut Explicit<'a>, &mut dyn Judge) -> Option<Settlement>) -> Progress {
        let Some(explicit) = &mut self.explicit else { return ControlFlow::Continue(()) };
        let answer = stage(explicit, self.inquiry.judge);
        self.obstacles.listing_limit = explicit.limit();
        answer.map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }

    fn attempt(
        &mut self,
        tactics: Tactics,
        precision: Precision,
        width: Option<usize>,
        apart: &HashSet<Control>,
    ) -> Progress<Result<Attempt<'a>, Cutoff>> {
        let mut product = Unfolding::new(Product::for_proof(self.interpretation, tactics));
        let outliner = Outliner::new(self.interpretation.rewriter(), precision, width);
        let is_large = tactics.splits || tactics.is_lazy || tactics.picks.is_some() || precision != Precision::Tags;
        let inquiry = self.inquiry.with_share(if is_large { MINOR } else { MAJOR });
        let set = match closed_set(&mut product, outliner, apart, inquiry) {
            Ok(set) => set,
            Err(cutoff) => return ControlFlow::Continue(Err(cutoff)),
        };
        match Attempt::new(&product, &set, &inquiry.judge.budget()) {
            Ok(attempt) => ControlFlow::Continue(Ok(attempt)),
            Err(rejection) => ControlFlow::Break(Settlement::or_open(Err(rejection))),
        }
    }

    /// Builds a graph, and tries the cheap ways to a verdict.
    fn follow(&mut self, tactics: Tactics, precision: Precision, width: Option<usize>) -> Progress {
        let is_plain = !tactics.follows_hints && tactics.picks.is_none() && !tactics.splits;
        let attempt = match self.attempt(tactics, precision, width, &HashSet::default())? {
            Ok(attempt) => attempt,
            Err(cutoff) => {
                self.note_limit();
                self.obstacles.cutoff = self.obstacles.cutoff.or(is_plain.then_some(cutoff));
                return self.look_for_counterexample(GLANCE);
            }
        };
        if attempt.has_crowd() && !tactics.follows_hints {
            self.list_states(Explicit::last)?;
            return ControlFlow::Break(crowd::settle(attempt, &mut self.inquiry));
        }
        let (index, is_faultless) = (self.attempts.len(), attempt.is_faultless());
        self.obstacles.has_failed_hint |= tactics.follows_hints && !is_faultless;
        let has_data = attempt.variables().next().is_some();
        if is_plain {
            self.search.target.harmless = attempt.harmless();
        }
        self.attempts.push(attempt);
        // What the quick questions could not show of the user's relation may yield to induction.
        if is_faultless || tactics.follows_hints {
            self.certify(index, HALF)?;
        }
        // The plain graph is smaller, so inference takes the hints up there first.
        if tactics.follows_hints {
            return ControlFlow::Continue(());
        }
        if is_plain && !has_data {
            self.positions = MOST_CONTROL_STATES;
            self.look_for_counterexample(MAJOR)?;
        } else {
            self.look_for_counterexample(GLANCE)?;
        }
        if is_plain && has_data {
            self.unroll(index)?;
            self.explore(index, FIRST_STATES)?;
            if self.has_short_lists(index) {
                self.by_shapes()?;
            }
            self.try_sampled(index)?;
        }
        self.infer_cheaply(index)
    }

    fn has_short_lists(&mut self, index: usize) -> bool {
        let (attempt, rewriter) = (&self.attempts[index], self.interpretation.rewriter());
        attempt.variables().any(|var| rewriter.is_recursive(var.sort()))
            && stays_shallow(attempt.system(), rewriter.theory(), DEEPEST_SHAPE, &self.inquiry.with_share(MINOR).budget)
    }

    /// A list may stay short only because of what some counters do. Each length then gets an invariant of its own.
    fn by_shapes(&mut self) -> Progress {
        let index = self.attempts.len();
        if let Ok(attempt) = self.attempt(Tactics::default(), Precision::Shapes, Some(WIDTH), &HashSet::default())? {
            self.attempts.push(attempt);
            self.infer(index, Inference::Simple)?;
        }
        self.attempts.truncate(index);
        ControlFlow::Continue(())
    }

    fn infer_cheaply(&mut self, index: usize) -> Progress {
        self.infer(index, Inference::Simple)?;
        self.infer(index, Inference::Pointwise)
    }

    /// Where no cycle leads to a fault, follows each way on its own. A fault that remains is then most likely real.
    fn unroll(&mut self, index: usize) -> Progress {
        let (once, cyclic) = self.attempts[index].passed_once();
        if once.is_empty() || !cyclic.is_empty() {
            return ControlFlow::Continue(());
        }
        let tactics = Tactics { is_lazy: true, ..Tactics::default() };
        match self.attempt(tactics, Precision::Tags, Some(WIDTH), &once)? {
            Ok(attempt) if attempt.is_faultless() => {
                self.attempts.push(attempt);
                self.certify(index + 1, HALF)?;
                self.attempts.pop();
                ControlFlow::Continue(())
            }
            _ => self.look_for_counterexample(HALF),
        }
    }

    /// Looks for a fault among the states of a small model, where one may lie too deep for the symbolic search.
    fn explore(&mut self, index: usize, most_states: usize) -> Progress {
        let (attempt, inquiry) = (&self.attempts[index], self.inquiry.with_share(GLANCE));
        let theory = self.interpretation.rewriter().theory();
        let Some(route) = Route::to_a_fault(attempt.system(), theory, (ELEMENTS, most_states), &inquiry.budget) else {
            return ControlFlow::Continue(());
        };
        let Some(found) = retrace(&route, attempt, self.inquiry.with_share(HALF)) else {
            return ControlFlow::Continue(());
        };
        let length = found.run.as_ref().map_or(0, |run| run.steps.len());
        self.search.longest = length.saturating_sub(1);
        self.positions = MOST_CONTROL_STATES;
        self.look_for_counterexample(GLANCE)?;
        let doubt = (!self.search.is_exhausted()).then(|| "a shorter trace is not ruled out".to_owned());
        ControlFlow::Break(found.with_notes(doubt))
    }

    /// Tries the equations that random runs suggest, and takes them back if they give no proof.
    fn try_sampled(&mut self, index: usize) -> Progress {
        let (attempt, inquiry) = (&mut self.attempts[index], self.inquiry.with_share(MINOR));
        let guesses = attempt.sampled(&inquiry.budget);
        let inquiry = inquiry.with_share(GLANCE);
        if let Some(guess) = guesses.into_iter().find(|guess| !seem_unsafe(inquiry, attempt.system(), guess)) {
            let before = std::mem::replace(&mut attempt.invariants, guess);
            self.certify(index, MAJOR)?;
            self.attempts[index].invariants = before;
        }
        ControlFlow::Continue(())
    }

    fn infer(&mut self, index: usize, inference: Inference) -> Progress {
        let attempt = &mut self.attempts[index];
        if attempt.infer(inference, self.inquiry.with_share(MINOR))
            && seem_safe(self.inquiry.with_share(MINOR), attempt.system(), &attempt.invariants)
        {
            return self.certify(index, HALF);
        }
        self.note_limit();
        ControlFlow::Continue(())
    }

    fn certify(&mut self, index: usize, share: f64) -> Progress {
        let (attempt, inquiry) = (&self.attempts[index], self.inquiry.with_share(share));
        match attempt.ranking(inquiry).map(|ranking| attempt.certify(&ranking, self.covering.as_mut(), inquiry)) {
            Some(ruling @ (Ok(_) | Err(Rejection::Invalid(_) | Rejection::Stopped(Reason::Fault(_))))) => {
                return ControlFlow::Break(Settlement::or_open(ruling));
            }
            Some(Err(_)) => {}
            None => self.obstacles.lacks_ranking = true,
        }
        self.note_limit();
        ControlFlow::Continue(())
    }

    fn look_for_counterexample(&mut self, share: f64) -> Progress {
        let positions = self.positions;
        self.positions = (positions * 4).min(MOST_CONTROL_STATES);
        self.search.run(positions, self.inquiry.with_share(share)).map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }

    fn note_limit(&mut self) {
        self.obstacles.limit = self.inquiry.budget.check().err().or(self.obstacles.limit);
    }
}
