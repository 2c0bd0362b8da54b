//! The values of conditions, under all valuations at once.

use super::bdd::{Assignment, Bdd, Bit, Diagrams, Lifetime, Node};
use super::history::{Histories, Memory};
use super::value::{Selector, Value};
use crate::acp::algebra::Algebra;
use crate::acp::data::Facts;
use crate::acp::term::{Condition, Valuation, Values};
use crate::acp::truth::Truth;
use crate::budget::Budget;
use crate::claim::Reason;
use crate::collections::{HashMap, IndexMap};
use crate::logic::{Name, Term};

/// How large a formula for the prover may be, without sharing.
const MAX_FORMULA_NODES: usize = 50_000;

pub(crate) struct Conditions<'a> {
    pub diagrams: Diagrams,
    pub(super) algebra: &'a Algebra,
    pub(super) histories: Histories<'a>,
    /// Without them, each formula over data is a bit.
    facts: Option<&'a Facts>,
    formulas: IndexMap<Term, Bit>,
    propositions: IndexMap<Name, (Selector, Value)>,
    named: HashMap<(Name, Option<Memory>), Value>,
}

impl<'a> Conditions<'a> {
    /// Only conditions that are built from parts of `roots` may look back.
    pub(crate) fn new(
        algebra: &'a Algebra,
        roots: Vec<&'a Condition>,
        facts: Option<&'a Facts>,
        budget: &Budget,
    ) -> Self {
        Self {
            diagrams: Diagrams::new(budget),
            algebra,
            histories: Histories::new(algebra.closure(roots)),
            facts,
            formulas: IndexMap::default(),
            propositions: IndexMap::default(),
            named: HashMap::default(),
        }
    }

    /// Its value outside every history operator, where the history is part of the valuation.
    pub(crate) fn free_value(&mut self, condition: &Condition) -> Value {
        self.value(condition, None)
    }

    pub(super) fn value(&mut self, condition: &Condition, memory: Option<Memory>) -> Value {
        match condition {
            Condition::Constant(truth) => Value::constant(*truth),
            Condition::Proposition(name) => self.proposition(name),
            Condition::Named(name) => self.named(name, memory),
            Condition::Data { meaningful, holds } => {
                let (meaningful, holds) = (self.formula(meaningful), self.formula(holds));
                let classical = self.diagrams.classical(holds);
                self.diagrams.select(meaningful, classical, Value::constant(Truth::Meaningless))
            }
            Condition::Not(inner) => self.value(inner, memory).negated(),
            Condition::Defined(inner) => {
                let inner = self.value(inner, memory);
                let is_defined = self.diagrams.or(inner.is_true, inner.is_false);
                self.diagrams.classical(is_defined)
            }
            Condition::Binary(connective, left, right) => {
                let (left, right) = (self.value(left, memory), self.value(right, memory));
                self.diagrams.connect(*connective, left, right)
            }
            Condition::Initial | Condition::Last(_) | Condition::Previous(_) => self.recall(condition, memory),
        }
    }

    fn proposition(&mut self, name: &Name) -> Value {
        let (values, diagrams) = (self.algebra.values(), &mut self.diagrams);
        let fresh = || {
            let selector = Selector::new(values.len(), diagrams);
            let value = selector.value(|case| values[case], diagrams);
            (selector, value)
        };
        self.propositions.entry(name.clone()).or_insert_with(fresh).1
    }

    /// Recursive definitions are unfolded from D until nothing changes, which ends since they are monotone.
    fn named(&mut self, name: &Name, memory: Option<Memory>) -> Value {
        if let Some(known) = self.named.get(&(name.clone(), memory)) {
            return *known;
        }
        let algebra = self.algebra;
        let cycle = algebra.cycle(name);
        self.named.extend(cycle.iter().map(|&member| ((member.clone(), memory), Value::constant(Truth::Divergent))));
        let mut has_changed = true;
        while has_changed && self.diagrams.spend() {
            has_changed = false;
            for &member in &cycle {
                let value = self.value(algebra.definition(member), memory);
                has_changed |= self.named.insert((member.clone(), memory), value) != Some(value);
            }
        }
        let value = self.value(algebra.definition(name), memory);
        self.named.insert((name.clone(), memory), value);
        value
    }

    /// Where a formula over data is true.
    pub(super) fn formula(&mut self, formula: &Term) -> Bdd {
        if let Some(facts) = self.facts {
            return Bdd::constant(facts.holds(formula));
        }
        let formula = formula.simplified();
        if let Some(value) = formula.as_truth() {
            return Bdd::constant(value);
        }
        let bit = *self.formulas.entry(formula).or_insert_with(|| self.diagrams.fresh(Lifetime::Run));
        self.diagrams.literal(bit)
    }

    /// A function of the facts about the data, as a formula.
    pub(super) fn as_formula(&self, function: Bdd) -> Result<Term, Reason> {
        let formulas = self.formulas.iter().map(|(formula, bit)| (*bit, formula)).collect();
        let mut room = MAX_FORMULA_NODES;
        let too_large = || Reason::Incomplete("the claim depends on the data in too many ways".into());
        self.spell(function, &formulas, &mut room).ok_or_else(too_large)
    }

    fn spell(&self, function: Bdd, formulas: &HashMap<Bit, &Term>, room: &mut usize) -> Option<Term> {
        if let Some(value) = function.as_constant() {
            return Some(Term::truth(value));
        }
        *room = room.checked_sub(1)?;
        let Node { bit, low, high } = self.diagrams.node(function);
        let (then, otherwise) = (self.spell(high, formulas, room)?, self.spell(low, formulas, room)?);
        Some(Term::if_then_else(formulas[&bit].clone(), then, otherwise))
    }

    pub(super) fn values(&self, assignment: &Assignment) -> Values {
        let value = |(name, (selector, _)): (&Name, &(Selector, Value))| {
            Some((name.clone(), self.algebra.values()[selector.case(assignment)?]))
        };
        self.propositions.iter().filter_map(value).collect()
    }

    pub(super) fn valuation(&self, assignment: &Assignment) -> Valuation {
        Valuation { values: self.values(assignment), past: self.histories.chosen(assignment) }
    }
}
