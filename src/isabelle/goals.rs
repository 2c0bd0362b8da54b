//! The lemmas that a theory is to have, and the declarations that they need.

use std::sync::Arc;

use itertools::Itertools;

use super::contexts::Style;
use super::formula::Translator;
use super::locale::{LocaleId, Prelude, key};
use super::project::{Entry, Group};
use super::statement::Declared;
use super::vocabulary::{Stated, Unstatable};
use super::{names, support, whole};
use crate::claim::statement::{Expr, Mention, Statement};
use crate::claim::{Meaning, Reason, Verdict};
use crate::collections::{HashMap, HashSet};
use crate::kernel::{Outcome, Settlement};
use crate::logic::{Axiom, LemmaId, Obligation, Role, Sentence, Term, Theory};

/// How the name ends of a lemma that states a claim with the definitions put in.
pub(super) const EXPANDED: &str = "_expanded";

/// With more obligations than this that wait for an open one, a claim states none of those at first.
const MAX_WAITING: usize = 40;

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
pub(super) struct Pending<'a> {
    pub goal: Goal,
    pub locale: LocaleId,
    pub remark: String,
    pub content: Content<'a>,
}

impl Pending<'_> {
    pub(super) fn theory(&self) -> &Arc<Theory> {
        match (&self.content, &self.goal.subject) {
            (Content::Sentence { obligation, .. }, _) => &obligation.theory,
            (_, Subject::Claim(_, theory, _)) => theory,
            _ => unreachable!("a statement is the subject of a claim"),
        }
    }
}

pub(super) enum Content<'a> {
    /// The obligation is the one that the outcome is of. That of an imported sentence may be in other terms.
    Sentence {
        sentence: Sentence,
        label: String,
        obligation: Arc<Obligation>,
        outcome: Option<&'a Outcome>,
    },
    Statement(Whole<'a>),
}

/// A claim's statement, in one of its forms.
#[derive(Clone)]
pub(super) struct Whole<'a> {
    pub statement: Arc<Statement>,
    pub is_expanded: bool,
    pub declared: Declared,
    /// Only one form has it. The other is written only for a proof that the user has of it.
    pub settlement: Option<&'a Settlement>,
    pub is_optional: bool,
}

impl Whole<'_> {
    pub(super) fn goal(&self) -> &Expr {
        self.statement.expanded.as_ref().filter(|_| self.is_expanded).unwrap_or(&self.statement.goal)
    }
}

/// A theory with its locale. Holding the theory keeps its address, which is the key, from being used again.
type DeclaredTheory = (Arc<Theory>, Stated<LocaleId>);

/// A theory before its proofs.
#[derive(Default)]
pub(super) struct Plan<'a> {
    pub prelude: Prelude,
    /// The support theories that it imports.
    pub support: Vec<&'static str>,
    pub pending: Vec<Pending<'a>>,
    /// The first theory that each locale was made for.
    pub theories: HashMap<LocaleId, Arc<Theory>>,
    /// The locale that the theories which import this one extend.
    pub whole: Option<LocaleId>,
    /// How many of the prelude's blocks and locales the lemmas need. The others are for that locale.
    needed_blocks: usize,
    needed_locales: usize,
    /// Why some goals have no lemma.
    pub omissions: Vec<String>,
    locales: HashMap<(*const Theory, Style), DeclaredTheory>,
    /// The sentences that have a lemma, here or in an imported theory.
    stated: HashSet<(LocaleId, Sentence)>,
}

/// The claims of a group, each with its statement if it has one.
pub(super) struct Agenda<'a, 'g> {
    group: &'g Group<'a>,
    statements: Vec<Option<Statement>>,
    /// The names of the lemmas that the user has proofs of.
    kept: &'g HashSet<String>,
}

impl<'a, 'g> Agenda<'a, 'g> {
    pub(super) fn of(group: &'g Group<'a>, kept: &'g HashSet<String>) -> Self {
        let statements = group.entries.iter().map(|(_, entry)| entry.claim.meaning.as_ref()?.statement()).collect();
        Self { group, statements, kept }
    }

    /// The data that its claims are about.
    pub(super) fn theory(&self) -> Option<Arc<Theory>> {
        let stated = self.statements.iter().flatten().map(|statement| &statement.theory);
        let obligations = self.group.entries.iter().flat_map(|(_, entry)| &entry.claim.obligations);
        let first = || stated.chain(obligations.map(|obligation| &obligation.theory)).next().cloned();
        self.group.definition.map(|definition| (definition.theory)()).or_else(first)
    }

