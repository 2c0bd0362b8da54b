//! The substance of a claim, before it has a name.

use std::sync::Arc;

use super::Spec;
use crate::claim::statement::Statement;
use crate::claim::{Claim, ClaimKind, Judge, Method, Reason, Settlement, Verdict};
use crate::logic::{Obligation, Theory};
use crate::syntax::Span;

/// The obligations, the method and the subjects of a [`Claim`], with the same meaning as there.
#[derive(Clone, Default)]
pub(crate) struct Goals {
    pub obligations: Vec<Arc<Obligation>>,
    pub method: Option<Arc<dyn Method>>,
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
        Self::default().with_method(Unsettled(why.into()))
    }

    pub(crate) fn with_method(self, method: impl Method + 'static) -> Self {
        Self { method: Some(Arc::new(method)), ..self }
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
        let listed = Self { obligations, method: None, subjects };
        if parts.iter().all(|part| part.method.is_none()) { listed } else { listed.with_method(All(parts)) }
    }

    /// For goals that imply a claim without being needed for it. `why` says what their failure leaves open.
    pub(crate) fn sufficient(self, why: impl Into<String>) -> Self {
        if self.is_trivial() { self } else { self.clone().with_method(Sufficient { goals: self, why: why.into() }) }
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
        self.clone().with_method(Provided { goals: self, provisos })
    }

    /// Whether there is nothing to prove.
    pub(crate) fn is_trivial(&self) -> bool {
        self.obligations.is_empty() && self.method.is_none()
    }

    pub(crate) fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        match &self.method {
            Some(method) => method.settle(judge),
            None => Settlement::of_exact(self.obligations.iter().map(|each| judge.examine(each.clone())).collect()),
        }
    }

    pub(crate) fn into_claim(self, name: &str, spec: &str, kind: ClaimKind, span: Span) -> Claim {
        let Self { obligations, method, subjects } = self;
        Claim { obligations, method, subjects, ..Claim::new(name, spec, kind, span, Vec::new()) }
    }
}

impl From<Claim> for Goals {
    fn from(claim: Claim) -> Self {
        Self { obligations: claim.obligations, method: claim.method, subjects: claim.subjects }
    }
}

struct Unsettled(String);

impl Method for Unsettled {
    fn settle(&self, _: &mut dyn Judge) -> Settlement {
        Settlement::open(Reason::Incomplete(self.0.clone()), Vec::new())
    }
}

struct All(Vec<Goals>);

impl Method for All {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        let mut whole = Settlement::new(Verdict::Proved, Vec::new());
        for goals in &self.0 {
            let part = goals.settle(judge);
            whole.findings.extend(part.findings);
            whole.notes.extend(part.notes);
            match part.verdict {
                Verdict::Refuted => return Settlement { verdict: part.verdict, reason: None, run: part.run, ..whole },
                Verdict::Open => (whole.verdict, whole.reason) = (Verdict::Open, whole.reason.or(part.reason)),
                Verdict::Proved => {}
            }
        }
        whole
    }
}

struct Provided {
    goals: Goals,
    provisos: Vec<Proviso>,
}

impl Method for Provided {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        let settlement = self.goals.settle(judge);
        if settlement.verdict != Verdict::Refuted {
            return settlement;
        }
        match self.provisos.iter().find(|proviso| (proviso.goals)().settle(judge).verdict != Verdict::Proved) {
            Some(proviso) => Settlement::open(Reason::Incomplete(proviso.doubt.clone()), settlement.findings),
            None => settlement,
        }
    }

    fn statement(&self) -> Option<Statement> {
        self.goals.method.as_ref()?.statement()
    }
}

struct Sufficient {
    goals: Goals,
    why: String,
}

impl Method for Sufficient {
    fn settle(&self, judge: &mut dyn Judge) -> Settlement {
        let settlement = self.goals.settle(judge);
        match settlement.verdict {
            Verdict::Refuted => Settlement::open(Reason::Incomplete(self.why.clone()), settlement.findings),
            _ => settlement,
        }
    }

    fn statement(&self) -> Option<Statement> {
        self.goals.method.as_ref()?.statement()
    }
}
