//! A problem as Z3 does best on it: each sort of numbers is `Int`, and each symbol with a meaning is replaced by that.

use std::sync::Arc;

use itertools::Itertools;

use super::Language;
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{
    Accessor, Builtin, Constructor, Datatypes, Generated, Name, Quantified, Quantifier, Sort, Symbol, Term, TermKind,
    Var, closure,
};
use crate::smt::instances::anything;

pub(super) struct View<'a> {
    language: &'a dyn Language,
    pub datatypes: Arc<Datatypes>,
    /// Each symbol and variable of the view, with the one that it stands for.
    symbols: IndexMap<Symbol, Symbol>,
    vars: IndexMap<Var, Var>,
    /// The predicate for each datatype that has values with numbers out of their range.
    memberships: IndexMap<Sort, Symbol>,
}

impl<'a> View<'a> {
    pub(super) fn new(language: &'a dyn Language, sorts: impl IntoIterator<Item = Sort>) -> Self {
        let block = |sort: &Sort| language.block(sort).filter(|_| language.carrier(sort).is_none());
        let parts = |sort: &Sort| {
            let constructors = block(sort).into_iter().flat_map(|block| block.sorts).flat_map(|it| it.alternatives);
            constructors.flat_map(|each| each.constructor.args().to_vec()).collect_vec()
        };
        let sorts: IndexSet<Sort> = closure(sorts, parts).into_iter().collect();
        let (datatypes, symbols, vars, memberships) = Default::default();
        let mut view = Self { language, datatypes, symbols, vars, memberships };
        let mut blocks = Vec::new();
        for block in sorts.iter().filter_map(block).unique() {
            let operations = block.alternatives().filter_map(|each| each.constructor.as_operation());
            let constructors = operations.map(|symbol| Constructor::Operation(view.symbol(symbol))).collect_vec();
            blocks.push(Generated::new(
                &block.sorts.iter().map(|it| it.sort.clone()).collect_vec(),
                &constructors,
                true,
            ));
        }
        view.datatypes = Arc::new(Datatypes::new(blocks));
        let is_bounded = |sort: &Sort| language.carrier(sort).is_some_and(|carrier| carrier.least.is_some());
        for sort in sorts.iter().filter(|sort| closure(parts(sort), parts).iter().any(is_bounded)) {
            view.memberships.insert(sort.clone(), Symbol::predicate(Name::fresh("in"), vec![sort.clone()]));
        }
        view
    }

    fn sort(&self, sort: &Sort) -> Sort {
        if self.language.carrier(sort).is_some() { Sort::int() } else { sort.clone() }
    }

    fn symbol(&mut self, symbol: &Symbol) -> Symbol {
        let args = symbol.args().iter().map(|arg| self.sort(arg)).collect();
        let image = Symbol::new(symbol.name().clone(), args, self.sort(symbol.result()));
        self.symbols.insert(image.clone(), symbol.clone());
        image
    }

    pub(super) fn var(&mut self, var: &Var) -> Var {
        let image = Var::new(var.name().clone(), self.sort(var.sort()));
        self.vars.insert(image.clone(), var.clone());
        image
    }

    /// Says that a term of the view stands for a value of the sort.
    pub(super) fn membership(&self, sort: &Sort, term: Term) -> Term {
        match (self.language.carrier(sort).and_then(|carrier| carrier.least), self.memberships.get(sort)) {
            (Some(least), _) => Builtin::AtLeast.of([term, Term::int(least)]),
            (_, Some(predicate)) => Term::apply(predicate, vec![term]),
            _ => Term::truth(true),
        }
    }

    /// The term must have no quantifier.
    pub(super) fn term(&mut self, term: &Term) -> Term {
        let (symbol, args) = match term.kind() {
            TermKind::Var(var) => return self.var(var).term(),
            TermKind::Apply(symbol, args) if symbol.builtin().is_none() => (symbol, args),
            _ => return term.map_children(|child| self.term(child)),
        };
        let mut carriers = symbol.sorts().filter_map(|sort| self.language.carrier(sort));
        if carriers.any(|carrier| [carrier.up, carrier.down].contains(symbol)) {
            return self.term(&args[0]);
        }
        if let Some(meaning) = self.language.meaning(symbol) {
            return self.term(&meaning.at(args));
        }
        let args = args.iter().map(|arg| self.term(arg)).collect_vec();
        let constructors = args.first().into_iter().flat_map(|arg| self.datatypes.constructors(arg.sort()));
        let undone = |it: &&Symbol| self.language.projection(&self.symbols[*it]).as_ref() == Some(symbol);
        let selector = { constructors }.find(undone).map(|it| self.datatypes.selectors(it)[0].clone());
        Term::apply(&selector.unwrap_or_else(|| self.symbol(symbol)), args)
    }

    /// That the symbols so far, and these variables, have values of their sorts.
    pub(super) fn typings(&self, fixed: &[Var]) -> Vec<Term> {
        let law = |(image, symbol): (&Symbol, &Symbol)| {
            let vars = image.fresh_parameters();
            let mut trigger = image.on(&vars);
            let mut body = self.membership(symbol.result(), trigger.clone());
            if self.datatypes.is_constructor(image) && body.as_truth().is_none() {
                let args = symbol.args().iter().zip(&vars).map(|(sort, var)| self.membership(sort, var.term()));
                (trigger, body) = (body.clone(), body.equals(Term::and(args)));
            }
            Term::quantified(Quantified { quantifier: Quantifier::Forall, vars, body, triggers: vec![vec![trigger]] })
        };
        let vars = fixed.iter().map(|var| self.membership(self.vars[var].sort(), var.term()));
        self.symbols.iter().map(law).chain(vars).filter(|law| law.as_truth().is_none()).collect()
    }

    /// The value of this sort that a term of the view stands for. `part` selects an argument of a constructor.
    pub(super) fn restored(&self, term: &Term, sort: &Sort, part: &mut Part, done: &mut HashMap<Term, Term>) -> Term {
        if !done.contains_key(term) {
            let restored = self.root_restored(term, part, done).unwrap_or_else(|| anything(term.sort()));
            done.insert(term.clone(), restored);
        }
        let mut value = done[term].clone();
        if value.sort() != sort {
            let up = self.language.carrier(value.sort()).map(|carrier| carrier.up);
            let down = self.language.carrier(sort).map(|carrier| carrier.down);
            value = up.into_iter().chain(down).fold(value, |value, symbol| Term::apply(&symbol, vec![value]));
        }
        value
    }

    fn root_restored(&self, term: &Term, part: &mut Part, done: &mut HashMap<Term, Term>) -> Option<Term> {
        let (image, args) = match term.kind() {
            TermKind::Var(var) => return Some(self.vars.get(var)?.term()),
            TermKind::Apply(image, args) if image.builtin().is_none() => (image, args),
            _ => return Some(term.map_children(|child| self.restored(child, child.sort(), part, done))),
        };
        if let Some(Accessor::Selector(constructor, position)) = self.datatypes.accessor(image) {
            let whole = self.restored(&args[0], args[0].sort(), part, done);
            let constructor = &self.symbols[constructor];
            let built =
                whole.as_application().filter(|(own, _)| *own == constructor).map(|(_, args)| args[*position].clone());
            return built.or_else(|| part(constructor, *position, whole));
        }
        let symbol = self.symbols.get(image)?;
        let args = args.iter().zip(symbol.args()).map(|(arg, sort)| self.restored(arg, sort, part, done));
        Some(Term::apply(symbol, args.collect()))
    }
}

pub(super) type Part<'a> = dyn FnMut(&Symbol, usize, Term) -> Option<Term> + 'a;
