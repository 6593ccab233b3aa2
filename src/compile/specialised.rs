//! The grammar that the clauses are made from, and how it relates to the one that the user wrote.

use index_vec::IndexVec;

use crate::grammar::{Grammar, NonterminalId, ProductionId};

/// A grammar after precedence. See the fields of the same names in [`Layout`](super::Layout).
pub(super) struct Specialised {
    pub grammar: Grammar,
    pub written_nonterminal: IndexVec<NonterminalId, NonterminalId>,
    pub written_production: IndexVec<ProductionId, Option<ProductionId>>,
}

impl Specialised {
    pub(super) fn unchanged(grammar: &Grammar) -> Self {
        Self {
            grammar: grammar.clone().without_shift(),
            written_nonterminal: grammar.nonterminals.indices().collect(),
            written_production: grammar.productions.indices().map(Some).collect(),
        }
    }
}
