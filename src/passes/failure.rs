//! Where a goal fails at the values that refute it. This is only for show.

use itertools::Itertools;

use super::spelling::Spelling;
use super::{Encoded, Goal};
use crate::logic::{Evaluator, Structure, Term, TermKind, Value, Var};

const FUEL: usize = 1_000_000;
const MOST_VALUES: usize = 6;
/// A larger goal is an engine's, and no reader knows its parts.
const LARGEST_GOAL: usize = 2_000;

/// In the user's sorts and symbols.
#[derive(Clone, Default)]
pub(crate) struct Failure {
    /// The first conjunct that is false, if the conclusion has several.
    pub conjunct: Option<Term>,
    /// The values of its two sides, if it is an equation, an equivalence or an infix relation.
    pub sides: Option<[Term; 2]>,
    /// Otherwise, the arguments of its atoms with their values.
    pub values: Vec<(Term, Term)>,
}

struct Examiner<'a> {
    encoded: &'a Encoded,
    evaluator: Evaluator<'a>,
    spelling: Spelling<'a>,
    written: Vec<Var>,
    flat: &'a [Var],
    bindings: &'a [(Var, Value)],
}

impl Failure {
    /// Whatever the structure leaves undecided is left out.
    pub(crate) fn of(encoded: &Encoded, goal: &Goal, structure: &Structure, bindings: &[(Var, Value)]) -> Self {
        if goal.source.tree_size(LARGEST_GOAL) == LARGEST_GOAL {
            return Self::default();
        }
        let (mut written, mut body) = goal.source.strip_foralls();
        if written.len() < goal.vars.len() {
            let (inner, opened) = body.with_universals_free();
            written.extend(inner);
            body = opened;
        }
        let (evaluator, spelling) = (structure.evaluator(FUEL), Spelling::of(encoded, structure));
        Examiner { encoded, evaluator, spelling, written, flat: &goal.vars, bindings }.failure(&body, None)
    }
}

impl Examiner<'_> {
    fn value(&mut self, term: &Term) -> Option<Term> {
        let hosting = &self.encoded.hosting;
        self.evaluator.refuel(FUEL);
        let value = self.evaluator.value(&hosting.term(term, &self.written, self.flat), self.bindings).ok()?;
        Some(self.spelling.apply(&hosting.decode(&value, term.sort())))
    }

    /// The formula is false.
    fn failure(&mut self, formula: &Term, conjunct: Option<&Term>) -> Failure {
        match formula.kind() {
            TermKind::Implies(_, conclusion) => self.failure(conclusion, conjunct),
            TermKind::And(parts) => match parts.iter().find(|part| self.value(part) == Some(Term::truth(false))) {
                Some(part) => self.failure(part, Some(part)),
                None => Failure { conjunct: conjunct.cloned(), ..Failure::default() },
            },
            _ => {
                let sides = self.sides(formula.as_negation().unwrap_or(formula));
                let values = if sides.is_none() { self.arguments(formula) } else { Vec::new() };
                Failure { conjunct: conjunct.cloned(), sides, values }
            }
        }
    }

    fn sides(&mut self, atom: &Term) -> Option<[Term; 2]> {
        let is_infix = |name: &str| name.starts_with("__") && name.ends_with("__");
        let is_relation = atom.as_application().is_some_and(|(symbol, _)| is_infix(symbol.name().text()));
        let (left, right) = atom.children().collect_tuple().filter(|_| is_relation || atom.as_equation().is_some())?;
        let are_variables = [left, right].iter().all(|side| side.unembedded().as_var().is_some());
        (!are_variables).then(|| Some([self.value(left)?, self.value(right)?]))?
    }

    /// Those that say more than the values of the variables do.
    fn arguments(&mut self, formula: &Term) -> Vec<(Term, Term)> {
        let (mut pending, mut values) = (vec![formula], Vec::new());
        while let Some(term) = pending.pop().filter(|_| values.len() < MOST_VALUES) {
            match term.kind() {
                TermKind::Quantified(_) => {}
                TermKind::Defined(cast) if matches!(cast.kind(), TermKind::Cast(_)) => pending.extend(cast.children()),
                _ if term.sort().is_bool() => pending.extend(term.children().rev()),
                _ if term.unembedded().as_var().is_some() || values.iter().any(|(known, _)| known == term) => {}
                _ => {
                    let value = self.value(term).filter(|value| value.to_string() != term.to_string());
                    values.extend(value.map(|value| (term.clone(), value)));
                }
            }
        }
        values
    }
}
