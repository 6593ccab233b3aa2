//! What a grammar really makes of a text, for tools that must not guess.

use std::ops::Range;
use std::sync::Arc;

use crate::grammar::{Grammar, TerminalId};
use crate::parse::{Need, Pipeline, Session, Settings, Tokens};
use crate::source::{Budget, Problem};

/// A grammar's lexer and parser.
pub(super) struct Reader(Session);

/// The tokens of a text.
pub(super) struct Lexed<'a> {
    /// The bytes and the terminals of each.
    pub(super) tokens: Vec<(Range<usize>, &'a [TerminalId])>,
    /// The offset at which no token starts, if there is one.
    pub(super) stray: Option<usize>,
}

impl Reader {
    pub(super) fn new(grammar: &Grammar, budget: &Budget) -> Result<Self, Problem> {
        let pipeline = Pipeline::new(grammar.clone(), Settings::default(), budget)?;
        Ok(Self(Session::new(Arc::new(pipeline))))
    }

    /// None in mode `all`, and for a text that takes the lexer too much work.
    pub(super) fn lex(&mut self, text: &str) -> Option<Lexed<'_>> {
        let Ok(Tokens::String(string)) = self.0.tokens(text, &Budget::default()) else {
            return None;
        };
        let classes = self.0.lexer_cache().classes();
        let tokens = string.spans.iter().zip(&string.classes);
        Some(Lexed {
            tokens: tokens.map(|(span, &class)| (span.range(), &classes[class][..])).collect(),
            stray: string.unmatched.map(|stray| stray.offset),
        })
    }

    pub(super) fn accepts(&mut self, text: &str, budget: &Budget) -> Result<bool, Problem> {
        Ok(self.0.evaluate(text, Need::Verdict, *budget)?.is_accepted())
    }
}
