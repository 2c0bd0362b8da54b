//! Tries one guess at a congruence after another: each briefly, and then the most promising with the whole time limit.

use std::sync::Arc;

use itertools::Itertools;

use super::relations::{Meaning, Representation, reachability};
use crate::claim::{Reason, Verdict};
use crate::engines::expansion::namesakes;
use crate::engines::{Judge, within};
use crate::kernel::rules::expansion::{self, Construction, Existence, Guess};
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::{Clause, Datatypes, Sentence};
use crate::structure::{Expandable, Quotient};

const MAX_GUESSES: usize = 40;
/// At first an obligation gets this part of the time limit, and all guesses together so many limits.
const BRIEF_SHARE: u32 = 8;
const BRIEF_LIMITS: u32 = 2;
/// A guess is put aside once it leaves more obligations open.
const MAX_OPEN: usize = 2;
/// How many guesses get the whole time limit.
const FINALISTS: usize = 2;

/// A guess that nothing has refuted.
struct Trial {
    construction: Construction,
    findings: Vec<Finding>,
    notes: Vec<String>,
}

pub(super) fn prove(claim: &Arc<Expandable>, quotient: &Quotient, judge: &mut dyn Judge) -> Settlement {
    let mut trials = Vec::new();
    within(judge.time_limit() * BRIEF_LIMITS, judge, |judge| {
        for (guess, notes) in guesses(claim, quotient) {
            trials.extend(Trial::begin(claim, &guess, notes, judge));
            if judge.budget().is_spent() || trials.last().is_some_and(|trial| trial.unproved() == 0) {
                break;
            }
        }
    });
    let mut best = None;
    for trial in trials.into_iter().sorted_by_key(Trial::unproved).take(FINALISTS) {
        let Some(Trial { construction, findings, notes }) = trial.finish(judge) else { continue };
        let Some(reason) = findings.iter().find_map(|finding| finding.outcome.reason().cloned()) else {
            return Settlement::or_open(expansion::prove(claim, Existence { construction, findings }, None))
                .with_notes(notes);
        };
        best.get_or_insert_with(|| Settlement::open(reason, findings).with_notes(notes));
    }
    best.unwrap_or_else(|| Settlement::open(Reason::Incomplete("no congruence was found".into()), Vec::new()))
}

impl Trial {
    /// The laws of a congruence come last, and are the likeliest to fail, so it starts there.
    fn begin(claim: &Arc<Expandable>, guess: &Guess, notes: Vec<String>, judge: &mut dyn Judge) -> Option<Self> {
        let construction = Construction::guessed(claim, guess, &judge.budget()).ok()?;
        let untried = |obligation| Finding { obligation, outcome: Outcome::Open(Reason::Time) };
        let mut findings = construction.obligations()?.into_iter().map(untried).collect_vec();
        let mut open = 0;
        for finding in findings.iter_mut().rev() {
            finding.outcome = judge.settle(&finding.obligation, judge.time_limit() / BRIEF_SHARE);
            open += usize::from(!finding.outcome.is_proved());
            match finding.outcome.verdict() {
                Verdict::Refuted => return None,
                Verdict::Open if open > MAX_OPEN => break,
                _ => {}
            }
        }
        Some(Self { construction, findings, notes })
    }

    fn unproved(&self) -> usize {
        self.findings.iter().filter(|finding| !finding.outcome.is_proved()).count()
    }

    /// Goes on up to the first obligation that stays open.
    fn finish(mut self, judge: &mut dyn Judge) -> Option<Self> {
        for finding in self.findings.iter_mut().filter(|finding| !finding.outcome.is_proved()) {
            *finding = judge.examine(finding.obligation.clone());
            match finding.outcome.verdict() {
                Verdict::Refuted => return None,
                Verdict::Open => break,
                Verdict::Proved => {}
            }
        }
        Some(self)
    }
}

/// An invariant and a comparison for each unobserved sort, the likeliest first, with what the user is told of them.
fn guesses(claim: &Expandable, quotient: &Quotient) -> Vec<(Guess, Vec<String>)> {
    let representations = quotient.sorts.iter().map(|unobserved| Representation::new(&quotient.behaviour, unobserved));
    let lists = representations.flat_map(|it| [it.invariants(), it.comparisons()]);
    let cost =
        |(rank, meaning): &(usize, Meaning)| if matches!(meaning, Meaning::Reachable) { rank + 4 } else { *rank };
    // Only the cheapest are kept at each step, since the whole product grows with each sort.
    let choices = lists.fold(vec![Vec::new()], |choices: Vec<Vec<(usize, Meaning)>>, list| {
        let longer = choices.iter().cartesian_product(list.into_iter().enumerate().collect_vec());
        let longer = longer.map(|(earlier, next)| earlier.iter().cloned().chain([next]).collect_vec());
        longer.sorted_by_key(|choice| choice.iter().map(cost).sum::<usize>()).take(MAX_GUESSES).collect()
    });
    let start = namesakes(claim.extension()).unwrap_or_else(|| hidden_definitions(claim, quotient));
    let guess = |choice: Vec<(usize, Meaning)>| {
        let (mut guess, mut reachable, mut notes) = (start.clone(), Vec::new(), vec![quotient.behaviour.description()]);
        for (position, (_, meaning)) in choice.into_iter().enumerate() {
            let unobserved = &quotient.sorts[position / 2];
            let said = match meaning {
                Meaning::Formula(definition) => {
                    let is_said = position % 2 == 1 || definition.body.as_truth().is_none();
                    let formula = definition.formula().strip_foralls().1;
                    guess.definitions.push(definition);
                    is_said.then(|| formula.to_string())
                }
                Meaning::Axiom(sentence) => {
                    let said = sentence.as_formula().map(|formula| formula.strip_foralls().1.to_string());
                    guess.axioms.push(sentence);
                    said
                }
                Meaning::Reachable => {
                    reachable.push(unobserved);
                    Some("the values that its operations can build are valid".to_owned())
                }
            };
            notes.extend(said.map(|said| format!("for {}: {said}", unobserved.sort)));
        }
        guess.axioms.extend((!reachable.is_empty()).then(|| reachability(quotient, &reachable)));
        (guess, notes)
    };
    choices.into_iter().map(guess).collect()
}

/// The source's equations for the symbols that it hides, as they stand.
fn hidden_definitions(claim: &Expandable, quotient: &Quotient) -> Guess {
    let (behaviour, base) = (&quotient.behaviour, &claim.extension().base);
    let datatypes = Datatypes::of(base);
    let defines_hidden = |sentence: &Sentence| {
        let clauses = sentence.as_formula().and_then(|formula| Clause::read(formula, &datatypes));
        clauses.is_some_and(|clauses| clauses.iter().all(|it| !base.signature.has_symbol(&it.symbol)))
    };
    let images = behaviour.source().assumptions().map(|axiom| behaviour.morphism().sentence(&axiom.sentence));
    Guess { axioms: images.filter(defines_hidden).collect(), ..Guess::default() }
}
