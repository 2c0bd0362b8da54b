//! Tells what matters in a state from which a step breaks a lemma, by varying the state while the step still does.

use fastrand::Rng;
use itertools::Itertools;

use super::{Instance, Observed, State};
use crate::engines::quantified::cube::Sample;
use crate::engines::quantified::gates::{Bit, LANES, Lanes};

/// Each lane tries so many random changes.
const CHANGES: usize = 40;

/// A step into a cube, from a state outside all lemmas.
pub(in crate::engines::quantified) struct Breach {
    pub(super) transition: usize,
    pub(super) state: State,
    /// The state after the step.
    pub(super) next: State,
    /// The option that it takes at each choice.
    pub(super) choices: Vec<usize>,
    /// That the state is outside the lemmas, and that it is in the cube.
    pub(super) outside: Vec<Bit>,
    pub(super) inside: Bit,
}

/// A cell's position, and one of its options.
type Change = (usize, usize);

struct Variation<'i, 'a> {
    instance: &'i mut Instance<'a>,
    breach: &'i Breach,
    admitted: Observed,
    broken: Observed,
    rng: Rng,
}

impl Instance<'_> {
    /// The first lane has a least state with the breach, and the others variations of it. With them comes
    /// the state after that one.
    pub(in crate::engines::quantified) fn vary(&mut self, breach: &Breach) -> (Sample, State) {
        let gates = &self.grounder.gates;
        let admitted = Observed::new(gates, [&breach.outside[..], &self.axioms].concat());
        let broken = Observed::new(gates, vec![breach.inside]);
        self.signals.grow(gates);
        self.load(Some(&breach.state));
        let mut variation = Variation { instance: self, breach, admitted, broken, rng: Rng::with_seed(0) };
        while variation.shrink() {}
        let next = variation.next().unwrap_or_else(|| breach.next.clone());
        variation.wander();
        (self.snapshot(), next)
    }
}

impl Variation<'_, '_> {
    fn save(&self) -> Vec<Lanes> {
        self.instance.inputs.iter().map(|input| self.instance.signals.get(*input)).collect()
    }

    fn restore(&mut self, saved: &[Lanes], lanes: Lanes) {
        let Instance { inputs, signals, .. } = &mut *self.instance;
        inputs.iter().zip(saved).for_each(|(input, old)| signals.set(*input, lanes.choose(*old, signals.get(*input))));
    }

    fn change(&mut self, (cell, option): Change, lanes: Lanes) {
        let Instance { cells, signals, .. } = &mut *self.instance;
        for (own, bit) in cells[cell].iter().enumerate() {
            signals.set(*bit, lanes.choose(Lanes::everywhere(own == option), signals.get(*bit)));
        }
    }

    /// Takes the step, and gives the lanes in which it ends in the cube.
    fn step(&mut self) -> Lanes {
        let Instance { grounder, signals, plans, inputs, first_of_state, .. } = &mut *self.instance;
        let (plan, state) = (&plans[self.breach.transition], &inputs[*first_of_state..]);
        let moved = plan.run(&grounder.gates, signals, state, Lanes::ALL, &self.breach.choices, &mut self.rng);
        moved.and(self.broken.all(&grounder.gates, signals))
    }

    /// A state in the cube that the step leads to, unless its random choices have missed all.
    fn next(&mut self) -> Option<State> {
        let saved = self.save();
        let next = self.step().any(&mut self.rng).map(|lane| self.save().iter().map(|lanes| lanes.get(lane)).collect());
        self.restore(&saved, Lanes::ALL);
        next
    }

    /// The lanes from which the step ends in the cube, and those of them that the lemmas and axioms admit.
    fn test(&mut self) -> [Lanes; 2] {
        let (saved, admitted) =
            (self.save(), self.admitted.all(&self.instance.grounder.gates, &mut self.instance.signals));
        let broken = self.step();
        self.restore(&saved, Lanes::ALL);
        [broken, broken.and(admitted)]
    }

    /// Tests each change in the lanes that are given for its position, and takes them back.
    fn try_out(&mut self, changes: &[Change], lanes: impl Fn(usize) -> Lanes) -> [Lanes; 2] {
        let saved = self.save();
        changes.iter().enumerate().for_each(|(at, change)| self.change(*change, lanes(at)));
        let result = self.test();
        self.restore(&saved, Lanes::ALL);
        result
    }

    /// The changes that each keep the breach, with or without regard to the lemmas and axioms.
    fn harmless(&mut self, changes: &[Change], is_admitted: bool) -> Vec<Change> {
        let own = |batch: &[Change]| {
            let kept = self.try_out(batch, Lanes::only)[usize::from(is_admitted)];
            batch.iter().enumerate().filter(|(lane, _)| kept.get(*lane)).map(|(_, change)| *change).collect_vec()
        };
        changes.chunks(LANES).flat_map(own).collect()
    }

    /// Makes some entries of the state false, if it can. With two reasons for the breach, neither would seem to matter.
    fn shrink(&mut self) -> bool {
        let Instance { cells, first_state_cell, signals, .. } = &*self.instance;
        let is_true = |at: &usize| matches!(cells[*at][..], [_, bit] if signals.get(bit).get(0));
        let removals = (*first_state_cell..cells.len()).filter(is_true).map(|cell| (cell, 0)).collect_vec();
        let mut removals = self.harmless(&removals, true);
        removals.truncate(LANES);
        let [_, together] = self.try_out(&removals, Lanes::from);
        let last = (0..removals.len()).rfind(|lane| together.get(*lane)).unwrap_or(0);
        removals.iter().take(last + 1).for_each(|removal| self.change(*removal, Lanes::ALL));
        !removals.is_empty()
    }

    /// Changes at random what the step does not depend on.
    fn wander(&mut self) {
        let cells = self.instance.cells.iter().enumerate();
        let all = cells.flat_map(|(at, cell)| (0..cell.len()).map(move |option| (at, option))).collect_vec();
        let changes = self.harmless(&all, false);
        for _ in (0..CHANGES).filter(|_| !changes.is_empty()) {
            let saved = self.save();
            for lane in 1..LANES {
                let change = changes[self.rng.usize(..changes.len())];
                self.change(change, Lanes::only(lane));
            }
            let [_, kept] = self.test();
            self.restore(&saved, kept.with_polarity(false));
        }
    }
}
