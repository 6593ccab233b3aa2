//! The library's way in.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::pool::Pool;
use super::{Compilation, Grammar, Options, Parse, Recovered, Repaired};
use crate::error::{Error, Terminal};
use crate::lex::{StreamScanner, TokenString};
use crate::parse::recogniser::BATCH;
use crate::parse::{Need, Pipeline};
use crate::source::{Diagnostic, Input, MAX_TEXT_BYTES, SizeLimit, Source, Span, check_length};
use crate::tree::Tree;

/// As many as the longest text has characters, so that positions fit their type.
pub(super) const MAX_GIVEN_TOKENS: SizeLimit =
    SizeLimit { what: "tokens in one input", most: MAX_TEXT_BYTES };

/// A compiled grammar. Make it once, and parse with it from any number of threads.
///
/// It remembers what each parse worked out about the grammar, so later inputs go faster.
///
/// ```
/// let parser = dlparse::Parser::new("S -> ( S ) S | ε")?;
/// std::thread::scope(|scope| {
///     for text in ["()", "(())()"] {
///         let parser = &parser;
///         scope.spawn(move || assert_eq!(parser.parse(text).unwrap().root().text(), text));
///     }
/// });
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct Parser {
    pub(crate) pipeline: Arc<Pipeline>,
    grammar: Grammar,
    pub(super) sessions: Pool,
    /// The same without `%prefer shift`, once that has been needed.
    pub(super) unsettled: OnceLock<Box<Parser>>,
}

impl Parser {
    /// Compiles a grammar.
    ///
    /// # Errors
    /// [`Error::Grammar`] with all that is wrong with it, or [`Error::Limit`].
    pub fn new(grammar: &str) -> Result<Self, Error> {
        Self::with_options(grammar, &Options::new())
    }

    /// Compiles a grammar as the options say.
    ///
    /// # Errors
    /// As for [`Parser::new`].
    pub fn with_options(grammar: &str, options: &Options) -> Result<Self, Error> {
        Self::from_grammar(&Grammar::read(Source::unmarked("grammar", grammar), options)?)
    }

    /// Compiles a grammar that has been read, as its options say.
    ///
    /// # Errors
    /// As for [`Parser::new`].
    pub fn from_grammar(grammar: &Grammar) -> Result<Self, Error> {
        let pipeline =
            Pipeline::new(grammar.model.clone(), grammar.options.settings, &grammar.budget());
        let pipeline = Arc::new(pipeline.map_err(|problem| grammar.error(problem))?);
        Ok(Self {
            pipeline,
            grammar: grammar.clone(),
            sessions: Pool::default(),
            unsettled: OnceLock::new(),
        })
    }

