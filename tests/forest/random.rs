//! Small seeded grammars, rich in empty productions, cycles and ambiguity, and inputs for them.

use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::support::Graph;

/// With `ranked`, some productions have a `%dprec`.
pub fn grammar(rng: &mut Rng, ranked: bool) -> String {
    let plain = RandomGrammar::generous(rng, 2);
    let text = if ranked { plain.with_ranks(rng) } else { plain }.text();
    if text.contains("\nB ->") && rng.bool() { text + "%splice B\n" } else { text }
}

pub fn string(rng: &mut Rng) -> String {
    (0..rng.usize(0..=6)).map(|_| letter(rng)).collect()
}

/// Half of them have no cycle. An edge may be there twice.
pub fn automaton(rng: &mut Rng) -> Graph {
    let (positions, acyclic) = (rng.u32(1..=4), rng.bool());
    let mut edges: Vec<_> = (0..rng.usize(1..=7))
        .map(|_| (rng.u32(..positions), letter(rng), rng.u32(..positions)))
        .collect();
    edges.retain(|edge| !acyclic || edge.0 < edge.2);
    let accepting = (0..positions).filter(|&at| at + 1 == positions || rng.bool()).collect();
    Graph { positions, edges, accepting, is_string: false }
}

fn letter(rng: &mut Rng) -> char {
    ['a', 'a', 'b'][rng.usize(..3)]
}
