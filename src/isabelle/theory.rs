//! The theory of one specification: its declarations, and then a lemma for each goal.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::block::Block;
use super::contexts::Style;
use super::document::{Document, Item};
use super::formula::Translator;
use super::hol::Hol;
use super::locale::{LocaleId, Prelude, key};
use super::origin::Origin;
use super::project::{Entry, Group, file_of};
use super::replay::{Facts, Progress, Replay, Search, Workshop};
use super::script::{GAP, Opened, Proposition};
use super::statement::Declared;
use super::transfer::{self, Transfers};
use super::vocabulary::{Stated, Unstatable};
use super::{names, support, whole};
use crate::claim::statement::{Expr, Statement};
use crate::claim::{Meaning, Verdict};
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::kernel::{Outcome, Settlement};
use crate::logic::{Axiom, LemmaId, Obligation, Role, Sentence, Term, Theory};

pub(super) const DECLARATIONS: &str = "theory.begin";
/// How the key ends of the text that carries numbers over for a lemma.
pub(super) const NUMBERS: &str = ".numbers";

pub(super) struct GeneratedTheory {
    pub name: String,
    pub file: PathBuf,
    pub origin: Origin,
    pub imports: Vec<&'static str>,
    pub document: Document,
    pub goals: Vec<Goal>,
}

impl GeneratedTheory {
    /// Gives the theory the name that it has in this folder, and records whose it is.
    pub(super) fn settle_in(&mut self, folder: &Path, name: &str) {
        for declarations in self.document.items.iter_mut().filter(|item| item.key == DECLARATIONS) {
            let text = declarations.body.text.replacen(&format!("theory {}", self.name), &format!("theory {name}"), 1);
            *declarations = Item::generated(DECLARATIONS, &text);
            declarations.remark = self.origin.remark(folder);
        }
        (self.name, self.file) = (name.to_owned(), file_of(name));
    }
}

pub(super) struct Goal {
    pub name: String,
    pub subject: Subject,
    /// Whether it is unsettled and belongs to an open claim, so that a proof would be news.
    pub is_wanted: bool,
    /// The prover's verdict on it, if there is one.
    pub verdict: Option<Verdict>,
}

/// What a lemma states.
#[derive(Clone)]
pub(super) enum Subject {
    /// An obligation of an entry.
    Obligation(usize, Arc<Obligation>),
    /// The whole claim of an entry, over this theory.
    Claim(usize, Arc<Theory>, Arc<dyn Meaning>),
    /// What was proved of an imported specification.
    Import,
}

impl Subject {
    pub(super) fn entry(&self) -> Option<usize> {
        match self {
            Self::Obligation(entry, ..) | Self::Claim(entry, ..) => Some(*entry),
            Self::Import => None,
        }
    }
}

/// An obligation, and its outcome if a prover was asked.
type Asked<'a> = (&'a Arc<Obligation>, Option<&'a Outcome>);

fn obligations<'a>(entry: &Entry<'a>) -> Vec<Asked<'a>> {
    let findings = entry.settlement.iter().flat_map(|settlement| &settlement.findings);
    let answered = findings.map(|finding| (&finding.obligation, Some(&finding.outcome))).collect_vec();
    let names: HashSet<&str> = answered.iter().map(|(obligation, _)| obligation.name.as_str()).collect();
    let unasked = entry.claim.obligations.iter().filter(|obligation| !names.contains(obligation.name.as_str()));
    answered.iter().copied().chain(unasked.map(|obligation| (obligation, None))).collect()
}

/// The obligations behind each lemma of the run.
pub(super) struct Established<'a>(HashMap<LemmaId, Vec<Asked<'a>>>);

