//! Claims and obligations with their verdicts.

use super::{Diagnostic, Model, Progress, Run, idle_premise, seconds};
use crate::claim::{self, Claim};
use crate::kernel::{Finding, Induction, Outcome, Summary, Witness};
use crate::logic::{Sentence, Term};
use crate::passes::failure::Failure;
use crate::prove::{Decision, Log};
use crate::syntax::{self, Sources};
use itertools::Itertools;
use serde::Serialize;
use std::fmt;
use std::path::PathBuf;

/// What is known of a claim or an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It holds in every model.
    Proved,
    /// A checked witness shows that it does not.
    Refuted,
    /// Neither.
    Open,
}

/// Where a claim comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ClaimKind {
    /// `%implies` or `%implied`.
    Implied,
    /// A view.
    View,
    /// The fitting of an argument to a generic specification's parameter.
    Instantiation,
    /// `%cons`, `%mono` or `%def`.
    Conservativity,
    /// That a specification has a model.
    Consistency,
    /// A refinement.
    Refinement,
    /// An `assert`.
    Assert,
}

/// A claim and its verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClaimReport {
    /// Its label, view name or assert name, or a name that is stable under unrelated edits.
    pub name: String,
    /// The specification that it is about.
    pub spec: String,
    /// Where it comes from.
    pub kind: ClaimKind,
    /// The file that makes it.
    pub file: String,
    /// Its line, counted from 1.
    pub line: usize,
    /// Its verdict.
    pub verdict: Verdict,
    /// The time of the attempts that gave the verdict.
    pub seconds: f64,
    /// The part of that time in which the kernel checked what was found.
    pub kernel_seconds: f64,
    /// The obligations behind the verdict.
    pub obligations: Vec<ObligationReport>,
    /// Why it is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What went wrong in the tool or a solver.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
    /// Explanations in the terms of the claim's notation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// A run that shows a refutation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Run>,
    /// The Isabelle theory that states what is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theory: Option<PathBuf>,
    /// If a replay was asked for, whether Isabelle accepted a proof of the whole claim that has no gap and no oracle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replayed: Option<bool>,
    /// What is probably a mistake in it, whatever its verdict. The command line prints these with the diagnostics.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// An obligation and its verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ObligationReport {
    /// Its name within the claim.
    pub name: String,
    /// Its verdict.
    pub verdict: Verdict,
    /// Who settled it or, if it is open, who tried last.
    pub prover: String,
    /// What it says.
    pub goal: String,
    /// Why it is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The labels of the axioms and proved goals that its proof used.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub facts: Vec<String>,
    /// The induction with which its proof begins.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub induction: Option<String>,
    /// The lemmas that were found and proved on the way.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lemmas: Vec<String>,
    /// What refutes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
    /// If it is open and that was asked for, how far its proof has come.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<Progress>,
    /// Whether the answer is from an earlier run.
    pub cached: bool,
    /// What each prover did in this run.
    pub attempts: Vec<Attempt>,
}

/// One prover's work on an obligation.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The solver, or one step of the strategy on Z3.
    pub prover: String,
    /// How the attempt ended.
    pub result: String,
    /// Its wall time.
    pub seconds: f64,
}

/// Values that break a goal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The values of the goal's variables.
    pub bindings: Vec<Binding>,
    /// The model in which they break it. Without one, they break it in every model.
    pub model: Option<Model>,
    /// The part of the model that bears on the failure.
    #[serde(skip)]
    pub excerpt: Option<Model>,
    /// The first conjunct of the conclusion that is false, if it has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conjunct: Option<String>,
    /// The values of the left and the right side of what fails, if it has two sides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sides: Option<[String; 2]>,
    /// Otherwise, the values of the arguments in what fails.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<TermValue>,
}

/// A term and its value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TermValue {
    /// The term.
    pub term: String,
    /// Its value, which may be `undefined`.
    pub value: String,
}

/// A variable and its value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Binding {
    /// The variable's name.
    pub variable: String,
    /// Its value.
    pub value: String,
}

impl ClaimReport {
    pub(crate) fn new(claim: &Claim, decision: &Decision, sources: &Sources) -> ClaimReport {
        let settlement = &decision.settlement;
        let obligation =
            |finding: &Finding| ObligationReport::new(finding, decision.logs.get(&finding.obligation.name));
        ClaimReport {
            name: claim.name.clone(),
            spec: claim.spec.clone(),
            kind: ClaimKind::of(claim.kind),
            file: sources.get(claim.span.source).name().to_owned(),
            line: sources.line(claim.span),
            verdict: Verdict::of(settlement.verdict()),
            seconds: seconds(decision.time),
            kernel_seconds: decision.checking_time.as_micros() as f64 / 1e6,
            obligations: settlement.findings.iter().map(obligation).collect(),
            reason: settlement.reason().map(ToString::to_string),
            fault: decision.fault().map(str::to_owned),
            notes: settlement.notes.clone(),
            run: settlement.run.as_ref().map(Run::new),
            theory: None,
            replayed: None,
            warnings: idle_premises(claim, decision).map(|warning| Diagnostic::new(&warning, sources)).collect(),
        }
    }
}

fn idle_premises(claim: &Claim, decision: &Decision) -> impl Iterator<Item = syntax::Diagnostic> {
    let premises = decision.logs.values().flat_map(|log| &log.remarks.idle_premises);
    premises.map(|(premise, facts)| idle_premise(&format!("`{}`", claim.name), claim.span, premise, facts))
}

