//! A flat transition table, filled from the lazy DFA as the input asks for it.
//!
//! A *row* is a state, with a *cell* for each byte. In `ab=1`, the cell for `=` in the row for
//! "inside a name" says two things: a name ended before this byte, and the next row is "after `=`".
//! So the table runs on from one token into the next, with one load for each byte and no branch.
//!
//! That works only if a token ends at the byte where the DFA can go no further. With the tokens `.`
//! and `...`, the text `..x` shows only at `x` that a token ended after the first dot. Such a cell
//! stays empty, and leaves the token to the walker. So does a cell at which a pattern without a DFA
//! has to be tried.

use hashbrown::HashMap;
use indexmap::IndexSet;
use regex_automata::PatternID;
use regex_automata::hybrid::LazyStateID;

use super::TokenClass;
use super::automaton::TokenAutomaton;
use super::classes::TokenClasses;
use super::signals::Signal;
use super::vector::ByteSet;
use super::walk::Walker;

/// A full table stops growing, and leaves the rest to the walker. A row takes 1 KiB, so this is 8
/// MiB. A row's number must also fit the 16 bits that a [`Cell`] has for it.
const MAX_ROWS: usize = 8192;

/// After this many bytes of one token, look for a run to skip with vector instructions. Names and
/// numbers are mostly shorter, and so never pay for the attempt; strings and comments gain.
const STRIDE: usize = 12;

/// What a cell says about the gap before its byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Code(pub(super) u16);

impl Code {
    /// The table cannot tell, or not yet.
    pub(super) const UNKNOWN: Self = Self(0);
    /// It is inside a token.
    pub(super) const INSIDE: Self = Self(1);
    /// Something to skip ends there.
    const SKIP: Self = Self(2);
    const FIRST_TOKEN: u16 = 3;

    fn token(class: TokenClass) -> Option<Self> {
        u16::try_from(class.index()).ok()?.checked_add(Self::FIRST_TOKEN).map(Self)
    }

    /// Whether a token ends there.
    pub(super) fn is_token(self) -> bool {
        self.0 >= Self::FIRST_TOKEN
    }

    /// That token's class; nonsense if there is none.
    pub(super) fn class(self) -> TokenClass {
        TokenClass::from_raw(u32::from(self.0).wrapping_sub(Self::FIRST_TOKEN.into()))
    }
}

/// A [`Code`], and the row for the next byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell(u32);

impl Cell {
    fn new(code: Code, row: usize) -> Self {
        Self((row as u32) << 16 | u32::from(code.0))
    }

    pub(super) fn code(self) -> Code {
        Code(self.0 as u16)
    }

    pub(super) fn row(self) -> usize {
        (self.0 >> 16) as usize
    }
}

/// The row that an empty cell leads to. It stands for no state of the DFA, and all its codes are
/// [`Code::UNKNOWN`].
const LOST: usize = 0;

/// Invariant: every cell, and every entry of `starts`, leads to a row that exists. The lanes'
/// unchecked indexing rests on that.
#[derive(Clone, Debug)]
pub(super) struct ByteTable {
    rows: Vec<[Cell; 256]>,
    /// What each row stands for.
    keys: IndexSet<RowKey, hashbrown::DefaultHashBuilder>,
    /// For each row, the bytes known to keep it inside the token and in that row.
    loops: Vec<ByteSet>,
    /// The row with the most of them.
    widest: usize,
    /// The row in which a token starts after each byte, and last at the start of the text.
    starts: [u16; 257],
    /// Whether each state is *exhausted*: no match can end at or after it. A cache of
    /// [`Walker::is_exhausted`].
    exhausted: HashMap<LazyStateID, bool>,
    /// The generation of the DFA's states that the keys name.
    generation: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum RowKey {
    Lost,
    /// Before the first byte of a token.
    Start(LazyStateID),
    /// Inside a token.
    Inside {
        state: LazyStateID,
        /// The state in which the next token would start here. Anchors look back, so it depends on
        /// the last byte.
        restart: LazyStateID,
    },
    /// Between words.
    Gap(LazyStateID),
}

/// What it takes to fill a cell.
pub(super) struct Filler<'a> {
    pub(super) automaton: &'a TokenAutomaton,
    pub(super) walker: &'a mut Walker,
    pub(super) classes: &'a mut TokenClasses,
}

