//! What a grammar says about cutting text into tokens.

use std::sync::Arc;

use hashbrown::HashSet;
use index_vec::{IndexVec, define_index_type, index_vec};

use super::{Grammar, NonterminalId, TerminalId};
use crate::source::Span;

define_index_type! {
    /// A set of tokens that the lexer can be switched to, by `%mode`.
    pub struct ModeId = u32;
}

define_index_type! {
    /// A rule of a [`Nested`] pattern.
    pub struct NestedRuleId = u32;
}

/// How text becomes tokens.
#[derive(Clone, Debug)]
pub struct Lexing {
    /// From `%lexer`, or the format's default.
    pub mode: LexerMode,
    /// From `%ignore`. They apply in [`ModeId::MAIN`] only, and lose every tie. One that has a mode,
    /// a rank or a step is a terminal instead, with [`Fate::Skipped`].
    pub ignore: Vec<(Pattern, Span)>,
    /// Whether white space that no token matches is skipped, in [`ModeId::MAIN`]. A bare `%no-skip`
    /// clears it.
    pub skip_white_space: bool,
    /// From `%no-skip RULE`: under [`LexerMode::Context`], nothing is skipped inside these.
    pub no_skip: Vec<NonterminalId>,
    /// The name of each mode. The first is [`ModeId::MAIN`].
    pub modes: IndexVec<ModeId, String>,
    /// From `%newline` and its kin.
    pub lines: Option<Lines>,
    /// From `%end`: an empty token, supplied at the end of the input while the parser needs it.
    pub at_end: Option<TerminalId>,
    /// From `%unknown`: what a word that no terminal matches is read as.
    pub unknown: Option<TerminalId>,
    /// The terminal that stands for the end of the input, as Bison's `YYEOF` does. Only LR tables
    /// heed it, and only [`ReadOptions::keeps_end`](super::ReadOptions::keeps_end) gives one.
    pub end: Option<TerminalId>,
}

impl Default for Lexing {
    fn default() -> Self {
        Self {
            mode: LexerMode::Longest,
            ignore: Vec::new(),
            skip_white_space: true,
            no_skip: Vec::new(),
            modes: index_vec!["main".into()],
            lines: None,
            at_end: None,
            unknown: None,
            end: None,
        }
    }
}

impl Lexing {
    /// Follows a change of the nonterminals, given the old one that each new one stands for.
    pub(crate) fn renumber_rules(&mut self, old: impl Iterator<Item = NonterminalId>) {
        let listed: HashSet<NonterminalId> = self.no_skip.drain(..).collect();
        let kept = old.enumerate().filter(|(_, old)| listed.contains(old));
        self.no_skip.extend(kept.map(|(new, _)| NonterminalId::new(new)));
    }
}

impl Grammar {
    /// Whether a token depends on those before it, through modes, joins or lines.
    pub fn lexes_with_state(&self) -> bool {
        let has_steps = |rule: &TokenRule| rule.modes.iter().any(|mode| !mode.1.is_empty());
        self.lexing.lines.is_some()
            || self.joins_tokens()
            || self.terminals.iter().any(|terminal| has_steps(&terminal.rule))
    }

    /// For each nonterminal, whether `%no-skip` names it, or it stands for EBNF in a rule that is named.
    pub fn unskipped(&self) -> IndexVec<NonterminalId, bool> {
        let mut is_inside = index_vec![false; self.nonterminals.len()];
        let (alternatives, mut pending) = (self.alternatives(), self.lexing.no_skip.clone());
        while let Some(rule) = pending.pop() {
            if !std::mem::replace(&mut is_inside[rule], true) {
                let used =
                    alternatives[rule].iter().flat_map(|&it| self.productions[it].nonterminals());
                pending.extend(used.filter(|&it| self.nonterminals[it].operator().is_some()));
            }
        }
        is_inside
    }

    /// Whether it has a `%join`.
    pub fn joins_tokens(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.rule.fate == Fate::Joined)
    }
}

/// The ways to cut text into tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LexerMode {
    /// The longest match. On a tie a literal beats a regex, and tied regexes are all kept.
    #[default]
    Longest,
    /// Each terminal's own longest match; the grammar decides among them.
    All,
    /// Split at white space; each word is one whole terminal.
    Words,
    /// Each character is a token, and nothing is skipped.
    Chars,
    /// As [`LexerMode::Longest`], among only the terminals that can come next.
    Context,
}

impl LexerMode {
    /// Its name after `%lexer`.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Longest => "longest",
            Self::All => "all",
            Self::Words => "words",
            Self::Chars => "chars",
            Self::Context => "context",
        }
    }

    pub(super) fn from_keyword(keyword: &str) -> Option<Self> {
        let all = [Self::Longest, Self::All, Self::Words, Self::Chars, Self::Context];
        all.into_iter().find(|each| each.keyword() == keyword)
    }
}

