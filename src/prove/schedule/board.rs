//! Which job to start next, and when an answer is final. There are no threads or clocks here.
//!
//! A job may start before the jobs that it needs have ended. If it stays open, that counts only
//! once they have ended and it has seen all that they proved. So it has had the same chance as in a
//! run with one thread.

use super::jobs::{Dependencies, JobId, LemmaNumber};
use std::collections::BTreeSet;

/// How many queued jobs are looked at for one whose needs have all ended.
const LOOKAHEAD: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// A short look for a proof of a lemma that was not asked for.
    Lemma,
    /// A short attempt, which may spare the search for such lemmas.
    Brief,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub(super) job: JobId,
    pub(super) effort: Effort,
    /// How many lemmas it could use when it started.
    lemmas_seen: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// More lemmas would not change the answer.
    Settled,
    Open,
    Abandoned,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Not asked for, and not needed so far.
    Dormant,
    Active,
    Final {
        provides: bool,
    },
}

pub(super) struct Board<'plan> {
    dependencies: &'plan Dependencies,
    wanted: Vec<bool>,
    states: Vec<State>,
    queued: BTreeSet<JobId>,
    /// Attempts that ended open, and whether each did its part for its lemmas all the same.
    provisional: Vec<(Ticket, bool)>,
}

impl<'plan> Board<'plan> {
    pub(super) fn new(dependencies: &'plan Dependencies, wanted: Vec<bool>) -> Self {
        let states = wanted.iter().map(|wanted| if *wanted { State::Active } else { State::Dormant }).collect();
        let queued = (0..wanted.len()).filter(|job| wanted[*job]).collect();
        Board { dependencies, wanted, states, queued, provisional: Vec::new() }
    }

    /// The lemmas that the job may use now.
    pub(super) fn usable(&self, job: JobId) -> impl Iterator<Item = LemmaNumber> {
        let lemmas = self.dependencies.needs[job].lemmas().iter().copied();
        lemmas.filter(|lemma| self.is_proved(*lemma))
    }

    pub(super) fn is_proved(&self, lemma: LemmaNumber) -> bool {
        self.dependencies.providers[lemma].iter().all(|job| self.states[*job] == State::Final { provides: true })
    }

    /// Whether the attempt lacks a lemma that has been proved since it started.
    pub(super) fn is_stale(&self, ticket: Ticket) -> bool {
        self.usable(ticket.job).count() > ticket.lemmas_seen
    }

    /// A job whose needs have ended or, failing that and if `speculate`, any job.
    pub(super) fn start(&mut self, speculate: bool) -> Option<Ticket> {
        let ready = self.queued.iter().take(LOOKAHEAD).find(|job| !self.needs_any(**job, State::Active));
        let job = *ready.or(self.queued.first().filter(|_| speculate))?;
        self.queued.remove(&job);
        let effort = match self.wanted[job] {
            false => Effort::Lemma,
            true if self.needs_any(job, State::Dormant) => Effort::Brief,
            true => Effort::Full,
        };
        Some(Ticket { job, effort, lemmas_seen: self.usable(job).count() })
    }

    pub(super) fn queued(&self) -> usize {
        self.queued.len()
    }

    /// Queues a job that has ended open for another round.
    pub(super) fn reopen(&mut self, job: JobId) {
        if self.states[job] != State::Dormant {
            self.states[job] = State::Active;
            self.queued.insert(job);
        }
    }

    /// Records the end of an attempt, and returns the jobs whose latest answers are now final.
    pub(super) fn finish(&mut self, ticket: Ticket, ending: Ending, provides: bool) -> Vec<JobId> {
        let job = ticket.job;
        let mut finals = Vec::new();
        match ending {
            Ending::Settled => {
                self.states[job] = State::Final { provides };
                finals.push(job);
            }
            Ending::Open if ticket.effort == Effort::Brief => {
                self.wake_needs(job);
                self.queued.insert(job);
            }
            Ending::Open => self.provisional.push((ticket, provides)),
            Ending::Abandoned => drop(self.queued.insert(job)),
        }
        while let Some(at) = self.provisional.iter().position(|(open, _)| self.can_decide(*open)) {
            let (open, provides) = self.provisional.remove(at);
            if self.is_stale(open) {
                self.queued.insert(open.job);
            } else {
                self.states[open.job] = State::Final { provides };
                finals.push(open.job);
            }
        }
        finals
    }

