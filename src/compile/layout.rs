//! Which relation stands for which part of a grammar.

use index_vec::IndexVec;

use crate::datalog::RelationId;
use crate::engine::chain::Label;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// The key for reading a chart in a grammar's terms. It is the same in kind for naive and magic.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The grammar that the clauses spell: the user's, specialised by precedence. Its terminals
    /// are the user's, under the same ids.
    pub grammar: Grammar,
    /// The user's nonterminal behind each of `grammar`'s.
    pub written_nonterminal: IndexVec<NonterminalId, NonterminalId>,
    /// The user's production behind each of `grammar`'s. `None` marks a pass-through `E -> E2`
    /// between layers of precedence, which is no node of any tree.
    /// See [`Layout::alternatives`].
    pub written_production: IndexVec<ProductionId, Option<ProductionId>>,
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

    /// The productions that a node of each nonterminal may have, in the user's order: its own,
    /// and in place of a pass-through those of the layers below. The last item of one of them holds
    /// wherever it derives the node's span.
    pub fn alternatives(&self) -> IndexVec<NonterminalId, Vec<ProductionId>> {
        let mut alternatives = self.grammar.alternatives();
        // A pass-through always leads to a later nonterminal.
        for upper in alternatives.indices().rev() {
            let passes = |&id: &ProductionId| self.written_production[id].is_none();
            let Some(index) = alternatives[upper].iter().position(passes) else { continue };
            let mut merged = std::mem::take(&mut alternatives[upper]);
            let pass_through = &self.grammar.productions[merged.remove(index)];
            if let [Symbol::Nonterminal(lower)] = pass_through.rhs[..] {
                merged.extend(&alternatives[lower]);
            }
            merged.sort_by_key(|&id| self.written_production[id]);
            alternatives[upper] = merged;
        }
        alternatives
    }
}
