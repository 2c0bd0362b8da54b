//! Traces as a monoid with cancellation, whose words are nested to the right.

use super::Encoder;
use crate::logic::{Built, Builtin, Operator, Sort, Symbol, Term, Var};

#[derive(Clone)]
pub(super) struct Symbols {
    empty: Term,
    /// A tuple before a trace.
    cons: Symbol,
    join: Symbol,
    /// What is left of a trace after a prefix.
    after: Symbol,
    prefix: Option<Symbol>,
    length: Option<Symbol>,
}

impl Symbols {
    fn join(&self, front: &Term, back: &Term) -> Term {
        Term::apply(&self.join, vec![front.clone(), back.clone()])
    }

    fn cons(&self, tuple: &[Term], rest: &Term) -> Term {
        Term::apply(&self.cons, [tuple, std::slice::from_ref(rest)].concat())
    }

    fn after(&self, whole: &Term, front: &Term) -> Term {
        Term::apply(&self.after, vec![whole.clone(), front.clone()])
    }

    fn is_empty(&self, trace: &Term) -> Term {
        trace.clone().equals(self.empty.clone())
    }

    /// Says nothing new, and lets the pattern `t ^ d` match `t` itself.
    pub(super) fn ends(&self, trace: &Term) -> Term {
        self.join(trace, &self.empty).equals(trace.clone())
    }

    /// A trace that is not empty has a first tuple and a last.
    pub(super) fn has_letters(&self, trace: &Term) -> Term {
        let ([rest, ..], tuple) = (self.traces(), self.tuple());
        let built = [self.cons(&tuple, &rest), self.join(&rest, &self.cons(&tuple, &self.empty))];
        let is = |word: Term| Term::exists(word.free_vars().into_iter().collect(), trace.clone().equals(word));
        Term::or([self.is_empty(trace), Term::and(built.map(is))])
    }

    fn traces(&self) -> [Term; 3] {
        ["s", "t", "u"].map(|name| Var::fresh(name, self.empty.sort().clone()).term())
    }

    fn tuple(&self) -> Vec<Term> {
        Var::fresh_for(&self.cons.args()[..self.cons.args().len() - 1]).iter().map(Var::term).collect()
    }
}

impl Encoder<'_> {
    pub(super) fn word(&mut self, word: &Term) -> Built<Term> {
        let symbols = self.trace_symbols(word.sort());
        word.factors().iter().try_rfold(symbols.empty.clone(), |rest, factor| {
            match factor.operands(&Operator::Letter) {
                Some(tuple) => Ok(symbols.cons(&self.terms(tuple)?, &rest)),
                _ if rest == symbols.empty => self.term(factor),
                _ => Ok(symbols.join(&self.term(factor)?, &rest)),
            }
        })
    }

    fn trace_symbols(&mut self, sort: &Sort) -> Symbols {
        if let Some(symbols) = self.traces.get(sort) {
            return symbols.clone();
        }
        let (source, sort, components) = (sort, self.sort(sort), self.sorts_of(sort.components()));
        let pair = vec![sort.clone(), sort.clone()];
        let symbols = Symbols {
            empty: Term::constant(&self.symbol("empty", Vec::new(), sort.clone())),
            cons: self.symbol("cons", [components, vec![sort.clone()]].concat(), sort.clone()),
            join: self.symbol("join", pair.clone(), sort.clone()),
            after: self.symbol("after", pair, sort),
            prefix: None,
            length: None,
        };
        self.state_monoid_laws(&symbols);
        self.traces.insert(source.clone(), symbols.clone());
        symbols
    }

    fn state_monoid_laws(&mut self, it: &Symbols) {
        let ([s, t, u], tuple) = (it.traces(), it.tuple());
        let mut rewrite = |label, from: Term, to: Term| self.law(label, vec![from.clone()], from.equals(to));
        rewrite("left unit", it.join(&it.empty, &s), s.clone());
        rewrite("right unit", it.join(&s, &it.empty), s.clone());
        rewrite("associativity", it.join(&it.join(&s, &t), &u), it.join(&s, &it.join(&t, &u)));
        rewrite("join of cons", it.join(&it.cons(&tuple, &s), &t), it.cons(&tuple, &it.join(&s, &t)));

        let joined = it.join(&s, &t);
        let positivity = it.is_empty(&joined).implies(Term::and([it.is_empty(&s), it.is_empty(&t)]));
        let cancellation = it.after(&joined, &s).equals(t.clone());
        self.law("parts of a join", vec![joined], Term::and([cancellation, positivity, it.ends(&s), it.ends(&t)]));

        let built = it.cons(&tuple, &s);
        let mut laws = vec![it.is_empty(&built).negated(), it.ends(&s)];
        for part in tuple.iter().chain([&s]) {
            let selector = self.symbol("part", vec![built.sort().clone()], part.sort().clone());
            laws.push(Term::apply(&selector, vec![built.clone()]).equals(part.clone()));
        }
        self.law("parts of a cons", vec![built], Term::and(laws));
    }

    pub(super) fn prefix(&mut self, sort: &Sort) -> Symbol {
        let it = self.trace_symbols(sort);
        if let Some(symbol) = it.prefix {
            return symbol;
        }
        let symbol = self.symbol("prefix", it.join.args().to_vec(), Sort::bool());
        self.traces[sort].prefix = Some(symbol.clone());
        let prefix = |front: &Term, whole: &Term| Term::apply(&symbol, vec![front.clone(), whole.clone()]);
        let ([s, t, u], these, those) = (it.traces(), it.tuple(), it.tuple());

        let extends = prefix(&s, &t).implies(t.clone().equals(it.join(&s, &it.after(&t, &s))));
        let trivially = Term::or([it.is_empty(&s), s.clone().equals(t.clone())]).implies(prefix(&s, &t));
        self.law("prefix", vec![prefix(&s, &t)], Term::and([extends, trivially]));
        self.law("prefix of a join", vec![it.join(&s, &t)], prefix(&s, &it.join(&s, &t)));
        let joins = prefix(&it.join(&s, &t), &it.join(&s, &u));
        self.law("prefix between joins", vec![joins.clone()], joins.equals(prefix(&t, &u)));
        let conses = prefix(&it.cons(&these, &s), &it.cons(&those, &t));
        let same_heads = these.into_iter().zip(those).map(|(a, b)| a.equals(b));
        self.law(
            "prefix between conses",
            vec![conses.clone()],
            conses.equals(Term::and(same_heads.chain([prefix(&s, &t)]))),
        );
        symbol
    }

    pub(super) fn length(&mut self, sort: &Sort) -> Symbol {
        let it = self.trace_symbols(sort);
        if let Some(symbol) = it.length {
            return symbol;
        }
        let symbol = self.symbol("length", vec![it.empty.sort().clone()], Sort::int());
        self.traces[sort].length = Some(symbol.clone());
        let length = |trace: &Term| Term::apply(&symbol, vec![trace.clone()]);
        let ([s, t, _], tuple) = (it.traces(), it.tuple());

        let is_zero = length(&s).equals(Term::int(0)).equals(it.is_empty(&s));
        self.law("length", vec![length(&s)], Term::and([Builtin::AtLeast.of([length(&s), Term::int(0)]), is_zero]));
        self.law(
            "length of a join",
            vec![it.join(&s, &t)],
            length(&it.join(&s, &t)).equals(Builtin::Add.of([length(&s), length(&t)])),
        );
        let built = it.cons(&tuple, &s);
        self.law(
            "length of a cons",
            vec![built.clone()],
            length(&built).equals(Builtin::Add.of([length(&s), Term::int(1)])),
        );
        symbol
    }
}
