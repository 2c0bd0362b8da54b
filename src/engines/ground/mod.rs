//! Takes a first-order proof apart into instances from which the goal follows by equality and propositional logic alone.
//!
//! Z3 finds the instances of the facts, in a [`view`] of the problem with numbers and datatypes built in. What it knew of
//! those is then put into small lemmas, one for each way in which [`saturation`] finds that equality is not enough.
//! A proof checker needs no search for any part of the result.

mod arithmetic;
mod matching;
mod polynomial;
mod quantifiers;
mod saturation;
mod search;
#[cfg(test)]
mod tests;
mod view;

use std::rc::Rc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::logic::{Definition, Generated, Name, Quantified, Sort, Substitution, Symbol, Term, Var};
use crate::smt::Pool;
use crate::smt::ask::{Effort, Style};
use quantifiers::Naming;

/// Z3's work for one style, if the proof that is followed took less.
const LEAST_WORK: u64 = 400_000;
/// Recording a proof changes Z3's search, so it gets this many times the work that it first needed.
const LEEWAY: u64 = 4;
/// How many times as much work the last tries get.
const PATIENCE: u64 = 8;

/// A total formula that holds for all values of some variables. Its other free variables are fixed.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Law {
    /// In order of appearance.
    pub vars: Vec<Var>,
    pub body: Term,
    pub basis: Basis,
}

/// Why a law holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basis {
    /// The asker knows it by this name.
    Cited(String),
    /// The asker can prove it by this text.
    Routine(String),
    /// A universal formula implies its body.
    Instance,
    /// The body implies an existential formula.
    Example,
    /// It is what the [`Choice`] of these symbols says.
    Choice(Vec<Symbol>),
    /// Equal arguments make a quantified formula the same.
    Substitution,
    /// Constructors are distinct and injective.
    Freeness,
    /// The value of its variable is built by some constructor.
    Exhaustion,
    /// No value is a part of itself.
    Acyclicity,
    Linear,
    /// It is about equations between polynomials.
    Ring,
    /// `0 <= x /\ 0 <= y => 0 <= x * y`.
    Product,
    /// `y != 0 => x = y * (x div y) + x mod y /\ 0 <= x mod y /\ x mod y < abs(y)`.
    Division,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub law: Rc<Law>,
    pub values: Vec<Term>,
}

/// Functions of the parameters that give a witness of the formula, or a counterexample, if there is one.
#[derive(Clone)]
pub(crate) struct Choice {
    pub parameters: Vec<Var>,
    pub formula: Quantified,
    pub symbols: Vec<Symbol>,
}

/// A sort that is the integers from some least one, or all of them.
#[derive(Clone)]
pub(crate) struct Carrier {
    pub up: Symbol,
    pub down: Symbol,
    pub least: Option<i32>,
}

/// What the sorts and symbols of a question mean.
pub(crate) trait Language {
    fn carrier(&self, sort: &Sort) -> Option<Carrier>;

    /// The datatypes that are declared together with this sort, if it is one.
    fn block(&self, sort: &Sort) -> Option<Generated>;

    /// The symbol that undoes a constructor of one argument, if there is one.
    fn projection(&self, constructor: &Symbol) -> Option<Symbol>;

    /// What a symbol computes. The search takes this for granted, so [`Language::companions`] must bear it out.
    fn meaning(&self, symbol: &Symbol) -> Option<Definition>;

    /// The instances that say what there is to know of this term's root and sort.
    fn companions(&self, term: &Term) -> Vec<Instance>;
}

#[derive(Clone)]
pub(crate) struct Question {
    pub facts: Vec<Rc<Law>>,
    /// Values for some or all of a fact's variables, which matching may not find.
    pub hints: Vec<(Rc<Law>, Substitution)>,
    /// Terms to try for each quantifier over one variable.
    pub witnesses: Vec<Term>,
    pub goal: Term,
    /// What Z3 needed for a proof of the same goal in another encoding.
    pub effort: Option<Effort>,
}

pub(crate) struct Answer {
    /// None depends on another.
    pub choices: Vec<Choice>,
    pub instances: Vec<Instance>,
}

impl Law {
    /// The law for all values of those of the variables that the body has.
    pub(crate) fn new(vars: &[Var], body: Term, basis: Basis) -> Rc<Self> {
        Rc::new(Self { vars: body.free_vars().into_iter().filter(|var| vars.contains(var)).collect(), body, basis })
    }

    pub(crate) fn at(self: &Rc<Self>, vars: &[Var], values: &[Term]) -> Instance {
        let value = |var: &Var| values[vars.iter().position(|own| own == var).expect("each has a value")].clone();
        Instance { law: self.clone(), values: self.vars.iter().map(value).collect() }
    }
}

impl Instance {
    /// The instance at these terms of the law that `body` makes of variables. Like laws come out equal.
    pub(crate) fn of(values: &[Term], basis: Basis, body: impl FnOnce(&[Term]) -> Term) -> Self {
        let var = |(index, value): (usize, &Term)| {
            let letter = char::from(b'a' + u8::try_from(index % 26).expect("it is small"));
            Var::new(Name::reserved(letter.to_string().repeat(index / 26 + 1)), value.sort().clone())
        };
        let vars = values.iter().enumerate().map(var).collect_vec();
        Law::new(&vars, body(&Var::terms(&vars)), basis).at(&vars, values)
    }

    pub(crate) fn formula(&self) -> Term {
        self.law.body.instantiate(&self.law.vars, &self.values)
    }
}

/// The instances from which the goal follows, if they are found in time.
pub(crate) fn answer(pool: &Pool, language: &dyn Language, question: &Question, budget: &Budget) -> Option<Answer> {
    let mut naming = Naming::default();
    let denial = naming.name(&question.goal, &[], Some(false)).negated();
    question.facts.iter().for_each(|law| naming.add(law));
    let search = search::Search::new(language, &naming, question, &denial);
    let work = question.effort.map_or(0, |effort| effort.1.saturating_mul(LEEWAY)).max(LEAST_WORK);
    let own = question.effort.map(|effort| effort.0);
    let styles = own.filter(|style| matches!(style, Style::Computing | Style::ModelBased)).into_iter();
    let styles =
        styles.chain([Style::Rewriting, Style::Searching, Style::ModelBased]).unique_by(std::mem::discriminant);
    let patient = [Style::Searching, Style::Rewriting].map(|style| Some(Effort(style, work.saturating_mul(PATIENCE))));
    // `None` is for matching alone, which comes first where the proof that is followed gave its instances.
    let first = (own == Some(Style::Standalone) && !question.hints.is_empty()).then_some(None);
    let plan =
        first.into_iter().chain(styles.map(|style| Some(Effort(style, work)))).chain(first.is_none().then_some(None));
    let found = plan.chain(patient).filter_map(|effort| match effort {
        Some(effort) => search.instances(pool, effort, budget),
        None => Some(search.matched(&denial)),
    });
    let mut distinct = found.unique_by(|(instances, _)| instances.clone());
    distinct.find_map(|(instances, naming)| {
        saturation::saturate(pool, language, naming, &denial, instances, &budget.share(0.5))
    })
}
