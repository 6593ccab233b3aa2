//! Random texts that a grammar accepts.

use fastrand::Rng;
use hashbrown::HashSet;

use super::Wording;
use crate::grammar::{Generator, Grammar, Pattern, TerminalId};
use crate::parse::Pipeline;
use crate::source::{Budget, LimitExceeded, Problem, is_line_end};

/// How many sentences may fail to lex back before there is taken to be none that does.
const TRIES: usize = 1000;
/// How often to draw again rather than repeat a text.
const TRIES_FOR_A_NEW_TEXT: usize = 3;

/// Draws sentences that precedence allows, and puts them into words.
pub struct RandomTexts {
    generator: Generator,
    pub(super) wording: Wording,
    random: Rng,
    on_one_line: bool,
    drawn: HashSet<String>,
    /// The terminals that are left out because their text has a line break.
    pub line_breaks: Vec<TerminalId>,
    /// The terminals that are left out because no text lexes as them.
    pub textless: Vec<TerminalId>,
}

impl RandomTexts {
    /// Prepares the pipeline's grammar. With `on_one_line`, no text has a line break.
    ///
    /// # Errors
    /// If a token's pattern is too large.
    pub fn new(pipeline: &Pipeline, seed: u64, on_one_line: bool) -> Result<Self, Problem> {
        let layered: &Grammar = &pipeline.route.compiled.layout.grammar;
        let wording = Wording::new(&pipeline.grammar)?;
        let breaks_line = |id| on_one_line && wording.example(id).is_some_and(has_line_break);
        let usable =
            layered.with_only_terminals(|id| wording.example(id).is_some() && !breaks_line(id));
        let is_used = layered.used_terminals();
        let used = || layered.terminals.indices().filter(|&id| is_used[id]);
        let is_textless = |&id: &TerminalId| {
            wording.example(id).is_none() && layered.terminals[id].pattern != Pattern::Error
        };
        Ok(Self {
            generator: Generator::new(usable),
            random: Rng::with_seed(seed),
            on_one_line,
            drawn: HashSet::new(),
            line_breaks: used().filter(|&id| breaks_line(id)).collect(),
            textless: used().filter(is_textless).collect(),
            wording,
        })
    }

    /// The number of tokens in the shortest sentence, if there is any.
    pub fn shortest_length(&self) -> Option<usize> {
        self.generator.shortest_length()
    }

    /// No sentence has more tokens than this.
    pub fn longest_length(&self) -> usize {
        self.generator.longest_length()
    }

    /// A text of at most `max_tokens` tokens; none if no sentence that was drawn lexes back.
    ///
    /// # Errors
    /// If a sentence that long would pass the budget.
    pub fn text(
        &mut self,
        max_tokens: usize,
        budget: &Budget,
    ) -> Result<Option<String>, LimitExceeded> {
        const BYTES_PER_TOKEN: usize = 64;
        for attempt in 0..TRIES {
            budget.check(max_tokens.min(self.longest_length()).saturating_mul(BYTES_PER_TOKEN))?;
            let Some(sentence) = self.tokens(max_tokens) else { break };
            let text = self.wording.varied(&sentence, &mut self.random);
            let text = text.filter(|text| !(self.on_one_line && has_line_break(text)));
            if let Some(text) =
                text.filter(|text| self.is_new(text) || attempt >= TRIES_FOR_A_NEW_TEXT)
            {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// Whether a text is not empty, and not among the short ones that were drawn lately.
    fn is_new(&mut self, text: &str) -> bool {
        const MAX_REMEMBERED: usize = 10_000;
        const LONGEST_REMEMBERED: usize = 100;
        if self.drawn.len() == MAX_REMEMBERED {
            self.drawn.clear();
        }
        text.len() > LONGEST_REMEMBERED || (!text.is_empty() && self.drawn.insert(text.into()))
    }

    pub(super) fn tokens(&mut self, max_tokens: usize) -> Option<Vec<TerminalId>> {
        self.generator.sentence(max_tokens, &mut self.random)
    }
}

fn has_line_break(text: &str) -> bool {
    text.contains(is_line_end)
}
