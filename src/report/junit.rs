//! The report as JUnit XML: a suite for each file, and a case for each claim.

use super::terminal::{Detail, explanation};
use super::{ClaimReport, Report, Verdict, printable};
use crate::collections::HashSet;
use itertools::Itertools;

const OPENING: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"obligato\"";

/// `repeated` has each specification and name that several claims share. Each of the `troubles` fails the run.
pub(crate) fn render(report: &Report, repeated: &[(&str, &str)], troubles: &[String]) -> String {
    let mut taken = HashSet::default();
    let suites = report.claims.chunk_by(|one, other| one.file == other.file).map(|claims| {
        let cases = claims.iter().map(|claim| case(claim, &case_name(claim, repeated, &mut taken))).join("");
        suite(&claims[0].file, &totals(claims, 0), &cases)
    });
    let mut suites: String = suites.collect();
    if let Some(first) = troubles.first() {
        suites += &failed_run(first, &troubles.join("\n"));
    }
    document(&totals(&report.claims, troubles.len().min(1)), &suites)
}

/// The report of a run that has no result.
pub(crate) fn failure(cause: &str, details: &str) -> String {
    document(&totals(&[], 1), &failed_run(cause, details))
}

pub(crate) fn is_ours(text: &str) -> bool {
    text.starts_with(OPENING)
}

fn document(totals: &str, suites: &str) -> String {
    format!("{OPENING} {totals}>\n{suites}</testsuites>\n")
}

fn suite(name: &str, totals: &str, cases: &str) -> String {
    format!("  <testsuite name=\"{}\" {totals}>\n{cases}  </testsuite>\n", escaped(name))
}

fn failed_run(cause: &str, details: &str) -> String {
    let error = format!(r#"<error type="run" message="{}">{}</error>"#, escaped(cause), escaped(details));
    let case = format!("    <testcase classname=\"obligato\" name=\"run\">\n      {error}\n    </testcase>\n");
    suite("obligato", &totals(&[], 1), &case)
}

/// Readers of JUnit keep one result for each class and name, so a proof could hide a refutation.
fn case_name<'a>(claim: &'a ClaimReport, repeated: &[(&str, &str)], taken: &mut HashSet<(&'a str, String)>) -> String {
    let ClaimReport { spec, name, file, line, .. } = claim;
    let name = if repeated.contains(&(spec, name)) { format!("{name} ({file}:{line})") } else { name.clone() };
    // XML reads these as spaces in an attribute.
    let name = name.replace(['\n', '\t'], " ");
    let mut names = [name.clone()].into_iter().chain((2..).map(|number| format!("{name} #{number}")));
    names.find(|name| taken.insert((spec, name.clone()))).expect("there is no end of numbers")
}

/// An open claim fails, as it does in the exit status.
fn problem(claim: &ClaimReport) -> Option<&'static str> {
    match claim.verdict {
        _ if claim.fault.is_some() => Some("error"),
        Verdict::Proved => None,
        Verdict::Refuted | Verdict::Open => Some("failure"),
    }
}

fn totals(claims: &[ClaimReport], failed_runs: usize) -> String {
    let count = |element| claims.iter().filter(|claim| problem(claim) == Some(element)).count();
    let seconds = claims.iter().fold(0.0, |sum, claim| sum + claim.seconds);
    format!(
        r#"tests="{}" failures="{}" errors="{}" time="{seconds:.3}""#,
        claims.len() + failed_runs,
        count("failure"),
        count("error") + failed_runs
    )
}

fn case(claim: &ClaimReport, name: &str) -> String {
    let [spec, name, file] = [claim.spec.as_str(), name, &claim.file].map(escaped);
    let ClaimReport { line, seconds, verdict, .. } = claim;
    let start =
        format!(r#"    <testcase classname="{spec}" name="{name}" file="{file}" line="{line}" time="{seconds:.3}""#);
    let Some(element) = problem(claim) else { return format!("{start}/>\n") };
    let message =
        escaped(&claim.reason.as_ref().map_or_else(|| verdict.to_string(), |reason| format!("{verdict}: {reason}")));
    let text = escaped(&explanation(claim, Detail::Brief).join("\n"));
    format!("{start}>\n      <{element} type=\"{verdict}\" message=\"{message}\">{text}</{element}>\n    </testcase>\n")
}

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
