//! Laws as formulas: what is assumed, and what must follow.

use itertools::Itertools;

use super::{Elaborated, Elaborator, Failure, Frame, Local};
use crate::collections::IndexSet;
use crate::logic::{Built, Simplifier, Sort, Term, Var, normal};
use crate::syntax::Spanned;
use crate::utp::ast::{Form, Function, Meaning, Phrase, Relation, Word};
use crate::utp::scope::Place;
use crate::utp::types::Value;

/// Two predicates at an arbitrary observation, and how they should relate.
#[derive(Clone)]
pub(in crate::utp) struct Comparison {
    pub observation: Vec<(String, Value)>,
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
}

impl Comparison {
    pub(in crate::utp) fn variables(&self) -> Vec<Var> {
        self.observation.iter().flat_map(|(_, value)| value.variables()).collect()
    }

    /// The ways in which it can fail: the value of the left side, and the formula that says so.
    pub(in crate::utp) fn failures(&self) -> Vec<(bool, Term)> {
        let values: &[bool] = if self.relation == Relation::Equal { &[false, true] } else { &[false] };
        values
            .iter()
            .map(|&value| {
                (value, normal::and([self.left.clone().with_polarity(value), self.right.clone().with_polarity(!value)]))
            })
            .collect()
    }

    pub(in crate::utp) fn fails(&self) -> Term {
        normal::or(self.failures().into_iter().map(|(_, failure)| failure))
    }

    /// The formula that it holds at every observation.
    pub(in crate::utp) fn closed(&self, simplifier: Simplifier) -> Built {
        Ok(simplifier.exists(&self.variables(), &simplifier.in_context(&self.fails())?)?.negated())
    }
}

/// A predicate variable or a constant.
#[derive(Clone)]
pub(in crate::utp) struct Unknown {
    pub name: String,
    pub value: Local,
}

impl Unknown {
    pub(in crate::utp) fn variables(&self) -> Vec<Var> {
        match &self.value {
            Local::Value(value) => value.variables(),
            Local::Predicate { observations, .. } => observations.free_vars().into_iter().collect(),
        }
    }
}

/// A comparison that is assumed.
#[derive(Clone)]
pub(in crate::utp) struct Premise {
    pub comparison: Comparison,
    pub origin: Origin,
}

/// How a premise is written.
#[derive(Clone)]
pub(in crate::utp) enum Origin {
    /// A condition in the declaration of a predicate variable.
    Condition(Function),
    /// The two sides of a proviso.
    Proviso([Phrase; 2]),
}

/// For all values of the unknowns, the premises imply the conclusion.
#[derive(Clone)]
pub(crate) struct Goal {
    pub(in crate::utp) name: String,
    /// The conclusion as it is written.
    pub(in crate::utp) law: Phrase,
    pub(in crate::utp) unknowns: Vec<Unknown>,
    pub(in crate::utp) premises: Vec<Premise>,
    pub(in crate::utp) conclusion: Comparison,
}

impl Goal {
    /// The unknowns, and then the observation.
    pub(crate) fn variables(&self) -> Vec<Var> {
        self.unknowns.iter().flat_map(Unknown::variables).chain(self.conclusion.variables()).collect()
    }

    /// The sorts of the data that occur in it.
    pub(crate) fn sorts(&self) -> Vec<Sort> {
        let comparisons = self.premises.iter().map(|premise| &premise.comparison).chain([&self.conclusion]);
        let mut sorts: IndexSet<Sort> = self.variables().iter().map(|variable| variable.sort().clone()).collect();
        for comparison in comparisons {
            sorts.extend(
                [&comparison.left, &comparison.right]
                    .into_iter()
                    .flat_map(Term::subterms)
                    .map(|node| node.sort().clone()),
            );
            sorts.extend(comparison.variables().iter().map(|variable| variable.sort().clone()));
        }
        sorts.iter().flat_map(Sort::data_sorts).unique().collect()
    }

    /// The first line of a refutation.
    pub(crate) fn heading(&self) -> String {
        format!("{} fails: {}", self.name, self.law)
    }
}

