//! Closes a set of states under the steps of a system of one location, cube by cube.
//!
//! Backward from the faults, that gives the weakest invariant, or a shortest run. Forward from the start, it gives the
//! strongest. Either may go on for ever, and so stops at a few cubes.

use std::collections::VecDeque;

use itertools::Itertools;

use super::Inquiry;
use super::acceleration::repeated;
use super::cubes::{Cube, Splitter};
use crate::logic::{Term, Var};
use crate::transition::{Location, Transition};

const MOST_BACKWARD: usize = 30;
const MOST_FORWARD: usize = 8;

pub(crate) struct Images<'a> {
    /// A transition's values are among its choices.
    pub location: &'a Location,
    pub initial: &'a Term,
    /// It holds in each reachable state.
    pub known: Term,
    pub splitter: &'a Splitter,
}

/// What going back from the faults has come to.
pub(crate) enum Preimage {
    /// Conjuncts that seem to make an invariant with what is known.
    Closed(Vec<Term>),
    /// These transitions seem to lead from an initial state to the fault at this position.
    Run(Vec<usize>, usize),
    Unfinished,
}

/// States on the way to a fault.
#[derive(Clone)]
struct Node {
    cube: Cube,
    fault: usize,
    /// The transitions that lead there. `None` if some are repeated any number of times.
    moves: Option<Vec<usize>>,
}

