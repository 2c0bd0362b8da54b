//! Puts conjuncts to the test of induction, and makes an invariant of those that pass.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::{changes, idle, narrate};
use crate::claim::Reason;
use crate::collections::HashMap;
use crate::engines::Judge;
use crate::engines::systems::{Inference, Inquiry, Invariants, essential};
use crate::kernel::rules::relational::safety;
use crate::kernel::{Checked, Finding, Outcome, Settlement, Witness};
use crate::logic::cases::{Case, MOST_CASES};
use crate::logic::{Obligation, Rewriter, Term, Var};
use crate::relational::{Invariant, Premise, Safety, Trace, written};
use crate::transition::{System, Transition};

/// The share of the remaining time for one premise of a guess.
const ONE_PREMISE: f64 = 0.3;
const ONE_LIKELY_PREMISE: f64 = 0.8;

pub(super) struct Induction<'a> {
    claim: &'a Arc<Safety>,
    /// The answers that more time would not change, by the canonical form of their goals.
    answers: HashMap<Term, Outcome>,
    /// Conjuncts that are proved to be inductive together.
    pub known: Vec<Term>,
}

/// How much time a premise gets.
#[derive(Clone, Copy)]
pub(super) enum Patience {
    /// The user's time limit, as for any obligation of a hint.
    Full,
    Guess,
    /// For a guess that small instances bear out.
    Likely,
}

impl<'a> Induction<'a> {
    pub(super) fn new(claim: &'a Arc<Safety>) -> Self {
        Self { claim, answers: HashMap::default(), known: Vec::new() }
    }

    fn ask(&mut self, premise: &Obligation, patience: Patience, judge: &mut dyn Judge) -> Outcome {
        let key = premise.goal.as_formula().map(Term::canonical);
        if let Some(answer) = key.as_ref().and_then(|key| self.answers.get(key)) {
            return answer.clone();
        }
        let answer = match (judge.budget().check(), patience) {
            (Err(limit), _) => Outcome::Open(limit.into()),
            (_, Patience::Full) => judge.prove(premise, judge.time_limit()),
            (_, Patience::Likely) => judge.settle(premise, judge.budget().share(ONE_LIKELY_PREMISE).remaining()),
            (_, Patience::Guess) => judge.settle(premise, judge.budget().share(ONE_PREMISE).remaining()),
        };
        if answer.reason() != Some(&Reason::Time) {
            self.answers.extend(key.map(|key| (key, answer.clone())));
        }
        answer
    }

    fn holds(&mut self, premise: &Premise, judge: &mut dyn Judge) -> bool {
        self.ask(&premise.trace.denial(&premise.name, self.claim.theory()), Patience::Guess, judge).is_proved()
    }

    /// The proof of the claim by just these conjuncts.
    pub(super) fn prove(
        &mut self,
        conjuncts: &[Term],
        patience: Patience,
        judge: &mut dyn Judge,
    ) -> Checked<Settlement> {
        let claim = self.claim;
        let proof = safety::by_invariant(claim, conjuncts, &mut |premise| self.ask(premise, patience, judge))?;
        let added =
            conjuncts.iter().filter(|part| !claim.property.conjuncts().contains(part) && **part != claim.property);
        let added = added.cloned().collect_vec();
        let is_the_hint =
            claim.hint.as_ref().is_some_and(|hint| added.iter().all(|part| hint.conjuncts().contains(part)));
        let note = match &added[..] {
            [] => "The property needs no further invariant.".to_owned(),
            _ if is_the_hint => "Proved by the invariant of the hint.".to_owned(),
            _ => format!("Proved by an invariant, via {}", written(&Term::and(added))),
        };
        Ok(proof.with_found(Invariant(conjuncts.to_vec())).with_note(note).with_notes(idle::warnings(
            &claim.side,
            conjuncts,
            judge,
        )))
    }

    /// The counterexample to a premise of the conjuncts, if one has been found.
    pub(super) fn counterexample(&self, conjuncts: &[Term]) -> Option<&Witness> {
        let answers = self
            .claim
            .premises(conjuncts)
            .into_iter()
            .filter_map(|each| self.answers.get(&each.trace.impossibility().canonical()));
        answers.filter_map(|answer| if let Outcome::Refuted(witness) = answer { Some(witness) } else { None }).next()
    }

    /// Adds to what is known the largest part of the candidates that is inductive with it, as Houdini does.
    pub(super) fn learn(&mut self, candidates: impl IntoIterator<Item = Term>, judge: &mut dyn Judge) {
        let mut conjuncts = self.known.iter().cloned().chain(candidates).unique().collect_vec();
        loop {
            let mut failed = Vec::new();
            for premise in self.claim.premises(&conjuncts) {
                let doubtful = premise.conjunct.filter(|index| *index >= self.known.len() && !failed.contains(index));
                failed.extend(doubtful.filter(|_| !self.holds(&premise, judge)));
            }
            if failed.is_empty() {
                return self.known = conjuncts;
            }
            failed.into_iter().sorted().rev().for_each(|index| drop(conjuncts.remove(index)));
        }
    }

    /// The proof of the claim by what is known, if that implies the property.
    pub(super) fn conclude(&mut self, judge: &mut dyn Judge) -> Option<Settlement> {
        let known = self.known.clone();
        let safe = self.claim.premises(&known).pop().filter(|premise| premise.conjunct.is_none());
        safe.is_none_or(|premise| self.holds(&premise, judge)).then_some(())?;
        let (whole, few) = (self.prove(&known, Patience::Guess, judge).ok()?, self.needed(judge));
        (few.len() < known.len()).then(|| self.prove(&few, Patience::Guess, judge).ok()).flatten().or(Some(whole))
    }

