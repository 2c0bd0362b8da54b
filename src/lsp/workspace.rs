//! The open documents, and what is known of each.

use super::position::Lines;
use super::prover::{News, Prover, Run, RunId};
use super::{index, surviving};
use crate::api::{Input, Project};
use crate::report::{ClaimReport, Diagnostic};
use crate::syntax::{Source, Span};
use lsp_types::{Location, Url};
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::TempDir;

pub(super) struct Document {
    pub(super) uri: Url,
    pub(super) version: i32,
    pub(super) text: String,
    /// The last check, unless that ended in a fault.
    pub(super) project: Option<Arc<Project>>,
    /// They are about exactly the texts that `project` has read.
    pub(super) verdicts: Vec<ClaimReport>,
    /// What the same run has found to warn of in the axioms.
    pub(super) warnings: Vec<Diagnostic>,
    path: PathBuf,
    run: Option<Run>,
    needs_check: bool,
    needs_publishing: bool,
}

pub(super) struct Workspace {
    libraries: Input,
    documents: BTreeMap<Url, Document>,
    /// Where the bundled libraries are copied, for the editor to show.
    bundle: OnceCell<Option<TempDir>>,
}

impl Document {
    fn may_depend_on(&self, file: &Path) -> bool {
        // One of the errors may be that the file was missing.
        let reads = |project: &Project| project.files_read().iter().any(|read| is_same_file(read, file));
        self.project.as_deref().is_none_or(|project| project.has_errors() || reads(project))
    }

    fn check(&mut self, input: &Input) {
        let project = surviving(|| input.clone().file(&self.path).check());
        let is_unchanged = self.project.as_deref().zip(project.as_ref()).is_some_and(|(old, new)| same_texts(old, new));
        if !is_unchanged {
            self.run = None;
            self.verdicts.clear();
            self.warnings.clear();
        }
        self.project = project.map(Arc::new);
        (self.needs_check, self.needs_publishing) = (false, true);
    }

    fn record(&mut self, news: News) {
        match news {
            News::Decided { claim, .. } => {
                let key = (claim.line, claim.kind, &claim.name, &claim.spec);
                self.verdicts.retain(|known| (known.line, known.kind, &known.name, &known.spec) != key);
                self.verdicts.push(*claim);
            }
            News::Ended(report) => {
                self.run = None;
                if let Some(report) = report {
                    (self.verdicts, self.warnings) = (report.claims, report.warnings);
                }
            }
        }
        self.needs_publishing = true;
    }
}

impl Workspace {
    pub(super) fn new(libraries: Input) -> Workspace {
        Workspace { libraries, documents: BTreeMap::new(), bundle: OnceCell::new() }
    }

    pub(super) fn document(&self, uri: &Url) -> Option<&Document> {
        self.documents.get(uri)
    }

    pub(super) fn open(&mut self, uri: Url, version: i32, text: String) {
        let document = Document {
            path: path_of(&uri),
            uri: uri.clone(),
            version,
            text,
            project: None,
            verdicts: Vec::new(),
            warnings: Vec::new(),
            run: None,
            needs_check: true,
            needs_publishing: true,
        };
        self.documents.insert(uri.clone(), document);
        self.touch(&uri);
    }

    pub(super) fn edit(&mut self, uri: &Url, version: i32, text: String) {
        if let Some(document) = self.documents.get_mut(uri) {
            (document.version, document.text) = (version, text);
            self.touch(uri);
        }
    }

    pub(super) fn close(&mut self, uri: &Url) {
        self.documents.remove(uri);
        self.touch(uri);
    }

    /// Notes that a file may have changed, in the editor or on disk.
    pub(super) fn touch(&mut self, uri: &Url) {
        let path = path_of(uri);
        for document in self.documents.values_mut() {
            document.needs_check = document.needs_check || document.uri == *uri || document.may_depend_on(&path);
        }
    }

    /// Checks what may have changed, and gives the URIs of the documents of which there is news.
    pub(super) fn take_news(&mut self) -> Vec<Url> {
        self.check();
        let bundle = self.bundle.get().and_then(Option::as_ref);
        // A copy of a bundled library is only for reading: as a file, it would lack what is built in.
        let is_copy = |document: &Document| bundle.is_some_and(|folder| document.path.starts_with(folder));
        let documents = self.documents.values_mut().filter(|document| !is_copy(document));
        documents
            .filter_map(|document| std::mem::take(&mut document.needs_publishing).then(|| document.uri.clone()))
            .collect()
    }

