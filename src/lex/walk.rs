//! The walker: runs the DFA from one offset, to find each pattern's longest match there.
//!
//! The DFA reports a match one byte late: entering a match state says that the text *before* the
//! byte just read is a match.
//!
//! Taking the longest match, or maximal munch, can be quadratic. With the tokens `a` and `a*b` on a
//! long run of `a`, each walk reads to the end of the run in search of a `b`, and then yields one
//! `a`. Reps's remedy is to remember the pairs of offset and state that a walk went through, since
//! a later walk that reaches such a pair must end in the same way. Here only long walks leave such
//! *notes*, and only at every [`CHECKPOINT`] bytes.

use hashbrown::HashMap;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_automata::nfa::thompson::pikevm;
use regex_automata::util::start;
use regex_automata::{Anchored, Input, PatternID};
use smallvec::SmallVec;

use super::PartialMatch;
use super::automaton::TokenAutomaton;
use super::signals::{MatcherCaches, Signal};
use crate::source::{LimitExceeded, Span};

/// Walks leave and look for notes at each multiple of this many bytes. Most tokens are shorter, and
/// never touch the notes; a longer walk reads at most twice this before it can join another.
pub(super) const CHECKPOINT: usize = 32;

/// The most notes kept, beyond one for each [`CHECKPOINT`] bytes of the text. Walks may pass one
/// offset in many states, so without a bound the notes could far outgrow the text.
const SPARE_CHECKPOINTS: usize = 1 << 20;

const NEVER_GIVES_UP: &str = "the DFA has no quit bytes, and may clear its cache without limit";

/// What the DFA finds from one offset.
#[derive(Clone, Debug, Default)]
pub(super) struct DfaWalk {
    /// Each pattern that matches, with the end of its longest match. None is empty.
    pub(super) matches: SmallVec<[(PatternID, usize); 2]>,
    /// The offset of the byte at which the DFA died; the length of the text, if it did not.
    pub(super) reach: usize,
}

/// The states of the lazy DFA, and notes on the current text.
#[derive(Clone, Debug)]
pub(super) struct Walker {
    states: Cache,
    word_caches: Vec<pikevm::Cache>,
    matchers: MatcherCaches,
    walk: DfaWalk,
    notes: Notes,
    /// The bytes that walks have read, and the steps of other matchers.
    pub(super) work: usize,
}

/// The long walks already made over the current text.
#[derive(Clone, Debug, Default)]
struct Notes {
    /// The address and length of the text.
    text: (usize, usize),
    /// Where the last scan of it began.
    offset: usize,
    /// How often the DFA had cleared its states when the notes were made.
    generation: usize,
    /// From an offset and the state there to an index into `walks`.
    checkpoints: HashMap<(usize, LazyStateID), usize>,
    walks: Vec<DfaWalk>,
    /// The greatest reach of any of them.
    furthest: usize,
    /// See [`Walker::table_failed_to`].
    table_failed_to: usize,
}

impl DfaWalk {
    /// The end of the longest match.
    pub(super) fn longest(&self) -> Option<usize> {
        self.matches.iter().map(|&(_, end)| end).max()
    }

    /// The patterns whose longest match ends at `end`.
    pub(super) fn ending_at(&self, end: usize) -> impl Iterator<Item = PatternID> {
        self.matches.iter().filter(move |it| it.1 == end).map(|it| it.0)
    }

    fn move_ends(&mut self, from: usize, to: usize) {
        if from != to {
            self.matches.iter_mut().filter(|it| it.1 == from).for_each(|it| it.1 = to);
        }
    }

    pub(super) fn record(&mut self, pattern: PatternID, end: usize) {
        match self.matches.iter_mut().find(|it| it.0 == pattern) {
            Some(shorter) => shorter.1 = end,
            None => self.matches.push((pattern, end)),
        }
    }
}

impl Walker {
    pub(super) fn new(automaton: &TokenAutomaton) -> Self {
        Self {
            states: automaton.dfa.create_cache(),
            word_caches: automaton.word_matchers.iter().map(|it| it.1.create_cache()).collect(),
            matchers: MatcherCaches::new(&automaton.signals),
            walk: DfaWalk::default(),
            notes: Notes::default(),
            work: 0,
        }
    }

