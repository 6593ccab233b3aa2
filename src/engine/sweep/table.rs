//! The memo table of the inner loop.

/// A bounded cache from two ids to one.
///
/// Each look-up of a parse needs the result of the one before, so their latency sets its pace.
/// Hence plain linear probing: one multiplication and, nearly always, one load.
#[derive(Debug)]
pub struct MemoTable {
    slots: Vec<Bucket>,
    shift: u32,
    len: usize,
    capacity: usize,
}

/// A [`MemoTable`] that is only read, small enough to live in registers.
#[derive(Clone, Copy)]
pub(super) struct MemoView<'a> {
    slots: &'a [Bucket],
    shift: u32,
}

/// Packed, to take 12 bytes rather than 16.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Bucket {
    key: u64,
    value: u32,
}

const VACANT: Bucket = Bucket { key: u64::MAX, value: 0 };
/// 3 KiB: a sweep makes eight tables at start-up, and a small grammar fills few slots.
const INITIAL_SLOTS: usize = 256;

impl MemoTable {
    /// A table that forgets everything when it would pass `capacity` entries.
    pub fn new(capacity: usize) -> Self {
        let shift = 64 - INITIAL_SLOTS.ilog2();
        MemoTable { slots: vec![VACANT; INITIAL_SLOTS], shift, len: 0, capacity }
    }

    /// The value for a pair, if it is remembered.
    #[inline(always)]
    pub fn get(&self, first: u32, second: u32) -> Option<u32> {
        self.view().get(first, second)
    }

    #[inline(always)]
    pub(super) fn view(&self) -> MemoView<'_> {
        MemoView { slots: &self.slots, shift: self.shift }
    }

    /// Adds a key that is not there.
    pub fn insert(&mut self, first: u32, second: u32, value: u32) {
        debug_assert!(self.get(first, second).is_none(), "the key is there already");
        if self.len >= self.capacity {
            *self = MemoTable::new(self.capacity);
        }
        // A second probe is a mispredicted branch, so tables stay mostly empty while that is cheap.
        // Larger ones fill up more, since a cache miss costs more than a branch.
        let slots_per_entry = match self.slots.len() {
            ..2048 => 8,
            2048..32768 => 4,
            _ => 2,
        };
        if (self.len + 1) * slots_per_entry > self.slots.len() {
            let larger = vec![VACANT; self.slots.len() * 2];
            self.shift -= 1;
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|slot| slot.key != VACANT.key).for_each(|slot| self.place(slot));
        }
        self.place(Bucket { key: pack(first, second), value });
        self.len += 1;
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(self.slots.as_slice())
    }

    fn place(&mut self, slot: Bucket) {
        let mut at = self.view().home(slot.key);
        while self.slots[at].key != VACANT.key {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }
}

impl MemoView<'_> {
    #[inline(always)]
    pub(super) fn get(self, first: u32, second: u32) -> Option<u32> {
        let key = pack(first, second);
        let mut at = self.home(key);
        loop {
            let slot = self.slots[at];
            if slot.key == key {
                return Some(slot.value);
            }
            if slot.key == VACANT.key {
                return None;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// The first slot to try, by Fibonacci hashing: the factor is 2⁶⁴ over the golden ratio.
    #[inline(always)]
    fn home(self, key: u64) -> usize {
        (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize
    }
}

#[inline(always)]
fn pack(first: u32, second: u32) -> u64 {
    u64::from(second) << 32 | u64::from(first)
}
