//! What may come after a prefix.

use super::pipeline::SideRoute;
use super::recogniser::{Keep, Recogniser};
use super::{Session, Tokens};
use crate::engine::chain::Position;
use crate::grammar::TerminalId;
use crate::lex::TokenString;
use crate::source::{Budget, LimitExceeded, Problem, Span};

/// An unfinished token may have been lexed as up to this many shorter ones: `1.e` as `1`, `.`
/// and `e`. Each costs a pass of the lexer, so the search goes back no further.
const MAX_PIECES: usize = 8;

/// What may come after a text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Continuations {
    /// The terminals, in the grammar's order.
    pub terminals: Vec<TerminalId>,
    /// The unfinished token that the text ends in. The terminals are then what it may become.
    pub unfinished: Option<Span>,
    /// Whether the text is a sentence as it is.
    pub is_sentence: bool,
}

impl Session {
    /// What may come after a text, or `None` if no sentence starts with it.
    pub fn complete(
        &mut self,
        text: &str,
        budget: Budget,
    ) -> Result<Option<Continuations>, Problem> {
        self.with_recogniser(SideRoute::WithoutError, |session, recogniser| {
            let string = match session.tokens(text, &budget)? {
                Tokens::String(string) => string,
                Tokens::Lattice(lattice) => {
                    if session.feed_lattice(recogniser, &lattice, budget)? == lattice.accept {
                        return Ok(after(recogniser)?);
                    }
                    session.token_string(text, 0, &budget)?
                }
            };
            recogniser.begin(Keep::Facts, budget);
            let fitted = recogniser.feed_classes(&string.classes, &session.cache)?;
            if fitted == string.classes.len() && string.unmatched.is_none() {
                return Ok(after(recogniser)?);
            }
            if session.given.is_some() {
                return Ok(None);
            }
            Ok(session.complete_unfinished(recogniser, text, &string, fitted)?)
        })
    }

    /// Looks back from the first misfit for a token that starts there and runs past the text's end.
    fn complete_unfinished(
        &mut self,
        recogniser: &mut Recogniser,
        text: &str,
        string: &TokenString,
        misfit: usize,
    ) -> Result<Option<Continuations>, LimitExceeded> {
        for at in (misfit.saturating_sub(MAX_PIECES)..=misfit).rev() {
            let start = string.spans.get(at).map(|span| span.start as usize).or(string.unmatched);
            let lexer = &self.pipeline.lexer;
            let partial = start.and_then(|start| lexer.partial_match(&mut self.cache, text, start));
            let Some(partial) = partial.filter(|it| it.span.end as usize == text.len()) else {
                continue;
            };
            recogniser.rewind(at as Position);
            let mut terminals = recogniser.expected()?;
            terminals.retain(|terminal| partial.terminals.contains(terminal));
            if !terminals.is_empty() {
                return Ok(Some(Continuations {
                    terminals,
                    unfinished: Some(partial.span),
                    is_sentence: false,
                }));
            }
            if partial.ignored {
                return Ok(
                    after(recogniser)?.map(|next| Continuations { is_sentence: false, ..next })
                );
            }
        }
        Ok(None)
    }
}

fn after(recogniser: &mut Recogniser) -> Result<Option<Continuations>, LimitExceeded> {
    let (terminals, is_sentence) = (recogniser.expected()?, recogniser.is_sentence()?);
    let is_alive = is_sentence || !terminals.is_empty();
    Ok(is_alive.then_some(Continuations { terminals, unfinished: None, is_sentence }))
}
