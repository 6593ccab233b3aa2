//! The DFA of one mode: a pattern for each terminal, then the `%ignore` patterns, then white space.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, State, Transition, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::{MatchKind, PatternID};
use regex_syntax::hir::Hir;
use regex_syntax::utf8::Utf8Sequences;

use super::char_dfa::CharDfa;
use super::pattern::{self, NFA_BYTES, compile, too_large};
use super::ties::Ties;
use crate::grammar::{Grammar, LexerMode, ModeId, Pattern, Terminal, TerminalId};
use crate::source::{Diagnostic, LimitExceeded, Problem, Span};

/// The bytes of DFA states that a cache holds before it starts afresh. It may hold as many again
/// for each MiB of NFA, since a grammar of 30,000 words kept clearing a cache of fixed size.
const CACHE_BYTES: usize = 16 << 20;
/// That growth stops at 256 MiB, as each thread has a cache of its own.
const MAX_CACHE_GROWTH: usize = 16;

/// All patterns of a grammar, matched at once.
#[derive(Clone, Debug)]
pub(super) struct TokenAutomaton {
    pub(super) dfa: DFA,
    /// The patterns with Unicode word boundaries, for which the DFA is right only on ASCII.
    pub(super) word_matchers: Vec<(PatternID, PikeVM)>,
    /// Whether the mode is `words`.
    pub(super) splits_words: bool,
    pub(super) blanks: Blanks,
    pub(super) ties: Ties,
    ignore_count: usize,
}

impl TokenAutomaton {
    pub(super) fn new(grammar: &Grammar, within: ModeId) -> Result<Self, Problem> {
        Self::with_cache_size(grammar, within, CACHE_BYTES)
    }

    pub(super) fn with_cache_size(
        grammar: &Grammar,
        within: ModeId,
        bytes: usize,
    ) -> Result<Self, Problem> {
        let mode = grammar.lexing.mode;
        let is_chars = mode == LexerMode::Chars;
        let ignore = if is_chars { &[][..] } else { &grammar.lexing.ignore };
        let is_main = within == ModeId::MAIN;
        let terminals = grammar.terminals.iter().map(|terminal| (&terminal.pattern, terminal.span));
        let patterns = terminals.chain(ignore.iter().map(|(pattern, span)| (pattern, *span)));
        let names_return = patterns.clone().any(|it| pattern::names_carriage_return(it.0));

        // What the mode lacks matches nothing, so that patterns have the same numbers in every mode.
        let has = |terminal: &Terminal| terminal.rule.steps_in(within).is_some();
        let is_present = grammar.terminals.iter().map(has).chain(std::iter::repeat(is_main));

        let mut assembly = Assembly::new(!is_chars && !names_return);
        let mut errors = Vec::new();
        for ((pattern, span), is_present) in patterns.zip(is_present) {
            match assembly.add_pattern(if is_present { pattern } else { &Pattern::Error }, span) {
                Err(Problem::Invalid(more)) => errors.extend(more),
                other => other?,
            }
        }
        if !errors.is_empty() {
            errors.sort_by_key(|error| error.marks.first().map(|mark| mark.span));
            return Err(Problem::Invalid(errors));
        }
        if is_main && grammar.lexing.skip_white_space && !is_chars && mode != LexerMode::Words {
            assembly.add(|assembly, accept| assembly.regex(&pattern::white_space(), accept))?;
        }

        let start = assembly.nfa.add_union(assembly.starts).map_err(too_large)?;
        let nfa = assembly.nfa.build(start, start).map_err(too_large)?;
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .starts_for_each_pattern(true)
            .cache_capacity(bytes * (1 + (nfa.memory_usage() >> 20)).min(MAX_CACHE_GROWTH))
            .skip_cache_capacity_check(true);
        Ok(Self {
            dfa: DFA::builder().configure(config).build_from_nfa(nfa).map_err(too_large)?,
            word_matchers: assembly.word_matchers,
            splits_words: mode == LexerMode::Words,
            blanks: Blanks::new(grammar, assembly.folds_line_ends),
            ties: Ties::new(grammar, within),
            ignore_count: ignore.len(),
        })
    }

