//! A term that treats all but finitely many values of a variable alike. That is how the evaluator goes through an
//! infinite sort: it takes the exceptions one by one, and the rest at once.

use itertools::Itertools;

use super::Tables;
use crate::logic::{Builtin, Quantified, Quantifier, Term, TermKind, Var};

#[derive(Clone, Debug)]
pub(crate) struct Generic {
    /// The term at any other value of the variable, which it does not mention.
    pub value: Term,
    pub(in crate::logic) exceptions: Vec<Exception>,
}

/// Finitely many values. The terms do not mention the variable, and one that is undefined gives none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::logic) enum Exception {
    Value(Term),
    /// The integers from the one to the other.
    Between(Term, Term),
    /// The keys of a table's rows.
    Keys(Term),
    Entries(Term),
    /// The last term, with the variable at each key of the table's rows.
    Image(Term, Var, Term),
}

struct Walk<'a> {
    tables: &'a Tables,
    /// The variable, and then those that are bound around the subterm at hand.
    varying: Vec<Var>,
    exceptions: Vec<Exception>,
}

/// The walk does not share work between the copies of a subterm.
const MOST_NODES: usize = 20_000;

impl Generic {
    /// The term has no subsorts.
    pub(crate) fn of(term: &Term, var: &Var, tables: &Tables) -> Option<Self> {
        let mut walk = Walk { tables, varying: vec![var.clone()], exceptions: Vec::new() };
        let value = (term.tree_size(MOST_NODES) < MOST_NODES).then(|| walk.term(term))?;
        (!value.free_vars().contains(var))
            .then(|| Self { value, exceptions: walk.exceptions.into_iter().unique().collect() })
    }
}

impl Walk<'_> {
    fn term(&mut self, term: &Term) -> Term {
        if let Some((exception, value)) = self.decided(term) {
            self.exceptions.push(exception);
            return value;
        }
        match term.kind() {
            TermKind::Quantified(inner) if inner.vars.contains(&self.varying[0]) => term.clone(),
            TermKind::Quantified(inner) => {
                let outer = self.varying.len();
                self.varying.extend(inner.vars.iter().cloned());
                let body = self.term(&inner.body);
                self.varying.truncate(outer);
                Term::quantified(Quantified { body, triggers: Vec::new(), ..inner.clone() })
            }
            _ => term.map_children(|child| self.term(child)),
        }
    }

    /// The term's value away from an exception, if its root shows one.
    fn decided(&self, term: &Term) -> Option<(Exception, Term)> {
        match term.kind() {
            TermKind::Equal(..) => {
                let other = self.equated(term)?;
                let entries = || self.tables.lookup(other).filter(|(_, table, _)| self.is_fixed(table));
                let exception = match self.is_fixed(other) {
                    true => Exception::Value(other.clone()),
                    false => Exception::Entries(entries()?.1.clone()),
                };
                Some((exception, Term::truth(false)))
            }
            TermKind::And(parts) => Some((self.range(parts)?, Term::truth(false))),
            TermKind::Implies(..) => Some((self.range(&term.premises_and_conclusion().0)?, Term::truth(true))),
            TermKind::Quantified(inner) => Some((self.image(inner)?, Term::truth(false))),
            _ => {
                let (sort, table, key) = self.tables.lookup(term)?;
                (self.is_the_variable(key) && self.is_fixed(table))
                    .then(|| (Exception::Keys(table.clone()), sort.otherwise(table)))
            }
        }
    }

    fn is_the_variable(&self, term: &Term) -> bool {
        term.as_var() == Some(&self.varying[0])
    }

    fn is_fixed(&self, term: &Term) -> bool {
        term.free_vars().iter().all(|var| !self.varying.contains(var))
    }

    /// The other side of an equation for the variable.
    fn equated<'t>(&self, formula: &'t Term) -> Option<&'t Term> {
        let TermKind::Equal(a, b) = formula.kind() else { return None };
        [(a, b), (b, a)].into_iter().find(|(side, _)| self.is_the_variable(side)).map(|(_, other)| other)
    }

    /// Bounds that the conjuncts put on the variable. A strict one is taken as weak.
    fn range(&self, conjuncts: &[Term]) -> Option<Exception> {
        let ordered =
            |part: &Term| match part.as_application().and_then(|(symbol, args)| Some((symbol.builtin()?, args)))? {
                (Builtin::Less | Builtin::AtMost, [a, b]) | (Builtin::Greater | Builtin::AtLeast, [b, a]) => {
                    Some((a.clone(), b.clone()))
                }
                _ => None,
            };
        let pairs = conjuncts.iter().filter_map(ordered).collect_vec();
        let (low, _) = pairs.iter().rfind(|(low, high)| self.is_the_variable(high) && self.is_fixed(low))?;
        let (_, high) = pairs.iter().find(|(low, high)| self.is_the_variable(low) && self.is_fixed(high))?;
        Some(Exception::Between(low.clone(), high.clone()))
    }

    /// For `exists y . y elem s /\ x = f(y)`.
    fn image(&self, inner: &Quantified) -> Option<Exception> {
        let (Quantifier::Exists, [member]) = (inner.quantifier, inner.vars.as_slice()) else { return None };
        let source = inner.body.conjuncts().iter().find_map(|part| {
            let (sort, table, key) = self.tables.lookup(part)?;
            let is_finite_set = sort.blank.as_ref().and_then(Term::as_truth) == Some(false);
            (is_finite_set
                && key.as_var() == Some(member)
                && self.is_fixed(table)
                && !table.free_vars().contains(member))
            .then_some(table)
        })?;
        let image =
            inner.body.conjuncts().iter().filter_map(|part| self.equated(part)).find(|image| self.is_fixed(image))?;
        (!self.varying.contains(member)).then(|| Exception::Image(source.clone(), member.clone(), image.clone()))
    }
}