impl ObligationReport {
    fn new(Finding { obligation, outcome }: &Finding, log: Option<&Log>) -> ObligationReport {
        let attempts = log.iter().flat_map(|log| &log.attempts).map(|attempt| Attempt {
            prover: attempt.prover.clone(),
            result: attempt.result.clone(),
            seconds: seconds(attempt.time),
        });
        let mut report = ObligationReport {
            name: obligation.name.clone(),
            verdict: Verdict::of(outcome.verdict()),
            prover: log.and_then(|log| log.last_solver.clone()).unwrap_or_else(|| "z3".into()),
            goal: shown(&obligation.goal),
            reason: outcome.reason().map(ToString::to_string),
            facts: Vec::new(),
            induction: None,
            lemmas: Vec::new(),
            counterexample: None,
            progress: log.and_then(|log| log.remarks.progress.clone()).filter(|_| outcome.reason().is_some()),
            cached: log.is_some_and(|log| log.is_recalled),
            attempts: attempts.collect(),
        };
        match outcome {
            Outcome::Proved(theorem) => {
                let proof = theorem.summary();
                let labels = proof.facts.iter().filter_map(|fact| obligation.theory.axioms.get(*fact));
                report.facts = labels.map(|axiom| axiom.label.to_string()).unique().collect();
                report.prover.clone_from(&proof.prover);
                report.induction = proof.induction.as_ref().map(describe);
                report.lemmas = lemmas(proof);
            }
            Outcome::Refuted(witness) => {
                let failure = log.and_then(|log| log.remarks.failure.clone()).unwrap_or_default();
                report.counterexample = Some(Counterexample::new(witness, failure));
            }
            Outcome::Open(_) => {}
        }
        report
    }
}

/// An engine's goal can share its parts so heavily that its text would take longer to write than its proof to find.
fn shown(goal: &Sentence) -> String {
    const MOST_PARTS: usize = 100_000;
    match goal.as_formula() {
        Some(formula) if formula.tree_size(MOST_PARTS) == MOST_PARTS => {
            format!("(a formula with {MOST_PARTS} or more parts)")
        }
        _ => goal.to_string(),
    }
}

fn describe(induction: &Induction) -> String {
    match induction {
        Induction::Structural(vars) => format!("on {}", vars.iter().map(|var| var.name()).join(", ")),
        Induction::Recursion(term) => format!("along the recursion of {term}"),
        Induction::Rule(predicate) => format!("on the rules of {}", predicate.name()),
    }
}

fn lemmas(proof: &Summary) -> Vec<String> {
    let with_its_own = |(statement, proof): &(Term, Summary)| lemmas(proof).into_iter().chain([statement.to_string()]);
    proof.lemmas.iter().flat_map(with_its_own).unique().collect()
}

impl Counterexample {
    fn new(witness: &Witness, Failure { conjunct, sides, values }: Failure) -> Counterexample {
        let value = |(term, value): &(Term, Term)| TermValue { term: term.to_string(), value: value.to_string() };
        let bindings = witness.bindings().iter();
        Counterexample {
            bindings: bindings
                .map(|(var, value)| Binding { variable: var.name().to_string(), value: value.to_string() })
                .collect(),
            conjunct: conjunct.as_ref().map(Term::to_string),
            sides: sides.map(|sides| sides.each_ref().map(Term::to_string)),
            values: values.iter().map(value).collect(),
            model: witness.model().map(Model::new),
            excerpt: witness.model().map(|model| Model::new(model.excerpt.as_deref().unwrap_or(model))),
        }
    }
}

impl Verdict {
    fn of(verdict: claim::Verdict) -> Verdict {
        match verdict {
            claim::Verdict::Proved => Verdict::Proved,
            claim::Verdict::Refuted => Verdict::Refuted,
            claim::Verdict::Open => Verdict::Open,
        }
    }
}

impl ClaimKind {
    pub(crate) fn of(kind: claim::ClaimKind) -> ClaimKind {
        match kind {
            claim::ClaimKind::Implied => ClaimKind::Implied,
            claim::ClaimKind::View => ClaimKind::View,
            claim::ClaimKind::Instantiation => ClaimKind::Instantiation,
            claim::ClaimKind::Conservativity => ClaimKind::Conservativity,
            claim::ClaimKind::Consistency => ClaimKind::Consistency,
            claim::ClaimKind::Refinement => ClaimKind::Refinement,
            claim::ClaimKind::Assert => ClaimKind::Assert,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for ClaimKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A claim before it is put to a prover.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedClaim {
    /// Its name, as in a [`ClaimReport`].
    pub name: String,
    /// The specification that it is about.
    pub spec: String,
    /// Where it comes from.
    pub kind: ClaimKind,
    /// The file that makes it.
    pub file: String,
    /// Its line, counted from 1.
    pub line: usize,
    /// The obligations that are known before any search.
    pub obligations: Vec<ListedObligation>,
    /// Whether a search settles it, which may raise other obligations.
    pub searched: bool,
}

/// An obligation before it is put to a prover.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedObligation {
    /// Its name within the claim.
    pub name: String,
    /// What it says.
    pub goal: String,
}

impl ListedClaim {
    pub(crate) fn new(claim: &Claim, sources: &Sources) -> ListedClaim {
        let obligations = claim.obligations.iter();
        ListedClaim {
            name: claim.name.clone(),
            spec: claim.spec.clone(),
            kind: ClaimKind::of(claim.kind),
            file: sources.get(claim.span.source).name().to_owned(),
            line: sources.line(claim.span),
            obligations: obligations
                .map(|each| ListedObligation { name: each.name.clone(), goal: each.goal.to_string() })
                .collect(),
            searched: claim.meaning.is_some(),
        }
    }
}
