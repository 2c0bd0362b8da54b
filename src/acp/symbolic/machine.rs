//! The operational rules, under all valuations at once.
//!
//! A process variable behaves as any process could. One bit supposes that it is meaningless, and
//! others that it can do an action and terminate, or do it and become a new variable. A step of a
//! term uses only a few steps of its variables, and no rule asks that a step be impossible. So
//! whatever a real instance does is one of the moves here, with just the bits of the steps that it
//! used; and whatever move answers it under those bits is a step of that instance too.

use std::rc::Rc;

use itertools::Itertools;

use super::bdd::{Bdd, Diagrams, Lifetime};
use super::conditions::Conditions;
use super::history::Memory;
use super::states::{Label, Shape, State, States, Trace, Unknown};
use crate::acp::algebra::Algebra;
use crate::acp::data::Facts;
use crate::acp::term::{Assertion, Event, Operator, Process, Relabelling};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexMap};
use crate::logic::{Name, Term, Var};

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub guard: Bdd,
    pub label: Label,
    /// `None` on termination.
    pub target: Option<State>,
}

/// No move is enabled where the state is meaningless.
pub(super) struct Behaviour {
    pub meaningless: Bdd,
    pub moves: Vec<Move>,
}

/// The history in which a state is run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub memory: Option<Memory>,
    pub trace: Trace,
}

impl Place {
    pub(super) const OUTSIDE: Self = Self { memory: None, trace: Trace::Outside };
}

pub(super) struct Machine<'a> {
    pub conditions: Conditions<'a>,
    pub states: States<'a>,
    behaviours: HashMap<(State, Place), Rc<Behaviour>>,
    /// How many steps with one action each variable is supposed to have.
    copies: usize,
    /// The arguments of supposed steps. They differ from step to step, so they are no facts about the data.
    supposed: HashSet<Var>,
    supposed_equations: HashMap<Term, Bdd>,
    agreements: HashMap<(Label, Label), Bdd>,
}

