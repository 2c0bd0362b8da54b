//! Closed processes to try in the places of a law's variables, small ones first.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use crate::acp::algebra::Algebra;
use crate::acp::term::{Assertion, Condition, Event, Operator, Process};
use crate::collections::IndexSet;
use crate::logic::{Name, Var};

/// How many instances are drawn with each greatest depth.
const DRAWS: [usize; 5] = [200, 1000, 1500, 1500, 800];

/// How many actions, and how many propositions, are used beside those that the law singles out.
const SPARE: usize = 2;

pub(crate) struct Instances {
    variables: Vec<Name>,
    events: Vec<Event>,
    guards: Vec<Arc<Condition>>,
    rng: Rng,
}

impl Instances {
    pub(crate) fn new(algebra: &Algebra, law: &Assertion) -> Self {
        let conditions = algebra.closure(law.conditions());
        let fresh = actions(algebra, law, &conditions).into_iter().flat_map(|action| events_of(algebra, action));
        Self {
            variables: law.variables().into_iter().cloned().collect(),
            events: law.events().into_iter().cloned().chain(fresh).unique().collect(),
            guards: guards(algebra, law, &conditions),
            rng: Rng::with_seed(0),
        }
    }

    /// Always the same sequence, without repetitions.
    pub(crate) fn all(mut self) -> impl Iterator<Item = Vec<(Name, Arc<Process>)>> {
        let depths = DRAWS.into_iter().enumerate().flat_map(|(depth, draws)| std::iter::repeat_n(depth, draws));
        depths.map(move |deepest| self.draw(deepest)).unique()
    }

    fn draw(&mut self, deepest: usize) -> Vec<(Name, Arc<Process>)> {
        let variables = self.variables.clone();
        let bind = |variable| {
            let depth = self.rng.usize(..=deepest);
            (variable, self.process(depth))
        };
        variables.into_iter().map(bind).collect()
    }

    /// Every finite process equals one that is built with these operators.
    fn process(&mut self, depth: usize) -> Arc<Process> {
        match (depth, self.rng.u8(..8)) {
            (0, 0) => Process::Delta.into(),
            (0, 1) => Process::Mu.into(),
            (0, _) => self.action(),
            (_, 0 | 1) if !self.guards.is_empty() => {
                let guard = self.guards[self.rng.usize(..self.guards.len())].clone();
                Process::Guard(guard, self.process(depth - 1)).into()
            }
            (_, 2 | 3) => Process::binary(Operator::Choice, self.process(depth - 1), self.process(depth - 1)),
            _ => Process::binary(Operator::Sequence, self.action(), self.process(depth - 1)),
        }
    }

    fn action(&mut self) -> Arc<Process> {
        Process::Action(self.events[self.rng.usize(..self.events.len())].clone()).into()
    }
}

/// The actions that the law or the communication function mentions, and a few others.
fn actions(algebra: &Algebra, law: &Assertion, conditions: &[&Condition]) -> IndexSet<Name> {
    let mut found: IndexSet<Name> = algebra.communication.pairs().map(|(action, ..)| action.clone()).collect();
    found.extend(law.events().into_iter().map(|event| event.action.clone()));
    found.extend(
        law.parts().flat_map(|part| if let Process::Relabel(_, set, _) = part { set.clone() } else { Vec::new() }),
    );
    found.extend(
        conditions
            .iter()
            .filter_map(|part| if let Condition::Last(action) = part { Some(action.clone()) } else { None }),
    );
    let spare = algebra.alphabet().into_iter().filter(|action| !found.contains(action)).take(SPARE).collect_vec();
    found.extend(spare);
    found
}

/// The action with two lists of new data variables, for which a prover then finds values.
fn events_of(algebra: &Algebra, action: Name) -> [Event; 2] {
    let arguments = |mark| algebra.placeholders(&action, mark).iter().map(Var::term).collect();
    ["", "'"].map(|mark| Event { action: action.clone(), arguments: arguments(mark) })
}

fn guards(algebra: &Algebra, law: &Assertion, conditions: &[&Condition]) -> Vec<Arc<Condition>> {
    let used = conditions.iter().filter(|part| matches!(part, Condition::Proposition(_))).map(|&part| part.clone());
    let mut atoms =
        used.chain(algebra.propositions().into_iter().take(SPARE).map(Condition::Proposition)).collect_vec();
    if law.parts().any(|part| matches!(part, Process::History(..))) || conditions.iter().any(|part| part.looks_back()) {
        atoms.extend([Condition::Initial, Condition::Previous(Condition::Initial.into())]);
        atoms.extend(actions(algebra, law, conditions).into_iter().map(Condition::Last));
    }
    atoms.into_iter().unique().map(Arc::new).flat_map(|atom| [atom.clone(), Condition::Not(atom).into()]).collect()
}
