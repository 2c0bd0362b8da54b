//! The steps that are taken on one case of a law, within its time.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cases::{Case, Direction, simplified, split, title};
use super::premises::Usage;
use super::templates::Size;
use crate::claim::{Finding, Judge, Outcome, Reason, Verdict};
use crate::logic::{Obligation, Symbol, Theory};
use crate::utp::encode;
use crate::utp::formula::Expr;
use crate::utp::simplify::{Exhausted, Simplifier};

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Prove(Usage),
    /// Fixed-point induction.
    Induction,
    Search(Size),
    /// The prover's own search for a countermodel, where the encoding is exact.
    Countermodel,
}

/// A case that is neither proved nor refuted yet, and the time that it has had.
pub(super) struct Task<'a> {
    direction: &'a Direction,
    pub case: &'a Case,
    pub spent: Duration,
}

impl<'a> Task<'a> {
    pub(super) fn all(direction: &'a Direction) -> impl Iterator<Item = Self> {
        direction.cases.iter().map(move |case| Self { direction, case, spent: Duration::ZERO })
    }
}

pub(super) enum Answer {
    Proved(Vec<Finding>),
    /// The notes show the witness.
    Refuted {
        findings: Vec<Finding>,
        notes: Vec<String>,
    },
}

/// Why a step ended with no answer.
pub(super) enum Stopped {
    Exhausted,
    Fault(Reason),
}

impl Stopped {
    pub(super) fn if_fault(reason: Reason) -> Result<(), Self> {
        if matches!(reason, Reason::Fault(_)) { Err(Self::Fault(reason)) } else { Ok(()) }
    }
}

impl From<Exhausted> for Stopped {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

pub(super) struct Session<'a> {
    pub judge: &'a mut dyn Judge,
    pub data: &'a Arc<Theory>,
    pub events: &'a [Symbol],
    /// When the time of the current case is up.
    deadline: Instant,
    /// The formulas that have been proved false. Cases often repeat one.
    proved: HashMap<Expr, Finding>,
}

impl<'a> Session<'a> {
    pub(super) fn new(judge: &'a mut dyn Judge, data: &'a Arc<Theory>, events: &'a [Symbol]) -> Self {
        Self { judge, data, events, deadline: Instant::now(), proved: HashMap::new() }
    }

    /// Takes the steps until one has an answer. Each may use its share of the time limit.
    pub(super) fn run(&mut self, task: &mut Task, round: &[(Step, f64)]) -> Result<Option<Answer>, Stopped> {
        let (start, limit) = (Instant::now(), self.judge.time_limit());
        self.deadline = start + limit.saturating_sub(task.spent);
        for (step, share) in round {
            match self.take(task, *step, limit.mul_f64(*share)) {
                Ok(None) | Err(Stopped::Exhausted) => drop(self.within(limit)?),
                settled => return settled,
            }
        }
        task.spent += start.elapsed();
        Ok(None)
    }

    fn take(
        &mut self,
        &Task { direction, case, .. }: &Task,
        step: Step,
        limit: Duration,
    ) -> Result<Option<Answer>, Stopped> {
        match step {
            Step::Prove(usage) if direction.premises.usages().contains(&usage) => {
                Ok(self.prove_case(direction, case, usage, limit)?.map(|finding| Answer::Proved(vec![finding])))
            }
            Step::Prove(_) => Ok(None),
            Step::Induction => self.induction(direction, limit),
            Step::Search(size) => self.search(direction, case, size, limit),
            Step::Countermodel => self.countermodel(direction, case, limit),
        }
    }

    fn induction(&mut self, direction: &Direction, limit: Duration) -> Result<Option<Answer>, Stopped> {
        let Some(step) = direction.by_induction(self.data, self.simplifier(limit))? else { return Ok(None) };
        let mut findings = Vec::from_iter(step.by_simplification(self.data));
        for case in &step.cases {
            let mut attempts = step.premises.usages().iter().map(|usage| self.prove_case(&step, case, *usage, limit));
            let Some(finding) = attempts.find_map(Result::transpose).transpose()? else { return Ok(None) };
            findings.push(finding);
        }
        Ok(Some(Answer::Proved(findings)))
    }

