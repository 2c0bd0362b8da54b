//! A fault is reachable if each step of a run is a step of the semantics, from an initial state on, and
//! a witness meets all their guards and the fault's condition together.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::{Expanded, Unfolding};
use crate::kernel::clock::timed;
use crate::kernel::{Checked, Finding, Outcome, Rejection, Witness, require};
use crate::logic::{Obligation, Term, Var};
use crate::transition::{Space, Step};

pub(crate) struct Run<S: Space> {
    /// The opening and then each state, with the position of the step that leaves it.
    pub steps: Vec<(Rc<Expanded<S>>, usize)>,
    pub last: Rc<Expanded<S>>,
    /// A position among the faults of the last state.
    pub fault: usize,
}

/// How the data of a run are asked for.
#[derive(Clone)]
pub(crate) struct Query {
    pub name: String,
    /// Variables that are to have a value, even if no guard mentions them.
    pub shown: Vec<Var>,
    /// What else the data are to meet.
    pub condition: Term,
}

pub(crate) struct Counterexample<S: Space> {
    pub run: Run<S>,
    pub query: Query,
    /// It refutes [`Unfolding::denial`].
    pub witness: Witness,
}

impl<S: Space> Run<S> {
    pub(crate) fn path(&self) -> impl Iterator<Item = &Step<S::State, S::Label>> {
        self.steps.iter().filter_map(|(source, index)| source.steps().get(*index))
    }
}

impl<S: Space> Clone for Run<S> {
    fn clone(&self) -> Self {
        Self { steps: self.steps.clone(), last: Rc::clone(&self.last), fault: self.fault }
    }
}

impl<S: Space> Unfolding<S> {
    /// The condition under which the run happens and ends in its fault.
    pub(crate) fn condition(&self, run: &Run<S>) -> Checked<Term> {
        let (mut reached, mut parts) = (None, Vec::new());
        for (source, index) in run.steps.iter().map(|(source, index)| (source, Some(*index))).chain([(&run.last, None)])
        {
            self.require_own(source)?;
            require(source.state() == reached, "a step does not start where the one before it ends")?;
            parts.extend(source.known().conjuncts());
            if let Some(index) = index {
                let step = source.steps().get(index).ok_or(Rejection::Invalid("a state has no such step"))?;
                parts.extend(step.guard.conjuncts());
                reached = Some(&step.target);
            }
        }
        let fault = run.last.faults().get(run.fault).ok_or(Rejection::Invalid("a state has no such fault"))?;
        Ok(Term::and(parts.into_iter().chain([&fault.condition]).unique().cloned()))
    }

    /// The obligation that no data allow the run.
    pub(crate) fn denial(&self, run: &Run<S>, query: &Query) -> Checked<Obligation> {
        let denied = Term::and([self.condition(run)?, query.condition.clone()]).negated();
        let vars = query.shown.iter().cloned().chain(denied.free_vars()).unique().collect();
        Ok(Obligation::new(&query.name, self.space().theory(), Term::forall(vars, denied)))
    }

    /// The refuted obligation that shows the fault to be reachable.
    pub(crate) fn reached(&self, Counterexample { run, query, witness }: Counterexample<S>) -> Checked<Finding> {
        timed(|| {
            let obligation = Arc::new(self.denial(&run, &query)?);
            require(witness.refutes(&obligation), "the witness is not of this run")?;
            Ok(Finding { obligation, outcome: Outcome::Refuted(witness) })
        })
    }
}
