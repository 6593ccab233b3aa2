//! Leo's optimisation: skips a cascade of spans that do nothing but finish one another.
//!
//! Take `s -> 'a' s | 'a'` without lookahead. Column 5 finishes `s` over (4,5). That advances the
//! one span that waits in column 4, and finishes `s` over (3,5); then (2,5), (1,5) and (0,5).
//! Each of those joins is a *hop*. Column 6 makes the same hops and one more, so the whole input
//! takes quadratic time. A *shortcut* from column 4 says: when this set finishes from here, the
//! cascade ends in this state at origin 0.
//!
//! Leo's parser makes such an item for every hop. Here only a long cascade gets them, and only
//! every `stride` hops, so ordinary input pays nothing. The skipped facts still hold, and `chart`
//! restores them when asked.

use std::hash::{BuildHasherDefault, Hasher};

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::columns::{Column, Columns, Header, Record};
use super::ids::{ClosureId, FinishedId, StateId};
use super::memo::Memo;
use crate::datalog::RelationId;

/// The span that a hop or a shortcut leads to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub origin: Column,
    pub state: StateId,
}

type Targets = SmallVec<[(FinishedId, Target); 1]>;

#[derive(Debug, Default)]
pub(super) struct Shortcuts {
    /// The shortcuts from each column. An entry counts only if the column's header has
    /// [`Header::SHORTCUT`], since columns are popped and their numbers used again.
    from: HashMap<Column, Targets, BuildHasherDefault<Nearby>>,
    /// The closures that some shortcut passes over, and all their relations.
    skipped_closures: FixedBitSet,
    skipped_relations: FixedBitSet,
    /// While learning: each hop of the cascade, and the closure that it leads to.
    path: Vec<(Column, FinishedId, ClosureId)>,
}

/// Keeps neighbouring columns in neighbouring buckets. They are used one after another, and with
/// a scattering hash the cache misses took half the time.
#[derive(Default)]
struct Nearby(u64);

impl Hasher for Nearby {
    fn write(&mut self, _: &[u8]) {
        unreachable!("a column is a u32");
    }

    fn write_u32(&mut self, column: u32) {
        self.0 = column.into();
    }

    fn finish(&self) -> u64 {
        // The map picks a bucket by the low bits: those scatter each page of 256 columns, but keep
        // the order within it. A page takes every second bucket, which leaves gaps for another that
        // overlaps it. The map tells keys apart by the top seven bits, which scatter fully.
        let scatter = |bits: u64| bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (scatter(self.0) >> 57 << 57) | ((scatter(self.0 >> 8) >> 32) + 2 * (self.0 & 0xFF))
    }
}

impl Shortcuts {
    /// Where the cascade ends that begins when these relations finish from this column.
    #[inline(always)]
    pub(super) fn get(
        &self,
        columns: &Columns,
        column: Column,
        finished: FinishedId,
    ) -> Option<Target> {
        if !columns.headers[column as usize].has(Header::SHORTCUT) {
            return None;
        }
        self.look_up(column, finished)
    }

    fn look_up(&self, column: Column, finished: FinishedId) -> Option<Target> {
        self.from[&column].iter().find(|known| known.0 == finished).map(|known| known.1)
    }

    /// Whether any shortcut passes over a fact of this relation.
    #[inline]
    pub(super) fn skips(&self, relation: RelationId) -> bool {
        self.skipped_relations.contains(relation.index())
    }

    /// Looks for new shortcuts after a column is evaluated. Walks the cascade from each span that
    /// finishes something, unless a nearer span's cascade passes through it. Returns the number of
    /// hops walked.
    pub(super) fn learn(
        &mut self,
        spans: &[Record],
        columns: &mut Columns,
        memo: &mut Memo,
        stride: usize,
    ) -> u64 {
        let mut hops = 0;
        for (at, span) in spans.iter().enumerate().rev() {
            let closure = memo.closures[span.closure()];
            let cause = span.cause().and_then(|distance| at.checked_sub(distance));
            let is_inside = closure.only_finishes()
                && cause.is_some_and(|cause| {
                    let (origin, finished) =
                        (spans[cause].origin, memo.closures[spans[cause].closure()].finished);
                    only_advance(columns, memo, origin, finished)
                        .is_some_and(|hop| hop.origin == span.origin)
                });
            if closure.finished != FinishedId::NONE && !is_inside {
                hops += self.walk(columns, memo, (span.origin, closure.finished), stride) as u64;
            }
        }
        hops
    }

    /// Walks a cascade. If it is long, or leads into a known one, leaves a shortcut every `stride`
    /// hops. Returns the number of hops walked.
    fn walk(
        &mut self,
        columns: &mut Columns,
        memo: &mut Memo,
        (mut column, mut finished): (Column, FinishedId),
        stride: usize,
    ) -> usize {
        let next = memo.finished[finished].1;
        let (mut target, mut meets_shortcut) = (None, false);
        self.path.clear();
        loop {
            if let Some(known) = self.get(columns, column, finished) {
                (target, meets_shortcut) = (Some(known), true);
                break;
            }
            let Some(hop) = only_advance(columns, memo, column, finished) else { break };
            let closure = memo.close(hop.state, next);
            self.path.push((column, finished, closure));
            target = Some(hop);
            if !memo.closures[closure].only_finishes() {
                break;
            }
            (column, finished) = (hop.origin, memo.closures[closure].finished);
        }
        let hops = self.path.len();
        if let Some(target) = target.filter(|_| meets_shortcut || hops > stride) {
            self.remember(columns, memo, target, hops - usize::from(!meets_shortcut), stride);
        }
        hops
    }

    pub(super) fn bytes(&self) -> usize {
        self.from.allocation_size()
    }

    fn remember(
        &mut self,
        columns: &mut Columns,
        memo: &Memo,
        target: Target,
        skipped: usize,
        stride: usize,
    ) {
        self.skipped_closures.grow(memo.closures.len());
        self.skipped_relations.grow(memo.index.relation_count());
        for &(_, _, closure) in &self.path[..skipped] {
            if !self.skipped_closures.put(closure.index()) {
                let relations = memo.relations(memo.closure_members[closure]);
                self.skipped_relations.extend(relations.map(RelationId::index));
            }
        }
        for &(column, finished, _) in self.path[..skipped].iter().step_by(stride) {
            debug_assert!(target.origin < column, "a shortcut leads to a farther origin");
            let header = &mut columns.headers[column as usize];
            let known = self.from.entry(column).or_default();
            if !header.has(Header::SHORTCUT) {
                header.0 |= Header::SHORTCUT;
                known.clear();
            }
            known.push((finished, target));
        }
    }
}

/// The one span that these finished relations advance, if there is exactly one.
fn only_advance(
    columns: &Columns,
    memo: &mut Memo,
    column: Column,
    finished: FinishedId,
) -> Option<Target> {
    let (records, runs) = columns.waiters(column);
    let mut advanced = records.iter().filter_map(|record| {
        let state = memo.advance(memo.closures[record.closure()].waiting, finished);
        (state != StateId::NONE).then_some(Target { origin: record.origin, state })
    });
    advanced.next().filter(|_| runs.is_empty() && advanced.next().is_none())
}
