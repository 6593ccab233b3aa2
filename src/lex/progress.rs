//! How far the lexer has come in one text, and all that it remembers from the part behind it.

use index_vec::IndexVec;

use super::Lexer;
use super::lines::{Level, Line};
use super::source::Stray;
use super::stacks::{Stack, Stacks};
use crate::grammar::{Grammar, LexerMode, Lines, ModeId, ModeStep, Pattern, TerminalId, TokenRule};

/// What a grammar asks of the lexer beyond the longest match.
#[derive(Debug)]
pub(super) struct Rules {
    pub(super) tokens: IndexVec<TerminalId, TokenRule>,
    pub(super) lines: Option<Lines>,
    /// Whether some text is a token of `%newline` itself.
    pub(super) newline_has_text: bool,
    pub(super) at_end: Option<TerminalId>,
    /// Whether a token depends on those before it, through modes, joins or lines.
    pub(super) has_state: bool,
    /// Whether the parser has a say in what is skipped.
    pub(super) has_no_skip: bool,
    /// In mode `context`, what narrower lexers are built from.
    pub(super) grammar: Option<Grammar>,
}

impl Rules {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let lexing = &grammar.lexing;
        let has_text = |wanted| {
            let mut written =
                grammar.terminals.iter_enumerated().filter(|it| it.1.pattern != Pattern::Supplied);
            written.any(|(id, terminal)| terminal.rule.given_as(id) == Some(wanted))
        };
        Self {
            tokens: grammar.terminals.iter().map(|terminal| terminal.rule.clone()).collect(),
            lines: lexing.lines.clone(),
            newline_has_text: lexing.lines.as_ref().is_some_and(|lines| has_text(lines.newline)),
            at_end: lexing.at_end,
            has_state: grammar.lexes_with_state(),
            has_no_skip: lexing.mode == LexerMode::Context && !lexing.no_skip.is_empty(),
            grammar: (lexing.mode == LexerMode::Context).then(|| grammar.clone()),
        }
    }

    /// 1 for a token that opens one of the `%brackets`, -1 for one that closes one, or else 0.
    pub(super) fn bracket(&self, terminals: &[TerminalId]) -> i8 {
        let pairs = self.lines.iter().flat_map(|lines| &lines.brackets);
        let is_on = |side: usize| pairs.clone().any(|pair| terminals.contains(&pair[side]));
        i8::from(is_on(0)) - i8::from(is_on(1))
    }
}

/// A place between two tokens, with the lexer's state there. Lexing can go on from it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bookmark {
    /// Where the next token is sought.
    pub offset: usize,
    /// The mode that it is sought in.
    pub mode: ModeId,
    /// The modes to go back to.
    modes: Stack,
    /// How many brackets are open.
    pub(super) brackets: u32,
    pub(super) line: Line,
    /// Where the last token ended.
    pub(super) last_end: usize,
    /// Where the pieces start that wait to be joined to the next token.
    pub(super) joined: Option<usize>,
}

/// What recovery did about one token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amendment {
    /// It gave the parser a token that the text does not have.
    Inserted,
    /// It kept a token of the text from the parser.
    Deleted,
    /// It gave the parser the text's token.
    Kept,
}

/// What a repair means for the lexer's state.
#[derive(Clone, Debug, Default)]
pub struct Amendments {
    /// The tokens that the parser was given.
    given: Vec<TerminalId>,
    /// How many more indented blocks the parser has open than the text has.
    blocks: isize,
}

impl Amendments {
    /// Adds what was done about the next token.
    pub fn add(&mut self, lexer: &Lexer, terminal: TerminalId, amendment: Amendment) {
        let opened = match lexer.rules.lines.as_ref().and_then(|lines| lines.indent) {
            Some([indent, dedent]) => {
                isize::from(terminal == indent) - isize::from(terminal == dedent)
            }
            None => 0,
        };
        self.given.extend((amendment != Amendment::Deleted).then_some(terminal));
        self.blocks += match amendment {
            Amendment::Inserted => opened,
            Amendment::Deleted => -opened,
            Amendment::Kept => 0,
        };
    }
}

/// The lexer's run over one text.
#[derive(Debug)]
pub struct Progress {
    /// Where it stands.
    pub at: Bookmark,
    /// Whether only the terminals that the parser can take compete.
    pub by_context: bool,
    /// Whether the cache's notes are known to be about this text.
    pub(super) is_begun: bool,
    pub(super) levels: Stacks<Level>,
    modes: Stacks<ModeId>,
    /// How many longest matches in a row have fitted.
    pub(super) streak: usize,
    /// The offset up to which tokens were lexed ahead in vain.
    pub(super) wasted_to: usize,
    /// How many more tokens for the end of the input may be supplied.
    pub(super) ends_left: usize,
}

/// A grammar may need the end once for each phrase that is open, as with `'{' x ('}' | EOF)`. Each
/// token earns one more. Without a bound, `s -> EOF* 'x'` would take them for ever.
const SPARE_ENDS: usize = 16;

impl Progress {
    pub(super) fn new(by_context: bool) -> Self {
        let (offset, modes, brackets, line, last_end, joined) = Default::default();
        let (is_begun, levels, streak, wasted_to) = Default::default();
        Self {
            at: Bookmark { offset, mode: ModeId::MAIN, modes, brackets, line, last_end, joined },
            by_context,
            is_begun,
            levels,
            modes: Stacks::default(),
            streak,
            wasted_to,
            ends_left: SPARE_ENDS,
        }
    }

    /// Where it stands, as the place of text that is no token.
    pub fn stray(&self) -> Stray {
        Stray { offset: self.at.offset, mode: self.at.mode }
    }

    pub(super) fn bytes(&self) -> usize {
        self.levels.bytes() + self.modes.bytes()
    }

    /// Makes the offsets count from `dropped` bytes further on, for the next piece of a stream.
    pub(super) fn shift(&mut self, dropped: usize) {
        let Bookmark { offset, last_end, joined, .. } = &mut self.at;
        for offset in [offset, last_end, &mut self.wasted_to].into_iter().chain(joined) {
            *offset = offset.saturating_sub(dropped);
        }
        self.is_begun = false;
    }

    pub(super) fn change_mode(&mut self, steps: &[ModeStep]) {
        let at = &mut self.at;
        for &step in steps {
            (at.mode, at.modes) = match step {
                ModeStep::Push(mode) => (mode, self.modes.push(at.modes, at.mode)),
                ModeStep::Pop => self.modes.pop(at.modes).unwrap_or((at.mode, at.modes)),
                ModeStep::Switch(mode) => (mode, at.modes),
            };
        }
    }

    /// See [`Scanner::amend`](super::Scanner::amend).
    pub(super) fn amend(&mut self, rules: &Rules, from: Bookmark, to: Bookmark, done: &Amendments) {
        self.at = Bookmark { mode: from.mode, modes: from.modes, brackets: from.brackets, ..to };
        for &terminal in &done.given {
            self.change_mode(rules.tokens[terminal].steps_in(self.at.mode).unwrap_or_default());
            let bracket = rules.bracket(&[terminal]).into();
            self.at.brackets = self.at.brackets.saturating_add_signed(bracket);
        }
        self.at.line.amend(&mut self.levels, done.blocks);
    }
}
