//! The events that a process may do, as far as sorts tell, and so whether it keeps to its alphabet.

use itertools::Itertools;

use super::alphabet::{EventSet, Port};
use super::process::{Equations, Form, Interface, Process, Profile, renaming_sorts};
use crate::collections::{HashMap, IndexSet};
use crate::logic::{Signature, Sort};

pub(super) struct Alphabets<'a> {
    signature: &'a Signature,
    everything: &'a EventSet,
    /// For the names that have an equation and no declared alphabet.
    inferred: HashMap<&'a Profile, EventSet>,
}

impl<'a> Alphabets<'a> {
    pub(super) fn infer(equations: &'a Equations, everything: &'a EventSet, signature: &'a Signature) -> Self {
        let undeclared = || equations.iter().filter(|(profile, _)| profile.alphabet.is_none());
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
        self.events(process).ports().iter().find(|port| !alphabet.includes(port, self.signature)).cloned()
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
            Form::Run(events) | Form::Chaos(events) => events.clone(),
            Form::Call(profile, _) => {
                profile.alphabet.as_ref().or(self.inferred.get(profile)).unwrap_or(self.everything).clone()
            }
            Form::Prefix(event, _) => of_operands().union(&EventSet::from_iter([event.port()])),
            Form::Input(port, ..) => of_operands().union(&EventSet::from_iter([port.clone()])),
            Form::Hide(hidden, _) => {
                of_operands().ports().iter().filter(|port| !hidden.includes(port, self.signature)).cloned().collect()
            }
            Form::Rename(symbols, _) => {
                let own = of_operands();
                let applies =
                    |(from, _): &(&Sort, &Sort)| own.overlaps(&Port::of_sort((*from).clone()), self.signature);
                symbols.iter().map(renaming_sorts).filter(applies).map(|(_, to)| Port::of_sort(to.clone())).collect()
            }
            Form::Parallel(interface, p, q) if let Interface::Alphabets(left, right) = &**interface => {
                self.within(&self.events(p), left).union(&self.within(&self.events(q), right))
            }
            _ => of_operands(),
        }
    }

    /// A cover of the events that are in both.
    fn within(&self, events: &EventSet, alphabet: &EventSet) -> EventSet {
        let narrowed = |port: &Port| match alphabet.includes(port, self.signature) {
            true => vec![port.clone()],
            false => alphabet.ports().iter().filter(|own| own.overlaps(port, self.signature)).cloned().collect(),
        };
        events.ports().iter().flat_map(narrowed).collect()
    }
}
