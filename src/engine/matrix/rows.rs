//! The stored rows, found by relation and origin.

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use super::set::Set;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

define_index_type! {
    /// One relation at one origin.
    pub(super) struct RowId = u32;
}

/// Stands for no row in a table, and for no slot in a row.
pub(super) const NONE: u32 = u32::MAX;

/// A relation moves from a hash map to a table over all positions once it has a row at one in this
/// many. The table is quicker, and then takes at most 128 bytes for each row.
const TABLE_SHARE: usize = 32;
/// What an entry of a hash map takes, with its spare room.
const MAP_ENTRY_BYTES: usize = 16;

#[derive(Debug)]
pub(super) struct Row {
    pub(super) ends: Set,
    pub(super) relation: RelationId,
    pub(super) origin: Position,
    /// Where the worklist keeps its delta; [`NONE`] if it has none.
    pub(super) delta: u32,
    /// Where the worklist keeps its readers; [`NONE`] if it has none.
    pub(super) readers: u32,
}

#[derive(Debug)]
pub(super) struct Rows {
    pub(super) rows: IndexVec<RowId, Row>,
    by_origin: IndexVec<RelationId, Origins>,
    positions: usize,
    set_bytes: usize,
    index_bytes: usize,
}

/// The rows of one relation. Only one of the two is in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Origins {
    table: Box<[u32]>,
    map: HashMap<Position, RowId>,
}

impl Origins {
    #[inline(always)]
    pub(super) fn get(&self, origin: Position) -> Option<RowId> {
        match self.table.get(origin as usize) {
            Some(&row) => (row != NONE).then_some(RowId::from_raw_unchecked(row)),
            None => self.map.get(&origin).copied(),
        }
    }

    /// In the order of their origins.
    pub(super) fn all(&self) -> Vec<RowId> {
        let mut mapped: Vec<_> = self.map.iter().collect();
        mapped.sort_unstable();
        let tabled = self.table.iter().filter(|&&row| row != NONE).map(|&row| RowId::from_raw(row));
        tabled.chain(mapped.into_iter().map(|(_, &row)| row)).collect()
    }
}

impl Rows {
    pub(super) fn new(relations: usize, positions: u32) -> Self {
        let by_origin = index_vec::index_vec![Origins::default(); relations];
        let positions = positions as usize;
        Self { rows: IndexVec::new(), by_origin, positions, set_bytes: 0, index_bytes: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes_without_indexes() + self.index_bytes
    }

    /// For forecasts. An index jumps in size when it becomes a table, which would mislead them.
    pub(super) fn bytes_without_indexes(&self) -> usize {
        self.set_bytes + self.rows.len() * size_of::<Row>()
    }

    #[inline(always)]
    pub(super) fn of(&self, relation: RelationId) -> &Origins {
        &self.by_origin[relation]
    }

    #[inline(always)]
    pub(super) fn ends(&self, relation: RelationId, origin: Position) -> Option<&Set> {
        self.of(relation).get(origin).map(|row| &self.rows[row].ends)
    }

    /// The row, which is made if it is new.
    #[inline(always)]
    pub(super) fn open(&mut self, relation: RelationId, origin: Position) -> RowId {
        self.of(relation).get(origin).unwrap_or_else(|| {
            self.push(Row { ends: Set::default(), relation, origin, delta: NONE, readers: NONE })
        })
    }

    /// Adds ends that are ascending, and new to the row.
    #[inline]
    pub(super) fn add(&mut self, row: RowId, fresh: &[Position]) {
        let ends = &mut self.rows[row].ends;
        self.set_bytes -= ends.heap_bytes();
        ends.add(fresh);
        self.set_bytes += ends.heap_bytes();
    }

    /// Adds one end, and says whether it is new.
    #[inline(always)]
    pub(super) fn insert(&mut self, row: RowId, end: Position) -> bool {
        self.rows[row].ends.insert_in_place(end).unwrap_or_else(|| {
            let is_new = !self.rows[row].ends.contains(end);
            if is_new {
                self.add(row, &[end]);
            }
            is_new
        })
    }

    /// Of the rows from `first` on, drops the empty ones and those of relations that fail `keep`.
    /// That renumbers the others, so no task or reader may refer to any.
    pub(super) fn prune(&mut self, first: RowId, keep: impl Fn(RelationId) -> bool) {
        let mut index = first;
        while let Some(row) = self.rows.get(index) {
            debug_assert_eq!(row.delta, NONE, "a row with a task keeps its id");
            if row.ends.len() > 0 && keep(row.relation) {
                index += 1;
                continue;
            }
            let dropped = self.rows.swap_remove(index);
            self.set_bytes -= dropped.ends.heap_bytes();
            let Origins { table, map } = &mut self.by_origin[dropped.relation];
            if let Some(entry) = table.get_mut(dropped.origin as usize) {
                *entry = NONE;
            } else {
                map.remove(&dropped.origin);
                self.index_bytes -= MAP_ENTRY_BYTES;
            }
            if index < self.rows.len() {
                self.register(index);
            }
        }
    }

    fn push(&mut self, row: Row) -> RowId {
        let id = self.rows.push(row);
        self.register(id);
        id
    }

    fn register(&mut self, id: RowId) {
        let Row { relation, origin, .. } = self.rows[id];
        let Origins { table, map } = &mut self.by_origin[relation];
        if let Some(entry) = table.get_mut(origin as usize) {
            *entry = id.raw();
            return;
        }
        if map.insert(origin, id).is_none() {
            self.index_bytes += MAP_ENTRY_BYTES;
        }
        if map.len() * TABLE_SHARE > self.positions {
            *table = vec![NONE; self.positions].into();
            self.index_bytes += size_of_val(&**table);
            self.index_bytes -= map.len() * MAP_ENTRY_BYTES;
            for (origin, id) in std::mem::take(map) {
                table[origin as usize] = id.raw();
            }
        }
    }
}
