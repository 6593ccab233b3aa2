//! Text to tokens, on a lazy multi-pattern DFA.
//!
//! The rules that all modes share:
//! - No token is empty: a pattern's empty match does not count.
//! - A pattern matches as much as it can, unless it has a lazy quantifier: then it matches what the
//!   `regex` crate would.
//! - Anchors and word boundaries see the text around the token.
//! - Unless some pattern names the carriage return, `\n` stands for any line end: LF, CRLF or CR.
//!   Mode `chars` takes every character as it is.

mod alphabet;
mod around;
mod assembly;
mod automaton;
mod backtrack;
pub(crate) mod char_dfa;
mod chars;
mod classes;
mod context;
mod effort;
mod gaps;
mod lanes;
mod lattice;
mod lines;
mod nested;
mod outline;
mod outlook;
pub(crate) mod pattern;
mod progress;
mod scan;
mod signals;
mod source;
mod stacks;
pub(crate) mod stand_in;
mod stepper;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod ties;
mod vector;
mod walk;
mod words;

use std::mem::replace;
use std::sync::Arc;

use index_vec::{IndexSlice, IndexVec, define_index_type};

pub use classes::Fault;
pub(crate) use gaps::Gaps;
pub use lattice::{Lattice, LatticeEdge, Lexeme};
pub use outlook::Outlook;
pub use progress::{Amendment, Amendments, Bookmark, Progress};
pub use source::{Demand, Scanner, Stray, TokenSource, TokenString};
pub(crate) use stream::StreamScanner;

use crate::grammar::{Grammar, LexerMode, ModeId, TerminalId};
use crate::source::{LimitExceeded, Problem, Span};
use automaton::TokenAutomaton;
use classes::TokenClasses;
use progress::Rules;
use stepper::{Effect, Stepper};
use ties::{Matches, Tied};
use walk::Walker;

define_index_type! {
    /// The set of terminals that one token bears, as numbered by a [`LexerCache`].
    pub struct TokenClass = u32;
    // Classes are made in the lexer's inner loop, and the size of its automaton bounds them.
    DISABLE_MAX_INDEX_CHECK = true;
}

/// A grammar's terminals, compiled. Threads share it, each with a [`LexerCache`] of its own.
#[derive(Clone, Debug)]
pub struct Lexer {
    pub(crate) mode: LexerMode,
    /// That of [`ModeId::MAIN`].
    automaton: TokenAutomaton,
    /// Those of the other modes, in order.
    others: Vec<TokenAutomaton>,
    rules: Arc<Rules>,
}

/// What a [`Lexer`] has worked out so far. It is bounded, and worth keeping across inputs.
#[derive(Clone, Debug)]
pub struct LexerCache {
    /// The mode that `walker` and `table` belong to. Between calls it is [`ModeId::MAIN`].
    mode: ModeId,
    walker: Box<Walker>,
    table: Box<table::ByteTable>,
    /// Those of each other mode that has been entered.
    parked: IndexVec<ModeId, Option<Parked>>,
    classes: TokenClasses,
    effects: IndexVec<TokenClass, Option<Effect>>,
    outlooks: outlook::Outlooks,
    lanes: lanes::Lanes,
    chars: chars::CharMemo,
}

type Parked = (Box<Walker>, Box<table::ByteTable>);

/// Why a scan returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// More is to come. The batch is full or nearly so, or took so much work that it is time to look
    /// at the clock.
    Full,
    /// The text is used up. In a chunk, the offset is at the first token that may be unfinished.
    End,
    /// No token starts at the offset. See [`Lexer::unmatched`] and [`Lexer::partial_match`].
    NoMatch,
}

/// The longest stretch of text, from some offset, that is the beginning of a longer token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartialMatch {
    /// The stretch; never empty.
    pub span: Span,
    /// The terminals that could go on from its end, in order.
    pub terminals: Vec<TerminalId>,
    /// Whether an `%ignore` pattern could go on from its end.
    pub ignored: bool,
}

