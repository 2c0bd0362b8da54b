//! Events, sets of events, and the tests on them as formulas of the data.
//!
//! The alphabet is the disjoint union of the carriers, each with its undefined value, identified
//! along subsorts. A channel is a further copy of its sort.

use std::fmt;
use std::hash::{Hash, Hasher};

use itertools::Itertools;

use crate::logic::{Name, Signature, Sort, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    pub name: Name,
    pub sort: Sort,
}

/// A value, which may be undefined, on a channel or on its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    pub channel: Option<Channel>,
    pub value: Term,
}

/// The events whose value is undefined or of the sort, on a channel or on their own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    pub channel: Option<Channel>,
    pub sort: Sort,
}

/// The union of some ports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct EventSet(Vec<Port>);

/// A sort above both. With local top elements, values that are equal in one such sort are equal in
/// all, so the paper's conjunction over all of them needs only one part.
pub(crate) fn meeting_sort(signature: &Signature, a: &Sort, b: &Sort) -> Option<Sort> {
    if a == b { Some(a.clone()) } else { signature.least_common_supersorts(a, b).into_iter().next() }
}

/// The sort in which values on one channel, or on none, are compared. A channel's own serves even if it is hidden.
fn meeting_sort_on(channel: Option<&Channel>, signature: &Signature, a: &Sort, b: &Sort) -> Option<Sort> {
    let least = meeting_sort(signature, a, b);
    let Some(channel) = channel.filter(|_| a != b) else { return least };
    least.filter(|sort| signature.is_subsort(sort, &channel.sort)).or_else(|| Some(channel.sort.clone()))
}

impl Event {
    /// The formula that the two are the same event.
    pub(crate) fn equals(&self, other: &Event, signature: &Signature) -> Term {
        let sort = (self.channel == other.channel)
            .then(|| meeting_sort_on(self.channel.as_ref(), signature, self.value.sort(), other.value.sort()));
        let Some(sort) = sort.flatten() else { return Term::truth(false) };
        self.value.clone().embed(&sort).equals(other.value.clone().embed(&sort))
    }

    /// The least port that is sure to hold the event.
    pub(crate) fn port(&self) -> Port {
        Port { channel: self.channel.clone(), sort: self.value.sort().clone() }
    }

    pub(crate) fn with_value(&self, value: Term) -> Self {
        Self { channel: self.channel.clone(), value }
    }
}

impl Port {
    pub(crate) fn of_sort(sort: Sort) -> Self {
        Self { channel: None, sort }
    }

    pub(crate) fn of_channel(channel: &Channel) -> Self {
        Self { channel: Some(channel.clone()), sort: channel.sort.clone() }
    }

    pub(crate) fn event(&self, value: Term) -> Event {
        Event { channel: self.channel.clone(), value }
    }

    /// The formula that the event is one of these.
    pub(crate) fn holds(&self, event: &Event, signature: &Signature) -> Term {
        let sort = (self.channel == event.channel)
            .then(|| meeting_sort_on(self.channel.as_ref(), signature, event.value.sort(), &self.sort));
        match sort.flatten() {
            None => Term::truth(false),
            Some(_) if self.includes(&event.port(), signature) => Term::truth(true),
            Some(sort) => event.value.clone().defined().implies(event.value.clone().embed(&sort).is_in(&self.sort)),
        }
    }

    pub(crate) fn includes(&self, other: &Port, signature: &Signature) -> bool {
        let is_whole = self.channel.as_ref().is_some_and(|channel| channel.sort == self.sort);
        self.channel == other.channel && (is_whole || signature.is_subsort(&other.sort, &self.sort))
    }

    /// Whether they share an event, if only the undefined one.
    pub(crate) fn overlaps(&self, other: &Port, signature: &Signature) -> bool {
        self.channel == other.channel
            && (self.channel.is_some() || meeting_sort(signature, &self.sort, &other.sort).is_some())
    }
}

impl EventSet {
    pub(crate) fn ports(&self) -> &[Port] {
        &self.0
    }

    /// The formula that the event is one of these.
    pub(crate) fn holds(&self, event: &Event, signature: &Signature) -> Term {
        Term::or(self.0.iter().map(|port| port.holds(event, signature)))
    }

    pub(crate) fn includes(&self, port: &Port, signature: &Signature) -> bool {
        self.0.iter().any(|own| own.includes(port, signature))
    }

    pub(crate) fn overlaps(&self, port: &Port, signature: &Signature) -> bool {
        self.0.iter().any(|own| own.overlaps(port, signature))
    }

    pub(crate) fn union(&self, other: &EventSet) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }
}

/// Each state hashes the sets of its operators, and the rest of it tells states apart well enough.
impl Hash for EventSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.0.len());
    }
}

impl FromIterator<Port> for EventSet {
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        let spelling = |port: &Port| (port.to_string(), port.sort.to_string());
        Self(ports.into_iter().unique().sorted_by_cached_key(spelling).collect())
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.channel {
            Some(channel) => write!(f, "{}.{}", channel.name, self.value),
            None => self.value.fmt(f),
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.channel {
            Some(channel) => channel.name.fmt(f),
            None => self.sort.fmt(f),
        }
    }
}

impl fmt::Display for EventSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("{}") } else { write!(f, "{}", self.0.iter().format(", ")) }
    }
}
