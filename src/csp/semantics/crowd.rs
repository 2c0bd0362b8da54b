//! An interleaving of components that cannot be listed. Their states are kept in tables over the indices.
//!
//! A move is one of the component at some indices, and changes the tables there. Each move is checked against the
//! layout, so one that lacks a state can only cut the work off.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::layout::{Layout, Local, Place};
use super::{Applied, Label, Move, Semantics, Shape, State};
use crate::csp::binder::{Binder, assignment};
use crate::csp::operator::Operator;
use crate::csp::process::{Form, Process};
use crate::logic::{Builtin, PartialVar, Sort, Substitution, TableLiteral, Term, Totality, Var};
use crate::transition::Cutoff;

/// No user can write this name.
const COUNTER: &str = "count#";

/// Its data are those of the process, the number of each component's control, the layout's tables, and the counters.
#[derive(Clone)]
pub(crate) struct Crowd {
    process: Process,
    /// It has several variables where interleavings are nested.
    indices: Binder,
    body: Process,
    layout: Layout,
    /// If there are any, the last is of the components at control 1, the one before it of those at 2, and so on.
    counters: usize,
}

/// The component of a crowd at some indices.
struct Member<'c> {
    crowd: &'c Applied<Crowd>,
    keys: Vec<Term>,
    /// For the variables of the body.
    values: Substitution,
    first: State,
}

impl Crowd {
    /// The first process that its components name.
    pub(crate) fn name(&self) -> &str {
        let written = self.body.calls().find(|profile| profile.name.is_written());
        written.map_or("process", |profile| profile.name.text())
    }

    /// The states that a component can be in, by their numbers, with variables for their data.
    pub(crate) fn controls(&self) -> impl Iterator<Item = &State> {
        self.layout.locals.values().map(|local| &local.state)
    }

    /// Whether a datum of a crowd is the table of its controls.
    pub(crate) fn holds_controls(sort: &Sort) -> bool {
        sort.as_function().is_some_and(|function| function.totality == Totality::Total)
    }

    pub(crate) fn is_counter(name: &str) -> bool {
        name == COUNTER
    }

    /// What a table of this sort is before any move.
    pub(crate) fn blank(sort: &Sort) -> Term {
        TableLiteral { rows: Vec::new(), otherwise: Self::holds_controls(sort).then(|| Term::int(0)) }.term(sort)
    }

    fn tables(&self) -> impl Iterator<Item = PartialVar> {
        let table = |text: &str, entry: Sort, totality: Totality| {
            let keys = self.indices.vars.iter().map(|var| var.sort().clone()).collect();
            PartialVar::new(text, Sort::function(keys, entry, totality))
        };
        let data =
            self.layout.tables.iter().map(move |(var, _)| table(var.text(), var.sort().clone(), Totality::Partial));
        [table("control", Sort::int(), Totality::Total)].into_iter().chain(data)
    }
}

impl Operator for Crowd {
    fn free(&self) -> Vec<PartialVar> {
        let counters = vec![PartialVar::new(COUNTER, Sort::int()); self.counters];
        self.process.free().iter().cloned().chain(self.tables()).chain(counters).collect()
    }
}

