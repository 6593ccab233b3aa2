//! Edge lists and N-Triples, read against a grammar's terminals.
//!
//! [`EdgeList`] is the reader, and keeps nothing. [`Graph`] is all that it reads, in memory.

mod arena;
mod columns;
mod edge_list;
mod labels;
mod layout;
mod rows;
mod triples;
mod turtle;
mod vertices;

pub use arena::TextArena;
pub use columns::{BadColumns, EdgeColumns};
pub use edge_list::{EdgeList, GraphOptions, WrittenEdge};
pub use labels::Crossing;
pub use vertices::{VertexName, VertexNames};

use crate::grammar::{Grammar, Transition};
use crate::source::{Budget, Remark, Scan, ScanError, SizeLimit};
use vertices::Numbering;

/// Keeps positions, and the numbers of transitions, well within 31 bits.
const MAX_SIZE: SizeLimit =
    SizeLimit { what: "vertices or edges in one process", most: 2_000_000_000 };
/// How many edges are read between two looks at the limits.
const CHECK_INTERVAL: u32 = 1 << 14;

/// A graph whose edges bear terminals.
#[derive(Clone, Debug)]
pub struct Graph {
    /// In the order of first mention. Edges of no terminal have vertices too.
    pub vertices: VertexNames,
    /// One for each edge, and way to follow it.
    pub transitions: Vec<Transition>,
    /// The label of each transition, if they were to be kept.
    labels: TextArena,
}

impl Graph {
    /// Reads an edge list or N-Triples, and gives the notes and warnings about it too.
    pub fn read(
        text: &mut dyn Scan,
        grammar: &Grammar,
        options: GraphOptions,
        budget: &Budget,
    ) -> Result<(Self, Vec<Remark>), ScanError> {
        let mut list = EdgeList::new(("", text), grammar, options)?;
        let mut numbering = Numbering::new(text.size());
        let (mut transitions, mut labels, mut edges) = (Vec::new(), TextArena::default(), 0_u32);
        list.for_each(text, |edge| {
            let ends = (numbering.vertex(edge.from), numbering.vertex(edge.to));
            for crossing in edge.crossings {
                let (from, to) = crossing.ends(ends.0, ends.1);
                transitions.push(Transition { from, label: crossing.terminal, to });
                if options.keeps_labels {
                    labels.push(&crossing.name(edge.label, options.inverse));
                }
            }
            edges = edges.wrapping_add(1);
            if !edges.is_multiple_of(CHECK_INTERVAL) {
                return Ok(());
            }
            MAX_SIZE.check(numbering.count().max(transitions.len()))?;
            budget.check(size_of_val(&*transitions) + numbering.bytes() + labels.bytes())
        })?;
        Ok((Self { vertices: numbering.into_names(), transitions, labels }, list.into_remarks()))
    }

    /// If the graph has no cycle, renumbers its vertices so that every edge leads to a higher one.
    pub fn sort_forward(&mut self) {
        self.vertices.sort_forward(&mut self.transitions);
    }

    /// Each transition with its label, under [`GraphOptions::keeps_labels`]. Otherwise none.
    pub fn labelled(&self) -> impl Iterator<Item = (Transition, &str)> {
        let labels = (0..self.labels.len() as u32).map(|number| self.labels.get(number));
        self.transitions.iter().copied().zip(labels)
    }
}
