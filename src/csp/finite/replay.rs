//! Follows a plan through the product, with values for all choices. Each step is checked against the semantics of the
//! whole process, so a wrong plan ends without a fault.
//!
//! The product itself leaves the choices of a step open, and follows only so many silent steps of a specification.

use std::rc::Rc;

use itertools::Itertools;

use super::listing::{Lister, MOST_INSTANCES};
use super::plan::{Ending, Leg, Plan};
use super::tree::Tree;
use crate::collections::{HashMap, IndexSet};
use crate::csp::assertion::Property;
use crate::csp::product::{Family, Position, Product, StepKind, Symptom};
use crate::csp::semantics::{Label, Move, State};
use crate::finite::Stop;
use crate::logic::Term;
use crate::transition::{Cutoff, ExpansionOf, Fault, Pruner, Step, cycles};

pub(crate) struct Replay<'p> {
    /// What is left of the run, and of the second run of an ambiguity.
    run: &'p [Leg],
    second: &'p [Leg],
    ending: &'p Ending,
    /// The moves of the specification's states.
    moves: HashMap<State, Rc<[Move]>>,
}

/// A plan that does not fit is given up like a move that cannot be listed.
const MISFIT: Stop = Stop::Unlisted;

impl<'p> Replay<'p> {
    pub(crate) fn new(Plan { run, ending }: &'p Plan) -> Self {
        let second = if let Ending::Ambiguity(second) = ending { &second[..] } else { &[] };
        Self { run, second, ending, moves: HashMap::default() }
    }

