//! Axioms that make the set of a replicated parallel small. They only rule models out, so a counterexample stays one.

use std::sync::Arc;

use itertools::Itertools;

use super::process::{Form, Process};
use crate::logic::{Axiom, Name, Rewriter, Role, Symbol, Term, Theory};

/// The rewriter's theory, where each loose sort of indices has `size` elements and each loose bound is `size`.
pub(super) fn theory<'p>(
    rewriter: &Rewriter,
    processes: impl Iterator<Item = &'p Process>,
    size: usize,
) -> Option<Arc<Theory>> {
    let binder = |process: &'p Process| if let Form::Replicated(_, own, _) = process.form() { Some(own) } else { None };
    let (binders, mut theory) = (processes.filter_map(binder).collect_vec(), Theory::clone(rewriter.theory()));
    let sorts = binders.iter().flat_map(|binder| &binder.vars).map(|var| var.sort()).unique();
    for sort in sorts.filter(|sort| !sort.is_builtin() && !rewriter.datatypes().contains(sort)) {
        theory.enumerate(sort, (1..=size).map(|number| Name::fresh(format!("{sort}#{number}"))));
    }
    let symbols = binders.iter().flat_map(|binder| rewriter.simplify(&binder.condition).symbols()).unique();
    for bound in symbols.filter(|symbol: &Symbol| symbol.args().is_empty() && symbol.result().is_numeric()) {
        let is_small = Term::constant(&bound).equals(Term::number_in(size.into(), bound.result()));
        theory.axioms.push(Axiom::new(format!("a small {}", bound.name()), is_small, Role::Declared));
    }
    (theory.axioms.len() > rewriter.theory().axioms.len()).then(|| Arc::new(theory))
}
