//! From the formulas that a theory states to their mirrors.

use std::rc::Rc;

use itertools::Itertools;

use super::mirror::{self, APPLY, ARITHMETIC, ARROW, Mirror, call, cited, sort_of};
use crate::collections::IndexSet;
use crate::engines::ground::Law;
use crate::isabelle::hol::{self, Form, Hol, HolType, Pattern};
use crate::logic::{Builtin, Name, Sort, Term, Var};

pub(super) struct Parser<'a> {
    mirror: &'a Mirror,
    scope: Vec<Var>,
}

/// The mirror of a variable that a statement fixes.
pub(super) fn fixed(name: &str, of: &HolType) -> Var {
    Var::new(Name::new(name), sort_of(of.text()))
}

/// The names in the order in which Isabelle meets them. It reads `a > b` as `b < a`.
fn atoms<'h>(hol: &'h Hol, found: &mut IndexSet<&'h str>) {
    found.extend(hol.as_atom());
    match hol.form() {
        Form::Infix(sign, ..) if converse(sign).is_some() => hol.parts().iter().rev().for_each(|it| atoms(it, found)),
        _ => hol.parts().iter().for_each(|part| atoms(part, found)),
    }
}

fn converse(sign: &str) -> Option<&'static str> {
    [(">", "<"), ("\\<ge>", "\\<le>")].into_iter().find(|(own, _)| *own == sign).map(|(_, other)| other)
}

impl<'a> Parser<'a> {
    pub(super) fn new(mirror: &'a Mirror, fixed: &[Var]) -> Self {
        Self { mirror, scope: fixed.to_vec() }
    }

    /// The fact of this name, whose leading variables are schematic.
    pub(super) fn law(mut self, name: &str, rule: &Hol) -> Option<Rc<Law>> {
        let (bound, body) = match rule.form() {
            Form::Bind(hol::ARBITRARY, patterns) => (self.bind(patterns), &rule.parts()[0]),
            _ => (Vec::new(), rule),
        };
        let mut names = IndexSet::default();
        atoms(body, &mut names);
        let vars = names.iter().filter_map(|name| bound.iter().find(|var| var.name().text() == *name)).cloned();
        Some(Rc::new(Law { vars: vars.collect(), body: self.formula(body)?, basis: cited(name) }))
    }

    pub(super) fn formula(&mut self, hol: &Hol) -> Option<Term> {
        self.term(hol, Some(&Sort::bool()))
    }

    fn bind(&mut self, patterns: &[Pattern]) -> Vec<Var> {
        let variables = patterns.iter().flat_map(Pattern::variables);
        let vars = variables.map(|(name, of)| Var::fresh(name, sort_of(of.text()))).collect_vec();
        self.scope.extend(vars.iter().cloned());
        vars
    }

    /// `None` also if its type is neither plain nor expected.
    fn term(&mut self, hol: &Hol, expected: Option<&Sort>) -> Option<Term> {
        let parts = hol.parts();
        let term = match hol.form() {
            Form::Atom(name) => self.application(name, &[], expected)?,
            Form::Apply => self.application(parts[0].as_atom()?, &parts[1..], expected)?,
            Form::Infix(sign, ..) => self.infix(sign, parts, expected)?,
            Form::Prefix("- ", _) => match self.term(&parts[0], Some(&Sort::int()))? {
                inner if inner.as_number().is_some() => Term::int(-inner.as_number()?),
                inner => Builtin::Negate.of([inner]),
            },
            Form::Prefix(..) => self.formula(&parts[0])?.negated(),
            Form::Bind(binder, patterns) if ![hol::LAMBDA, hol::SET].contains(binder) => {
                let (outer, vars) = (self.scope.len(), self.bind(patterns));
                let body = self.formula(&parts[0]);
                self.scope.truncate(outer);
                if *binder == hol::EXISTS { Term::exists(vars, body?) } else { Term::forall(vars, body?) }
            }
            Form::If => {
                let [then, otherwise] = self.pair(&parts[1], &parts[2], expected)?;
                Term::if_then_else(self.formula(&parts[0])?, then, otherwise)
            }
            Form::Typed(of) => self.term(&parts[0], Some(&sort_of(of.text())))?,
            _ => return None,
        };
        expected.is_none_or(|sort| sort == term.sort()).then_some(term)
    }

    /// Two terms of one type.
    fn pair(&mut self, a: &Hol, b: &Hol, expected: Option<&Sort>) -> Option<[Term; 2]> {
        if let Some(first) = self.term(a, expected) {
            return self.term(b, Some(first.sort())).map(|second| [first, second]);
        }
        let second = expected.is_none().then(|| self.term(b, None))??;
        Some([self.term(a, Some(second.sort()))?, second])
    }

