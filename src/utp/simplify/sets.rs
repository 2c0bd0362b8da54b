//! Sets, and the removal of quantifiers over them by Ackermann's lemma.

use itertools::Itertools;

use super::quantifiers::Block;
use super::{Built, Simplifier};
use crate::utp::formula::{Carrier, Expr, Op, Variable, exprs};

/// How the value of a formula or a set moves as a set variable grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::utp) enum Polarity {
    Constant,
    Rising,
    Falling,
    Mixed,
}

impl Polarity {
    pub(in crate::utp) fn of(expr: &Expr, set: &Variable) -> Self {
        let through = |monotone: &[usize]| {
            let of_arg = |(index, arg): (usize, &Expr)| match arg.mentions(set) {
                true if !monotone.contains(&index) => Self::Mixed,
                _ => Self::of(arg, set),
            };
            expr.args().iter().enumerate().map(of_arg).fold(Self::Constant, Self::with)
        };
        match expr.op() {
            _ if !expr.mentions(set) => Self::Constant,
            Op::Free(_) => Self::Rising,
            Op::Not => Self::of(&expr.args()[0], set).reversed(),
            Op::And => expr.args().iter().map(|part| Self::of(part, set)).fold(Self::Constant, Self::with),
            Op::Exists(_) | Op::Comprehension(_) | Op::Greatest(_) | Op::Member => through(&[0]),
            Op::Upward(position) => through(&[0, *position]),
            _ => Self::Mixed,
        }
    }

