//! What lemmas are made of: atoms over variables of loose sorts and numbers, each with a cost for either sign.

use itertools::Itertools;
use num_bigint::BigInt;

use super::Problem;
use super::derived::Family;
use super::gates::Bit;
use super::ground::{Grounder, Scope};
use super::universe::Data;
use crate::collections::{HashMap, IndexSet};
use crate::logic::{Builtin, Sort, Term, Var, closure};

/// A datatype with more shapes of values than this is not spoken of.
const MOST_PATTERNS: usize = 24;
const MOST_IN_A_TEST: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A conjunct of the property or of a hint. No cube is made of it.
    Given,
    Relation,
    /// That a function has a value, which only gives a name to that.
    Value,
    Equality,
    /// A formula with a quantifier, of one family or of all but the plain one.
    Derived(Option<Family>),
}

pub(super) struct Atom {
    pub vars: Vec<Var>,
    /// For each variable, the position of its sort among the vocabulary's.
    pub kinds: Vec<usize>,
    pub formula: Term,
    pub role: Role,
    pub is_of_state: bool,
}

pub(super) struct Vocabulary {
    /// The given formulas come first.
    pub atoms: Vec<Atom>,
    pub kinds: IndexSet<Sort>,
    /// The position of each atom, by its canonical form.
    known: HashMap<Term, usize>,
    state: Vec<Var>,
}

impl Atom {
    pub(super) fn belongs_to(&self, family: Family) -> bool {
        !matches!(self.role, Role::Derived(own) if family == Family::Plain || own.is_some_and(|own| own != family))
    }

    pub(super) fn cost(&self, positive: bool) -> Option<usize> {
        match (self.role, positive) {
            (Role::Given, _) | (Role::Equality, true) => None,
            (Role::Value, true) | (Role::Equality, false) => Some(1),
            // Such a test of one element says what kind of element it is, and is needed for each variable.
            (Role::Relation, _) if !self.is_of_state && self.vars.len() == 1 => Some(1),
            (Role::Relation | Role::Value, _) => Some(2),
            (Role::Derived(_), _) => Some(3),
        }
    }

    /// Literals of a lower rank are rarer, and so say more of a state.
    pub(super) fn rank(&self, positive: bool) -> u8 {
        match (self.role, positive) {
            (Role::Relation, true) if self.is_of_state => 0,
            (Role::Equality, _) | (Role::Value, true) => 1,
            (Role::Derived(_), _) => 4,
            _ => 2 + u8::from(self.is_of_state),
        }
    }

    pub(super) fn table(&self, grounder: &mut Grounder, scope: &mut Scope) -> Option<Vec<Bit>> {
        grounder.for_all(&self.vars, scope, |grounder, scope| grounder.formula(&self.formula, scope))
    }
}

