//! What reading a chart needs to know of a grammar, worked out once.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::constituent::Productions;
use super::loops::Loops;
use super::manner::{Manner, manners};
use super::stems::Stems;
use crate::compile::Layout;
use crate::datalog::RelationId;
use crate::grammar::{Grammar, NonterminalId, Preference, ProductionId, Symbol};

/// Tables over a [`Layout`], shared by all the forests of one grammar.
#[derive(Debug)]
pub struct Guide {
    /// The layout's grammar under the user's names: what trees refer to.
    pub(super) shown: Arc<Grammar>,
    /// Each nonterminal's productions that have clauses, in the user's order.
    pub(super) alternatives: IndexVec<NonterminalId, Vec<CompiledProduction>>,
    pub(super) has_dprec: bool,
    /// Whether the preference is `first`.
    pub(super) by_order: bool,
    loops: OnceLock<Loops>,
    stems: OnceLock<Stems>,
    log_weights: OnceLock<IndexVec<ProductionId, f64>>,
    manners: OnceLock<IndexVec<NonterminalId, Manner>>,
    /// For a nonterminal and the relation of a finished item, the index among its alternatives.
    by_finished: OnceLock<HashMap<(NonterminalId, RelationId), usize>>,
}

/// A production that a tree may show for some nonterminal.
#[derive(Clone, Copy, Debug)]
pub(super) struct CompiledProduction {
    pub(super) production: ProductionId,
    /// The relation of its finished item.
    pub(super) finished: RelationId,
    /// How many terminals it has.
    terminals: u32,
    has_nonterminal: bool,
}

impl Guide {
    /// The guide to `layout`, which was compiled from `written`. Use it with no other layout.
    pub fn new(layout: &Layout, written: &Grammar) -> Self {
        let mut shown = layout.grammar.clone();
        for (nonterminal, &id) in shown.nonterminals.iter_mut().zip(&layout.written_nonterminal) {
            nonterminal.clone_from(&written.nonterminals[id]);
        }
        let compiled = |productions: Vec<ProductionId>| {
            productions.into_iter().filter_map(|id| CompiledProduction::new(layout, id)).collect()
        };
        Self {
            has_dprec: shown.productions.iter().any(|production| production.dprec.is_some()),
            shown: Arc::new(shown),
            alternatives: layout.alternatives().into_iter().map(compiled).collect(),
            by_order: written.prefer == Some(Preference::First),
            loops: OnceLock::new(),
            stems: OnceLock::new(),
            log_weights: OnceLock::new(),
            manners: OnceLock::new(),
            by_finished: OnceLock::new(),
        }
    }

    /// The nonterminal's productions whose finished items are among `relations`, earliest first.
    pub(super) fn finished_by(&self, of: NonterminalId, relations: &[RelationId]) -> Productions {
        let by_finished = self.by_finished.get_or_init(|| {
            let mut by_finished = HashMap::new();
            for (id, alternatives) in self.alternatives.iter_enumerated() {
                by_finished.extend(alternatives.iter().map(|it| (id, it.finished)).zip(0..));
            }
            by_finished
        });
        let mut found: SmallVec<[usize; 4]> =
            relations.iter().filter_map(|&it| by_finished.get(&(of, it)).copied()).collect();
        found.sort_unstable();
        found.into_iter().map(|index| self.alternatives[of][index].production).collect()
    }

    pub(super) fn stems(&self, layout: &Layout) -> &Stems {
        self.stems.get_or_init(|| Stems::new(layout))
    }

    /// The logarithm of each production's weight. One that has none weighs 1.
    pub(super) fn log_weights(&self) -> &IndexVec<ProductionId, f64> {
        let weights = self.shown.productions.iter().map(|production| production.weight);
        self.log_weights.get_or_init(|| weights.map(|it| it.map_or(0.0, f64::ln)).collect())
    }

    pub(super) fn manners(&self, layout: &Layout) -> &IndexVec<NonterminalId, Manner> {
        self.manners.get_or_init(|| manners(layout, &self.shown, self.by_order))
    }

    pub(super) fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| Loops::of(&self.shown))
    }
}

impl CompiledProduction {
    fn new(layout: &Layout, production: ProductionId) -> Option<Self> {
        let rhs = &layout.grammar.productions[production].rhs;
        let terminals = rhs.iter().filter(|symbol| matches!(symbol, Symbol::Terminal(_))).count();
        Some(Self {
            production,
            finished: layout.item(production, rhs.len())?,
            terminals: terminals as u32,
            has_nonterminal: terminals < rhs.len(),
        })
    }

    /// Whether it could derive so many tokens, to judge by how many terminals it has.
    pub(super) fn may_span(&self, tokens: u32) -> bool {
        tokens == self.terminals || (self.has_nonterminal && tokens > self.terminals)
    }
}

/// The relation of an item, whose production must have clauses.
pub(super) fn item(layout: &Layout, production: ProductionId, dot: usize) -> RelationId {
    layout.item(production, dot).expect("the guide lists only productions that have clauses")
}
