//! A component: a process whose states and moves are listed one by one.
//!
//! An input that has too many values to list is an *open* action, which is asked about each event that a partner offers.

use itertools::Itertools;

use super::listing::{Lister, MOST_INSTANCES};
use crate::collections::{HashMap, IndexSet};
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Label, Move, Shape, State};
use crate::finite::{Action, Component, Local, Row, Stop};
use crate::logic::{Substitution, Term, Var};
use crate::transition::VariablePool;

/// What a component does, all the time, once it has terminated.
pub(super) const DONE: Action = 0;
/// Termination is silent too, since it cannot be refused. The network terminates when all its components are done.
pub(super) const SILENT: Action = 1;
const FIRST_OFFER: Action = 2;

/// An input of a free type with more values than this is left open.
const FEW_INSTANCES: usize = 64;
/// A state with more operators and sequential parts is taken as a sign that control is unbounded.
const MOST_PARTS: usize = 400;

/// The events of a visible action. An open one may do fewer.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Offer {
    pub event: Event,
    /// An open action has these, perhaps none.
    pub choices: Option<Vec<Var>>,
}

pub(super) struct Leaf {
    states: IndexSet<State>,
    rows: HashMap<Local, Row>,
    /// For each state, that of the minimised component. A component that grows has the leaf's own states.
    classes: Option<Vec<Local>>,
    offers: IndexSet<Offer>,
    open: HashMap<(Local, Action), Vec<Move>>,
    names: VariablePool,
}

impl Leaf {
    pub(super) fn new(start: State) -> Self {
        let (rows, classes, offers, open, names) = Default::default();
        Self { states: IndexSet::from_iter([start]), rows, classes, offers, open, names }
    }

    /// The minimised component, if this much work lists all states. Else one that grows, since its partners may bound it.
    pub(super) fn compile(&mut self, work: usize, lister: &Lister) -> Result<Component, Stop> {
        let (reserve, mut rows) = (lister.room().saturating_sub(work), Vec::new());
        while rows.len() < self.states.len() {
            match self.row(rows.len() as Local, lister) {
                Ok(row) if self.open.is_empty() && lister.room() >= reserve => rows.push(row),
                Ok(_) | Err(Stop::Unlisted) => return Ok(Component::growing()),
                Err(stop) => return Err(stop),
            }
        }
        let (component, classes) = Component::minimal(&rows, lister.budget)?;
        self.classes = Some(classes);
        Ok(component)
    }

    /// All its actions, if it was compiled whole.
    pub(super) fn actions(&self) -> Vec<Action> {
        let rows = self.rows.values().filter(|_| self.classes.is_some());
        rows.flatten().map(|(action, _)| *action).sorted_unstable().dedup().collect()
    }

    pub(super) fn offer(&self, action: Action) -> Option<&Offer> {
        self.offers.get_index(action.checked_sub(FIRST_OFFER)? as usize)
    }

    pub(super) fn state(&self, state: Local) -> &State {
        &self.states[state as usize]
    }

    /// The numbers of its controls so far, and of its states if they are all known.
    pub(super) fn sizes(&self) -> (usize, Option<usize>) {
        let states = self.classes.as_ref().map(|classes| classes.iter().unique().count());
        (self.states.iter().map(State::control).unique().count(), states)
    }

    /// A state to which the action leads, and for which the component has the state `class`.
    pub(super) fn successor(&self, state: Local, action: Action, class: Local) -> Local {
        let Some(classes) = &self.classes else { return class };
        let found = self.rows[&state].iter().find(|(own, target)| *own == action && classes[*target as usize] == class);
        found.expect("bisimilar states have the same steps").1
    }

    pub(super) fn row(&mut self, state: Local, lister: &Lister) -> Result<Row, Stop> {
        if let Some(row) = self.rows.get(&state) {
            return Ok(row.clone());
        }
        let source = self.state(state).clone();
        if !is_listable(&source) {
            return Err(Stop::Unlisted);
        }
        let mut row = Row::from_iter(source.is_terminated().then_some((DONE, state)));
        for step in lister.moves(&source)? {
            // Only the guard knows a range, and an open action has no guard.
            let is_range = step.choices.iter().all(|var| var.sort().is_numeric() || var.sort().is_bool());
            let most = if is_range || step.event().is_none() { MOST_INSTANCES } else { FEW_INSTANCES };
            let Some(instances) = lister.instances(&step, most)? else {
                let offer = self.open_offer(step.event().ok_or(Stop::Unlisted)?, &step.choices);
                let action = self.action(offer);
                self.open.entry((state, action)).or_default().push(step);
                row.push((action, state));
                continue;
            };
            for Move { label, target, .. } in instances {
                let action =
                    if let Label::Event(event) = label { self.action(Offer { event, choices: None }) } else { SILENT };
                row.push((action, self.number(target)));
            }
        }
        self.rows.insert(state, row.clone());
        Ok(row)
    }

    /// Where an open action leads by one event.
    pub(super) fn instance(
        &mut self,
        (state, action): (Local, Action),
        event: &Event,
        lister: &Lister,
    ) -> Result<Vec<Local>, Stop> {
        let targets = lister.targets(&self.open[&(state, action)], &Label::Event(event.clone()))?;
        Ok(targets.into_iter().map(|target| self.number(target)).collect())
    }

    fn number(&mut self, state: State) -> Local {
        self.states.insert_full(state).0 as Local
    }

    fn action(&mut self, offer: Offer) -> Action {
        FIRST_OFFER + self.offers.insert_full(offer).0 as Action
    }

    /// The choices are named by their order, so that the same input in other states is the same action.
    fn open_offer(&mut self, event: &Event, choices: &[Var]) -> Offer {
        let used = event.fields.iter().flat_map(Term::free_vars).filter(|var| choices.contains(var)).unique();
        let name = |(index, var): (usize, Var)| (var.clone(), self.names.get("x", var.sort(), index).value.clone());
        let names = used.enumerate().map(name).collect_vec();
        let renaming: Substitution = names.iter().map(|(old, new)| (old.clone(), new.term())).collect();
        let choices = Some(names.into_iter().map(|(_, new)| new).collect());
        Offer { event: event.map_fields(|field| field.substitute(&renaming)), choices }
    }
}

/// Whether the state is one process, and not too large to go on from.
fn is_listable(state: &State) -> bool {
    let is_exact = |part: &State| match part.shape() {
        Shape::At(..)
        | Shape::Terminated
        | Shape::External(..)
        | Shape::Sequence(..)
        | Shape::Interrupt(..)
        | Shape::Exception(..)
        | Shape::Parallel(..)
        | Shape::Hide(..)
        | Shape::Rename(..) => true,
        Shape::Crowd(_) => false,
    };
    state.size() <= MOST_PARTS && state.parts().all(is_exact) && state.values().all(Term::is_small)
}
