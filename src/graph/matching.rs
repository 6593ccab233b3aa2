//! The sentences of a grammar that a pattern or an automaton matches.

use std::fmt;
use std::io::Write;

use super::intersection::Intersection;
use super::regular::{Acceptor, Nfa};
use super::terminals::Glossary;
use crate::compile::{Strategy, spell_out};
use crate::error::Error;
use crate::forest::{Forest, ForestError};
use crate::grammar::{LexerMode, TerminalId};
use crate::parse::Grammar;
use crate::source::{Input, Message, Problem, Span, Spans};
use crate::tools::Wording;
use crate::tree::{Count, ForestFormat, Tree};

/// A regular language over the terminals of one [`Grammar`], to match that grammar's sentences with.
///
/// Each method evaluates anew, with the strategy, the engine and the limits of the grammar's
/// [`Options`](crate::Options). It fails with [`Error::Limit`], with [`Error::Grammar`], or with
/// [`Error::Invalid`] if the sweep is asked to read a pattern that repeats without bound.
///
/// ```
/// use dlparse::graph::Pattern;
///
/// let grammar = dlparse::Grammar::new("E -> E '+' E | '(' E ')' | 'n'")?;
/// let pattern = Pattern::new(&grammar, "n .{4}")?;
/// assert_eq!(pattern.count()?.to_u128(), Some(3));
///
/// let shortest = Pattern::new(&grammar, "'(' .*")?.shortest()?;
/// assert_eq!(shortest.unwrap().text.as_deref(), Some("( n )"));
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone)]
pub struct Pattern {
    /// If it lexes by characters, its terminals are spelled out as those.
    grammar: Grammar,
    nfa: Nfa,
    warnings: Vec<Message>,
}

/// A sentence that a [`Pattern`] matches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sentence {
    /// Its terminals, as messages show them: `NUM`, `'+'`.
    pub terminals: Vec<String>,
    /// A short text that lexes to it. There is none if a token has no pattern, say, or two tokens
    /// cannot be kept apart.
    pub text: Option<String>,
}

