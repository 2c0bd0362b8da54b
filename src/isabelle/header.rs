//! The imports in a theory's header, and which of them are the user's.

use std::ops::Range;

use itertools::Itertools;

use super::{csp_prover, support};

/// Where the imports stand, between the words `imports` and `begin`.
fn place(theory: &str) -> Option<Range<usize>> {
    let mut words = theory.split_whitespace().map(|word| (word, word.as_ptr().addr() - theory.as_ptr().addr()));
    words.find(|(word, _)| *word == "theory")?;
    let (word, start) = words.find(|(word, _)| *word == "imports")?;
    Some(start + word.len()..words.find(|(word, _)| *word == "begin")?.1)
}

/// Without quotation marks.
pub(super) fn imports(theory: &str) -> impl Iterator<Item = &str> {
    theory[place(theory).unwrap_or_default()].split_whitespace().map(|name| name.trim_matches('"'))
}

pub(super) fn is_of_specification(name: &str) -> bool {
    name.contains("__")
}

/// The session that a qualified name belongs to.
pub(super) fn session_of(import: &str) -> Option<&str> {
    import.split_once('.').map(|(session, _)| session).filter(|_| !import.contains('/'))
}

/// Leaves the header as it was generated. One that has more than names in it, such as a comment, stays as it is.
pub(super) fn take_users_imports(theory: &mut String) -> Vec<String> {
    let is_generated =
        |name: &&str| support::is_support(name) || is_of_specification(name) || *name == csp_prover::SESSION;
    let is_name = |name: &str| name.chars().all(|it| it.is_ascii_alphanumeric() || "_'-.".contains(it));
    let (generated, users): (Vec<&str>, Vec<&str>) = imports(theory).partition(is_generated);
    let Some(place) = place(theory).filter(|_| !users.is_empty() && users.iter().all(|name| is_name(name))) else {
        return Vec::new();
    };
    let (text, users) =
        (format!(" {}\n", generated.join(" ")), users.into_iter().unique().map(str::to_owned).collect());
    theory.replace_range(place, &text);
    users
}

/// They go first, so that a name of the specification's hides one of theirs.
pub(super) fn with_imports(theory: &str, users: &[String]) -> String {
    let added = users.iter().map(|name| format!(" \"{name}\"")).join("");
    theory.replacen("\n  imports", &format!("\n  imports{added}"), 1)
}
