//! Sets, and the removal of quantifiers over them by Ackermann's lemma.

use itertools::Itertools;

use super::quantifiers::Block;
use super::{Built, Simplifier};
use crate::logic::{Former, Operator, Sort, Term, TermKind, Var, normal};

/// How the value of a formula or a set moves as a set variable grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::logic) enum Polarity {
    Constant,
    Rising,
    Falling,
    Mixed,
}

impl Polarity {
    pub(in crate::logic) fn of(term: &Term, set: &Var) -> Self {
        let through = |monotone: &[usize]| {
            let of_arg = |(index, arg): (usize, &Term)| match arg.mentions(set) {
                true if !monotone.contains(&index) => Self::Mixed,
                _ => Self::of(arg, set),
            };
            term.children().enumerate().map(of_arg).fold(Self::Constant, Self::with)
        };
        match (term.kind(), term.as_operation()) {
            _ if !term.mentions(set) => Self::Constant,
            (TermKind::Var(_), _) => Self::Rising,
            (TermKind::Not(inner), _) => Self::of(inner, set).reversed(),
            (TermKind::And(parts), _) => parts.iter().map(|part| Self::of(part, set)).fold(Self::Constant, Self::with),
            (TermKind::Quantified(_) | TermKind::Abstraction(_), _) | (_, Some((Operator::Member, _))) => through(&[0]),
            (_, Some((Operator::Upward(position), _))) => through(&[0, *position]),
            _ => Self::Mixed,
        }
    }

    pub(in crate::logic) fn is_monotone(self) -> bool {
        matches!(self, Self::Constant | Self::Rising)
    }

    fn reversed(self) -> Self {
        match self {
            Self::Rising => Self::Falling,
            Self::Falling => Self::Rising,
            other => other,
        }
    }

    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Constant, only) | (only, Self::Constant) => only,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }
}