impl Semantics<'_> {
    /// The first state of a replicated interleaving, if its components have few controls and hold no crowd.
    pub(super) fn crowd(&self, process: &Process, values: &Substitution) -> Option<State> {
        let known = self.crowds.borrow().get(process).cloned();
        let operator = known.unwrap_or_else(|| self.new_crowd(process))?;
        let mut values = self.values_of(process.free(), values);
        values.extend(operator.tables().map(|table| Crowd::blank(table.sort())));
        values.extend(vec![Term::int(0); operator.counters]);
        Some(Shape::Crowd(Applied { operator, values }).into())
    }

    fn new_crowd(&self, process: &Process) -> Option<Arc<Crowd>> {
        let (indices, body) = self.interleaved(process).filter(|_| !self.is_cut_off())?;
        // A component that starts the same crowd meets this entry.
        self.crowds.borrow_mut().insert(process.clone(), None);
        let layout = self.layout(&indices, body, process.free());
        match self.cutoff.get() {
            Some(Cutoff::Budget(_)) => return self.crowds.borrow_mut().remove(process).flatten(),
            Some(_) => return self.cutoff.take().and(None),
            None => {}
        }
        let counters = if self.counts { layout.as_ref()?.locals.len() - 1 } else { 0 };
        let crowd =
            Arc::new(Crowd { process: process.clone(), indices, body: body.clone(), layout: layout?, counters });
        self.crowds.borrow_mut().insert(process.clone(), Some(Arc::clone(&crowd)));
        Some(crowd)
    }

    /// The indices and the body of a replicated interleaving, with those directly inside it that cannot be listed.
    fn interleaved<'p>(&self, process: &'p Process) -> Option<(Binder, &'p Process)> {
        let (mut indices, mut body) = (Binder::default(), process);
        // An empty interleaving is a component too, which takes a step to end.
        let can_merge = |own: &Binder| {
            self.listed(own, &Substitution::default(), Layout::MOST_CONTROLS).is_none()
                && self.rewriter.exists(&own.choices(), &own.condition).as_truth() == Some(true)
        };
        while let Form::Replicated(sharing, own, inner) = body.form()
            && sharing.is_interleaving()
            && own.vars.iter().all(|var| !indices.vars.contains(var) && !process.free().contains(var))
            && (indices.vars.is_empty() || can_merge(own))
        {
            (indices, body) = (indices.and(own), inner);
        }
        (!indices.vars.is_empty()).then_some((indices, body))
    }

    pub(super) fn crowd_moves(&self, crowd: &Applied<Crowd>) -> Vec<Move> {
        let indices = crowd.operator.indices.vars.iter().map(|var| var.value.refreshed()).collect_vec();
        let (member, mut moves, mut is_done) =
            (self.member(crowd, Var::terms(&indices)), Vec::new(), Term::truth(false));
        let is_member = self.rewriter.substitute(&crowd.operator.indices.condition, &member.values);
        for (number, local) in crowd.operator.layout.locals.values().enumerate() {
            let is_here = self.rewriter.simplify(&member.tables()[0].entry(&member.keys).equals(Term::int(number)));
            if local.state.is_terminated() {
                is_done = Term::or([is_done, is_here]);
            } else if is_here.as_truth() != Some(false) {
                let (source, condition) =
                    (self.state_of(&member, number, local), Term::and([is_member.clone(), is_here]));
                for step in self.moves(&source).into_iter().filter_map(|step| self.when(step, &condition)) {
                    let Some(step) = self.lifted(&member, number, step) else { return self.unlisted() };
                    moves.extend(self.solved(Move { choices: [&indices[..], &step.choices].concat(), ..step }));
                }
            }
        }
        let are_done = self.rewriter.forall(&indices, &is_member.implies(is_done));
        let ending = Move { acts: Vec::new(), ..Move::plain(Label::Termination, Shape::Terminated.into()) };
        moves.extend(self.when(ending, &self.rewriter.decided(&are_done)));
        moves
    }

    /// The state of one component, if `value` works out its control.
    pub(crate) fn component(
        &self,
        crowd: &Applied<Crowd>,
        keys: &[Term],
        value: &dyn Fn(&Term) -> Term,
    ) -> Option<State> {
        let member = self.member(crowd, keys.to_vec());
        let number = usize::try_from(value(&member.tables()[0].entry(keys)).as_number()?).ok()?;
        let (_, local) = crowd.operator.layout.locals.get_index(number)?;
        Some(self.state_of(&member, number, local).map_values(&mut |_, datum| value(datum)))
    }

    fn member<'c>(&self, crowd: &'c Applied<Crowd>, keys: Vec<Term>) -> Member<'c> {
        let Crowd { process, indices, body, .. } = &*crowd.operator;
        let mut values = assignment(process.free(), &crowd.values);
        values.extend(assignment(&indices.vars, &keys));
        Member { crowd, keys, first: self.start(body, &values), values }
    }

    fn datum(&self, member: &Member, place: &Place) -> Term {
        match place {
            Place::Fixed(term) => self.rewriter.substitute(term, &member.values),
            Place::Stored(table) => self.rewriter.simplify(&member.tables()[1 + table].entry(&member.keys)),
        }
    }

    /// The component's state, where its control has this number.
    fn state_of(&self, member: &Member, number: usize, local: &Local) -> State {
        if number == 0 { member.first.clone() } else { local.filled(|place| self.datum(member, place)) }
    }

    /// A component's move as one of the crowd, if the layout can hold its target.
    fn lifted(&self, member: &Member, from: usize, step: Move) -> Option<Move> {
        let layout = &member.crowd.operator.layout;
        let source = &layout.locals[from];
        let (number, _, target) = layout.locals.get_full(&Layout::key(&step.target, &member.first))?;
        // What the target has no use for is cleared, so that invariants need not tell it from what is in use.
        let cleared = |table: usize| (table, Term::undefined(layout.tables[table].0.sort().clone()));
        let mut entries = source.stored().filter(|table| !target.stored().contains(table)).map(cleared).collect_vec();
        for (place, value) in target.places.iter().zip(step.target.values()).filter(|_| number > 0) {
            match place {
                _ if self.datum(member, place) == *value => {}
                Place::Stored(table) => entries.push((*table, value.clone())),
                Place::Fixed(_) => return None,
            }
        }
        let (mut values, controls) = (member.crowd.values.clone(), member.crowd.operator.process.free().len());
        let entries = entries.into_iter().map(|(table, entry)| (controls + 1 + table, entry));
        for (position, entry) in entries.chain([(controls, Term::int(number))]) {
            values[position] = self.rewriter.simplify(&values[position].clone().with_entry(&member.keys, entry));
        }
        let is_counted = self.recount(&member.crowd.operator, &mut values, from, number);
        let mut acts = step.acts;
        acts.iter_mut().for_each(|act| (act.part, act.indices) = (0, member.keys.clone()));
        Some(Move {
            choices: step.choices,
            guard: Term::and([step.guard, is_counted]),
            label: if step.label == Label::Termination { Label::Silent } else { step.label },
            target: Shape::Crowd(Applied { operator: Arc::clone(&member.crowd.operator), values }).into(),
            acts,
        })
    }

    /// Counts a component at another control. Gives the fact that it was counted where it has been.
    fn recount(&self, crowd: &Crowd, values: &mut [Term], from: usize, to: usize) -> Term {
        let end = values.len();
        let counter = |number: usize| (1..=crowd.counters).contains(&number).then(|| end - number);
        let is_counted = Term::and(counter(from).map(|own| Builtin::AtLeast.of([values[own].clone(), Term::int(1)])));
        for (own, change) in [(from, -1), (to, 1)].into_iter().filter_map(|(number, by)| Some((counter(number)?, by))) {
            values[own] = self.rewriter.simplify(&Builtin::Add.of([values[own].clone(), Term::int(change)]));
        }
        is_counted
    }
}

impl Member<'_> {
    fn tables(&self) -> &[Term] {
        &self.crowd.values[self.crowd.operator.process.free().len()..]
    }
}

/// All the rest follows from the process.
impl PartialEq for Crowd {
    fn eq(&self, other: &Self) -> bool {
        self.process == other.process
    }
}

impl Eq for Crowd {}

impl Hash for Crowd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.process.hash(state);
    }
}

impl fmt::Debug for Crowd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.process.fmt(f)
    }
}
