//! Small seeded grammars, rich in empty productions, cycles and ambiguity, and inputs for them.

use fastrand::Rng;

use crate::support::Graph;

const NONTERMINALS: [&str; 4] = ["S", "A", "B", "C"];

/// With `ranked`, some productions have a `%dprec`.
pub fn grammar(rng: &mut Rng, ranked: bool) -> String {
    let names = &NONTERMINALS[..rng.usize(1..=4)];
    let mut text = String::from("%quoted\n");
    for name in names {
        for _ in 0..rng.usize(2..=3) {
            text += &format!("{name} ->");
            for _ in 0..[0, 1, 1, 1, 2, 2, 2, 3, 3, 4][rng.usize(..10)] {
                let symbols = if rng.bool() { names } else { &["'a'", "'a'", "'b'"] };
                text += &format!(" {}", symbols[rng.usize(..symbols.len())]);
            }
            if ranked && rng.u8(..4) > 0 {
                text += &format!(" %dprec {}", rng.u8(1..=3));
            }
            text.push('\n');
        }
    }
    if names.len() > 2 && rng.bool() {
        text += "%splice B\n";
    }
    text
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
