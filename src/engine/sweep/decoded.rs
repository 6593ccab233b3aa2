//! What the chart has worked out for earlier questions, kept for later ones.

use hashbrown::HashMap;

use super::columns::{Column, Record};
use crate::source::Budget;

/// Two caches, both by column.
#[derive(Debug, Default)]
pub(super) struct Decoded {
    /// Columns with their skipped spans filled in, each with the origin that it is complete to.
    pub restored: HashMap<Column, (Column, Vec<Record>)>,
    /// For a long column, as stored (`false`) or restored (`true`): each span's origin with each
    /// position at which a join splits it, sorted. `None` if there are too many.
    pub causes: HashMap<(Column, bool), Option<Causes>>,
    /// The size of both, in records or pairs, which take the same room.
    entries: usize,
}

pub(super) type Causes = Vec<(Column, Column)>;

impl Decoded {
    pub(super) fn bytes(&self) -> usize {
        self.entries * size_of::<Record>()
    }

    /// Both maps are caches, and start afresh when they pass their share of the memory.
    pub(super) fn make_room(&mut self, entries: usize, budget: &Budget) {
        if self.bytes() > budget.limits().max_memory / DECODED_SHARE {
            *self = Decoded::default();
        }
        // The map's own entry takes about as much as eight records.
        self.entries += entries + 8;
    }
}

/// The caches may take one part in so many of the memory limit. The chart and the tree need the
/// rest.
const DECODED_SHARE: usize = 8;
