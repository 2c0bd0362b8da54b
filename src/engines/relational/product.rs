//! The two sides of a refinement run together, as one system. An invariant that excludes its faults is a downward
//! simulation.
//!
//! The abstract side takes every step that matches, which is too much if it has a choice. A *link* then settles the
//! choice: it says that some abstract variables stay equal to concrete ones.

use std::sync::Arc;

use itertools::Itertools;

use crate::engines::systems::{Cube, Images, Inquiry, Splitter};
use crate::logic::{Term, TermKind, Var};
use crate::relational::downward::{DIVERGENCE, Downward};
use crate::relational::{Bound, Condition, Move, Pair, Rules, Side, States, same, terms};
use crate::transition::{Location, Start, System, Transition};

const LARGEST_FAULT: usize = 600;
const MOST_LINKS: usize = 3;
const MOST_ASSIGNMENTS: usize = 2_000;

/// The position of a concrete variable for each abstract one that is linked.
pub(super) type Link = Vec<Option<usize>>;

pub(super) struct Product {
    /// One location, with the abstract variables that are not linked and the concrete ones.
    pub system: System,
    /// The concrete move of each transition.
    pub moves: Vec<Move>,
    pub equations: Term,
    /// The abstract state, over the location's variables.
    pub abstract_state: Vec<Term>,
    /// The invariants of the two sides.
    pub valid: Term,
    /// Where a rule fails, with the move that the abstract side then cannot match.
    pub faults: Vec<(Term, Option<Move>)>,
}

/// No link, and then those that pair the most variables, and the most of one name.
pub(super) fn links(pair: &Pair) -> Vec<Link> {
    let (own, others) = (&pair.abstract_side.data_type.state, &pair.concrete.data_type.state);
    let options =
        |var: &Var| others.iter().positions(|other| other.sort() == var.sort()).map(Some).chain([None]).collect_vec();
    let all = own.iter().map(options).multi_cartesian_product().take(MOST_ASSIGNMENTS);
    let rank = |link: &Link| {
        let namesakes =
            own.iter().zip(link).filter(|(var, at)| at.is_some_and(|at| others[at].name().text() == var.name().text()));
        std::cmp::Reverse((namesakes.count(), link.iter().flatten().count()))
    };
    let likeliest = all.filter(|link| link.iter().flatten().all_unique()).sorted_by_key(rank).take(MOST_LINKS);
    [vec![None; own.len()]].into_iter().chain(likeliest).unique().collect()
}

/// The link that the relation's equations between variables make.
pub(super) fn link_of(pair: &Pair, relation: &Term) -> Link {
    let is_said = |a: &Var, b: &Var| a.sort() == b.sort() && relation.conjuncts().contains(&a.term().equals(b.term()));
    let partner = |var: &Var| pair.concrete.data_type.state.iter().position(|other| is_said(var, other));
    pair.abstract_side.data_type.state.iter().map(partner).collect()
}

/// The pair without its invariants, of which each operation keeps the parts that restrict it.
pub(super) fn lightened(pair: &Pair, inquiry: &mut Inquiry) -> Pair {
    let mut light = |side: &Side| {
        let (mut light, valid, next) = (side.clone(), side.valid(&side.now()), side.valid(&side.next()));
        let data_type = Arc::make_mut(&mut light.data_type);
        data_type.init = side.initial(&side.now());
        data_type.invariant = Term::truth(true);
        for operation in data_type.operations.iter_mut().chain(&mut data_type.internal) {
            let step = Term::and([valid.clone(), operation.guard.clone(), operation.effect.clone()]);
            let restricts =
                |part: &&Term| !inquiry.is_impossible(&Term::and([step.clone(), (*part).clone().negated()]));
            let kept = next.conjuncts().iter().filter(restricts).cloned().collect_vec();
            operation.effect = Term::and([operation.effect.clone()].into_iter().chain(kept));
        }
        light
    };
    Pair { abstract_side: light(&pair.abstract_side), concrete: light(&pair.concrete), semantics: pair.semantics }
}

impl Product {
    /// With no link.
    pub(super) fn plain(pair: &Pair) -> Self {
        Self::starting(pair, pair, &link_of(pair, &Term::truth(true)))
    }

    /// With a link that holds at the start only.
    pub(super) fn starting(pair: &Pair, light: &Pair, link: &Link) -> Self {
        let (own, others) = (pair.abstract_side.now(), pair.concrete.now());
        let equations = own.into_iter().zip(link).filter_map(|(var, at)| Some(var.equals(others[(*at)?].clone())));
        let mut product = Self::new(pair, light, &vec![None; link.len()]);
        product.system.starts[0].condition = Term::and(equations.chain([product.initial().clone()]));
        product
    }

