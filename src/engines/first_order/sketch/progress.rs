//! A certificate with holes, in the user's notation.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Sketcher;
use super::split::{Branch, Split, Step};
use crate::engines::first_order::prepared::Carried;
use crate::kernel::rules::transfer::Translation;
use crate::logic::{Builtin, Sort, Substitution, Term, Var};
use crate::passes::induction::{Case, Hypothesis};
use crate::passes::subsorts::Hosting;
use crate::passes::truth_values::TruthValues;

/// How many branches of a stuck case are looked at and shown, and how many guesses.
const EXAMINED_BRANCHES: usize = 8;
const SHOWN_BRANCHES: usize = 2;
const SHOWN_GUESSES: usize = 5;
/// A larger formula is an engine's, and would tell the reader nothing.
const LARGEST: usize = 2_000;

/// How far a proof of an open goal has come.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The whole goal, whose `title` is empty.
    pub goal: CaseProgress,
    /// The lemmas that were guessed and proved.
    pub lemmas: Vec<String>,
    /// The lemmas that were guessed and passed all tests, but were not proved.
    pub guesses: Vec<String>,
}

/// A goal, or one of its cases.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CaseProgress {
    /// What tells it from the other cases.
    pub title: String,
    /// Whether the search has closed it.
    pub proved: bool,
    /// How it is split, if it is.
    pub method: Option<String>,
    /// What it is split into.
    pub cases: Vec<CaseProgress>,
    /// If it is stuck and not split, what is left of it after rewriting.
    pub remainders: Vec<Remainder>,
}

/// What is left to show in a case that is stuck.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Remainder {
    /// The hypotheses of the induction, and what else is known.
    pub assumptions: Vec<String>,
    /// What does not follow from them by rewriting.
    pub goal: String,
}

/// Writes flat terms, with one name for each variable on all lines of a case.
#[derive(Clone)]
struct Writer<'a> {
    hosting: &'a Hosting,
    truth_values: Option<&'a TruthValues>,
    names: Substitution,
    /// Whether the goal has no integer that may be negative, so that `n >= 0` only states a sort.
    is_natural: bool,
}

impl Writer<'_> {
    fn name(&mut self, var: &Var) {
        let is_taken = |text: &str| self.names.values().filter_map(Term::as_var).any(|it| it.name().text() == text);
        let mut texts = (0..).map(|primes| format!("{}{}", var.name(), "'".repeat(primes)));
        if !self.names.contains_key(var) {
            let text = texts.find(|text| !is_taken(text)).expect("only so many names are taken");
            self.names.insert(var.clone(), Var::new(text.as_str(), var.sort().clone()).term());
        }
    }

    fn read(&mut self, term: &Term) -> Term {
        term.free_vars().iter().for_each(|var| self.name(var));
        let is_number = |term: &Term| term.as_var().is_some() && term.sort().is_numeric();
        let states_a_sort = |term: &Term| {
            let bounded = term.children().next().filter(|first| self.is_natural && is_number(first));
            bounded.is_some_and(|number| *term == Builtin::AtLeast.of([number.clone(), Term::int(0)]))
        };
        let term = self.hosting.readable(&term.substitute(&self.names));
        let term = term.rewrite(&mut |part| if states_a_sort(&part) { Term::truth(true) } else { part });
        self.truth_values.map_or_else(|| term.clone(), |pass| pass.restored(&term))
    }

    fn text(&mut self, term: &Term) -> String {
        if term.tree_size(LARGEST) == LARGEST {
            "(a very large formula)".to_owned()
        } else {
            self.read(term).to_string()
        }
    }

    /// Those of the formulas that say more than the sorts of their variables.
    fn texts(&mut self, formulas: impl IntoIterator<Item = Term>) -> Vec<String> {
        formulas.into_iter().map(|formula| self.text(&formula)).filter(|text| text != "true").unique().collect()
    }

    /// Names the variables of the case, and says what tells it from the others.
    fn enter(&mut self, branch: &Branch) -> String {
        let mut equations = Vec::new();
        for (subject, value) in &branch.values {
            match (subject.as_var().and_then(|var| self.names.get(var)), value.as_var()) {
                (Some(name), Some(copy)) if !self.names.contains_key(copy) => {
                    drop(self.names.insert(copy.clone(), name.clone()));
                }
                _ => equations.push(subject.clone().equals(value.clone())),
            }
        }
        self.texts(equations.into_iter().chain(branch.conditions.iter().cloned())).join(", ")
    }

    fn remainder(&mut self, case: &Case) -> Remainder {
        let (premises, conclusion) = case.conclusion.premises_and_conclusion();
        let goal = self.text(&conclusion);
        let hypothesis = |Hypothesis { arbitrary, instance }: &Hypothesis| {
            let own = instance.free_vars().into_iter().filter(|var| arbitrary.contains(var));
            Term::forall(own.collect(), instance.clone())
        };
        let known = case.guard.conjuncts().iter().cloned().chain(premises);
        Remainder { assumptions: self.texts(case.hypotheses.iter().map(hypothesis).chain(known)), goal }
    }
}