impl Lexer {
    /// Compiles the terminals. In mode `chars`, give it the result of `compile::spell_out`.
    pub fn new(grammar: &Grammar) -> Result<Self, Problem> {
        let automaton = TokenAutomaton::new(grammar, ModeId::MAIN)?;
        let others = grammar.lexing.modes.indices().skip(1);
        let others = others.map(|mode| TokenAutomaton::new(grammar, mode));
        Ok(Self {
            mode: grammar.lexing.mode,
            automaton,
            others: others.collect::<Result<_, _>>()?,
            rules: Rules::new(grammar).into(),
        })
    }

    /// An empty cache, for use with this lexer only.
    pub fn cache(&self) -> LexerCache {
        LexerCache {
            mode: ModeId::MAIN,
            walker: Walker::new(&self.automaton).into(),
            table: table::ByteTable::new(0).into(),
            parked: IndexVec::new(),
            classes: TokenClasses::default(),
            effects: IndexVec::new(),
            outlooks: outlook::Outlooks::default(),
            lanes: lanes::Lanes::new(),
            chars: chars::CharMemo::default(),
        }
    }

    /// Whether its tokens depend on what the parser can take.
    pub fn asks_parser(&self) -> bool {
        self.mode == LexerMode::Context || self.rules.at_end.is_some()
    }

    /// Whether [`Lexer::scan`] gives its tokens: they depend neither on the parser nor on each other.
    pub fn is_plain(&self) -> bool {
        !self.asks_parser() && !self.rules.has_state
    }

    /// The start of a run over a text.
    fn begin(&self) -> Progress {
        Progress::new(self.mode == LexerMode::Context)
    }

    /// Fills the batch with the next tokens of a run.
    fn go_on(
        &self,
        cache: &mut LexerCache,
        progress: &mut Progress,
        chunk: Chunk,
        demand: Option<&mut dyn Demand>,
        batch: TokenBatch,
    ) -> Result<Stop, LimitExceeded> {
        if self.is_plain() && !progress.by_context {
            let stop = self.scan_chunk(cache, chunk, &mut progress.at.offset, batch);
            return cache.check().map(|()| stop);
        }
        if !replace(&mut progress.is_begun, true) {
            cache.forget_text();
        }
        // Made again so that it borrows for no longer than the stepper's other parts.
        let batch = TokenBatch::new(batch.classes, batch.spans, batch.room);
        let stop = Stepper { lexer: self, cache, progress, chunk, demand, batch }.run();
        let checked = cache.check();
        cache.enter(self, ModeId::MAIN, chunk.text);
        checked.and(stop)
    }

    fn automaton_in(&self, mode: ModeId) -> &TokenAutomaton {
        mode.index().checked_sub(1).map_or(&self.automaton, |other| &self.others[other])
    }

    /// How many bytes before a token its patterns may look at.
    fn look_behind(&self) -> usize {
        self.others.iter().map(|it| it.look_behind).fold(self.automaton.look_behind, usize::max)
    }

    /// Its modes.
    pub fn modes(&self) -> impl Iterator<Item = ModeId> + use<> {
        (0..=self.others.len()).map(ModeId::new)
    }

    /// Fills the batch with the longest matches from `offset` on, and moves `offset` past them.
    /// Unless the lexer [is plain](Lexer::is_plain), a text's tokens come from a [`Scanner`] instead.
    /// Those of mode `all` come from [`Lexer::lattice`].
    ///
    /// The cache keeps notes on the text, so that maximal munch stays linear. It drops them at
    /// the end, when the text's address or length changes, and when the offset is 0 or has gone back.
    pub fn scan(
        &self,
        cache: &mut LexerCache,
        text: &str,
        offset: &mut usize,
        batch: TokenBatch,
    ) -> Stop {
        self.scan_chunk(cache, Chunk { text, is_whole: true }, offset, batch)
    }

