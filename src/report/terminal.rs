//! Reports as lines of text.

use super::progress::progress_lines;
use super::witness::{abridged, counterexample_lines, indented, model_lines, paged};
use super::{Attempt, ClaimReport, ListedClaim, ModelReport, ObligationReport, Report, SpareAxiom, Verdict};
use super::{counted, printable};
use crate::engines::BY_HINTS;
use clap::builder::styling::{AnsiColor, Style};
use itertools::Itertools;

/// How many unproved obligations of a claim are shown in a run over many claims.
const SHOWN_OBLIGATIONS: usize = 5;
/// Longer goals are cut there, in characters.
const SHOWN_GOAL: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// What the user has to act on.
    Brief,
    /// Every obligation, with what each prover did.
    Full,
}

/// Turns reports into text, with or without colours.
#[derive(Clone, Copy)]
pub(crate) struct Painter {
    pub(crate) styled: bool,
}

impl Painter {
    pub(crate) fn paint(self, style: Style, text: &str) -> String {
        let text = printable(text);
        if self.styled { format!("{style}{text}{style:#}") } else { text }
    }

    fn verdict(self, verdict: Verdict, text: &str) -> String {
        let colour = match verdict {
            Verdict::Proved => AnsiColor::Green,
            Verdict::Refuted => AnsiColor::Red,
            Verdict::Open => AnsiColor::Yellow,
        };
        self.paint(colour.on_default().bold(), text)
    }

    fn heading(self, name: &str, remark: &str) -> String {
        format!("{}  {}", self.paint(Style::new().bold(), name), self.paint(Style::new().dimmed(), remark))
    }

    pub(crate) fn claim(self, claim: &ClaimReport, detail: Detail) -> String {
        let remark = format!("{} in {}, {}:{}", claim.kind, claim.spec, claim.file, claim.line);
        let verdict = self.verdict(claim.verdict, &format!("{:<8}", claim.verdict));
        let lines = explanation(claim, detail)
            .into_iter()
            .map(|line| format!("{:9}{}", "", printable(&line)).trim_end().to_owned());
        [format!("{verdict} {}", self.heading(&claim.name, &remark))].into_iter().chain(lines).join("\n")
    }

    pub(crate) fn listed(self, claim: &ListedClaim) -> String {
        let remark = format!("{} in {}, {}:{}", claim.kind, claim.spec, claim.file, claim.line);
        let obligations = claim.obligations.iter().map(|each| printable(&format!("    {}: {}", each.name, each.goal)));
        let search = claim.searched.then(|| "    (settled by a search, which may raise other obligations)".to_owned());
        [self.heading(&claim.name, &remark)].into_iter().chain(obligations).chain(search).join("\n")
    }

    /// The lists of axioms that were asked for.
    pub(crate) fn spare_axioms(self, report: &Report) -> Vec<String> {
        let lists = [("that no proof uses", &report.unused), ("proved from the others", &report.redundant)];
        let entry = |each: &SpareAxiom| {
            let heading = self.heading(&each.name, &format!("in {}, {}:{}", each.spec, each.file, each.line));
            let facts = each.follows_from.as_ref().filter(|facts| !facts.is_empty());
            let below = [abridged(&each.axiom, SHOWN_GOAL)]
                .into_iter()
                .chain(facts.map(|all| format!("from {}", all.join(", "))));
            indented([vec![heading], indented(below.map(|line| printable(&line)).collect())].concat())
        };
        let list = |(words, axioms): (&str, &Option<Vec<SpareAxiom>>)| {
            let axioms = axioms.as_ref()?;
            let heading =
                format!("\n{} {words}{}", counted(axioms.len(), "axiom"), if axioms.is_empty() { "." } else { ":" });
            Some([heading].into_iter().chain(axioms.iter().flat_map(entry)).join("\n"))
        };
        lists.into_iter().filter_map(list).collect()
    }

    pub(crate) fn summary(self, report: &Report) -> String {
        let open = report.claims.iter().filter(|claim| claim.verdict == Verdict::Open);
        let theories =
            open.filter_map(|claim| Some((claim.theory.as_ref()?, &claim.name))).sorted_by_key(|(theory, _)| *theory);
        let mut lines = Vec::new();
        for (theory, claims) in &theories.chunk_by(|(theory, _)| *theory) {
            lines.push(printable(&format!("{} states {}", theory.display(), claims.map(|(_, name)| name).join(", "))));
        }
        lines.extend(report.notes.iter().map(|note| printable(note)));
        lines.extend(replay_lines(report).iter().map(|line| printable(line)));
        let counts = [Verdict::Proved, Verdict::Refuted, Verdict::Open].map(|verdict| match report.count(verdict) {
            0 => format!("0 {verdict}"),
            count => self.verdict(verdict, &format!("{count} {verdict}")),
        });
        lines.push(format!(
            "{}: {} ({:.2} s)",
            counted(report.claims.len(), "claim"),
            counts.join(", "),
            report.seconds
        ));
        lines.join("\n")
    }

