//! Counterexamples that unfold in steps.

use super::counted;
use super::terminal::Detail;
use super::witness::{TABLE_WIDTH, indented};
use crate::claim;
use crate::collections::IndexMap;
use itertools::Itertools;
use serde::Serialize;

/// A brief account has at most this many lines of steps and components, and leaves out the middle of the run.
const SHOWN_LINES: usize = 28;
const SHOWN_COMPONENTS: usize = 12;

/// A counterexample that unfolds in steps.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The steps, in order. Of a process, these are the visible events.
    pub steps: Vec<Step>,
    /// What goes wrong after the last.
    pub ending: String,
    /// The sequential processes that run in parallel.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<Component>,
    /// All that the components do, hidden or not.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moves: Vec<Move>,
    /// The position of the move from which the rest repeats for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<usize>,
}

/// One step of a [`Run`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// What happens.
    pub event: String,
    /// The state after it, or nothing.
    pub state: String,
}

/// A sequential process in a [`Run`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Component {
    /// The name under which it started. No other has it.
    pub name: String,
    /// How many moves come before it starts.
    pub starts: usize,
    /// How many come before it is gone, unless it lasts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ends: Option<usize>,
    /// What it offers at the end of a deadlock or a refusal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<String>,
}

/// What some components do together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Move {
    /// The event. An internal choice, say, has none.
    pub event: Option<String>,
    /// Whether it is missing from the steps.
    pub hidden: bool,
    /// Who takes part.
    pub participants: Vec<Participant>,
}

/// A component's part in a [`Move`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Participant {
    /// Its position among the components.
    pub component: usize,
    /// The event as it sees it, if a renaming makes that another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
}

impl Run {
    pub(super) fn new(claim::Run { steps, ending, chart }: &claim::Run) -> Run {
        let component = |each: &claim::Component| {
            let claim::Component { name, starts, ends, status } = each.clone();
            Component { name, starts, ends, status }
        };
        let interaction = |each: &claim::Interaction| {
            let participant = |(component, event): &(usize, Option<String>)| Participant {
                component: *component,
                event: event.clone().filter(|_| *event != each.event),
            };
            let participants = each.parts.iter().map(participant).collect();
            Move { event: each.event.clone(), hidden: each.is_hidden, participants }
        };
        Run {
            steps: steps.iter().map(|step| Step { event: step.event.clone(), state: step.state.clone() }).collect(),
            ending: ending.clone(),
            components: chart.components.iter().map(component).collect(),
            moves: chart.moves.iter().map(interaction).collect(),
            cycle: chart.cycle,
        }
    }

    /// Whether the moves say more than the steps.
    pub(super) fn has_an_inside(&self) -> bool {
        let is_telling = |each: &Move| each.hidden && each.event.is_some();
        self.components.len() > 1 || self.cycle.is_some() || self.moves.iter().any(is_telling)
    }

    pub(super) fn participants(&self, step: &Move) -> String {
        let told = |each: &Participant| {
            let name = &self.components[each.component].name;
            each.event.as_ref().map_or_else(|| name.clone(), |event| format!("{name} as {event}"))
        };
        step.participants.iter().map(told).join(", ")
    }

    pub(super) fn lines(&self, detail: Detail) -> Vec<String> {
        let mut lines = aligned(if self.has_an_inside() { self.move_rows(detail) } else { self.step_rows() });
        let lead = if lines.is_empty() { "at the start:" } else { "then:" };
        let mut statuses = self.statuses();
        if detail == Detail::Brief {
            elide(&mut statuses, SHOWN_COMPONENTS, "component");
            elide(&mut lines, SHOWN_LINES - statuses.len(), "step");
        }
        lines.extend((!self.ending.is_empty()).then(|| format!("{lead} {}", self.ending)));
        lines.into_iter().chain(statuses).collect()
    }

    fn step_rows(&self) -> Vec<(String, String)> {
        self.steps.iter().zip(1..).map(|(step, at)| (format!("{at:>3}. {}", step.event), step.state.clone())).collect()
    }

    /// Only the visible events have numbers, which are those of the steps.
    fn move_rows(&self, detail: Detail) -> Vec<(String, String)> {
        let (mut rows, mut number) = (Vec::new(), 0);
        for (position, step) in self.moves.iter().enumerate() {
            if self.cycle == Some(position) {
                rows.push(("again and again:".to_owned(), String::new()));
            }
            let is_in_cycle = self.cycle.is_some_and(|cycle| cycle <= position);
            number += usize::from(!step.hidden);
            let text = match &step.event {
                Some(event) if step.hidden => format!("     hidden {event}"),
                Some(event) => format!("{number:>3}. {event}"),
                None if is_in_cycle || detail == Detail::Full => "     an internal step".to_owned(),
                None => continue,
            };
            rows.push((text, if self.components.len() > 1 { self.participants(step) } else { String::new() }));
        }
        rows
    }

    /// Components of which the same is said share a line.
    fn statuses(&self) -> Vec<String> {
        let mut groups = IndexMap::<&str, Vec<&str>>::default();
        for (status, name) in self.components.iter().filter_map(|each| Some((each.status.as_ref()?, &each.name))) {
            groups.entry(status).or_default().push(name);
        }
        let line = |(status, names): (&str, Vec<&str>)| match names[..] {
            [only] => format!("{only} {status}"),
            _ => format!("each of {} {status}", names.join(", ")),
        };
        indented(groups.into_iter().map(line).collect())
    }
}

/// Lines of two columns.
pub(super) fn aligned(rows: Vec<(String, String)>) -> Vec<String> {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0).min(TABLE_WIDTH);
    rows.iter().map(|(left, right)| format!("{left:<width$}   {right}").trim_end().to_owned()).collect()
}

fn elide(lines: &mut Vec<String>, most: usize, noun: &str) {
    if lines.len() > most {
        let middle = most / 2 - 1..lines.len() - most / 2;
        let gap = format!("     ... {}, which `obligato show` lists", counted(middle.len(), noun));
        lines.splice(middle, [gap]);
    }
}