impl ByteTable {
    pub(super) fn new(generation: usize) -> Self {
        Self {
            rows: vec![[Cell::default(); 256]],
            keys: IndexSet::from_iter([RowKey::Lost]),
            loops: vec![ByteSet::default()],
            widest: LOST,
            starts: [LOST as u16; 257],
            exhausted: HashMap::new(),
            generation,
        }
    }

    /// Reads from `at`, where a token starts, to the first code that is not [`Code::INSIDE`].
    #[inline]
    pub(super) fn read(
        &mut self,
        filler: &mut Filler,
        bytes: &[u8],
        mut at: usize,
    ) -> (Code, usize) {
        let before = bytes[..at].last().copied();
        let mut row = match usize::from(self.starts[before.map_or(256, usize::from)]) {
            LOST => self.fill_start(filler, before),
            row => row,
        };
        while at < bytes.len() {
            for &byte in bytes[at..].iter().take(STRIDE) {
                let mut cell = self.rows[row][usize::from(byte)];
                if cell.code() != Code::INSIDE {
                    if cell.code() == Code::UNKNOWN {
                        cell = self.fill(filler, row, byte);
                    }
                    if cell.code() != Code::INSIDE {
                        return (cell.code(), at);
                    }
                }
                row = cell.row();
                at += 1;
            }
            at += self.loops[row].run_length(&bytes[at..]);
        }
        (Code::UNKNOWN, at)
    }

    /// The rows, and a cell to start in, for a lane.
    ///
    /// A wrong guess soon meets an empty cell, and falls into the row [`LOST`]. The lane most
    /// likely began inside a string or a comment, which is the row that loops on the most bytes. So
    /// `LOST` is given that row's transitions, and the lane recovers at the closing quote.
    pub(super) fn for_guessing(&mut self) -> (&[[Cell; 256]], Cell) {
        // Any start row will do for a guess. The greatest is `LOST` only if there is none.
        let start = self.starts.iter().copied().max().map_or(LOST, usize::from);
        let model = if self.widest == LOST { start } else { self.widest };
        self.rows[LOST] = self.rows[model].map(|cell| Cell::new(Code::UNKNOWN, cell.row()));
        (&self.rows, Cell::new(Code::UNKNOWN, start))
    }

    #[cold]
    fn fill_start(&mut self, filler: &mut Filler, before: Option<u8>) -> usize {
        let automaton = filler.automaton;
        let has_anchors = !automaton.dfa.get_nfa().look_set_any().is_empty();
        // A word is a text of its own to terminals, but not to what is ignored.
        let has_two_starts = automaton.splits_words && automaton.ignores() && has_anchors;
        if has_two_starts || before.is_some_and(|byte| !automaton.is_exact_on(byte)) {
            return LOST;
        }
        let state = filler.walker.start(automaton, before.filter(|_| !automaton.splits_words));
        self.reset_if_stale(filler);
        let row = self.row(RowKey::Start(state)).unwrap_or(LOST);
        self.starts[before.map_or(256, usize::from)] = row as u16;
        row
    }

    /// Fills the cell, and those of the bytes that the DFA cannot tell from this one.
    ///
    /// The DFA knows only ASCII word boundaries. If a pattern has a Unicode one, it is not *exact*
    /// on other bytes, and their cells stay empty.
    #[cold]
    fn fill(&mut self, filler: &mut Filler, row: usize, byte: u8) -> Cell {
        let automaton = filler.automaton;
        if self.reset_if_stale(filler) || !automaton.is_exact_on(byte) {
            return Cell::default();
        }
        let cell = match automaton.splits_words {
            true => self.word_cell(filler, row, byte),
            false => self.longest_cell(filler, row, byte),
        };
        let (false, Some(cell)) = (self.reset_if_stale(filler), cell) else {
            return Cell::default();
        };
        debug_assert!(cell.row() < self.rows.len(), "every cell leads to a row");
        let classes = automaton.dfa.byte_classes();
        let is_alike = |&other: &u8| {
            classes.get(other) == classes.get(byte)
                && automaton.is_exact_on(other)
                && (!automaton.splits_words
                    || Spacing::of(other, automaton) == Spacing::of(byte, automaton))
        };
        let below = (0..byte).rev().take_while(is_alike);
        for byte in below.chain((byte..=u8::MAX).take_while(is_alike)) {
            self.rows[row][usize::from(byte)] = cell;
            if cell == Cell::new(Code::INSIDE, row) {
                self.loops[row].insert(byte);
            }
        }
        if cell.row() == row && self.loops[row].len() > self.loops[self.widest].len() {
            self.widest = row;
        }
        cell
    }

