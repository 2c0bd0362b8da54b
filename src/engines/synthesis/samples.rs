//! Judges a formula over infinite sorts by samples.
//!
//! A quantifier that depends on one of the other kind gets more samples, so that each number has a greater one.

use std::sync::Arc;

use itertools::Itertools;

use crate::budget::Budget;
use crate::collections::HashMap;
use crate::logic::{Carriers, Evaluator, Quantified, Quantifier, Sort, Structure, Term, TermKind, Value, Var};

/// For each number of alternations, how many values of an infinite sort are tried.
const COUNTS: [usize; 3] = [7, 33, 90];
const ATOM_FUEL: usize = 2_000;
/// How many atoms one formula may take.
const FORMULA_FUEL: usize = 20_000;

pub(super) struct Sampler<'b> {
    fuel: usize,
    budget: &'b Budget,
    samples: HashMap<(Sort, usize), Arc<[Value]>>,
}

/// The evaluation of one formula.
struct Pass<'a, 'b> {
    sampler: &'a mut Sampler<'b>,
    carriers: &'a Carriers,
    evaluator: Evaluator<'a>,
    scope: Vec<(Var, Value)>,
    /// The fuel at which it gives up.
    floor: usize,
}

/// The quantifiers around a formula.
#[derive(Clone, Copy, Default)]
struct Prefix {
    alternations: usize,
    /// Whether the innermost is universal, as seen from here.
    is_universal: Option<bool>,
}

impl Prefix {
    fn negated(self) -> Self {
        Self { is_universal: self.is_universal.map(|it| !it), ..self }
    }

    fn with(self, is_universal: bool) -> Self {
        let alternations = self.alternations + usize::from(self.is_universal == Some(!is_universal));
        Self { alternations: alternations.min(COUNTS.len() - 1), is_universal: Some(is_universal) }
    }
}

impl<'b> Sampler<'b> {
    pub(super) fn new(fuel: usize, budget: &'b Budget) -> Self {
        Self { fuel, budget, samples: HashMap::default() }
    }

    /// Pays for a step of the search, and says whether it may go on.
    pub(super) fn spend(&mut self) -> bool {
        self.fuel = if self.budget.is_spent() { 0 } else { self.fuel.saturating_sub(4) };
        self.fuel > 0
    }

    pub(super) fn holds(&mut self, structure: &Structure, formula: &Term) -> Option<bool> {
        let (floor, evaluator) = (self.fuel.saturating_sub(FORMULA_FUEL), structure.evaluator(0).guessing());
        let mut pass = Pass { sampler: self, carriers: &structure.carriers, evaluator, scope: Vec::new(), floor };
        pass.formula(formula, Prefix::default())
    }
}

impl Pass<'_, '_> {
    fn formula(&mut self, formula: &Term, prefix: Prefix) -> Option<bool> {
        match formula.kind() {
            TermKind::Not(inner) => self.formula(inner, prefix.negated()).map(|holds| !holds),
            TermKind::And(parts) | TermKind::Or(parts) => {
                let decisive = matches!(formula.kind(), TermKind::Or(_));
                for part in parts {
                    if self.formula(part, prefix)? == decisive {
                        return Some(decisive);
                    }
                }
                Some(!decisive)
            }
            TermKind::Implies(a, b) => Some(!self.formula(a, prefix.negated())? || self.formula(b, prefix)?),
            TermKind::Equal(a, b) if a.sort().is_bool() => {
                let inner = Prefix { is_universal: None, ..prefix.with(true).with(false) };
                Some(self.formula(a, inner)? == self.formula(b, inner)?)
            }
            TermKind::Quantified(inner) => {
                self.instances(inner, 0, prefix.with(inner.quantifier == Quantifier::Forall))
            }
            _ => {
                self.evaluator.refuel(ATOM_FUEL);
                let holds = self.evaluator.holds(formula, &self.scope).ok();
                self.sampler.fuel = self.sampler.fuel.saturating_sub(1 + (ATOM_FUEL - self.evaluator.fuel()) / 16);
                holds.filter(|_| self.sampler.fuel > self.floor)
            }
        }
    }

    fn instances(&mut self, inner: &Quantified, next: usize, prefix: Prefix) -> Option<bool> {
        let Some(var) = inner.vars.get(next) else { return self.formula(&inner.body, prefix) };
        let decisive = inner.quantifier == Quantifier::Exists;
        let values = self.carriers.all(var.sort()).cloned().unwrap_or_else(|| {
            let known = self.sampler.samples.entry((var.sort().clone(), prefix.alternations));
            known.or_insert_with(|| smallest(self.carriers, var.sort(), COUNTS[prefix.alternations]).into()).clone()
        });
        for value in values.iter() {
            self.scope.push((var.clone(), value.clone()));
            let holds = self.instances(inner, next + 1, prefix);
            self.scope.pop();
            if holds? == decisive {
                return Some(decisive);
            }
        }
        Some(!decisive)
    }
}

/// The first values of an infinite sort. The numbers within a datatype's are 0 and 1.
fn smallest(carriers: &Carriers, sort: &Sort, count: usize) -> Vec<Value> {
    if sort.is_numeric() {
        let numbers = (0..i32::MAX).flat_map(|magnitude| [-magnitude, magnitude + 1]);
        return numbers.take(count).map(|number| Value::Number(number.into())).collect();
    }
    let datatypes = &carriers.datatypes;
    let start = |sort: &Sort| match carriers.all(sort) {
        Some(all) => all.iter().take(2).cloned().collect(),
        None if sort.is_numeric() => smallest(carriers, sort, 2),
        None => vec![carriers.least(sort)],
    };
    let mut values: HashMap<&Sort, Vec<Value>> =
        datatypes.with_components([sort]).into_iter().map(|it| (it, start(it))).collect();
    for _ in 0..count {
        let deeper = |(own, known): (&&Sort, &Vec<Value>)| {
            let built = datatypes.constructors(own).flat_map(|constructor| {
                let args = constructor.args().iter().map(|arg| values[arg].clone()).multi_cartesian_product();
                args.take(count).map(|args| Value::built(constructor, args))
            });
            known.iter().cloned().chain(built).unique().take(count).collect_vec()
        };
        let next = values.iter().map(deeper).collect_vec();
        values.values_mut().zip(next).for_each(|(known, next)| *known = next);
        if values[sort].len() == count {
            break;
        }
    }
    values.remove(sort).unwrap_or_default()
}