impl Simplifier<'_> {
    pub(crate) fn member(self, set: &Term, tuple: &[Term]) -> Built {
        match set.is_formed_by(Former::Comprehension).then(|| set.opened()).flatten() {
            Some((variables, body)) => self.substitute(&body, &variables, tuple),
            None => Ok(set.clone().at(tuple.to_vec())),
        }
    }

    pub(crate) fn comprehension(self, variables: &[Var], body: &Term) -> Built {
        self.admit(body)?;
        match body.operands(&Operator::Member) {
            Some([set, tuple @ ..]) if tuple == Var::terms(variables) && !set.mentions_any(variables) => {
                Ok(set.clone())
            }
            _ => Ok(normal::abstraction(Former::Comprehension, variables, body)),
        }
    }

    /// The greatest fixed point. It is the first step down from the full set, if a second changes nothing.
    pub(crate) fn greatest(self, set: &Var, step: &Term) -> Built {
        self.admit(step)?;
        if self.rules && Polarity::of(step, set).is_monotone() {
            let first = self.in_context(&self.replace(step, set, &Term::constant_set(set.sort(), true))?)?;
            if self.in_context(&self.replace(step, set, &first)?)?.is_alike(&first) {
                return Ok(first);
            }
        }
        if !step.mentions(set) {
            return Ok(step.clone());
        }
        Ok(normal::abstraction(Former::Greatest, std::slice::from_ref(set), step))
    }

    /// The set of the tuples for which `holds` is true.
    pub(crate) fn set_where(self, sort: &Sort, holds: impl FnOnce(&[Term]) -> Built) -> Built {
        let tuple = sort.fresh_tuple();
        self.comprehension(&tuple, &holds(&Var::terms(&tuple))?)
    }

    pub(crate) fn subset(self, a: &Term, b: &Term) -> Built {
        let tuple = a.sort().fresh_tuple();
        let has = |set| self.member(set, &Var::terms(&tuple));
        self.forall(&tuple, &normal::implies(has(a)?, has(b)?))
    }

    pub(super) fn same_members(self, a: &Term, b: &Term) -> Built {
        Ok(normal::and([self.subset(a, b)?, self.subset(b, a)?]))
    }

    /// The term with each equation between a set variable and a comprehension stated by members.
    pub(crate) fn by_members(self, term: &Term) -> Built {
        let is_due = |node: &Term| {
            node.as_equation().is_some() && node.children().any(|side| side.is_formed_by(Former::Comprehension))
        };
        if !term.subterms().any(is_due) {
            return Ok(term.clone());
        }
        if let Some([a, b]) = term.as_equation().filter(|_| is_due(term)) {
            return self.by_members(&self.same_members(a, b)?);
        }
        self.map(term, |part| self.by_members(part))
    }

    pub(super) fn upward(self, position: usize, args: Vec<Term>) -> Built {
        if args[0].is_formed_by(Former::Comprehension) {
            let (subset, definition) = self.upward_definition(position, &args)?;
            return self.exists(&[subset], &definition);
        }
        Ok(Term::upward(position, args))
    }

    /// What [`Operator::Upward`] says of some set.
    fn upward_definition(self, position: usize, args: &[Term]) -> Built<(Var, Term)> {
        let subset = Var::fresh("k", args[position].sort().clone());
        let mut tuple = args.to_vec();
        tuple[position] = subset.term();
        let definition =
            normal::and([self.member(&tuple[0], &tuple[1..])?, self.subset(&subset.term(), &args[position])?]);
        Ok((subset, definition))
    }

    pub(super) fn drop_set(self, block: &Block) -> Built<Option<Term>> {
        let sets =
            block.variables.iter().filter(|variable| variable.sort().is_set() && block.body().mentions(variable));
        for set in sets {
            let (about, others): (Vec<Term>, Vec<Term>) =
                block.parts.iter().cloned().partition(|part| part.mentions(set));
            let about = self.by_members(&normal::and(about))?;
            let mut result = self.at_upper_bound(set, &about)?;
            if result.is_none() && about.conjuncts().iter().all(|part| Polarity::of(part, set) != Polarity::Mixed) {
                let complement = self.set_where(set.sort(), |tuple| Ok(self.member(&set.term(), tuple)?.negated()))?;
                result = self.at_upper_bound(set, &self.replace(&about, set, &complement)?)?;
            }
            if let Some(result) = result {
                return self.exists(&block.variables, &normal::and(others.into_iter().chain([result]))).map(Some);
            }
            if let Some(result) = self.distribute_closure(block, set)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// `exists set . formula`, where some conjuncts bound the set from above and the others want it large.
    fn at_upper_bound(self, set: &Var, formula: &Term) -> Built<Option<Term>> {
        let (bounds, others): (Vec<Term>, Vec<Term>) =
            formula.conjuncts().iter().cloned().partition(|part| is_upper_bound(part, set));
        let (bounds, others) = (normal::and(bounds), normal::and(others));
        let closed_at = closable_position(&others, set, &bounds);
        if closed_at.is_none() && !Polarity::of(&others, set).is_monotone() {
            return Ok(None);
        }
        let singleton = |tuple: &[Term]| self.set_where(set.sort(), |other| self.equal_tuples(other, tuple));
        let largest = self.set_where(set.sort(), |tuple| self.replace(&bounds, set, &singleton(tuple)?))?;
        let others =
            closed_at.map_or(others.clone(), |position| Term::upward(position, others.children().cloned().collect()));
        let possible = self.replace(&bounds, set, &Term::constant_set(set.sort(), false))?;
        Ok(Some(normal::and([possible, self.replace(&others, set, &largest)?])))
    }

    /// Upward closure of a disjunction, as that of each alternative.
    fn distribute_closure(self, block: &Block, set: &Var) -> Built<Option<Term>> {
        let wants = block.parts.iter().positions(|part| !is_upper_bound(part, set)).exactly_one().ok();
        let split = wants
            .and_then(|index| Some((index, normal::alternatives(&block.parts[index])?)))
            .filter(|_| block.parts.len() > 1);
        let is_closure = block.parts.iter().any(|part| part.mentions(set) && is_inclusion(part));
        split
            .filter(|_| is_closure)
            .map(|(index, alternatives)| self.distribute(block, index, alternatives))
            .transpose()
    }
}

/// Whether the formula holds of a set exactly if it holds of the empty set and of each singleton within it.
fn is_upper_bound(formula: &Term, set: &Var) -> bool {
    match formula.kind() {
        _ if !formula.mentions(set) => true,
        TermKind::Not(inner) => needs_one_member(inner, set),
        TermKind::And(parts) => parts.iter().all(|part| is_upper_bound(part, set)),
        _ => false,
    }
}

/// Whether the formula holds of a set exactly if it holds of the empty set or of some singleton within it.
fn needs_one_member(formula: &Term, set: &Var) -> bool {
    match formula.kind() {
        _ if let Some([head, tuple @ ..]) = formula.operands(&Operator::Member) => {
            head.as_var() == Some(set) && !tuple.iter().any(|part| part.mentions(set))
        }
        _ if let Some(body) = normal::under_exists(formula) => needs_one_member(body, set),
        TermKind::Not(inner) => is_upper_bound(inner, set),
        TermKind::And(parts) => {
            parts.iter().filter(|part| part.mentions(set)).exactly_one().is_ok_and(|part| needs_one_member(part, set))
        }
        _ => false,
    }
}

/// Whether `image` is the set, or a part of its preimage under an injection. Then, as the set shrinks,
/// the image runs through all its own subsets.
fn is_preimage(image: &Term, set: &Var) -> bool {
    let Some((point, body)) = image.opened().filter(|_| image.is_formed_by(Former::Comprehension)) else {
        return image.as_var() == Some(set);
    };
    let Ok(atom) = body.conjuncts().iter().filter(|part| part.mentions(set)).exactly_one() else { return false };
    let determines = |component: &Term, own: &Var| {
        component
            .factors()
            .iter()
            .filter(|factor| factor.mentions_any(&point))
            .exactly_one()
            .is_ok_and(|factor| factor.as_var() == Some(own))
    };
    atom.operands(&Operator::Member).is_some()
        && needs_one_member(atom, set)
        && point.iter().all(|own| atom.children().skip(1).any(|component| determines(component, own)))
}

fn is_inclusion(formula: &Term) -> bool {
    formula.as_negation().and_then(normal::under_exists).is_some()
}

/// Where the set stands in a membership that is worth closing upward: one that is bounded by an inclusion,
/// or in which it comes last and has no like. A refusal set among other observations is better left alone.
fn closable_position(formula: &Term, set: &Var, bounds: &Term) -> Option<usize> {
    let args = formula.operands(&Operator::Member)?;
    let (position, arg) = args.iter().enumerate().filter(|(_, arg)| arg.mentions(set)).exactly_one().ok()?;
    let is_last_of_its_kind = args.iter().position(|own| own.sort() == arg.sort()) == Some(args.len() - 1);
    let is_worthwhile = is_last_of_its_kind || bounds.conjuncts().iter().any(is_inclusion);
    (position > 0 && is_preimage(arg, set) && is_worthwhile).then_some(position)
}
