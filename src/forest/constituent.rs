//! The nodes of a forest, and their readings.

use smallvec::SmallVec;

use crate::engine::chain::Position;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};

/// A node of the forest: one of the layout's nonterminals over a span that it derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constituent {
    pub(super) nonterminal: NonterminalId,
    pub(super) from: Position,
    pub(super) to: Position,
}

/// One way to derive a constituent from its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    /// One of the layout's productions, and never a pass-through.
    pub(super) production: ProductionId,
    pub(super) bounds: Bounds,
}

/// A *cut* of a span among a production's symbols: where each starts, and where the last ends.
pub(super) type Bounds = SmallVec<[Position; 8]>;
pub(super) type Productions = SmallVec<[ProductionId; 4]>;

impl Reading {
    /// Each symbol with its span, left to right.
    pub(super) fn parts<'a>(
        &'a self,
        grammar: &'a Grammar,
    ) -> impl Iterator<Item = (Symbol, Position, Position)> + 'a {
        let rhs = &grammar.productions[self.production].rhs;
        rhs.iter().zip(self.bounds.windows(2)).map(|(&symbol, span)| (symbol, span[0], span[1]))
    }

    /// The constituents among its parts.
    pub(super) fn children<'a>(
        &'a self,
        grammar: &'a Grammar,
    ) -> impl Iterator<Item = Constituent> + 'a {
        self.parts(grammar).filter_map(|(symbol, from, to)| Constituent::of(symbol, from, to))
    }
}

impl Constituent {
    /// None for a terminal.
    pub(super) fn of(symbol: Symbol, from: Position, to: Position) -> Option<Self> {
        match symbol {
            Symbol::Nonterminal(nonterminal) => Some(Self { nonterminal, from, to }),
            Symbol::Terminal(_) => None,
        }
    }

    pub(super) fn span(self) -> (Position, Position) {
        (self.from, self.to)
    }
}
