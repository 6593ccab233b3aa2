//! Sets of terminals that include each other.

use ascent::ascent;

use super::TerminalSet;

/// From this many sets on, the rules get a [`head_start`].
pub(super) const MANY_SETS: usize = 512;

/// Grows `sets` until, for each pair `(a, b)` of indices, set `a` includes set `b`.
pub fn close_under_inclusion(sets: &mut [TerminalSet], mut includes: Vec<(u32, u32)>) {
    includes.retain(|(a, b)| a != b);
    if includes.is_empty() {
        return;
    }
    includes.sort_unstable();
    includes.dedup();
    if sets.len() >= MANY_SETS {
        head_start(sets, includes.iter().copied());
    }
    let members = (0..).zip(sets.iter().cloned()).filter(|(_, set)| !set.is_empty()).collect();
    let mut rules = Inclusion { includes, members, ..Inclusion::default() };
    rules.run();
    for (index, set) in rules.members {
        sets[index as usize] = set;
    }
}

/// Applies each inclusion once, depth first, and leaves to the rules what cycles add.
///
/// Rules pass a terminal along one inclusion a round, so on a chain of `n` sets that each add
/// their own they would make `n²/2` unions.
pub(super) fn head_start(sets: &mut [TerminalSet], includes: impl Iterator<Item = (u32, u32)>) {
    let mut parts = vec![Vec::new(); sets.len()];
    includes.for_each(|(whole, part)| parts[whole as usize].push(part as usize));
    let mut entered = vec![false; sets.len()];
    let mut path = Vec::new();
    for root in 0..sets.len() {
        path.push(root);
        while let Some(&whole) = path.last() {
            entered[whole] = true;
            match parts[whole].last() {
                None => drop(path.pop()),
                Some(&part) if !entered[part] => path.push(part),
                Some(&part) => {
                    let members = sets[part].clone();
                    sets[whole].union_with(&members);
                    parts[whole].pop();
                }
            }
        }
    }
}

mod rules {
    include!("../../../rules/inclusion.rs");
}

ascent! {
    struct Inclusion;
    include_source!(rules::inclusion);
}
