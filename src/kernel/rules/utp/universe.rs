//! The data in which a witness lies.

use std::sync::Arc;

use itertools::Itertools;

use super::simplification::Expanded;
use crate::collections::HashMap;
use crate::logic::{Axiom, Constructor, Generated, Name, Role, Sentence, Sort, Symbol, Theory, Totality};
use crate::utp::formula::{Carrier, Expr, Op};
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
    pub(super) fn has(&self, value: &Concrete, carrier: &Carrier) -> bool {
        let (tuples, may_be_open) = match (value, carrier) {
            (Concrete::Scalar(value), _) => return value.carrier() == carrier && self.defines(value),
            (Concrete::Trace(letters), Carrier::Trace(_)) => (letters, false),
            (Concrete::Set(members), Carrier::Set(_)) => (members, true),
            _ => return false,
        };
        let components = carrier.components();
        let fits = |(part, own): (&Concrete, &Carrier)| (may_be_open && *part == Concrete::Any) || self.has(part, own);
        tuples.iter().all(|tuple| tuple.len() == components.len() && tuple.iter().zip(components).all(fits))
    }

    /// Whether it is a closed term of the data that has a value in every model.
    fn defines(&self, value: &Expr) -> bool {
        let (signature, args) = (&self.theory.signature, value.args());
        let has_profile = |symbol: &Symbol| {
            *value.carrier() == Carrier::of_sort(symbol.result())
                && args.iter().map(|arg| arg.carrier().clone()).eq(symbol.args().iter().map(Carrier::of_sort))
        };
        let is_defined = match (value.op(), value.carrier(), args) {
            (Op::Truth(_), Carrier::Bool, []) => true,
            (Op::Number(number), Carrier::Data(sort), []) => {
                sort.is_numeric() && sort.least_number().is_none_or(|least| *number >= least.into())
            }
            (Op::Element(symbol), ..) => self.is_element(symbol) && has_profile(symbol),
            (Op::Apply(symbol), ..) => signature.is_total(symbol) && has_profile(symbol),
            (Op::Embed, Carrier::Data(upper), [arg]) => {
                matches!(arg.carrier(), Carrier::Data(lower) if signature.is_subsort(lower, upper))
            }
            _ => false,
        };
        is_defined && args.iter().all(|arg| self.defines(arg))
    }
}
