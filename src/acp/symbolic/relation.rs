//! What the procedure has found, as terms, so that another prover can check it. No verdict rests on this.

use std::sync::Arc;

use super::bdd::Bdd;
use super::bisimulation::Bisimulation;
use super::correctness::Runs;
use super::history::Memory;
use super::machine::Machine;
use super::states::{Shape, State, Trace, Unknown};
use crate::acp::algebra::Algebra;
use crate::acp::term::{Assertion, Condition, Process};
use crate::acp::truth::Truth;
use crate::budget::Budget;
use crate::claim::Reason;
use crate::logic::{Name, Term};

/// The values that a history gives to the conditions that look back.
pub(crate) type Recollection = Vec<(Condition, Truth)>;

/// A bisimulation, or the points that the runs of a Floyd-Hoare assertion pass.
pub(crate) struct Relation {
    /// What the assertion needs of the data.
    pub requirement: Term,
    /// Those of all histories, if the assertion reads one that it has not made.
    pub recollections: Vec<Recollection>,
    pub members: Vec<Member>,
}

/// A pair of processes, or one process that is run after the first of the histories.
#[derive(Default)]
pub(crate) struct Member {
    pub condition: Option<Term>,
    pub processes: Vec<Arc<Process>>,
    /// One for each history operator, from left to right.
    pub histories: Vec<Past>,
    /// The members that its moves may lead to.
    pub successors: Vec<usize>,
}

pub(crate) enum Past {
    Empty,
    /// Any history with these values. Those with the same number are the same.
    Any(Option<u32>, Recollection),
}

pub(crate) fn relation(algebra: &Algebra, assertion: &Assertion, budget: &Budget) -> Result<Relation, Reason> {
    let mut machine = Machine::new(algebra, assertion, None, budget);
    let members = match assertion {
        Assertion::Equal(left, right) => {
            super::disagreement(&mut machine.conditions, [left, right]);
            Vec::new()
        }
        Assertion::Bisimilar(left, right) => {
            let states = [left, right].map(|side| machine.states.of(side));
            let pairs = Bisimulation::literal(&mut machine, states)?.pairs();
            let member = |(states, related, successors): ([State; 2], _, _)| {
                Ok(Member { successors, ..machine.member(related, None, &states)? })
            };
            pairs.into_iter().map(member).collect::<Result<_, Reason>>()?
        }
        Assertion::Correct(pre, process, post) => {
            let start = machine.states.of(process);
            let points = Runs::of(&mut machine, pre, start, post)?.points();
            let member = |&(state, memory, reached): &_| {
                Ok(Member {
                    successors: (0..points.len()).collect(),
                    ..machine.member(reached, Some(memory), &[state])?
                })
            };
            points.iter().map(member).collect::<Result<_, Reason>>()?
        }
    };
    let recollections = machine.conditions.histories.consulted();
    machine.diagrams().status()?;
    Ok(Relation { requirement: super::requirement(algebra, assertion, budget)?, recollections, members })
}

impl Machine<'_> {
    fn member(&self, holds: Bdd, memory: Option<Memory>, states: &[State]) -> Result<Member, Reason> {
        let condition = Some(self.conditions.as_formula(holds)?).filter(|formula| formula.as_truth() != Some(true));
        let first = memory.map(|memory| Past::Any(None, self.conditions.histories.recollection(memory)));
        let mut histories = first.into_iter().collect();
        let processes = states.iter().map(|state| self.term(*state, &mut histories)).collect();
        Ok(Member { condition, processes, histories, successors: Vec::new() })
    }

    fn term(&self, state: State, histories: &mut Vec<Past>) -> Arc<Process> {
        let states = &self.states;
        Arc::new(match states.shape(state) {
            Shape::Delta => Process::Delta,
            Shape::Mu => Process::Mu,
            Shape::Action(label) => Process::Action(states.event(label).clone()),
            Shape::Variable(Unknown::Numbered(number)) => Process::Variable(Name::reserved(format!("x{number}"))),
            Shape::Variable(Unknown::After(_)) => unreachable!("the unknowns of a member have been renamed"),
            Shape::Binary(operator, left, right) => {
                Process::Binary(operator, self.term(left, histories), self.term(right, histories))
            }
            Shape::Guard(guard, body) => {
                Process::Guard(states.guards[guard].clone().into(), self.term(body, histories))
            }
            Shape::Relabel(how, actions, body) => {
                Process::Relabel(how, states.action_sets[actions].to_vec(), self.term(body, histories))
            }
            Shape::History(memory, trace, body) => {
                let values = self.conditions.histories.recollection(memory);
                histories.push(match trace {
                    Trace::Numbered(number) => Past::Any(Some(number), values),
                    _ if states.is_open(body) => Past::Empty,
                    _ => Past::Any(None, values),
                });
                Process::History(Vec::new(), self.term(body, histories))
            }
        })
    }
}
