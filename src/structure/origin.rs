//! Where a sort or symbol was declared, before any renaming or instantiation.

use std::sync::Arc;

use super::spec::Import;
use super::{Item, Spec};

impl Spec {
    /// Whether `item` here and `other_item` in `other` are copies of one declaration.
    pub(crate) fn has_same_declaration(&self, item: &Item, other: &Spec, other_item: &Item) -> bool {
        let ((a, x), (b, y)) = (self.origin(item), other.origin(other_item));
        Arc::ptr_eq(&a.0, &b.0) && x == y
    }

    /// The first specification to declare the item, and what it is called there.
    fn origin(&self, item: &Item) -> (&Spec, Item) {
        let mut found = (self, item.clone());
        while let Some(earlier) = found.0.0.imports.iter().find_map(|import| import.preimage(&found.1)) {
            found = earlier;
        }
        found
    }
}

impl Import {
    fn preimage(&self, item: &Item) -> Option<(&Spec, Item)> {
        let inner = match &self.translation {
            Some(translation) => self.spec.items().find(|inner| translation.item(inner) == *item)?,
            None => self.spec.has(item).then(|| item.clone())?,
        };
        Some((&self.spec, inner))
    }
}
