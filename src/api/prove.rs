//! Proving claims, and finding models.

use super::select::Selection;
use super::theories::Theories;
use super::{Error, Exported, Options, Project, on_large_stack};
use crate::claim::{self, Claim};
use crate::collections::HashSet;
use crate::isabelle::Scope;
use crate::kernel::Lemmas;
use crate::prove::{self, Audit, Decision, Settings};
use crate::report::{ClaimReport, Report, Verdict, seconds};
use itertools::Itertools;
use std::time::Instant;

const ASSUMES_A_MODEL: &str =
    "this refutation assumes that the specification has a model; a brief search found neither one nor a clash";

const CLASH_SEARCH_CUT_OFF: &str =
    "the search for a clash among its axioms did not finish; if they clash, its claims' verdicts mean nothing";

const NO_REPLAY: &str = "a replay needs Isabelle; put `isabelle` on PATH or name it with --isabelle";

/// The part of a deadline that the claims get. The rest is for Isabelle, and for the search for clashes.
const PROVING_SHARE: f64 = 0.8;

/// News of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'run> {
    /// Proving begins.
    Started {
        /// How many claims are selected.
        claims: usize,
    },
    /// A claim has its verdict. If Isabelle is at hand, an open one is told of only once that has had its turn.
    Decided(&'run ClaimReport),
    /// The scripts of Isabelle theories are being written.
    Writing {
        /// How many lemmas are done.
        written: usize,
        /// How many there are.
        lemmas: usize,
    },
}

pub(super) type Observer<'a> = dyn FnMut(Event) + Send + 'a;

/// A run of the prover that has ended.
pub(super) struct Run<'project> {
    pub(super) selection: Selection<'project>,
    pub(super) settings: Settings,
    /// One for each claim that is wanted.
    pub(super) decisions: Vec<Option<Decision>>,
    pub(super) lemmas: Lemmas,
}

impl Run<'_> {
    pub(super) fn decided(&self) -> impl Iterator<Item = (usize, &Claim, &Decision)> {
        let claims = self.selection.claims.iter().zip(&self.decisions).enumerate();
        claims.filter_map(|(position, (claim, decision))| Some((position, claim, decision.as_ref()?)))
    }
}

impl Project {
    /// Settles the claims that the options select.
    pub fn prove(&self, options: &Options) -> Result<Report, Error> {
        self.prove_observed(options, |_| {})
    }

    /// As [`Project::prove`], and tells `observe` of each verdict as it comes.
    pub fn prove_observed(&self, options: &Options, mut observe: impl FnMut(Event) + Send) -> Result<Report, Error> {
        on_large_stack(|| {
            let start = Instant::now();
            let checker = options.theories.as_ref().and_then(|_| options.checker());
            if options.replay && checker.is_none() {
                return Err(Error::Usage(NO_REPLAY.to_owned()));
            }
            let is_early = |verdict: Verdict| verdict != Verdict::Open || checker.is_none();
            let mut run = self.run(options, &mut |event| match event {
                Event::Decided(report) if !is_early(report.verdict) => {}
                _ => observe(event),
            })?;
            let first_verdicts = run.decided().map(|(.., decision)| decision.settlement.verdict()).collect_vec();
            let scope = if options.replay { Scope::All } else { Scope::Open };
            let Theories { exported, files, confirmed } = match &options.theories {
                Some(folder) => self.write_theories(&mut run, scope, folder, options, &mut observe)?,
                None => Theories::default(),
            };
            let Exported { written, unwritten, mut notes } = exported;
            notes.extend(run.settings.cache.as_ref().and_then(|cache| cache.trouble()).map(str::to_owned));
            let audits = self.audit(&mut run);
            options.check_cancelled()?;
            let mut claims = Vec::new();
            for ((position, claim, decision), first_verdict) in run.decided().zip(first_verdicts) {
                let theory = files.get(position).cloned().flatten();
                let replayed = options.replay.then(|| confirmed.contains(&position));
                let report = ClaimReport { theory, replayed, ..ClaimReport::new(claim, decision, &self.sources) };
                if first_verdict == claim::Verdict::Open && checker.is_some() {
                    observe(Event::Decided(&report));
                }
                claims.push(report);
            }
            let unfounded = claims.iter().filter(|claim| claim.notes.iter().any(|note| note == ASSUMES_A_MODEL));
            notes.extend(unfounded.map(|claim| format!("{}: {ASSUMES_A_MODEL}", claim.name)));
            let mut explained = HashSet::default();
            for Audit { claim, decision, dependants } in audits {
                let is_bad = decision.settlement.verdict() == claim::Verdict::Refuted || decision.fault().is_some();
                if is_bad && !dependants.iter().all(|position| explained.contains(position)) {
                    add_inconsistency(ClaimReport::new(&claim, &decision, &self.sources), &mut claims, &mut observe);
                    explained.extend(dependants);
                } else if decision.is_cut_off() {
                    add_doubt(ClaimReport::new(&claim, &decision, &self.sources), &mut claims, &mut observe);
                }
            }
            let is_whole = options.only.is_empty() && options.shard.is_none();
            let warnings = if is_whole { self.idle_axioms(&run.settings) } else { Vec::new() };
            let unused = options.unused_axioms.then(|| self.unused_axioms(&run));
            let (redundant, doubt) = options.redundant_axioms.then(|| self.redundant_axioms(&run.settings)).unzip();
            notes.extend(doubt.flatten());
            options.check_cancelled()?;
            Ok(Report {
                claims,
                unused,
                redundant,
                warnings,
                notes,
                written,
                unwritten,
                seconds: seconds(start.elapsed()),
            })
        })
    }

