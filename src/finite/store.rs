//! The nodes that a search has reached. Each is a packed state, with a normal state of the specification.
//!
//! They are dealt into shards by their states, so that threads add them without locks, and in an order that does not
//! depend on the number of threads.

use hashbrown::HashTable;

use super::Stop;
use super::normal::NormalId;
use crate::budget::Budget;

const SHARD_BITS: u32 = 6;
const SHARDS: usize = 1 << SHARD_BITS;
const MOST_IN_A_SHARD: usize = 1 << (u32::BITS - SHARD_BITS);
/// A state is compared with this many of its earlier nodes. Its further nodes are only looked up.
const LONGEST_ANTICHAIN: usize = 16;
/// A further thread pays for this many nodes.
const NODES_FOR_A_THREAD: usize = 4096;

/// A shard, and a position in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

impl NodeId {
    fn new(shard: usize, position: usize) -> Self {
        Self(((position as u32) << SHARD_BITS) | shard as u32)
    }

    /// Few numbers below that of a node are unused.
    pub(super) fn number(self) -> usize {
        self.0 as usize
    }
}

/// The word that follows a node's state.
#[derive(Clone, Copy)]
pub(super) struct Origin(u64);

impl Origin {
    const IS_SILENT: u64 = 1 << 61;
    const IS_ROOT: u64 = 1 << 62;
    /// The node is in no antichain, and is filed by its normal state too.
    const IS_APART: u64 = 1 << 63;
    pub(super) const MOST_NORMAL_STATES: usize = 1 << 29;

    pub(super) fn root(normal: NormalId) -> Self {
        Self(Self::IS_ROOT | (u64::from(normal) << 32))
    }

    pub(super) fn new(parent: NodeId, is_silent: bool, normal: NormalId) -> Self {
        Self(u64::from(parent.0) | (u64::from(normal) << 32) | if is_silent { Self::IS_SILENT } else { 0 })
    }

    pub(super) fn parent(self) -> Option<NodeId> {
        (self.0 & Self::IS_ROOT == 0).then_some(NodeId(self.0 as u32))
    }

    pub(super) fn is_silent(self) -> bool {
        self.0 & Self::IS_SILENT != 0
    }

    pub(super) fn normal(self) -> NormalId {
        (self.0 >> 32) as NormalId & (Self::MOST_NORMAL_STATES as NormalId - 1)
    }
}

/// Nodes that are yet to be added, by their shards.
pub(super) struct Outbox([Vec<u64>; SHARDS]);

impl Default for Outbox {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Vec::new()))
    }
}

impl Outbox {
    pub(super) fn push(&mut self, state: &[u64], origin: Origin) {
        let records = &mut self.0[shard_of(hash(state))];
        records.reserve(state.len() + 1);
        state.iter().for_each(|word| records.push(*word));
        records.push(origin.0);
    }

    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }
}

/// Each has cache lines of its own, since different threads write to neighbours.
#[repr(align(128))]
struct Shard {
    number: usize,
    records: Vec<u64>,
    table: HashTable<u32>,
    /// So many of its nodes have been announced.
    announced: usize,
    count: usize,
}

pub(super) struct Store {
    shards: Vec<Shard>,
    /// The words of a record.
    stride: usize,
    count: usize,
}