impl Images<'_> {
    /// Where `accelerates` is set, a step that can be repeated is taken any number of times at once. It is left set
    /// only if that was done, since the result may then be too strong.
    pub(crate) fn backward(&self, faults: &[Cube], accelerates: &mut bool, inquiry: &mut Inquiry) -> Preimage {
        let (may_accelerate, mut denials) = (std::mem::take(accelerates), Vec::new());
        let first =
            faults.iter().cloned().enumerate().map(|(fault, cube)| Node { cube, fault, moves: Some(Vec::new()) });
        let mut pending: VecDeque<(Node, Option<Cube>)> = first.map(|node| (node, None)).collect();
        while let Some((node, successor)) = pending.pop_front() {
            if self.is_excluded(&node.cube, &denials, inquiry) {
                continue;
            }
            if inquiry.budget.is_spent() || denials.len() >= MOST_BACKWARD || node.cube.is_large() {
                return Preimage::Unfinished;
            }
            if self.may_be_initial(&node.cube, inquiry) {
                return node.moves.map_or(Preimage::Unfinished, |moves| Preimage::Run(moves, node.fault));
            }
            let step = node.moves.as_ref().and_then(|moves| moves.first()).filter(|_| may_accelerate);
            let leap = step.zip(successor).and_then(|(step, successor)| self.leap(&successor, *step, inquiry));
            let is_leap = leap.is_some();
            *accelerates |= is_leap;
            for cube in leap.unwrap_or_else(|| vec![self.lean(&node.cube, inquiry)]) {
                if is_leap && self.is_excluded(&cube, &denials, inquiry) {
                    continue;
                }
                denials.push(cube.denial());
                // What steps do to a fact about all places is left to the full prover.
                for (index, earlier) in self.before(&cube).into_iter().filter(|_| !is_leap) {
                    let moves = node.moves.as_ref().map(|moves| [&[index], &moves[..]].concat());
                    pending.push_back((Node { cube: earlier, fault: node.fault, moves }, Some(cube.clone())));
                }
            }
        }
        Preimage::Closed(self.with_few_quantifiers(denials, inquiry))
    }

    /// Leaves out the universal conjuncts that follow from the plain ones. Each would burden the proof.
    fn with_few_quantifiers(&self, mut denials: Vec<Term>, inquiry: &mut Inquiry) -> Vec<Term> {
        let plain = Term::and(denials.iter().filter(|own| !own.has_quantifier()).chain([&self.known]).cloned());
        let is_implied = |own: &Term, inquiry: &mut Inquiry| {
            inquiry.is_plainly_impossible(&Term::and([plain.clone(), own.strip_foralls().1.negated()]))
        };
        denials.retain(|own| !own.has_quantifier() || !is_implied(own, inquiry));
        denials
    }

    fn is_excluded(&self, cube: &Cube, denials: &[Term], inquiry: &mut Inquiry) -> bool {
        inquiry.is_plainly_impossible(&Term::and(denials.iter().chain([&self.known, &cube.body]).cloned()))
    }

    /// The cube without the quantified literals that the others imply.
    fn lean(&self, cube: &Cube, inquiry: &mut Inquiry) -> Cube {
        let (general, mut kept): (Vec<Term>, Vec<Term>) =
            cube.body.conjuncts().iter().cloned().partition(Term::has_quantifier);
        for part in general {
            let doubt = Term::and(kept.iter().cloned().chain([self.known.clone(), part.clone().negated()]));
            kept.extend((!inquiry.is_plainly_impossible(&doubt)).then_some(part));
        }
        let (body, vars) = (Term::and(kept), cube.vars.iter().cloned());
        Cube { vars: vars.filter(|var| body.free_vars().contains(var)).collect(), body }
    }

    fn may_be_initial(&self, cube: &Cube, inquiry: &mut Inquiry) -> bool {
        !inquiry.is_impossible(&Term::and([self.initial.clone(), cube.body.clone()]))
    }

    /// The states from which repeats of a step lead into the cube, if no initial one is among them.
    fn leap(&self, cube: &Cube, step: usize, inquiry: &mut Inquiry) -> Option<Vec<Cube>> {
        let states = repeated(cube, &self.location.transitions[step], self.location, self.splitter)?;
        let cubes = self.splitter.cubes(&states);
        cubes.iter().all(|cube| !self.may_be_initial(cube, inquiry)).then_some(cubes)
    }

    /// The states from which a step that changes something of the cube leads into it, each with that step.
    fn before(&self, cube: &Cube) -> Vec<(usize, Cube)> {
        let (vars, used) = (&self.location.vars, cube.body.free_vars());
        let changes = |step: &Transition| {
            let is_kept = |var: &Var, next: &Term| step.guard.conjuncts().contains(&next.clone().equals(var.term()));
            vars.iter().zip(&step.values).any(|(var, next)| used.contains(var) && !is_kept(var, next))
        };
        let steps = self.location.transitions.iter().enumerate().filter(|(_, step)| changes(step));
        let earlier = |(index, step): (usize, &Transition)| {
            let leads_there = Term::and([step.guard.clone(), cube.formula().instantiate(vars, &step.values)]);
            let cubes = self.splitter.cubes(&Term::exists(step.choices.clone(), leads_there));
            cubes.into_iter().map(move |cube| (index, cube))
        };
        steps.flat_map(earlier).collect()
    }

    /// The reachable states, if a few cubes hold them.
    pub(crate) fn forward(&self, inquiry: &mut Inquiry) -> Option<Term> {
        let (vars, mut reached) = (&self.location.vars, Vec::new());
        let mut pending = VecDeque::from(self.splitter.cubes(self.initial));
        while let Some(cube) = pending.pop_front() {
            if self.is_excluded(&cube, &[Term::or(reached.clone()).negated()], inquiry) {
                continue;
            }
            (reached.len() < MOST_FORWARD && !cube.is_large() && !inquiry.budget.is_spent()).then_some(())?;
            reached.push(cube.formula());
            let old = vars.iter().map(Var::refreshed).collect_vec();
            let was = old.iter().map(Var::term).collect_vec();
            for step in self.location.transitions.iter().map(|step| step.at(self.location, &was)) {
                let arrives = vars.iter().zip(step.values).map(|(var, next)| next.equals(var.term()));
                let follows = Term::and(arrives.chain([cube.formula().instantiate(vars, &was), step.guard]));
                pending.extend(self.splitter.cubes(&Term::exists([step.choices, old.clone()].concat(), follows)));
            }
        }
        Some(Term::or(reached))
    }
}
