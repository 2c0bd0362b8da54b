//! Lemmas, with what each step needs to keep each of them in some instances. Only those that the goals rest on count.

use itertools::Itertools;

use super::cube::{Cube, Literal};
use super::instance::{Breach, Entry, State};
use super::samples::Samples;
use crate::budget::{Budget, Limit};
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Term, closure};

/// Whether a step keeps a lemma in an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub lemma: usize,
    pub instance: usize,
    /// With none, whether it holds at the start.
    transition: Option<usize>,
}

pub(super) enum Answer {
    Kept,
    FalseAtStart(State),
    Broken(Breach),
}

#[derive(Clone)]
pub(super) struct Lemmas {
    /// By their numbers. The goals have the first, and the hints the next.
    cubes: IndexMap<usize, Cube>,
    count: usize,
    goals: usize,
    transitions: usize,
    /// The lemmas that each answer rests on.
    answers: HashMap<Question, Vec<usize>>,
}

impl Lemmas {
    pub(super) fn new(Samples { problem, vocabulary, .. }: &Samples) -> Self {
        let given = |atom: usize| Cube::new(vec![Literal { atom, positive: false, args: Vec::new() }], vocabulary).0;
        let (goals, transitions) = (problem.goals.len(), problem.transitions.len());
        let count = goals + problem.hints.len();
        Self {
            cubes: (0..count).map(given).enumerate().collect(),
            count,
            goals,
            transitions,
            answers: HashMap::default(),
        }
    }

    pub(super) fn cubes(&self) -> Vec<&Cube> {
        self.cubes.values().collect()
    }

    pub(super) fn cube(&self, lemma: usize) -> &Cube {
        &self.cubes[&lemma]
    }

    pub(super) fn is_goal(&self, lemma: usize) -> bool {
        lemma < self.goals
    }

    pub(super) fn add(&mut self, cube: Cube) {
        self.cubes.insert(self.count, cube);
        self.count += 1;
    }

    /// Keeps the goals, and the other lemmas that pass the test.
    pub(super) fn retain(&mut self, mut test: impl FnMut(usize, &Cube) -> bool) {
        self.cubes.retain(|number, cube| *number < self.goals || test(*number, cube));
        self.answers
            .retain(|question, used| used.iter().chain([&question.lemma]).all(|lemma| self.cubes.contains_key(lemma)));
    }

    fn questions(&self, lemma: usize, instance: usize) -> impl Iterator<Item = Question> + use<> {
        let transitions = [None].into_iter().chain((0..self.transitions).map(Some));
        transitions.map(move |transition| Question { lemma, instance, transition })
    }

    fn needed(&self, instances: &[usize]) -> Vec<usize> {
        let support = |lemma: &usize| {
            let questions = instances.iter().flat_map(|instance| self.questions(*lemma, *instance));
            questions.filter_map(|question| self.answers.get(&question)).flatten().copied().collect_vec()
        };
        closure(0..self.goals, support).into_iter().sorted().collect()
    }

    /// Earlier instances come first, and in them the latest lemma, which is the likeliest to be false.
    pub(super) fn next_question(&self, instances: &[usize]) -> Option<Question> {
        let pairs = instances.iter().cartesian_product(self.needed(instances).into_iter().rev());
        let mut questions = pairs.flat_map(|(instance, lemma)| self.questions(lemma, *instance));
        questions.find(|question| !self.answers.contains_key(question))
    }

    pub(super) fn ask(&mut self, question: Question, samples: &mut Samples, budget: &Budget) -> Result<Answer, Limit> {
        let (instance, cube) = (&mut samples.instances[question.instance], self.cube(question.lemma));
        let used = match question.transition {
            None => match instance.initial_state_in(cube, budget)? {
                Some(state) => return Ok(Answer::FalseAtStart(state)),
                None => Vec::new(),
            },
            Some(transition) => match instance.entry(transition, cube, &self.cubes(), budget)? {
                Entry::Possible(breach) => return Ok(Answer::Broken(breach)),
                Entry::Impossible(used) => used,
            },
        };
        let numbers = used.into_iter().filter_map(|position| self.cubes.get_index(position));
        self.answers.insert(question, numbers.map(|(number, _)| *number).collect());
        Ok(Answer::Kept)
    }

    /// Drops lemmas that the goals can do without in these instances, the costliest first. All are inductive there.
    pub(super) fn prune(&mut self, instances: &[usize], samples: &mut Samples, budget: &Budget) {
        let (mut essential, vocabulary) = (IndexSet::from_iter(0..self.goals), samples.vocabulary);
        while !budget.is_spent() {
            let doubtful = self.needed(instances).into_iter().filter(|lemma| !essential.contains(lemma));
            let Some(lemma) = doubtful.max_by_key(|lemma| self.cube(*lemma).burden(vocabulary)) else { return };
            match self.without(lemma, &essential, instances, samples, budget) {
                Some(fewer) => *self = fewer,
                None => drop(essential.insert(lemma)),
            }
        }
    }

    /// What stays inductive without the lemma, if the essential ones do.
    fn without(
        &self,
        lemma: usize,
        essential: &IndexSet<usize>,
        instances: &[usize],
        samples: &mut Samples,
        budget: &Budget,
    ) -> Option<Self> {
        let mut rest = self.clone();
        rest.retain(|number, _| number != lemma);
        while let Some(question) = rest.next_question(instances) {
            if !matches!(rest.ask(question, samples, budget).ok()?, Answer::Kept) {
                (!essential.contains(&question.lemma)).then_some(())?;
                rest.retain(|number, _| number != question.lemma);
            }
        }
        Some(rest)
    }

    /// The goals, and the lemmas that they rest on in these instances.
    pub(super) fn invariant(&self, instances: &[usize], Samples { problem, vocabulary, .. }: &Samples) -> Vec<Term> {
        let needed = self.needed(instances).into_iter();
        needed.map(|lemma| self.cube(lemma).lemma(vocabulary, &problem.data.theory.signature)).collect()
    }
}
