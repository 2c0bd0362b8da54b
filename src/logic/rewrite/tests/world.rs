//! A theory with a little of everything, and random terms over it.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::oracle::Oracle;
use crate::logic::{
    Axiom, Builtin, Constructor, Generated, PartialVar, Rewriter, Role, Sentence, Sort, Symbol, Term, Theory, Totality,
    Var,
};

/// ```text
/// free type Colour ::= red | green
/// free type Box ::= sort Colour | empty | full(content :? Elem)
/// free type List ::= nil | cons(head :? Int; List)
/// ```
/// with defined `sum` and `steps`, and loose `next`, `good`, `scale` and `half`, of which the last is partial.
pub(crate) struct World {
    pub rewriter: Rewriter,
    pub partial: Vec<PartialVar>,
    pub(super) total: Vec<Var>,
    symbols: Vec<Symbol>,
    oracle: Oracle,
}

fn signature() -> Vec<(Symbol, Totality)> {
    let ([elem, colour, boxed, list], int) = (["Elem", "Colour", "Box", "List"].map(Sort::new), Sort::int());
    let op = |name, args: &[&Sort], result: &Sort| {
        Symbol::new(name, args.iter().copied().cloned().collect(), result.clone())
    };
    let total = [
        op("red", &[], &colour),
        op("green", &[], &colour),
        op("empty", &[], &boxed),
        op("full", &[&elem], &boxed),
        op("nil", &[], &list),
        op("cons", &[&int, &list], &list),
        op("sum", &[&list], &int),
        op("steps", &[&int], &int),
        op("next", &[&elem], &elem),
        op("good", &[&elem], &Sort::bool()),
        op("scale", &[&Sort::nat()], &int),
    ];
    let partial = [op("content", &[&boxed], &elem), op("head", &[&list], &int), op("half", &[&int], &int)];
    total.map(|op| (op, Totality::Total)).into_iter().chain(partial.map(|op| (op, Totality::Partial))).collect()
}

fn symbol(name: &str) -> Symbol {
    signature().into_iter().map(|(symbol, _)| symbol).find(|symbol| symbol.name().text() == name).unwrap()
}

pub(super) fn call<const N: usize>(name: &str, args: [&Term; N]) -> Term {
    Term::apply(&symbol(name), args.into_iter().cloned().collect())
}

pub(super) fn var(name: &str, sort: &str) -> Var {
    let builtin = [Sort::bool(), Sort::int(), Sort::nat(), Sort::pos()].into_iter().find(|own| own.to_string() == sort);
    Var::new(name, builtin.unwrap_or_else(|| Sort::new(sort)))
}

fn equations() -> Vec<Term> {
    let [x, n, rest] = [var("x", "Elem"), var("n", "Int"), var("rest", "List")].map(|var| var.term());
    let (nil, cons) = (call("nil", []), call("cons", [&n, &rest]));
    let counts =
        Term::and([Builtin::Greater.of([n.clone(), Term::int(0)]), Builtin::Less.of([n.clone(), Term::int(4)])]);
    let earlier = call("steps", [&Builtin::Subtract.of([n.clone(), Term::int(1)])]);
    let equations = [
        call("content", [&call("full", [&x])]).equals(x),
        call("content", [&call("empty", [])]).defined().negated(),
        call("head", [&cons]).equals(n.clone()),
        call("head", [&nil]).defined().negated(),
        call("sum", [&nil]).equals(Term::int(0)),
        call("sum", [&cons]).equals(Builtin::Add.of([n.clone(), call("sum", [&rest])])),
        counts.implies(call("steps", [&n]).equals(Builtin::Add.of([earlier, Term::int(2)]))),
    ];
    equations.iter().map(Term::closed).collect()
}

fn theory() -> Theory {
    let ([colour, boxed, list], mut theory) = (["Colour", "Box", "List"].map(Sort::new), Theory::default());
    signature().iter().for_each(|(symbol, totality)| theory.signature.add_symbol(symbol, *totality));
    theory.signature.add_subsort(&colour, &boxed);
    let operations = ["red", "green", "empty", "full", "nil", "cons"].map(|name| Constructor::Operation(symbol(name)));
    let constructors =
        [&operations[..], &[Constructor::Embedding { lower: colour.clone(), upper: boxed.clone() }]].concat();
    let types = [colour, boxed, list].map(|sort| Sentence::Generated(Generated::new(&[sort], &constructors, true)));
    let sentences = equations().into_iter().map(Sentence::from).chain(types);
    theory.axioms = sentences.map(|sentence| Axiom::new("axiom", sentence, Role::Stated)).collect();
    theory
}

impl World {
    /// The seed chooses the model.
    pub(crate) fn new(seed: u64) -> Self {
        let rewriter = Rewriter::new(&Arc::new(theory()));
        let n = var("n", "Int").term();
        let by_two = |builtin: Builtin| builtin.of([n.clone(), Term::int(2)]);
        let is_even = by_two(Builtin::Modulo).equals(Term::int(0));
        let halved = Term::if_then_else(is_even, by_two(Builtin::Divide), Term::undefined(Sort::int()));
        let formulas = [equations(), vec![call("half", [&n]).equals(halved).closed()]].concat();
        let sorts = ["Int", "Int", "Nat", "Pos", "Elem", "Colour", "Box", "List", "Bool"];
        Self {
            oracle: Oracle::new(rewriter.datatypes(), &formulas, seed),
            rewriter,
            partial: [("a", "Elem"), ("b", "Elem"), ("c", "Box"), ("d", "Nat")]
                .map(|(name, sort)| PartialVar::new(name, var(name, sort).sort().clone()))
                .into(),
            total: sorts.iter().enumerate().map(|(index, sort)| var(&format!("x{index}"), sort)).collect(),
            symbols: signature().into_iter().map(|(symbol, _)| symbol).collect(),
        }
    }

