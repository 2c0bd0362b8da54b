//! Writes the lemmas of a theory, each with its script, skeleton or gap.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::document::Item;
use super::formula::Translator;
use super::goals::{Content, Pending, Plan, Subject, Whole, is_waiting, omission};
use super::hol::Hol;
use super::locale::{LocaleId, Prelude, key};
use super::replay::{Facts, Progress, Replay, Search, Workshop};
use super::script::{GAP, Lines, Opened, attempt};
use super::transfer::Transfers;
use super::vocabulary::Stated;
use super::{names, whole};
use crate::claim::Verdict;
use crate::collections::{HashMap, IndexSet};
use crate::kernel::Outcome;
use crate::logic::{Axiom, Sentence};

/// How the key ends of the text that carries numbers over for a lemma.
pub(super) const NUMBERS: &str = ".numbers";

/// All that the searches add to a lemma.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Script {
    proof: Option<Lines>,
    /// The definitions and lemmas about numbers that must come before it, and their names.
    preface: String,
    written: Vec<String>,
    /// Whether the lemma is proved, although it has no verdict.
    is_lemma: bool,
}

/// What the lemmas so far leave to later ones, here and in the theories that import this one.
#[derive(Clone, Default)]
pub(super) struct Legacy {
    earlier: Lemmas,
    /// For each locale, the names of what it has about numbers.
    written: HashMap<LocaleId, IndexSet<String>>,
    transfers: Transfers,
    /// Of all the text that a script may rest on.
    digest: blake3::Hasher,
}

pub(super) struct Writer<'a, 's> {
    prelude: &'a Prelude,
    search: &'a mut (dyn Search + 's),
    workshops: HashMap<LocaleId, Workshop>,
    /// The unnamed contexts of imported theories. What was proved in one has another form when it is opened again.
    closed: Vec<LocaleId>,
    pub legacy: Legacy,
    /// Why some goals have no lemma.
    pub omissions: Vec<String>,
}

