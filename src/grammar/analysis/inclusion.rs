//! Sets of terminals that include each other.

use index_vec::{define_index_type, index_vec};
use smallvec::SmallVec;

use super::{SetMeter, TerminalSet};
use crate::datalog::components;
use crate::source::LimitExceeded;

/// Grows `sets` until, for each pair `(a, b)` of indices, set `a` includes set `b`.
///
/// The sets on a cycle end up equal, so taking each component after those it includes needs only
/// one union for each pair. This is DeRemer and Pennello's *digraph* algorithm.
pub(crate) fn close_under_inclusion(
    sets: &mut [TerminalSet],
    includes: impl IntoIterator<Item = (u32, u32)>,
    meter: &mut SetMeter,
) -> Result<(), LimitExceeded> {
    let mut parts = index_vec![SmallVec::new(); sets.len()];
    for (whole, part) in includes {
        parts[SetIndex::from_raw(whole)].push(SetIndex::from_raw(part));
    }
    let component = components(&parts);
    let mut order: Vec<SetIndex> = parts.indices().filter(|&id| !parts[id].is_empty()).collect();
    order.sort_unstable_by_key(|&id| component[id]);
    for members in order.chunk_by(|&a, &b| component[a] == component[b]) {
        let mut all = sets[members[0].index()].clone();
        // On a cycle, each member is a part of another.
        for part in members.iter().flat_map(|&member| &parts[member]) {
            meter.union(&mut all, &sets[part.index()])?;
        }
        members.iter().for_each(|member| sets[member.index()].clone_from(&all));
    }
    Ok(())
}

define_index_type! {
    struct SetIndex = u32;
}
