//! Errors and verdicts as the editor's diagnostics.

use super::position::Lines;
use super::workspace::{Document, Workspace};
use super::{FAULT, index};
use crate::api::Project;
use crate::library::Library;
use crate::report::terminal::{Detail, advice, explanation};
use crate::report::{self, ClaimReport, Verdict};
use crate::syntax::{Label, Span};
use itertools::Itertools;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity as Severity, NumberOrString, Range};

/// All that is to be shown in a document, unless its check ended in a fault.
pub(super) fn of(document: &Document, workspace: &Workspace) -> Option<Vec<Diagnostic>> {
    let project = document.project.as_deref()?;
    let library = project.libraries().next()?;
    let page = Page { workspace, project, library, lines: Lines::new(&document.text) };
    let warnings = document.warnings.iter().chain(document.verdicts.iter().flat_map(|claim| &claim.warnings));
    let errors = project.diagnostics().iter().chain(warnings).filter_map(|error| page.error(error));
    Some(errors.chain(document.verdicts.iter().map(|claim| page.verdict(claim))).collect())
}

pub(super) fn fault() -> Diagnostic {
    diagnostic(Range::default(), Severity::ERROR, FAULT)
}

/// A verdict, with its counterexample or the reason why it is open.
pub(super) fn describe(claim: &ClaimReport) -> String {
    let advice = if claim.verdict == Verdict::Open { advice(claim) } else { Vec::new() };
    let lines = explanation(claim, Detail::Brief).into_iter().chain(advice.iter().map(|step| format!("help: {step}")));
    [format!("{}: {}", claim.verdict, claim.name)].into_iter().chain(lines).join("\n")
}

/// Where a claim is made. One that a proof has added is about a whole specification.
pub(super) fn site(claim: &ClaimReport, library: &Library, project: &Project) -> Option<Span> {
    let mut made = library.pending_claims().iter().filter(|made| made.name == claim.name && made.spec == claim.spec);
    let made = made.find(|made| project.sources().line(made.span) == claim.line).map(|made| made.span);
    made.or_else(|| library.outline().find(|(name, ..)| *name == claim.spec).map(|(.., span)| span))
}

fn diagnostic(range: Range, severity: Severity, message: &str) -> Diagnostic {
    let (severity, source) = (Some(severity), Some("obligato".to_owned()));
    Diagnostic { range, severity, source, message: message.to_owned(), ..Diagnostic::default() }
}

/// A document that has been checked.
struct Page<'a> {
    workspace: &'a Workspace,
    project: &'a Project,
    library: &'a Library,
    lines: Lines<'a>,
}

impl Page<'_> {
    /// An error in an imported library is shown at the import, and a warning there is left out.
    fn error(&self, error: &report::Diagnostic) -> Option<Diagnostic> {
        let severity = if error.severity == report::Severity::Error { Severity::ERROR } else { Severity::WARNING };
        let labels = error.labels().collect_vec();
        let remark = labels.first().map(|label| label.message.clone()).filter(|remark| !remark.is_empty());
        let notes = error.notes.iter().map(|note| format!("note: {note}"));
        let help = error.help.iter().map(|help| format!("help: {help}"));
        let message = [error.message.clone()].into_iter().chain(remark).chain(notes).chain(help).join("\n");
        let (range, message, related) = match labels.split_first() {
            None => (Range::default(), message, &[][..]),
            Some((first, rest)) if Some(first.span.source) == self.library.source() => {
                (self.lines.range(first.span), message, rest)
            }
            Some(_) if error.severity == report::Severity::Warning => return None,
            Some((first, _)) => {
                let place = format!("{}:{}", error.file.as_ref()?, error.line?);
                (self.import_of(first.span), format!("in {place}: {message}"), &labels[..])
            }
        };
        let related = related.iter().filter_map(|label| self.related(label, &error.message)).collect();
        Some(Diagnostic { related_information: Some(related), ..diagnostic(range, severity, &message) })
    }

    fn related(&self, label: &Label, unless_remarked: &str) -> Option<DiagnosticRelatedInformation> {
        let message = if label.message.is_empty() { unless_remarked } else { &label.message };
        let location = self.workspace.locate(self.project, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: message.to_owned() })
    }

    /// The import through which the span's library was read.
    fn import_of(&self, span: Span) -> Range {
        let leads_there =
            |imported: &Library| index::with_imports([imported]).iter().any(|each| each.source() == Some(span.source));
        let import = self.library.imports().iter().find(|(_, imported)| leads_there(imported));
        import.map(|(name, _)| self.lines.range(*name)).unwrap_or_default()
    }

    fn verdict(&self, claim: &ClaimReport) -> Diagnostic {
        let severity = match claim.verdict {
            _ if claim.fault.is_some() => Severity::ERROR,
            Verdict::Refuted => Severity::ERROR,
            Verdict::Open => Severity::WARNING,
            Verdict::Proved => Severity::HINT,
        };
        let range = site(claim, self.library, self.project).map(|span| self.lines.range(span));
        let code = Some(NumberOrString::String(claim.verdict.to_string()));
        Diagnostic { code, ..diagnostic(range.unwrap_or_default(), severity, &describe(claim)) }
    }
}