    /// The terminal that a pattern stands for; `None` if what it matches is skipped.
    pub(super) fn terminal(&self, pattern: PatternID) -> Option<TerminalId> {
        (pattern.as_usize() < self.ties.terminal_count())
            .then(|| TerminalId::new(pattern.as_usize()))
    }

    /// Whether the pattern is the one for white space that nothing else matches.
    pub(super) fn is_white_space(&self, pattern: PatternID) -> bool {
        pattern.as_usize() == self.ties.terminal_count() + self.ignore_count
    }

    /// Whether the DFA can be trusted where it meets this byte.
    pub(super) fn is_exact_on(&self, byte: u8) -> bool {
        byte.is_ascii() || self.word_matchers.is_empty()
    }

    /// Whether the grammar has `%ignore` patterns.
    pub(super) fn ignores(&self) -> bool {
        self.ignore_count > 0
    }
}

/// The white-space characters that are words of their own in mode `words`.
#[derive(Clone, Debug)]
pub(super) struct Blanks {
    characters: Vec<char>,
    /// Whether CRLF is one word, which stands for LF.
    pub(super) joins_crlf: bool,
}

impl Blanks {
    fn new(grammar: &Grammar, folds_line_ends: bool) -> Self {
        let texts = grammar.terminals.iter().flat_map(|terminal| terminal.pattern.texts());
        let characters = texts.filter_map(|text| text.parse::<char>().ok());
        let mut characters: Vec<char> = characters.filter(|it| it.is_whitespace()).collect();
        let joins_crlf = folds_line_ends && characters.contains(&'\n');
        characters.extend(joins_crlf.then_some('\r'));
        Self { characters, joins_crlf }
    }

    pub(super) fn contains(&self, character: char) -> bool {
        self.characters.contains(&character)
    }
}

/// The NFA of all patterns, under construction.
struct Assembly {
    nfa: thompson::Builder,
    starts: Vec<StateID>,
    word_matchers: Vec<(PatternID, PikeVM)>,
    folds_line_ends: bool,
}

/// The state at which a piece of the NFA starts.
type Piece = Result<StateID, LimitExceeded>;

impl Assembly {
    fn new(folds_line_ends: bool) -> Self {
        let mut nfa = thompson::Builder::new();
        nfa.set_size_limit(Some(NFA_BYTES.most)).expect("an empty NFA is within the limit");
        Self { nfa, starts: Vec::new(), word_matchers: Vec::new(), folds_line_ends }
    }

    fn add_pattern(&mut self, pattern: &Pattern, span: Span) -> Result<(), Problem> {
        let texts = pattern.texts();
        let is_exact = matches!(pattern, Pattern::Literal(_) | Pattern::Literals(_));
        if is_exact && !texts.iter().any(|text| text.contains('\n')) {
            return Ok(self.add(|assembly, accept| assembly.literals(texts, accept))?);
        }
        let mut hir = pattern::parse(pattern, span)?;
        if self.folds_line_ends {
            hir = pattern::fold_line_ends(&hir);
        }
        let looks = hir.properties().look_set();
        if pattern::is_lazy(&hir) {
            if !looks.is_empty() {
                return Err(lazy_with_anchor(span).into());
            }
            let dfa = CharDfa::new(&hir)?;
            return Ok(self.add(|assembly, accept| assembly.char_dfa(&dfa, accept))?);
        }
        if looks.contains_word_unicode() {
            let nfa = compile(&hir, WhichCaptures::Implicit)?;
            let longest = PikeVM::config().match_kind(MatchKind::All);
            let matcher = PikeVM::builder().configure(longest).build_from_nfa(nfa);
            let pattern = PatternID::must(self.starts.len());
            self.word_matchers.push((pattern, matcher.map_err(too_large)?));
        }
        Ok(self.add(|assembly, accept| assembly.regex(&hir, accept))?)
    }

