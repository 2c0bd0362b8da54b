//! Conjectures laws by testing all small terms, after Claessen, Johansson, Rosén and Smallbone,
//! "Automating Inductive Proofs using Theory Exploration".

use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;

use super::sandbox::{Sandbox, standardised};
use super::stuck::weight;
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Builtin, Evaluator, Guesser, Sort, Symbol, Term, Value, Var};
use crate::passes::induction::initial;

/// Each term is evaluated in this many tests, so that a formula's results fit one mask.
const TESTS: usize = 32;
const VARIABLES: usize = 3;
const MAX_SYMBOLS: usize = 16;
/// The most terms of one size that are evaluated.
const MAX_TERMS: usize = 9_000;
const FUEL: usize = 1_500;

/// A term that no smaller one agrees with, and its values.
struct Class {
    term: Term,
    values: Vec<Value>,
}

pub(super) struct Explorer {
    symbols: Vec<Symbol>,
    /// The classes of each sort and size.
    classes: IndexMap<(Sort, usize), Vec<Class>>,
    representatives: HashMap<(Sort, u64), Term>,
    /// Knows the definitions and the laws so far, to leave out those that follow.
    guesser: Guesser,
    pub laws: Vec<Term>,
    size: usize,
}

impl Explorer {
    /// An explorer of the symbols that the goal depends on.
    pub(super) fn new(goal: &Term, sandbox: &Sandbox, guesser: Guesser) -> Self {
        let datatypes = sandbox.datatypes();
        let reached = sandbox.definitions.reachable(goal.symbols());
        let functions = reached
            .iter()
            .filter(|s| !datatypes.interprets(s) && !sandbox.is_membership(s))
            .take(MAX_SYMBOLS)
            .cloned()
            .collect_vec();
        let sorts: IndexSet<Sort> =
            functions.iter().flat_map(Symbol::sorts).filter(|sort| !sort.is_bool()).cloned().collect();
        let constructors = sorts.iter().flat_map(|sort| datatypes.constructors(sort).take(4)).cloned();
        let arithmetic =
            [Builtin::Add, Builtin::Multiply, Builtin::Max, Builtin::AtMost].map(|builtin| builtin.symbol().clone());
        let is_wanted = |symbol: &Symbol| {
            sorts.contains(&Sort::int()) && (symbol == Builtin::Add.symbol() || goal.symbols().contains(symbol))
        };
        let symbols = constructors.chain(functions).chain(arithmetic.into_iter().filter(is_wanted)).collect_vec();
        let mut explorer = Self {
            symbols,
            classes: IndexMap::default(),
            representatives: HashMap::default(),
            guesser,
            laws: Vec::new(),
            size: 0,
        };
        let argument_sorts: IndexSet<Sort> = explorer.symbols.iter().flat_map(Symbol::args).cloned().collect();
        for (sort, number) in argument_sorts.iter().cartesian_product(0..VARIABLES) {
            let var = Var::new(format!("{}{number}", initial(sort)).as_str(), sort.clone());
            explorer.record(var.term(), sandbox.column(sort, number)[..TESTS].to_vec(), 1, sandbox);
        }
        let numbers = (0..2).filter(|_| sorts.contains(&Sort::int())).map(Term::int);
        for constant in [true, false].map(Term::truth).into_iter().chain(numbers) {
            explorer.record(
                constant.clone(),
                vec![Value::spelt_by(&constant, datatypes).expect("a literal"); TESTS],
                1,
                sandbox,
            );
        }
        explorer
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Adds the laws whose larger side has one node more than before. `go_on` is asked now and then.
    pub(super) fn grow(&mut self, sandbox: &Sandbox, go_on: &impl Fn() -> bool) {
        self.size += 1;
        let (mut evaluator, known) = (sandbox.evaluator(), self.laws.len());
        for (symbol, picks) in self.applications().into_iter().take_while(|_| go_on()) {
            let args = symbol
                .args()
                .iter()
                .zip(picks)
                .map(|(sort, (size, at))| &self.classes[&(sort.clone(), size)][at])
                .collect_vec();
            let term = Term::apply(&symbol, args.iter().map(|arg| arg.term.clone()).collect());
            if let Some(values) = values(&symbol, &args, &mut evaluator) {
                self.record(term, values, self.size, sandbox);
            }
        }
        for law in self.logical_laws().into_iter().take_while(|_| go_on()) {
            self.propose(law, sandbox);
        }
        self.laws[known..].sort_by_key(|law| (weight(law), std::cmp::Reverse(law.free_vars().len())));
    }

    /// The applications of the current size, as the size and the position of each argument's class.
    /// Those with the most variables come first: their laws are the general ones, and make others needless.
    fn applications(&self) -> Vec<(Symbol, Vec<(usize, usize)>)> {
        let mut all = Vec::new();
        for symbol in &self.symbols {
            let sizes = symbol.args().iter().map(|_| 1..self.size).multi_cartesian_product();
            for sizes in sizes.filter(|sizes| sizes.iter().sum::<usize>() + 1 == self.size) {
                let count =
                    |(sort, size): (&Sort, &usize)| self.classes.get(&(sort.clone(), *size)).map_or(0, Vec::len);
                let picks = symbol
                    .args()
                    .iter()
                    .zip(&sizes)
                    .map(|(sort, size)| (0..count((sort, size))).map(move |at| (*size, at)));
                all.extend(picks.multi_cartesian_product().take(MAX_TERMS * 2).map(|picks| (symbol.clone(), picks)));
            }
        }
        let vars = |(symbol, picks): &(Symbol, Vec<(usize, usize)>)| {
            let args = symbol
                .args()
                .iter()
                .zip(picks)
                .map(|(sort, (size, at))| &self.classes[&(sort.clone(), *size)][*at].term);
            args.flat_map(Term::free_vars).unique().collect_vec()
        };
        // Late terms are only wanted as the larger side of a law, so one naming of their variables is enough.
        let is_crowded = all.len() > MAX_TERMS;
        let mut ranked = all.into_iter().map(|application| (vars(&application), application)).collect_vec();
        ranked.retain(|(vars, _)| !is_crowded || is_first_naming(vars));
        ranked.sort_by_key(|(vars, _)| std::cmp::Reverse(vars.len()));
        ranked.into_iter().map(|(_, application)| application).take(MAX_TERMS).collect()
    }

    fn record(&mut self, term: Term, values: Vec<Value>, size: usize, sandbox: &Sandbox) {
        let mut hasher = DefaultHasher::new();
        values.hash(&mut hasher);
        let key = (term.sort().clone(), hasher.finish());
        match self.representatives.get(&key).cloned() {
            Some(smaller) if self.propose(term.clone().equals(smaller.clone()), sandbox) => {}
            _ => {
                self.representatives.entry(key).or_insert_with(|| term.clone());
                self.classes.entry((term.sort().clone(), size)).or_default().push(Class { term, values });
            }
        }
    }

    /// Keeps a law unless it plainly follows from those before. Says whether it seems true.
    fn propose(&mut self, law: Term, sandbox: &Sandbox) -> bool {
        let (premises, conclusion) = law.premises_and_conclusion();
        let (a, b) = conclusion.sides();
        let mirrored = Term::and(premises.clone()).implies(b.equals(a));
        let is_known = |known: &Term| known.matches(&law) || known.matches(&mirrored);
        if self.guesser.normal(&conclusion, &premises).as_truth() == Some(true) || self.laws.iter().any(is_known) {
            return true;
        }
        let passes = sandbox.passes(&law) && sandbox.exercises(&law);
        if passes {
            self.guesser.learn(&law);
            self.laws.push(standardised(&law));
        }
        passes
    }

    /// Implications between small formulas, and formulas of the current size as combinations of smaller ones.
    fn logical_laws(&self) -> Vec<Term> {
        let of_size = |size: usize| {
            self.classes.get(&(Sort::bool(), size)).into_iter().flatten().map(|c| (c.term.clone(), mask(&c.values)))
        };
        let variables =
            self.classes.iter().filter(|((sort, size), _)| *size == 1 && !sort.is_bool()).flat_map(|(_, classes)| {
                let pairs = classes.iter().filter(|class| class.term.as_var().is_some()).array_combinations();
                pairs.map(|[a, b]| {
                    (a.term.clone().equals(b.term.clone()), mask_of(|test| a.values[test] == b.values[test]))
                })
            });
        let small = (2..=self.size.min(3)).flat_map(of_size).chain(variables).collect_vec();
        let mut laws = Vec::new();
        for (target, holds) in of_size(self.size).filter(|(term, _)| term.as_truth().is_none()).take(400) {
            let vars = target.free_vars();
            let parts = small.iter().filter(|(part, _)| *part != target && part.free_vars().is_subset(&vars));
            let literals =
                parts.flat_map(|(part, mask)| [(part.clone(), *mask), (part.clone().negated(), !mask)]).collect_vec();
            let exact = literals.iter().array_combinations().find_map(|[(a, x), (b, y)]| match holds {
                _ if holds == x & y => Some(Term::and([a.clone(), b.clone()])),
                _ if holds == x | y => Some(Term::or([a.clone(), b.clone()])),
                _ => (holds == x ^ y).then(|| a.clone().equals(b.clone()).negated()),
            });
            match exact {
                Some(combination) => laws.push(target.equals(combination)),
                None => laws.extend(
                    literals.iter().filter(|(_, x)| x & !holds == 0).map(|(a, _)| a.clone().implies(target.clone())),
                ),
            }
        }
        laws.extend(of_size(3).filter(|_| self.size == 3).filter_map(|(atom, _)| transitivity(&atom)));
        laws
    }
}

fn values(symbol: &Symbol, args: &[&Class], evaluator: &mut Evaluator) -> Option<Vec<Value>> {
    let value = |test: usize| {
        evaluator.refuel(FUEL);
        evaluator.apply(symbol, args.iter().map(|arg| arg.values[test].clone()).collect()).ok()
    };
    (0..TESTS).map(value).collect()
}

fn mask(values: &[Value]) -> u32 {
    mask_of(|test| values[test] == Value::Truth(true))
}

fn mask_of(holds: impl Fn(usize) -> bool) -> u32 {
    (0..TESTS).map(|test| u32::from(holds(test)) << test).sum()
}

/// Whether the variables of each sort appear as its first, second and third, in that order.
fn is_first_naming(vars: &[Var]) -> bool {
    let number = |at: usize| vars[..at].iter().filter(|other| other.sort() == vars[at].sort()).count();
    (0..vars.len()).all(|at| vars[at].name().text().ends_with(&number(at).to_string()))
}

fn transitivity(atom: &Term) -> Option<Term> {
    let (relation, [a, _]) = atom.as_application().filter(|(relation, _)| relation.args().iter().all_equal())? else {
        return None;
    };
    let [x, y, z] = [(); 3].map(|()| Var::fresh("x", a.sort().clone()));
    let related = |a: &Var, b: &Var| relation.on(&[a.clone(), b.clone()]);
    Some(Term::and([related(&x, &y), related(&y, &z)]).implies(related(&x, &z)))
}
