//! Which rows may still grow, so that a join subscribes only to those.

use index_vec::IndexVec;

use super::network::Network;
use crate::datalog::RelationId;
use crate::engine::chain::Position;

pub(super) enum Growth {
    /// Origins are finished last to first, so only the rows of the current one.
    AtOrigin,
    /// Demand can bring new facts to any origin.
    Anywhere,
    /// All that needs no join is derived, so only the rows that a postponed task can reach.
    Reachable(Reach),
}

/// The rows of right operands that some tasks can add to.
///
/// Without demand, links keep their origin: a task for `p[I]` adds to `q[I]`, for each `q` that
/// links lead to from `p`. It also adds to its readers at other origins. But a row becomes a reader
/// only through a task at its own origin, so it is counted there already.
///
/// Each right operand is one bit of a word. Past 64 they share bits, which only causes needless
/// subscriptions.
pub(super) struct Reach {
    bit: IndexVec<RelationId, u64>,
    /// The right operands that may still grow at each origin.
    by_origin: Vec<u64>,
    /// Those that may at any.
    anywhere: u64,
}

impl Growth {
    /// Whether this row is allowed to grow: no join takes it for finished. For assertions.
    pub(super) fn expects(&self, relation: RelationId, origin: Position) -> bool {
        let Growth::Reachable(reach) = self else { return true };
        reach.bit[relation] & !reach.by_origin[origin as usize] == 0
    }

    /// Whether any row of `right` may still grow.
    #[inline(always)]
    pub(super) fn may_grow_somewhere(&self, right: RelationId) -> bool {
        match self {
            Growth::AtOrigin | Growth::Anywhere => true,
            Growth::Reachable(reach) => reach.anywhere & reach.bit[right] != 0,
        }
    }

    /// Whether the row of `right` at `middle` may grow after a join at `origin` has read it.
    #[inline(always)]
    pub(super) fn may_grow(&self, right: RelationId, middle: Position, origin: Position) -> bool {
        match self {
            Growth::AtOrigin => middle == origin,
            Growth::Anywhere => true,
            Growth::Reachable(reach) => reach.by_origin[middle as usize] & reach.bit[right] != 0,
        }
    }
}

impl Reach {
    /// Given the relation and origin of each row that has yet to be passed on.
    pub(super) fn new(
        network: &Network,
        positions: u32,
        waiting: impl Iterator<Item = (RelationId, Position)>,
    ) -> Self {
        let mut bit: IndexVec<RelationId, u64> = network.nodes.iter().map(|_| 0).collect();
        let (mut flows, mut todo) = (Vec::new(), Vec::new());
        for (relation, node) in network.nodes.iter_enumerated() {
            flows.extend(node.heads().map(|head| (head, relation)));
            for &(right, _) in &node.joins {
                if bit[right] == 0 {
                    bit[right] = 1 << (todo.len() % 64);
                    todo.push(right);
                }
            }
        }
        flows.sort_unstable();
        // For each relation, the right operands that its facts can lead to.
        let mut feeds = bit.clone();
        while let Some(head) = todo.pop() {
            let into_head = flows[flows.partition_point(|flow| flow.0 < head)..].iter();
            for &(_, from) in into_head.take_while(|flow| flow.0 == head) {
                if feeds[head] & !feeds[from] != 0 {
                    feeds[from] |= feeds[head];
                    todo.push(from);
                }
            }
        }
        let mut by_origin = vec![0; positions as usize];
        waiting.for_each(|(relation, origin)| by_origin[origin as usize] |= feeds[relation]);
        Self { bit, anywhere: by_origin.iter().fold(0, |all, bits| all | bits), by_origin }
    }
}
