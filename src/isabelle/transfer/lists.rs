//! A datatype with the shape of a list, and the functions on it that are `@`, `rev`, `length` and membership.

use itertools::Itertools;

use super::super::block;
use super::super::formula::Translator;
use super::super::hol::{self, Grouping, Hol, HolType, Operator};
use super::super::locale::unless_plainly_variables;
use super::super::vocabulary::{Origin, Stated};
use super::{Command, ON_DEMAND, Proof, SIMP, SUPPORT, Writer, heading, image};
use crate::logic::{Rewriter, Sort, Symbol, Term, Var, addend};

pub(super) struct List {
    pub sort: Sort,
    element: Sort,
    nil: Symbol,
    /// It takes the element and the rest in either order.
    cons: Symbol,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    Append,
    Reverse,
    Length,
    Member,
}

impl List {
    fn nil(&self) -> Term {
        Term::constant(&self.nil)
    }

    fn cons(&self, head: Term, tail: Term) -> Term {
        self.on(&self.cons, head, tail)
    }

    /// A symbol on an element and a list, in the order that it takes them.
    fn on(&self, symbol: &Symbol, element: Term, list: Term) -> Term {
        Term::apply(symbol, if symbol.args()[0] == self.sort { vec![list, element] } else { vec![element, list] })
    }

    /// Two elements and two lists.
    fn vars(&self) -> [Var; 4] {
        [("x", &self.element), ("y", &self.element), ("k", &self.sort), ("l", &self.sort)]
            .map(|(name, sort)| Var::fresh(name, sort.clone()))
    }

    /// The function of `Main` whose equations the symbol has. `appends` are the symbols that are known to be `@`.
    fn recognise(&self, symbol: &Symbol, appends: &[&Symbol], rewriter: &Rewriter) -> Option<Known> {
        let [x, y, k, l] = self.vars().map(|var| var.term());
        let is = |a: Term, b: Term| rewriter.simplify(&a) == rewriter.simplify(&b);
        let f = |args: &[&Term]| Term::apply(symbol, args.iter().copied().cloned().collect());
        let (nil, longer, own) = (self.nil(), self.cons(x.clone(), k.clone()), &self.sort);
        match (symbol.args(), symbol.result()) {
            ([a, b], c) if [a, b, c] == [own; 3] => (is(f(&[&nil, &l]), l.clone())
                && is(f(&[&longer, &l]), self.cons(x, f(&[&k, &l]))))
            .then_some(Known::Append),
            ([a], b) if [a, b] == [own; 2] => {
                let at_end = |append: &Symbol| Term::apply(append, vec![f(&[&k]), self.cons(x.clone(), self.nil())]);
                (is(f(&[&nil]), self.nil()) && appends.iter().any(|append| is(f(&[&longer]), at_end(append))))
                    .then_some(Known::Reverse)
            }
            ([a], b) if a == own && [Sort::nat(), Sort::int()].contains(b) => {
                let [start, step] = [&nil, &longer].map(|list| rewriter.simplify(&f(&[list])));
                let is_number = |term: &Term, number: u8| term.unembedded().as_number() == Some(&number.into());
                (is_number(&start, 0) && addend(&step, &f(&[&k])).is_some_and(|added| is_number(added, 1)))
                    .then_some(Known::Length)
            }
            ([a, b], c) if c.is_bool() && [[a, b], [b, a]].contains(&[own, &self.element]) => {
                let has = |list: &Term| self.on(symbol, y.clone(), list.clone());
                let tests = [x.clone().equals(y.clone()), y.clone().equals(x)];
                let mut steps = tests.into_iter().flat_map(|test| [[test.clone(), has(&k)], [has(&k), test]]);
                (is(has(&nil), Term::truth(false)) && steps.any(|step| is(has(&longer), Term::or(step))))
                    .then_some(Known::Member)
            }
            _ => None,
        }
    }
}

