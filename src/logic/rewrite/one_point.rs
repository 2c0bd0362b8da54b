//! The one-point rule: `exists x . x = t /\ F` is `def t /\ F[t / x]`, if `t` does not mention `x`.

use crate::logic::{Substitution, Term, Var};

/// The only value of a variable at which some literal can hold.
pub(crate) struct Pin {
    pub var: Var,
    /// It may be undefined, or of a supersort.
    pub value: Term,
}

/// Each way in which the literal pins one of the variables, from left to right.
pub(crate) fn pins(literal: &Term, vars: &[Var]) -> impl Iterator<Item = Pin> {
    readings(literal).filter_map(move |(side, value)| Pin::of(side, value, vars))
}

/// Each way to read the literal as `side = value`. An atom is equal to a truth value.
pub(crate) fn readings(literal: &Term) -> impl DoubleEndedIterator<Item = (&Term, Term)> {
    let both = match (literal.as_equation(), literal.as_negation()) {
        (Some([a, b]), _) => [Some((a, b.clone())), Some((b, a.clone()))],
        (_, Some(atom)) => [Some((atom, Term::truth(false))), None],
        _ => [Some((literal, Term::truth(true))), None],
    };
    both.into_iter().flatten()
}

impl Pin {
    pub(super) fn of(side: &Term, value: Term, vars: &[Var]) -> Option<Self> {
        let var = side.unembedded().as_var().filter(|var| vars.contains(var) && !value.free_vars().contains(*var))?;
        Some(Self { var: var.clone(), value })
    }

    /// The value in the variable's sort. The literal holds only where this is defined.
    pub(crate) fn member(&self) -> Term {
        self.value.clone().cast(self.var.sort())
    }

    /// It keeps the meaning only where [`Self::member`] is defined.
    pub(crate) fn substitution(&self) -> Substitution {
        Substitution::from_iter([(self.var.clone(), self.member())])
    }
}