    /// As [`Lexer::scan`], for a text that may go on past the chunk: it then stops before a token
    /// that the rest might change. Keep [`Lexer::look_behind`] bytes before it in the next chunk.
    fn scan_chunk(
        &self,
        cache: &mut LexerCache,
        text: Chunk,
        offset: &mut usize,
        batch: TokenBatch,
    ) -> Stop {
        cache.walker.resume(text.text, *offset);
        let stop = match self.mode {
            LexerMode::Chars => chars::scan(&self.automaton, cache, text.text, offset, batch),
            _ => scan::scan(&self.automaton, cache, text, offset, batch),
        };
        if stop == Stop::End {
            // The next chunk may well arrive in the same buffer.
            cache.walker.resume("", 0);
        }
        stop
    }

    /// The character, or in mode `words` the word, at which a scan stopped with [`Stop::NoMatch`].
    pub fn unmatched(&self, text: &str, offset: usize) -> Span {
        let end = match self.mode {
            LexerMode::Words => words::word_end(text, offset),
            _ => text.ceil_char_boundary(offset + 1),
        };
        Span::new(offset, end)
    }

    /// How far a token that starts at a place gets without being finished: an unclosed string, or
    /// the prefix of a keyword. Tries each terminal in turn, so it is for messages and completion.
    pub fn partial_match(
        &self,
        cache: &mut LexerCache,
        text: &str,
        Stray { offset, mode }: Stray,
    ) -> Option<PartialMatch> {
        let text = match self.mode {
            LexerMode::Words => &text[..words::word_end(text, offset)],
            _ => text,
        };
        cache.enter(self, mode, text);
        let partial = cache.walker.partial_match(self.automaton_in(mode), text, offset);
        cache.enter(self, ModeId::MAIN, text);
        partial
    }

    /// The terminals that a text is a token of, in some mode. If the parser has a say, that takes
    /// in those that lose a tie.
    pub fn terminals_of(
        &self,
        cache: &mut LexerCache,
        word: &str,
    ) -> Result<Vec<TerminalId>, LimitExceeded> {
        let settles_ties = !matches!(self.mode, LexerMode::Context | LexerMode::All);
        let mut terminals = Vec::new();
        for mode in self.modes() {
            let matchers = self.matchers_in(cache, mode, word, settles_ties)?.into_iter();
            terminals.extend(matchers.filter_map(|it| self.rules.tokens[it].given_as(it)));
        }
        Ok(terminals)
    }

    /// The terminals of one mode that match all of a text, before any is renamed or skipped.
    pub(crate) fn matchers_in(
        &self,
        cache: &mut LexerCache,
        mode: ModeId,
        word: &str,
        settles_ties: bool,
    ) -> Result<Vec<TerminalId>, LimitExceeded> {
        let automaton = self.automaton_in(mode);
        cache.enter(self, mode, word);
        let whole = cache.walker.whole(automaton, word).filter_map(|it| automaton.terminal(it));
        let mut matches: Matches = whole.map(|terminal| (terminal, word.len())).collect();
        automaton.ties.reserve(&mut matches);
        let mut tied: Tied = matches.iter().map(|it| it.0).collect();
        if settles_ties {
            automaton.ties.keep_best(&mut tied);
        }
        let checked = cache.check();
        cache.enter(self, ModeId::MAIN, "");
        checked.map(|()| tied.into_vec())
    }

    /// Every terminal that matches at `offset`, in order, with the length of its longest match.
    pub fn matches_at(
        &self,
        cache: &mut LexerCache,
        text: &str,
        offset: usize,
    ) -> Vec<(TerminalId, usize)> {
        cache.walker.resume(text, offset);
        let found = &cache.walker.walk(&self.automaton, text, offset).matches;
        let mut matches: Vec<_> = found
            .iter()
            .filter_map(|&(pattern, end)| Some((self.automaton.terminal(pattern)?, end - offset)))
            .collect();
        matches.sort_unstable();
        matches
    }
}

