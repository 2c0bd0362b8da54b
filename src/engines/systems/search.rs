//! The bounded search for a shortest run to a fault. It unfolds a system symbolically and generalises
//! nothing, so the guards along a run say exactly for which data the fault arises.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;
use std::rc::Rc;

use itertools::Itertools;

use super::Inquiry;
use crate::collections::{HashMap, HashSet};
use crate::kernel::rules::systems::{Assistant, Expanded, Run, Unfolding};
use crate::logic::Term;
use crate::transition::{Cutoff, Space, relevant};

/// A run of this many unseen steps counts as one seen step, so that an endless one holds up nothing else.
pub(super) const UNSEEN_STEPS_IN_A_SEEN: usize = 32;

/// What a notation tells the search of its system.
pub(crate) trait Target {
    type Space: Space;
    type Key: Hash + Eq;
    type Found;

    /// Equal for states of which only one need be followed. `None` for a state that is not worth following.
    fn key(&mut self, state: &<Self::Space as Space>::State, known: &Term) -> Option<Self::Key>;

    /// The part of a run's condition that can help to prune the steps of its last state.
    fn remembered(&self, state: &<Self::Space as Space>::State, known: &Term, guard: &Term) -> Term;

    /// Whether the space has left it to the search to ask if such a step can happen.
    fn is_unpruned(_: &<Self::Space as Space>::Label) -> bool {
        false
    }

    /// Whether the step counts towards the length of a run.
    fn is_seen(label: &<Self::Space as Space>::Label) -> bool;

    /// Whether the fault is itself a step that counts.
    fn adds_a_step(symptom: &<Self::Space as Space>::Symptom) -> bool;

    /// Looks for data that allow the run.
    fn confirm(
        &mut self,
        unfolding: &Unfolding<Self::Space>,
        run: &Run<Self::Space>,
        inquiry: &mut Inquiry,
    ) -> Confirmation<Self::Found>;
}

pub(crate) enum Confirmation<T> {
    Found(T),
    Impossible,
    Undecided,
    /// It is to be asked again when the search goes on.
    Interrupted,
}

/// A step or a fault that the search has met.
struct Visit<S: Space> {
    /// The visit that led to the state, unless this is of the opening.
    parent: Option<usize>,
    source: Rc<Expanded<S>>,
    /// Its position among the source's steps or faults.
    index: usize,
    /// The number of seen steps so far, and of unseen ones since the last.
    length: (usize, usize),
}

enum Task {
    /// With what is known at the step's target.
    Expand(Term),
    Confirm,
}

pub(crate) struct Search<T: Target> {
    pub target: T,
    unfolding: Unfolding<T::Space>,
    visits: Vec<Visit<T::Space>>,
    tasks: HashMap<usize, Task>,
    /// The cost of each task, whether it is an expansion, and its visit.
    queue: BinaryHeap<Reverse<(usize, bool, usize)>>,
    seen: HashSet<T::Key>,
    is_opened: bool,
    /// The first fault that was neither confirmed nor ruled out.
    suspect: Option<usize>,
    /// Why some state was too large to follow.
    pub cutoff: Option<Cutoff>,
    /// Runs with more seen steps are not wanted.
    pub longest: usize,
}

impl<T: Target> Search<T> {
    pub(crate) fn new(target: T, space: T::Space) -> Self {
        let (unfolding, visits, (tasks, queue, seen)) = (Unfolding::new(space), Vec::new(), Default::default());
        Self {
            target,
            unfolding,
            visits,
            tasks,
            queue,
            seen,
            is_opened: false,
            suspect: None,
            cutoff: None,
            longest: usize::MAX,
        }
    }

