//! The data in which a witness lies.

use std::sync::Arc;

use itertools::Itertools;

use super::simplification::Expanded;
use crate::collections::HashMap;
use crate::logic::{
    Axiom, Constructor, Generated, Name, Operator, Role, Sentence, Sort, Symbol, Term, TermKind, Theory, Totality,
};
use crate::utp::meaning::{Concrete, Direction};

/// The data with each loose sort of a law confined to a few named values. Its models are models of the data.
pub(crate) struct Universe {
    data: Arc<Theory>,
    theory: Arc<Theory>,
    elements: HashMap<Sort, Vec<Symbol>>,
    notes: Vec<String>,
}

impl Universe {
    /// Each loose sort of the direction gets `size` values, unless more events are declared.
    pub(crate) fn new(laws: &Expanded, direction: &Direction, size: usize) -> Self {
        let (data, events, sorts) = (&laws.expansion().data, &laws.expansion().events, direction.goal.sorts());
        let generated = data.axioms.iter().flat_map(|axiom| match &axiom.sentence {
            Sentence::Generated(block) => block.sorts.as_slice(),
            _ => &[],
        });
        let is_generated = |sort: &Sort| generated.clone().any(|own| own.sort == *sort);
        let is_alone =
            |sort: &Sort| data.signature.subsorts(sort).len() == 1 && data.signature.supersorts(sort).len() == 1;
        let (mut theory, mut elements, mut notes) = (Theory::clone(data), HashMap::default(), Vec::new());
        for sort in sorts.into_iter().filter(|sort| is_alone(sort) && !is_generated(sort)) {
            let named = events.iter().filter(|event| *event.result() == sort).cloned().collect_vec();
            let is_unused = |name: &String| data.signature.symbols().all(|(symbol, _)| symbol.name().text() != name);
            let names = (1..).map(|number| format!("{}{number}", sort.to_string().to_lowercase())).filter(is_unused);
            let further = names
                .take(size.max(1).saturating_sub(named.len()))
                .map(|name| Symbol::new(Name::fresh(name), Vec::new(), sort.clone()));
            let all = named.into_iter().chain(further).collect_vec();
            all.iter().for_each(|element| theory.signature.add_symbol(element, Totality::Total));
            let constructors = all.iter().cloned().map(Constructor::Operation).collect_vec();
            let values = Sentence::Generated(Generated::new(std::slice::from_ref(&sort), &constructors, true));
            theory.axioms.push(Axiom::new(format!("the values of {sort}"), values, Role::Declared));
            notes.push(format!("with {sort} = {{{}}}", all.iter().map(Symbol::name).join(", ")));
            elements.insert(sort, all);
        }
        Self { data: Arc::clone(data), theory: Arc::new(theory), elements, notes }
    }

    pub(crate) fn theory(&self) -> &Arc<Theory> {
        &self.theory
    }

    pub(crate) fn elements(&self) -> &HashMap<Sort, Vec<Symbol>> {
        &self.elements
    }

    pub(super) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn confines(&self, data: &Arc<Theory>) -> bool {
        Arc::ptr_eq(&self.data, data)
    }

    pub(crate) fn is_element(&self, symbol: &Symbol) -> bool {
        self.elements.get(symbol.result()).is_some_and(|all| all.contains(symbol))
    }

    /// Whether the value lies in the carrier.
    pub(super) fn has(&self, value: &Concrete, carrier: &Sort) -> bool {
        let (tuples, may_be_open) = match value {
            Concrete::Scalar(value) => return value.sort() == carrier && self.defines(value),
            Concrete::Trace(letters) if carrier.is_sequence() => (letters, false),
            Concrete::Set(members) if carrier.is_set() => (members, true),
            _ => return false,
        };
        let components = carrier.components();
        let fits = |(part, own): (&Concrete, &Sort)| (may_be_open && *part == Concrete::Any) || self.has(part, own);
        tuples.iter().all(|tuple| tuple.len() == components.len() && tuple.iter().zip(components).all(fits))
    }

    /// Whether it is a closed term of the data that has a value in every model.
    fn defines(&self, value: &Term) -> bool {
        let signature = &self.theory.signature;
        let is_defined = match (value.kind(), value.as_operation()) {
            (TermKind::Truth(_) | TermKind::Number(_), _) => true,
            (_, Some((Operator::Distinct(symbol), _))) => self.is_element(symbol),
            (TermKind::Apply(symbol, _), None) => signature.is_total(symbol),
            (TermKind::Embed(lower), _) => signature.is_subsort(lower.sort(), value.sort()),
            _ => false,
        };
        is_defined && value.children().all(|arg| self.defines(arg))
    }
}
