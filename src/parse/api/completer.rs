//! A parse that is fed a token at a time.

use std::fmt;

use super::Parser;
use crate::engine::chain::Position;
use crate::error::{Error, Terminal};
use crate::grammar::TerminalId;
use crate::parse::Session;
use crate::parse::pipeline::SideRoute;
use crate::parse::recogniser::{Keep, Recogniser};
use crate::source::Budget;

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
    recogniser: Recogniser,
    budget: Budget,
    len: Position,
}

impl Parser {
    /// A [`Completer`] that has read nothing yet.
    ///
    /// # Errors
    /// [`Error::Limit`], if the grammar is too large.
    pub fn completer(&self) -> Result<Completer, Error> {
        let route = self.pipeline.side_route(SideRoute::WithoutError);
        let route = route.map_err(|problem| self.grammar().error(problem))?;
        let mut recogniser = Recogniser::of_side_route(route, self.pipeline.settings.tuning);
        // No timeout applies, since it lives for as long as its user types.
        let budget = Budget::new(self.grammar().options.limits.untimed());
        recogniser.begin(Keep::Facts, budget);
        Ok(Completer { session: Session::new(self.pipeline.clone()), recogniser, budget, len: 0 })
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
        if !session.pipeline.lexer.is_plain() {
            // Blanks may be all that the token is, as inside a string.
            for word in [token, token.trim()] {
                let session = &mut self.session;
                let terminals = session.pipeline.lexer.terminals_of(&mut session.cache, word)?;
                if self.read(&terminals)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let string = session.token_string(token, 0, &self.budget)?;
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
        let terminals = self.recogniser.expected()?;
        Ok(terminals.into_iter().map(|id| Terminal::new(grammar, id)).collect())
    }

    /// Whether the tokens so far are a sentence.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn is_sentence(&mut self) -> Result<bool, Error> {
        Ok(self.recogniser.is_sentence()?)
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
        self.recogniser.rewind(self.len);
    }

    fn read(&mut self, terminals: &[TerminalId]) -> Result<bool, Error> {
        let fits = self.recogniser.feed_any(terminals)?;
        self.len += Position::from(fits);
        Ok(fits)
    }
}

impl fmt::Debug for Completer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Completer").field("len", &self.len).finish_non_exhaustive()
    }
}

/// The sweep's steps so far. It is no method, so that it stays out of the stable API.
pub fn steps_of(completer: &Completer) -> u64 {
    completer.recogniser.steps()
}
