//! Sets as a loose sort with membership. A comprehension is a function of its free variables.

use itertools::Itertools;

use super::Encoder;
use crate::collections::HashSet;
use crate::logic::{Sort, Symbol, Term, Var};
use crate::utp::formula::{Carrier, Expr, Op, Variable, exprs};
use crate::utp::simplify::{Built, Polarity};

/// A membership predicate.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Membership {
    carrier: Carrier,
    /// The one set that it is about. Without one, the set is its first argument.
    relation: Option<Variable>,
    /// The component in which it is closed upward, counted from one.
    upward: Option<usize>,
}

impl Membership {
    fn any(carrier: &Carrier) -> Self {
        Self { carrier: carrier.clone(), relation: None, upward: None }
    }

    /// The components, each with its position among the arguments of the symbol.
    fn components(&self) -> impl Iterator<Item = (usize, &Carrier)> {
        (usize::from(self.relation.is_none())..).zip(self.carrier.components())
    }
}

pub(super) fn relations(formula: &Expr) -> HashSet<Variable> {
    let nodes = formula.nodes();
    let as_values =
        nodes.iter().flat_map(|node| &node.args()[usize::from(matches!(node.op(), Op::Member | Op::Upward(_)))..]);
    let values: HashSet<&Variable> = as_values.filter_map(Expr::as_variable).collect();
    formula
        .variables()
        .into_iter()
        .filter(|variable| variable.carrier().is_set() && !values.contains(variable))
        .collect()
}

