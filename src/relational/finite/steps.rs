//! The formulas of a data type, solved for given states.

use std::cell::{Cell, OnceCell};

use itertools::Itertools;

use super::cells::Cells;
use crate::budget::Budget;
use crate::finite::Stop;
use crate::logic::{PartialVar, Rewriter, Substitution, Term, Var};
use crate::relational::Side;
use crate::relational::data_type::{Operation, refreshed};

/// One formula has at most this many solutions in a state.
const MOST_SOLUTIONS: usize = 20_000;
/// Solving takes time in the square of the number of cells, and does not ask the budget.
const MOST_CELLS: usize = 256;
/// Looking at a formula counts as this much work, apart from its solutions.
const WORK_OF_A_FORMULA: usize = 2;

/// Each is undefined, or a value that has no other spelling.
pub(super) type Values = Vec<Term>;

pub(super) struct Lister<'a> {
    rewriter: &'a Rewriter,
    budget: &'a Budget,
    /// The work that is still allowed.
    room: Cell<usize>,
}

/// The values that some terms have for all choices that meet a guard. Other variables are cells of the state.
pub(super) struct Query {
    choices: Vec<Var>,
    guard: Term,
    terms: Vec<Term>,
    /// Those of a query that does not depend on the state.
    constant: OnceCell<Vec<Values>>,
}

pub(super) struct Steps {
    cells: Vec<Term>,
    pub initial: Query,
    pub visible: Vec<Call>,
    /// Each gives next states.
    pub internal: Vec<Query>,
    pub results: Option<Query>,
    /// It has a solution where the property holds.
    pub property: Option<Query>,
}

pub(super) struct Call {
    /// It gives the inputs, the outputs and the next state, in one list.
    pub steps: Query,
    /// It gives the inputs that meet the guard.
    pub guarded: Query,
    /// They give all values of their sorts.
    pub inputs: Query,
    pub outputs: Query,
}

impl<'a> Lister<'a> {
    pub(super) fn new(rewriter: &'a Rewriter, work: usize, budget: &'a Budget) -> Self {
        Self { rewriter, budget, room: Cell::new(work) }
    }

    pub(super) fn spend(&self, work: usize) -> Result<(), Stop> {
        self.room.set(self.room.get().checked_sub(work).ok_or(Stop::Allowance)?);
        Ok(self.budget.check()?)
    }

    pub(super) fn solutions(&self, query: &Query, state: &Substitution) -> Result<Vec<Values>, Stop> {
        self.spend(WORK_OF_A_FORMULA)?;
        let (rewriter, guard) = (self.rewriter, self.rewriter.substitute(&query.guard, state));
        if guard.as_truth() == Some(false) {
            return Ok(Vec::new());
        }
        let terms = query.terms.iter().map(|term| term.substitute(state)).collect_vec();
        let most = MOST_SOLUTIONS.min(self.room.get());
        let found = rewriter.paid_solutions(query.choices.clone(), &guard, &terms, most, |work| self.spend(work))?;
        let mut found = found.ok_or(Stop::Unlisted)?;
        self.spend(found.len())?;
        for value in found.iter_mut().flatten() {
            *value = rewriter.decided(value);
            if !(value.is_undefined() || (value.is_small() && rewriter.is_plain(value))) {
                return Err(Stop::Unlisted);
            }
        }
        Ok(found)
    }

    /// The solutions of a query that does not depend on the state.
    pub(super) fn all<'q>(&self, query: &'q Query) -> Result<&'q [Values], Stop> {
        let found = match query.constant.get() {
            Some(found) => found,
            None => {
                self.solutions(query, &Substitution::default()).map(|found| query.constant.get_or_init(|| found))?
            }
        };
        self.spend(found.len()).map(|()| &found[..])
    }

    /// The values of the `shown` variables, where the formula holds with some of the `hidden` ones.
    fn query(&self, [shown, hidden]: [&[Var]; 2], formula: &Term, cells: &mut Cells) -> Result<Query, Stop> {
        self.budget.check()?;
        let ([terms, hidden], formula) = ([shown, hidden].map(|vars| cells.of(vars)), cells.flattened(formula));
        let ((terms, hidden), formula) = terms.zip(hidden).zip(formula).ok_or(Stop::Unlisted)?;
        if terms.len() + hidden.len() > MOST_CELLS {
            return Err(Stop::Unlisted);
        }
        let solution = self.rewriter.solve(terms.iter().chain(&hidden).flat_map(Term::free_vars).collect(), &formula);
        let terms = terms.iter().map(|term| self.rewriter.substitute(term, &solution.values)).collect();
        Ok(Query { choices: solution.choices, guard: solution.guard, terms, constant: OnceCell::new() })
    }
}

impl Query {
    pub(super) fn width(&self) -> usize {
        self.terms.len()
    }
}

impl Steps {
    pub(super) fn new(side: &Side, property: Option<&Term>, lister: &Lister) -> Result<Self, Stop> {
        let (data_type, cells) = (&*side.data_type, &mut Cells::new(lister.rewriter));
        let (now, next, state) = (side.now(), side.next(), cells.of(&data_type.state).ok_or(Stop::Unlisted)?);
        let mut query = |shown: &[Var], hidden: &[Var], formula: &Term| lister.query([shown, hidden], formula, cells);
        let initial = query(&data_type.after, &[], &side.initial(&next))?;
        let mut call = |operation: &Operation| {
            let (inputs, outputs, any) = (&operation.inputs, &operation.outputs, &Term::truth(true));
            let passed = refreshed(&[&inputs[..], outputs].concat());
            let step = side.performs(operation, &passed, &now, &next);
            Ok::<_, Stop>(Call {
                steps: query(&[&passed[..], &data_type.after].concat(), &[], &step)?,
                guarded: query(inputs, &[], &operation.guard)?,
                inputs: query(inputs, &[], any)?,
                outputs: query(outputs, &[], any)?,
            })
        };
        let visible = data_type.operations.iter().map(&mut call).try_collect()?;
        let internal = (0..data_type.internal.len()).map(|index| side.internal_step(index, &now, &next));
        let internal = internal.map(|(inputs, step)| query(&data_type.after, &inputs, &step)).try_collect()?;
        let last = data_type.finalisation.as_ref().filter(|_| property.is_none());
        let results = last.map(|last| query(&last.outputs, &[], &last.effect)).transpose()?;
        let property = property.map(|property| query(&[], &[], property)).transpose()?;
        Ok(Self { cells: state, initial, visible, internal, results, property })
    }

    /// The values for the cells. That of an undefined cell is left open, since a variable stands for a defined one.
    pub(super) fn at(&self, state: &[Term]) -> Substitution {
        let mut values = Substitution::default();
        for (cell, value) in self.cells.iter().zip(state) {
            match PartialVar::spelt_by(cell) {
                Some(partial) if value.is_undefined() => drop(values.insert(partial.flag, Term::truth(false))),
                Some(partial) => partial.assign(value, &mut values),
                None => values.extend(cell.as_var().map(|var| (var.clone(), value.clone()))),
            }
        }
        values
    }
}
