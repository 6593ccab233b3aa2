//! The one loop that takes tokens from a source: to feed a recogniser, to list them, or both.

use std::time::Duration;

use super::recogniser::{BATCH, Recogniser, Token};
use crate::grammar::TerminalId;
use crate::lex::{Demand, LexerCache, Stop, TokenBatch, TokenClass, TokenSource};
use crate::source::{Budget, LimitExceeded, Spans};

/// Where the tokens go.
pub(super) struct Destination<'a> {
    /// Reads them as they come. The loop ends at the first that does not fit.
    pub recogniser: Option<&'a mut Recogniser>,
    /// Gets the class of each. With a recogniser it is scratch space, cleared for each batch.
    pub classes: &'a mut Vec<TokenClass>,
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
    Destination { mut recogniser, classes, mut spans }: Destination<'_>,
    budget: &Budget,
) -> Result<Driven, LimitExceeded> {
    let (mut driven, mut batch_spans) = (Driven::default(), Vec::new());
    let mut started = budget.now();
    loop {
        if recogniser.is_some() {
            classes.clear();
        }
        batch_spans.clear();
        let known = classes.len();
        let batch = TokenBatch::new(classes, spans.is_some().then_some(&mut batch_spans), BATCH);
        let stop = source.next(cache, &mut recogniser, batch)?;
        spans.iter_mut().for_each(|spans| spans.extend(&batch_spans));
        driven.tokens += classes.len() - known;
        driven.is_stuck = stop == Stop::NoMatch;
        let lexed = budget.now();
        driven.lexing += lexed.saturating_sub(started);
        started = lexed;

        if let Some(recogniser) = &mut recogniser {
            let fitted = recogniser.feed_classes(classes, cache)?;
            started = budget.now();
            driven.evaluation += started.saturating_sub(lexed);
            driven.misfit = match classes.get(fitted) {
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

impl Demand for Option<&mut Recogniser> {
    fn terminals(&mut self) -> Result<Option<Vec<TerminalId>>, LimitExceeded> {
        self.as_mut().map(|recogniser| recogniser.expected()).transpose()
    }
}