impl Writer<'_> {
    pub(super) fn lists(&self) -> Vec<List> {
        let list = |sort: &Sort| {
            let datatype = self.locale.vocabulary.datatypes.get(sort).filter(|datatype| !datatype.is_mutual)?;
            let constructors = datatype.constructors.iter().map(|(constructor, _)| constructor.as_operation());
            let (nil, cons) = constructors.sorted_by_key(|symbol| symbol.map(|it| it.args().len())).collect_tuple()?;
            let (nil, cons) = (nil?.clone(), cons?.clone());
            let element = cons.args().iter().filter(|arg| *arg != sort).exactly_one().ok()?.clone();
            (nil.args().is_empty() && cons.args().len() == 2).then(|| List { sort: sort.clone(), element, nil, cons })
        };
        self.theory.signature.sorts().filter_map(list).collect()
    }

    pub(super) fn of_lists(&self, lists: &[List]) -> Vec<Stated<Command>> {
        let is_function = |symbol: &&Symbol| {
            self.locale.vocabulary.constant(symbol).is_ok_and(|it| it.origin == Origin::Function && !it.is_partial)
        };
        let functions = self.theory.signature.symbols().map(|(symbol, _)| symbol).filter(is_function).collect_vec();
        let (rewriter, mut commands) = (Rewriter::new(self.theory), Vec::new());
        for list in lists {
            commands.extend(self.isomorphism(list).into_iter().flatten().map(Ok));
            let is_append = |symbol: &&Symbol| list.recognise(symbol, &[], &rewriter) == Some(Known::Append);
            let appends = functions.iter().copied().filter(is_append).collect_vec();
            let known =
                functions.iter().filter_map(|symbol| Some((*symbol, list.recognise(symbol, &appends, &rewriter)?)));
            let known = known.sorted_by_key(|(_, known)| *known != Known::Append);
            commands.extend(known.map(|(symbol, known)| self.list_rule(list, symbol, known)));
        }
        commands
    }

    /// The function to `list`, and that it is a bijection.
    fn isomorphism(&self, list: &List) -> Stated<Vec<Command>> {
        let (vocabulary, name) = (&self.locale.vocabulary, self.name(&list.sort, "list")?);
        let target = HolType::named("list", &[vocabulary.type_of(&list.element)?]);
        let ([x, _, k, _], mut translator) = (list.vars(), self.translator());
        let (vars, longer) = ([x.clone(), k.clone()], list.cons(x.term(), k.term()));
        let patterns = unless_plainly_variables(translator.bind_vars(&vars)?);
        let (head, tail) = (translator.term(&x.term())?.hol, image(&mut translator, &name, &k.term())?);
        let equations = [
            (Vec::new(), list.nil(), Hol::atom("[]")),
            (patterns, longer.clone(), head.infix(Operator("#", 65, Grouping::Right), tail)),
        ];
        let clause = |(patterns, term, value)| {
            let equation = image(&mut translator, &name, &term)?.infix(hol::EQUAL, value);
            Ok(block::clause(None, &Hol::rule(patterns, Vec::new(), equation)))
        };
        let clauses: Vec<String> = equations.into_iter().map(clause).try_collect()?;
        let heading = heading("primrec", &name, vocabulary.type_of(&list.sort)?, target.clone());
        let text = format!("{heading}\n    {}\n\ndeclare {name}.simps{ON_DEMAND}", clauses.join("\n  | "));

        let instance = self.instance(&list.nil(), &vars, &longer)?;
        let by_rule = |rule: &str| Proof::new(format!("rule {SUPPORT}.{rule} [{instance}]"), Vec::new());
        let exhaust = format!("{}.exhaust", vocabulary.datatypes[&list.sort].name);
        let by_cases =
            Proof { methods: vec!["simp".to_owned(), format!("metis {exhaust}")], ..by_rule("list_copy_inject") };
        let inject = self.inject(&list.sort, &name, &by_cases)?;
        let onto = self.onto(&list.sort, (&name, target), &|_| Hol::truth(true), &by_rule("onto_lists"))?;
        Ok([Command { name, text }, inject].into_iter().chain(onto).collect())
    }

    fn list_rule(&self, list: &List, symbol: &Symbol, known: Known) -> Stated<Command> {
        let ([x, _, k, l], function) = (list.vars(), self.name(&list.sort, "list")?);
        let (vars, call) = match known {
            Known::Append => (vec![k.clone(), l.clone()], symbol.on(&[k.clone(), l.clone()])),
            Known::Member => (vec![k.clone(), x.clone()], list.on(symbol, x.term(), k.term())),
            Known::Reverse | Known::Length => (vec![k.clone()], symbol.on(std::slice::from_ref(&k))),
        };
        let state = |translator: &mut Translator| {
            let (own, given) = (translator.term(&call)?.hol, image(translator, &function, &k.term())?);
            let carried = Hol::call(&function, [own.clone()]);
            Ok(match known {
                Known::Append => {
                    let both =
                        given.infix(Operator("@", 65, Grouping::Neither), image(translator, &function, &l.term())?);
                    carried.infix(hol::EQUAL, both)
                }
                Known::Reverse => carried.infix(hol::EQUAL, self.main("rev", [given])),
                Known::Length => own.infix(hol::EQUAL, super::counted(symbol, self.main("length", [given]))),
                Known::Member => {
                    own.infix(hol::IFF, translator.term(&x.term())?.hol.infix(hol::MEMBER, Hol::call("set", [given])))
                }
            })
        };
        let attributes = if *symbol.result() == list.sort { SIMP } else { ON_DEMAND };
        let proof = Proof::new(format!("induction {}", self.spelt(&k)), Vec::new());
        self.lemma((self.rule_name(symbol)?, attributes), &vars, &proof, state)
    }
}
