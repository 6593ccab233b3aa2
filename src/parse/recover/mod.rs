//! Every error of an input in one run, and the tree of the input once repaired.
//!
//! The clauses stay as they are. At an error, repairs are tried as branches of the sweep, and the
//! one that is chosen is read as though it had been the input. In order of preference:
//! 1. yacc's `error` token, where the grammar has one that applies (`panic`);
//! 2. the cheapest insertions and deletions that get the parse going again (`search`);
//! 3. skipping ahead, and closing what is open (`skip`).

mod panic;
mod search;
mod skip;
mod stream;
mod trial;

use super::pipeline::SideRoute;
use super::recogniser::{Keep, Recogniser};
use super::rejection::Found;
use super::{Rejection, Session};
use crate::engine::chain::Position;
use crate::forest::InputEdges;
use crate::grammar::analysis::Shortest;
use crate::grammar::{ModeId, TerminalId};
use crate::lex::Stray;
use crate::source::{Budget, Diagnostic, LimitExceeded, Problem, Span, quote};
use crate::tree::Tree;
use stream::Stream;
use trial::Trial;

/// A repair has worked once this many more tokens fit, or the input ends as a sentence. Yacc
/// uses the same number.
const PROOF: usize = 3;
/// A message names this many insertions or deletions at most.
const MAX_NAMED: usize = 6;
/// How far panic mode may look over a whole input. A small input never runs out, and a large one
/// stays linear.
const PANIC_STEPS: usize = 1 << 16;
const PANIC_STEPS_PER_TOKEN: usize = 8;
/// So many live tokens are listed past an error. A repair that gets through them all is taken.
const WINDOW: usize = 256;
/// With live tokens, a repair may cause a token that is in error too. After so many errors at one
/// place, recovery gives up.
const MAX_STALLS: usize = 16;
/// About what one error takes, with its words and the terminals that it expects.
const ERROR_BYTES: usize = 512;

/// What [`Session::recover`] found.
#[derive(Debug)]
pub struct Recovery<'t> {
    /// The tree of the repaired input, unless no repair makes a sentence.
    pub tree: Option<Tree<'t>>,
    /// The errors, in order.
    pub errors: Vec<Rejection>,
    /// The sweep's steps, trials included.
    pub steps: u64,
}

/// A change to the input, as edits from one position on.
#[derive(Clone, Debug)]
struct Script {
    at: Position,
    edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Edit {
    Insert(TerminalId),
    Delete,
    Keep,
}

/// What a script did to the text.
struct Changes {
    inserted: Vec<(TerminalId, Span)>,
    /// Each with the terminal that it is, unless it is stray text.
    deleted: Vec<(Option<TerminalId>, Span)>,
}

struct Repairer<'a> {
    session: &'a mut Session,
    recogniser: &'a mut Recogniser,
    stream: Stream<'a>,
    trial: Trial,
    budget: Budget,
    /// The next token of the stream.
    next: usize,
    /// The repaired input so far: one span for each column of the sweep.
    tokens: Vec<Span>,
    /// The positions of those that were not in the text.
    supplied: Vec<Position>,
    /// Each stretch with the position of the token after it.
    skipped: Vec<(Position, Span)>,
    /// From this position on, the tokens are the stream's own.
    floor: Position,
    /// How many more positions and tokens panic mode may look at.
    panic_allowance: usize,
    shortest: Option<Shortest>,
}

impl Session {
    /// Reads a text that was rejected to its end, repairing each error.
    pub fn recover<'t>(&mut self, text: &'t str, budget: Budget) -> Result<Recovery<'t>, Problem> {
        let first = self.explain(text, budget)?;
        self.with_recogniser(SideRoute::Plain, |session, recogniser| {
            let pipeline = session.pipeline.clone();
            let stream = Stream::new(session, recogniser, (&pipeline.lexer, text), budget)?;
            let mut repairer = Repairer::new(session, recogniser, stream, budget);
            let (errors, is_sentence) = repairer.run(text, first)?;
            let Repairer { tokens, supplied, skipped, .. } = repairer;
            let steps = recogniser.steps();
            recogniser.finish(None)?;
            let Recogniser { route, chart, recipes, .. } = recogniser;
            let (input, end) =
                (InputEdges::string(), is_sentence.then_some(tokens.len() as Position));
            let mut forest =
                route.forest(chart, &input, end.as_slice(), budget).with_recipes(Some(recipes));
            let tree = forest.first_tree()?.map(|first| {
                first.into_repaired_tree(text, tokens.into_iter().collect(), supplied, skipped)
            });
            Ok(Recovery { tree, errors, steps })
        })
    }
}

