//! Tests conjectures. A test only decides what is worth trying to prove, so it may be wrong either way.
//!
//! A sort that is generated but not free is taken as the free type of its constructors, with the
//! axiom that says when two of its values are equal as the definition of equality.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;
use num_traits::Signed;

use crate::budget::Budget;
use crate::collections::HashMap;
use crate::engines::first_order::narrowing;
use crate::logic::{
    Builtin, Carriers, Clause, Datatypes, Definitions, Evaluator, Name, Sort, Structure, Symbol, Term, TermKind, Value,
    Var,
};
use crate::passes::Flat;

/// How many values each variable is tried at.
pub(super) const TESTS: usize = 192;
const FUEL: usize = 6_000;
const NARROWING_STEPS: u64 = 40_000;

/// A variable's value in each test.
type Column = Arc<[Value]>;

pub(in crate::engines::first_order) struct Sandbox {
    pub(super) structure: Structure,
    pub(super) definitions: Definitions,
    equalities: HashMap<Sort, Symbol>,
    /// The predicate of the members of each datatype that has other values too.
    memberships: HashMap<Sort, Symbol>,
    /// Whether the goal is about natural numbers, so that its lemmas are too.
    is_natural: bool,
    /// The values that the n-th variable of a sort takes in the tests.
    columns: RefCell<HashMap<(Sort, usize), Column>>,
    verdicts: RefCell<HashMap<Term, bool>>,
    /// After it, nothing new passes, which ends all guessing.
    pub(super) budget: Option<Budget>,
}

impl Sandbox {
    /// `base` gives the carriers of loose sorts and the symbols that have no equations.
    pub(in crate::engines::first_order) fn new(flat: &Flat, base: &Structure, goal: &Term) -> Self {
        let datatypes = flat.vocabulary.shapes.clone();
        let quotients = flat.loose_sorts.iter().filter(|sort| datatypes.contains(sort)).collect_vec();
        let equality = |sort: &Sort| (sort.clone(), Symbol::predicate(Name::fresh("same"), vec![sort.clone(); 2]));
        let equalities = quotients.iter().map(|sort| equality(sort)).collect();
        let assumed = flat.facts.iter().filter(|fact| !fact.is_redundant());
        let formulas = assumed.map(|fact| with_equalities(fact.formula(), &equalities, true)).collect_vec();
        let definitions = Definitions::hoped_for(&formulas, &datatypes);
        let sizes = base
            .carriers
            .loose()
            .filter(|(sort, _)| !quotients.contains(sort))
            .map(|(sort, all)| (sort.clone(), all.len()));
        let chosen = base
            .chosen
            .iter()
            .filter(|(symbol, _)| quotients.is_empty() || !symbol.sorts().any(|s| datatypes.contains(s)));
        let structure = Structure {
            carriers: Carriers::new(datatypes.clone(), sizes),
            rules: Arc::new(definitions.rules()),
            chosen: chosen.map(|(symbol, definition)| (symbol.clone(), definition.clone())).collect(),
            scramble: Some(1),
        };
        let memberships =
            flat.memberships.iter().map(|predicate| (predicate.args()[0].clone(), predicate.clone())).collect();
        let numbers = goal.free_vars().into_iter().filter(|var| var.sort().is_numeric()).collect_vec();
        let premises = goal.premises_and_conclusion().0;
        let is_natural = numbers.iter().all(|var| premises.contains(&is_not_negative(var)))
            && !(numbers.is_empty() && flat.memberships.is_empty());
        Self {
            structure,
            definitions,
            equalities,
            memberships,
            is_natural,
            columns: RefCell::default(),
            verdicts: RefCell::default(),
            budget: None,
        }
    }

    pub(super) fn datatypes(&self) -> &Arc<Datatypes> {
        &self.structure.carriers.datatypes
    }

    /// The cases of the functions, without the guards that only state sorts.
    pub(super) fn clauses(&self) -> impl Iterator<Item = Clause> {
        let is_plain =
            |clause: &&Clause| !clause.value.symbols().iter().any(|symbol| self.equalities.values().contains(symbol));
        let clauses = self.structure.rules.values().flatten().filter(is_plain);
        clauses.map(|clause| Clause { guard: self.without_sorts(clause.guard.conjuncts()), ..clause.clone() })
    }

    /// The statement without its leading quantifiers and the premises that only state sorts.
    pub(super) fn bare(&self, statement: &Term) -> Term {
        let (premises, conclusion) = statement.premises_and_conclusion();
        self.without_sorts(&premises).implies(conclusion)
    }

    fn without_sorts(&self, literals: &[Term]) -> Term {
        let states_sort =
            |literal: &&Term| literal.free_vars().iter().any(|var| self.sort_of(var).as_ref() == Some(*literal));
        Term::and(literals.iter().filter(|literal| !states_sort(literal)).cloned())
    }

    /// What all the values that the variable is tested at have in common.
    fn sort_of(&self, var: &Var) -> Option<Term> {
        let membership = self.memberships.get(var.sort()).map(|test| test.on(std::slice::from_ref(var)));
        membership.or_else(|| (self.is_natural && var.sort().is_numeric()).then(|| is_not_negative(var)))
    }

