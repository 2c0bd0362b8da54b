//! The lemmas of arithmetic that a model breaks.
//!
//! Each is linear, or an equation between polynomials, or says that a product of nonnegative numbers is nonnegative.
//! Other facts about products are put together from those, where a model of the linear part calls for them.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;

use super::polynomial::Unknowns;
use super::saturation::Model;
use super::{Basis, Instance};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};
use crate::logic::{Builtin, Sort, Term};
use crate::smt::Pool;
use crate::smt::ground::{Ground, Logic};

/// How many clashes are taken from one model.
const MAX_CLASHES: usize = 12;
/// How often the linear part is solved again with more that it has to meet.
const MAX_REFINEMENTS: usize = 40;
/// How many products of inequalities are added at a time.
const MAX_PRODUCTS: usize = 30;

pub(super) struct Arithmetic<'a> {
    pool: &'a Pool,
    budget: &'a Budget,
    linear: Option<Ground<'a>>,
    unknowns: Unknowns,
    /// The products that only lemmas have brought in.
    derived: HashSet<Term>,
}

/// Formulas that the model makes true, or else instances.
type Assumed = IndexMap<Term, Option<Instance>>;

/// What division and remainder are, if the term is one.
pub(super) fn division(term: &Term) -> Option<Instance> {
    let (_, args) = term.as_application().filter(|(symbol, _)| symbol.builtin().is_some_and(Builtin::is_partial))?;
    Some(Instance::of(args, Basis::Division, |vars| {
        let [x, y, quotient, remainder] =
            [vars[0].clone(), vars[1].clone(), Builtin::Divide.of(vars.to_vec()), Builtin::Modulo.of(vars.to_vec())];
        let sum = Builtin::Add.of([Builtin::Multiply.of([y.clone(), quotient]), remainder.clone()]);
        let below = Builtin::Less.of([remainder.clone(), Builtin::Abs.of([y.clone()])]);
        y.equals(Term::int(0)).negated().implies(Term::and([x.equals(sum), nonnegative(remainder), below]))
    }))
}

fn nonnegative(term: Term) -> Term {
    Builtin::AtMost.of([Term::int(0), term])
}

fn is_number(term: &Term) -> bool {
    *term.sort() == Sort::int()
}

fn is_product(term: &Term) -> bool {
    Logic::Polynomial.computes(term) && !Logic::Linear.computes(term)
}

/// The formula as an instance of the law that has a variable for each term which the logic does not look into.
fn generalised(formula: &Term, logic: Logic, basis: Basis) -> Instance {
    fn walk(term: &Term, logic: Logic, unknown: &mut dyn FnMut(&Term) -> Term) -> Term {
        let is_known = term.sort().is_bool() || logic.computes(term);
        if is_known { term.map_children(|child| walk(child, logic, unknown)) } else { unknown(term) }
    }
    let mut unknowns = IndexSet::default();
    walk(formula, logic, &mut |term| {
        unknowns.insert(term.clone());
        term.clone()
    });
    Instance::of(&unknowns.iter().cloned().collect_vec(), basis, |vars| {
        walk(formula, logic, &mut |term| vars[unknowns.get_index_of(term).expect("it was met")].clone())
    })
}

/// That the formulas do not all hold, with the last negative one as its conclusion.
fn denial(mut formulas: Vec<Term>) -> Term {
    let last = formulas.iter().rposition(|formula| formula.as_negation().is_some()).unwrap_or(formulas.len() - 1);
    let conclusion = formulas.remove(last).negated();
    Term::and(formulas).implies(conclusion)
}

impl<'a> Arithmetic<'a> {
    pub(super) fn new(pool: &'a Pool, budget: &'a Budget) -> Self {
        Self { pool, budget, linear: None, unknowns: Unknowns::default(), derived: HashSet::default() }
    }

    pub(super) fn faults(&mut self, model: &Model, with_products: bool) -> Vec<Instance> {
        let is_wanted = if with_products { is_product } else { is_number };
        if !model.terms.iter().any(is_wanted) {
            return Vec::new();
        }
        let mut solver = self.linear.take().or_else(|| Ground::new(self.pool, Logic::Linear, self.budget));
        let mut faults =
            solver.as_mut().and_then(|it| self.linear_faults(it, model, with_products)).unwrap_or_default();
        self.linear = solver;
        if with_products {
            faults.extend(faults.is_empty().then(|| self.ring_fault(model)).flatten());
            let formulas = faults.iter().map(Instance::formula).collect_vec();
            let products = formulas.iter().flat_map(Term::subterms).filter(|term| is_product(term));
            self.derived.extend(products.filter(|term| model.class(term).is_empty()).cloned());
        }
        faults
    }

