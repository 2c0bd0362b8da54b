//! States with their steps and faults, as the semantics gives them. An engine chooses which states to
//! unfold, and cannot make or change the result. A case is left out only for a theorem that rules it out.

use std::rc::Rc;
use std::sync::Arc;

use super::Assistant;
use super::premises::rules_out;
use crate::budget::Budget;
use crate::kernel::{Checked, Theorem, require};
use crate::logic::{Term, Theory};
use crate::transition::{Cutoff, ExpansionOf, Fault, Pruner, Space, Step};

pub(crate) struct Unfolding<S> {
    space: S,
    /// What it has expanded shares this.
    identity: Rc<()>,
}

pub(crate) struct Expanded<S: Space> {
    identity: Rc<()>,
    /// The opening has none.
    state: Option<S::State>,
    /// The steps and faults are those of the values that meet this.
    known: Term,
    expansion: ExpansionOf<S>,
    ruled_out: Vec<Theorem>,
}

struct CheckedPruner<'a> {
    assistant: &'a mut dyn Assistant,
    theory: Arc<Theory>,
    ruled_out: Vec<Theorem>,
}

impl<S: Space> Unfolding<S> {
    pub(crate) fn new(space: S) -> Self {
        Self { space, identity: Rc::new(()) }
    }

    pub(crate) fn space(&self) -> &S {
        &self.space
    }

    pub(crate) fn opening(&mut self, assistant: &mut dyn Assistant) -> Result<Rc<Expanded<S>>, Cutoff> {
        self.record(None, &Term::truth(true), assistant, |space, pruner| space.opening(pruner))
    }

    pub(crate) fn expand(
        &mut self,
        state: &S::State,
        known: &Term,
        arrival: Option<&S::Label>,
        assistant: &mut dyn Assistant,
    ) -> Result<Rc<Expanded<S>>, Cutoff> {
        self.record(Some(state.clone()), known, assistant, |space, pruner| space.expand(state, known, arrival, pruner))
    }

    pub(in crate::kernel) fn record(
        &mut self,
        state: Option<S::State>,
        known: &Term,
        assistant: &mut dyn Assistant,
        expand: impl FnOnce(&mut S, &mut dyn Pruner) -> Result<ExpansionOf<S>, Cutoff>,
    ) -> Result<Rc<Expanded<S>>, Cutoff> {
        let mut pruner = CheckedPruner { assistant, theory: Arc::clone(self.space.theory()), ruled_out: Vec::new() };
        let expansion = expand(&mut self.space, &mut pruner)?;
        let identity = Rc::clone(&self.identity);
        Ok(Rc::new(Expanded { identity, state, known: known.clone(), expansion, ruled_out: pruner.ruled_out }))
    }

    pub(crate) fn require_own(&self, expanded: &Expanded<S>) -> Checked<()> {
        require(Rc::ptr_eq(&self.identity, &expanded.identity), "a state is of another system")
    }
}

impl<S: Space> Expanded<S> {
    pub(crate) fn state(&self) -> Option<&S::State> {
        self.state.as_ref()
    }

    pub(crate) fn known(&self) -> &Term {
        &self.known
    }

    pub(crate) fn steps(&self) -> &[Step<S::State, S::Label>] {
        &self.expansion.steps
    }

    pub(crate) fn faults(&self) -> &[Fault<S::Symptom>] {
        &self.expansion.faults
    }

    pub(crate) fn ruled_out(&self) -> &[Theorem] {
        &self.ruled_out
    }
}

impl Pruner for CheckedPruner<'_> {
    fn budget(&self) -> &Budget {
        self.assistant.budget()
    }

    fn is_impossible(&mut self, formula: &Term) -> bool {
        let theorem = self.assistant.rule_out(formula).filter(|theorem| rules_out(theorem, &self.theory, formula));
        theorem.map(|theorem| self.ruled_out.push(theorem)).is_some()
    }
}
