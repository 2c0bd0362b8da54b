//! The laws that an assertion stands for.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;

use super::ast::{Assertion, Declaration, Form, Function, Meaning, Phrase, Property, Relation, Statement, Word};
use super::elaborate::{Elaborated, Elaborator, Goal, Notion};
use super::scope::{Place, Scope, Section};
use crate::logic::{Signature, Simplifier};
use crate::syntax::{Span, Spanned};

/// The provisos imply the law, for all values of the variables that they mention.
#[derive(Clone)]
pub(super) struct Law {
    name: String,
    pub scope: Arc<Scope>,
    provisos: Vec<Phrase>,
    law: Phrase,
}

impl Law {
    pub(super) fn goal(&self, signature: &Signature, simplifier: Simplifier) -> Elaborated<Goal> {
        Elaborator::new(&self.scope, signature, simplifier)?.goal(&self.name, self.place(), &self.provisos, &self.law)
    }

    /// The goal as it is written, in terms of notions.
    pub(super) fn named_goal(&self, signature: &Signature, notions: &RefCell<Vec<Notion>>) -> Elaborated<Goal> {
        Elaborator::naming(&self.scope, signature, notions)?.goal(&self.name, self.place(), &self.provisos, &self.law)
    }

    fn check(&self, signature: &Signature) -> Elaborated<()> {
        Elaborator::checker(&self.scope, signature)?.goal(&self.name, self.place(), &self.provisos, &self.law).map(drop)
    }

    fn place(&self) -> Place {
        self.scope.end() - 1
    }
}

/// A law before it has a scope: its name, its provisos and what it says.
type Wording = (String, Vec<Phrase>, Phrase);

/// Where an assertion stands.
pub(super) struct Site<'a> {
    pub scope: &'a Scope,
    pub section: &'a Arc<Section>,
    pub signature: &'a Signature,
}

