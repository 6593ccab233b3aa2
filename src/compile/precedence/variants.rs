//! A grammar of variants of the user's nonterminals, and how to make it small.
//!
//! Variants that derive the same trees are merged by partition refinement, as the states of a DFA
//! are: all variants of a nonterminal start in one block, and blocks are split until no two members
//! of one differ.

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type, index_vec};
use smallvec::SmallVec;

use crate::grammar::analysis::derivable;
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId};
use crate::source::{Allowance, Budget, LimitExceeded, SizeLimit};

/// Bounds the variants before merging. A production counts its left side and each symbol on its right.
const SYMBOLS: SizeLimit =
    SizeLimit { what: "symbols in all contexts of precedence", most: 32_000_000 };
const COMPARISONS: SizeLimit =
    SizeLimit { what: "steps in merging the contexts of precedence", most: 1_000_000_000 };

define_index_type! {
    pub(super) struct VariantId = u32;
}

define_index_type! {
    /// A *ban*: the terminals that may not come next after some production, because its reduction
    /// before them was removed. The end of the input may be among them.
    pub(super) struct BanId = u32;
}

/// The first variant is the start symbol's.
#[derive(Default)]
pub(super) struct Variants {
    pub all: IndexVec<VariantId, Variant>,
}

/// A nonterminal with only some of its trees.
pub(super) struct Variant {
    pub written: NonterminalId,
    /// In the order of their productions. No two have a tree in common.
    pub alternatives: Vec<VariantProduction>,
}

/// A production with a variant for each of its nonterminals.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct VariantProduction {
    pub production: ProductionId,
    pub ban: Option<BanId>,
    pub children: SmallVec<[VariantId; 4]>,
}

/// Counts the variants against [`SYMBOLS`] and the budget as they are made.
pub(super) struct SymbolCount(Allowance);

impl SymbolCount {
    pub(super) fn new(grammar: &Grammar, budget: &Budget) -> Self {
        let what = "symbols in all contexts of `%prefer shift`";
        let limit = if grammar.prefers_shift() { SizeLimit { what, ..SYMBOLS } } else { SYMBOLS };
        Self(Allowance::new(limit, budget))
    }

    /// Counts one more copy of a production.
    pub(super) fn add(&mut self, production: &Production) -> Result<(), LimitExceeded> {
        self.0.spend(1 + production.rhs.len(), self.0.spent() * size_of::<VariantProduction>() / 2)
    }
}

impl Variants {
    pub(super) const START: VariantId = VariantId::from_raw_unchecked(0);

    /// The same trees, with useless variants dropped and equivalent ones merged.
    pub(super) fn reduced(mut self, budget: &Budget) -> Result<Self, LimitExceeded> {
        self.drop_unproductive();
        let block_of = Partition::coarsest(&self.all, budget)?;
        let mut renumbered: Vec<Option<VariantId>> = vec![None; self.all.len()];
        let mut kept: IndexVec<VariantId, VariantId> = index_vec![Self::START];
        renumbered[block_of[Self::START]] = Some(Self::START);
        let mut reduced = Self::default();
        while let Some(&old) = kept.get(reduced.all.len()) {
            let mut alternatives = std::mem::take(&mut self.all[old].alternatives);
            for child in alternatives.iter_mut().flat_map(|each| &mut each.children) {
                *child = *renumbered[block_of[*child]].get_or_insert_with(|| kept.push(*child));
            }
            reduced.all.push(Variant { written: self.all[old].written, alternatives });
        }
        Ok(reduced)
    }

    fn drop_unproductive(&mut self) {
        let alternatives = self.all.iter_enumerated().flat_map(|(id, variant)| {
            let needs = variant.alternatives.iter().map(|each| each.children.iter());
            needs.map(move |children| (id.raw(), children.map(|child| child.raw())))
        });
        let productive = derivable(self.all.len(), alternatives);
        for variant in &mut self.all {
            let is_productive = |child: &VariantId| productive[child.index()];
            variant.alternatives.retain(|each| each.children.iter().all(is_productive));
        }
    }
}