    /// Drops the notes unless this goes on with the same text.
    pub(super) fn resume(&mut self, text: &str, offset: usize) {
        let identity = (text.as_ptr().addr(), text.len());
        if offset == 0 || offset < self.notes.offset || identity != self.notes.text {
            self.notes = Notes { text: identity, ..Notes::default() };
            self.matchers.start_text(text);
        }
        self.notes.offset = offset;
    }

    /// See [`super::LexerCache::check`].
    pub(super) fn check(&mut self) -> Result<(), LimitExceeded> {
        self.matchers.failure.take().map_or(Ok(()), Err)
    }

    /// The offset up to which the table read without finding a token's end. Tokens that start
    /// before it go straight to the walker.
    pub(super) fn table_failed_to(&self) -> usize {
        self.notes.table_failed_to
    }

    pub(super) fn note_table_failure(&mut self, end: usize) {
        self.notes.table_failed_to = end;
    }

    /// Walks from `start`, in the text last given to [`Walker::resume`].
    pub(super) fn walk(
        &mut self,
        automaton: &TokenAutomaton,
        text: &str,
        start: usize,
    ) -> &DfaWalk {
        self.run(automaton, text, start, true)
    }

    /// The patterns that match the whole of `word`, taken as a text of its own.
    pub(super) fn whole(
        &mut self,
        automaton: &TokenAutomaton,
        word: &str,
    ) -> impl Iterator<Item = PatternID> {
        self.allow(word.len());
        self.run(automaton, word, 0, false).ending_at(word.len())
    }

    /// Lets the matchers take the steps that one more text of this length may need.
    pub(super) fn allow(&mut self, text_length: usize) {
        self.matchers.allow(text_length);
    }

    /// See [`super::Lexer::partial_match`].
    pub(super) fn partial_match(
        &mut self,
        automaton: &TokenAutomaton,
        text: &str,
        start: usize,
    ) -> Option<PartialMatch> {
        let signals = &automaton.signals;
        let end_of = |pattern| {
            let end = self.prefix_end(automaton, pattern, text, start);
            (pattern, self.matchers.prefix_end(signals, pattern, (text, start), end))
        };
        let patterns = (0..signals.first).map(PatternID::must);
        let ends: Vec<_> =
            patterns.filter(|&it| Some(it) != automaton.any_word).map(end_of).collect();
        let end = ends.iter().map(|it| it.1).max().filter(|&end| end > start)?;
        let furthest = ends.iter().filter(|it| it.1 == end).map(|it| automaton.terminal(it.0));
        Some(PartialMatch {
            span: Span::new(start, end),
            terminals: furthest.clone().flatten().collect(),
            ignored: furthest.clone().any(|terminal| terminal.is_none()),
        })
    }

    /// How often the DFA has cleared its cache. Each time, every state id but the one last returned
    /// becomes invalid.
    pub(super) fn generation(&self) -> usize {
        self.states.clear_count()
    }

    /// The state in which a token starts after the byte `before`.
    pub(super) fn start(&mut self, automaton: &TokenAutomaton, before: Option<u8>) -> LazyStateID {
        self.start_of(automaton, Anchored::Yes, before)
    }

    /// The state after a byte, or with `None` after the end of the text.
    #[inline]
    pub(super) fn step(
        &mut self,
        automaton: &TokenAutomaton,
        state: LazyStateID,
        byte: Option<u8>,
    ) -> LazyStateID {
        match byte {
            Some(byte) => automaton.dfa.next_state(&mut self.states, state, byte),
            None => automaton.dfa.next_eoi_state(&mut self.states, state),
        }
        .expect(NEVER_GIVES_UP)
    }

    /// The patterns that matched just before the byte that led to `state`.
    pub(super) fn matched(
        &self,
        automaton: &TokenAutomaton,
        state: LazyStateID,
    ) -> impl Iterator<Item = PatternID> {
        self.reported(automaton, state).filter(|it| it.as_usize() < automaton.signals.first)
    }