impl LexerCache {
    /// Fails, once, if a pattern has taken too much work. Nothing matches until this has been asked,
    /// so ask after each scan, before believing [`Stop::NoMatch`].
    pub fn check(&mut self) -> Result<(), LimitExceeded> {
        self.walker.check()
    }

    /// The terminals of each class met so far, sorted. Classes are only ever added.
    pub fn classes(&self) -> &IndexSlice<TokenClass, [Vec<TerminalId>]> {
        self.classes.terminals()
    }

    /// The class of a token that is just this terminal.
    pub fn class_of(&mut self, terminal: TerminalId) -> TokenClass {
        self.classes.of_terminal(terminal)
    }

    /// The bytes that the walkers have read, and the table in long tokens, for tests of growth.
    pub fn work(&self) -> usize {
        let parked = self.parked.iter().flatten().map(|it| it.0.work);
        self.walker.work + parked.sum::<usize>()
    }

    /// The class of a token that may be any of these terminals.
    pub fn class_of_tie(&mut self, terminals: &[TerminalId]) -> TokenClass {
        self.classes.intern(terminals.into())
    }

    /// What is wrong, if the class is that of a fault and so has no terminal.
    pub fn fault(&self, class: TokenClass) -> Option<Fault> {
        self.classes.fault(class)
    }

    /// Drops every walker's notes. They know a text by its address and length, which a new one may share.
    fn forget_text(&mut self) {
        let parked = self.parked.iter_mut().flatten().map(|it| &mut it.0);
        let walkers = parked.chain(self.outlooks.walkers()).chain([&mut self.walker]);
        walkers.for_each(|walker| walker.resume("", 0));
    }

    /// Puts a mode's walker and table in place, for work anywhere in a text.
    fn enter(&mut self, lexer: &Lexer, mode: ModeId, text: &str) {
        if mode != self.mode {
            self.parked.resize(lexer.others.len() + 1, None);
            let (walker, table) = self.parked[mode].take().unwrap_or_else(|| {
                (Walker::new(lexer.automaton_in(mode)).into(), table::ByteTable::new(0).into())
            });
            let left = (replace(&mut self.walker, walker), replace(&mut self.table, table));
            self.parked[replace(&mut self.mode, mode)] = Some(left);
        }
        // A walker drops its notes when the offset goes back, as the stepper's may. The greatest
        // offset never has.
        self.walker.resume(text, usize::MAX);
    }
}

/// A text, or the part of it that has arrived.
#[derive(Clone, Copy)]
struct Chunk<'a> {
    text: &'a str,
    is_whole: bool,
}

/// Where a source puts its tokens.
pub struct TokenBatch<'a> {
    classes: &'a mut Vec<TokenClass>,
    spans: Option<&'a mut Vec<Span>>,
    /// How many more it may take.
    room: usize,
}

impl<'a> TokenBatch<'a> {
    /// A batch that appends up to `room` tokens. Without `spans`, their places are not wanted.
    pub fn new(
        classes: &'a mut Vec<TokenClass>,
        spans: Option<&'a mut Vec<Span>>,
        room: usize,
    ) -> Self {
        Self { classes, spans, room }
    }

    /// Adds the token of these bytes.
    #[inline]
    pub fn push(&mut self, class: TokenClass, start: usize, end: usize) {
        self.classes.push(class);
        if let Some(spans) = &mut self.spans {
            spans.push(Span::new(start, end));
        }
        self.room -= 1;
    }

    /// Removes the last tokens.
    fn take_back(&mut self, count: usize) {
        self.classes.truncate(self.classes.len() - count);
        self.spans.iter_mut().for_each(|spans| spans.truncate(spans.len() - count));
        self.room += count;
    }
}
