//! Token classes: interned sets of terminals.

use hashbrown::HashMap;
use index_vec::{IndexSlice, IndexVec};
use regex_automata::PatternID;

use super::TokenClass;
use super::automaton::TokenAutomaton;
use super::ties::Tied;
use crate::grammar::TerminalId;

/// Text that is wrong whatever the parser expects. It becomes a token of no terminal, so that it is
/// reported in its turn, and recovery can step over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A line is indented less than its block, but not as any block around that.
    Dedent,
    /// Whether a line is indented more than its block depends on how wide a tab is.
    Tabs,
    /// Pieces were joined to a token that never came.
    Unfinished,
}

/// The sets of terminals that tokens have borne.
#[derive(Clone, Debug, Default)]
pub(super) struct TokenClasses {
    terminals: IndexVec<TokenClass, Vec<TerminalId>>,
    ids: HashMap<Tied, TokenClass>,
    /// A quicker way to those of one terminal, since layout asks for some on every line.
    singles: IndexVec<TerminalId, Option<TokenClass>>,
    faults: Vec<(Fault, TokenClass)>,
    /// Whether any has several terminals.
    pub(super) has_ties: bool,
}

impl TokenClasses {
    pub(super) fn terminals(&self) -> &IndexSlice<TokenClass, [Vec<TerminalId>]> {
        &self.terminals
    }

    /// The class of a text that all of `patterns` match, or `None` if it is to be skipped.
    pub(super) fn settle(
        &mut self,
        automaton: &TokenAutomaton,
        patterns: impl Iterator<Item = PatternID>,
    ) -> Option<TokenClass> {
        let mut patterns = patterns.peekable();
        // The unknown word loses every tie.
        let word = patterns.next_if(|&pattern| Some(pattern) == automaton.any_word);
        let word = word.filter(|_| patterns.peek().is_none());
        let patterns = patterns.filter(|&pattern| Some(pattern) != automaton.any_word).chain(word);
        let mut tied: Tied = patterns.filter_map(|pattern| automaton.terminal(pattern)).collect();
        automaton.ties.keep_best(&mut tied);
        self.of_winners(automaton, tied)
    }

    /// As [`TokenClasses::settle`], for terminals whose tie is settled already.
    pub(super) fn of_winners(
        &mut self,
        automaton: &TokenAutomaton,
        winners: Tied,
    ) -> Option<TokenClass> {
        let given: Tied =
            winners.into_iter().filter_map(|it| automaton.ties.reported_as(it)).collect();
        (!given.is_empty()).then(|| self.intern(given))
    }

    pub(super) fn intern(&mut self, mut tied: Tied) -> TokenClass {
        tied.sort_unstable();
        tied.dedup();
        self.has_ties |= tied.len() > 1;
        *self.ids.entry(tied).or_insert_with_key(|tied| self.terminals.push(tied.to_vec()))
    }

    pub(super) fn of_terminal(&mut self, terminal: TerminalId) -> TokenClass {
        if let Some(&Some(known)) = self.singles.get(terminal) {
            return known;
        }
        let class = self.intern([terminal].into_iter().collect());
        self.singles.resize(self.singles.len().max(terminal.index() + 1), None);
        *self.singles[terminal].insert(class)
    }

    pub(super) fn of_fault(&mut self, fault: Fault) -> TokenClass {
        let known = self.faults.iter().find(|it| it.0 == fault).map(|it| it.1);
        known.unwrap_or_else(|| {
            self.faults.push((fault, self.terminals.next_idx()));
            self.terminals.push(Vec::new())
        })
    }

    pub(super) fn fault(&self, class: TokenClass) -> Option<Fault> {
        self.faults.iter().find(|it| it.1 == class).map(|it| it.0)
    }
}
