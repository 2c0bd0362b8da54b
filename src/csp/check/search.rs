//! The search for a shortest trace to a fault. It runs the claim symbolically and generalises
//! nothing, so the conditions along a path say exactly for which data the fault arises.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::time::Duration;

use indexmap::IndexSet;
use itertools::Itertools;

use super::Limit;
use super::game::Game;
use super::normal::Family;
use super::oracle::{Oracle, relevant};
use super::position::{Expansion, Fault, FaultKind, Position, StepKind};
use super::witness::{Confirmation, Suspect};
use crate::claim::Settlement;
use crate::csp::assertion::{Model, Property};
use crate::csp::semantics::{Label, State};
use crate::logic::{PartialVar, Substitution, Term, Var};
use crate::transition::{Budget, VariablePool};

/// A run of this many silent steps counts as one event, so that an endless one holds up nothing else.
const SILENT_STEPS_IN_AN_EVENT: usize = 32;
/// Silent steps that are possible whatever the data are followed through this many controls.
const MOST_BLIND_STEPS: usize = 64;
/// A position in which the specification has more families than this is not followed.
const MOST_FAMILIES: usize = 512;

/// One step of a path.
struct Visit {
    parent: Option<usize>,
    guard: Term,
    kind: StepKind,
    /// The number of events so far, and of silent steps since the last.
    length: (usize, usize),
}

enum Task {
    Expand(Position, Term),
    Confirm(Fault),
}

pub(super) struct Search<'a> {
    game: Game<'a>,
    visits: Vec<Visit>,
    tasks: HashMap<usize, Task>,
    /// The cost of each task, whether it is an expansion, and its visit.
    queue: BinaryHeap<Reverse<(usize, bool, usize)>>,
    seen: HashSet<(Position, Term)>,
    names: VariablePool,
    families: IndexSet<Family>,
    /// The faults that the judge has neither confirmed nor ruled out, in the order in which they were met.
    suspects: Vec<Suspect>,
}

impl<'a> Search<'a> {
    pub(super) fn new(mut game: Game<'a>, oracle: &mut Oracle) -> Self {
        let opening = game.opening(oracle);
        let (visits, tasks, queue, seen, names, families) = Default::default();
        let mut search = Self { game, visits, tasks, queue, seen, names, families, suspects: Vec::new() };
        search.enqueue(None, &Term::truth(true), opening);
        search
    }

    /// Goes on until it has a refutation, has seen `positions` in all, or has spent the budget.
    pub(super) fn run(&mut self, positions: usize, oracle: &mut Oracle, budget: Budget) -> Option<Settlement> {
        oracle.budget = budget;
        while self.seen.len() < positions && !budget.is_spent() {
            let Reverse((.., id)) = self.queue.pop()?;
            match self.tasks.remove(&id)? {
                Task::Expand(position, known) => self.expand(id, position, known, oracle),
                Task::Confirm(fault) => {
                    let suspect = self.suspect(id, fault);
                    // The first suspect is most often real, so it may outlast a short search.
                    let least = if self.has_suspect() { Duration::ZERO } else { oracle.judge.time_limit() / 3 };
                    let budget = Budget::new(budget.remaining().max(least));
                    match suspect.confirm(self.game.rewriter(), oracle.judge, budget) {
                        Confirmation::Refuted(refutation) => return Some(*refutation),
                        Confirmation::Undecided => self.suspects.push(suspect),
                        Confirmation::Impossible => {}
                    }
                }
            }
        }
        None
    }

