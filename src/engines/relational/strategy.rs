//! The order in which a refinement is attacked when no simulation is claimed: the cheap ways come first.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::explicit;
use super::guess::{self, Vocabulary};
use super::internal::Sides;
use super::joint::{Joint, Method};
use super::simulation::{self, LONG_RUNS};
use super::suggestions::Hunt;
use super::witness::Aim;
use crate::claim::Reason;
use crate::collections::HashSet;
use crate::engines::systems::{Inquiry, Search, Turns, is_finite, within_share};
use crate::engines::{self, Judge};
use crate::finite::Allowance;
use crate::kernel::rules::relational::{Comparison, Listing, Visit};
use crate::kernel::{Checked, Rejection, Settlement};
use crate::logic::{Rewriter, Term, Var};
use crate::relational::{Direction, Move, Pair};

/// Where a sort is infinite, only so many states are listed before a relation is guessed.
const FEW_STATES: usize = 12;
/// Runs with fewer steps than this are tried before any relation is guessed.
const SHORT_RUNS: usize = 7;

/// The shares of the remaining time that a stage may have.
const FLASH: f64 = 0.04;
const BLINK: f64 = 0.08;
const GLANCE: f64 = 0.15;
const MINOR: f64 = 0.3;
const HALF: f64 = 0.5;
const MAJOR: f64 = 0.75;
const REST: f64 = 1.0;

pub(super) struct Strategy<'a, 'j> {
    sides: &'a mut Sides,
    pub comparison: &'a Comparison,
    pub inquiry: Inquiry<'j>,
    /// The listing and the search go on from where they have stopped.
    listing: Option<Listing<'a>>,
    search: Search<Hunt<'a>>,
    turns: Turns,
    tried: HashSet<(Direction, Term)>,
    /// The runs that the product has suggested, and whether their last move was to be unmatched.
    pub pursued: HashSet<(Vec<Move>, bool)>,
    /// The limit that a stage has met.
    limit: Option<Reason>,
}

/// `Break` with the verdict, or `Continue` to try something else.
pub(super) type Progress = ControlFlow<Settlement>;

pub(super) fn settle(sides: &mut Sides, judge: &mut dyn Judge) -> Checked<Settlement> {
    let comparison = &sides.compare()?;
    let (inquiry, search) =
        (Inquiry::new(judge, comparison.pair().theory(), REST), Aim::Refinement(comparison).search());
    let (turns, tried, pursued) = Default::default();
    let mut strategy =
        Strategy { sides, comparison, inquiry, listing: None, search, turns, tried, pursued, limit: None };
    let why = "no simulation and no distinguishing run was found; give a direction and a relation with `via`";
    if let ControlFlow::Break(settlement) = strategy.run() {
        return Ok(settlement);
    }
    let open = match strategy.limit {
        Some(limit) => Settlement::open(limit, Vec::new()).with_note(why),
        None => Settlement::open(Reason::Incomplete(why.into()), Vec::new()),
    };
    Ok(open.with_notes(
        strategy.search.cutoff.map(|cutoff| format!("Longer runs were not tried: {}.", Reason::from(cutoff))),
    ))
}

impl Strategy<'_, '_> {
    fn run(&mut self) -> Progress {
        let (claim, pair) = (self.sides.claim.clone(), self.comparison.pair());
        if self.inquiry.judge.method() == engines::Method::Explicit {
            self.search_explicitly(Allowance::UNLIMITED, MAJOR)?;
            return ControlFlow::Break(self.turns.left_open());
        }
        let directions = match claim.direction {
            Some(Direction::Upward) => [Direction::Upward, Direction::Downward],
            _ => [Direction::Downward, Direction::Upward],
        };
        if let Some(hint) = &claim.relation {
            directions.iter().try_for_each(|direction| self.simulate(*direction, hint))?;
        }
        let vars = pair.abstract_side.data_type.state.iter().chain(&pair.concrete.data_type.state);
        let unbounded = vars.map(Var::sort).filter(|sort| !is_finite(pair.theory(), sort)).collect_vec();
        self.search_explicitly(if unbounded.is_empty() { Allowance::LONG } else { Allowance::BRIEF }, HALF)?;
        if unbounded.is_empty() { self.list(usize::MAX, MAJOR) } else { self.list(FEW_STATES, GLANCE) }?;
        let rewriter = Rewriter::new(pair.theory());
        let has_data = unbounded.iter().any(|sort| !sort.is_numeric());
        let has_lists = unbounded.iter().any(|sort| rewriter.is_recursive(sort));
        self.distinguish(SHORT_RUNS, if has_data { FLASH } else { GLANCE })?;
        let joint = &mut Joint::new(pair, &mut self.inquiry);
        if has_data {
            self.study_data(joint, has_lists, directions[0])?;
        }
        self.guess(Vocabulary::Equations, &directions)?;
        self.search_explicitly(Allowance::MODERATE, BLINK)?;
        if has_data && !has_lists {
            self.by_product(joint, Method::Instances, HALF)?;
        }
        self.guess(Vocabulary::Comparisons, &directions)?;
        if !has_data {
            self.by_product(joint, Method::Route, BLINK)?;
            self.by_product(joint, Method::Preimages, GLANCE)?;
        }
        self.distinguish(SHORT_RUNS, HALF)?;
        self.search_explicitly(Allowance::LONG, MINOR)?;
        self.list(usize::MAX, HALF)?;
        self.guess(Vocabulary::Cases, &directions)?;
        self.guess(Vocabulary::Horn, &[Direction::Downward])?;
        self.distinguish(LONG_RUNS, MAJOR)?;
        self.list(usize::MAX, REST)?;
        self.distinguish(LONG_RUNS, REST)
    }

