//! Which relation stands for which part of a grammar.

use index_vec::IndexVec;

use crate::datalog::RelationId;
use crate::engine::chain::Label;
use crate::grammar::{Grammar, NonterminalId, ProductionId, TerminalId};

/// The key for reading a chart in a grammar's terms. It is the same in kind for naive and magic.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The grammar that the clauses spell: the user's, specialised by precedence. Its terminals
    /// are the user's, under the same ids.
    pub grammar: Grammar,
    /// The user's nonterminal behind each of `grammar`'s.
    pub written_nonterminal: IndexVec<NonterminalId, NonterminalId>,
    /// The user's production behind each of `grammar`'s.
    pub written_production: IndexVec<ProductionId, ProductionId>,
    /// Each nonterminal's relation.
    pub relation: IndexVec<NonterminalId, RelationId>,
    /// The relation of each production's item with the dot first, unless the production was left
    /// out as one that no parse can use. See [`Layout::item`].
    pub first_item: IndexVec<ProductionId, Option<RelationId>>,
    /// Each terminal's label, if a clause mentions it.
    pub label: IndexVec<TerminalId, Option<Label>>,
    /// The label that marks the end of the input, if the clauses look ahead.
    pub end_label: Option<Label>,
}

impl Layout {
    /// The relation that holds over `(I,J)` when the first `dot` symbols of the production derive
    /// that span: a supplementary relation under magic sets, and a plan's prefix otherwise.
    pub fn item(&self, production: ProductionId, dot: usize) -> Option<RelationId> {
        self.first_item[production].map(|first| first + dot)
    }
}
