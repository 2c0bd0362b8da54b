//! An exploration as lines of text.

use super::run::aligned;
use super::terminal::Detail;
use super::witness::{abridged, indented};
use super::{Happening, Offer, Scene, printable};
use itertools::Itertools;

/// A brief list has this many offers, and cuts their conditions after this many characters.
const SHOWN_OFFERS: usize = 40;
const SHOWN_CONDITION: usize = 120;

/// The last step, the state, and what can follow.
pub(crate) fn text(scene: &Scene, detail: Detail) -> String {
    let last = scene.trace.last().map(|last| format!("After {}:", event(last)));
    let mut lines = vec![last.unwrap_or_else(|| "At the start:".to_owned())];
    lines.extend(indented(scene.state.clone()));
    let assumptions = scene.assumptions.iter().map(|each| format!("assuming {}", condition(each, detail)));
    lines.extend(indented(assumptions.collect()));
    lines.extend(scene.notes.iter().cloned());
    lines.push(if scene.offers.is_empty() { "Nothing can happen." } else { "Next:" }.to_owned());
    let room = if detail == Detail::Full { scene.offers.len() } else { SHOWN_OFFERS };
    let offers = scene.offers.iter().take(room).zip(1..);
    let row = |(offer, number): (&Offer, usize)| {
        (format!("{number:>3}. {}", event(&offer.happening)), remarks(offer, detail))
    };
    lines.extend(aligned(offers.map(row).collect()));
    lines.extend((scene.offers.len() > room).then(|| format!("     ... `list` shows all {}", scene.offers.len())));
    printable(&lines.join("\n"))
}

pub(crate) fn trace(scene: &Scene) -> String {
    let rows = scene.trace.iter().map(|step| (format!("  {}", event(step)), step.components.join(", ")));
    let heading = if scene.trace.is_empty() { "No step has been taken." } else { "So far:" };
    printable(&[heading.to_owned()].into_iter().chain(aligned(rows.collect())).join("\n"))
}

fn event(step: &Happening) -> String {
    match &step.event {
        Some(event) if step.hidden => format!("hidden {event}"),
        Some(event) => event.clone(),
        None => "an internal step".to_owned(),
    }
}

fn condition(text: &str, detail: Detail) -> String {
    if detail == Detail::Full { text.to_owned() } else { abridged(text, SHOWN_CONDITION) }
}

fn remarks(offer: &Offer, detail: Detail) -> String {
    let components = &offer.happening.components;
    let remarks = [
        (!components.is_empty()).then(|| components.join(", ")),
        (!offer.inputs.is_empty()).then(|| format!("for {}", offer.inputs.join("; "))),
        offer.condition.as_ref().map(|text| format!("if {}", condition(text, detail))),
    ];
    remarks.into_iter().flatten().join("  ")
}
