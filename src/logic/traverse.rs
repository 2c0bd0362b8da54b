//! Walking over terms.
//!
//! Engines build terms that share subterms heavily, so each walk visits a shared subterm once.

use std::mem::discriminant;

use super::term::SMALL_TREE;
use super::{Abstraction, Quantified, Quantifier, Substitution, Symbol, Term, TermKind, Var};
use crate::collections::{HashMap, HashSet, IndexSet};

impl TermKind {
    pub(super) fn children(&self) -> impl DoubleEndedIterator<Item = &Term> {
        let (single, listed): ([Option<&Term>; 3], &[Term]) = match self {
            TermKind::Var(_) | TermKind::Truth(_) | TermKind::Number(_) | TermKind::Undefined => ([None; 3], &[]),
            TermKind::Apply(_, parts) | TermKind::And(parts) | TermKind::Or(parts) => ([None; 3], parts),
            TermKind::Embed(a) | TermKind::Cast(a) | TermKind::Defined(a) | TermKind::Not(a) => {
                ([Some(a), None, None], &[])
            }
            TermKind::Equal(a, b) | TermKind::Implies(a, b) => ([Some(a), Some(b), None], &[]),
            TermKind::IfThenElse(a, b, c) => ([Some(a), Some(b), Some(c)], &[]),
            TermKind::Quantified(Quantified { body, .. }) | TermKind::Abstraction(Abstraction { body, .. }) => {
                ([Some(body), None, None], &[])
            }
        };
        single.into_iter().flatten().chain(listed)
    }
}

impl Term {
    /// The direct subterms. Triggers are not among them.
    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = &Term> {
        self.kind().children()
    }

    /// The term with each direct subterm, and each trigger, replaced by one of the same sort.
    /// Bound variables keep their names, so `f` must not bring in variables that they would capture.
    pub(crate) fn map_children(&self, mut f: impl FnMut(&Term) -> Term) -> Term {
        match self.kind() {
            TermKind::Var(_) | TermKind::Truth(_) | TermKind::Number(_) | TermKind::Undefined => self.clone(),
            TermKind::Apply(symbol, args) => Term::apply(symbol, args.iter().map(f).collect()),
            TermKind::Embed(a) => f(a).embed(self.sort()),
            TermKind::Cast(a) => f(a).cast(self.sort()),
            TermKind::Defined(a) => f(a).defined(),
            TermKind::Equal(a, b) => f(a).equals(f(b)),
            TermKind::Not(a) => f(a).negated(),
            TermKind::And(parts) => Term::and(parts.iter().map(f)),
            TermKind::Or(parts) => Term::or(parts.iter().map(f)),
            TermKind::Implies(a, b) => f(a).implies(f(b)),
            TermKind::IfThenElse(a, b, c) => Term::if_then_else(f(a), f(b), f(c)),
            TermKind::Quantified(quantified) => quantified.rebuilt(quantified.vars.clone(), f),
            TermKind::Abstraction(inner) => self.rebound(inner.vars.clone(), f),
        }
    }

    /// The term with these in place of its direct subterms. It must have no triggers.
    pub(crate) fn with_children(&self, children: Vec<Term>) -> Term {
        let mut children = children.into_iter();
        self.map_children(|_| children.next().expect("one term for each child"))
    }

    /// Rebuilds the term from the leaves up, passing each rebuilt subterm through `f`.
    pub(crate) fn rewrite(&self, f: &mut impl FnMut(Term) -> Term) -> Term {
        fn walk(term: &Term, f: &mut impl FnMut(Term) -> Term, done: &mut HashMap<Term, Term>) -> Term {
            if let Some(result) = done.get(term) {
                return result.clone();
            }
            let rebuilt = term.map_children(|child| walk(child, f, done));
            let result = f(rebuilt);
            done.insert(term.clone(), result.clone());
            result
        }
        walk(self, f, &mut HashMap::default())
    }

