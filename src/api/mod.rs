//! The library's interface. The command line is built on it.

mod axioms;
mod evaluate;
mod explore;
mod export;
mod models;
mod options;
mod premises;
mod prove;
mod select;
mod theories;

pub use explore::Explorer;
pub use export::{Exported, Format};
pub use models::ModelQuery;
pub use options::{Options, Shard};
pub use prove::Event;

use crate::budget::threads;
use crate::library::{Library, Loader};
use crate::report::{Diagnostic, ListedClaim, Report, Severity, SpecSummary, html};
use crate::syntax::{self, Sources};
use itertools::Itertools;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Why a request gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input has errors, which are in [`Project::diagnostics`].
    #[error("the input has errors")]
    Input,
    /// An option or a name does not fit the input.
    #[error("{0}")]
    Usage(String),
    /// A solver cannot be run.
    #[error("{0}")]
    Solver(String),
    /// A file cannot be written.
    #[error("cannot write `{path}`: {cause}")]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The system has no room for even one thread.
    #[error("cannot start a thread: {0}; allow more memory (`ulimit -v`) or more processes (`ulimit -u`)")]
    Thread(std::io::Error),
    /// [`Options::cancel`] was used.
    #[error("the run was cancelled")]
    Cancelled,
}

/// The files to work on, and where their libraries are.
#[derive(Clone, Debug, Default)]
pub struct Input {
    files: Vec<PathBuf>,
    texts: Vec<(PathBuf, String)>,
    library_path: Vec<PathBuf>,
}

impl Input {
    /// No files yet.
    pub fn new() -> Input {
        Input::default()
    }

    /// Adds a file.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Input {
        self.files.push(path.into());
        self
    }

    /// Adds a text, which stands in for the file at `path`. That file need not exist.
    pub fn text(self, path: impl Into<PathBuf>, text: impl Into<String>) -> Input {
        let path = path.into();
        self.overlay(path.clone(), text.into()).file(path)
    }

    /// Lets a text stand in for the file at `path`, should that be read.
    pub(crate) fn overlay(mut self, path: PathBuf, text: String) -> Input {
        self.texts.push((path, text));
        self
    }

    /// Adds a folder in which to look for libraries, after the importing file's own and its parents.
    /// The working folder is searched last.
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Input {
        self.library_path.push(folder.into());
        self
    }

    /// Reads and checks the files, and the libraries that they import. No prover runs.
    pub fn check(&self) -> Project {
        let start = Instant::now();
        let checked = on_large_stack(|| {
            let mut loader = Loader::new(self.library_path.clone());
            for (path, text) in &self.texts {
                loader.provide(path, text.clone());
            }
            let loaded = self.files.iter().map(|path| (path.clone(), loader.load(path)));
            let libraries = loaded.unique_by(|(_, library)| Arc::as_ptr(library)).collect();
            let sources = loader.sources().clone();
            let diagnostics =
                loader.diagnostics().iter().unique().map(|each| Diagnostic::new(each, &sources)).collect();
            Ok(Project {
                libraries,
                library_path: self.library_path.clone(),
                files_read: loader.files().to_vec(),
                sources,
                diagnostics,
                reading_time: start.elapsed(),
            })
        });
        checked.unwrap_or_else(|error| {
            let (libraries, library_path, files_read, sources) = Default::default();
            let diagnostics = vec![Diagnostic::new(&syntax::Diagnostic::unlocated(error.to_string()), &sources)];
            Project { libraries, library_path, files_read, sources, diagnostics, reading_time: start.elapsed() }
        })
    }
}

/// Files that have been read and checked.
pub struct Project {
    libraries: Vec<(PathBuf, Arc<Library>)>,
    library_path: Vec<PathBuf>,
    files_read: Vec<PathBuf>,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    reading_time: Duration,
}

impl Project {
    /// The errors and warnings, those of imported libraries included.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether some diagnostic is an error. If so, nothing is listed, proved or exported.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The named specifications of the files.
    pub fn specs(&self) -> Vec<SpecSummary> {
        let specs = self.libraries.iter().flat_map(|(_, library)| library.specs());
        let summaries = specs.map(|(name, span, spec)| {
            let preds = spec.symbols().filter(|symbol| symbol.is_predicate()).count();
            SpecSummary {
                name: name.to_string(),
                file: self.sources.get(span.source).name().to_owned(),
                line: self.sources.line(span),
                sorts: spec.sorts().count(),
                ops: spec.symbols().count() - preds,
                preds,
            }
        });
        summaries.collect()
    }

    /// The files that were read, imported libraries included.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.files_read
    }

    /// The libraries of the named files.
    pub(crate) fn libraries(&self) -> impl Iterator<Item = &Library> {
        self.libraries.iter().map(|(_, library)| &**library)
    }

    /// The options for a command whose deadline covers the reading of the files too.
    pub(crate) fn after_reading(&self, options: Options) -> Options {
        Options { deadline: options.deadline.map(|whole| whole.saturating_sub(self.reading_time)), ..options }
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Each specification and name that several claims have, whichever of them a run selects.
    pub(crate) fn repeated_names(&self) -> Vec<(&str, &str)> {
        let claims = self.libraries().flat_map(Library::pending_claims);
        claims.map(|claim| (claim.spec.as_str(), claim.name.as_str())).duplicates().collect()
    }

    /// A report on this project as one HTML page, with the source and the graph of specifications.
    pub fn html(&self, report: &Report) -> String {
        let libraries = || self.libraries.iter().map(|(_, library)| library);
        let sources =
            libraries().filter_map(|library| Some((&**self.sources.get(library.source()?), library.dialects())));
        let sources = sources.collect_vec();
        let links = libraries().flat_map(|library| library.links()).unique().collect_vec();
        on_large_stack(|| Ok(html::render(report, &sources, &self.specs(), &links)))
            .unwrap_or_else(|error| html::failure(&error.to_string(), ""))
    }

    /// The claims that the options select, with their obligations. No prover runs.
    pub fn list(&self, options: &Options) -> Result<Vec<ListedClaim>, Error> {
        on_large_stack(|| {
            Ok(self.select(options)?.wanted().map(|claim| ListedClaim::new(claim, &self.sources)).collect())
        })
    }
}

/// The caller's stack may be small.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    threads::on_large_stack(work).map_err(Error::Thread)?
}
