//! The commands other than `prove`.

use super::arguments::{Arguments, Common, Eval, Export, Selection};
use super::console::Console;
use super::{Status, progress};
use crate::report::terminal::{Detail, advice};
use crate::report::{Diagnostic, Evaluation, Severity, counted, printable};
use crate::{Cancel, Error, Options, Project, Report};
use clap::CommandFactory;
use itertools::Itertools;
use serde::Serialize;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Reads the files, and shows their errors and warnings.
pub(super) fn load(files: &[PathBuf], common: &Common, console: &Console) -> Project {
    let project = common.input(files).check();
    console.diagnostics(project.diagnostics());
    project
}

/// Prints the result as JSON, if that is asked for. A failure gives an object too.
pub(super) fn print_json<T: Serialize>(
    result: &Result<T, Error>,
    project: &Project,
    common: &Common,
    console: &Console,
) {
    print_json_with(result, project.diagnostics(), common, console);
}

pub(super) fn print_json_with<T: Serialize>(
    result: &Result<T, Error>,
    diagnostics: &[Diagnostic],
    common: &Common,
    console: &Console,
) {
    match result {
        _ if !common.json => {}
        Ok(body) => console.json(body, diagnostics),
        Err(error) => console.json(&json!({ "claims": [], "error": error.to_string() }), diagnostics),
    }
}

/// What proving has found to warn of.
pub(super) fn found_warnings(result: &Result<Report, Error>) -> Vec<Diagnostic> {
    let Ok(report) = result else { return Vec::new() };
    report.warnings.iter().chain(report.claims.iter().flat_map(|claim| &claim.warnings)).cloned().collect()
}

/// The value as the one field of an object.
fn field<T>(name: &'static str, value: T) -> std::collections::BTreeMap<&'static str, T> {
    [(name, value)].into()
}

pub(super) fn check(files: &[PathBuf], common: &Common, console: &Console) -> Result<Status, Error> {
    let project = load(files, common, console);
    if common.json {
        console.json(&field("specs", project.specs()), project.diagnostics());
    } else if !project.has_errors() {
        let warnings = project.diagnostics().iter().filter(|each| each.severity == Severity::Warning).count();
        let warnings = if warnings == 0 { String::new() } else { format!(", {}", counted(warnings, "warning")) };
        console.say(&format!("{} checked: no errors{warnings}", counted(project.specs().len(), "specification")));
    }
    if project.has_errors() { Err(Error::Input) } else { Ok(Status::Success) }
}

pub(super) fn list(
    files: &[PathBuf],
    common: &Common,
    selection: &Selection,
    console: &Console,
) -> Result<Status, Error> {
    let project = load(files, common, console);
    let result = project.list(&selection.restrict(Options::default())).map(|claims| field("claims", claims));
    print_json(&result, &project, common, console);
    let claims = &result?["claims"];
    if !common.json {
        claims.iter().for_each(|claim| console.say(&console.painter.listed(claim)));
        let obligations = claims.iter().map(|claim| claim.obligations.len()).sum();
        console.say(&format!("{}, {}", counted(claims.len(), "claim"), counted(obligations, "obligation")));
    }
    Ok(Status::Success)
}

pub(super) fn show(
    file: &Path,
    claim: &str,
    common: &Common,
    options: Options,
    console: &Console,
) -> Result<Status, Error> {
    let project = load(&[file.to_owned()], common, console);
    let options =
        Options { only: vec![claim.to_owned()], repeat: true, explain: true, ..project.after_reading(options) };
    let result = match project.prove(&options) {
        // The name may be that of a claim which only `--consistency` makes.
        Err(Error::Usage(_)) => project.prove(&Options { consistency: true, ..options }),
        result => result,
    };
    let warnings = found_warnings(&result);
    console.diagnostics(&warnings);
    print_json_with(&result, &[project.diagnostics(), &warnings].concat(), common, console);
    let report = result?;
    for claim in report.claims.iter().filter(|_| !common.json) {
        console.say(&console.painter.claim(claim, Detail::Full));
        let steps = advice(claim);
        if !steps.is_empty() {
            console.say(&format!(
                "\nWhat to try next:\n{}",
                steps.iter().map(|step| format!("  - {}", printable(step))).join("\n")
            ));
        }
    }
    Ok(Status::of_report(&report))
}

pub(super) fn eval(arguments: &Eval, cancel: &Cancel, console: &Console) -> Result<Status, Error> {
    let Eval { file, spec, term, common, solving } = arguments;
    let project = load(std::slice::from_ref(file), common, console);
    let result = project.evaluate(spec, term, &project.after_reading(solving.options(cancel)));
    print_json(&result, &project, common, console);
    let evaluation = result?;
    if !common.json {
        console.say(&printable(&evaluation.to_string()));
    }
    Ok(match evaluation {
        Evaluation::Value { .. } | Evaluation::Undefined | Evaluation::NotFixed { .. } => Status::Success,
        Evaluation::Inconsistent { .. } => Status::Refuted,
        Evaluation::Open { fault: false, .. } => Status::Open,
        Evaluation::Open { fault: true, .. } => Status::Fault,
    })
}

pub(super) fn export(arguments: &Export, cancel: &Cancel, console: &Console) -> Result<Status, Error> {
    let Export { format, files, out, isabelle, common, selection, solving } = arguments;
    let project = load(&files.paths, common, console);
    let options = Options {
        run_isabelle: isabelle.is_some(),
        isabelle: isabelle.clone(),
        ..project.after_reading(selection.restrict(solving.options(cancel)))
    };
    let result =
        project.export_observed((*format).into(), out, &options, progress::observer(console, |_| !common.json));
    print_json(&result, &project, common, console);
    let exported = result?;
    exported.notes.iter().for_each(|note| console.note(note));
    exported.unwritten.iter().for_each(|why| console.error(why));
    if !common.json {
        console.say(&printable(&format!("wrote {} to {}", counted(exported.written.len(), "file"), out.display())));
    }
    Ok(if exported.unwritten.is_empty() { Status::Success } else { Status::BadInput })
}

pub(super) fn completions(shell: clap_complete::Shell, console: &Console) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "obligato", &mut script);
    console.say(String::from_utf8_lossy(&script).trim_end());
    Status::Success
}

pub(super) fn manual(folder: Option<&Path>, console: &Console) -> Result<Status, Error> {
    if let Some(folder) = folder {
        let written =
            std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Arguments::command(), folder));
        written.map_err(|cause| Error::Write { path: folder.to_owned(), cause })?;
    } else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Arguments::command()).render(&mut page).expect("memory can be written to");
        console.say(String::from_utf8_lossy(&page).trim_end());
    }
    Ok(Status::Success)
}
