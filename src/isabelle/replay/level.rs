//! Reads the terms of a certificate, which are in the kernel's encoding of a theory, back into the locale.
//!
//! The encoding holds each sort within a host. A flat term is read as a value of the host's type, so arguments are taken
//! down to the types that their operation has in the locale, and results are taken up.

use std::rc::Rc;

use itertools::Itertools;

use super::mirror::{self, Dialect, on, under};
use super::numbers::Pending;
use crate::collections::{HashMap, IndexMap};
use crate::engines::ground::Law;
use crate::kernel::Stage;
use crate::kernel::rules::transfer::Translation;
use crate::logic::{Builtin, Quantified, Quantifier, Signature, Sort, Substitution, Symbol, Term, TermKind, Var};
use crate::smt::instances::anything;

/// A theory after some of the kernel's passes.
#[derive(Clone)]
pub(super) struct Level {
    pub stage: Rc<Stage>,
    pub dialect: Dialect,
    /// That of the theory before any pass, whose sorts and symbols are called *written* here.
    pub signature: Signature,
    /// What each written sort and symbol has become.
    pub sorts: IndexMap<Sort, Sort>,
    pub symbols: IndexMap<Symbol, Symbol>,
    /// For a written operation that has become a predicate, the constant that stands for truth.
    pub tests: HashMap<Symbol, Symbol>,
    /// What the passes have added to the axioms.
    pub added: Vec<Rc<Law>>,
    /// The definitions and lemmas behind the dialect, by name.
    pub pending: HashMap<String, Rc<Pending>>,
    /// The last pass.
    pub translation: Option<Rc<Translation>>,
    readings: HashMap<Symbol, Reading>,
}

/// What a flat symbol stands for, in written sorts and symbols.
#[derive(Clone)]
enum Reading {
    Operation(Symbol),
    Domain(Symbol),
    Membership(Sort),
    Injection(Sort, Sort),
    Projection(Sort, Sort),
}

/// What the flat variables stand for, and the predicate of an induction.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub values: Substitution,
    /// The flat predicate and its mirror, which has the arguments at these positions.
    pub motive: Option<(Symbol, Symbol, Vec<usize>)>,
}

impl Level {
    pub(super) fn new(stage: Rc<Stage>, dialect: Dialect) -> Self {
        let signature = stage.theory.signature.clone();
        let sorts = signature.sorts().cloned().chain([Sort::int(), Sort::nat(), Sort::pos(), Sort::bool()]);
        let sorts = sorts.map(|sort| (sort.clone(), sort)).collect();
        let symbols = signature.symbols().map(|(symbol, _)| (symbol.clone(), symbol.clone())).collect();
        let (tests, added, pending, readings) = Default::default();
        Self { stage, dialect, signature, sorts, symbols, tests, added, pending, translation: None, readings }
            .with_readings()
    }

    pub(super) fn with_readings(mut self) -> Self {
        let (hosting, mut readings) = (&self.stage.hosting, HashMap::default());
        // Of the symbols that overloading has merged, the widest comes last.
        let narrowness = |symbol: &Symbol| symbol.sorts().map(|it| self.signature.supersorts(it).len()).sum::<usize>();
        for (written, own) in self.symbols.iter().sorted_by_cached_key(|(it, _)| std::cmp::Reverse(narrowness(it))) {
            let image = hosting.symbol(own);
            readings.extend(
                self.stage.flat.vocabulary.domain(image).map(|it| (it.clone(), Reading::Domain(written.clone()))),
            );
            readings.insert(image.clone(), Reading::Operation(written.clone()));
        }
        let root = |term: &Term| term.as_application().map(|(it, _)| it.clone()).filter(|it| it.builtin().is_none());
        for (written, own) in self.sorts.iter().filter(|(written, _)| !written.is_bool()) {
            let test = hosting.membership(own, &Term::undefined(hosting.host(own).clone()));
            readings.extend(root(&test).map(|test| (test, Reading::Membership(written.clone()))));
        }
        let pairs = self.signature.subsort_pairs().filter(|(lower, upper)| self.sorts[*lower] != self.sorts[*upper]);
        for (lower, upper) in
            pairs.sorted_by_cached_key(|(lower, _)| std::cmp::Reverse(self.signature.supersorts(lower).len()))
        {
            let flat = |term: Term| hosting.term(&term, &[], &[]);
            let embedded = flat(Term::undefined(self.sorts[lower].clone()).embed(&self.sorts[upper]));
            readings.extend(root(&embedded).map(|it| (it, Reading::Injection(lower.clone(), upper.clone()))));
            if let TermKind::IfThenElse(_, inverse, _) =
                flat(Term::undefined(self.sorts[upper].clone()).cast(&self.sorts[lower])).kind()
            {
                readings.extend(root(inverse).map(|it| (it, Reading::Projection(lower.clone(), upper.clone()))));
            }
        }
        self.readings = readings;
        self
    }

