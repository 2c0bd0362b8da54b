//! Removing quantifiers, and pushing inward those that stay.

use itertools::Itertools;

use super::{Built, Simplifier, words};
use crate::logic::one_point::{Formula, Pin, pins};
use crate::utp::formula::{Carrier, Expr, Op, Variable};

/// With more Boolean variables than this under one quantifier, the solver splits on them.
const MOST_SPLITS: usize = 6;
/// How many nodes may be copied so that the one-point rule applies to some alternatives, and to all.
const COPIES_FOR_SOME: usize = 300;
const COPIES_FOR_ALL: usize = 100_000;

/// `exists variables . parts`, where each variable occurs and each part has one.
pub(super) struct Block {
    pub variables: Vec<Variable>,
    pub parts: Vec<Expr>,
}

impl Block {
    pub(super) fn body(&self) -> Expr {
        Expr::and(self.parts.iter().cloned())
    }

    /// The body with one part replaced.
    fn body_with(&self, index: usize, part: Expr) -> Expr {
        Expr::and(self.parts[..index].iter().cloned().chain([part]).chain(self.parts[index + 1..].iter().cloned()))
    }

    /// The only part in which the variable occurs.
    fn home_of(&self, variable: &Variable) -> Option<usize> {
        self.parts.iter().positions(|part| part.mentions(variable)).exactly_one().ok()
    }

    /// Takes in the quantifiers that are its parts.
    fn flatten(&mut self) {
        let (variables, parts) = self.body().as_block();
        self.variables.extend(variables);
        self.parts = parts;
    }

    /// The parts that are linked to the first by shared variables, and the others.
    fn connected(&self) -> (Vec<Expr>, Vec<Expr>) {
        let mut linked: Vec<Variable> =
            self.variables.iter().filter(|variable| self.parts[0].mentions(variable)).cloned().collect();
        while let Some(next) = self.variables.iter().find(|variable| {
            !linked.contains(variable)
                && self.parts.iter().any(|part| part.mentions(variable) && part.mentions_any(&linked))
        }) {
            linked.push(next.clone());
        }
        self.parts.iter().cloned().partition(|part| part.mentions_any(&linked))
    }
}

type Rule<'a> = fn(Simplifier<'a>, &Block) -> Built<Option<Expr>>;

impl<'a> Simplifier<'a> {
    pub(in crate::utp) fn exists(self, variables: &[Variable], body: &Expr) -> Built {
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
            return Ok(Expr::exists(variables, body));
        }
        let (parts, mut outside): (Vec<Expr>, Vec<Expr>) =
            body.conjuncts().iter().cloned().partition(|part| part.mentions_any(variables));
        let mut block =
            Block { variables: variables.iter().filter(|variable| body.mentions(variable)).cloned().collect(), parts };
        let first =
            |rules: &[Rule<'a>], block: &Block| rules.iter().find_map(|rule| rule(self, block).transpose()).transpose();
        outside.push(match first(&before_flattening, &block)? {
            Some(result) => result,
            None => {
                block.flatten();
                first(&after_flattening, &block)?.unwrap_or_else(|| Expr::exists(&block.variables, &block.body()))
            }
        });
        Ok(Expr::and(outside))
    }

    fn over_alternatives(self, block: &Block) -> Built<Option<Expr>> {
        let [only] = block.parts.as_slice() else { return Ok(None) };
        only.disjuncts().map(|alternatives| self.distribute(block, 0, alternatives)).transpose()
    }

    /// The block once for each alternative, which takes the place of the part at `index`.
    pub(super) fn distribute(self, block: &Block, index: usize, alternatives: Vec<Expr>) -> Built {
        let cases = alternatives
            .into_iter()
            .map(|alternative| self.exists(&block.variables, &block.body_with(index, alternative)));
        cases.process_results(|cases| Expr::or(cases))
    }

    fn one_point(self, block: &Block) -> Built<Option<Expr>> {
        let Some(Pin { var, value }) = block.parts.iter().find_map(|part| pins(part, &block.variables).next()) else {
            return Ok(None);
        };
        self.exists(&block.variables, &self.replace(&block.body(), &var, &value)?).map(Some)
    }

    fn split_boolean(self, block: &Block) -> Built<Option<Expr>> {
        let booleans = block.variables.iter().filter(|variable| *variable.carrier() == Carrier::Bool).collect_vec();
        if booleans.is_empty() || booleans.len() > MOST_SPLITS {
            return Ok(None);
        }
        let case =
            |value| self.exists(&block.variables, &self.replace(&block.body(), booleans[0], &Expr::truth(value))?);
        Ok(Some(Expr::or([case(false)?, case(true)?])))
    }

