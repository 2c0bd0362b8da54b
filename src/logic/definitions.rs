//! The axioms of a theory that define functions.

use itertools::Itertools;

use super::clause::patterns_cover;
use super::termination::{Call, Graph, Sizes, terminates};
use super::{Clause, Datatypes, Definition, Sort, Symbol, Term, Var, reachable};
use crate::collections::{HashMap, HashSet, IndexMap, IndexSet};

/// Clauses whose recursion is shown to terminate. So, whatever the other symbols mean, there are
/// functions that take the value of the first clause that applies, and any value where none does.
#[derive(Clone, Default)]
pub(crate) struct Definitions {
    functions: IndexMap<Symbol, Function>,
    /// The positions of the formulas that those functions are sure to satisfy.
    satisfied: HashSet<usize>,
    /// The symbols that some clause uses, and those that were reached when one closed a cycle. No others need a
    /// search for cycles, so a long chain of definitions is read in linear time.
    called: HashSet<Symbol>,
    near_cycles: HashSet<Symbol>,
    /// See [`Definitions::hoped_for`].
    is_hopeful: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Function {
    pub clauses: Vec<Clause>,
    /// For each clause, whether it never conflicts with an earlier one, and so holds as it stands.
    pub holds: Vec<bool>,
    graphs: Vec<Graph>,
    /// The arguments of the clauses that have no variable, so that large tables are read in linear time.
    rows: HashSet<Vec<Term>>,
}

impl Definitions {
    /// Takes each of the closed formulas in turn that is made of clauses and keeps all terminating.
    pub(crate) fn among<'a>(formulas: impl IntoIterator<Item = &'a Term>, datatypes: &Datatypes) -> Self {
        Self::default().with(formulas, datatypes)
    }

