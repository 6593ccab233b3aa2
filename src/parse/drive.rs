//! The one loop that takes tokens from a source: to feed a recogniser, to list them, or both.

use std::time::Duration;

use super::recogniser::{BATCH, Recogniser, Token};
use crate::lex::{Demand, LexerCache, Outlook, Stop, TokenBatch, TokenClass, TokenSource};
use crate::source::{Budget, LimitExceeded, Spans};

/// Where the tokens go.
pub(super) struct Destination<'a> {
    /// Reads them as they come. The loop ends at the first that does not fit.
    pub recogniser: Option<&'a mut Recogniser>,
    /// Gets the class of each.
    pub classes: &'a mut Vec<TokenClass>,
    /// Whether `classes` keeps them all. If not it is scratch space, cleared for each batch.
    pub lists: bool,
    /// Gets the place of each.
    pub spans: Option<&'a mut Spans>,
}

/// How the loop went.
#[derive(Default)]
pub(super) struct Driven {
    /// Whether the source came to text that is no token.
    pub is_stuck: bool,
    /// What the recogniser could not read: a token, or that text as a token of no terminal.
    pub misfit: Option<Token>,
    /// How many tokens the source gave.
    pub tokens: usize,
    /// The time in the source.
    pub lexing: Duration,
    /// The time in the recogniser.
    pub evaluation: Duration,
}

/// Takes tokens until the source has no more, or one does not fit.
pub(super) fn drive(
    source: &mut dyn TokenSource,
    cache: &mut LexerCache,
    Destination { mut recogniser, classes, lists, mut spans }: Destination<'_>,
    budget: &Budget,
) -> Result<Driven, LimitExceeded> {
    let (mut driven, mut batch_spans) = (Driven::default(), Vec::new());
    let mut started = budget.now();
    loop {
        if !lists {
            classes.clear();
        }
        batch_spans.clear();
        let known = classes.len();
        let batch = TokenBatch::new(classes, spans.is_some().then_some(&mut batch_spans), BATCH);
        let mut reader = recogniser.as_deref_mut().map(|it| Reader::new(it, budget));
        let stop = source.next(cache, reader.as_mut().map(|it| it as _), batch)?;
        let (taken, reading) = reader.map_or_else(Default::default, |it| (it.taken, it.time));
        spans.iter_mut().for_each(|spans| spans.extend(&batch_spans));
        driven.tokens += classes.len() - known;
        driven.is_stuck = stop == Stop::NoMatch;
        let lexed = budget.now();
        driven.lexing += lexed.saturating_sub(started + reading);
        driven.evaluation += reading;
        started = lexed;

        if let Some(recogniser) = &mut recogniser {
            let unread = &classes[known + taken..];
            let fitted = recogniser.feed_classes(unread, cache)?;
            started = budget.now();
            driven.evaluation += started.saturating_sub(lexed);
            driven.misfit = match unread.get(fitted) {
                Some(&class) => Some(recogniser.class(class, cache)),
                None => driven.is_stuck.then(|| recogniser.token(&[])),
            };
        }
        let is_over = stop != Stop::Full || driven.misfit.is_some();
        // After the last batch a recogniser has its verdict, which no limit should take away.
        if !is_over || recogniser.is_none() {
            budget.check(spans.as_ref().map_or(0, |it| it.bytes()) + size_of_val(&classes[..]))?;
        }
        if is_over {
            return Ok(driven);
        }
    }
}

/// Reading fewer tokens than this is not timed, since the clock would take longer than they do. It
/// counts as lexing.
const MIN_TIMED: usize = 32;

/// A recogniser as one call of a source sees it.
pub(super) struct Reader<'a> {
    recogniser: &'a mut Recogniser,
    budget: &'a Budget,
    /// How many of the batch's tokens it has read.
    pub taken: usize,
    time: Duration,
    /// The last answer, after how many tokens it was given.
    may_skip: Option<(usize, bool)>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(recogniser: &'a mut Recogniser, budget: &'a Budget) -> Self {
        Self { recogniser, budget, taken: 0, time: Duration::ZERO, may_skip: None }
    }
}

impl Demand for Reader<'_> {
    fn take(&mut self, tokens: &[TokenClass], cache: &LexerCache) -> Result<usize, LimitExceeded> {
        let started = (tokens.len() >= MIN_TIMED).then(|| self.budget.now());
        let fitted = self.recogniser.feed_classes(tokens, cache)?;
        self.time += started.map_or(Duration::ZERO, |started| self.budget.since(started));
        self.taken += fitted;
        Ok(fitted)
    }

    fn outlook(&mut self, cache: &mut LexerCache) -> Result<Outlook, LimitExceeded> {
        self.recogniser.outlook(cache)
    }

    fn may_skip(&mut self) -> Result<bool, LimitExceeded> {
        // Each blank of a gap is asked about.
        let known = self.may_skip.filter(|it| it.0 == self.taken).map(|it| it.1);
        let may_skip = known.map_or_else(|| self.recogniser.may_skip(), Ok)?;
        self.may_skip = Some((self.taken, may_skip));
        Ok(may_skip)
    }

    fn is_sentence(&mut self) -> Result<bool, LimitExceeded> {
        self.recogniser.is_sentence()
    }
}
