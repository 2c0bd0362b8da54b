//! The one-point rule: `exists x . x = t /\ F` is `def t /\ F[t / x]`, if `t` does not mention `x`.

use crate::logic::{Substitution, Term, TermKind, Var};

/// What the rule has to see of a formula or of its terms.
pub(crate) trait Formula: Clone {
    type Variable: Clone + PartialEq;

    fn truth(value: bool) -> Self;
    fn as_equation(&self) -> Option<[&Self; 2]>;
    fn as_negation(&self) -> Option<&Self>;
    /// The variable that the term is, or that it embeds in a supersort.
    fn as_variable(&self) -> Option<&Self::Variable>;
    /// Whether the variable occurs free.
    fn mentions(&self, var: &Self::Variable) -> bool;
}

/// The only value of a variable at which some literal can hold.
pub(crate) struct Pin<F: Formula> {
    pub var: F::Variable,
    /// It may be undefined, or of a supersort.
    pub value: F,
}

/// Each way in which the literal pins one of the variables, from left to right.
pub(crate) fn pins<F: Formula>(literal: &F, vars: &[F::Variable]) -> impl Iterator<Item = Pin<F>> {
    readings(literal).filter_map(move |(side, value)| Pin::of(side, value, vars))
}

/// Each way to read the literal as `side = value`. An atom is equal to a truth value.
pub(crate) fn readings<F: Formula>(literal: &F) -> impl DoubleEndedIterator<Item = (&F, F)> {
    let both = match (literal.as_equation(), literal.as_negation()) {
        (Some([a, b]), _) => [Some((a, b.clone())), Some((b, a.clone()))],
        (_, Some(atom)) => [Some((atom, F::truth(false))), None],
        _ => [Some((literal, F::truth(true))), None],
    };
    both.into_iter().flatten()
}

impl<F: Formula> Pin<F> {
    pub(super) fn of(side: &F, value: F, vars: &[F::Variable]) -> Option<Self> {
        let var = side.as_variable().filter(|var| vars.contains(var) && !value.mentions(var))?;
        Some(Self { var: var.clone(), value })
    }
}

impl Pin<Term> {
    /// The value in the variable's sort. The literal holds only where this is defined.
    pub(crate) fn member(&self) -> Term {
        self.value.clone().cast(self.var.sort())
    }

    /// It keeps the meaning only where [`Self::member`] is defined.
    pub(crate) fn substitution(&self) -> Substitution {
        Substitution::from_iter([(self.var.clone(), self.member())])
    }
}

impl Formula for Term {
    type Variable = Var;

    fn truth(value: bool) -> Self {
        Term::truth(value)
    }

    fn as_equation(&self) -> Option<[&Self; 2]> {
        if let TermKind::Equal(a, b) = self.kind() { Some([a, b]) } else { None }
    }

    fn as_negation(&self) -> Option<&Self> {
        if let TermKind::Not(inner) = self.kind() { Some(inner) } else { None }
    }

    fn as_variable(&self) -> Option<&Var> {
        self.unembedded().as_var()
    }

    fn mentions(&self, var: &Var) -> bool {
        self.free_vars().contains(var)
    }
}