/// The text that a terminal matches.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Exactly this text, which is not empty.
    Literal(String),
    /// Any one of these texts, each with a literal's priority: a Bison token's name and its alias.
    Literals(Vec<String>),
    /// This text in any case, with a literal's priority: `'select'i`.
    Caseless(String),
    /// A valid regex in the `regex` crate's syntax, its flags inline: `(?i)[a-z]+`. It may also have
    /// look-around and back-references.
    Regex(String),
    /// Rules that call each other, as for comments that nest. It has a regex's priority.
    Nested(Arc<Nested>),
    /// No text: the lexer supplies it, as it does `INDENT`.
    Supplied,
    /// No text: yacc's `error` token, which only recovery supplies.
    Error,
}

impl Pattern {
    /// The texts of a literal; none for a regex.
    pub fn texts(&self) -> &[String] {
        match self {
            Self::Literal(text) | Self::Caseless(text) => std::slice::from_ref(text),
            Self::Literals(texts) => texts,
            Self::Regex(_) | Self::Nested(_) | Self::Supplied | Self::Error => &[],
        }
    }
}

/// A recursive pattern. It is read piece by piece: of the pieces that can come next, the longest
/// match wins, and on a tie a literal. So `*/` closes a comment, although `*` and `/` may each stand
/// inside one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nested {
    /// Each rule's name and body. The first is the whole pattern. None is left-recursive.
    pub rules: IndexVec<NestedRuleId, (String, Shape)>,
}

/// The body of a [`Nested`] rule. The readers bound its depth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A literal or a regex.
    Piece(Pattern),
    /// Another rule, or this one.
    Call(NestedRuleId),
    /// Each in turn.
    Sequence(Vec<Shape>),
    /// Any one.
    Choice(Vec<Shape>),
    /// `x?`
    Optional(Box<Shape>),
    /// `x*`
    Star(Box<Shape>),
    /// `x+`
    Plus(Box<Shape>),
}

impl ModeId {
    /// The mode that the lexer starts in.
    pub const MAIN: Self = Self::from_raw_unchecked(0);
}

/// What the lexer is told about a terminal, besides its text. The default is a plain token.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TokenRule {
    /// From `%order`. On a tie the lowest rank wins. Of those without one, a literal beats them all,
    /// and a regex loses to them all.
    pub rank: Option<u32>,
    /// From `%reserve`: the literals that this token matches are keywords. It never matches one
    /// that is not soft, and none is cut from the front of a longer match of it.
    pub reserves: bool,
    /// What becomes of its matches.
    pub fate: Fate,
    /// The modes that have it, each with what a match does there. With none, it is in
    /// [`ModeId::MAIN`] and does nothing.
    pub modes: Vec<(ModeId, Vec<ModeStep>)>,
}

impl TokenRule {
    /// What the parser sees a match of the terminal as, unless it is skipped or joined.
    pub fn given_as(&self, own: TerminalId) -> Option<TerminalId> {
        match self.fate {
            Fate::Token => Some(own),
            Fate::Renamed(other) => Some(other),
            Fate::Joined | Fate::Skipped => None,
        }
    }

    /// What a match does in a mode, or `None` if the mode does not have the token.
    pub fn steps_in(&self, mode: ModeId) -> Option<&[ModeStep]> {
        if self.modes.is_empty() {
            return (mode == ModeId::MAIN).then_some(&[]);
        }
        self.modes.iter().find(|it| it.0 == mode).map(|it| &it.1[..])
    }
}

/// What becomes of a terminal's matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Fate {
    /// Each is a token of this terminal.
    #[default]
    Token,
    /// From `%rename`: each is a token of that terminal, whose own fate does not apply.
    Renamed(TerminalId),
    /// From `%join`: each is the start of the next token.
    Joined,
    /// From `%ignore`.
    Skipped,
}

/// A change to the stack of modes, made after a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModeStep {
    /// Enters a mode.
    Push(ModeId),
    /// Goes back to the mode before the last push. With none, it does nothing.
    Pop,
    /// Replaces the current mode.
    Switch(ModeId),
}

/// Tokens for the line ends and the indentation that the lexer would otherwise skip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines {
    /// From `%newline`: given for the first line end after a token, and at the end of the input.
    pub newline: TerminalId,
    /// From `%newline … after`: it is given only after these. With none, after any.
    pub after: Vec<TerminalId>,
    /// From `%indent`: the tokens that open and close an indented block.
    pub indent: Option<[TerminalId; 2]>,
    /// From `%brackets`: pairs of tokens between which lines do not count.
    pub brackets: Vec<[TerminalId; 2]>,
}