    /// Goes on until it has a counterexample, has seen `most_states` in all, or has spent the budget.
    pub(crate) fn run(&mut self, most_states: usize, inquiry: &mut Inquiry) -> Option<T::Found> {
        if !self.is_opened {
            let opening = self.unfolding.opening(inquiry).ok()?;
            self.is_opened = true;
            self.enqueue(None, &Term::truth(true), &opening);
        }
        while let Some(&Reverse((_, is_expansion, id))) = self.next() {
            if inquiry.budget.is_spent() || (is_expansion && self.seen.len() >= most_states) {
                break;
            }
            self.queue.pop();
            match self.tasks.remove(&id)? {
                Task::Expand(known) => self.expand(id, known, inquiry),
                Task::Confirm => match self.confirm(id, inquiry) {
                    Confirmation::Found(found) => return Some(found),
                    Confirmation::Undecided => self.suspect = self.suspect.or(Some(id)),
                    Confirmation::Interrupted => self.schedule(id, Task::Confirm),
                    Confirmation::Impossible => {}
                },
            }
        }
        None
    }

    fn next(&self) -> Option<&Reverse<(usize, bool, usize)>> {
        self.queue.peek().filter(|Reverse((cost, ..))| *cost <= self.longest)
    }

    /// Whether all the runs that are wanted have been ruled out.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.next().is_none() && self.suspect.is_none() && self.cutoff.is_none()
    }

    pub(crate) fn has_suspect(&self) -> bool {
        self.suspect.is_some()
    }

    /// Gives the judge more time for the first fault that it left undecided.
    pub(crate) fn reconsider(&mut self, inquiry: &mut Inquiry) -> Option<T::Found> {
        if let Confirmation::Found(found) = self.confirm(self.suspect?, inquiry) { Some(found) } else { None }
    }

    fn confirm(&mut self, id: usize, inquiry: &mut Inquiry) -> Confirmation<T::Found> {
        let fault = &self.visits[id];
        let earlier = std::iter::successors(fault.parent, |id| self.visits[*id].parent).map(|id| &self.visits[id]);
        let mut steps = earlier.map(|visit| (Rc::clone(&visit.source), visit.index)).collect_vec();
        steps.reverse();
        let run = Run { steps, last: Rc::clone(&fault.source), fault: fault.index };
        self.target.confirm(&self.unfolding, &run, inquiry)
    }

    fn expand(&mut self, id: usize, known: Term, inquiry: &mut Inquiry) {
        let source = Rc::clone(&self.visits[id].source);
        let step = &source.steps()[self.visits[id].index];
        let Some(key) = self.target.key(&step.target, &known).filter(|key| !self.seen.contains(key)) else { return };
        if T::is_unpruned(&step.label) && step.guard.as_truth().is_none() {
            let condition = Term::and([relevant(source.known(), step.guard.free_vars()), step.guard.clone()]);
            if inquiry.rule_out(&condition).is_some() {
                return;
            }
        }
        let expanded = self.unfolding.expand(&step.target, &known, Some(&step.label), inquiry);
        if matches!(expanded, Err(Cutoff::Budget(_))) {
            return self.schedule(id, Task::Expand(known));
        }
        self.seen.insert(key);
        match expanded {
            Ok(expanded) => self.enqueue(Some(id), &known, &expanded),
            Err(cutoff) => self.cutoff = Some(cutoff),
        }
    }

    fn enqueue(&mut self, parent: Option<usize>, known: &Term, source: &Rc<Expanded<T::Space>>) {
        let (seen, unseen) = parent.map_or((0, 0), |id| self.visits[id].length);
        for (index, fault) in source.faults().iter().enumerate() {
            let length = (seen + usize::from(T::adds_a_step(&fault.symptom)), unseen);
            self.push(Visit { parent, source: Rc::clone(source), index, length }, Task::Confirm);
        }
        for (index, step) in source.steps().iter().enumerate() {
            let length = if T::is_seen(&step.label) { (seen + 1, 0) } else { (seen, unseen + 1) };
            let known = self.target.remembered(&step.target, known, &step.guard);
            self.push(Visit { parent, source: Rc::clone(source), index, length }, Task::Expand(known));
        }
    }

    fn push(&mut self, visit: Visit<T::Space>, task: Task) {
        self.visits.push(visit);
        self.schedule(self.visits.len() - 1, task);
    }

    fn schedule(&mut self, id: usize, task: Task) {
        let (seen, unseen) = self.visits[id].length;
        self.queue.push(Reverse((seen + unseen / UNSEEN_STEPS_IN_A_SEEN, matches!(task, Task::Expand(_)), id)));
        self.tasks.insert(id, task);
    }
}
