//! Interned sets of small numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use index_vec::define_index_type;

define_index_type! {
    /// A set in [`Sets`]. Equal sets have equal ids.
    pub(super) struct SetId = u32;
}

impl SetId {
    pub(super) const EMPTY: SetId = SetId::from_raw_unchecked(0);
}

/// Sorted sets, end to end in one array.
#[derive(Debug)]
pub(super) struct Sets {
    members: Vec<u32>,
    /// Set `n` is `members[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    ids: HashTable<(u32, SetId)>,
    hasher: DefaultHashBuilder,
}

impl Sets {
    pub(super) fn new() -> Self {
        let hasher = DefaultHashBuilder::default();
        Sets { members: Vec::new(), bounds: vec![0, 0], ids: HashTable::new(), hasher }
    }

    pub(super) fn get(&self, set: SetId) -> &[u32] {
        &self.members[self.bounds[set.index()]..self.bounds[set.index() + 1]]
    }

    /// The id of these members, given in any order and perhaps repeated. Leaves the list empty.
    pub(super) fn intern(&mut self, members: &mut Vec<u32>) -> SetId {
        if members.is_empty() {
            return SetId::EMPTY;
        }
        members.sort_unstable();
        members.dedup();
        let hash = self.hasher.hash_one(&members) as u32;
        let known = self.ids.find(spread(hash), |&(_, set)| self.get(set) == members.as_slice());
        if let Some(&(_, set)) = known {
            members.clear();
            return set;
        }
        let set = SetId::new(self.bounds.len() - 1);
        self.members.append(members);
        self.bounds.push(self.members.len());
        self.ids.insert_unique(spread(hash), (hash, set), |&(hash, _)| spread(hash));
        set
    }

    pub(super) fn bytes(&self) -> usize {
        self.members.len() * 4 + self.bounds.len() * 8 + self.ids.allocation_size()
    }
}

/// Widens a stored hash to the 64 bits that the table takes. Storing 32 of them with each id lets
/// the table grow without hashing the sets again.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
