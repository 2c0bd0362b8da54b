//! Putting premises into the predicate variables that they constrain.
//!
//! A predicate that is `H`-healthy is `H` of itself, so a law that holds of `H(P)` for every `P`
//! holds of the healthy ones. That always keeps proofs. It keeps counterexamples only if `H(P)` is
//! healthy, so a witness has its premises checked.

use itertools::Itertools;

use crate::logic::{Built, Operator, Simplifier, Term, Var, normal};
use crate::utp::ast::Relation;
use crate::utp::elaborate::{Goal, Premise};

/// A set that equals the variable wherever the premise holds.
#[derive(Clone)]
pub(crate) struct Representation {
    pub variable: Var,
    pub value: Term,
    /// Whether the variable is the left side of the premise.
    pub is_left: bool,
}

impl Representation {
    /// There is one if a side of the premise is a predicate variable, perhaps with some observations fixed.
    fn of(premise: &Premise, simplifier: Simplifier) -> Built<Option<Self>> {
        let (comparison, observed) = (&premise.comparison, premise.comparison.variables());
        for (own, other, is_left) in
            [(&comparison.left, &comparison.right, true), (&comparison.right, &comparison.left, false)]
        {
            let Some([head, tuple @ ..]) = own.operands(&Operator::Member) else { continue };
            let Some(variable) = head.as_var().filter(|head| !observed.contains(head)) else { continue };
            let is_fixed = |arg: &Term| !arg.mentions_any(&observed);
            let varying: Option<Vec<Var>> =
                tuple.iter().filter(|arg| !is_fixed(arg)).map(|arg| arg.as_var().cloned()).collect();
            let covers = |varying: &Vec<Var>| {
                varying.iter().all_unique()
                    && observed.iter().all(|each| varying.contains(each) || !other.mentions(each))
            };
            let Some(varying) = varying.filter(covers) else { continue };
            let value = simplifier.set_where(variable.sort(), |point| {
                let (fixed, free): (Vec<_>, Vec<_>) =
                    tuple.iter().cloned().zip(point.iter().cloned()).partition(|(arg, _)| is_fixed(arg));
                let (wanted, found): (Vec<Term>, Vec<Term>) = fixed.into_iter().unzip();
                let other =
                    simplifier.substitute(other, &varying, &free.into_iter().map(|(_, part)| part).collect_vec())?;
                let itself = simplifier.member(head, point)?;
                let constrained = match comparison.relation {
                    Relation::Equal => other,
                    Relation::RefinedBy if is_left => normal::or([itself.clone(), other]),
                    Relation::RefinedBy => normal::and([itself.clone(), other]),
                };
                Ok(normal::conditional(&simplifier.equal_tuples(&found, &wanted)?, constrained, itself))
            })?;
            return Ok(Some(Self { variable: variable.clone(), value, is_left }));
        }
        Ok(None)
    }
}

/// A way to use the premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Usage {
    /// Each that has a representation is put in, and then forgotten.
    Represented,
    /// The same, from the last to the first.
    Reversed,
    /// They are put in, and assumed as well.
    Both,
    Assumed,
}

/// A premise as formulas.
pub(crate) struct Assumption {
    /// That it holds at every observation.
    pub closed: Term,
    /// That it fails at an observation.
    pub failure: Term,
    pub representation: Option<Representation>,
}

pub(crate) struct Premises {
    pub all: Vec<Assumption>,
}

impl Premises {
    pub(super) fn of(goal: &Goal, simplifier: Simplifier) -> Built<Self> {
        let assumption = |premise: &Premise| {
            let (closed, failure) = (premise.comparison.closed(simplifier)?, premise.comparison.fails());
            Ok(Assumption { closed, failure, representation: Representation::of(premise, simplifier)? })
        };
        Ok(Self { all: goal.premises.iter().map(assumption).try_collect()? })
    }

    fn representations(&self) -> impl DoubleEndedIterator<Item = &Representation> {
        self.all.iter().filter_map(|premise| premise.representation.as_ref())
    }

    /// The usages that differ, the most promising first.
    pub(crate) fn usages(&self) -> &'static [Usage] {
        match self.representations().map(|each| &each.variable).all_unique() {
            _ if self.representations().next().is_none() => &[Usage::Represented],
            true => &[Usage::Represented, Usage::Both, Usage::Assumed],
            false => &[Usage::Represented, Usage::Reversed, Usage::Both, Usage::Assumed],
        }
    }

    /// The expression with the representations put in. The first ends up outermost.
    pub(crate) fn represented(&self, expr: &Term, simplifier: Simplifier) -> Built {
        put_in(expr, self.representations(), simplifier)
    }

    /// A formula that can be true if the premises and `failure` can be true together.
    pub(super) fn with(&self, failure: &Term, usage: Usage, simplifier: Simplifier) -> Built {
        let keeps_all = matches!(usage, Usage::Both | Usage::Assumed);
        let assumed = self.all.iter().filter(|premise| keeps_all || premise.representation.is_none());
        let formula = normal::and(assumed.map(|premise| premise.closed.clone()).chain([failure.clone()]));
        match usage {
            Usage::Represented | Usage::Both => self.represented(&formula, simplifier),
            Usage::Reversed => put_in(&formula, self.representations().rev(), simplifier),
            Usage::Assumed => Ok(formula),
        }
    }
}

fn put_in<'a>(
    expr: &Term,
    mut representations: impl Iterator<Item = &'a Representation>,
    simplifier: Simplifier,
) -> Built {
    representations.try_fold(expr.clone(), |expr, each| simplifier.replace(&expr, &each.variable, &each.value))
}
