//! Warnings about definitions by cases that are probably mistaken. No solver is asked, and nothing rests on them.

mod cases;
mod missing;
mod overlap;

use itertools::Itertools;

use super::section::Section;
use crate::syntax::Diagnostic;

/// The warnings about one library, in the order of its text.
pub(super) fn warnings(sections: &[Section]) -> Vec<Diagnostic> {
    let functions = cases::functions(sections);
    let synonyms = functions.iter().filter(|each| each.has_synonyms).map(|each| &each.symbol).collect_vec();
    let all =
        functions.iter().filter_map(|each| missing::warning(each, &synonyms)).chain(overlap::warnings(&functions));
    all.sorted_by_key(Diagnostic::span).collect()
}
