//! Runs to a fault in one small instance, found by a SAT solver.

use itertools::Itertools;

use super::Problem;
use super::gates::{Bit, Gates};
use super::ground::{Grounder, Scope};
use super::sat::Sat;
use super::step::Step;
use super::symbolic::Symbolic;
use super::universe::Sizes;
use crate::budget::Budget;
use crate::engines::Guess;
use crate::logic::{Term, Var};

/// A run with its data.
pub(crate) struct Run {
    /// The position of each step's transition.
    pub moves: Vec<usize>,
    pub start: Vec<Term>,
    /// For each step, a value for each choice of its transition.
    pub choices: Vec<Vec<Term>>,
    /// The instance, with no variable bound.
    pub data: Guess,
}

pub(super) struct Unrolling<'a> {
    problem: &'a Problem,
    grounder: Grounder<'a>,
    sat: Sat,
    start: Scope,
    last: Scope,
    /// For each step: the transitions that it may be, each with the bit that says so and its choices.
    steps: Vec<Vec<(usize, Bit, Vec<Symbolic>)>>,
    /// The cells of the data that the solver knows of.
    fixed: usize,
}

impl<'a> Unrolling<'a> {
    pub(super) fn new(problem: &'a Problem, sizes: Sizes, budget: &Budget) -> Option<Self> {
        let (mut grounder, mut sat) = (Grounder::new(&problem.data, sizes, budget), Sat::new(None));
        let mut start = problem.unknown_state(&mut grounder)?;
        let cells = std::mem::take(&mut grounder.cells);
        let laws = [vec![grounder.formula(&problem.initial, &mut start)?], grounder.axioms()].concat();
        sat.require_cells(&grounder.gates, &cells);
        laws.iter().for_each(|law| sat.require(&grounder.gates, &[*law]));
        Some(Self { problem, grounder, sat, last: start.clone(), start, steps: Vec::new(), fixed: 0 })
    }

    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    /// Adds a step by one of these transitions. If it is optional, gives the bit that says that it is left out.
    pub(super) fn extend(&mut self, transitions: &[usize], is_optional: bool) -> Option<Bit> {
        let cell = self.grounder.gates.cell(transitions.len() + usize::from(is_optional));
        self.sat.require_cells(&self.grounder.gates, std::slice::from_ref(&cell));
        let (mut options, mut ends) = (Vec::new(), Vec::new());
        for (index, is_taken) in transitions.iter().zip(&cell) {
            let step = Step::new(&mut self.grounder, &self.problem.transitions[*index], &self.last)?;
            [&step.chosen, &step.changed].iter().for_each(|cells| self.sat.require_cells(&self.grounder.gates, cells));
            step.laws.iter().for_each(|law| self.sat.require(&self.grounder.gates, &[!*is_taken, *law]));
            options.push((*index, *is_taken, step.choices));
            ends.push((*is_taken, step.after));
        }
        let is_left_out = cell.get(transitions.len()).copied().unwrap_or(Bit::FALSE);
        for (at, (_, value)) in self.last.iter_mut().enumerate() {
            let cases = ends
                .iter()
                .map(|(is_taken, after)| (*is_taken, after[at].clone()))
                .chain([(is_left_out, value.clone())]);
            *value = Symbolic::merge(&cases.collect_vec(), Bit::TRUE, &mut self.grounder.gates)?;
        }
        self.steps.push(options);
        Some(is_left_out)
    }

    /// A run of the steps so far that ends in a fault, if there is one in which the bits hold. `None` at a limit.
    pub(super) fn find(&mut self, assumed: &[Bit], budget: &Budget) -> Option<Option<Run>> {
        self.grounder.budget = budget.clone();
        let fault = self.grounder.formula(&self.problem.fault(), &mut self.last)?;
        self.sat.require_cells(&self.grounder.gates, &self.grounder.fixed_cells[self.fixed..]);
        self.fixed = self.grounder.fixed_cells.len();
        let is_found = self.sat.is_possible(&self.grounder.gates, &[assumed, &[fault]].concat(), budget).ok()?;
        Some(is_found.then(|| self.run()).flatten())
    }

    fn run(&mut self) -> Option<Run> {
        let (grounder, holds) = (&mut self.grounder, &|gates: &Gates, bit: Bit| self.sat.holds(gates, bit));
        let taken = self
            .steps
            .iter()
            .filter_map(|options| options.iter().find(|(_, is_taken, _)| holds(&grounder.gates, *is_taken)))
            .collect_vec();
        let mut values = |pairs: Vec<(&Var, &Symbolic)>| {
            pairs.into_iter().map(|(var, value)| grounder.read(value, var.sort(), holds)).collect::<Option<Vec<_>>>()
        };
        let start = values(self.start.iter().map(|(var, value)| (var, value)).collect())?;
        let choices = taken
            .iter()
            .map(|(index, _, own)| values(self.problem.transitions[*index].choices.iter().zip(own).collect()));
        let choices = choices.collect::<Option<_>>()?;
        let fixed = grounder.fixed.clone().into_iter();
        let symbols = fixed.map(|(symbol, table)| {
            Some((symbol.clone(), grounder.read_table(&table, symbol.args(), symbol.result(), holds)?))
        });
        let symbols = symbols.collect::<Option<_>>()?;
        let data = Guess { sizes: grounder.universe.sizes.clone(), symbols, values: Vec::new() };
        Some(Run { moves: taken.iter().map(|(index, ..)| *index).collect(), start, choices, data })
    }
}

/// A run by some of these moves, of which none can be left out.
pub(super) fn pruned(problem: &Problem, sizes: &Sizes, moves: &[usize], budget: &Budget) -> Option<Run> {
    let mut unrolling = Unrolling::new(problem, sizes.clone(), budget)?;
    let optional: Vec<Bit> = moves.iter().map(|index| unrolling.extend(&[*index], true)).collect::<Option<_>>()?;
    let (mut best, mut left_out) = (unrolling.find(&[], budget)??, Vec::new());
    for bit in optional {
        left_out.push(bit);
        match unrolling.find(&left_out, budget) {
            Some(Some(run)) => best = run,
            Some(None) => drop(left_out.pop()),
            None => break,
        }
    }
    Some(best)
}

/// A shortest run in the instance, if it has fewer steps than `bound`.
pub(super) fn shortest(problem: &Problem, sizes: &Sizes, bound: usize, budget: &Budget) -> Option<Run> {
    let (mut unrolling, all) =
        (Unrolling::new(problem, sizes.clone(), budget)?, (0..problem.transitions.len()).collect_vec());
    while unrolling.len() < bound {
        if let Some(run) = unrolling.find(&[], budget)? {
            return Some(run);
        }
        all.first()?;
        unrolling.extend(&all, false)?;
    }
    None
}