impl Vocabulary {
    /// The given formulas, the entries of the state and of the loose symbols, equality, and the order of numbers.
    pub(super) fn new(problem: &Problem) -> Self {
        let (data, state) = (&problem.data, problem.state.clone());
        let mut vocabulary = Self { atoms: Vec::new(), kinds: IndexSet::default(), known: HashMap::default(), state };
        for formula in problem.goals.iter().chain(&problem.hints).cloned() {
            vocabulary.atoms.push(Atom {
                vars: Vec::new(),
                kinds: Vec::new(),
                formula,
                role: Role::Given,
                is_of_state: true,
            });
        }
        let formulas = problem.formulas();
        let used = closure(formulas.iter().flat_map(Term::symbols), |symbol| {
            data.constraints.iter().map(Term::symbols).filter(|all| all.contains(symbol)).flatten().collect_vec()
        });
        let is_loose = |symbol: &&crate::logic::Symbol| {
            !data.datatypes.interprets(symbol)
                && !symbol.is_application()
                && symbol.args().iter().all(|arg| data.shape(arg).is_none())
        };
        let takes_apart = |symbol: &&crate::logic::Symbol| {
            let is_structured = |sort: &Sort| data.datatypes.contains(sort) || data.shape(sort).is_some();
            let is_pointwise = data.collection(symbol.result()).is_some_and(|own| own.operation(symbol).is_some());
            is_pointwise || (data.definitions.get(symbol).is_some() && symbol.sorts().any(is_structured))
        };
        let held = problem.influential_sorts();
        let is_held = |var: &&Var| {
            closure([var.sort().clone()], |sort| parts(data, sort))
                .iter()
                .all(|sort| held.contains(sort) || !data.is_loose(sort))
        };
        let read = problem.state.iter().filter(is_held).cloned().collect_vec();
        // An operation on values that no variable holds only spells out the parameters of a step.
        let is_telling = |symbol: &&crate::logic::Symbol| {
            symbol.is_predicate() || symbol.args().iter().all(|arg| held.contains(arg) || !data.is_loose(arg))
        };
        let symbols =
            used.iter().filter(is_loose).filter(is_telling).filter(|symbol| !takes_apart(symbol)).collect_vec();
        let sorts = read.iter().map(Var::sort).chain(symbols.iter().flat_map(|symbol| symbol.sorts())).cloned();
        let sorts = closure(sorts, |sort| parts(data, sort));
        let terms = Patterns { data, numbers: if sorts.contains(&Sort::int()) { Sort::int() } else { Sort::nat() } };
        let calls = symbols
            .iter()
            .flat_map(|symbol| terms.lists(symbol.args()).into_iter().map(|args| Term::apply(symbol, args)));
        let sums = read.iter().cartesian_product(&data.sums).filter(|(var, sum)| sum.symbol.args()[0] == *var.sort());
        let sums = sums
            .filter(|_| sorts.iter().any(Sort::is_numeric))
            .map(|(var, sum)| sum.symbol.on(std::slice::from_ref(var)));
        for term in read.iter().map(Var::term).chain(calls).chain(sums) {
            terms.facts(term).into_iter().for_each(|(formula, role)| vocabulary.add(formula, role));
        }
        let is_kind = |var: &Var| problem.state.contains(var) || vocabulary.kinds.contains(var.sort());
        let tests = formulas.iter().flat_map(Term::subterms).filter(|part| is_nested_test(part, &problem.state));
        let tests = tests.map(|test| without_amounts(test, &problem.state));
        let tests =
            tests.filter(|test| test.free_vars().iter().all(is_kind) && test.free_vars().len() <= MOST_IN_A_TEST);
        tests.collect_vec().into_iter().for_each(|test| vocabulary.add(test, Role::Relation));
        let numerals = formulas.iter().flat_map(Term::subterms).filter_map(Term::as_number).unique().collect_vec();
        let mut keys = read.iter().filter_map(|var| data.shape(var.sort())).flat_map(|shape| shape.keys);
        let has_numeric_keys = keys.any(|key| key.is_numeric());
        for kind in vocabulary.kinds.clone() {
            let [x, y] = ["x", "y"].map(|name| Var::fresh(name, kind.clone()).term());
            vocabulary.add(x.clone().equals(y.clone()), Role::Equality);
            if kind.is_numeric() {
                vocabulary.add(Builtin::Less.of([x.clone(), y.clone()]), Role::Relation);
                vocabulary.add(
                    y.clone().embed(&Sort::int()).equals(Builtin::Add.of([x.clone(), Term::int(1)])),
                    Role::Relation,
                );
                let shifted = offsets(&formulas).map(|offset| Builtin::Add.of([y.clone(), offset]));
                let counters = read.iter().filter(|var| has_numeric_keys && var.sort().is_numeric()).map(Var::term);
                for bound in shifted.chain(counters) {
                    vocabulary.add(Builtin::Less.of([x.clone(), bound.clone()]), Role::Relation);
                    vocabulary.add(Builtin::Less.of([bound, x.clone()]), Role::Relation);
                }
                let is = |number: &BigInt| x.clone().equals(Term::number_in(number.clone(), &kind));
                numerals.iter().for_each(|number| vocabulary.add(is(number), Role::Value));
            }
        }
        vocabulary
    }

    /// The formula's variables that are not the state's become the atom's.
    pub(super) fn add(&mut self, formula: Term, role: Role) {
        let (state, vars): (Vec<Var>, Vec<Var>) =
            formula.free_vars().into_iter().partition(|var| self.state.contains(var));
        let canonical = Term::forall(vars.clone(), formula.clone()).canonical();
        match self.known.get(&canonical).map(|known| &mut self.atoms[*known].role) {
            Some(own @ Role::Derived(_)) if *own != role => *own = Role::Derived(None),
            None if formula.as_truth().is_none() => {
                let kinds = vars.iter().map(|var| self.kinds.insert_full(var.sort().clone()).0).collect();
                self.known.insert(canonical, self.atoms.len());
                self.atoms.push(Atom { vars, kinds, formula, role, is_of_state: !state.is_empty() });
            }
            _ => {}
        }
    }
}

