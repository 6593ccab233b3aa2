//! Running a pipeline on inputs, with one thread's caches.

use std::sync::Arc;

use super::evaluation::{ChartHolder, Costs, Evaluation};
use super::pipeline::SideRoute;
use super::reader::TokenReader;
use super::{Pipeline, TokenString, Tokens};
use crate::datalog::Program;
use crate::engine::chain::TokenClass;
use crate::engine::matrix::Wanted;
use crate::grammar::TerminalId;
use crate::lex::LexerCache;
use crate::source::{Budget, LimitExceeded, MAX_TEXT_BYTES, Problem, Span, text_too_long};

/// The place of the pipeline's own reader, after those of the side routes.
pub(super) const OWN: usize = SideRoute::COUNT;

/// Parses one input after another. The lexer's and the engine's tables stay warm between them.
pub struct Session {
    pub(super) pipeline: Arc<Pipeline>,
    pub(super) cache: LexerCache,
    /// The readers that are not in use.
    pub(super) readers: [Option<TokenReader>; OWN + 1],
    pub(super) batch: Vec<TokenClass>,
}

/// How much of an evaluation will be looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Only whether the input is a sentence.
    Verdict,
    /// Its facts or its trees.
    Facts,
}

impl Session {
    /// A session with cold tables.
    pub fn new(pipeline: Arc<Pipeline>) -> Self {
        let cache = pipeline.lexer.cache();
        Self { pipeline, cache, readers: Default::default(), batch: Vec::new() }
    }

    /// What it runs.
    pub fn pipeline(&self) -> &Arc<Pipeline> {
        &self.pipeline
    }

    /// The cache that gives its token classes their meaning.
    pub fn lexer_cache(&self) -> &LexerCache {
        &self.cache
    }

    /// Lexes a whole text.
    pub fn tokens(&mut self, text: &str, budget: &Budget) -> Result<Tokens, LimitExceeded> {
        check_length(text)?;
        if self.pipeline.reads_lattice() {
            return self.pipeline.lexer.lattice(&mut self.cache, text, budget).map(Tokens::Lattice);
        }
        self.token_string(text, budget).map(Tokens::String)
    }

    /// The program with a text's tokens as its facts, and the query. Any Datalog engine derives
    /// from it what [`Session::evaluate`] does.
    pub fn program(&mut self, text: &str, budget: &Budget) -> Result<Program, LimitExceeded> {
        Ok(self.tokens(text, budget)?.program(&self.pipeline.route.compiled, &self.cache))
    }

    /// Evaluates the clauses on a text.
    pub fn evaluate(
        &mut self,
        text: &str,
        need: Need,
        budget: Budget,
    ) -> Result<Evaluation<'_>, Problem> {
        check_length(text)?;
        self.renew_reader();
        if self.streams() {
            return Ok(self.sweep_text(text, need, budget)?);
        }
        let started = budget.now();
        let tokens = self.tokens(text, &budget)?;
        let mut costs =
            Costs { tokens: tokens.count(), lexing: budget.since(started), ..Costs::default() };
        let (route, cache) = (&*self.pipeline.route, &self.cache);
        let (compiled, evaluator) = (&route.compiled, &route.choice.evaluator);
        let input = tokens.automaton(&compiled.layout, cache);
        evaluator.forecast(&compiled.plan, &input, &budget)?;
        let facts = if let Some(reader) = &mut self.readers[OWN] {
            // The session's own sweep has its tables warm.
            let started = budget.now();
            reader.sweep().read_lattice(&input, budget)?;
            costs.evaluation = budget.since(started);
            ChartHolder::Sweep(reader)
        } else {
            let (goal, program) = ([route.goal()], || tokens.program(compiled, cache));
            let wanted = if need == Need::Verdict { Wanted::Only(&goal) } else { Wanted::All };
            let (chart, effort) =
                evaluator.evaluate(&compiled.plan, &input, program, wanted, &budget)?;
            (costs.evaluation, costs.bytes, costs.steps) =
                (effort.time, effort.bytes, effort.steps);
            ChartHolder::Other(chart)
        };
        Ok(Evaluation::new(route, cache, facts, (tokens, &input), costs, budget))
    }

    /// Gives back the memory of the last input's chart, if it is large.
    pub(super) fn release(&mut self) {
        self.readers.iter_mut().flatten().for_each(|reader| reader.sweep().release());
    }

    pub(super) fn token_string(
        &mut self,
        text: &str,
        budget: &Budget,
    ) -> Result<TokenString, LimitExceeded> {
        check_length(text)?;
        let mut string = TokenString::default();
        string.extend((&self.pipeline.lexer, &mut self.cache), text, 0, budget)?;
        Ok(string)
    }

    /// Every terminal whose longest match is this token, those that lose a tie included.
    pub(super) fn tied_terminals(&mut self, text: &str, token: Span) -> Vec<TerminalId> {
        let matches = self.pipeline.lexer.matches_at(&mut self.cache, text, token.start as usize);
        matches.into_iter().filter(|it| it.1 == token.range().len()).map(|it| it.0).collect()
    }

    /// Lends a side route's reader, with its tables as warm as the last use left them.
    pub(super) fn with_reader<T>(
        &mut self,
        which: SideRoute,
        work: impl FnOnce(&mut Self, &mut TokenReader) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let route = self.pipeline.side_route(which)?;
        let is_own = Arc::ptr_eq(&route, &self.pipeline.route);
        let slot = if is_own { OWN } else { which as usize };
        let known = self.readers[slot].take_if(|reader| !reader.is_bloated());
        let mut reader = known
            .unwrap_or_else(|| TokenReader::of_side_route(route, self.pipeline.settings.tuning));
        let result = work(self, &mut reader);
        self.readers[slot] = Some(reader);
        result
    }

    pub(super) fn renew_reader(&mut self) {
        let own = &mut self.readers[OWN];
        if own.as_mut().is_none_or(|reader| reader.is_bloated()) {
            *own = TokenReader::new(self.pipeline.route.clone(), self.pipeline.settings.tuning);
        }
    }
}

pub(super) fn check_length(text: &str) -> Result<(), LimitExceeded> {
    if text.len() > MAX_TEXT_BYTES { Err(text_too_long()) } else { Ok(()) }
}
