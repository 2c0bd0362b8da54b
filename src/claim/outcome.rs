//! Answers: to one obligation, and to a whole claim.

use std::fmt;
use std::sync::Arc;

use crate::logic::{Model, Obligation, Symbol, Term, Theory, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Proved,
    Refuted,
    Open,
}

/// The answer to one obligation.
#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Proved(Proof),
    Refuted(Witness),
    Open(Reason),
}

/// What a proof rests on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    /// Who found it, as the report names it: `z3`, `evaluation`, ...
    pub prover: String,
    /// The positions in the theory of the axioms that it used.
    pub facts: Vec<usize>,
    pub induction: Option<Induction>,
    /// Lemmas that were found and proved on the way; each may use those before it.
    pub lemmas: Vec<Lemma>,
    /// The proof did not need its goal, so its facts have no model.
    pub vacuous: bool,
}

/// The induction with which a proof begins. The goal's other variables are arbitrary in it.
#[derive(Clone, Debug)]
pub(crate) enum Induction {
    /// On the structure, or the size, of these variables of the goal.
    Structural(Vec<Var>),
    /// Along the recursion of this application in the goal.
    Recursion(Term),
    /// On the derivation of this inductive predicate.
    Rule(Symbol),
}

#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    /// A closed formula. Where the theory has subsorts, it may use the symbols that encode them.
    pub statement: Term,
    pub proof: Proof,
}

/// A counterexample that has been checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witness {
    /// Values for the variables of the goal's leading universal quantifiers, and then for some inner ones.
    pub bindings: Vec<(Var, Term)>,
    /// The model in which they break the goal. Without one, they are proved to break it in every model.
    pub model: Option<Model>,
}

impl Witness {
    pub(crate) fn value(&self, var: &Var) -> Option<&Term> {
        self.bindings.iter().find(|(bound, _)| bound == var).map(|(_, value)| value)
    }
}

/// Why something is open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Time,
    Memory,
    /// The methods at hand do not reach it; the text says where they stop.
    Incomplete(String),
    /// The user's hint is wrong or unproved, which says nothing about the claim.
    FailedHint(String),
    /// The tool or a solver went wrong. The run ends with the exit status for a fault.
    Fault(String),
}

/// An obligation and its answer.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub obligation: Arc<Obligation>,
    pub outcome: Outcome,
}

/// The answer to a claim.
#[derive(Clone, Debug)]
pub(crate) struct Settlement {
    pub verdict: Verdict,
    /// The obligations behind the verdict. The open ones are written as Isabelle lemmas.
    pub findings: Vec<Finding>,
    /// Why it is open.
    pub reason: Option<Reason>,
    /// Lines for the user, in the notation's own terms: the relation found, what a refutation means.
    pub notes: Vec<String>,
    /// A run that shows a refutation.
    pub run: Option<Run>,
}

/// A counterexample that unfolds in steps, in the user's notation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub steps: Vec<Step>,
    /// What goes wrong at the end, as in "refuses right.0".
    pub ending: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    pub event: String,
    /// The state after the event; may be empty.
    pub state: String,
}

impl Outcome {
    pub(crate) fn verdict(&self) -> Verdict {
        match self {
            Self::Proved(_) => Verdict::Proved,
            Self::Refuted(_) => Verdict::Refuted,
            Self::Open(_) => Verdict::Open,
        }
    }

    pub(crate) fn is_proved(&self) -> bool {
        matches!(self, Self::Proved(_))
    }

    /// Whether it is a refutation by values alone, which is none if the theory has no model.
    pub(crate) fn assumes_a_model(&self) -> bool {
        matches!(self, Self::Refuted(Witness { model: None, .. }))
    }

    pub(crate) fn reason(&self) -> Option<&Reason> {
        if let Self::Open(reason) = self { Some(reason) } else { None }
    }
}

impl Settlement {
    /// The answer to a claim that holds exactly if all these obligations do.
    pub(crate) fn of_exact(findings: Vec<Finding>) -> Self {
        if findings.iter().any(|finding| finding.outcome.verdict() == Verdict::Refuted) {
            return Self::new(Verdict::Refuted, findings);
        }
        match findings.iter().find_map(|finding| finding.outcome.reason()).cloned() {
            Some(reason) => Self::open(reason, findings),
            None => Self::new(Verdict::Proved, findings),
        }
    }

    /// The refutation of the claim that the theory has a model.
    pub(crate) fn of_clash(theory: &Arc<Theory>, proof: Proof) -> Self {
        let culprits = proof.facts.iter().map(|fact| format!("  {}", theory.citation(&theory.axioms[*fact])));
        let heading = if proof.facts.is_empty() { "its declarations clash" } else { "these axioms clash:" };
        let notes = [heading.to_owned()].into_iter().chain(culprits).collect();
        let obligation = Arc::new(Obligation::new("the axioms clash", theory, Term::truth(false)));
        Self { notes, ..Self::new(Verdict::Refuted, vec![Finding { obligation, outcome: Outcome::Proved(proof) }]) }
    }

    pub(crate) fn new(verdict: Verdict, findings: Vec<Finding>) -> Self {
        Self { verdict, findings, reason: None, notes: Vec::new(), run: None }
    }

    pub(crate) fn open(reason: Reason, findings: Vec<Finding>) -> Self {
        Self { reason: Some(reason), ..Self::new(Verdict::Open, findings) }
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time => f.write_str("out of time"),
            Self::Memory => f.write_str("out of memory"),
            Self::Incomplete(text) => f.write_str(text),
            Self::FailedHint(text) => write!(f, "failed hint: {text}"),
            Self::Fault(text) => write!(f, "fault: {text}"),
        }
    }
}
