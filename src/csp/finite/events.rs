//! Numbers for events. Two events have the same number if they are equal in every model, and else are equal in none.

use super::listing::Lister;
use crate::collections::{HashMap, IndexMap};
use crate::csp::alphabet::{Event, Port};
use crate::finite::Stop;

#[derive(Default)]
pub(super) struct Events {
    /// The first spelling of each.
    all: Vec<Event>,
    numbers: HashMap<Event, usize>,
    ports: IndexMap<Port, Spellings>,
}

/// The numbers of the events whose first spellings are of one port.
#[derive(Default)]
struct Spellings {
    /// These differ from every other plain spelling of the port.
    plain: Vec<usize>,
    others: Vec<usize>,
}

impl Events {
    pub(super) fn get(&self, number: usize) -> &Event {
        &self.all[number]
    }

    /// Fails if rewriting does not tell whether it is one of the earlier events.
    pub(super) fn number(&mut self, event: &Event, lister: &Lister) -> Result<usize, Stop> {
        if let Some(number) = self.numbers.get(event) {
            return Ok(*number);
        }
        let rewriter = lister.semantics.rewriter;
        let is_plain = event.fields.iter().all(|field| field.is_undefined() || rewriter.is_plain(field));
        let number = self.namesake(event, is_plain, lister)?.unwrap_or_else(|| {
            let spellings = self.ports.entry(event.port()).or_default();
            if is_plain { &mut spellings.plain } else { &mut spellings.others }.push(self.all.len());
            self.all.push(event.clone());
            self.all.len() - 1
        });
        self.numbers.insert(event.clone(), number);
        Ok(number)
    }

    /// The earlier event that it is, in another spelling.
    fn namesake(&self, event: &Event, is_plain: bool, lister: &Lister) -> Result<Option<usize>, Stop> {
        let (port, semantics) = (event.port(), lister.semantics);
        for (other, spellings) in self.ports.iter().filter(|(other, _)| other.overlaps(&port, semantics.order)) {
            let plain = if is_plain && *other == port { &[] } else { &spellings.plain[..] };
            for &number in plain.iter().chain(&spellings.others) {
                lister.spend(1)?;
                let same = semantics.rewriter.simplify(&event.equals(&self.all[number], semantics.order));
                if same.as_truth().ok_or(Stop::Unlisted)? {
                    return Ok(Some(number));
                }
            }
        }
        Ok(None)
    }
}