    /// The one step that the plan takes from the position or the opening, or at its end the faults that are there.
    pub(crate) fn expand<'a>(
        &mut self,
        product: &mut Product<'a>,
        position: Option<&Position>,
        pruner: &mut dyn Pruner,
    ) -> Result<ExpansionOf<Product<'a>>, Cutoff> {
        let (semantics, budget) = (&product.interpretation().semantics, pruner.budget().clone());
        let lister = &Lister::new(semantics, usize::MAX, &budget);
        let expansion = semantics.within(budget.clone(), || match position {
            None => self.opening(product, lister),
            Some(position) if self.run.is_empty() && self.second.is_empty() => Ok(ExpansionOf::<Product> {
                steps: Vec::new(),
                faults: self.faults(product, position, lister, pruner)?,
            }),
            Some(position) => self.step(product, position, lister, pruner),
        });
        Ok(expansion?.unwrap_or_default())
    }

    fn opening<'a>(&mut self, product: &Product<'a>, lister: &Lister) -> Result<ExpansionOf<Product<'a>>, Stop> {
        let property = &product.check().property;
        let implementation = Tree::of(property.subject(), lister)?.start();
        let specification = match property {
            Property::Refines { specification, .. } => {
                self.closure(vec![Tree::of(specification, lister)?.start()], product, lister)?
            }
            Property::Deterministic(..) => vec![implementation.clone().into()],
            _ => Vec::new(),
        };
        Ok(idle(Position { implementation, specification, relations: Vec::new(), arrival: Default::default() }))
    }

    fn step<'a>(
        &mut self,
        product: &mut Product<'a>,
        position: &Position,
        lister: &Lister,
        pruner: &mut dyn Pruner,
    ) -> Result<ExpansionOf<Product<'a>>, Stop> {
        let (property, others) = (&product.check().property, &position.specification);
        let is_twofold = matches!(property, Property::Deterministic(..));
        if let Some(leg) = self.second.first().filter(|leg| is_twofold && leg.label == Label::Silent) {
            self.second = &self.second[1..];
            let specification = vec![taken(&others[0].state, leg, lister)?.target.into()];
            return Ok(idle(Position { specification, ..position.clone() }));
        }
        let leg = self.run.split_off_first().filter(|leg| leg.label != Label::Termination).ok_or(MISFIT)?;
        let specification = match property {
            _ if leg.label == Label::Silent => others.clone(),
            Property::Refines { .. } => {
                let targets = self.after(others, &leg.label, lister)?;
                self.closure(targets, product, lister)?
            }
            Property::Deterministic(..) => {
                let other = self.second.split_off_first().filter(|other| other.label == leg.label).ok_or(MISFIT)?;
                vec![taken(&others[0].state, other, lister)?.target.into()]
            }
            _ => Vec::new(),
        };
        let (step, truth) = (taken(&position.implementation, leg, lister)?, Term::truth(true));
        let mut round = product.round(position, &truth, truth.clone(), pruner);
        product.follow(&mut round, &step, specification);
        Ok(round.expansion)
    }

    fn faults(
        &mut self,
        product: &mut Product,
        position: &Position,
        lister: &Lister,
        pruner: &mut dyn Pruner,
    ) -> Result<Vec<Fault<Symptom>>, Stop> {
        let (state, condition) = (&position.implementation, Term::truth(true));
        let (holds, symptom) = match self.ending {
            Ending::Trace(label) => {
                let is_refinement = matches!(product.check().property, Property::Refines { .. });
                let done = lister.doing(&lister.moves(state)?, label)?.into_iter().next();
                let step = done.filter(|_| *label != Label::Silent).ok_or(MISFIT)?;
                let is_followed = !self.after(&position.specification, label, lister)?.is_empty();
                (is_refinement && !is_followed, Symptom::Trace(step))
            }
            Ending::Divergence(cycle) => {
                let mut moves: Vec<Move> = Vec::new();
                for leg in cycle {
                    moves.push(taken(moves.last().map_or(state, |step| &step.target), leg, lister)?);
                }
                let returns = moves.last().is_some_and(|step| step.target == *state);
                let is_silent = cycle.iter().all(|leg| leg.label == Label::Silent);
                (product.counts_divergence() && is_silent && returns, Symptom::Divergence(moves))
            }
            Ending::Refusal | Ending::Ambiguity(_) => {
                let mut faults = product.steps_and_faults(position, &condition, pruner).faults;
                faults.retain(|fault| !matches!(fault.symptom, Symptom::Trace(_)));
                return Ok(faults);
            }
        };
        Ok(Vec::from_iter(holds.then_some(Fault { condition, symptom })))
    }

    fn moves(&mut self, state: &State, lister: &Lister) -> Result<Rc<[Move]>, Stop> {
        if !self.moves.contains_key(state) {
            self.moves.insert(state.clone(), lister.moves(state)?.into());
        }
        Ok(Rc::clone(&self.moves[state]))
    }

    fn after(&mut self, families: &[Family], label: &Label, lister: &Lister) -> Result<Vec<State>, Stop> {
        families.iter().map(|family| lister.targets(&self.moves(&family.state, lister)?, label)).flatten_ok().collect()
    }

    /// All that silent steps reach from these states of the specification, unless it then allows anything.
    fn closure(&mut self, roots: Vec<State>, product: &Product, lister: &Lister) -> Result<Vec<Family>, Stop> {
        let (mut states, mut links, mut next) = (IndexSet::from_iter(roots), Vec::new(), 0);
        while let Some(state) = states.get_index(next) {
            let targets = lister.targets(&self.moves(state, lister)?, &Label::Silent)?;
            links.extend(targets.into_iter().map(|target| (next, states.insert_full(target).0)));
            next += 1;
        }
        let is_excused = product.counts_divergence() && !cycles(links, |link| *link).is_empty();
        if is_excused { Err(MISFIT) } else { Ok(states.into_iter().map(Family::from).collect()) }
    }
}

/// The step in which the implementation does not move.
fn idle<'a>(target: Position) -> ExpansionOf<Product<'a>> {
    let step = Step { choices: Vec::new(), guard: Term::truth(true), label: StepKind::Idle, target };
    ExpansionOf::<Product> { steps: vec![step], faults: Vec::new() }
}

/// The move of the state that the leg describes.
fn taken(state: &State, leg: &Leg, lister: &Lister) -> Result<Move, Stop> {
    let semantics = lister.semantics;
    for step in lister.moves(state)?.iter().filter(|step| step.target.has_control_of(&leg.target)) {
        // This spares the listing of most choices.
        let pairs = step.target.values().zip(leg.target.values());
        let pairs = pairs.filter(|(own, value)| own != value && semantics.rewriter.is_value(value));
        let arrives = Term::and(pairs.map(|(own, value)| own.clone().equals(value.clone())));
        let narrowed = lister.narrowed(step, &leg.label)?.and_then(|step| semantics.when(step, &arrives));
        let instances = narrowed.map(|step| lister.instances(&step, MOST_INSTANCES)).transpose()?.flatten();
        if let Some(found) = instances.into_iter().flatten().find(|step| step.target == leg.target) {
            return Ok(found);
        }
    }
    Err(MISFIT)
}
