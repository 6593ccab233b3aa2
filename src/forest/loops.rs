//! The nonterminals that can derive themselves over the same span, as by `A -> A`, or by `A -> A B`
//! where `B` can be empty.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::datalog::components;
use crate::grammar::analysis::nullable;
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol};

/// The cycles of a grammar. Only along these can a forest over text have one.
#[derive(Debug)]
pub(super) struct Loops {
    /// Nonterminals that derive each other have the same component.
    component: IndexVec<NonterminalId, usize>,
    on_cycle: IndexVec<ProductionId, bool>,
}

impl Loops {
    pub(super) fn of(grammar: &Grammar) -> Self {
        let nullable = nullable(grammar);
        let mut derives = index_vec![SmallVec::new(); grammar.nonterminals.len()];
        for production in &grammar.productions {
            derives[production.lhs].extend(lone_children(production, &nullable).map(|it| it.1));
        }
        let component = components(&derives);
        let on_cycle = |production: &Production| {
            lone_children(production, &nullable)
                .any(|(_, child)| component[child] == component[production.lhs])
        };
        Self { on_cycle: grammar.productions.iter().map(on_cycle).collect(), component }
    }

    /// Whether the production's nonterminal can derive itself by way of it.
    pub(super) fn on_cycle(&self, production: ProductionId) -> bool {
        self.on_cycle[production]
    }

    /// Whether the two are the same, or derive each other.
    pub(super) fn together(&self, one: NonterminalId, other: NonterminalId) -> bool {
        self.component[one] == self.component[other]
    }
}

/// The nonterminals of a production that can take all of its span, as all its other symbols can be
/// empty. Each comes with its index in the right side.
pub(super) fn lone_children<'a>(
    production: &'a Production,
    nullable: &'a IndexVec<NonterminalId, bool>,
) -> impl Iterator<Item = (usize, NonterminalId)> + 'a {
    let solid = |symbol: &&Symbol| !matches!(symbol, Symbol::Nonterminal(n) if nullable[*n]);
    let solids = production.rhs.iter().filter(solid).count();
    production.rhs.iter().enumerate().filter_map(move |(dot, symbol)| match *symbol {
        Symbol::Nonterminal(child) if solids == usize::from(!nullable[child]) => Some((dot, child)),
        _ => None,
    })
}
