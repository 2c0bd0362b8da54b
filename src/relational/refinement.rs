//! The claim that one data type refines another.

use std::sync::Arc;

use super::condition::Rules;
use super::downward::Downward;
use super::exact;
use super::internal::Role;
use super::pair::{Direction, Pair};
use super::statement;
use super::upward::Upward;
use crate::claim::Meaning;
use crate::claim::statement::Statement;
use crate::logic::Term;
use crate::structure::Goals;

/// With a direction and a relation, that the relation is such a simulation. Otherwise the refinement
/// itself, for which either is a hint.
pub(crate) struct Refinement {
    pub pair: Pair,
    pub direction: Option<Direction>,
    /// Over both states.
    pub relation: Option<Term>,
    /// Whether each side has axioms that the other lacks, so that they may clash.
    pub unites_data: bool,
}

impl Refinement {
    /// The simulation that is claimed, if one is.
    pub(crate) fn simulation(&self) -> Option<(Direction, &Term)> {
        self.direction.zip(self.relation.as_ref())
    }

    pub(super) fn into_goals(self) -> Goals {
        let (abstract_side, abstract_hints) = self.pair.abstract_side.as_hinted(Role::Abstract);
        let (concrete, concrete_hints) = self.pair.concrete.as_hinted(Role::Concrete);
        let mut obligations: Vec<_> = abstract_hints.into_iter().chain(concrete_hints).map(Arc::new).collect();
        if let Some((direction, relation)) = self.simulation() {
            let (pair, waiver) = (self.pair.with_sides(abstract_side, concrete), Term::truth(false));
            let rules = Rules::new(&pair, relation, &waiver);
            let conditions = match direction {
                Direction::Upward => [Upward(&rules).conditions(), Vec::new()],
                Direction::Downward => [Downward(&rules).conditions(), Downward(&rules).single_steps()],
            };
            obligations.extend(conditions.iter().flatten().map(|condition| Arc::clone(condition.obligation())));
        }
        Goals { obligations, ..Goals::default() }.with_meaning(self)
    }
}

impl Meaning for Refinement {
    fn statement(&self) -> Option<Statement> {
        match self.simulation() {
            Some((direction, relation)) => Some(exact::statement(&self.pair, direction, relation)),
            None => statement::refinement(&self.pair),
        }
    }
}