    /// The constants and types of HOL and of the support theories that its statements use.
    fn support_names(&self) -> impl Iterator<Item = &'static str> {
        let mentions = self.statements.iter().flatten().flat_map(Statement::mentions);
        mentions
            .filter_map(|it| if let Mention::Support(name) = it { Some(name) } else { None })
            .flat_map(|it| it.split('.'))
    }

    fn titles(&self) -> impl Iterator<Item = String> {
        self.group.entries.iter().map(|(_, entry)| names::label(&entry.claim.name))
    }

    /// Whether a theory that it imports would have given away a name which it needs.
    pub(super) fn clashes_with(&self, imported: &Plan) -> bool {
        self.support_names().map(str::to_owned).chain(self.titles()).any(|name| imported.prelude.names.is_given(&name))
    }
}

fn status(outcome: Option<&Outcome>) -> String {
    match outcome {
        Some(Outcome::Proved(theorem)) => format!("proved by {}", theorem.summary().prover),
        Some(Outcome::Refuted(_)) => "refuted".to_owned(),
        Some(Outcome::Open(_)) => "open".to_owned(),
        None => "not tried".to_owned(),
    }
}

impl<'a> Plan<'a> {
    pub(super) fn new(agenda: Agenda<'a, '_>, imported: Option<&Plan>, established: &Established<'a>) -> Self {
        let inherited =
            |plan: &Plan| Self { prelude: plan.prelude.continued(), stated: plan.stated.clone(), ..Self::default() };
        let (mut plan, group) = (imported.map(inherited).unwrap_or_default(), agenda.group);
        let support = support::BASIS.into_iter().chain(agenda.statements.iter().flatten().map(|it| it.support));
        plan.support = support.unique().collect();
        agenda.support_names().for_each(|name| plan.prelude.names.reserve(name));
        plan.add_claims(agenda);
        (plan.needed_blocks, plan.needed_locales) = (plan.prelude.blocks.len(), plan.prelude.locales.len());
        let data = group.definition.filter(|definition| definition.is_data);
        plan.whole = data.and_then(|definition| plan.locale(&(definition.theory)(), Style::Locale).ok());
        plan.add_imports(established);
        plan
    }

    /// Whether it may use what a theory that it imports declares only for such as it.
    pub(super) fn builds_on(&self, imported: &Plan) -> bool {
        imported.prelude.blocks.len() == imported.needed_blocks
            || !self.prelude.blocks.is_empty()
            || self.pending.iter().any(|pending| pending.locale >= imported.needed_locales)
    }

    /// Leaves out what only an importing theory would need. Its names stay taken, so that no statement changes.
    pub(super) fn make_leaf(&mut self) {
        self.prelude.blocks.truncate(self.needed_blocks);
        self.whole = None;
    }

    fn locale(&mut self, theory: &Arc<Theory>, style: Style) -> Stated<LocaleId> {
        self.locale_by(theory, style, |prelude| prelude.locale_of(theory, style))
    }

    fn locale_by(
        &mut self,
        theory: &Arc<Theory>,
        style: Style,
        declare: impl FnOnce(&mut Prelude) -> Stated<LocaleId>,
    ) -> Stated<LocaleId> {
        let declare = || (Arc::clone(theory), declare(&mut self.prelude));
        let id = self.locales.entry((Arc::as_ptr(theory), style)).or_insert_with(declare).1.clone()?;
        if style == Style::Locale {
            self.theories.entry(id).or_insert_with(|| Arc::clone(theory));
        }
        Ok(id)
    }

    fn omit(&mut self, name: &str, cause: &Unstatable) {
        self.omissions.push(omission(name, cause));
    }

