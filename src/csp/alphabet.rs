//! Events, and the tests on them as formulas of the data.
//!
//! The alphabet is the disjoint union of the carriers, each with its undefined value, identified
//! along subsorts. A channel is a further copy of the product of its fields.

use std::fmt;
use std::sync::Arc;

use itertools::{Itertools, izip};

use super::binder::assignment;
use crate::logic::{Name, PartialVar, Signature, Sort, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    pub name: Name,
    pub sorts: Arc<[Sort]>,
    /// What the [`field_vars`] of its events meet. No process does another event on it.
    pub carries: Term,
}

/// Values, which may be undefined: one for each field of a channel, or one on its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    pub channel: Option<Channel>,
    pub fields: Vec<Term>,
}

/// The events whose fields are undefined or of these sorts, on a channel or on their own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    pub channel: Option<Channel>,
    pub sorts: Vec<Sort>,
}

/// A sort above both. With local top elements, values that are equal in one such sort are equal in
/// all, so the paper's conjunction over all of them needs only one part.
pub(crate) fn meeting_sort(signature: &Signature, a: &Sort, b: &Sort) -> Option<Sort> {
    if a == b { Some(a.clone()) } else { signature.least_common_supersorts(a, b).into_iter().next() }
}

/// The variables by which a condition speaks of an event's fields. No user can write their names.
pub(crate) fn field_vars(sorts: &[Sort]) -> Vec<PartialVar> {
    sorts.iter().zip(1..).map(|(sort, index)| PartialVar::new(&format!("field#{index}"), sort.clone())).collect()
}

impl Channel {
    /// Whether a name and sorts cannot tell the two apart, though they differ.
    pub(super) fn rivals(&self, other: &Channel) -> bool {
        self.name == other.name && self.sorts == other.sorts && self.carries != other.carries
    }
}

impl Event {
    pub(crate) fn of_value(value: Term) -> Self {
        Self { channel: None, fields: vec![value] }
    }

    /// The formula that the two are the same event.
    pub(crate) fn equals(&self, other: &Event, signature: &Signature) -> Term {
        let sorts = (self.channel == other.channel).then(|| self.port().meeting_sorts(&other.port(), signature));
        let Some(sorts) = sorts.flatten() else { return Term::truth(false) };
        let same = |(a, b, sort): (&Term, &Term, &Sort)| a.clone().embed(sort).equals(b.clone().embed(sort));
        Term::and(izip!(&self.fields, &other.fields, &sorts).map(same))
    }

    /// The formula that its channel carries it.
    pub(crate) fn is_carried(&self) -> Term {
        let Some(channel) = self.channel.as_ref().filter(|own| own.carries.as_truth() != Some(true)) else {
            return Term::truth(true);
        };
        let fields = self.fields.iter().zip(&*channel.sorts).map(|(field, sort)| field.clone().embed(sort));
        channel.carries.substitute(&assignment(&field_vars(&channel.sorts), &fields.collect_vec()))
    }

    /// The formula that a process can do it. A channel says for itself whether its values must be defined.
    pub(super) fn is_possible(&self, must_be_defined: bool) -> Term {
        match (&self.channel, &self.fields[..]) {
            (None, [value]) if must_be_defined => value.clone().defined(),
            _ => self.is_carried(),
        }
    }

    /// The least port that is sure to hold the event.
    pub(crate) fn port(&self) -> Port {
        Port { channel: self.channel.clone(), sorts: self.fields.iter().map(|field| field.sort().clone()).collect() }
    }

    pub(crate) fn map_fields(&self, f: impl FnMut(&Term) -> Term) -> Self {
        Self { channel: self.channel.clone(), fields: self.fields.iter().map(f).collect() }
    }
}

impl Port {
    pub(crate) fn of_sort(sort: Sort) -> Self {
        Self { channel: None, sorts: vec![sort] }
    }

    pub(crate) fn of_channel(channel: &Channel) -> Self {
        Self { channel: Some(channel.clone()), sorts: channel.sorts.to_vec() }
    }

    /// The sort of events that are on no channel.
    pub(crate) fn as_sort(&self) -> Option<&Sort> {
        self.sorts.first().filter(|_| self.channel.is_none())
    }

    /// Its event at these variables.
    pub(crate) fn event(&self, vars: &[PartialVar]) -> Event {
        Event { channel: self.channel.clone(), fields: vars.iter().map(PartialVar::term).collect() }
    }

    /// The sorts in which the fields of two ports on one channel, or on none, are compared. A channel's own serve even
    /// if they are hidden.
    fn meeting_sorts(&self, other: &Port, signature: &Signature) -> Option<Vec<Sort>> {
        let meeting = |(index, (a, b)): (usize, (&Sort, &Sort))| {
            let least = meeting_sort(signature, a, b);
            let Some(own) = self.channel.as_ref().filter(|_| a != b).map(|channel| &channel.sorts[index]) else {
                return least;
            };
            least.filter(|sort| signature.is_subsort(sort, own)).or_else(|| Some(own.clone()))
        };
        self.sorts.iter().zip(&other.sorts).enumerate().map(meeting).collect()
    }

    /// The formula that the event is one of these, and its fields in the port's sorts if it is.
    pub(super) fn narrowed(&self, event: &Event, signature: &Signature) -> Option<(Term, Vec<Term>)> {
        let sorts = (self.channel == event.channel).then(|| self.meeting_sorts(&event.port(), signature))??;
        let narrowed = |(index, (field, upper)): (usize, (&Term, &Sort))| {
            let own = &self.sorts[index];
            if self.includes_field(index, field.sort(), signature) {
                return (Term::truth(true), field.clone().embed(own));
            }
            let member = field.clone().embed(upper).cast(own);
            (field.clone().defined().implies(member.clone().defined()), member)
        };
        let (conditions, fields): (Vec<_>, _) = event.fields.iter().zip(&sorts).enumerate().map(narrowed).unzip();
        Some((Term::and(conditions), fields))
    }

    fn includes_field(&self, index: usize, sort: &Sort, signature: &Signature) -> bool {
        let is_whole = self.channel.as_ref().is_some_and(|channel| channel.sorts[index] == self.sorts[index]);
        is_whole || signature.is_subsort(sort, &self.sorts[index])
    }

    pub(crate) fn includes(&self, other: &Port, signature: &Signature) -> bool {
        self.channel == other.channel
            && other.sorts.iter().enumerate().all(|(index, sort)| self.includes_field(index, sort, signature))
    }

    /// Whether they share an event, if only the undefined one.
    pub(crate) fn overlaps(&self, other: &Port, signature: &Signature) -> bool {
        self.channel == other.channel && self.meeting_sorts(other, signature).is_some()
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.channel.iter().map(|channel| channel.name.to_string());
        name.chain(self.fields.iter().map(Term::to_string)).format(".").fmt(f)
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.channel {
            Some(channel) => channel.name.fmt(f),
            None => self.sorts.iter().format(".").fmt(f),
        }
    }
}
