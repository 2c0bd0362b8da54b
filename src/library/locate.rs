//! Where libraries are: in the binary, in memory or on disk.

use crate::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::{env, fs, io};

use itertools::Itertools;

const EXTENSIONS: [&str; 3] = ["casl", "dol", "het"];

/// The name of the library that holds the built-in integers.
pub(super) const NUMBERS: &str = "Std/Numbers";

/// The libraries that are compiled into the binary, by name.
pub(super) const BUNDLED: [(&str, &str); 6] = [
    (NUMBERS, include_str!("../../std/Std/Numbers.casl")),
    ("Std/Orders", include_str!("../../std/Std/Orders.casl")),
    ("Std/Lattices", include_str!("../../std/Std/Lattices.casl")),
    ("Std/Data", include_str!("../../std/Std/Data.casl")),
    ("Std/Toolkit", include_str!("../../std/Std/Toolkit.casl")),
    ("Std/UTP", include_str!("../../std/Std/UTP.dol")),
];

/// Where one library's text is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Bundled { name: &'static str, text: &'static str },
    File(PathBuf),
}

/// Why a name leads to no library.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Missing {
    NotBundled,
    Remote,
    NotIn(Vec<PathBuf>),
}

/// The search path, and the texts that stand in for files.
#[derive(Default)]
pub(super) struct Finder {
    directories: Vec<PathBuf>,
    provided: HashMap<PathBuf, String>,
}

impl Finder {
    pub(super) fn new(directories: Vec<PathBuf>) -> Self {
        Self { directories, provided: HashMap::default() }
    }

    pub(super) fn provide(&mut self, path: &Path, text: String) {
        self.provided.insert(identity(path), text);
    }

    pub(super) fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.provided.get(&identity(path)) {
            Some(text) => Ok(text.clone().into_bytes()),
            None => fs::read(path),
        }
    }

    /// Looks beside the importing file, then in its parent folders, along the search path, and in the working folder.
    pub(super) fn find(&self, name: &str, importer: &Place) -> Result<Place, Missing> {
        if name.starts_with("Std/") {
            let found = BUNDLED.iter().find(|(bundled, _)| *bundled == name);
            return found.map(|&(name, text)| Place::Bundled { name, text }).ok_or(Missing::NotBundled);
        }
        let name = name.strip_prefix("file://").unwrap_or(name);
        if name.contains("://") {
            return Err(Missing::Remote);
        }
        let mut folders = Vec::new();
        if let Place::File(file) = importer {
            folders.extend(absolute(file).ancestors().skip(1).map(Path::to_path_buf));
        }
        let folders = folders.into_iter().chain(self.directories.iter().cloned()).chain(env::current_dir().ok());
        let folders = folders.unique().collect_vec();
        let files = EXTENSIONS.iter().map(|extension| format!("{name}.{extension}"));
        let files = files.chain(Path::new(name).extension().map(|_| name.to_owned())).collect_vec();
        let mut candidates = folders.iter().flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        let found = candidates.find(|path| path.is_file() || self.provided.contains_key(&absolute(path)));
        found.map(Place::File).ok_or(Missing::NotIn(folders))
    }
}

impl Place {
    /// The same for every way of reaching one library.
    pub(super) fn identity(&self) -> Place {
        match self {
            Place::File(path) => Place::File(identity(path)),
            bundled => bundled.clone(),
        }
    }
}

fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| absolute(path))
}

/// The absolute path without `..`, whether or not the file exists.
fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => drop(clean.pop()),
            other => clean.push(other),
        }
    }
    clean
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finder(files: &[&str]) -> Finder {
        let mut finder = Finder::new(vec!["/nowhere/first".into(), "/nowhere/second".into()]);
        for file in files {
            finder.provide(Path::new(file), String::new());
        }
        finder
    }

    #[test]
    fn nearer_places_win() {
        let places = ["/nowhere/a/b/L.dol", "/nowhere/a/L.casl", "/nowhere/first/L.het", "/nowhere/second/L.casl"];
        let importer = Place::File("/nowhere/a/b/main.casl".into());
        for nearest in 0..places.len() {
            assert_eq!(finder(&places[nearest..]).find("L", &importer), Ok(Place::File(places[nearest].into())));
        }
    }

    #[test]
    fn files_never_shadow_the_bundle_and_nothing_is_downloaded() {
        let importer = Place::File("/nowhere/main.casl".into());
        let finder = finder(&["/nowhere/Std/Numbers.casl", "/nowhere/Std/Mine.casl"]);
        assert!(matches!(finder.find(NUMBERS, &importer), Ok(Place::Bundled { .. })));
        assert_eq!(finder.find("Std/Mine", &importer), Err(Missing::NotBundled));
        assert_eq!(finder.find("https://example.invalid/L", &importer), Err(Missing::Remote));
    }
}
