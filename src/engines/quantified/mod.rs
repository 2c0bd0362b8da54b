//! Guesses quantified invariants, and runs to a fault, by looking at small instances of a system.
//!
//! - `ladder` chooses the instances. `universe`, `symbolic`, `ground`, `step` and `symmetry` turn one into `gates`, which
//!   `sat` asks about.
//! - `simulate`, `instance` and `samples` find some of its reachable states.
//! - `influence`, `atoms` and `derived` say what a `cube` is made of. `separate` finds one, `learn` a whole invariant, and
//!   `turns` shares out the time.
//! - `runs` finds and shortens a run.

mod atoms;
mod cube;
mod derived;
mod gates;
mod ground;
mod influence;
mod instance;
mod ladder;
mod learn;
mod lemmas;
mod runs;
mod samples;
mod sat;
mod separate;
mod simulate;
mod step;
mod symbolic;
mod symmetry;
mod turns;
mod universe;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use crate::budget::Budget;
use crate::kernel::Witness;
use crate::logic::{Term, Theory, Var};
use crate::passes::functions::solved;
use crate::transition::Transition;
use atoms::Vocabulary;
use ground::{Grounder, Scope};
use ladder::Ladder;
pub(crate) use runs::Run;
use samples::{End, Samples};
pub(crate) use step::precondition;
use turns::Turns;
use universe::Data;
pub(crate) use universe::Sizes;

const LONGEST_RUN: usize = 60;

/// That the goals hold in each reachable state. A transition's values are among its choices.
pub(crate) struct Problem {
    data: Data,
    state: Vec<Var>,
    initial: Term,
    transitions: Vec<Transition>,
    goals: Vec<Term>,
    /// They may be false.
    hints: Vec<Term>,
}

/// Takes an invariant within the time that it is given, or may answer with the sizes of an instance in which it fails.
type Accept<'a, T> = &'a mut dyn FnMut(&[Term], Duration) -> ControlFlow<T, Option<Sizes>>;

/// What a search has come to.
pub(crate) enum Found<T> {
    Accepted(T),
    Run(Run),
    Nothing,
}

/// The sizes of the instance in which an invariant has been shown to fail.
pub(crate) fn sizes_in(witness: &Witness) -> Option<Sizes> {
    Some(witness.model()?.carriers.iter().map(|(sort, values)| (sort.clone(), values.len())).collect())
}

impl Problem {
    pub(crate) fn new(
        theory: &Arc<Theory>,
        state: &[Var],
        initial: &Term,
        transitions: &[Transition],
        goals: &[Term],
        hints: &[Term],
    ) -> Self {
        let all = |formulas: &[Term]| formulas.iter().map(|formula| solved(&theory.signature, formula)).collect();
        let steps = transitions.iter().flat_map(|step| step.values.iter().chain([&step.guard]));
        let system: Vec<Term> = steps.chain(goals).chain(hints).chain([initial]).cloned().collect();
        let (data, state, initial) = (Data::new(theory, &system), state.to_vec(), initial.clone());
        Self { data, state, initial, transitions: transitions.to_vec(), goals: all(goals), hints: all(hints) }
    }

    /// Whether some state variable is a function or a collection.
    pub(crate) fn has_tables(&self) -> bool {
        self.state.iter().any(|var| self.data.shape(var.sort()).is_some())
    }

    /// Offers invariants to `accept` until it takes one.
    pub(crate) fn search<T>(&self, budget: &Budget, accept: Accept<T>) -> Found<T> {
        let (vocabulary, families) = Vocabulary::with_families(self);
        match Turns::new(Samples::new(self, &vocabulary, budget)).take(&families, accept) {
            Ok(accepted) => Found::Accepted(accepted),
            Err(End::Fault(sizes, moves)) => self.shortened(&sizes, &moves, budget).map_or(Found::Nothing, Found::Run),
            Err(End::Limit | End::Stuck) => Found::Nothing,
        }
    }

    /// A shortest run to a fault in one of the first instances, which random steps may have missed.
    pub(crate) fn shortest_run(&self, budget: &Budget) -> Option<Run> {
        let all = Ladder::new(self).sampled;
        let share = |done: usize| budget.share(1.0 / (all.len() - done) as f64);
        all.iter().enumerate().find_map(|(done, sizes)| runs::shortest(self, sizes, LONGEST_RUN, &share(done)))
    }

    fn shortened(&self, sizes: &Sizes, moves: &[usize], budget: &Budget) -> Option<Run> {
        let run = runs::pruned(self, sizes, moves, &budget.share(0.5))?;
        Some(runs::shortest(self, sizes, run.moves.len(), &budget.share(0.5)).unwrap_or(run))
    }

    fn unknown_state(&self, grounder: &mut Grounder) -> Option<Scope> {
        self.state.iter().map(|var| Some((var.clone(), grounder.unknown(var.sort(), false)?))).collect()
    }

    fn fault(&self) -> Term {
        Term::and(self.goals.iter().cloned()).negated()
    }

    fn formulas(&self) -> Vec<Term> {
        let guards = self.transitions.iter().map(|step| &step.guard);
        guards.chain(&self.goals).chain(&self.hints).chain([&self.initial]).cloned().collect()
    }
}
