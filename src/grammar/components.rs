//! Cycles among nonterminals.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::{Grammar, NonterminalId, Symbol};
use crate::datalog::components;

/// The strongly connected components of a graph on nonterminals.
pub(crate) struct Components {
    /// The members of each, in order. A component comes after those it leads to.
    pub(crate) members: Vec<Vec<NonterminalId>>,
    /// The index of each nonterminal's component.
    pub(crate) index: IndexVec<NonterminalId, usize>,
    /// Whether a nonterminal leads back to itself.
    pub(crate) on_cycle: IndexVec<NonterminalId, bool>,
}

impl Components {
    /// The components of the graph with an edge from each left side to each nonterminal in the part
    /// of its right side that `part` picks.
    pub(crate) fn of_parts(grammar: &Grammar, part: impl Fn(&[Symbol]) -> &[Symbol]) -> Self {
        let mut edges = Vec::new();
        for production in &grammar.productions {
            let used = part(&production.rhs).iter().filter_map(|symbol| symbol.nonterminal());
            edges.extend(used.map(|used| (production.lhs, used)));
        }
        Self::new(grammar.nonterminals.len(), &edges)
    }

    pub(crate) fn new(nonterminals: usize, edges: &[(NonterminalId, NonterminalId)]) -> Self {
        let mut successors = index_vec![SmallVec::new(); nonterminals];
        edges.iter().for_each(|&(from, to)| successors[from].push(to));
        let index = components(&successors);
        let mut members = vec![Vec::new(); index.iter().max().map_or(0, |last| last + 1)];
        index.iter_enumerated().for_each(|(member, &component)| members[component].push(member));
        let mut on_cycle = index_vec![false; nonterminals];
        for &(from, to) in edges {
            on_cycle[from] |= index[from] == index[to];
        }
        Self { members, index, on_cycle }
    }
}
