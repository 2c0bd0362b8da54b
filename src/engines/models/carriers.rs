//! What a loose sort may be taken to be.

use itertools::Itertools;

use crate::kernel::rules::expansion::Guess;
use crate::logic::{
    Builtin, Constructor, Datatypes, Generated, Model, Name, Sentence, Sort, Symbol, Term, Theory, Var,
};

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// A built-in sort.
    Numbers(Sort),
    /// The lists of integers.
    Lists,
    /// The terms of the constructors that generate it.
    Terms(Generated),
    Finite(usize),
}

/// A guess at carriers, and how to show them.
#[derive(Clone, Default)]
pub(crate) struct Carriers {
    pub guess: Guess,
    shown: Vec<(Sort, Vec<Term>)>,
}

/// The sorts whose carriers are a model's to choose. A subsort lies within one of them.
pub(crate) fn loose_sorts(theory: &Theory) -> Vec<Sort> {
    let (signature, datatypes) = (&theory.signature, Datatypes::of(theory));
    let is_loose = |sort: &&Sort| !datatypes.contains(sort) && signature.supersorts(sort).len() == 1;
    signature.sorts().filter(is_loose).cloned().collect()
}

/// The constraint that generates the sort, if one does.
pub(crate) fn generation<'t>(theory: &'t Theory, sort: &Sort) -> Option<&'t Generated> {
    theory.assumptions().find_map(|axiom| match &axiom.sentence {
        Sentence::Generated(block) if block.has_sort(sort) => Some(block),
        _ => None,
    })
}

impl Carriers {
    pub(crate) fn new<'s>(choices: impl IntoIterator<Item = (&'s Sort, Carrier)>) -> Self {
        let mut carriers = Self::default();
        for (sort, carrier) in choices {
            let members = match carrier {
                Carrier::Numbers(numbers) => carriers.numbers(sort, numbers),
                Carrier::Lists => carriers.lists(sort),
                Carrier::Finite(size) => carriers.enumeration(sort, size),
                Carrier::Terms(block) => {
                    let free = Sentence::Generated(Generated { free: true, ..block });
                    carriers.guess.axioms.extend((!carriers.guess.axioms.contains(&free)).then_some(free));
                    let all = Symbol::element("the terms of its constructors", sort.clone());
                    vec![Term::constant(&all), Model::and_so_on(sort)]
                }
            };
            carriers.shown.push((sort.clone(), members));
        }
        carriers
    }

    /// A model under the guess, with the carriers and the definitions that the guess fixes.
    pub(crate) fn completed(&self, model: &Model) -> Model {
        let mut whole = model.clone();
        whole.carriers.splice(..0, self.shown.clone());
        let is_listed = |symbol: &Symbol| model.tables.iter().any(|table| table.symbol == *symbol);
        whole.definitions.retain(|own| self.guess.definitions.iter().all(|chosen| chosen.symbol != own.symbol));
        whole.definitions.extend(self.guess.definitions.iter().filter(|chosen| !is_listed(&chosen.symbol)).cloned());
        whole.excerpt = model.excerpt.as_ref().map(|excerpt| self.completed(excerpt).into());
        whole
    }

    fn numbers(&mut self, sort: &Sort, numbers: Sort) -> Vec<Term> {
        let first = numbers.least_number().map_or(vec![0, 1, -1, 2, -2], |least| (least..least + 3).collect());
        self.guess.sorts.push((sort.clone(), numbers));
        first.into_iter().map(Term::int).chain([Model::and_so_on(sort)]).collect()
    }

    fn auxiliary(&mut self, name: &str, args: &[&Sort], result: &Sort) -> Symbol {
        let symbol = Symbol::new(Name::fresh(name), args.iter().copied().cloned().collect(), result.clone());
        self.guess.auxiliaries.push(symbol.clone());
        symbol
    }

    fn free_type(&mut self, sort: &Sort, constructors: &[Symbol]) {
        let constructors = constructors.iter().cloned().map(Constructor::Operation).collect_vec();
        self.guess.axioms.push(Sentence::Generated(Generated::new(std::slice::from_ref(sort), &constructors, true)));
    }

    fn enumeration(&mut self, sort: &Sort, size: usize) -> Vec<Term> {
        let constants = (1..=size).map(|number| self.auxiliary(&format!("{sort}#{number}"), &[], sort)).collect_vec();
        self.free_type(sort, &constants);
        constants.iter().map(Term::constant).collect()
    }

    fn lists(&mut self, sort: &Sort) -> Vec<Term> {
        let (int, bool) = (&Sort::int(), &Sort::bool());
        let constructors = [self.auxiliary("[]", &[], sort), self.auxiliary("__::__", &[int, sort], sort)];
        self.free_type(sort, &constructors);
        let [append, rest, first, length, begins] = [
            ("__++__", &[sort, sort][..], sort),
            ("rest", &[sort], sort),
            ("first", &[sort], int),
            ("length", &[sort], int),
            ("__begins__", &[sort, sort], bool),
        ]
        .map(|(name, args, result)| self.auxiliary(name, args, result));
        let of = |symbol: &Symbol, args: &[&Term]| Term::apply(symbol, args.iter().copied().cloned().collect());
        let [m, n, k, l] = &[("m", int), ("n", int), ("k", sort), ("l", sort)]
            .map(|(name, sort)| Var::fresh(name, sort.clone()).term());
        let (nil, cons) =
            (&Term::constant(&constructors[0]), |head: &Term, tail: &Term| of(&constructors[1], &[head, tail]));
        let longer = &cons(m, k);
        let equations = [
            (of(&append, &[nil, l]), l.clone()),
            (of(&append, &[longer, l]), cons(m, &of(&append, &[k, l]))),
            (of(&rest, &[nil]), nil.clone()),
            (of(&rest, &[longer]), k.clone()),
            (of(&first, &[nil]), Term::int(0)),
            (of(&first, &[longer]), m.clone()),
            (of(&length, &[nil]), Term::int(0)),
            (of(&length, &[longer]), Builtin::Add.of([of(&length, &[k]), Term::int(1)])),
            (of(&begins, &[nil, l]), Term::truth(true)),
            (of(&begins, &[longer, nil]), Term::truth(false)),
            (of(&begins, &[longer, &cons(n, l)]), Term::and([m.clone().equals(n.clone()), of(&begins, &[k, l])])),
        ];
        self.guess.axioms.extend(equations.map(|(head, value)| head.equals(value).closed().into()));
        let [zero, one] = [0, 1].map(|number| cons(&Term::int(number), nil));
        vec![nil.clone(), zero.clone(), one, cons(&Term::int(0), &zero), Model::and_so_on(sort)]
    }
}