    /// `light` is the pair, or has the same steps from its valid states.
    pub(super) fn new(pair: &Pair, light: &Pair, link: &Link) -> Self {
        let Pair { abstract_side, concrete, .. } = light;
        let (own, others) = (&abstract_side.data_type, &concrete.data_type);
        let linked = |own: &[Var], others: &[Var]| {
            own.iter().zip(link).map(|(var, at)| at.map_or(var, |at| &others[at]).term()).collect_vec()
        };
        let whole = |own: &[Var], others: &[Var]| {
            let unlinked = own.iter().zip(link).filter(|(_, at)| at.is_none()).map(|(var, _)| var);
            unlinked.chain(others).cloned().collect_vec()
        };
        let (now, next) = (linked(&own.state, &others.state), linked(&own.after, &others.after));
        let (vars, after) = (whole(&own.state, &others.state), whole(&own.after, &others.after));
        let (answers, [before, later]) =
            (States::one(abstract_side, &now).closed(Bound::Under), [concrete.now(), concrete.next()]);
        let transition = |passed: Vec<Var>, guard: [Term; 2]| Transition {
            name: String::new(),
            choices: [passed, after.clone()].concat(),
            guard: Term::and(guard),
            is_internal: false,
            target: 0,
            values: terms(&after),
        };
        let visible = light.calls().map(|call| {
            let answer = match abstract_side.has_internal() {
                true => answers.after(&call).closed(Bound::Under).contains(&next),
                false => abstract_side.step(&call, &now, &next),
            };
            (Move::Visible(call.operation), transition(call.vars(), [concrete.step(&call, &before, &later), answer]))
        });
        let internal = (0..others.internal.len()).map(|index| {
            let (inputs, step) = concrete.internal_step(index, &before, &later);
            let answer = if abstract_side.has_internal() { answers.contains(&next) } else { same(&next, &now) };
            (Move::Internal(index), transition(inputs, [step, answer]))
        });
        let (moves, transitions) = visible.chain(internal).unzip();
        let initial = Term::and([abstract_side.initial(&now), concrete.initial(&before)]);
        let start =
            Start { name: String::new(), choices: vars.clone(), condition: initial, location: 0, values: terms(&vars) };
        let location = Location { name: String::new(), vars, transitions, fault: Term::truth(false) };
        let equations = same(&abstract_side.now(), &now);
        let faults = faults(light, &equations).into_iter().map(|(fault, last)| (abstract_side.at(&fault, &now), last));
        Self {
            system: System { locations: vec![location], starts: vec![start] },
            moves,
            faults: faults.collect(),
            equations,
            valid: Term::and([pair.abstract_side.valid(&now), pair.concrete.valid(&before)]),
            abstract_state: now,
        }
    }

    /// The states with a fault, unless its formula is too large to take apart. Those that turn on whether some
    /// collection exists are left to the full prover.
    pub(super) fn fault_cubes(&self, splitter: &Splitter) -> Option<Vec<(Cube, Option<Move>)>> {
        let binds_a_table = |part: &Term| match part.kind() {
            TermKind::Quantified(inner) => inner.vars.iter().any(|var| splitter.is_table(var)),
            _ => false,
        };
        self.faults.iter().all(|(fault, _)| fault.size() <= LARGEST_FAULT).then_some(())?;
        let cubes =
            self.faults.iter().flat_map(|(fault, last)| splitter.cubes(fault).into_iter().map(|cube| (cube, *last)));
        Some(cubes.filter(|(cube, _)| !cube.body.subterms().any(binds_a_table)).collect())
    }

    /// Where this is known of each reachable state.
    pub(super) fn images<'a>(&'a self, known: Term, splitter: &'a Splitter) -> Images<'a> {
        let known = Term::and([self.valid.clone(), known]);
        Images { location: self.location(), initial: self.initial(), known, splitter }
    }

    pub(super) fn initial(&self) -> &Term {
        &self.system.starts[0].condition
    }

    pub(super) fn location(&self) -> &Location {
        &self.system.locations[0]
    }
}

/// The downward rules on single states and steps, for a relation that has the equations and nothing else.
fn faults(pair: &Pair, equations: &Term) -> Vec<(Term, Option<Move>)> {
    let (waiver, concrete) = (Term::truth(false), &pair.concrete.data_type);
    let rules = Rules::new(pair, equations, &waiver);
    let conditions = Downward(&rules).conditions().into_iter().chain(Downward(&rules).single_steps());
    let is_state = |var: &Var| concrete.state.contains(var) || pair.abstract_side.data_type.state.contains(var);
    let fault = |condition: Condition| {
        let (operation, rule) = condition.name().rsplit_once('/').unwrap_or(("", condition.name()));
        (rule != DIVERGENCE && !rule.starts_with("DS.Init")).then_some(())?;
        let position = concrete.operations.iter().position(|own| own.name == operation && rule.starts_with("DS.Corr"));
        let (vars, holds) = condition.obligation().goal.as_formula()?.strip_foralls();
        let others = vars.into_iter().filter(|var| !is_state(var)).collect();
        Some((Term::exists(others, holds.negated()), position.map(Move::Visible)))
    };
    conditions.filter_map(fault).collect()
}
