//! The DFA of one mode: a pattern for each terminal, then the `%ignore` patterns, white space,
//! and last the unknown word.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{MatchKind, PatternID};

use super::assembly::Assembly;
use super::pattern::{self, too_large};
use super::signals::Signals;
use super::ties::Ties;
use crate::grammar::{Grammar, LexerMode, ModeId, Pattern, Terminal, TerminalId};
use crate::source::{Problem, Span};

/// The bytes of DFA states that a cache holds before it starts afresh. It may hold as many again
/// for each MiB of NFA, since a grammar of 30,000 words kept clearing a cache of fixed size.
pub(super) const CACHE_BYTES: usize = 16 << 20;
/// That growth stops at 256 MiB, as each thread has a cache of its own.
const MAX_CACHE_GROWTH: usize = 16;

/// All patterns of a grammar, matched at once.
#[derive(Clone, Debug)]
pub(super) struct TokenAutomaton {
    pub(super) dfa: DFA,
    /// The patterns with Unicode word boundaries, for which the DFA is right only on ASCII.
    pub(super) word_matchers: Vec<(PatternID, PikeVM)>,
    pub(super) signals: Signals,
    /// How many bytes before a token the patterns may look at. A stream has to keep that many.
    pub(super) look_behind: usize,
    /// Whether the mode is `words`.
    pub(super) splits_words: bool,
    pub(super) blanks: Blanks,
    pub(super) ties: Ties,
    /// What a word that nothing else matches is read as.
    pub(super) unknown: Option<TerminalId>,
    /// The pattern of such a word, unless white space alone tells where words end.
    pub(super) any_word: Option<PatternID>,
    ignore_count: usize,
}

impl TokenAutomaton {
    pub(super) fn new(grammar: &Grammar, within: ModeId) -> Result<Self, Problem> {
        Self::of_some(grammar, within, &|_| true)
    }

    /// With only the terminals that `competes` picks.
    pub(super) fn of_some(
        grammar: &Grammar,
        within: ModeId,
        competes: &dyn Fn(TerminalId) -> bool,
    ) -> Result<Self, Problem> {
        Self::with_cache_size(grammar, within, competes, CACHE_BYTES)
    }

    pub(super) fn with_cache_size(
        grammar: &Grammar,
        within: ModeId,
        competes: &dyn Fn(TerminalId) -> bool,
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
        let has = |(id, it): (_, &Terminal)| it.rule.steps_in(within).is_some() && competes(id);
        let is_present =
            grammar.terminals.iter_enumerated().map(has).chain(std::iter::repeat(is_main));

        let mut assembly = Assembly::new(grammar, !is_chars && !names_return);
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
            assembly.add_plain(&pattern::white_space())?;
        }
        let unknown = grammar.lexing.unknown.filter(|_| is_main && !is_chars);
        let mut any_word = None;
        if unknown.is_some() && mode != LexerMode::Words {
            any_word = Some(assembly.next_pattern());
            assembly.add_pattern(&Pattern::Regex(r"\w+".into()), Span::default())?;
        }
        Ok(Self {
            ignore_count: ignore.len(),
            unknown,
            any_word,
            ..Self::assembled(assembly, within, bytes)?
        })
    }

    /// The automaton of the patterns that have been added.
    pub(super) fn assembled(
        mut assembly: Assembly,
        within: ModeId,
        bytes: usize,
    ) -> Result<Self, Problem> {
        let (nfa, grammar) = (assembly.finish()?, assembly.grammar);
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .starts_for_each_pattern(true)
            .cache_capacity(bytes * (1 + (nfa.memory_usage() >> 20)).min(MAX_CACHE_GROWTH))
            .skip_cache_capacity_check(true);
        Ok(Self {
            dfa: DFA::builder().configure(config).build_from_nfa(nfa).map_err(too_large)?,
            word_matchers: assembly.word_matchers,
            signals: assembly.signals,
            look_behind: assembly.look_behind,
            splits_words: grammar.lexing.mode == LexerMode::Words,
            blanks: Blanks::new(grammar, assembly.folds_line_ends),
            ties: Ties::new(grammar, within),
            unknown: None,
            any_word: None,
            ignore_count: 0,
        })
    }

    /// The terminal that a pattern stands for; `None` if what it matches is skipped.
    pub(super) fn terminal(&self, pattern: PatternID) -> Option<TerminalId> {
        (pattern.as_usize() < self.ties.terminal_count())
            .then(|| TerminalId::new(pattern.as_usize()))
            .or_else(|| self.unknown.filter(|_| self.any_word == Some(pattern)))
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
