//! A map in order of insertion whose clones share most of their entries.
//!
//! Each extension of a specification starts from a copy of its signature. With plain maps, a chain
//! of extensions would take quadratic time and memory.

use crate::collections::IndexMap;
use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;

use indexmap::Equivalent;

#[derive(Clone, Debug)]
pub(crate) struct Layered<K, V> {
    shared: Arc<IndexMap<K, V>>,
    /// The values that differ from the shared ones, by position.
    changed: BTreeMap<usize, V>,
    added: IndexMap<K, V>,
}

impl<K, V> Default for Layered<K, V> {
    fn default() -> Self {
        Self { shared: Arc::default(), changed: BTreeMap::new(), added: IndexMap::default() }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Layered<K, V> {
    pub(crate) fn len(&self) -> usize {
        self.shared.len() + self.added.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn get<Q: ?Sized + Hash + Equivalent<K>>(&self, key: &Q) -> Option<&V> {
        match self.shared.get_full(key) {
            Some((position, _, value)) => Some(self.changed.get(&position).unwrap_or(value)),
            None => self.added.get(key),
        }
    }

    pub(crate) fn contains_key<Q: ?Sized + Hash + Equivalent<K>>(&self, key: &Q) -> bool {
        self.get(key).is_some()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&K, &V)> + Clone {
        let shared = self.shared.iter().enumerate();
        shared.map(|(position, (key, value))| (key, self.changed.get(&position).unwrap_or(value))).chain(&self.added)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &K> + Clone {
        self.shared.keys().chain(self.added.keys())
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// The key's value, which is `default` if the key is new.
    pub(crate) fn entry_or(&mut self, key: K, default: V) -> &mut V {
        // A top layer of about the square root balances copying it often against copying all seldom.
        let top = self.changed.len() + self.added.len();
        if top * top >= 4 * self.shared.len() || Arc::get_mut(&mut self.shared).is_some() {
            let shared = Arc::make_mut(&mut self.shared);
            std::mem::take(&mut self.changed).into_iter().for_each(|(position, value)| shared[position] = value);
            shared.extend(std::mem::take(&mut self.added));
            return Arc::make_mut(&mut self.shared).entry(key).or_insert(default);
        }
        match self.shared.get_full(&key) {
            Some((position, _, value)) => self.changed.entry(position).or_insert_with(|| value.clone()),
            None => self.added.entry(key).or_insert(default),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clones_behave_like_clones_of_a_plain_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut maps = vec![(Layered::<u16, u32>::default(), IndexMap::<u16, u32>::default())];
        for _ in 0..3000 {
            let chosen = rng.usize(maps.len().saturating_sub(3)..maps.len());
            if rng.usize(..10) == 0 {
                maps.push(maps[chosen].clone());
            }
            let ((layered, plain), key) = (&mut maps[chosen], rng.u16(..600));
            *layered.entry_or(key, 7) += 1;
            *plain.entry(key).or_insert(7) += 1;
        }
        for (layered, plain) in &maps {
            assert!(layered.iter().eq(plain) && layered.keys().eq(plain.keys()) && layered.len() == plain.len());
            assert!((0..600).all(|key| layered.get(&key) == plain.get(&key)));
        }
    }
}