    /// The same, with the recursions over datatypes that are not shown to terminate. These need not
    /// have a solution, so they serve to guess, and to evaluate with axioms that hold anyway.
    pub(crate) fn hoped_for<'a>(formulas: impl IntoIterator<Item = &'a Term>, datatypes: &Datatypes) -> Self {
        Self { is_hopeful: true, ..Self::default() }.with(formulas, datatypes)
    }

    fn with<'a>(self, formulas: impl IntoIterator<Item = &'a Term>, datatypes: &Datatypes) -> Self {
        let mut definitions = self;
        for (position, formula) in formulas.into_iter().enumerate() {
            let Some(clauses) = Clause::read(formula, datatypes) else { continue };
            let held = clauses.into_iter().map(|clause| definitions.add(clause, datatypes)).collect_vec();
            if held.iter().all(|holds| *holds) {
                definitions.satisfied.insert(position);
            }
        }
        definitions
    }

    /// Adds the clause if it terminates, and says whether it is then sure to hold.
    fn add(&mut self, clause: Clause, datatypes: &Datatypes) -> bool {
        let graphs = clause.graphs(&self.sizes(&clause, datatypes));
        let callees = || graphs.iter().map(|graph| graph.callee.clone());
        self.called.extend(callees());
        let reached = self.reachable(callees().filter(|_| self.called.contains(&clause.symbol)));
        if reached.contains(&clause.symbol) {
            let earlier = reached.iter().filter_map(|symbol| self.functions.get(symbol)).flat_map(|f| &f.graphs);
            let is_hoped = self.is_hopeful && may_terminate(&clause, datatypes);
            if !is_hoped && !terminates(&earlier.chain(&graphs).collect_vec()) {
                return false;
            }
            self.near_cycles.extend(reached);
        }
        let function = self.functions.entry(clause.symbol.clone()).or_default();
        let is_table = function.rows.len() == function.clauses.len();
        let is_new_row = clause.head().free_vars().is_empty() && function.rows.insert(clause.patterns.clone());
        let holds =
            (is_table && is_new_row) || function.clauses.iter().all(|earlier| earlier.is_compatible_with(&clause));
        function.clauses.push(clause);
        function.holds.push(holds);
        function.graphs.extend(graphs);
        holds
    }

    pub(crate) fn get(&self, symbol: &Symbol) -> Option<&Function> {
        self.functions.get(symbol)
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = (&Symbol, &Function)> {
        self.functions.iter()
    }

    /// Whether the formula at this position is made of clauses that terminate and do not conflict.
    pub(crate) fn satisfy(&self, position: usize) -> bool {
        self.satisfied.contains(&position)
    }

    /// These symbols and all that their clauses use, directly or not.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = Symbol>) -> IndexSet<Symbol> {
        let roots = roots.into_iter().collect_vec();
        reachable(&roots, |symbol| self.callees(symbol)).cloned().collect()
    }

    fn callees(&self, symbol: &Symbol) -> impl Iterator<Item = &Symbol> + use<'_> {
        self.functions.get(symbol).into_iter().flat_map(|function| &function.graphs).map(|graph| &graph.callee)
    }

    pub(crate) fn is_recursive(&self, symbol: &Symbol) -> bool {
        self.near_cycles.contains(symbol)
            && reachable(self.callees(symbol), |callee| self.callees(callee)).contains(&symbol)
    }

    /// The clauses of each function, for the evaluator.
    pub(crate) fn rules(&self) -> HashMap<Symbol, Vec<Clause>> {
        self.functions.iter().map(|(symbol, function)| (symbol.clone(), function.clauses.clone())).collect()
    }

    /// The bounds of the functions that a clause uses in the arguments of its calls. Only a function whose
    /// clauses already cover all arguments has one, so later clauses cannot change it.
    fn sizes<'d>(&self, clause: &Clause, datatypes: &'d Datatypes) -> Sizes<'d> {
        let inner = clause
            .calls(datatypes)
            .iter()
            .flat_map(|call| call.term.children().flat_map(Term::symbols).collect_vec())
            .collect_vec();
        let is_complete = |function: &Function| {
            let unguarded = function.clauses.iter().filter(|clause| clause.guard.as_truth() == Some(true));
            patterns_cover(&unguarded.map(|clause| clause.patterns.clone()).collect_vec(), datatypes)
        };
        let position =
            |symbol: &Symbol| symbol.args().iter().rposition(|arg| arg == symbol.result() && datatypes.contains(arg));
        let first =
            |symbol: &Symbol| symbol.args().iter().position(|arg| arg == symbol.result() && datatypes.contains(arg));
        let candidates = self
            .reachable(inner)
            .into_iter()
            .filter(|symbol| position(symbol).is_some() && self.get(symbol).is_some_and(is_complete))
            .collect_vec();
        // By induction on the computation, the bounds hold if each clause keeps its own, given all of them.
        let greatest = |choose: &dyn Fn(&Symbol) -> Option<usize>| {
            let mut sizes = Sizes {
                datatypes,
                bounds: candidates.iter().filter_map(|symbol| Some((symbol.clone(), choose(symbol)?))).collect(),
            };
            let breaks = |sizes: &Sizes, symbol: &Symbol, at: usize| {
                self.functions[symbol].clauses.iter().any(|c| sizes.compare(&c.patterns[at], &c.value).is_none())
            };
            while let Some(broken) =
                sizes.bounds.iter().find(|(symbol, at)| breaks(&sizes, symbol, **at)).map(|(symbol, _)| symbol.clone())
            {
                sizes.bounds.remove(&broken);
            }
            sizes.bounds
        };
        Sizes { datatypes, bounds: greatest(&first).into_iter().chain(greatest(&position)).collect() }
    }
}

/// Whether the clause is over numbers or structured data, and does more than permute its arguments.
fn may_terminate(clause: &Clause, datatypes: &Datatypes) -> bool {
    let only_permutes = |call: &Call| {
        call.term.as_application().is_some_and(|(symbol, args)| {
            *symbol == clause.symbol && args.iter().all(|arg| clause.patterns.contains(arg))
        })
    };
    let is_unbounded = |sort: &Sort| {
        sort.is_numeric() || datatypes.constructors(sort).any(|constructor| !constructor.args().is_empty())
    };
    clause.symbol.args().iter().any(is_unbounded) && !clause.calls(datatypes).iter().any(only_permutes)
}

impl Function {
    /// Whether some clause's patterns match any arguments. Guards are not looked at.
    pub(crate) fn has_all_patterns(&self, datatypes: &Datatypes) -> bool {
        patterns_cover(&self.clauses.iter().map(|clause| clause.patterns.clone()).collect_vec(), datatypes)
    }

