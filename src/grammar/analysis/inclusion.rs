//! Sets of terminals that include each other.

use ascent::ascent;

use super::TerminalSet;

/// Grows `sets` until, for each pair `(a, b)` of indices, set `a` includes set `b`.
pub fn close_under_inclusion(sets: &mut [TerminalSet], mut includes: Vec<(u32, u32)>) {
    includes.retain(|(a, b)| a != b);
    if includes.is_empty() {
        return;
    }
    includes.sort_unstable();
    includes.dedup();
    let members = (0..).zip(sets.iter().cloned()).filter(|(_, set)| !set.is_empty()).collect();
    let mut rules = Inclusion { includes, members, ..Inclusion::default() };
    rules.run();
    for (index, set) in rules.members {
        sets[index as usize] = set;
    }
}

mod rules {
    include!("../../../rules/inclusion.rs");
}

ascent! {
    struct Inclusion;
    include_source!(rules::inclusion);
}