    pub(in crate::utp) fn is_monotone(self) -> bool {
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
    pub(in crate::utp) fn member(self, set: &Expr, tuple: &[Expr]) -> Built {
        match set.is_comprehension().then(|| set.opened()).flatten() {
            Some((variables, body)) => self.substitute(&body, &variables, tuple),
            None => Ok(Expr::formula(Op::Member, [std::slice::from_ref(set), tuple].concat())),
        }
    }

    pub(in crate::utp) fn comprehension(self, variables: &[Variable], body: &Expr) -> Built {
        self.admit(body)?;
        match (body.op(), body.args()) {
            (Op::Member, [set, tuple @ ..]) if tuple == exprs(variables) && !set.mentions_any(variables) => {
                Ok(set.clone())
            }
            _ => Ok(Expr::comprehension(variables, body)),
        }
    }

    /// The greatest fixed point. It is the first step down from the full set, if a second changes nothing.
    pub(in crate::utp) fn greatest(self, set: &Variable, step: &Expr) -> Built {
        self.admit(step)?;
        if self.rules && Polarity::of(step, set).is_monotone() {
            let first = self.in_context(&self.replace(step, set, &Expr::constant_set(set.carrier(), true))?)?;
            if self.in_context(&self.replace(step, set, &first)?)? == first {
                return Ok(first);
            }
        }
        Ok(Expr::greatest(set, step))
    }

    /// The set of the tuples for which `holds` is true.
    pub(crate) fn set_where(self, carrier: &Carrier, holds: impl FnOnce(&[Expr]) -> Built) -> Built {
        let tuple = carrier.fresh_tuple();
        self.comprehension(&tuple, &holds(&exprs(&tuple))?)
    }

    pub(in crate::utp) fn subset(self, a: &Expr, b: &Expr) -> Built {
        let tuple = a.carrier().fresh_tuple();
        self.forall(&tuple, &self.member(a, &exprs(&tuple))?.implies(&self.member(b, &exprs(&tuple))?))
    }

    pub(super) fn same_members(self, a: &Expr, b: &Expr) -> Built {
        Ok(Expr::and([self.subset(a, b)?, self.subset(b, a)?]))
    }

    /// The expression with each equation between a set variable and a comprehension stated by members.
    pub(in crate::utp) fn by_members(self, expr: &Expr) -> Built {
        let is_due = |node: &Expr| *node.op() == Op::Equal && node.args().iter().any(Expr::is_comprehension);
        if !expr.nodes().into_iter().any(is_due) {
            return Ok(expr.clone());
        }
        if is_due(expr) {
            return self.by_members(&self.same_members(&expr.args()[0], &expr.args()[1])?);
        }
        self.map(expr, |part| self.by_members(part))
    }

    pub(super) fn upward(self, position: usize, args: Vec<Expr>) -> Built {
        if args[0].is_comprehension() {
            let (subset, definition) = self.upward_definition(position, &args)?;
            return self.exists(&[subset], &definition);
        }
        Ok(Expr::formula(Op::Upward(position), args))
    }

    /// What [`Op::Upward`] says of some set.
    pub(in crate::utp) fn upward_definition(self, position: usize, args: &[Expr]) -> Built<(Variable, Expr)> {
        let subset = Variable::fresh("k", args[position].carrier().clone());
        let mut tuple = args.to_vec();
        tuple[position] = subset.expr();
        let definition =
            Expr::and([self.member(&tuple[0], &tuple[1..])?, self.subset(&subset.expr(), &args[position])?]);
        Ok((subset, definition))
    }

    pub(super) fn drop_set(self, block: &Block) -> Built<Option<Expr>> {
        let sets =
            block.variables.iter().filter(|variable| variable.carrier().is_set() && block.body().mentions(variable));
        for set in sets {
            let (about, others): (Vec<Expr>, Vec<Expr>) =
                block.parts.iter().cloned().partition(|part| part.mentions(set));
            let about = self.by_members(&Expr::and(about))?;
            let mut result = self.at_upper_bound(set, &about)?;
            if result.is_none() && about.conjuncts().iter().all(|part| Polarity::of(part, set) != Polarity::Mixed) {
                let complement =
                    self.set_where(set.carrier(), |tuple| Ok(self.member(&set.expr(), tuple)?.negated()))?;
                result = self.at_upper_bound(set, &self.replace(&about, set, &complement)?)?;
            }
            if let Some(result) = result {
                return self.exists(&block.variables, &Expr::and(others.into_iter().chain([result]))).map(Some);
            }
            if let Some(result) = self.distribute_closure(block, set)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// `exists set . formula`, where some conjuncts bound the set from above and the others want it large.
    fn at_upper_bound(self, set: &Variable, formula: &Expr) -> Built<Option<Expr>> {
        let (bounds, others): (Vec<Expr>, Vec<Expr>) =
            formula.conjuncts().iter().cloned().partition(|part| is_upper_bound(part, set));
        let (bounds, others) = (Expr::and(bounds), Expr::and(others));
        let closed_at = closable_position(&others, set, &bounds);
        if closed_at.is_none() && !Polarity::of(&others, set).is_monotone() {
            return Ok(None);
        }
        let singleton = |tuple: &[Expr]| self.set_where(set.carrier(), |other| self.equal_tuples(other, tuple));
        let largest = self.set_where(set.carrier(), |tuple| self.replace(&bounds, set, &singleton(tuple)?))?;
        let others =
            closed_at.map_or(others.clone(), |position| Expr::formula(Op::Upward(position), others.args().to_vec()));
        let possible = self.replace(&bounds, set, &Expr::constant_set(set.carrier(), false))?;
        Ok(Some(Expr::and([possible, self.replace(&others, set, &largest)?])))
    }

    /// Upward closure of a disjunction, as that of each alternative.
    fn distribute_closure(self, block: &Block, set: &Variable) -> Built<Option<Expr>> {
        let wants = block.parts.iter().positions(|part| !is_upper_bound(part, set)).exactly_one().ok();
        let split =
            wants.and_then(|index| Some((index, block.parts[index].disjuncts()?))).filter(|_| block.parts.len() > 1);
        let is_closure = block.parts.iter().any(|part| part.mentions(set) && is_inclusion(part));
        split
            .filter(|_| is_closure)
            .map(|(index, alternatives)| self.distribute(block, index, alternatives))
            .transpose()
    }
}

/// Whether the formula holds of a set exactly if it holds of the empty set and of each singleton within it.
fn is_upper_bound(formula: &Expr, set: &Variable) -> bool {
    match formula.op() {
        _ if !formula.mentions(set) => true,
        Op::Not => needs_one_member(&formula.args()[0], set),
        Op::And => formula.args().iter().all(|part| is_upper_bound(part, set)),
        _ => false,
    }
}

/// Whether the formula holds of a set exactly if it holds of the empty set or of some singleton within it.
fn needs_one_member(formula: &Expr, set: &Variable) -> bool {
    match (formula.op(), formula.args()) {
        (Op::Member, [head, tuple @ ..]) => {
            head.as_variable() == Some(set) && !tuple.iter().any(|part| part.mentions(set))
        }
        (Op::Exists(_), [body]) => needs_one_member(body, set),
        (Op::Not, [inner]) => is_upper_bound(inner, set),
        (Op::And, parts) => {
            parts.iter().filter(|part| part.mentions(set)).exactly_one().is_ok_and(|part| needs_one_member(part, set))
        }
        _ => false,
    }
}

/// Whether `image` is the set, or a part of its preimage under an injection. Then, as the set shrinks,
/// the image runs through all its own subsets.
fn is_preimage(image: &Expr, set: &Variable) -> bool {
    let Some((point, body)) = image.opened().filter(|_| image.is_comprehension()) else {
        return image.as_variable() == Some(set);
    };
    let Ok(atom) = body.conjuncts().iter().filter(|part| part.mentions(set)).exactly_one() else { return false };
    let determines = |component: &Expr, own: &Variable| {
        component
            .factors()
            .iter()
            .filter(|factor| factor.mentions_any(&point))
            .exactly_one()
            .is_ok_and(|factor| factor.as_variable() == Some(own))
    };
    *atom.op() == Op::Member
        && needs_one_member(atom, set)
        && point.iter().all(|own| atom.args()[1..].iter().any(|component| determines(component, own)))
}

fn is_inclusion(formula: &Expr) -> bool {
    formula.as_negation().is_some_and(|inner| matches!(inner.op(), Op::Exists(_)))
}

/// Where the set stands in a membership that is worth closing upward: one that is bounded by an inclusion,
/// or in which it comes last and has no like. A refusal set among other observations is better left alone.
fn closable_position(formula: &Expr, set: &Variable, bounds: &Expr) -> Option<usize> {
    let (position, arg) = formula.args().iter().enumerate().filter(|(_, arg)| arg.mentions(set)).exactly_one().ok()?;
    let is_last_of_its_kind =
        formula.args().iter().position(|own| own.carrier() == arg.carrier()) == Some(formula.args().len() - 1);
    let is_worthwhile = is_last_of_its_kind || bounds.conjuncts().iter().any(is_inclusion);
    (*formula.op() == Op::Member && position > 0 && is_preimage(arg, set) && is_worthwhile).then_some(position)
}
