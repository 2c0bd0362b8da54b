//! The substance of a claim, before it has a name.

use std::sync::Arc;

use super::Spec;
use crate::claim::statement::Statement;
use crate::claim::{Claim, ClaimKind, Meaning};
use crate::logic::{Obligation, Theory};
use crate::syntax::Span;

/// The obligations, the meaning and the subjects of a [`Claim`], with the same meaning as there.
#[derive(Clone, Default)]
pub(crate) struct Goals {
    pub obligations: Vec<Arc<Obligation>>,
    pub meaning: Option<Arc<dyn Meaning>>,
    pub subjects: Vec<Arc<Theory>>,
}

/// What must be proved before a counterexample counts.
#[derive(Clone)]
pub(crate) struct Proviso {
    /// Why the claim is open without it.
    pub doubt: String,
    pub goals: Arc<dyn Fn() -> Goals + Send + Sync>,
}

impl Goals {
    /// Goals that hold exactly if all the obligations do.
    pub(crate) fn exact(obligations: impl IntoIterator<Item = Obligation>) -> Self {
        Self { obligations: obligations.into_iter().map(Arc::new).collect(), ..Self::default() }
    }

    /// Goals that nothing at hand can settle.
    pub(crate) fn open(why: impl Into<String>) -> Self {
        Self::default().with_meaning(Unstated(why.into()))
    }

    pub(crate) fn with_meaning(self, meaning: impl Meaning) -> Self {
        Self { meaning: Some(Arc::new(meaning)), ..self }
    }

    /// Goals that hold exactly if all of these do.
    pub(crate) fn all(parts: impl IntoIterator<Item = Goals>) -> Self {
        let mut parts: Vec<Goals> = parts.into_iter().collect();
        let subjects = parts.iter().flat_map(|part| part.subjects.clone()).collect();
        parts.retain(|part| !part.is_trivial());
        if parts.len() <= 1 {
            return Self { subjects, ..parts.pop().unwrap_or_default() };
        }
        let obligations = parts.iter().flat_map(|part| part.obligations.iter().cloned()).collect();
        let listed = Self { obligations, meaning: None, subjects };
        if parts.iter().all(|part| part.meaning.is_none()) { listed } else { listed.with_meaning(All(parts)) }
    }

    /// For goals that imply a claim without being needed for it. `why` says what their failure leaves open.
    pub(crate) fn sufficient(self, why: impl Into<String>) -> Self {
        if self.is_trivial() {
            return self;
        }
        self.clone().with_meaning(Sufficient { goals: self, why: why.into(), because: None })
    }

    /// The same, with what the user is told if they are proved. Nothing of them is listed beforehand.
    pub(crate) fn sufficient_because(self, because: String) -> Self {
        let why = format!("it is not shown that {because}");
        Self::default().with_meaning(Sufficient { goals: self, why, because: Some(because) })
    }

    /// Goals for a claim that each of these stands for. One that only implies it must be [`Goals::sufficient`].
    pub(crate) fn any_way(mut ways: Vec<Goals>) -> Self {
        if ways.len() == 1 || ways[0].is_trivial() {
            return ways.swap_remove(0);
        }
        ways[0].clone().with_meaning(Ways(ways))
    }

    /// Goals that hold exactly if these fail.
    pub(crate) fn negated(self) -> Self {
        Self { subjects: self.subjects.clone(), ..Self::default() }.with_meaning(Not(self))
    }

    /// The goals, which assume this specification.
    pub(super) fn about(mut self, spec: &Spec) -> Self {
        self.subjects.extend(spec.theory_with_all_models());
        self
    }

    /// For goals whose counterexample counts only if the provisos hold.
    pub(crate) fn provided(self, provisos: Vec<Proviso>) -> Self {
        if self.is_trivial() || provisos.is_empty() {
            return self;
        }
        self.clone().with_meaning(Provided { goals: self, provisos })
    }

    /// Whether there is nothing to prove.
    pub(crate) fn is_trivial(&self) -> bool {
        self.obligations.is_empty() && self.meaning.is_none()
    }

    pub(crate) fn into_claim(self, name: &str, spec: &str, kind: ClaimKind, span: Span) -> Claim {
        let Self { obligations, meaning, subjects } = self;
        Claim { obligations, meaning, subjects, ..Claim::new(name, spec, kind, span, Vec::new()) }
    }
}

impl From<Claim> for Goals {
    fn from(claim: Claim) -> Self {
        Self { obligations: claim.obligations, meaning: claim.meaning, subjects: claim.subjects }
    }
}

/// A claim that nothing at hand can state as obligations.
pub(crate) struct Unstated(String);

impl Meaning for Unstated {}

impl Unstated {
    pub(crate) fn why(&self) -> &str {
        &self.0
    }
}

/// A claim that holds exactly if all its parts do.
pub(crate) struct All(Vec<Goals>);

impl Meaning for All {}

impl All {
    pub(crate) fn parts(&self) -> &[Goals] {
        &self.0
    }
}

/// A claim that holds if one of its ways is proved, and fails if one is refuted.
pub(crate) struct Ways(Vec<Goals>);

impl Meaning for Ways {
    fn statement(&self) -> Option<Statement> {
        self.0[0].meaning.as_ref()?.statement()
    }
}

impl Ways {
    pub(crate) fn ways(&self) -> &[Goals] {
        &self.0
    }
}

/// A claim that holds exactly if some goals fail, which they do if one model breaks them.
pub(crate) struct Not(Goals);

impl Meaning for Not {
    /// That they fail in every model, which is enough.
    fn statement(&self) -> Option<Statement> {
        Some(self.0.meaning.as_ref()?.statement()?.negated())
    }
}

impl Not {
    pub(crate) fn denied(&self) -> &Goals {
        &self.0
    }
}

/// A claim that holds if some goals do, and fails if they fail and the provisos hold.
pub(crate) struct Provided {
    goals: Goals,
    provisos: Vec<Proviso>,
}

impl Meaning for Provided {
    fn statement(&self) -> Option<Statement> {
        self.goals.meaning.as_ref()?.statement()
    }
}

impl Provided {
    pub(crate) fn goals(&self) -> &Goals {
        &self.goals
    }

    pub(crate) fn provisos(&self) -> &[Proviso] {
        &self.provisos
    }
}

/// A claim that follows from a premise, and may hold without it.
pub(crate) struct Sufficient {
    goals: Goals,
    why: String,
    because: Option<String>,
}

impl Meaning for Sufficient {
    fn statement(&self) -> Option<Statement> {
        self.goals.meaning.as_ref()?.statement()
    }
}

impl Sufficient {
    pub(crate) fn premise(&self) -> &Goals {
        &self.goals
    }

    pub(crate) fn because(&self) -> Option<&str> {
        self.because.as_deref()
    }

    /// What a failure of the premise leaves open.
    pub(crate) fn why(&self) -> &str {
        &self.why
    }
}
