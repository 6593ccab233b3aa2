//! Which relation stands for which part of a grammar.

use index_vec::{IndexVec, index_vec};

use crate::datalog::RelationId;
use crate::engine::chain::Label;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// What is needed to read a chart in a grammar's terms, whether the program is naive or magic.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The grammar that the clauses were made from: the user's, after precedence has split its
    /// nonterminals into layers. Its terminals are the user's, under the same ids.
    pub grammar: Grammar,
    /// For each of `grammar`'s nonterminals, the one that the user wrote: `E` for the layer `E2`.
    pub written_nonterminal: IndexVec<NonterminalId, NonterminalId>,
    /// For each of `grammar`'s productions, the one that the user wrote. `None` marks a
    /// *pass-through*, such as `E -> E2`, which only leads to the next layer and shows in no tree.
    pub written_production: IndexVec<ProductionId, Option<ProductionId>>,
    /// Each nonterminal's relation.
    pub relation: IndexVec<NonterminalId, RelationId>,
    pub(super) items: Items,
    /// Each terminal's label, if a clause mentions it.
    pub label: IndexVec<TerminalId, Option<Label>>,
    /// The label that marks the end of the input, if the clauses look ahead.
    pub end_label: Option<Label>,
}

/// What a relation stands for, in terms of [`Layout::grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The spans that the nonterminal derives.
    Nonterminal(NonterminalId),
    /// The spans that the start of a production derives.
    Item {
        /// The production.
        production: ProductionId,
        /// How many of its symbols.
        dot: usize,
    },
    /// The positions where the nonterminal is wanted.
    Demand(NonterminalId),
    /// A set of terminals that may come next.
    Lookahead,
    /// The input: `tok`, `edge` or `pos`.
    Input,
}

/// The relation of each item: [`Meaning::Item`] read backward.
///
/// Magic sets and the planner each say which of their relations is which prefix of a clause. This
/// table is filled from what they say, so nothing depends on how they number them.
#[derive(Clone, Debug)]
pub(super) struct Items {
    /// Where each production's row starts in `relations`.
    rows: IndexVec<ProductionId, u32>,
    /// A row for each production, with an entry for each place of the dot.
    relations: Vec<Option<RelationId>>,
}

impl Items {
    pub(super) fn new(grammar: &Grammar, meanings: &IndexVec<RelationId, Meaning>) -> Self {
        let (mut rows, mut relations) = (index_vec![], Vec::new());
        for production in &grammar.productions {
            rows.push(relations.len() as u32);
            relations.resize(relations.len() + production.rhs.len() + 1, None);
        }
        for (relation, &meaning) in meanings.iter_enumerated() {
            if let Meaning::Item { production, dot } = meaning {
                let earlier = relations[rows[production] as usize + dot].replace(relation);
                debug_assert!(earlier.is_none(), "an item has one relation");
            }
        }
        Self { rows, relations }
    }

    pub(super) fn get(&self, production: ProductionId, dot: usize) -> Option<RelationId> {
        self.relations[self.rows[production] as usize + dot]
    }
}

impl Layout {
    /// The relation that holds over `(I,J)` when the first `dot` symbols of the production derive
    /// that span. A production that no parse can use may have been left out, and then has none.
    pub fn item(&self, production: ProductionId, dot: usize) -> Option<RelationId> {
        debug_assert!(dot <= self.grammar.productions[production].rhs.len());
        self.items.get(production, dot)
    }

    /// The productions that a tree may show for each nonterminal, in the user's order. A
    /// pass-through is replaced by the productions that it leads to: with `E -> E + E2 | E2` and
    /// `E2 -> n`, those of `E` are `E -> E + E2` and `E2 -> n`.
    pub fn alternatives(&self) -> IndexVec<NonterminalId, Vec<ProductionId>> {
        let mut alternatives = self.grammar.alternatives();
        // A pass-through always leads to a later nonterminal, whose list is then complete.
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
