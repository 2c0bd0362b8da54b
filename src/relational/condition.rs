//! The conditions of a rule set.

use std::sync::Arc;

use super::demand::Offers;
use super::pair::{Pair, Semantics};
use super::side::{Bound, Call};
use super::states::States;
use crate::logic::{Name, Obligation, Symbol, Term, Theory, Totality, Var};

/// A condition, as first-order obligations. One that is both sufficient and necessary is exact.
pub(crate) struct Condition {
    /// Never empty. A proof of any of them proves the condition.
    pub sufficient: Vec<Arc<Obligation>>,
    /// A counterexample to any of them refutes it.
    pub necessary: Vec<Arc<Obligation>>,
}

/// Builds the conditions for one relation.
pub(crate) struct Rules<'a> {
    pub pair: &'a Pair,
    /// Over both states.
    relation: &'a Term,
    /// Follows if the abstract side diverges initially. Then anything refines it, and no condition counts.
    waiver: &'a Term,
}

impl Condition {
    pub(crate) fn name(&self) -> &str {
        &self.sufficient[0].name
    }

    /// The obligation by which it is listed.
    pub(crate) fn obligation(&self) -> &Arc<Obligation> {
        &self.sufficient[0]
    }

    /// The form that is exact if internal steps are.
    pub(crate) fn weakest_sufficient(&self) -> &Obligation {
        &self.sufficient[self.sufficient.len() - 1]
    }
}

/// The numbers of calls of each operation with which a choice of outputs is probed.
const PROBES: [usize; 2] = [1, 3];

impl<'a> Rules<'a> {
    pub(crate) fn new(pair: &'a Pair, relation: &'a Term, waiver: &'a Term) -> Self {
        Self { pair, relation, waiver }
    }

    pub(crate) fn related(&self, abstract_state: &[Term], concrete_state: &[Term]) -> Term {
        let vars = [&self.pair.abstract_side.data_type.state[..], &self.pair.concrete.data_type.state].concat();
        self.relation.instantiate(&vars, &[abstract_state, concrete_state].concat())
    }

    /// The abstract states that are related to a concrete one.
    pub(crate) fn linked(&self, concrete_state: &[Term]) -> States<'a> {
        let side = &self.pair.abstract_side;
        States::such_that(side, |state| Term::and([side.valid(state), self.related(state, concrete_state)]))
    }

    /// The name of a condition on one operation.
    pub(crate) fn on(&self, call: &Call, rule: &str) -> String {
        format!("{}/{rule}", self.pair.name_of(call))
    }

    /// The name of a rule, marked if it is the form for internal steps.
    pub(crate) fn marked(&self, rule: &str) -> String {
        if self.pair.has_internal() { format!("{rule}.t") } else { rule.to_owned() }
    }

    /// How many things are seen of a finalisation.
    pub(crate) fn final_observations(&self) -> usize {
        if self.pair.is_of_traces() { 1 } else { 2 }
    }

    /// That the abstract side does not diverge initially.
    pub(crate) fn is_binding(&self) -> Term {
        self.waiver.clone().negated()
    }

    pub(crate) fn condition(&self, name: impl Into<String>, formula: impl Fn(Bound) -> Term) -> Condition {
        let mut condition = Condition { sufficient: Vec::new(), necessary: Vec::new() };
        self.add_forms(&mut condition, &name.into(), self.pair.theory(), formula);
        condition
    }

    /// A condition on all that a concrete state offers together.
    pub(crate) fn condition_on_offers(&self, name: &str, formula: impl Fn(Bound, Offers) -> Term) -> Condition {
        let chooses = |call: Call| !call.inputs.is_empty() && !call.outputs.is_empty();
        let mut condition = self.condition(name, |bound| formula(bound, Offers::Uniform));
        if self.pair.semantics != Semantics::AngelicFailures && self.pair.calls().any(chooses) {
            let probed = |count| self.necessary(name, self.pair.theory(), formula(Bound::Over, Offers::Probed(count)));
            condition.necessary = PROBES.map(probed).to_vec();
            let (theory, functions) = self.choice_functions();
            self.add_forms(&mut condition, name, &theory, |bound| formula(bound, Offers::Chosen(&functions)));
        }
        condition
    }

    fn add_forms(&self, condition: &mut Condition, name: &str, theory: &Arc<Theory>, formula: impl Fn(Bound) -> Term) {
        let sufficient = Arc::new(Obligation::new(name, theory, formula(Bound::Under).closed()));
        let necessary = self.pair.has_internal().then(|| self.necessary(name, theory, formula(Bound::Over)));
        let shape = |obligation: &Obligation| obligation.goal.as_formula().map(Term::canonical);
        let weaker = necessary.filter(|necessary| shape(necessary) != shape(&sufficient));
        condition.necessary.push(weaker.unwrap_or_else(|| Arc::clone(&sufficient)));
        condition.sufficient.push(sufficient);
    }

    fn necessary(&self, name: &str, theory: &Arc<Theory>, formula: Term) -> Arc<Obligation> {
        Arc::new(Obligation::new(name, theory, self.is_binding().implies(formula).closed()))
    }

    /// A loose function of the inputs for each output of each operation, and the theory that has them.
    fn choice_functions(&self) -> (Arc<Theory>, Vec<Vec<Symbol>>) {
        let mut theory = Theory::clone(self.pair.theory());
        let functions_of = |call: Call| {
            let inputs: Vec<_> = call.inputs.iter().map(|var| var.sort().clone()).collect();
            let function = |output: &Var| {
                let name = Name::fresh(format!("{}_{}", self.pair.name_of(&call), output.name()));
                Symbol::new(name, inputs.clone(), output.sort().clone())
            };
            call.outputs.iter().map(function).collect()
        };
        let functions: Vec<Vec<Symbol>> = self.pair.calls().map(functions_of).collect();
        let needed = functions.iter().flatten().filter(|function| !function.args().is_empty());
        needed.for_each(|function| theory.signature.add_symbol(function, Totality::Total));
        (Arc::new(theory), functions)
    }
}
