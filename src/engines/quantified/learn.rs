//! Strengthens the goals until they are inductive in some small instances.
//!
//! A state from which a step breaks a lemma is excluded by the cheapest lemma that all samples meet. If there is none,
//! the state is taken to be reachable: what follows it is sampled, and the lemmas that this breaks are dropped. Only the
//! lemmas that the goals rest on are checked.

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::atoms::Vocabulary;
use super::cube::{Cube, Literal, Sample};
use super::instance::{Entry, Instance, State};
use super::separate::Separation;
use super::universe::Sizes;
use crate::budget::{Budget, Limit};
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Term, closure};

/// The runs that are sampled in each instance, and the bytes that their samples may take.
const RUNS: usize = 60;
const MOST_BYTES: usize = 48 << 20;
/// The steps of a run for each transition. A lane takes a part of them only.
const LENGTHS: [usize; 4] = [6, 12, 24, 48];
/// The cost of a lemma: about two for each literal.
const MOST_COST: usize = 16;

/// Why a search has ended without an invariant.
pub(super) enum End {
    /// These transitions lead to a fault in an instance of these sizes.
    Fault(Sizes, Vec<usize>),
    /// The atoms seem too few.
    Stuck,
    Limit,
}

impl From<Limit> for End {
    fn from(_: Limit) -> Self {
        Self::Limit
    }
}

/// A lemma's number, an instance's position, and a transition's or none for the start.
type Question = (usize, usize, Option<usize>);

pub(super) struct Learner<'a> {
    problem: &'a Problem,
    vocabulary: &'a Vocabulary,
    instances: Vec<Instance<'a>>,
    /// The positions of the instances in which the lemmas are to be inductive. The others only give samples.
    checked: IndexSet<usize>,
    /// By their numbers. The goals have the first.
    lemmas: IndexMap<usize, Cube>,
    count: usize,
    /// The lemmas that each answer rests on.
    answers: HashMap<Question, Vec<usize>>,
    rng: Rng,
}

impl<'a> Learner<'a> {
    pub(super) fn new(problem: &'a Problem, vocabulary: &'a Vocabulary) -> Self {
        let given =
            |atom: usize| (atom, Cube::new(vec![Literal { atom, positive: false, args: Vec::new() }], vocabulary).0);
        let count = problem.goals.len() + problem.hints.len();
        let (lemmas, answers) = ((0..count).map(given).collect(), HashMap::default());
        Self {
            problem,
            vocabulary,
            instances: Vec::new(),
            checked: IndexSet::default(),
            lemmas,
            count,
            answers,
            rng: Rng::with_seed(0),
        }
    }

    /// Has the lemmas checked in one more instance, and says whether there is such an instance that is new.
    pub(super) fn check_in(&mut self, sizes: &Sizes, budget: &Budget) -> Result<bool, End> {
        Ok(self.sample_in(sizes, budget)?.is_some_and(|at| self.checked.insert(at)))
    }

    pub(super) fn has_checks(&self) -> bool {
        !self.checked.is_empty()
    }

    /// The position of the instance of these sizes, if there is one.
    pub(super) fn sample_in(&mut self, sizes: &Sizes, budget: &Budget) -> Result<Option<usize>, End> {
        if let Some(known) = self.instances.iter().position(|instance| instance.sizes() == sizes) {
            return Ok(Some(known));
        }
        if std::env::var("QLOG").is_ok() {
            eprintln!("[{:?} left] instance {sizes:?}", budget.remaining());
        }
        let Some(instance) = Instance::new(self.problem, self.vocabulary, sizes.clone(), budget) else {
            return budget.check().map(|()| None).map_err(End::from);
        };
        self.instances.push(instance);
        let (at, share) = (self.instances.len() - 1, budget.share(0.1));
        for length in LENGTHS
            .iter()
            .cycle()
            .take(RUNS)
            .enumerate()
            .take_while(|(run, _)| *run == 0 || !share.is_spent())
            .map(|(_, length)| length)
        {
            let instance = &mut self.instances[at];
            let samples = instance.simulate(None, length * self.problem.transitions.len(), &mut self.rng);
            let samples = samples.map_err(|moves| End::Fault(instance.sizes().clone(), moves))?;
            if instance.samples.len() * size_of_val(&samples[0][..]) < MOST_BYTES {
                self.add_samples(at, samples);
            }
        }
        if std::env::var("QLOG").is_ok() {
            eprintln!("[{:?} left] sampled {}", budget.remaining(), self.instances[at].samples.len());
        }
        Ok(Some(at))
    }

    fn add_samples(&mut self, at: usize, samples: Vec<Sample>) {
        let (instance, goals) = (&mut self.instances[at], self.problem.goals.len());
        self.lemmas.retain(|number, cube| {
            *number < goals || samples.iter().all(|sample| cube.find(&instance.layout, sample).is_none())
        });
        self.answers
            .retain(|(number, ..), used| used.iter().chain([number]).all(|lemma| self.lemmas.contains_key(lemma)));
        instance.samples.extend(samples);
    }

