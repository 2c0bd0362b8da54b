//! A goal fails in a theory if it fails where a guess says what the sorts and symbols are: the numbers, say.

use std::sync::Arc;

use super::expansion::Guess;
use crate::kernel::outcome::Sequent;
use crate::kernel::{Checked, Witness, require};
use crate::logic::{Axiom, Model, Obligation, Role};
use crate::structure::Extension;

pub(crate) struct Interpretation {
    sequent: Sequent,
    image: Obligation,
}

impl Interpretation {
    pub(crate) fn new(obligation: &Obligation, guess: &Guess) -> Checked<Self> {
        require(obligation.theory.check(&obligation.goal).is_ok(), "the goal is not over its signature")?;
        let (narrowed, morphism) = guess.narrowed(&Extension::from_nothing(&obligation.theory))?;
        let goal = Axiom::new("goal", morphism.sentence(&obligation.goal), Role::Stated);
        let goal = goal.unfolded(&guess.definitions, &narrowed.signature).sentence;
        let image = Obligation::new(&*obligation.name, &Arc::new(narrowed.whole()), goal);
        Ok(Self { sequent: Sequent::of(obligation), image })
    }

    pub(crate) fn image(&self) -> &Obligation {
        &self.image
    }

    /// Values alone do not do, since the guess may leave no model. `shown` changes only what the user reads.
    pub(crate) fn refute(&self, witness: &Witness, shown: impl FnOnce(&Model) -> Model) -> Checked<Witness> {
        require(witness.model().is_some() && witness.refutes(&self.image), "the witness is no model under the guess")?;
        Ok(Witness::new(self.sequent.clone(), None, witness.bindings().to_vec(), witness.model().map(shown)))
    }
}
