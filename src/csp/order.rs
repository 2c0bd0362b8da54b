//! The subsort order by which events are compared.
//!
//! It is that of the visible sorts, and not that of the flat theory, which has the hidden ones too. A process is
//! written under one such order. A later one that joins or parts its events is reached by no morphism of CSP-CASL, so
//! the process has no meaning there.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::alphabet::{Port, meeting_sort};
use super::event_set::EventSet;
use super::process::{Equation, Equations, Form, Process, reachable};
use super::subsorts::check_local_tops;
use crate::collections::IndexSet;
use crate::logic::{Morphism, Signature, Sort};
use crate::structure::Spec;
use crate::syntax::Span;

/// The sorts and subsorts that were visible where something was written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Order {
    sorts: BTreeSet<Sort>,
    pairs: BTreeSet<(Sort, Sort)>,
}

impl Order {
    pub(super) fn of(spec: &Spec) -> Self {
        let pairs = spec.signature().core().subsort_pairs().map(|(lower, upper)| (lower.clone(), upper.clone()));
        Self { sorts: spec.sorts().collect(), pairs: pairs.collect() }
    }

    pub(super) fn translated(&self, morphism: &Morphism) -> Self {
        Self {
            sorts: self.sorts.iter().map(|sort| morphism.sort(sort)).collect(),
            pairs: self.pairs.iter().map(|(lower, upper)| (morphism.sort(lower), morphism.sort(upper))).collect(),
        }
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.sorts.extend(other.sorts);
        self.pairs.extend(other.pairs);
    }

    /// The signature with these subsorts too.
    pub(super) fn added_to(&self, mut signature: Signature) -> Signature {
        self.pairs.iter().for_each(|(lower, upper)| signature.add_subsort(lower, upper));
        signature
    }

    /// The pairs of `sorts` whose events `now` compares and this order does not, or the reverse.
    fn changes<'a>(&self, now: &Signature, sorts: &'a IndexSet<Sort>) -> Vec<Change<'a>> {
        let then = self.added_to(Signature::default());
        let change = |[a, b]: [&'a Sort; 2]| {
            let [was_joined, is_joined] = [&then, now].map(|order| meeting_sort(order, a, b).is_some());
            (was_joined != is_joined).then_some(Change { sorts: [a, b], is_joined })
        };
        sorts.iter().filter(|sort| self.sorts.contains(*sort)).array_combinations().filter_map(change).collect()
    }
}

struct Change<'a> {
    sorts: [&'a Sort; 2],
    is_joined: bool,
}

/// What tells the events that processes may meet.
pub(super) struct Events<'a> {
    pub equations: &'a Equations,
    /// The alphabet of an unknown process that is declared without one.
    pub everything: &'a EventSet,
}

impl Events<'_> {
    /// The order for a claim about `roots` and the bodies of `written`, or why there is none. A hidden sort whose
    /// events are met has the place that it has in `past`.
    pub(super) fn order(
        &self,
        spec: &Spec,
        past: &Order,
        roots: &[&Process],
        written: &[Equation],
    ) -> Result<Signature, String> {
        let roots = roots.iter().copied().chain(written.iter().map(|each| &each.body)).collect_vec();
        let (sorts, visible) = (self.sorts(&roots), Order::of(spec));
        let mut order = spec.signature().core().clone();
        let all = past.added_to(order.clone());
        for upper in sorts.iter().filter(|sort| !visible.sorts.contains(*sort)).flat_map(|sort| all.supersorts(sort)) {
            all.subsorts(&upper).iter().for_each(|lower| order.add_subsort(lower, &upper));
        }
        check_local_tops(&order, Span::default()).map_err(|error| error.message)?;
        if let Some(Change { sorts: [a, b], .. }) = visible.changes(&order, &sorts).first() {
            return Err(format!("a process has events of a hidden sort that joins `{a}` and `{b}`; keep it visible"));
        }
        let called = reachable(roots, self.equations).into_iter().filter_map(|profile| self.equations.get(profile));
        let orders = called.chain(written).flat_map(|each| each.orders.iter().map(move |order| (order, &each.body)));
        let mut known: Vec<(&Arc<Order>, Vec<Change>)> = Vec::new();
        for (then, body) in orders {
            if known.iter().all(|(other, _)| *other != then) {
                known.push((then, then.changes(&order, &sorts)));
            }
            let mut changes = known.iter().filter(|(other, _)| *other == then).flat_map(|(_, changes)| changes);
            if let Some(change) = changes.find(|change| self.is_affected(body, change)) {
                return Err(change.reason());
            }
        }
        Ok(order)
    }

    /// Joined events change a process that compares them. Parted ones leave it unsaid which of them it does.
    fn is_affected(&self, process: &Process, change: &Change) -> bool {
        let met_by = |process| {
            let own = self.sorts(&[process]);
            change.sorts.iter().filter(|sort| own.contains(**sort)).count()
        };
        match change.is_joined {
            true => process.parts().any(|part| compares_events(part.form()) && met_by(part) == 2),
            false => met_by(process) > 0,
        }
    }

    /// The sorts of the events on no channel that the processes name, directly or not.
    pub(super) fn sorts(&self, roots: &[&Process]) -> IndexSet<Sort> {
        let called = reachable(roots.iter().copied(), self.equations);
        let bodies = called.iter().filter_map(|profile| self.equations.get(*profile)).map(|each| &each.body);
        let named = roots.iter().copied().chain(bodies).flat_map(Process::parts).flat_map(|part| ports(part.form()));
        let unknown = called.iter().filter(|profile| !self.equations.contains_key(**profile));
        let allowed = unknown.flat_map(|profile| profile.alphabet.as_ref().unwrap_or(self.everything).ports());
        named.chain(allowed.cloned()).filter_map(|port| port.as_sort().cloned()).collect()
    }
}

impl Change<'_> {
    fn reason(&self) -> String {
        let ([a, b], then, way_out) = match self.is_joined {
            true => (self.sorts, "no common supersort, and now they have one", "declare it before the process"),
            false => {
                (self.sorts, "a common supersort, which is now hidden", "hide it before the process, or not at all")
            }
        };
        format!("a process was written where `{a}` and `{b}` had {then}; {way_out}")
    }
}

fn compares_events(form: &Form) -> bool {
    match form {
        Form::Parallel(interface, ..) => !interface.is_interleaving(),
        Form::Replicated(sharing, ..) => !sharing.is_interleaving(),
        _ => matches!(form, Form::Hide(..) | Form::Rename(..) | Form::Exception(..)),
    }
}

/// The events that an operator itself names.
fn ports(form: &Form) -> Vec<Port> {
    match form {
        Form::Run(events) | Form::Chaos(events) => events.ports().cloned().collect(),
        Form::Hide(events, _) | Form::Exception(events, ..) => events.ports().cloned().collect(),
        Form::Prefix(pattern, _) => vec![pattern.event.port()],
        Form::Parallel(interface, ..) => interface.sets().flat_map(EventSet::ports).cloned().collect(),
        Form::Replicated(sharing, ..) => sharing.set().ports().cloned().collect(),
        Form::Rename(renaming, _) => renaming.ports().into_flattened(),
        _ => Vec::new(),
    }
}