    /// The cell for mode `longest`, or `None` if it must stay empty.
    fn longest_cell(&mut self, filler: &mut Filler, row: usize, byte: u8) -> Option<Cell> {
        let (state, restart) = match self.keys[row] {
            RowKey::Start(state) => (state, None),
            RowKey::Inside { state, restart } => (state, Some(restart)),
            RowKey::Lost | RowKey::Gap(_) => return None,
        };
        let next = self.step(filler, state, Some(byte))?;
        let mut patterns: Vec<_> = filler.walker.matched(filler.automaton, next).collect();
        if !self.is_exhausted(filler, next)? {
            let late = self.only_late(filler, next, byte)?;
            if late.is_empty() {
                return Some(Cell::new(Code::INSIDE, self.inside(filler, next, byte)?));
            }
            patterns
                .extend(late.into_iter().filter(|it| !patterns.contains(it)).collect::<Vec<_>>());
        }
        let restart = restart.filter(|_| !patterns.is_empty())?;
        let class = filler.classes.settle(filler.automaton, patterns.into_iter());
        let code = class.map_or(Some(Code::SKIP), Code::token)?;
        let target = self.first_step(filler, restart, byte)?;
        // Each blank is a match of its own, since a token might start at the next. Where none can,
        // the cell says `INSIDE`, so that the whole run is skipped as one.
        let is_run = code == Code::SKIP && target == row && self.must_end(filler, state)?;
        Some(Cell::new(if is_run { Code::INSIDE } else { code }, target))
    }

    /// The patterns that end before `byte` by looking at it, as `if(?!\w)` does, provided that
    /// nothing else can come of the `state` after it.
    fn only_late(
        &mut self,
        filler: &mut Filler,
        state: LazyStateID,
        byte: u8,
    ) -> Option<Vec<PatternID>> {
        let automaton = filler.automaton;
        let mut agreed: Option<Vec<PatternID>> = None;
        if automaton.signals.is_empty() || !byte.is_ascii() {
            return Some(Vec::new());
        }
        for unit in automaton.dfa.byte_classes().representatives(..) {
            let next = filler.walker.step(automaton, state, unit.as_u8());
            self.is_current(filler).then_some(())?;
            let late = filler.walker.signalled(automaton, next).map(|signal| match signal {
                Signal::Late(pattern, 1) => Some(pattern),
                _ => None,
            });
            let late = late.collect::<Option<Vec<_>>>().unwrap_or_default();
            if late.is_empty()
                || *agreed.get_or_insert_with(|| late.clone()) != late
                || filler.walker.matched(automaton, next).next().is_some()
                || unit.as_u8().is_some() && !self.is_exhausted(filler, next)?
            {
                return Some(Vec::new());
            }
        }
        agreed
    }

    /// The cell for mode `words`, or `None` if it must stay empty.
    fn word_cell(&mut self, filler: &mut Filler, row: usize, byte: u8) -> Option<Cell> {
        match (self.keys[row], Spacing::of(byte, filler.automaton)) {
            (RowKey::Lost, _) | (_, Spacing::Special) => None,
            (RowKey::Start(start) | RowKey::Gap(start), Spacing::Blank) => {
                Some(Cell::new(Code::INSIDE, self.row(RowKey::Gap(start))?))
            }
            (RowKey::Gap(start), Spacing::Solid) => {
                Some(Cell::new(Code::SKIP, self.first_step(filler, start, byte)?))
            }
            (RowKey::Start(state) | RowKey::Inside { state, .. }, Spacing::Solid) => {
                let next = self.step(filler, state, Some(byte)).filter(|next| !next.is_dead())?;
                Some(Cell::new(Code::INSIDE, self.inside(filler, next, byte)?))
            }
            (RowKey::Inside { state, restart }, Spacing::Blank) => {
                if filler.automaton.ignores() {
                    let next = self.step(filler, state, Some(byte))?;
                    self.is_exhausted(filler, next)?.then_some(())?;
                }
                let end = self.step(filler, state, None)?;
                Some(Cell::new(Code::token(filler.settle(end)?)?, self.row(RowKey::Gap(restart))?))
            }
        }
    }