    /// The quick ways for a state that is more than numbers. A small instance holds no lists.
    fn study_data(&mut self, joint: &mut Joint, has_lists: bool, direction: Direction) -> Progress {
        if !has_lists {
            self.by_product(joint, Method::Instances, BLINK)?;
        }
        self.by_product(joint, Method::Route, FLASH)?;
        if has_lists {
            self.guess(Vocabulary::Sampled, &[Direction::Downward])?;
        }
        self.by_product(joint, Method::Preimages, GLANCE)?;
        if !joint.misleading.is_empty() {
            self.distinguish(SHORT_RUNS, MINOR)?;
            joint.misleading.iter().take(2).rev().try_for_each(|link| self.by_reached_pairs(joint, link))?;
        }
        self.guess(Vocabulary::Pointwise, &[direction])?;
        if !has_lists {
            self.guess(Vocabulary::Sampled, &[Direction::Downward])?;
        }
        self.distinguish(SHORT_RUNS, GLANCE)
    }

    /// Ends the search at a verdict or a fault.
    fn conclude(&mut self, ruling: Checked<Settlement>) -> Progress {
        match ruling {
            Ok(_) | Err(Rejection::Invalid(_)) => return ControlFlow::Break(Settlement::or_open(ruling)),
            Err(Rejection::Stopped(limit @ (Reason::Time | Reason::Memory))) => self.limit = Some(limit),
            Err(_) => {}
        }
        ControlFlow::Continue(())
    }

    /// Why the stage at hand has found nothing.
    fn failure(&self) -> Rejection {
        self.inquiry.budget.check().map_or_else(Rejection::from, |()| Rejection::Unconfirmed)
    }

    fn distinguish(&mut self, bound: usize, share: f64) -> Progress {
        let found = self.search.run(bound, self.inquiry.with_share(share));
        self.conclude(found.ok_or_else(|| self.failure()))
    }

    /// Lists the states by rewriting. [`Self::list`] asks the solver, and so can take infinitely many inputs.
    fn search_explicitly(&mut self, allowance: Allowance, share: f64) -> Progress {
        let claim = (&self.sides.claim, self.comparison);
        let found = explicit::refinement(claim, &mut self.turns, (allowance, share), self.inquiry.judge);
        found.map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }

    fn list(&mut self, most_states: usize, share: f64) -> Progress {
        self.inquiry.with_share(share);
        let ruling = self.decide(most_states);
        self.conclude(ruling)
    }

    fn decide(&mut self, most_states: usize) -> Checked<Settlement> {
        let listing = match self.listing.take() {
            Some(listing) => listing,
            None => Listing::new(self.comparison, &mut self.inquiry)?,
        };
        let listing = self.listing.insert(listing);
        while !listing.is_closed() {
            if listing.size() > most_states {
                return Err(Rejection::Unconfirmed);
            }
            self.inquiry.budget.check()?;
            if let Visit::Suspect { moves, abstract_states } = listing.advance(&mut self.inquiry)? {
                let refutation =
                    Aim::Refinement(&listing.comparison()).refute(moves, abstract_states, &mut self.inquiry);
                return refutation.ok_or_else(|| self.failure());
            }
        }
        let note =
            format!("Decided by listing states; pairs of a state and a set of states visited: {}.", listing.size());
        Ok(listing.prove()?.with_note(note))
    }

    fn guess(&mut self, vocabulary: Vocabulary, directions: &[Direction]) -> Progress {
        for &direction in directions {
            if self.inquiry.with_share(MINOR).budget.is_spent() {
                return self.conclude(Err(self.failure()));
            }
            let sides = self
                .sides
                .compare()
                .map_or_else(|it| ControlFlow::Break(Settlement::or_open(Err(it))), ControlFlow::Continue)?;
            let relations = guess::relations(self.inquiry.with_share(MINOR), sides.pair(), direction, vocabulary);
            self.conclude(Err(self.failure()))?;
            relations.iter().try_for_each(|relation| self.simulate(direction, relation))?;
        }
        ControlFlow::Continue(())
    }

    pub(super) fn simulate(&mut self, direction: Direction, relation: &Term) -> Progress {
        if !self.tried.insert((direction, relation.clone())) {
            return ControlFlow::Continue(());
        }
        // A relation that ignores a side's state is most often all that is left of a failed guess.
        let Pair { abstract_side, concrete, .. } = self.comparison.pair();
        let (states, vars) = ([abstract_side, concrete].map(|side| &side.data_type.state), relation.free_vars());
        let is_idle = states.iter().all(|state| !state.is_empty())
            && states.iter().any(|state| !state.iter().any(|var| vars.contains(var)));
        let is_guess = self.sides.claim.relation.as_ref() != Some(relation);
        let mut ruling = self.prove(direction, relation, if is_idle && is_guess { BLINK } else { MAJOR });
        if ruling.is_ok() && is_guess && direction == Direction::Downward && relation.conjuncts().len() > 1 {
            let shorter = self.shortened(relation).filter(|own| own.conjuncts().len() < relation.conjuncts().len());
            ruling = shorter.and_then(|own| self.prove(direction, &own, MINOR).ok()).map_or(ruling, Ok);
        }
        self.conclude(ruling)
    }

    fn prove(&mut self, direction: Direction, relation: &Term, share: f64) -> Checked<Settlement> {
        within_share(self.inquiry.judge, share, |judge| simulation::prove(self.sides, direction, relation, judge))
    }
}
