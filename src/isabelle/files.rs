//! Writing generated files without losing what is in them.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Serialize;

use super::document::{Document, Item, Unreadable};
use super::placement::Handover;
use super::project::file_of;
use super::stored::Stored;
use super::theory::GeneratedTheory;
use super::{csp_prover, header, support};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{}:{line}: {cause}; the file is left alone (repair it, move it away, or choose another folder with --out)", path.display())]
    NotUnderstood { path: PathBuf, line: usize, cause: String },
    #[error("cannot write {}: {cause} (choose another folder with --out)", path.display())]
    Io { path: PathBuf, cause: io::Error },
}

#[derive(Debug, Default)]
pub(crate) struct Written {
    /// The files that are now up to date.
    pub files: Vec<PathBuf>,
    /// What became of the user's text, where that is not obvious.
    pub notes: Vec<String>,
    pub errors: Vec<Error>,
}

/// The folder of the parent session, since Isabelle gives a folder to one session only. An editor that is not told of the
/// sessions looks for the support theories beside the generated ones, so they are in both places.
const SUPPORT: &str = "support";

#[derive(Serialize)]
struct Sessions<'a> {
    parent: &'static str,
    folder: &'static str,
    support: Vec<&'static str>,
    /// Those from which the user imports theories.
    sessions: Vec<&'a str>,
    theories: Vec<&'a str>,
}

impl Written {
    /// Writes a fresh document, with all that the user has put into the file that it replaces.
    pub(super) fn update(&mut self, path: PathBuf, fresh: &Document) {
        let merged = merged(&path, fresh);
        self.put(path, merged);
    }

    /// Writes a theory with all that the user has put into an older one, which goes only once that is safe.
    pub(super) fn take_over(&mut self, folder: &Path, theory: &GeneratedTheory, old: &Stored, handover: Handover) {
        let (path, old_path) = (folder.join(&theory.file), folder.join(file_of(&old.name)));
        // The new name may be that of a file which is not ours.
        let inherited =
            merged(&path, &theory.document).map(|_| theory.document.clone().merged_with(old.renamed_for(theory)));
        self.put(path.clone(), inherited);
        if handover == Handover::InPlace || !self.files.contains(&path) {
            return;
        }
        let is_moved = handover == Handover::Move && fs::remove_file(&old_path).is_ok();
        if old.document.has_users_text() {
            let verb = if is_moved { "moved" } else { "copied" };
            self.notes.push(format!("{}: your proofs are {verb} here from {}", path.display(), old_path.display()));
        }
    }

    fn put(&mut self, path: PathBuf, merged: Result<(Document, Vec<String>), Error>) {
        let result = merged.and_then(|(document, notes)| {
            replace(&path, &document.render()).map_err(|cause| Error::Io { path: path.clone(), cause })?;
            Ok(notes)
        });
        match result {
            Ok(notes) => {
                self.notes.extend(notes.iter().map(|note| format!("{}: {note}", path.display())));
                self.files.push(path);
            }
            Err(error) => self.errors.push(error),
        }
    }

    /// Writes a file that has no proofs to edit.
    fn update_text(&mut self, path: PathBuf, text: &str) {
        self.update(path, &Document::new(vec![Item::generated("text", text)]));
    }

    /// Writes the support theories and a `ROOT` for all generated theories in the folder, those of earlier runs too.
    pub(super) fn update_sessions(&mut self, folder: &Path) {
        let texts = theories_in(folder).collect_vec();
        let imports = || texts.iter().flat_map(|(_, text)| header::imports(text));
        let support = support::with_imports(imports());
        for (name, text) in &support {
            self.update_text(folder.join(SUPPORT).join(file_of(name)), text);
            self.update_text(folder.join(file_of(name)), text);
        }
        let theories = texts.iter().map(|(name, _)| name.as_str()).collect_vec();
        let is_for_csp_prover = theories.iter().any(|name| name.ends_with(csp_prover::SUFFIX));
        let sessions = Sessions {
            parent: if is_for_csp_prover { csp_prover::SESSION } else { "HOL" },
            folder: SUPPORT,
            support: support.iter().map(|(name, _)| *name).collect(),
            sessions: imports().filter_map(header::session_of).unique().collect(),
            theories,
        };
        self.update_text(folder.join("ROOT"), &support::render("ROOT", &sessions));
    }
}

/// The name and the text of each theory that was generated for a specification, in order of name.
pub(super) fn theories_in(folder: &Path) -> impl Iterator<Item = (String, String)> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "thy") && path.is_file());
    let names = paths.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()));
    let is_identifier = |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c));
    names.filter(|name| is_identifier(name) && !support::is_support(name)).sorted().filter_map(|name| {
        let text = fs::read_to_string(folder.join(file_of(&name))).ok().filter(|text| Document::is_ours(text))?;
        Some((name, text))
    })
}

/// The fresh document merged with the file, if there is one.
pub(super) fn merged(path: &Path, fresh: &Document) -> Result<(Document, Vec<String>), Error> {
    let not_understood = |Unreadable { line, cause }| Error::NotUnderstood { path: path.to_owned(), line, cause };
    let bytes = match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
        read => read.map_err(|cause| Error::Io { path: path.to_owned(), cause })?,
    };
    let text = str::from_utf8(&bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|byte| *byte == b'\n').count();
        not_understood(Unreadable { line, cause: "it is not UTF-8".to_owned() })
    })?;
    Ok(fresh.clone().merged_with(Document::parse(text).map_err(not_understood)?))
}

/// Replaces the file in one step, through any link to it, unless it has this text already.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let permissions = fs::metadata(&target).map_or(fs::Permissions::from_mode(0o666), |old| old.permissions());
    let mut file = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&target).map(drop).map_err(|failed| failed.error)
}
