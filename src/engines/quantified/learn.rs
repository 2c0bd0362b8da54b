//! Strengthens the goals until they are inductive in some small instances.
//!
//! A state from which a step breaks a lemma is excluded by the cheapest lemma that all samples meet. If there is none,
//! the state is taken to be reachable: what follows it is sampled, and the lemmas that this breaks are dropped. Only the
//! lemmas that the goals rest on are checked.

use std::time::Duration;

use itertools::Itertools;

use super::cube::{Cube, Literal, Sample};
use super::derived::Family;
use super::instance::{Entry, State};
use super::samples::{End, Samples};
use super::separate::Separation;
use crate::budget::Budget;
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Term, closure};

/// The cost of a lemma: about two for each literal.
const MOST_COST: usize = 16;
/// An optional instance is given up when one question about it takes this long.
const SLOW_QUESTION: Duration = Duration::from_millis(250);

/// A lemma's number, an instance's position, and a transition's or none for the start.
type Question = (usize, usize, Option<usize>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    Required,
    /// It is only to spare the prover a false guess.
    Optional,
}

#[derive(Clone)]
pub(super) struct Learner {
    pub family: Family,
    /// The instances in which the lemmas are to be inductive. The others only give samples.
    pub checked: IndexMap<usize, Check>,
    goals: usize,
    transitions: usize,
    /// By their numbers. The goals have the first.
    lemmas: IndexMap<usize, Cube>,
    count: usize,
    /// The lemmas that each answer rests on.
    answers: HashMap<Question, Vec<usize>>,
    /// States that are not reachable, but that these atoms cannot rule out, each with its instance.
    tolerated: Vec<(usize, Sample)>,
}

impl Learner {
    pub(super) fn new(Samples { problem, vocabulary, .. }: &Samples) -> Self {
        let given = |atom: usize| Cube::new(vec![Literal { atom, positive: false, args: Vec::new() }], vocabulary).0;
        let (goals, transitions, count) =
            (problem.goals.len(), problem.transitions.len(), problem.goals.len() + problem.hints.len());
        let (lemmas, (checked, answers, tolerated)) = ((0..count).map(given).enumerate().collect(), Default::default());
        Self { family: Family::Plain, checked, goals, transitions, lemmas, count, answers, tolerated }
    }

    /// Another with the same progress, which has more atoms.
    pub(super) fn with(&self, family: Family) -> Self {
        Self { family, tolerated: Vec::new(), ..self.clone() }
    }

    /// Drops the lemmas that one of the first `most` samples of some instance breaks.
    pub(super) fn sift(&mut self, samples: &mut Samples, most: usize) {
        self.lemmas.retain(|number, cube| *number < self.goals || samples.find(cube, most).is_none());
        self.answers
            .retain(|(number, ..), used| used.iter().chain([number]).all(|lemma| self.lemmas.contains_key(lemma)));
    }

    /// The goals, and then the lemmas with which they are inductive in each instance that is checked.
    pub(super) fn invariant(&mut self, samples: &mut Samples, budget: &Budget) -> Result<Vec<Term>, End> {
        while let Some(question) = self.next_question() {
            self.answer(question, samples, budget)?;
        }
        if std::env::var("QLOG").is_ok() {
            eprintln!("[{:?} left] inductive {} {:?}", budget.remaining(), self.needed().len(), self.checked.keys());
        }
        let signature = &samples.problem.data.theory.signature;
        Ok(self
            .needed()
            .iter()
            .sorted()
            .map(|number| self.lemmas[number].lemma(samples.vocabulary, signature))
            .collect())
    }

    fn questions(&self, lemma: usize, instance: usize) -> impl Iterator<Item = Question> + use<> {
        [None].into_iter().chain((0..self.transitions).map(Some)).map(move |step| (lemma, instance, step))
    }

    fn needed(&self) -> IndexSet<usize> {
        closure(0..self.goals, |lemma| {
            let questions = self.checked.keys().flat_map(|instance| self.questions(*lemma, *instance));
            questions.filter_map(|question| self.answers.get(&question)).flatten().copied().collect_vec()
        })
    }