impl Site<'_> {
    /// The laws, checked, that hold exactly if the assertion does.
    pub(super) fn laws(&self, assertion: &Assertion) -> Elaborated<Vec<Law>> {
        let span = assertion.span;
        let mut laws = match &assertion.statement {
            Statement::Holds(phrase) => {
                close(self.scope.clone(), self.section, span, numbered("law", split(phrase, Vec::new())))
            }
            Statement::Has(function, property, domain) => self.property(function, property, domain, span)?,
            Statement::Linked { is_isomorphism, left, right, theories: [first, second] } => {
                let there = self.half_of_link([left, right], [first, second], *is_isomorphism, true, span)?;
                [there, self.half_of_link([right, left], [second, first], *is_isomorphism, false, span)?].concat()
            }
        };
        for law in &mut laws {
            law.provisos.extend(assertion.provisos.iter().flat_map(conjuncts));
            law.check(self.signature)?;
        }
        Ok(laws)
    }

    fn property(
        &self,
        function: &Function,
        property: &Property,
        domain: &[Function],
        span: Span,
    ) -> Elaborated<Vec<Law>> {
        let apply = |function: &Function, arg: Phrase| function.on(vec![arg], span);
        let (domain, others) = match property {
            Property::Preserves(conditions) => ([domain, conditions].concat(), Vec::new()),
            Property::CommutesWith(other) => (domain.to_vec(), vec![other]),
            _ => (domain.to_vec(), Vec::new()),
        };
        self.about(function, &others, &domain, span, |these, those| {
            let image = function.on(these.to_vec(), span);
            let equal = |name: &str, left: Phrase, right| {
                vec![(name.to_owned(), Vec::new(), left.law(Relation::Equal, right, span))]
            };
            match property {
                Property::Idempotent => equal("idempotence", apply(function, image.clone()), image),
                Property::Monotonic => vec![monotonicity("monotonicity".to_owned(), function, these, those, span)],
                Property::CommutesWith(other) => {
                    equal("commutation", apply(function, other.on(these.to_vec(), span)), apply(other, image))
                }
                Property::Preserves(conditions) => numbered("closure", split(&image.is(conditions, span), Vec::new())),
            }
        })
    }

    /// The laws about the predicates of the first theory. Those about the second are their mirror image.
    fn half_of_link(
        &self,
        [there, back]: [&Function; 2],
        [from, to]: [&Vec<Function>; 2],
        is_isomorphism: bool,
        is_first: bool,
        span: Span,
    ) -> Elaborated<Vec<Law>> {
        self.about(there, &[], from, span, |these, those| {
            let image = there.on(these.to_vec(), span);
            let (start, round_trip) = (these[0].clone(), back.on(vec![image.clone()], span));
            let relation = if is_isomorphism { Relation::Equal } else { Relation::RefinedBy };
            let (name, law) = if is_first {
                ("unit", round_trip.law(relation, start, span))
            } else {
                ("counit", start.law(relation, round_trip, span))
            };
            let title = if there.to_string() == back.to_string() && !is_first {
                format!("{there} back")
            } else {
                there.to_string()
            };
            let mut laws = numbered(&format!("closure of {title}"), split(&image.is(to, span), Vec::new()));
            laws.extend([
                monotonicity(format!("monotonicity of {title}"), there, these, those, span),
                (name.to_owned(), Vec::new(), law),
            ]);
            laws
        })
    }

    /// Laws about arbitrary arguments of a function, and a second list of them that has the same
    /// terms and other predicates. The predicates are over the first alphabet that the function, the
    /// others and the conditions all apply to.
    fn about(
        &self,
        function: &Function,
        others: &[&Function],
        conditions: &[Function],
        span: Span,
        word: impl Fn(&[Phrase], &[Phrase]) -> Vec<Wording>,
    ) -> Elaborated<Vec<Law>> {
        let fixed = function.0.iter().rev().find_map(|name| self.fixed_alphabet(name));
        let candidates = fixed.map_or_else(|| self.scope.alphabet_names(), |only| vec![only]);
        let attempt = |alphabet: &&str| {
            let (mut scope, alphabet) = (self.scope.clone(), Spanned::new((*alphabet).to_owned(), span));
            let [these, those] = self.arguments(&mut scope, function.innermost(), conditions, &alphabet);
            let laws = close(scope, self.section, span, word(&these, &those));
            laws.iter().try_for_each(|law| law.check(self.signature))?;
            let mut checker = Elaborator::checker(&laws[0].scope, self.signature)?;
            for function in others.iter().chain([&function].into_iter().filter(|_| fixed.is_none())) {
                checker.check_over(laws[0].place(), &alphabet, &function.on(these.clone(), span))?;
            }
            Ok(laws)
        };
        candidates.iter().map(attempt).find_or_first(Result::is_ok).expect("the main alphabet is always a candidate")
    }

    /// The only alphabet of the predicates that a definition takes.
    fn fixed_alphabet(&self, name: &Word) -> Option<&str> {
        let (None, versions) = self.scope.definitions(&name.value, self.scope.end()) else { return None };
        let (_, only) =
            versions.into_iter().exactly_one().ok().filter(|_| name.value.starts_with(char::is_alphabetic))?;
        only.from.as_ref().or(only.over.as_ref()).map(|alphabet| alphabet.value.as_str())
    }

    fn arguments(
        &self,
        scope: &mut Scope,
        function: &Word,
        conditions: &[Function],
        alphabet: &Word,
    ) -> [Vec<Phrase>; 2] {
        let (general, versions) = self.scope.definitions(&function.value, self.scope.end());
        let arity = if function.value.starts_with(char::is_alphabetic) { 1 } else { 2 };
        let types =
            match general.or(versions.first().copied()).filter(|(_, definition)| !definition.parameters.is_empty()) {
                Some((_, definition)) => definition.parameters.iter().map(|(_, ty)| ty.clone()).collect(),
                None => vec![None; arity],
            };
        let mut declare = |stem: &str, meaning: Meaning| {
            let is_free =
                |name: &String| scope.lookup(name, scope.end()).is_none() && self.section.symbols(name).is_empty();
            let name = (0..).map(|n| if n == 0 { stem.to_owned() } else { format!("{stem}{n}") }).find(is_free);
            let name = Spanned::new(name.expect("some name is unused"), alphabet.span);
            scope.declare(Declaration { name: name.clone(), meaning }, self.section);
            Phrase::name(&name)
        };
        let predicate = || Meaning::Predicate { conditions: conditions.to_vec(), alphabet: Some(alphabet.clone()) };
        let pairs = types.into_iter().map(|ty| match ty {
            Some(ty) => {
                let constant = declare("c", Meaning::Constant(ty));
                (constant.clone(), constant)
            }
            None => (declare("X", predicate()), declare("Y", predicate())),
        });
        let (these, those) = pairs.unzip();
        [these, those]
    }
}

