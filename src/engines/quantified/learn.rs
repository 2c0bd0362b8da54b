//! Strengthens the goals until they are inductive in some small instances.
//!
//! A state from which a step breaks a lemma is excluded by the cheapest lemma that all samples meet. If there is none,
//! the state is taken to be reachable: what follows it is sampled, and the lemmas that this breaks are dropped.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::cube::{Cube, Sample};
use super::derived::Family;
use super::instance::{Breach, Entry, State};
use super::lemmas::{Answer, Lemmas, Question};
use super::samples::{End, Samples};
use super::separate::Separation;
use crate::budget::Budget;
use crate::collections::{IndexMap, IndexSet};
use crate::logic::Term;

/// The bounds on the cost of a lemma, which is about two for each literal. Costly ones often fit the samples by chance.
const LEVELS: [usize; 3] = [10, 13, 16];
/// Cubes are compared by questions that each take at most this long.
const QUICK_QUESTION: Duration = Duration::from_millis(250);
/// The share of the remaining time for dropping lemmas that are not needed.
const PRUNING: f64 = 0.06;

#[derive(Clone, Copy)]
pub(super) enum Check {
    Required,
    /// It is only to spare the prover a false guess, and is given up once its questions have taken this long.
    Optional(Duration),
}

#[derive(Clone)]
pub(super) struct Learner {
    pub family: Family,
    /// A position among the bounds on the cost of a lemma.
    pub level: usize,
    /// The time that its turns have taken.
    pub spent: Duration,
    /// How many of its invariants were not proved.
    pub offers: u32,
    /// The instances in which the lemmas are to be inductive. The others only give samples.
    pub checked: IndexMap<usize, Check>,
    /// An optional instance in which a step breaks a lemma has this much time again.
    allowance: Duration,
    lemmas: Lemmas,
    /// The instances in which a step has broken a lemma, and whether one has since the lemmas were last pruned.
    telling: IndexSet<usize>,
    has_grown: bool,
    /// The lemmas before that. Another instance may need those that were dropped.
    unpruned: Option<Lemmas>,
    /// States that these atoms cannot rule out, and what follows them, each with its instance.
    tolerated: Vec<(usize, Sample)>,
}

impl Learner {
    pub(super) fn new(samples: &Samples, allowance: Duration) -> Self {
        let (level, spent, offers, checked, telling, has_grown, unpruned, tolerated) = Default::default();
        let (family, lemmas) = (Family::Plain, Lemmas::new(samples));
        Self { family, level, spent, offers, checked, allowance, lemmas, telling, has_grown, unpruned, tolerated }
    }

    /// Another with the same progress, which has more atoms.
    pub(super) fn with(&self, family: Family) -> Self {
        Self { family, tolerated: Vec::new(), spent: Duration::ZERO, ..self.clone() }
    }

    /// The same with costlier lemmas, if there are such.
    pub(super) fn promoted(self) -> Option<Self> {
        let level = Some(self.level + 1).filter(|level| *level < LEVELS.len())?;
        Some(Self { level, tolerated: Vec::new(), offers: 0, ..self })
    }

    /// Drops the lemmas that one of the first `most` samples of some instance breaks.
    pub(super) fn sift(&mut self, samples: &mut Samples, most: usize) {
        self.lemmas.retain(|_, cube| samples.find(cube, most).is_none());
    }

    /// The goals, and then the lemmas with which they are inductive in each instance that is checked.
    pub(super) fn invariant(&mut self, samples: &mut Samples, turn: &Budget) -> Result<Vec<Term>, End> {
        let whole = samples.budget;
        loop {
            let checked = self.checked.keys().copied().collect_vec();
            let telling = checked.iter().copied().filter(|at| self.telling.contains(at)).collect_vec();
            if self.has_grown && self.lemmas.next_question(&telling).is_none() {
                (self.unpruned, self.has_grown) = (Some(self.lemmas.clone()), false);
                self.lemmas.prune(&telling, samples, &whole.share(PRUNING));
            }
            match self.lemmas.next_question(&checked) {
                // A guess that has come this far is likely to be right, so its check does not wait for another turn.
                Some(question) if !self.telling.contains(&question.instance) => {
                    self.answer(question, samples, whole)?
                }
                Some(question) => self.answer(question, samples, turn)?,
                None => return Ok(self.lemmas.invariant(&checked, samples)),
            }
        }
    }

