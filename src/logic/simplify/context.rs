//! Simplifying each conjunct under the assumption of the others.

use super::{Built, Simplifier};
use crate::logic::{Term, TermKind, normal};

const MOST_ROUNDS: usize = 4;

/// Formulas that are no negations, with their values.
#[derive(Default)]
struct Facts(Vec<(Term, bool)>);

impl Facts {
    fn assume(&mut self, formula: &Term) {
        let fact = |part: &Term| part.as_negation().map_or((part.clone(), true), |inner| (inner.clone(), false));
        self.0.extend(formula.conjuncts().iter().map(fact));
    }

    fn value(&self, formula: &Term) -> Option<bool> {
        match formula.as_negation() {
            Some(inner) => self.value(inner).map(|value| !value),
            None => self.0.iter().find(|(known, _)| known.is_alike(formula)).map(|(_, value)| *value),
        }
    }

    /// Whether these conjuncts complete a conjunction that is known to be false.
    fn exclude(&self, conjuncts: &[Term]) -> bool {
        let holds = |part: &Term| conjuncts.iter().any(|own| own.is_alike(part)) || self.value(part) == Some(true);
        self.0
            .iter()
            .any(|(known, value)| !value && matches!(known.kind(), TermKind::And(parts) if parts.iter().all(holds)))
    }
}

impl Simplifier<'_> {
    pub(crate) fn in_context(self, term: &Term) -> Built {
        let mut current = term.clone();
        for _ in 0..if self.rules { MOST_ROUNDS } else { 0 } {
            let next = self.given(&current, &mut Facts::default())?;
            if next.is_same_node(&current) {
                break;
            }
            current = next;
        }
        Ok(current)
    }

    fn given(self, term: &Term, facts: &mut Facts) -> Built {
        if term.sort().is_bool()
            && let Some(value) = facts.value(term)
        {
            return Ok(Term::truth(value));
        }
        let TermKind::And(conjuncts) = term.kind() else { return self.map(term, |part| self.given(part, facts)) };
        if facts.exclude(conjuncts) {
            return Ok(Term::truth(false));
        }
        let (mut parts, outer) = (conjuncts.to_vec(), facts.0.len());
        for index in 0..parts.len() {
            parts[..index].iter().chain(&parts[index + 1..]).for_each(|other| facts.assume(other));
            parts[index] = self.given(&parts[index], facts)?;
            facts.0.truncate(outer);
        }
        let is_unchanged = parts.iter().zip(conjuncts).all(|(new, old)| new.is_same_node(old));
        Ok(if is_unchanged { term.clone() } else { normal::and(parts) })
    }
}