impl Pattern {
    /// Reads a regular expression over terminals, such as `'(' . (',' .)* ')'`. It has quoted texts,
    /// names of tokens, `.` for any one, `[a b]`, `[^ a b]`, `( | )`, and `* + ? {3} {2,5}`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if it is malformed or has an unknown terminal; [`Error::Grammar`] if a
    /// token's regex is refused; or [`Error::Limit`].
    pub fn new<'t>(grammar: &Grammar, pattern: impl Into<Input<'t>>) -> Result<Self, Error> {
        Self::read(grammar, pattern.into(), Nfa::of_pattern)
    }

    /// Reads a finite automaton: lines `FROM LABEL TO`, `start STATE...` and `accept STATE...`.
    ///
    /// # Errors
    /// As for [`Pattern::new`].
    pub fn automaton<'t>(grammar: &Grammar, lines: impl Into<Input<'t>>) -> Result<Self, Error> {
        Self::read(grammar, lines.into(), Nfa::of_file)
    }

    /// The warnings about its text.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Whether it matches any sentence.
    pub fn has_match(&self) -> Result<bool, Error> {
        self.with_forest(false, |forest, _| Ok(!forest.is_empty()))
    }

    /// How many trees the matching sentences have in all.
    pub fn count(&self) -> Result<Count, Error> {
        self.with_forest(true, |forest, _| Ok(Count(forest.count()?)))
    }

    /// A shortest matching sentence, if there is any.
    pub fn shortest(&self) -> Result<Option<Sentence>, Error> {
        self.with_sentences(|all| all.next().transpose())?
    }

    /// Gives the first `most` matching sentences to `visit`, shortest first, and says whether there
    /// are more. An error of `visit` ends it.
    pub fn for_each_sentence<E: From<Error>>(
        &self,
        most: usize,
        visit: impl FnMut(Sentence) -> Result<(), E>,
    ) -> Result<bool, E> {
        self.with_sentences(|all| visit_first(all, most, visit))?
    }

    /// As [`Pattern::for_each_sentence`], for their trees. The first is that of a shortest sentence.
    ///
    /// A leaf has a shortest text of its terminal, or its name if it has none. Spaces stand between
    /// the leaves, unless the grammar lexes by characters.
    pub fn for_each_tree<E: From<Error>>(
        &self,
        most: usize,
        visit: impl FnMut(Tree<'static>) -> Result<(), E>,
    ) -> Result<bool, E> {
        let gap = if self.grammar.model.lexing.mode == LexerMode::Chars { "" } else { " " };
        self.with_forest(true, |forest, _| {
            let Some(mut wording) = self.wording(forest)? else { return Ok(Ok(false)) };
            let trees = forest.trees()?.map(|derivation| {
                let (derivation, mut text, mut spans) =
                    (derivation?, String::new(), Spans::default());
                for step in derivation.path() {
                    let word = wording.word(step.label).unwrap_or_else(|| self.name(step.label));
                    spans.extend(&[Span::new(text.len(), text.len() + word.len())]);
                    text.extend([&word, gap]);
                }
                Ok(derivation.into_tree(&text, spans).into_owned())
            });
            Ok(visit_first(trees, most, visit))
        })?
    }

    /// Writes the forest of all those trees, and returns whether there is any. If not, it writes
    /// nothing. As a grammar, it derives just the matching sentences. A failed write is [`Error::Io`].
    pub fn write_forest(&self, out: &mut impl Write, format: ForestFormat) -> Result<bool, Error> {
        self.with_forest(true, |forest, states| {
            if forest.is_empty() {
                return Ok(false);
            }
            match format.write(out, forest, &|state| states[state as usize].clone()) {
                Ok(()) => Ok(true),
                Err(ForestError::Io(error)) => Err(error.into()),
                Err(ForestError::Limit(limit)) => Err(limit.into()),
            }
        })
    }

    fn read(
        grammar: &Grammar,
        input: Input,
        read: fn(&str, Glossary) -> Result<Nfa, Problem>,
    ) -> Result<Self, Error> {
        let mut grammar = grammar.clone();
        if grammar.model.lexing.mode == LexerMode::Chars {
            grammar.model = spell_out(&grammar.model).map_err(|it| grammar.error(it))?.into();
        }
        let glossary = Glossary::new(&grammar.model).map_err(|it| grammar.error(it))?;
        let locator = input.locator();
        let mut nfa = read(input.text(), glossary).map_err(|it| Error::of_input(it, input))?;
        let warnings = nfa.warnings.drain(..).map(|it| locator.locate(it)).collect();
        Ok(Self { grammar, nfa, warnings })
    }

    /// Lends the forest, and the names of the states. A forest has each tree once for every path
    /// that reads it, so whatever `shows_trees` needs a deterministic automaton. That can be
    /// exponentially larger, so the others do without.
    fn with_forest<T>(
        &self,
        shows_trees: bool,
        read: impl FnOnce(&mut Forest<'_>, &[String]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (grammar, budget) = (&self.grammar, &self.grammar.budget());
        let Acceptor { states, transitions, accepting } = self.nfa.acceptor(shows_trees, budget)?;
        let (strategy, engine) =
            (grammar.options.settings.strategy, grammar.options.settings.engine);
        let sources = (strategy != Strategy::Naive).then(|| vec![0]);
        let spans = accepting.iter().map(|&end| (0, end));
        Intersection::new(grammar, states.len(), transitions.into(), sources, engine, budget)?
            .with_forest(spans, budget, |forest| read(forest, &states))
    }

    fn with_sentences<T>(
        &self,
        read: impl FnOnce(&mut dyn Iterator<Item = Result<Sentence, Error>>) -> T,
    ) -> Result<T, Error> {
        self.with_forest(false, |forest, _| {
            let Some(mut wording) = self.wording(forest)? else {
                return Ok(read(&mut std::iter::empty()));
            };
            Ok(read(&mut forest.sentences()?.map(|sentence| {
                let sentence = sentence?;
                let terminals = sentence.iter().map(|&terminal| self.name(terminal)).collect();
                Ok(Sentence { terminals, text: wording.plain(&sentence) })
            })))
        })
    }

    /// None if there is no sentence to put into words.
    fn wording(&self, forest: &Forest<'_>) -> Result<Option<Wording>, Error> {
        let wording =
            (!forest.is_empty()).then(|| Wording::new(&self.grammar.model, &self.grammar.budget()));
        wording.transpose().map_err(|problem| self.grammar.error(problem))
    }

    fn name(&self, terminal: TerminalId) -> String {
        self.grammar.model.terminals[terminal].to_string()
    }
}

/// Says whether there are more. One that is beyond a limit counts, as all that was asked for is done.
fn visit_first<T, E: From<Error>>(
    all: impl Iterator<Item = Result<T, Error>>,
    most: usize,
    mut visit: impl FnMut(T) -> Result<(), E>,
) -> Result<bool, E> {
    let mut all = all.fuse();
    all.by_ref().take(most).try_for_each(|item| visit(item?))?;
    Ok(all.next().is_some())
}

impl fmt::Debug for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Pattern").field("grammar", &self.grammar).finish_non_exhaustive()
    }
}
