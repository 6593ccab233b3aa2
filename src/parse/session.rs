//! Running a pipeline on inputs, with one thread's caches.

use std::sync::Arc;

use super::drive::{Destination, drive};
use super::evaluation::{Costs, Evaluation, Need, Outcome};
use super::pipeline::{Pipeline, SideRoute};
use super::recogniser::{Keep, Recogniser};
use super::tokeniser;
use super::tokens::{Tokens, lattice_automaton};
use crate::compile::Strategy;
use crate::datalog::Program;
use crate::engine::AnyChart;
use crate::engine::chain::Position;
use crate::engine::matrix::Wanted;
use crate::forest::InputEdges;
use crate::grammar::TerminalId;
use crate::lex::{Lattice, LexerCache, Scanner, TokenClass, TokenSource, TokenString};
use crate::source::{Budget, LimitExceeded, Problem, Span, Spans, check_length};

/// The place of the pipeline's own recogniser, after those of the side routes.
const OWN: usize = SideRoute::COUNT;

/// Room is set aside for a token in every so many bytes, as dense code has, up to a bound. Pages
/// that stay untouched cost nothing, whereas growing a vector copies it.
const BYTES_PER_TOKEN: usize = 3;
const MAX_RESERVED_TOKENS: usize = 1 << 20;

/// Parses one input after another. The lexer's and the engine's tables stay warm between them.
pub struct Session {
    pub(super) pipeline: Arc<Pipeline>,
    pub(super) cache: LexerCache,
    /// The caller's own tokens, which stand for the text in hand in place of the lexer's.
    pub(super) given: Option<TokenString>,
    /// The same in mode `all`, where they may form a lattice.
    pub(super) given_lattice: Option<Lattice>,
    /// Those that are not in use.
    recognisers: [Option<Recogniser>; OWN + 1],
    /// The one that the lexer asks while tokens are only listed. The others may be in use then.
    adviser: Option<Recogniser>,
    /// The last evaluation, with its chart unless the own recogniser holds that.
    last: Option<(Outcome, Option<AnyChart>)>,
    batch: Vec<TokenClass>,
}

impl Session {
    /// A session with cold tables.
    pub fn new(pipeline: Arc<Pipeline>) -> Self {
        let cache = pipeline.lexer.cache();
        let (given, recognisers, adviser, last, batch) = Default::default();
        Self { pipeline, cache, given, given_lattice: None, recognisers, adviser, last, batch }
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
        if let Some(given) = &self.given_lattice {
            return Ok(Tokens::Lattice(given.clone()));
        } else if self.reads_lattice() {
            return self.pipeline.lexer.lattice(&mut self.cache, text, budget).map(Tokens::Lattice);
        }
        self.token_string(text, 0, budget).map(Tokens::String)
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
        if !self.stream(text, None, need, budget)? {
            self.last = Some(self.evaluate_whole(text, need, budget)?);
        }
        Ok(self.evaluation().expect("it was just made"))
    }

