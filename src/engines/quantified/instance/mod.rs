//! A system in one small instance: the states that it is seen to reach, and questions about its single steps.

mod breach;

use fastrand::Rng;
use itertools::Itertools;

use super::Problem;
use super::atoms::Vocabulary;
use super::cube::{Cube, Layout, Sample};
use super::gates::{Bit, Cell, Gates, LANES, Lanes, Signals};
use super::ground::{Grounder, Scope};
use super::sat::Sat;
use super::simulate::Plan;
use super::step::Step;
use super::universe::Sizes;
use crate::budget::{Budget, Limit};
use crate::collections::HashMap;
pub(super) use breach::Breach;

/// How many initial states are asked for. The lanes repeat them.
const STARTS: usize = 64;
/// A run is looked at this many times.
const SNAPSHOTS: usize = 8;

/// A step is rare if fewer than one lane in so many can take it. As large a part of the lanes then follows one that has.
const RARE: usize = 16;

/// A value for each input of the data and of the state.
pub(super) type State = Vec<bool>;

pub(super) struct Instance<'a> {
    pub layout: Layout,
    pub samples: Vec<Sample>,
    grounder: Grounder<'a>,
    vocabulary: &'a Vocabulary,
    sat: Sat,
    /// Its models are initial states.
    random: Sat,
    /// The state's variables with their values: before a step, and after each.
    scopes: Vec<Scope>,
    is_initial: Bit,
    /// For each transition, a bit that implies its laws.
    takes: Vec<Bit>,
    plans: Vec<Plan>,
    /// The bits of the data, and from `first_of_state` on those of the state.
    inputs: Vec<Bit>,
    first_of_state: usize,
    /// The same, as cells.
    cells: Vec<Cell>,
    first_state_cell: usize,
    axioms: Vec<Bit>,
    /// For each scope and atom, its value at each list of elements.
    atoms: HashMap<(usize, usize), Vec<Bit>>,
    cubes: HashMap<(usize, Cube), Bit>,
    observed: Observed,
    fault: Observed,
    signals: Signals,
    starts: Vec<Lanes>,
}

/// Bits of the present state, with the gates that they need.
struct Observed {
    bits: Vec<Bit>,
    cone: Vec<usize>,
}

/// How the question whether a step can lead into a cube has ended.
pub(super) enum Entry {
    /// The positions of the lemmas that rule it out.
    Impossible(Vec<usize>),
    Possible(Breach),
}

impl Observed {
    fn new(gates: &Gates, bits: Vec<Bit>) -> Self {
        Self { cone: gates.cone(bits.iter().copied(), 0), bits }
    }

    /// The lanes in which all the bits hold.
    fn all(&self, gates: &Gates, signals: &mut Signals) -> Lanes {
        signals.compute(gates, &self.cone);
        self.bits.iter().fold(Lanes::ALL, |lanes, bit| lanes.and(signals.get(*bit)))
    }
}

/// What has happened to some lanes of a run.
enum Event {
    Step(usize, Lanes),
    /// They have been given the state of this one.
    Copy(usize, Lanes),
}

fn moves_of(mut lane: usize, history: &[Event]) -> Vec<usize> {
    let mut moves = Vec::new();
    for event in history.iter().rev() {
        match event {
            Event::Step(transition, lanes) if lanes.get(lane) => moves.insert(0, *transition),
            Event::Copy(source, lanes) if lanes.get(lane) => lane = *source,
            _ => {}
        }
    }
    moves
}

