//! The data of processes. A variable that may be undefined is an optional value.

use itertools::Itertools;

use super::{Writer, optional};
use crate::claim::statement::{Binder, Expr};
use crate::logic::{Name, PartialVar, Term, TermKind, Var};

/// The term without the tests of definedness that a substitution for a partial variable leaves behind.
pub(super) fn untested(term: &Term) -> Term {
    term.rewrite(&mut |part| match part.kind() {
        TermKind::IfThenElse(test, value, otherwise)
            if *otherwise.kind() == TermKind::Undefined && *test == value.clone().defined() =>
        {
            value.clone()
        }
        _ => part,
    })
}

/// The flags without which the term is undefined, or the atom false.
fn strict_flags(term: &Term) -> Vec<Var> {
    match term.kind() {
        TermKind::IfThenElse(..) => PartialVar::spelt_by(term).map(|var| var.flag).into_iter().collect(),
        TermKind::Equal(a, b) if a.sort().is_bool() || !(a.is_plainly_defined() || b.is_plainly_defined()) => {
            Vec::new()
        }
        TermKind::Apply(..) | TermKind::Embed(_) | TermKind::Cast(_) | TermKind::Defined(_) | TermKind::Equal(..) => {
            term.children().filter(|child| !child.sort().is_bool()).flat_map(strict_flags).unique().collect()
        }
        _ => Vec::new(),
    }
}

/// That all the strict flags are set, and the term where they are.
fn flags_first(term: &Term) -> (Term, Term) {
    let flags = strict_flags(term);
    (Term::and(flags.iter().map(Var::term)), term.instantiate(&flags, &vec![Term::truth(true); flags.len()]))
}

impl Writer<'_> {
    /// The optional value that stands for a partial variable.
    pub(super) fn option_of(&mut self, var: &PartialVar) -> (Binder, Expr) {
        let stem = |var: &PartialVar| var.text().split('#').next().unwrap_or_default().to_owned();
        let (position, _) = self.variables.insert_full(var.clone());
        // Spaces tell namesakes apart, and are not printed.
        let namesakes = self.variables[..position].iter().filter(|other| stem(other) == stem(var)).count();
        let name = Name::reserved(format!("{}_opt{}", stem(var), " ".repeat(namesakes)));
        (Binder::Named(name.clone(), optional(var.sort())), Expr::Named(name))
    }

    pub(super) fn binders(&mut self, vars: &[PartialVar]) -> Vec<Binder> {
        vars.iter().map(|var| self.option_of(var).0).collect()
    }

    /// `body`, with each variable's flag and value taken from its optional value if they have been used.
    pub(super) fn unpacked(&mut self, vars: &[PartialVar], body: Expr) -> Expr {
        vars.iter().rfold(body, |body, var| {
            if !self.used.contains(&var.flag) {
                return body;
            }
            let (_, option) = self.option_of(var);
            let parts = [option.clone().equals(Expr::Constant("None")).negated(), Expr::call("the", [option])];
            Expr::lambda(Binder::each(&var.vars()), body).apply(parts)
        })
    }

    /// A function of one variable, or of a tuple of several.
    pub(super) fn function_of(&mut self, vars: &[PartialVar], body: Expr) -> Expr {
        Expr::lambda(vec![Binder::Tuple(self.binders(vars))], self.unpacked(vars, body))
    }

    pub(super) fn for_some(&mut self, vars: &[PartialVar], body: Expr) -> Expr {
        Expr::exists(self.binders(vars), self.unpacked(vars, body))
    }

    /// The set of the values of `vars` at which the condition holds for some values of `others`.
    pub(super) fn values(&mut self, vars: &[PartialVar], others: &[PartialVar], condition: &Term) -> Expr {
        if condition.as_truth() == Some(true) {
            return Expr::Constant("top");
        }
        let holds = self.formula(condition);
        let holds = self.for_some(others, holds);
        Expr::call("Collect", [self.function_of(vars, holds)])
    }

    /// The formula, unless it is plainly true.
    pub(super) fn proviso(&mut self, formula: &Term) -> Option<Expr> {
        (formula.as_truth() != Some(true)).then(|| self.formula(formula))
    }

    pub(super) fn value(&mut self, term: &Term) -> Expr {
        let term = &untested(term);
        if let Some(var) = PartialVar::spelt_by(term) {
            return self.option_of(&var).1;
        }
        self.used.extend(term.free_vars());
        match flags_first(term) {
            (flags, value) if flags.as_truth().is_some() => Expr::Partial(value),
            (flags, value) => Expr::if_then_else(flags.into(), Expr::Partial(value), Expr::Constant("None")),
        }
    }

    pub(super) fn formula(&mut self, formula: &Term) -> Expr {
        self.used.extend(formula.free_vars());
        let mut spelt =
            |part: Term| if part.sort().is_bool() { Term::and(<[Term; 2]>::from(flags_first(&part))) } else { part };
        untested(formula).rewrite(&mut spelt).into()
    }
}
