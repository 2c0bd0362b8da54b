//! From a path to a refutation: the judge finds and checks data for it, and it is put into words.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use super::position::FaultKind;
use crate::claim::{Finding, Judge, Outcome, Run, Settlement, Step, Verdict, Witness};
use crate::csp::alphabet::Event;
use crate::csp::semantics::{Label, Move};
use crate::logic::{Obligation, PartialVar, Rewriter, Term, Var};
use crate::transition::Budget;

/// For all data that meet the condition, the trace leads to the fault.
pub(super) struct Suspect {
    pub trace: Vec<Event>,
    pub condition: Term,
    pub kind: FaultKind,
    /// The variables of the claim.
    pub parameters: Vec<PartialVar>,
}

/// Whether there are data that meet a suspect's condition.
pub(super) enum Confirmation {
    Refuted(Box<Settlement>),
    Impossible,
    Undecided,
}

/// Variables that stand for the terms whose values are to be shown.
struct Probes<'a> {
    rewriter: &'a Rewriter,
    variables: IndexMap<Term, Term>,
}

impl Suspect {
    pub(super) fn confirm(&self, rewriter: &Rewriter, judge: &mut dyn Judge, budget: Budget) -> Confirmation {
        let mut probes = Probes { rewriter, variables: IndexMap::new() };
        self.describe(&mut |term| probes.add(term));
        let pinned = probes.variables.iter().map(|(term, variable)| variable.clone().equals(term.clone()));
        let situation = Term::and([self.condition.clone()].into_iter().chain(pinned));
        // A counterexample with defined values says more to the reader, so it is tried first.
        let is_defined = probes.variables.values().map(|variable| rewriter.simplify(&variable.clone().defined()));
        let plain = Term::and([situation.clone()].into_iter().chain(is_defined));
        let has_partial = probes.variables.values().any(|variable| variable.as_var().is_none());
        let attempts = [has_partial.then_some((plain, budget.question())), Some((situation, budget.remaining()))];
        let mut confirmation = Confirmation::Impossible;
        for (situation, limit) in attempts.into_iter().flatten().filter(|(each, _)| each.as_truth() != Some(false)) {
            let obligation = Arc::new(Obligation::new("Trace", rewriter.theory(), situation.negated().closed()));
            confirmation = match judge.refute(&obligation, limit) {
                Outcome::Refuted(witness) => return self.refutation(obligation, witness, &probes),
                Outcome::Proved(_) => Confirmation::Impossible,
                Outcome::Open(_) => Confirmation::Undecided,
            };
        }
        confirmation
    }

    fn refutation(&self, obligation: Arc<Obligation>, witness: Witness, probes: &Probes) -> Confirmation {
        let (run, notes) = self.describe(&mut |term| probes.value(term, &witness));
        // The run shows the values, under better names than the path's variables.
        let findings = vec![Finding { obligation, outcome: Outcome::Refuted(witness.without_bindings()) }];
        Confirmation::Refuted(Box::new(Settlement {
            run: Some(run),
            notes,
            ..Settlement::new(Verdict::Refuted, findings)
        }))
    }

    fn describe(&self, value: &mut impl FnMut(&Term) -> Term) -> (Run, Vec<String>) {
        let notes =
            self.parameters.iter().map(|var| format!("where {} = {}", var.text(), value(&var.term()))).collect();
        let mut events = self.trace.iter().map(|event| spelt(event, value)).collect_vec();
        let ending = match &self.kind {
            FaultKind::Trace(Label::Event(event)) => {
                events.push(spelt(event, value));
                "the specification cannot do the last event".to_owned()
            }
            FaultKind::Trace(_) => "terminates, and the specification cannot".to_owned(),
            FaultKind::Refusal(moves) => match offers(moves, value) {
                offers if offers.is_empty() => "refuses every event, and the specification cannot".to_owned(),
                offers => format!("refuses every event but {offers}, and the specification cannot"),
            },
            FaultKind::Deadlock => "deadlocks".to_owned(),
            FaultKind::Divergence => "diverges".to_owned(),
            FaultKind::Ambiguity(Label::Event(event)) => format!("may both do and refuse {}", spelt(event, value)),
            FaultKind::Ambiguity(_) => "may both terminate and refuse to".to_owned(),
            FaultKind::Hint => "meets no `via` clause".to_owned(),
        };
        (Run { steps: events.into_iter().map(|event| Step { event, ..Step::default() }).collect(), ending }, notes)
    }
}

fn spelt(event: &Event, value: &mut impl FnMut(&Term) -> Term) -> String {
    event.with_value(value(&event.value)).to_string()
}

/// The events of the moves whose guards hold. An input is shown by its channel or sort.
fn offers(moves: &[Move], value: &mut impl FnMut(&Term) -> Term) -> String {
    let offer = |step: &Move| {
        let event = step.event()?;
        let has_choice = |term: &Term| term.free_vars().iter().any(|var| step.choices.contains(var));
        let (on_choices, on_state): (Vec<Term>, Vec<Term>) =
            step.guard.conjuncts().iter().cloned().partition(has_choice);
        let is_enabled = value(&Term::and(on_state)).as_truth() != Some(false);
        let text = match (has_choice(&event.value), on_choices.is_empty()) {
            (false, _) => spelt(event, value),
            (true, true) => format!("those of {}", event.port()),
            (true, false) => format!("some of {}", event.port()),
        };
        is_enabled.then_some(text)
    };
    moves.iter().filter_map(offer).unique().join(", ")
}

impl Probes<'_> {
    fn add(&mut self, term: &Term) -> Term {
        let new = || match self.rewriter.is_defined(term) {
            true => Var::fresh("shown", term.sort().clone()).term(),
            false => PartialVar::fresh("shown", term.sort().clone()).term(),
        };
        if !self.rewriter.is_value(term) && term.as_truth().is_none() {
            self.variables.entry(term.clone()).or_insert_with(new);
        }
        term.clone()
    }

    fn value(&self, term: &Term, witness: &Witness) -> Term {
        let bindings = witness.bindings().iter().filter(|(var, value)| var.sort() == value.sort()).cloned().collect();
        self.variables.get(term).map_or_else(|| term.clone(), |variable| variable.substitute(&bindings))
    }
}