    /// Looks for a clash behind each verdict that one would make worthless, and marks the refutations that
    /// assume a model of which nothing is known.
    fn audit(&self, run: &mut Run) -> Vec<Audit> {
        let Selection { claims, files, .. } = &run.selection;
        let specification = |position: usize| {
            let (_, library) = self.libraries.iter().find(|(path, _)| path == files[position])?;
            library.spec(&claims[position].spec)?.theory_with_all_models()
        };
        let (asked, answers): (Vec<_>, Vec<_>) =
            run.decided().partition(|(_, claim, _)| claim.is_about_having_a_model());
        let audits = prove::audit(&answers, specification, &run.settings);
        let is_settled = |decision: &Decision| decision.settlement.verdict() != claim::Verdict::Open;
        let settled = asked.iter().filter(|(.., decision)| is_settled(decision));
        let settled: HashSet<_> = settled.map(|(position, ..)| (files[*position], &claims[*position].spec)).collect();
        let is_known = |position: usize| {
            let own = audits.iter().filter(|audit| audit.dependants.contains(&position));
            own.map(|audit| is_settled(&audit.decision)).all_equal_value() == Ok(true)
                || settled.contains(&(files[position], &claims[position].spec))
        };
        for (position, decision) in run.decisions.iter_mut().enumerate() {
            if let Some(decision) = decision.as_mut().filter(|each| each.assumes_a_model() && !is_known(position)) {
                decision.settlement.notes.push(ASSUMES_A_MODEL.to_owned());
            }
        }
        audits
    }

    pub(super) fn run(&self, options: &Options, observe: &mut Observer) -> Result<Run<'_>, Error> {
        // The clock starts first, but a fault in the input is told first.
        let settings = options.settings();
        let (selection, settings) = (self.select(options)?, settings?);
        observe(Event::Started { claims: selection.wanted().count() });
        let claims = selection.claims.iter().collect_vec();
        let mut decisions = vec![None; claims.len()];
        let lemmas =
            prove::settle(&claims, &selection.is_wanted, &settings.share(PROVING_SHARE), &mut |position, decision| {
                observe(Event::Decided(&ClaimReport::new(claims[position], &decision, &self.sources)));
                decisions[position] = Some(decision);
            });
        options.check_cancelled()?;
        Ok(Run { selection, settings, decisions, lemmas })
    }
}

/// The position of the claim that says the same as this one of the search for clashes.
fn position_of(audit: &ClaimReport, claims: &[ClaimReport]) -> Option<usize> {
    let name = |claim: &ClaimReport| claim.name.replace("/data_consistent", "/consistent");
    claims.iter().position(|known| known.file == audit.file && name(known) == audit.name)
}

/// Reports a search for a clash that was cut off as an open claim, unless the run has that claim anyway.
fn add_doubt(mut open: ClaimReport, claims: &mut Vec<ClaimReport>, observe: &mut Observer) {
    if position_of(&open, claims).is_none() {
        open.notes.push(CLASH_SEARCH_CUT_OFF.to_owned());
        observe(Event::Decided(&open));
        claims.push(open);
    }
}

/// Reports a specification whose axioms clash, or the fault in the search for a clash, unless that is known.
fn add_inconsistency(mut refuted: ClaimReport, claims: &mut Vec<ClaimReport>, observe: &mut Observer) {
    let known = position_of(&refuted, claims);
    match known.map(|position| claims[position].verdict) {
        Some(Verdict::Refuted) => return,
        Some(Verdict::Proved) if refuted.fault.is_none() => {
            refuted.fault = Some("the specification was shown both to have a model and to have none".into())
        }
        _ => {}
    }
    observe(Event::Decided(&refuted));
    match known {
        Some(position) => claims[position] = refuted,
        None => claims.push(refuted),
    }
}
