//! The denotational clauses, on finite sets of traces, stable failures and divergences.
//!
//! They are those of Isobe and Roggenbach's *A Generic Theorem Prover of CSP Refinement*. Those for divergences,
//! interrupt, exception and linked parallel are from Roscoe's *Understanding Concurrent Systems*.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::alphabet::{Event, Events, PRIVATE, SIGMA, TICK, has, set_of};

pub type Trace = Vec<Event>;

/// A stable failure stands for all with a smaller refusal, and a divergence for all its extensions.
#[derive(Clone, Default)]
pub struct Meaning {
    pub traces: BTreeSet<Trace>,
    failures: BTreeSet<(Trace, Events)>,
    pub divergences: BTreeSet<Trace>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Model {
    T,
    F,
    FD,
}

pub fn joined(first: &[Event], second: &[Event]) -> Trace {
    [first, second].concat()
}

/// The ways to merge two traces that share the events of `shared`.
fn merges(s: &[Event], t: &[Event], shared: Events) -> Vec<Trace> {
    let after = |event: Event, s: &[Event], t: &[Event]| {
        merges(s, t, shared).into_iter().map(move |rest| joined(&[event], &rest))
    };
    let mut all: Vec<Trace> = if s.is_empty() && t.is_empty() { vec![Vec::new()] } else { Vec::new() };
    if let Some(&event) = s.first().filter(|event| !has(shared, **event)) {
        all.extend(after(event, &s[1..], t));
    }
    if let Some(&event) = t.first().filter(|event| !has(shared, **event) || s.first() == Some(event)) {
        all.extend(after(event, &s[usize::from(has(shared, event))..], &t[1..]));
    }
    all
}

impl Meaning {
    pub fn stop() -> Self {
        Self { traces: [vec![]].into(), failures: [(vec![], Events::MAX)].into(), divergences: [].into() }
    }

    pub fn skip() -> Self {
        Self { traces: [vec![], vec![TICK]].into(), ..Self::default() }.terminating()
    }

    pub fn div() -> Self {
        Self { traces: [vec![]].into(), failures: [].into(), divergences: [vec![]].into() }
    }

    /// With the failures that termination implies: it cannot be prevented, and nothing follows it.
    fn terminating(mut self) -> Self {
        for before in self.traces.iter().filter_map(|trace| trace.strip_suffix(&[TICK])) {
            self.failures.extend([(before.to_vec(), SIGMA), (joined(before, &[TICK]), Events::MAX)]);
        }
        self
    }

    pub fn prefixed(&self, event: Event) -> Self {
        Self { failures: [(vec![], !(1 << event))].into(), ..Self::stop() }.union(self.after(&[event]))
    }

    pub fn union(mut self, other: Self) -> Self {
        self.traces.extend(other.traces);
        self.failures.extend(other.failures);
        self.divergences.extend(other.divergences);
        self
    }

    fn mapped(&self, traces: impl Fn(&Trace) -> Vec<Trace>, refusal: impl Fn(Events) -> Option<Events>) -> Self {
        let failure =
            |(trace, refused): &(Trace, Events)| traces(trace).into_iter().cartesian_product(refusal(*refused));
        Self {
            traces: self.traces.iter().flat_map(&traces).collect(),
            failures: self.failures.iter().flat_map(failure).collect(),
            divergences: self.divergences.iter().flat_map(&traces).collect(),
        }
    }

    fn after(&self, before: &[Event]) -> Self {
        self.mapped(|trace| vec![joined(before, trace)], Some)
    }

    fn without(&self, events: Events) -> Self {
        let avoids = |trace: &Trace| trace.iter().all(|event| !has(events, *event));
        self.mapped(|trace| Vec::from_iter(avoids(trace).then(|| trace.clone())), Some)
    }

    pub fn hidden(&self, events: Events) -> Self {
        let visible = |trace: &Trace| vec![trace.iter().copied().filter(|event| !has(events, *event)).collect()];
        self.mapped(visible, |refused| (refused & events == events).then_some(refused))
    }

    /// An event that the relation does not mention is blocked.
    pub fn renamed(&self, relation: &[(Event, Event)]) -> Self {
        let pairs = || relation.iter().copied().chain([(TICK, TICK)]);
        let images = |old: &Event| pairs().filter(|(from, _)| from == old).map(|(_, to)| to).collect_vec();
        let refusal = |refused| Some(!set_of(pairs().filter(|(from, _)| !has(refused, *from)).map(|(_, to)| to)));
        self.mapped(|trace| trace.iter().map(images).multi_cartesian_product().collect(), refusal)
    }

    pub fn external(self, other: Self) -> Self {
        let together = self.refusals(&[]).cartesian_product(other.refusals(&[])).map(|(x, y)| x & y).collect_vec();
        let mut both = self.union(other);
        both.failures.retain(|(trace, _)| !trace.is_empty());
        both.failures.extend(together.into_iter().map(|refused| (vec![], refused)));
        both.terminating()
    }

