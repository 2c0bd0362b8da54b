//! Sets as a loose sort with membership. A comprehension is a function of its free variables.

use itertools::Itertools;

use super::Encoder;
use crate::collections::HashSet;
use crate::logic::simplify::Polarity;
use crate::logic::{Alike, Built, Former, Operator, Sort, Symbol, Term, Var, normal};

/// A membership predicate.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Membership {
    sort: Sort,
    /// The one set that it is about. Without one, the set is its first argument.
    relation: Option<Var>,
    /// The component in which it is closed upward, counted from one.
    upward: Option<usize>,
}

impl Membership {
    fn any(sort: &Sort) -> Self {
        Self { sort: sort.clone(), relation: None, upward: None }
    }

    /// The components, each with its position among the arguments of the symbol.
    fn components(&self) -> impl Iterator<Item = (usize, &Sort)> {
        (usize::from(self.relation.is_none())..).zip(self.sort.components())
    }
}

pub(super) fn relations(formula: &Term) -> HashSet<Var> {
    let asks = |node: &Term| matches!(node.as_operation(), Some((Operator::Member | Operator::Upward(_), _)));
    let as_values = formula.subterms().flat_map(|node| node.children().skip(usize::from(asks(node))));
    let values: HashSet<&Var> = as_values.filter_map(Term::as_var).collect();
    formula.free_vars().into_iter().filter(|variable| variable.sort().is_set() && !values.contains(variable)).collect()
}