fn close(mut scope: Scope, section: &Arc<Section>, span: Span, laws: Vec<Wording>) -> Vec<Law> {
    scope.declare(Declaration { name: Spanned::new(String::new(), span), meaning: Meaning::Claim }, section);
    let scope = Arc::new(scope);
    laws.into_iter().map(|(name, provisos, law)| Law { name, scope: Arc::clone(&scope), provisos, law }).collect()
}

fn monotonicity(name: String, function: &Function, these: &[Phrase], those: &[Phrase], span: Span) -> Wording {
    let predicates = these.iter().zip(those).filter(|(a, b)| !Arc::ptr_eq(&a.form, &b.form));
    let provisos = predicates.map(|(a, b)| a.clone().law(Relation::RefinedBy, b.clone(), span)).collect();
    (
        name,
        provisos,
        function.on(these.to_vec(), span).law(Relation::RefinedBy, function.on(those.to_vec(), span), span),
    )
}

fn numbered(name: &str, laws: Vec<(Vec<Phrase>, Phrase)>) -> Vec<Wording> {
    let count = laws.len();
    let title = |number: usize| if count == 1 { name.to_owned() } else { format!("{name} {number}") };
    laws.into_iter().zip(1..).map(|((provisos, law), number)| (title(number), provisos, law)).collect()
}

/// Takes apart the connectives between laws, so that a counterexample names the part that fails.
fn split(phrase: &Phrase, provisos: Vec<Phrase>) -> Vec<(Vec<Phrase>, Phrase)> {
    let given = |premise: &Phrase, conclusion| split(conclusion, [provisos.clone(), conjuncts(premise)].concat());
    match connective(phrase) {
        Some(("/\\", [a, b])) if is_law(a) && is_law(b) => {
            [split(a, provisos.clone()), split(b, provisos.clone())].concat()
        }
        Some(("=>", [a, b])) if is_law(a) => given(a, b),
        Some(("<=>", [a, b])) if is_law(a) && is_law(b) => [given(a, b), given(b, a)].concat(),
        _ => vec![(provisos.clone(), phrase.clone())],
    }
}

fn conjuncts(phrase: &Phrase) -> Vec<Phrase> {
    match connective(phrase) {
        Some(("/\\", parts)) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![phrase.clone()],
    }
}

fn connective(phrase: &Phrase) -> Option<(&str, &[Phrase])> {
    let Form::Operator(symbol, parts) = &*phrase.form else { return None };
    ["not", "/\\", "\\/", "=>", "<=>"].contains(&symbol.value.as_str()).then_some((symbol.value.as_str(), parts))
}

/// Whether it is true or false whatever is observed.
fn is_law(phrase: &Phrase) -> bool {
    matches!(*phrase.form, Form::Law(..)) || connective(phrase).is_some_and(|(_, parts)| parts.iter().all(is_law))
}