    pub fn sequence(&self, second: &Self) -> Self {
        let first = self.without(1 << TICK);
        let first = first.mapped(|trace| vec![trace.clone()], |refused| has(refused, TICK).then_some(refused));
        let finished = self.traces.iter().filter_map(|trace| trace.strip_suffix(&[TICK]));
        finished.fold(first, |all, before| all.union(second.after(before)))
    }

    pub fn interrupt(&self, other: &Self) -> Self {
        let mut started = other.clone();
        started.failures.retain(|(trace, _)| !trace.is_empty());
        let both_refuse = self.failures.iter().cartesian_product(other.refusals(&[]));
        let first = Self { failures: both_refuse.map(|((s, x), y)| (s.clone(), x & y)).collect(), ..self.clone() };
        let unfinished = self.traces.iter().filter(|trace| !trace.contains(&TICK));
        unfinished.fold(first, |all, before| all.union(started.after(before))).terminating()
    }

    pub fn exception(&self, events: Events, handler: &Self) -> Self {
        let throws =
            |trace: &&Trace| trace.iter().positions(|event| has(events, *event)).map(|at| at + 1).eq([trace.len()]);
        self.traces.iter().filter(throws).fold(self.without(events), |all, before| all.union(handler.after(before)))
    }

    pub fn parallel(&self, events: Events, other: &Self) -> Self {
        let shared = events | 1 << TICK;
        let merged = |left: &BTreeSet<Trace>, right: &BTreeSet<Trace>| {
            left.iter().cartesian_product(right).flat_map(|(s, t)| merges(s, t, shared)).collect::<BTreeSet<_>>()
        };
        let failures = self.failures.iter().cartesian_product(&other.failures).flat_map(|((s, y), (t, z))| {
            merges(s, t, shared).into_iter().map(move |trace| (trace, (y | z) & shared | y & z))
        });
        let divergences = &merged(&self.divergences, &other.traces) | &merged(&self.traces, &other.divergences);
        Self { traces: merged(&self.traces, &other.traces), failures: failures.collect(), divergences }
    }

    pub fn alphabetised(&self, own: Events, others: Events, other: &Self) -> Self {
        let confined = |side: &Self, alphabet: Events| side.parallel(SIGMA & !alphabet, &Self::skip());
        confined(self, own).parallel(own & others, &confined(other, others))
    }

    /// Each link joins an event of this process to one of the other's.
    pub fn linked(&self, links: &[(Event, Event)], other: &Self) -> Self {
        let left = links.iter().map(|(own, _)| (*own, own + PRIVATE)).collect_vec();
        let right = links.iter().map(|(own, others)| (*others, own + PRIVATE)).collect_vec();
        let private = set_of(left.iter().map(|(_, copy)| *copy));
        self.renamed(&keeping_others(left)).parallel(private, &other.renamed(&keeping_others(right))).hidden(private)
    }

    /// In parallel on `events` with a process that can do any trace of `done`, and always refuses `refused`.
    /// Only the traces that this one shares can matter.
    pub fn in_step_with(&self, events: Events, done: Events, refused: Events) -> Self {
        let shared = |trace: &Trace| trace.iter().copied().filter(|event| has(done, *event)).collect();
        let traces: BTreeSet<Trace> = self.traces.iter().map(shared).collect();
        let failures = traces.iter().map(|trace| (trace.clone(), refused)).collect();
        self.parallel(events, &Self { traces, failures, divergences: [].into() })
    }

    pub fn refusals(&self, trace: &[Event]) -> impl Iterator<Item = Events> + Clone + use<'_> {
        self.failures.range((trace.to_vec(), 0)..=(trace.to_vec(), Events::MAX)).map(|(_, refused)| *refused)
    }

    fn can_refuse(&self, trace: &[Event], events: Events) -> bool {
        self.refusals(trace).any(|refused| refused & events == events)
    }

    pub fn is_refined_by(&self, other: &Self, model: Model) -> bool {
        let is_excused = |trace: &Trace| model == Model::FD && self.divergences.iter().any(|s| trace.starts_with(s));
        let is_failure = |(trace, refused): &(Trace, Events)| self.can_refuse(trace, *refused) || is_excused(trace);
        other.traces.iter().all(|trace| self.traces.contains(trace) || is_excused(trace))
            && (model == Model::T || other.failures.iter().all(is_failure))
            && (model != Model::FD || other.divergences.iter().all(is_excused))
    }

    pub fn deadlocks(&self) -> bool {
        self.traces.iter().any(|trace| !trace.contains(&TICK) && self.can_refuse(trace, Events::MAX))
    }

    /// Whether it may both do and refuse the same event.
    pub fn wavers(&self) -> bool {
        self.traces.iter().filter_map(|trace| trace.split_last()).any(|(last, s)| self.can_refuse(s, 1 << last))
    }
}

/// The relation, with each event that it does not mention related to itself.
pub fn keeping_others(mut relation: Vec<(Event, Event)>) -> Vec<(Event, Event)> {
    let mentioned = set_of(relation.iter().map(|(from, _)| *from));
    relation.extend((0..PRIVATE).filter(|event| !has(mentioned, *event)).map(|event| (event, event)));
    relation
}
