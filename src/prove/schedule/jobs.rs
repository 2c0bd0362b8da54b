//! Claims cut into jobs, and which lemmas each may use.
//!
//! A job uses only lemmas that were stated before its own, so no job waits for itself.

use crate::claim::{Claim, Meaning, Reason};
use crate::collections::HashMap;
use crate::kernel::{Finding, Outcome, Settlement};
use crate::logic::{LemmaId, Obligation, Role, Theory};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A position in [`Plan::jobs`].
pub(super) type JobId = usize;
/// A position in [`Plan::lemmas`].
pub(super) type LemmaNumber = usize;

pub(super) struct Plan {
    /// The jobs of a claim stand together.
    pub(super) jobs: Vec<Job>,
    /// The lemmas that these jobs establish, in the order in which they were stated.
    pub(super) lemmas: Vec<LemmaId>,
    pub(super) dependencies: Dependencies,
}

pub(super) struct Dependencies {
    /// For each lemma, the jobs that must all succeed for it to hold.
    pub(super) providers: Vec<Vec<JobId>>,
    /// For each job, the lemmas that it may use.
    pub(super) needs: Vec<Needs>,
}

pub(super) struct Job {
    /// The position of its claim.
    pub(super) claim: usize,
    pub(super) task: Task,
    /// The obligations that are known before it runs.
    listed: Vec<Arc<Obligation>>,
}

#[derive(Clone)]
pub(super) enum Task {
    Obligation(Arc<Obligation>),
    Meaning(Arc<dyn Meaning>),
}

/// The start of a list of lemmas that the goals of a theory share.
#[derive(Clone)]
pub(super) struct Needs {
    list: Arc<[LemmaNumber]>,
    length: usize,
}

impl Needs {
    pub(super) fn lemmas(&self) -> &[LemmaNumber] {
        &self.list[..self.length]
    }
}

impl FromIterator<LemmaNumber> for Needs {
    fn from_iter<Lemmas: IntoIterator<Item = LemmaNumber>>(lemmas: Lemmas) -> Needs {
        let list: Arc<[LemmaNumber]> = lemmas.into_iter().collect();
        Needs { length: list.len(), list }
    }
}

impl Task {
    /// The answer if no search comes to an end.
    pub(super) fn left_open(&self, reason: Reason) -> Settlement {
        let findings = match self {
            Task::Obligation(obligation) => {
                vec![Finding { obligation: Arc::clone(obligation), outcome: Outcome::Open(reason.clone()) }]
            }
            Task::Meaning(_) => Vec::new(),
        };
        Settlement::open(reason, findings)
    }
}

impl Job {
    pub(super) fn lemmas(&self) -> impl Iterator<Item = LemmaId> {
        self.listed.iter().filter_map(|obligation| obligation.establishes)
    }

    /// Whether the answer proves all that this job has to prove for its lemmas.
    pub(super) fn provides(&self, settlement: &Settlement) -> bool {
        let proved = || settlement.findings.iter().filter(|finding| finding.outcome.is_proved());
        let is_proved = |listed: &Arc<Obligation>| {
            let is_same = |found: &Obligation| Arc::ptr_eq(&found.theory, &listed.theory) && found.goal == listed.goal;
            proved().any(|finding| is_same(&finding.obligation))
        };
        self.listed.iter().filter(|listed| listed.establishes.is_some()).all(is_proved)
    }
}

impl Plan {
    pub(super) fn new(claims: &[&Claim]) -> Plan {
        let mut jobs = Vec::new();
        for (position, claim) in claims.iter().enumerate() {
            let job = |task, listed| Job { claim: position, task, listed };
            match &claim.meaning {
                Some(meaning) => jobs.push(job(Task::Meaning(Arc::clone(meaning)), claim.obligations.clone())),
                None => jobs
                    .extend(claim.obligations.iter().map(|one| job(Task::Obligation(one.clone()), vec![one.clone()]))),
            }
        }
        let mut by_lemma = BTreeMap::<LemmaId, Vec<JobId>>::new();
        for (position, job) in jobs.iter().enumerate() {
            job.lemmas().for_each(|lemma| by_lemma.entry(lemma).or_default().push(position));
        }
        let (lemmas, providers): (Vec<_>, Vec<_>) = by_lemma.into_iter().unzip();

        let mut by_theory = HashMap::default();
        let mut usable_in = |theory: &Arc<Theory>, job: &Job| {
            let all = by_theory.entry(Arc::as_ptr(theory)).or_insert_with(|| mentioned(theory, &lemmas));
            let own = job.lemmas().min();
            let length = all.list.partition_point(|number| own.is_none_or(|own| lemmas[*number] < own));
            Needs { length, ..all.clone() }
        };
        let needs = jobs.iter().enumerate().map(|(position, job)| match &job.listed[..] {
            // A search that names no theory beforehand may use any earlier lemma.
            [] => providers.iter().positions(|jobs| jobs.iter().all(|provider| *provider < position)).collect(),
            [only] => usable_in(&only.theory, job),
            several => {
                several.iter().flat_map(|each| usable_in(&each.theory, job).lemmas().to_vec()).unique().collect()
            }
        });
        let needs = needs.collect();
        Plan { jobs, lemmas, dependencies: Dependencies { providers, needs } }
    }
}

/// Those of the sorted `lemmas` on which some consequence in the theory depends.
fn mentioned(theory: &Theory, lemmas: &[LemmaId]) -> Needs {
    let all = theory.axioms.iter().flat_map(|axiom| match &axiom.role {
        Role::Consequence(lemmas) => &lemmas[..],
        _ => &[],
    });
    all.filter_map(|lemma| lemmas.binary_search(lemma).ok()).sorted().dedup().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::ClaimKind;
    use crate::logic::{Axiom, Term};

    #[test]
    fn a_goal_needs_neither_itself_nor_a_later_goal_whatever_the_order_of_the_files() {
        let ids = [LemmaId::fresh(), LemmaId::fresh(), LemmaId::fresh()];
        let axioms = ids.map(|id| Axiom::new("lemma", Term::truth(true), Role::Consequence([id].into())));
        let theory = Arc::new(Theory { axioms: axioms.into(), ..Theory::default() });
        let claims = [Some(ids[2]), Some(ids[0]), None].map(|establishes| {
            let obligation = Obligation { establishes, ..Obligation::new("goal", &theory, Term::truth(true)) };
            Claim::new("goal", "Spec", ClaimKind::Implied, Default::default(), vec![obligation])
        });
        let Dependencies { providers, needs } = Plan::new(&claims.each_ref()).dependencies;
        assert_eq!(providers, [[1], [0]]);
        assert_eq!(needs.iter().map(Needs::lemmas).collect_vec(), [&[0][..], &[], &[0, 1]]);
    }
}
