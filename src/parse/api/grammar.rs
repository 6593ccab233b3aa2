//! A grammar as users of the library hold it.

use std::fmt;
use std::sync::Arc;

use super::Options;
use crate::error::Error;
use crate::grammar::{self, Format, Preference, ReadOptions, TokenDefinitions};
use crate::source::{Budget, Message, Problem, Source};

/// A grammar that has been read, with the [`Options`] that jobs on it keep to. It is cheap to clone.
///
/// [`Parser::from_grammar`](crate::Parser::from_grammar) compiles it. The jobs in
/// [`graph`](crate::graph) and [`tools`](crate::tools) take it as it is.
///
/// ```
/// use dlparse::{Format, Grammar, Options, Source};
///
/// let source = Source::new("two.y", "%start a b\n%%\na: 'x';\nb: 'y';");
/// let grammar = Grammar::read(source, &Options::new())?;
/// assert_eq!((grammar.format(), grammar.start()), (Format::Bison, "a"));
/// assert_eq!(grammar.warnings()[0].text(), "of several start symbols, `a` is used");
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    pub(crate) model: Arc<grammar::Grammar>,
    /// The text that the model's spans refer to.
    pub(crate) source: Arc<Source>,
    pub(crate) options: Options,
    format: Format,
    warnings: Arc<[Message]>,
}

impl Grammar {
    /// Reads a grammar in any format, with the default options.
    ///
    /// # Errors
    /// [`Error::Grammar`] with all that is wrong with it, or [`Error::Limit`].
    pub fn new(text: &str) -> Result<Self, Error> {
        Self::read(Source::unmarked("grammar", text), &Options::new())
    }

    /// Reads a grammar as the options say. Unless they name its format, the extension in the
    /// source's name or else the content tells it.
    ///
    /// # Errors
    /// As for [`Grammar::new`].
    pub fn read(source: Source, options: &Options) -> Result<Self, Error> {
        let tokens = options.tokens.as_deref().map(|source| {
            TokenDefinitions::read(source).map_err(|problem| Error::of_grammar(problem, source))
        });
        let reading = ReadOptions { tokens: tokens.transpose()?, ..options.read.clone() };
        let read = grammar::read(&source, &reading);
        let grammar::ReadGrammar { grammar, format, diagnostics } =
            read.map_err(|problem| Error::of_grammar(problem, &source))?;
        let model = if options.ignores_precedence { grammar.without_precedence() } else { grammar };
        let warnings = diagnostics.into_iter().map(|it| it.locate(&source)).collect();
        Ok(Self {
            model: model.into(),
            source: source.into(),
            options: options.clone(),
            format,
            warnings,
        })
    }

    /// The warnings and notes of its reader, in source order. [`tools`](crate::tools) looks deeper.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Its text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The name of its start symbol.
    pub fn start(&self) -> &str {
        &self.model.nonterminals[self.model.start].name
    }

    /// Which tree it asks for, by `%prefer` or [`Options::prefer`]. An author who says so expects
    /// ambiguity, and need not be warned of it.
    ///
    /// ```
    /// use dlparse::{Grammar, Preference};
    ///
    /// assert_eq!(Grammar::new("%prefer first\ns -> 'a'*")?.preference(), Some(Preference::First));
    /// assert_eq!(Grammar::new("s -> 'a'*")?.preference(), None);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn preference(&self) -> Option<Preference> {
        self.model.prefer
    }

    /// Whether any alternative has a weight, for [`Parse::for_each_best`](crate::Parse::for_each_best)
    /// and [`Parse::inside`](crate::Parse::inside) to go by.
    ///
    /// ```
    /// assert!(dlparse::Grammar::new("S -> 'a' [0.9] | 'b' [0.1]")?.is_weighted());
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn is_weighted(&self) -> bool {
        self.model.is_weighted()
    }

    /// Whether a rule has a lazy `??`, `*?` or `+?` that plain productions cannot express, so that
    /// [`Grammar::convert`] drops it.
    ///
    /// ```
    /// assert!(dlparse::Grammar::new("s -> 'a'*? 'a'*")?.has_lazy_operators());
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    pub fn has_lazy_operators(&self) -> bool {
        self.model.nonterminals.iter().filter_map(|it| it.operator()).any(|it| it.is_lazy())
    }

    /// The budget of one job on it.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.options.limits)
    }

    /// A problem whose places are in its text.
    pub(crate) fn error(&self, problem: impl Into<Problem>) -> Error {
        Error::of_grammar(problem, &self.source)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Grammar").field("start", &self.start()).finish_non_exhaustive()
    }
}