    /// The lemmas are named before anything else, since the user's proofs are kept by these names.
    fn add_claims(&mut self, agenda: Agenda<'a, '_>) {
        let titles = agenda.titles().map(|title| self.prelude.names.claim(&title)).collect_vec();
        let Agenda { group, statements, kept } = agenda;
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
            if let Some(statement) = &statement {
                // A fault here is told when the statement is added.
                drop(self.locale(&statement.theory, Style::Locale));
            }
            let mut named =
                named.into_iter().filter(|(_, asked)| is_of_use(entry, statement.is_some(), asked)).collect_vec();
            // Z3 may yet prove those that wait, and they may need a large locale of their own.
            let waiting = named.iter().filter(|(_, (_, outcome))| is_waiting(*outcome)).count();
            if entry.claim.meaning.is_some()
                && statement.is_none()
                && waiting > MAX_WAITING
                && !named.iter().any(|(name, _)| kept.contains(name))
            {
                named.retain(|(_, (_, outcome))| !is_waiting(*outcome));
                self.omissions
                    .push(format!("{waiting} obligations of {title} are stated once an earlier one has a proof."));
            }
            for (name, asked) in named {
                self.add_obligation(*index, entry, &name, asked, style)
                    .unwrap_or_else(|cause| self.omit(&name, &cause));
            }
            match (entry.claim.meaning.clone(), statement) {
                (Some(meaning), Some(statement)) => self
                    .add_statement(*index, entry, &title, meaning, statement)
                    .unwrap_or_else(|cause| self.omit(&title, &cause)),
                (Some(_), None) => self.omissions.push(format!("The claim {title} has no statement as a whole.")),
                (None, _) => {}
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
        let written = obligation
            .as_written
            .clone()
            .filter(|_| obligation.goal.as_formula().and_then(Term::as_truth) == Some(true));
        let sentence = written.map_or_else(|| obligation.goal.clone(), Sentence::from);
        let (label, obligation) = (obligation.name.clone(), Arc::clone(obligation));
        let remark = format!("{}:{}, {}", entry.source(), entry.line, status(outcome));
        let theory = &obligation.theory;
        let locale = match entry.claim.meaning.as_ref().is_some_and(whole::is_proved_afresh) {
            true => self.locale_by(theory, Style::Locale, |prelude| prelude.private_locale_of(theory, name))?,
            false => self.locale(theory, style)?,
        };
        // Where the types say what the formula does, nothing is left of it.
        let stated =
            || Translator::new(&self.prelude.locales[locale].vocabulary, &self.prelude.names).sentence(&sentence);
        let is_settled_part = entry.claim.meaning.is_some() && verdict == Some(Verdict::Proved);
        if !(is_settled_part && stated().is_ok_and(|formula| formula.as_atom() == Some("True"))) {
            let content = Content::Sentence { sentence, label, obligation, outcome };
            self.pending.push(Pending { goal, locale, remark, content });
        }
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
        let declared = self.prelude.declare(locale, &statement, name)?;
        let verdict = entry.settlement.map(|settlement| settlement.verdict());
        let status = match verdict {
            Some(Verdict::Proved) => "proved without Isabelle",
            Some(Verdict::Refuted) => "refuted",
            Some(Verdict::Open) => "open",
            None => "not tried",
        };
        let is_proved_expanded = verdict == Some(Verdict::Proved) && whole::needs_expansion(&meaning, &statement);
        let subject = Subject::Claim(index, Arc::clone(&statement.theory), meaning);
        let remark = format!("{}:{}, the whole claim, {status}", entry.source(), entry.line);
        let expanded =
            statement.expanded.as_ref().map(|_| (self.prelude.names.claim(&format!("{name}{EXPANDED}")), true));
        let statement = Arc::new(statement);
        for (name, is_expanded) in expanded.into_iter().chain([(name.to_owned(), false)]) {
            let is_optional = is_expanded != is_proved_expanded;
            let (statement, declared, settlement) =
                (Arc::clone(&statement), declared.clone(), entry.settlement.filter(|_| !is_optional));
            self.pending.push(Pending {
                goal: Goal { name, subject: subject.clone(), is_wanted: entry.is_open(), verdict },
                locale,
                remark: remark.clone(),
                content: Content::Statement(Whole { statement, is_expanded, declared, settlement, is_optional }),
            });
        }
        Ok(())
    }

    /// States again, before the goals that may use them, the consequences that other theories prove.
    fn add_imports(&mut self, established: &Established<'a>) {
        let mut own = std::mem::take(&mut self.pending);
        own.sort_by_cached_key(|pending| self.prelude.nesting(pending.locale));
        let key_of = |pending: &Pending| match &pending.content {
            Content::Sentence { sentence, .. } => Some((pending.locale, key(sentence))),
            Content::Statement(_) => None,
        };
        self.stated.extend(own.iter().filter_map(key_of));
        let mut seen = HashSet::default();
        for pending in own {
            let (locale, theory) = (pending.locale, Arc::clone(pending.theory()));
            for axiom in
                theory.axioms.iter().filter(|axiom| axiom.is_consequence() && seen.insert((locale, (*axiom).clone())))
            {
                let sentence = key(&axiom.sentence);
                let is_stated = self.prelude.lineage(locale).any(|id| self.stated.contains(&(id, sentence.clone())));
                let Some(source) = established.source(axiom).filter(|_| !is_stated) else { continue };
                self.stated.insert((locale, sentence));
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
}

/// Whether no proof of the obligation has been looked for.
pub(super) fn is_waiting(outcome: Option<&Outcome>) -> bool {
    outcome.is_none_or(|outcome| outcome.reason() == Some(&Reason::waiting()))
}

pub(super) fn omission(name: &str, cause: &Unstatable) -> String {
    names::remark(&format!("The goal {name} is left out: {cause}."))
}

/// Whether a lemma for the obligation could help to prove its claim.
fn is_of_use(entry: &Entry, has_statement: bool, (obligation, outcome): &Asked) -> bool {
    let Some(meaning) = &entry.claim.meaning else { return true };
    let is_refuted = outcome.is_some_and(|outcome| outcome.verdict() == Verdict::Refuted);
    let is_settled = outcome.is_some_and(Outcome::is_proved) || (entry.settlement.is_some() && !entry.is_open());
    obligation.goal.as_formula().and_then(Term::as_truth) != Some(true)
        && !(has_statement && (is_refuted || (is_settled && whole::is_proved_afresh(meaning))))
}