    pub(crate) fn model(self, headline: &str, report: &ModelReport) -> String {
        let (models, mut lines) = (report.models(), Vec::new());
        for (model, number) in models.iter().zip(1..) {
            lines.extend((models.len() > 1).then(|| format!("Model {number}:")));
            lines.extend(indented(model_lines(model)));
        }
        let rest = "Whatever is not listed is fixed by its type or by its terminating definition.";
        lines.extend(models.iter().any(|model| !model.is_empty()).then(|| rest.to_owned()));
        lines.extend(if models.is_empty() { indented(report.remarks().to_vec()) } else { report.remarks().to_vec() });
        [self.verdict(report.verdict(), headline)]
            .into_iter()
            .chain(lines.iter().map(|line| printable(line)))
            .join("\n")
    }
}

/// How many claims Isabelle has confirmed, if it was asked to.
fn replay_lines(report: &Report) -> Vec<String> {
    let proved = report.claims.iter().filter(|claim| claim.verdict == Verdict::Proved && claim.replayed.is_some());
    let (confirmed, others): (Vec<_>, Vec<_>) = proved.partition(|claim| claim.replayed == Some(true));
    let count = confirmed.len() + others.len();
    let names = (!others.is_empty()).then(|| format!("not confirmed: {}", others.iter().map(|it| &it.name).join(", ")));
    let total =
        (count > 0).then(|| format!("Isabelle confirms {} of {}", confirmed.len(), counted(count, "proved claim")));
    names.into_iter().chain(total).collect()
}

/// Says which part of a proved claim is Isabelle's.
fn credit(claim: &ClaimReport) -> Option<String> {
    let own = claim.obligations.iter().filter(|each| each.prover == "isabelle").map(|each| &each.name).collect_vec();
    match own.len() {
        0 => None,
        count if count == claim.obligations.len() => Some("by the proof in Isabelle".to_owned()),
        _ => Some(format!("with the proofs in Isabelle of {}", own.iter().join(", "))),
    }
}

/// What stands below a claim's first line.
pub(crate) fn explanation(claim: &ClaimReport, detail: Detail) -> Vec<String> {
    let is_shown = |obligation: &&ObligationReport| match (detail, claim.verdict) {
        (Detail::Full, _) => true,
        (_, Verdict::Proved) => obligation.verdict == Verdict::Proved && !obligation.lemmas.is_empty(),
        (_, Verdict::Refuted) => obligation.verdict == Verdict::Refuted && claim.run.is_none(),
        (_, Verdict::Open) => obligation.verdict != Verdict::Proved,
    };
    let shown = claim.obligations.iter().filter(is_shown).collect_vec();
    let room = if detail == Detail::Full { shown.len() } else { SHOWN_OBLIGATIONS };
    let mut lines = Vec::new();
    if !shown.iter().take(room).any(|obligation| obligation.reason == claim.reason) {
        lines.extend(claim.reason.clone());
    }
    if claim.verdict != Verdict::Open {
        lines.extend(claim.fault.as_ref().map(|fault| format!("fault: {fault}")));
    }
    lines.extend(credit(claim).filter(|_| claim.verdict == Verdict::Proved));
    lines.extend(note_lines(claim, detail));
    // The notes of other claims hold hints to be pasted, so they are never cut within a line.
    let mut evidence = if claim.verdict == Verdict::Refuted { std::mem::take(&mut lines) } else { Vec::new() };
    evidence.extend(claim.run.iter().flat_map(|run| run.lines(detail)));
    let mut witnesses = shown.iter().take(room).filter_map(|each| each.counterexample.as_ref()).collect_vec();
    if claim.run.is_some() && detail == Detail::Brief {
        let all = claim.obligations.iter().rev().filter_map(|obligation| obligation.counterexample.as_ref());
        witnesses.extend(all.filter(|each| each.model.as_ref().is_some_and(|model| !model.is_empty())).take(1));
        if let Some(model) = witnesses.last().and_then(|last| last.shown_model(detail)) {
            evidence.extend([vec!["in this model:".to_owned()], indented(model_lines(model))].concat());
        }
    }
    evidence.extend(shown.iter().take(room).flat_map(|obligation| obligation_lines(claim, obligation, detail)));
    let is_paged = detail == Detail::Brief && (claim.verdict == Verdict::Refuted || !witnesses.is_empty());
    let is_excerpt = witnesses.iter().any(|witness| witness.is_excerpted());
    lines.extend(if is_paged { paged(evidence, is_excerpt) } else { evidence });
    if shown.len() > room {
        lines.push(format!("and {} more; `obligato show` lists all", shown.len() - room));
    }
    lines
}

