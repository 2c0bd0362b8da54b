//! Refinement of explicit systems, straight from the semantics: no simulation and no solver.

use std::collections::{BTreeSet, HashSet};

use itertools::Itertools;

use super::system::{Alphabet, System, TAU};

type States = BTreeSet<usize>;
type Refusal<'a> = BTreeSet<(&'a str, usize)>;

/// The semantics that compare traces, refusals and divergences.
pub const SEMANTICS: [&str; 5] =
    ["nonblocking", "nonblocking refusals", "blocking", "blocking refusals", "blocking angelic refusals"];

impl System {
    fn after(&self, states: &States, label: &str, output: Option<usize>) -> States {
        let edges = self.edges.iter().filter(|edge| states.contains(&edge.from) && edge.label == label);
        edges.filter(|edge| output.is_none_or(|output| output == edge.output)).map(|edge| edge.to).collect()
    }

    fn closed(&self, states: States) -> States {
        (0..self.states).fold(states, |states, _| &states | &self.after(&states, TAU, None))
    }

    fn may_diverge(&self, states: &States) -> bool {
        !(0..self.states).fold(states.clone(), |states, _| self.after(&states, TAU, None)).is_empty()
    }

    fn stable<'a>(&'a self, states: &'a States) -> impl Iterator<Item = usize> + 'a {
        states.iter().copied().filter(|state| self.outputs(*state, TAU).is_empty())
    }

    /// The greatest refusals of a stable state.
    fn refusals<'a>(&self, state: usize, alphabet: &'a Alphabet, semantics: &str) -> Vec<Refusal<'a>> {
        let events: Refusal =
            alphabet.labels.iter().map(String::as_str).cartesian_product(1..=alphabet.outputs).collect();
        let choices = alphabet.labels.iter().map(|label| match self.outputs(state, label) {
            outputs if !outputs.is_empty() => outputs.into_iter().map(|output| (label.as_str(), output)).collect_vec(),
            _ if semantics == "nonblocking refusals" => {
                (1..=alphabet.outputs).map(|output| (label.as_str(), output)).collect()
            }
            _ => vec![(label.as_str(), 0)],
        });
        let demonic = choices.multi_cartesian_product().map(|offered| &events - &offered.into_iter().collect());
        match semantics {
            "nonblocking" => vec![Refusal::new()],
            "blocking" => demonic.flatten().map(|event| [event].into()).chain([Refusal::new()]).collect(),
            "blocking angelic refusals" => {
                vec![
                    events
                        .iter()
                        .copied()
                        .filter(|(label, output)| !self.outputs(state, label).contains(output))
                        .collect(),
                ]
            }
            _ => demonic.collect(),
        }
    }
}

pub fn refines(a: &System, c: &System, alphabet: &Alphabet, semantics: &str) -> bool {
    if semantics == "guarded" {
        return programs_agree(a, c, alphabet);
    }
    if semantics == "traces" {
        return traces_agree(a, c, alphabet);
    }
    let (mut pending, mut seen) = (vec![(a.closed(a.initial.clone()), c.closed(c.initial.clone()))], HashSet::new());
    while let Some((above, below)) = pending.pop() {
        if below.is_empty() || a.may_diverge(&above) || !seen.insert((above.clone(), below.clone())) {
            continue;
        }
        let allowed = a.stable(&above).flat_map(|state| a.refusals(state, alphabet, semantics)).collect_vec();
        let mut shown = c.stable(&below).flat_map(|state| c.refusals(state, alphabet, semantics));
        if c.may_diverge(&below) || !shown.all(|refusal| allowed.iter().any(|other| refusal.is_subset(other))) {
            return false;
        }
        for (label, output) in alphabet.labels.iter().cartesian_product(1..=alphabet.outputs) {
            let aborts = |system: &System, states: &States| {
                semantics.starts_with("non")
                    && system.stable(states).any(|state| system.outputs(state, label).is_empty())
            };
            let next = a.closed(a.after(&above, label, Some(output)));
            if !aborts(a, &above) && !a.may_diverge(&next) {
                if aborts(c, &below) {
                    return false;
                }
                pending.push((next, c.closed(c.after(&below, label, Some(output)))));
            }
        }
    }
    true
}

fn traces_agree(a: &System, c: &System, alphabet: &Alphabet) -> bool {
    let (mut pending, mut seen) = (vec![[a, c].map(|side| side.closed(side.initial.clone()))], HashSet::new());
    while let Some([above, below]) = pending.pop() {
        if seen.insert([above.clone(), below.clone()]) {
            pending.extend(alphabet.labels.iter().cartesian_product(1..=alphabet.outputs).map(|(label, output)| {
                [(a, &above), (c, &below)].map(|(side, states)| side.closed(side.after(states, label, Some(output))))
            }));
        }
    }
    seen.iter().all(|[above, below]| below.is_empty() || !above.is_empty())
}

/// What a program has come to: its states for the outputs so far and for any, and whether it may
/// have blocked or diverged.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Progress {
    exact: States,
    any: States,
    blocked: bool,
    diverged: bool,
}

impl Progress {
    fn then(&self, system: &System, label: &str, output: usize) -> Progress {
        let blocks = |state: &usize| system.blocked.contains(&(*state, label.to_owned()));
        let aborts = |state: &usize| !blocks(state) && system.outputs(*state, label).is_empty();
        Progress {
            exact: system.after(&self.exact, label, Some(output)),
            any: system.after(&self.any, label, None),
            blocked: self.blocked || self.diverged || self.any.iter().any(blocks),
            diverged: self.diverged || self.any.iter().any(aborts),
        }
    }
}

fn programs_agree(a: &System, c: &System, alphabet: &Alphabet) -> bool {
    let start = |system: &System| Progress {
        exact: system.initial.clone(),
        any: system.initial.clone(),
        blocked: false,
        diverged: false,
    };
    let (mut pending, mut seen) = (vec![(start(a), start(c))], HashSet::new());
    while let Some((above, below)) = pending.pop() {
        let has_new_result = below.diverged || (above.exact.is_empty() && !below.exact.is_empty());
        if (below.blocked && !above.blocked) || (has_new_result && !above.diverged) {
            return false;
        }
        if seen.insert((above.clone(), below.clone())) {
            let events = alphabet.labels.iter().cartesian_product(1..=alphabet.outputs);
            pending.extend(events.map(|(label, output)| (above.then(a, label, output), below.then(c, label, output))));
        }
    }
    true
}
