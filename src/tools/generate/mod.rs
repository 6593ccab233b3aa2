//! Random texts that a grammar accepts: `generator` draws the terminals, and `wording` spells them.

mod generator;

use std::fmt;
use std::iter::FusedIterator;

use fastrand::Rng;
use hashbrown::HashSet;

pub(super) use generator::Generator;

use super::wording::{Misfit, Wording};
use crate::error::Error;
use crate::grammar::{Pattern, TerminalId};
use crate::parse::{Grammar, Pipeline, Settings};
use crate::source::{
    Diagnostic, LimitExceeded, Message, Problem, Severity, counted, is_line_end, json_excerpt,
};

/// The default bound on a sentence's tokens: about a line of text.
const DEFAULT_MAX_TOKENS: usize = 30;
/// How many sentences in a row may fail to lex back before we conclude that none does.
const TRIES: usize = 1000;
/// How often to draw again rather than repeat a text. A small language has to repeat itself.
const TRIES_FOR_A_NEW_TEXT: usize = 3;
/// How many texts are kept to avoid repeats, and their most bytes: a megabyte in all. Longer texts
/// seldom repeat.
const MAX_REMEMBERED: usize = 10_000;
const LONGEST_REMEMBERED: usize = 100;
/// The most terminals that a remark names, so that it fits a line.
const MAX_NAMED: usize = 5;

/// Which sentences [`Grammar::sentences`] draws.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct SentenceOptions {
    seed: u64,
    max_tokens: Option<usize>,
    one_line: bool,
}

/// Random sentences of a grammar, from [`Grammar::sentences`].
///
/// It has no end, unless an [obstacle](Sentences::obstacle) stops it or an item is an
/// [`Error::Limit`]. Each sentence is a job of its own for the limits.
pub struct Sentences {
    grammar: Grammar,
    generator: Generator,
    wording: Wording,
    random: Rng,
    max_tokens: usize,
    one_line: bool,
    drawn: HashSet<String>,
    warnings: Vec<Message>,
    obstacle: Option<Message>,
    has_failed: bool,
}

