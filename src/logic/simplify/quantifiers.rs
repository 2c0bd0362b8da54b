//! Removing quantifiers, and pushing inward those that stay.

use itertools::Itertools;

use super::{Built, Simplifier, words};
use crate::logic::one_point::{Pin, pins};
use crate::logic::{Operator, Term, TermKind, Var, connected, normal};

/// With more Boolean variables than this under one quantifier, the solver splits on them.
const MOST_SPLITS: usize = 6;
/// How many nodes may be copied so that the one-point rule applies to some alternatives, and to all.
const COPIES_FOR_SOME: usize = 300;
const COPIES_FOR_ALL: usize = 100_000;

/// `exists variables . parts`, where each variable occurs and each part has one.
pub(super) struct Block {
    pub variables: Vec<Var>,
    pub parts: Vec<Term>,
}

impl Block {
    pub(super) fn body(&self) -> Term {
        normal::and(self.parts.iter().cloned())
    }

    /// The body with one part replaced.
    fn body_with(&self, index: usize, part: Term) -> Term {
        normal::and(self.parts[..index].iter().cloned().chain([part]).chain(self.parts[index + 1..].iter().cloned()))
    }

    /// The only part in which the variable occurs.
    fn home_of(&self, variable: &Var) -> Option<usize> {
        self.parts.iter().positions(|part| part.mentions(variable)).exactly_one().ok()
    }

    /// Takes in the quantifiers that are its parts.
    fn flatten(&mut self) {
        let (variables, parts) = normal::as_block(&self.body());
        self.variables.extend(variables);
        self.parts = parts;
    }
}

type Rule<'a> = fn(Simplifier<'a>, &Block) -> Built<Option<Term>>;

