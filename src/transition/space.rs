//! A transition system that is unfolded state by state.

use std::sync::Arc;

use itertools::Itertools;

use crate::budget::{Budget, Limit};
use crate::claim::Reason;
use crate::logic::{Term, TermKind, Theory, Var, connected};

/// The states hold terms, and stand for all values of their variables.
pub(crate) trait Space: Sized {
    type State: Clone + PartialEq;
    /// What a step shows.
    type Label;
    /// What goes wrong at a fault.
    type Symptom;

    fn theory(&self) -> &Arc<Theory>;

    /// The steps into the initial states.
    fn opening(&mut self, pruner: &mut dyn Pruner) -> Result<ExpansionOf<Self>, Cutoff>;

    /// The steps and faults of a state at which `known` holds. The label of the step that led there can spare work.
    fn expand(
        &mut self,
        state: &Self::State,
        known: &Term,
        arrival: Option<&Self::Label>,
        pruner: &mut dyn Pruner,
    ) -> Result<ExpansionOf<Self>, Cutoff>;
}

pub(crate) struct Expansion<State, Label, Symptom> {
    pub steps: Vec<Step<State, Label>>,
    pub faults: Vec<Fault<Symptom>>,
}

pub(crate) type ExpansionOf<S> = Expansion<<S as Space>::State, <S as Space>::Label, <S as Space>::Symptom>;

/// For all values of the choices that meet the guard, a step to the target.
#[derive(Clone)]
pub(crate) struct Step<State, Label> {
    pub choices: Vec<Var>,
    pub guard: Term,
    pub label: Label,
    pub target: State,
}

/// What must not happen at a state: that the condition holds, for some values of the variables that the state lacks.
#[derive(Clone)]
pub(crate) struct Fault<Symptom> {
    pub condition: Term,
    pub symptom: Symptom,
}

/// Rules out the cases that cannot arise, so that they are not unfolded.
pub(crate) trait Pruner {
    fn budget(&self) -> &Budget;

    /// True only if the formula is proved to be false for all values.
    fn is_impossible(&mut self, formula: &Term) -> bool;
}

/// Why an unfolding was given up. A number is the limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cutoff {
    Budget(Limit),
    ControlStates(usize),
    Parts(usize),
    Steps(usize),
    FormulaSize(usize),
    /// The subset construction has too many cases.
    Subsets,
    /// A replicated operator needs the members of its set.
    Unlisted,
}

impl<State, Label, Symptom> Default for Expansion<State, Label, Symptom> {
    fn default() -> Self {
        Self { steps: Vec::new(), faults: Vec::new() }
    }
}

impl dyn Pruner + '_ {
    /// False only if the guard never holds together with what is known.
    pub(crate) fn allows(&mut self, known: &Term, guard: &Term) -> bool {
        guard.as_truth().unwrap_or_else(|| {
            guard.conjuncts().iter().all(is_flag)
                || self.budget().is_spent()
                || !self.is_impossible(&Term::and([relevant(known, guard.free_vars()), guard.clone()]))
        })
    }
}

fn is_flag(literal: &Term) -> bool {
    match literal.kind() {
        TermKind::Not(inner) => inner.as_var().is_some(),
        _ => literal.as_var().is_some(),
    }
}

/// The conjuncts that bear on these variables, or on the constants.
pub(crate) fn relevant(known: &Term, vars: impl IntoIterator<Item = Var>) -> Term {
    let links = known.free_vars().into_iter().collect_vec();
    let (joined, others) = connected(known.conjuncts().to_vec(), &links, vars.into_iter().collect());
    Term::and(joined.into_iter().chain(others.into_iter().filter(|part| part.free_vars().is_empty())))
}

impl From<Limit> for Cutoff {
    fn from(limit: Limit) -> Self {
        Self::Budget(limit)
    }
}

impl From<Cutoff> for Reason {
    fn from(cutoff: Cutoff) -> Self {
        Reason::Incomplete(match cutoff {
            Cutoff::Budget(limit) => return limit.into(),
            Cutoff::ControlStates(most) => format!("it has more than {most} control states, which is the limit"),
            Cutoff::Parts(most) => {
                format!("its control seems unbounded: a state has more than {most} parts, which is the limit")
            }
            Cutoff::Steps(most) => format!("a state has more than {most} steps, which is the limit"),
            Cutoff::FormulaSize(most) => format!("the formula of a run has more than {most} parts, which is the limit"),
            Cutoff::Unlisted => "the set of a replicated operator is loose, infinite or too large to list, and only \
                `|||` of components with few control states is proved over such a set; claim it of a small one, such \
                as `{0..3}`"
                .to_owned(),
            Cutoff::Subsets => "the specification can follow one event in too many ways".to_owned(),
        })
    }
}
