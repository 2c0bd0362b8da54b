//! What a notation adds to a specification, and how symbols are renamed.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::{Goals, Spec};
use crate::collections::HashMap;
use crate::logic::{Morphism, Name, Sort, Symbol};
use crate::syntax::{Diagnostic, Span};

/// All that one notation has to say in a specification, beside its data. It never changes.
pub(crate) trait Part: Any + Send + Sync {
    /// The notation's name, for messages. Parts of different notations are never brought together.
    fn notation(&self) -> &'static str;

    /// The symbols that a symbol map can name, and the hidden ones too.
    fn symbols(&self) -> Vec<OwnSymbol>;

    /// Both parts together, or why they clash. What they share must count once.
    fn unite(&self, other: &dyn Part) -> Result<Arc<dyn Part>, String>;

    /// The part under other names, or why it cannot have them. Hiding translates to fresh names.
    fn translate(&self, translation: &Translation) -> Result<Arc<dyn Part>, String>;

    /// What must be proved for this part to hold in `target`, whose names it has been given.
    /// Views and fittings ask for it, and see to the data themselves.
    fn goals_in(&self, target: &Spec) -> Goals;

    /// This part of an instance's body with the `argument`'s symbols in place of those of the `parameter`, where equal
    /// names alone do not make them one. All three have the instance's names. `None` if nothing changes.
    fn fitted(&self, _parameter: &dyn Part, _argument: &dyn Part) -> Option<Arc<dyn Part>> {
        None
    }

    /// The part as a view or fitting reads it under a logic of this name, if the name makes a difference.
    fn read_in(&self, _logic: &str) -> Option<Arc<dyn Part>> {
        None
    }

    /// Errors and warnings about a map from `source`, which has this part, into `target`.
    fn review(&self, _source: &Spec, _translation: &Translation, _target: &Spec, _span: Span) -> Vec<Diagnostic> {
        Vec::new()
    }
}

impl dyn Part {
    /// The part as its notation's own type.
    pub(crate) fn downcast<T: Part>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

/// A symbol of a notation's own, such as a channel. Those of one kind and name are renamed together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OwnSymbol {
    /// The keyword that declares it, in the singular.
    pub kind: &'static str,
    pub name: Name,
    /// The sorts that a morphism must preserve. Hiding one of them hides the symbol.
    pub profile: Vec<Sort>,
}

/// Anything that a signature declares.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Sort(Sort),
    Symbol(Symbol),
    Own(OwnSymbol),
}

impl Item {
    pub(crate) fn name(&self) -> &Name {
        match self {
            Self::Sort(sort) => sort.name(),
            Self::Symbol(symbol) => symbol.name(),
            Self::Own(own) => &own.name,
        }
    }

    /// The keyword that declares it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Sort(_) => "sort",
            Self::Symbol(symbol) if symbol.is_predicate() => "pred",
            Self::Symbol(_) => "op",
            Self::Own(own) => own.kind,
        }
    }

    /// The sorts in its profile.
    pub(crate) fn profile(&self) -> Vec<Sort> {
        match self {
            Self::Sort(_) => Vec::new(),
            Self::Symbol(symbol) => symbol.sorts().filter(|sort| !sort.is_bool()).cloned().collect(),
            Self::Own(own) => own.profile.clone(),
        }
    }

    pub(crate) fn is_builtin(&self) -> bool {
        match self {
            Self::Sort(sort) => sort.is_builtin(),
            Self::Symbol(symbol) => symbol.builtin().is_some(),
            Self::Own(_) => false,
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Symbol(symbol) => write!(f, "{} {symbol}", self.kind()),
            _ => write!(f, "{} {}", self.kind(), self.name()),
        }
    }
}

/// A signature morphism on data, with new names for a notation's own symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Translation {
    pub data: Morphism,
    own: HashMap<(&'static str, Name), Name>,
}

impl Translation {
    /// The new name of a notation's own symbol.
    pub(crate) fn name(&self, kind: &'static str, name: &Name) -> Name {
        self.own.get(&(kind, name.clone())).unwrap_or(name).clone()
    }

    pub(crate) fn item(&self, item: &Item) -> Item {
        match item {
            Item::Sort(sort) => Item::Sort(self.data.sort(sort)),
            Item::Symbol(symbol) => Item::Symbol(self.data.symbol(symbol)),
            Item::Own(own) => Item::Own(OwnSymbol {
                kind: own.kind,
                name: self.name(own.kind, &own.name),
                profile: own.profile.iter().map(|sort| self.data.sort(sort)).collect(),
            }),
        }
    }

    /// Maps an item to one of the same kind.
    pub(crate) fn map(&mut self, from: &Item, to: &Item) {
        match (from, to) {
            (Item::Sort(from), Item::Sort(to)) => self.data.map_sort(from.clone(), to.clone()),
            (Item::Symbol(from), Item::Symbol(to)) => self.data.map_symbol(from.clone(), to.clone()),
            _ => self.rename(from, to.name().clone()),
        }
    }

    /// Gives an item a new name. Sorts must be renamed before the symbols over them.
    pub(crate) fn rename(&mut self, item: &Item, name: Name) {
        match item {
            Item::Sort(sort) => self.data.map_sort(sort.clone(), Sort::new(name)),
            Item::Symbol(symbol) => self.data.rename_symbol(symbol.clone(), name),
            Item::Own(own) => drop(self.own.insert((own.kind, own.name.clone()), name)),
        }
    }

    /// This translation and then `next`, on the items of `source`.
    pub(crate) fn then(&self, next: &Translation, source: &Spec) -> Translation {
        let mut both = Translation::default();
        for item in source.items().chain(source.concealed_items()) {
            both.map(&item, &next.item(&self.item(&item)));
        }
        both
    }

    /// Whether any visible item of `source` is changed.
    pub(crate) fn moves(&self, source: &Spec) -> bool {
        source.items().any(|item| self.item(&item) != item)
    }
}
