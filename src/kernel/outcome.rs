//! Answers to obligations.

use std::sync::Arc;

use super::Summary;
use super::certificate::Certificate;
use crate::claim::{Claim, Reason, Verdict};
use crate::collections::HashSet;
use crate::logic::{LemmaId, Model, Obligation, Sentence, Term, Theory, Var};

/// A goal in a theory.
#[derive(Clone, Debug)]
pub(super) struct Sequent {
    pub(super) theory: Arc<Theory>,
    pub(super) goal: Sentence,
}

/// A goal holds in every model of a theory.
#[derive(Clone, Debug)]
pub(crate) struct Theorem {
    pub(super) sequent: Sequent,
    /// There is none where a named rule trusts a procedure whole.
    certificate: Option<Arc<Certificate>>,
    summary: Arc<Summary>,
}

/// A goal fails in a model of a theory or, if none is shown, in every model.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(super) sequent: Sequent,
    certificate: Option<Arc<Certificate>>,
    bindings: Vec<(Var, Term)>,
    model: Option<Arc<Model>>,
}

/// The answer to one obligation.
#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Proved(Theorem),
    Refuted(Witness),
    Open(Reason),
}

/// An obligation and its answer. A rule that rests on one checks that they belong together.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub obligation: Arc<Obligation>,
    pub outcome: Outcome,
}

/// Goals that are proved, so that the consequences which rest on them may be used.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lemmas(HashSet<LemmaId>);

impl Sequent {
    pub(super) fn of(obligation: &Obligation) -> Self {
        Self { theory: obligation.theory.clone(), goal: obligation.goal.clone() }
    }

    /// Whether the obligation says the same, up to the names of variables.
    fn is(&self, obligation: &Obligation) -> bool {
        says_the_same(&self.goal, &obligation.goal) && have_the_same_models(&self.theory, &obligation.theory)
    }
}

fn says_the_same(a: &Sentence, b: &Sentence) -> bool {
    a == b || a.as_formula().zip(b.as_formula()).is_some_and(|(a, b)| a.canonical_law() == b.canonical_law())
}

pub(super) fn have_the_same_models(a: &Arc<Theory>, b: &Arc<Theory>) -> bool {
    Arc::ptr_eq(a, b)
        || (a.assumptions().count() == b.assumptions().count()
            && a.assumptions().zip(b.assumptions()).all(|(a, b)| says_the_same(&a.sentence, &b.sentence))
            && a.signature.includes(&b.signature)
            && b.signature.includes(&a.signature))
}

impl Theorem {
    pub(super) fn new(sequent: Sequent, certificate: Option<Certificate>, summary: Summary) -> Self {
        Self { sequent, certificate: certificate.map(Arc::new), summary: Arc::new(summary) }
    }

    pub(crate) fn proves(&self, obligation: &Obligation) -> bool {
        self.sequent.is(obligation)
    }

    pub(crate) fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_deref()
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Witness {
    pub(super) fn new(
        sequent: Sequent,
        certificate: Option<Certificate>,
        bindings: Vec<(Var, Term)>,
        model: Option<Model>,
    ) -> Self {
        Self { sequent, certificate: certificate.map(Arc::new), bindings, model: model.map(Arc::new) }
    }

    pub(crate) fn refutes(&self, obligation: &Obligation) -> bool {
        self.sequent.is(obligation)
    }

    pub(crate) fn goal(&self) -> &Sentence {
        &self.sequent.goal
    }

    /// Values for the variables of the goal's leading universal quantifiers, and then for some inner ones.
    pub(crate) fn bindings(&self) -> &[(Var, Term)] {
        &self.bindings
    }

    pub(crate) fn value(&self, var: &Var) -> Option<&Term> {
        self.bindings.iter().find(|(bound, _)| bound == var).map(|(_, value)| value)
    }

    /// The model in which the values break the goal. Without one, they are proved to break it in every model.
    pub(crate) fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }

    /// The same witness, for a report that shows its values in another way.
    pub(crate) fn without_bindings(self) -> Self {
        Self { bindings: Vec::new(), ..self }
    }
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
        matches!(self, Self::Refuted(witness) if witness.model.is_none())
    }

    pub(crate) fn reason(&self) -> Option<&Reason> {
        if let Self::Open(reason) = self { Some(reason) } else { None }
    }

    pub(crate) fn certificate(&self) -> Option<&Certificate> {
        match self {
            Self::Proved(theorem) => theorem.certificate.as_deref(),
            Self::Refuted(witness) => witness.certificate.as_deref(),
            Self::Open(_) => None,
        }
    }
}

impl Finding {
    /// Whether its obligation says what this one does, whatever the outcome.
    pub(crate) fn asks(&self, obligation: &Obligation) -> bool {
        Sequent::of(&self.obligation).is(obligation)
    }

    /// Whether its outcome is a theorem that says what the obligation does.
    pub(crate) fn proves(&self, obligation: &Obligation) -> bool {
        matches!(&self.outcome, Outcome::Proved(theorem) if theorem.proves(obligation))
    }

    /// Whether its outcome is a counterexample to what the obligation says.
    pub(crate) fn refutes(&self, obligation: &Obligation) -> bool {
        matches!(&self.outcome, Outcome::Refuted(witness) if witness.refutes(obligation))
    }
}

impl Lemmas {
    /// Adds a lemma of the claim, if these findings prove all its obligations that go towards it.
    pub(crate) fn establish(&mut self, lemma: LemmaId, claim: &Claim, findings: &[&Finding]) {
        let mut needed = claim.obligations.iter().filter(|each| each.establishes == Some(lemma)).peekable();
        let is_proved = |obligation: &Arc<Obligation>| {
            findings.iter().any(|finding| finding.obligation.goal == obligation.goal && finding.proves(obligation))
        };
        if needed.peek().is_some() && needed.all(is_proved) {
            self.0.insert(lemma);
        }
    }

    /// Those among the wanted ones.
    pub(crate) fn among(&self, wanted: impl IntoIterator<Item = LemmaId>) -> Self {
        Self(wanted.into_iter().filter(|lemma| self.0.contains(lemma)).collect())
    }

    pub(crate) fn ids(&self) -> &HashSet<LemmaId> {
        &self.0
    }
}