    fn linear_faults(&mut self, solver: &mut Ground, model: &Model, with_products: bool) -> Option<Vec<Instance>> {
        let mut assumed: Assumed = literals(model).into_iter().map(|literal| (literal, None)).collect();
        let monomials = if with_products { self.normalise(model, &mut assumed) } else { IndexSet::default() };
        let (apart, mut faults, mut clashes) = (arguments_apart(model), Vec::new(), 0);
        for _ in 0..MAX_REFINEMENTS {
            self.budget.check().ok()?;
            let formulas = assumed.keys().cloned().collect_vec();
            let core = solver.clash(&formulas)?.into_iter().map(|position| formulas[position].clone()).collect_vec();
            if let Some(last) = core.last() {
                faults.extend(core.iter().filter_map(|formula| assumed[formula].clone()));
                assumed.shift_remove(last);
                faults.push(generalised(&denial(core), Logic::Linear, Basis::Linear));
                clashes += 1;
                if with_products || clashes == MAX_CLASHES {
                    break;
                }
                continue;
            }
            if clashes > 0 {
                break;
            }
            let (numbers, count) = (solver.numbers()?, assumed.len());
            let met = apart.iter().filter(|[a, b]| numbers.get(*a).zip(numbers.get(*b)).is_none_or(|(a, b)| a == b));
            assumed.extend(met.map(|[a, b]| ((*a).clone().equals((*b).clone()).negated(), None)));
            if assumed.len() == count {
                self.multiply(&monomials, &numbers, &mut assumed);
            }
            if assumed.len() == count {
                break;
            }
        }
        Some(faults)
    }

    /// Assumes that each product is its normal form, with and without what the model's equations make of its factors.
    fn normalise(&mut self, model: &Model, assumed: &mut Assumed) -> IndexSet<Vec<usize>> {
        let products = model.terms.iter().filter(|term| is_product(term) && !self.derived.contains(*term));
        let mut monomials = IndexSet::default();
        for product in products.cloned().collect_vec() {
            for depth in [0, 1, 8] {
                let expanded = self.expanded(&product, model, depth, &mut Vec::new());
                if expanded != product {
                    assumed.insert(product.clone().equals(expanded.clone()), None);
                }
                self.assume_normal_form(&expanded, assumed);
                monomials.extend(self.unknowns.polynomial(&expanded).into_iter().flat_map(|it| it.into_keys()));
            }
        }
        monomials
    }