    /// Whether the formula holds at some random values of its variables.
    pub(crate) fn is_valid(&self, formula: Term) -> bool {
        self.oracle.passes(&formula)
    }

    pub(crate) fn term(&self, rng: &mut Rng, sort: &Sort, depth: usize) -> Term {
        if sort.is_bool() {
            return self.formula(rng, depth);
        }
        let part = |rng: &mut Rng, sort: &Sort| self.term(rng, sort, depth.saturating_sub(1));
        let signature = &self.rewriter.theory().signature;
        let partial = self.partial.iter().map(PartialVar::term);
        let variables = self.total.iter().map(Var::term).chain(partial).filter(|var| var.sort() == sort);
        match rng.u8(..if depth == 0 { 3 } else { 12 }) {
            0 if sort.is_numeric() => Term::number_in(rng.i32(sort.least_number().unwrap_or(-2)..3).into(), sort),
            0..=2 => pick(rng, variables),
            3 if rng.u8(..3) == 0 => Term::undefined(sort.clone()),
            4 => Term::if_then_else(part(rng, &Sort::bool()), part(rng, sort), part(rng, sort)),
            5 => {
                let lower = pick(rng, signature.subsorts(sort));
                part(rng, &lower).embed(sort)
            }
            6 => {
                let upper = pick(rng, signature.supersorts(sort));
                part(rng, &upper).cast(sort)
            }
            7 if *sort == Sort::int() => (0..2).fold(part(rng, sort), |sum, _| {
                pick(rng, [Builtin::Add, Builtin::Subtract]).of([sum, Term::int(rng.i32(-1..3))])
            }),
            _ => self.application(rng, sort, depth),
        }
    }

    fn application(&self, rng: &mut Rng, sort: &Sort, depth: usize) -> Term {
        let symbols = self.symbols.iter().chain(&self.symbols).chain(Builtin::symbols());
        let symbol = pick(rng, symbols.filter(|symbol| symbol.result() == sort));
        Term::apply(symbol, symbol.args().iter().map(|arg| self.term(rng, arg, depth.saturating_sub(1))).collect())
    }

    pub(super) fn formula(&self, rng: &mut Rng, depth: usize) -> Term {
        let part = |rng: &mut Rng| self.formula(rng, depth.saturating_sub(1));
        let var = pick(rng, &self.total);
        let value = |rng: &mut Rng| self.term(rng, var.sort(), depth.saturating_sub(1).min(2));
        match rng.u8(..if depth == 0 { 3 } else { 13 }) {
            0 => pick(rng, self.partial.iter().map(|var| var.flag.term()).chain([self.total[8].term()])),
            1 | 3 => value(rng).equals(value(rng)),
            2 => self.application(rng, &Sort::bool(), depth.min(3)),
            4 => value(rng).defined(),
            5 => Term::and([part(rng), part(rng).negated()]),
            6 => part(rng).implies(part(rng)),
            7 => Term::if_then_else(part(rng), part(rng), part(rng)),
            8 => {
                let repeated = part(rng);
                let other = Term::and([repeated.clone().with_polarity(rng.bool()), part(rng)]);
                Term::or([repeated, other]).with_polarity(rng.bool())
            }
            9 => {
                let (vars, guard) = self.guard(rng, depth - 1);
                Term::forall(vars, guard.implies(part(rng)))
            }
            _ => {
                let (vars, guard) = self.guard(rng, depth - 1);
                Term::exists(vars, Term::and([guard, part(rng)]))
            }
        }
    }

    /// Variables to bind, and a formula that often has an equation for them. It keeps a number within the values that
    /// the evaluator tries.
    pub(super) fn guard(&self, rng: &mut Rng, depth: usize) -> (Vec<Var>, Term) {
        let total =
            self.total.iter().filter(|var| *var.sort() != Sort::new("List")).map(|var| (vec![var.clone()], var.term()));
        let (vars, term) = pick(rng, total.chain(self.partial.iter().map(|var| (var.vars(), var.term()))));
        let mut equation = || {
            let upper = pick(rng, self.rewriter.theory().signature.supersorts(term.sort()));
            let side = match term.clone().embed(&upper) {
                side if upper == Sort::int() && rng.bool() => Builtin::Subtract.of([Term::int(1), side]),
                side => side,
            };
            let value = self.term(rng, &upper, depth.min(2));
            if rng.bool() { side.equals(value) } else { value.equals(side) }
        };
        let [first, second] = [equation(), equation()];
        let said = pick(rng, [Term::truth(true), first.clone(), first.clone(), Term::or([first, second])]);
        let is_small = || Builtin::Greater.of([Builtin::Abs.of([term.clone()]), Term::int(2)]).negated();
        (vars, Term::and(term.sort().is_numeric().then(is_small).into_iter().chain([said])))
    }
}

fn pick<T>(rng: &mut Rng, options: impl IntoIterator<Item = T>) -> T {
    rng.choice(options.into_iter().collect_vec()).unwrap()
}