impl<'a, 's> Writer<'a, 's> {
    pub(super) fn new(plan: &'a Plan, mut legacy: Legacy, search: &'a mut (dyn Search + 's)) -> Self {
        legacy.transfers.theories.clone_from(&plan.theories);
        legacy.digest.update(&serde_json::to_vec(&plan.prelude.blocks).expect("blocks are plain data"));
        Self {
            prelude: &plan.prelude,
            search,
            workshops: HashMap::default(),
            closed: legacy.written.keys().copied().filter(|id| plan.prelude.locales[*id].step.is_some()).collect(),
            legacy,
            omissions: plan.omissions.clone(),
        }
    }

    /// The lemmas, in a context for each locale.
    pub(super) fn items(&mut self, plan: &Plan) -> Vec<Item> {
        let (mut items, mut open, prelude) = (Vec::new(), Vec::new(), self.prelude);
        for pending in &plan.pending {
            let nesting = prelude.nesting(pending.locale);
            items.extend(prelude.passage(&open, &nesting));
            items.extend(self.legacy.transfers.item(prelude, pending.locale));
            open = nesting;
            match self.lemma(pending) {
                Ok(own) => items.extend(own),
                Err(cause) => self.omissions.push(omission(&pending.goal.name, &cause)),
            }
        }
        // The theories that import this one would each repeat it.
        if let Some((id, transfer)) = plan.whole.and_then(|id| Some((id, self.legacy.transfers.item(prelude, id)?))) {
            items.extend(prelude.passage(&open, &[id]).into_iter().chain([transfer]));
            open = vec![id];
        }
        items.extend(prelude.passage(&open, &[]));
        items
    }

    /// A lemma, after what its proof needs.
    fn lemma(&mut self, pending: &Pending) -> Stated<Vec<Item>> {
        let (name, id, prelude) = (&pending.goal.name, pending.locale, self.prelude);
        let goal = match &pending.content {
            Content::Sentence { sentence, .. } => {
                Opened::of(sentence, &Translator::new(&prelude.locales[id].vocabulary, &prelude.names), &[], "assms")?
            }
            Content::Statement(whole) => Opened::closed(prelude.reader(id, &whole.declared), whole.goal())?,
        };
        let statement = goal.proposition.as_lemma(name);
        let Script { proof, preface, is_lemma, .. } = self.script(pending, &goal, &statement);
        if proof.is_some() && (is_lemma || pending.goal.verdict == Some(Verdict::Proved)) {
            self.legacy.earlier.add(pending, goal.proposition.as_rule());
            self.legacy.digest.update(format!("{id} {statement}{preface}").as_bytes());
        }
        // What is settled and has no script is shown, but does not become a fact.
        let is_settled = matches!(pending.goal.verdict, Some(Verdict::Proved | Verdict::Refuted));
        let proof =
            proof.map_or_else(|| format!("  {}", if is_settled { "oops" } else { GAP }), |lines| lines.join("\n"));
        let mut item = Item::goal(name, &names::remark(&pending.remark), &statement, &proof);
        item.is_optional = matches!(&pending.content, Content::Statement(whole) if whole.is_optional);
        let preface = (!preface.is_empty()).then(|| Item::generated(&format!("{name}{NUMBERS}"), &preface));
        Ok(preface.into_iter().chain([item]).collect())
    }

    /// A script fits wherever the same statement follows the same text, so that of an earlier run will do.
    fn script(&mut self, pending: &Pending, goal: &Opened, statement: &str) -> Script {
        let (id, written) = (pending.locale, &mut self.legacy.written);
        if self.prelude.lineage(id).any(|id| self.closed.contains(&id)) {
            self.search.advance();
            return Script::default();
        }
        let inherited = self.prelude.lineage(id).find_map(|id| written.get(&id).cloned()).unwrap_or_default();
        let mut digest = self.legacy.digest.clone();
        let waits = matches!(&pending.content, Content::Sentence { outcome, .. } if is_waiting(*outcome));
        let state = (id, statement, &inherited, pending.goal.verdict, pending.goal.is_wanted, waits);
        let key = digest.update(format!("{state:?}").as_bytes()).finalize();
        // Whether a goal with no verdict is proved depends on which others are selected.
        let is_repeatable = pending.goal.verdict.is_some() || pending.goal.subject.entry().is_none();
        let script = self.search.recall(key).filter(|_| is_repeatable).unwrap_or_else(|| {
            let script = self.searched(pending, goal, inherited.clone());
            if is_repeatable || script.is_lemma {
                self.search.remember(key, &script);
            }
            script
        });
        self.legacy.written.insert(id, inherited.into_iter().chain(script.written.iter().cloned()).collect());
        self.search.advance();
        script
    }

    fn searched(&mut self, pending: &Pending, goal: &Opened, mut written: IndexSet<String>) -> Script {
        let (id, prelude, known) = (pending.locale, self.prelude, written.len());
        let mut replay = Replay {
            locale: &prelude.locales[id],
            names: &prelude.names,
            facts: &InScope { prelude, locale: id, lemmas: &self.legacy.earlier },
            theory: Arc::clone(pending.theory()),
            workshop: self.workshops.entry(id).or_insert_with(|| Workshop::new(&prelude.locales[id])),
            search: self.search,
            written: &mut written,
            preface: Vec::new(),
            progress: Progress::default(),
        };
        let proof = match &pending.content {
            // Equations give each of its variables a value, which is what made it true.
            Content::Sentence { sentence, obligation, .. }
                if obligation.as_written.as_ref().is_some_and(|it| sentence.as_formula() == Some(it)) =>
            {
                Some(attempt("force simp: fun_eq_iff [symmetric]"))
            }
            Content::Sentence { obligation, outcome: Some(Outcome::Proved(theorem)), .. } => {
                replay.script(goal, obligation, theorem)
            }
            Content::Sentence { obligation, outcome: outcome @ Some(_), .. } => {
                (pending.goal.is_wanted && !is_waiting(*outcome)).then(|| replay.skeleton(goal, obligation)).flatten()
            }
            Content::Sentence { obligation, .. } => match replay.search.lemma(obligation) {
                Some(theorem) => replay.script(goal, obligation, &theorem),
                None => pending.goal.subject.entry().is_none().then(|| replay.unaided(goal)).flatten(),
            },
            Content::Statement(Whole { declared, .. }) => {
                let claim = self.legacy.earlier.claim(prelude, pending);
                claim.and_then(|claim| whole::proof(&claim, prelude.reader(id, declared), &mut replay))
            }
        };
        let (preface, is_lemma) = (replay.preface.join("\n\n"), pending.goal.verdict.is_none() && proof.is_some());
        Script { proof, preface, written: written.into_iter().skip(known).collect(), is_lemma }
    }
}

/// The lemmas so far that scripts may cite, by their sentences and by their labels.
#[derive(Clone, Default)]
struct Lemmas {
    by_sentence: HashMap<(LocaleId, Sentence), String>,
    by_label: HashMap<(LocaleId, String), String>,
    rules: HashMap<String, Hol>,
    /// Those of the proved obligations of each entry.
    by_entry: HashMap<usize, Vec<(LocaleId, whole::Lemma)>>,
}

impl Lemmas {
    fn add(&mut self, pending: &Pending, rule: Hol) {
        if let Content::Sentence { sentence, label, outcome, .. } = &pending.content {
            self.by_sentence.insert((pending.locale, key(sentence)), pending.goal.name.clone());
            self.by_label.insert((pending.locale, label.clone()), pending.goal.name.clone());
            self.rules.insert(pending.goal.name.clone(), rule);
            if let (Some(entry), Some(formula), Some(_)) =
                (pending.goal.subject.entry(), sentence.as_formula(), outcome)
            {
                let lemma =
                    whole::Lemma { name: pending.goal.name.clone(), label: label.clone(), formula: formula.clone() };
                self.by_entry.entry(entry).or_default().push((pending.locale, lemma));
            }
        }
    }