    fn can_decide(&self, open: Ticket) -> bool {
        !self.needs_any(open.job, State::Active) || self.is_stale(open)
    }

    fn needs_any(&self, job: JobId, state: State) -> bool {
        self.needed_jobs(job).any(|need| self.states[need] == state)
    }

    /// The latest first, as they are the likeliest to be unfinished.
    fn needed_jobs(&self, job: JobId) -> impl Iterator<Item = JobId> + use<'plan> {
        let Dependencies { providers, needs } = self.dependencies;
        needs[job].lemmas().iter().rev().flat_map(|lemma| &providers[*lemma]).copied()
    }

    fn wake_needs(&mut self, job: JobId) {
        let mut unvisited = vec![job];
        while let Some(job) = unvisited.pop() {
            for need in self.needed_jobs(job) {
                if self.states[need] == State::Dormant {
                    self.states[need] = State::Active;
                    self.queued.insert(need);
                    unvisited.push(need);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    /// Each job provides a lemma, and may use all earlier ones.
    fn chain(length: usize) -> Dependencies {
        Dependencies {
            providers: (0..length).map(|job| vec![job]).collect(),
            needs: (0..length).map(|job| (0..job).collect()).collect(),
        }
    }

    #[test]
    fn a_lemma_of_several_obligations_needs_them_all() {
        let needs = [0, 0, 1].map(|count| (0..count).collect()).into();
        let dependencies = Dependencies { providers: vec![vec![0, 1]], needs };
        for second_is_proved in [false, true] {
            let mut board = Board::new(&dependencies, vec![true; 3]);
            for provides in [true, second_is_proved] {
                assert_eq!(board.usable(2).count(), 0);
                let ticket = board.start(false).unwrap();
                board.finish(ticket, Ending::Settled, provides);
            }
            assert_eq!(board.usable(2).count(), usize::from(second_is_proved));
        }
    }

    /// Goals that are provable, if at all, exactly when certain earlier goals are proved.
    fn random_goals(random: &mut fastrand::Rng) -> Vec<Option<Vec<JobId>>> {
        let mut goal = |job| (random.u8(..5) > 0).then(|| (0..job).filter(|_| random.u8(..4) == 0).collect());
        (0..12).map(&mut goal).collect()
    }

    #[test]
    fn any_interleaving_and_selection_gives_the_verdicts_of_a_whole_run_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let goals = random_goals(&mut random);
            let mut expected: Vec<bool> = Vec::new();
            for goal in &goals {
                expected.push(goal.as_ref().is_some_and(|lemmas| lemmas.iter().all(|lemma| expected[*lemma])));
            }
            let wanted = goals.iter().map(|_| random.u8(..4) > 0).collect_vec();
            let dependencies = chain(goals.len());
            let mut board = Board::new(&dependencies, wanted.clone());
            let (mut running, mut latest, mut found) = (Vec::new(), vec![false; goals.len()], vec![None; goals.len()]);
            loop {
                while running.len() < 3
                    && let Some(ticket) = board.start(running.is_empty() || random.bool())
                {
                    let lemmas = goals[ticket.job].as_ref();
                    let known = board.usable(ticket.job).collect_vec();
                    running
                        .push((ticket, lemmas.is_some_and(|lemmas| lemmas.iter().all(|lemma| known.contains(lemma)))));
                }
                let Some(at) = random.choice(0..running.len()) else { break };
                let (ticket, is_proved) = running.swap_remove(at);
                let ending = match is_proved {
                    _ if board.is_stale(ticket) && random.bool() => Ending::Abandoned,
                    true => Ending::Settled,
                    false => Ending::Open,
                };
                latest[ticket.job] = is_proved;
                for job in board.finish(ticket, ending, is_proved) {
                    assert_eq!(found[job].replace(latest[job]), None, "a job is final once");
                }
            }
            (0..goals.len()).filter(|job| wanted[*job]).for_each(|job| assert_eq!(found[job], Some(expected[job])));
        }
    }

    #[test]
    fn lemmas_that_were_not_asked_for_rest_while_they_are_not_missed() {
        let dependencies = chain(2);
        let mut board = Board::new(&dependencies, vec![false, true]);
        let ticket = board.start(true).unwrap();
        assert_eq!(board.finish(ticket, Ending::Settled, true), [1]);
        assert_eq!(board.start(true), None);
    }
}
