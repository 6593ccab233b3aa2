//! Symbols and productions as text, worked out once and safe for a terminal.

use index_vec::IndexVec;

use crate::classic::Lookahead;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Signs, Symbol, TerminalId};
use crate::source::escape_for_terminal;

pub(super) struct SymbolNames<'g> {
    grammar: &'g Grammar,
    terminals: IndexVec<TerminalId, String>,
    pub(super) nonterminals: IndexVec<NonterminalId, String>,
}

impl<'g> SymbolNames<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Self {
        let safe = |name: &str| escape_for_terminal(name).into_owned();
        Self {
            grammar,
            terminals: grammar.terminals.iter().map(|it| safe(&it.to_string())).collect(),
            nonterminals: grammar.nonterminals.iter().map(|it| safe(&it.name)).collect(),
        }
    }

    pub(super) fn symbol(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Terminal(terminal) => &self.terminals[terminal],
            Symbol::Nonterminal(nonterminal) => &self.nonterminals[nonterminal],
        }
    }

    pub(super) fn lookahead(&self, lookahead: Lookahead) -> &str {
        match lookahead {
            Lookahead::Terminal(terminal) => &self.terminals[terminal],
            Lookahead::End => "$end",
        }
    }

    /// `'+' '-' $end`
    pub(super) fn lookaheads(&self, lookaheads: impl IntoIterator<Item = Lookahead>) -> String {
        lookaheads.into_iter().map(|it| self.lookahead(it)).collect::<Vec<_>>().join(" ")
    }

    /// `E -> E . '+' E`
    pub(super) fn production(&self, id: ProductionId, dot: Option<usize>) -> String {
        let production = &self.grammar.productions[id];
        let lhs = &self.nonterminals[production.lhs];
        Signs::PLAIN.show(lhs, &production.rhs, dot, |&symbol| self.symbol(symbol).into())
    }

    /// The production that an LR table adds to the grammar.
    pub(super) fn accept(&self, dot: Option<usize>) -> String {
        let rhs = [&self.nonterminals[self.grammar.start], "$end"];
        Signs::PLAIN.show("$accept", &rhs, dot, |&name| name.into())
    }

    /// A production under the number by which a table names it.
    pub(super) fn numbered(&self, id: ProductionId) -> String {
        format!("{:>4}  {}", number(id), self.production(id, None))
    }
}

/// Productions count from 1, as in Bison and the textbooks.
pub(super) fn number(production: ProductionId) -> usize {
    production.index() + 1
}
