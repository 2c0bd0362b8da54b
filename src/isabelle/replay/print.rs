//! From mirrors to Isabelle's syntax.

use itertools::Itertools;
use num_traits::Signed;

use super::mirror::{APPLY, ARITHMETIC, Mirror, RANGE, type_of};
use crate::isabelle::formula::{Bound, Translator, operation};
use crate::isabelle::hol::{self, Hol, Pattern};
use crate::isabelle::vocabulary::Origin;
use crate::logic::{Quantifier, Sort, Symbol, Term, TermKind, Var};

/// The names in scope at some point of a proof.
#[derive(Clone)]
pub(super) struct Printer<'a> {
    pub mirror: &'a Mirror,
    pub translator: Translator<'a>,
}

/// A term, and whether Isabelle infers its type without help.
type Printed = (Hol, bool);

impl Printer<'_> {
    /// Brings the variables into scope.
    pub(super) fn bind(&mut self, vars: &[Var]) -> Vec<Pattern> {
        let mut bind = |var: &Var| {
            let text = var.name().text().trim_end_matches('\'');
            Pattern::Variable(self.translator.bind(Bound::Var(var.clone()), text), type_of(var.sort()))
        };
        vars.iter().map(&mut bind).collect()
    }

    /// The variables as they are named already.
    pub(super) fn patterns(&self, vars: &[Var]) -> Vec<Pattern> {
        vars.iter().map(|var| Pattern::Variable(self.name(var), type_of(var.sort()))).collect()
    }

    pub(super) fn bind_symbol(&mut self, symbol: &Symbol) -> Pattern {
        let of = hol::HolType::function(&symbol.args().iter().map(type_of).collect_vec(), type_of(symbol.result()));
        let text = symbol.name().text().trim_end_matches('\'');
        Pattern::Variable(self.translator.bind(Bound::Symbol(symbol.clone()), text), of)
    }

    pub(super) fn name(&self, var: &Var) -> String {
        self.translator.name_of(&Bound::Var(var.clone())).unwrap_or(var.name().text()).to_owned()
    }

    /// For a place where its type is known.
    pub(super) fn hol(&self, term: &Term) -> Hol {
        self.printed(term).0
    }

    pub(super) fn typed(&self, term: &Term) -> Hol {
        match self.printed(term) {
            (hol, false) => hol.typed(type_of(term.sort())),
            (hol, true) => hol,
        }
    }

    fn all<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Hol> {
        terms.into_iter().map(|term| self.hol(term)).collect()
    }

    /// Terms of one type, and whether any shows it.
    fn alike<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> (Vec<Hol>, bool) {
        let (parts, are_typed): (Vec<Hol>, Vec<bool>) = terms.into_iter().map(|term| self.printed(term)).unzip();
        (parts, are_typed.contains(&true))
    }

    /// The sides of a relation.
    fn sides(&self, a: &Term, b: &Term) -> Vec<Hol> {
        let (mut sides, is_typed) = self.alike([a, b]);
        if !is_typed {
            sides[0] = sides[0].clone().typed(type_of(a.sort()));
        }
        sides
    }

    fn printed(&self, term: &Term) -> Printed {
        let chain = |operator, parts| Hol::chain(operator, parts).expect("a connective has parts");
        let hol = match term.kind() {
            TermKind::Apply(symbol, args) => return self.application(symbol, args),
            TermKind::Number(number) => {
                let digits = Hol::atom(number.magnitude().to_string());
                return (if number.is_negative() { digits.minus() } else { digits }, false);
            }
            TermKind::IfThenElse(condition, then, otherwise) => {
                let (branches, is_typed) = self.alike([then, otherwise]);
                return (Hol::if_then_else(self.hol(condition), branches[0].clone(), branches[1].clone()), is_typed);
            }
            TermKind::Var(var) => Hol::atom(self.name(var)),
            TermKind::Truth(truth) => Hol::truth(*truth),
            TermKind::Equal(a, b) => chain(if a.sort().is_bool() { hol::IFF } else { hol::EQUAL }, self.sides(a, b)),
            TermKind::Not(inner) => self.hol(inner).negated(),
            TermKind::And(parts) => chain(hol::AND, self.all(parts)),
            TermKind::Or(parts) => chain(hol::OR, self.all(parts)),
            TermKind::Implies(a, b) => self.hol(a).infix(hol::IMPLIES, self.hol(b)),
            TermKind::Quantified(inner) => {
                let mut inside = self.clone();
                let binder = if inner.quantifier == Quantifier::Forall { hol::FORALL } else { hol::EXISTS };
                Hol::bind(binder, inside.bind(&inner.vars), inside.hol(&inner.body))
            }
            _ => unreachable!("a mirror is total, and has no subsorts"),
        };
        (hol, true)
    }

    fn application(&self, symbol: &Symbol, args: &[Term]) -> Printed {
        let name = symbol.name().text();
        if let Some(bound) = self.translator.name_of(&Bound::Symbol(symbol.clone())) {
            return (Hol::call(bound, self.all(args)), true);
        }
        let shared = ARITHMETIC.into_iter().find(|(_, sign, _)| *sign == name).map(|(builtin, ..)| builtin);
        if let Some(builtin) = symbol.builtin().or(shared) {
            let is_euclidean = symbol.builtin().is_some() && builtin.is_partial();
            let (operands, is_typed) =
                if symbol.is_predicate() { (self.sides(&args[0], &args[1]), true) } else { self.alike(args) };
            return (operation(builtin, is_euclidean, operands), is_typed || is_euclidean);
        }
        if let Some((_, constant)) = self.mirror.constants.get(name) {
            let is_polymorphic = constant.origin == Origin::Constructor && has_parameters(symbol.result());
            return (constant.on(self.all(args)), !is_polymorphic);
        }
        match (name, name.strip_prefix(RANGE)) {
            (_, Some(injection)) => {
                (self.typed(&args[0]).infix(hol::MEMBER, Hol::call("range", [Hol::atom(injection)])), true)
            }
            (APPLY, _) => (self.typed(&args[0]).apply(self.all(&args[1..])), true),
            ("Some" | "the", _) => {
                let (args, is_typed) = self.alike(args);
                (Hol::call(name, args), is_typed)
            }
            _ => (Hol::call(name, self.all(args)), !args.is_empty()),
        }
    }
}

fn has_parameters(sort: &Sort) -> bool {
    sort.name().text().contains(' ')
}
