//! Reads from Z3's proof at which terms it used each fact. Nothing read here is trusted.

use num_bigint::BigInt;

use super::ask::Effort;
use super::print::{self, Names, Script};
use super::{Answer, Pool, Sexp, read};
use crate::budget::Budget;
use crate::collections::HashMap;
use crate::logic::{Datatypes, Name, Sort, Substitution, Symbol, Term, Var};
use crate::passes::partiality::Total;

/// Z3's work ends a search, unless it takes this part of the time.
const SHARE: u32 = 3;

/// Stands for a value that Z3 made up, so that any other will do.
pub(crate) fn anything(sort: &Sort) -> Term {
    Term::constant(&Symbol::new(Name::reserved("undefined"), Vec::new(), sort.clone()))
}

/// The values of some fact's variables for each instance in a proof, if Z3 finds one. No two facts may bind the same
/// variable, and `fixed` has the free ones. A variable that its fact does not depend on may have no value.
pub(crate) fn of_proof(
    pool: &Pool,
    problem: &Total,
    fixed: &[Var],
    effort: Effort,
    budget: &Budget,
) -> Option<Vec<Substitution>> {
    let Script { text, names } = print::script_with(problem, fixed, false);
    let time = budget.remaining() / SHARE;
    let mut session = pool.session(&budget.child(time * 2)).ok()?;
    // Solving for a bound variable would take it out of the instances.
    session.tell("(set-option :produce-proofs true)(set-option :rewriter.enable_der false)");
    let answer = session.check(&format!("(push)\n{text}{}(check-sat)", effort.options(time))).ok()?;
    session.tell("(set-option :rlimit 0)(set-option :timeout 4294967295)");
    let proof = (answer == Answer::Unsat).then(|| session.ask("(get-proof)").ok())??;
    Some(Reader::new(&names, &problem.datatypes).instances(&proof))
}

struct Reader<'a> {
    datatypes: &'a Datatypes,
    symbols: HashMap<&'a str, &'a Symbol>,
    vars: HashMap<&'a str, &'a Var>,
    /// Z3 gives each shared term one name throughout.
    shared: HashMap<&'a str, &'a Sexp>,
    known: HashMap<&'a str, Option<Term>>,
}

impl<'a> Reader<'a> {
    fn new(names: &'a Names, datatypes: &'a Datatypes) -> Self {
        let symbols = names.symbols.iter().map(|(symbol, name)| (name.as_str(), symbol)).collect();
        let vars = names.vars.iter().map(|(var, name)| (name.as_str(), var)).collect();
        Self { datatypes, symbols, vars, shared: HashMap::default(), known: HashMap::default() }
    }

    fn instances(mut self, proof: &'a Sexp) -> Vec<Substitution> {
        let (mut waiting, mut steps) = (vec![proof], Vec::new());
        while let Some(sexp) = waiting.pop() {
            let Some(items @ [head, second, ..]) = sexp.list() else {
                waiting.extend(sexp.list().into_iter().flatten());
                continue;
            };
            if head.atom() == Some("let") {
                let bindings = second.list().into_iter().flatten().filter_map(Sexp::application);
                self.shared.extend(bindings.filter_map(|(name, value)| Some((name, value.first()?))));
            } else if let Some(("_", [rule, values @ ..])) = head.application()
                && rule.atom() == Some("quant-inst")
            {
                steps.push((second, values));
            }
            waiting.extend(items.iter().rev());
        }
        steps.into_iter().filter_map(|(clause, values)| self.instance(clause, values)).collect()
    }

    /// The clause begins with the negated fact.
    fn instance(&mut self, mut clause: &'a Sexp, values: &'a [Sexp]) -> Option<Substitution> {
        let binders = loop {
            clause = match (clause.atom(), clause.application()) {
                (Some(name), _) => self.shared.get(name)?,
                (_, Some(("forall", [binders, _]))) => break binders.list()?,
                (_, Some(("or" | "not", [first, ..]) | ("let", [_, first]))) => first,
                _ => return None,
            };
        };
        let bound = |(binder, value): (&Sexp, &'a Sexp)| {
            let var = *self.vars.get(binder.application()?.0)?;
            Some((var.clone(), self.of_sort(value, var.sort())))
        };
        binders.iter().zip(values).map(bound).collect()
    }

    fn of_sort(&mut self, sexp: &'a Sexp, sort: &Sort) -> Term {
        self.term(sexp).filter(|term| term.sort() == sort).unwrap_or_else(|| anything(sort))
    }

    fn term(&mut self, sexp: &'a Sexp) -> Option<Term> {
        let Some(atom) = sexp.atom() else {
            let (head, args) = sexp.list()?.split_first()?;
            return match (head.atom(), head.application(), args) {
                (Some("as"), _, [inner, _]) | (Some("let"), _, [_, inner]) => self.term(inner),
                (Some(name), ..) => self.application(name, args),
                (_, Some(("_", [_, name])), _) => {
                    let constructor = self.symbols.get(name.atom()?).filter(|it| self.datatypes.is_constructor(it))?;
                    self.call(self.datatypes.tester(constructor), args)
                }
                _ => None,
            };
        };
        if let Some(shared) = self.shared.get(atom).filter(|_| !self.known.contains_key(atom)) {
            let term = self.term(shared);
            self.known.insert(atom, term);
        }
        (self.known.get(atom).cloned().flatten())
            .or_else(|| self.vars.get(atom).map(|var| var.term()))
            .or_else(|| atom.parse::<BigInt>().ok().map(Term::int))
            .or_else(|| atom.parse().ok().map(Term::truth))
            .or_else(|| self.call(self.symbols.get(atom)?, &[]))
    }

    fn application(&mut self, name: &str, args: &'a [Sexp]) -> Option<Term> {
        match self.symbols.get(name) {
            Some(symbol) => self.call(symbol, args),
            None => {
                let args = args.iter().map(|arg| self.term(arg).unwrap_or_else(|| anything(&Sort::int()))).collect();
                read::standard(name, args, true)
            }
        }
    }

    fn call(&mut self, symbol: &Symbol, args: &'a [Sexp]) -> Option<Term> {
        (args.len() == symbol.args().len()).then_some(())?;
        Some(Term::apply(symbol, args.iter().zip(symbol.args()).map(|(arg, sort)| self.of_sort(arg, sort)).collect()))
    }
}
