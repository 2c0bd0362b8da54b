//! The axioms that no proof uses, and those that follow from the others.

use super::Project;
use super::prove::Run;
use crate::claim::{Claim, ClaimKind, Verdict};
use crate::collections::HashSet;
use crate::kernel::Outcome;
use crate::library::{Library, Section, Stated};
use crate::logic::{Obligation, Theory};
use crate::prove::{self, Settings};
use crate::report::{SpareAxiom, counted};
use crate::structure::Spec;
use itertools::Itertools;
use std::sync::Arc;

/// Each axiom gets this fraction of the timeout. Most are independent, and no model may be found that shows it.
const TIME_SHARE: u32 = 5;
/// Each has a theory of its own, so only this many are worked on together.
const BATCH: usize = 64;

/// An axiom of a named file.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    library: &'a Library,
    pub section: &'a Section,
    pub stated: &'a Stated,
}

impl Project {
    pub(super) fn written_axioms(&self) -> impl Iterator<Item = Written<'_>> {
        let sections = self.libraries().flat_map(|library| library.sections().iter().map(move |it| (library, it)));
        let all = sections.flat_map(|(library, section)| {
            section.stated.iter().map(move |stated| Written { library, section, stated })
        });
        let axioms = all.filter(|each| each.stated.is_spelt_out && !each.stated.axiom.is_consequence());
        axioms.unique_by(|each| (each.stated.span, each.stated.axiom.label.clone()))
    }

    fn spare(&self, Written { section, stated, .. }: Written, follows_from: Option<Vec<String>>) -> SpareAxiom {
        SpareAxiom {
            name: stated.axiom.label.to_string(),
            spec: section.spec.name().to_owned(),
            file: self.sources.get(stated.span.source).name().to_owned(),
            line: self.sources.line(stated.span),
            axiom: stated.axiom.sentence.to_string(),
            follows_from,
        }
    }

    /// A label survives renaming, so axioms are known by that. A proof that lists no facts may have used any.
    pub(super) fn unused_axioms(&self, run: &Run) -> Vec<SpareAxiom> {
        let mut used = HashSet::default();
        let labels = |theory: &Theory| theory.axioms.iter().map(|axiom| axiom.label.clone()).collect_vec();
        for (_, claim, decision) in run.decided().filter(|(_, claim, _)| !claim.is_about_having_a_model()) {
            let is_searched = claim.meaning.is_some() && decision.settlement.verdict() == Verdict::Proved;
            used.extend(claim.subjects.iter().filter(|_| is_searched).flat_map(|theory| labels(theory)));
            for finding in &decision.settlement.findings {
                let (Outcome::Proved(theorem), all) = (&finding.outcome, labels(&finding.obligation.theory)) else {
                    continue;
                };
                match theorem.summary() {
                    proof if proof.prover == "z3" => {
                        used.extend(proof.all_facts().iter().filter_map(|at| all.get(*at).cloned()))
                    }
                    _ => used.extend(all),
                }
            }
        }
        self.written_axioms()
            .filter(|each| !used.contains(&each.stated.axiom.label))
            .map(|each| self.spare(each, None))
            .collect()
    }

    /// Those that are proved from the others, and a note on those of which that is not known.
    pub(super) fn redundant_axioms(&self, settings: &Settings) -> (Vec<SpareAxiom>, Option<String>) {
        let settings = Settings { timeout: settings.timeout / TIME_SHARE, explains: false, ..settings.clone() };
        let (mut redundant, mut undecided, mut seen) = (Vec::new(), 0, HashSet::default());
        for batch in &self.written_axioms().chunks(BATCH) {
            let (mut asked, mut claims) = (Vec::new(), Vec::new());
            for written in batch {
                // A theory has each sentence once, so a repetition is not seen there.
                let is_repeated = !seen.insert((written.section.spec.name(), &written.stated.axiom.sentence));
                let claim = (!settings.budget.is_spent()).then(|| written.as_claim(is_repeated)).flatten();
                undecided += usize::from(claim.is_none());
                asked.extend(claim.as_ref().map(|_| written));
                claims.extend(claim);
            }
            prove::settle(
                &claims.iter().collect_vec(),
                &vec![true; claims.len()],
                &settings,
                &mut |position, decision| {
                    let (settlement, theory) = (decision.settlement, &claims[position].obligations[0].theory);
                    match settlement.findings.first().map(|finding| &finding.outcome) {
                        Some(Outcome::Proved(theorem)) if settlement.verdict() == Verdict::Proved => {
                            let facts =
                                theorem.summary().all_facts().into_iter().filter_map(|at| theory.axioms.get(at));
                            let labels = facts.map(|axiom| axiom.label.to_string()).unique().collect();
                            redundant.push((asked[position].stated.span, self.spare(asked[position], Some(labels))));
                        }
                        _ => undecided += usize::from(settlement.verdict() == Verdict::Open),
                    }
                },
            );
        }
        let note = format!("of {} it is not known whether the others imply them", counted(undecided, "axiom"));
        let redundant = redundant.into_iter().sorted_by_key(|(span, _)| *span).map(|(_, axiom)| axiom);
        (redundant.collect(), (undecided > 0).then_some(note))
    }
}

impl Written<'_> {
    /// That of its whole specification or, if it is renamed or hidden there, that in which it is stated. There is none
    /// where a sort may be empty, since the theory then says more than the specification.
    pub(super) fn theory(self) -> Option<Arc<Theory>> {
        let Self { library, section, stated } = self;
        let has_it = |spec: &&Spec| spec.theory().assumptions().any(|own| own.sentence == stated.axiom.sentence);
        let spec = library.spec(section.spec.name()).filter(has_it).or(Some(&section.spec).filter(has_it))?;
        spec.theory_with_all_models().filter(|all| Arc::ptr_eq(all, &spec.theory()))
    }

    /// The claim that it follows from the rest of its specification. A claim there may rest on it, so none is kept.
    fn as_claim(self, is_repeated: bool) -> Option<Claim> {
        let (Stated { axiom, span, .. }, whole) = (self.stated, self.theory()?);
        let others = whole.assumptions().filter(|own| is_repeated || *own != axiom).cloned().collect();
        let theory = Arc::new(Theory { name: whole.name.clone(), signature: whole.signature.clone(), axioms: others });
        let obligation = Obligation::new(&*axiom.label, &theory, axiom.sentence.clone());
        Some(Claim::new(&*axiom.label, &whole.name, ClaimKind::Implied, *span, vec![obligation]))
    }
}
