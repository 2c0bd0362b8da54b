//! Counterexamples, runs and models as lines of text.

use super::terminal::Detail;
use super::{Counterexample, Model, Table};
use itertools::Itertools;

/// The most lines, and the most characters in each, that a brief account of a counterexample has.
const PAGE_LINES: usize = 38;
const PAGE_WIDTH: usize = 240;
/// A wider table or list of values is turned into a column.
pub(super) const TABLE_WIDTH: usize = 110;

impl Counterexample {
    /// The model, or the part of it that matters, unless there is nothing to show.
    pub(super) fn shown_model(&self, detail: Detail) -> Option<&Model> {
        let model = if detail == Detail::Full { &self.model } else { &self.excerpt };
        model.as_ref().filter(|model| !model.is_empty())
    }

    /// Which part of the goal fails, and the values in it.
    pub(super) fn failure_lines(&self) -> Vec<String> {
        let conjunct = self.conjunct.iter().map(|conjunct| format!("the conjunct `{conjunct}` is false"));
        let sides =
            self.sides.iter().map(|[left, right]| format!("the left side is {left}, and the right side is {right}"));
        conjunct
            .chain(sides)
            .chain(self.values.iter().map(|each| format!("`{}` is {}", each.term, each.value)))
            .collect()
    }

    pub(super) fn is_excerpted(&self) -> bool {
        self.model.as_ref().map(Model::parts) != self.excerpt.as_ref().map(Model::parts)
    }
}

/// At most a page, and where the rest is if the lines are cut or were only an excerpt.
pub(super) fn paged(lines: Vec<String>, is_excerpt: bool) -> Vec<String> {
    let mut page = lines.iter().take(PAGE_LINES).map(|line| abridged(line, PAGE_WIDTH)).collect_vec();
    if is_excerpt || page != lines {
        page.push("`obligato show` has the rest".to_owned());
    }
    page
}

pub(super) fn counterexample_lines(counterexample: &Counterexample, detail: Detail) -> Vec<String> {
    let values = counterexample.bindings.iter().map(|each| format!("{} = {}", each.variable, each.value)).collect_vec();
    let (row, model) = (values.join(", "), counterexample.shown_model(detail));
    let (mut lines, lead) = match row.chars().count() {
        0 => (Vec::new(), vec!["fails".to_owned()]),
        1..=TABLE_WIDTH => (Vec::new(), vec![format!("fails for {row}")]),
        _ => ([vec!["fails for".to_owned()], indented(values)].concat(), Vec::new()),
    };
    let heading = lead.into_iter().chain(model.map(|_| "in this model:".to_owned())).join(" ");
    lines.extend((!heading.is_empty()).then_some(heading));
    lines.extend(model.into_iter().flat_map(|model| indented(model_lines(model))));
    lines.extend(counterexample.failure_lines());
    lines
}

pub(super) fn model_lines(model: &Model) -> Vec<String> {
    let carriers = model.carriers.iter().map(|carrier| format!("{} = {{{}}}", carrier.sort, carrier.values.join(", ")));
    carriers
        .chain(model.tables.iter().flat_map(table_lines))
        .chain(model.definitions.iter().chain(&model.unspecified).cloned())
        .collect()
}

fn table_lines(table: &Table) -> Vec<String> {
    if let Some(line) = table.in_a_line() {
        return vec![line];
    }
    let grid = table.grid();
    let width = |column: usize| grid.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
    let widths = (0..grid[0].len()).map(width).collect_vec();
    let body = if widths.iter().map(|width| width + 2).sum::<usize>() > TABLE_WIDTH {
        let blank = table.blank();
        let filled = table.rows.iter().filter(|row| row.value != blank).collect_vec();
        let rest = (filled.len() < table.rows.len()).then(|| format!("otherwise {blank}"));
        filled.iter().map(|row| format!("{} |-> {}", row.arguments.join(", "), row.value)).chain(rest).collect()
    } else {
        let line = |cells: &Vec<String>| {
            let mut padded = cells.iter().zip(&widths).map(|(cell, &width)| format!("{cell:<width$}"));
            format!("{} | {}", padded.next().unwrap_or_default(), padded.join("  ")).trim_end().to_owned()
        };
        grid.iter().map(line).collect()
    };
    [vec![table.symbol.clone()], indented(body)].concat()
}

pub(super) fn indented(lines: Vec<String>) -> Vec<String> {
    lines.into_iter().map(|line| format!("  {line}")).collect()
}

/// The text, cut after so many characters.
pub(super) fn abridged(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text.to_owned(),
    }
}