    pub(super) fn evaluator(&self) -> Evaluator<'_> {
        self.structure.evaluator(FUEL).guessing()
    }

    /// The statement for members only, which is all that it was tested on.
    pub(super) fn for_members(&self, statement: &Term) -> Term {
        let guards = statement.free_vars().into_iter().filter_map(|var| self.sort_of(&var));
        let (premises, conclusion) = statement.premises_and_conclusion();
        Term::and(guards.chain(premises).unique()).implies(conclusion)
    }

    pub(super) fn is_membership(&self, symbol: &Symbol) -> bool {
        self.memberships.values().contains(symbol)
    }

    pub(super) fn column(&self, sort: &Sort, number: usize) -> Column {
        let fill = || {
            let seed = sort
                .name()
                .text()
                .bytes()
                .fold(number as u64, |seed, byte| seed.wrapping_mul(31).wrapping_add(byte.into()));
            let (mut rng, mut evaluator) = (fastrand::Rng::with_seed(seed), self.evaluator());
            let mut member = |size: usize| {
                let mut values =
                    std::iter::repeat_with(|| self.structure.carriers.random(sort, rng.usize(..=size), &mut rng))
                        .take(50);
                let is_member = |value: &Value| {
                    if let Value::Number(number) = value {
                        return !self.is_natural || !number.is_negative();
                    }
                    evaluator.refuel(FUEL);
                    self.memberships
                        .get(sort)
                        .is_none_or(|test| evaluator.apply(test, vec![value.clone()]) != Ok(Value::Truth(false)))
                };
                values.find(is_member).unwrap_or_else(|| self.structure.carriers.least(sort))
            };
            (0..TESTS).map(|test| member([4, 2, 6, 3, 1, 5, 2, 8][test % 8])).collect()
        };
        self.columns.borrow_mut().entry((sort.clone(), number)).or_insert_with(fill).clone()
    }

    /// The formula's truth in each test that can be decided.
    fn outcomes(&self, formula: &Term) -> impl Iterator<Item = bool> {
        let vars = formula.free_vars().into_iter().collect_vec();
        let number = |at: usize| vars[..at].iter().filter(|other| other.sort() == vars[at].sort()).count();
        let columns = (0..vars.len()).map(|at| self.column(vars[at].sort(), number(at))).collect_vec();
        let (formula, mut evaluator, mut undecided) =
            (with_equalities(formula, &self.equalities, false), self.evaluator(), 0);
        let test = move |test: usize| {
            evaluator.refuel(FUEL);
            let bindings =
                vars.iter().zip(&columns).map(|(var, column)| (var.clone(), column[test].clone())).collect_vec();
            let outcome = evaluator.holds(&formula, &bindings).ok();
            undecided += usize::from(outcome.is_none());
            (undecided < 12).then_some(outcome)
        };
        (0..TESTS).map_while(test).flatten()
    }

    /// Whether tests were run and none failed.
    pub(super) fn passes(&self, formula: &Term) -> bool {
        let key = standardised(formula);
        let known = self.verdicts.borrow().get(&key).copied();
        known.unwrap_or_else(|| {
            if self.budget.as_ref().is_some_and(Budget::is_spent) {
                return false;
            }
            let mut outcomes = self.outcomes(&key).peekable();
            let passes = outcomes.peek().is_some()
                && outcomes.all(|holds| holds)
                && (conditions(&key).is_empty() || !self.fails_at_small_values(&key));
            self.verdicts.borrow_mut().insert(key.clone(), passes);
            passes
        })
    }

    /// Whether the premises are true in enough tests for a pass to mean something.
    pub(super) fn exercises(&self, formula: &Term) -> bool {
        self.outcomes(&Term::and(conditions(formula))).filter(|holds| *holds).nth(3).is_some()
    }

    /// Random values seldom meet several premises at once, and narrowing does.
    fn fails_at_small_values(&self, formula: &Term) -> bool {
        let formula = with_equalities(&self.for_members(formula), &self.equalities, false);
        let vars = formula.free_vars().into_iter().collect_vec();
        narrowing::counterexample(&self.structure, &vars, &formula, NARROWING_STEPS, &|| true).is_some()
    }
}

/// What must hold for the formula to say anything: its premises, or all but one of what it denies together.
fn conditions(formula: &Term) -> Vec<Term> {
    let (premises, conclusion) = formula.premises_and_conclusion();
    match conclusion.kind() {
        TermKind::Not(denied) if premises.is_empty() => denied.conjuncts()[1..].to_vec(),
        _ => premises,
    }
}

fn is_not_negative(var: &Var) -> Term {
    Builtin::AtLeast.of([var.term(), Term::int(0)])
}

/// The formula with its free variables named in order, so that renamings of it become equal.
pub(super) fn standardised(formula: &Term) -> Term {
    let vars = formula.free_vars().into_iter().collect_vec();
    let named = |(number, var): (usize, &Var)| {
        Var::new(
            format!("{}{}", crate::passes::induction::initial(var.sort()), number + 1).as_str(),
            var.sort().clone(),
        )
        .term()
    };
    formula.instantiate(&vars, &vars.iter().enumerate().map(named).collect_vec()).canonical()
}

/// The formula with a predicate for each equation between values of a quotient. In an axiom, an
/// equation that may define an operation is left as it is.
fn with_equalities(formula: &Term, equalities: &HashMap<Sort, Symbol>, is_axiom: bool) -> Term {
    if equalities.is_empty() {
        return formula.clone();
    }
    let kept = formula.premises_and_conclusion().1;
    formula.rewrite(&mut |term| match term.kind() {
        TermKind::Equal(a, b) if equalities.contains_key(a.sort()) && !(is_axiom && is_same_equation(&term, &kept)) => {
            Term::apply(&equalities[a.sort()], vec![a.clone(), b.clone()])
        }
        _ => term,
    })
}

fn is_same_equation(term: &Term, other: &Term) -> bool {
    matches!(other.kind(), TermKind::Equal(..)) && term.children().next() == other.children().next()
}