    /// Earlier instances come first, and in them the latest lemma, which is the likeliest to be false.
    fn next_question(&self) -> Option<Question> {
        let pairs = self.checked.keys().copied().cartesian_product(self.needed().into_iter().sorted().rev());
        pairs
            .flat_map(|(instance, lemma)| self.questions(lemma, instance))
            .find(|question| !self.answers.contains_key(question))
    }

    fn answer(
        &mut self,
        question @ (lemma, at, step): Question,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<(), End> {
        let (instance, cube) = (&mut samples.instances[at], &self.lemmas[&lemma]);
        let Some(step) = step else {
            match instance.initial_state_in(cube, budget)? {
                Some(state) => samples.add_runs(at, &state).map(|added| self.sift(samples, added))?,
                None => drop(self.answers.insert(question, Vec::new())),
            }
            return Ok(());
        };
        let patience = if self.checked[&at] == Check::Optional { budget.child(SLOW_QUESTION) } else { budget.clone() };
        match instance.entry(step, cube, &self.lemmas.values().collect_vec(), &patience) {
            Ok(Entry::Possible { before, after }) => return self.exclude(question, [before, after], samples, budget),
            Ok(Entry::Impossible(used)) => {
                let used = used.into_iter().filter_map(|position| self.lemmas.get_index(position));
                self.answers.insert(question, used.map(|(number, _)| *number).collect());
            }
            Err(_) => drop(budget.check().map(|()| self.checked.shift_remove(&at))?),
        }
        Ok(())
    }

    /// Rules out the state before a step that breaks a lemma, or else gives the lemma up.
    fn exclude(
        &mut self,
        question @ (lemma, at, _): Question,
        [before, after]: [State; 2],
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<(), End> {
        let state = samples.instances[at].observe(&before);
        let t0 = std::time::Instant::now();
        let cubes = Separation::new(samples, &self.tolerated, self.family, at, &state, budget).cubes(MOST_COST);
        budget.check()?;
        let n = cubes.len();
        if let Some(cube) = self.best(cubes, at, samples, budget)? {
            // The separation has looked at some samples only. One that breaks the lemma is among those next time.
            let ok = samples.find(&cube, usize::MAX).is_none();
            if std::env::var("QLOG").is_ok() {
                eprintln!(
                    "[{:?} left] {:?} q={question:?} #{} sep={:?} found={n} {ok} {}",
                    budget.remaining(),
                    self.family,
                    self.count,
                    t0.elapsed(),
                    cube.lemma(samples.vocabulary, &samples.problem.data.theory.signature)
                );
            }
            if ok {
                self.lemmas.insert(self.count, cube);
                self.count += 1;
            }
            return Ok(());
        }
        if std::env::var("QLOG").is_ok() {
            eprintln!("[{:?} left] {:?} q={question:?} sep={:?} NONE", budget.remaining(), self.family, t0.elapsed());
        }
        if lemma < self.goals {
            return Err(End::Stuck);
        }
        match samples.add_runs(at, &after) {
            Ok(added) => self.sift(samples, added),
            // The state leads to a fault, so other atoms may yet rule it out. It must not hinder them.
            Err(_) => {
                self.tolerated.push((at, samples.instances[at].observe(&after)));
                self.lemmas.shift_remove(&lemma);
                self.sift(samples, 0);
            }
        }
        Ok(())
    }

    /// The cube that the fewest transitions lead into.
    fn best(
        &self,
        mut cubes: Vec<Cube>,
        at: usize,
        samples: &mut Samples,
        budget: &Budget,
    ) -> Result<Option<Cube>, End> {
        let (mut best, lemmas) = (None, self.lemmas.values().collect_vec());
        if cubes.len() < 2 {
            return Ok(cubes.pop());
        }
        for cube in cubes {
            let mut entries = 0;
            for step in 0..self.transitions {
                let entry = samples.instances[at].entry(step, &cube, &lemmas, &budget.child(SLOW_QUESTION));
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
