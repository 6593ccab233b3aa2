//! Running a pipeline on inputs, with one thread's caches.

use std::sync::Arc;
use std::time::Instant;

use super::evaluation::{ChartHolder, Costs, Evaluation};
use super::pipeline::SideRoute;
use super::reader::TokenReader;
use super::tokens::BATCH;
use super::{Pipeline, TokenString, Tokens};
use crate::compile::Compiled;
use crate::compile::Strategy;
use crate::datalog::Program;
use crate::engine::chain::{Automaton, ListedChart, TokenClass};
use crate::engine::matrix::{self, Wanted};
use crate::engine::sweep::Keep;
use crate::engine::{Evaluator, general};
use crate::grammar::TerminalId;
use crate::input::{Lexer, LexerCache, Stop};
use crate::source::{Budget, LimitExceeded, MAX_TEXT_BYTES, Problem, Span, Spans, text_too_long};

const MAX_RESERVED_TOKENS: usize = 1 << 20;

/// Parses one input after another. The lexer's and the engine's tables stay warm between them.
#[derive(Debug)]
pub struct Session {
    pub(super) pipeline: Arc<Pipeline>,
    pub(super) cache: LexerCache,
    /// The readers that are not in use, the pipeline's own last.
    readers: [Option<TokenReader>; SideRoute::COUNT + 1],
    batch: Vec<TokenClass>,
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
        let started = Instant::now();
        let tokens = self.tokens(text, &budget)?;
        let mut costs =
            Costs { tokens: tokens.count(), lexing: started.elapsed(), ..Costs::default() };
        let started = Instant::now();
        let (route, cache) = (&*self.pipeline.route, &self.cache);
        let plan = &route.compiled.plan;
        let input = tokens.automaton(&route.compiled.layout, cache);
        let facts = match (&mut self.readers[SideRoute::COUNT], &route.choice.evaluator) {
            (Some(reader), _) => {
                reader.sweep.read_lattice(&input, budget)?;
                ChartHolder::Sweep(reader)
            }
            (None, Evaluator::Matrix) => {
                let goal = [route.goal()];
                let wanted = if need == Need::Verdict { Wanted::Only(&goal) } else { Wanted::All };
                let chart = matrix::evaluate(plan, &input, wanted, &budget)?;
                (costs.bytes, costs.steps) = (chart.bytes(), chart.work());
                ChartHolder::Other(Box::new(chart))
            }
            (None, _) => {
                let model = general::evaluate(&tokens.program(&route.compiled, cache), &budget)?;
                (costs.bytes, costs.steps) = (model.bytes(), model.work());
                costs.evaluation = started.elapsed();
                ChartHolder::Other(Box::new(listed(&model, &route.compiled, &input)))
            }
        };
        if costs.evaluation.is_zero() {
            costs.evaluation = started.elapsed();
        }
        Ok(Evaluation::new(route, cache, facts, (tokens, &input), costs, budget))
    }

    /// Recognises a text that arrives in pieces, and holds only one piece at a time. `more` appends
    /// the next piece to its argument, and says whether another may follow. Gives `None` if the
    /// settings need the text whole.
    pub fn recognise_pieces<E: From<LimitExceeded>>(
        &mut self,
        mut more: impl FnMut(&mut String) -> Result<bool, E>,
        budget: Budget,
    ) -> Result<Option<bool>, E> {
        self.renew_reader();
        let streams = self.streams();
        let Some(reader) = self.readers[SideRoute::COUNT].as_mut().filter(|_| streams) else {
            return Ok(None);
        };
        let (lexer, cache, batch) = (&self.pipeline.lexer, &mut self.cache, &mut self.batch);
        reader.sweep.begin(Keep::Waiting, budget);
        let (mut piece, mut offset, mut goes_on) = (String::new(), 0, true);
        while goes_on {
            // Anchors look one character back.
            let done = piece.floor_char_boundary(usize::saturating_sub(offset, 1));
            piece.drain(..done);
            offset -= done;
            // An unfinished token is lexed again, so let the piece at least double.
            let enough = 2 * piece.len() + 1;
            while goes_on && piece.len() < enough {
                goes_on = more(&mut piece)?;
            }
            check_length(&piece).and(budget.check(piece.len()))?;
            let scan = if goes_on { Lexer::scan_chunk } else { Lexer::scan };
            loop {
                batch.clear();
                let stop = scan(lexer, cache, &piece, &mut offset, batch, None, BATCH);
                if stop == Stop::NoMatch || reader.read(batch, cache)? < batch.len() {
                    return Ok(Some(false));
                }
                if stop == Stop::End {
                    break;
                }
            }
        }
        Ok(Some(reader.is_sentence()?))
    }

    /// Gives back the memory of the last input's chart, if it is large.
    pub(super) fn release(&mut self) {
        self.readers.iter_mut().flatten().for_each(|reader| reader.sweep.release());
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
        let slot = if is_own { SideRoute::COUNT } else { which as usize };
        let known = self.readers[slot].take().filter(|reader| !reader.is_bloated());
        let mut reader = known
            .unwrap_or_else(|| TokenReader::of_side_route(route, self.pipeline.settings.tuning));
        let result = work(self, &mut reader);
        self.readers[slot] = Some(reader);
        result
    }

    fn renew_reader(&mut self) {
        let own = &mut self.readers[SideRoute::COUNT];
        if own.as_ref().is_none_or(|reader| reader.is_bloated()) {
            *own = TokenReader::new(self.pipeline.route.clone(), self.pipeline.settings.tuning);
        }
    }

    /// Whether tokens can go to the engine as they are lexed.
    fn streams(&self) -> bool {
        self.readers[SideRoute::COUNT].is_some()
            && self.pipeline.settings.strategy == Strategy::Magic
            && !self.pipeline.reads_lattice()
    }

    fn sweep_text(
        &mut self,
        text: &str,
        need: Need,
        budget: Budget,
    ) -> Result<Evaluation<'_>, LimitExceeded> {
        let reader = self.readers[SideRoute::COUNT].as_mut().expect("the session streams");
        let (lexer, cache, batch) = (&self.pipeline.lexer, &mut self.cache, &mut self.batch);
        let keeps = need == Need::Facts;
        reader.sweep.begin(if keeps { Keep::Facts } else { Keep::Waiting }, budget);
        // Room that stays unused costs nothing, and growing into it copies nothing.
        let likely_tokens = if keeps { (text.len() / 3).min(MAX_RESERVED_TOKENS) } else { 0 };
        reader.sweep.reserve(likely_tokens);
        let (mut spans, mut lexed_spans) = (Spans::with_capacity(likely_tokens), Vec::new());
        let (mut offset, mut costs) = (0, Costs::default());
        let mut started = Instant::now();
        let misfit = loop {
            batch.clear();
            lexed_spans.clear();
            let stop = lexer.scan(
                cache,
                text,
                &mut offset,
                batch,
                keeps.then_some(&mut lexed_spans),
                BATCH,
            );
            spans.extend(&lexed_spans);
            costs.tokens += batch.len();
            let lexed = Instant::now();
            costs.lexing += lexed - started;
            let fitted = reader.read(batch, cache)?;
            started = Instant::now();
            costs.evaluation += started - lexed;
            match (batch.get(fitted), stop) {
                (Some(&class), _) => break Some(reader.class(class, cache)),
                (None, Stop::NoMatch) => break Some(reader.token(&[])),
                (None, Stop::End) => break None,
                (None, Stop::Full) => budget.check(spans.bytes())?,
            }
        };
        let route = &*self.pipeline.route;
        let reached = reader.sweep.finish(route.goal(), misfit.unwrap_or(reader.end))?;
        costs.evaluation += started.elapsed();
        if keeps && costs.tokens > MAX_RESERVED_TOKENS / 4 {
            // The tree comes next, and with it the peak of memory.
            spans.shrink_to_fit();
            reader.sweep.shrink_to_fit();
        }
        let accepted = reached && misfit.is_none();
        Ok(Evaluation::of_string(route, cache, reader, spans, accepted, costs, budget))
    }
}

fn check_length(text: &str) -> Result<(), LimitExceeded> {
    if text.len() > MAX_TEXT_BYTES { Err(text_too_long()) } else { Ok(()) }
}

/// The general engine's facts, as a chart.
pub(super) fn listed<'a>(
    model: &general::Model,
    compiled: &'a Compiled,
    input: &Automaton,
) -> ListedChart<'a> {
    let program = &compiled.program;
    let derived = program.derived();
    let relations = program.relations.indices().filter(|&relation| derived[relation]);
    let facts = relations.flat_map(|relation| {
        model.facts(relation).map(move |fact| {
            let position = |at: usize| fact[at].as_small().expect("a clause derives positions");
            (relation, position(0), position(fact.len() - 1))
        })
    });
    ListedChart::new(&compiled.plan, input, facts.collect())
}