    /// The row after the first byte of a token.
    fn first_step(&mut self, filler: &mut Filler, start: LazyStateID, byte: u8) -> Option<usize> {
        let next = self.step(filler, start, Some(byte))?;
        if next.is_dead() { Some(LOST) } else { self.inside(filler, next, byte) }
    }

    fn inside(&mut self, filler: &mut Filler, state: LazyStateID, last: u8) -> Option<usize> {
        let before = (!filler.automaton.splits_words).then_some(last);
        let restart = filler.walker.start(filler.automaton, before);
        self.is_current(filler).then(|| self.row(RowKey::Inside { state, restart }))?
    }

    /// Whether no byte at all can lengthen a match in this state, or make a token of it.
    fn must_end(&mut self, filler: &mut Filler, state: LazyStateID) -> Option<bool> {
        for unit in filler.automaton.dfa.byte_classes().representatives(..) {
            let next = self.step(filler, state, unit.as_u8())?;
            let is_skip = filler.walker.matched(filler.automaton, next).next().is_some()
                && filler.settle(next).is_none();
            if !is_skip || !self.is_exhausted(filler, next)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// One step of the DFA. Like the other methods that ask the DFA, it gives `None` if that
    /// cleared its cache to answer, since the states in `keys` are then invalid. It also does at a
    /// gate, where the DFA does not know all the matches.
    fn step(
        &self,
        filler: &mut Filler,
        state: LazyStateID,
        byte: Option<u8>,
    ) -> Option<LazyStateID> {
        let next = filler.walker.step(filler.automaton, state, byte);
        let is_gate = |signal| matches!(signal, Signal::Gate(_));
        let is_gate = filler.walker.signalled(filler.automaton, next).any(is_gate);
        (self.is_current(filler) && !is_gate).then_some(next)
    }

    fn is_exhausted(&mut self, filler: &mut Filler, state: LazyStateID) -> Option<bool> {
        let probe = || filler.walker.is_exhausted(filler.automaton, state);
        let is_exhausted = *self.exhausted.entry(state).or_insert_with(probe);
        self.is_current(filler).then_some(is_exhausted)
    }

    fn row(&mut self, key: RowKey) -> Option<usize> {
        if self.rows.len() == MAX_ROWS {
            return self.keys.get_index_of(&key);
        }
        let (row, is_new) = self.keys.insert_full(key);
        if is_new {
            self.rows.push([Cell::default(); 256]);
            self.loops.push(ByteSet::default());
        }
        Some(row)
    }

    fn is_current(&self, filler: &Filler) -> bool {
        self.generation == filler.walker.generation()
    }

    /// Empties the table if the DFA has cleared its cache, and tells whether it did.
    fn reset_if_stale(&mut self, filler: &Filler) -> bool {
        let is_stale = !self.is_current(filler);
        if is_stale {
            *self = Self::new(filler.walker.generation());
        }
        is_stale
    }
}

impl Filler<'_> {
    fn settle(&mut self, state: LazyStateID) -> Option<TokenClass> {
        self.classes.settle(self.automaton, self.walker.matched(self.automaton, state))
    }
}

/// Whether a byte parts two words.
#[derive(PartialEq, Eq)]
enum Spacing {
    Blank,
    Solid,
    /// It starts characters of both kinds, or is a blank that is a word.
    Special,
}

impl Spacing {
    fn of(byte: u8, automaton: &TokenAutomaton) -> Self {
        match byte {
            _ if byte.is_ascii() && automaton.blanks.contains(byte.into()) => Self::Special,
            b'\t'..=b'\r' | b' ' => Self::Blank,
            // The first bytes of the white space beyond ASCII, in UTF-8.
            0xC2 | 0xE1..=0xE3 => Self::Special,
            _ => Self::Solid,
        }
    }
}