    /// As [`Walker::matched`], for the signals.
    pub(super) fn signalled(
        &self,
        automaton: &TokenAutomaton,
        state: LazyStateID,
    ) -> impl Iterator<Item = Signal> {
        self.reported(automaton, state).filter_map(|it| automaton.signals.of(it))
    }

    fn reported(
        &self,
        automaton: &TokenAutomaton,
        state: LazyStateID,
    ) -> impl Iterator<Item = PatternID> {
        let count = if state.is_match() { automaton.dfa.match_len(&self.states, state) } else { 0 };
        (0..count).map(move |index| automaton.dfa.match_pattern(&self.states, state, index))
    }

    /// Whether no match can end at or after the position of `state`. It may still report one that
    /// ended before: since matches come a byte late, the DFA dies only one byte after that.
    pub(super) fn is_exhausted(&mut self, automaton: &TokenAutomaton, state: LazyStateID) -> bool {
        // Only a match state needs probing: any other without a future is the dead state itself.
        // A probe may clear the cache and invalidate `state`, but only by finding a new, live
        // state, and that ends the loop.
        state.is_dead()
            || state.is_match()
                && (automaton.dfa.byte_classes().representatives(..))
                    .all(|unit| self.step(automaton, state, unit.as_u8()).is_dead())
    }

    fn start_of(
        &mut self,
        automaton: &TokenAutomaton,
        of: Anchored,
        before: Option<u8>,
    ) -> LazyStateID {
        let config = start::Config::new().anchored(of).look_behind(before);
        automaton.dfa.start_state(&mut self.states, &config).expect(NEVER_GIVES_UP)
    }

    /// Walks from `start`. Without `uses_notes`, the text may be any.
    pub(super) fn run(
        &mut self,
        automaton: &TokenAutomaton,
        text: &str,
        start: usize,
        uses_notes: bool,
    ) -> &DfaWalk {
        let bytes = text.as_bytes();
        let mut walk = DfaWalk::default();
        let mut passed = Vec::new();
        let generation = self.generation();
        let mut state = self.start(automaton, bytes[..start].last().copied());
        let mut at = start;
        // The last match state, with its generation. In a run such as `[^"]+` it comes again at each
        // byte, so its patterns are looked up once, at `recorded`, and moved on to `seen` later.
        let (mut last, mut recorded, mut seen) = (None, start, start);
        walk.reach = loop {
            if uses_notes && at.is_multiple_of(CHECKPOINT) && at >= start + CHECKPOINT {
                if let Some(earlier) = self.notes.find(self.generation(), at, state) {
                    walk.move_ends(std::mem::replace(&mut recorded, seen), seen);
                    let ahead = earlier.matches.iter().filter(|it| it.1 >= at);
                    ahead.for_each(|&(pattern, end)| walk.record(pattern, end));
                    break earlier.reach;
                }
                passed.push((at, state));
            }
            state = self.step(automaton, state, bytes.get(at).copied());
            if state.is_match() && at > start {
                let now = Some((state, self.generation()));
                if std::mem::replace(&mut last, now) != now {
                    walk.move_ends(std::mem::replace(&mut recorded, at), seen);
                    self.reported(automaton, state).for_each(|pattern| walk.record(pattern, at));
                }
                seen = at;
            }
            if state.is_dead() || at == bytes.len() {
                break at;
            }
            at += 1;
        };
        walk.move_ends(recorded, seen);
        self.work += at - start + 1;
        // Keep only the notes that a later walk could look up. The next one starts where the
        // shortest match ends, or further on.
        let next_start = walk.matches.iter().map(|it| it.1).min().unwrap_or(start);
        passed.retain(|&(at, _)| at >= next_start + CHECKPOINT);
        if !passed.is_empty() && generation == self.generation() {
            self.notes.add(generation, passed, &walk);
        }
        self.walk = walk;
        if !automaton.word_matchers.is_empty() {
            self.mend_word_boundaries(automaton, text, start);
        }
        if !automaton.signals.is_empty() {
            self.matchers.resolve(&automaton.signals, &mut self.walk, (text, start), uses_notes);
            self.work += std::mem::take(&mut self.matchers.effort.work);
        }
        if let Some(word) = automaton.any_word {
            let known = self.walk.matches.iter().filter(|it| it.0 != word).map(|it| it.1).max();
            self.walk.matches.retain(|it| it.0 != word || Some(it.1) > known);
        }
        &self.walk
    }

