//! The answers so far, and the claims that they complete.

use super::jobs::{Job, JobId, Task};
use crate::claim::{Claim, Reason};
use crate::kernel::{Lemmas, Settlement};
use crate::logic::LemmaId;
use crate::prove::Decision;
use itertools::Itertools;

pub(super) struct Ledger<'run> {
    jobs: &'run [Job],
    claims: &'run [&'run Claim],
    wanted: &'run [bool],
    decided: &'run mut dyn FnMut(usize, Decision),
    pub(super) lemmas: Lemmas,
    pub(super) latest: Vec<Option<Decision>>,
    is_closed: Vec<bool>,
    /// For each claim, how many of its jobs are not closed.
    outstanding: Vec<usize>,
}

impl<'run> Ledger<'run> {
    /// Announces the claims that need no job.
    pub(super) fn new(
        jobs: &'run [Job],
        claims: &'run [&'run Claim],
        wanted: &'run [bool],
        decided: &'run mut dyn FnMut(usize, Decision),
    ) -> Self {
        let mut outstanding = vec![0; claims.len()];
        jobs.iter().for_each(|job| outstanding[job.claim] += 1);
        let (lemmas, latest, is_closed) = (Lemmas::default(), vec![None; jobs.len()], vec![false; jobs.len()]);
        let mut ledger = Ledger { jobs, claims, wanted, decided, lemmas, latest, is_closed, outstanding };
        (0..claims.len()).for_each(|claim| ledger.announce_if_complete(claim));
        ledger
    }

    fn jobs_of(&self, claim: usize) -> std::ops::Range<usize> {
        self.jobs.partition_point(|job| job.claim < claim)..self.jobs.partition_point(|job| job.claim <= claim)
    }

    /// Has the kernel accept a lemma of the claim.
    pub(super) fn establish(&mut self, lemma: LemmaId, claim: usize) {
        let findings = self.latest[self.jobs_of(claim)].iter().flatten().flat_map(|part| &part.settlement.findings);
        self.lemmas.establish(lemma, self.claims[claim], &findings.collect_vec());
    }

    /// The jobs whose answers may still change.
    pub(super) fn unclosed(&self) -> Vec<JobId> {
        self.is_closed.iter().positions(|is_closed| !is_closed).collect()
    }

    /// Makes the job's latest answer its last. If it has none, the deadline came first.
    pub(super) fn close(&mut self, job: JobId) {
        let Job { claim, task, .. } = &self.jobs[job];
        self.latest[job].get_or_insert_with(|| Decision::at_once(task.left_open(Reason::Deadline)));
        self.is_closed[job] = true;
        self.outstanding[*claim] -= 1;
        self.announce_if_complete(*claim);
    }

    fn announce_if_complete(&mut self, claim: usize) {
        if self.outstanding[claim] > 0 || !self.wanted[claim] {
            return;
        }
        let range = self.jobs_of(claim);
        let parts = self.latest[range.clone()].iter().flatten().collect_vec();
        let decision = match &self.jobs[range] {
            [Job { task: Task::Meaning(_), .. }] => parts[0].clone(),
            _ => Decision {
                settlement: Settlement::of_obligations(
                    parts.iter().flat_map(|part| part.settlement.findings.clone()).collect(),
                ),
                logs: parts.iter().flat_map(|part| part.logs.clone()).collect(),
                time: parts.iter().map(|part| part.time).sum(),
                checking_time: parts.iter().map(|part| part.checking_time).sum(),
            },
        };
        let Claim { obligations, meaning, .. } = self.claims[claim];
        let settlement = decision.settlement.confirmed(obligations, meaning.as_ref());
        (self.decided)(claim, Decision { settlement, ..decision });
    }
}