    /// The goals, and then the lemmas with which they are inductive in each instance.
    pub(super) fn invariant(&mut self, budget: &Budget) -> Result<Vec<Term>, End> {
        while let Some(question) = self.next_question() {
            self.answer(question, budget)?;
        }
        if std::env::var("QLOG").is_ok() {
            eprintln!("[{:?} left] inductive {}", budget.remaining(), self.needed().len());
        }
        let signature = &self.problem.data.theory.signature;
        Ok(self.needed().iter().sorted().map(|number| self.lemmas[number].lemma(self.vocabulary, signature)).collect())
    }

    fn questions(&self, lemma: usize, instance: usize) -> impl Iterator<Item = Question> + use<> {
        [None].into_iter().chain((0..self.problem.transitions.len()).map(Some)).map(move |step| (lemma, instance, step))
    }

    fn needed(&self) -> IndexSet<usize> {
        closure(0..self.problem.goals.len(), |lemma| {
            let questions = self.checked.iter().flat_map(|instance| self.questions(*lemma, *instance));
            questions.filter_map(|question| self.answers.get(&question)).flatten().copied().collect_vec()
        })
    }

    /// Earlier instances come first, and in them the latest lemma, which is the likeliest to be false.
    fn next_question(&self) -> Option<Question> {
        let needed = self.needed().into_iter().sorted().rev().collect_vec();
        let pairs = self.checked.iter().copied().cartesian_product(needed);
        pairs
            .flat_map(|(instance, lemma)| self.questions(lemma, instance))
            .find(|question| !self.answers.contains_key(question))
    }

    fn answer(&mut self, question @ (lemma, at, step): Question, budget: &Budget) -> Result<(), End> {
        let (instance, cube) = (&mut self.instances[at], &self.lemmas[&lemma]);
        let Some(step) = step else {
            match instance.initial_state_in(cube, budget)? {
                Some(state) => self
                    .sample_from(at, &state)
                    .map_err(|moves| End::Fault(self.instances[at].sizes().clone(), moves))?,
                None => drop(self.answers.insert(question, Vec::new())),
            }
            return Ok(());
        };
        let (before, after) = match instance.entry(step, cube, &self.lemmas.values().collect_vec(), budget)? {
            Entry::Possible { before, after } => (before, after),
            Entry::Impossible(used) => {
                let used =
                    used.into_iter().filter_map(|position| self.lemmas.get_index(position)).map(|(number, _)| *number);
                self.answers.insert(question, used.collect());
                return Ok(());
            }
        };
        let state = instance.observe(&before);
        let t0 = std::time::Instant::now();
        let cubes = Separation::new(self.vocabulary, &mut self.instances, at, &state, budget).cubes(MOST_COST);
        budget.check()?;
        if std::env::var("QLOG").is_ok() {
            eprintln!(
                "[{:?} left] q={question:?} lemmas={} sep={:?} found={} {}",
                budget.remaining(),
                self.lemmas.len(),
                t0.elapsed(),
                cubes.len(),
                cubes
                    .first()
                    .map(|c| c.lemma(self.vocabulary, &self.problem.data.theory.signature).to_string())
                    .unwrap_or_default()
            );
        }
        if !cubes.is_empty() {
            return self.add_best(cubes, at, budget);
        }
        if lemma < self.problem.goals.len() {
            return Err(End::Stuck);
        }
        if self.sample_from(at, &after).is_err() {
            // The state is doomed, so it is not reachable. The lemma goes all the same, since nothing shows that.
            let sample = self.instances[at].observe(&after);
            self.add_samples(at, vec![sample]);
        }
        Ok(())
    }

    fn sample_from(&mut self, at: usize, state: &State) -> Result<(), Vec<usize>> {
        let samples =
            self.instances[at].simulate(Some(state), LENGTHS[1] * self.problem.transitions.len(), &mut self.rng)?;
        self.add_samples(at, samples);
        Ok(())
    }

    /// Adds the cube that the fewest transitions lead into.
    fn add_best(&mut self, cubes: Vec<Cube>, at: usize, budget: &Budget) -> Result<(), End> {
        let (mut best, lemmas) = (None, self.lemmas.values().collect_vec());
        for cube in cubes {
            let mut entries = 0;
            for step in 0..self.problem.transitions.len() {
                entries += usize::from(matches!(
                    self.instances[at].entry(step, &cube, &lemmas, budget)?,
                    Entry::Possible { .. }
                ));
            }
            if best.as_ref().is_none_or(|(least, _)| entries < *least) {
                best = Some((entries, cube));
            }
            if entries == 0 {
                break;
            }
        }
        self.lemmas.extend(best.map(|(_, cube)| (self.count, cube)));
        self.count += 1;
        Ok(())
    }
}
