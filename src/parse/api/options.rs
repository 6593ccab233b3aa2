//! The choices that a library user has.

use std::sync::Arc;
use std::time::Duration;

use crate::compile::Strategy;
use crate::engine::Engine;
use crate::grammar::{Format, LexerMode, Preference, ReadOptions};
use crate::parse::Settings;
use crate::source::{Limits, Source};

/// How to read a grammar and parse with it.
///
/// ```
/// use dlparse::{Options, Parser, Strategy};
///
/// let options = Options::new().start("B").strategy(Strategy::Naive).max_memory(64 << 20);
/// let parser = Parser::with_options("A -> B B\nB -> x | y", &options)?;
/// assert!(parser.recognise("y").is_ok());
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) read: ReadOptions,
    pub(crate) tokens: Option<Arc<Source>>,
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
    pub(crate) ignores_precedence: bool,
}

impl Options {
    /// The defaults: magic sets, the quickest engine, 2 GiB of memory and no limit on time.
    pub fn new() -> Self {
        Self::default()
    }

    /// The start symbol, in place of the grammar's own.
    pub fn start(mut self, name: &str) -> Self {
        self.read.start = Some(name.into());
        self
    }

    /// The grammar's format, which is otherwise told from its content.
    pub fn format(mut self, format: Format) -> Self {
        self.read.format = Some(format);
        self
    }

    /// How text becomes tokens, in place of the grammar's own choice.
    pub fn lexer(mut self, mode: LexerMode) -> Self {
        self.read.lexer = Some(mode);
        self
    }

    /// The token that words outside the lexicon are read as, in place of the grammar's `%unknown`:
    /// a token's name, or a literal's text.
    ///
    /// ```
    /// use dlparse::{Options, Parser};
    ///
    /// let parser = Parser::with_options("S -> 'hi' 'UNK'", &Options::new().unknown("UNK"))?;
    /// assert_eq!(parser.parse("hi Kim")?.to_string(), r#"(S "hi" "Kim")"#);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn unknown(mut self, token: &str) -> Self {
        self.read.unknown = Some(token.into());
        self
    }

    /// Which tree an ambiguous input gets, in place of the grammar's own choice.
    ///
    /// ```
    /// use dlparse::{Options, Parser, Preference};
    ///
    /// let options = Options::new().prefer(Preference::Shift);
    /// let tree = Parser::with_options("E -> E - E | n", &options)?.parse("n-n-n")?;
    /// assert_eq!(tree.root().children().last().unwrap().text(), "n-n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn prefer(mut self, preference: Preference) -> Self {
        self.read.prefer = Some(preference);
        self
    }

    /// Definitions such as `NUM = /[0-9]+/`, for the tokens that a Bison grammar only names.
    pub fn tokens(self, definitions: &str) -> Self {
        self.token_source(Source::unmarked("tokens", definitions))
    }

    /// As [`Options::tokens`], from a file whose name the errors should bear.
    pub fn token_source(mut self, definitions: Source) -> Self {
        self.tokens = Some(definitions.into());
        self
    }

    /// Whether precedence declarations apply, as they do by default.
    pub fn precedence(mut self, applies: bool) -> Self {
        self.ignores_precedence = !applies;
        self
    }

    /// Which program the grammar becomes. Verdicts, trees and errors stay the same.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.settings.strategy = strategy;
        self
    }

    /// Whether to leave out lookahead and every other optimising rewrite, so that the facts are
    /// those of the textbooks. Verdicts, trees and errors stay the same.
    pub fn textbook(mut self, is_textbook: bool) -> Self {
        self.settings.textbook = is_textbook;
        self
    }

    /// Which engine evaluates it. Verdicts, trees and errors stay the same.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// The most bytes that one stage may hold, of compiling the grammar or of one parse.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.max_memory = bytes;
        self
    }

    /// The longest that compiling the grammar, or one parse, may take. A
    /// [`Completer`](crate::Completer) has no limit on time.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.limits = self.limits.timeout(limit);
        self
    }

    /// All the limits at once, in place of any set before.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }
}
