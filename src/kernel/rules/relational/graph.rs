//! The internal steps from given states, listed one by one.

use itertools::Itertools;

use crate::collections::{HashMap, IndexSet};
use crate::kernel::Checked;
use crate::kernel::rules::systems::{Assistant, Evidence};
use crate::logic::{Term, reachable};
use crate::relational::{Bounds, Evolution, Side, same};

/// Ground terms, one for each state variable.
pub(super) type Values = Vec<Term>;

/// A position among the states of a [`Graph`].
pub(super) type StateId = usize;

/// One step may lead to at most so many states.
pub(super) const MOST_SUCCESSORS: usize = 1000;

/// States with all their internal steps, which are proved to be the same in every model.
pub(super) struct Graph<'a> {
    side: &'a Side,
    states: IndexSet<Values>,
    /// For each state, the internal operation and the target of each step.
    edges: Vec<Vec<(usize, StateId)>>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(side: &'a Side) -> Self {
        Self { side, states: IndexSet::default(), edges: Vec::new() }
    }

    pub(super) fn state(&self, id: StateId) -> &Values {
        &self.states[id]
    }

    pub(super) fn edges(&self, id: StateId) -> &[(usize, StateId)] {
        &self.edges[id]
    }

    /// Adds the state and all that internal steps lead to, or else nothing.
    pub(super) fn add(
        &mut self,
        evidence: &mut Evidence,
        assistant: &mut dyn Assistant,
        state: Values,
    ) -> Checked<StateId> {
        let (before, (id, _)) = (self.edges.len(), self.states.insert_full(state));
        self.complete(evidence, assistant).map(|()| id).inspect_err(|_| {
            self.states.truncate(before);
            self.edges.truncate(before);
        })
    }

    fn complete(&mut self, evidence: &mut Evidence, assistant: &mut dyn Assistant) -> Checked<()> {
        let side = self.side;
        while let Some(source) = self.states.get_index(self.edges.len()).cloned() {
            let mut edges = Vec::new();
            for index in 0..side.data_type.internal.len() {
                let (inputs, step) = side.internal_step(index, &source, &side.next());
                for target in evidence.solutions(assistant, &step, &side.data_type.after, MOST_SUCCESSORS)? {
                    evidence.establish(
                        assistant,
                        side.exists(inputs.clone(), step.instantiate(&side.data_type.after, &target)),
                    )?;
                    edges.push((index, self.states.insert_full(target).0));
                }
            }
            self.edges.push(edges);
        }
        Ok(())
    }

    /// The state and those that internal steps lead to.
    pub(super) fn closure(&self, id: StateId) -> impl Iterator<Item = StateId> {
        reachable([id], |state| self.edges[state].iter().map(|(_, target)| *target))
    }

    /// The internal operations of a run from the state that comes back to where it has been, if that counts.
    pub(super) fn lasso(&self, id: StateId) -> Option<Vec<usize>> {
        self.side.shows_divergence.then_some(())?;
        let mut is_on_path = HashMap::from_iter([(id, true)]);
        let mut path = vec![(id, 0)];
        while let Some((state, tried)) = path.last_mut() {
            let Some(&(_, target)) = self.edges[*state].get(*tried) else {
                is_on_path.insert(*state, false);
                path.pop();
                continue;
            };
            *tried += 1;
            match is_on_path.get(&target) {
                Some(true) => return Some(path.iter().map(|(state, tried)| self.edges[*state][tried - 1].0).collect()),
                Some(false) => {}
                None => {
                    is_on_path.insert(target, true);
                    path.push((target, 0));
                }
            }
        }
        None
    }

    /// That the state is one of these that diverge.
    pub(super) fn divergent(&self, among: impl IntoIterator<Item = StateId>) -> Term {
        let divergent = among.into_iter().filter(|id| self.lasso(*id).is_some());
        Term::or(divergent.map(|id| same(&self.side.now(), self.state(id))))
    }

    /// What is known from the graph. An unstable state can be missing from it only where `may_lack` holds.
    pub(super) fn evolution(&self, may_lack: Term) -> Evolution {
        let (now, next) = (self.side.now(), self.side.next());
        let unstable = (0..self.edges.len()).filter(|id| !self.edges[*id].is_empty()).collect_vec();
        let row = |id: &StateId| {
            let targets = self.closure(*id).skip(1).map(|target| same(&next, self.state(target)));
            Term::and([same(&now, self.state(*id)), Term::or(targets)])
        };
        let is_listed = Term::or(unstable.iter().map(|id| same(&now, self.state(*id))));
        let is_missing = Term::and([may_lack, is_listed.negated()]);
        let bounds = |under: Term, known: &Bounds| Bounds {
            over: Term::or([under.clone(), Term::and([is_missing.clone(), known.over.clone()])]),
            under,
        };
        let known = &self.side.evolution;
        Evolution {
            reaches: bounds(Term::or([same(&next, &now)].into_iter().chain(unstable.iter().map(row))), &known.reaches),
            diverges: bounds(self.divergent(unstable.iter().copied()), &known.diverges),
            escapes: Term::truth(false),
        }
    }
}
