//! The controls that the components of a crowd go through, and where their data are kept.

use itertools::Itertools;

use super::{Control, Semantics, State};
use crate::collections::{IndexMap, IndexSet};
use crate::csp::binder::{Binder, assignment};
use crate::csp::process::Process;
use crate::logic::{PartialVar, Term};

#[derive(Clone, Default)]
pub(super) struct Layout {
    /// By their numbers. The first is the state in which a component starts, and has no control as its key.
    pub locals: IndexMap<Option<Control>, Local>,
    /// Controls share a table for each variable. The number tells apart those of one name in one control.
    pub tables: IndexSet<(PartialVar, usize)>,
}

#[derive(Clone)]
pub(super) struct Local {
    pub state: State,
    /// One for each datum. No two are the same table.
    pub places: Vec<Place>,
}

#[derive(Clone)]
pub(super) enum Place {
    /// It is always this term of the indices and of the variables around the crowd.
    Fixed(Term),
    Stored(usize),
}

impl Local {
    pub(super) fn filled(&self, mut datum: impl FnMut(&Place) -> Term) -> State {
        let mut places = self.places.iter();
        self.state.map_values(&mut |_, old| places.next().map_or_else(|| old.clone(), &mut datum))
    }

    pub(super) fn stored(&self) -> impl Iterator<Item = usize> {
        self.places.iter().filter_map(|place| if let Place::Stored(table) = place { Some(*table) } else { None })
    }
}

impl Layout {
    pub(super) const MOST_CONTROLS: usize = 200;

    pub(super) fn key(state: &State, first: &State) -> Option<Control> {
        (state != first).then(|| state.control())
    }

    /// Makes room for a state. Gives the number of its control, if that has changed.
    fn admit(&mut self, key: Option<Control>, state: &State, is_fixed: impl Fn(&Term) -> bool) -> Option<usize> {
        let (known, mut seen, mut places) = (self.locals.get(&key), Vec::new(), Vec::new());
        state.map_values(&mut |var, value| {
            let var = PartialVar::new(var.text(), var.sort().clone());
            let table = (var.clone(), seen.iter().filter(|other| **other == var).count());
            places.push(match known.map(|local| &local.places[seen.len()]) {
                None if is_fixed(value) => Place::Fixed(value.clone()),
                Some(Place::Fixed(own)) if own == value => Place::Fixed(value.clone()),
                _ => Place::Stored(self.tables.insert_full(table).0),
            });
            seen.push(var);
            value.clone()
        });
        let local = Local { state: state.clone(), places };
        let has_changed = known.is_none_or(|known| known.stored().count() < local.stored().count());
        has_changed.then(|| self.locals.insert_full(key, local).0)
    }
}

impl Semantics<'_> {
    /// Closes the body's states under all moves, with any values for what is stored.
    pub(super) fn layout(&self, indices: &Binder, body: &Process, outer: &[PartialVar]) -> Option<Layout> {
        let keys = indices.vars.iter().map(|var| var.value.term()).collect_vec();
        let first = self.start(body, &assignment(&indices.vars, &keys));
        let given = indices.vars.iter().chain(outer).flat_map(PartialVar::vars).collect_vec();
        let is_fixed = |term: &Term| term.free_vars().iter().all(|var| given.contains(var));
        let mut layout = Layout::default();
        let mut pending = IndexSet::from_iter(layout.admit(None, &first, is_fixed));
        while let Some(number) = pending.shift_remove_index(0) {
            let source = layout.locals[number].filled(|place| match place {
                Place::Fixed(term) => term.clone(),
                Place::Stored(table) => layout.tables[*table].0.refreshed().term(),
            });
            if source.has_crowd() || layout.locals.len() > Layout::MOST_CONTROLS || self.is_cut_off() {
                return None;
            }
            for step in self.moves(&source) {
                pending.extend(layout.admit(Layout::key(&step.target, &first), &step.target, is_fixed));
            }
        }
        Some(layout)
    }
}