    /// Evaluates the clauses on a text's tokens as they come, which [`Session::evaluation`] then has.
    /// A `source` takes the place of the session's own. Gives `false`, and takes no token, if the
    /// settings need the input whole.
    pub fn stream(
        &mut self,
        text: &str,
        source: Option<&mut dyn TokenSource>,
        need: Need,
        budget: Budget,
    ) -> Result<bool, LimitExceeded> {
        self.last = None;
        self.renew_recogniser();
        let Pipeline { route, lexing_route, settings, .. } = &*self.pipeline;
        let can_stream = settings.strategy == Strategy::Magic
            && !self.reads_lattice()
            && lexing_route.as_ref().is_none_or(|asked| Arc::ptr_eq(asked, route));
        let Some(recogniser) = self.recognisers[OWN].as_mut().filter(|_| can_stream) else {
            return Ok(false);
        };
        let keeps = need == Need::Facts;
        let room = if keeps { (text.len() / BYTES_PER_TOKEN).min(MAX_RESERVED_TOKENS) } else { 0 };
        recogniser.begin(if keeps { Keep::Facts } else { Keep::Waiting }, budget);
        recogniser.reserve(room);
        let mut spans = Spans::with_capacity(room);
        let destination = Destination {
            recogniser: Some(recogniser),
            classes: &mut self.batch,
            lists: false,
            spans: keeps.then_some(&mut spans),
        };
        let mut own = source_of(&self.pipeline, self.given.as_ref(), text, 0);
        let source: &mut dyn TokenSource =
            if let Some(source) = source { source } else { &mut *own };
        let driven = drive(source, &mut self.cache, destination, &budget)?;
        let started = budget.now();
        let is_accepted = recogniser.finish(driven.misfit)?;
        let evaluation = driven.evaluation + budget.since(started);
        if keeps && driven.tokens > MAX_RESERVED_TOKENS / 4 {
            // The tree comes next, and with it the peak of memory.
            spans.shrink_to_fit();
            recogniser.shrink_to_fit();
        }
        let costs =
            Costs { tokens: driven.tokens, lexing: driven.lexing, evaluation, ..Costs::default() };
        let outcome = Outcome {
            ends: Vec::from_iter(is_accepted.then_some(spans.len() as Position)),
            tokens: Tokens::String(TokenString { spans, ..TokenString::default() }),
            input: InputEdges::string(),
            costs: costs.with_work_of(&recogniser.chart),
            need,
            budget,
        };
        self.last = Some((outcome, None));
        Ok(true)
    }

