//! The HTML and JUnit files of `prove`. Neither may outlive its run and pass for the result of a later one.

use super::arguments::Prove;
use crate::report::{Report, Severity, html, junit};
use crate::{Error, Project};
use itertools::Itertools;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
enum Format {
    Html,
    Junit,
}

impl Format {
    fn flag(self) -> &'static str {
        match self {
            Format::Html => "--html",
            Format::Junit => "--junit",
        }
    }

    fn failure(self, cause: &str, details: &str) -> String {
        match self {
            Format::Html => html::failure(cause, details),
            Format::Junit => junit::failure(cause, details),
        }
    }

    fn is_of(self, text: &str) -> bool {
        match self {
            Format::Html => html::is_ours(text),
            Format::Junit => junit::is_ours(text),
        }
    }
}

fn files(arguments: &Prove) -> impl Iterator<Item = (Format, &Path)> {
    let files = [(Format::Html, &arguments.html), (Format::Junit, &arguments.junit)];
    files.into_iter().filter_map(|(format, path)| Some((format, path.as_deref()?)))
}

/// Replaces the reports of an earlier run before the work begins, since a run that is killed can do nothing.
pub(super) fn begin(arguments: &Prove) {
    for (format, path) in files(arguments).filter(|(_, path)| path.is_file()) {
        // If this fails, so does writing the result, which says why.
        let _ = write(path, &format.failure("the run has not finished", ""));
    }
}

/// `troubles` are what makes the run fail apart from its claims.
pub(super) fn finish(
    arguments: &Prove,
    project: &Project,
    report: &Report,
    mut troubles: Vec<String>,
) -> Result<(), Error> {
    let page = arguments.html.as_ref().map_or(Ok(()), |path| write(path, &project.html(report)));
    troubles.extend(page.as_ref().err().map(Error::to_string));
    let cases = |path: &PathBuf| write(path, &junit::render(report, &project.repeated_names(), &troubles));
    page.and(arguments.junit.as_ref().map_or(Ok(()), cases))
}

/// Says in each report why there is no result, and gives what went wrong with that.
pub(super) fn fail(arguments: &Prove, project: &Project, error: &Error) -> Vec<Error> {
    let details = project.diagnostics().iter().filter(|each| each.severity == Severity::Error).join("\n\n");
    let failed = |(format, path): (Format, &Path)| write(path, &format.failure(&error.to_string(), &details)).err();
    files(arguments).filter_map(failed).collect()
}

/// For a command line that cannot be parsed. Its words may mean anything, so only a report of ours is replaced.
pub(super) fn fail_unparsed(words: &[OsString], complaint: &str) {
    for format in [Format::Html, Format::Junit] {
        let apart =
            words.iter().tuple_windows().filter(|(flag, _)| *flag == format.flag()).map(|(_, path)| path.clone());
        let prefix = format!("{}=", format.flag());
        let joined = words.iter().filter_map(|word| word.as_encoded_bytes().strip_prefix(prefix.as_bytes()));
        for path in apart.chain(joined.map(|path| OsString::from_vec(path.to_vec()))).map(PathBuf::from) {
            if path.is_file() && fs::read_to_string(&path).is_ok_and(|text| format.is_of(&text)) {
                let _ = write(&path, &format.failure("the command line has an error", complaint));
            }
        }
    }
}

pub(super) fn write(path: &Path, text: &str) -> Result<(), Error> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.map_err(|cause| Error::Write { path: path.to_owned(), cause })
}
