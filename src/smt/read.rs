//! Reads a solver's model back as terms. Nothing read here is trusted: the evaluator checks it.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Zero;

use super::Sexp;
use super::print::Names;
use crate::collections::{HashMap, IndexMap, IndexSet};
use crate::logic::{Builtin, Datatypes, Definition, Sort, Symbol, Term, Value, Var};

/// How deeply the model's functions may call each other.
const MAX_CALLS: usize = 32;

/// A model's definitions, in terms of numbers, constructors and elements alone.
#[derive(Default)]
pub(crate) struct Candidate {
    pub sizes: IndexMap<Sort, usize>,
    pub symbols: HashMap<Symbol, Definition>,
    pub vars: HashMap<Var, Term>,
}

/// Reads the reply to `(get-model)`. What cannot be read is left out.
pub(crate) fn candidate(reply: &Sexp, names: &Names, datatypes: &Datatypes) -> Candidate {
    let mut reader = Reader::new(reply, names, datatypes);
    let mut candidate = Candidate::default();
    for (symbol, name) in names.symbols.iter().filter(|(symbol, _)| !datatypes.interprets(symbol)) {
        let parameters = symbol.fresh_parameters();
        let body =
            reader.call(name, parameters.iter().map(Var::term).collect()).filter(|body| body.sort() == symbol.result());
        candidate
            .symbols
            .extend(body.map(|body| (symbol.clone(), Definition { symbol: symbol.clone(), parameters, body })));
    }
    for (var, name) in names.vars.iter().sorted_by_key(|(_, name)| *name) {
        candidate.vars.extend(
            reader.call(name, Vec::new()).filter(|value| value.sort() == var.sort()).map(|value| (var.clone(), value)),
        );
    }
    candidate.sizes = reader.elements.iter().map(|(sort, elements)| (sort.clone(), elements.len())).collect();
    candidate
}

struct Reader<'a> {
    datatypes: &'a Datatypes,
    sorts: HashMap<&'a str, &'a Sort>,
    fixed: HashMap<&'a str, &'a Symbol>,
    /// The parameters and the body of each function.
    functions: HashMap<&'a str, (&'a [Sexp], &'a Sexp)>,
    elements: IndexMap<Sort, IndexSet<&'a str>>,
    depth: usize,
}

type Scope<'a> = Vec<(&'a str, Term)>;

impl<'a> Reader<'a> {
    fn new(reply: &'a Sexp, names: &'a Names, datatypes: &'a Datatypes) -> Self {
        let sorts = names.sorts.iter().map(|(sort, name)| (name.as_str(), sort)).collect();
        let fixed = names
            .symbols
            .iter()
            .filter(|(symbol, _)| datatypes.interprets(symbol))
            .map(|(s, name)| (name.as_str(), s))
            .collect();
        let mut reader =
            Self { datatypes, sorts, fixed, functions: HashMap::default(), elements: IndexMap::default(), depth: 0 };
        for entry in reply.list().into_iter().flatten().filter_map(Sexp::application) {
            match entry {
                ("declare-fun", [Sexp::Atom(name), ..]) => drop(reader.element(name)),
                ("define-fun", [Sexp::Atom(name), Sexp::List(parameters), _, body]) => {
                    reader.functions.insert(name, (parameters, body));
                }
                _ => {}
            }
        }
        reader
    }

    /// Z3 spells an element of an uninterpreted sort `S` as `S!val!3`.
    fn element(&mut self, name: &'a str) -> Option<Term> {
        let sort = *self.sorts.get(name.split_once("!val!")?.0)?;
        let (position, _) = self.elements.entry(sort.clone()).or_default().insert_full(name);
        Some(Value::element(sort, position).term(sort))
    }

    fn call(&mut self, name: &str, args: Vec<Term>) -> Option<Term> {
        let (parameters, body) = *self.functions.get(name).filter(|(parameters, _)| parameters.len() == args.len())?;
        let names = parameters.iter().map(|parameter| parameter.application().map(|(name, _)| name));
        let mut scope = names.zip(args).map(|(name, arg)| Some((name?, arg))).collect::<Option<Scope<'a>>>()?;
        self.depth += 1;
        let term = if self.depth > MAX_CALLS { None } else { self.term(body, &mut scope) };
        self.depth -= 1;
        term
    }

