//! Guesses quantified invariants, and runs to a fault, by looking at small instances of a system.
//!
//! - `universe`, `symbolic`, `ground` and `step` turn an instance into `gates`, which `sat` asks about.
//! - `simulate`, `instance` and `samples` find some of its reachable states.
//! - `atoms` and `derived` are what a `cube` is made of. `separate` finds one, and `learn` a whole invariant.
//! - `runs` finds and shortens a run.

mod atoms;
mod cube;
mod derived;
mod gates;
mod ground;
mod instance;
mod learn;
mod runs;
mod samples;
mod sat;
mod separate;
mod simulate;
mod step;
mod symbolic;
mod universe;

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::logic::{Sort, Term, Theory, Var, closure};
use crate::passes::functions::solved;
use crate::transition::Transition;
use atoms::Vocabulary;
use derived::Family;
use ground::{Grounder, Scope};
use learn::{Check, Learner};
pub(crate) use runs::Run;
use samples::{End, Samples};
use universe::Data;
pub(crate) use universe::Sizes;

/// An instance is made smaller until its state has about this many entries.
const MOST_ENTRIES: usize = 700;
/// An invariant that fails beyond its instances is tried in ones with up to this many more elements.
const MOST_ADDED: usize = 3;
/// The first turn has this part of the time, and each is this much longer than the one before.
const TURNS_AT_FIRST: u32 = 12;
const LONGER_TURN: f64 = 1.15;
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

/// Takes an invariant, or may answer with the sizes of an instance in which it fails.
type Accept<'a, T> = &'a mut dyn FnMut(&[Term]) -> ControlFlow<T, Option<Sizes>>;

