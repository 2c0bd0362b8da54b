//! How far the proof of an open goal has come, as lines of text.

use super::witness::{abridged, indented};
use super::{CaseProgress, Progress, Remainder, counted};
use itertools::Itertools;

/// Of more cases than this, the proved ones are counted, and only so many stuck ones are shown.
const SHOWN_CASES: usize = 8;
const SHOWN_STUCK: usize = 4;
const SHOWN_FORMULA: usize = 600;

pub(super) fn progress_lines(progress: &Progress, goal: &str) -> Vec<String> {
    let mut lines = match &progress.goal {
        whole if whole.proved => vec!["a second search came further than the first, so allow more time".to_owned()],
        // It only repeats the goal.
        CaseProgress { remainders, .. } if remainders.iter().any(|rest| goal.ends_with(&rest.goal)) => Vec::new(),
        CaseProgress { method: None, .. } => [vec!["stuck:".to_owned()], indented(below(&progress.goal))].concat(),
        whole => below(whole),
    };
    for (heading, lemmas) in
        [("guessed and proved:", &progress.lemmas), ("guessed, and not proved:", &progress.guesses)]
    {
        lines.extend((!lemmas.is_empty()).then(|| heading.to_owned()));
        lines.extend(indented(lemmas.iter().take(SHOWN_CASES).cloned().collect()));
    }
    lines.iter().map(|line| abridged(line, SHOWN_FORMULA)).collect()
}

fn below(case: &CaseProgress) -> Vec<String> {
    let Some(method) = case.method.as_ref().filter(|_| !case.proved) else {
        return case.remainders.iter().flat_map(remainder_lines).collect();
    };
    let (proved, stuck): (Vec<_>, Vec<_>) = case.cases.iter().partition(|inner| inner.proved);
    let cases = if case.cases.len() <= SHOWN_CASES {
        case.cases.iter().flat_map(case_lines).collect_vec()
    } else {
        let total = (!proved.is_empty()).then(|| format!("proved  {}", counted(proved.len(), "case")));
        let rest = (stuck.len() > SHOWN_STUCK).then(|| format!("stuck   {} more", stuck.len() - SHOWN_STUCK));
        total.into_iter().chain(stuck.into_iter().take(SHOWN_STUCK).flat_map(case_lines)).chain(rest).collect()
    };
    [vec![format!("{method}:")], indented(cases)].concat()
}

fn case_lines(case: &CaseProgress) -> Vec<String> {
    let heading = format!("{:<8}{}", if case.proved { "proved" } else { "stuck" }, case.title);
    [vec![heading.trim_end().to_owned()], indented(below(case))].concat()
}

fn remainder_lines(remainder: &Remainder) -> Vec<String> {
    let assumptions = remainder.assumptions.iter().map(|formula| format!("assuming  {formula}"));
    assumptions.chain([format!("to show   {}", remainder.goal)]).collect()
}