    fn answer(&mut self, question: Question, samples: &mut Samples, budget: &Budget) -> Result<(), End> {
        let (at, started) = (question.instance, Instant::now());
        let patience = if let Check::Optional(left) = self.checked[&at] { budget.child(left) } else { budget.clone() };
        let answer = self.lemmas.ask(question, samples, &patience);
        if let Check::Optional(left) = &mut self.checked[&at] {
            *left = left.saturating_sub(started.elapsed());
        }
        match (answer, self.checked[&at]) {
            (Ok(Answer::Kept), _) => {}
            (Ok(Answer::FalseAtStart(state)), _) => {
                samples.add_start(at, &state).map(|added| self.sift(samples, added))?
            }
            (Ok(Answer::Broken(breach)), _) => {
                let is_new = self.telling.insert(at);
                self.has_grown = true;
                if let Check::Optional(left) = &mut self.checked[&at] {
                    *left = (*left).max(self.allowance);
                }
                match self.unpruned.take().filter(|_| is_new) {
                    Some(lemmas) => self.lemmas = lemmas,
                    None => self.exclude(question, &breach, samples, budget)?,
                }
            }
            (Err(_), Check::Optional(_)) if !budget.is_spent() => {
                self.checked.shift_remove(&at);
            }
            (Err(_), _) => return Err(if budget.is_spent() { End::Limit } else { End::Stuck }),
        }
        Ok(())
    }

    /// Rules out the state before a step that breaks a lemma, or else gives the lemma up.
    fn exclude(
        &mut self,
        question: Question,
        breach: &Breach,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<(), End> {
        let Question { lemma, instance: at, .. } = question;
        let (most_cost, (state, next)) = (LEVELS[self.level], samples.instances[at].vary(breach));
        let cubes = Separation::new(samples, &self.tolerated, self.family, at, &state, budget).cubes(most_cost);
        budget.check()?;
        match self.best(cubes, at, samples, budget)? {
            Some(cube) => self.lemmas.add(cube),
            None if self.lemmas.is_goal(lemma) => return Err(End::Stuck),
            None => self.tolerate(question, &next, samples),
        }
        Ok(())
    }

    /// If the state leads to a fault, other atoms may yet rule it out. So the other learners never see it.
    fn tolerate(&mut self, Question { lemma, instance: at, .. }: Question, state: &State, samples: &mut Samples) {
        let supposed = samples.runs_from(at, state).unwrap_or_else(|_| vec![samples.instances[at].observe(state)]);
        let layout = &samples.instances[at].layout;
        let is_kept = |cube: &Cube| supposed.iter().all(|sample| cube.join(layout).find(sample).is_none());
        self.lemmas.retain(|number, cube| number != lemma && is_kept(cube));
        self.tolerated.extend(supposed.into_iter().map(|sample| (at, sample)));
    }

    /// The cube that the fewest transitions lead into.
    fn best(
        &self,
        mut cubes: Vec<Cube>,
        at: usize,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<Option<Cube>, End> {
        let (mut best, lemmas) = (None, self.lemmas.cubes());
        if cubes.len() < 2 {
            return Ok(cubes.pop());
        }
        for cube in cubes {
            let mut entries = 0;
            for step in 0..samples.problem.transitions.len() {
                let entry = samples.instances[at].entry(step, &cube, &lemmas, &budget.child(QUICK_QUESTION));
                entries += usize::from(!matches!(entry, Ok(Entry::Impossible(_))));
            }
            budget.check()?;
            if entries == 0 {
                return Ok(Some(cube));
            }
            if best.as_ref().is_none_or(|(least, _)| entries < *least) {
                best = Some((entries, cube));
            }
        }
        Ok(best.map(|(_, cube)| cube))
    }
}
