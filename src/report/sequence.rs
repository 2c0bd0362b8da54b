//! Lays out a run as a sequence diagram: a lifeline for each component, and a row for each move.

use super::graph::text_width;
use super::witness::abridged;
use super::{Move, Run};
use itertools::Itertools;
use serde::Serialize;

/// Sizes in pixels.
const ROW_HEIGHT: f64 = 33.0;
const ASIDE_HEIGHT: f64 = 14.0;
const PADDING: f64 = 8.0;
/// Longer texts are cut there, in characters, and are whole under the pointer.
const SHOWN_NAME: usize = 24;
const SHOWN_EVENT: usize = 100;
/// Who sees the visible events. It has the first lifeline.
const OBSERVER: &str = "outside";

#[derive(Serialize)]
pub(super) struct Diagram {
    width: f64,
    height: f64,
    lifelines: Vec<Lifeline>,
    rows: Vec<Row>,
    /// The top of the rows that repeat.
    cycle: Option<f64>,
}

#[derive(Serialize)]
struct Lifeline {
    name: String,
    heading: String,
    x: f64,
    width: f64,
    top: f64,
    bottom: f64,
    has_ended: bool,
}

#[derive(Serialize)]
struct Row {
    style: &'static str,
    is_event: bool,
    label: String,
    title: String,
    y: f64,
    left: f64,
    right: f64,
    dots: Vec<Dot>,
}

#[derive(Serialize)]
struct Dot {
    x: f64,
    /// The event under another name.
    event: Option<String>,
}

impl Diagram {
    /// `None` if the steps say all.
    pub(super) fn new(run: &Run) -> Option<Diagram> {
        run.has_an_inside().then_some(())?;
        let mut lifelines = lifelines(run);
        // Where each row begins, and where the last ends.
        let (mut rows, mut tops, mut number) = (Vec::new(), vec![PADDING / 2.0], 0);
        for step in &run.moves {
            number += usize::from(!step.hidden);
            let row = Row::new(run, step, number, tops[rows.len()], &lifelines);
            let has_aside = row.dots.iter().any(|dot| dot.event.is_some());
            tops.push(tops[rows.len()] + ROW_HEIGHT + if has_aside { ASIDE_HEIGHT } else { 0.0 });
            rows.push(row);
        }
        let height = tops[rows.len()] + ROW_HEIGHT;
        lifelines[0].bottom = height;
        for (line, component) in lifelines[1..].iter_mut().zip(&run.components) {
            line.top = if component.starts == 0 { 0.0 } else { tops[component.starts] };
            line.bottom = component.ends.map_or(height, |ends| tops[ends] + PADDING / 2.0);
            line.has_ended = component.ends.is_some();
        }
        let labels = rows.iter().map(|row| row.left + PADDING + text_width(&row.label));
        let width = lifelines.iter().map(|line| line.x + line.width / 2.0).chain(labels).fold(0.0, f64::max);
        let cycle = run.cycle.map(|cycle| tops[cycle]);
        Some(Diagram { width: (width + 2.0 * PADDING).ceil(), height, lifelines, rows, cycle })
    }
}

/// Each is wide enough for its name and for the events that it sees under other names.
fn lifelines(run: &Run) -> Vec<Lifeline> {
    let renamed = run.moves.iter().flat_map(|step| &step.participants);
    let renamed = renamed.filter_map(|each| Some((each.component + 1, each.event.as_deref()?))).into_group_map();
    let mut right = 0.0;
    let lifeline = |(position, name): (usize, &str)| {
        let texts = renamed.get(&position).into_iter().flatten().chain([&name]);
        let width = texts.map(|text| text_width(&abridged(text, SHOWN_NAME))).fold(0.0, f64::max);
        let width = 2.0 * (width / 2.0 + PADDING).ceil();
        right += PADDING + width;
        let (name, heading) = (name.to_owned(), abridged(name, SHOWN_NAME));
        Lifeline { name, heading, x: right - width / 2.0, width, top: 0.0, bottom: 0.0, has_ended: false }
    };
    [OBSERVER].into_iter().chain(run.components.iter().map(|each| &*each.name)).enumerate().map(lifeline).collect()
}

impl Row {
    fn new(run: &Run, step: &Move, number: usize, top: f64, lifelines: &[Lifeline]) -> Row {
        let observer = (!step.hidden).then_some(Dot { x: lifelines[0].x, event: None });
        let participants = step.participants.iter().map(|each| Dot {
            x: lifelines[each.component + 1].x,
            event: each.event.as_ref().map(|event| abridged(event, SHOWN_NAME)),
        });
        let dots = observer.into_iter().chain(participants).collect_vec();
        let (left, right) = dots.iter().map(|dot| dot.x).minmax().into_option().unwrap_or((PADDING, PADDING));
        let text = match &step.event {
            Some(event) if step.hidden => event.clone(),
            Some(event) => format!("{number}. {event}"),
            None => "internal".to_owned(),
        };
        Row {
            style: if step.hidden { "hidden" } else { "visible" },
            is_event: step.event.is_some(),
            label: abridged(&text, SHOWN_EVENT),
            title: format!("{text}: {}", run.participants(step)),
            y: top + ROW_HEIGHT - PADDING,
            left,
            right,
            dots,
        }
    }
}
