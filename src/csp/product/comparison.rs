//! What refinement and determinism ask of the moves at a position.

use super::normal::Closure;
use super::position::Step;
use super::round::Round;
use super::{Answer, Family, Product, StepKind, Symptom};
use crate::collections::IndexMap;
use crate::csp::alphabet::Event;
use crate::csp::assertion::Model;
use crate::csp::semantics::{Label, Move, State};
use crate::logic::Term;
use crate::transition::Cutoff;

/// One event may split into this many cases by which states of the specification follow it.
const MOST_CASES: usize = 256;

impl Product<'_> {
    pub(super) fn refinement(&mut self, round: &mut Round, moves: &[Move], closure: &Closure) {
        for step in moves {
            match &step.label {
                Label::Silent => {}
                Label::Termination => {
                    let terminates = self.somewhere(closure, |moves| {
                        self.has_none(moves, |label| *label == Label::Termination).negated()
                    });
                    self.add_fault(
                        round,
                        Term::and([step.guard.clone(), terminates.negated()]),
                        Symptom::Trace(step.clone()),
                    );
                }
                Label::Event(event) => self.answer(round, step, event, closure),
            }
        }
        let is_stable = self.is_stable(moves);
        if self.property.model() != Model::Traces && is_stable.as_truth() != Some(false) {
            let is_offered = |step: &Move| {
                let event = step.event()?;
                Some(self.rewriter().forall(&step.choices, &step.guard.clone().implies(self.offers(moves, event))))
            };
            let refuses_as_much = self.somewhere(closure, |own| match self.is_stable(own) {
                unstable if unstable.as_truth() == Some(false) => unstable,
                stable => Term::and([stable].into_iter().chain(own.iter().filter_map(is_offered))),
            });
            self.add_fault(round, Term::and([is_stable, refuses_as_much.negated()]), Symptom::Refusal(moves.to_vec()));
        }
    }

    /// Follows an event, in one case for each set of states in which the specification may follow it.
    fn answer(&mut self, round: &mut Round, step: &Move, event: &Event, closure: &Closure) {
        let rewriter = self.rewriter();
        let Some(guard) = self.possible(round, &step.guard) else { return };
        let mut cases = vec![(guard, Vec::new())];
        for (family, condition) in self.answers(closure, event, &step.target) {
            for (guard, families) in std::mem::take(&mut cases) {
                let known = Term::and([round.known.clone(), guard.clone()]);
                let holds = if condition.as_truth().is_some() {
                    condition.clone()
                } else {
                    rewriter.assume(&known).simplify(&condition)
                };
                let fails = rewriter.simplify(&holds.clone().negated());
                let with = || [&families[..], std::slice::from_ref(&family)].concat();
                if !round.pruner.allows(&known, &fails) {
                    cases.push((guard, with()));
                } else if round.pruner.allows(&known, &holds) {
                    cases.push((Term::and([guard.clone(), holds]), with()));
                    cases.push((Term::and([guard, fails]), families));
                } else {
                    cases.push((guard, families));
                }
            }
            if cases.len() > MOST_CASES {
                self.semantics.cut_off(Cutoff::Subsets);
            }
            if self.semantics.is_cut_off() {
                return;
            }
        }
        for (guard, families) in cases {
            if families.is_empty() {
                self.add_fault(round, guard, Symptom::Trace(step.clone()));
            } else {
                let target = self.target(round, step, families);
                self.add_step(
                    round,
                    Step { choices: step.choices.clone(), guard, label: StepKind::Event(event.clone()), target },
                );
            }
        }
    }

    /// The families that follow the event and that the tactics keep, each with the condition under which it does.
    fn answers(&mut self, closure: &Closure, event: &Event, implementation: &State) -> IndexMap<Family, Term> {
        let (all, rewriter) = (self.normaliser.after(closure, event), self.rewriter());
        let Some(picks) = self.tactics.picks else { return all };
        let picked = |Answer { family, values }: Answer| {
            let (family, condition) = all.get_index(family)?;
            let Some(values) = values else { return Some((family.clone(), condition.clone())) };
            // Tactics are not trusted, and a family would capture its own variable.
            values.iter().flat_map(Term::free_vars).all(|var| !self.binds(&var)).then_some(())?;
            let (state, is_member) = family.instance(&values, rewriter)?;
            Some((state, Term::and([condition.clone(), is_member])))
        };
        let mut kept = IndexMap::<Family, Term>::default();
        for (family, condition) in picks(&all, implementation, rewriter).into_iter().filter_map(picked) {
            let known = kept.entry(family).or_insert(Term::truth(false));
            *known = rewriter.simplify(&Term::or([known.clone(), condition]));
        }
        kept
    }

    /// Two runs follow the same trace. It is a fault if the first can refuse what the second can do.
    pub(super) fn determinism(&mut self, round: &mut Round, moves: &[Move]) {
        let position = round.position;
        let is_stable = self.is_stable(moves);
        let terminates = self.has_none(moves, |label| *label == Label::Termination).negated();
        for other in position.specification.iter().flat_map(|family| self.semantics.moves(&family.state)) {
            if self.semantics.is_cut_off() {
                return;
            }
            let second = || vec![Family::from(other.target.clone())];
            let refuses = match &other.label {
                Label::Silent => {
                    let Some(guard) = self.possible(round, &other.guard) else { continue };
                    let target = round.moved(&position.implementation, second());
                    self.add_step(round, Step { choices: other.choices, guard, label: StepKind::Idle, target });
                    continue;
                }
                Label::Termination => is_stable.clone(),
                Label::Event(event) => {
                    for own in moves {
                        let Some(same) = own.event().map(|own| own.equals(event, self.semantics.order)) else {
                            continue;
                        };
                        let guard = Term::and([same, own.guard.clone(), other.guard.clone()]);
                        self.follow(
                            round,
                            &Move { choices: [&own.choices[..], &other.choices].concat(), guard, ..own.clone() },
                            second(),
                        );
                    }
                    Term::or([terminates.clone(), Term::and([is_stable.clone(), self.offers(moves, event).negated()])])
                }
            };
            self.add_fault(round, Term::and([other.guard, refuses]), Symptom::Ambiguity(other.label));
        }
    }

    /// The condition that some state of the closure has moves of which `holds` is true.
    fn somewhere(&self, closure: &Closure, holds: impl Fn(&[Move]) -> Term) -> Term {
        Term::or(closure.members.iter().map(|member| {
            let own = Term::and([holds(&member.moves), member.family.constraint.clone()]);
            Term::and([member.reached.clone(), self.rewriter().exists(&member.family.bound, &own)])
        }))
    }

    pub(super) fn has_none(&self, moves: &[Move], counts: impl Fn(&Label) -> bool) -> Term {
        let counted = moves.iter().filter(|step| counts(&step.label));
        Term::and(counted.map(|step| self.rewriter().exists(&step.choices, &step.guard).negated()))
    }

    /// A state that can terminate may do so unasked, so its refusals follow from its traces.
    fn is_stable(&self, moves: &[Move]) -> Term {
        self.has_none(moves, |label| !matches!(label, Label::Event(_)))
    }

    fn offers(&self, moves: &[Move], event: &Event) -> Term {
        Term::or(moves.iter().take_while(|_| !self.semantics.is_cut_off()).filter_map(|step| {
            let same = event.equals(step.event()?, self.semantics.order);
            Some(self.rewriter().exists(&step.choices, &Term::and([same, step.guard.clone()])))
        }))
    }
}
