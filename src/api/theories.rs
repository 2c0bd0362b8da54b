//! Writing claims as Isabelle theories, and letting the proofs in those count.

use super::prove::{Event, Observer, Run};
use super::select::Selection;
use super::{Error, Exported, Input, Options, Project};
use crate::claim::Verdict;
use crate::collections::HashSet;
use crate::isabelle::{self, Checker, Definition, Entry, Origin, Scope, Written};
use crate::kernel::rules::isabelle::Accepted;
use crate::library::Library;
use crate::logic::Obligation;
use crate::prove;
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The parts of the time until a deadline that these stages may take. The search for clashes comes after them.
const SCRIPT_SHARE: f64 = 0.25;
const CHECKING_SHARE: f64 = 0.5;

/// What was written for Isabelle.
#[derive(Default)]
pub(super) struct Theories {
    pub(super) exported: Exported,
    /// For each claim, the file that states it, if that was written.
    pub(super) files: Vec<Option<PathBuf>>,
    /// The positions of the proved claims of which Isabelle has accepted the whole statement.
    pub(super) confirmed: HashSet<usize>,
}

impl Project {
    /// Writes the theories. Open claims whose proofs in them Isabelle accepts become proved.
    pub(super) fn write_theories(
        &self,
        run: &mut Run,
        scope: Scope,
        folder: &Path,
        options: &Options,
        observe: &mut Observer,
    ) -> Result<Theories, Error> {
        let Run { selection, settings, decisions, lemmas } = run;
        let entries = self.entries(selection).zip(&*decisions);
        let entries = entries
            .map(|(entry, decision)| Entry { settlement: decision.as_ref().map(|each| &each.settlement), ..entry });
        let entries = entries.collect_vec();
        let definitions = self.definitions();
        let generate =
            |search: &mut dyn isabelle::Search| isabelle::Project::new(&entries, &definitions, (scope, folder), search);
        let progress = &mut |[written, lemmas]: [usize; 2]| observe(Event::Writing { written, lemmas });
        let mut project = prove::with_search(&settings.share(SCRIPT_SHARE), lemmas.clone(), progress, generate);
        options.check_cancelled()?;
        let mut exported = Exported::from_written(project.write(folder, &|origin| self.defines(origin)));
        let file = |entry| Some(folder.join(project.theory_of(entry)?)).filter(|path| exported.written.contains(path));
        let files = (0..entries.len()).map(file).collect();
        let mut confirmed = HashSet::default();
        if options.run_isabelle && !exported.written.is_empty() {
            match options.checker() {
                None => exported.notes.push(isabelle::NEXT_STEP.to_owned()),
                Some(checker) => {
                    let checked =
                        checker.check(&project, folder, settings.timeout, &settings.share(CHECKING_SHARE).budget);
                    options.check_cancelled()?;
                    confirmed = run.confirmed(&checked.accepted);
                    run.count(checked.accepted);
                    confirmed.retain(|entry| {
                        run.decisions[*entry].iter().any(|it| it.settlement.verdict() == Verdict::Proved)
                    });
                    options.check_cancelled()?;
                    exported.notes.extend(checked.notes);
                }
            }
        }
        Ok(Theories { exported, files, confirmed })
    }

    fn definitions(&self) -> Vec<Definition<'_>> {
        let mut definitions = Vec::new();
        for (file, library) in &self.libraries {
            definitions.extend(library.visible_specs().map(|(name, span, spec)| Definition {
                file,
                name,
                offset: (Some(span.source) == library.source()).then(|| span.range().start),
                is_data: spec.any_part().is_none(),
                theory: Box::new(|| spec.theory()),
            }));
        }
        definitions
    }

    /// Whether the file still has the definition. A file that is not of this run is read for that.
    pub(super) fn defines(&self, origin: &Origin) -> bool {
        let is_in = |library: &Library| {
            let claimants = library.pending_claims().iter().map(|claim| claim.spec.as_str());
            library.outline().map(|(name, ..)| name).chain(claimants).any(|name| name == origin.spec)
        };
        match self.libraries.iter().find(|(path, _)| Origin::new(path, &origin.spec) == *origin) {
            Some((_, library)) => is_in(library),
            None if origin.file.is_file() => {
                let input = Input { library_path: self.library_path.clone(), ..Input::new() };
                let other = input.file(&origin.file).check();
                other.has_errors() || other.libraries().any(is_in)
            }
            None => false,
        }
    }

    /// All claims, without answers.
    pub(super) fn entries<'a>(&'a self, selection: &'a Selection) -> impl Iterator<Item = Entry<'a>> {
        let located = selection.claims.iter().zip(&selection.files);
        located.map(|(claim, file)| Entry { claim, file, line: self.sources.line(claim.span), settlement: None })
    }
}

impl Options {
    pub(super) fn checker(&self) -> Option<Checker> {
        Checker::find(self.isabelle.as_deref(), self.cache.as_deref()).filter(|_| self.run_isabelle)
    }
}

impl Run<'_> {
    /// The claims that are accepted as they are stated. Obligations are the statement only of a claim with no meaning.
    fn confirmed(&self, accepted: &[(usize, Accepted)]) -> HashSet<usize> {
        let accepted = accepted.iter().map(|(entry, proof)| (*entry, proof)).into_group_map();
        let is_whole = |(entry, proofs): &(usize, Vec<&Accepted>)| {
            let claim = &self.selection.claims[*entry];
            let is_proved = |obligation: &Arc<Obligation>| {
                proofs.iter().any(|proof| matches!(proof, Accepted::Obligation(finding) if finding.proves(obligation)))
            };
            proofs.iter().any(|proof| matches!(proof, Accepted::Claim(_)))
                || (claim.meaning.is_none() && claim.obligations.iter().all(is_proved))
        };
        accepted.into_iter().filter(is_whole).map(|(entry, _)| entry).collect()
    }

    /// Brings the answers to open claims up to date with what Isabelle accepted.
    fn count(&mut self, accepted: Vec<(usize, Accepted)>) {
        let (mut accepted, mut advanced) = (accepted.into_iter().into_group_map(), Vec::new());
        for (entry, (claim, decision)) in self.selection.claims.iter().zip(&mut self.decisions).enumerate() {
            let settlement = decision.as_mut().map(|decision| &mut decision.settlement);
            let Some(settlement) = settlement.filter(|each| each.verdict() == Verdict::Open) else { continue };
            let mut news = Vec::new();
            for proof in accepted.remove(&entry).into_iter().flatten() {
                match proof {
                    Accepted::Claim(proved) => {
                        *settlement = proved.confirmed(&claim.obligations, claim.meaning.as_ref())
                    }
                    Accepted::Obligation(finding) => news.push(finding),
                }
            }
            news.retain(|new| !settlement.findings.iter().any(|old| old.proves(&new.obligation)));
            if settlement.verdict() == Verdict::Open && !news.is_empty() {
                advanced.push(((claim, [&settlement.findings[..], &news].concat()), settlement));
            }
        }
        let (claims, settlements): (Vec<_>, Vec<_>) = advanced.into_iter().unzip();
        let settings = self.settings.share(CHECKING_SHARE);
        for (old, new) in settlements.into_iter().zip(prove::resume(claims, &settings, &self.lemmas)) {
            *old = new;
        }
    }
}

impl Exported {
    pub(super) fn from_written(written: Written) -> Exported {
        Exported {
            written: written.files,
            unwritten: written.errors.iter().map(ToString::to_string).collect(),
            notes: written.notes,
        }
    }
}