/// What a search has come to.
pub(crate) enum Found<T> {
    Accepted(T),
    Run(Run),
    Nothing,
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
        let (data, state, initial) = (Data::new(theory), state.to_vec(), initial.clone());
        Self { data, state, initial, transitions: transitions.to_vec(), goals: all(goals), hints: all(hints) }
    }

    /// Whether some state variable is a function or a collection.
    pub(crate) fn has_tables(&self) -> bool {
        self.state.iter().any(|var| self.data.shape(var.sort()).is_some())
    }

    /// Offers invariants to `accept`, which may answer with the sizes of an instance in which one fails. The families
    /// of atoms take turns, with ever more time.
    pub(crate) fn search<T>(
        &self,
        budget: &Budget,
        mut accept: impl FnMut(&[Term]) -> ControlFlow<T, Option<Sizes>>,
    ) -> Found<T> {
        let (vocabulary, families) = Vocabulary::with_families(self);
        match self.take_turns(&mut Samples::new(self, &vocabulary), &families, budget, &mut accept) {
            Ok(accepted) => Found::Accepted(accepted),
            Err(End::Fault(sizes, moves)) => self.shortened(&sizes, &moves, budget).map_or(Found::Nothing, Found::Run),
            Err(End::Limit | End::Stuck) => Found::Nothing,
        }
    }

    fn take_turns<T>(
        &self,
        samples: &mut Samples,
        mut families: &[Family],
        budget: &Budget,
        accept: Accept<T>,
    ) -> Result<T, End> {
        let mut plain = Learner::new(samples);
        for sizes in self.first_sizes() {
            let check = if plain.checked.is_empty() { Check::Required } else { Check::Optional };
            plain.checked.extend(samples.instance(&sizes, budget)?.map(|at| (at, check)));
        }
        let mut learners = VecDeque::from_iter((!plain.checked.is_empty()).then_some(plain));
        let mut turn = budget.remaining() / TURNS_AT_FIRST;
        while let Some(mut learner) = learners.pop_front().filter(|_| !budget.is_spent()) {
            let end = match self.take_turn(&mut learner, samples, (&budget.child(turn), budget), accept) {
                Err(end @ (End::Limit | End::Stuck)) => end,
                decisive => return decisive,
            };
            learners.extend(std::mem::take(&mut families).iter().map(|family| learner.with(*family)));
            learners.extend(matches!(end, End::Limit).then_some(learner));
            turn = turn.mul_f64(LONGER_TURN);
        }
        Err(End::Stuck)
    }

    fn take_turn<T>(
        &self,
        learner: &mut Learner,
        samples: &mut Samples,
        (turn, whole): (&Budget, &Budget),
        accept: Accept<T>,
    ) -> Result<T, End> {
        let first = self.first_sizes();
        learner.sift(samples, usize::MAX);
        'offers: loop {
            let failing = match accept(&learner.invariant(samples, turn)?) {
                ControlFlow::Break(accepted) => return Ok(accepted),
                ControlFlow::Continue(sizes) => sizes,
            };
            let sized = |size: &dyn Fn(&Sort, usize) -> usize| {
                first[0].iter().map(|(sort, own)| (sort.clone(), size(sort, *own))).collect()
            };
            let suggested = failing.map(|sizes| sized(&|sort, own| sizes.get(sort).copied().unwrap_or(own)));
            let larger = (2..=MOST_ADDED).map(|added| sized(&|_, own| own + added));
            for sizes in suggested
                .into_iter()
                .chain(first.clone())
                .chain(larger)
                .filter(|sizes| self.entries(sizes) <= 4 * MOST_ENTRIES)
            {
                if samples
                    .instance(&sizes, whole)?
                    .is_some_and(|at| learner.checked.insert(at, Check::Required).is_none())
                {
                    learner.sift(samples, usize::MAX);
                    continue 'offers;
                }
            }
            return Err(End::Stuck);
        }
    }

    /// A shortest run to a fault in one of the first instances, which random steps may have missed.
    pub(crate) fn shortest_run(&self, budget: &Budget) -> Option<Run> {
        let all = self.first_sizes();
        let share = |done: usize| budget.share(1.0 / (all.len() - done) as f64);
        all.iter().enumerate().find_map(|(done, sizes)| runs::shortest(self, sizes, LONGEST_RUN, &share(done)))
    }

    fn shortened(&self, sizes: &Sizes, moves: &[usize], budget: &Budget) -> Option<Run> {
        if std::env::var("QLOG").is_ok() {
            eprintln!("fault {moves:?}");
        }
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

    /// Two elements of each sort and then three. One that is ordered gets one more, and numbers go past the numerals.
    fn first_sizes(&self) -> Vec<Sizes> {
        const LARGEST_NUMERAL: usize = 6;
        let formulas = self.formulas();
        let subterms = || formulas.iter().flat_map(Term::subterms);
        let sorts = self.state.iter().map(Var::sort).chain(subterms().map(Term::sort)).cloned();
        let sorts = closure(sorts, |sort| atoms::parts(&self.data, sort));
        let symbols = self.data.theory.signature.symbols().map(|(symbol, _)| symbol);
        let ordered = symbols
            .filter(|symbol| symbol.is_predicate() && symbol.args().len() == 2)
            .filter_map(|symbol| symbol.args().iter().all_equal_value().ok())
            .collect_vec();
        let numerals = subterms().filter_map(Term::as_number).filter_map(|number| usize::try_from(number).ok());
        let window = sorts
            .iter()
            .any(Sort::is_numeric)
            .then(|| (Sort::int(), numerals.filter(|n| *n <= LARGEST_NUMERAL).max().unwrap_or(0).max(1) + 2));
        let loose = sorts.iter().filter(|sort| self.data.is_loose(sort));
        let small: Sizes =
            loose.map(|sort| (sort.clone(), 2 + usize::from(ordered.contains(&sort)))).chain(window).collect();
        let mut large: Sizes = small.iter().map(|(sort, size)| (sort.clone(), size + 1)).collect();
        while self.entries(&large) > MOST_ENTRIES {
            let shrunk = small.iter().filter(|(sort, size)| large[*sort] > **size).map(|(sort, size)| {
                let mut sizes = large.clone();
                sizes[sort] = *size;
                sizes
            });
            // The sort that matters least to the size is likely to matter least to the proof.
            let Some(next) = shrunk.max_by_key(|sizes| self.entries(sizes)) else { break };
            large = next;
        }
        // Along an order, a short instance shows laws that only hold since it ends.
        let is_long = |sort: &Sort| sort.is_numeric() || ordered.contains(&sort);
        let long: Sizes =
            small.iter().map(|(sort, size)| (sort.clone(), size + if is_long(sort) { 3 } else { 0 })).collect();
        let long = (long != small && self.entries(&long) <= MOST_ENTRIES).then_some(long);
        let wide: Sizes = small.iter().map(|(sort, size)| (sort.clone(), size + 3)).collect();
        let wide = (self.entries(&wide) <= MOST_ENTRIES / 6).then_some(wide);
        [small, large].into_iter().chain(wide.or(long)).dedup().collect()
    }

    fn entries(&self, sizes: &Sizes) -> usize {
        let mut universe = universe::Universe::new(&self.data, sizes.clone());
        let keys = self.state.iter().map(|var| self.data.shape(var.sort()).map_or(Vec::new(), |shape| shape.keys));
        keys.map(|keys| universe.tuples(&keys).map_or(100 * MOST_ENTRIES, |all| all.len())).sum()
    }
}
