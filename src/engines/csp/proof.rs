//! From a closed set of positions to a proof: invariants that keep its faults out of reach, and a ranking of its
//! silent steps.

use itertools::Itertools;

use crate::budget::Budget;
use crate::csp::{Position, Product};
use crate::engines::systems::{Inference, Inquiry, Invariants, find_ranking};
use crate::kernel::rules::csp::{ClosedSet, Cover};
use crate::kernel::rules::systems::{Ranking, Unfolding, invariant};
use crate::kernel::{Checked, Settlement};
use crate::logic::{Obligation, PartialVar, Rewriter, Term, Var};
use crate::transition::System;

/// This many invariants are shown to the user.
const MOST_SHOWN: usize = 4;

pub(super) struct Attempt {
    cover: Cover,
    /// The position at each location but the first.
    positions: Vec<Option<Position>>,
    /// The conjunction of all invariants guessed so far, for each location.
    pub invariants: Vec<Term>,
}

impl Attempt {
    pub(super) fn new<'a>(product: &Unfolding<Product<'a>>, set: &ClosedSet<'a>, budget: &Budget) -> Checked<Self> {
        let positions = set.0.iter().map(|node| node.expanded.state().cloned()).collect_vec();
        let invariants = vec![Term::truth(true); positions.len()];
        Ok(Self { cover: Cover::new(product, set, budget)?, positions, invariants })
    }

    pub(super) fn system(&self) -> &System {
        self.cover.system()
    }

    pub(super) fn is_faultless(&self) -> bool {
        self.system().locations.iter().all(|location| location.fault.as_truth() == Some(false))
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Var> {
        self.system().locations.iter().flat_map(|location| &location.vars)
    }

    /// Strengthens the invariants, and says whether any has changed.
    pub(super) fn infer(&mut self, inference: Inference, rewriter: &Rewriter, inquiry: &mut Inquiry) -> bool {
        let search =
            Invariants { system: self.cover.system(), rewriter, serve_a_ranking: self.cover.counts_divergence() };
        search.strengthen(&mut self.invariants, inference, inquiry)
    }

    pub(super) fn ranking(&self, inquiry: &mut Inquiry) -> Option<Ranking> {
        match self.cover.counts_divergence() {
            true => find_ranking(inquiry, self.system(), &self.invariants),
            false => Some(Ranking::default()),
        }
    }

    pub(super) fn certify(&self, ranking: &Ranking, inquiry: &mut Inquiry) -> Checked<Settlement> {
        // Cheap questions have confirmed all premises but those on faults.
        let mut prove = |premise: &Obligation| match premise.name.ends_with(invariant::SAFE) {
            true => inquiry.judge.settle(premise, inquiry.budget.remaining()),
            false => inquiry.judge.prove(premise, inquiry.judge.time_limit()),
        };
        let proof = self.cover.prove(&self.invariants, ranking, &mut prove)?;
        let relations =
            self.positions.iter().zip(&self.invariants).filter(|(_, invariant)| invariant.as_truth().is_none());
        let relations =
            relations.filter_map(|(position, invariant)| Some((position.as_ref()?, invariant))).take(MOST_SHOWN);
        let relations = relations.map(|(position, invariant)| {
            format!("{position} if {}", PartialVar::unflagged(&inquiry.generators(invariant)))
        });
        let measures = ranking.measures().map(|measure| format!("silent steps end because {measure} falls")).unique();
        let covered = format!("control states covered: {}", self.positions.len() - 1);
        Ok(proof.with_note(covered).with_notes(relations).with_notes(measures))
    }
}