    fn prove_case(
        &mut self,
        direction: &Direction,
        case: &Case,
        usage: Usage,
        limit: Duration,
    ) -> Result<Option<Finding>, Stopped> {
        let simplifier = self.simplifier(limit);
        let formula = direction.formula(case, usage, simplifier)?;
        if let Some(earlier) = self.proved.get(&formula) {
            let obligation =
                Obligation { name: case.obligation.name.clone(), ..Obligation::clone(&earlier.obligation) };
            return Ok(Some(Finding { obligation: Arc::new(obligation), outcome: earlier.outcome.clone() }));
        }
        let obligation = match usage {
            Usage::Represented => Arc::clone(&case.obligation),
            _ => Arc::new(encode::impossibility(&case.obligation.name, self.data, &formula, simplifier)?.obligation),
        };
        let finding =
            self.prove(&obligation, limit)?.map(|proof| Finding { obligation, outcome: Outcome::Proved(proof) });
        self.proved.extend(finding.clone().map(|finding| (formula, finding)));
        Ok(finding)
    }

    fn countermodel(&mut self, direction: &Direction, case: &Case, limit: Duration) -> Result<Option<Answer>, Stopped> {
        let formula = direction.formula(case, Usage::Assumed, self.simplifier(limit))?;
        let encoded = encode::impossibility(&case.obligation.name, self.data, &formula, self.simplifier(limit))?;
        if !encoded.is_exact {
            return Ok(None);
        }
        let outcome = self.judge.refute(&encoded.obligation, self.within(limit)?);
        let (verdict, finding) = (outcome.verdict(), Finding { obligation: Arc::new(encoded.obligation), outcome });
        Ok(match verdict {
            Verdict::Refuted => {
                Some(Answer::Refuted { findings: vec![finding], notes: vec![direction.goal.heading()] })
            }
            Verdict::Proved => Some(Answer::Proved(vec![finding])),
            Verdict::Open => None,
        })
    }

    /// The proofs that the formula is false for all values of its variables, if they are found.
    pub(super) fn disprove(
        &mut self,
        name: &str,
        formula: &Expr,
        theory: &Arc<Theory>,
        limit: Duration,
    ) -> Result<Option<Vec<Finding>>, Stopped> {
        let (simplifier, mut findings) = (self.simplifier(self.judge.time_limit()), Vec::new());
        for (assignment, case) in split(formula, &formula.variables(), simplifier)? {
            let obligation =
                Arc::new(encode::impossibility(&title(name, &assignment), theory, &case, simplifier)?.obligation);
            let proof = if case.as_truth() == Some(true) { None } else { self.prove(&obligation, limit)? };
            let Some(proof) = proof else { return Ok(None) };
            findings.push(Finding { obligation, outcome: Outcome::Proved(proof) });
        }
        Ok(Some(if findings.is_empty() { vec![simplified(name, theory)] } else { findings }))
    }

    /// Only a proof counts: the encoding has models that are no counterexamples.
    fn prove(&mut self, obligation: &Obligation, limit: Duration) -> Result<Option<crate::kernel::Theorem>, Stopped> {
        match self.judge.prove(obligation, self.within(limit)?) {
            Outcome::Proved(proof) => Ok(Some(proof)),
            Outcome::Refuted(_) => Ok(None),
            Outcome::Open(reason) => Stopped::if_fault(reason).map(|()| None),
        }
    }

    /// The limit, or the time that the case has left if that is less.
    pub(super) fn within(&self, limit: Duration) -> Result<Duration, Stopped> {
        Some(limit.min(self.deadline.saturating_duration_since(Instant::now())))
            .filter(|left| !left.is_zero())
            .ok_or(Stopped::Exhausted)
    }

    pub(super) fn simplifier(&self, limit: Duration) -> Simplifier {
        Simplifier::until(self.deadline.min(Instant::now() + limit))
    }
}
