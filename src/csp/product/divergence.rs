//! Conditions under which the implementation surely diverges, for counterexamples.

use itertools::Itertools;

use super::position::Expansion;
use super::{Position, Product, StepKind, Symptom};
use crate::collections::HashSet;
use crate::csp::assertion::Property;
use crate::csp::semantics::{Label, State};
use crate::logic::{PartialVar, Substitution, Term};
use crate::transition::{Fault, Pruner, VariablePool};

/// Silent steps that are possible whatever the data are followed through this many controls.
const MOST_BLIND_STEPS: usize = 64;

impl Product<'_> {
    pub(super) fn add_divergence(
        &mut self,
        expansion: &mut Expansion,
        position: &Position,
        known: &Term,
        pruner: &mut dyn Pruner,
    ) {
        if expansion.steps.iter().any(|step| step.label == StepKind::Silent) {
            let condition = self.rewriter().assume(known).simplify(&self.divergence(position));
            if pruner.allows(known, &condition) {
                expansion.faults.push(Fault { condition, symptom: Symptom::Divergence(Vec::new()) });
            }
        }
    }

    /// A condition under which the implementation diverges here and that is a fault.
    fn divergence(&mut self, position: &Position) -> Term {
        let (state, rewriter) = (&position.implementation, self.rewriter());
        let own = self.normaliser.closure(&[state.clone().into()]);
        let mut ways = vec![own.diverges.clone()];
        if own.is_cut.as_truth() != Some(false) {
            ways.push(Term::truth(self.spins_blindly(state)));
            // Data that never repeat as terms may do so once one of them is undefined.
            for flag in state.values().flat_map(Term::free_vars).filter(|var| var.sort().is_bool()).unique() {
                let unset = Substitution::from_iter([(flag.clone(), Term::truth(false))]);
                let state = state.map_values(&mut |_, value| rewriter.substitute(value, &unset));
                ways.push(Term::and([
                    flag.term().negated(),
                    self.normaliser.closure(&[state.into()]).diverges.clone(),
                ]));
            }
        }
        let excuse = matches!(self.property, Property::Refines { .. }).then(|| {
            let closure = self.normaliser.closure(&position.specification);
            self.excuse(position, &closure)
        });
        Term::and([Term::or(ways), Term::or(excuse).negated()])
    }

    /// Whether silent steps that are possible for all data lead round in a cycle of controls.
    fn spins_blindly(&self, start: &State) -> bool {
        let (semantics, rewriter) = (self.semantics, self.rewriter());
        let mut names = VariablePool::default();
        let mut generic = |state: &State| {
            let mut indices = 0..;
            state.map_values(&mut |_, value| {
                let var: &PartialVar = names.get("x", value.sort(), indices.next().unwrap_or_default());
                if rewriter.is_defined(value) { var.value.term() } else { var.term() }
            })
        };
        let (mut path, mut state) = (HashSet::default(), generic(start));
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
}