    fn check(&mut self) {
        if !self.documents.values().any(|document| document.needs_check) {
            return;
        }
        let overlay = |input: Input, document: &Document| input.overlay(document.path.clone(), document.text.clone());
        let all = self.documents.values().fold(self.libraries.clone(), overlay);
        for document in self.documents.values_mut().filter(|document| document.needs_check) {
            // Its own text goes last, in case one file is open under two names.
            let input = overlay(all.clone(), document);
            document.check(&input);
        }
    }

    /// Starts on the document's claims, unless it has errors or that work is under way.
    pub(super) fn prove(&mut self, uri: &Url, prover: &mut Prover) {
        self.touch(uri);
        self.check();
        let Some(document) = self.documents.get_mut(uri).filter(|document| document.run.is_none()) else { return };
        if let Some(project) = document.project.clone().filter(|project| !project.has_errors()) {
            let name = document.path.file_name().unwrap_or_default().to_string_lossy();
            document.run = Some(prover.start(project, &name));
        }
    }

    /// Cancels the runs that are chosen. The verdicts so far stay.
    pub(super) fn cancel(&mut self, is_chosen: impl Fn(&RunId) -> bool) {
        for document in self.documents.values_mut() {
            document.run.take_if(|run| is_chosen(&run.id));
        }
    }

    /// News of a run that has been cancelled is dropped.
    pub(super) fn record(&mut self, id: &RunId, news: News) {
        let has_run = |document: &&mut Document| document.run.as_ref().is_some_and(|run| run.id == *id);
        if let Some(document) = self.documents.values_mut().find(has_run) {
            document.record(news);
        }
    }

    /// Where the editor finds a span of this project.
    pub(super) fn locate(&self, project: &Project, span: Span) -> Option<Location> {
        let source = project.sources().get(span.source);
        let location = |uri: Url, text: &str| Location { uri, range: Lines::new(text).range(span) };
        let Some(path) = project.files_read().iter().find(|path| path.display().to_string() == source.name()) else {
            return Some(location(uri_of(&self.copy_of_bundled(source)?)?, source.text()));
        };
        let open = || self.documents.values();
        let by_name = open().find(|document| document.path == *path);
        Some(match by_name.or_else(|| open().find(|document| is_same_file(&document.path, path))) {
            Some(document) => location(document.uri.clone(), &document.text),
            None => location(uri_of(path)?, fs::read_to_string(path).as_deref().unwrap_or(source.text())),
        })
    }

    fn copy_of_bundled(&self, source: &Source) -> Option<PathBuf> {
        let folder = self.bundle.get_or_init(|| TempDir::with_prefix("obligato-").ok()).as_ref()?;
        let path = folder.path().join(source.name()).with_extension("casl");
        if !path.exists() {
            fs::create_dir_all(path.parent()?).and_then(|()| fs::write(&path, source.text())).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}

/// The path of a local file. Any other document, such as an unsaved one, gets a name in the current folder.
fn path_of(uri: &Url) -> PathBuf {
    let local = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    local.unwrap_or_else(|| uri.as_str().replace('/', "%2F").into())
}

fn uri_of(path: &Path) -> Option<Url> {
    // A library that was found through `..` must get the URI under which the editor knows it.
    let uri = Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    Url::parse(uri.as_str()).ok()
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one == other || fs::canonicalize(one).is_ok_and(|one| fs::canonicalize(other).is_ok_and(|other| one == other))
}

fn same_texts(one: &Project, other: &Project) -> bool {
    fn texts(project: &Project) -> impl Iterator<Item = Option<&str>> {
        let libraries = index::with_imports(project.libraries());
        libraries.into_iter().map(|library| Some(project.sources().get(library.source()?).text()))
    }
    texts(one).eq(texts(other))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_local_file_uri_stands_for_a_file_elsewhere() {
        let path = |uri: &str| path_of(&uri.parse().unwrap());
        for uri in ["file:///a%20b/%C3%A9%25", "file://localhost/a b/%c3%a9%", "file:/a%20b/é%25"] {
            assert_eq!(path(uri), Path::new("/a b/é%"), "{uri}");
        }
        for uri in ["untitled:Untitled-1", "git:/a/b.casl", "file://host/a.casl"] {
            assert_eq!(path(uri).components().count(), 1, "{uri}");
        }
        assert_eq!(uri_of(Path::new("/x/../a b/é%#?")).unwrap().as_str(), "file:///a%20b/%C3%A9%25%23%3F");
    }
}