    /// The last evaluation, unless other work has taken its place since.
    pub fn evaluation(&mut self) -> Option<Evaluation<'_>> {
        let (outcome, chart) = self.last.as_mut()?;
        let (chart, recipes) = match chart {
            Some(chart) => (chart, None),
            None => {
                self.recognisers[OWN].as_mut().map(|it| (&mut it.chart, Some(&mut it.recipes)))?
            }
        };
        Some(Evaluation::new(&self.pipeline.route, &self.cache, outcome, chart, recipes))
    }

    /// How the last evaluation came out, unless other work has taken its place since.
    pub(super) fn outcome(&self) -> Option<&Outcome> {
        self.last.as_ref().map(|last| &last.0)
    }

    /// Lexes the whole text first, and hands it to the engine as an automaton.
    fn evaluate_whole(
        &mut self,
        text: &str,
        need: Need,
        budget: Budget,
    ) -> Result<(Outcome, Option<AnyChart>), Problem> {
        let started = budget.now();
        let tokens = self.tokens(text, &budget)?;
        let mut costs =
            Costs { tokens: tokens.count(), lexing: budget.since(started), ..Costs::default() };
        let (route, cache) = (&*self.pipeline.route, &self.cache);
        let (compiled, evaluator) = (&route.compiled, &route.choice.evaluator);
        let automaton = tokens.automaton(&compiled.layout, cache);
        evaluator.forecast(&compiled.plan, &automaton, &budget)?;
        let mut other = None;
        let chart = if let Some(recogniser) = &mut self.recognisers[OWN] {
            // The session's own sweep has its tables warm.
            let started = budget.now();
            recogniser.feed_lattice(&automaton, budget)?;
            costs.evaluation = budget.since(started);
            &mut recogniser.chart
        } else {
            let (goal, program) = ([route.goal()], || tokens.program(compiled, cache));
            let wanted = if need == Need::Verdict { Wanted::Only(&goal) } else { Wanted::All };
            let (chart, effort) =
                evaluator.evaluate(&compiled.plan, &automaton, program, wanted, &budget)?;
            (costs.evaluation, costs.bytes, costs.steps) =
                (effort.time, effort.bytes, effort.steps);
            other.insert(chart)
        };
        let mut ends = tokens.ends();
        ends.retain(|&end| chart.holds(route.goal(), 0, end));
        let input = match tokens {
            Tokens::String(_) => InputEdges::string(),
            Tokens::Lattice(_) => InputEdges::lattice(&automaton),
        };
        Ok((Outcome { tokens, input, ends, costs: costs.with_work_of(chart), need, budget }, other))
    }

    /// Forgets the input in hand, and gives back the memory of its chart if that is large.
    pub(super) fn release(&mut self) {
        (self.last, self.given, self.given_lattice) = (None, None, None);
        self.recognisers.iter_mut().flatten().for_each(Recogniser::release);
    }

    /// Whether the text in hand is read as a lattice of tokens rather than a string.
    pub(super) fn reads_lattice(&self) -> bool {
        self.pipeline.reads_lattice() && self.given.is_none()
    }

    /// The tokens from `offset` on, by the longest match even in mode `all`.
    pub(super) fn token_string(
        &mut self,
        text: &str,
        offset: usize,
        budget: &Budget,
    ) -> Result<TokenString, LimitExceeded> {
        check_length(text)?;
        let route = self.pipeline.lexing_route.as_ref().filter(|_| self.given.is_none());
        let adviser = route.map(|route| {
            let known = self.adviser.take().filter(|known| !known.is_bloated());
            let new = || Recogniser::of_side_route(route.clone(), self.pipeline.settings.tuning);
            self.adviser.insert(known.unwrap_or_else(new))
        });
        let mut source = source_of(&self.pipeline, self.given.as_ref(), text, offset);
        tokeniser::list(&mut *source, &mut self.cache, adviser, budget)
    }

    /// Has a recogniser read a whole lattice. Gives the last position that it reaches.
    pub(super) fn feed_lattice(
        &self,
        recogniser: &mut Recogniser,
        lattice: &Lattice,
        budget: Budget,
    ) -> Result<Position, LimitExceeded> {
        let automaton = lattice_automaton(lattice, &recogniser.route.compiled.layout, &self.cache);
        recogniser.feed_lattice(&automaton, budget)
    }

    /// Every terminal whose longest match is this token, those that lose a tie included.
    pub(super) fn tied_terminals(&mut self, text: &str, token: Span) -> Vec<TerminalId> {
        let matches = self.pipeline.lexer.matches_at(&mut self.cache, text, token.start as usize);
        // A limit here only shortens the list, and must not fail the next input.
        _ = self.cache.check();
        matches.into_iter().filter(|it| it.1 == token.range().len()).map(|it| it.0).collect()
    }

    /// Lends a side route's recogniser, with its tables as warm as the last use left them.
    pub(super) fn with_recogniser<T>(
        &mut self,
        which: SideRoute,
        work: impl FnOnce(&mut Self, &mut Recogniser) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        // It may be the own recogniser, whose chart is then overwritten.
        self.last = None;
        let route = self.pipeline.side_route(which)?;
        let is_own = Arc::ptr_eq(&route, &self.pipeline.route);
        let slot = if is_own { OWN } else { which as usize };
        let known = self.recognisers[slot].take().filter(|known| !known.is_bloated());
        let mut recogniser = known
            .unwrap_or_else(|| Recogniser::of_side_route(route, self.pipeline.settings.tuning));
        let result = work(self, &mut recogniser);
        self.recognisers[slot] = Some(recogniser);
        result
    }

    fn renew_recogniser(&mut self) {
        let own = &mut self.recognisers[OWN];
        if own.as_ref().is_none_or(Recogniser::is_bloated) {
            *own = Recogniser::new(self.pipeline.route.clone(), self.pipeline.settings.tuning);
        }
    }
}

/// Where the tokens of a text come from, starting at `offset`.
fn source_of<'a>(
    pipeline: &'a Pipeline,
    given: Option<&'a TokenString>,
    text: &'a str,
    offset: usize,
) -> Box<dyn TokenSource + 'a> {
    match given {
        Some(given) => Box::new(given.replay()),
        None => {
            let mut scanner = Scanner::new(&pipeline.lexer, text);
            scanner.progress.at.offset = offset;
            Box::new(scanner)
        }
    }
}
