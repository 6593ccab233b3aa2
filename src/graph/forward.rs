//! Numbers an acyclic graph's vertices so that the sweep can read it.

use crate::engine::chain::Position;
use crate::grammar::Transition;

/// Renumbers the named positions so that every transition leads to a higher one, and returns the
/// new number of each. If there is a cycle it changes nothing.
pub(super) fn sort_forward<T: Default>(
    names: &mut Vec<T>,
    transitions: &mut [Transition],
) -> Option<Vec<Position>> {
    let ranks = forward_ranks(names.len(), transitions)?;
    let unsorted = std::mem::replace(names, ranks.iter().map(|_| T::default()).collect());
    for (name, &rank) in unsorted.into_iter().zip(&ranks) {
        names[rank as usize] = name;
    }
    for Transition { from, to, .. } in transitions {
        (*from, *to) = (ranks[*from as usize], ranks[*to as usize]);
    }
    Some(ranks)
}

/// Each position's place in a topological order, by Kahn's algorithm.
fn forward_ranks(positions: usize, transitions: &[Transition]) -> Option<Vec<Position>> {
    let mut sorted: Vec<_> = transitions.iter().map(|step| (step.from, step.to)).collect();
    sorted.sort_unstable();
    let mut incoming = vec![0_u32; positions];
    sorted.iter().for_each(|&(_, to)| incoming[to as usize] += 1);
    let mut order: Vec<_> =
        (0..positions as u32).filter(|&at| incoming[at as usize] == 0).collect();
    let mut ranks = vec![0; positions];
    for rank in 0..positions {
        let position = *order.get(rank)?;
        ranks[position as usize] = rank as Position;
        let first = sorted.partition_point(|&(from, _)| from < position);
        for &(_, to) in sorted[first..].iter().take_while(|&&(from, _)| from == position) {
            incoming[to as usize] -= 1;
            if incoming[to as usize] == 0 {
                order.push(to);
            }
        }
    }
    Some(ranks)
}