impl Elaborator<'_> {
    pub(super) fn comparison(
        &mut self,
        frame: &Frame,
        left: &Phrase,
        relation: Relation,
        right: &Phrase,
    ) -> Elaborated<Comparison> {
        let (inner, _) = frame.observing(&self.common_alphabet(frame, [left, right])?);
        let (left, right) = (self.formula(&inner, left)?, self.formula(&inner, right)?);
        let (left, right) = (self.simplifier.in_context(&left)?, self.simplifier.in_context(&right)?);
        Ok(Comparison { observation: inner.observation.into_iter().collect(), left, relation, right })
    }

    /// The goal for a law that is stated at `place`. A predicate as a law says that it holds everywhere.
    pub(in crate::utp) fn goal(
        mut self,
        name: &str,
        place: Place,
        provisos: &[Phrase],
        law: &Phrase,
    ) -> Elaborated<Goal> {
        let frame = self.frame_at(place);
        let conclusion = match &*law.form {
            Form::Law(left, relation, right) => self.comparison(&frame, left, *relation, right)?,
            _ => self.comparison(&frame, law, Relation::RefinedBy, &Phrase::new(Form::Truth(true), law.span))?,
        };
        let mut premises = Vec::new();
        for proviso in provisos {
            premises.push(self.proviso(&frame, proviso)?);
        }
        // A condition may mention further unknowns, which join the list.
        let mut unknowns = Vec::new();
        while let Some((&place, value)) = self.unknowns.get_index(unknowns.len()) {
            let declaration = self.scope.at(place);
            unknowns.push(Unknown { name: declaration.name.value.clone(), value: value.clone() });
            if let Meaning::Predicate { conditions, .. } = &declaration.meaning {
                for condition in conditions {
                    premises.push(self.healthiness(place, condition)?);
                }
            }
        }
        Ok(Goal { name: name.to_owned(), law: law.clone(), unknowns, premises, conclusion })
    }

    /// Checks that the predicate, at `place`, keeps within the alphabet.
    pub(in crate::utp) fn check_over(&mut self, place: Place, alphabet: &Word, predicate: &Phrase) -> Elaborated<()> {
        let (frame, _) = self.frame_at(place).observing(&self.alphabet(alphabet)?);
        self.formula(&frame, predicate).map(drop)
    }

    fn proviso(&mut self, frame: &Frame, proviso: &Phrase) -> Elaborated<Premise> {
        if let Form::Law(left, relation, right) = &*proviso.form {
            let origin = Origin::Proviso([left.clone(), right.clone()]);
            return Ok(Premise { comparison: self.comparison(frame, left, *relation, right)?, origin });
        }
        let left = self.formula(frame, proviso).map_err(|failure| match failure {
            Failure::Invalid(error) => error
                .with_help("a proviso observes nothing: write `[P]` if P holds everywhere, or move P into the law")
                .into(),
            other => other,
        })?;
        let comparison =
            Comparison { observation: Vec::new(), left, relation: Relation::RefinedBy, right: Term::truth(true) };
        Ok(Premise {
            comparison,
            origin: Origin::Proviso([proviso.clone(), Phrase::new(Form::Truth(true), proviso.span)]),
        })
    }

    /// That the predicate variable declared at `place` is a fixed point of the condition.
    pub(in crate::utp) fn healthiness(&mut self, place: Place, condition: &Function) -> Elaborated<Premise> {
        let name = &self.scope.at(place).name;
        // No user can write this name, so it hides nothing that the condition needs.
        let variable = Spanned::new(format!("{} ", name.value), name.span);
        let (mut frame, _) = self.frame_at(place).observing(&self.alphabet_of_variable(place)?);
        frame.locals.insert(variable.value.clone(), self.unknown(place)?);
        let variable = Phrase::name(&variable);
        let left = self.formula(&frame, &variable)?;
        let right = self.formula(&frame, &condition.on(vec![variable], name.span))?;
        let (observation, right) = (frame.observation.into_iter().collect(), self.simplifier.in_context(&right)?);
        Ok(Premise {
            comparison: Comparison { observation, left, relation: Relation::Equal, right },
            origin: Origin::Condition(condition.clone()),
        })
    }
}
