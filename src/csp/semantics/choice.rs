//! External choice, which a silent step does not decide.

use itertools::Itertools;

use super::moves::MOST_MOVES;
use super::{Label, Move, Semantics, Shape, State};
use crate::csp::assertion::Model;
use crate::csp::binder::{Binder, assignment};
use crate::csp::process::Process;
use crate::logic::Substitution;
use crate::transition::Cutoff;

/// A replicated choice with more branches keeps its index symbolic if it can.
const FEW_BRANCHES: usize = 16;

impl Semantics<'_> {
    pub(super) fn external(&self, p: &State, q: &State) -> Vec<Move> {
        let undecided = |step: Move, choice: &dyn Fn(State) -> Shape| {
            if step.label == Label::Silent { step.inside(choice) } else { step }
        };
        let left = self.moves(p).into_iter().map(|step| undecided(step, &|p| Shape::External(p, q.clone())));
        let right = self.moves(q).into_iter().map(|step| undecided(step.beside(p), &|q| Shape::External(p.clone(), q)));
        left.chain(right).collect()
    }

    pub(super) fn replicated_choice(&self, binder: &Binder, branch: &Process, values: &Substitution) -> Vec<Move> {
        let few = self.listed_choice(binder, branch, values, FEW_BRANCHES);
        few.unwrap_or_else(|| match self.symbolic_choice(binder, branch, values) {
            Some(moves) if !moves.iter().any(|step| step.target.has_crowd()) => moves,
            // With a value for the index, a crowd may be listed.
            symbolic => {
                self.listed_choice(binder, branch, values, MOST_MOVES).or(symbolic).unwrap_or_else(|| self.unlisted())
            }
        })
    }

    fn listed_choice(
        &self,
        binder: &Binder,
        branch: &Process,
        values: &Substitution,
        most: usize,
    ) -> Option<Vec<Move>> {
        let start = |own: Vec<_>| {
            let mut values = values.clone();
            values.extend(assignment(&binder.vars, &own));
            self.start(branch, &values)
        };
        let branches = self.listed(binder, values, most)?.into_iter().map(start);
        let whole = branches.tree_reduce(|p, q| Shape::External(p, q).into());
        Some(whole.map(|state| self.moves(&state)).unwrap_or_default())
    }

    /// The moves of any one branch, if each decides the choice. Traces do not show whether a silent step has.
    fn symbolic_choice(&self, binder: &Binder, branch: &Process, values: &Substitution) -> Option<Vec<Move>> {
        let (choices, values) = binder.opened(values);
        let condition = self.rewriter.substitute(&binder.condition, &values);
        let earlier = self.cutoff.get();
        let moves = self.first_moves(branch, &values);
        if earlier.is_none() && self.cutoff.get() == Some(Cutoff::Unlisted) {
            self.cutoff.set(None);
            return None;
        }
        let chosen =
            |step: Move| self.when(Move { choices: [&choices[..], &step.choices].concat(), ..step }, &condition);
        let moves = moves.into_iter().filter_map(chosen).collect_vec();
        (self.model == Model::Traces || moves.iter().all(|step| step.label != Label::Silent)).then_some(moves)
    }
}