impl<'a> Established<'a> {
    pub(super) fn of(entries: &[Entry<'a>]) -> Self {
        Self(
            entries
                .iter()
                .flat_map(obligations)
                .filter_map(|asked| Some((asked.0.establishes?, asked)))
                .into_group_map_with_hasher(Default::default()),
        )
    }

    /// Where a consequence comes from, unless it rests on a goal that failed or is not of this run.
    fn source(&self, axiom: &Axiom) -> Option<Option<Asked<'a>>> {
        let Role::Consequence(lemmas) = &axiom.role else { return None };
        let goals: Vec<&Vec<Asked>> = lemmas.iter().map(|lemma| self.0.get(lemma)).collect::<Option<_>>()?;
        let goals = goals.into_iter().flatten().copied().collect_vec();
        let same = goals.iter().find(|(obligation, _)| obligation.goal == axiom.sentence);
        let source = same.or_else(|| goals.iter().find(|(obligation, _)| *obligation.name == *axiom.label));
        goals.iter().all(|(_, outcome)| outcome.is_none_or(Outcome::is_proved)).then_some(source.copied())
    }
}

/// A lemma whose text is not yet written.
struct Pending<'a> {
    goal: Goal,
    locale: LocaleId,
    remark: String,
    content: Content<'a>,
}

impl Pending<'_> {
    fn theory(&self) -> &Arc<Theory> {
        match (&self.content, &self.goal.subject) {
            (Content::Sentence { obligation, .. }, _) => &obligation.theory,
            (_, Subject::Claim(_, theory, _)) => theory,
            _ => unreachable!("a statement is the subject of a claim"),
        }
    }
}

enum Content<'a> {
    /// The obligation is the one that the outcome is of. That of an imported sentence may be in other terms.
    Sentence {
        sentence: Sentence,
        label: String,
        obligation: Arc<Obligation>,
        outcome: Option<&'a Outcome>,
    },
    Statement(Expr, Declared, Option<&'a Settlement>),
}

/// A theory with its locale. Holding the theory keeps its address, which is the key, from being used again.
type DeclaredTheory = (Arc<Theory>, Stated<LocaleId>);

#[derive(Default)]
struct Builder<'a> {
    prelude: Prelude,
    locales: HashMap<(*const Theory, Style), DeclaredTheory>,
    pending: Vec<Pending<'a>>,
    transfers: Transfers,
    /// Why some goals have no lemma.
    omissions: Vec<String>,
}

#[derive(Serialize)]
struct Fields<'a> {
    name: &'a str,
    imports: &'a [&'a str],
    spec: String,
    source: String,
    blocks: &'a [Block],
    omissions: &'a [String],
}

pub(super) fn generate(group: &Group, established: &Established, search: &mut dyn Search) -> GeneratedTheory {
    let statements = group.entries.iter().map(|(_, entry)| entry.claim.meaning.as_ref()?.statement()).collect_vec();
    let imports = support::BASIS.into_iter().chain(statements.iter().flatten().map(|statement| statement.support));
    let mut imports = imports.filter(|import| *import != "Main").unique().collect_vec();
    let mut builder = Builder::default();
    statements.iter().flatten().for_each(|statement| builder.prelude.reserve_support(statement));
    builder.add_claims(group, statements);
    builder.add_imports(established);
    let (items, goals) = builder.lemmas(search);
    imports.extend(items.iter().any(transfer::is_transfer).then_some(transfer::SUPPORT));
    let first = group.entries[0].1;
    let (spec, source) = (names::remark(&first.claim.spec), first.source());
    let fields = Fields {
        name: &group.theory,
        imports: &imports,
        spec,
        source,
        blocks: &builder.prelude.blocks,
        omissions: &builder.omissions,
    };
    let declarations = Item::generated(DECLARATIONS, &support::render("theory", &fields));
    let document = Document::new([vec![declarations], items, vec![Item::generated("theory.end", "end")]].concat());
    let origin = Origin::new(first.file, &first.claim.spec);
    let (name, file) = (group.theory.clone(), file_of(&group.theory));
    GeneratedTheory { name, file, origin, imports, document, goals }
}

