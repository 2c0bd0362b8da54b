//! Axioms that say nothing, since their premises can never hold.

use super::Project;
use crate::prove::{self, Settings};
use crate::report::{Diagnostic, idle_premise};

impl Project {
    /// The warnings about the axioms of the files, as far as a brief search gets.
    pub(super) fn idle_axioms(&self, settings: &Settings) -> Vec<Diagnostic> {
        prove::with_premise_check(settings, |check| {
            let mut warnings = Vec::new();
            for written in self.written_axioms().filter(|each| !each.section.is_meant(each.stated.span)) {
                let (axiom, span) = (&written.stated.axiom, written.stated.span);
                for (premise, facts) in check(axiom, &|| written.theory()) {
                    warnings.push(Diagnostic::new(&idle_premise("this axiom", span, &premise, &facts), &self.sources));
                }
            }
            warnings
        })
    }
}