impl Encoder<'_> {
    pub(super) fn member(&mut self, upward: Option<usize>, args: &[Expr]) -> Built<Term> {
        let relation = args[0].as_variable().filter(|variable| self.relations.contains(variable)).cloned();
        let terms = self.terms(&args[usize::from(relation.is_some())..])?;
        Ok(Term::apply(&self.membership(&Membership { carrier: args[0].carrier().clone(), relation, upward }), terms))
    }

    fn membership(&mut self, key: &Membership) -> Symbol {
        if let Some(symbol) = self.memberships.get(key) {
            return symbol.clone();
        }
        let set = key.relation.is_none().then(|| self.sort(&key.carrier));
        let args = set.into_iter().chain(self.sorts_of(key.carrier.components())).collect();
        let name = key.relation.as_ref().map_or("has", Variable::name).replace('.', "_");
        let symbol =
            self.symbol(&if key.upward.is_some() { format!("{name}_upward") } else { name }, args, Sort::bool());
        self.memberships.insert(key.clone(), symbol.clone());
        symbol
    }

    pub(super) fn named_set(&mut self, set: &Expr) -> Built<Term> {
        let parameters =
            set.variables().into_iter().filter(|variable| !self.relations.contains(variable)).collect_vec();
        let (key, args) = (Expr::comprehension(&parameters, set), self.terms(&exprs(&parameters))?);
        if let Some(symbol) = self.named_sets.get(&key) {
            return Ok(Term::apply(symbol, args));
        }
        let sort = self.sort(set.carrier());
        let symbol = self.symbol("set", args.iter().map(|arg| arg.sort().clone()).collect(), sort);
        self.named_sets.insert(key, symbol.clone());
        let named = Term::apply(&symbol, args);
        if let Some(unfolded) = self.unfolded(set)? {
            let tuple = exprs(&set.carrier().fresh_tuple());
            let has = Term::apply(
                &self.membership(&Membership::any(set.carrier())),
                [vec![named.clone()], self.terms(&tuple)?].concat(),
            );
            let holds = self.term(&self.simplifier.member(&unfolded, &tuple)?)?;
            self.law("members of a set", vec![has.clone()], has.equals(holds));
        }
        Ok(named)
    }

    /// The set as a comprehension. A fixed point is its own step, if that is monotone.
    fn unfolded(&self, set: &Expr) -> Built<Option<Expr>> {
        let Some((variables, step)) = set.opened().filter(|_| !set.is_comprehension()) else {
            return Ok(Some(set.clone()));
        };
        Polarity::of(&step, &variables[0])
            .is_monotone()
            .then(|| self.simplifier.replace(&step, &variables[0], set))
            .transpose()
    }

    pub(super) fn same_set(&mut self, a: &Expr, b: &Expr) -> Built<Term> {
        let carrier = a.carrier();
        if !self.set_equalities.contains_key(carrier) {
            let sort = self.sort(carrier);
            let symbol = self.symbol("same", vec![sort.clone(), sort], Sort::bool());
            let sets = symbol.fresh_parameters();
            let (same, x, y) = (symbol.on(&sets), sets[0].term(), sets[1].term());
            let extensional = Term::or([same.clone(), self.differ(carrier, &x, &y)]);
            self.law("extensionality", vec![same.clone()], Term::and([same.equals(x.equals(y)), extensional]));
            self.set_equalities.insert(carrier.clone(), symbol);
        }
        let sides = vec![self.term(a)?, self.term(b)?];
        Ok(Term::apply(&self.set_equalities[carrier], sides))
    }

    /// Some tuple's memberships in the two sets are related in this way.
    fn some_tuple(&mut self, carrier: &Carrier, sets: [&Term; 2], related: fn(Term, Term) -> Term) -> Term {
        let symbol = self.membership(&Membership::any(carrier));
        let tuple = Var::fresh_for(&symbol.args()[1..]);
        let [a, b] = sets
            .map(|set| Term::apply(&symbol, [set.clone()].into_iter().chain(tuple.iter().map(Var::term)).collect()));
        Term::exists(tuple, related(a, b))
    }

    fn differ(&mut self, carrier: &Carrier, a: &Term, b: &Term) -> Term {
        self.some_tuple(carrier, [a, b], |x, y| x.equals(y).negated())
    }

    fn exceeds(&mut self, carrier: &Carrier, a: &Term, b: &Term) -> Term {
        self.some_tuple(carrier, [a, b], |x, y| Term::and([x, y.negated()]))
    }

    /// States how each membership predicate depends on its arguments. A law may bring in a further predicate.
    pub(super) fn state_membership_laws(&mut self) {
        let mut stated = 0;
        while let Some((key, symbol)) =
            self.memberships.get_index(stated).map(|(key, symbol)| (key.clone(), symbol.clone()))
        {
            let args = symbol.fresh_parameters();
            self.state_extensionality(&key, &symbol, &args);
            if let Some((position, carrier)) = key.upward.and_then(|component| key.components().nth(component - 1)) {
                self.state_upward_closure(&key, &symbol, position, carrier);
            }
            let ends = key.components().filter_map(|(at, carrier)| {
                let (symbols, trace) = (self.traces.get(carrier)?, args[at].term());
                Some(Term::and(
                    [symbols.ends(&trace)].into_iter().chain(self.seeks_letters.then(|| symbols.has_letters(&trace))),
                ))
            });
            if let Some(ends) = Some(Term::and(ends)).filter(|ends| ends.as_truth().is_none()) {
                self.law("ends of a trace", vec![symbol.on(&args)], ends);
            }
            stated += 1;
        }
    }

    fn state_extensionality(&mut self, key: &Membership, symbol: &Symbol, args: &[Var]) {
        let is_named =
            |carrier: &Carrier| self.named_sets.values().any(|named| Some(named.result()) == self.sorts.get(carrier));
        let components = key.components().zip(1..).filter(|((_, carrier), component)| {
            carrier.is_set() && key.upward.is_none_or(|upward| upward != *component && is_named(carrier))
        });
        let varied = components.map(|(own, _)| own).collect_vec();
        if varied.is_empty() {
            return;
        }
        let mut others = args.to_vec();
        varied.iter().for_each(|(at, _)| others[*at] = args[*at].refreshed());
        let differences = varied
            .iter()
            .map(|(at, carrier)| self.differ(carrier, &args[*at].term(), &others[*at].term()))
            .collect_vec();
        let (first, second) = (symbol.on(args), symbol.on(&others));
        self.law(
            "extensionality",
            vec![first.clone(), second.clone()],
            Term::and([first, second.negated()]).implies(Term::or(differences)),
        );
    }

    fn state_upward_closure(&mut self, key: &Membership, symbol: &Symbol, position: usize, carrier: &Carrier) {
        let large = symbol.fresh_parameters();
        let mut small = large.clone();
        small[position] = large[position].refreshed();
        let exceeds = self.exceeds(carrier, &small[position].term(), &large[position].term());
        let (below, above) = (symbol.on(&small), symbol.on(&large));
        let monotone = Term::and([below.clone(), above.clone().negated()]).implies(exceeds.clone());
        self.law("upward closure", vec![below, above.clone()], monotone);

        let plain = Membership { upward: None, ..key.clone() };
        if key.relation.is_none() || self.memberships.contains_key(&plain) {
            let plain = self.membership(&plain);
            self.law("closure includes", vec![plain.on(&large)], plain.on(&large).implies(above.clone()));
            let origin = Term::exists(vec![small[position].clone()], Term::and([plain.on(&small), exceeds.negated()]));
            self.law("closure is least", vec![above.clone()], above.implies(origin));
        }
    }
}
