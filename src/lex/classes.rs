//! Token classes: interned sets of terminals, and the rules that settle a tie.

use hashbrown::HashMap;
use index_vec::{IndexSlice, IndexVec};
use regex_automata::PatternID;
use smallvec::SmallVec;

use super::TokenClass;
use super::automaton::TokenAutomaton;
use crate::grammar::{Grammar, LexerMode, ModeId, Terminal, TerminalId};

/// The few terminals that match one piece of text.
pub(super) type Tied = SmallVec<[TerminalId; 4]>;

/// The sets of terminals that tokens have borne.
#[derive(Clone, Debug, Default)]
pub(super) struct TokenClasses {
    terminals: IndexVec<TokenClass, Vec<TerminalId>>,
    ids: HashMap<Tied, TokenClass>,
}

impl TokenClasses {
    pub(super) fn terminals(&self) -> &IndexSlice<TokenClass, [Vec<TerminalId>]> {
        &self.terminals
    }

    /// The class of a text that all of `patterns` match, or `None` if none is a terminal's. A
    /// literal beats a regex, so `let` is a keyword and no name, unless it is declared soft.
    pub(super) fn settle(
        &mut self,
        automaton: &TokenAutomaton,
        patterns: impl Iterator<Item = PatternID>,
    ) -> Option<TokenClass> {
        let mut tied: Tied = patterns.filter_map(|pattern| automaton.terminal(pattern)).collect();
        automaton.ties.keep_best(&mut tied);
        (!tied.is_empty()).then(|| self.intern(tied))
    }

    pub(super) fn intern(&mut self, mut tied: Tied) -> TokenClass {
        tied.sort_unstable();
        *self.ids.entry(tied).or_insert_with_key(|tied| self.terminals.push(tied.to_vec()))
    }
}

/// Who wins when several terminals match one text.
#[derive(Clone, Debug)]
pub(super) struct Ties {
    wins: IndexVec<TerminalId, bool>,
}

impl Ties {
    pub(super) fn new(grammar: &Grammar, _: ModeId) -> Self {
        let is_chars = grammar.lexing.mode == LexerMode::Chars;
        let wins = |it: &Terminal| !is_chars && !it.soft && !it.pattern.texts().is_empty();
        Self { wins: grammar.terminals.iter().map(wins).collect() }
    }

    pub(super) fn terminal_count(&self) -> usize {
        self.wins.len()
    }

    fn keep_best(&self, tied: &mut Tied) {
        if tied.iter().any(|&terminal| self.wins[terminal]) {
            tied.retain(|terminal| self.wins[*terminal]);
        }
    }
}
