//! Numbers for the starts of productions, under which equal starts are one.
//!
//! `NP -> DT JJ NN` and `NP -> DT JJ NNS` both start with `DT JJ`. The chart has an item for each,
//! but over one span they have the same trees, and so the same value. Such a run of symbols is a
//! *stem*: a node in the trie of all right sides.

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type, index_vec};

use crate::compile::Layout;
use crate::datalog::RelationId;
use crate::grammar::{NonterminalId, ProductionId};

define_index_type! {
    /// A nonterminal, the start of some right sides, or all of one production.
    pub(super) struct Stem = u32;
}

/// The stems of a layout. The nonterminals come first, under their own numbers.
#[derive(Debug)]
pub(super) struct Stems {
    /// Where each production's row starts in `of_items`.
    rows: IndexVec<ProductionId, u32>,
    /// A row for each production, with an entry for each of its symbols but the last.
    of_items: Vec<Stem>,
    of_relations: IndexVec<RelationId, Option<Stem>>,
    count: usize,
}

impl Stems {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut stems = Self {
            rows: index_vec![],
            of_items: Vec::new(),
            of_relations: index_vec![],
            count: layout.relation.len(),
        };
        for (nonterminal, &relation) in layout.relation.iter_enumerated() {
            stems.assign(Some(relation), Self::of_nonterminal(nonterminal));
        }
        let mut trie = HashMap::new();
        for (id, production) in layout.grammar.productions.iter_enumerated() {
            stems.rows.push(stems.of_items.len() as u32);
            let mut shorter = None;
            for (dot, &symbol) in (1..production.rhs.len()).zip(&production.rhs) {
                let stem = *trie.entry((shorter, symbol)).or_insert_with(|| stems.fresh());
                stems.of_items.push(stem);
                stems.assign(layout.item(id, dot), stem);
                shorter = Some(stem);
            }
            let all = stems.fresh();
            stems.assign(layout.item(id, production.rhs.len()), all);
        }
        stems
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn of_nonterminal(nonterminal: NonterminalId) -> Stem {
        Stem::from_raw(nonterminal.raw())
    }

    /// The stem of the first `dot` symbols of a production: at least one, and not all.
    pub(super) fn of_prefix(&self, production: ProductionId, dot: u32) -> Stem {
        self.of_items[(self.rows[production] + dot - 1) as usize]
    }

    /// The stem that a relation's facts are about, if any.
    pub(super) fn of_relation(&self, relation: RelationId) -> Option<Stem> {
        *self.of_relations.get(relation)?
    }

    fn fresh(&mut self) -> Stem {
        self.count += 1;
        Stem::new(self.count - 1)
    }

    fn assign(&mut self, relation: Option<RelationId>, stem: Stem) {
        let Some(relation) = relation else { return };
        self.of_relations.resize(self.of_relations.len().max(relation.index() + 1), None);
        self.of_relations[relation] = Some(stem);
    }
}
