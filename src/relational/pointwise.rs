//! Formulas that give a function variable at all keys, as in `forall n : Node . sent'(n) <=> sent(n) \/ n = m`.

use itertools::Itertools;

use super::data_type::{refreshed, terms};
use crate::logic::cases::{Case, is_total};
use crate::logic::{Signature, Term, TermKind, Totality, Var};

/// `forall vars . body`, where the variables are new and all occur in the body.
pub(super) struct Law {
    vars: Vec<Var>,
    pub body: Term,
}

impl Law {
    /// The conjuncts, also those under universal quantifiers.
    pub(super) fn all(formula: &Term) -> Vec<Self> {
        formula.conjuncts().iter().flat_map(|part| Self::under(&[], part)).collect()
    }

    fn under(outer: &[Var], formula: &Term) -> Vec<Self> {
        let (bound, body) = formula.strip_foralls();
        if bound.is_empty() {
            let free = body.free_vars();
            return vec![Self { vars: outer.iter().filter(|var| free.contains(*var)).cloned().collect(), body }];
        }
        let new = refreshed(&bound);
        let (body, vars) = (body.instantiate(&bound, &terms(&new)), [outer, &new].concat());
        body.conjuncts().iter().flat_map(|part| Self::under(&vars, part)).collect()
    }

    /// An equation with no `not` before it or its sides, which says as much of who depends on whom. `None` for another law.
    pub(super) fn unsigned(self) -> Option<Self> {
        let bare = |term: &Term| if let TermKind::Not(inner) = term.kind() { inner.clone() } else { term.clone() };
        let equation = bare(&self.body);
        let TermKind::Equal(a, b) = equation.kind() else { return None };
        (a.sort().is_bool() || equation == self.body).then(|| Self { body: bare(a).equals(bare(b)), ..self })
    }

    fn formula(&self) -> Term {
        Term::forall(self.vars.clone(), self.body.clone())
    }

    /// What the function is at the law's variables, if these are just its keys. It may be of a supersort.
    pub(super) fn entry(&self, function: &Var) -> Option<Term> {
        let readings = match self.body.kind() {
            TermKind::Equal(a, b) => vec![(a, b.clone()), (b, a.clone())],
            TermKind::Not(inner) if let TermKind::Defined(entry) = inner.kind() => {
                vec![(entry, Term::undefined(entry.sort().clone()))]
            }
            _ => vec![(&self.body, Term::truth(true))],
        };
        readings.into_iter().find_map(|(side, value)| {
            let (side, value) = match side.kind() {
                TermKind::Not(inner) => (inner, value.negated()),
                _ => (side.unembedded(), value),
            };
            let (_, args) = side.as_application().filter(|(symbol, _)| symbol.is_application())?;
            let keys: Vec<&Var> = args[1..].iter().map(Term::as_var).collect::<Option<_>>()?;
            let are_all = keys.iter().copied().sorted().eq(self.vars.iter().sorted());
            (args[0] == function.term() && are_all && !value.free_vars().contains(function)).then_some(value)
        })
    }

    /// Whether exactly one function meets the law, whatever the other variables are, of which none is `unknown`.
    fn defines(&self, function: &Var, unknown: &[Var], signature: &Signature) -> bool {
        function.sort().as_function().zip(self.entry(function)).is_some_and(|(profile, value)| {
            *value.sort() == profile.result
                && (profile.totality == Totality::Partial || value.sort().is_bool() || is_total(signature, &value))
                && !value.free_vars().iter().any(|var| unknown.contains(var))
        })
    }
}

/// The case with new, free variables for the functions that it defines. Their definitions, which can always be met,
/// are added to the list. A solver does far better with these than with a quantifier over functions.
pub(super) fn named(mut case: Case, signature: &Signature, definitions: &mut Vec<Term>) -> Case {
    while case.choices.iter().any(|var| var.sort().as_function().is_some()) {
        let mut laws = Law::all(&case.condition);
        let defines =
            |(law, choice): &(usize, usize)| laws[*law].defines(&case.choices[*choice], &case.choices, signature);
        let Some((law, choice)) = (0..laws.len()).cartesian_product(0..case.choices.len()).find(defines) else { break };
        let function = [case.choices.remove(choice)];
        let name = terms(&refreshed(&function));
        definitions.push(laws.remove(law).formula().instantiate(&function, &name));
        case.condition = Term::and(laws.iter().map(Law::formula)).instantiate(&function, &name);
        case.values = case.values.iter().map(|value| value.instantiate(&function, &name)).collect();
    }
    case
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Builtin, Sort};

    #[test]
    fn only_a_law_that_exactly_one_function_meets_is_a_definition() {
        let function = Var::new("f", Sort::function(vec![Sort::int()], Sort::int(), Totality::Total));
        let [x, y, free, chosen] = ["x", "y", "free", "chosen"].map(|name| Var::new(name, Sort::int()));
        let at = |key: &Var| function.term().at(vec![key.term()]);
        let is_named = |law: Term| {
            let condition = Term::forall(vec![x.clone(), y.clone()], law);
            let case = Case { choices: vec![function.clone(), chosen.clone()], condition, values: Vec::new() };
            !named(case, &Signature::default(), &mut Vec::new()).choices.contains(&function)
        };
        assert!(is_named(at(&x).equals(Builtin::Add.of([x.term(), free.term()]))));
        let partial = Builtin::Divide.of([Term::int(1), x.term()]);
        for value in [y.term(), chosen.term(), at(&free), partial] {
            assert!(!is_named(at(&x).equals(value.clone())), "{value}");
        }
        assert!(!is_named(at(&free).equals(Term::int(0))));
        assert!(!is_named(at(&x).defined().negated()));
    }
}