    /// An equal term, in which each unknown is the oldest of its class or, to some depth, a sum or product in that.
    fn expanded<'m>(&self, term: &Term, model: &'m Model, depth: usize, outer: &mut Vec<&'m Term>) -> Term {
        if Logic::Polynomial.computes(term) {
            return term.map_children(|child| self.expanded(child, model, depth, outer));
        }
        let class = model.class(term);
        let Some(oldest) = class.iter().find(|other| !Logic::Polynomial.computes(other)) else { return term.clone() };
        let is_usable = |other: &&Term| {
            let is_known = |part: &Term| class.contains(part) || self.derived.contains(part);
            Logic::Polynomial.computes(other) && !self.derived.contains(*other) && !other.children().any(is_known)
        };
        let number = class.iter().find(|other| other.as_number().is_some());
        match number.or_else(|| class.iter().find(is_usable).filter(|_| depth > 0 && !outer.contains(&oldest))) {
            Some(other) => {
                outer.push(oldest);
                let expanded = self.expanded(other, model, depth.saturating_sub(1), outer);
                outer.pop();
                expanded
            }
            None => oldest.clone(),
        }
    }

    fn assume_normal_form(&mut self, term: &Term, assumed: &mut Assumed) {
        if let Some(normal) = self.unknowns.polynomial(term).map(|it| self.unknowns.term(&it)).filter(|it| it != term) {
            let identity = term.clone().equals(normal);
            assumed.insert(identity.clone(), Some(generalised(&identity, Logic::Polynomial, Basis::Ring)));
        }
    }

    /// Assumes the products of inequalities that the numbers break: on the sign of a factor, and on the sign of the
    /// other factor or on how it compares with that of another monomial.
    fn multiply(&mut self, monomials: &IndexSet<Vec<usize>>, numbers: &HashMap<Term, BigInt>, assumed: &mut Assumed) {
        let mut cofactors = IndexMap::<Term, IndexSet<Term>>::default();
        for monomial in monomials.iter().filter(|monomial| monomial.len() > 1) {
            for position in 0..monomial.len() {
                let rest = self.unknowns.monomial(&[&monomial[..position], &monomial[position + 1..]].concat());
                cofactors.entry(self.unknowns.monomial(&monomial[position..=position])).or_default().insert(rest);
            }
        }
        let single =
            cofactors.iter().flat_map(|(factor, rests)| rests.iter().map(move |rest| [factor.clone(), rest.clone()]));
        let compared = cofactors.iter().flat_map(|(factor, rests)| {
            let pairs = rests.iter().array_combinations().cartesian_product([Builtin::Subtract, Builtin::Add]);
            pairs.map(move |([a, b], operation)| [factor.clone(), operation.of([a.clone(), b.clone()])])
        });
        let limit = assumed.len() + 2 * MAX_PRODUCTS;
        for [a, b] in single.chain(compared) {
            for (a, b) in self.bounds(a, numbers).into_iter().cartesian_product(self.bounds(b, numbers)) {
                let product = Builtin::Multiply.of([a.clone(), b.clone()]);
                if assumed.len() < limit && self.value(&product, numbers).is_negative() {
                    let instance = Instance::of(&[a, b], Basis::Product, |vars| {
                        Term::and(vars.iter().cloned().map(nonnegative))
                            .implies(nonnegative(Builtin::Multiply.of(vars.to_vec())))
                    });
                    assumed.insert(instance.formula(), Some(instance));
                    self.assume_normal_form(&product, assumed);
                }
            }
        }
    }

    /// Those of `t`, `t - 1`, `-t` and `-t - 1` that the numbers make nonnegative.
    fn bounds(&mut self, term: Term, numbers: &HashMap<Term, BigInt>) -> Vec<Term> {
        let signed = [term.clone(), Builtin::Negate.of([term])].into_iter();
        let all = signed.flat_map(|term| [term.clone(), Builtin::Subtract.of([term, Term::int(1)])]);
        all.filter(|bound| !self.value(bound, numbers).is_negative()).collect()
    }

    /// The value of the normal form, with any number for each monomial.
    fn value(&mut self, term: &Term, numbers: &HashMap<Term, BigInt>) -> BigInt {
        let polynomial = self.unknowns.polynomial(term).unwrap_or_default();
        let summand = |(monomial, coefficient): (Vec<usize>, BigInt)| match monomial.is_empty() {
            true => coefficient,
            false => numbers.get(&self.unknowns.monomial(&monomial)).cloned().unwrap_or_default() * coefficient,
        };
        polynomial.into_iter().map(summand).sum()
    }

    /// A clash among the model's equations and disequations alone.
    fn ring_fault(&self, model: &Model) -> Option<Instance> {
        let is_equational = |literal: &Term| literal.as_negation().unwrap_or(literal).as_equation().is_some();
        let mut formulas = literals(model).into_iter().filter(is_equational).collect_vec();
        formulas.retain(|formula| !formula.subterms().any(|term| self.derived.contains(term)));
        let zero = Term::int(0);
        let factors = model.terms.iter().filter(|term| is_product(term)).flat_map(Term::children).unique();
        let factors = factors.filter(|factor| !model.class(factor).contains(&zero)).map(|factor| [factor, &zero]);
        let apart = arguments_apart(model).into_iter().chain(factors);
        formulas.extend(apart.map(|[a, b]| a.clone().equals(b.clone()).negated()));
        let mut solver = Ground::new(self.pool, Logic::Polynomial, self.budget)?;
        let core = solver.clash(&formulas)?.into_iter().map(|position| formulas[position].clone()).collect_vec();
        (!core.is_empty()).then(|| generalised(&denial(core), Logic::Polynomial, Basis::Ring))
    }
}

/// What the model says of numbers: its comparisons, its equal terms, and the equations that it makes false.
fn literals(model: &Model) -> Vec<Term> {
    let is_atom = |term: &&Term| match term.as_equation() {
        Some([side, _]) => is_number(side) && !model.holds(term),
        None => term.sort().is_bool() && Logic::Linear.computes(term),
    };
    let atoms = model.terms.iter().filter(is_atom).map(|atom| atom.clone().with_polarity(model.holds(atom)));
    let classes = model.classes().filter(|class| is_number(&class[0]));
    let equations = classes.flat_map(|class| class[1..].iter().map(|other| other.clone().equals(class[0].clone())));
    equations.chain(atoms).collect()
}

/// The numbers that the model keeps apart, and whose equality would make two applications equal.
fn arguments_apart(model: &Model) -> Vec<[&Term; 2]> {
    let mut places = IndexMap::<_, IndexSet<&Term>>::default();
    for (symbol, args) in
        model.terms.iter().filter(|term| !Logic::Linear.computes(term)).filter_map(Term::as_application)
    {
        for (position, arg) in args.iter().enumerate().filter(|(_, arg)| is_number(arg)) {
            places.entry((symbol, position)).or_default().insert(&model.class(arg)[0]);
        }
    }
    places.values().flat_map(|args| args.iter().array_combinations().map(|[a, b]| [*a, *b])).unique().collect()
}
