//! Settles a refinement as a safety claim about the product of its sides.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use itertools::Itertools;

use super::arithmetic::{Reach, arithmetic};
use super::product::{Link, Product, lightened, link_of, links};
use super::strategy::{Progress, Strategy};
use super::witness::Aim;
use crate::engines::quantified::{Found, Problem};
use crate::engines::systems::{Cube, Inquiry, Preimage, Route, Splitter, essential};
use crate::kernel::Settlement;
use crate::logic::Term;
use crate::relational::{Direction, Move, Pair};
use crate::transition::Transition;

/// The explicit search tries models with so many elements to a loose sort, and sees this many states of each.
const ELEMENTS: [usize; 2] = [2, 4];
const MOST_STATES: usize = 4_000;

/// The shares of the remaining time for the work beside a method's own.
const GLANCE: f64 = 0.1;
const ARITHMETIC: f64 = 0.15;
const ONE_RUN: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// Looks for a run among the states of one small model.
    Route,
    /// Learns lemmas, or finds a run, in small instances.
    Instances,
    /// Strengthens what the rules ask for by its weakest preconditions.
    Preimages,
}

/// The products that are still to be tried. It goes on from where it has stopped.
pub(super) struct Joint {
    light: Pair,
    splitter: Splitter,
    /// Each link, and whether it is to hold beyond the start.
    pending: VecDeque<(Link, bool)>,
    /// Of the first of those.
    study: Option<Study>,
    /// The links under which the abstract side has seemed to make a wrong choice.
    pub misleading: Vec<Link>,
}

/// A product, with what has been worked out of it.
struct Study {
    product: Product,
    /// The states with a fault, each with the move that is not matched there, if that is the fault.
    faults: Vec<(Cube, Option<Move>)>,
    arithmetic: Option<Term>,
}

/// Whether the product seems to reach a fault that refutes nothing, so that another link may do better.
type Misled = ControlFlow<Settlement, bool>;

impl Joint {
    pub(super) fn new(pair: &Pair, inquiry: &mut Inquiry) -> Self {
        let pending = links(pair).into_iter().cartesian_product([true, false]);
        let pending = pending.filter(|(link, is_lasting)| *is_lasting || link.iter().any(Option::is_some)).collect();
        let (light, splitter) = (lightened(pair, inquiry.with_share(GLANCE)), Splitter::new(pair.theory()));
        Self { light, splitter, pending, study: None, misleading: Vec::new() }
    }
}

impl Study {
    fn new(product: Product, splitter: &Splitter, inquiry: &mut Inquiry) -> Option<Self> {
        let mut faults = product.fault_cubes(splitter)?;
        faults
            .retain(|(cube, _)| !inquiry.is_plainly_impossible(&Term::and([product.valid.clone(), cube.body.clone()])));
        Some(Self { product, faults, arithmetic: None })
    }

    fn arithmetic(&mut self, splitter: &Splitter, inquiry: &mut Inquiry) -> Term {
        self.arithmetic
            .get_or_insert_with(|| {
                arithmetic(&self.product.system, Reach::Scalars, splitter, inquiry.with_share(ARITHMETIC))
            })
            .clone()
    }

    /// The ways in which a run to a fault may end, the plainest first.
    fn endings(&self) -> Vec<Option<Move>> {
        self.faults.iter().map(|(_, last)| *last).unique().sorted_by_key(Option::is_none).collect()
    }
}

impl Strategy<'_, '_> {
    /// Tries the method with one link after another, for as long as the abstract side seems to make wrong choices.
    pub(super) fn by_product(&mut self, joint: &mut Joint, method: Method, share: f64) -> Progress {
        let Joint { light, splitter, pending, study, misleading } = joint;
        while let Some((link, is_lasting)) = pending.front().filter(|_| !self.inquiry.judge.budget().is_spent()) {
            let pair = self.comparison.pair();
            if study.is_none() {
                let product =
                    if *is_lasting { Product::new(pair, light, link) } else { Product::starting(pair, light, link) };
                *study = Study::new(product, splitter, self.inquiry.with_share(GLANCE));
            }
            let Some(current) = study else { break };
            let is_misled = match method {
                Method::Route => self.explore(current, splitter, share),
                Method::Instances => self.try_instances(current, splitter, share),
                Method::Preimages => self.go_back(current, splitter, share),
            }?;
            if !is_misled {
                break;
            }
            misleading.extend(pending.pop_front().filter(|(_, is_lasting)| *is_lasting).map(|(link, _)| link));
            *study = None;
        }
        ControlFlow::Continue(())
    }

    /// Tries the pairs of states that runs reach, where the link holds at the start and every later choice stands.
    /// That is the relation to use if the abstract side chooses before the concrete one.
    pub(super) fn by_reached_pairs(&mut self, Joint { light, splitter, .. }: &Joint, link: &Link) -> Progress {
        let product = Product::starting(self.comparison.pair(), light, link);
        let images = product.images(Term::truth(true), splitter);
        let Some(reached) = images.forward(self.inquiry.with_share(GLANCE)) else { return ControlFlow::Continue(()) };
        [Direction::Upward, Direction::Downward]
            .into_iter()
            .try_for_each(|direction| self.simulate(direction, &reached))
    }