/// Blocks of variants that nothing so far tells apart.
struct Partition<'a> {
    variants: &'a IndexVec<VariantId, Variant>,
    block_of: IndexVec<VariantId, usize>,
    sizes: Vec<usize>,
    comparisons: Allowance,
}

impl<'a> Partition<'a> {
    /// The block of each variant, where those of one block have the same alternatives, with
    /// children from the same blocks.
    fn coarsest(
        variants: &'a IndexVec<VariantId, Variant>,
        budget: &Budget,
    ) -> Result<IndexVec<VariantId, usize>, LimitExceeded> {
        let mut parents: IndexVec<VariantId, Vec<VariantId>> =
            index_vec![Vec::new(); variants.len()];
        for (id, variant) in variants.iter_enumerated() {
            for &child in variant.alternatives.iter().flat_map(|each| &each.children) {
                if parents[child].last() != Some(&id) {
                    parents[child].push(id);
                }
            }
        }
        let mut blocks = HashMap::new();
        let mut block = |variant: &Variant| {
            let fresh = blocks.len();
            *blocks.entry(variant.written).or_insert(fresh)
        };
        let block_of: IndexVec<VariantId, usize> = variants.iter().map(&mut block).collect();
        let mut sizes = vec![0; blocks.len()];
        block_of.iter().for_each(|&block| sizes[block] += 1);

        let comparisons = Allowance::new(COMPARISONS, budget);
        let mut partition = Self { variants, block_of, sizes, comparisons };
        let mut doubtful: Vec<VariantId> = variants.indices().collect();
        let mut is_listed = index_vec![false; variants.len()];
        while !doubtful.is_empty() {
            let moved = partition.split(&doubtful)?;
            doubtful.drain(..).for_each(|id| is_listed[id] = false);
            let parents = moved.iter().flat_map(|&child| &parents[child]);
            doubtful.extend(parents.filter(|&&id| !std::mem::replace(&mut is_listed[id], true)));
        }
        Ok(partition.block_of)
    }

    /// Groups the `doubtful` variants by their alternatives, moves each group to a new block unless
    /// it is all that is left of its own, and returns those that moved. A variant is doubtful when
    /// one of its children has just moved, so it cannot equal a variant that is not doubtful.
    fn split(&mut self, doubtful: &[VariantId]) -> Result<Vec<VariantId>, LimitExceeded> {
        let mut groups: Vec<Vec<VariantId>> = Vec::new();
        let mut by_signature: HashMap<Vec<u32>, usize> = HashMap::new();
        let mut signature = Vec::new();
        for &id in doubtful.iter().filter(|&&id| self.sizes[self.block_of[id]] > 1) {
            self.write_signature(id, &mut signature);
            self.comparisons.spend(signature.len(), 0)?;
            let group = *by_signature.entry_ref(&signature[..]).or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(id);
        }
        // The small groups move first, so that the largest can stay, and its parents need no new look.
        groups.sort_by_key(Vec::len);
        let mut moved = Vec::new();
        for group in groups {
            let old = self.block_of[group[0]];
            if self.sizes[old] > group.len() {
                self.sizes[old] -= group.len();
                group.iter().for_each(|&id| self.block_of[id] = self.sizes.len());
                self.sizes.push(group.len());
                moved.extend(group);
            }
        }
        Ok(moved)
    }

    fn write_signature(&self, id: VariantId, signature: &mut Vec<u32>) {
        signature.clear();
        signature.push(self.block_of[id] as u32);
        for VariantProduction { production, ban, children } in &self.variants[id].alternatives {
            signature.extend([production.raw(), ban.map_or(u32::MAX, BanId::raw)]);
            signature.extend(children.iter().map(|&child| self.block_of[child] as u32));
        }
    }
}
