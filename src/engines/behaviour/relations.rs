//! Guesses at which values of the target represent something, and which represent the same.

use itertools::Itertools;

use super::contexts::contexts;
use crate::logic::{Builtin, Datatypes, Definition, Inductive, Rule, Sentence, Sort, Symbol, Term, Var};
use crate::structure::{Behaviour, Operation, Quotient, Unobserved};

/// How many guesses of one kind are made.
const MAX_OF_A_KIND: usize = 6;

/// What one predicate is taken to be.
#[derive(Clone)]
pub(super) enum Meaning {
    Formula(Definition),
    Axiom(Sentence),
    /// It holds of what the source's operations can build.
    Reachable,
}

/// The target's side of an unobserved sort.
pub(super) struct Representation<'b> {
    behaviour: &'b Behaviour,
    unobserved: &'b Unobserved,
    sort: Sort,
    /// The target's symbols that are no image of the source's, and no constructors.
    own: Vec<&'b Symbol>,
    datatypes: Datatypes,
}

impl<'b> Representation<'b> {
    pub(super) fn new(behaviour: &'b Behaviour, unobserved: &'b Unobserved) -> Self {
        let (morphism, datatypes) = (behaviour.morphism(), Datatypes::of(behaviour.target()));
        let images = behaviour.visible().symbols().map(|(symbol, _)| morphism.symbol(symbol)).collect_vec();
        let symbols = behaviour.target().signature.symbols().map(|(symbol, _)| symbol);
        let own = symbols.filter(|symbol| !images.contains(symbol) && !datatypes.is_constructor(symbol)).collect();
        Self { behaviour, unobserved, sort: morphism.sort(&unobserved.sort), own, datatypes }
    }

    /// All values, those of which a predicate of the target holds, or the reachable ones.
    pub(super) fn invariants(&self) -> Vec<Meaning> {
        let (symbol, value) =
            (self.behaviour.morphism().symbol(&self.unobserved.valid), Var::fresh("x", self.sort.clone()));
        let predicates = self.own.iter().rev().filter(|it| it.is_predicate() && it.args() == [self.sort.clone()]);
        let bodies = predicates.take(MAX_OF_A_KIND).map(|predicate| Term::apply(predicate, vec![value.term()]));
        let meaning =
            |body| Meaning::Formula(Definition { symbol: symbol.clone(), parameters: vec![value.clone()], body });
        [Term::truth(true)].into_iter().chain(bodies).map(meaning).chain([Meaning::Reachable]).collect()
    }

    /// Agreement of the direct observations, what the target's own symbols and its records suggest, and deeper observations.
    pub(super) fn comparisons(&self) -> Vec<Meaning> {
        let (morphism, vars) =
            (self.behaviour.morphism(), ["x", "y"].map(|name| Var::fresh(name, self.unobserved.sort.clone())));
        let observed = |depth: usize, is_plain: bool| {
            let contexts = contexts(self.behaviour, &self.unobserved.sort, depth);
            let kept = contexts
                .iter()
                .filter(|it| !is_plain || it.others().iter().all(|var| self.behaviour.observes(var.sort())));
            morphism.term(&Term::and(kept.map(|context| context.agrees(&vars[0].term(), &vars[1].term()))))
        };
        let (symbol, parameters) =
            (morphism.symbol(&self.unobserved.same), vars.each_ref().map(|var| morphism.var(var)));
        let [x, y] = parameters.each_ref().map(Var::term);
        let early = [observed(0, true)].into_iter().chain(self.by_own_symbols(&x, &y)).collect_vec();
        let late = [observed(1, true), observed(0, false), x.equals(y), observed(2, true)];
        let late = late.into_iter().filter(|body| early.iter().all(|other| other.canonical() != body.canonical()));
        let meaning =
            |body| Meaning::Formula(Definition { symbol: symbol.clone(), parameters: parameters.to_vec(), body });
        let records = self.by_components(&symbol).into_iter().map(|axiom| Meaning::Axiom(axiom.into()));
        early.iter().cloned().map(meaning).chain(records).chain(late.unique_by(Term::canonical).map(meaning)).collect()
    }

    /// A relation of the target holds, or a function of it, such as an abstraction, has the same values.
    fn by_own_symbols(&self, x: &Term, y: &Term) -> Vec<Term> {
        let body = |symbol: &&Symbol| {
            if symbol.is_predicate() && symbol.args() == [self.sort.clone(), self.sort.clone()] {
                return Some(Term::apply(symbol, vec![x.clone(), y.clone()]));
            }
            let place = symbol.args().iter().positions(|arg| *arg == self.sort).exactly_one().ok()?;
            (!symbol.is_predicate() || symbol.args().len() > 1).then_some(())?;
            let mut others = symbol.fresh_parameters();
            let (applied, hole) = (symbol.on(&others), others.remove(place));
            let [a, b] =
                [x, y].map(|value| applied.instantiate(std::slice::from_ref(&hole), std::slice::from_ref(value)));
            Some(Term::forall(others, a.equals(b)))
        };
        let is_selector = |symbol: &&&Symbol| {
            self.record().is_some_and(|it| symbol.args().len() == 1 && it.args().contains(symbol.result()))
        };
        let (selectors, others): (Vec<&&Symbol>, Vec<&&Symbol>) = self.own.iter().rev().partition(is_selector);
        others.into_iter().chain(selectors).filter_map(body).take(MAX_OF_A_KIND).collect()
    }