    fn explore(&mut self, study: &Study, splitter: &Splitter, share: f64) -> Misled {
        let faults = study.faults.iter().map(|(cube, _)| cube);
        let (system, origins) = splitter.executable(&study.product.system, &study.product.valid, faults);
        let budget = &self.inquiry.with_share(share).budget;
        let route = |elements| Route::to_a_fault(&system, splitter.rewriter.theory(), (elements, MOST_STATES), budget);
        let Some(route) = ELEMENTS.into_iter().find_map(route) else { return ControlFlow::Continue(false) };
        let steps = route.stops[1..].iter().map(|stop| origins[stop.transition]).collect_vec();
        self.pursue(&study.product, &steps, &study.endings())
    }

    fn go_back(&mut self, study: &mut Study, splitter: &Splitter, share: f64) -> Misled {
        let arithmetic = study.arithmetic(splitter, &mut self.inquiry);
        let (product, faults) = (&study.product, study.faults.iter().map(|(cube, _)| cube.clone()).collect_vec());
        let images = product.images(arithmetic.clone(), splitter);
        for mut accelerates in [true, false] {
            match images.backward(&faults, &mut accelerates, self.inquiry.with_share(share)) {
                Preimage::Closed(conjuncts) => self.offer(product, &[arithmetic.conjuncts(), &conjuncts].concat())?,
                Preimage::Run(steps, fault) => return self.pursue(product, &steps, &[study.faults[fault].1]),
                Preimage::Unfinished => break,
            }
            if !accelerates {
                break;
            }
        }
        ControlFlow::Continue(false)
    }

    fn try_instances(&mut self, study: &mut Study, splitter: &Splitter, share: f64) -> Misled {
        let arithmetic = study.arithmetic(splitter, &mut self.inquiry);
        let (product, cubes) = (&study.product, study.faults.iter().map(|(cube, _)| cube));
        let goals = cubes.filter(|cube| !cube.vars.iter().any(|var| splitter.is_table(var))).map(Cube::denial);
        let goals = goals.unique_by(Term::canonical).collect_vec();
        let step = |own: &Transition| Transition {
            guard: Term::and([product.valid.clone(), own.guard.clone()]),
            ..own.clone()
        };
        let (location, theory) = (product.location(), splitter.rewriter.theory());
        let steps = location.transitions.iter().map(step).collect_vec();
        let problem = Problem::new(theory, &location.vars, product.initial(), &steps, &goals, arithmetic.conjuncts());
        let budget = self.inquiry.with_share(share).budget.clone();
        match problem.search(&budget, &mut |conjuncts, _| self.offer(product, conjuncts).map_continue(|()| None)) {
            Found::Accepted(settlement) => ControlFlow::Break(settlement),
            Found::Run(run) => self.pursue(product, &run.moves, &study.endings()),
            Found::Nothing => ControlFlow::Continue(false),
        }
    }

    /// A downward simulation without the conjuncts that its rules do not need.
    pub(super) fn shortened(&mut self, relation: &Term) -> Option<Term> {
        let (pair, inquiry) = (self.comparison.pair(), self.inquiry.with_share(ARITHMETIC));
        let mut product = Product::new(pair, &lightened(pair, inquiry), &link_of(pair, relation));
        let faults = product.fault_cubes(&Splitter::new(pair.theory()))?;
        product.system.locations[0].fault = Term::or(faults.into_iter().rev().map(|(cube, _)| cube.body));
        let others = relation.conjuncts().iter().filter(|part| !product.equations.conjuncts().contains(part));
        let others = [pair.abstract_side.at(&Term::and(others.cloned()), &product.abstract_state)];
        let needed = essential(&product.system, &others, (&product.valid, Vec::new()), inquiry);
        Some(Term::and([product.equations].into_iter().chain(needed)))
    }

    fn offer(&mut self, product: &Product, conjuncts: &[Term]) -> Progress {
        self.simulate(Direction::Downward, &Term::and([&product.equations].into_iter().chain(conjuncts).cloned()))
    }

    /// Looks for the data of a run by these transitions, and then by one of the moves that may not be matched.
    fn pursue(&mut self, product: &Product, steps: &[usize], endings: &[Option<Move>]) -> Misled {
        let (aim, inquiry) = (Aim::Refinement(self.comparison), self.inquiry.with_share(ONE_RUN));
        for last in endings {
            let moves = steps.iter().map(|step| product.moves[*step]).chain(*last).collect_vec();
            if self.pursued.insert((moves.clone(), last.is_some()))
                && let Some(refutation) = aim.refute_as(moves, last.is_some(), inquiry)
            {
                return ControlFlow::Break(refutation);
            }
        }
        ControlFlow::Continue(true)
    }
}
