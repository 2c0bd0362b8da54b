//! The specification that a theory is written for, as the theory's first marker records it.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};

/// What would end a field or a comment, or begin one of Isabelle's symbols.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'*').add(b'\\');

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The same for every way of naming the file.
    pub file: PathBuf,
    pub spec: String,
}

impl Origin {
    pub(crate) fn new(file: &Path, spec: &str) -> Self {
        Self { file: resolved(file), spec: spec.to_owned() }
    }

    /// The path starts from the folder of theories, so that a project can be moved as a whole.
    pub(super) fn remark(&self, folder: &Path) -> String {
        let file = pathdiff::diff_paths(&self.file, resolved(folder)).unwrap_or_else(|| self.file.clone());
        let [spec, file] =
            [self.spec.as_bytes(), file.as_os_str().as_bytes()].map(|text| percent_encode(text, ESCAPED));
        format!("{spec} in {file}")
    }

    pub(super) fn from_remark(remark: &str, folder: &Path) -> Option<Self> {
        let (spec, file) = remark.split_once(" in ")?;
        let file = OsString::from_vec(percent_decode_str(file).collect());
        Some(Self::new(&folder.join(file), &percent_decode_str(spec).decode_utf8().ok()?))
    }
}

/// The absolute path without links, as far as it exists.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    path.canonicalize().unwrap_or_else(|_| match path.parent().zip(path.file_name()) {
        Some((folder, name)) => resolved(folder).join(name),
        None => path.clone(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_origin_is_read_back_from_a_remark_that_stays_inside_its_comment() {
        let folder = tempfile::tempdir().unwrap();
        let pieces: [&[u8]; 10] = [b"a", b" in ", b" -- ", b"(*", b"*)", b"%20", b"\\<", b"\n", b"\xe9", b"/b"];
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let name = (0..4).flat_map(|_| pieces[random.usize(..pieces.len())]).copied().collect::<Vec<u8>>();
            let spec = String::from_utf8_lossy(&name).into_owned();
            let origin = Origin::new(&folder.path().join(OsString::from_vec([b"m", &name[..]].concat())), &spec);
            let remark = origin.remark(folder.path());
            assert!(remark.is_ascii() && !remark.contains(['*', '\\', '\n']) && !remark.contains(" -- "), "{remark}");
            assert_eq!(Origin::from_remark(&remark, folder.path()), Some(origin));
        }
    }
}