impl Sketcher<'_, '_> {
    pub(super) fn progress(&mut self, root: &Branch, carried: Option<&Carried>) -> Progress {
        let truth_values = carried.and_then(|carried| match &carried.pass.translation {
            Translation::TruthValues(pass) => Some(&**pass),
            _ => None,
        });
        let is_natural = self.goal.written.iter().all(|var| *var.sort() != Sort::int());
        let blank = Writer { hosting: &self.prepared.hosting, truth_values, names: Default::default(), is_natural };
        let mut writer = blank.clone();
        self.goal.vars.iter().for_each(|var| writer.name(var));
        let statement = |lemma: &Term| blank.clone().text(&lemma.strip_foralls().1);
        let guesses = self.discovery.iter().flat_map(|discovery| discovery.unproved()).take(SHOWN_GUESSES);
        Progress {
            lemmas: self.proofs.lemmas.iter().map(|(lemma, _)| statement(lemma)).collect(),
            guesses: guesses.map(statement).collect(),
            goal: self.case_progress(root, writer),
        }
    }

    fn case_progress(&mut self, branch: &Branch, mut writer: Writer) -> CaseProgress {
        let title = writer.enter(branch);
        match &branch.step {
            Step::Leaf(Some(_)) => CaseProgress { title, proved: true, ..CaseProgress::default() },
            Step::Leaf(None) => {
                let remainders = self.stuck(branch).iter().map(|case| writer.clone().remainder(case)).dedup().collect();
                CaseProgress { title, remainders, ..CaseProgress::default() }
            }
            Step::Split(split, (words, terms), branches) => {
                let subjects = terms.iter().map(|term| writer.text(term)).join(", ");
                let mut cases = Vec::new();
                for inner in branches {
                    match self.case_progress(inner, writer.clone()) {
                        // The first only names a term, and the second lies outside the sort of a variable.
                        case if matches!(split, Split::Cuts(Some(_))) && inner.conditions.is_empty() => {
                            cases.extend(case.cases)
                        }
                        case if case.title == "false" && case.proved => {}
                        case => cases.push(case),
                    }
                }
                let method = Some(format!("{words} {subjects}").trim_end().to_owned());
                CaseProgress {
                    title,
                    proved: cases.iter().all(|case| case.proved),
                    method,
                    cases,
                    remainders: Vec::new(),
                }
            }
        }
    }

    /// The first branches of the case that neither rewriting nor Z3 closes.
    fn stuck(&mut self, branch: &Branch) -> Vec<Case> {
        let mut case = branch.case.clone();
        case.hypotheses.retain(|_| branch.is_in_induction);
        let branches = self.discovery.as_ref().map(|discovery| discovery.branches(&case)).unwrap_or_default();
        let is_stuck = |case: &Case| !matches!(self.proofs.case(self.asker, case), Ok(Some(_)));
        let stuck = branches.into_iter().take(EXAMINED_BRANCHES).filter(is_stuck).take(SHOWN_BRANCHES).collect_vec();
        if stuck.is_empty() { vec![case] } else { stuck }
    }
}