    /// The written sort whose type holds the values of a flat one.
    fn host(&self, flat: &Sort) -> Option<&Sort> {
        self.sorts.iter().find(|(written, own)| *own == flat && (!flat.is_builtin() || *written == flat)).map(|it| it.0)
    }

    pub(super) fn written(&self, mirrored: &Sort) -> Option<&Sort> {
        self.sorts.keys().find(|written| self.dialect.mirror.sort(written).as_ref() == Some(mirrored))
    }

    fn path(&self, lower: &Sort, upper: &Sort) -> Option<Vec<[Symbol; 2]>> {
        let mirror = &self.dialect.mirror;
        let steps = if lower == upper { Vec::new() } else { mirror.vocabulary.embeddings.path(lower, upper).ok()? };
        steps.iter().map(|step| mirror.injection(step).map(|up| [up.clone(), mirror::inverse(&up)])).collect()
    }

    /// The functions that take a written sort's values up to its host's, each with the one back.
    fn route(&self, sort: &Sort) -> Option<Vec<[Symbol; 2]>> {
        if let Some((carrier, _)) = self.dialect.carriers.get(&self.dialect.mirror.sort(sort)?) {
            return Some(vec![[carrier.up.clone(), carrier.down.clone()]]);
        }
        let host = self.stage.hosting.host(self.sorts.get(sort)?);
        if !host.is_numeric() || sort == host {
            return self.path(sort, self.host(host)?);
        }
        let numbers = self.signature.supersorts(sort).into_iter().filter(|upper| self.sorts[upper].is_numeric());
        let nearest = numbers.max_by_key(|upper| self.sorts[upper].least_number()).filter(|upper| upper != sort)?;
        Some([self.path(sort, &nearest)?, self.route(&nearest)?].concat())
    }

    /// A value as one of its host.
    pub(super) fn lifted(&self, value: Term) -> Option<Term> {
        Some(ascend(value.clone(), &self.route(self.written(value.sort())?)?))
    }

    /// A value of a host as one of this sort, if that is where it is held.
    pub(super) fn lowered(&self, value: Term, mirrored: &Sort) -> Option<Term> {
        descend(value, &self.route(self.written(mirrored)?)?).filter(|value| value.sort() == mirrored)
    }

    /// Gives a flat variable a mirror of this written sort.
    pub(super) fn bind_as(&self, var: &Var, sort: &Sort, scope: &mut Scope) -> Option<Var> {
        let mirrored = Var::fresh(var.name().text(), self.dialect.mirror.sort(sort)?);
        scope.values.insert(var.clone(), self.lifted(mirrored.term())?);
        Some(mirrored)
    }

    /// The same, with the narrowest sort that the guards put it in.
    pub(super) fn bind(&self, var: &Var, guards: &[Term], scope: &mut Scope) -> Option<Var> {
        let hosting = &self.stage.hosting;
        let is_guarded =
            |own: &Sort| hosting.host(own) == var.sort() && guards.contains(&hosting.membership(own, &var.term()));
        let guarded = self.sorts.iter().filter(|(_, own)| is_guarded(own)).map(|(written, _)| written);
        let narrowest = guarded.max_by_key(|it| (!it.is_builtin(), self.signature.supersorts(it).len()));
        self.bind_as(var, narrowest.or_else(|| self.host(var.sort()))?, scope)
    }

    /// The written sort of a flat symbol's argument.
    pub(super) fn argument(&self, symbol: &Symbol, position: usize) -> Option<&Sort> {
        match self.readings.get(symbol)? {
            Reading::Operation(written) => written.args().get(position),
            Reading::Injection(lower, _) => Some(lower),
            _ => None,
        }
    }

    /// The value that a flat term has where it is defined.
    pub(super) fn read(&self, flat: &Term, scope: &Scope) -> Option<Term> {
        self.total(&self.stage.flat.vocabulary.split(flat).value, scope)
    }

