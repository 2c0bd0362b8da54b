//! The theory of one specification: its declarations, and then a lemma for each goal.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::block::Block;
use super::contexts::Style;
use super::document::{Document, Item};
use super::formula::Translator;
use super::locale::{LocaleId, Prelude, key};
use super::origin::Origin;
use super::project::{Entry, Group, file_of};
use super::script::{Cases, GAP, Proposition, Writer};
use super::statement::Declared;
use super::transfer::{self, Transfers};
use super::vocabulary::{Stated, Unstatable};
use super::{names, support};
use crate::claim::statement::{Expr, Statement};
use crate::claim::{Meaning, Verdict};
use crate::collections::{HashMap, HashSet};
use crate::kernel::{Outcome, Summary};
use crate::logic::{Axiom, LemmaId, Obligation, Role, Sentence, Theory};

pub(super) const DECLARATIONS: &str = "theory.begin";

pub(super) struct GeneratedTheory {
    pub name: String,
    pub file: PathBuf,
    pub origin: Origin,
    pub imports: Vec<&'static str>,
    pub document: Document,
    pub goals: Vec<Goal>,
    /// The cases of its open goals.
    pub cases: Vec<Obligation>,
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

enum Content<'a> {
    Sentence { sentence: Sentence, label: String, theory: Arc<Theory>, outcome: Option<&'a Outcome> },
    Statement(Expr, Declared),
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

/// `proofs` are those of [`GeneratedTheory::cases`], if the theory has been generated before.
pub(super) fn generate(group: &Group, established: &Established, proofs: &[Option<Summary>]) -> GeneratedTheory {
    let statements = group.entries.iter().map(|(_, entry)| entry.claim.meaning.as_ref()?.statement()).collect_vec();
    let imports = support::BASIS.into_iter().chain(statements.iter().flatten().map(|statement| statement.support));
    let mut imports = imports.filter(|import| *import != "Main").unique().collect_vec();
    let mut builder = Builder::default();
    statements.iter().flatten().for_each(|statement| builder.prelude.reserve_support(statement));
    builder.add_claims(group, statements);
    builder.add_imports(established);
    let mut cases = Cases { obligations: Vec::new(), proofs };
    let (items, goals) = builder.lemmas(&mut cases);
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
    GeneratedTheory { name, file, origin, imports, document, goals, cases: cases.obligations }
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
            for (name, asked) in named {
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
        let (sentence, label, theory) =
            (obligation.goal.clone(), obligation.name.clone(), Arc::clone(&obligation.theory));
        let remark = format!("{}:{}, {}", entry.source(), entry.line, status(outcome));
        let locale = self.locale(&theory, style)?;
        self.pending.push(Pending {
            goal,
            locale,
            remark,
            content: Content::Sentence { sentence, label, theory, outcome },
        });
        Ok(())
    }

    fn add_statement(
        &mut self,
        index: usize,
        entry: &Entry,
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
        self.pending.push(Pending { goal, locale, remark, content: Content::Statement(statement.goal, declared) });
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
            let (locale, theory) = match (&pending.content, &pending.goal.subject) {
                (Content::Sentence { theory, .. }, _) | (_, Subject::Claim(_, theory, _)) => {
                    (pending.locale, Arc::clone(theory))
                }
                _ => unreachable!("a statement is the subject of a claim"),
            };
            for axiom in
                theory.axioms.iter().filter(|axiom| axiom.is_consequence() && seen.insert((locale, (*axiom).clone())))
            {
                let sentence = key(&axiom.sentence);
                let is_stated = self.prelude.lineage(locale).any(|id| stated.contains(&(id, sentence.clone())));
                let Some(source) = established.source(axiom).filter(|_| !is_stated) else { continue };
                stated.insert((locale, sentence));
                let name = self.prelude.names.claim(&names::label(&axiom.label));
                let (theory, outcome) =
                    source.map_or((&theory, None), |(obligation, outcome)| (&obligation.theory, outcome));
                let content = Content::Sentence {
                    sentence: axiom.sentence.clone(),
                    label: axiom.label.to_string(),
                    theory: Arc::clone(theory),
                    outcome,
                };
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
    fn lemmas(&mut self, cases: &mut Cases) -> (Vec<Item>, Vec<Goal>) {
        let (mut items, mut goals, mut earlier) = (Vec::new(), Vec::new(), Lemmas::default());
        let mut open = Vec::new();
        for pending in std::mem::take(&mut self.pending) {
            let nesting = self.prelude.nesting(pending.locale);
            items.extend(self.prelude.passage(&open, &nesting));
            items.extend(self.transfers.item(&self.prelude, pending.locale));
            open = nesting;
            match self.texts(&pending, &earlier, cases) {
                Ok((statement, proof)) => {
                    items.push(Item::goal(&pending.goal.name, &names::remark(&pending.remark), &statement, &proof));
                    earlier.add(&pending);
                    goals.push(pending.goal);
                }
                Err(cause) => self.omit(&pending.goal.name, &cause),
            }
        }
        items.extend(self.prelude.passage(&open, &[]));
        (items, goals)
    }

    /// The statement and the proof of a lemma.
    fn texts(&self, pending: &Pending, earlier: &Lemmas, cases: &mut Cases) -> Stated<(String, String)> {
        let (name, locale) = (&pending.goal.name, &self.prelude.locales[pending.locale]);
        // What is settled and has no script is shown, but does not become a fact.
        let is_settled = matches!(pending.goal.verdict, Some(Verdict::Proved | Verdict::Refuted));
        let unproved = format!("  {}", if is_settled { "oops" } else { GAP });
        let (sentence, theory, outcome) = match &pending.content {
            Content::Sentence { sentence, theory, outcome, .. } => (sentence, theory, outcome),
            Content::Statement(goal, declared) => {
                let goal = self.prelude.reader(pending.locale, declared).expr(goal)?;
                return Ok((Proposition::new(&[], &goal).as_lemma(name), unproved));
            }
        };
        let translator = Translator::new(&locale.vocabulary, &self.prelude.names);
        let statement = Proposition::of(sentence, &mut translator.clone())?.as_lemma(name);
        let facts_of = |axiom: &Axiom| earlier.facts(&self.prelude, pending.locale, axiom);
        let writer = Writer { locale, translator, theory, facts_of: &facts_of };
        let proof = match outcome {
            Some(Outcome::Proved(theorem)) => writer.script(sentence, theorem.summary())?,
            Some(Outcome::Open(_)) if pending.goal.is_wanted => writer.skeleton(sentence, cases).unwrap_or(unproved),
            None if pending.goal.subject.entry().is_none() => writer.script(sentence, &Summary::by(""))?,
            _ => unproved,
        };
        Ok((statement, proof))
    }
}

/// The lemmas so far that scripts may cite, by their sentences and by their labels.
#[derive(Default)]
struct Lemmas {
    by_sentence: HashMap<(LocaleId, Sentence), String>,
    by_label: HashMap<(LocaleId, String), String>,
}

impl Lemmas {
    fn add(&mut self, pending: &Pending) {
        if let Content::Sentence { sentence, label, outcome, .. } = &pending.content
            && outcome.is_none_or(Outcome::is_proved)
        {
            self.by_sentence.insert((pending.locale, key(sentence)), pending.goal.name.clone());
            self.by_label.insert((pending.locale, label.clone()), pending.goal.name.clone());
        }
    }

    /// The facts that state an axiom. One of an imported specification may have been translated on
    /// its way here, and is then known only by its label.
    fn facts(&self, prelude: &Prelude, locale: LocaleId, axiom: &Axiom) -> Vec<String> {
        let (assumed, sentence) = (&prelude.locales[locale].facts, key(&axiom.sentence));
        if let Some((_, facts)) = assumed.get(&sentence) {
            return facts.clone();
        }
        let same = prelude.lineage(locale).find_map(|id| self.by_sentence.get(&(id, sentence.clone())));
        match same.or_else(|| prelude.lineage(locale).find_map(|id| self.by_label.get(&(id, axiom.label.to_string()))))
        {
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
}
