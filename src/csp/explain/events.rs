//! Events as the user knows them, and what a component offers.

use itertools::Itertools;

use super::cast::leaves;
use super::titles::Titles;
use crate::collections::IndexMap;
use crate::csp::alphabet::Event;
use crate::csp::operator::Renaming;
use crate::csp::process::Form;
use crate::csp::semantics::{Act, Label, Move, Semantics, Shape, State};
use crate::logic::{PartialVar, Term};

/// An input that allows more events is shown by its variables.
const MOST_LISTED: usize = 4;
const MOST_OFFERS: usize = 12;

/// The value of a term, as far as it is known.
pub(crate) type Valuation<'a> = &'a dyn Fn(&Term) -> Term;

/// An undefined value is shown with its sort, since each sort has its own.
pub(crate) fn spelt(event: &Event) -> String {
    let field = |field: &Term| match (field.is_undefined(), event.fields.len()) {
        (true, 1) => format!("undefined : {}", field.sort()),
        (true, _) => format!("(undefined : {})", field.sort()),
        (false, _) if event.channel.is_some() => dotted(field),
        (false, _) => PartialVar::unflagged(field).to_string(),
    };
    event.channel.iter().map(|channel| channel.name.to_string()).chain(event.fields.iter().map(field)).join(".")
}

/// A field as it can be written after a dot.
fn dotted(field: &Term) -> String {
    let text = PartialVar::unflagged(field).to_string();
    let mut depths = text.chars().scan(0, |depth, letter| {
        *depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        Some((letter, *depth))
    });
    if depths.contains(&(' ', 0)) { format!("({text})") } else { text }
}

impl Act {
    pub(crate) fn event(&self) -> Option<&Event> {
        if let Label::Event(event) = &self.label { Some(event) } else { None }
    }
}

/// The event behind a silent move of the state, under the name by which it is hidden.
pub(super) fn hidden_event(semantics: &Semantics, state: &State, acts: &[Act]) -> Option<Event> {
    let names = acts.iter().filter(|act| act.event().is_some()).map(|act| {
        let lifted = lifted(semantics, state, act.part, &act.label);
        lifted.into_iter().filter_map(|(event, is_hidden)| is_hidden.then_some(event)).collect_vec()
    });
    let common = names.reduce(|all, own| all.into_iter().filter(|event| own.contains(event)).collect())?;
    let only = common.into_iter().unique().exactly_one().ok().filter(|event| !is_link(event));
    only.or_else(|| acts.iter().find_map(Act::event).cloned())
}

/// Whether its channel is one that the user cannot name, as that of a linked parallel.
fn is_link(event: &Event) -> bool {
    event.channel.as_ref().is_some_and(|channel| !channel.name.is_written())
}

/// What the renamings above a sequential part may make of its event, and whether that gets hidden.
fn lifted(semantics: &Semantics, state: &State, mut part: usize, label: &Label) -> Vec<(Event, bool)> {
    let holder = state.shape().operands().find(|operand| {
        let is_holder = part < operand.width();
        part -= if is_holder { 0 } else { operand.width() };
        is_holder
    });
    let Some(holder) = holder else {
        return if let Label::Event(event) = label { vec![(event.clone(), false)] } else { Vec::new() };
    };
    let lift = |(event, is_hidden): (Event, bool)| {
        let step = Move::plain(Label::Event(event.clone()), Shape::Terminated.into());
        match state.shape() {
            Shape::Hide(events, _) if !is_hidden => {
                semantics.hidden(step, events).iter().map(|step| (event.clone(), step.event().is_none())).collect()
            }
            Shape::Rename(renaming, _) if !is_hidden => {
                let images = semantics.renamed(step, renaming).into_iter().filter(|step| step.choices.is_empty());
                images.filter_map(|step| Some((step.event()?.clone(), false))).collect()
            }
            _ => vec![(event, is_hidden)],
        }
    };
    lifted(semantics, holder, part, label).into_iter().flat_map(lift).unique().collect()
}

/// Where a component is and what it offers, to follow its name.
pub(super) fn status(semantics: &Semantics, titles: &Titles, name: &str, state: &State, value: Valuation) -> String {
    let moves = semantics.moves(unlinked(state)).into_iter().map(|step| Move { guard: value(&step.guard), ..step });
    let moves = moves.filter(|step| step.guard.as_truth() != Some(false)).collect_vec();
    let (offers, head) = (offers(semantics, &moves, value), titles.head(state).map(|head| head.to_string()));
    let has = |label: Label| moves.iter().any(|step| step.label == label);
    let facts = [
        head.filter(|head| head != name).map(|head| format!("is at {head}")),
        (!offers.is_empty()).then(|| format!("offers {offers}")),
        has(Label::Silent).then(|| "can take an internal step".to_owned()),
        has(Label::Termination).then(|| "can terminate".to_owned()),
        moves.is_empty().then(|| "has stopped".to_owned()),
    ];
    facts.into_iter().flatten().join(" and ")
}

fn unlinked(state: &State) -> &State {
    match state.shape() {
        Shape::Rename(renaming, inner) if matches!(&*renaming.operator, Renaming::Pairs { pairs, .. } if pairs.iter().all(|pair| is_link(&pair.to))) => {
            unlinked(inner)
        }
        _ => state,
    }
}

/// The data of a component that is between two names.
pub(super) fn variables(state: &State) -> Option<String> {
    let Shape::At(process, values) = leaves(state).next()?.shape() else { return None };
    let written = |var: &PartialVar| var.text().split('#').next().unwrap_or_default().to_owned();
    let mut facts = process.free().iter().zip(values).map(|(var, value)| format!("{} = {value}", written(var)));
    (!values.is_empty() && !matches!(process.form(), Form::Call(..))).then(|| facts.join(", "))
}

fn offers(semantics: &Semantics, moves: &[Move], value: Valuation) -> String {
    let (rewriter, mut guards) = (semantics.rewriter, IndexMap::<String, Vec<Term>>::default());
    for (step, event) in moves.iter().filter_map(|step| Some((step, step.event()?.map_fields(value)))) {
        match rewriter.solutions(step.choices.clone(), &step.guard, &event.fields, MOST_LISTED) {
            Some(all) => {
                guards.extend(all.into_iter().map(|fields| (spelt(&Event { fields, ..event.clone() }), Vec::new())))
            }
            None => guards.entry(pattern(&event, step)).or_default().push(step.guard.clone()),
        }
    }
    let told = |(text, guards): (&String, &Vec<Term>)| {
        let is_sure = guards.is_empty() || rewriter.simplify(&Term::or(guards.clone())).as_truth() == Some(true);
        match (is_sure, text.contains('?')) {
            (true, _) => text.clone(),
            (false, true) => format!("some of {text}"),
            (false, false) => format!("perhaps {text}"),
        }
    };
    guards.iter().take(MOST_OFFERS).map(told).chain((guards.len() > MOST_OFFERS).then(|| "...".to_owned())).join(", ")
}

/// The event with a `?` before each field that the move leaves to be chosen.
fn pattern(event: &Event, step: &Move) -> String {
    let is_input = |field: &Term| field.free_vars().iter().any(|var| step.choices.contains(var));
    let field = |field: &Term| format!("{}{}", if is_input(field) { '?' } else { '.' }, dotted(field));
    match &event.channel {
        _ if !event.fields.iter().any(is_input) => spelt(event),
        Some(channel) => format!("{}{}", channel.name, event.fields.iter().map(field).join("")),
        None => format!("{} : {}", event.fields.iter().map(field).join(""), event.port()),
    }
}