    fn total(&self, flat: &Term, scope: &Scope) -> Option<Term> {
        if let TermKind::Quantified(inner) = flat.kind() {
            let is_universal = inner.quantifier == Quantifier::Forall;
            let guards =
                if is_universal { inner.body.premises_and_conclusion().0 } else { inner.body.conjuncts().to_vec() };
            let mut scope = scope.clone();
            let vars = inner.vars.iter().map(|var| self.bind(var, &guards, &mut scope)).collect::<Option<_>>()?;
            let body = self.total(&inner.body, &scope)?;
            return Some(Term::quantified(Quantified {
                quantifier: inner.quantifier,
                vars,
                body,
                triggers: Vec::new(),
            }));
        }
        let args: Vec<Term> = flat.children().map(|child| self.total(child, scope)).collect::<Option<_>>()?;
        match flat.kind() {
            TermKind::Var(var) => scope.values.get(var).cloned(),
            TermKind::Apply(symbol, _) => match (symbol.builtin(), &scope.motive) {
                (Some(builtin), _) => Some(self.arithmetic(builtin, args)),
                (_, Some((own, motive, positions))) if own == symbol => {
                    self.applied(motive, positions.iter().map(|position| args[*position].clone()).collect())
                }
                _ => self.application(symbol, args),
            },
            _ => Some(flat.with_children(args)),
        }
    }

    fn arithmetic(&self, builtin: Builtin, args: Vec<Term>) -> Term {
        let is_bound = |(carrier, _): &(crate::engines::ground::Carrier, String)| {
            under(&carrier.up, &args[0]).is_some()
                && carrier.least.zip(args[1].as_number()).is_some_and(|(least, bound)| *bound <= least.into())
        };
        match builtin {
            Builtin::AtLeast if self.dialect.carriers.values().any(is_bound) => Term::truth(true),
            Builtin::AtLeast => Builtin::AtMost.of(args.into_iter().rev()),
            Builtin::Greater => Builtin::Less.of(args.into_iter().rev()),
            _ => builtin.of(args),
        }
    }

    fn applied(&self, symbol: &Symbol, args: Vec<Term>) -> Option<Term> {
        let args = args.into_iter().zip(symbol.args()).map(|(arg, sort)| self.lowered(arg, sort));
        Some(Term::apply(symbol, args.collect::<Option<_>>()?))
    }

    fn application(&self, symbol: &Symbol, mut args: Vec<Term>) -> Option<Term> {
        let mirror = &self.dialect.mirror;
        match self.readings.get(symbol) {
            Some(Reading::Operation(written)) => {
                let value = self.applied(&mirror.symbol(written)?, args)?;
                match self.tests.get(written) {
                    Some(truth) => Some(value.equals(Term::constant(&mirror.symbol(truth)?))),
                    None => self.lifted(mirror::the(value.clone()).unwrap_or(value)),
                }
            }
            Some(Reading::Domain(written)) => {
                Some(mirror::is_some(self.applied(&mirror.symbol(written)?, args)?).unwrap_or(Term::truth(true)))
            }
            Some(Reading::Membership(sort)) => self.membership(args.remove(0), sort),
            Some(Reading::Injection(lower, upper)) => {
                self.lifted(ascend(self.lowered(args.remove(0), &mirror.sort(lower)?)?, &self.path(lower, upper)?))
            }
            Some(Reading::Projection(lower, upper)) => {
                self.lifted(descend(self.lowered(args.remove(0), &mirror.sort(upper)?)?, &self.path(lower, upper)?)?)
            }
            None if args.is_empty() && symbol.name().text() == "undefined" => {
                Some(anything(&mirror.sort(self.host(symbol.result())?)?))
            }
            None => None,
        }
    }

    fn membership(&self, mut value: Term, sort: &Sort) -> Option<Term> {
        let mut conditions = Vec::new();
        for step @ [up, _] in self.route(sort)?.iter().rev() {
            conditions.extend(
                match self.dialect.carriers.get(&up.args()[0]).filter(|(carrier, _)| carrier.up == *up) {
                    _ if under(up, &value).is_some() => None,
                    Some((carrier, _)) => {
                        carrier.least.map(|least| Builtin::AtMost.of([Term::int(least), value.clone()]))
                    }
                    None => Some(mirror::in_range(up, value.clone())),
                },
            );
            value = descend(value, std::slice::from_ref(step))?;
        }
        Some(Term::and(conditions))
    }
}

fn ascend(value: Term, route: &[[Symbol; 2]]) -> Term {
    route.iter().fold(value, |value, [up, _]| on(up, value))
}

fn descend(value: Term, route: &[[Symbol; 2]]) -> Option<Term> {
    route.iter().try_rfold(value, |value, [up, down]| {
        (value.sort() == up.result()).then(|| under(up, &value).cloned().unwrap_or_else(|| on(down, value.clone())))
    })
}