    pub(super) fn has_suspect(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// Gives the judge more time for the first fault that it left undecided.
    pub(super) fn reconsider(&self, oracle: &mut Oracle, budget: Budget) -> Option<Settlement> {
        match self.suspects.first()?.confirm(self.game.rewriter(), oracle.judge, budget) {
            Confirmation::Refuted(refutation) => Some(*refutation),
            _ => None,
        }
    }

    fn expand(&mut self, id: usize, position: Position, known: Term, oracle: &mut Oracle) {
        let key = self.key(&position, &known);
        if position.specification.len() > MOST_FAMILIES || self.seen.contains(&key) {
            return;
        }
        let expansion = self.game.expand(&position, &known, oracle);
        if matches!(expansion, Err(Limit::Time)) {
            return self.schedule(id, Task::Expand(position, known));
        }
        self.seen.insert(key);
        let (Ok(mut expansion), position, known) = (expansion, &position, &known) else { return };
        let can_be_silent = expansion.steps.iter().any(|step| step.kind == StepKind::Silent);
        if self.game.property.model() == Model::FailuresDivergences
            && can_be_silent
            && self.visits[id].kind != StepKind::Silent
        {
            let condition = self.game.rewriter().assume(known).simplify(&self.divergence(position));
            expansion
                .faults
                .extend(oracle.allows(known, &condition).then_some(Fault { condition, kind: FaultKind::Divergence }));
        }
        self.enqueue(Some(id), known, expansion);
    }

    fn enqueue(&mut self, parent: Option<usize>, known: &Term, expansion: Expansion) {
        let (events, silent) = parent.map_or((0, 0), |id| self.visits[id].length);
        for fault in expansion.faults {
            let length = (events + usize::from(matches!(fault.kind, FaultKind::Trace(_))), silent);
            self.push(Visit { parent, guard: Term::truth(true), kind: StepKind::Idle, length }, Task::Confirm(fault));
        }
        for step in expansion.steps {
            let length = if matches!(step.kind, StepKind::Event(_)) { (events + 1, 0) } else { (events, silent + 1) };
            let known = Term::and(known.conjuncts().iter().chain(step.guard.conjuncts()).unique().cloned());
            let known = if known.as_truth().is_some() { known } else { relevant(&known, step.target.free_vars()) };
            self.push(Visit { parent, guard: step.guard, kind: step.kind, length }, Task::Expand(step.target, known));
        }
    }

    fn push(&mut self, visit: Visit, task: Task) {
        self.visits.push(visit);
        self.schedule(self.visits.len() - 1, task);
    }

    fn schedule(&mut self, id: usize, task: Task) {
        let (events, silent) = self.visits[id].length;
        self.queue.push(Reverse((events + silent / SILENT_STEPS_IN_AN_EVENT, matches!(task, Task::Expand(..)), id)));
        self.tasks.insert(id, task);
    }

    /// The same for positions that differ only in the names of variables and the order of families.
    fn key(&mut self, position: &Position, known: &Term) -> (Position, Term) {
        let vars = position.free_vars().into_iter().chain(known.free_vars()).unique();
        let name = |(index, var): (usize, Var)| (var.clone(), self.names.get("x", var.sort(), index).value.term());
        let renaming: Substitution = vars.enumerate().map(name).collect();
        let mut position = position.map_terms(&mut |_, _, term| term.substitute(&renaming));
        position.specification.sort_by_cached_key(|family| self.families.insert_full(family.clone()).0);
        (position, known.substitute(&renaming))
    }

    /// A condition under which the implementation diverges here and that is a fault.
    fn divergence(&mut self, position: &Position) -> Term {
        let (state, rewriter) = (&position.implementation, self.game.rewriter());
        let own = self.game.normaliser.closure(&[state.clone().into()]);
        let mut ways = vec![own.diverges.clone()];
        if own.is_cut.as_truth() != Some(false) {
            ways.push(Term::truth(self.spins_blindly(state)));
            // Data that never repeat as terms may do so once one of them is undefined.
            for flag in state.values().flat_map(Term::free_vars).filter(|var| var.sort().is_bool()).unique() {
                let unset = Substitution::from([(flag.clone(), Term::truth(false))]);
                let state = state.map_values(&mut |_, value| rewriter.substitute(value, &unset));
                ways.push(Term::and([
                    flag.term().negated(),
                    self.game.normaliser.closure(&[state.into()]).diverges.clone(),
                ]));
            }
        }
        let excuse = matches!(self.game.property, Property::Refines { .. }).then(|| {
            let closure = self.game.normaliser.closure(&position.specification);
            self.game.excuse(position, &closure)
        });
        Term::and([Term::or(ways), Term::or(excuse).negated()])
    }

    /// Whether silent steps that are possible for all data lead round in a cycle of controls.
    fn spins_blindly(&self, start: &State) -> bool {
        let (semantics, rewriter) = (self.game.semantics, self.game.rewriter());
        let mut names = VariablePool::default();
        let mut generic = |state: &State| {
            let mut indices = 0..;
            state.map_values(&mut |_, value| {
                let var: &PartialVar = names.get("x", value.sort(), indices.next().unwrap_or_default());
                if rewriter.is_defined(value) { var.value.term() } else { var.term() }
            })
        };
        let (mut path, mut state) = (HashSet::new(), generic(start));
        while path.len() < MOST_BLIND_STEPS {
            if !path.insert(state.clone()) {
                return true;
            }
            let moves = semantics.moves(&state);
            let Some(step) =
                moves.iter().find(|step| step.label == Label::Silent && step.guard.as_truth() == Some(true))
            else {
                return false;
            };
            state = generic(&step.target);
        }
        false
    }

    fn suspect(&self, id: usize, fault: Fault) -> Suspect {
        let mut path =
            std::iter::successors(Some(&self.visits[id]), |visit| Some(&self.visits[visit.parent?])).collect_vec();
        path.reverse();
        let event = |visit: &&Visit| if let StepKind::Event(event) = &visit.kind { Some(event.clone()) } else { None };
        Suspect {
            trace: path.iter().filter_map(event).collect(),
            condition: Term::and(path.iter().map(|visit| visit.guard.clone()).chain([fault.condition])),
            kind: fault.kind,
            parameters: self.game.property.processes().flat_map(|process| process.free()).unique().cloned().collect(),
        }
    }
}
