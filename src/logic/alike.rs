//! Equality that ignores the names of bound variables, and the order of conjuncts and of the sides of an equation.
//!
//! It needs a [`Summary`] of each subterm. A term works that out when it is first asked, so others do not pay for it.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::Arc;

use super::{Term, TermKind, Var};
use crate::collections::QuickHasher;

pub(super) struct Summary {
    /// Both hashes agree on terms that are alike. This one does not tell variables apart, so it serves under binders.
    shape: u64,
    hash: u64,
    /// The free variables, in the order of their tags.
    free: Arc<[(u64, Term)]>,
}

impl Summary {
    pub(super) fn of(term: &Term) -> Self {
        let (free, shape) = (free_variables(term), hash_with(term, |part| part.shape));
        let hash = match term.as_var().is_some() || term.binder().is_some() {
            true => free.iter().fold(shape, |sum, (_, var)| sum.wrapping_add(hash_of(var))),
            false => hash_with(term, |part| part.hash),
        };
        Self { shape, hash, free }
    }

    pub(super) fn has(&self, var: &Var) -> bool {
        let tag = var.name().tag();
        let from = &self.free[self.free.partition_point(|(own, _)| *own < tag)..];
        from.iter().take_while(|(own, _)| *own == tag).any(|(_, own)| own.as_var() == Some(var))
    }
}

fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = QuickHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

fn hash_with(term: &Term, of_part: fn(&Summary) -> u64) -> u64 {
    let parts = term.children().map(|part| of_part(part.summary()));
    let own = match term.kind() {
        TermKind::Truth(_) | TermKind::Number(_) => hash_of(term),
        TermKind::Equal(..) | TermKind::And(_) => parts.fold(0, u64::wrapping_add),
        TermKind::Apply(symbol, _) => parts.fold(hash_of(symbol), |all, part| hash_of((all, part))),
        _ => parts.fold(0, |all, part| hash_of((all, part))),
    };
    hash_of((discriminant(term.kind()), own))
}

fn free_variables(term: &Term) -> Arc<[(u64, Term)]> {
    if let Some(var) = term.as_var() {
        // A copy, since a term that held itself would never be dropped.
        return [(var.name().tag(), var.term())].into();
    }
    let lists = || term.children().map(|part| &part.summary().free);
    let bound = term.binder().map_or(&[][..], |(vars, _)| vars);
    let is_free = |(_, own): &&(u64, Term)| !bound.iter().any(|var| own.as_var() == Some(var));
    let mut free: Vec<_> = lists().flat_map(|list| list.iter()).filter(is_free).collect();
    free.sort_by(|(a, x), (b, y)| a.cmp(b).then_with(|| hash_of(x).cmp(&hash_of(y))));
    free.dedup();
    match lists().find(|list| list.len() == free.len() && list.iter().eq(free.iter().copied())) {
        Some(same) => Arc::clone(same),
        None => free.into_iter().cloned().collect(),
    }
}

impl Term {
    /// Whether the variable occurs free. It is quick from the second time on.
    pub(crate) fn mentions(&self, var: &Var) -> bool {
        self.summary().has(var)
    }

    pub(crate) fn mentions_any(&self, vars: &[Var]) -> bool {
        vars.iter().any(|var| self.mentions(var))
    }

    pub(crate) fn is_alike(&self, other: &Term) -> bool {
        are_alike(self, other, &mut Vec::new())
    }
}

/// `bound` pairs the variables of the binders around the two terms, innermost last.
fn are_alike<'a>(a: &'a Term, b: &'a Term, bound: &mut Vec<[&'a Var; 2]>) -> bool {
    let (ours, theirs) = (a.summary(), b.summary());
    if if bound.is_empty() { ours.hash != theirs.hash } else { ours.shape != theirs.shape } {
        return false;
    }
    if a.is_same_node(b) && bound.iter().all(|[x, y]| x == y || !(ours.has(x) || ours.has(y))) {
        return true;
    }
    let has_same_root = match (a.kind(), b.kind()) {
        (TermKind::Var(x), TermKind::Var(y)) => {
            return bound.iter().rfind(|[l, r]| *l == x || *r == y).map_or(x == y, |pair| *pair == [x, y]);
        }
        (TermKind::Equal(..), TermKind::Equal(..)) | (TermKind::And(_), TermKind::And(_)) => {
            let mut unmatched: Vec<&Term> = b.children().collect();
            let take = |part| {
                let found = unmatched.iter().position(|other| are_alike(part, other, bound));
                found.map(|position| unmatched.remove(position)).is_some()
            };
            return a.children().all(take) && unmatched.is_empty();
        }
        (TermKind::Truth(_) | TermKind::Number(_), _) => return a == b,
        (TermKind::Apply(f, _), TermKind::Apply(g, _)) => f == g,
        (TermKind::Quantified(x), TermKind::Quantified(y)) => x.quantifier == y.quantifier,
        (TermKind::Abstraction(x), TermKind::Abstraction(y)) => x.former == y.former && a.sort() == b.sort(),
        (x, y) => {
            discriminant(x) == discriminant(y) && a.sort() == b.sort() && a.children().count() == b.children().count()
        }
    };
    let ([these, those], outer) = ([a, b].map(|term| term.binder().map_or(&[][..], |(vars, _)| vars)), bound.len());
    if !has_same_root || !these.iter().map(Var::sort).eq(those.iter().map(Var::sort)) {
        return false;
    }
    bound.extend(these.iter().zip(those).map(<[_; 2]>::from));
    let answer = a.children().zip(b.children()).all(|(x, y)| are_alike(x, y, bound));
    bound.truncate(outer);
    answer
}

/// A key that is the same for terms that are alike.
#[derive(Clone)]
pub(crate) struct Alike(pub Term);

impl PartialEq for Alike {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_alike(&other.0)
    }
}

impl Eq for Alike {}

impl Hash for Alike {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.summary().hash);
    }
}