    fn term(&mut self, sexp: &'a Sexp, scope: &mut Scope<'a>) -> Option<Term> {
        if let Some(atom) = sexp.atom() {
            return match scope.iter().rfind(|(name, _)| *name == atom) {
                Some((_, term)) => Some(term.clone()),
                None => (atom.parse::<BigInt>().ok().map(Term::int))
                    .or_else(|| atom.parse().ok().map(Term::truth))
                    .or_else(|| self.element(atom))
                    .or_else(|| self.apply(atom, Vec::new())),
            };
        }
        let (head, rest) = sexp.list()?.split_first()?;
        match (head.atom(), rest) {
            (Some("as"), [inner, _]) => self.term(inner, scope),
            (Some("let"), [Sexp::List(bindings), body]) => {
                let mut bound = Vec::new();
                for binding in bindings {
                    let (name, [value]) = binding.application()? else { return None };
                    bound.push((name, self.term(value, scope)?));
                }
                let outer = scope.len();
                scope.extend(bound);
                let term = self.term(body, scope);
                scope.truncate(outer);
                term
            }
            (name, _) => {
                let args = rest.iter().map(|arg| self.term(arg, scope)).collect::<Option<Vec<_>>>()?;
                match (name, head.application()) {
                    (Some(name), _) => self.apply(name, args),
                    (_, Some(("_", [_, Sexp::Atom(name)]))) => {
                        let constructor =
                            self.fixed.get(name.as_str()).filter(|symbol| self.datatypes.is_constructor(symbol))?;
                        checked(self.datatypes.tester(constructor), args)
                    }
                    _ => None,
                }
            }
        }
    }

    fn apply(&mut self, name: &str, args: Vec<Term>) -> Option<Term> {
        match self.fixed.get(name) {
            Some(symbol) => checked(symbol, args),
            None if self.functions.contains_key(name) => self.call(name, args),
            None => standard(name, args, false),
        }
    }
}

fn checked(symbol: &Symbol, args: Vec<Term>) -> Option<Term> {
    args.iter().map(Term::sort).eq(symbol.args()).then(|| Term::apply(symbol, args))
}

/// SMT-LIB's own functions. Those of a model are total, so there a division is read only if it is defined.
pub(super) fn standard(name: &str, args: Vec<Term>, may_be_undefined: bool) -> Option<Term> {
    let are_formulas = args.iter().all(|arg| arg.sort().is_bool());
    let builtin = match (name, args.as_slice()) {
        ("and", _) if are_formulas => return Some(Term::and(args)),
        ("or", _) if are_formulas => return Some(Term::or(args)),
        ("not", [a]) if are_formulas => return Some(a.clone().negated()),
        ("=>", [a, b]) if are_formulas => return Some(a.clone().implies(b.clone())),
        ("=", [a, b]) if a.sort() == b.sort() => return Some(a.clone().equals(b.clone())),
        ("ite", [c, a, b]) if c.sort().is_bool() && a.sort() == b.sort() => {
            return Some(Term::if_then_else(c.clone(), a.clone(), b.clone()));
        }
        ("-", [a]) => return a.as_number().map(|n| Term::int(-n)).or_else(|| checked(Builtin::Negate.symbol(), args)),
        ("div", [_, b]) if may_be_undefined || b.as_number().is_some_and(|n| !n.is_zero()) => Builtin::Divide,
        ("mod", [_, b]) if may_be_undefined || b.as_number().is_some_and(|n| !n.is_zero()) => Builtin::Modulo,
        ("+", _) => Builtin::Add,
        ("-", _) => Builtin::Subtract,
        ("*", _) => Builtin::Multiply,
        ("<", [_, _]) => Builtin::Less,
        ("<=", [_, _]) => Builtin::AtMost,
        (">", [_, _]) => Builtin::Greater,
        (">=", [_, _]) => Builtin::AtLeast,
        _ => return None,
    };
    let mut args = args.into_iter();
    let first = args.next()?;
    args.try_fold(first, |left, right| checked(builtin.symbol(), vec![left, right]))
}
