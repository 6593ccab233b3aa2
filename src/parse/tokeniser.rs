//! Listing a text's tokens without parsing it, except where the lexer has to ask a parser.

use std::sync::Arc;

use super::drive::{Destination, drive};
use super::recogniser::{Keep, Recogniser};
use super::route::{Route, Settings};
use crate::engine::Tuning;
use crate::grammar::Grammar;
use crate::lex::{Lexer, LexerCache, Scanner, TokenSource, TokenString};
use crate::source::{Budget, LimitExceeded, Problem};

/// A grammar's lexer, for those who have no [`Session`](super::Session). It gives the same tokens.
pub struct Tokeniser {
    /// The lexer.
    pub lexer: Lexer,
    /// The program that it asks, if it asks one.
    route: Option<Arc<Route>>,
}

impl Tokeniser {
    /// In mode `chars`, give it the result of `compile::spell_out`.
    pub fn new(grammar: &Grammar, budget: &Budget) -> Result<Self, Problem> {
        let lexer = Lexer::new(grammar)?;
        let route = || Route::new(grammar.clone().into(), Settings::default(), budget);
        Ok(Self { route: lexer.asks_parser().then(route).transpose()?, lexer })
    }

    /// The tokens, by the longest match even in mode `all`, and the cache that numbers their classes.
    pub fn tokens(
        &self,
        text: &str,
        budget: &Budget,
    ) -> Result<(TokenString, LexerCache), LimitExceeded> {
        let mut cache = self.lexer.cache();
        let mut adviser =
            self.route.clone().map(|it| Recogniser::of_side_route(it, Tuning::default()));
        let source = &mut Scanner::new(&self.lexer, text);
        Ok((list(source, &mut cache, adviser.as_mut(), budget)?, cache))
    }
}

/// All the tokens of a source. Past one that the `adviser` refuses, the source goes on without it.
pub(super) fn list(
    source: &mut dyn TokenSource,
    cache: &mut LexerCache,
    adviser: Option<&mut Recogniser>,
    budget: &Budget,
) -> Result<TokenString, LimitExceeded> {
    let (mut classes, mut spans) = Default::default();
    let mut go_on = |recogniser: Option<&mut Recogniser>| {
        let (classes, spans) = (&mut classes, Some(&mut spans));
        drive(source, cache, Destination { recogniser, classes, lists: true, spans }, budget)
    };
    let mut is_stuck = false;
    if let Some(adviser) = adviser {
        adviser.begin(Keep::Waiting, *budget);
        // It may be stuck at a blank that the adviser does not let it skip.
        is_stuck = go_on(Some(adviser))?.is_stuck;
        adviser.release();
    }
    let is_stuck = is_stuck || go_on(None)?.is_stuck;
    Ok(TokenString { classes, spans, unmatched: is_stuck.then(|| source.stray()) })
}