impl<'a> Repairer<'a> {
    fn new(
        session: &'a mut Session,
        recogniser: &'a mut Recogniser,
        stream: Stream<'a>,
        budget: Budget,
    ) -> Self {
        recogniser.begin(Keep::Facts, budget);
        let (tokens, supplied, skipped, shortest) = Default::default();
        let panic_allowance = PANIC_STEPS + PANIC_STEPS_PER_TOKEN * stream.len();
        Self {
            session,
            recogniser,
            stream,
            trial: Trial::default(),
            budget,
            next: 0,
            tokens,
            supplied,
            skipped,
            floor: 0,
            panic_allowance,
            shortest,
        }
    }

    /// Gives the errors, and whether the repairs made a sentence. `first` is the error that a plain
    /// parse reports. Only it gets a search for its cause, which reads the whole input again.
    fn run(
        &mut self,
        text: &str,
        first: Rejection,
    ) -> Result<(Vec<Rejection>, bool), LimitExceeded> {
        let (mut errors, mut first, mut quiet_until) = (Vec::new(), Some(first), 0);
        let mut stalls = 0;
        loop {
            // A repair that finishes the sentence needs no last line end after it.
            if !self.is_finished()? {
                self.read_to_error()?;
            }
            if self.is_finished()? {
                errors.extend(first);
                return Ok((errors, true));
            }
            let found = match (self.stream.spans.get(self.next), self.stream.class(self.next)) {
                (Some(&span), Some(class)) => Found::Token(class, span),
                (Some(span), None) => {
                    let live = self.stream.live.as_ref();
                    let mode = live.map_or(ModeId::MAIN, |live| live.bookmarks[self.next + 1].mode);
                    Found::Stray(Stray { offset: span.start as usize, mode })
                }
                (None, _) => Found::End(self.stream.spans.last().map_or(0, |it| it.end as usize)),
            };
            let plain = self.session.rejection(self.recogniser, text, found)?;
            let mut error = first.take().filter(|first| first.span == plain.span).unwrap_or(plain);
            stalls =
                if errors.last().is_some_and(|it: &Rejection| it.span.start >= error.span.start) {
                    stalls + 1
                } else {
                    0
                };
            if stalls > MAX_STALLS && self.stream.live.is_some() {
                return Ok((errors, false));
            }
            // As in yacc, an error right after panic mode is taken to follow from the last one,
            // and is not reported.
            let is_echo = self.next < quiet_until;
            if self.panic()? {
                error.diagnostic.notes.push("went on at the grammar's `error` token".into());
                quiet_until = self.next + PROOF;
            } else if let Some(script) =
                self.search()?.map_or_else(|| self.skip(), |it| Ok(Some(it)))?
            {
                let changes = self.apply(&script)?;
                error.diagnostic = self.describe(error.diagnostic, &changes, text);
            } else {
                errors.push(error);
                return Ok((errors, false));
            }
            errors.extend((!is_echo).then_some(error));
            self.budget.check(
                errors.len() * ERROR_BYTES + size_of_val(&self.tokens[..]) + self.stream.bytes(),
            )?;
        }
    }

    fn position(&self) -> Position {
        self.tokens.len() as Position
    }

    /// The token of the stream that was read at a position from the floor on.
    fn token_at(&self, position: Position) -> usize {
        self.next - (self.position() - position) as usize
    }

    fn is_finished(&mut self) -> Result<bool, LimitExceeded> {
        Ok(self.stream.is_whole
            && self.next == self.stream.len()
            && self.recogniser.is_sentence()?)
    }