    /// The function as one equation, which falls back on `otherwise` where no clause applies.
    pub(crate) fn as_definition(&self, otherwise: impl FnOnce(&[Term]) -> Term, datatypes: &Datatypes) -> Definition {
        let symbol = self.clauses[0].symbol.clone();
        let parameters = symbol.fresh_parameters();
        let args = parameters.iter().map(Var::term).collect_vec();
        let body = self.clauses.iter().rev().fold(otherwise(&args), |rest, clause| {
            let (condition, value) = clause.applied_to(&args, datatypes);
            Term::if_then_else(condition, value, rest)
        });
        Definition { symbol, parameters, body }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Builtin, Constructor, Generated};

    fn satisfied(formulas: &[Term]) -> Vec<bool> {
        let closed = formulas.iter().map(Term::closed).collect_vec();
        let definitions = Definitions::among(&closed, &Datatypes::default());
        (0..formulas.len()).map(|position| definitions.satisfy(position)).collect()
    }

    fn f(arg: Term) -> Term {
        Term::apply(&Symbol::new("f", vec![Sort::int()], Sort::int()), vec![arg])
    }

    fn n() -> Term {
        Var::new("n", Sort::int()).term()
    }

    #[test]
    fn recursion_on_an_integer_needs_a_descent_and_a_floor() {
        let step = |by: i32| f(n()).equals(Builtin::Add.of([f(Builtin::Add.of([n(), Term::int(by)])), Term::int(1)]));
        let positive = Builtin::Greater.of([n(), Term::int(0)]);
        assert_eq!(satisfied(&[positive.clone().implies(step(-1))]), [true]);
        assert_eq!(satisfied(&[step(-1)]), [false]);
        assert_eq!(satisfied(&[positive.clone().implies(step(0))]), [false]);
        assert_eq!(satisfied(&[positive.clone().implies(step(1))]), [false]);
        assert_eq!(satisfied(&[positive.negated().implies(step(-1))]), [false]);
    }

    #[test]
    fn recursion_through_another_function_needs_that_one_to_be_complete_and_not_to_grow() {
        let nat = Sort::new("N");
        let (zero, next) = (Symbol::new("0", vec![], nat.clone()), Symbol::new("s", vec![nat.clone()], nat.clone()));
        let constructors = [zero.clone(), next.clone()].map(Constructor::Operation);
        let datatypes = Datatypes::new(vec![Generated::new(std::slice::from_ref(&nat), &constructors, true)]);
        let call =
            |name: &str, arg: &Term| Term::apply(&Symbol::new(name, vec![nat.clone()], nat.clone()), vec![arg.clone()]);
        let (zero, n) = (Term::constant(&zero), Var::new("n", nat.clone()).term());
        let is_accepted = |at_zero: Option<&Term>, at_next: Term| {
            let g = at_zero.map(|value| call("g", &zero).equals(value.clone())).into_iter().chain([call(
                "g",
                &call("s", &n),
            )
            .equals(at_next)]);
            let formulas = g
                .chain([call("f", &call("s", &n)).equals(call("f", &call("g", &n)))])
                .map(|f| f.closed())
                .collect_vec();
            Definitions::among(&formulas, &datatypes).satisfy(formulas.len() - 1)
        };
        assert!(is_accepted(Some(&zero), call("s", &call("g", &n))));
        assert!(!is_accepted(None, call("g", &n)));
        assert!(!is_accepted(Some(&call("s", &zero)), call("g", &n)));
        assert!(!is_accepted(Some(&zero), call("s", &call("s", &call("g", &n)))));
    }

    #[test]
    fn overlapping_clauses_hold_only_if_their_guards_exclude_each_other() {
        let positive = Builtin::Greater.of([n(), Term::int(0)]);
        let case = |guard: Term, value: i32| guard.implies(f(n()).equals(Term::int(value)));
        assert_eq!(satisfied(&[case(positive.clone(), 1), case(positive.clone().negated(), 2)]), [true, true]);
        assert_eq!(satisfied(&[case(positive, 1), f(Term::int(5)).equals(Term::int(2))]), [true, false]);
        let row = |value: i32| f(Term::int(5)).equals(Term::int(value));
        assert_eq!(satisfied(&[row(1), row(2)]), [true, false]);
    }
}
