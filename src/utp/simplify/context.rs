//! Simplifying each conjunct under the assumption of the others.

use super::{Built, Simplifier};
use crate::utp::formula::{Carrier, Expr, Op};

const MOST_ROUNDS: usize = 4;

/// Formulas that are no negations, with their values.
#[derive(Default)]
struct Facts(Vec<(Expr, bool)>);

impl Facts {
    fn assume(&mut self, formula: &Expr) {
        let fact = |part: &Expr| part.as_negation().map_or((part.clone(), true), |inner| (inner.clone(), false));
        self.0.extend(formula.conjuncts().iter().map(fact));
    }

    fn value(&self, formula: &Expr) -> Option<bool> {
        match formula.as_negation() {
            Some(inner) => self.value(inner).map(|value| !value),
            None => self.0.iter().find(|(known, _)| known == formula).map(|(_, value)| *value),
        }
    }

    /// Whether these conjuncts complete a conjunction that is known to be false.
    fn exclude(&self, conjuncts: &[Expr]) -> bool {
        let holds = |part: &Expr| conjuncts.contains(part) || self.value(part) == Some(true);
        self.0.iter().any(|(known, value)| !value && *known.op() == Op::And && known.args().iter().all(holds))
    }
}

impl Simplifier<'_> {
    pub(crate) fn in_context(self, expr: &Expr) -> Built {
        let mut current = expr.clone();
        for _ in 0..if self.rules { MOST_ROUNDS } else { 0 } {
            let next = self.given(&current, &mut Facts::default())?;
            if next.is_same_node(&current) {
                break;
            }
            current = next;
        }
        Ok(current)
    }

    fn given(self, expr: &Expr, facts: &mut Facts) -> Built {
        if *expr.carrier() == Carrier::Bool
            && let Some(value) = facts.value(expr)
        {
            return Ok(Expr::truth(value));
        }
        if *expr.op() != Op::And {
            return self.map(expr, |part| self.given(part, facts));
        }
        if facts.exclude(expr.args()) {
            return Ok(Expr::truth(false));
        }
        let (mut parts, outer) = (expr.args().to_vec(), facts.0.len());
        for index in 0..parts.len() {
            parts[..index].iter().chain(&parts[index + 1..]).for_each(|other| facts.assume(other));
            parts[index] = self.given(&parts[index], facts)?;
            facts.0.truncate(outer);
        }
        let is_unchanged = parts.iter().zip(expr.args()).all(|(new, old)| new.is_same_node(old));
        Ok(if is_unchanged { expr.clone() } else { Expr::and(parts) })
    }
}
