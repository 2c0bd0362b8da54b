//! The layout of lemmas and of the steps of their proofs.

use itertools::Itertools;

use super::formula::{Bound, Translator};
use super::hol::{Hol, HolType, LINE_WIDTH, Pattern};
use super::replay::selection;
use super::sentence::laws;
use super::statement::Reader;
use super::vocabulary::Stated;
use crate::claim::statement::Expr;
use crate::logic::{Sentence, Var};

pub(super) const GAP: &str = "sorry";

pub(super) type Lines = Vec<String>;

/// `fixes variables assumes premises shows conclusion`.
pub(super) struct Proposition {
    variables: Vec<(String, HolType)>,
    premises: Vec<Hol>,
    pub conclusion: Hol,
}

impl Proposition {
    pub(super) fn new(patterns: &[Pattern], body: &Hol) -> Self {
        let (premises, conclusion) = body.premises_and_conclusion();
        Self::of_parts(patterns, premises, conclusion)
    }

    pub(super) fn of_parts(patterns: &[Pattern], premises: Vec<Hol>, conclusion: Hol) -> Self {
        let variables =
            patterns.iter().flat_map(Pattern::variables).map(|(name, of)| (name.to_owned(), of.clone())).collect();
        Self { variables, premises, conclusion }
    }

    /// The theorem that a lemma with this statement gives.
    pub(super) fn as_rule(&self) -> Hol {
        let patterns = self.variables.iter().map(|(name, of)| Pattern::Variable(name.clone(), of.clone())).collect();
        Hol::rule(patterns, self.premises.clone(), self.conclusion.clone())
    }

    /// The sentence, whose leading variables stay in the translator's scope.
    pub(super) fn of(sentence: &Sentence, translator: &mut Translator) -> Stated<Self> {
        let (patterns, body) = match &laws(sentence)?[..] {
            [law] => translator.open(law)?,
            _ => (Vec::new(), translator.sentence(sentence)?),
        };
        Ok(Self::new(&patterns, &body))
    }

    fn fixes(&self) -> String {
        let groups = self.variables.chunk_by(|a, b| a.1 == b.1);
        groups
            .map(|group| format!("{} :: {}", group.iter().map(|(name, _)| name).join(" "), group[0].1.quoted()))
            .join(" and ")
    }

    fn premises_after(&self, first: &str) -> Lines {
        let lead = |index: usize| if index == 0 { (first, 2) } else { ("and", 4) };
        let line = |(index, premise): (usize, &Hol)| {
            " ".repeat(lead(index).1) + &premise.quoted_after(lead(index).0, lead(index).1)
        };
        self.premises.iter().enumerate().map(line).collect()
    }

    pub(super) fn as_lemma(&self, name: &str) -> String {
        if self.variables.is_empty() && self.premises.is_empty() {
            return self.conclusion.quoted_after(&format!("lemma {name}:"), 0);
        }
        let fixes = (!self.variables.is_empty()).then(|| format!("  fixes {}", self.fixes()));
        let shows = format!("  {}", self.conclusion.quoted_after("shows", 2));
        [format!("lemma {name}:")]
            .into_iter()
            .chain(fixes)
            .chain(self.premises_after("assumes"))
            .chain([shows])
            .join("\n")
    }

    /// As a step of a proof, after a command such as `show`.
    pub(super) fn after(&self, lead: &str) -> Lines {
        let fixes = (!self.variables.is_empty()).then(|| format!("  for {}", self.fixes()));
        [self.conclusion.quoted_after(lead, 0)].into_iter().chain(self.premises_after("if")).chain(fixes).collect()
    }

    /// `name`, if there are premises for it to name.
    pub(super) fn premises_as(&self, name: &str) -> Vec<String> {
        self.premises.iter().take(1).map(|_| name.to_owned()).collect()
    }
}

/// A goal whose variables are fixed.
pub(super) struct Opened<'a> {
    pub proposition: Proposition,
    pub translator: Translator<'a>,
    /// Its variables, and those of the goals around it.
    pub fixed: Vec<(String, HolType)>,
    /// Its premises, and any other facts at hand, by name.
    pub assumed: Vec<(String, Hol)>,
}

impl<'a> Opened<'a> {
    /// `premises` is the name of its premises.
    pub(super) fn of(
        goal: &Sentence,
        outer: &Translator<'a>,
        fixed: &[(String, HolType)],
        premises: &str,
    ) -> Stated<Self> {
        let mut translator = outer.clone();
        let proposition = Proposition::of(goal, &mut translator)?;
        let name = |index| selection(premises, index, proposition.premises.len());
        let assumed = proposition.premises.iter().enumerate().map(|(index, it)| (name(index), it.clone())).collect();
        Ok(Self { fixed: [fixed, &proposition.variables].concat(), assumed, proposition, translator })
    }

    /// A statement that is taken as it stands.
    pub(super) fn closed(mut reader: Reader<'a>, goal: &Expr) -> Stated<Self> {
        let proposition = Proposition::new(&[], &reader.expr(goal)?);
        Ok(Self { proposition, translator: reader.translator, fixed: Vec::new(), assumed: Vec::new() })
    }

    pub(super) fn name_of(&self, var: &Var) -> Option<&str> {
        self.translator.name_of(&Bound::Var(var.clone()))
    }
}

pub(super) fn indented(lines: Lines) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {}", line.replace('\n', "\n  ")))
}

/// The proof that takes these steps, if there are any, and then ends as `last` does.
pub(super) fn block(steps: Lines, last: Lines) -> Lines {
    if steps.is_empty() {
        return last;
    }
    let inside = indented([steps, vec!["show ?thesis".to_owned()], last].concat());
    ["proof -".to_owned()].into_iter().chain(inside).chain(["qed".to_owned()]).collect()
}

/// The phrases on as many lines as they need. Only a phrase that is too long for a line is broken.
fn filled(phrases: impl IntoIterator<Item = String>) -> Lines {
    let mut lines: Lines = Vec::new();
    for phrase in phrases {
        for piece in phrase.splitn(if phrase.len() < LINE_WIDTH || phrase.contains('"') { 1 } else { usize::MAX }, ' ')
        {
            match lines.last_mut() {
                Some(line) if line.len() + piece.len() < LINE_WIDTH => *line += &format!(" {piece}"),
                Some(_) => lines.push(format!("    {piece}")),
                None => lines.push(format!("  {piece}")),
            }
        }
    }
    lines
}

pub(super) fn using(facts: &[String]) -> Lines {
    if facts.is_empty() { Vec::new() } else { filled(["using".to_owned()].into_iter().chain(facts.iter().cloned())) }
}

fn cartouche(method: &str) -> String {
    if method.contains(' ') { format!("\\<open>{method}\\<close>") } else { method.to_owned() }
}

fn by_attempt(arguments: impl Iterator<Item = String>) -> Lines {
    let mut lines = filled(["by (attempt".to_owned()].into_iter().chain(arguments));
    lines.last_mut().expect("there is a first phrase").push(')');
    lines
}

/// A method with a time limit, whose failure does not stop the theory from loading.
pub(super) fn attempt(method: &str) -> Lines {
    by_attempt([cartouche(method)].into_iter())
}

/// `first`, and then the methods on each of its subgoals, whose variables have no names.
pub(super) fn after(first: &str, facts: &[String], methods: &[String]) -> Lines {
    let insert = if facts.is_empty() { String::new() } else { format!("; insert {}", facts.join(" ")) };
    let opening = format!("({})", cartouche(&format!("{first}{insert}")));
    let methods = methods.iter().map(|method| cartouche(method));
    by_attempt([opening].into_iter().chain(methods))
}