impl Encoder<'_> {
    pub(super) fn member(&mut self, upward: Option<usize>, args: &[Term]) -> Built<Term> {
        let relation = args[0].as_var().filter(|variable| self.relations.contains(variable)).cloned();
        let terms = self.terms(&args[usize::from(relation.is_some())..])?;
        Ok(Term::apply(&self.membership(&Membership { sort: args[0].sort().clone(), relation, upward }), terms))
    }

    fn membership(&mut self, key: &Membership) -> Symbol {
        if let Some(symbol) = self.memberships.get(key) {
            return symbol.clone();
        }
        let set = key.relation.is_none().then(|| self.sort(&key.sort));
        let args = set.into_iter().chain(self.sorts_of(key.sort.components())).collect();
        let name = key.relation.as_ref().map_or("has", |set| set.name().text()).replace('.', "_");
        let symbol =
            self.symbol(&if key.upward.is_some() { format!("{name}_upward") } else { name }, args, Sort::bool());
        self.memberships.insert(key.clone(), symbol.clone());
        symbol
    }

    pub(super) fn named_set(&mut self, set: &Term) -> Built<Term> {
        let parameters =
            set.free_vars().into_iter().filter(|variable| !self.relations.contains(variable)).collect_vec();
        // Sets that differ only in the names of their parameters are values of one function.
        let key = Alike(normal::abstraction(Former::Comprehension, &parameters, &set.clone().equals(set.clone())));
        let args = self.terms(&Var::terms(&parameters))?;
        if let Some(symbol) = self.named_sets.get(&key) {
            return Ok(Term::apply(symbol, args));
        }
        let sort = self.sort(set.sort());
        let symbol = self.symbol("set", args.iter().map(|arg| arg.sort().clone()).collect(), sort);
        self.named_sets.insert(key, symbol.clone());
        let named = Term::apply(&symbol, args);
        if let Some(unfolded) = self.unfolded(set)? {
            let tuple = Var::terms(&set.sort().fresh_tuple());
            let has = Term::apply(
                &self.membership(&Membership::any(set.sort())),
                [vec![named.clone()], self.terms(&tuple)?].concat(),
            );
            let holds = self.term(&self.simplifier.member(&unfolded, &tuple)?)?;
            self.law("members of a set", vec![has.clone()], has.equals(holds));
        }
        Ok(named)
    }

    /// The set as a comprehension. A fixed point is its own step, if that is monotone.
    fn unfolded(&self, set: &Term) -> Built<Option<Term>> {
        let Some((variables, step)) = set.opened().filter(|_| !set.is_formed_by(Former::Comprehension)) else {
            return Ok(Some(set.clone()));
        };
        Polarity::of(&step, &variables[0])
            .is_monotone()
            .then(|| self.simplifier.replace(&step, &variables[0], set))
            .transpose()
    }

    pub(super) fn same_set(&mut self, a: &Term, b: &Term) -> Built<Term> {
        let sort = a.sort();
        if !self.set_equalities.contains_key(sort) {
            let loose = self.sort(sort);
            let symbol = self.symbol("same", vec![loose.clone(), loose], Sort::bool());
            let sets = symbol.fresh_parameters();
            let (same, x, y) = (symbol.on(&sets), sets[0].term(), sets[1].term());
            let extensional = Term::or([same.clone(), self.differ(sort, &x, &y)]);
            self.law("extensionality", vec![same.clone()], Term::and([same.equals(x.equals(y)), extensional]));
            self.set_equalities.insert(sort.clone(), symbol);
        }
        let sides = vec![self.term(a)?, self.term(b)?];
        Ok(Term::apply(&self.set_equalities[sort], sides))
    }

    /// Some tuple's memberships in the two sets are related in this way.
    fn some_tuple(&mut self, sort: &Sort, sets: [&Term; 2], related: fn(Term, Term) -> Term) -> Term {
        let symbol = self.membership(&Membership::any(sort));
        let tuple = Var::fresh_for(&symbol.args()[1..]);
        let [a, b] = sets
            .map(|set| Term::apply(&symbol, [set.clone()].into_iter().chain(tuple.iter().map(Var::term)).collect()));
        Term::exists(tuple, related(a, b))
    }

    fn differ(&mut self, sort: &Sort, a: &Term, b: &Term) -> Term {
        self.some_tuple(sort, [a, b], |x, y| x.equals(y).negated())
    }

    fn exceeds(&mut self, sort: &Sort, a: &Term, b: &Term) -> Term {
        self.some_tuple(sort, [a, b], |x, y| Term::and([x, y.negated()]))
    }

    /// States how each membership predicate depends on its arguments. A law may bring in a further predicate.
    pub(super) fn state_membership_laws(&mut self) {
        let mut stated = 0;
        while let Some((key, symbol)) =
            self.memberships.get_index(stated).map(|(key, symbol)| (key.clone(), symbol.clone()))
        {
            let args = symbol.fresh_parameters();
            self.state_extensionality(&key, &symbol, &args);
            if let Some((position, sort)) = key.upward.and_then(|component| key.components().nth(component - 1)) {
                self.state_upward_closure(&key, &symbol, position, sort);
            }
            let ends = key.components().filter_map(|(at, sort)| {
                let (symbols, trace) = (self.traces.get(sort)?, args[at].term());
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
        let is_named = |sort: &Sort| self.named_sets.values().any(|named| Some(named.result()) == self.sorts.get(sort));
        let components = key.components().zip(1..).filter(|((_, sort), component)| {
            sort.is_set() && key.upward.is_none_or(|upward| upward != *component && is_named(sort))
        });
        let varied = components.map(|(own, _)| own).collect_vec();
        if varied.is_empty() {
            return;
        }
        let mut others = args.to_vec();
        varied.iter().for_each(|(at, _)| others[*at] = args[*at].refreshed());
        let differences =
            varied.iter().map(|(at, sort)| self.differ(sort, &args[*at].term(), &others[*at].term())).collect_vec();
        let (first, second) = (symbol.on(args), symbol.on(&others));
        self.law(
            "extensionality",
            vec![first.clone(), second.clone()],
            Term::and([first, second.negated()]).implies(Term::or(differences)),
        );
    }

    fn state_upward_closure(&mut self, key: &Membership, symbol: &Symbol, position: usize, sort: &Sort) {
        let large = symbol.fresh_parameters();
        let mut small = large.clone();
        small[position] = large[position].refreshed();
        let exceeds = self.exceeds(sort, &small[position].term(), &large[position].term());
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
