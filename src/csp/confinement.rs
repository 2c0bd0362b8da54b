//! The events that a process may do, as far as sorts tell, and so whether it keeps to its alphabet.

use itertools::Itertools;

use super::alphabet::Port;
use super::event_set::EventSet;
use super::operator::{Interface, Renaming, Sharing};
use super::process::{Equations, Form, Process, Profile, reachable};
use crate::collections::{HashMap, IndexSet};
use crate::logic::Signature;

pub(super) struct Alphabets<'a> {
    signature: &'a Signature,
    everything: &'a EventSet,
    /// For the names that have an equation and no declared alphabet.
    inferred: HashMap<&'a Profile, EventSet>,
}

impl<'a> Alphabets<'a> {
    pub(super) fn infer(equations: &'a Equations, everything: &'a EventSet, signature: &'a Signature) -> Self {
        // Only a declared alphabet is ever checked.
        let declared = equations.iter().filter(|(profile, _)| profile.alphabet.is_some());
        let needed = reachable(declared.map(|(_, equation)| &equation.body), equations);
        let undeclared =
            || equations.iter().filter(|(profile, _)| profile.alphabet.is_none() && needed.contains(profile));
        let mut alphabets = Self {
            signature,
            everything,
            inferred: undeclared().map(|(profile, _)| (profile, EventSet::default())).collect(),
        };
        let calls = undeclared().flat_map(|(profile, equation)| equation.body.calls().map(move |call| (call, profile)));
        let callers = calls.into_group_map();
        let mut pending: IndexSet<&Profile> = undeclared().map(|(profile, _)| profile).rev().collect();
        while let Some(profile) = pending.pop() {
            let events = alphabets.events(&equations[profile].body).union(&alphabets.inferred[profile]);
            if alphabets.inferred.insert(profile, events.clone()) != Some(events) {
                pending.extend(callers.get(profile).into_iter().flatten());
            }
        }
        alphabets
    }

    /// Events that the process may do and the alphabet lacks.
    pub(super) fn stray(&self, process: &Process, alphabet: &EventSet) -> Option<Port> {
        self.events(process).ports().find(|port| !alphabet.includes(port, self.signature)).cloned()
    }

    /// A process whose equation may leave its declared alphabet, and where to.
    pub(super) fn first_stray<'e>(&self, equations: &'e Equations) -> Option<(&'e Profile, Port)> {
        equations
            .iter()
            .find_map(|(profile, equation)| Some((profile, self.stray(&equation.body, profile.alphabet.as_ref()?)?)))
    }

    fn events(&self, process: &Process) -> EventSet {
        let of_operands =
            || process.form().operands().fold(EventSet::default(), |all, operand| all.union(&self.events(operand)));
        match process.form() {
            Form::Run(events) | Form::Chaos(events) => events.ports().cloned().collect(),
            Form::Call(profile, _) => {
                profile.alphabet.as_ref().or(self.inferred.get(profile)).unwrap_or(self.everything).clone()
            }
            Form::Prefix(pattern, _) => of_operands().union(&EventSet::from_iter([pattern.event.port()])),
            Form::Hide(hidden, _) => {
                of_operands().ports().filter(|port| !hidden.includes(port, self.signature)).cloned().collect()
            }
            Form::Rename(renaming, _) => self.renamed(&of_operands(), renaming),
            Form::Replicated(Sharing::Alphabets(own), ..) => self.within(&of_operands(), own),
            Form::Parallel(interface, p, q) if let Interface::Alphabets(left, right) = &**interface => {
                self.within(&self.events(p), left).union(&self.within(&self.events(q), right))
            }
            _ => of_operands(),
        }
    }

    fn renamed(&self, events: &EventSet, renaming: &Renaming) -> EventSet {
        let is_kept = |port: &&Port| match renaming {
            Renaming::Relations(_) => false,
            Renaming::Pairs { mentioned, .. } => !mentioned.includes(port, self.signature),
        };
        let applied = renaming.ports().into_iter().filter(|[from, _]| events.overlaps(from, self.signature));
        applied.map(|[_, to]| to).chain(events.ports().filter(is_kept).cloned()).collect()
    }

    /// A cover of the events that are in both.
    fn within(&self, events: &EventSet, alphabet: &EventSet) -> EventSet {
        let narrowed = |port: &Port| match alphabet.includes(port, self.signature) {
            true => vec![port.clone()],
            false => alphabet.ports().filter(|own| own.overlaps(port, self.signature)).cloned().collect(),
        };
        events.ports().flat_map(narrowed).collect()
    }
}
