//! The evaluator, on terms with subsorts: `Nat` and `Pos` become parts of `Int`, and `Colour < Box` a constructor.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use crate::collections::HashMap;
use crate::logic::{
    Builtin, Carriers, Clause, Constructor, Datatypes, Generated, Quantifier, Sort, Structure, Symbol, Term, TermKind,
    Value, Var,
};

const TRIALS: usize = 6;

pub(super) struct Oracle(Structure);

impl Oracle {
    pub(super) fn new(datatypes: &Datatypes, equations: &[Term], seed: u64) -> Self {
        let constructor = |own: &Constructor| Constructor::Operation(own.as_operation().cloned().unwrap_or_else(boxed));
        let block = |block: &Generated| {
            let constructors = block.alternatives().map(|each| constructor(&each.constructor)).collect_vec();
            Generated::new(&[block.sorts[0].sort.clone()], &constructors, true)
        };
        let datatypes = Datatypes::new(datatypes.blocks().iter().map(block).collect());
        let clauses = equations.iter().flat_map(|equation| Clause::read(equation, &datatypes).unwrap());
        let rules = Arc::new(clauses.into_group_map_by_with_hasher(|clause| clause.symbol.clone(), Default::default()));
        let carriers = Carriers::new(Arc::new(datatypes), [(Sort::new("Elem"), 2)]);
        Self(Structure { carriers, rules, chosen: HashMap::default(), scramble: Some(seed) })
    }

    /// A quantifier over numbers must keep its variable within the evaluator's samples.
    pub(super) fn passes(&self, formula: &Term) -> bool {
        let (flat, vars) = (self.flat(formula), formula.free_vars());
        let rng = &mut Rng::with_seed(self.0.scramble.unwrap());
        (0..TRIALS).all(|_| {
            let mut value = |sort: &Sort| match sort.is_numeric() {
                true => Value::Number(rng.i32(sort.least_number().unwrap_or(-2)..4).into()),
                false => self.0.carriers.random(sort, 2, rng),
            };
            let values = vars.iter().map(|var| (flat_var(var), value(var.sort()))).collect_vec();
            self.0.evaluator(usize::MAX).guessing().holds(&flat, &values).unwrap()
        })
    }

    fn flat(&self, term: &Term) -> Term {
        let only_if =
            |test, value: Term| Term::if_then_else(test, value.clone(), Term::undefined(value.sort().clone()));
        match term.kind() {
            TermKind::Var(var) => flat_var(var).term(),
            TermKind::Number(value) => Term::int(value.clone()),
            TermKind::Undefined => Term::undefined(flat_sort(term.sort())),
            TermKind::Apply(symbol, args) => {
                let sorts = symbol.args().iter().map(flat_sort).collect();
                let own = Symbol::new(symbol.name().clone(), sorts, flat_sort(symbol.result()));
                Term::apply(
                    symbol.builtin().map_or(&own, |builtin| builtin.symbol()),
                    args.iter().map(|arg| self.flat(arg)).collect(),
                )
            }
            TermKind::Embed(inner) if term.sort().is_numeric() => self.flat(inner),
            TermKind::Embed(inner) => Term::apply(&boxed(), vec![self.flat(inner)]),
            TermKind::Cast(inner) if term.sort().is_numeric() => {
                let inner = self.flat(inner);
                only_if(is_member(&inner, term.sort()), inner)
            }
            TermKind::Cast(inner) => {
                let (datatypes, args) = (&self.0.carriers.datatypes, vec![self.flat(inner)]);
                let is_colour = Term::apply(datatypes.tester(&boxed()), args.clone());
                only_if(is_colour, Term::apply(&datatypes.selectors(&boxed())[0], args))
            }
            TermKind::Quantified(inner) => {
                let members = Term::and(inner.vars.iter().map(|var| is_member(&flat_var(var).term(), var.sort())));
                let (vars, body) = (inner.vars.iter().map(flat_var).collect(), self.flat(&inner.body));
                match inner.quantifier {
                    Quantifier::Forall => Term::forall(vars, members.implies(body)),
                    Quantifier::Exists => Term::exists(vars, Term::and([members, body])),
                }
            }
            _ => term.map_children(|part| self.flat(part)),
        }
    }
}

fn boxed() -> Symbol {
    Symbol::new("boxed", vec![Sort::new("Colour")], Sort::new("Box"))
}

fn flat_sort(sort: &Sort) -> Sort {
    if sort.is_numeric() { Sort::int() } else { sort.clone() }
}

/// Variables may differ in their sorts alone.
fn flat_var(var: &Var) -> Var {
    Var::new(format!("{var:?}").as_str(), flat_sort(var.sort()))
}

fn is_member(term: &Term, sort: &Sort) -> Term {
    Term::and(sort.least_number().map(|least| Builtin::AtLeast.of([term.clone(), Term::int(least)])))
}
