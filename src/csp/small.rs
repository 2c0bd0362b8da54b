//! Axioms that make the set of a replicated parallel small. They only rule models out, so a counterexample stays one.

use std::sync::Arc;

use itertools::Itertools;

use super::process::{Form, Process};
use crate::logic::{Axiom, Name, Rewriter, Role, Symbol, Term, Theory};

/// The rewriter's theory, where each loose sort of indices has `size` elements and each loose bound is `size`, and notes
/// that say so.
pub(super) fn theory<'p>(
    rewriter: &Rewriter,
    processes: impl Iterator<Item = &'p Process>,
    size: usize,
) -> Option<(Arc<Theory>, Vec<String>)> {
    let binder = |process: &'p Process| if let Form::Replicated(_, own, _) = process.form() { Some(own) } else { None };
    let (binders, mut theory) = (processes.filter_map(binder).collect_vec(), Theory::clone(rewriter.theory()));
    let mut notes = Vec::new();
    let sorts = binders.iter().flat_map(|binder| &binder.vars).map(|var| var.sort()).unique();
    for sort in sorts.filter(|sort| !sort.is_builtin() && !rewriter.datatypes().contains(sort)) {
        let elements = theory.enumerate(sort, (1..=size).map(|number| Name::fresh(format!("{sort}#{number}"))));
        notes.push(format!("where {sort} = {{{}}}", elements.iter().format(", ")));
    }
    let symbols = binders.iter().flat_map(|binder| rewriter.simplify(&binder.condition).symbols()).unique();
    for bound in symbols.filter(|symbol: &Symbol| symbol.args().is_empty() && symbol.result().is_numeric()) {
        let is_small = Term::constant(&bound).equals(Term::number_in(size.into(), bound.result()));
        notes.push(format!("where {is_small}"));
        theory.axioms.push(Axiom::new(format!("a small {}", bound.name()), is_small, Role::Declared));
    }
    (!notes.is_empty()).then(|| (Arc::new(theory), notes))
}