impl<'a> Simplifier<'a> {
    pub(crate) fn exists(self, variables: &[Var], body: &Term) -> Built {
        let before_flattening: [Rule<'a>; 3] = [Self::over_alternatives, Self::one_point, Self::split_boolean];
        let after_flattening: [Rule<'a>; 7] = [
            Self::one_point,
            Self::extend_prefix,
            Self::separate,
            Self::drop_trace,
            Self::drop_set,
            Self::distribute_to_pin,
            Self::push_inward,
        ];
        self.admit(body)?;
        if !self.rules || !body.mentions_any(variables) {
            return Ok(normal::exists(variables, body));
        }
        let (parts, mut outside): (Vec<Term>, Vec<Term>) =
            body.conjuncts().iter().cloned().partition(|part| part.mentions_any(variables));
        let mut block =
            Block { variables: variables.iter().filter(|variable| body.mentions(variable)).cloned().collect(), parts };
        let first =
            |rules: &[Rule<'a>], block: &Block| rules.iter().find_map(|rule| rule(self, block).transpose()).transpose();
        outside.push(match first(&before_flattening, &block)? {
            Some(result) => result,
            None => {
                block.flatten();
                first(&after_flattening, &block)?.unwrap_or_else(|| normal::exists(&block.variables, &block.body()))
            }
        });
        Ok(normal::and(outside))
    }

    fn over_alternatives(self, block: &Block) -> Built<Option<Term>> {
        let [only] = block.parts.as_slice() else { return Ok(None) };
        normal::alternatives(only).map(|alternatives| self.distribute(block, 0, alternatives)).transpose()
    }

    /// The block once for each alternative, which takes the place of the part at `index`.
    pub(super) fn distribute(self, block: &Block, index: usize, alternatives: Vec<Term>) -> Built {
        let cases = alternatives
            .into_iter()
            .map(|alternative| self.exists(&block.variables, &block.body_with(index, alternative)));
        cases.process_results(|cases| normal::or(cases))
    }

    fn one_point(self, block: &Block) -> Built<Option<Term>> {
        let Some(Pin { var, value }) = block.parts.iter().find_map(|part| pin(part, &block.variables)) else {
            return Ok(None);
        };
        self.exists(&block.variables, &self.replace(&block.body(), &var, &value)?).map(Some)
    }

    fn split_boolean(self, block: &Block) -> Built<Option<Term>> {
        let booleans = block.variables.iter().filter(|variable| variable.sort().is_bool()).collect_vec();
        if booleans.is_empty() || booleans.len() > MOST_SPLITS {
            return Ok(None);
        }
        let case =
            |value| self.exists(&block.variables, &self.replace(&block.body(), booleans[0], &Term::truth(value))?);
        Ok(Some(normal::or([case(false)?, case(true)?])))
    }

    /// `exists x . t <= x /\ F` as `exists d . F[t ^ d / x]`.
    fn extend_prefix(self, block: &Block) -> Built<Option<Term>> {
        for (index, part) in block.parts.iter().enumerate() {
            if let Some([front, whole]) = part.operands(&Operator::Prefix)
                && let Some(variable) =
                    whole.as_var().filter(|own| block.variables.contains(own) && !front.mentions(own))
            {
                let extended = Term::word(&[front.clone(), whole.clone()], whole.sort());
                let body = self.replace(&block.body_with(index, Term::truth(true)), variable, &extended)?;
                return self.exists(&block.variables, &body).map(Some);
            }
        }
        Ok(None)
    }

    fn separate(self, block: &Block) -> Built<Option<Term>> {
        let seeds = block.variables.iter().filter(|variable| block.parts[0].mentions(variable)).cloned().collect();
        let (first, others) = connected(block.parts.clone(), &block.variables, seeds);
        if first.is_empty() || others.is_empty() {
            return Ok(None);
        }
        Ok(Some(normal::and([
            self.exists(&block.variables, &normal::and(first))?,
            self.exists(&block.variables, &normal::and(others))?,
        ])))
    }

    fn drop_trace(self, block: &Block) -> Built<Option<Term>> {
        for trace in block.variables.iter().filter(|variable| variable.sort().is_sequence()) {
            let mut body = words::at_long_trace(&block.body(), trace, true).filter(|_| block.body().mentions(trace));
            if let (None, Some(home)) = (&body, block.home_of(trace)) {
                body = self.as_prefix(trace, &block.parts[home])?.map(|prefix| block.body_with(home, prefix));
            }
            if body.is_none() && words::may_be_empty(&block.body(), trace, &block.variables) {
                body = Some(self.replace(&block.body(), trace, &Term::word(&[], trace.sort()))?);
            }
            if let Some(body) = body {
                return self.exists(&block.variables, &body).map(Some);
            }
        }
        Ok(None)
    }

    fn distribute_to_pin(self, block: &Block) -> Built<Option<Term>> {
        let size = |part: &Term| part.tree_size(usize::MAX);
        let total: usize = block.parts.iter().map(size).sum();
        for (index, part) in block.parts.iter().enumerate() {
            let Some(alternatives) = normal::alternatives(part) else { continue };
            let (mut pinning, others): (Vec<Term>, Vec<Term>) =
                alternatives.into_iter().partition(|each| may_pin(each, &block.variables));
            let allowed = if others.is_empty() { COPIES_FOR_ALL } else { COPIES_FOR_SOME };
            if !pinning.is_empty() && (total - size(part)).saturating_mul(pinning.len()) <= allowed {
                pinning.push(normal::or(others));
                return self.distribute(block, index, pinning).map(Some);
            }
        }
        Ok(None)
    }

    /// Gives each part the variables that occur in no other.
    fn push_inward(self, block: &Block) -> Built<Option<Term>> {
        if block.parts.len() < 2 {
            return Ok(None);
        }
        let own = |index| {
            block.variables.iter().filter(|variable| block.home_of(variable) == Some(index)).cloned().collect_vec()
        };
        let parts = block.parts.iter().enumerate().map(|(index, part)| self.exists(&own(index), part));
        Ok(Some(normal::exists(&block.variables, &parts.process_results(|parts| normal::and(parts))?)))
    }
}

/// Every term is defined, so a value of the variable's own sort can be put in as it is.
fn pin(literal: &Term, variables: &[Var]) -> Option<Pin> {
    pins(literal, variables).find(|pin| pin.value.sort() == pin.var.sort())
}

/// Whether some way for the formula to hold has an equation for one of the variables.
fn may_pin(formula: &Term, variables: &[Var]) -> bool {
    match formula.kind() {
        _ if !formula.mentions_any(variables) => false,
        TermKind::Equal(..) => pin(formula, variables).is_some(),
        TermKind::And(_) | TermKind::Quantified(_) => formula.children().any(|part| may_pin(part, variables)),
        _ => normal::alternatives(formula)
            .is_some_and(|alternatives| alternatives.iter().any(|each| may_pin(each, variables))),
    }
}
