//! Short example inputs, for conflicts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::Lookahead;
use crate::grammar::{Grammar, NonterminalId, Pattern, ProductionId, Symbol};
use crate::source::Diagnostic;

/// An example shows at most this many of its last tokens.
const MAX_SHOWN: usize = 60;

/// What yacc's `error` token counts for: no input has it, so examples avoid it.
const ERROR_LENGTH: u64 = 1 << 16;

/// A shortest text for each nonterminal.
pub(super) struct Shortest<'g> {
    grammar: &'g Grammar,
    best: IndexVec<NonterminalId, Option<(u64, ProductionId)>>,
}

impl<'g> Shortest<'g> {
    /// Knuth's generalisation of Dijkstra's algorithm.
    pub(super) fn new(grammar: &'g Grammar) -> Self {
        let mut shortest = Self { grammar, best: index_vec![None; grammar.nonterminals.len()] };
        let mut users: IndexVec<NonterminalId, Vec<ProductionId>> =
            index_vec![Vec::new(); grammar.nonterminals.len()];
        let mut waiting: IndexVec<ProductionId, usize> = index_vec![0; grammar.productions.len()];
        let mut ready = BinaryHeap::new();
        for (id, production) in grammar.productions.iter_enumerated() {
            for symbol in &production.rhs {
                if let Symbol::Nonterminal(nonterminal) = *symbol {
                    users[nonterminal].push(id);
                    waiting[id] += 1;
                }
            }
            if waiting[id] == 0 {
                ready.push(Reverse((shortest.length(&production.rhs), id)));
            }
        }
        while let Some(Reverse((length, id))) = ready.pop() {
            let lhs = grammar.productions[id].lhs;
            shortest.best[lhs].get_or_insert((length, id));
            for user in std::mem::take(&mut users[lhs]) {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(Reverse((shortest.length(&grammar.productions[user].rhs), user)));
                }
            }
        }
        shortest
    }

    /// The tokens in a shortest text of the symbols.
    pub(super) fn length(&self, symbols: &[Symbol]) -> u64 {
        let length = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(id) if self.grammar.terminals[id].pattern == Pattern::Error => {
                ERROR_LENGTH
            }
            Symbol::Terminal(_) => 1,
            Symbol::Nonterminal(id) => self.best[id].map_or(u64::MAX, |best| best.0),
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
                Symbol::Terminal(_) if words.len() == MAX_SHOWN + 2 => {
                    words.push("…".into());
                    break;
                }
                Symbol::Terminal(terminal) => words.push(self.word(Lookahead::Terminal(terminal))),
                Symbol::Nonterminal(nonterminal) => {
                    let best = self.best[nonterminal].filter(|&(length, _)| length > 0);
                    pending.extend(best.iter().flat_map(|it| &self.grammar.productions[it.1].rhs));
                }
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
            _ => lookahead.show(self.grammar),
        }
    }
}
