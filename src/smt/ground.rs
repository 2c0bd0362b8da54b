//! Many small questions about one growing set of formulas without quantifiers. Nothing here is trusted.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Signed;

use super::print::arithmetic;
use super::{Answer, Pool, Session, Sexp};
use crate::budget::Budget;
use crate::collections::{HashMap, HashSet, IndexSet};
use crate::logic::{Builtin, Symbol, Term, TermKind};

/// Z3's work for one question.
const WORK: u64 = 2_000_000;

/// What the solver knows of the symbols. Any other term is a variable to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Logic {
    /// That each is a function, unless it is opaque.
    Equality,
    /// Sums, multiples and order.
    Linear,
    /// Products too.
    Polynomial,
}

pub(crate) struct Ground<'p> {
    session: Session<'p>,
    logic: Logic,
    pub opaque: HashSet<Symbol>,
    /// Each after its parts.
    terms: IndexSet<Term>,
    symbols: IndexSet<Symbol>,
}

impl Logic {
    /// Whether it gives the root of this term its meaning in arithmetic.
    pub(crate) fn computes(self, term: &Term) -> bool {
        match term.as_application().and_then(|(symbol, args)| Some((symbol.builtin()?, args))) {
            _ if self == Self::Equality => false,
            Some((Builtin::Multiply, args)) => {
                self == Self::Polynomial || args.iter().any(|it| it.as_number().is_some())
            }
            Some((Builtin::Abs | Builtin::Min | Builtin::Max, _)) => self == Self::Linear,
            Some((builtin, _)) => !builtin.is_partial(),
            None => term.as_number().is_some(),
        }
    }
}

impl<'p> Ground<'p> {
    pub(crate) fn new(pool: &'p Pool, logic: Logic, budget: &Budget) -> Option<Self> {
        let mut session = pool.session(budget).ok()?;
        session.tell("(set-option :produce-unsat-cores true)(set-option :smt.relevancy 0)");
        session.tell(&format!("(set-option :smt.core.minimize {})", logic == Logic::Linear));
        session.tell("(push)(declare-sort U 0)");
        let (opaque, terms, symbols) = Default::default();
        Some(Self { session, logic, opaque, terms, symbols })
    }

    pub(crate) fn terms(&self) -> &IndexSet<Term> {
        &self.terms
    }

    /// The positions of some of the formulas that clash, or none at all if the formulas have a model.
    pub(crate) fn clash(&mut self, formulas: &[Term]) -> Option<Vec<usize>> {
        let names = formulas.iter().map(|formula| self.name(formula)).collect_vec();
        let question = format!("(set-option :rlimit {WORK})(check-sat-assuming ({}))", names.join(" "));
        let answer = self.session.check(&question).ok()?;
        self.session.tell("(set-option :rlimit 0)");
        if answer != Answer::Unsat {
            return (answer == Answer::Sat).then(Vec::new);
        }
        let core = self.session.ask("(get-unsat-core)").ok()?;
        let core: HashSet<&str> = core.list()?.iter().filter_map(Sexp::atom).collect();
        let positions = names.iter().enumerate().filter(|(_, name)| core.contains(name.as_str()));
        Some(positions.unique_by(|(_, name)| *name).map(|(position, _)| position).collect())
    }

    /// The value of each term in that model.
    pub(crate) fn values(&mut self) -> Option<HashMap<Term, Sexp>> {
        let names = (0..self.terms.len()).map(|position| format!("t{position}")).join(" ");
        let reply = self.session.ask(&format!("(get-value ({names}))")).ok()?;
        let value = |(term, pair): (&Term, &Sexp)| Some((term.clone(), pair.list()?.get(1)?.clone()));
        self.terms.iter().zip(reply.list()?).map(value).collect()
    }

    pub(crate) fn numbers(&mut self) -> Option<HashMap<Term, BigInt>> {
        let number = |value: &Sexp| match value.application() {
            Some(("-", [magnitude])) => magnitude.atom()?.parse().ok().map(|number: BigInt| -number),
            _ => value.atom()?.parse().ok(),
        };
        Some(self.values()?.into_iter().filter_map(|(term, value)| Some((term, number(&value)?))).collect())
    }

    fn sort(&self, is_bool: bool) -> &'static str {
        match self.logic {
            _ if is_bool => "Bool",
            Logic::Equality => "U",
            _ => "Int",
        }
    }

    fn name(&mut self, term: &Term) -> String {
        if let Some(position) = self.terms.get_index_of(term) {
            return format!("t{position}");
        }
        let definition = self.definition(term);
        let name = format!("t{}", self.terms.insert_full(term.clone()).0);
        let sort = self.sort(term.sort().is_bool());
        self.session.tell(&match definition {
            Some(text) if self.logic != Logic::Equality && sort == "Int" => {
                format!("(define-fun {name} () Int {text})")
            }
            Some(text) => format!("(declare-const {name} {sort})(assert (= {name} {text}))"),
            None => format!("(declare-const {name} {sort})"),
        });
        name
    }

    fn definition(&mut self, term: &Term) -> Option<String> {
        let is_connective = term.sort().is_bool() && term.as_application().is_none();
        (self.logic == Logic::Equality || is_connective || self.logic.computes(term)).then_some(())?;
        let args = term.children().map(|child| self.name(child)).join(" ");
        let head = match term.kind() {
            TermKind::Truth(truth) => return Some(truth.to_string()),
            TermKind::Number(_) if self.logic == Logic::Equality => return None,
            TermKind::Number(number) if number.is_negative() => return Some(format!("(- {})", number.magnitude())),
            TermKind::Number(number) => return Some(number.to_string()),
            TermKind::Apply(symbol, _) if args.is_empty() || self.opaque.contains(symbol) => return None,
            TermKind::Apply(symbol, _) => match symbol.builtin().filter(|_| self.logic != Logic::Equality) {
                Some(Builtin::Min) => return Some(format!("(ite (<= {args}) {args})")),
                Some(Builtin::Max) => return Some(format!("(ite (>= {args}) {args})")),
                Some(builtin) => arithmetic(builtin).to_owned(),
                None => self.function(symbol),
            },
            TermKind::Equal(..) => "=".into(),
            TermKind::Not(_) => "not".into(),
            TermKind::And(_) => "and".into(),
            TermKind::Or(_) => "or".into(),
            TermKind::Implies(..) => "=>".into(),
            TermKind::IfThenElse(..) => "ite".into(),
            _ => return None,
        };
        Some(format!("({head} {args})"))
    }

    fn function(&mut self, symbol: &Symbol) -> String {
        let (position, is_new) = self.symbols.insert_full(symbol.clone());
        if is_new {
            let args = symbol.args().iter().map(|arg| self.sort(arg.is_bool())).join(" ");
            self.session.tell(&format!("(declare-fun f{position} ({args}) {})", self.sort(symbol.is_predicate())));
        }
        format!("f{position}")
    }
}