/// The constants of the data that the formulas add or subtract, such as the width of a window.
fn offsets(formulas: &[Term]) -> impl Iterator<Item = Term> {
    let calls = formulas.iter().flat_map(Term::subterms).filter_map(Term::as_application);
    let sums = calls.filter(|(symbol, _)| matches!(symbol.builtin(), Some(Builtin::Add | Builtin::Subtract)));
    let is_constant = |term: &&Term| term.unembedded().as_application().is_some_and(|(_, args)| args.is_empty());
    sums.flat_map(|(_, args)| args).filter(is_constant).unique().cloned()
}

/// The test with nothing added by a step's parameters: `now + d <= due(p)` becomes `now <= due(p)`. A solver has no
/// term by which to instantiate a variable that only stands in a sum.
fn without_amounts(test: &Term, state: &[Var]) -> Term {
    let is_amount = |term: &Term| term.unembedded().as_var().is_some_and(|var| !state.contains(var));
    test.rewrite(&mut |part| match part.as_application().map(|(symbol, args)| (symbol.builtin(), args)) {
        Some((Some(Builtin::Add | Builtin::Subtract), [kept, amount])) if is_amount(amount) => kept.clone(),
        _ => part,
    })
}

/// Whether the term is an atom on some entry of the state, as `e <= epoch(h)` is.
fn is_nested_test(term: &Term, state: &[Var]) -> bool {
    let is_entry = |arg: &Term| {
        arg.unembedded().as_application().is_some() && arg.free_vars().iter().any(|var| state.contains(var))
    };
    term.as_application().is_some_and(|(symbol, args)| symbol.is_predicate() && args.iter().any(is_entry))
        && !term.has_quantifier()
}

/// The sorts whose values stand directly in those of this one.
pub(super) fn parts(data: &Data, sort: &Sort) -> Vec<Sort> {
    let of_table = data.shape(sort).into_iter().flat_map(|shape| shape.keys.into_iter().chain([shape.entry]));
    of_table.chain(data.datatypes.constructors(sort).flat_map(|each| each.args().to_vec())).collect()
}

struct Patterns<'a> {
    data: &'a Data,
    /// All variables for numbers have this sort.
    numbers: Sort,
}

impl Patterns<'_> {
    /// Terms over fresh variables that between them have all values of the sort.
    fn of(&self, sort: &Sort, depth: usize) -> Vec<Term> {
        const DEEPEST: usize = 3;
        match sort {
            _ if sort.is_bool() => vec![Term::truth(false), Term::truth(true)],
            _ if sort.is_numeric() => vec![Var::fresh("n", self.numbers.clone()).term().cast(sort)],
            _ if self.data.is_loose(sort) => {
                vec![Var::fresh(&crate::passes::induction::initial(sort), sort.clone()).term()]
            }
            _ if depth == DEEPEST => Vec::new(),
            _ => {
                let built = self.data.datatypes.constructors(sort).flat_map(|constructor| {
                    let args = constructor.args().iter().map(|arg| self.of(arg, depth + 1)).multi_cartesian_product();
                    args.map(|args| Term::apply(constructor, args))
                });
                built.take(MOST_PATTERNS).collect()
            }
        }
    }

    fn lists(&self, sorts: &[Sort]) -> Vec<Vec<Term>> {
        sorts.iter().map(|sort| self.of(sort, 0)).multi_cartesian_product().take(4 * MOST_PATTERNS).collect()
    }

    /// The atoms that between them say what the term is.
    fn facts(&self, term: Term) -> Vec<(Term, Role)> {
        if let Some(shape) = self.data.shape(term.sort()) {
            return self
                .lists(&shape.keys)
                .into_iter()
                .flat_map(|keys| self.facts(self.data.entry(term.clone(), keys)))
                .collect();
        }
        if term.sort().is_bool() {
            return vec![(term, Role::Relation)];
        }
        let is_total = self.data.theory.signature.always_defines(&term);
        let term = if term.sort().is_numeric() { term.embed(&self.numbers) } else { term };
        let role = if is_total && !self.data.datatypes.contains(term.sort()) { Role::Value } else { Role::Relation };
        let values = self.of(term.sort(), 0).into_iter().map(|value| (term.clone().equals(value), role));
        values.chain((!is_total).then(|| (term.clone().defined(), Role::Relation))).collect()
    }
}