/// How many occurrences of a variable, or of what it becomes, can take part in one step.
fn width(process: &Process, variable: &Name) -> usize {
    let widths = process.operands().into_iter().map(|operand| width(operand, variable));
    match process {
        Process::Variable(name) => usize::from(name == variable),
        Process::Binary(Operator::Merge | Operator::LeftMerge | Operator::Communication, ..) => widths.sum(),
        _ => widths.max().unwrap_or(0),
    }
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        algebra: &'a Algebra,
        assertion: &'a Assertion,
        facts: Option<&'a Facts>,
        budget: &Budget,
    ) -> Self {
        let occurrences =
            assertion.processes().into_iter().cartesian_product(assertion.variables().into_iter().collect_vec());
        let widest = occurrences.map(|(process, variable)| width(process, variable)).max();
        Self {
            conditions: Conditions::new(algebra, assertion.conditions(), facts, budget),
            states: States::default(),
            behaviours: HashMap::default(),
            copies: widest.filter(|_| algebra.communication.pairs().next().is_some()).unwrap_or(1),
            supposed: HashSet::default(),
            supposed_equations: HashMap::default(),
            agreements: HashMap::default(),
        }
    }

    pub(super) fn diagrams(&mut self) -> &mut Diagrams {
        &mut self.conditions.diagrams
    }

    pub(super) fn behaviour(&mut self, state: State, place: Place) -> Rc<Behaviour> {
        if let Some(known) = self.behaviours.get(&(state, place)) {
            return known.clone();
        }
        let Behaviour { meaningless, moves } = self.derive(state, place);
        let mut guards = IndexMap::default();
        for Move { guard, label, target } in moves {
            if guard != Bdd::FALSE && self.diagrams().spend() {
                let known = guards.entry((label, target)).or_insert(Bdd::FALSE);
                *known = self.diagrams().or(*known, guard);
            }
        }
        let moves = guards.into_iter().map(|((label, target), guard)| Move { guard, label, target }).collect();
        let behaviour = Rc::new(Behaviour { meaningless, moves });
        self.behaviours.insert((state, place), behaviour.clone());
        behaviour
    }

    fn derive(&mut self, state: State, place: Place) -> Behaviour {
        match self.states.shape(state) {
            Shape::Delta => Behaviour { meaningless: Bdd::FALSE, moves: Vec::new() },
            Shape::Mu => Behaviour { meaningless: Bdd::TRUE, moves: Vec::new() },
            Shape::Action(label) => {
                let guard = self.all(self.states.event(label).definedness().collect());
                Behaviour { meaningless: self.diagrams().not(guard), moves: vec![Move { guard, label, target: None }] }
            }
            Shape::Variable(_) => self.anything(),
            Shape::Binary(operator, left, right) => self.binary(state, operator, [left, right], place),
            Shape::Guard(guard, body) => {
                let value = self.conditions.value(self.states.guards[guard], place.memory);
                let body = self.behaviour(body, place);
                let meaningless = self.diagrams().choose(value.is_true, body.meaningless, value.is_meaningless);
                Behaviour { meaningless, moves: self.guarded(&body.moves, value.is_true) }
            }
            Shape::Relabel(how, actions, body) => {
                let body = self.behaviour(body, place);
                let moves = body.moves.iter().filter_map(|step| self.relabelled(*step, how, actions)).collect();
                Behaviour { meaningless: body.meaningless, moves }
            }
            Shape::History(memory, trace, body) => {
                let body = self.behaviour(body, Place { memory: Some(memory), trace });
                let moves = body.moves.iter().flat_map(|step| self.remembered(*step, memory, trace)).collect();
                Behaviour { meaningless: body.meaningless, moves }
            }
        }
    }

    fn anything(&mut self) -> Behaviour {
        let algebra = self.conditions.algebra;
        let bit = self.diagrams().fresh(Lifetime::Step);
        let meaningless = self.diagrams().literal(bit);
        let mut moves = Vec::new();
        for (action, _, goes_on) in itertools::iproduct!(algebra.alphabet(), 0..self.copies, [false, true]) {
            let text = format!("d{}", self.supposed.len());
            let values = algebra.parameters(&action).iter().map(|sort| Var::fresh(&text, sort.clone())).collect_vec();
            let label = self.states.label(Event { action, arguments: values.iter().map(Var::term).collect() });
            self.supposed.extend(values);
            let bit = self.diagrams().fresh(Lifetime::Step);
            let supposition = self.diagrams().literal(bit);
            let target = goes_on.then(|| self.states.state(Shape::Variable(Unknown::After(bit))));
            moves.push(Move { guard: self.diagrams().without(supposition, meaningless), label, target });
        }
        Behaviour { meaningless, moves }
    }

    fn binary(&mut self, whole: State, operator: Operator, [left, right]: [State; 2], place: Place) -> Behaviour {
        let first = self.behaviour(left, place);
        if let Operator::Sequence | Operator::LeftMerge = operator {
            let then = if operator == Operator::Sequence { operator } else { Operator::Merge };
            let moves = self.continued(&first.moves, |states, rest| states.joined(then, rest, Some(right)));
            return Behaviour { meaningless: first.meaningless, moves };
        }
        let second = self.behaviour(right, place);
        let (own, other) = match operator {
            Operator::Merge => (
                self.continued(&first.moves, |states, rest| states.joined(operator, rest, Some(right))),
                self.continued(&second.moves, |states, rest| states.joined(operator, Some(left), rest)),
            ),
            Operator::Iteration => (
                self.continued(&first.moves, |states, rest| states.joined(Operator::Sequence, rest, Some(whole))),
                second.moves.clone(),
            ),
            Operator::Choice => (first.moves.clone(), second.moves.clone()),
            _ => (Vec::new(), Vec::new()),
        };
        let [first_is_fine, second_is_fine] = [&first, &second].map(|each| self.diagrams().not(each.meaningless));
        let mut moves = [self.guarded(&own, second_is_fine), self.guarded(&other, first_is_fine)].concat();
        if let Operator::Merge | Operator::Communication = operator {
            let pairs = first.moves.iter().cartesian_product(&second.moves);
            moves.extend(pairs.filter_map(|(left, right)| self.communicated(*left, *right)));
        }
        Behaviour { meaningless: self.diagrams().or(first.meaningless, second.meaningless), moves }
    }

    fn guarded(&mut self, moves: &[Move], condition: Bdd) -> Vec<Move> {
        moves.iter().map(|step| Move { guard: self.diagrams().and(step.guard, condition), ..*step }).collect()
    }

    fn continued(&mut self, moves: &[Move], target: impl Fn(&mut States, Option<State>) -> Option<State>) -> Vec<Move> {
        moves.iter().map(|step| Move { target: target(&mut self.states, step.target), ..*step }).collect()
    }

    fn communicated(&mut self, left: Move, right: Move) -> Option<Move> {
        let (first, second) = (self.states.event(left.label), self.states.event(right.label));
        let action = self.conditions.algebra.communication.of(&first.action, &second.action)?.clone();
        let label = self.states.label(Event { action, arguments: first.arguments.clone() });
        let (both, agree) = (self.diagrams().and(left.guard, right.guard), self.agreement(left.label, right.label));
        let guard = self.diagrams().and(both, agree);
        let is_wanted = guard != Bdd::FALSE && self.diagrams().spend();
        is_wanted.then(|| Move { guard, label, target: self.states.joined(Operator::Merge, left.target, right.target) })
    }

    fn relabelled(&mut self, step: Move, how: Relabelling, actions: usize) -> Option<Move> {
        let label = match (self.states.action_sets[actions].contains(&self.states.event(step.label).action), how) {
            (false, _) => step.label,
            (true, Relabelling::Encapsulation) => return None,
            (true, Relabelling::PreAbstraction) => self.states.label(Event::internal()),
        };
        let target = step.target.map(|rest| self.states.state(Shape::Relabel(how, actions, rest)));
        Some(Move { guard: step.guard, label, target })
    }

    fn remembered(&mut self, step: Move, memory: Memory, trace: Trace) -> Vec<Move> {
        let Some(rest) = step.target else { return vec![step] };
        let successors = self.conditions.successors(memory, &self.states.event(step.label).action);
        let after = |&(region, next): &(Bdd, Memory)| Move {
            guard: self.diagrams().and(step.guard, region),
            label: step.label,
            target: Some(self.states.remembering(next, trace, step.label, rest)),
        };
        successors.iter().map(after).collect()
    }

    /// Where two events with the same parameters have equal arguments.
    pub(super) fn agreement(&mut self, left: Label, right: Label) -> Bdd {
        if left == right {
            return Bdd::TRUE;
        }
        if let Some(known) = self.agreements.get(&(left, right)) {
            return *known;
        }
        let agreement = self.all(self.states.event(left).agreement(self.states.event(right)).collect());
        self.agreements.extend([((left, right), agreement), ((right, left), agreement)]);
        agreement
    }

    fn all(&mut self, formulas: Vec<Term>) -> Bdd {
        formulas.into_iter().fold(Bdd::TRUE, |so_far, formula| {
            let holds = match formula.free_vars().iter().any(|var| self.supposed.contains(var)) {
                true => self.supposed_equation(formula),
                false => self.conditions.formula(&formula),
            };
            self.diagrams().and(so_far, holds)
        })
    }

    fn supposed_equation(&mut self, equation: Term) -> Bdd {
        let diagrams = &mut self.conditions.diagrams;
        *self.supposed_equations.entry(equation).or_insert_with(|| {
            let bit = diagrams.fresh(Lifetime::Step);
            diagrams.literal(bit)
        })
    }
}
