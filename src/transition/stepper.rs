//! A system that a user steps through.

use itertools::Itertools;

use crate::budget::Budget;
use crate::casl::{Elaborator, GlobalAnnotations, ast};
use crate::claim::Reason;
use crate::logic::{Rewriter, Term, Var};
use crate::structure::Spec;
use crate::syntax::{Diagnostic, Parsed, Parser};

pub(crate) trait Stepper {
    /// What happens, with the state after it.
    type Step: Clone;

    /// Whether the start is a step among others, which can be taken back.
    const CHOOSES_ITS_START: bool;

    fn rewriter(&self) -> &Rewriter;

    /// What may follow the step, or how the system may start.
    fn branches(&self, last: Option<&Self::Step>, budget: &Budget) -> Result<Vec<Branch<Self::Step>>, Reason>;

    fn map_terms(&self, step: &Self::Step, f: &mut dyn FnMut(&Term) -> Term) -> Self::Step;

    fn action(&self, step: &Self::Step) -> Action;

    /// The state after the step, a line for each part.
    fn state(&self, step: &Self::Step, budget: &Budget) -> Vec<String>;

    /// Reads an event or a call, and gives for each branch the condition under which it is that.
    fn read(
        &self,
        text: &str,
        branches: &[Branch<Self::Step>],
        phrases: &Phrases,
        budget: &Budget,
    ) -> Parsed<Vec<Term>>;
}

/// For all values of the inputs and results that meet the guard, a step.
#[derive(Clone)]
pub(crate) struct Branch<Step> {
    /// The variables for which the user is asked.
    pub inputs: Vec<Var>,
    pub results: Vec<Var>,
    pub guard: Term,
    pub step: Step,
}

pub(crate) struct Action {
    /// An internal choice, say, has none.
    pub event: Option<String>,
    pub is_hidden: bool,
    pub components: Vec<String>,
}

/// What the user's words are read against.
pub(crate) struct Phrases<'a> {
    pub spec: &'a Spec,
    pub annotations: &'a GlobalAnnotations,
    /// The constants that a small model adds, such as `Node#1`.
    pub elements: Vec<Term>,
}

impl<'a> Phrases<'a> {
    /// Each element with a word that stands for it, since its own name is no token.
    pub(crate) fn aliases(&self) -> impl Iterator<Item = (String, &Term)> {
        let alias = |element: &Term| element.to_string().replace(|letter: char| !letter.is_alphanumeric(), "'");
        self.elements.iter().map(move |element| (alias(element), element))
    }

    pub(crate) fn with_aliases(&self, text: &str) -> Parsed<String> {
        let text =
            self.aliases().fold(text.to_owned(), |text, (alias, element)| text.replace(&element.to_string(), &alias));
        match self.elements.iter().rfind(|element| text.contains(&format!("{}#", element.sort()))) {
            Some(last) => Err(Diagnostic::unlocated(format!("the values of `{}` end with `{last}`", last.sort()))),
            None => Ok(text),
        }
    }

    pub(crate) fn without_aliases(&self, text: &str) -> String {
        self.aliases().fold(text.to_owned(), |text, (alias, element)| text.replace(&alias, &element.to_string()))
    }

    pub(crate) fn elaborator(&self) -> Elaborator<'a> {
        let mut elaborator = Elaborator::new(self.spec.signature(), self.annotations);
        self.aliases().for_each(|(alias, element)| elaborator.bind(&alias, element.clone()));
        elaborator
    }

    /// Reads the whole of a text.
    pub(crate) fn parse<T>(&self, text: &str, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Parser::detached(text);
        parser.dot_words.clone_from(&self.annotations.dot_words);
        let parsed = parse(&mut parser)?;
        let rest = (!parser.at_end()).then(|| parser.expected("the end of the line"));
        parser.finish().into_iter().find(|each| each.is_error()).or(rest).map_or(Ok(parsed), Err)
    }

    /// That the terms have the values that are written.
    pub(crate) fn equations(&self, terms: &[Term], written: &[ast::Term]) -> Parsed<Term> {
        let mut elaborator = self.elaborator();
        let equation = |(term, value): (&Term, _)| {
            // A value outside a subsort makes the step impossible, and is no error.
            let in_sort = elaborator.term(value, Some(term.sort()));
            let value = in_sort.or_else(|error| {
                let wider = self.spec.signature().core().supersorts(term.sort());
                let value = wider.iter().find_map(|sort| elaborator.term(value, Some(sort)).ok());
                value.ok_or(error)
            })?;
            Ok(term.clone().embed(value.sort()).equals(value))
        };
        Ok(Term::and(terms.iter().zip(written).map(equation).try_collect::<_, Vec<_>, Diagnostic>()?))
    }
}