fn status(outcome: Option<&Outcome>) -> String {
    match outcome {
        Some(Outcome::Proved(theorem)) => format!("proved by {}", theorem.summary().prover),
        Some(Outcome::Refuted(_)) => "refuted".to_owned(),
        Some(Outcome::Open(_)) => "open".to_owned(),
        None => "not tried".to_owned(),
    }
}

impl<'a> Builder<'a> {
    fn locale(&mut self, theory: &Arc<Theory>, style: Style) -> Stated<LocaleId> {
        let prelude = &mut self.prelude;
        let declare = || (Arc::clone(theory), prelude.locale_of(theory, style));
        let id = self.locales.entry((Arc::as_ptr(theory), style)).or_insert_with(declare).1.clone()?;
        if style == Style::Locale {
            self.transfers.theories.entry(id).or_insert_with(|| Arc::clone(theory));
        }
        Ok(id)
    }

    fn omit(&mut self, name: &str, cause: &Unstatable) {
        self.omissions.push(names::remark(&format!("The goal {name} is left out: {cause}.")));
    }

    /// The lemmas are named before anything else, since the user's proofs are kept by these names.
    fn add_claims(&mut self, group: &Group<'a>, statements: Vec<Option<Statement>>) {
        let titles = group
            .entries
            .iter()
            .map(|(_, entry)| self.prelude.names.claim(&names::label(&entry.claim.name)))
            .collect_vec();
        let mut named = Vec::new();
        for ((_, entry), title) in group.entries.iter().zip(&titles) {
            let is_whole = entry.claim.meaning.is_none() && entry.claim.obligations.len() == 1;
            let mut name = |obligation: &Obligation| {
                self.prelude.names.claim(&format!("{title}_{}", names::label(&obligation.name)))
            };
            named.push(
                obligations(entry)
                    .into_iter()
                    .map(|asked| (if is_whole { title.clone() } else { name(asked.0) }, asked))
                    .collect_vec(),
            );
        }
        let style = |entry: &Entry| Style::of(obligations(entry).into_iter().map(|(each, _)| &each.theory));
        let styles = group.entries.iter().map(|(_, entry)| style(entry));
        let claims = itertools::izip!(styles, &group.entries, titles, named, statements);
        // The specification's own locales come first, and so get the plainest names.
        for (style, (index, entry), title, named, statement) in claims.sorted_by_key(|claim| claim.0) {
            let says_nothing =
                |obligation: &Obligation| obligation.goal.as_formula().and_then(Term::as_truth) == Some(true);
            for (name, asked) in
                named.into_iter().filter(|(_, asked)| entry.claim.meaning.is_none() || !says_nothing(asked.0))
            {
                self.add_obligation(*index, entry, &name, asked, style)
                    .unwrap_or_else(|cause| self.omit(&name, &cause));
            }
            if let Some((meaning, statement)) = entry.claim.meaning.clone().zip(statement) {
                self.add_statement(*index, entry, &title, meaning, statement)
                    .unwrap_or_else(|cause| self.omit(&title, &cause));
            }
        }
    }

    fn add_obligation(
        &mut self,
        index: usize,
        entry: &Entry,
        name: &str,
        (obligation, outcome): Asked<'a>,
        style: Style,
    ) -> Stated<()> {
        let verdict = outcome.map(Outcome::verdict);
        let subject = Subject::Obligation(index, Arc::clone(obligation));
        let goal = Goal {
            name: name.to_owned(),
            subject,
            is_wanted: entry.is_open() && verdict.is_none_or(|verdict| verdict == Verdict::Open),
            verdict,
        };
        let (sentence, label, obligation) = (obligation.goal.clone(), obligation.name.clone(), Arc::clone(obligation));
        let remark = format!("{}:{}, {}", entry.source(), entry.line, status(outcome));
        let locale = self.locale(&obligation.theory, style)?;
        self.pending.push(Pending {
            goal,
            locale,
            remark,
            content: Content::Sentence { sentence, label, obligation, outcome },
        });
        Ok(())
    }

