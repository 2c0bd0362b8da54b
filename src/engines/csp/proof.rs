//! From a closed set of positions to a proof: invariants that keep its faults out of reach, and a ranking of its
//! silent steps.

use itertools::Itertools;

use super::covering::covering;
use super::relation::relations;
use crate::budget::Budget;
use crate::collections::HashSet;
use crate::csp::covering::Covering;
use crate::csp::{Control, Interpretation, Position, Product, Tactics};
use crate::engines::systems::{Inference, Inquiry, Invariants, demands_of, essential, find_ranking};
use crate::kernel::rules::csp::{ClosedSet, Cover};
use crate::kernel::rules::systems::{Prove, Ranking, Unfolding, invariant};
use crate::kernel::{Checked, Settlement};
use crate::logic::{Obligation, Term, Var};
use crate::transition::{System, cycles};

/// The share of the time in which the relation of a proof is shortened.
const SHARE_OF_SHORTENING: f64 = 0.1;

pub(super) struct Attempt<'a> {
    pub interpretation: &'a Interpretation<'a>,
    cover: Cover,
    /// The position at each location but the first, with what is known there.
    positions: Vec<Option<(Position, Term)>>,
    /// The conjunction of all invariants guessed so far, for each location.
    pub invariants: Vec<Term>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(product: &Unfolding<Product<'a>>, set: &ClosedSet<'a>, budget: &Budget) -> Checked<Self> {
        let positions = set
            .0
            .iter()
            .map(|node| Some((node.expanded.state()?.clone(), node.expanded.known().clone())))
            .collect_vec();
        let invariants = vec![Term::truth(true); positions.len()];
        Ok(Self {
            interpretation: product.space().interpretation(),
            cover: Cover::new(product, set, budget)?,
            positions,
            invariants,
        })
    }

    pub(super) fn system(&self) -> &System {
        self.cover.system()
    }

    pub(super) fn is_faultless(&self) -> bool {
        self.system().locations.iter().all(|location| location.fault.as_truth() == Some(false))
    }

    pub(super) fn has_crowd(&self) -> bool {
        self.positions.iter().flatten().any(|(position, _)| {
            position.implementation.has_crowd() || position.specification.iter().any(|family| family.state.has_crowd())
        })
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Var> {
        self.system().locations.iter().flat_map(|location| &location.vars)
    }

    fn search(&self) -> Invariants<'_> {
        let (system, rewriter) = (self.cover.system(), self.interpretation.rewriter());
        Invariants { system, rewriter, serve_a_ranking: self.cover.counts_divergence() }
    }

    /// Strengthens the invariants, and says whether any has changed.
    pub(super) fn infer(&mut self, inference: Inference, inquiry: &mut Inquiry) -> bool {
        let mut invariants = self.invariants.clone();
        let mut hinted = Product::for_proof(self.interpretation, Tactics { follows_hints: true, ..Tactics::default() });
        let suggested = |own: &Option<(Position, Term)>| match own {
            Some((position, _)) if position.relations.is_empty() => hinted.suggestions(position),
            _ => Vec::new(),
        };
        let suggestions = self.positions.iter().map(suggested).collect_vec();
        let has_changed = self.search().strengthen_from(&suggestions, &mut invariants, inference, inquiry);
        self.invariants = invariants;
        has_changed
    }

    pub(super) fn sampled(&self, budget: &Budget) -> Vec<Vec<Term>> {
        self.search().sampled(budget)
    }

    pub(super) fn position(&self, location: usize) -> Option<&Position> {
        self.positions[location].as_ref().map(|(position, _)| position)
    }

    fn controls(&self, locations: impl IntoIterator<Item = usize>) -> HashSet<Control> {
        locations.into_iter().filter_map(|id| Some(self.position(id)?.implementation.control())).collect()
    }

    /// The controls of the implementation from which nothing can go wrong.
    pub(super) fn harmless(&self) -> HashSet<Control> {
        &self.controls(0..self.positions.len()) - &self.controls(self.search().relevant())
    }

    /// The other controls: those that no run comes back to, and those on a cycle.
    pub(super) fn passed_once(&self) -> (HashSet<Control>, HashSet<Control>) {
        let relevant = self.search().relevant();
        let leaving = |&id: &usize| self.system().locations[id].transitions.iter().map(move |step| (id, step.target));
        let cyclic = cycles(relevant.iter().flat_map(leaving).collect(), |edge| *edge).concat();
        let cyclic = self.controls(cyclic.into_iter().map(|(source, _)| source));
        (&self.controls(relevant) - &cyclic, cyclic)
    }

    pub(super) fn ranking(&self, inquiry: &mut Inquiry) -> Option<Ranking> {
        match self.cover.counts_divergence() {
            true => find_ranking(inquiry, self.system(), &self.invariants),
            false => Some(Ranking::default()),
        }
    }

    /// The kernel's verdict on the invariants, with no word on what they are.
    pub(super) fn prove(&self, ranking: &Ranking, prove: Prove) -> Checked<Settlement> {
        let proof = self.cover.prove(&self.invariants, ranking, prove)?;
        Ok(proof.with_note(format!("control states covered: {}", self.positions.len() - 1)))
    }

    /// The closed set is left in `found`, if that is given.
    pub(super) fn certify(
        &self,
        ranking: &Ranking,
        found: Option<&mut Option<Covering>>,
        inquiry: &mut Inquiry,
    ) -> Checked<Settlement> {
        // Cheap questions have confirmed all premises but those on faults.
        let mut prove = |premise: &Obligation| match premise.name.ends_with(invariant::SAFE) {
            true => inquiry.judge.settle(premise, inquiry.budget.remaining()),
            false => inquiry.judge.prove(premise, inquiry.judge.time_limit()),
        };
        let proof = self.prove(ranking, &mut prove)?;
        let inquiry = &mut Inquiry::new(inquiry.judge, self.interpretation.rewriter().theory(), SHARE_OF_SHORTENING);
        let demands = demands_of(ranking, self.system(), &inquiry.theory);
        let needed = essential(self.system(), &self.invariants, (&Term::truth(true), demands), inquiry);
        if let Some(found) = found {
            let (set, ranking) =
                ((self.system(), &self.positions[..]), self.cover.counts_divergence().then_some(ranking));
            *found = covering(self.interpretation, set, (&needed, ranking), &inquiry.judge.budget());
        }
        let states = self.positions.iter().zip(&needed);
        let states =
            states.filter_map(|(own, invariant)| own.as_ref().map(|(position, known)| (position, known, invariant)));
        let relations = relations(self.interpretation, &states.collect_vec(), inquiry);
        let measures = ranking.measures().map(|measure| format!("silent steps end because {measure} falls")).unique();
        Ok(proof.with_notes(relations).with_notes(measures))
    }
}
