//! The command `model`.

use super::Status;
use super::arguments::Model;
use super::commands::{load, print_json};
use super::console::Console;
use super::reports::write;
use crate::report::{ModelReport, html};
use crate::{Cancel, Error, ModelQuery};

pub(super) fn run(arguments: &Model, cancel: &Cancel, console: &Console) -> Result<Status, Error> {
    let Model { file, spec, conditions, sizes, count, html, common, solving } = arguments;
    let project = load(std::slice::from_ref(file), common, console);
    let query = ModelQuery { conditions: conditions.clone(), sizes: sizes.clone(), count: count.map(usize::from) };
    let result = project.models(spec, &query, &project.after_reading(solving.options(cancel)));
    print_json(&result, &project, common, console);
    if let (Ok(report), false) = (&result, common.json) {
        console.say(&console.painter.model(&report.headline(spec, query.takes_any()), report));
    }
    if let Some(path) = html {
        let page = result.as_ref().map(|report| project.models_html(spec, &query, report));
        write(path, &page.unwrap_or_else(|error| html::failure(&error.to_string(), "")))?;
    }
    Ok(match result? {
        ModelReport::Consistent { .. } => Status::Success,
        ModelReport::Inconsistent { .. } => Status::Refuted,
        ModelReport::Open { fault: false, .. } => Status::Open,
        ModelReport::Open { fault: true, .. } => Status::Fault,
    })
}