impl<'a> Instance<'a> {
    /// `None` if the instance cannot hold the system, or has no initial state.
    pub(super) fn new(problem: &'a Problem, vocabulary: &'a Vocabulary, sizes: Sizes, budget: &Budget) -> Option<Self> {
        let mut grounder = Grounder::new(&problem.data, sizes, budget);
        let mut now = problem.unknown_state(&mut grounder)?;
        let state_cells = std::mem::take(&mut grounder.cells);
        let is_initial = grounder.formula(&problem.initial, &mut now)?;
        let steps: Vec<Step> =
            problem.transitions.iter().map(|each| Step::new(&mut grounder, each, &now)).collect::<Option<_>>()?;
        let foresight = steps
            .iter()
            .zip(&problem.transitions)
            .map(|(step, each)| step.foresight(&mut grounder, each, &now))
            .collect_vec();
        let tables =
            vocabulary.atoms.iter().map(|atom| atom.table(&mut grounder, &mut now)).collect::<Option<Vec<_>>>()?;
        let layout = Layout::new(vocabulary, &mut grounder.universe)?;
        let fault = grounder.formula(&problem.fault(), &mut now)?;
        let axioms = grounder.axioms();
        let takes = steps.iter().map(|_| grounder.gates.cell(2)[1]).collect_vec();
        let (gates, [mut sat, mut random]) = (&grounder.gates, [None, Some(1)].map(Sat::new));
        for solver in [&mut sat, &mut random] {
            [&state_cells, &grounder.fixed_cells].iter().for_each(|cells| solver.require_cells(gates, cells));
            axioms.iter().for_each(|axiom| solver.require(gates, &[*axiom]));
        }
        for (transition, step, takes) in itertools::izip!(&problem.transitions, &steps, &takes) {
            [&step.chosen, &step.changed].iter().for_each(|cells| sat.require_cells(gates, cells));
            let in_turn = grounder.in_turn(&transition.choices, &step.choices);
            step.laws.iter().chain(&in_turn).for_each(|law| sat.require(gates, &[!*takes, *law]));
        }
        let mut inputs = grounder.fixed_cells.concat();
        let first_of_state = inputs.len();
        now.iter().for_each(|(_, value)| value.bits(&mut inputs));
        random.require(gates, &[is_initial]);
        let starts = vec![Lanes::NONE; inputs.len()];
        let after = |step: &Step| problem.state.iter().cloned().zip(step.after.clone()).collect();
        let mut instance = Self {
            plans: steps.iter().zip(&foresight).map(|(step, foresight)| Plan::new(gates, step, foresight)).collect(),
            scopes: [now].into_iter().chain(steps.iter().map(after)).collect(),
            observed: Observed::new(gates, tables.concat()),
            fault: Observed::new(gates, vec![fault]),
            first_state_cell: grounder.fixed_cells.len(),
            cells: [&grounder.fixed_cells[..], &state_cells].concat(),
            axioms,
            atoms: tables.into_iter().enumerate().map(|(atom, table)| ((0, atom), table)).collect(),
            signals: Signals::new(gates),
            samples: Vec::new(),
            cubes: HashMap::default(),
            layout,
            grounder,
            vocabulary,
            sat,
            is_initial,
            takes,
            inputs,
            first_of_state,
            starts,
            random,
        };
        instance.renew_starts(STARTS, &mut Rng::with_seed(0), budget).then_some(instance)
    }

    /// Puts so many new initial states in the place of as many of the old, or of all. Says whether it has found them.
    pub(super) fn renew_starts(&mut self, count: usize, rng: &mut Rng, budget: &Budget) -> bool {
        let (gates, first) = (&self.grounder.gates, rng.usize(..STARTS));
        (first..first + count).all(|start| {
            let mut own = Lanes::NONE;
            (start % STARTS..LANES).step_by(STARTS).for_each(|lane| own.set(lane));
            let is_found = self.random.is_possible(gates, &[], budget) == Ok(true);
            for (bit, lanes) in self.inputs.iter().zip(&mut self.starts).filter(|_| is_found) {
                *lanes = own.choose(Lanes::everywhere(self.random.holds(gates, *bit)), *lanes);
            }
            is_found
        })
    }

    pub(super) fn sizes(&self) -> &Sizes {
        &self.grounder.universe.sizes
    }

    fn load(&mut self, state: Option<&State>) {
        for (at, input) in self.inputs.iter().enumerate() {
            self.signals.set(*input, state.map_or(self.starts[at], |state| Lanes::everywhere(state[at])));
        }
    }

    fn snapshot(&mut self) -> Sample {
        self.signals.compute(&self.grounder.gates, &self.observed.cone);
        self.observed.bits.iter().map(|bit| self.signals.get(*bit)).collect()
    }

    /// The atoms of one state, in every lane.
    pub(super) fn observe(&mut self, state: &State) -> Sample {
        self.load(Some(state));
        self.snapshot()
    }