fn obligation_lines(claim: &ClaimReport, obligation: &ObligationReport, detail: Detail) -> Vec<String> {
    let is_whole_claim = claim.obligations.len() == 1 && obligation.name == claim.name;
    let name = if is_whole_claim { String::new() } else { format!("{}: ", obligation.name) };
    let mut below = Vec::new();
    let goal = match detail {
        Detail::Full => {
            below.push(format!("{}{}", obligation.verdict, if obligation.cached { " in an earlier run" } else { "" }));
            let is_idle = |each: &&Attempt| each.result == "nothing";
            let (idle, attempts): (Vec<_>, Vec<_>) = obligation.attempts.iter().partition(is_idle);
            if obligation.verdict == Verdict::Open && !idle.is_empty() {
                below.push(format!("{} had no result; --json lists them", counted(idle.len(), "step")));
            }
            below.extend(
                attempts.iter().map(|each| format!("{}: {} ({:.2} s)", each.prover, each.result, each.seconds)),
            );
            below.extend(obligation.induction.iter().map(|induction| format!("by induction {induction}")));
            below.extend((!obligation.facts.is_empty()).then(|| format!("from {}", obligation.facts.join(", "))));
            obligation.goal.clone()
        }
        Detail::Brief => {
            let steered =
                obligation.attempts.iter().filter(|each| each.prover == BY_HINTS && obligation.reason.is_some());
            below.extend(steered.map(|each| format!("{BY_HINTS} {}", each.result)));
            abridged(&obligation.goal, SHOWN_GOAL)
        }
    };
    let age = if obligation.cached { " (in an earlier run; --no-cache tries again)" } else { "" };
    below.extend(obligation.reason.as_ref().map(|reason| format!("{reason}{age}")));
    below.extend(obligation.progress.iter().flat_map(|progress| progress_lines(progress, &obligation.goal)));
    below.extend(obligation.lemmas.iter().map(|lemma| format!("with the lemma {lemma}")));
    below.extend(obligation.counterexample.iter().flat_map(|each| counterexample_lines(each, detail)));
    [vec![format!("{name}{goal}")], indented(below)].concat()
}

/// What the user can do about a claim that is not proved.
pub(crate) fn advice(claim: &ClaimReport) -> Vec<String> {
    let mut steps = Vec::new();
    match claim.verdict {
        _ if claim.fault.is_some() => {
            steps.push("this is a fault of the tool or a solver: please report it with the input".into())
        }
        Verdict::Proved => {}
        Verdict::Refuted if claim.kind == super::ClaimKind::Consistency => {
            steps.push("weaken or remove one of these axioms".into())
        }
        Verdict::Refuted => steps.push("correct the claim, or add the axiom that rules this counterexample out".into()),
        Verdict::Open => {
            steps.push("allow more time with --timeout, or ask more solvers with --solver z3,cvc5,eprover".into());
            steps.push("state a lemma before the claim, marked %implied: once proved, it is used".into());
            if claim.kind == super::ClaimKind::Implied {
                steps.push("steer the proof with %use, %induct, %cases or %measure after the claim".into());
            }
            steps.push(match &claim.theory {
                Some(theory) => format!("prove it in Isabelle, in {}", theory.display()),
                None => "run `obligato prove`, which writes what is open as an Isabelle theory".into(),
            });
        }
    }
    steps
}

/// A brief report has the first `via` clauses, and says where the others are.
fn note_lines(claim: &ClaimReport, detail: Detail) -> Vec<String> {
    const MOST_CLAUSES: usize = 24;
    let (mut lines, mut clauses) = (Vec::new(), 0);
    for line in claim.notes.iter().flat_map(|note| note.lines()) {
        let is_clause = detail == Detail::Brief && line.starts_with("via ");
        clauses += usize::from(is_clause);
        lines.extend((!is_clause || clauses <= MOST_CLAUSES).then(|| line.to_owned()));
    }
    let rest = format!("the relation has {clauses} clauses; `obligato show` prints them all");
    lines.into_iter().chain((clauses > MOST_CLAUSES).then_some(rest)).collect()
}
