//! The bound on work with sets of terminals. Each set has a bit for every terminal, so that work
//! is the product of two sizes of a grammar.

use super::TerminalSet;
use crate::grammar::{Grammar, TerminalId};
use crate::source::{Allowance, Budget, LimitExceeded, SizeLimit};

/// This stops a grammar with very many terminals and nonterminals even when no timeout is set.
const STEPS: SizeLimit = SizeLimit { what: "steps on sets of terminals", most: 4_000_000_000 };

/// A step is the work on one 64-bit word of a set. Reaching the set, which may miss the cache, is
/// charged as this many.
const LOOK_UP: usize = 32;

/// An estimate of what a set takes beside its bits: its counts, its length and its pointers.
const HEADER_BYTES: usize = 64;

/// A link is two 32-bit numbers, held twice: as a pair, and in the graph that is made of the pairs.
const LINK_BYTES: usize = 16;

/// Counts the work and the memory of one analysis.
pub(crate) struct SetMeter {
    allowance: Allowance,
    words: usize,
    bytes: usize,
}

impl SetMeter {
    pub(crate) fn new(grammar: &Grammar, budget: &Budget) -> Self {
        let words = grammar.terminals.len() / 64 + 1;
        Self { allowance: Allowance::new(STEPS, budget), words, bytes: 0 }
    }

    pub(crate) fn insert(
        &mut self,
        set: &mut TerminalSet,
        terminal: TerminalId,
    ) -> Result<(), LimitExceeded> {
        let was_shared = set.is_shared();
        set.insert(terminal);
        if was_shared { self.keep(1) } else { Ok(()) }
    }

    pub(crate) fn union(
        &mut self,
        set: &mut TerminalSet,
        other: &TerminalSet,
    ) -> Result<(), LimitExceeded> {
        let was_shared = set.is_shared();
        set.union_with(other);
        if was_shared && !set.is_shared() { self.keep(1) } else { self.read(1) }
    }

    /// Counts new sets that stay.
    pub(crate) fn keep(&mut self, sets: usize) -> Result<(), LimitExceeded> {
        self.bytes = self.bytes.saturating_add(sets.saturating_mul(8 * self.words + HEADER_BYTES));
        self.read(sets)
    }

    /// Counts passes over whole sets.
    pub(crate) fn read(&mut self, sets: usize) -> Result<(), LimitExceeded> {
        self.allowance.spend(sets.saturating_mul(self.words + LOOK_UP), self.bytes)
    }

    /// Counts tests of single members.
    pub(crate) fn test(&mut self, members: usize) -> Result<(), LimitExceeded> {
        self.allowance.spend(members, self.bytes)
    }

    /// Counts links between sets, which are noted now and followed later.
    pub(crate) fn link(&mut self, links: usize) -> Result<(), LimitExceeded> {
        self.bytes = self.bytes.saturating_add(links.saturating_mul(LINK_BYTES));
        self.allowance.spend(links.saturating_mul(LOOK_UP), self.bytes)
    }
}