    fn record(&self) -> Option<&Symbol> {
        self.datatypes.constructors(&self.sort).exactly_one().ok().filter(|constructor| constructor.args().len() > 1)
    }

    /// Definitions by the components of a record: an array up to a pointer, or two lists that are joined.
    fn by_components(&self, same: &Symbol) -> Vec<Term> {
        let Some(record) = self.record() else { return Vec::new() };
        let sides = ["x", "y"].map(|side| {
            record
                .args()
                .iter()
                .zip(1..)
                .map(|(sort, at)| Var::fresh(&format!("{side}{at}"), sort.clone()))
                .collect_vec()
        });
        let head = Term::apply(same, sides.iter().map(|vars| record.on(vars)).collect());
        let pair = |at: usize| sides.each_ref().map(|vars| vars[at].term());
        let places = (0..record.args().len()).permutations(2).collect_vec();
        let arrays = places.iter().flat_map(|it| self.up_to(&pair(it[0]), &pair(it[1]))).take(MAX_OF_A_KIND);
        let joins = places.iter().flat_map(|it| self.joined(&pair(it[0]), &pair(it[1]))).take(MAX_OF_A_KIND);
        arrays.chain(joins).map(|body| head.clone().equals(body).closed()).collect()
    }

    /// The pointers are equal, and so are the arrays' entries below them.
    fn up_to(&self, arrays: &[Term; 2], pointers: &[Term; 2]) -> Vec<Term> {
        let (array, pointer) = (arrays[0].sort(), &pointers[0]);
        let is_index = |sort: &Sort| sort == pointer.sort() || (sort.is_numeric() && pointer.sort().is_numeric());
        let symbols = || self.behaviour.target().signature.symbols().map(|(symbol, _)| symbol);
        let mut bodies = Vec::new();
        for (lookup, place) in
            symbols().filter(|it| it.args().len() == 2 && it.result() != array).cartesian_product([0, 1])
        {
            if lookup.args()[place] != *array
                || !is_index(&lookup.args()[1 - place])
                || array.is_numeric()
                || lookup.result() == &self.sort
            {
                continue;
            }
            let index = Var::fresh("i", lookup.args()[1 - place].clone());
            let [a, b] = arrays.each_ref().map(|array| {
                let mut args = vec![index.term()];
                args.insert(place, array.clone());
                Term::apply(lookup, args)
            });
            let between = |low: Builtin, high: Builtin| {
                Term::and([low.of([Term::int(0), index.term()]), high.of([index.term(), pointer.clone()])])
            };
            let orders = symbols()
                .filter(|it| it.is_predicate() && it.args() == [pointer.sort().clone(), pointer.sort().clone()]);
            let ranges = match pointer.sort().is_numeric() {
                true => vec![between(Builtin::AtMost, Builtin::Less), between(Builtin::Less, Builtin::AtMost)],
                false => orders.map(|order| Term::apply(order, vec![index.term(), pointer.clone()])).collect(),
            };
            let agree = |range: Term| Term::forall(vec![index.clone()], range.implies(a.clone().equals(b.clone())));
            bodies.extend(
                ranges.into_iter().map(|range| Term::and([pointer.clone().equals(pointers[1].clone()), agree(range)])),
            );
        }
        bodies
    }

    /// One operation joins the first components with the second, which another may turn round, to equal results.
    fn joined(&self, fronts: &[Term; 2], backs: &[Term; 2]) -> Vec<Term> {
        let sort = fronts[0].sort();
        let operations = |arity: usize| {
            self.own.iter().filter(move |it| {
                backs[0].sort() == sort && it.args().len() == arity && it.sorts().all(|own| own == sort)
            })
        };
        let turns =
            operations(1).filter(|turn| self.behaviour.target().signature.is_total(turn)).map(Some).chain([None]);
        let body = |(join, turn): (&&Symbol, Option<&&Symbol>)| {
            let turned = |back: &Term| turn.map_or(back.clone(), |turn| Term::apply(turn, vec![back.clone()]));
            let [a, b] = [0, 1].map(|side| Term::apply(join, vec![fronts[side].clone(), turned(&backs[side])]));
            a.equals(b)
        };
        operations(2).cartesian_product(turns.collect_vec()).map(body).collect()
    }
}

/// The least sets for these sorts that the source's operations do not lead out of.
pub(super) fn reachability(quotient: &Quotient, sorts: &[&Unobserved]) -> Sentence {
    let valid =
        |var: &Var| sorts.iter().find(|it| it.sort == *var.sort()).map(|it| it.valid.on(std::slice::from_ref(var)));
    let rule = |Operation { vars, term, .. }: Operation| {
        let result = Var::fresh("y", term.sort().clone());
        let (conclusion, premises) = (valid(&result)?, vars.iter().filter_map(valid).collect());
        Some(Rule { condition: result.term().equals(term), vars: [vars, vec![result]].concat(), premises, conclusion })
    };
    let rules = Operation::all(quotient.behaviour.visible()).into_iter().filter_map(rule).collect();
    let least = Inductive { predicates: sorts.iter().map(|it| it.valid.clone()).collect(), rules };
    quotient.behaviour.morphism().sentence(&Sentence::Inductive(least))
}