    /// The known conjuncts that the property rests on.
    fn needed(&self, judge: &mut dyn Judge) -> Vec<Term> {
        let (all, inquiry) =
            ([Term::and(self.known.clone())], &mut Inquiry::new(judge, self.claim.theory(), ONE_PREMISE));
        let needed = essential(self.claim.system(), &all, (&Term::truth(true), Vec::new()), inquiry);
        needed[0].conjuncts().to_vec()
    }

    /// Conjuncts that seem to be inductive wherever the property and what is known hold.
    pub(super) fn infer(&self, inference: Inference, inquiry: &mut Inquiry) -> Vec<Term> {
        let assumed = Term::and(self.known.iter().chain([&self.claim.property]).cloned());
        let (system, rewriter) = (self.solved_system(&assumed), Rewriter::new(self.claim.theory()));
        let mut found = [Term::truth(true)];
        Invariants { system: &system, rewriter: &rewriter, serve_a_ranking: false }
            .strengthen(&mut found, inference, inquiry);
        let context = Term::and(self.known.iter().cloned().chain([self.claim.side.valid(&self.claim.side.now())]));
        let few = inquiry.generators(&found[0]);
        inquiry.concise(&few, &context).conjuncts().to_vec()
    }

    /// The system from the states that meet the formula, with values in place of the primed variables that have one.
    fn solved_system(&self, assumed: &Term) -> System {
        let solved = |step: &Transition| {
            let case =
                Case { choices: step.choices.clone(), condition: step.guard.clone(), values: step.values.clone() };
            let rebuilt = |Case { choices, condition, values }| Transition {
                choices,
                guard: Term::and([assumed.clone(), condition]),
                values,
                ..step.clone()
            };
            case.solved(&self.claim.theory().signature, MOST_CASES).into_iter().map(rebuilt).collect_vec()
        };
        let mut system = self.claim.system().clone();
        system.locations[0].transitions = self.claim.transitions().iter().flat_map(solved).collect();
        system
    }

    /// An open claim that shows the first premise of these conjuncts which is not proved, and its step if it is false.
    pub(super) fn explain(
        &mut self,
        conjuncts: &[Term],
        limit: Duration,
        judge: &mut dyn Judge,
    ) -> Option<Explanation> {
        let (claim, budget) = (self.claim, judge.budget().child(limit));
        for premise in claim.premises(conjuncts) {
            let obligation = Arc::new(premise.trace.denial(&premise.name, claim.theory()));
            let outcome = match self.answers.get(&premise.trace.impossibility().canonical()) {
                Some(answer) if answer.reason().is_none() => answer.clone(),
                _ => judge.settle(&obligation, budget.remaining()),
            };
            if !outcome.is_proved() {
                return Some(Explanation::of(claim, conjuncts, &premise, Finding { obligation, outcome }));
            }
        }
        None
    }
}

/// Why some conjuncts do not prove a claim.
pub(super) struct Explanation {
    /// The premise, unless the lines show how it fails.
    pub undecided: Option<Finding>,
    pub name: String,
    pub lines: Vec<String>,
}

impl Explanation {
    fn of(claim: &Safety, conjuncts: &[Term], premise: &Premise, finding: Finding) -> Self {
        let name = premise.name.clone();
        let Outcome::Refuted(witness) = &finding.outcome else {
            return Self { undecided: Some(finding), name, lines: Vec::new() };
        };
        let trace = &in_the_names_of(witness, &premise.trace);
        let lost = premise.conjunct.map(|index| written(&conjuncts[index]));
        let (first, headline) = match (lost, trace.moves.is_empty()) {
            (Some(lost), true) => ("init", format!("An initial state breaks {lost}")),
            (Some(lost), false) => {
                ("from", format!("This step, from a state that may not be reachable, breaks {lost}"))
            }
            (None, _) if claim.hint.is_none() => {
                ("in", "This state is a deadlock, but may not be reachable:".to_owned())
            }
            (None, _) => ("in", "The hint allows this deadlock, which may not be reachable:".to_owned()),
        };
        let steps = narrate::trace(&claim.side, trace, first, witness).into_iter();
        let mut lines = vec![headline];
        lines.extend(steps.map(|step| format!("  {}: {}", step.event, step.state)));
        if let [_, after] = &trace.states[..] {
            lines.push(format!("  to: {}", changes::told(claim.state(), [&after[..]], witness).concat()));
        }
        Self { undecided: None, name, lines }
    }
}

/// A remembered witness may be about an earlier copy of the trace, which has other variables in the same places.
fn in_the_names_of(witness: &Witness, trace: &Trace) -> Trace {
    let (own, theirs) = (trace.impossibility(), witness.goal().as_formula());
    let [own, theirs] = [&own, theirs.unwrap_or(&own)].map(|goal| goal.strip_foralls().0);
    let names: HashMap<&Var, &Var> = own.iter().zip(&theirs).collect();
    let renamed = |lists: &[Vec<Var>]| {
        lists.iter().map(|vars| vars.iter().map(|var| (*names.get(var).unwrap_or(&var)).clone()).collect()).collect()
    };
    Trace { states: renamed(&trace.states), parameters: renamed(&trace.parameters), ..trace.clone() }
}
