//! Sets of events, which may depend on the variables of a process.

use std::fmt;
use std::hash::{Hash, Hasher};

use itertools::Itertools;

use super::alphabet::{Event, Port, field_vars};
use super::binder::{Binder, Pattern, assignment, free_in};
use crate::collections::IndexMap;
use crate::logic::{PartialVar, Signature, Substitution, Term};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct EventSet {
    /// Their ports differ.
    slices: Vec<Slice>,
    free: Vec<PartialVar>,
}

/// The events of a port whose [`field_vars`] meet the condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slice {
    pub port: Port,
    pub condition: Term,
}

impl Slice {
    /// The events of a pattern.
    pub(super) fn of(Pattern { binder, event }: &Pattern) -> Self {
        let port = event.channel.as_ref().map_or_else(|| event.port(), Port::of_channel);
        let (mut bound, mut values, mut same) = (binder.vars.clone(), Substitution::default(), Vec::new());
        for (own, field) in field_vars(&port.sorts).iter().zip(&event.fields) {
            match bound.iter().position(|var| var.term() == *field && var.sort() == own.sort()) {
                Some(index) => bound.remove(index).assign(&own.term(), &mut values),
                None => same.push(own.term().equals(field.clone().embed(own.sort()))),
            }
        }
        let condition = Term::and([binder.condition.clone()].into_iter().chain(same)).substitute(&values);
        Self { port, condition: Term::exists(Binder::any(bound).choices(), condition) }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.condition.as_truth() == Some(true)
    }

    /// Its events, with these variables for their fields.
    pub(crate) fn at(&self, vars: Vec<PartialVar>) -> Pattern {
        let event = self.port.event(&vars);
        Pattern { binder: Binder { vars, condition: self.condition_on(&event.fields, Substitution::default()) }, event }
    }

    pub(super) fn condition_on(&self, fields: &[Term], mut values: Substitution) -> Term {
        values.extend(assignment(&field_vars(&self.port.sorts), fields));
        self.condition.substitute(&values)
    }

    fn holds(&self, event: &Event, values: &Substitution, signature: &Signature) -> Term {
        match self.port.narrowed(event, signature) {
            None => Term::truth(false),
            Some((is_within, _)) if self.is_whole() => is_within,
            Some((is_within, fields)) => Term::and([is_within, self.condition_on(&fields, values.clone())]),
        }
    }
}

impl EventSet {
    pub(crate) fn slices(&self) -> &[Slice] {
        &self.slices
    }

    /// Ports that hold all its events, and perhaps others.
    pub(crate) fn ports(&self) -> impl Iterator<Item = &Port> + Clone {
        self.slices.iter().map(|slice| &slice.port)
    }

    pub(crate) fn free(&self) -> &[PartialVar] {
        &self.free
    }

    pub(crate) fn is_plainly_empty(&self) -> bool {
        self.slices.is_empty()
    }

    /// The formula that the event is one of these, where the set's variables have these values.
    pub(crate) fn holds(&self, event: &Event, values: &Substitution, signature: &Signature) -> Term {
        Term::or(self.slices.iter().map(|slice| slice.holds(event, values, signature)))
    }

    /// True only if it has every event of the port.
    pub(crate) fn includes(&self, port: &Port, signature: &Signature) -> bool {
        self.slices.iter().any(|own| own.is_whole() && own.port.includes(port, signature))
    }

    /// False only if it has no event of the port.
    pub(crate) fn overlaps(&self, port: &Port, signature: &Signature) -> bool {
        self.ports().any(|own| own.overlaps(port, signature))
    }

    pub(crate) fn union(&self, other: &EventSet) -> Self {
        self.slices.iter().chain(&other.slices).cloned().collect()
    }

    /// Those of its events that meet a condition.
    pub(super) fn filtered(&self, condition: impl Fn(&Event) -> Term) -> Self {
        let kept = |Slice { port, condition: own }: &Slice| {
            let condition = Term::and([own.clone(), condition(&port.event(&field_vars(&port.sorts)))]);
            Slice { port: port.clone(), condition }
        };
        self.slices.iter().map(kept).collect()
    }

    /// Those of its events that a process can do.
    pub(super) fn possible(&self, must_be_defined: bool) -> Self {
        self.filtered(|event| event.is_possible(must_be_defined))
    }

    pub(super) fn substitute(&self, values: &Substitution) -> Self {
        let at = |own: &Slice| Slice { port: own.port.clone(), condition: own.condition.substitute(values) };
        self.slices.iter().map(at).collect()
    }
}

/// Each state hashes the sets of its operators, and the rest of it tells states apart well enough.
impl Hash for EventSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.slices.len());
    }
}

impl FromIterator<Slice> for EventSet {
    fn from_iter<I: IntoIterator<Item = Slice>>(slices: I) -> Self {
        let mut cases = IndexMap::<Port, Vec<Term>>::default();
        for Slice { port, condition } in slices.into_iter().filter(|own| own.condition.as_truth() != Some(false)) {
            cases.entry(port).or_default().extend_from_slice(condition.disjuncts());
        }
        let slices = cases.into_iter().map(|(port, own)| Slice { port, condition: Term::or(own.into_iter().unique()) });
        let spelling = |slice: &Slice| (slice.port.to_string(), slice.port.sorts.iter().join("."));
        let slices = slices.sorted_by_cached_key(spelling).collect_vec();
        let free = slices.iter().filter(|slice| !slice.is_whole()).flat_map(|slice| {
            let fields = field_vars(&slice.port.sorts);
            free_in([&slice.condition]).into_iter().filter(move |var| !fields.contains(var))
        });
        Self { free: free.unique().collect(), slices }
    }
}

impl FromIterator<Port> for EventSet {
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        ports.into_iter().map(|port| Slice { port, condition: Term::truth(true) }).collect()
    }
}

/// By its ports.
impl fmt::Display for EventSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.slices.is_empty() { f.write_str("{}") } else { write!(f, "{}", self.ports().format(", ")) }
    }
}
