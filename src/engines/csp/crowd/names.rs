//! Names for components and their controls, by which an invariant can be read.

use itertools::Itertools;

use crate::budget::Budget;
use crate::collections::HashSet;
use crate::csp::{Event, Label, Process, Semantics, Shape, State};

/// A control is named after this many of its events.
const MOST_EVENTS: usize = 2;

#[derive(Default)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn unused(&mut self, text: &str) -> String {
        let mut text = text.to_owned();
        while !self.0.insert(text.clone()) {
            text.push('\'');
        }
        text
    }

    /// A name for a component with these states, unless it has one, and one for each. Without a state, it is not there.
    pub(super) fn of_component<'s>(
        &mut self,
        name: Option<&'s str>,
        states: &[Option<&'s State>],
        semantics: &Semantics,
    ) -> (String, Vec<String>) {
        let mut own = Self::default();
        let texts =
            states.iter().map(|state| own.unused(&state.map_or("absent".to_owned(), |state| doing(state, semantics))));
        let parts = states.iter().flatten().flat_map(|state| state.parts());
        let process = |part: &'s State| if let Shape::At(process, _) = part.shape() { Some(process) } else { None };
        let mut calls = parts.filter_map(process).flat_map(Process::calls);
        let name = name.or_else(|| Some(calls.find(|profile| profile.name.is_written())?.name.text()));
        (self.unused(name.unwrap_or("process")), texts.collect())
    }
}

fn doing(state: &State, semantics: &Semantics) -> String {
    let moves = semantics.within(Budget::unlimited(), || semantics.moves(state)).unwrap_or_default();
    let events = moves.iter().filter_map(|step| step.event()).map(kind).unique().take(MOST_EVENTS).join("_or_");
    match moves.first().map(|step| &step.label) {
        _ if state.is_terminated() => "terminated".to_owned(),
        _ if matches!(state.shape(), Shape::Crowd(_)) => "running".to_owned(),
        _ if !events.is_empty() => format!("before_{events}"),
        Some(Label::Termination) => "terminating".to_owned(),
        Some(_) => "choosing".to_owned(),
        None => "stopped".to_owned(),
    }
}

/// Its channel, or else its outermost operation or its sort.
fn kind(event: &Event) -> String {
    let operation = event.fields.first().and_then(|value| value.unembedded().as_application());
    match operation.filter(|_| event.channel.is_none()) {
        Some((symbol, _)) => symbol.name().to_string(),
        None => event.port().to_string(),
    }
}
