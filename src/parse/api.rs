//! The library's way in.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Error, Grammar, Need, Options, Pipeline, Session};
use crate::source::{Budget, Input, Problem, Source};
use crate::tree::Tree;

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
    /// As many as have ever run at once.
    idle: Mutex<Vec<Session>>,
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
        Ok(Self { pipeline, grammar: grammar.clone(), idle: Mutex::default() })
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
        self.or_explain(text, |session, budget| {
            let mut evaluation = session.evaluate(text, Need::Facts, budget)?;
            let first = evaluation.forest().first_tree()?;
            Ok(first.map(|derivation| evaluation.into_tree(derivation, text)))
        })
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
        self.or_explain(text, |session, budget| {
            let mut evaluation = session.evaluate(text, Need::Facts, budget)?;
            let (mut trees, mut bytes) = (Vec::new(), 0);
            evaluation.for_each_tree(text, most, |tree| {
                bytes += tree.bytes();
                trees.push(tree);
                budget.check(bytes)
            })?;
            Ok(evaluation.is_accepted().then_some(trees))
        })
    }

    /// Checks that a text is a sentence, sooner and in less memory than [`Parser::parse`].
    ///
    /// # Errors
    /// As for [`Parser::parse`].
    pub fn recognise(&self, text: &str) -> Result<(), Error> {
        self.or_explain(text, |session, budget| {
            Ok(session.evaluate(text, Need::Verdict, budget)?.is_accepted().then_some(()))
        })
    }

    pub(super) fn with_session<T>(
        &self,
        work: impl FnOnce(&mut Session, Budget) -> Result<T, Problem>,
    ) -> Result<T, Error> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let known = idle().pop();
        let mut session = known.unwrap_or_else(|| Session::new(self.pipeline.clone()));
        let result = work(&mut session, self.grammar.budget());
        session.release();
        idle().push(session);
        result.map_err(|problem| self.grammar.error(problem))
    }

    /// The result of `work`, or the syntax error if it has none.
    fn or_explain<T>(
        &self,
        text: &str,
        work: impl FnOnce(&mut Session, Budget) -> Result<Option<T>, Problem>,
    ) -> Result<T, Error> {
        let result = self.with_session(|session, budget| match work(session, budget)? {
            Some(result) => Ok(Ok(result)),
            None => session.explain(text, budget).map(Err),
        })?;
        result.map_err(|rejection| {
            rejection.into_error(&self.pipeline.grammar, &Input::from(text).locator()).into()
        })
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let grammar = &self.pipeline.grammar;
        let start = &grammar.nonterminals[grammar.start].name;
        out.debug_struct("Parser").field("start", start).finish_non_exhaustive()
    }
}