    /// Matches the patterns with Unicode word boundaries again, unless the DFA saw only ASCII.
    fn mend_word_boundaries(&mut self, automaton: &TokenAutomaton, text: &str, start: usize) {
        let seen = &text.as_bytes()[start.saturating_sub(1)..text.len().min(self.walk.reach + 1)];
        // Checking for ASCII reads the walk's text again. If it went far past its match, as it may
        // for every token, that would be quadratic; so then assume the worst.
        let is_short = self.walk.reach <= self.walk.longest().unwrap_or(start) + 8 * CHECKPOINT;
        self.work += if is_short { seen.len() } else { 0 };
        if is_short && seen.is_ascii() {
            return;
        }
        let input = Input::new(text).range(start..).anchored(Anchored::Yes);
        for ((pattern, matcher), cache) in automaton.word_matchers.iter().zip(&mut self.word_caches)
        {
            self.walk.matches.retain(|it| it.0 != *pattern);
            if let Some(found) = matcher.find(cache, input.clone()).filter(|it| !it.is_empty()) {
                self.walk.record(*pattern, found.end());
            }
        }
        // The matchers do not tell how far they looked.
        self.walk.reach = text.len();
    }

    /// The end of the longest text at `start` that one pattern could go on from.
    fn prefix_end(
        &mut self,
        automaton: &TokenAutomaton,
        pattern: PatternID,
        text: &str,
        start: usize,
    ) -> usize {
        let bytes = text.as_bytes();
        let before = bytes[..start].last().copied();
        // A step may clear the cache and invalidate the state being probed, which must then be
        // reached again from the start.
        let run = |walker: &mut Self, end: usize| {
            let mut state = walker.start_of(automaton, Anchored::Pattern(pattern), before);
            for (at, &byte) in bytes.iter().enumerate().take(end).skip(start) {
                state = walker.step(automaton, state, Some(byte));
                if state.is_dead() {
                    return Err(at);
                }
            }
            Ok(state)
        };
        let mut end = text.floor_char_boundary(run(self, bytes.len()).err().unwrap_or(bytes.len()));
        while end > start {
            let mut probed = None;
            let units = automaton.dfa.byte_classes().representatives(..);
            for byte in units.filter_map(|unit| unit.as_u8()) {
                let state = match probed {
                    Some((generation, state)) if generation == self.generation() => state,
                    _ => run(self, end).expect("the pattern has read this far before"),
                };
                probed = Some((self.generation(), state));
                let next = self.step(automaton, state, Some(byte));
                if !self.is_exhausted(automaton, next) {
                    return end;
                }
            }
            end = text.floor_char_boundary(end - 1);
        }
        start
    }
}

impl Notes {
    fn find(&self, generation: usize, at: usize, state: LazyStateID) -> Option<&DfaWalk> {
        let is_current = generation == self.generation && at <= self.furthest;
        is_current.then(|| self.checkpoints.get(&(at, state)))?.map(|&walk| &self.walks[walk])
    }

    fn add(&mut self, generation: usize, passed: Vec<(usize, LazyStateID)>, walk: &DfaWalk) {
        let is_behind = passed.first().is_some_and(|&(at, _)| at > self.furthest);
        let is_full = self.checkpoints.len() > self.text.1 / CHECKPOINT + SPARE_CHECKPOINTS;
        if generation != self.generation || is_behind || is_full {
            (self.checkpoints, self.walks) = Default::default();
            self.generation = generation;
        }
        self.checkpoints.extend(passed.into_iter().map(|it| (it, self.walks.len())));
        self.walks.push(walk.clone());
        self.furthest = self.furthest.max(walk.reach);
    }
}
