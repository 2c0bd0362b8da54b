//! Holds each file of `tests/acceptance/faults` to what it announces.
//!
//! A line `%% status:` lists the exit statuses that are right for a file, and `%% flags:` the flags for its run.
//! In a file without the first, the names of the claims give their verdicts.

use crate::support::{Folder, Run, files_in_package};
use itertools::Itertools;
use serde_json::Value;

#[test]
fn each_fault_gets_its_verdicts_and_status() {
    let files = files_in_package("tests/acceptance/faults");
    assert!(!files.is_empty());
    let mut complaints = Vec::new();
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let (path, flags) = (file.to_str().unwrap(), directive(&text, "flags"));
        // Claims that may stay open use up their time, so only a run that falls short is given much.
        let brief = judge(&text, &Folder::new().prove(path, &[&flags[..], &["--timeout", "2"]].concat()));
        let found = match brief {
            Err(Complaint::FallsShort(_)) => judge(&text, &Folder::new().prove(path, &flags)),
            _ => brief,
        };
        if let Err(Complaint::Wrong(what) | Complaint::FallsShort(what)) = found {
            complaints.push(format!("{path}: {what}"));
        }
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

enum Complaint {
    Wrong(String),
    /// More time may mend it.
    FallsShort(String),
}

fn judge(text: &str, run: &Run) -> Result<(), Complaint> {
    let statuses = directive(text, "status");
    if statuses.contains(&run.status.to_string().as_str()) {
        return Ok(());
    } else if !statuses.is_empty() || matches!(run.status, 2 | 4) {
        return Err(Complaint::FallsShort(format!("the status is {}\n{}", run.status, run.stderr)));
    }
    let names = announcing_names(text);
    assert!(!names.is_empty(), "this announces nothing:\n{text}");
    let mut unsettled = Vec::new();
    for name in names {
        let claim = run.claims().iter().find(|claim| announcing_name(claim) == name);
        match claim.and_then(|claim| claim["verdict"].as_str()).unwrap_or("missing") {
            "open" if name.starts_with(['t', 'f']) => unsettled.push(name),
            verdict if verdict == "open" || Some(verdict) == announced(name) => {}
            verdict => return Err(Complaint::Wrong(format!("`{name}` is {verdict}"))),
        }
    }
    if unsettled.is_empty() { Ok(()) } else { Err(Complaint::FallsShort(format!("{unsettled:?} stay open"))) }
}

/// The words of the lines `%% NAME: ...`.
pub fn directive<'text>(text: &'text str, name: &str) -> Vec<&'text str> {
    text.lines().filter_map(|line| line.strip_prefix(&format!("%% {name}:"))).flat_map(str::split_whitespace).collect()
}

/// The verdict that a claim of this name has, if it is settled.
pub fn announced(name: &str) -> Option<&'static str> {
    match name.get(..2)? {
        "t_" | "h_" => Some("proved"),
        "f_" | "n_" => Some("refuted"),
        _ => None,
    }
}

/// A specification's name stands for its conservativity claim.
pub fn announcing_name(claim: &Value) -> &str {
    claim[if claim["kind"] == "conservativity" { "spec" } else { "name" }].as_str().unwrap()
}

/// They are taken from the text, so that a claim which the product drops is missed.
fn announcing_names(text: &str) -> Vec<&str> {
    let code = text.lines().filter_map(|line| line.split("%%").next());
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    words.filter(|word| announced(word).is_some()).unique().collect()
}

#[test]
fn a_file_that_belies_what_it_announces_is_caught() {
    let judged = |text: &str| judge(text, &Folder::with(text).prove(crate::support::FILE, &[]));
    let claim = |label: &str| format!("spec S = pred p : () . p %({label})% %implied end");
    assert!(judged(&claim("f_loose")).is_ok());
    assert!(matches!(judged(&claim("h_loose")), Err(Complaint::Wrong(_))));
    assert!(matches!(judged("spec S = pred p : () . p %(t_axiom)% end"), Err(Complaint::Wrong(_))));
    assert!(judged(&format!("%% status: 1 3\n{}", claim("loose"))).is_ok());
    assert!(judged(&format!("%% status: 0\n{}", claim("loose"))).is_err());
}
