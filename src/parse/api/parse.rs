//! One input, open for questions about its trees and its errors.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::pool::Loan;
use super::weights::point_to_best;
use super::{Ambiguity, Completion, Parser, Repaired, Stats};
use crate::error::{Error, SyntaxError, Terminal};
use crate::forest::{Derivation, ForestError};
use crate::parse::{AmbiguityContext, Evaluation, Need, Rejection};
use crate::source::{Budget, Input, LimitExceeded, Limits, Problem, Severity, Span};
use crate::tree::{Count, ForestFormat, Tree};

/// One input under a [`Parser`], open for questions. [`Parser::inspect`] makes it.
///
/// The first question evaluates the clauses, and later ones read the same facts. Only explaining
/// an error and completing discard them, so that they are derived again if asked for. Any question
/// may end in [`Error::Limit`]; the timeout covers them all, and runs from when this was made. That
/// the input is no sentence is an error only for the questions that need a tree.
///
/// ```
/// let parser = dlparse::Parser::new("E -> E + E | n")?;
/// let mut parse = parser.inspect("n + n+n+n");
/// assert_eq!(parse.count()?.to_u128(), Some(5));
/// assert_eq!(parse.ambiguity()?.unwrap().span, 0..7);
/// assert_eq!(parse.into_tree()?.root().children().count(), 3);
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct Parse<'p, 't> {
    pub(super) parser: &'p Parser,
    pub(super) input: Input<'t>,
    pub(super) session: Loan<'p>,
    pub(super) budget: Budget,
    /// What the caller's own lexer skipped. Each tree gets it, to find its comments by.
    pub(super) given_skips: Option<Arc<[Span]>>,
    verdict: Option<bool>,
    /// The first tree, once a question has needed it.
    first: Option<Derivation>,
}

impl<'p, 't> Parse<'p, 't> {
    pub(super) fn new(parser: &'p Parser, input: Input<'t>, session: Loan<'p>) -> Self {
        let budget = parser.grammar().budget();
        Self { parser, input, session, budget, given_skips: None, verdict: None, first: None }
    }

