//! A graph query in ascent, with a rule for each production: the clauses that dlparse evaluates.
//!
//! The harness writes them from the grammar file, and names that file in `RULES` at build time.
//! The start symbol's relation is `r0`.

use std::collections::HashMap;

use peers::distinct;

include!(env!("RULES"));

fn main() {
    let [path] = peers::arguments("ascent_productions FILE");
    let numbers: HashMap<&str, u32> = LABELS.iter().copied().zip(0..).collect();
    let (mut edges, mut vertices) = (Vec::new(), Vec::new());
    for (from, label, to) in peers::edges(&peers::read(&path)) {
        edges.extend(numbers.get(label).map(|&label| (from, label, to)));
        vertices.extend([(from,), (to,)]);
    }
    let mut program = AscentProgram::default();
    (program.edge, program.vertex) = (distinct(edges.into_iter()), distinct(vertices.into_iter()));
    program.run();
    peers::report(&program.r0)
}