    /// Samples of random runs from the state or from the initial ones, or else the transitions of one that meets a fault.
    pub(super) fn simulate(
        &mut self,
        from: Option<&State>,
        length: usize,
        rng: &mut Rng,
    ) -> Result<Vec<Sample>, Vec<usize>> {
        self.load(from);
        let (mut samples, mut history) = (vec![self.snapshot()], Vec::new());
        let favours_the_rare = rng.bool();
        // In each run other transitions are rare, since one that is always possible can shut out the rest.
        let rarities = self.plans.iter().map(|_| rng.choice([1, 1, 1, 2, 3, 4]).unwrap_or(1)).collect_vec();
        for done in 0..=length {
            if let Some(lane) = self.fault.all(&self.grounder.gates, &mut self.signals).any(rng) {
                return Err(moves_of(lane, &history));
            }
            if done > 0 && rng.usize(..length) < SNAPSHOTS {
                samples.push(self.snapshot());
            }
            let Some(index) = rng.choice(0..self.plans.len()) else { break };
            let lanes = (0..rarities[index]).fold(Lanes::ALL, |lanes, _| lanes.and(Lanes::random(rng)));
            let state = &self.inputs[self.first_of_state..];
            let moved = self.plans[index].run(&self.grounder.gates, &mut self.signals, state, lanes, &[], rng);
            history.push(Event::Step(index, moved));
            if let Some(lane) = moved.any(rng).filter(|_| favours_the_rare && moved.count() * RARE < lanes.count()) {
                let copies = (0..RARE.ilog2()).fold(Lanes::ALL, |lanes, _| lanes.and(Lanes::random(rng)));
                for input in &self.inputs {
                    let lanes = self.signals.get(*input);
                    self.signals.set(*input, copies.choose(Lanes::everywhere(lanes.get(lane)), lanes));
                }
                history.push(Event::Copy(lane, copies));
            }
        }
        Ok(samples)
    }

    /// That the state of a scope is in the cube.
    fn bit(&mut self, scope: usize, cube: &Cube) -> Result<Bit, Limit> {
        if let Some(known) = self.cubes.get(&(scope, cube.clone())) {
            return Ok(*known);
        }
        for atom in cube.literals.iter().map(|literal| literal.atom) {
            if !self.atoms.contains_key(&(scope, atom)) {
                let table = self.vocabulary.atoms[atom].table(&mut self.grounder, &mut self.scopes[scope]);
                self.atoms.insert((scope, atom), table.ok_or(Limit::Time)?);
            }
        }
        let bit = cube.encode(&self.layout, |atom| &self.atoms[&(scope, atom)], &mut self.grounder.gates);
        self.cubes.insert((scope, cube.clone()), bit);
        Ok(bit)
    }

    /// The state of a scope in the solver's last model.
    fn state(&self, scope: usize) -> State {
        let mut bits = self.inputs[..self.first_of_state].to_vec();
        self.scopes[scope].iter().for_each(|(_, value)| value.bits(&mut bits));
        bits.into_iter().map(|bit| self.sat.holds(&self.grounder.gates, bit)).collect()
    }

    pub(super) fn initial_state_in(&mut self, cube: &Cube, budget: &Budget) -> Result<Option<State>, Limit> {
        self.grounder.budget = budget.clone();
        let assumed = [self.is_initial, self.bit(0, cube)?];
        Ok(self.sat.is_possible(&self.grounder.gates, &assumed, budget)?.then(|| self.state(0)))
    }

    /// Whether the transition leads into the cube from a state that is outside it and all the lemmas.
    pub(super) fn entry(
        &mut self,
        transition: usize,
        cube: &Cube,
        lemmas: &[&Cube],
        budget: &Budget,
    ) -> Result<Entry, Limit> {
        self.grounder.budget = budget.clone();
        let (before, after) = (self.bit(0, cube)?, self.bit(transition + 1, cube)?);
        if before == after {
            return Ok(Entry::Impossible(Vec::new()));
        }
        let outside: Vec<Bit> = lemmas.iter().map(|lemma| self.bit(0, lemma).map(|bit| !bit)).try_collect()?;
        self.sat.tidy(&self.grounder.gates);
        let assumed = [&[self.takes[transition], after, !before], &outside[..]].concat();
        if !self.sat.is_possible(&self.grounder.gates, &assumed, budget)? {
            return Ok(Entry::Impossible(outside.iter().positions(|bit| self.sat.needed(*bit)).collect()));
        }
        let choices = self.plans[transition].choices(|bit| self.sat.holds(&self.grounder.gates, bit));
        Ok(Entry::Possible(Breach {
            transition,
            state: self.state(0),
            next: self.state(transition + 1),
            choices,
            outside,
            inside: before,
        }))
    }
}