    fn all(&mut self, parts: &[Hol], sorts: &[Sort]) -> Option<Vec<Term>> {
        (parts.len() == sorts.len()).then_some(())?;
        parts.iter().zip(sorts).map(|(part, sort)| self.term(part, Some(sort))).collect()
    }

    fn infix(&mut self, sign: &str, parts: &[Hol], expected: Option<&Sort>) -> Option<Term> {
        let mut formulas = || self.all(parts, &vec![Sort::bool(); parts.len()]);
        match (sign, parts) {
            _ if sign == hol::AND.0 => formulas().map(Term::and),
            _ if sign == hol::OR.0 => formulas().map(Term::or),
            _ if sign == hol::IMPLIES.0 || sign == hol::ENTAILS.0 => {
                formulas()?.into_iter().rev().reduce(|conclusion, premise| premise.implies(conclusion))
            }
            (_, [a, b]) if [hol::EQUAL.0, hol::IFF.0, hol::UNEQUAL.0].contains(&sign) => {
                self.pair(a, b, None).map(|[a, b]| a.equals(b).with_polarity(sign != hol::UNEQUAL.0))
            }
            (_, [member, set]) if sign == hol::MEMBER.0 => {
                let injection = &self.mirror.constants.get(set.argument_of("range")?.as_atom()?)?.0;
                Some(mirror::in_range(injection, self.term(member, Some(injection.result()))?))
            }
            (_, [a, b]) => match converse(sign) {
                Some(sign) => self.application(sign, &[b.clone(), a.clone()], expected),
                None => self.application(sign, parts, expected),
            },
            _ => None,
        }
    }

    fn application(&mut self, name: &str, args: &[Hol], expected: Option<&Sort>) -> Option<Term> {
        if let Some(var) = self.scope.iter().rfind(|var| var.name().text() == name).cloned() {
            return if args.is_empty() { Some(var.term()) } else { self.at_keys(&var, args) };
        }
        if let Some((symbol, _)) = self.mirror.constants.get(name) {
            return Some(Term::apply(symbol, self.all(args, symbol.args())?));
        }
        let (int, nat) = ([Sort::int(), Sort::int()], sort_of("nat"));
        Some(match (name, args) {
            ("True" | "False", []) => Term::truth(name == "True"),
            ("None", []) => mirror::none(&mirror::within_option(expected?)?),
            ("Some", [value]) => mirror::some(self.term(value, expected.and_then(mirror::within_option).as_ref())?),
            ("the", [option]) => mirror::the(self.term(option, expected.map(mirror::option_of).as_ref())?)?,
            ("inv", [injection, value]) => {
                let inverse = mirror::inverse(&self.mirror.constants.get(injection.as_atom()?)?.0);
                mirror::on(&inverse, self.term(value, Some(&inverse.args()[0]))?)
            }
            ("nat", [_]) => call(name, self.all(args, &int[..1])?, nat),
            ("pos_of_nat", [_]) => call(name, self.all(args, &[nat])?, sort_of("pos")),
            ("abs", [_]) => Builtin::Abs.of(self.all(args, &int[..1])?),
            ("-", _) => Builtin::Subtract.of(self.all(args, &int)?),
            ("ediv", _) => Builtin::Divide.of(self.all(args, &int)?),
            ("emod", _) => Builtin::Modulo.of(self.all(args, &int)?),
            (_, [a, b]) => self.arithmetic(name, a, b, expected)?,
            (_, []) if *expected? == Sort::int() => Term::int(name.parse::<num_bigint::BigInt>().ok()?),
            (_, []) if *expected? == nat && name.bytes().all(|it| it.is_ascii_digit()) => call(name, Vec::new(), nat),
            _ => return None,
        })
    }

    fn arithmetic(&mut self, sign: &str, a: &Hol, b: &Hol, expected: Option<&Sort>) -> Option<Term> {
        let (builtin, ..) = ARITHMETIC.into_iter().find(|(_, own, _)| *own == sign)?;
        let args = self.pair(a, b, expected.filter(|_| !builtin.is_comparison()))?;
        let result = if builtin.is_comparison() { Sort::bool() } else { args[0].sort().clone() };
        let is_builtin = *args[0].sort() == Sort::int() && !builtin.is_partial();
        Some(if is_builtin { builtin.of(args) } else { call(sign, args.into(), result) })
    }

    fn at_keys(&mut self, function: &Var, args: &[Hol]) -> Option<Term> {
        let mut keys = function.sort().name().text().split(ARROW).map(sort_of).collect_vec();
        let result = keys.pop()?;
        Some(call(APPLY, [vec![function.term()], self.all(args, &keys)?].concat(), result))
    }
}
