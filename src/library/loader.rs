//! Loads each library once, with all that it imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::ast::Word;
use super::locate::{BUNDLED, Finder, Missing, Place};
use super::{Library, reader, review};
use crate::collections::{HashMap, HashSet};
use crate::syntax::{Diagnostic, Source, Sources};

/// The longest chain of libraries that import each other.
const MAX_IMPORT_DEPTH: usize = 500;

/// The libraries, texts and diagnostics of one run. It needs a stack of [`crate::syntax::STACK_BYTES`].
#[derive(Default)]
pub(crate) struct Loader {
    finder: Finder,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    libraries: HashMap<Place, Arc<Library>>,
    /// The libraries that are being read, each imported by the one before, with their names.
    reading: Vec<(Place, String)>,
    roots: HashSet<Place>,
    files: Vec<PathBuf>,
}

impl Loader {
    /// `directories` are searched after the importing file's own folder and its parents, and before the working folder.
    pub(crate) fn new(directories: Vec<PathBuf>) -> Self {
        Self { finder: Finder::new(directories), ..Self::default() }
    }

    /// Makes `text` the content of `path`, whatever the disk holds.
    pub(crate) fn provide(&mut self, path: impl AsRef<Path>, text: impl Into<String>) {
        self.finder.provide(path.as_ref(), text.into());
    }

    /// Reads a file that the user named. Whatever is wrong with it is added to the diagnostics.
    pub(crate) fn load(&mut self, path: &Path) -> Arc<Library> {
        let place = Place::File(path.to_owned());
        let library = self.library_at(&place, &path.file_stem().unwrap_or_default().to_string_lossy());
        if self.roots.insert(place.identity()) {
            self.diagnostics.extend(library.skipped.iter().cloned());
            if !self.diagnostics.iter().any(Diagnostic::is_error) {
                self.diagnostics.extend(review::warnings(library.sections()));
            }
        }
        library
    }

    /// The errors and warnings so far, those of an imported library before those of its importer.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(crate) fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The files that were asked for.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The library that the one at `importer` means by `name`.
    fn import(&mut self, name: &Word, importer: &Place) -> Result<Arc<Library>, Diagnostic> {
        let place = self.finder.find(&name.value, importer).map_err(|missing| not_found(name, missing))?;
        let identity = place.identity();
        if let Some(start) = self.reading.iter().position(|(other, _)| *other == identity) {
            let chain = self.reading[start..].iter().map(|(_, name)| name).chain([&name.value]).join(" imports ");
            return Err(Diagnostic::error(format!("`{}` imports itself", name.value), name.span)
                .with_note(chain)
                .with_help("move what they share into a library of its own"));
        }
        if self.reading.len() >= MAX_IMPORT_DEPTH {
            return Err(Diagnostic::error(format!("imports are nested more than {MAX_IMPORT_DEPTH} deep"), name.span));
        }
        Ok(self.library_at(&place, &name.value))
    }

    fn library_at(&mut self, place: &Place, name: &str) -> Arc<Library> {
        let identity = place.identity();
        if let Some(known) = self.libraries.get(&identity) {
            return known.clone();
        }
        let mut library = Library { name: name.to_owned(), ..Library::default() };
        match self.source_at(place) {
            Ok(source) => {
                self.reading.push((identity.clone(), name.to_owned()));
                reader::read(&mut |name| self.import(name, place), place, &source, &mut library);
                self.reading.pop();
            }
            Err(error) => self.diagnostics.push(error),
        }
        let diagnostics = std::mem::take(&mut library.outcome.diagnostics);
        self.diagnostics.extend(diagnostics.into_iter().sorted_by_key(|each| each.span().map(|span| span.start)));
        self.libraries.entry(identity).or_insert(Arc::new(library)).clone()
    }

    fn source_at(&mut self, place: &Place) -> Result<Arc<Source>, Diagnostic> {
        match place {
            Place::Bundled { name, text } => Ok(self.sources.add_text(*name, text)),
            Place::File(path) => {
                self.files.push(path.clone());
                let unreadable = |cause| Diagnostic::unlocated(format!("cannot read `{}`: {cause}", path.display()));
                self.sources.add_bytes(path.display().to_string(), &self.finder.read(path).map_err(unreadable)?)
            }
        }
    }
}

fn not_found(name: &Word, missing: Missing) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot find the library `{}`", name.value), name.span);
    let bundled = BUNDLED.map(|(name, _)| name);
    match missing {
        Missing::NotBundled => error
            .with_note(format!("the bundled libraries are {}", bundled.join(", ")))
            .suggesting(&name.value, bundled),
        Missing::Remote => error
            .with_note("nothing is downloaded")
            .with_help("save a copy, and import it by its path from a folder that `-L` names"),
        Missing::NotIn(folders) => {
            let folders = folders.iter().map(|folder| format!("\n  {}", folder.display())).join("");
            error
                .with_note(format!("looked for `{}` with .casl, .dol or .het in{folders}", name.value))
                .with_help("name its folder with `-L DIR` or in HETS_LIB")
        }
    }
}