impl Store {
    pub(super) fn new(width: usize) -> Self {
        let shard = |number| Shard { number, records: Vec::new(), table: HashTable::new(), announced: 0, count: 0 };
        Self { shards: (0..SHARDS).map(shard).collect(), stride: width + 1, count: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// It is above the number of every node.
    pub(super) fn bound(&self) -> usize {
        self.shards.iter().map(|shard| shard.count).max().unwrap_or(0) * SHARDS
    }

    pub(super) fn get(&self, node: NodeId) -> (&[u64], Origin) {
        split(record(&self.shards[node.number() % SHARDS].records, (node.number() / SHARDS) as u32, self.stride))
    }

    /// A node with this state, which is the same one until nodes are added.
    pub(super) fn find(&self, state: &[u64]) -> Option<NodeId> {
        let hash = hash(state);
        let shard = &self.shards[shard_of(hash)];
        let position = shard.table.find(hash, |own| is_same(record(&shard.records, *own, self.stride), state))?;
        Some(NodeId::new(shard.number, *position as usize))
    }

    /// Adds the nodes, and lists those that are new. One is left out if its state is there with a normal state that
    /// `is_within` its own, since that node has every fault that it has.
    pub(super) fn add(
        &mut self,
        outboxes: &[&Outbox],
        is_within: &(impl Fn(NormalId, NormalId) -> bool + Sync),
        added: &mut Vec<NodeId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (stride, words) = (self.stride, outboxes.iter().flat_map(|each| &each.0).map(Vec::len).sum::<usize>());
        let helpers = (words / stride / NODES_FOR_A_THREAD).min(SHARDS - 1);
        budget.cores().spread(helpers, &mut self.shards, |shard| {
            if helpers == 0 || !budget.is_spent() {
                let number = shard.number;
                let records = outboxes.iter().map(|outbox| &outbox.0[number]).filter(|records| !records.is_empty());
                records.flat_map(|records| records.chunks_exact(stride)).for_each(|new| shard.add(new, is_within));
            }
        });
        budget.check()?;
        for shard in self.shards.iter_mut().filter(|shard| shard.announced < shard.count) {
            if shard.count > MOST_IN_A_SHARD {
                return Err(Stop::Unlisted);
            }
            added.extend((shard.announced..shard.count).map(|position| NodeId::new(shard.number, position)));
            self.count += shard.count - shard.announced;
            shard.announced = shard.count;
        }
        Ok(())
    }
}

impl Shard {
    fn add(&mut self, new: &[u64], is_within: &impl Fn(NormalId, NormalId) -> bool) {
        let (Self { records, table, count, .. }, (state, mut origin)) = (self, split(new));
        let (normal, stride, mut key) = (origin.normal(), new.len(), hash(state));
        let normal_at = |position: u32| {
            let own = record(records, position, stride);
            is_same(own, state).then(|| split(own).1.normal())
        };
        let (mut length, mut superseded) = (0, None);
        for position in table.iter_hash(key) {
            let Some(own) = normal_at(*position) else { continue };
            if own == normal || is_within(own, normal) {
                return;
            }
            length += 1;
            superseded = superseded.or_else(|| is_within(normal, own).then_some(*position));
        }
        if let Some(entry) = superseded.and_then(|old| table.find_entry(key, |own| *own == old).ok()) {
            entry.remove();
        } else if length >= LONGEST_ANTICHAIN {
            origin.0 |= Origin::IS_APART;
            key = filing_key(state, origin);
            if table.find(key, |own| normal_at(*own) == Some(normal)).is_some() {
                return;
            }
        }
        records.extend_from_slice(state);
        records.push(origin.0);
        table.insert_unique(key, *count as u32, |own| {
            let (state, origin) = split(record(records, *own, stride));
            filing_key(state, origin)
        });
        *count += 1;
    }
}

fn record(records: &[u64], position: u32, stride: usize) -> &[u64] {
    &records[position as usize * stride..][..stride]
}

fn split(record: &[u64]) -> (&[u64], Origin) {
    let (state, origin) = record.split_at(record.len() - 1);
    (state, Origin(origin[0]))
}

/// Most states have a word or two, for which a call of `memcmp` is slow.
fn is_same(record: &[u64], state: &[u64]) -> bool {
    record.iter().zip(state).all(|(a, b)| a == b)
}

fn filing_key(state: &[u64], origin: Origin) -> u64 {
    if origin.0 & Origin::IS_APART == 0 { hash(state) } else { mixed(hash(state), origin.normal().into()) }
}

fn hash(state: &[u64]) -> u64 {
    mixed(state.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| mixed(hash, *word)), 0)
}

/// A folded product. The shard and the table take different bits, so all have to depend on the whole state.
fn mixed(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// The table uses the lowest bits and the highest.
fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}
