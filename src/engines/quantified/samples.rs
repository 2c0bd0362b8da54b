//! The instances of a system that have been looked at, with the states that they are seen to reach.

use fastrand::Rng;

use super::Problem;
use super::atoms::Vocabulary;
use super::cube::{Cube, Sample};
use super::gates::Lanes;
use super::instance::{Instance, State};
use super::universe::Sizes;
use crate::budget::{Budget, Limit};

/// The share of the time for the runs of an instance, and the bytes that their samples may take.
const SHARE: f64 = 0.04;
const MOST_BYTES: usize = 64 << 20;
/// So many initial states are replaced after each run.
const NEW_STARTS: usize = 16;
/// The steps of a run for each transition. A lane takes a part of them only.
const LENGTHS: [usize; 4] = [6, 12, 24, 48];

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

/// States in a cube: their instance, elements for the variables that several literals share, and their lanes.
pub(super) type Match = (usize, Vec<Option<usize>>, Lanes);

pub(super) struct Samples<'a> {
    pub problem: &'a Problem,
    pub vocabulary: &'a Vocabulary,
    pub instances: Vec<Instance<'a>>,
    pub budget: &'a Budget,
    rng: Rng,
}

impl<'a> Samples<'a> {
    pub(super) fn new(problem: &'a Problem, vocabulary: &'a Vocabulary, budget: &'a Budget) -> Self {
        Self { problem, vocabulary, instances: Vec::new(), budget, rng: Rng::with_seed(0) }
    }

    /// The position of the instance of these sizes, if there is one. A new one is sampled by so many runs.
    pub(super) fn instance(&mut self, sizes: &Sizes, runs: usize) -> Result<Option<usize>, End> {
        let budget = self.budget;
        if let Some(known) = self.instances.iter().position(|instance| instance.sizes() == sizes) {
            return Ok(Some(known));
        }
        let Some(mut instance) = Instance::new(self.problem, self.vocabulary, sizes.clone(), &budget.share(0.25))
        else {
            return Ok(budget.check().map(|()| None)?);
        };
        let share = budget.share(SHARE);
        for length in LENGTHS.iter().cycle().take(runs) {
            let samples = instance.simulate(None, length * self.problem.transitions.len(), &mut self.rng);
            instance.samples.extend(samples.map_err(|moves| End::Fault(sizes.clone(), moves))?);
            if !instance.renew_starts(NEW_STARTS, &mut self.rng, &share)
                || instance.samples.len() * size_of_val(&instance.samples[0][..]) > MOST_BYTES
            {
                break;
            }
        }
        self.instances.push(instance);
        Ok(Some(self.instances.len() - 1))
    }

    /// Samples of runs from a state, unless one leads to a fault.
    pub(super) fn runs_from(&mut self, at: usize, state: &State) -> Result<Vec<Sample>, End> {
        let (instance, length) = (&mut self.instances[at], LENGTHS[1] * self.problem.transitions.len());
        instance
            .simulate(Some(state), length, &mut self.rng)
            .map_err(|moves| End::Fault(instance.sizes().clone(), moves))
    }

    /// Adds runs from an initial state and gives the number of new samples, which come first.
    pub(super) fn add_start(&mut self, at: usize, state: &State) -> Result<usize, End> {
        let samples = self.runs_from(at, state)?;
        let count = samples.len();
        self.instances[at].samples.splice(..0, samples);
        Ok(count)
    }

    /// Looks among the first `most` samples of each instance. The one that it finds comes first from now on.
    pub(super) fn find(&mut self, cube: &Cube, most: usize) -> Option<Match> {
        self.instances.iter_mut().enumerate().find_map(|(at, Instance { layout, samples, .. })| {
            let join = cube.join(layout);
            let mut matches = samples
                .iter()
                .take(most)
                .take_while(|_| !self.budget.is_spent())
                .enumerate()
                .filter_map(|(at, sample)| Some((at, join.find(sample)?)));
            let (position, (elements, lanes)) = matches.next()?;
            samples[..=position].rotate_right(1);
            Some((at, elements, lanes))
        })
    }
}