    fn add_statement(
        &mut self,
        index: usize,
        entry: &Entry<'a>,
        name: &str,
        meaning: Arc<dyn Meaning>,
        statement: Statement,
    ) -> Stated<()> {
        let locale = self.locale(&statement.theory, Style::Locale)?;
        let declared = self.prelude.declare(locale, &statement.declarations)?;
        let verdict = entry.settlement.map(|settlement| settlement.verdict());
        let status = match verdict {
            Some(Verdict::Proved) => "proved without Isabelle",
            Some(Verdict::Refuted) => "refuted",
            Some(Verdict::Open) => "open",
            None => "not tried",
        };
        let goal = Goal {
            name: name.to_owned(),
            subject: Subject::Claim(index, statement.theory, meaning),
            is_wanted: entry.is_open(),
            verdict,
        };
        let remark = format!("{}:{}, the whole claim, {status}", entry.source(), entry.line);
        self.pending.push(Pending {
            goal,
            locale,
            remark,
            content: Content::Statement(statement.goal, declared, entry.settlement),
        });
        Ok(())
    }

    /// States again, before the goals that may use them, the consequences that other theories prove.
    fn add_imports(&mut self, established: &Established<'a>) {
        let mut own = std::mem::take(&mut self.pending);
        own.sort_by_cached_key(|pending| self.prelude.nesting(pending.locale));
        let key_of = |pending: &Pending| match &pending.content {
            Content::Sentence { sentence, .. } => Some((pending.locale, key(sentence))),
            Content::Statement(..) => None,
        };
        let mut stated: HashSet<(LocaleId, Sentence)> = own.iter().filter_map(key_of).collect();
        let mut seen = HashSet::default();
        for pending in own {
            let (locale, theory) = (pending.locale, Arc::clone(pending.theory()));
            for axiom in
                theory.axioms.iter().filter(|axiom| axiom.is_consequence() && seen.insert((locale, (*axiom).clone())))
            {
                let sentence = key(&axiom.sentence);
                let is_stated = self.prelude.lineage(locale).any(|id| stated.contains(&(id, sentence.clone())));
                let Some(source) = established.source(axiom).filter(|_| !is_stated) else { continue };
                stated.insert((locale, sentence));
                let name = self.prelude.names.claim(&names::label(&axiom.label));
                let (sentence, label) = (axiom.sentence.clone(), axiom.label.to_string());
                let (obligation, outcome) = match source {
                    Some((obligation, outcome)) => (Arc::clone(obligation), outcome),
                    None => (Arc::new(Obligation::new(&label, &theory, sentence.clone())), None),
                };
                let content = Content::Sentence { sentence, label, obligation, outcome };
                let goal = Goal { name, subject: Subject::Import, is_wanted: false, verdict: None };
                self.pending.push(Pending {
                    goal,
                    locale,
                    remark: "a consequence of what is imported".to_owned(),
                    content,
                });
            }
            self.pending.push(pending);
        }
    }

    /// The lemmas, in a context for each locale.
    fn lemmas(&mut self, search: &mut dyn Search) -> (Vec<Item>, Vec<Goal>) {
        let (mut items, mut goals, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut writer = Writer { search, earlier: Lemmas::default(), workshops: HashMap::default() };
        for pending in std::mem::take(&mut self.pending) {
            let nesting = self.prelude.nesting(pending.locale);
            items.extend(self.prelude.passage(&open, &nesting));
            items.extend(self.transfers.item(&self.prelude, pending.locale));
            open = nesting;
            match writer.items(&self.prelude, &pending) {
                Ok(own) => {
                    items.extend(own);
                    goals.push(pending.goal);
                }
                Err(cause) => self.omit(&pending.goal.name, &cause),
            }
        }
        items.extend(self.prelude.passage(&open, &[]));
        (items, goals)
    }
}

/// Writes the lemmas of a theory in their order.
struct Writer<'a, 's> {
    search: &'a mut (dyn Search + 's),
    earlier: Lemmas,
    /// For each locale, with the names of what it has about numbers.
    workshops: HashMap<LocaleId, (Workshop, IndexSet<String>)>,
}

