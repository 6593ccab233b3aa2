//! The grammar that the clauses spell.

use index_vec::IndexVec;

use crate::grammar::{Grammar, NonterminalId, ProductionId};

/// The fields of the same names in [`Layout`](super::Layout).
pub(super) struct Specialised {
    pub grammar: Grammar,
    pub written_nonterminal: IndexVec<NonterminalId, NonterminalId>,
    pub written_production: IndexVec<ProductionId, Option<ProductionId>>,
}

impl Specialised {
    pub(super) fn unchanged(grammar: &Grammar) -> Self {
        Self {
            grammar: grammar.clone(),
            written_nonterminal: grammar.nonterminals.indices().collect(),
            written_production: grammar.productions.indices().map(Some).collect(),
        }
    }
}
