//! Sets of terminals, as FIRST and FOLLOW hold them.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::grammar::{Grammar, TerminalId};

/// Some terminals of one grammar, and perhaps the end of the input. Clones share their bits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TerminalSet(Arc<FixedBitSet>);

impl TerminalSet {
    /// The empty set, with room for the terminals of `grammar`.
    pub fn new(grammar: &Grammar) -> Self {
        Self(Arc::new(FixedBitSet::with_capacity(grammar.terminals.len() + 1)))
    }

    /// Whether it holds the terminal.
    pub fn contains(&self, terminal: TerminalId) -> bool {
        self.0.contains(terminal.index())
    }

    /// Whether it holds the end of the input.
    pub fn contains_end(&self) -> bool {
        self.0.contains(self.end())
    }

    /// How many members it has, the end of the input included.
    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }

    /// Whether it holds neither a terminal nor the end of the input.
    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    /// The terminals in ascending order, without the end of the input.
    pub fn terminals(&self) -> impl Iterator<Item = TerminalId> {
        self.0.ones().filter(|&bit| bit != self.end()).map(TerminalId::new)
    }

    /// Adds a terminal.
    pub fn insert(&mut self, terminal: TerminalId) {
        Arc::make_mut(&mut self.0).insert(terminal.index());
    }

    /// Removes a terminal.
    pub fn remove(&mut self, terminal: TerminalId) {
        Arc::make_mut(&mut self.0).remove(terminal.index());
    }

    /// Adds the end of the input.
    pub fn insert_end(&mut self) {
        let end = self.end();
        Arc::make_mut(&mut self.0).insert(end);
    }

    /// Removes the end of the input.
    pub fn remove_end(&mut self) {
        let end = self.end();
        Arc::make_mut(&mut self.0).remove(end);
    }

    /// For Bison's `YYEOF`, a terminal that means the end of the input. If the set holds either, it
    /// then holds just the terminal if `as_terminal`, and otherwise just the end.
    pub fn identify_end(&mut self, terminal: TerminalId, as_terminal: bool) {
        let (end, holds) = (self.end(), self.contains_end() || self.contains(terminal));
        let bits = Arc::make_mut(&mut self.0);
        bits.set(terminal.index(), holds && as_terminal);
        bits.set(end, holds && !as_terminal);
    }

    /// Adds the members of `other`, and tells whether any was new. Where one includes the other,
    /// as along a chain of unit productions, they end up sharing their bits.
    pub fn union_with(&mut self, other: &TerminalSet) -> bool {
        if other.is_subset(self) {
            return false;
        }
        if self.is_subset(other) {
            self.clone_from(other);
        } else {
            Arc::make_mut(&mut self.0).union_with(&other.0);
        }
        true
    }

    /// The members of both.
    pub fn intersection(&self, other: &TerminalSet) -> TerminalSet {
        let mut both = FixedBitSet::clone(&self.0);
        both.intersect_with(&other.0);
        Self(Arc::new(both))
    }

    /// The members that `other` lacks.
    pub fn difference(&self, other: &TerminalSet) -> TerminalSet {
        let mut rest = self.clone();
        if !self.0.is_disjoint(&other.0) {
            Arc::make_mut(&mut rest.0).difference_with(&other.0);
        }
        rest
    }

    /// Whether its bits are another set's too, and so take no room of their own.
    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    fn is_subset(&self, other: &TerminalSet) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.is_subset(&other.0)
    }

    fn end(&self) -> usize {
        self.0.len() - 1
    }
}
