//! Settles claims on several threads.

mod board;
mod jobs;
mod worker;

use super::{Decision, Settings};
use crate::claim::Claim;
use crate::kernel::{Lemmas, Settlement};
use crate::logic::LemmaId;
use board::{Board, Ticket};
use itertools::Itertools;
use jobs::{Job, Plan, Task};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};
use worker::{Done, Worker};

/// How often running attempts are looked at.
const TICK: Duration = Duration::from_millis(25);
/// An answer from the cache takes less time than this.
const RECALL_TIME: Duration = Duration::from_millis(100);

struct Running {
    worker: Worker,
    ticket: Ticket,
    since: Instant,
}

/// Settles the wanted claims, and calls `decided` with the position of each as it becomes final.
/// The others are tried briefly, and only if a wanted claim may lack their lemmas.
/// Returns the lemmas that are proved. It does so early if the run is cancelled.
pub(crate) fn settle(
    claims: &[&Claim],
    wanted: &[bool],
    settings: &Settings,
    decided: &mut dyn FnMut(usize, Decision),
) -> Lemmas {
    let Plan { jobs, lemmas, dependencies } = Plan::new(claims);
    let mut ledger = Ledger::new(&jobs, claims);
    (0..claims.len()).filter(|claim| wanted[*claim]).for_each(|claim| ledger.announce_if_complete(claim, decided));
    let mut board = Board::new(&dependencies, jobs.iter().map(|job| wanted[job.claim]).collect());
    let (results, finished) = channel::<Done>();

    std::thread::scope(|scope| {
        let (mut idle, mut running) = (Vec::<Worker>::new(), Vec::<Running>::new());
        // While all answers come from the cache, to start a job early would only make it miss.
        let mut is_searching = settings.cache.is_none();
        while !settings.cancel.is_cancelled() {
            while running.len() < settings.jobs
                && let Some(ticket) = board.start(is_searching || running.is_empty())
            {
                let worker = idle.pop().unwrap_or_else(|| Worker::spawn(scope, &jobs, settings, results.clone()));
                worker.assign(ticket, ledger.lemmas.among(board.usable(ticket.job).map(|number| lemmas[number])));
                running.push(Running { worker, ticket, since: Instant::now() });
            }
            if running.is_empty() {
                break;
            }
            if let Ok(Done { ticket, ending, decision }) = finished.recv_timeout(TICK) {
                let ended = running.extract_if(.., |attempt| attempt.ticket == ticket);
                idle.extend(ended.map(|attempt| attempt.worker).filter(|worker| !worker.cancel.is_cancelled()));
                is_searching |= decision.logs.values().any(|log| !log.is_recalled);
                let provides = jobs[ticket.job].provides(&decision.settlement);
                ledger.latest[ticket.job] = Some(decision);
                for job in board.finish(ticket, ending, provides) {
                    ledger.outstanding[jobs[job].claim] -= 1;
                    let is_proved =
                        |lemma: &LemmaId| lemmas.binary_search(lemma).is_ok_and(|number| board.is_proved(number));
                    jobs[job].lemmas().filter(is_proved).for_each(|lemma| ledger.establish(lemma, jobs[job].claim));
                    if wanted[jobs[job].claim] {
                        ledger.announce_if_complete(jobs[job].claim, decided);
                    }
                }
            }
            for attempt in &running {
                let time = attempt.since.elapsed();
                is_searching |= time > RECALL_TIME;
                // Most goals need no lemma, so a stale attempt gets a brief chance before it starts again.
                if time > worker::brief(settings.timeout) && board.is_stale(attempt.ticket) {
                    attempt.worker.cancel.cancel();
                }
            }
        }
    });
    ledger.lemmas
}

/// The answers so far.
struct Ledger<'jobs> {
    jobs: &'jobs [Job],
    claims: &'jobs [&'jobs Claim],
    lemmas: Lemmas,
    latest: Vec<Option<Decision>>,
    /// For each claim, how many of its jobs are not final.
    outstanding: Vec<usize>,
}

impl<'jobs> Ledger<'jobs> {
    fn new(jobs: &'jobs [Job], claims: &'jobs [&'jobs Claim]) -> Self {
        let mut outstanding = vec![0; claims.len()];
        jobs.iter().for_each(|job| outstanding[job.claim] += 1);
        Ledger { jobs, claims, lemmas: Lemmas::default(), latest: vec![None; jobs.len()], outstanding }
    }

    fn jobs_of(&self, claim: usize) -> std::ops::Range<usize> {
        self.jobs.partition_point(|job| job.claim < claim)..self.jobs.partition_point(|job| job.claim <= claim)
    }

    /// Has the kernel accept a lemma of the claim.
    fn establish(&mut self, lemma: LemmaId, claim: usize) {
        let findings = self.latest[self.jobs_of(claim)].iter().flatten().flat_map(|part| &part.settlement.findings);
        self.lemmas.establish(lemma, self.claims[claim], &findings.collect_vec());
    }

    fn announce_if_complete(&self, claim: usize, decided: &mut dyn FnMut(usize, Decision)) {
        if self.outstanding[claim] > 0 {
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
        decided(
            claim,
            Decision { settlement: decision.settlement.confirmed(obligations, meaning.as_ref()), ..decision },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::{ClaimKind, Judge, Meaning, Verdict};

    struct Broken;

    impl Meaning for Broken {
        fn settle(&self, _: &mut dyn Judge) -> Settlement {
            panic!("on purpose")
        }
    }

    #[test]
    fn a_panic_is_a_fault_of_its_claim_alone() {
        let empty = Claim::new("empty", "Spec", ClaimKind::View, Default::default(), Vec::new());
        let broken = Claim { meaning: Some(std::sync::Arc::new(Broken)), ..empty.clone() };
        let mut found = Vec::new();
        settle(&[&broken, &empty, &broken], &[true; 3], &Settings::for_tests(), &mut |claim, decision| {
            found.push((
                claim,
                decision.settlement.verdict(),
                decision.fault().is_some_and(|why| why.contains("on purpose")),
            ));
        });
        assert_eq!(found, [(1, Verdict::Proved, false), (0, Verdict::Open, true), (2, Verdict::Open, true)]);
    }
}