impl Grammar {
    /// Draws random sentences. Each obeys the precedence declarations, and its text lexes back to
    /// its tokens. Any sequence of tokens within the bound may come up.
    ///
    /// ```
    /// use dlparse::{Grammar, Parser, tools::SentenceOptions};
    ///
    /// let grammar = Grammar::new("sum -> sum '+' NUM | NUM\nNUM = /[0-9]+/")?;
    /// let parser = Parser::from_grammar(&grammar)?;
    /// for text in grammar.sentences(&SentenceOptions::new().seed(7).max_tokens(9))?.take(20) {
    ///     assert!(parser.recognise(&text?).is_ok());
    /// }
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Grammar`] if the lexer refuses a pattern, or [`Error::Limit`].
    pub fn sentences(&self, options: &SentenceOptions) -> Result<Sentences, Error> {
        Sentences::new(self, options).map_err(|problem| self.error(problem))
    }
}

impl SentenceOptions {
    /// The defaults: seed 0, any text, and at most 30 tokens, or twice the shortest sentence's if
    /// that is more.
    pub fn new() -> Self {
        Self::default()
    }

    /// In one version of dlparse, the same seed gives the same sentences.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most tokens in a sentence.
    pub fn max_tokens(self, tokens: usize) -> Self {
        Self { max_tokens: Some(tokens), ..self }
    }

    /// Whether to leave out the sentences with a line break, unless the grammar has no others.
    pub fn one_line(self, one_line: bool) -> Self {
        Self { one_line, ..self }
    }
}

impl Sentences {
    /// What is left out: a note on tokens with line breaks, and a warning of tokens that no text
    /// lexes as.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// The number of tokens in the shortest sentence, if there is any.
    pub fn shortest_length(&self) -> Option<usize> {
        self.generator.shortest_length()
    }

    /// Why there are no more: the grammar has no sentence, none is short enough, or none that was
    /// tried lexes back to its tokens. The first two are known from the start.
    pub fn obstacle(&self) -> Option<&Message> {
        self.obstacle.as_ref()
    }

    fn new(grammar: &Grammar, options: &SentenceOptions) -> Result<Self, Problem> {
        let pipeline =
            Pipeline::new(grammar.model.clone(), Settings::default(), &grammar.budget())?;
        // Precedence is compiled into this grammar's productions, so the generator need not know it.
        let layered = &pipeline.route.compiled.layout.grammar;
        let wording = Wording::new(&pipeline.grammar, &grammar.budget())?;
        let is_used = layered.used_terminals();
        let list = |is_listed: &dyn Fn(TerminalId) -> bool| {
            let mut listed = layered.terminals.indices().filter(|&id| is_used[id] && is_listed(id));
            let named = listed.by_ref().take(MAX_NAMED);
            let mut names = Vec::from_iter(named.map(|id| layered.terminals[id].to_string()));
            names.extend(listed.next().map(|_| "…".into()));
            (!names.is_empty()).then(|| names.join(", "))
        };
        let breaks_line = |id| wording.example(id).is_some_and(has_line_break);
        let generator_for = |one_line: bool| {
            let is_usable = |id| wording.example(id).is_some() && !(one_line && breaks_line(id));
            Generator::new(layered.with_only_terminals(is_usable))
        };

        let (mut one_line, mut warnings) = (options.one_line, Vec::new());
        let mut generator = generator_for(one_line);
        if let Some(names) = list(&|id| options.one_line && breaks_line(id)) {
            let mut note = format!("to keep to one line, no sentence has {names}");
            // With only the empty sentence left, there would be nothing to see.
            if generator.shortest_length().is_none() || generator.longest_length() == 0 {
                (generator, one_line) = (generator_for(false), false);
                note = "these sentences need line breaks, so one takes several lines".into();
            }
            warnings.push(Diagnostic::new(Severity::Note, note));
        }
        let is_textless =
            |id| wording.example(id).is_none() && layered.terminals[id].pattern != Pattern::Error;
        warnings.extend(list(&is_textless).map(|names| {
            Diagnostic::warning(format!("no text lexes as {names}, so no sentence has it"))
        }));

        let shortest = generator.shortest_length();
        let default = DEFAULT_MAX_TOKENS.max(shortest.unwrap_or(0).saturating_mul(2));
        let max_tokens = options.max_tokens.unwrap_or(default);
        let obstacle = match shortest {
            None => Some("the grammar has no sentence".into()),
            Some(shortest) => (shortest > max_tokens)
                .then(|| format!("the shortest sentence has {}", counted(shortest, "token"))),
        };
        Ok(Self {
            grammar: grammar.clone(),
            generator,
            wording,
            random: Rng::with_seed(options.seed),
            max_tokens,
            one_line,
            drawn: HashSet::new(),
            warnings: warnings.into_iter().map(|it| it.locate(&grammar.source)).collect(),
            obstacle: obstacle.map(|it| Diagnostic::error(it).locate(&grammar.source)),
            has_failed: false,
        })
    }

    fn draw(&mut self) -> Result<Option<String>, LimitExceeded> {
        let budget = self.grammar.budget();
        for attempt in 0..TRIES {
            budget.check(self.generator.bytes(self.max_tokens))?;
            let sentence = self.generator.sentence(self.max_tokens, &mut self.random);
            let text =
                sentence.and_then(|it| self.wording.varied(&it, &mut self.random, self.one_line));
            if let Some(text) = text.filter(|text| !(self.one_line && has_line_break(text)))
                && (self.is_new(&text) || attempt >= TRIES_FOR_A_NEW_TEXT)
            {
                return Ok(Some(text));
            }
        }
        let (model, error) = (
            &self.grammar.model,
            Diagnostic::error("no sentence that was tried lexes back to its tokens"),
        );
        let error = match &self.wording.misfit {
            Some(Misfit { terminal, text, lacking }) => {
                let (token, text) = (&model.terminals[*terminal], json_excerpt(text, 200));
                let error = error.note(format!("the lexer gives no {token} at the end of {text}"));
                match lacking.map(|mode| &model.lexing.modes[mode]) {
                    Some(mode) => error.note(format!("it is in the mode `{mode}` there")),
                    None => error,
                }
            }
            None => error
                .hint("its tokens run together; let white space part them, or try `%lexer all`"),
        };
        self.obstacle = Some(error.locate(&self.grammar.source));
        Ok(None)
    }

    /// Whether a text is not empty, and not among the short ones that were drawn lately.
    fn is_new(&mut self, text: &str) -> bool {
        if self.drawn.len() == MAX_REMEMBERED {
            self.drawn.clear();
        }
        text.len() > LONGEST_REMEMBERED || (!text.is_empty() && self.drawn.insert(text.into()))
    }
}

impl Iterator for Sentences {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed || self.obstacle.is_some() {
            return None;
        }
        let text = self.draw();
        self.has_failed = text.is_err();
        text.map_err(Error::from).transpose()
    }
}

impl FusedIterator for Sentences {}

impl fmt::Debug for Sentences {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Sentences").field("max_tokens", &self.max_tokens).finish_non_exhaustive()
    }
}

fn has_line_break(text: &str) -> bool {
    text.contains(is_line_end)
}
