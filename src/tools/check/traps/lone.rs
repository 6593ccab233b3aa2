//! The symbols that another can stand for with nothing beside them: `TEXT?`, `TEXT*` and the `t` of
//! `t -> TEXT` can each be just a `TEXT`.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;

use crate::grammar::analysis::nullable;
use crate::grammar::{Grammar, NonterminalId, Symbol};

/// The search from one symbol ends when it has found this many.
const MAX_FOUND: usize = 32;

pub(super) struct Lone {
    nullable: IndexVec<NonterminalId, bool>,
    /// What a nonterminal can be after one production.
    steps: IndexVec<NonterminalId, Vec<Symbol>>,
}

impl Lone {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let steps = index_vec![Vec::new(); grammar.nonterminals.len()];
        let mut lone = Self { nullable: nullable(grammar), steps };
        for production in &grammar.productions {
            let needed = production.rhs.iter().filter(|&&it| !lone.is_nullable(it));
            match Vec::from_iter(needed)[..] {
                [] => lone.steps[production.lhs].extend(&production.rhs),
                [&only] => lone.steps[production.lhs].push(only),
                _ => {}
            }
        }
        lone
    }

    pub(super) fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|it| self.nullable[it])
    }

    /// The symbol itself comes first.
    pub(super) fn of(&self, symbol: Symbol) -> IndexSet<Symbol> {
        let (mut found, mut next) = (IndexSet::from([symbol]), 0);
        while let Some(&symbol) = found.get_index(next).filter(|_| found.len() < MAX_FOUND) {
            next += 1;
            let steps = symbol.nonterminal().into_iter().flat_map(|it| &self.steps[it]);
            found.extend(steps.take(MAX_FOUND));
        }
        found
    }
}
