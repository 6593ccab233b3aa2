//! Narrower lexers, for the places where mode `context` keeps finding matches that are not wanted.
//!
//! An *outlook* is a set of terminals that holds all those which can come next, and seldom more. The
//! parser knows it at no cost, from the lookahead of the items that read the last token. Once an
//! outlook has needed the walker often enough, it gets a DFA of just its own terminals. In a log line,
//! the one after the date then never sees the token that would run to the end of the line.

use std::mem::swap;

use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, define_index_type};
use indexmap::IndexSet;

use super::automaton::TokenAutomaton;
use super::scan::{self, Match};
use super::table::ByteTable;
use super::walk::Walker;
use super::{Chunk, LexerCache};
use crate::grammar::{Grammar, ModeId, TerminalId};
use crate::source::LimitExceeded;

define_index_type! {
    /// A set of terminals that holds all those which can come next, as numbered by a [`LexerCache`].
    pub struct Outlook = u32;
}

/// A DFA takes about as long to build as this many slow steps do.
const SLOW_STEPS: u32 = 256;
/// Each has caches of its own, so their number is bounded.
const MAX_NARROW_LEXERS: usize = 64;
/// An ambiguous grammar can have a new outlook at every token. Further ones hold every terminal.
const MAX_OUTLOOKS: usize = 1 << 14;

#[derive(Clone, Debug, Default)]
pub(super) struct Outlooks {
    /// The terminals that each one lacks.
    lacking: IndexSet<FixedBitSet, hashbrown::DefaultHashBuilder>,
    /// For each one, the modes in which it has needed the walker.
    uses: IndexVec<Outlook, Vec<Use>>,
    built: usize,
}

#[derive(Clone, Debug)]
struct Use {
    mode: ModeId,
    slow_steps: u32,
    lexer: Option<Box<NarrowLexer>>,
}

#[derive(Clone, Debug)]
struct NarrowLexer {
    automaton: TokenAutomaton,
    walker: Box<Walker>,
    table: Box<ByteTable>,
}

impl Outlooks {
    pub(super) fn has(&self, outlook: Outlook, terminal: TerminalId) -> bool {
        !self.lacking[outlook.index()].contains(terminal.index())
    }

    /// Counts a step that the table could not take, and builds the outlook's lexer when that pays.
    pub(super) fn note_slow_step(&mut self, grammar: &Grammar, outlook: Outlook, mode: ModeId) {
        if self.find(outlook, mode).is_none() {
            self.uses[outlook].push(Use { mode, slow_steps: 0, lexer: None });
        }
        let Some(used) = self.find(outlook, mode) else { return };
        used.slow_steps = used.slow_steps.saturating_add(1);
        // Whether a word is unknown depends on all the terminals.
        if used.slow_steps != SLOW_STEPS
            || self.built == MAX_NARROW_LEXERS
            || grammar.lexing.unknown.is_some()
        {
            return;
        }
        // A keyword and the name that it is reserved against decide each other's matches.
        let reserves = grammar.terminals.iter().any(|terminal| terminal.rule.reserves);
        let competes = |id: TerminalId| {
            let terminal = &grammar.terminals[id];
            terminal.rule.given_as(id).is_none_or(|given| self.has(outlook, given))
                || reserves && (terminal.rule.reserves || !terminal.pattern.texts().is_empty())
        };
        // It is part of an automaton that was built, so it is within the limits.
        let Ok(automaton) = TokenAutomaton::of_some(grammar, mode, &competes) else { return };
        let (walker, table) = (Walker::new(&automaton).into(), ByteTable::new(0).into());
        self.built += 1;
        if let Some(used) = self.find(outlook, mode) {
            used.lexer = Some(NarrowLexer { automaton, walker, table }.into());
        }
    }

    pub(super) fn walkers(&mut self) -> impl Iterator<Item = &mut Box<Walker>> {
        self.uses.iter_mut().flatten().filter_map(|used| Some(&mut used.lexer.as_mut()?.walker))
    }

    fn find(&mut self, outlook: Outlook, mode: ModeId) -> Option<&mut Use> {
        self.uses[outlook].iter_mut().find(|used| used.mode == mode)
    }
}

impl LexerCache {
    /// The outlook of these terminals, out of `all`.
    pub fn outlook_of(&mut self, terminals: &[TerminalId], all: usize) -> Outlook {
        let Outlooks { lacking: known, uses, .. } = &mut self.outlooks;
        let mut lacking = FixedBitSet::with_capacity(all);
        lacking.insert_range(..);
        terminals.iter().for_each(|terminal| lacking.remove(terminal.index()));
        if known.len() >= MAX_OUTLOOKS && !known.contains(&lacking) {
            lacking.clear();
        }
        let index = known.insert_full(lacking).0;
        uses.resize(known.len(), Vec::new());
        Outlook::new(index)
    }

    /// The longest match among an outlook's terminals, if it has a lexer in the current mode.
    #[inline]
    pub(super) fn longest_within(
        &mut self,
        outlook: Outlook,
        text: Chunk,
        offset: usize,
    ) -> Result<Option<Match>, LimitExceeded> {
        let lent = self.outlooks.find(outlook, self.mode).and_then(|used| used.lexer.take());
        let Some(mut lexer) = lent else { return Ok(None) };
        lexer.walker.resume(text.text, usize::MAX);
        self.trade(&mut lexer);
        let found = scan::longest(&lexer.automaton, self, text, offset);
        self.trade(&mut lexer);
        self.walker.work += std::mem::take(&mut lexer.walker.work);
        let checked = lexer.walker.check();
        if let Some(used) = self.outlooks.find(outlook, self.mode) {
            used.lexer = Some(lexer);
        }
        checked.map(|()| Some(found))
    }

    /// Has an outlook's lexer leave the text up to `end` to its walker.
    pub(super) fn note_refusal(&mut self, outlook: Outlook, end: usize) {
        let lexer = self.outlooks.find(outlook, self.mode).and_then(|used| used.lexer.as_mut());
        lexer.map_or(&mut self.walker, |lexer| &mut lexer.walker).note_table_failure(end);
    }

    fn trade(&mut self, lexer: &mut NarrowLexer) {
        swap(&mut self.walker, &mut lexer.walker);
        swap(&mut self.table, &mut lexer.table);
    }
}
