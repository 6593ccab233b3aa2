//! Short example inputs, for conflicts.

use super::Lookahead;
use crate::grammar::analysis::Shortest;
use crate::grammar::{Grammar, Pattern, Symbol};
use crate::source::Diagnostic;

/// An example shows at most this many of its last tokens, since a shortest text can be exponential.
const MAX_SHOWN: usize = 60;

/// The length counted for a symbol that needs yacc's `error` token. It is far more than an example
/// shows, so that a path without `error` wins.
const ERROR_LENGTH: u64 = 1 << 16;

/// A shortest text for each symbol.
pub(super) struct Examples {
    /// Without the productions that have the `error` token.
    grammar: Grammar,
    shortest: Shortest,
}

impl Examples {
    pub(super) fn new(written: &Grammar) -> Self {
        let grammar = written.with_only_terminals(|id| !is_error(written, Symbol::Terminal(id)));
        Self { shortest: Shortest::of(&grammar), grammar }
    }

    /// The tokens in a shortest text of the symbols.
    pub(super) fn length(&self, symbols: &[Symbol]) -> u64 {
        let length = |&symbol: &Symbol| match self.shortest.length_of(&[symbol]) {
            Some(length) if !is_error(&self.grammar, symbol) => length as u64,
            _ => ERROR_LENGTH,
        };
        symbols.iter().map(length).fold(0, u64::saturating_add)
    }

    /// Adds the example in which a parser has read a text of `prefix`, and sees `next`.
    pub(super) fn illustrate(
        &self,
        conflict: Diagnostic,
        prefix: &[Symbol],
        next: Lookahead,
    ) -> Diagnostic {
        let mut words = vec![self.word(next), "•".into()];
        let mut pending = prefix.to_vec();
        while let Some(symbol) = pending.pop() {
            match symbol {
                _ if self.length(&[symbol]) == 0 => {}
                _ if words.len() == MAX_SHOWN + 2 => {
                    words.push("…".into());
                    break;
                }
                Symbol::Terminal(terminal) => words.push(self.word(Lookahead::Terminal(terminal))),
                Symbol::Nonterminal(nonterminal) => match self.shortest.production[nonterminal] {
                    Some(production) => pending.extend(&self.grammar.productions[production].rhs),
                    None => words.push(self.grammar.show_symbol(symbol)),
                },
            }
        }
        words.reverse();
        conflict.note(format!("reached by the input: {}", words.join(" ")))
    }

    /// A literal as it is typed, unless it cannot be seen that way.
    fn word(&self, lookahead: Lookahead) -> String {
        match lookahead {
            Lookahead::Terminal(id)
                if !self.grammar.terminals[id].name.contains(char::is_whitespace) =>
            {
                self.grammar.terminals[id].name.clone()
            }
            _ => lookahead.show(&self.grammar),
        }
    }
}

fn is_error(grammar: &Grammar, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Terminal(id) if grammar.terminals[id].pattern == Pattern::Error)
}
