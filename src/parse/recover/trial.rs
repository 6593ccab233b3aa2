//! Trying a repair on a branch of the sweep, to see how far the parse then gets.

use std::ops::Range;

use super::stream::Next;
use super::{Edit, PROOF, Repairer, Script};
use crate::grammar::TerminalId;
use crate::lex::{Amendment, Amendments};
use crate::parse::Session;
use crate::parse::recogniser::Checkpoint;
use crate::source::LimitExceeded;

/// The repair on trial, as a live lexer has to know it.
#[derive(Clone, Default)]
pub(super) struct Trial {
    /// The token of the stream at which it starts.
    from: usize,
    amendments: Amendments,
}

impl Trial {
    pub(super) fn at(from: usize) -> Self {
        Self { from, amendments: Amendments::default() }
    }
}

impl Repairer<'_> {
    /// Adds an edit to the trial. `token` is the stream's next.
    pub(super) fn note(&mut self, edit: Edit, token: usize) {
        let Session { pipeline, cache, .. } = &*self.session;
        let own = || self.stream.terminals(token, cache).first().copied();
        let (terminal, amendment): (Option<TerminalId>, _) = match edit {
            _ if self.stream.live.is_none() => return,
            Edit::Insert(terminal) => (Some(terminal), Amendment::Inserted),
            Edit::Delete => (own(), Amendment::Deleted),
            Edit::Keep => (own(), Amendment::Kept),
        };
        if let Some(terminal) = terminal {
            self.trial.amendments.add(&pipeline.lexer, terminal, amendment);
        }
    }

    /// Has a live lexer stand before a token of the stream, in the state that the trial leaves.
    fn resume_lexer(&mut self, token: usize) {
        if let Some(live) = &mut self.stream.live {
            let (from, to) = (live.bookmarks[self.trial.from], live.bookmarks[token]);
            live.scanner.amend(from, to, &self.trial.amendments);
        }
    }

    /// Has a live lexer go on for good from the stream's next token, after the repair on trial.
    pub(super) fn settle_lexer(&mut self) {
        self.resume_lexer(self.next);
        if let Some(live) = &mut self.stream.live {
            live.bookmarks[self.next] = live.scanner.progress.at;
        }
    }

    /// Reads a script's edits on a branch. Gives the next token of the stream, if all fit.
    pub(super) fn rehearse(
        &mut self,
        from: &Checkpoint,
        script: &Script,
    ) -> Result<Option<usize>, LimitExceeded> {
        self.recogniser.branch(from, self.position());
        let mut next = self.token_at(script.at);
        self.trial = Trial::at(next);
        for &edit in &script.edits {
            let fits = match (edit, self.stream.tokens.get(next)) {
                (Edit::Insert(terminal), _) => self.recogniser.feed_any(&[terminal])?,
                (Edit::Keep, Some(&token)) => self.recogniser.feed_one(token)?,
                (Edit::Delete, Some(_)) => true,
                (_, None) => false,
            };
            if !fits {
                return Ok(None);
            }
            self.note(edit, next);
            next += usize::from(!matches!(edit, Edit::Insert(_)));
        }
        Ok(Some(next))
    }

    /// Reads these tokens of the stream. Gives the first that does not fit, or one past the stream
    /// if it ends as a sentence.
    pub(super) fn read_on(&mut self, tokens: Range<usize>) -> Result<usize, LimitExceeded> {
        if self.stream.live.is_some() {
            return self.read_live(tokens);
        }
        let stream = &self.stream.tokens;
        let within = &stream[tokens.start..tokens.end.min(stream.len())];
        let reached = tokens.start + self.recogniser.feed(within)?;
        let ends =
            reached == stream.len() && tokens.end > reached && self.recogniser.is_sentence()?;
        Ok(reached + usize::from(ends))
    }

    /// As [`Repairer::read_on`], lexing as it goes. Each token counts as one of the stream's, however
    /// long it is, so a quote that turns all the rest into one string does not get far. To outrun
    /// the tokens that are listed is as good as to end.
    fn read_live(&mut self, tokens: Range<usize>) -> Result<usize, LimitExceeded> {
        self.resume_lexer(tokens.start);
        let (listed, is_whole) = (self.stream.len(), self.stream.is_whole);
        let error = self.stream.spans.get(self.next).map_or(usize::MAX, |it| it.start as usize);
        let Some(live) = &mut self.stream.live else { return Ok(tokens.start) };
        let mut reached = tokens.start;
        while reached < tokens.end {
            let stopped =
                match live.next(Some(self.recogniser), &mut self.session.cache, &self.budget)? {
                    Next::Token(_, _, true) if reached >= listed && !is_whole => {
                        return Ok(listed + 1);
                    }
                    Next::Token(_, _, true) => {
                        reached += 1;
                        continue;
                    }
                    Next::End if self.recogniser.is_sentence()? => return Ok(listed + 1),
                    Next::End => live.scanner.progress.at.offset,
                    Next::Token(_, span, false) => span.start as usize,
                    Next::Stray(stray) => stray.offset,
                };
            // More and shorter tokens before the error are no progress.
            return Ok(reached.min(if stopped > error { listed } else { self.next }));
        }
        Ok(reached.min(listed))
    }

    /// Whether a parse that went on at `resumed` and stopped at `reached` has shown itself sound.
    pub(super) fn proves(&self, resumed: usize, reached: usize) -> bool {
        reached > self.stream.len() || reached >= resumed.max(self.next) + PROOF
    }
}