    /// The grammar, which has the warnings about it.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The tree of a text. Of several trees it gives the first: at each node the earlier
    /// production, then the longer leftmost child.
    ///
    /// # Errors
    /// [`Error::Syntax`] if the text is no sentence, or [`Error::Limit`].
    pub fn parse<'t>(&self, text: &'t str) -> Result<Tree<'t>, Error> {
        self.inspect(text).into_tree()
    }

    /// Up to `most` trees of a text, starting with the one that [`Parser::parse`] gives. Only those
    /// are built, so the text may have any number, or infinitely many.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("E -> E + E | n")?;
    /// assert!(parser.parse("n+n+n")?.is_ambiguous());
    /// assert_eq!(parser.trees("n+n+n", 100)?.len(), 2);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Parser::parse`].
    pub fn trees<'t>(&self, text: &'t str, most: usize) -> Result<Vec<Tree<'t>>, Error> {
        let mut parse = self.inspect(text);
        let (mut trees, mut bytes, budget) = (Vec::new(), 0, parse.budget);
        parse.for_each_tree(most, |tree| {
            bytes += tree.bytes();
            trees.push(tree);
            budget.check(bytes).map_err(Error::from)
        })?;
        Ok(trees)
    }

    /// Checks that a text is a sentence, sooner and in less memory than [`Parser::parse`].
    ///
    /// # Errors
    /// As for [`Parser::parse`].
    pub fn recognise(&self, text: &str) -> Result<(), Error> {
        let mut parse = self.inspect(text);
        parse.recognise()?;
        parse.error()?.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Whether a stream of UTF-8 is a sentence. It holds one piece of it at a time, so the stream
    /// may be of any length.
    ///
    /// ```
    /// use std::io::{Read, repeat};
    ///
    /// let parser = dlparse::Parser::new("S -> S a | a")?;
    /// assert!(parser.recognise_stream(repeat(b'a').take(300_000))?);
    /// assert!(!parser.recognise_stream(&b"aab"[..])?);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Io`] if reading fails or the stream is not UTF-8, or [`Error::Limit`].
    /// [`Error::Invalid`], with nothing read, if the options need a text whole: the naive strategy,
    /// an engine other than the sweep, and [`LexerMode::All`](crate::LexerMode::All) do.
    pub fn recognise_stream(&self, stream: impl Read) -> Result<bool, Error> {
        let (mut session, budget) = (self.sessions.lend(&self.pipeline), self.grammar.budget());
        let mut scanner = StreamScanner::new(&self.pipeline.lexer, stream, budget);
        if !session.stream("", Some(&mut scanner), Need::Verdict, budget)? {
            let error = Diagnostic::error("with these options a text is needed whole");
            return Err(Error::unplaced(error));
        }
        let is_accepted = session.evaluation().is_some_and(|run| run.is_accepted());
        scanner.failure.map_or(Ok(is_accepted), |error| Err(error.into()))
    }

    /// Parses a text to its end, repairing each error by the fewest insertions and deletions.
    ///
    /// Under [`LexerMode::All`](crate::LexerMode::All) it repairs only the longest-match tokens of a
    /// rejected text, so it may report an error where shorter tokens would have fitted.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("L -> n | L , n")?;
    /// let recovered = parser.recover("n n, n, n,, n")?;
    /// let columns: Vec<_> = recovered.errors.iter().map(|error| error.column()).collect();
    /// assert_eq!(columns, [3, 11]);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`], or [`Error::Syntax`] if no repair makes a sentence.
    pub fn recover<'t>(&self, text: &'t str) -> Result<Recovered<'t>, Error> {
        match self.inspect(text).recover()? {
            Repaired { tree: Some(tree), errors } => Ok(Recovered { tree, errors }),
            Repaired { tree: None, mut errors } => Err(errors.swap_remove(0).into()),
        }
    }

    /// Opens one input for any number of questions: its trees and their count, its ambiguity, its
    /// errors, its facts and their proofs. See [`Parse`].
    pub fn inspect<'t>(&self, input: impl Into<Input<'t>>) -> Parse<'_, 't> {
        Parse::new(self, input.into(), self.sessions.lend(&self.pipeline))
    }

    /// As [`Parser::inspect`], with tokens from a lexer of your own. Each is a terminal and its
    /// bytes in the input. A token may be empty, as one that marks indentation is.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("%token WORD OPEN\n%%\nblock: WORD ':' OPEN WORD;")?;
    /// let [word, colon, open] = ["WORD", ":", "OPEN"].map(|name| parser.terminal(name).unwrap());
    /// let tokens = [(&word, 0..2), (&colon, 2..3), (&open, 6..6), (&word, 6..10)];
    /// let tree = parser.inspect_tokens("do:\n  pass", tokens)?.into_tree()?;
    /// assert_eq!(tree.to_string(), r#"(block "do" ":" "" "pass")"#);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if a terminal is of another grammar, or the bytes of a token are no part
    /// of the text or do not come after those of the last. [`Error::Limit`].
    pub fn inspect_tokens<'t, 'a>(
        &self,
        input: impl Into<Input<'t>>,
        tokens: impl IntoIterator<Item = (&'a Terminal, Range<usize>)>,
    ) -> Result<Parse<'_, 't>, Error> {
        let (input, budget) = (input.into(), self.grammar.budget());
        check_length(input.text())?;
        let mut session = self.sessions.lend(&self.pipeline);
        let (mut given, mut reached) = (TokenString::default(), 0);
        for (index, (terminal, bytes)) in tokens.into_iter().enumerate() {
            let refuse = |fault: &str| {
                let error =
                    Diagnostic::error(format!("token {index}, {terminal} at {bytes:?}, {fault}"));
                Error::of(error, &input.nameplate())
            };
            let id = terminal.id_in(&self.pipeline.grammar);
            let id = id.ok_or_else(|| refuse("is a terminal of another grammar"))?;
            if input.text().get(bytes.clone()).is_none() {
                return Err(refuse("is not a run of whole characters of the text"));
            } else if bytes.start < reached {
                return Err(refuse("starts before the last token ends"));
            }
            reached = bytes.end;
            given.classes.push(session.cache.class_of(id));
            given.spans.extend(&[Span::new(bytes.start, bytes.end)]);
            // Empty tokens take no text, so an iterator may give them without end.
            if index % BATCH == 0 {
                MAX_GIVEN_TOKENS.check(index)?;
                budget.check(size_of_val(&given.classes[..]) + given.spans.bytes())?;
            }
        }
        session.given = Some(given);
        Ok(Parse::new(self, input, session))
    }

    /// The terminal that displays as `name`, such as `NUM` or `'+'`, or else has it as its
    /// [name](Terminal::name), such as `+`.
    pub fn terminal(&self, name: &str) -> Option<Terminal> {
        let (grammar, terminals) = (&self.pipeline.grammar, &self.pipeline.grammar.terminals);
        let shown = terminals.position(|terminal| terminal.to_string() == name);
        let id = shown.or_else(|| terminals.position(|terminal| terminal.name == name))?;
        Some(Terminal::new(grammar, id))
    }

    /// The size of the grammar and of its program, and which engine evaluates that.
    pub fn compilation(&self) -> Compilation {
        let (grammar, route) = (&self.pipeline.grammar, &self.pipeline.route);
        Compilation {
            productions: grammar.productions.len(),
            terminals: grammar.terminals.len(),
            clauses: route.compiled.program.clauses.len(),
            engine: route.choice.evaluator.engine(),
            reason: route.choice.reason.clone(),
        }
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let grammar = &self.pipeline.grammar;
        let start = &grammar.nonterminals[grammar.start].name;
        out.debug_struct("Parser").field("start", start).finish_non_exhaustive()
    }
}