    /// Other limits than the parser's, for the questions from now on.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.budget = Budget::new(limits);
        self
    }

    /// Whether the input is a sentence.
    pub fn is_accepted(&mut self) -> Result<bool, Error> {
        self.verdict.map_or_else(|| Ok(self.evaluation()?.is_accepted()), Ok)
    }

    /// As [`Parse::is_accepted`], sooner and in less memory. It keeps no facts, so a later question
    /// about them or about trees evaluates again.
    pub fn recognise(&mut self) -> Result<bool, Error> {
        self.verdict.map_or_else(|| self.evaluate(Need::Verdict), Ok)
    }

    /// The first syntax error, unless the input is a sentence.
    pub fn error(&mut self) -> Result<Option<SyntaxError>, Error> {
        if self.recognise()? {
            return Ok(None);
        }
        self.explain().map(Some)
    }

    /// The first tree, by the grammar's [`Preference`](crate::Preference). By default each node
    /// takes the earlier production, then the longest first child as the tree shows it.
    ///
    /// # Errors
    /// [`Error::Syntax`] if the input is no sentence.
    pub fn into_tree(mut self) -> Result<Tree<'t>, Error> {
        let (text, skips) = (self.input.text(), self.given_skips.take());
        match self.take_first()? {
            Some(first) => Ok(self.evaluation()?.into_tree(first, text).with_given_skips(skips)),
            None => Err(self.explain()?.into()),
        }
    }

    /// Gives the first `most` trees to `visit`, each as soon as it is found, and says whether there
    /// are more. An error of `visit` ends it.
    ///
    /// # Errors
    /// [`Error::Syntax`] if the input is no sentence.
    pub fn for_each_tree<E: From<Error>>(
        &mut self,
        most: usize,
        mut visit: impl FnMut(Tree<'t>) -> Result<(), E>,
    ) -> Result<bool, E> {
        self.require_sentence()?;
        let (text, skips) = (self.input.text(), self.given_skips.clone());
        let visit =
            |tree: Tree<'t>| visit(tree.with_given_skips(skips.clone())).map_err(Halt::Visitor);
        match self.evaluation()?.for_each_tree(text, most, visit) {
            Ok(has_more) => Ok(has_more),
            Err(Halt::Visitor(error)) => Err(error),
            Err(Halt::Limit(limit)) => Err(self.failure(limit).into()),
        }
    }

    /// The exact number of trees, without listing them.
    pub fn count(&mut self) -> Result<Count, Error> {
        let count = self.evaluation()?.forest().count();
        count.map(Count).map_err(|limit| self.failure(limit))
    }

    /// The smallest stretch that has several readings, and of those the leftmost. `None` unless the
    /// input has more than one tree.
    pub fn ambiguity(&mut self) -> Result<Option<Ambiguity>, Error> {
        let Some(first) = self.take_first()? else { return Ok(None) };
        let (input, grammar_source) = (self.input, self.parser.grammar().source());
        let format = self.parser.grammar().format();
        let mut run = self.evaluation()?;
        let found = run.forest().ambiguity(&first).map(|found| {
            let span = &|from, to| run.span(from, to);
            let (grammar, text) = (&*run.route.written, input.text());
            let context = AmbiguityContext { grammar, grammar_source, format, text, span };
            found.map(|found| Ambiguity {
                span: span(found.from, found.to).range(),
                message: input
                    .locator()
                    .locate(point_to_best(context.describe(&found, Severity::Warning), grammar)),
            })
        });
        self.first = Some(first);
        found.map_err(|limit| self.failure(limit))
    }

    /// Writes all the trees as one forest, which is at most cubic in size however many they are.
    ///
    /// ```
    /// let mut text = Vec::new();
    /// let parser = dlparse::Parser::new("S -> S S | a")?;
    /// parser.inspect("aa").write_forest(&mut text, dlparse::ForestFormat::Grammar)?;
    /// assert!(String::from_utf8_lossy(&text).contains("S_0_2 -> S_0_1 S_1_2"));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Syntax`] if the input is no sentence, or [`Error::Io`].
    pub fn write_forest(
        &mut self,
        out: &mut impl Write,
        format: ForestFormat,
    ) -> Result<(), Error> {
        self.require_sentence()?;
        let written = format.write(out, &mut self.evaluation()?.forest(), &|at| at.to_string());
        written.map_err(|error| match error {
            ForestError::Io(error) => error.into(),
            ForestError::Limit(limit) => self.failure(limit),
        })
    }

    /// As [`Parser::recover`], but it gives all the errors so far even if no repair makes a sentence.
    pub fn recover(mut self) -> Result<Repaired<'t>, Error> {
        if self.is_accepted()? {
            return Ok(Repaired { tree: Some(self.into_tree()?), errors: Vec::new() });
        }
        let recovery = self.session.recover(self.input.text(), self.budget);
        let recovery = recovery.map_err(|problem| self.failure(problem))?;
        let (grammar, input) = (&self.parser.pipeline.grammar, self.input.locator());
        let located = |error: Rejection| error.into_error(grammar, &input);
        Ok(Repaired {
            tree: recovery.tree.map(|tree| tree.with_given_skips(self.given_skips.clone())),
            errors: recovery.errors.into_iter().map(located).collect(),
        })
    }

    /// What may come after the input, taken as the start of a sentence.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("flag -> 'true' | 'false'")?;
    /// let next = parser.inspect("tr").complete()?;
    /// assert_eq!((next.terminals[0].name(), next.unfinished), ("true", Some(0..2)));
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Syntax`] if no sentence starts with it.
    pub fn complete(&mut self) -> Result<Completion, Error> {
        let next = self.session.complete(self.input.text(), self.budget);
        let Some(next) = next.map_err(|problem| self.failure(problem))? else {
            return Err(self.explain()?.into());
        };
        let terminal = |&id| Terminal::new(&self.parser.pipeline.grammar, id);
        Ok(Completion {
            terminals: next.terminals.iter().map(terminal).collect(),
            unfinished: next.unfinished.map(|span| span.range()),
            is_sentence: next.is_sentence,
        })
    }

    /// What evaluating the input took.
    pub fn stats(&mut self) -> Result<Stats, Error> {
        let mut run = self.evaluation()?;
        let costs = run.costs;
        Ok(Stats {
            tokens: costs.tokens,
            facts: run.stored_facts(),
            steps: costs.steps,
            shortcuts: costs.shortcuts,
            dense_columns: costs.dense_columns,
            bytes: costs.bytes,
            lexing: costs.lexing,
            evaluation: costs.evaluation,
        })
    }

    /// The input.
    pub fn input(&self) -> Input<'t> {
        self.input
    }

    /// All its facts. They are derived again if explaining an error has overwritten them.
    pub(crate) fn evaluation(&mut self) -> Result<Evaluation<'_>, Error> {
        if self.session.outcome().is_none_or(|outcome| outcome.need != Need::Facts) {
            self.evaluate(Need::Facts)?;
        }
        let mut run = self.session.evaluation().expect("there is an outcome");
        run.budget = self.budget;
        Ok(run)
    }

    /// A limit is about the input. Anything else is about the grammar.
    pub(super) fn failure(&self, problem: impl Into<Problem>) -> Error {
        match problem.into() {
            Problem::Limit(limit) => Error::of(limit, &self.input.nameplate()),
            invalid => self.parser.grammar().error(invalid),
        }
    }

    fn evaluate(&mut self, need: Need) -> Result<bool, Error> {
        let run = self.session.evaluate(self.input.text(), need, self.budget);
        let is_accepted = run.map(|run| run.is_accepted()).map_err(|it| self.failure(it))?;
        Ok(*self.verdict.insert(is_accepted))
    }

    pub(super) fn require_sentence(&mut self) -> Result<(), Error> {
        if self.is_accepted()? { Ok(()) } else { Err(self.explain()?.into()) }
    }

    fn take_first(&mut self) -> Result<Option<Derivation>, Error> {
        if self.first.is_some() || self.verdict == Some(false) {
            return Ok(self.first.take());
        }
        let first = self.evaluation()?.forest().first_tree();
        first.map_err(|limit| self.failure(limit))
    }

    /// The error of an input that is no sentence.
    pub(crate) fn explain(&mut self) -> Result<SyntaxError, Error> {
        let rejection = self.session.explain(self.input.text(), self.budget);
        let rejection = rejection.map_err(|problem| self.failure(problem))?;
        Ok(rejection.into_error(&self.parser.pipeline.grammar, &self.input.locator()))
    }
}

impl fmt::Debug for Parse<'_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Parse").field("input", &self.input.name()).finish_non_exhaustive()
    }
}

/// Why a listing of trees ended early.
pub(super) enum Halt<E> {
    Limit(LimitExceeded),
    Visitor(E),
}

impl<E> From<LimitExceeded> for Halt<E> {
    fn from(limit: LimitExceeded) -> Self {
        Self::Limit(limit)
    }
}
