//! What may come after a prefix.

use std::fmt;

use super::pipeline::SideRoute;
use super::reader::TokenReader;
use super::{Error, Parser, Session, Terminal, TokenString, Tokens};
use crate::engine::chain::Position;
use crate::engine::sweep::Keep;
use crate::grammar::TerminalId;
use crate::source::{Budget, LimitExceeded, Problem, Span};

/// An unfinished token may have been lexed as up to this many shorter ones.
const MAX_PIECES: usize = 8;

/// A parse that is fed a token at a time, says what may come next, and can go back.
///
/// It never offers or takes a terminal that leads to no sentence. Where the grammar parses in
/// linear time, no call takes longer for a longer prefix.
///
/// ```
/// let parser = dlparse::Parser::new("E -> E + E | int | ( E )")?;
/// let mut completer = parser.completer()?;
/// assert!(completer.push("(")? && completer.push("int")?);
/// assert!(!completer.push("int")?);
///
/// let next = completer.expected()?;
/// assert_eq!([next[0].name(), next[1].name()], ["+", ")"]);
/// completer.push_terminal(&next[1])?;
/// assert!(completer.is_sentence()?);
///
/// completer.truncate(1);
/// assert_eq!(completer.expected()?[0].name(), "int");
/// # Ok::<(), dlparse::Error>(())
/// ```
pub struct Completer {
    session: Session,
    reader: TokenReader,
    budget: Budget,
    len: Position,
}

/// What may come after a text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completion {
    /// The terminals, in the grammar's order.
    pub terminals: Vec<TerminalId>,
    /// The unfinished token that the text ends in. The terminals are then what it may become.
    pub unfinished: Option<Span>,
    /// Whether the text is a sentence as it is.
    pub is_sentence: bool,
}

impl Parser {
    /// A [`Completer`] that has read nothing yet.
    ///
    /// # Errors
    /// [`Error::Limit`], if the grammar is too large.
    pub fn completer(&self) -> Result<Completer, Error> {
        let route = self.pipeline.side_route(SideRoute::WithoutError);
        let route = route.map_err(|problem| self.grammar().error(problem))?;
        let mut reader = TokenReader::of_side_route(route, self.pipeline.settings.tuning);
        // It lives for as long as its user types.
        let budget = Budget::new(self.grammar().options.limits.untimed());
        reader.sweep().begin(Keep::Facts, budget);
        Ok(Completer { session: Session::new(self.pipeline.clone()), reader, budget, len: 0 })
    }
}

impl Completer {
    /// Reads one token, given as its text. Returns `false`, and changes nothing, if the text is not
    /// one token or cannot come next.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn push(&mut self, token: &str) -> Result<bool, Error> {
        let session = &mut self.session;
        let string = session.token_string(token, &self.budget).map_err(limit)?;
        let (&[class], None) = (&string.classes[..], string.unmatched) else { return Ok(false) };
        let terminals = match session.pipeline.reads_lattice() {
            true => session.tied_terminals(token, string.spans.at(0)),
            false => session.cache.classes()[class].clone(),
        };
        self.read(&terminals)
    }

    /// Reads a token of a terminal of this grammar, whatever its text. Returns `false`, and changes
    /// nothing, if it cannot come next.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn push_terminal(&mut self, terminal: &Terminal) -> Result<bool, Error> {
        let id = terminal.id_in(&self.session.pipeline.grammar);
        self.read(id.as_slice())
    }

    /// The terminals that may come next, in the grammar's order.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn expected(&mut self) -> Result<Vec<Terminal>, Error> {
        let grammar = &self.session.pipeline.grammar;
        let terminals = self.reader.expected().map_err(limit)?;
        Ok(terminals.into_iter().map(|id| Terminal::new(grammar, id)).collect())
    }

    /// Whether the tokens so far are a sentence.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn is_sentence(&mut self) -> Result<bool, Error> {
        self.reader.is_sentence().map_err(limit)
    }

    /// How many tokens it has read.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether it has read no token.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Goes back to where it had read `len` tokens, if it has read more.
    pub fn truncate(&mut self, len: usize) {
        self.len = len.min(self.len()) as Position;
        self.reader.sweep().rewind(self.len);
    }

    fn read(&mut self, terminals: &[TerminalId]) -> Result<bool, Error> {
        let token = self.reader.token(terminals);
        let fits = self.reader.sweep().read_one(token).map_err(limit)?;
        self.len += Position::from(fits);
        Ok(fits)
    }
}

impl fmt::Debug for Completer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Completer").field("len", &self.len).finish_non_exhaustive()
    }
}

impl Session {
    /// What may come after a text, or `None` if no sentence starts with it.
    pub fn complete(&mut self, text: &str, budget: Budget) -> Result<Option<Completion>, Problem> {
        self.with_reader(SideRoute::WithoutError, |session, reader| {
            let string = match session.tokens(text, &budget)? {
                Tokens::String(string) => string,
                Tokens::Lattice(lattice) => {
                    if reader.read_lattice(&lattice, &session.cache, budget)? == lattice.accept {
                        return Ok(after(reader)?);
                    }
                    session.token_string(text, &budget)?
                }
            };
            reader.sweep().begin(Keep::Facts, budget);
            let fitted = reader.read(&string.classes, &session.cache)?;
            if fitted == string.classes.len() && string.unmatched.is_none() {
                return Ok(after(reader)?);
            }
            Ok(session.complete_unfinished(reader, text, &string, fitted)?)
        })
    }

    /// Looks back from the first misfit for a token that starts there and runs past the text's end.
    fn complete_unfinished(
        &mut self,
        reader: &mut TokenReader,
        text: &str,
        string: &TokenString,
        misfit: usize,
    ) -> Result<Option<Completion>, LimitExceeded> {
        for at in (misfit.saturating_sub(MAX_PIECES)..=misfit).rev() {
            let start = string.spans.get(at).map(|span| span.start as usize).or(string.unmatched);
            let lexer = &self.pipeline.lexer;
            let partial = start.and_then(|start| lexer.partial_match(&mut self.cache, text, start));
            let Some(partial) = partial.filter(|it| it.span.end as usize == text.len()) else {
                continue;
            };
            reader.sweep().rewind(at as Position);
            let mut terminals = reader.expected()?;
            terminals.retain(|terminal| partial.terminals.contains(terminal));
            if !terminals.is_empty() {
                return Ok(Some(Completion {
                    terminals,
                    unfinished: Some(partial.span),
                    is_sentence: false,
                }));
            }
            if partial.ignored {
                return Ok(after(reader)?.map(|next| Completion { is_sentence: false, ..next }));
            }
        }
        Ok(None)
    }
}

/// The sweep's steps so far. It is no method, so that it stays out of the stable API.
pub fn steps_of(completer: &Completer) -> u64 {
    let crate::engine::AnyChart::Sweep(sweep) = &completer.reader.chart else { unreachable!() };
    sweep.work().steps
}

fn after(reader: &mut TokenReader) -> Result<Option<Completion>, LimitExceeded> {
    let (terminals, is_sentence) = (reader.expected()?, reader.is_sentence()?);
    let is_alive = is_sentence || !terminals.is_empty();
    Ok(is_alive.then_some(Completion { terminals, unfinished: None, is_sentence }))
}

fn limit(limit: LimitExceeded) -> Error {
    limit.into()
}