    /// Adds a pattern, given how to build the piece that leads to its accepting state.
    fn add(
        &mut self,
        piece: impl FnOnce(&mut Self, StateID) -> Piece,
    ) -> Result<(), LimitExceeded> {
        self.nfa.start_pattern().map_err(too_large)?;
        let accept = self.nfa.add_match().map_err(too_large)?;
        let start = piece(self, accept)?;
        self.nfa.finish_pattern(start).map_err(too_large)?;
        self.starts.push(start);
        Ok(())
    }

    fn literals(&mut self, texts: &[String], accept: StateID) -> Piece {
        let chain = |text: &String| self.chain(text.bytes().map(|byte| (byte, byte)), accept);
        let starts = texts.iter().map(chain).collect::<Result<_, _>>()?;
        self.nfa.add_union(starts).map_err(too_large)
    }

    /// One byte from each of the ranges, in order.
    fn chain(&mut self, ranges: impl DoubleEndedIterator<Item = (u8, u8)>, next: StateID) -> Piece {
        ranges.rev().try_fold(next, |next, (start, end)| {
            self.nfa.add_range(Transition { start, end, next }).map_err(too_large)
        })
    }

    /// Compiles the pattern alone, and copies its states.
    fn regex(&mut self, hir: &Hir, accept: StateID) -> Piece {
        let own = compile(&pattern::to_bytes(hir), WhichCaptures::None)?;
        // The builder numbers states in order, and `accept` was the last.
        let moved = |state: StateID| StateID::must(accept.one_more() + state.as_usize());
        let step = |step: &Transition| Transition { next: moved(step.next), ..*step };
        for state in own.states() {
            let added = match state {
                State::ByteRange { trans } => self.nfa.add_range(step(trans)),
                State::Sparse(it) => self.nfa.add_sparse(it.transitions.iter().map(step).collect()),
                State::Look { look, next } => self.nfa.add_look(moved(*next), *look),
                State::Union { alternates } => {
                    self.nfa.add_union(alternates.iter().copied().map(moved).collect())
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.nfa.add_union(vec![moved(*alt1), moved(*alt2)])
                }
                State::Match { .. } => self.nfa.add_union(vec![accept]),
                State::Fail => self.nfa.add_fail(),
                State::Dense(_) | State::Capture { .. } => {
                    unreachable!("the compiler makes no dense states, and captures are off")
                }
            };
            added.map_err(too_large)?;
        }
        Ok(moved(own.start_anchored()))
    }

    /// Adds a pattern with a lazy quantifier. Such a pattern prefers some matches to others, which
    /// the combined DFA cannot express, so it comes as a DFA of its own that has made those
    /// choices.
    fn char_dfa(&mut self, dfa: &CharDfa, accept: StateID) -> Piece {
        let hubs = dfa.states.iter().map(|_| self.nfa.add_union(Vec::new()).map_err(too_large));
        let hubs = hubs.collect::<Result<Vec<_>, _>>()?;
        for (state, &hub) in dfa.states.iter().zip(&hubs) {
            if state.accepts {
                self.nfa.patch(hub, accept).map_err(too_large)?;
            }
            for (class, target) in &state.steps {
                for bytes in class.iter().flat_map(|it| Utf8Sequences::new(it.start(), it.end())) {
                    let ranges = bytes.as_slice().iter().map(|range| (range.start, range.end));
                    let start = self.chain(ranges, hubs[*target])?;
                    self.nfa.patch(hub, start).map_err(too_large)?;
                }
            }
        }
        Ok(hubs[0])
    }
}

fn lazy_with_anchor(span: Span) -> Diagnostic {
    Diagnostic::error("a token cannot have both a lazy quantifier and an anchor or word boundary")
        .at(span)
        .hint(r"say which characters may repeat: /#[^\n]*/ in place of /#.*?$/")
}