    /// The claim that a lemma states as a whole, if it is proved.
    fn claim<'p>(&self, prelude: &Prelude, pending: &'p Pending) -> Option<whole::Claim<'p>> {
        let (Subject::Claim(entry, _, meaning), Content::Statement(Whole { statement, settlement, is_expanded, .. })) =
            (&pending.goal.subject, &pending.content)
        else {
            return None;
        };
        let settlement = settlement.filter(|it| it.verdict() == Verdict::Proved)?;
        let own = self.by_entry.get(entry).into_iter().flatten();
        let own = own.filter(|(locale, _)| prelude.lineage(pending.locale).contains(locale));
        Some(whole::Claim {
            meaning,
            settlement,
            statement,
            is_expanded: *is_expanded,
            lemmas: own.map(|(_, lemma)| lemma.clone()).collect(),
        })
    }
}

struct InScope<'a> {
    prelude: &'a Prelude,
    locale: LocaleId,
    lemmas: &'a Lemmas,
}

impl Facts for InScope<'_> {
    /// An axiom of an imported specification may have been translated on its way here, and is then known only by its label.
    fn stating(&self, axiom: &Axiom) -> Vec<String> {
        let (assumed, sentence) = (&self.prelude.locales[self.locale].facts, key(&axiom.sentence));
        if let Some((_, facts)) = assumed.get(&sentence) {
            return facts.clone();
        }
        let lineage = || self.prelude.lineage(self.locale);
        let same = lineage().find_map(|id| self.lemmas.by_sentence.get(&(id, sentence.clone())));
        match same.or_else(|| lineage().find_map(|id| self.lemmas.by_label.get(&(id, axiom.label.to_string())))) {
            Some(lemma) => vec![lemma.clone()],
            None if axiom.is_consequence() => Vec::new(),
            None => assumed
                .values()
                .filter(|(label, _)| *label == axiom.label)
                .take(4)
                .flat_map(|(_, facts)| facts.clone())
                .collect(),
        }
    }

    fn rule(&self, name: &str) -> Option<Hol> {
        self.prelude.locales[self.locale].rules.get(name).or_else(|| self.lemmas.rules.get(name)).cloned()
    }
}