impl Writer<'_, '_> {
    /// A lemma, after what its proof needs.
    fn items(&mut self, prelude: &Prelude, pending: &Pending) -> Stated<Vec<Item>> {
        let (name, id, locale) = (&pending.goal.name, pending.locale, &prelude.locales[pending.locale]);
        let item = |statement: &Proposition, proof: Option<Vec<String>>| {
            // What is settled and has no script is shown, but does not become a fact.
            let is_settled = matches!(pending.goal.verdict, Some(Verdict::Proved | Verdict::Refuted));
            let unproved = || format!("  {}", if is_settled { "oops" } else { GAP });
            let proof = proof.map_or_else(unproved, |lines| lines.join("\n"));
            Item::goal(name, &names::remark(&pending.remark), &statement.as_lemma(name), &proof)
        };
        let inherited = prelude.lineage(id).find_map(|id| Some(self.workshops.get(&id)?.1.clone())).unwrap_or_default();
        let (workshop, written) = self.workshops.entry(id).or_insert_with(|| (Workshop::new(locale), inherited));
        let mut replay = Replay {
            locale,
            names: &prelude.names,
            facts: &InScope { prelude, locale: id, lemmas: &self.earlier },
            theory: Arc::clone(pending.theory()),
            workshop,
            search: self.search,
            written,
            preface: Vec::new(),
            progress: Progress::default(),
        };
        let (sentence, obligation, outcome) = match &pending.content {
            Content::Sentence { sentence, obligation, outcome, .. } => (sentence, obligation, outcome),
            Content::Statement(goal, declared, _) => {
                let reader = prelude.reader(id, declared);
                let statement = Proposition::new(&[], &reader.clone().expr(goal)?);
                let proof = self.earlier.claim(prelude, pending).and_then(|it| whole::proof(&it, reader, &mut replay));
                return Ok(vec![item(&statement, proof)]);
            }
        };
        let goal = Opened::of(sentence, &Translator::new(&locale.vocabulary, &prelude.names), &[], "assms")?;
        let proof = match (outcome, sentence.as_formula()) {
            (Some(Outcome::Proved(theorem)), _) => replay.script(&goal, obligation, theorem),
            (Some(Outcome::Open(_)), Some(formula)) if pending.goal.is_wanted => replay.skeleton(&goal, formula).ok(),
            (None, _) if pending.goal.subject.entry().is_none() => replay.unaided(&goal),
            _ => None,
        };
        let preface = replay.preface.join("\n\n");
        if outcome.is_none_or(|outcome| outcome.is_proved() && proof.is_some()) {
            self.earlier.add(pending, goal.proposition.as_rule());
        }
        let preface = (!preface.is_empty()).then(|| Item::generated(&format!("{name}{NUMBERS}"), &preface));
        Ok(preface.into_iter().chain([item(&goal.proposition, proof)]).collect())
    }
}

/// The lemmas so far that scripts may cite, by their sentences and by their labels.
#[derive(Default)]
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
        let (Subject::Claim(entry, _, meaning), Content::Statement(goal, _, settlement)) =
            (&pending.goal.subject, &pending.content)
        else {
            return None;
        };
        let settlement = settlement.filter(|it| it.verdict() == Verdict::Proved)?;
        let own = self.by_entry.get(entry).into_iter().flatten();
        let own = own.filter(|(locale, _)| prelude.lineage(pending.locale).contains(locale));
        Some(whole::Claim { meaning, settlement, goal, lemmas: own.map(|(_, lemma)| lemma.clone()).collect() })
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
