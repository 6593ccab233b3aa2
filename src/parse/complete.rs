//! What may come after a prefix.

use super::pipeline::SideRoute;
use super::recogniser::{Keep, Recogniser};
use super::{Session, Tokens};
use crate::engine::chain::Position;
use crate::grammar::{Fate, ModeId, TerminalId, TokenRule};
use crate::lex::{Fault, PartialMatch, Stray, TokenString};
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
            // The line and the blocks that the lexer closes at the end of a text may yet go on.
            let open =
                if session.given.is_some() { string.classes.len() } else { string.written() };
            let (written, closing) = string.classes.split_at(open);
            let mut fitted = recogniser.feed_classes(written, &session.cache)?;
            if fitted == open && string.unmatched.is_none() {
                let Some(next) = after(recogniser)? else { return Ok(None) };
                let is_closed = recogniser.feed_classes(closing, &session.cache)? == closing.len();
                let is_sentence = is_closed && recogniser.is_sentence()?;
                return Ok(Some(Continuations { is_sentence, ..next }));
            } else if fitted == open {
                fitted += recogniser.feed_classes(closing, &session.cache)?;
            }
            if session.given.is_some() {
                return Ok(None);
            }
            let fault = string.classes.get(fitted).and_then(|&it| session.cache.fault(it));
            if fault == Some(Fault::Unfinished)
                && string.spans.at(fitted).end as usize == text.len()
            {
                return Ok(session.complete_joined(recogniser, string.spans.at(fitted))?);
            }
            Ok(session.complete_unfinished(recogniser, text, &string, fitted)?)
        })
    }

    /// Joined pieces may become any token. If they have a mode to themselves, it is one of that mode's.
    fn complete_joined(
        &self,
        recogniser: &mut Recogniser,
        pieces: Span,
    ) -> Result<Option<Continuations>, LimitExceeded> {
        let all = &self.pipeline.grammar.terminals;
        let joining =
            all.iter().filter(|it| it.rule.fate == Fate::Joined).flat_map(|it| &it.rule.modes);
        let modes = Vec::from_iter(joining.map(|it| it.0).filter(|&mode| mode != ModeId::MAIN));
        let can_end = |rule: &TokenRule| {
            modes.is_empty() || modes.iter().any(|&it| rule.steps_in(it).is_some())
        };
        let ends = all.iter_enumerated().filter(|it| can_end(&it.1.rule));
        let ends = Vec::from_iter(ends.filter_map(|(id, it)| it.rule.given_as(id)));
        let mut terminals = recogniser.expected()?;
        terminals.retain(|terminal| ends.contains(terminal));
        let next = Continuations { terminals, unfinished: Some(pieces), is_sentence: false };
        Ok((!next.terminals.is_empty()).then_some(next))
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
            let start = string.spans.get(at).map(|span| span.start as usize);
            let Some(offset) = start.or(string.unmatched.map(|it| it.offset)) else { continue };
            // The mode there is not known, but only terminals that the parser expects will count.
            let lexer = &self.pipeline.lexer;
            let in_mode = |mode| lexer.partial_match(&mut self.cache, text, Stray { offset, mode });
            let partials = lexer.modes().filter_map(in_mode);
            let to_end = partials.filter(|it| it.span.end as usize == text.len());
            let Some(partial) = to_end.reduce(|mut all, more| {
                all.terminals.extend(more.terminals);
                PartialMatch { ignored: all.ignored || more.ignored, ..all }
            }) else {
                continue;
            };
            recogniser.rewind(at as Position);
            let mut terminals = recogniser.expected()?;
            let given = |&id: &TerminalId| self.pipeline.grammar.terminals[id].rule.given_as(id);
            terminals.retain(|&it| partial.terminals.iter().any(|id| given(id) == Some(it)));
            if !terminals.is_empty() {
                return Ok(Some(Continuations {
                    terminals,
                    unfinished: Some(partial.span),
                    is_sentence: false,
                }));
            }
            if partial.ignored || partial.terminals.iter().any(|id| given(id).is_none()) {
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
