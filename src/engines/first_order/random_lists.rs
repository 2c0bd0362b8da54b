//! Random formulas about lists of integers, on which the searches for counterexamples are tested.

use std::sync::Arc;

use fastrand::Rng;

use super::code::Bindings;
use crate::collections::HashMap;
use crate::logic::{
    Builtin, Carriers, Clause, Constructor, Datatypes, Generated, Name, Sort, Structure, Symbol, Term, Value, Var,
};

pub(super) struct Lists {
    pub structure: Structure,
    nil: Symbol,
    cons: Symbol,
    append: Symbol,
    /// It has no rule for the empty list.
    sum: Symbol,
    rises: Symbol,
    pub vars: Vec<Var>,
}

impl Lists {
    pub(super) fn new() -> Self {
        let (list, int) = (Sort::new("List"), Sort::int());
        let symbol = |name: &str, args: &[&Sort], result: &Sort| {
            Symbol::new(Name::fresh(name), args.iter().copied().cloned().collect(), result.clone())
        };
        let (nil, cons) = (symbol("nil", &[], &list), symbol("cons", &[&int, &list], &list));
        let (append, sum) = (symbol("append", &[&list, &list], &list), symbol("sum", &[&list], &int));
        let rises = symbol("rises", &[&int, &list], &Sort::bool());
        let vars =
            [("k", &list), ("l", &list), ("x", &int), ("y", &int)].map(|(name, sort)| Var::new(name, sort.clone()));
        let [k, l, x, y] = vars.each_ref().map(Var::term);
        let of = |symbol: &Symbol, args: &[&Term]| Term::apply(symbol, args.iter().copied().cloned().collect());
        let (empty, pair, always) = (of(&nil, &[]), of(&cons, &[&x, &k]), Term::truth(true));
        let clauses = [
            (&append, vec![&empty, &l], always.clone(), l.clone()),
            (&append, vec![&pair, &l], always.clone(), of(&cons, &[&x, &of(&append, &[&k, &l])])),
            (&sum, vec![&pair], always.clone(), Builtin::Add.of([x.clone(), of(&sum, &[&k])])),
            (&rises, vec![&y, &empty], always.clone(), always.clone()),
            (&rises, vec![&y, &pair], Builtin::Less.of([y.clone(), x.clone()]), of(&rises, &[&x, &k])),
            (&rises, vec![&y, &pair], always.clone(), Term::truth(false)),
        ];
        let mut rules: HashMap<Symbol, Vec<Clause>> = HashMap::default();
        for (symbol, patterns, guard, value) in clauses {
            let patterns = patterns.into_iter().cloned().collect();
            rules.entry(symbol.clone()).or_default().push(Clause { symbol: symbol.clone(), patterns, guard, value });
        }
        let block = Generated::new(&[list], &[&nil, &cons].map(|symbol| Constructor::Operation(symbol.clone())), true);
        let carriers = Carriers::new(Arc::new(Datatypes::new(vec![block])), []);
        let structure = Structure { carriers, rules: Arc::new(rules), chosen: HashMap::default(), scramble: Some(0) };
        Self { structure, nil, cons, append, sum, rises, vars: vars.into() }
    }

    fn list(&self, rng: &mut Rng, depth: usize) -> Term {
        match rng.usize(..if depth == 0 { 3 } else { 7 }) {
            index @ (0 | 1) => self.vars[index].term(),
            2 => Term::apply(&self.nil, Vec::new()),
            3 => Term::apply(&self.cons, vec![self.number(rng, depth - 1), self.list(rng, depth - 1)]),
            4 => Term::apply(&self.append, vec![self.list(rng, depth - 1), self.list(rng, depth - 1)]),
            5 => Term::apply(
                &self.structure.carriers.datatypes.selectors(&self.cons)[1],
                vec![self.list(rng, depth - 1)],
            ),
            _ => Term::if_then_else(self.formula(rng, depth - 1), self.list(rng, depth - 1), self.list(rng, depth - 1)),
        }
    }

    fn number(&self, rng: &mut Rng, depth: usize) -> Term {
        use Builtin::{Abs, Add, Divide, Max, Min, Modulo, Multiply, Negate, Subtract};
        match rng.usize(..if depth == 0 { 3 } else { 7 }) {
            index @ (0 | 1) => self.vars[2 + index].term(),
            2 => Term::int(rng.i32(-2..3)),
            3 => Term::apply(&self.sum, vec![self.list(rng, depth - 1)]),
            4 => [Abs, Negate][rng.usize(..2)].of([self.number(rng, depth - 1)]),
            _ => [Add, Subtract, Multiply, Divide, Modulo, Min, Max][rng.usize(..7)]
                .of([(); 2].map(|()| self.number(rng, depth - 1))),
        }
    }

    pub(super) fn formula(&self, rng: &mut Rng, depth: usize) -> Term {
        use Builtin::{AtLeast, AtMost, Greater, Less};
        match rng.usize(..if depth == 0 { 5 } else { 9 }) {
            0 => self.list(rng, depth).equals(self.list(rng, depth)),
            1 => [Less, AtMost, Greater, AtLeast][rng.usize(..4)].of([(); 2].map(|()| self.number(rng, depth))),
            2 => Term::apply(&self.rises, vec![self.number(rng, depth), self.list(rng, depth)]),
            3 => Term::apply(self.structure.carriers.datatypes.tester(&self.cons), vec![self.list(rng, depth)]),
            4 => self.number(rng, depth).defined(),
            5 => self.formula(rng, depth - 1).negated(),
            6 => Term::and([(); 2].map(|()| self.formula(rng, depth - 1))),
            _ => self.formula(rng, depth - 1).implies(self.formula(rng, depth - 1)),
        }
    }

    pub(super) fn holds(&self, formula: &Term, bindings: &[(Var, Value)]) -> bool {
        self.structure.evaluator(100_000).holds(formula, bindings).unwrap()
    }

    pub(super) fn random_bindings(&self, rng: &mut Rng, size: usize) -> Bindings {
        self.vars.iter().map(|var| (var.clone(), self.structure.carriers.random(var.sort(), size, rng))).collect()
    }

    /// That no list of at least this length rises from zero, which is false.
    pub(super) fn no_long_list_rises(&self, length: usize) -> Term {
        let (k, datatypes) = (self.vars[0].term(), &self.structure.carriers.datatypes);
        let last = (1..length).fold(k.clone(), |list, _| Term::apply(&datatypes.selectors(&self.cons)[1], vec![list]));
        let is_long = Term::apply(datatypes.tester(&self.cons), vec![last]);
        Term::and([Term::apply(&self.rises, vec![Term::int(0), k]), is_long]).negated()
    }

    pub(super) fn append_associates(&self) -> Term {
        let [k, l] = [0, 1].map(|index| self.vars[index].term());
        let append = |a: &Term, b: &Term| Term::apply(&self.append, vec![a.clone(), b.clone()]);
        append(&append(&k, &l), &k).equals(append(&k, &append(&l, &k)))
    }
}