    fn read_to_error(&mut self) -> Result<(), LimitExceeded> {
        let read = self.stream.feed(self.next, self.recogniser, &mut self.session.cache)?;
        self.tokens.extend(&self.stream.spans[self.next..][..read]);
        self.next += read;
        if self.stream.live.is_some() {
            self.panic_allowance += PANIC_STEPS_PER_TOKEN * read;
        }
        self.has_token(self.next + WINDOW).map(drop)
    }

    /// Whether the stream has a token of this number. It then has enough more to prove a repair.
    fn has_token(&mut self, token: usize) -> Result<bool, LimitExceeded> {
        self.stream.reach(token + PROOF + 1, self.recogniser, &mut self.session.cache)?;
        Ok(token < self.stream.len())
    }

    /// Makes a script part of the input.
    fn apply(&mut self, script: &Script) -> Result<Changes, LimitExceeded> {
        self.next = self.token_at(script.at);
        self.tokens.truncate(script.at as usize);
        self.recogniser.rewind(script.at);
        self.trial = Trial::at(self.next);
        let (mut inserted, mut deleted) = (Vec::new(), Vec::new());
        for &edit in &script.edits {
            self.note(edit, self.next);
            match edit {
                Edit::Insert(terminal) => {
                    self.recogniser.feed_any(&[terminal])?;
                    inserted.push((terminal, self.gap()));
                    self.supplied.push(self.position());
                    self.tokens.push(self.gap());
                    continue;
                }
                Edit::Keep => {
                    self.recogniser.feed_one(self.stream.tokens[self.next])?;
                    self.tokens.push(self.stream.spans[self.next]);
                }
                Edit::Delete => {
                    let (position, span) = (self.position(), self.stream.spans[self.next]);
                    let terminals = self.stream.terminals(self.next, &self.session.cache);
                    deleted.push((terminals.first().copied(), span));
                    match self.skipped.last_mut() {
                        Some(last) if last.0 == position => last.1 = last.1.to(span),
                        _ => self.skipped.push((position, span)),
                    }
                }
            }
            self.next += 1;
        }
        self.floor = self.position();
        self.settle_lexer();
        Ok(Changes { inserted, deleted })
    }

    /// The empty span after the last token taken from the stream.
    fn gap(&self) -> Span {
        let before = self.next.checked_sub(1).map(|last| self.stream.spans[last].end);
        let at = before.or(self.stream.spans.first().map(|first| first.start)).unwrap_or(0);
        Span { start: at, end: at }
    }

    fn describe(
        &self,
        error: Diagnostic,
        Changes { inserted, deleted }: &Changes,
        text: &str,
    ) -> Diagnostic {
        let terminals = &self.recogniser.route.written.terminals;
        let list = |verb: &str, count: usize, names: &mut dyn Iterator<Item = String>| match count {
            0 => None,
            1..=MAX_NAMED => Some(format!("{verb} {}", names.collect::<Vec<_>>().join(" "))),
            _ => Some(format!("{verb} {count} tokens")),
        };
        let skipped = |&(terminal, span): &(Option<TerminalId>, Span)| match terminal {
            Some(terminal) if span.start == span.end => terminals[terminal].to_string(),
            _ => quote(&text[span.range()]),
        };
        let parts = [
            list("skipping", deleted.len(), &mut deleted.iter().map(skipped)),
            list(
                "inserting",
                inserted.len(),
                &mut inserted.iter().map(|it| terminals[it.0].to_string()),
            ),
        ];
        let repair =
            format!("went on by {}", Vec::from_iter(parts.into_iter().flatten()).join(" and "));
        let first = deleted
            .first()
            .map(|it| &it.1)
            .into_iter()
            .chain(inserted.first().map(|it| &it.1))
            .min();
        let here = error.marks[0].span.start as usize;
        match first {
            Some(&span)
                if text.get(span.start as usize..here).is_some_and(|it| !it.trim().is_empty()) =>
            {
                error.mark(span, format!("{repair} here"))
            }
            _ => error.note(repair),
        }
    }
}