    /// `exists x . t <= x /\ F` as `exists d . F[t ^ d / x]`.
    fn extend_prefix(self, block: &Block) -> Built<Option<Expr>> {
        for (index, part) in block.parts.iter().enumerate() {
            if let (Op::Prefix, [front, whole]) = (part.op(), part.args())
                && let Some(variable) =
                    whole.as_variable().filter(|own| block.variables.contains(own) && !front.mentions(own))
            {
                let extended = Expr::word(&[front.clone(), whole.clone()], whole.carrier());
                let body = self.replace(&block.body_with(index, Expr::truth(true)), variable, &extended)?;
                return self.exists(&block.variables, &body).map(Some);
            }
        }
        Ok(None)
    }

    fn separate(self, block: &Block) -> Built<Option<Expr>> {
        let (first, others) = block.connected();
        if first.is_empty() || others.is_empty() {
            return Ok(None);
        }
        Ok(Some(Expr::and([
            self.exists(&block.variables, &Expr::and(first))?,
            self.exists(&block.variables, &Expr::and(others))?,
        ])))
    }

    fn drop_trace(self, block: &Block) -> Built<Option<Expr>> {
        for trace in block.variables.iter().filter(|variable| variable.carrier().is_trace()) {
            let mut body = words::at_long_trace(&block.body(), trace, true).filter(|_| block.body().mentions(trace));
            if let (None, Some(home)) = (&body, block.home_of(trace)) {
                body = self.as_prefix(trace, &block.parts[home])?.map(|prefix| block.body_with(home, prefix));
            }
            if body.is_none() && words::may_be_empty(&block.body(), trace, &block.variables) {
                body = Some(self.replace(&block.body(), trace, &Expr::word(&[], trace.carrier()))?);
            }
            if let Some(body) = body {
                return self.exists(&block.variables, &body).map(Some);
            }
        }
        Ok(None)
    }

    fn distribute_to_pin(self, block: &Block) -> Built<Option<Expr>> {
        let total: usize = block.parts.iter().map(Expr::size).sum();
        for (index, part) in block.parts.iter().enumerate() {
            let Some(alternatives) = part.disjuncts() else { continue };
            let (mut pinning, others): (Vec<Expr>, Vec<Expr>) =
                alternatives.into_iter().partition(|each| may_pin(each, &block.variables));
            let allowed = if others.is_empty() { COPIES_FOR_ALL } else { COPIES_FOR_SOME };
            if !pinning.is_empty() && (total - part.size()).saturating_mul(pinning.len()) <= allowed {
                pinning.push(Expr::or(others));
                return self.distribute(block, index, pinning).map(Some);
            }
        }
        Ok(None)
    }

    /// Gives each part the variables that occur in no other.
    fn push_inward(self, block: &Block) -> Built<Option<Expr>> {
        if block.parts.len() < 2 {
            return Ok(None);
        }
        let own = |index| {
            block.variables.iter().filter(|variable| block.home_of(variable) == Some(index)).cloned().collect_vec()
        };
        let parts = block.parts.iter().enumerate().map(|(index, part)| self.exists(&own(index), part));
        Ok(Some(Expr::exists(&block.variables, &parts.process_results(|parts| Expr::and(parts))?)))
    }
}

/// Every term is defined, and no embedding counts as a variable, so a pin's value can be put in as it is.
impl Formula for Expr {
    type Variable = Variable;

    fn truth(value: bool) -> Self {
        Expr::truth(value)
    }

    fn as_equation(&self) -> Option<[&Self; 2]> {
        if let (Op::Equal, [a, b]) = (self.op(), self.args()) { Some([a, b]) } else { None }
    }

    fn as_negation(&self) -> Option<&Self> {
        Expr::as_negation(self)
    }

    fn as_variable(&self) -> Option<&Variable> {
        Expr::as_variable(self)
    }

    fn mentions(&self, var: &Variable) -> bool {
        Expr::mentions(self, var)
    }
}

/// Whether some way for the formula to hold has an equation for one of the variables.
fn may_pin(formula: &Expr, variables: &[Variable]) -> bool {
    match formula.op() {
        _ if !formula.mentions_any(variables) => false,
        Op::Equal => pins(formula, variables).next().is_some(),
        Op::And | Op::Exists(_) => formula.args().iter().any(|part| may_pin(part, variables)),
        _ => formula.disjuncts().is_some_and(|alternatives| alternatives.iter().any(|each| may_pin(each, variables))),
    }
}