    /// Each distinct subterm once, parents first and from left to right, those under binders too.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Term> {
        let (mut pending, mut seen) = (vec![self], HashSet::default());
        std::iter::from_fn(move || {
            let next = std::iter::from_fn(|| pending.pop()).find(|term| seen.insert(*term))?;
            pending.extend(next.children().rev());
            Some(next)
        })
    }

    /// The number of distinct subterms.
    pub(crate) fn size(&self) -> usize {
        self.subterms().count()
    }

    /// The symbols that are applied, in order of appearance, built-in ones too.
    pub(crate) fn symbols(&self) -> IndexSet<Symbol> {
        self.subterms().filter_map(Term::as_application).map(|(symbol, _)| symbol.clone()).collect()
    }

    pub(crate) fn has_quantifier(&self) -> bool {
        self.subterms().any(|term| matches!(term.kind(), TermKind::Quantified(_)))
    }

    /// Whether the term is defined in every model of every signature.
    pub(crate) fn is_plainly_defined(&self) -> bool {
        self.is_defined_given(|symbol| symbol.builtin().is_some_and(|builtin| !builtin.is_partial()))
    }

    /// Whether the term is defined wherever these symbols are total.
    pub(super) fn is_defined_given(&self, is_total: impl Fn(&Symbol) -> bool) -> bool {
        fn walk<'a>(term: &'a Term, is_total: &impl Fn(&Symbol) -> bool, seen: &mut HashSet<&'a Term>) -> bool {
            match term.kind() {
                _ if term.sort().is_bool() => true,
                TermKind::Undefined | TermKind::Cast(_) => false,
                TermKind::Apply(symbol, _) if !is_total(symbol) => false,
                _ if term.tree_size(SMALL_TREE) == SMALL_TREE && !seen.insert(term) => true,
                _ => term.children().all(|part| walk(part, is_total, seen)),
            }
        }
        walk(self, &is_total, &mut HashSet::default())
    }

    /// The free variables, in order of appearance.
    pub(crate) fn free_vars(&self) -> IndexSet<Var> {
        fn walk<'a>(term: &'a Term, of_bodies: &mut HashMap<&'a Term, IndexSet<Var>>) -> IndexSet<Var> {
            let (mut free, mut pending, mut seen) = (IndexSet::default(), vec![term], HashSet::default());
            while let Some(term) = pending.pop() {
                match term.kind() {
                    TermKind::Var(var) => drop(free.insert(var.clone())),
                    _ if !seen.insert(term) => {}
                    _ if let Some((vars, body)) = term.binder() => {
                        let inner = of_bodies.remove(body).unwrap_or_else(|| walk(body, of_bodies));
                        free.extend(inner.iter().filter(|var| !vars.contains(var)).cloned());
                        of_bodies.insert(body, inner);
                    }
                    _ => pending.extend(term.children().rev()),
                }
            }
            free
        }
        walk(self, &mut HashMap::default())
    }

    /// The formula with its free variables bound universally.
    pub(crate) fn closed(&self) -> Term {
        Term::forall(self.free_vars().into_iter().collect(), self.clone())
    }

    /// The formula with its outermost universal quantifiers, and the existential ones of its premises,
    /// opened. It holds for all values of the variables returned exactly if this one holds.
    pub(crate) fn with_universals_free(&self) -> (Vec<Var>, Term) {
        fn open(term: &Term, positive: bool, vars: &mut Vec<Var>) -> Term {
            match term.kind() {
                TermKind::Quantified(inner) if (inner.quantifier == Quantifier::Forall) == positive => {
                    let (opened, body) = inner.opened();
                    vars.extend(opened);
                    open(&body, positive, vars)
                }
                TermKind::Implies(a, b) => open(a, !positive, vars).implies(open(b, positive, vars)),
                TermKind::Not(a) => open(a, !positive, vars).negated(),
                TermKind::And(_) | TermKind::Or(_) if term.has_quantifier() => {
                    term.map_children(|part| open(part, positive, vars))
                }
                _ => term.clone(),
            }
        }
        let mut vars = Vec::new();
        let opened = open(self, true, &mut vars);
        (vars, opened)
    }

    /// The premises of a chain of implications, and its conclusion. Leading universal variables become free.
    pub(crate) fn premises_and_conclusion(&self) -> (Vec<Term>, Term) {
        let (mut premises, mut conclusion) = (Vec::new(), self.strip_foralls().1);
        while let TermKind::Implies(premise, rest) = conclusion.kind() {
            premises.extend(premise.conjuncts().iter().cloned());
            conclusion = rest.clone();
        }
        (premises, conclusion)
    }

    /// A conclusion as the two sides of an equation; an atom is equal to a truth value.
    pub(crate) fn sides(&self) -> (Term, Term) {
        match self.kind() {
            TermKind::Equal(a, b) => (a.clone(), b.clone()),
            TermKind::Not(atom) => (atom.clone(), Term::truth(false)),
            _ => (self.clone(), Term::truth(true)),
        }
    }

    /// Whether the other term is an instance of this one.
    pub(crate) fn matches(&self, term: &Term) -> bool {
        self.matches_with(term, &mut Substitution::default())
    }

    /// Extends `bindings` so that this term becomes the other. Quantifiers match only themselves.
    pub(crate) fn matches_with(&self, term: &Term, bindings: &mut Substitution) -> bool {
        let is_alike = match (self.kind(), term.kind()) {
            _ if self.sort() != term.sort() => false,
            (TermKind::Var(var), _) => return bindings.entry(var.clone()).or_insert_with(|| term.clone()) == term,
            (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g,
            (TermKind::Quantified(_) | TermKind::Abstraction(_) | TermKind::Truth(_) | TermKind::Number(_), _) => {
                return self == term;
            }
            (ours, theirs) => {
                discriminant(ours) == discriminant(theirs) && self.children().count() == term.children().count()
            }
        };
        is_alike && self.children().zip(term.children()).all(|(part, other)| part.matches_with(other, bindings))
    }

    /// What the formula says of all values of its free variables, in a form that is the same for formulas which
    /// differ only in the names of variables and in which of them are bound at the top.
    pub(crate) fn canonical_law(&self) -> Term {
        self.strip_foralls().1.closed().canonical()
    }

    /// The term with its bound variables named by depth, so that terms which differ only in bound
    /// names become equal.
    pub(crate) fn canonical(&self) -> Term {
        type Done = HashMap<(Term, usize), Term>;
        fn walk(term: &Term, depth: usize, done: &mut Done) -> Term {
            if let Some(result) = done.get(&(term.clone(), depth)) {
                return result.clone();
            }
            let result = match term.kind() {
                TermKind::Quantified(inner) => renamed(inner, depth, done),
                _ if term.has_quantifier() => term.map_children(|child| walk(child, depth, done)),
                _ => return term.clone(),
            };
            done.insert((term.clone(), depth), result.clone());
            result
        }
        fn renamed(inner: &Quantified, depth: usize, done: &mut Done) -> Term {
            let name = |index: usize| super::Name::reserved(format!("v{}", depth + index));
            let vars: Vec<Var> =
                inner.vars.iter().enumerate().map(|(index, var)| Var::new(name(index), var.sort().clone())).collect();
            let terms: Vec<Term> = vars.iter().map(Var::term).collect();
            inner.rebuilt(vars, |part| walk(&part.instantiate(&inner.vars, &terms), depth + terms.len(), done))
        }
        let taken = self.free_vars().into_iter().filter(|var| var.name().is_reserved());
        let depths = taken.filter_map(|var| var.name().text().strip_prefix('v')?.parse::<usize>().ok());
        walk(self, depths.max().map_or(0, |deepest| deepest + 1), &mut Done::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Builtin, Sort};

    #[test]
    fn substitution_neither_captures_nor_reaches_bound_variables() {
        let (x, y) = (Var::new("x", Sort::int()), Var::new("y", Sort::int()));
        let formula = Term::exists(vec![y.clone()], Builtin::Less.of([x.term(), y.term()]));
        assert_eq!(formula.instantiate(std::slice::from_ref(&y), &[x.term()]), formula);
        let moved = formula.instantiate(&[x], &[y.term()]);
        assert_eq!(moved.free_vars().into_iter().collect::<Vec<_>>(), [y]);
    }

    #[test]
    fn canonical_forms_ignore_bound_names_only() {
        let (x, y) = (Var::new("x", Sort::int()), Var::new("y", Sort::int()));
        let below = |bound: &Var, other: Term| {
            Term::forall(vec![bound.clone()], Builtin::Less.of([bound.term(), other])).canonical()
        };
        assert_eq!(below(&x, Term::int(0)), below(&y, Term::int(0)));
        assert_ne!(below(&x, y.term()), below(&y, y.term()));
    }
}
